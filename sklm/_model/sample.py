"""A series and the terms of its mean, prepared once for many evaluations of a likelihood."""

import math
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from .._numerics.filters.differences import NO_DIFFERENCES, Differences
from .._numerics.gaps.likelihood import Gram, Likelihood, has_many
from .._numerics.gaps.pattern import Gaps
from .._numerics.gaps.pilot import typical_fill
from .._numerics.prediction.missing import is_surely_finite, observed_span
from .._numerics.small import constant_row, solve
from .._numerics.solvers.gaussian import Decomposition
from .._numerics.solvers.solver import Solver
from .._numerics.spectra.band import Band
from .._typing import Array, Indices
from ..processes import Process
from .mean import Mean

# A row of a design depends on the earlier ones if they leave less than this share of its length.
_DEPENDENT = 1e-9
_NEGLIGIBLE_SHARE = 1e-6
_ROUNDING = 2e-14  # of residuals, relative to the size of the series
_REMOVED = 1e-12  # the share of a row that its differences keep, if they are only the rounding of its fill
_ROWS_FOR_LINEARITY = 100  # for each parameter, the variance included
_HARMLESS_GAPS = 0.002  # for each observation: so few do not bend a periodogram, however they are filled


class Sample:
    """The training series of a forecaster, prepared for many evaluations of a likelihood.

    `BaseForecaster.fit` builds it. Only the members listed here are public.

    Parameters
    ----------
    y : ndarray of shape (n_steps,)
        The series, which starts and ends with an observation. NaN marks a missing value.
    design : ndarray of shape (n_terms, n_steps)
        The terms of the mean and the regressors. One that depends on those before it is left out.
    differences : Differences, default=Differences()
        The whole differences to take first.

    Attributes
    ----------
    residuals : ndarray
        The series less the least-squares fit of its mean and regressors, oldest first. Each gap holds a
        value drawn to be as rough as the rest, so that periodograms and autocorrelations stay true.
    n_obs : int
        The number of observations, less those that only set the starting levels of the differences.

    Methods
    -------
    loglik(process)
        The exact log-likelihood under a process.

    See Also
    --------
    BaseForecaster : Passes a sample to `fit_process`.
    ProcessFit : What `fit_process` returns.

    Examples
    --------
    >>> import numpy as np
    >>> from sklm.base import Sample
    >>> from sklm.processes import ARFIMA
    >>> sample = Sample(ARFIMA(0.3).sample(500, random_state=0), np.ones((1, 500)))
    >>> sample.n_obs, sample.loglik(ARFIMA(0.3)) > sample.loglik(ARFIMA(0.0))
    (500, True)
    """

    def __init__(self, y: Array, design: Array, differences: Differences = NO_DIFFERENCES) -> None:
        self.y, self.design, self.differences = y, design, differences
        span = observed_span(y, differences.n_plain)
        y, design = y[span], design[:, span]
        n = len(y)
        self._first, self._gaps, self.missing = span.start, None, np.arange(0)
        if not is_surely_finite(y) and (is_missing := np.isnan(y)).any():
            self._gaps = Gaps(is_missing, differences)
            self.missing = self._gaps.rows
        self.n_obs = n - differences.degree - (0 if self._gaps is None else len(self._gaps.unknown))
        # A constant alone comes as a broadcast 1, and needs no general regression.
        self._is_centred = (
            design.shape == (1, n) and design.strides[1] == 0 and design[0, 0] == 1 and not differences.lags
        )
        # Any finite values will do in the gaps, for the likelihood takes them out again.
        if self._gaps is not None:
            y = self._gaps.bridge(y[None])[0]
        if self._is_centred:
            root, mean = math.sqrt(n), y.sum() / n
            self._basis, self._triangle = constant_row(1 / root, n), np.array([[root]])
            self.kept, self._projection, self._bridged = [0], np.array([mean * root]), y - mean
        else:
            self._basis, self._triangle, self.kept = _orthonormalise(self._changes_of(design))
            changes = differences.apply(y)
            self._projection = self._basis @ changes
            self._bridged = changes - np.dot(self._projection, self._basis)
        self.spread = math.sqrt(self._bridged @ self._bridged / len(self._bridged))
        self.is_explained = self.spread <= _ROUNDING * math.sqrt(y @ y / n)

    def _changes_of(self, design: Array) -> Array:
        if self._gaps is None:
            return self.differences.apply(design)
        design = self._gaps.bridge(design)
        changes = self.differences.apply(design)
        changes[np.linalg.norm(changes, axis=1) <= _REMOVED * np.linalg.norm(design, axis=1)] = 0.0
        return changes

    @cached_property
    def residuals(self) -> Array:
        """Of least squares on the differenced series. Gaps hold values typical of their surroundings."""
        gaps = self._gaps
        if gaps is None or self.is_explained or len(gaps.unknown) <= _HARMLESS_GAPS * self.n_obs:
            return self._bridged
        drawn = self.spread * typical_fill(self._bridged / self.spread, gaps)
        return drawn - np.dot(self._basis @ drawn, self._basis)

    @classmethod
    def of(
        cls, y: Array, regressors: Array, mean: Mean, differences: Differences = NO_DIFFERENCES
    ) -> "Sample":
        span = observed_span(y)
        return cls(y[span], mean.design(None, regressors[:, span]), differences)

    def differenced(self, differences: Differences) -> "Sample":
        return self if differences == self.differences else Sample(self.y, self.design, differences)

    def with_plain_differences(self, count: int) -> "Sample":
        return self.differenced(self.differences.with_plain(count))

    def loglik(self, process: Process) -> float:
        """Compute the exact log-likelihood, at the best mean and the best multiple of the variance.

        Parameters
        ----------
        process : Process
            Of the errors, after the differences.

        Returns
        -------
        float
            The log of the density of the `n_obs` observations.
        """
        parts = self.decompose(process.solver())
        return float(parts.loglik(parts.best_scale))

    @property
    def counted(self) -> Indices | slice:
        """The rows of `y` whose density is the likelihood: those observed, less those that set levels."""
        if self._gaps is None:
            return slice(self._first + self.differences.degree, None)
        return self._first + np.setdiff1d(np.flatnonzero(~self._gaps.is_missing), self._gaps.levels.anchors)

    def standardised(self) -> Array:
        """The residuals with mean 0 and variance 1."""
        if self._is_centred and self.spread and self._gaps is None:
            return self.residuals * (1 / self.spread)
        centred = self.residuals - self.residuals.mean()
        centred /= math.sqrt(centred @ centred / len(centred)) or 1.0
        return centred

    @cached_property
    def band(self) -> Band:
        """The periodogram of the residuals, in units of their spread."""
        band = Band.of(self.residuals)
        return band._replace(ordinates=band.ordinates / self.spread**2)

    @cached_property
    def band_with_mean(self) -> Band:
        """With the sample mean as half an ordinate, which brings Whittle's likelihood near the exact one."""
        n = len(self.residuals)
        first = (math.e / n, n * (self.residuals.mean() / self.spread) ** 2 / (2 * math.pi), 0.5)
        return Band(*(np.append(value, rest) for value, rest in zip(first, self.band, strict=True)))

    @property
    def has_many_gaps(self) -> bool:
        """If so, `decompose` is much quicker than `decompose_with`, which needs a row for each gap."""
        return self._gaps is not None and has_many(self._gaps)

    @property
    def has_constant_mean(self) -> bool:
        """Whether one constant is all that is estimated of the mean of the differenced series."""
        return self._is_centred or (len(self.kept) == 1 and not np.ptp(self._basis))

    def is_large_for(self, n_params: int) -> bool:
        """Whether the error in that many parameters of a process is small enough to act linearly."""
        return self.n_obs >= _ROWS_FOR_LINEARITY * (n_params + 1)

    def decompose(self, solver: Solver) -> Decomposition:
        return self._likelihood.decompose(solver)

    def regress(self, solver: Solver) -> Decomposition:
        """Like `decompose`, but the determinant may be NaN."""
        return self._likelihood.regress(solver)

    def decompose_with(self, gram: Gram) -> Decomposition:
        return self._likelihood.decompose_with(gram)

    @property
    def n_cells(self) -> int:
        """The size of what each call of `decompose_with` works through."""
        return len(self._bridged) * (len(self.missing) + len(self.kept) + 1)

    def regression(self, parts: Decomposition) -> tuple[Array, Array]:
        """GLS coefficients of all design rows, and their variances at the solver's scale."""
        spread = self.regression_spread(parts)
        coefficients = spread @ (parts.factor[-1, :-1] + self._projection @ parts.factor[:-1, :-1])
        return coefficients, (spread**2).sum(axis=1)

    def regression_spread(self, parts: Decomposition) -> Array:
        """A row for each design row; times its transpose, it is the covariance of the coefficients."""
        spread = np.zeros((len(self.design), len(self.kept)))
        if len(self.kept):
            factor = parts.factor[:-1, :-1]
            spread[self.kept] = solve(factor.T @ self._triangle, np.eye(len(factor)))
        return spread

    @cached_property
    def _likelihood(self) -> Likelihood:
        return Likelihood(np.concatenate([self._basis, self._bridged[None]]), self._gaps)


