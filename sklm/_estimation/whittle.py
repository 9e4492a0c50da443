"""Whittle's likelihood for any spectral shape, and a search for its modes from many starts at once."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from .._numerics.constants import TINY
from .._numerics.small import solve
from .._numerics.spectra.band import Band
from .._typing import Array
from .optimise import Minimum, quasi_newton

#: Maps parameters (starts, k) to the spectrum (starts, frequencies) and the gradient of its logarithm
#: (starts, k, frequencies).
Shape: TypeAlias = Callable[[Array], tuple[Array, Array]]

FINE_BINS = 3000
RIDGE = 0.1  # added to an information matrix, so that a flat direction still gives a finite step
COARSE_BINS = 160
_SCREENING_ROUNDS = 40
_CORRECTIONS = (0.3, 2.0)  # the least and the most by which `_corrected` multiplies a curvature
_MOST_MODES = 4
_BINNING_ERROR = 0.005  # of the log-likelihood, for each ordinate
_MODE_WINDOW = 4.0  # Whittle's log-likelihood may misrank modes by about this much
_FIRST_DAMPING = 1e-3  # for each ordinate
_SETTLED_GAIN = 1e-3
# Points this close are on the way to one mode, and have arrived at the same one.
_MERGING_DISTANCE, _SAME_MODE_DISTANCE = 0.03, 0.1


def whittle_terms(shape: Shape, band: Band, x: Array, profile: bool = True) -> tuple[Array, Array, Array]:
    """Minus the log-likelihood, its gradient and the Fisher information, for each row of `x`.

    With `profile`, the shape is free up to a factor, which is set to its best value.
    """
    spectrum, slopes = shape(x)
    ratios, total = band.ordinates / spectrum, band.counts.sum()
    value = np.log(spectrum) @ band.counts
    if profile:
        scale = np.maximum(ratios @ band.counts / total, TINY)
        value += total * np.log(scale)
        ratios /= scale[:, None]
        slopes = slopes - (slopes @ band.counts / total)[..., None]
    else:
        value += ratios @ band.counts
    weighted = slopes * band.counts
    return value, (weighted @ (1 - ratios)[..., None])[..., 0], weighted @ slopes.transpose(0, 2, 1)


def find_modes(
    shape_at: Callable[[Array], Shape],
    band: Band,
    starts: Array,
    bounds: tuple[Array, Array],
    profile: bool = True,
) -> Array:
    """The few best modes, best first: screened on coarse bins, and for a long band on fine ones."""
    modes, m = starts, len(band.freq)
    stages = (
        [(COARSE_BINS, m * _BINNING_ERROR), (FINE_BINS, 0.0)] if m > 4 * COARSE_BINS else [(COARSE_BINS, 0.0)]
    )
    for n_bins, binning_error in stages:
        bins = band.coarsened(n_bins)
        modes, values = _screen(shape_at(bins.freq), bins, modes, bounds, profile)
        modes = modes[values < values[0] + _MODE_WINDOW + binning_error][: 2 * _MOST_MODES]
        if len(modes) == 1 and m <= FINE_BINS:
            break  # nothing is left to rank, and the caller's first step will make up for the bins
    return modes[:_MOST_MODES]


def _screen(
    shape: Shape, band: Band, starts: Array, bounds: tuple[Array, Array], profile: bool = True
) -> tuple[Array, Array]:
    """Descend from all starts by damped Fisher scoring. Returns distinct modes, best first, and values."""
    low, high = bounds
    x = np.minimum(np.maximum(starts, low), high)
    value, slope, information = whittle_terms(shape, band, x, profile)
    damping, eye = np.full((len(x), 1, 1), _FIRST_DAMPING * band.counts.sum()), np.eye(x.shape[1])
    ends: list[tuple[Array, Array]] = []
    for _ in range(_SCREENING_ROUNDS):
        free = np.where(slope > 0, x > low, x < high)[..., None]
        system = information * (free & free.transpose(0, 2, 1)) + damping * eye
        trial = x - solve(system, slope[..., None] * free)[..., 0]
        trial = np.minimum(np.maximum(trial, low), high)
        found, new_slope, expected = whittle_terms(shape, band, trial, profile)
        terms = found, new_slope, _corrected(expected, trial - x, new_slope - slope)
        gain = value - found
        if gain.min() > 0:
            x, (value, slope, information), damping = trial, terms, damping / 4
        else:
            better = gain > 0
            for kept, new in zip((x, value, slope, information), (trial, *terms), strict=True):
                kept[better] = new[better]
            damping = np.where(better[:, None, None], damping / 4, damping * 10 + 1)
        going = np.abs(gain) > _SETTLED_GAIN
        if len(x) > 1:
            going &= ~_has_better_neighbour(x, value, _MERGING_DISTANCE)
        if not going.any():
            break
        if not going.all():
            ends.append((x[~going], value[~going]))
            x, value, slope, information, damping = (
                part[going] for part in (x, value, slope, information, damping)
            )
    if ends:
        x, value = (np.concatenate(parts) for parts in zip((x, value), *ends, strict=True))
    if len(x) == 1:
        return x, value
    order = np.argsort(value, kind="stable")
    order = order[~_has_better_neighbour(x, value, _SAME_MODE_DISTANCE)[order]]
    return x[order], value[order]


def _corrected(information: Array, moves: Array, changes: Array) -> Array:
    """Bring each matrix, along its last move, toward the curvature that the gradient showed there.

    The expected curvature is too high along a ridge, where scoring crawls, and too low under a wrong model,
    where it overshoots.
    """
    pushed = information @ moves[..., None]
    expected = moves[:, None] @ pushed + TINY
    ratio = np.minimum(
        np.maximum(moves[:, None] @ changes[..., None] / expected, _CORRECTIONS[0]), _CORRECTIONS[1]
    )
    return information + (ratio - 1) / expected * pushed * pushed.mT


def polish(
    shape: Shape, band: Band, start: Array, bounds: tuple[Array, Array], profile: bool = True
) -> Minimum:
    """Converge on the mode near `start`."""
    hessian = whittle_terms(shape, band, start[None], profile)[2][0] + RIDGE * np.eye(len(start))
    return quasi_newton(_Surface(shape, band, profile), start, hessian, bounds)


class _Surface:
    def __init__(self, shape: Shape, band: Band, profile: bool) -> None:
        self._terms = partial(whittle_terms, shape, band, profile=profile)

    def value(self, x: Array) -> float:
        value, self._slope, _ = self._terms(x[None])
        return float(value[0])

    def gradient(self, x: Array) -> Array:
        return self._slope[0]


def _has_better_neighbour(x: Array, value: Array, distance: float) -> np.ndarray:
    """Which points have a better one close by."""
    rank = value.argsort(kind="stable").argsort()
    return ((np.abs(x[:, None] - x).max(axis=2, initial=0) < distance) & (rank < rank[:, None])).any(axis=1)
