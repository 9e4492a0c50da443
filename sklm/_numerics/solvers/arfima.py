"""The exact solver for ARFIMA. docs/methods.md derives it.

Filtering by phi / theta from a zero state leaves fractional noise plus the echo of r = max(p, q)
start values. One convolution whitens the noise exactly, and the echo is a correction of rank 2r.
"""

import math
from functools import lru_cache

import numpy as np

from ..._typing import Array
from ..filters.polynomials import ar_polynomial, ma_polynomial, rational_filter
from ..small import solve
from ..spectra.arfima import cross_covariance, first_acovf, hankel, noise_acovf
from .arfima_gram import TRICKLE, ARFIMAGrams
from .low_rank import filter_sequentially
from .noise import NoiseWhitener

# For a series up to this long the filters are kept, with room for this share of steps to come.
_LONGEST_KEPT, _SPARE_SHARE, _SPARE_STEPS = 4_096, 1 / 32, 32
# Woodbury's identity loses digits as the start values' variance and the squares of their echoes grow. Up to
# these sizes, a log-likelihood is good to 1e-9.
_LARGEST_PRIOR, _LARGEST_ECHO = 100.0, 10.0


class _Filters:
    """All that does not depend on the values. It is causal, so it serves any shorter series too."""

    def __init__(self, d: float, ar: tuple[float, ...], ma: tuple[float, ...], length: int) -> None:
        column, r = np.array([[d]]), max(len(ar), len(ma))
        self.whitener, loadings = NoiseWhitener(column, length), np.zeros((1, 2 * r, length))
        #: The 2r echoes, whitened, and the matrix that weighs them.
        self.loadings, self.prior = loadings[0], np.zeros((2 * r, 2 * r))
        self._eye = np.eye(2 * r)
        if r:
            impulse = np.full(length, TRICKLE)
            impulse[0] = 1.0
            echo = rational_filter(np.ones(1), ma_polynomial(np.array(ma)), impulse)
            for start in range(min(r, length)):
                loadings[0, start, start:] = echo[: length - start]
            self.prior[:r, r:] = self.prior[r:, :r] = self._eye[:r, :r]
            own = _start_covariances(column, np.array([ar]), np.array([ma]), loadings[:, r:])
            self.prior[:r, :r] = own[0]
            self.whitener.whiten(loadings)

    def are_well_conditioned(self) -> bool:
        echoes = self.loadings.ravel()
        return self.prior.max(initial=0) < _LARGEST_PRIOR and echoes @ echoes < _LARGEST_ECHO

    def core(self, n: int) -> Array:
        """Woodbury's small matrix, for the first n values."""
        past = self.loadings[:, :n]
        return self._eye + self.prior @ (past @ past.T)

    def start(self, n: int, products: Array) -> Array:
        """The expected weights of the echoes, from their `products` with n whitened values."""
        return solve(self.core(n), self.prior @ products)


# A fit, its forecasts and their intervals ask for the same filters, through solvers of different variance.
_kept_filters = lru_cache(maxsize=16)(_Filters)


