"""Where the search for a form's parameters starts, and what curvature it expects there."""

import math
from collections.abc import Sequence

import numpy as np

from ..._typing import Array
from ..seasonal.space import SeasonalSpace
from .form import Form
from .surface import UNIT, FormSurface

_MOST_ORDINATES = 2_000


def first_point(form: Form, earlier: Sequence[tuple[Form, Array]]) -> Array:
    """Each factor as in the most similar of the `earlier` forms that have it; of equals, in the first."""
    point, own = _guess(form), _factors(form)
    unknown = set(own)
    for other, found in sorted(earlier, key=lambda pair: _distance(form, pair[0])):
        theirs = _factors(other)
        for factor in unknown.intersection(theirs):
            point[own[factor]] = found[theirs[factor]]
        if not (unknown := unknown.difference(theirs)):
            break
    return point


def first_hessian(space: SeasonalSpace, point: Array, surface: FormSurface) -> Array:
    """Whittle's information, that of the first cycle of each season, and the curvature of the prior."""
    n, x = surface.n, np.tanh(point)
    count = min(n // 2, _MOST_ORDINATES)
    # Steps of the golden ratio keep a subset of the frequencies from lining up with a season.
    freq = np.pi * (np.arange(1, count + 1) * (math.sqrt(5) - 1) / 2 % 1)
    slopes = space.shape(freq, n)((x * surface.radius)[None])[1][0] * ((1 - x**2) * surface.radius)[:, None]
    slopes -= slopes.mean(axis=1, keepdims=True)
    hessian = slopes @ slopes.T * (n / 2 / count) + np.eye(len(x))
    # Near a unit root, most of what is known of a season lies in peaks too narrow for Whittle's frequencies.
    for period, factor, part in zip(space.periods[1:], space.factors[1:], space.slices[1:], strict=True):
        if factor.p and factor.q:
            ar, ma = x[part]
            # The gradient of the logarithm of the factor's variance.
            by_variance = np.array([1 - ar * ma, ma**2 - 1]) * 2 * (ar - ma) / (1 - 2 * ar * ma + ma**2)
            hessian[part, part] += period / 2 * np.outer(by_variance, by_variance)
    return hessian / UNIT


def _factors(form: Form) -> dict[object, slice]:
    """The coordinates of each factor of the process, by what gives them their meaning."""
    seasons = {round(season.period): season for season in form.seasons}
    keys = [(form.trend.n_diffs, form.plain), *(seasons[period] for period in form.space.periods[1:])]
    return dict(zip(keys, form.space.slices, strict=True))


def _distance(form: Form, other: Form) -> tuple[int, bool, bool, bool]:
    """Another form of a season moves the parameters most, and another mean least."""
    seasons = sum(a != b for a, b in zip(form.seasons, other.seasons, strict=True))
    return (
        seasons,
        form.trend.n_diffs != other.trend.n_diffs,
        form.plain != other.plain,
        form.trend != other.trend,
    )


def _guess(form: Form) -> Array:
    """Moderate persistence, and seasons that change slowly."""
    is_level = not form.trend.n_diffs
    guesses = {
        "d": 0.3 * is_level,
        "ar1": 0.8 if is_level else 0.2,
        "ma1": 0.4 if form.plain.p or not is_level else -0.2,
    }
    for period, factor in zip(form.space.periods[1:], form.space.factors[1:], strict=True):
        guesses |= {f"sar1_{period}": 1.3 if factor.q else 0.2, f"sma1_{period}": 0.7}
    return np.array([guesses.get(name, 0.0) for name in form.space.names])
