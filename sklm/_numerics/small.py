"""Calls on small arrays, without the checks that would cost NumPy far more time than the arithmetic."""

import struct

import numpy as np
from scipy.linalg import lapack

from .._typing import Array


def constant_row(value: float, n: int) -> Array:
    """A read-only array of shape (1, n) that takes no memory."""
    return np.ndarray((1, n), buffer=struct.pack("d", value), strides=(0, 0))


def solve(matrix: Array, right: Array) -> Array:
    """Like `numpy.linalg.solve`."""
    if not right.size or (matrix.ndim > 2 and len(matrix) > 1):
        return np.linalg.solve(matrix, right)
    if matrix.ndim > 2:
        return solve(matrix[0], right[0])[None]
    *_, solution, failed = lapack.dgesv(matrix, right)
    if failed:
        raise np.linalg.LinAlgError("Singular matrix")
    return solution


def cholesky(matrix: Array) -> Array:
    """Like `numpy.linalg.cholesky`."""
    if matrix.ndim > 2:
        return np.array([cholesky(one) for one in matrix])
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("Matrix is not positive definite")
    return factor


def eigh(matrix: Array) -> tuple[Array, Array]:
    """Like `numpy.linalg.eigh`, for one matrix."""
    values, vectors, failed = lapack.dsyevd(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("Eigenvalues did not converge")
    return values, vectors
