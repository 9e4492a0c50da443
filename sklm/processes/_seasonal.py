"""The seasonal factors of ARFIMA."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._constraints import check_parameters, integer, real, sequence_of
from .._numerics.filters.polynomials import ar_polynomial, inverse_roots, ma_polynomial
from .._storage import stored
from .._typing import Array

#: The highest power of B in the AR or in the MA polynomial. An autocovariance costs its cube.
MAX_SEASONAL_LAG = 1_500
# Computed roots on the circle miss it by rounding, and repeated ones by its square root.
_ROOT_ROUNDING = 1e-7


@stored
@dataclass(frozen=True)
class Seasonal:
    """One seasonal factor of `ARFIMA`: ``Phi(B^s) (1 - B^s)^D`` on the left, ``Theta(B^s)`` on the right.

    It relates each value to those one or more whole periods before it.

    Parameters
    ----------
    period : int
        The number of steps in a cycle, s, such as 12 for months in a year.
    ar : sequence of float, default=()
        ``Phi(x) = 1 - sum ar[j] x^(j+1)``, with all roots outside the unit circle.
    ma : sequence of float, default=()
        ``Theta(x) = 1 + sum ma[j] x^(j+1)``, with no root inside the unit circle.
    D : float, default=0.0
        Seasonal long memory, from -1 up to but excluding 1/2. Above 0, the seasonal pattern drifts slowly.

    See Also
    --------
    ARFIMA : The process that takes these factors.

    Examples
    --------
    >>> from sklm.processes import ARFIMA, Seasonal
    >>> ARFIMA(0.0, seasonal=[Seasonal(4, ar=[0.5])]).acf(8)[::4].round(4).tolist()
    [1.0, 0.5, 0.25]
    """

    period: int
    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    D: float = 0.0

    def __post_init__(self) -> None:
        coefficients = sequence_of(real())
        check_parameters(
            self,
            {
                "period": integer(2, MAX_SEASONAL_LAG),
                "ar": coefficients,
                "ma": coefficients,
                "D": real(-1, 0.5, "[)"),
            },
        )
        plain = int(self.period), tuple(map(float, self.ar)), tuple(map(float, self.ma)), float(self.D)
        for name, value in zip(("period", "ar", "ma", "D"), plain, strict=True):
            object.__setattr__(self, name, value)
        check_roots(self.ar, self.ma)


SeasonalLike: TypeAlias = Seasonal | Sequence[object] | Mapping[str, object]


def read_factors(entries: Sequence[SeasonalLike]) -> tuple[Seasonal, ...]:
    try:
        return tuple(
            entry
            if isinstance(entry, Seasonal)
            else (Seasonal(**entry) if isinstance(entry, Mapping) else Seasonal(*entry))  # type: ignore[arg-type]
            for entry in entries
        )
    except TypeError:
        raise ValueError(
            f"seasonal must be a list of Seasonal(period, ar, ma, D), or of tuples or dicts of those; "
            f"got {entries!r}."
        ) from None


def check_roots(ar: Sequence[float], ma: Sequence[float]) -> None:
    """Raise unless the polynomials are stationary and invertible."""
    # Coefficients whose sizes add up to less than 1 leave no room for such a root.
    if sum(map(abs, ar)) >= 1 and (largest_root(phi := ar_polynomial(np.array(ar))) >= 1 or phi.sum() <= 0):
        raise ValueError(
            f"ar={ar} is not stationary: phi(B) has a root on or inside the unit circle. "
            "Check the signs, phi(B) = 1 - sum ar_j B^j, or difference the series."
        )
    if sum(map(abs, ma)) > 1 and largest_root(ma_polynomial(np.array(ma))) > 1 + _ROOT_ROUNDING:
        raise ValueError(
            f"ma={ma} is not invertible: theta(B) has a root inside the unit circle. Replace that "
            "root by its reciprocal and rescale sigma2, which gives the same process."
        )


def largest_root(polynomial: Array) -> float:
    """The modulus of the largest inverse root."""
    return float(np.abs(inverse_roots(polynomial) if len(polynomial) > 2 else polynomial[1:]).max(initial=0))


def spaced(polynomial: Array, period: int) -> Array:
    """The coefficients in B of a polynomial in ``B^period``."""
    out = np.zeros((len(polynomial) - 1) * period + 1)
    out[::period] = polynomial
    return out
