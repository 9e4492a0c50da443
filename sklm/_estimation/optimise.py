"""Minimise a negative log-likelihood in a box, from a good start and a good guess at its Hessian.

SciPy's bounded methods accept no starting Hessian. With the Whittle information as that guess, a long
series needs one or two steps.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from .._numerics.small import solve
from .._typing import Array
from .curvature import Batched

_MAX_ITERATIONS = 200
_TOLERANCE = 1e-4  # of the log-likelihood; the step that promises less is still taken
_RIDGE_FACTOR = 10  # along a ridge, the gain still to come may be this many times what a step promises
_DIFFERENCE_STEP = 3e-4  # in standard errors
_SLACK = (2.0, 0.5)  # by which a search may trail its rival: in its first two steps, and later
_SMALL_GAIN = 0.05  # of the log-likelihood: a search that stalls with less to gain has converged
_ARMIJO = 1e-4  # the share of the linear gain that a step must achieve
_POWELL = 0.2  # the least share of the expected curvature that an update keeps
_LONGEST_CORRECTION = 0.25  # as a share of the step
_UNSTEADINESS = 10  # by this factor promises may shrink more slowly than they last did
# A step counts as cut back below this share. The next may be longer by one factor if so, else by the other.
_CUT, _CUT_GROWTH, _GROWTH = 0.6, 1.5, 2.5
_SHRINKING = (0.1, 0.3, 0.5)  # of a step that failed: the least, the default and the most that is kept
_MOST_TRIES = 15
_JITTER = 1e-10  # keeps an updated Hessian invertible


class Minimum(NamedTuple):
    x: Array
    value: float
    converged: bool


class Surface(Protocol):
    def value(self, x: Array) -> float: ...

    def gradient(self, x: Array) -> Array:
        """At the point of the last call of `value`."""


def difference_steps(curvature: Array) -> Array:
    return _DIFFERENCE_STEP / np.sqrt(np.maximum(curvature, 1.0))


class FiniteDifferences:
    """A `Surface` whose gradient is one-sided differences, less the bias that the known curvature explains.

    With `eager`, each value comes in one batch with its gradient, which pays on a short series. `nearby` is
    a cheaper function with the same value and gradient as `function` at the last point given to that.
    """

    def __init__(
        self, function: Batched, curvature: Array, eager: bool = False, nearby: Batched | None = None
    ) -> None:
        self._function, self._eager, self._nearby = function, eager, nearby or function
        self._steps = difference_steps(curvature)
        self._moves = np.eye(len(curvature) + 1, len(curvature), -1) * self._steps
        self._bias = 0.5 * self._steps * curvature

    def value(self, x: Array) -> float:
        self._values = self._function(x + self._moves if self._eager else x[None])
        return float(self._values[0])

    def value_alone(self, x: Array) -> float:
        """For a point whose gradient will probably not be needed."""
        self._values = self._function(x[None])
        return float(self._values[0])

    def gradient(self, x: Array) -> Array:
        moved = self._values[1:] if len(self._values) > 1 else self._nearby(x + self._moves[1:])
        return (moved - self._values[0]) / self._steps - self._bias


def quasi_newton(
    surface: Surface,
    x: Array,
    hessian: Array,
    bounds: tuple[Array, Array],
    *,
    to_beat: float | Callable[[Array], float] = math.inf,
    trust_hessian: bool = False,
    leftover: float = 1.0,
) -> Minimum:
    """Damped BFGS. Coordinates should be scaled so that a step of 1 is large.

    The search gives up once it cannot hope to get below `to_beat`, a number or a function of the point.
    `leftover` is the share of its promised gain that the first step is expected to miss; later steps measure
    it. Once too little would be left, or with `trust_hessian` after any small step, a gain as promised ends
    the search, which spares the gradient that would confirm it.
    """
    value, move, old_slope = surface.value(x), None, np.zeros_like(x)
    if not len(x) or not math.isfinite(value):
        return Minimum(x, value, math.isfinite(value))
    radius, last_promise, value_alone = 1.0, math.nan, getattr(surface, "value_alone", surface.value)
    for iteration in range(_MAX_ITERATIONS):
        slope = surface.gradient(x)
        if not np.isfinite(slope).all():
            break
        if move is not None:
            hessian = _bfgs_update(hessian, move, slope - old_slope)
        step = _newton_step(x, slope, hessian, bounds)
        promised = -float((slope + hessian @ step / 2) @ step)
        hope = (1 if iteration else 2) * _RIDGE_FACTOR * promised
        limit = to_beat(x) if callable(to_beat) else to_beat
        if value - hope > limit + min(_SLACK[iteration > 1], _SLACK[1] + hope):
            break
        longest = np.abs(step).max()
        step = step * min(1.0, radius / (longest or 1.0))
        # While promises shrink by a steady factor, this tells that the next would be below the tolerance.
        leftover = _UNSTEADINESS * promised / last_promise if iteration else leftover
        is_closing = promised < _SMALL_GAIN and (trust_hessian or leftover * promised < _TOLERANCE)
        tries, last_promise = (1 if promised < _TOLERANCE else _MOST_TRIES), promised
        evaluate = value_alone if is_closing or promised < _TOLERANCE else surface.value
        reached, lower = _backtrack(evaluate, x, value, slope, step, bounds, tries)
        # A step that had to be cut back shows how far the Hessian can be believed.
        taken = np.abs(reached - x).max()
        radius = (
            _CUT_GROWTH * taken
            if taken < _CUT * min(longest, radius)
            else min(max(radius, _GROWTH * taken), 1.0)
        )
        if is_closing and (value - lower - promised) ** 2 < _TOLERANCE * promised and lower < value:
            return _vertex(x, reached, value, lower, slope, bounds)
        if promised < _TOLERANCE or lower == value:
            return Minimum(reached, lower, promised < _SMALL_GAIN)
        x, value, move, old_slope = reached, lower, reached - x, slope
    return Minimum(x, value, False)


def _vertex(
    x: Array, reached: Array, value: float, lower: float, slope: Array, bounds: tuple[Array, Array]
) -> Minimum:
    """The lowest point of the parabola along the last step, if it lies close to where that ended."""
    linear = float(slope @ (reached - x))
    bend = lower - value - linear
    if abs(linear + 2 * bend) < 2 * bend * _LONGEST_CORRECTION:
        vertex = x - (reached - x) * (linear / (2 * bend))
        if ((bounds[0] <= vertex) & (vertex <= bounds[1])).all():
            return Minimum(vertex, value - linear**2 / (4 * bend), True)
    return Minimum(reached, lower, True)


def _newton_step(x: Array, slope: Array, hessian: Array, bounds: tuple[Array, Array]) -> Array:
    """Toward the lowest point of the quadratic. A coordinate that meets a bound stays; the others go on."""
    low, high, target = bounds[0] - x, bounds[1] - x, -solve(hessian, slope)
    if ((low < target) & (target < high)).all():
        return target
    step, free = np.zeros(len(x)), ~((low >= 0) & (slope > 0) | (high <= 0) & (slope < 0))
    while True:
        move = np.zeros(len(x))
        move[free] = -np.linalg.solve(hessian[np.ix_(free, free)], (slope + hessian @ step)[free])
        edge = np.where(move > 0, high, low)
        shares = np.divide(edge - step, move, out=np.full(len(x), np.inf), where=move != 0)
        if shares[first := shares.argmin()] >= 1:
            return step + move
        step += shares[first] * move
        # A little past the bound, so that rounding cannot leave the point just short of it.
        step[first], free[first] = edge[first] * (1 + _JITTER), False


def _backtrack(
    evaluate: Callable[[Array], float],
    x: Array,
    value: float,
    slope: Array,
    step: Array,
    bounds: tuple[Array, Array],
    tries: int,
) -> tuple[Array, float]:
    least, default, most = _SHRINKING
    for _ in range(tries):
        trial = np.minimum(np.maximum(x + step, bounds[0]), bounds[1])
        found, linear = evaluate(trial), float(slope @ (trial - x))
        if found < value + _ARMIJO * min(linear, 0.0):
            return trial, found
        # The minimum of the parabola through both values, kept within sensible limits.
        bend = found - value - linear
        step = step * (min(max(-0.5 * linear / bend, least), most) if linear < 0 < bend else default)
    return x, value


def _bfgs_update(hessian: Array, move: Array, change: Array) -> Array:
    """Powell's damping keeps the matrix positive definite where the objective is not convex."""
    pushed = hessian @ move
    expected, found = move @ pushed, move @ change
    if found < _POWELL * expected:
        share = (1 - _POWELL) * expected / (expected - found)
        change, found = share * change + (1 - share) * pushed, _POWELL * expected
    updated = hessian - pushed[:, None] * (pushed / expected) + change[:, None] * (change / found)
    return updated + np.diag(_JITTER * updated.diagonal())
