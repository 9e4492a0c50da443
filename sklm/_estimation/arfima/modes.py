"""Find the modes of an ARFIMA likelihood: screen them on Whittle's objective, then climb the method's own."""

import math
from dataclasses import replace

import numpy as np

from ..._model import Sample
from ..._typing import Array
from ..optimise import Minimum, quasi_newton
from ..whittle import polish
from .derivatives import surface_of
from .objective import Objective
from .roots import MIMICKING_ROOT, MIMICRY_HANDICAP, largest_real_root
from .screening import WHITTLE_MARGIN, screen, whittle_curvature
from .space import CSS_HIGHEST_D, CSS_HIGHEST_PARTIAL, ARFIMASpace, OpenBox

_HOPELESS = 4.0  # in log-likelihood: a later mode will not make up for this much
_SAME_END = 0.03  # in open coordinates: a search this near to where another ended will end there too
_MA_ROOM = 8.0  # over the number of rows: see `OpenBox`
_LEFTOVER = 4.0  # over the number of rows: the share of its gain that a step on Whittle's Hessian misses
_LEFTOVER_ALONE = 100.0  # for a single parameter, where another step is cheap and gives two more digits


def whittle_modes(space: ARFIMASpace, sample: Sample, m: int | None = None) -> list[Minimum]:
    """The modes of Whittle's objective on the `m` lowest Fourier frequencies or on all, the best first."""
    band = sample.band.lowest(m)
    shape = space.shape(band.freq)
    starts = screen(space, band, False, is_whole=m is None) if space.size else np.empty((1, 0))
    return ranked(space, [polish(shape, band, start, space.bounds()) for start in starts])


def search(objective: Objective, ceiling: float | None = math.inf) -> list[Minimum]:
    """Where the searches for the modes of `objective` end, the best first. `ceiling` is as in `climb`."""
    space, band, with_mean = objective.space, objective.band, objective.sees_mean
    if not space.size:
        return [Minimum(np.empty(0), float(objective(np.empty((1, 0)))[0]), True)]
    ends = climb(objective, screen(space, band, with_mean), ceiling)
    if not (penalty := handicap(space, ends[0].x)):
        return ends
    # The model that this one restates may be a mode that Whittle's objective did not show.
    d = min(ends[0].x[0] + 1, 0.5 - WHITTLE_MARGIN)
    start = np.append(d, screen(replace(space, fixed_d=d), band, with_mean)[0])
    return ranked(space, ends + climb(objective, start[None], ceiling, leader=ends[0].value + penalty))


def climb(
    objective: Objective,
    starts: Array,
    ceiling: float | None = math.inf,
    refine: bool = True,
    leader: float = math.inf,
) -> list[Minimum]:
    """The distinct ends of a search from each start, the best first.

    A search stops short if it cannot get below `ceiling`; None lets all run their course. It also does if,
    handicaps counted, it cannot beat an earlier end or `leader`, the best of an earlier call. With `refine`,
    each starts with a step on Whittle's objective.
    """
    space, n_obs = objective.space, objective.sample.n_obs
    box = OpenBox(space, _MA_ROOM / n_obs if objective.is_exact else 0.0)
    low, high = space.bounds() if objective.is_exact else space.bounds(CSS_HIGHEST_D, CSS_HIGHEST_PARTIAL)
    bounds, points = (
        (box.unfold(low), box.unfold(high)),
        box.unfold(np.minimum(np.maximum(starts, low), high)),
    )
    steps, hessians = whittle_curvature(objective, box, points)
    leftover = (_LEFTOVER if space.size > 1 else _LEFTOVER_ALONE) / n_obs
    ends: list[Minimum] = []

    def is_known(z: Array) -> bool:
        return any(end.converged and abs(z - end.x).max() < _SAME_END for end in ends)

    def to_beat(z: Array) -> float:
        if is_known(z):
            return -math.inf
        return math.inf if ceiling is None else min(ceiling, leader - handicap(space, box.fold(z)))

    for start, hessian in zip(points + refine * steps, hessians, strict=True):
        start = np.minimum(np.maximum(start, bounds[0]), bounds[1])
        surface = surface_of(objective, box, hessian.diagonal())
        found = quasi_newton(surface, start, hessian, bounds, to_beat=to_beat, leftover=leftover)
        if not is_known(found.x):
            ends.append(found)
        if ceiling is not None:
            if min(end.value for end in ends) > ceiling + _HOPELESS:
                break
            leader = min(leader, found.value + handicap(space, box.fold(found.x)))
    return ranked(space, [end._replace(x=box.fold(end.x)) for end in ends])


def ranked(space: ARFIMASpace, ends: list[Minimum]) -> list[Minimum]:
    return ends if len(ends) == 1 else sorted(ends, key=lambda end: end.value + handicap(space, end.x))


def handicap(space: ARFIMASpace, x: Array) -> float:
    """Below d = -1/2, an AR root near 1 only restates a model with d + 1."""
    if space.n_d and x[0] < -0.5 and largest_real_root(space.unpack(x)[1]) > MIMICKING_ROOT:
        return MIMICRY_HANDICAP
    return 0.0
