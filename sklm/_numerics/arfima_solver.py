"""The exact O(n log n) solver for ARFIMA. docs/methods/arfima.md derives it.

Filtering by phi / theta from a zero state leaves fractional noise plus the echo of r = max(p, q)
start values. One convolution whitens the noise exactly, and the echo is a correction of rank 2r.
"""

import math

import numpy as np

from .._typing import Array
from .arfima_covariance import acovf_from_cross, cross_covariance, hankel, noise_acovf
from .convolution import convolve
from .fractional import fractional_weights
from .low_rank import filter_sequentially
from .polynomials import ar_polynomial, ma_polynomial, rational_filter


class _NoiseWhitener:
    """The Cholesky factor of n values of fractional noise, as a convolution between two scalings."""

    def __init__(self, d: float, n: int) -> None:
        self.d = d
        self.weights = fractional_weights(d, n)
        self.taper = fractional_weights(d - 1, n)
        variances = np.arange(n, dtype=np.float64)
        variances[1:] = 1 - (d / (variances[1:] - d)) ** 2
        variances[0] = noise_acovf(d, 0)[0]
        self.variances = np.cumprod(variances, out=variances)
        self.divisor = self.taper * np.sqrt(self.variances)

    def whiten(self, series: Array) -> Array:
        if self.d == 0:
            return series
        white = convolve(series * self.taper, self.weights)
        white /= self.divisor
        return white

    def colour(self, white: Array) -> Array:
        return convolve(white * self.divisor, fractional_weights(-self.d, len(self.taper))) / self.taper


class ARFIMASolver:
    """A `Solver` for ARFIMA(p, d, q)."""

    def __init__(self, d: float, ar: Array, ma: Array, sigma2: float) -> None:
        self.d, self.ar, self.ma, self.sigma2 = d, ar, ma, sigma2
        self.phi, self.theta = ar_polynomial(ar), ma_polynomial(ma)
        self.rank = max(len(ar), len(ma))

    def gram(self, series: Array) -> tuple[Array, float]:
        k, n = series.shape
        whitener = _NoiseWhitener(self.d, n)
        white, prior = self._whiten(series, whitener)
        products = white @ white.T
        gram = products[:k, :k]
        logdet = n * math.log(self.sigma2) + np.log(whitener.variances).sum()
        if self.rank:
            core = np.eye(len(prior)) + prior @ products[k:, k:]
            sign, extra = np.linalg.slogdet(core)
            if not sign > 0:
                raise np.linalg.LinAlgError("The ARFIMA covariance is numerically singular.")
            gram = gram - products[:k, k:] @ np.linalg.solve(core, prior @ products[k:, :k])
            logdet += extra
        return gram / self.sigma2, float(logdet)

    def innovations(self, series: Array) -> tuple[Array, Array]:
        k, n = series.shape
        whitener = _NoiseWhitener(self.d, n)
        white, prior = self._whiten(series, whitener)
        scales = np.sqrt(whitener.variances)
        if self.rank:
            filtered = filter_sequentially(white[:k], white[k:], prior)
            white, scales = filtered.innovations, scales * filtered.scales
        return white * scales, self.sigma2 * scales**2

    def extend(self, series: Array, steps: int) -> Array:
        k, n = series.shape
        whitener = _NoiseWhitener(self.d, n + steps)
        white, prior = self._whiten(np.pad(series, [(0, 0), (0, steps)]), whitener)
        past, future = white[k:, :n], white[k:, n:]
        core = np.eye(len(prior)) + prior @ (past @ past.T)
        expected = np.linalg.solve(core, prior @ (past @ white[:k, :n].T)).T @ future
        # The zeros stood in for the future. The filters are causal, so their inverse over the last
        # rows alone turns the gap between expected and found values into the forecast.
        gap = np.zeros((k, n + steps))
        gap[:, n:] = expected - white[:k, n:]
        return rational_filter(self.theta, self.phi, whitener.colour(gap)[:, n:])

    def _whiten(self, series: Array, whitener: _NoiseWhitener) -> tuple[Array, Array]:
        """The whitened series above the 2r whitened loadings, and the 2r by 2r matrix that weighs those."""
        if not self.rank:
            return whitener.whiten(series), np.empty((0, 0))
        (k, n), r = series.shape, self.rank
        stacked = np.zeros((k + 2 * r, n))
        stacked[:k] = rational_filter(self.phi, self.theta, series)
        echo = _impulse_response(self.theta, n)
        for start in range(min(r, n)):
            stacked[k + start, start : start + len(echo)] = echo[: n - start]
        prior = np.eye(2 * r, k=r) + np.eye(2 * r, k=-r)
        prior[:r, :r] = self._start_covariances(stacked[k + r :])
        return whitener.whiten(stacked), prior

    def _start_covariances(self, with_noise: Array) -> Array:
        """Fill `with_noise` with Cov(state, u), and return Cov(state)."""
        r, n = with_noise.shape
        p, q = len(self.ar), len(self.ma)
        noise = noise_acovf(self.d, n + 2 * r + q)
        cross = cross_covariance(self.d, self.ar, self.ma, noise, r)
        for row in range(p):
            with_noise[row] += np.correlate(cross[r + 1 : r + n + p - row], self.ar[row:])
        for row in range(q):
            with_noise[row] += np.correlate(noise[1 : n + q - row], self.ma[row:])
        own = acovf_from_cross(self.ar, self.ma, cross[r - q :], r - 1)
        lags = np.arange(r)[:, None] - np.arange(r)
        from_y, from_u = hankel(self.ar, r), hankel(self.ma, r)
        mixed = from_y @ cross[r + lags] @ from_u
        return from_y @ own[abs(lags)] @ from_y + from_u @ noise[abs(lags)] @ from_u + mixed + mixed.T


def _impulse_response(theta: Array, n: int) -> Array:
    """The response of 1 / theta(B), cut where it has died out: subnormal numbers are slow."""
    length = min(n, 1024)
    while True:
        impulse = np.zeros(length)
        impulse[0] = 1.0
        response = rational_filter(np.ones(1), theta, impulse)
        if length == n or np.abs(response[-len(theta) :]).max() < 1e-30:
            response[np.abs(response) < 1e-100] = 0.0
            return response
        length = min(n, 4 * length)
