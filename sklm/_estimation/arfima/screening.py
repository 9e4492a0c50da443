"""What Whittle's objective tells a search on a dearer one: where to start, and what curvature to expect."""

from functools import partial

import numpy as np

from ..._numerics.small import eigh, solve
from ..._numerics.spectra.band import Band
from ..._typing import Array
from ..whittle import COARSE_BINS, FINE_BINS, RIDGE, find_modes, whittle_terms
from .grid import Grid
from .objective import Objective
from .space import ARFIMASpace, OpenBox

WHITTLE_MARGIN = 0.01  # how near the screening comes to d = 1/2 and to unit roots, at most
_HESSIAN_STEP = 1e-5
_LONGEST_STEP = 0.1  # in open coordinates: a longer Newton step cannot be taken on trust
_LEAST_CURVATURE = 0.2  # the observed curvature is used if it is at least this share of the expected


def screen(space: ARFIMASpace, band: Band, with_mean: bool, is_whole: bool = True) -> Array:
    """Points near the best few modes. `is_whole` says that `band` has all frequencies, up to pi."""
    starts = grid_of(space, band, with_mean).starts() if is_whole and space.q < 2 else space.starts()
    return find_modes(partial(space.shape, with_mean=with_mean), band, starts, _bounds(space, band))


def grid_of(space: ARFIMASpace, band: Band, with_mean: bool) -> Grid:
    return Grid(space, band.coarsened(COARSE_BINS), _bounds(space, band), with_mean)


def _bounds(space: ARFIMASpace, band: Band) -> tuple[Array, Array]:
    # Whittle's objective cannot resolve roots closer to the circle than the lowest frequency.
    margin = min(WHITTLE_MARGIN, band.freq[0])
    low, high = space.bounds(0.5 - margin, 1 - margin)
    if space.p:
        # The climb may still go below -1/2 if the data insist; see `handicap`.
        low[: space.n_d] = max(space.lowest_d, -0.5)
    return low, high


def whittle_curvature(objective: Objective, box: OpenBox, points: Array) -> tuple[Array, Array]:
    """At each point of the box: the Newton step on Whittle's objective if it is short, and the Hessian.

    On a ridge this observed curvature is much nearer to that of the exact likelihood than the expected one.
    """
    (count, size), bins = points.shape, objective.band.coarsened(FINE_BINS)
    shape, ridge = objective.space.shape(bins.freq, objective.sees_mean), RIDGE * np.eye(size)
    moved = (points[:, None] + _HESSIAN_STEP * np.eye(size + 1, size, -1)).reshape(-1, size)
    _, slopes, informations = whittle_terms(shape, bins, box.fold(moved))
    stretch = box.slopes(moved)
    slopes, stretch = (slopes * stretch).reshape(count, -1, size), stretch[:: size + 1]
    expected = informations[:: size + 1] * (stretch[:, None] * stretch[..., None]) + ridge
    observed = (slopes[:, 1:] - slopes[:, :1]) / _HESSIAN_STEP
    observed = (observed + observed.mT) / 2 + ridge
    is_firm = np.array([eigh(excess)[0][0] > 0 for excess in observed - _LEAST_CURVATURE * expected])
    hessians = np.where(is_firm[:, None, None], observed, expected)
    steps = -solve(hessians, slopes[:, 0, :, None])[..., 0]
    return steps * (np.abs(steps).max(axis=1) < _LONGEST_STEP)[:, None], hessians
