"""Minimise a negative log-likelihood in a box, from a good start and a good guess at its Hessian.

SciPy's bounded methods accept no starting Hessian. With the Whittle information as that guess, a long
series needs one or two steps.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._typing import Array

_MAX_ITERATIONS = 200
_TOLERANCE = 1e-5  # of the log-likelihood
_DIFFERENCE_STEP = 3e-4  # in standard errors


class Minimum(NamedTuple):
    x: Array
    value: float
    converged: bool


def quasi_newton(
    objective: Callable[[Array], float],
    x: Array,
    hessian: Array,
    bounds: tuple[Array, Array],
    *,
    gradient: Callable[[Array], Array] | None = None,
    to_beat: float = math.inf,
    trust_hessian: bool = False,
) -> Minimum:
    """Damped BFGS. Coordinates should be scaled so that a step of 1 is large.

    The search gives up once it cannot hope to get below `to_beat`. With `trust_hessian` it stops after
    a small step that gained what the Hessian promised, and spares the gradient that would confirm it.
    """
    value, move, old_slope = objective(x), None, np.zeros_like(x)
    if not len(x) or not math.isfinite(value):
        return Minimum(x, value, math.isfinite(value))
    for iteration in range(_MAX_ITERATIONS):
        slope = gradient(x) if gradient else _forward_gradient(objective, x, value, hessian.diagonal())
        if not np.isfinite(slope).all():
            break
        if move is not None:
            hessian = _bfgs_update(hessian, move, slope - old_slope)
        step = _newton_step(x, slope, hessian, bounds)
        promised = -0.5 * float(slope @ step)
        if iteration > 1 and value - 10 * promised > to_beat + 0.5:
            break
        reached, lower = _backtrack(
            objective, x, value, slope, step, bounds, tries=1 if promised < _TOLERANCE else 15
        )
        as_promised = trust_hessian and promised < 0.05 and abs(value - lower - promised) < 0.03 * promised
        if promised < _TOLERANCE or as_promised or lower == value:
            return Minimum(reached, lower, promised < 0.05)
        x, value, move, old_slope = reached, lower, reached - x, slope
    return Minimum(x, value, False)


def _forward_gradient(objective: Callable[[Array], float], x: Array, value: float, curvature: Array) -> Array:
    """One-sided differences, less the bias that the known curvature explains."""
    steps = _DIFFERENCE_STEP / np.sqrt(np.maximum(curvature, 1.0))
    rises = np.array([objective(x + move) for move in np.diag(steps)]) - value
    return rises / steps - 0.5 * steps * curvature


def _newton_step(x: Array, slope: Array, hessian: Array, bounds: tuple[Array, Array]) -> Array:
    """The step in the coordinates that no bound holds back."""
    at_low, at_high = x <= bounds[0], x >= bounds[1]
    if not (at_low | at_high).any():
        return -np.linalg.solve(hessian, slope)
    free = ~(at_low & (slope > 0) | at_high & (slope < 0))
    while True:
        step = np.zeros(len(x))
        step[free] = -np.linalg.solve(hessian[np.ix_(free, free)], slope[free])
        blocked = at_low & (step < 0) | at_high & (step > 0)
        if not blocked.any():
            return step
        free &= ~blocked


def _backtrack(
    objective: Callable[[Array], float],
    x: Array,
    value: float,
    slope: Array,
    step: Array,
    bounds: tuple[Array, Array],
    tries: int,
) -> tuple[Array, float]:
    step = step / max(1.0, np.abs(step).max())
    for _ in range(tries):
        trial = np.minimum(np.maximum(x + step, bounds[0]), bounds[1])
        found, linear = objective(trial), float(slope @ (trial - x))
        if found < value + 1e-4 * min(linear, 0.0):
            return trial, found
        # The minimum of the parabola through both values, kept within sensible limits.
        bend = found - value - linear
        step = step * (min(max(-0.5 * linear / bend, 0.1), 0.5) if linear < 0 < bend else 0.3)
    return x, value


def _bfgs_update(hessian: Array, move: Array, change: Array) -> Array:
    """Powell's damping keeps the matrix positive definite where the objective is not convex."""
    pushed = hessian @ move
    expected, found = move @ pushed, move @ change
    if found < 0.2 * expected:
        share = 0.8 * expected / (expected - found)
        change, found = share * change + (1 - share) * pushed, 0.2 * expected
    updated = hessian - pushed[:, None] * (pushed / expected) + change[:, None] * (change / found)
    return updated + np.diag(1e-10 * updated.diagonal())
