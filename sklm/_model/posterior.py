"""A few sets of parameters that stand for all those the training data allow.

With a flat prior on the coefficients of the mean and on the log of the variance, both integrate out
exactly, and what remains for the process is the restricted likelihood. A large sample needs no other
processes: the parameters then act linearly, through the filters of `Tangents`.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

import numpy as np
from scipy import fft
from scipy.linalg import block_diag
from scipy.special import chdtri

from .._numerics.gaps.posterior import inverse_column
from .._numerics.small import eigh
from .._numerics.solvers.gaussian import Decomposition
from .._numerics.solvers.solver import Solver
from .._typing import Array
from ..processes import Process
from .model import Model, Neighbourhood

# With more rows than this for each parameter of the process, their error adds too little to count.
_ROWS_PER_PARAMETER = 2_000
_SETTLED_MEMORY_ERROR = 0.04  # nor does a standard error of d below this
_BEYOND_PROBES = 0.05  # the restricted likelihood is probed on the edge of the 95% confidence region
# In the estimator's standard errors: how far the peak of that likelihood may lie, and how wide it may be.
_FARTHEST_PEAK, _WIDEST = 6.0, 2.0
_MOST_WEIGHT_OF_PROBES = 0.75
# A point this far below the log-likelihood that the normal approximation promises starts to lose weight.
_SHORTFALL = 3.0
# The field of a process that holds its memory, and the range to which a step along it is clipped.
_MEMORY_FIELDS = {"d": (-0.99, 0.49), "hurst": (0.01, 0.99)}
_WIDEST_MEMORY_ERROR = 0.1  # over a wider range the likelihood is far from normal
_TANGENT_STEP = 0.01  # in standard errors
# Tangents do not serve near an edge, which a standard error beyond this in unbounded coordinates shows,
_WIDEST_TANGENT = 1.0
_LONGEST_TANGENT_SHIFT = 1.5  # nor if the restricted likelihood peaks this many standard errors away
_FEWEST_FREQUENCIES = 512


class Alternative(NamedTuple):
    """A process, and the mean and variance that the training data give under it."""

    solver: Solver
    weight: float
    widening: float  # its variance of a one-step error, over the fitted model's
    shift: Array  # its coefficients of the mean, less those under the fitted process
    spread: Array  # times its transpose, the covariance of those coefficients


class Tangents(NamedTuple):
    """One standard error along an axis of the parameters turns the series y into ``y + filter(B) y``."""

    filters: Array  # a row for each axis
    shifts: Array  # how far along each the restricted likelihood peaks, in standard errors


class Doubt(NamedTuple):
    alternatives: list[Alternative]  # the fitted process, then any others nearby; the weights sum to 1
    tangents: Tangents | None  # these take the place of the others


def degrees_of_freedom(model: Model) -> int:
    """Of the estimate of the variance."""
    return max(model.sample.n_obs - len(model.sample.kept), 1)


def doubt_of(model: Model) -> Doubt:
    kept = cast(dict[str, Doubt], model.cache)
    if "doubt" not in kept:
        region = None if _is_settled(model) else _region(model)
        tangents = _tangents(model, region) if region and region is model.neighbourhood else None
        kept["doubt"] = Doubt(_alternatives(model, None if tangents else region), tangents)
    return kept["doubt"]


class _Trial(NamedTuple):
    """The restricted likelihood of one process."""

    solver: Solver
    parts: Decomposition | None  # None where the covariance is singular

    @classmethod
    def of(cls, model: Model, solver: Solver) -> "_Trial":
        try:
            parts = model.sample.decompose(solver)
        except np.linalg.LinAlgError:
            return cls(solver, None)
        return cls(solver, parts if parts.squares > 0 else None)

    @classmethod
    def at(cls, model: Model, region: Neighbourhood, point: Array) -> "_Trial":
        try:
            process = region.process(point)
        except ValueError:
            # Several roots at their limit can round to a polynomial that is not stationary.
            return cls(model.solver, None)
        return cls.of(model, process.solver())

    @property
    def height(self) -> float:
        """The logarithm of the likelihood, at the best variance."""
        if self.parts is None:
            return -math.inf
        restricted = self.parts.restricted()
        return float(restricted.loglik(restricted.best_scale))


def _alternatives(model: Model, region: Neighbourhood | None) -> list[Alternative]:
    sample, own = model.sample, model.profile.parts
    coefficients, correction = sample.regression(own)[0], sample.n_obs / degrees_of_freedom(model)
    others = []
    if region is not None:
        shock = _shock_variance(model, model.solver)
        for (solver, parts), weight in _nearby(model, region, _own(model).height):
            if parts is not None:
                # A ratio, so that a variance which the estimator found in its own way stays the standard.
                factor = correction * float(parts.best_scale / own.best_scale)
                widening = factor * _shock_variance(model, solver) / shock
                shift = sample.regression(parts)[0] - coefficients
                spread = math.sqrt(factor) * sample.regression_spread(parts)
                if 0 < widening < math.inf:  # else rounding has overwhelmed this process
                    others.append(Alternative(solver, weight, widening, shift, spread))
    rest = max(1 - sum(other.weight for other in others), 0.0)
    spread = math.sqrt(correction) * sample.regression_spread(own)
    return [Alternative(model.solver, rest, correction, np.zeros(len(coefficients)), spread), *others]


def _is_settled(model: Model) -> bool:
    """Whether the error in the process is too small to count. A semiparametric d stays in doubt longer."""
    is_long = model.sample.n_obs > _ROWS_PER_PARAMETER * len(model.params)
    return model.sample.is_explained or (is_long and not model.errors.get("d", 0.0) > _SETTLED_MEMORY_ERROR)


def _nearby(model: Model, region: Neighbourhood, own_height: float) -> list[tuple[_Trial, float]]:
    """Two processes on each axis, weighted to have the mean and spread of the restricted likelihood there.

    Any weight that they leave belongs to the fitted process.
    """

    def visit(points: Array) -> list[_Trial]:
        return [_Trial.at(model, region, point) for point in points]

    def around(peak: Array, steps: Array) -> list[tuple[_Trial, float]]:
        trials, lowest = visit(peak + np.vstack([steps, -steps])), own_height - len(steps) / 2 - _SHORTFALL
        return [(trial, math.exp(min(trial.height - lowest, 0.0)) / len(trials)) for trial in trials]

    is_centred = region is model.neighbourhood
    axes = _axes(region)
    if is_centred and region.is_posterior:
        return around(region.centre, math.sqrt(len(axes)) * axes)
    height, reach = own_height if is_centred else visit(region.centre[None])[0].height, _reach(len(axes))
    probes = visit(region.centre + reach * np.vstack([axes, -axes]))
    above, below = np.reshape([probe.height for probe in probes], (2, -1))
    # An axis that leads to a singular covariance says nothing of the curvature, and is left out.
    usable = np.isfinite(above + below + height)
    axes, above, below = axes[usable], above[usable], below[usable]
    curvatures = np.maximum((2 * height - above - below) / reach**2, _WIDEST**-2)
    shifts = np.clip((above - below) / (2 * reach * curvatures), -_FARTHEST_PEAK, _FARTHEST_PEAK)

    # Where the peak lies well between the probes, they can serve again, at half the cost.
    squares = (shifts**2 + 1 / curvatures) / reach**2
    weights = np.append(squares + shifts / reach, squares - shifts / reach) / 2
    if is_centred and usable.all() and weights.min() >= 0 and weights.sum() <= _MOST_WEIGHT_OF_PROBES:
        return list(zip(probes, weights, strict=True))
    return around(region.centre + shifts @ axes, np.sqrt(len(axes) / curvatures)[:, None] * axes)


def _tangents(model: Model, region: Neighbourhood) -> Tangents | None:
    """None unless the parameters act about linearly within their error."""
    if not model.sample.is_large_for(len(region.centre)) or region.covariance.max() > _WIDEST_TANGENT**2:
        return None
    axes = _axes(region)
    moved = cache(lambda: [region.process(point) for point in region.centre + _TANGENT_STEP * axes])
    if region.is_posterior:
        shifts = np.zeros(len(axes))
    elif region.restricted_slopes is not None:
        shifts = axes @ region.restricted_slopes
    else:
        heights = np.array([_Trial.of(model, process.solver()).height for process in moved()])
        shifts = (heights - _own(model).height) / _TANGENT_STEP + _TANGENT_STEP / 2
    if not abs(shifts).max() < _LONGEST_TANGENT_SHIFT:
        return None
    # A power of 2, so that no midpoint falls on a seasonal pole.
    count = max(1 << len(model.sample.residuals).bit_length(), _FEWEST_FREQUENCIES)
    freq = (np.arange(count) + 0.5) * (math.pi / count)
    if region.spectrum_slopes is not None:
        changes = axes @ region.spectrum_slopes(freq)
    else:
        logs = np.log([process.spectrum(freq) for process in (region.process(region.centre), *moved())])
        changes = (logs[1:] - logs[0]) / _TANGENT_STEP
    # The Fourier coefficients of a change in the log spectrum are the filter that makes that change.
    filters = fft.dct(changes) / (2 * count)
    filters[:, 0] = 0.0  # this is the variance, which is counted apart
    return Tangents(filters, shifts)


def _own(model: Model) -> _Trial:
    parts = model.profile.parts
    return _Trial(model.solver, model.sample.decompose(model.solver) if math.isnan(parts.logdet) else parts)


def _axes(region: Neighbourhood) -> Array:
    """Independent directions in rows, each one standard error long."""
    variances, directions = eigh(region.covariance)
    return (directions * np.sqrt(np.maximum(variances, 0.0))).T


def _reach(n_axes: int) -> float:
    """How many standard errors from the estimate the probes lie."""
    return math.sqrt(chdtri(n_axes, _BEYOND_PROBES))


def _region(model: Model) -> Neighbourhood | None:
    """The model's neighbourhood, with one more axis for a memory parameter that was estimated apart."""
    found = model.neighbourhood
    errors = model.errors if hasattr(model.search, "neighbourhood") else model.standard_errors
    name = next((name for name in _MEMORY_FIELDS if name in errors and hasattr(model.process, name)), None)
    if name is None or not 0 < errors[name] < math.inf:
        return found
    rest = found or Neighbourhood(np.empty(0), np.empty((0, 0)), lambda _: model.process)

    (low, high), error = _MEMORY_FIELDS[name], min(errors[name], _WIDEST_MEMORY_ERROR)

    def process(point: Array) -> Process:
        memory = float(np.clip(point[-1], low, high))
        return replace(rest.process(point[:-1]), **{name: memory})  # type: ignore[type-var]

    margin = _reach(len(rest.centre) + 1) * error
    start = np.clip(getattr(model.process, name), low + margin, high - margin)
    return Neighbourhood(np.append(rest.centre, start), block_diag(rest.covariance, error**2), process)


def _shock_variance(model: Model, solver: Solver) -> float:
    """Of the last training row, given all earlier ones."""
    return 1 / float(inverse_column(solver, len(model.sample.residuals))[0])
