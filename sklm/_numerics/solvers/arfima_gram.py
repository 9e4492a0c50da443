"""The quadratic forms and the determinant of ARFIMA's covariance, for several models in one pass.

Write y = theta(B) x. The n values of y and q unknown ones before them give n + q values of x, and those
give p first values and then fractional noise u = phi(B) x. The density is that of u, times that of the
first values given u, integrated over the q unknowns.
"""

import numpy as np
import scipy

from ..._typing import Array
from ..filters.polynomials import ar_polynomial, ma_polynomial, rational_filter
from ..spectra.arfima import cross_covariance, cross_covariance_slopes, first_acovf, noise_acovf
from .noise import NoiseWhitener
from .schur import MIN_VARIANCE_RATIO
from .solver import singular_error

#: Added to an impulse, this keeps its response out of the subnormal numbers, which are slow.
TRICKLE = 1e-60


class ARFIMAGrams:
    """`Solver.gram` at unit innovation variance, for models of the same orders in rows and n > p values.

    On a short series one pass for all costs little more than one for each would cost alone.
    """

    def __init__(self, d: Array, ar: Array, ma: Array, series: Array) -> None:
        (k, n), (models, p), (_, q) = series.shape, ar.shape, ma.shape
        self._d, self._ar, self._ma, hidden, length = d, ar, ma, p + q, n + q - p
        self._whitener, self._x = whitener, x = NoiseWhitener(d, length), _undo_ma(ma, series)
        # The rows: the covariances of u with each first value, each unknown's effect on u, and the series.
        rows, joint = np.empty((models, hidden + k, length)), np.zeros((models, hidden + k, hidden + k))
        if p:
            noise = np.multiply(x[..., p - 1 : -1], -ar[:, :1, None], out=rows[:, p:])
            noise += x[..., p:]
            for lag in range(2, p + 1):
                noise -= ar[:, lag - 1, None, None] * x[..., p - lag : -lag]
            acovf = noise_acovf(whitener.distinct, n + q)[whitener.which]
            self._cross = cross = cross_covariance(d, ar, ma[:, :0], acovf, 0)
            own = first_acovf(ar, ma[:, :0], cross, p)[0]
            if not all(0 < variance < 1 / MIN_VARIANCE_RATIO for variance in own[:, 0].tolist()):
                raise singular_error()
            for first in range(p):
                rows[:, first] = cross[:, p - first : p - first + length]
                joint[:, first, first:p] = joint[:, first:p, first] = own[:, : p - first]
            joint[:, p:, :p], joint[:, :p, p:] = x[..., :p], x[..., :p].transpose(0, 2, 1)
        else:
            rows[:] = x
        self._white = white = whitener.whiten(rows)
        self._joint = white @ white.transpose(0, 2, 1) - joint

    def grams(self) -> tuple[Array, Array]:
        """A Gram matrix and a log determinant for each model."""
        (models, p), joint, logdet = self._ar.shape, self._joint, self._whitener.logdet()
        # The block of the first values is minus their covariance given u; eliminating it adds their squares.
        for place in range(p + self._ma.shape[1]):
            pivot = joint[:, :1, :1]
            size = -pivot[:, 0, 0] if place < p else pivot[:, 0, 0]
            if not min(size.tolist()) > 0:
                raise singular_error()
            joint, logdet = (
                joint[:, 1:, 1:] - joint[:, 1:, :1] / pivot * joint[:, :1, 1:],
                logdet + np.log(size),
            )
        return joint.copy(), logdet if len(logdet) == models else logdet.repeat(models)

    def slopes(self, n_counted: int, n_obs: int) -> Array:
        """For one model, the gradient by its AR and MA coefficients, in one pass back through the work.

        It is that of half the sum of three terms: the log determinant, that of the Gram matrix of the first
        `n_counted` series, and `n_obs` times the log of the squares that the others leave of the last.
        """
        (ar,), (ma,), (x,), (joint,) = self._ar, self._ma, self._x, self._joint
        p, q, length = len(ar), len(ma), self._white.shape[-1]
        residual, lead = np.append(-np.linalg.solve(joint[:-1, :-1], joint[:-1, -1]), 1.0), p + q + n_counted
        if not (squares := joint[-1] @ residual) > 0:
            raise singular_error()
        by_joint = np.outer(residual, residual * (n_obs / squares))
        by_joint[:lead, :lead] += np.linalg.inv(joint[:lead, :lead])
        by_rows = self._whitener.transposed((by_joint @ self._white)[..., ::-1])[0, :, ::-1]
        by_x = np.pad(by_rows[p:], [(0, 0), (p, 0)])
        by_ar = -_lagged_products(by_x, x, p)
        if p:
            by_cross = np.zeros(self._cross.shape[1])
            for first in range(p):
                by_cross[p - first : p - first + length] += by_rows[first]
            by_ar += cross_covariance_slopes(self._d, self._ar, self._cross, by_cross, -by_joint[:p, :p] / 2)
        by_x = rational_filter(ar_polynomial(ar), np.ones(1), by_x[:, ::-1])[:, ::-1]
        by_x[:, :p] -= by_joint[p:, :p]
        by_input = rational_filter(np.ones(1), ma_polynomial(ma), by_x[:, ::-1])[:, ::-1]
        return np.append(by_ar, -_lagged_products(by_input, x, q))


def _lagged_products(first: Array, second: Array, nlags: int) -> Array:
    """The sum of all products of `first` with `second` delayed, by each lag from 1 on."""
    return np.array([np.einsum("ij,ij", first[:, lag:], second[:, :-lag]) for lag in range(1, nlags + 1)])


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