class ARFIMASolver:
    """A `Solver` for ARFIMA(p, d, q)."""

    def __init__(self, d: float, ar: Array, ma: Array, sigma2: float) -> None:
        self._parameters = float(d), tuple(ar.tolist()), tuple(ma.tolist())
        self._phi, self._theta, self._sigma2 = ar_polynomial(ar), ma_polynomial(ma), sigma2

    def gram(self, series: Array) -> tuple[Array, float]:
        n, (d, ar, ma) = series.shape[1], self._parameters
        if n <= len(ar):
            errors, variances = self.innovations(series)
            return errors / variances @ errors.T, float(np.log(variances).sum())
        if n <= _LONGEST_KEPT and (filters := self._filters(n)).are_well_conditioned():
            white = self._whiten(series, filters.whitener)[:, :n]
            products = filters.loadings[:, :n] @ white.T
            gram = white @ white.T - products.T @ filters.start(n, products)
            logdet = filters.whitener.logdet(n)[0] + np.linalg.slogdet(filters.core(n))[1]
        else:
            (gram,), (logdet,) = ARFIMAGrams(np.array([[d]]), np.array([ar]), np.array([ma]), series).grams()
        return gram / self._sigma2, float(logdet) + n * math.log(self._sigma2)

    def innovations(self, series: Array) -> tuple[Array, Array]:
        filters = self._filters(n := series.shape[1])
        white, scales = self._whiten(series, filters.whitener)[:, :n], filters.whitener.scales[0, :n]
        if filters.prior.size:
            filtered = filter_sequentially(white, filters.loadings[:, :n], filters.prior)
            white, scales = filtered.innovations, scales * filtered.scales
        return white * scales, self._sigma2 * scales**2

    def inverse_column(self, n: int) -> Array:
        """The first column of ``inv(S)``, which is its last one reversed."""
        filters = self._filters(n)
        whitener, past = filters.whitener, filters.loadings[:, :n]
        backward = (-filters.start(n, past[:, -1]) @ past)[::-1]
        backward[0] += 1.0
        noise = whitener.transposed(backward[None, None])[0, 0]
        return rational_filter(self._phi, self._theta, noise) / (whitener.scales[0, n - 1] * self._sigma2)

    def extend(self, series: Array, steps: int) -> Array:
        filters = self._filters(n := series.shape[1], steps)
        white = self._whiten(series, filters.whitener)
        loadings, coming = filters.loadings, slice(n, n + steps)
        expected = filters.start(n, loadings[:, :n] @ white[:, :n].T).T @ loadings[:, coming]
        # Zeros stood in for the future. The filters are causal, so their inverse over the last
        # rows alone turns the gap between expected and found values into the forecast.
        gap = expected - white[:, coming]
        return rational_filter(self._theta, self._phi, filters.whitener.colour(gap[None], n)[0])

    def _whiten(self, series: Array, whitener: NoiseWhitener) -> Array:
        """The series, followed by zeros up to the length of the whitener."""
        padded = np.zeros((len(series), whitener.length))
        padded[:, : series.shape[1]] = series
        return whitener.whiten(rational_filter(self._phi, self._theta, padded)[None])[0]

    def _filters(self, n: int, steps: int = 0) -> _Filters:
        # The length follows from the arguments alone, so that no digit depends on earlier calls.
        length = n + max(steps, (int(n * _SPARE_SHARE) + _SPARE_STEPS) * (n <= _LONGEST_KEPT))
        return (_kept_filters if length <= 2 * _LONGEST_KEPT else _Filters)(*self._parameters, length)


def _start_covariances(d: Array, ar: Array, ma: Array, with_noise: Array) -> Array:
    """Fill `with_noise` with Cov(state, u), and return Cov(state)."""
    (_, r, n), (_, p), (_, q) = with_noise.shape, ar.shape, ma.shape
    noise = noise_acovf(d, n + 2 * r + q + 1)
    cross = cross_covariance(d, ar, ma, noise, r)
    # Each entry of the state is one more term added to the next entry, a step later.
    entry = np.zeros((len(d), n + r))
    for row in reversed(range(r)):
        entry = entry[:, 1:]
        if row < p:
            entry += ar[:, row, None] * cross[:, r + 1 : r + 1 + n + row]
        if row < q:
            entry += ma[:, row, None] * noise[:, 1 : 1 + n + row]
        with_noise[:, row] = entry[:, :n]
    own = first_acovf(ar, ma, cross[:, r - q : 2 * r + 1], r)[0]
    lags = np.arange(r)[:, None] - np.arange(r)
    from_y, from_u = hankel(ar, r), hankel(ma, r)
    mixed = from_y @ cross[:, r + lags] @ from_u
    direct = from_y @ own[:, abs(lags)] @ from_y + from_u @ noise[:, abs(lags)] @ from_u
    return direct + mixed + mixed.transpose(0, 2, 1)
