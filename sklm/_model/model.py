"""A fitted model on plain arrays. Its fields are stored; the rest is computed on first use."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from .._numerics.filters.differences import NO_DIFFERENCES, Differences
from .._numerics.prediction.missing import observed_span
from .._numerics.prediction.predictor import Predictor
from .._numerics.solvers.gaussian import Decomposition
from .._numerics.solvers.solver import Solver
from .._storage import stored
from .._typing import Array, Indices
from ..processes import Process
from .mean import Mean
from .sample import Sample
from .scale import Scale


class Neighbourhood(NamedTuple):
    """The estimate of a process in unbounded coordinates, where its error is about normal."""

    centre: Array
    covariance: Array
    process: Callable[[Array], Process]  # at any such point, up to a multiple of its variance
    #: Whether the centre and the covariance are those of the restricted likelihood times a prior.
    is_posterior: bool = False
    # Gradients at the centre, for speed alone: of the log spectrum at given frequencies, a row for each
    # coordinate, and of the restricted log-likelihood.
    spectrum_slopes: Callable[[Array], Array] | None = None
    restricted_slopes: Array | None = None


class Search(Protocol):
    """Where the search for a process ended: enough to measure the estimates' precision later."""

    def standard_errors(self, sample: Sample) -> dict[str, float]: ...


@dataclass(frozen=True)
class ProcessFit:
    """What an estimator decides. The mean, and by default the variance, then follow by exact likelihood.

    Parameters
    ----------
    process : Process
        Of the series less its mean, after the `differences`.
    params : dict of str to float, default={}
        The estimated parameters of the process, by name. They appear in `params_` and count in `aic_`.
    errors : dict of str to float, default={}
        Their standard errors, where known.
    differences : Differences, default=Differences()
        The whole differences that make the series stationary; by default none.
    has_variance : bool, default=False
        Whether `process` has its variance already, and `params` include it.
    search : object, default=None
        Finds the other standard errors on first use: its ``standard_errors(sample)`` returns them by name.
    coefficients : ndarray, default=None
        Those of the mean and the regressors, if the estimator has its own; by default they are found by
        generalised least squares.

    See Also
    --------
    BaseForecaster : Its `fit_process` returns one of these.
    Sample : What `fit_process` is given.

    Examples
    --------
    >>> from sklm.base import ProcessFit
    >>> from sklm.processes import ARFIMA
    >>> ProcessFit(ARFIMA(0.3), params={"d": 0.3}, errors={"d": 0.04}).process.d
    0.3
    """

    process: Process
    params: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)
    differences: Differences = NO_DIFFERENCES
    has_variance: bool = False
    search: Search | None = None
    coefficients: Array | None = None


@dataclass(frozen=True)
class Profile:
    """The part of the fit that needs the exact covariance."""

    process: Process  # with its variance
    coefficients: Array
    coefficient_errors: Array
    parts: Decomposition  # what `Sample.regress` gives under this process
    find_loglik: Callable[[], float]

    @cached_property
    def loglik(self) -> float:
        """Found on first use: forecasts do not need its determinant, which may be slow."""
        return self.find_loglik()


