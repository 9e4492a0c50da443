"""Autocovariances of fractional noise u and of y = theta(B) / phi(B) u, with unit innovation variance.

The functions take several models of the same orders at once, one in each row: `d` is a column.
"""

import math
from functools import lru_cache

import numpy as np
import scipy
from scipy.special import gamma

from ..._typing import Array, Indices
from ..filters.polynomials import ar_polynomial, ma_polynomial
from ..small import solve

# Trapezoid nodes in log s. The integrand is analytic in a strip, so the error is below rounding.
_NODE_SPACING = 0.2
_NODES = 60.0 * np.exp(-_NODE_SPACING * np.arange(260))


def noise_variance(d: Array) -> Array:
    return gamma(1 - 2 * d) / gamma(1 - d) ** 2


def noise_acovf(d: Array, nlags: int) -> Array:
    """Cov(u[t+k], u[t]) for k = 0..nlags."""
    lags = np.arange(nlags + 1, dtype=np.float64)
    ratios = lags - 1 + d
    ratios[:, 1:] /= lags[1:] - d
    ratios[:, :1] = noise_variance(d)
    return ratios.cumprod(axis=1, out=ratios)


def correlate(series: Array, taps: Array) -> Array:
    """``out[:, k] = sum_j taps[:, j] series[:, k + j]``, wherever all terms exist."""
    return np.array([np.correlate(row, row_taps) for row, row_taps in zip(series, taps, strict=True)])


def cross_covariance(d: Array, ar: Array, ma: Array, noise: Array, before: int) -> Array:
    """Cov(u[t+k], y[t]) from k = -before to the last lag of `noise` less q, given `noise_acovf`.

    One row of `noise` may serve all models.
    """
    (_, p), (_, q) = ar.shape, ma.shape
    cross = np.empty((len(d), before + noise.shape[1]))
    cross[:, :before], cross[:, before:] = noise[:, before:0:-1], noise
    if q:
        cross = correlate(cross, ma_polynomial(ma))
    if p:
        beyond = _far_cross_covariance(d, ar, ma, noise.shape[1] - q)
        states = hankel(ar, p) @ beyond
        for row, phi, state in zip(cross[:, ::-1], ar_polynomial(ar), states[..., 0], strict=True):
            row[:] = scipy.signal.lfilter(phi[:1], phi, row, zi=state)[0]
    return cross


def _far_cross_covariance(d: Array, ar: Array, ma: Array, first_lag: int) -> Array:
    """Start values for the backward recursion, at a cost that does not grow as a root nears 1.

    For k + d > 0, Cov(u[t+k], u[t]) is sin(pi d) / pi times the integral of
    exp(-s (k + d)) (1 - exp(-s))^(-2d) over s > 0. Summing the lags under theta / phi multiplies the
    integrand by theta(exp(-s)) / phi(exp(-s)).
    """
    terms, _, waves = _far_terms(d, ar, ma, first_lag)
    return (terms @ waves)[..., None]


def _far_terms(d: Array, ar: Array, ma: Array, first_lag: int) -> tuple[Array, Array, Array]:
    """At each node: the integrand but for its factors for the p lags, phi, and those factors."""
    (_, p), (_, q) = ar.shape, ma.shape
    exponent, powers, waves = _quadrature(first_lag, p, q)
    phi = 1 - ar.sum(axis=1, keepdims=True) - ar @ powers[:p]
    terms = np.sin(math.pi * d) * np.exp(d * exponent) / phi
    if q:
        terms *= 1 + ma.sum(axis=1, keepdims=True) + ma @ powers[:q]
    # Below the last node the terms fall geometrically.
    terms[:, -1:] /= -np.expm1(2 * _NODE_SPACING * (d - 0.5))
    return terms, phi, waves


