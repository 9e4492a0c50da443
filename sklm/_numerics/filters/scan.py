"""Fractional differences of one series at many orders, for a search over d."""

from collections.abc import Callable
from functools import cache, lru_cache

from scipy import fft

from ..._typing import Array
from .difference_filter import DifferenceFilter
from .multipole import fractional_weights

_LONGEST_TRANSFORM = 1 << 14  # so that the transforms of 200 filters take under 30 MB


class OrderScan:
    """Keeps the Fourier transform of each filter, which series of about the same length share.

    Rounding errors spread to earlier rows, so the results serve a test, and are never returned to the user.
    """

    def __init__(self) -> None:
        self._response = cache(lambda d, width, size: fft.rfft(fractional_weights(d, width), size))

    def of(self, x: Array) -> Callable[[DifferenceFilter, float], Array]:
        """A function that applies a filter to the complete series `x` less a centre."""
        n, transform = len(x), lru_cache(1)(lambda centre, size: fft.rfft(x - centre, size))

        def apply(difference: DifferenceFilter, centre: float) -> Array:
            reach = min(difference.window or n, n)
            size = _coarse_length(n + reach)
            # A whole difference must leave exact zeros where the series is a polynomial.
            if size > _LONGEST_TRANSFORM or float(difference.d).is_integer():
                return difference.apply(x - centre)
            response = self._response(difference.d, reach if reach < n else size // 2, size)
            return fft.irfft(transform(centre, size) * response, size)[:n]

        return apply


def _coarse_length(least: int) -> int:
    """The next number that is 4, 5 or 6 times a power of 2."""
    return min(factor << max((least - 1) // factor, 1).bit_length() for factor in (4, 5, 6))