def dependence(design: Array) -> tuple[int, list[int]] | None:
    """The first row that is a combination of earlier ones, and the rows that make it up. Zero rows pass."""
    basis, triangle, kept = _orthonormalise(design)
    for row in sorted(set(range(len(design))) - set(kept)):
        if design[row].any():
            weights = solve_triangular(triangle, basis @ design[row]) * np.linalg.norm(triangle, axis=0)
            return row, [
                kept[i] for i in np.flatnonzero(abs(weights) > _NEGLIGIBLE_SHARE * abs(weights).max())
            ]
    return None


def _orthonormalise(design: Array) -> tuple[Array, Array, list[int]]:
    """Gram-Schmidt in the given order, so that of two dependent rows the later one goes."""
    basis, triangle = np.empty(design.shape), np.zeros((len(design),) * 2)
    kept: list[int] = []
    for row, rest in enumerate(design):
        size, rank = math.sqrt(rest @ rest), len(kept)
        weights = np.zeros(rank)
        for _ in range(2 if rank else 0):
            share = basis[:rank] @ rest
            rest, weights = rest - share @ basis[:rank], weights + share
        norm = math.sqrt(rest @ rest) if rank else size
        if norm > _DEPENDENT * size:
            np.divide(rest, norm, out=basis[rank])
            triangle[:rank, rank], triangle[rank, rank] = weights, norm
            kept.append(row)
    return basis[: len(kept)], triangle[: len(kept), : len(kept)], kept
