"""The exact likelihood with the mean and the scale profiled out, and its curvature."""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from .._numerics.solver import Solver
from .._typing import Array
from .sample import Sample


def profile_loglik(solver: Solver, sample: Sample) -> float:
    """The log-likelihood at the best regression and scale; minus infinity if the covariance is singular."""
    try:
        parts = sample.decompose(solver)
    except np.linalg.LinAlgError:
        return -math.inf
    return parts.loglik(parts.best_scale)


def numerical_hessian(function: Callable[[Array], float], x: Array, steps: Array) -> Array:
    """Second derivatives by central differences with the given steps."""
    moves = np.diag(steps)
    centre = function(x)

    def curvature(move: Array) -> float:
        return function(x + move) + function(x - move) - 2 * centre

    hessian = np.diag([curvature(move) for move in moves])
    for i, j in combinations(range(len(x)), 2):
        hessian[i, j] = hessian[j, i] = (curvature(moves[i] + moves[j]) - hessian[i, i] - hessian[j, j]) / 2
    return hessian / np.outer(steps, steps)


def invert_information(information: Array) -> Array | None:
    """The covariance of the estimates, or None where the information is not positive definite."""
    if not np.isfinite(information).all() or (information.diagonal() <= 0).any():
        return None
    scales = np.outer(*[np.sqrt(information.diagonal())] * 2)
    if np.linalg.eigvalsh(information / scales).min(initial=1) < 1e-12:
        return None
    return np.linalg.inv(information / scales) / scales