@stored
@dataclass(frozen=True, kw_only=True)
class Model(ProcessFit):
    """The four parts, `scale`, `mean`, `differences` and `process`, and the training data of each step."""

    scale: Scale
    mean: Mean
    y: Array
    regressors: Array

    @cached_property
    def span(self) -> slice:
        return observed_span(self.y)

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(self.scale.forward(self.y), self.regressors, self.mean, self.differences)

    @cached_property
    def profile(self) -> Profile:
        sample, solver = self.sample, self._unit_solver
        parts = sample.regress(solver)
        factor = 1.0 if self.has_variance else float(parts.best_scale)
        coefficients, variances = sample.regression(parts)
        rescaled = parts.rescaled(factor)
        if self.coefficients is not None:
            coefficients = self.coefficients
            sample = Sample(sample.y - coefficients @ sample.design, sample.design[:0], self.differences)
            parts = sample.regress(solver)
        process = self.process if self.has_variance else self.process.rescaled(factor)
        find_loglik = partial(_loglik, sample, solver, parts, factor, self.scale, self.y[self.span])
        return Profile(process, coefficients, np.sqrt(factor * variances), rescaled, find_loglik)

    @cached_property
    def _unit_solver(self) -> Solver:
        return self.process.solver()

    @cached_property
    def solver(self) -> Solver:
        """Of the process with its variance. All predictions share it, and what it has worked out."""
        return self._unit_solver if self.has_variance else self.profile.process.solver()

    @cached_property
    def start_level(self) -> float:
        """Whole differences remove the intercept; the first observation then sets the level."""
        if not self.differences.lags:
            return 0.0
        return float(self.sample.y[0] - self.profile.coefficients @ self.sample.design[:, 0])

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """Of `params`; NaN where theory has none."""
        found = {} if self.search is None else self.search.standard_errors(self.sample)
        return dict.fromkeys(self.params, math.nan) | found | self.errors

    @cached_property
    def neighbourhood(self) -> Neighbourhood | None:
        """None unless the search has a method of this name, and the data identify the parameters."""
        find = getattr(self.search, "neighbourhood", None)
        return None if find is None else find(self.sample)

    @cached_property
    def second_choice(self) -> "tuple[Model, float] | None":
        """A model that the search rejected but the data allow, if it has one, and its weight."""
        find = getattr(self.search, "second_choice", None)
        if find is None or (found := find(self.sample)) is None:
            return None
        return replace(self, **vars(found[0])), found[1]

    @cached_property
    def cache(self) -> dict[str, float]:
        """For what others derive from this model."""
        return {}

    def criterion(self, name: str, extra_params: int = 0) -> float:
        n_params = len(self.params) + len(self.sample.kept) + (not self.has_variance) + extra_params
        return information_criterion(name, self.profile.loglik, n_params, self.sample.n_obs)

    def level(self, steps: Indices, regressors: Array) -> Array:
        """The value of the mean at the given steps, counted from the first training row."""
        return self.start_level + self.profile.coefficients @ self.mean.design(
            steps - self.span.start, regressors
        )

    def errors_of(self, y: Array, regressors: Array, offset: int = 0) -> Array:
        """A series that starts `offset` steps after the first training row, scaled and less its mean."""
        return self.scale.forward(y) - self.level(np.arange(offset, offset + len(y)), regressors)

    def training_errors(self) -> Array:
        """From the first observation to the last."""
        return self.errors_of(self.y, self.regressors)[self.span]

    def predictor(self, errors: Array) -> Predictor:
        return Predictor(self.solver, errors, self.differences)

    @cached_property
    def _in_sample(self) -> tuple[Array, Predictor]:
        errors = self.training_errors()
        return errors, self.predictor(errors)

    @cached_property
    def innovations(self) -> Array:
        """The errors of the one-step predictions of the training rows, on the model's scale."""
        errors, predictor = self._in_sample
        return self.pad(errors - predictor.ahead(0, 1))

    def innovation_variances(self) -> Array:
        return self.pad(self._in_sample[1].one_step_variances())

    def standardised_residuals(self) -> Array:
        """Of the rows that enter the likelihood; independent standard normals if the model holds."""
        return (self.innovations / np.sqrt(self.innovation_variances()))[self.span][self.sample.counted]

    def pad(self, values: Array) -> Array:
        """Values for the observed span, with NaN for the training rows before and after it."""
        return np.pad(values, (self.span.start, len(self.y) - self.span.stop), constant_values=np.nan)


def _loglik(
    sample: Sample, solver: Solver, parts: Decomposition, factor: float, scale: Scale, y: Array
) -> float:
    if math.isnan(parts.logdet):
        parts = sample.decompose(solver)
    return float(parts.loglik(factor)) + scale.log_jacobian(y[sample.counted])


def information_criterion(name: str, loglik: float, n_params: int, n_obs: int) -> float:
    if name == "bic":
        return -2 * loglik + n_params * math.log(n_obs)
    aic, spare = -2 * loglik + 2 * n_params, n_obs - n_params - 1
    if name == "aic":
        return aic
    return aic + 2 * n_params * (n_params + 1) / spare if spare > 0 else math.inf
