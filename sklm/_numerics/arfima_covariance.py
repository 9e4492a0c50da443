"""Autocovariances of fractional noise u and of y = theta(B) / phi(B) u, with unit innovation variance."""

import math

import numpy as np
import scipy

from .._typing import Array
from .polynomials import ar_polynomial, ma_polynomial

# Trapezoid nodes in log s. The integrand is analytic in a strip, so the error is below rounding.
_NODE_SPACING = 0.2
_NODES = 60.0 * np.exp(-_NODE_SPACING * np.arange(260))


def noise_acovf(d: float, nlags: int) -> Array:
    """Cov(u[t+k], u[t]) for k = 0..nlags."""
    ratios = np.arange(nlags + 1, dtype=np.float64)
    ratios[1:] = (ratios[:-1] + d) / (ratios[1:] - d)
    ratios[0] = math.gamma(1 - 2 * d) / math.gamma(1 - d) ** 2
    return np.cumprod(ratios, out=ratios)


def cross_covariance(d: float, ar: Array, ma: Array, noise: Array, before: int) -> Array:
    """Cov(u[t+k], y[t]) from k = -before to ``len(noise) - 1 - len(ma)``, given `noise_acovf`."""
    two_sided = np.concatenate([noise[before:0:-1], noise])
    driving = np.correlate(two_sided, ma_polynomial(ma)) if len(ma) else two_sided
    if not len(ar):
        return driving
    beyond = _far_cross_covariance(d, ar, ma, len(noise) - len(ma) + np.arange(len(ar)))
    state = hankel(ar, len(ar)) @ beyond
    return scipy.signal.lfilter([1.0], ar_polynomial(ar), driving[::-1], zi=state)[0][::-1]


def _far_cross_covariance(d: float, ar: Array, ma: Array, lags: np.ndarray) -> Array:
    """Start values for the backward recursion, at a cost that does not grow as a root nears 1.

    For k + d > 0, Cov(u[t+k], u[t]) is sin(pi d) / pi times the integral of
    exp(-s (k + d)) (1 - exp(-s))^(-2d) over s > 0. Summing the lags under theta / phi multiplies the
    integrand by theta(exp(-s)) / phi(exp(-s)).
    """
    s = _NODES / (lags[0] + d)
    # Powers of exp(-s) are taken less one, so that phi keeps its digits near a unit root.
    powers = np.expm1(np.arange(-1, -1 - max(len(ar), len(ma)), -1)[:, None] * s)
    transfer = (1 + ma.sum() + ma @ powers[: len(ma)]) / (1 - ar.sum() - ar @ powers[: len(ar)])
    terms = s * (-powers[0]) ** (-2 * d) * transfer
    # Below the last node the terms fall geometrically.
    terms[-1] /= -math.expm1(-_NODE_SPACING * (1 - 2 * d))
    return math.sin(math.pi * d) / math.pi * _NODE_SPACING * (np.exp(-(lags + d)[:, None] * s) @ terms)


def acovf_from_cross(ar: Array, ma: Array, cross: Array, nlags: int) -> Array:
    """Cov(y[t+k], y[t]) for k = 0..nlags, given `cross_covariance` from lag -len(ma) on."""
    p = len(ar)
    driving = np.convolve(cross[: max(nlags, p) + len(ma) + 1], ma_polynomial(ma), "valid")
    if not p:
        return driving
    equations = np.eye(p + 1)
    rows = np.arange(p + 1)
    for lag, coefficient in enumerate(ar, 1):
        equations[rows, abs(rows - lag)] -= coefficient
    head = np.linalg.solve(equations, driving[: p + 1])
    if nlags <= p:
        return head[: nlags + 1]
    state = hankel(ar, p) @ head[:0:-1]
    tail = scipy.signal.lfilter([1.0], ar_polynomial(ar), driving[p + 1 :], zi=state)[0]
    return np.concatenate([head, tail])


def arfima_acovf(d: float, ar: Array, ma: Array, nlags: int) -> Array:
    noise = noise_acovf(d, nlags + len(ar) + 2 * len(ma) + 2)
    return acovf_from_cross(ar, ma, cross_covariance(d, ar, ma, noise, len(ma)), nlags)


def hankel(coefficients: Array, size: int) -> Array:
    """``out[i, j] = coefficients[i + j]``, and zero past their end: maps past values to a filter's state."""
    padded = np.zeros(2 * size)
    padded[: len(coefficients)] = coefficients
    index = np.arange(size)
    return padded[index[:, None] + index]