def cross_covariance_slopes(d: Array, ar: Array, cross: Array, by_cross: Array, by_first: Array) -> Array:
    """For one model without an MA part, a gradient by its AR coefficients.

    It follows from those by `cross`, which starts at lag 0, and by the covariance matrix of p values.
    """
    p, count, lags = ar.shape[1], cross.shape[1], np.arange(ar.shape[1] + 1)
    distances: Indices = np.abs(lags[:, None] - lags)
    by_own = np.bincount(distances[:p, :p].ravel(), by_first.ravel(), p + 1).astype(np.float64)
    by_head = solve(_yule_walker(ar, p)[0].T, by_own)
    slopes = by_head @ first_acovf(ar, ar[:, :0], cross, p)[0][0, distances[:, 1:]]
    by_cross = np.append(by_cross[: p + 1] + by_head, by_cross[p + 1 :])
    by_input = scipy.signal.lfilter([1.0], ar_polynomial(ar[0]), by_cross)
    (terms,), (phi,), waves = _far_terms(d, ar, ar[:, :0], count)
    slopes += np.correlate(np.append(cross[0, 1:], terms @ waves), by_input)
    by_far = waves @ (hankel(ar, p)[0] @ by_input[: -p - 1 : -1])
    return slopes + (_quadrature(count, p, 0)[1] + 1) @ (terms * by_far / phi)


@lru_cache(maxsize=4)
def _quadrature(first_lag: int, p: int, q: int) -> tuple[Array, Array, Array]:
    """The parts of that integrand, at its nodes, that no parameter changes."""
    s = _NODES / (first_lag - 1)
    # Powers of exp(-s) are taken less one, so that phi keeps its digits near a unit root.
    powers = np.expm1(np.arange(-1, -1 - max(p, q), -1)[:, None] * s)
    waves = s[:, None] * np.exp(-s[:, None] * np.arange(first_lag, first_lag + p))
    return -s - 2 * np.log(-powers[0]), powers, waves * (_NODE_SPACING / math.pi)


def first_acovf(ar: Array, ma: Array, cross: Array, nlags: int) -> tuple[Array, Array]:
    """Cov(y[t+k], y[t]) for k = 0..nlags, from `cross_covariance` from lag -q on; `nlags` is at least p.

    They solve a small linear system. The second result drives their recursion at all lags of `cross`.
    """
    driving = correlate(cross, ma_polynomial(ma)[:, ::-1]) if ma.shape[1] else cross
    if nlags == ar.shape[1] == 1:
        return (driving[:, :2] + ar * driving[:, 1::-1]) / ((1 - ar) * (1 + ar)), driving
    # The unknowns are the variance and each lag's difference from it. Near a unit root the variance is huge,
    # and its rounding error would otherwise spread over the differences, on which predictions depend.
    equations = _yule_walker(ar, nlags)
    equations[..., 0] = 1 - ar.sum(axis=1, keepdims=True)
    acovf = solve(equations, driving[:, : nlags + 1, None])[..., 0]
    acovf[:, 1:] += acovf[:, :1]
    return acovf, driving


def _yule_walker(ar: Array, nlags: int) -> Array:
    phi, lags = np.zeros((len(ar), 2 * nlags + 2)), np.arange(nlags + 1)
    phi[:, 0], phi[:, 1 : ar.shape[1] + 1] = 1.0, -ar
    # Equation k has lag j from the powers k - j and k + j of B. Negative powers land on the zeros at the end.
    equations = phi[:, lags[:, None] - lags]
    equations[..., 1:] += phi[:, lags[:, None] + lags[1:]]
    return equations


def arfima_acovf(d: float, ar: Array, ma: Array, nlags: int) -> Array:
    """Of a single model, at lags 0..nlags."""
    p, q, column = len(ar), len(ma), np.array([[d]])
    cross = cross_covariance(column, ar[None], ma[None], noise_acovf(column, nlags + p + 2 * q + 2), q)
    head, driving = (part[0] for part in first_acovf(ar[None], ma[None], cross, p))
    if not p:
        return driving[: nlags + 1]
    state = hankel(ar[None], p)[0] @ head[:0:-1]
    tail = scipy.signal.lfilter([1.0], ar_polynomial(ar), driving[p + 1 :], zi=state)[0]
    return np.concatenate([head, tail])[: nlags + 1]


def hankel(coefficients: Array, size: int) -> Array:
    """``out[:, i, j] = coefficients[:, i + j]``, zero past their end: from past values to a state."""
    if size == coefficients.shape[1] == 1:
        return coefficients[:, None]
    padded = np.zeros((len(coefficients), 2 * size))
    padded[:, : coefficients.shape[1]] = coefficients
    index = np.arange(size)
    return padded[:, index[:, None] + index]
