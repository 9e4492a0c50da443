"""The quadratic forms and the determinant of ARFIMA's covariance, for several models in one pass.

Write y = theta(B) x. The n values of y and q unknown ones before them give n + q values of x, and those
give p first values and then fractional noise u = phi(B) x. The density is that of u, times that of the
first values given u, integrated over the q unknowns.
"""

import numpy as np
import scipy

from ..._typing import Array
from ..filters.polynomials import ma_polynomial
from ..spectra.arfima import cross_covariance, first_acovf, noise_acovf
from .noise import NoiseWhitener

#: Added to an impulse, this keeps its response out of the subnormal numbers, which are slow.
TRICKLE = 1e-60


def arfima_grams(d: Array, ar: Array, ma: Array, series: Array) -> tuple[Array, Array]:
    """`Solver.gram` at unit innovation variance, for models of the same orders in rows and n > p values.

    On a short series one pass for all costs little more than one for each would cost alone.
    """
    (k, n), (models, p), (_, q) = series.shape, ar.shape, ma.shape
    hidden, length = p + q, n + q - p
    whitener, x = NoiseWhitener(d, length), _undo_ma(ma, series)
    # The rows: the covariances of u with each first value, the effect of each unknown on u, and the series.
    rows, joint = np.empty((models, hidden + k, length)), np.zeros((models, hidden + k, hidden + k))
    if p:
        noise = np.multiply(x[..., p - 1 : -1], -ar[:, :1, None], out=rows[:, p:])
        noise += x[..., p:]
        for lag in range(2, p + 1):
            noise -= ar[:, lag - 1, None, None] * x[..., p - lag : -lag]
        acovf = noise_acovf(whitener.distinct, n + q)[whitener.which]
        cross = cross_covariance(d, ar, ma[:, :0], acovf, 0)
        own = first_acovf(ar, ma[:, :0], cross, p)[0]
        for first in range(p):
            rows[:, first] = cross[:, p - first : p - first + length]
            joint[:, first, first:p] = joint[:, first:p, first] = own[:, : p - first]
        joint[:, p:, :p], joint[:, :p, p:] = x[..., :p], x[..., :p].transpose(0, 2, 1)
    else:
        rows[:] = x
    white = whitener.whiten(rows)
    joint = white @ white.transpose(0, 2, 1) - joint
    logdet = whitener.logdet()
    # The block of the first values is minus their covariance given u; eliminating it adds their squares.
    for place in range(hidden):
        pivot = joint[:, :1, :1]
        size = -pivot[:, 0, 0] if place < p else pivot[:, 0, 0]
        if not min(size.tolist()) > 0:
            raise np.linalg.LinAlgError("The ARFIMA covariance is numerically singular.")
        joint, logdet = joint[:, 1:, 1:] - joint[:, 1:, :1] / pivot * joint[:, :1, 1:], logdet + np.log(size)
    return joint, logdet if len(logdet) == models else logdet.repeat(models)


def _undo_ma(ma: Array, series: Array) -> Array:
    """For each model, 1 / theta(B) of an impulse at each unknown, and of the series placed after those."""
    (k, n), q = series.shape, ma.shape[1]
    if not q:
        return series[None]
    padded = np.zeros((q + k, q + n))
    padded[:q], padded[q:, q:] = TRICKLE, series
    padded[:q, :q] = np.eye(q)
    thetas = list(map(tuple, ma_polynomial(ma).tolist()))
    found = {theta: scipy.signal.lfilter(np.ones(1), np.array(theta), padded) for theta in set(thetas)}
    return found[thetas[0]][None] if len(found) == 1 else np.array([found[theta] for theta in thetas])
