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


def grid_starts(space: ARFIMASpace, band: Band, bounds: tuple[Array, Array], with_mean: bool) -> Array:
    """For q up to 1. `band` must reach from frequency 0 to pi; `with_mean` is as in `ARFIMASpace.shape`."""
    low, high = bounds
    memory = low[0] + (high[0] - low[0]) * _MEMORY_STEPS if space.n_d else np.array([space.fixed_d])
    ma = _MA_GRID if space.q else np.zeros(1)
    log_gain, cosines, _ = waves(band.freq, max(space.p, 1))
    cosines, log_noise = np.concatenate([np.ones((1, len(log_gain))), cosines]), memory[:, None] * log_gain
    if with_mean:
        log_noise[:, 0] -= np.log(1 - 2 * memory)
    ma_gain = (1 + ma**2)[:, None] - 2 * ma[:, None] * cosines[1]
    weighted = np.exp(-log_noise) * (band.ordinates * band.counts)
    partials, variance = _levinson((weighted * cosines[: space.p + 1, None]) @ (1 / ma_gain).T)
    # Over all frequencies the logarithm of an AR or MA gain sums to zero, so only d's is counted.
    values = band.counts.sum() * np.log(variance) + (log_noise @ band.counts)[:, None]

    is_start = _is_local_minimum(values)
    if space.p and space.q:
        is_start[values[:, _RIDGE_COLUMNS].argmin(axis=0), _RIDGE_COLUMNS] = True
    is_start &= values <= values.min() + _WINDOW + _COARSENESS * band.counts.sum()
    rows, columns = np.nonzero(is_start)
    starts = np.zeros((len(rows), space.size))
    starts[:, : space.n_d] = memory[rows, None]
    starts[:, space.n_d : space.n_d + space.p] = partials[:, rows, columns].T
    starts[:, space.n_d + space.p :] = ma[columns, None]
    return starts


def _levinson(acovf: Array) -> tuple[Array, Array]:
    """The partial autocorrelations and the innovation variance, for lags on the first axis."""
    partials, coefficients = np.empty((2, *acovf[1:].shape))
    variance = np.maximum(acovf[0], TINY)
    for order in range(len(partials)):
        earlier = coefficients[:order]
        partial = (acovf[order + 1] - (earlier * acovf[order:0:-1]).sum(axis=0)) / variance
        partial = partials[order] = coefficients[order] = np.minimum(np.maximum(partial, -1.0), 1.0)
        earlier -= partial * earlier[::-1]
        variance = np.maximum(variance * (1 - partial**2), TINY)
    return partials, variance


def _is_local_minimum(values: Array) -> np.ndarray:
    padded = np.full((values.shape[0] + 2, values.shape[1] + 2), np.inf)
    padded[1:-1, 1:-1] = values
    lowest = np.minimum(np.minimum(padded[:-2], padded[2:]), padded[1:-1])
    lowest = np.minimum(np.minimum(lowest[:, :-2], lowest[:, 2:]), lowest[:, 1:-1])
    return values <= lowest
