"""The gradient and the curvature of an `Objective`, in the coordinates of an `OpenBox`."""

import numpy as np

from ..._typing import Array
from ..curvature import numerical_hessian
from ..optimise import Surface, difference_steps
from .objective import Objective
from .space import OpenBox

_MOST_FOR_SECOND_DIFFERENCES = 8  # parameters: the cost of those grows with their square


def surface_of(objective: Objective, box: OpenBox, curvature: Array) -> Surface:
    """`curvature` is a guess at the diagonal of the Hessian."""
    if objective.has_slopes:
        return _ExactSlopes(objective, box, curvature[:1])
    return objective.differences(box.fold, curvature)


def hessian_of(objective: Objective, box: OpenBox, point: Array, steps: Array) -> Array:
    """By central differences with the given steps."""

    def values(points: Array) -> Array:
        return objective(box.fold(points))

    if not objective.has_slopes or len(point) <= _MOST_FOR_SECOND_DIFFERENCES:
        return numerical_hessian(values, point, steps)
    n_d, hessian = objective.space.n_d, np.zeros((len(point), len(point)))
    for row, move, step in zip(hessian, np.diag(steps), steps, strict=True):
        for sign in (1, -1):
            if not np.isfinite(values(point + sign * move[None])[0]):
                return np.full(hessian.shape, np.inf)
            row[n_d:] += sign / (2 * step) * _slopes(objective, box, point + sign * move)
    if n_d:
        along_d = point + np.outer([-1, 0, 1], steps[0] * np.eye(1, len(point)))
        hessian[0, 0], hessian[1:, 0] = values(along_d) @ [1, -2, 1] / steps[0] ** 2, hessian[0, 1:]
    return (hessian + hessian.T) / 2


class _ExactSlopes:
    """A `Surface` with the exact gradient by the AR and MA parts. That by d is as in `FiniteDifferences`."""

    def __init__(self, objective: Objective, box: OpenBox, curvature_of_d: Array) -> None:
        self._objective, self._box, self._step = objective, box, difference_steps(curvature_of_d)
        self._bias = 0.5 * self._step * curvature_of_d

    def value(self, x: Array) -> float:
        self._value = float(self._objective(self._box.fold(x)[None])[0])
        return self._value

    def gradient(self, x: Array) -> Array:
        slopes = _slopes(self._objective, self._box, x)
        if not self._objective.space.n_d:
            return slopes
        moved = self._objective(self._box.fold(x + self._step * np.eye(1, len(x))))
        return np.append((moved - self._value) / self._step - self._bias, slopes)


def _slopes(objective: Objective, box: OpenBox, point: Array) -> Array:
    return objective.slopes(box.fold(point)) * box.slopes(point)[objective.space.n_d :]
