"""Keep the likelihood of a model from falling below that of one nested in it."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..._typing import Array
from ..optimise import Minimum
from .modes import climb, search
from .objective import Objective
from .space import ARFIMASpace

_HIGHEST_ORDER = 3  # of the nested models that are fitted
_WITHIN_REACH = 4.0  # in log-likelihood: a nested fit that trails by more than this stops short
_TIE = 1e-3


def beat_nested(objective: Objective, ends: list[Minimum]) -> list[Minimum]:
    """`ends`, the result of `search`, with any better end that a search from a nested model's optimum finds.

    The nested models are fitted as they would be on their own, so in turn against those nested in them.
    """
    if not _nested_spaces(objective.space):
        return ends
    # A nested fit that trails matters only if a larger nested one may restart from it.
    ceiling = ends[0].value + _WITHIN_REACH * any(map(_nested_spaces, _nested_spaces(objective.space)))

    @cache
    def best_of(space: ARFIMASpace) -> Minimum:
        own = objective.within(space)
        return improve(own, search(own, ceiling))[0]

    def improve(own: Objective, found: list[Minimum]) -> list[Minimum]:
        space = own.space
        for inner in _nested_spaces(space):
            rival = best_of(inner)
            if rival.value < found[0].value - _TIE:
                better = climb(own, _embed(rival.x, inner, space)[None], refine=False)
                # It goes first even with a handicap, which the nested model has then overcome.
                found = better + found
        return found

    return improve(objective, ends)


def _nested_spaces(space: ARFIMASpace) -> list[ARFIMASpace]:
    """Those with one coefficient fewer, which answer in turn for the smaller ones."""
    if space.p + space.q < 3 and space.q < 2:
        return []  # the grid of starts spans the nested models, and a second search would double the time
    p, q = min(space.p, _HIGHEST_ORDER), min(space.q, _HIGHEST_ORDER)
    orders = [(p - 1, q), (p, q - 1)] if (p, q) == (space.p, space.q) else [(p, q)]
    return [replace(space, p=p, q=q) for p, q in orders if min(p, q) >= 0]


def _embed(x: Array, inner: ARFIMASpace, outer: ARFIMASpace) -> Array:
    """The same model as a point of the larger space."""
    point = np.zeros(outer.size)
    point[: inner.n_d + inner.p] = x[: inner.n_d + inner.p]
    point[outer.n_d + outer.p :][: inner.q] = x[inner.n_d + inner.p :]
    return point
