"""The curvature of a likelihood, and the covariance of the estimates that follows from it."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._numerics.small import eigh
from .._typing import Array

#: A function of several points at once, one in each row.
Batched: TypeAlias = Callable[[Array], Array]

CURVATURE_STEP = 0.02  # in standard errors
_SINGULAR = 1e-12  # the least eigenvalue of an information matrix scaled to a unit diagonal


def one_by_one(function: Callable[[Array], float]) -> Batched:
    return lambda points: np.array([function(point) for point in points])


def numerical_hessian(function: Batched, x: Array, steps: Array) -> Array:
    """Second derivatives by central differences with the given steps."""
    first, second = np.triu_indices(len(x), 1)
    moves = np.diag(steps)
    moves = np.vstack([moves, moves[first] + moves[second]])
    values = function(x + np.vstack([moves, -moves, np.zeros(len(x))]))
    with np.errstate(invalid="ignore"):
        curvatures = values[:-1].reshape(2, -1).sum(axis=0) - 2 * values[-1]
        mixed = (curvatures[len(x) :] - curvatures[first] - curvatures[second]) / 2
    hessian = np.diag(curvatures[: len(x)])
    hessian[first, second] = hessian[second, first] = mixed
    return hessian / np.outer(steps, steps)


def invert_information(information: Array) -> Array | None:
    """The covariance of the estimates, or None where the information is not positive definite."""
    if not len(information):
        return information
    if not np.isfinite(information).all() or (information.diagonal() <= 0).any():
        return None
    scales = np.sqrt(information.diagonal())[:, None]
    values, vectors = eigh(information / scales / scales.T)
    if values[0] < _SINGULAR:
        return None
    root = vectors / scales / np.sqrt(values)
    return root @ root.T
