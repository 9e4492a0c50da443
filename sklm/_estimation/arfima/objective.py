"""What the fits of ARFIMA in the time domain minimise."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..._model import Sample
from ..._numerics.constants import TINY
from ..._numerics.filters.fractional import fractional_filter
from ..._numerics.filters.polynomials import ar_polynomial, ma_polynomial, rational_filter
from ..._numerics.solvers.arfima import ARFIMASolver
from ..._numerics.solvers.arfima_gram import ARFIMAGrams
from ..._numerics.solvers.gaussian import Decomposition, decompose
from ..._numerics.spectra.band import Band
from ..._typing import Array
from ..optimise import FiniteDifferences
from .periodograms import screening_band
from .space import ARFIMASpace

_CELLS_PER_BATCH = 130_000
_CELLS_PER_CALL = 15_000  # working through this many costs about as much as the overhead of one more batch
_MANY_COEFFICIENTS = 4  # from here on, their exact gradient is quicker than a difference for each
_LARGEST_HEAP_BLOCK = 2_000_000  # in cells


class Objective:
    """Minus the log-likelihood, exact ("mle"), restricted ("reml") or conditional ("css").

    The mean and the scale are profiled out. It counts in units of the residuals' own scale, so that its
    rounding is alike in any unit of the data. CSS leaves out its first `skip` residuals.
    """

    def __init__(self, method: str, space: ARFIMASpace, sample: Sample, skip: int = 0) -> None:
        self.method, self.space, self.sample, self._skip = method, space, sample, skip
        self.is_exact, self._unit = method != "css", sample.spread or 1.0
        self.offset = (sample.n_obs - (method == "reml") * len(sample.kept)) * math.log(self._unit)
        cells = sample.n_cells + (space.p + space.q) * len(sample.residuals)
        self._batch = 1 if sample.has_many_gaps else max(_CELLS_PER_BATCH // cells, 1)
        # Holding the mean beats the exact gradient where the mean has far more terms than the process.
        count = space.p + space.q
        is_worth_it = count >= _MANY_COEFFICIENTS and (method == "reml" or len(sample.kept) < count**2)
        self.has_slopes = self.is_exact and is_worth_it and not sample.has_many_gaps
        # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each evaluation
        # pages its arrays in anew, which doubles the time of a fit to 10,000 rows.
        np.empty(_LARGEST_HEAP_BLOCK)

    def __call__(self, points: Array) -> Array:
        """A value for each row of `points`; infinity where the covariance is singular."""
        if not self.is_exact:
            return np.array([self._conditional(point) for point in points])
        return self._in_batches(self._decompose, points)

    @cached_property
    def _screened(self) -> tuple[Band, bool]:
        return screening_band(self.sample, self.space.q, self.method == "mle")

    @property
    def band(self) -> Band:
        """The periodogram on which Whittle's objective comes nearest to this one."""
        return self._screened[0]

    @property
    def sees_mean(self) -> bool:
        """Whether `band` starts with the sample mean, whose variance only "mle" feels."""
        return self._screened[1]

    def within(self, space: ARFIMASpace) -> "Objective":
        """The same objective on another space."""
        return Objective(self.method, space, self.sample, self._skip)

    def loglik(self, x: Array) -> float:
        return -float(self(x[None])[0]) - self.offset

    def slopes(self, x: Array) -> Array:
        """The gradient by all coordinates but d, at the point last evaluated. Only if it `has_slopes`.

        NaN where the covariance is too near to singular, which ends a search as not converged.
        """
        assert self._work is not None
        sample, n_d = self.sample, self.space.n_d
        n_restricted = (self.method == "reml") * len(sample.kept)
        n_counted = len(self._rows) - len(sample.kept) - 1 + n_restricted
        try:
            by_coefficient = self._work.slopes(n_counted, sample.n_obs - n_restricted)
        except np.linalg.LinAlgError:
            return np.full(len(x) - n_d, np.nan)
        return self.space.jacobian(x)[n_d:, n_d:] @ by_coefficient

    def differences(self, fold: Callable[[Array], Array], curvature: Array) -> FiniteDifferences:
        """For `quasi_newton`, in the coordinates that `fold` maps to the space."""
        sample, size = self.sample, self.space.size
        spared = size * len(sample.kept) * len(sample.residuals)
        if self.method == "mle" and not len(sample.missing) and spared > _CELLS_PER_CALL:
            return FiniteDifferences(
                lambda z: self(fold(z)), curvature, nearby=lambda z: self._in_batches(self._held, fold(z))
            )
        return FiniteDifferences(lambda z: self(fold(z)), curvature, self.is_exact and self._batch > size)

    def _in_batches(self, decomposer: Callable[[Array], Decomposition], points: Array) -> Array:
        values = np.empty(len(points))
        for start in range(0, len(points), self._batch):
            rows = slice(start, start + self._batch)
            values[rows] = self._values(decomposer, points[rows])
        return values

    def _values(self, decomposer: Callable[[Array], Decomposition], points: Array) -> Array:
        try:
            parts = decomposer(points)
        except np.linalg.LinAlgError:
            if len(points) == 1:
                return np.array([np.inf])
            return np.hstack([self._values(decomposer, point[None]) for point in points])
        if self.method == "reml":
            parts = parts.restricted()
        values = -parts.loglik(parts.best_scale) - self.offset
        # Errors that rounding has cancelled would pass for a perfect fit.
        return values if self.sample.is_explained else np.where(parts.squares > 0, values, np.inf)

    def _decompose(self, points: Array) -> Decomposition:
        if self.sample.has_many_gaps:
            return self.sample.decompose(ARFIMASolver(*self.space.unpack(points[0]), 1.0))

        def grams(rows: Array) -> tuple[Array, Array]:
            work = ARFIMAGrams(*self.space.unpack_rows(points), rows)
            self._rows, self._work = rows, work if self.has_slopes else None
            return work.grams()

        parts = self.sample.decompose_with(grams)
        self._factor = parts.factor[0]
        return parts

    def _held(self, points: Array) -> Decomposition:
        """With the mean held at its best for the last point evaluated.

        The gradient there is the same, and takes one row in place of one for each term of the mean.
        """
        weights = np.linalg.solve(self._factor[:-1, :-1].T, self._factor[-1, :-1])
        errors = self._rows[-1] - weights @ self._rows[:-1]
        return decompose(*ARFIMAGrams(*self.space.unpack_rows(points), errors[None]).grams(), len(errors), 0)

    def _conditional(self, x: Array) -> float:
        d, ar, ma = self.space.unpack(x)
        noise = fractional_filter(self.sample.residuals / self._unit, d)
        errors = rational_filter(ar_polynomial(ar), ma_polynomial(ma), noise)[self._skip :]
        return 0.5 * len(errors) * math.log(errors @ errors / len(errors) + TINY)
