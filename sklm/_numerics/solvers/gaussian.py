"""The Gaussian likelihood of a regression whose errors follow a solver's process."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._typing import Array
from ..constants import TINY
from ..small import cholesky
from .solver import singular_error

#: A float for one model, or an array with one for each of several.
Floats: TypeAlias = Any


class Decomposition(NamedTuple):
    """The parts of the likelihood once the regression is profiled out; for one model, or an array of them."""

    squares: Floats  # generalised residual sum of squares
    logdet: Floats
    n_obs: int
    factor: Array  # Cholesky factor of the Gram matrix of the regressors and the series

    def loglik(self, scale: Floats = 1.0) -> Floats:
        """With the process's covariance multiplied by `scale`."""
        return -0.5 * (self.n_obs * np.log(2 * math.pi * scale) + self.logdet + self.squares / scale)

    @property
    def best_scale(self) -> Floats:
        return np.maximum(self.squares / self.n_obs, TINY)

    def rescaled(self, scale: float) -> "Decomposition":
        """The parts once the process's covariance is multiplied by `scale`."""
        logdet = self.logdet + self.n_obs * math.log(scale)
        return Decomposition(self.squares / scale, logdet, self.n_obs, self.factor / math.sqrt(scale))

    def restricted(self) -> "Decomposition":
        """The parts of the likelihood of what the regression leaves, which REML maximises."""
        diagonal = self.factor.diagonal(axis1=-2, axis2=-1)[..., :-1]
        logdet = self.logdet + 2 * np.log(diagonal).sum(axis=-1)
        return self._replace(logdet=logdet, n_obs=self.n_obs - diagonal.shape[-1])


def decompose(gram: Array, logdet: Floats, n: int, n_missing: int) -> Decomposition:
    """From `Solver.gram` of n steps: the indicators of missing values, the regressors, then the series."""
    # The lift keeps the factorisation going when the regressors explain the series fully.
    lift = gram[..., -1, -1] + (gram[..., -1, -1] == 0)
    gram[..., -1, -1] += lift
    try:
        factor = cholesky(gram)
    except np.linalg.LinAlgError:
        raise singular_error() from None
    squares = np.maximum(factor[..., -1, -1] ** 2 - lift, 0.0)
    if n_missing:
        logdet = logdet + 2 * np.log(factor.diagonal(axis1=-2, axis2=-1)[..., :n_missing]).sum(axis=-1)
    return Decomposition(squares, logdet, n - n_missing, factor[..., n_missing:, n_missing:])
