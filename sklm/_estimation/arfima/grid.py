"""Starts for the search: the local optima of Whittle's likelihood on a grid of d and one MA coefficient.

At each point the best AR part follows from the Yule-Walker equations, so the grid needs no axes for it.
"""

import numpy as np

from ..._numerics.constants import TINY
from ..._numerics.spectra.band import Band, waves
from ..._typing import Array
from .space import ARFIMASpace

_MEMORY_STEPS = np.linspace(0, 1, 21)
_MA_GRID = np.tanh(np.linspace(-2.6, 2.6, 27))
# Where AR and MA roots nearly cancel, the modes are too shallow for the grid. These columns start there too.
_RIDGE_COLUMNS = np.array([1, 5, 10, 16, 21, 25])
# A start may trail the best by this log-likelihood, and for the grid's coarseness by this for each ordinate.
_WINDOW, _COARSENESS = 8.0, 0.01


class Grid:
    """For q up to 1. `band` must reach from frequency 0 to pi; `with_mean` is as in `ARFIMASpace.shape`."""

    def __init__(self, space: ARFIMASpace, band: Band, bounds: tuple[Array, Array], with_mean: bool) -> None:
        (low, high), self._space, self._count = bounds, space, band.counts.sum()
        self._memory = low[0] + (high[0] - low[0]) * _MEMORY_STEPS if space.n_d else np.array([space.fixed_d])
        self._ma = _MA_GRID if space.q else np.zeros(1)
        memory, ma, (log_gain, cosines, _) = self._memory, self._ma, waves(band.freq, max(space.p, 1))
        cosines, log_noise = (
            np.concatenate([np.ones((1, len(log_gain))), cosines]),
            memory[:, None] * log_gain,
        )
        if with_mean:
            log_noise[:, 0] -= np.log(1 - 2 * memory)
        ma_gain = (1 + ma**2)[:, None] - 2 * ma[:, None] * cosines[1]
        weighted = np.exp(-log_noise) * (band.ordinates * band.counts)
        self._partials, variances = _levinson((weighted * cosines[: space.p + 1, None]) @ (1 / ma_gain).T)
        # By AR order, d and MA coefficient. Over all frequencies the logarithm of an AR or MA gain sums to
        # zero, so only d's is counted.
        self._values = self._count * np.log(variances) + (log_noise @ band.counts)[:, None]

    def starts(self) -> Array:
        space, values = self._space, self._values[-1]
        is_start = _is_local_minimum(values)
        if space.p and space.q:
            is_start[values[:, _RIDGE_COLUMNS].argmin(axis=0), _RIDGE_COLUMNS] = True
        is_start &= values <= values.min() + _WINDOW + _COARSENESS * self._count
        rows, columns = np.nonzero(is_start)
        starts = np.zeros((len(rows), space.size))
        starts[:, : space.n_d] = self._memory[rows, None]
        starts[:, space.n_d : space.n_d + space.p] = self._partials[:, rows, columns].T
        starts[:, space.n_d + space.p :] = self._ma[columns, None]
        return starts

    def lead_over(self, inner: ARFIMASpace) -> float:
        """By how much log-likelihood the best point beats the best of those that a nested model has."""
        values = self._values[inner.p]
        if not inner.q:
            values = values[:, len(self._ma) // 2, None]
        if inner.n_d < self._space.n_d:
            values = values[np.abs(self._memory - inner.fixed_d).argsort()[:2]]
        return float(values.min() - self._values[-1].min())


def _levinson(acovf: Array) -> tuple[Array, Array]:
    """The partial autocorrelations and the innovation variance of each order, for lags on the first axis."""
    partials, coefficients = np.empty((2, *acovf[1:].shape))
    variances = np.maximum(acovf, TINY)
    for order in range(len(partials)):
        earlier = coefficients[:order]
        partial = (acovf[order + 1] - (earlier * acovf[order:0:-1]).sum(axis=0)) / variances[order]
        partial = partials[order] = coefficients[order] = np.minimum(np.maximum(partial, -1.0), 1.0)
        earlier -= partial * earlier[::-1]
        variances[order + 1] = np.maximum(variances[order] * (1 - partial**2), TINY)
    return partials, variances


def _is_local_minimum(values: Array) -> np.ndarray:
    padded = np.full((values.shape[0] + 2, values.shape[1] + 2), np.inf)
    padded[1:-1, 1:-1] = values
    lowest = np.minimum(np.minimum(padded[:-2], padded[2:]), padded[1:-1])
    lowest = np.minimum(np.minimum(lowest[:, :-2], lowest[:, 2:]), lowest[:, 1:-1])
    return values <= lowest
