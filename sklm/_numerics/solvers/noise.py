"""The Cholesky factor of fractional noise, which is a convolution between two scalings."""

import numpy as np
from scipy import fft

from ..._typing import Array
from ..filters.multipole import Multipole, fractional_weights
from ..spectra.arfima import noise_variance

_LONGEST_DIRECT, _LONGEST_FFT = 128, 1500


class NoiseWhitener:
    """For n values of several models, given as a column of their d. Equal values of d share their work."""

    def __init__(self, d: Array, n: int) -> None:
        places: dict[float, int] = {}
        which = [places.setdefault(value, len(places)) for value in d[:, 0].tolist()]
        self._is_white = not any(places)
        #: The `distinct` values of d, and for each model the place of its own among them.
        self.distinct, self.which = np.array(list(places))[:, None], which
        if len(places) in (1, len(d)):
            self.which = slice(None)  # type: ignore[assignment]
        self._d, self.length = d, n
        factors, ratios = np.empty((2, len(places), n)), -self.distinct / np.arange(1.0, n)
        partials = np.divide(ratios, np.add(ratios, 1.0, out=factors[0, :, 1:]), out=factors[1, :, 1:])
        np.subtract(1.0, np.square(partials, out=partials), out=partials)
        factors[0, :, 0], factors[1, :, :1] = 1.0, noise_variance(self.distinct)
        taper, variances = np.multiply.accumulate(factors, axis=2, out=factors)
        self.scales = np.sqrt(variances, out=variances)
        self._taper, self._multiplier = taper[self.which, None], (1 / (taper * self.scales))[self.which, None]
        # The weights of (1-B)^d from lag 1 on, as far as a filter that needs them reaches.
        self._weights = (ratios[:, :_LONGEST_FFT] * taper[:, :-1][:, :_LONGEST_FFT])[self.which]

    def logdet(self, n: int | None = None) -> Array:
        """Of the covariance of the first n values, or of all."""
        return 2 * np.log(self.scales[:, :n]).sum(axis=1)[self.which]

    def whiten(self, series: Array) -> Array:
        """`series` is contiguous, of shape (models, k, n), and is overwritten."""
        if self._is_white:
            return series
        series *= self._taper
        return np.multiply(self._difference(series, 1), self._multiplier, out=series)

    def colour(self, white: Array, first: int = 0) -> Array:
        """The inverse of `whiten`, for rows from `first` on that follow zeros."""
        rows = slice(first, first + white.shape[-1])
        return self._difference(white / self._multiplier[..., rows], -1) / self._taper[..., rows]

    def transposed(self, backward: Array) -> Array:
        """The transpose of `whiten` on the first rows, with time reversed in the argument and the result."""
        rows = slice(backward.shape[-1] - 1, None, -1)
        return self._difference(backward * self._multiplier[..., rows], 1) * self._taper[..., rows]

    def _difference(self, series: Array, sign: int) -> Array:
        """Apply each model's (1-B)^d, or its inverse. `series` may be overwritten."""
        models, k, n = series.shape
        if n > _LONGEST_FFT:
            filters = {d: Multipole(sign * d, n) for d in self.distinct[:, 0].tolist()}
            for rows, d in zip(series, self._d[:, 0].tolist(), strict=True):
                filters[d](rows, out=rows)
            return series
        weights = self._weights[:, : n - 1] if sign > 0 else fractional_weights(-self._d, n)[:, 1:]
        if n <= _LONGEST_DIRECT and models == 1:
            band = np.zeros(2 * n - 1)
            band[n - 1], band[n:] = 1.0, weights[0]
            return series @ np.ndarray((n, n), buffer=band, offset=8 * (n - 1), strides=(-8, 8)).copy()
        # The weights travel as one more row, which spares a call.
        padded = np.zeros((models, k + 1, size := fft.next_fast_len(2 * n - 1, real=True)))
        padded[:, :k, :n], padded[:, k, 0], padded[:, k, 1:n] = series, 1.0, weights
        spectra = fft.rfft(padded, overwrite_x=True)
        return fft.irfft(spectra[:, :k] * spectra[:, k:], size, overwrite_x=True)[..., :n]
