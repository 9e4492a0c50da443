"""Keep the likelihood of a model from falling below that of one nested in it."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..._typing import Array
from ..optimise import Minimum
from .modes import climb, handicap, search
from .objective import Objective
from .screening import grid_of
from .space import ARFIMASpace

_HIGHEST_ORDER = 3  # of the nested models that are fitted
_WITHIN_REACH = 1.0  # in log-likelihood: a nested fit that trails by more than this stops short
# A nested model is not fitted if it trails by this much on Whittle's grid: one of lower order, and the one
# with d = 0. Whittle's likelihood errs most at unit roots, which the second shares with the full model.
_SAFE_LEADS = (5.0, 2.0)
_STILL_TO_GAIN = 0.5  # by a search that stopped short
_TIE = 1e-3


def beat_nested(objective: Objective, ends: list[Minimum]) -> list[Minimum]:
    """`ends`, the result of `search`, with any better end that a search from a nested model's optimum finds.

    The nested models are fitted as they would be on their own, so in turn against those nested in them.
    """
    if not _is_in_doubt(objective.space, ends):
        return ends
    ceiling = ends[0].value + _WITHIN_REACH

    @cache
    def best_of(space: ARFIMASpace) -> Minimum:
        own = objective.within(space)
        return improve(own, search(own, ceiling))[0]

    def improve(own: Objective, found: list[Minimum]) -> list[Minimum]:
        for inner in _contenders(own) if _is_in_doubt(own.space, found) else []:
            rival = best_of(inner)
            if rival.value < found[0].value - _TIE:
                better = climb(own, _embed(rival.x, inner, own.space)[None], refine=False)
                # It goes first even with a handicap, which the nested model has then overcome.
                found = better + found
        return found

    return improve(objective, ends)


def _is_in_doubt(space: ARFIMASpace, ends: list[Minimum]) -> bool:
    """At low orders the grid of starts spans the nested models.

    One of them can then win only through a handicap, or over an end that lies beyond the grid.
    """
    if space.p + space.q > 2 or space.q > 1 or (space.n_d and space.p and ends[0].x[0] < -0.5):
        return True
    return any(end.value < ends[0].value + _STILL_TO_GAIN and handicap(space, end.x) for end in ends[1:])


def _contenders(objective: Objective) -> list[ARFIMASpace]:
    space, inners = objective.space, _nested_spaces(objective.space)
    if space.q > 1:
        return inners
    grid = grid_of(space, objective.band, objective.sees_mean)
    return [inner for inner in inners if grid.lead_over(inner) < _SAFE_LEADS[inner.n_d < space.n_d]]


def _nested_spaces(space: ARFIMASpace) -> list[ARFIMASpace]:
    """Those with one parameter fewer, which answer in turn for the smaller ones."""
    p, q = min(space.p, _HIGHEST_ORDER), min(space.q, _HIGHEST_ORDER)
    if (p, q) != (space.p, space.q):
        return [replace(space, p=p, q=q)]
    inners = [replace(space, p=p, q=q) for p, q in ((p - 1, q), (p, q - 1)) if min(p, q) >= 0]
    return inners + [replace(space, fixed_d=0.0)] * (space.n_d and space.q < 2)


def _embed(x: Array, inner: ARFIMASpace, outer: ARFIMASpace) -> Array:
    """The same model as a point of the larger space. A d that only that one has is 0."""
    point, first = np.zeros(outer.size), outer.n_d - inner.n_d
    point[first : outer.n_d + inner.p] = x[: inner.n_d + inner.p]
    point[outer.n_d + outer.p :][: inner.q] = x[inner.n_d + inner.p :]
    return point
