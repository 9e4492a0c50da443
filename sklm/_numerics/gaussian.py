"""The Gaussian likelihood of a regression whose errors follow a solver's process."""

import math
from typing import NamedTuple

import numpy as np

from .._typing import Array
from .solver import Solver


class Decomposition(NamedTuple):
    """The parts of the likelihood once the regression is profiled out."""

    squares: float  # generalised residual sum of squares
    logdet: float
    n_obs: int
    factor: Array  # Cholesky factor of the Gram matrix of the regressors and the series

    def loglik(self, scale: float = 1.0) -> float:
        """With the process's covariance multiplied by `scale`."""
        return -0.5 * (self.n_obs * math.log(2 * math.pi * scale) + self.logdet + self.squares / scale)

    @property
    def best_scale(self) -> float:
        return max(self.squares / self.n_obs, 1e-300)


def decompose(solver: Solver, rows: Array, n_missing: int) -> Decomposition:
    """`rows` holds the indicators of missing values, then the regressors, then the series."""
    gram, logdet = solver.gram(rows)
    # The lift keeps the factorisation going when the regressors explain the series fully.
    lift = gram[-1, -1] or 1.0
    gram[-1, -1] += lift
    factor = np.linalg.cholesky(gram)
    squares = max(factor[-1, -1] ** 2 - lift, 0.0)
    if n_missing:
        logdet += 2 * np.log(factor.diagonal()[:n_missing]).sum()
    return Decomposition(
        float(squares), float(logdet), rows.shape[1] - n_missing, factor[n_missing:, n_missing:]
    )
