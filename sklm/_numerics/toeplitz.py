"""The covariance solver for any stationary process, given only its autocovariance."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from .._typing import Array
from .schur import run_lattice, singular_error

# The Gohberg-Semencul formula loses digits on ill-conditioned matrices; refinement wins them back.
_MAX_REFINEMENTS = 30
_GOOD_RESIDUAL = 1e-14
_WORST_BACKWARD_ERROR = 1e-13


class ToeplitzSolver:
    """Exact linear algebra with a Toeplitz covariance S in O(n log^2 n) time and O(n) memory.

    `acovf(nlags)` returns lags 0..nlags. Series have shape (k, n). Every method raises
    `numpy.linalg.LinAlgError` when S is numerically singular.
    """

    def __init__(self, acovf: Callable[[int], Array]) -> None:
        self._acovf = acovf

    def gram(self, series: Array) -> tuple[Array, float]:
        """Return ``series @ inv(S) @ series.T`` and ``log det S``."""
        innovations, variances = self.innovations(series)
        whitened = innovations / np.sqrt(variances)
        return whitened @ whitened.T, float(np.log(variances).sum())

    def innovations(self, series: Array) -> tuple[Array, Array]:
        """Return each value less its best prediction from earlier ones (k, n), and the variances (n,)."""
        lattice = run_lattice(self._acovf(series.shape[-1] - 1), series)
        return lattice.innovations, lattice.variances

    def extend(self, series: Array, steps: int) -> Array:
        """Return the best linear predictions of the next `steps` values, shape (k, steps)."""
        n = series.shape[-1]
        acovf = self._acovf(n + steps - 1)
        size = fft.next_fast_len(n + steps, real=True)
        weights = _solve(acovf[:n], series)
        return fft.irfft(fft.rfft(weights, size) * fft.rfft(acovf, size), size)[:, n : n + steps]

    def solve(self, series: Array) -> Array:
        """Return ``series @ inv(S)``."""
        return _solve(self._acovf(series.shape[-1] - 1), series)

    def inverse_diagonal(self, n: int) -> Array:
        """Return the diagonal of ``inv(S)`` for n values."""
        lattice = run_lattice(self._acovf(n - 1))
        leading, trailing = _generators(lattice.predictor)
        return np.cumsum(leading**2 - trailing**2) / lattice.variances[-1]


def toeplitz_product(acovf: Array, series: Array) -> Array:
    """Return ``series @ S``."""
    n = len(acovf)
    size = fft.next_fast_len(2 * n - 1, real=True)
    eigenvalues = 2 * fft.rfft(acovf, size).real - acovf[0]
    return fft.irfft(eigenvalues * fft.rfft(series, size), size)[:, :n]


def _generators(predictor: Array) -> Array:
    """First columns of the triangular Toeplitz A and B in ``inv(S) = (A A' - B B') / last variance``."""
    return np.array([predictor, np.concatenate([[0.0], predictor[:0:-1]])])


def _solve(acovf: Array, series: Array) -> Array:
    n = len(acovf)
    size = fft.next_fast_len(2 * n - 1, real=True)
    lattice = run_lattice(acovf)
    leading, trailing = fft.rfft(_generators(lattice.predictor), size)

    def times_inverse(values: Array) -> Array:
        spectrum = fft.rfft(values, size)
        plus, minus = (
            factor * fft.rfft(fft.irfft(factor.conj() * spectrum, size)[:, :n], size)
            for factor in (leading, trailing)
        )
        return fft.irfft(plus - minus, size)[:, :n] / lattice.variances[-1]

    solution = times_inverse(series)
    previous = np.full(len(series), np.inf)
    for _ in range(_MAX_REFINEMENTS):
        residual = series - toeplitz_product(acovf, solution)
        errors = np.abs(residual).max(axis=1)
        if ((errors <= _GOOD_RESIDUAL * np.abs(series).max(axis=1)) | (errors > previous / 2)).all():
            break
        solution += times_inverse(residual)
        previous = errors
    if (errors > _WORST_BACKWARD_ERROR * np.abs(acovf).sum() * np.abs(solution).max(axis=1)).any():
        raise singular_error()
    return solution
