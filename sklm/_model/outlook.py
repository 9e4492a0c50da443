"""One model's forecast of some rows, and the size of its errors with and without those of the parameters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import fft
from scipy.linalg import toeplitz

from .._numerics.prediction.interpolation import interpolate
from .._numerics.prediction.missing import observed_span
from .._numerics.solvers.solver import Solver
from .._typing import Array, Indices
from .model import Model
from .posterior import Tangents, doubt_of
from .prediction import Future, Prediction

#: A linear, causal map of paths on the model's scale, along the last axis.
Through: TypeAlias = Callable[[Array], Array]

_LONGEST_DIRECT = 128  # of a convolution


class _Forecast(NamedTuple):
    """Of the rows, under one process."""

    errors: Array
    unexplained: Array  # what the past does not predict of the design
    response: Array  # of all steps to the last shock
    slopes: Array  # of `errors` along each tangent


@dataclass(frozen=True)
class Outlook:
    """The `future` of the `rows` that follow `y`, whose first row lies `offset` after the first training row.

    With `through`, all that is reported is of ``through(path)`` in place of the path over `rows`.
    """

    model: Model
    future: Future
    y: Array  # on the user's scale, up to the last observation
    regressors: Array
    offset: int
    rows: Indices
    coming_regressors: Array
    through: Through | None = None

    @property
    def leads(self) -> Indices:
        """Of the rows; 0 is the step after the last observation."""
        return self.rows - len(self.y)

    @property
    def steps(self) -> int:
        return self.future.steps

    @cached_property
    def errors(self) -> Array:
        """The series on the model's scale and less its mean, from its first usable row."""
        errors = self.model.errors_of(self.y, self.regressors, self.offset)
        return errors[observed_span(errors, self.model.differences.n_plain)]

    def carry(self, paths: Array) -> Array:
        """Paths over the rows, as they are reported."""
        return paths if self.through is None else self.through(paths)

    def carry_observed(self, paths: Array) -> Array:
        """The same for paths with NaN, which a map spreads to all later rows."""
        if self.through is None:
            return paths
        return np.where(np.isnan(paths).cumsum(axis=-1), np.nan, self.through(np.nan_to_num(paths)))

    @cached_property
    def mean(self) -> Array:
        return self.carry(self._prediction.mean)

    @cached_property
    def known_variances(self) -> Array:
        """Of the errors, if the parameters are the true ones."""
        if self.through is None:
            return self._prediction.variances()
        return (self.through(self.future.factor().T) ** 2).sum(axis=0)

    @cached_property
    def variances(self) -> Array:
        """The mean squared distance from the forecast to the outcome, over all plausible models."""
        if self.model.second_choice is None:
            return self._variances_at_own_differences()
        model, weight = self.model.second_choice
        level = model.level(self.rows + self.offset, self.coming_regressors)
        future = Future(model, model.errors_of(self.y, self.regressors, self.offset), self.rows, level)
        other = replace(self, model=model, future=future)
        # Only models of volatility differ in their noise, and their readout takes out that of the first.
        distant = other.variances + (other.mean - self.mean) ** 2 + _noise(self.model) - _noise(model)
        if weight == 1:
            return distant
        return (1 - weight) * self._variances_at_own_differences() + weight * distant

    def _variances_at_own_differences(self) -> Array:
        known, (found, tangents) = self.known_variances, doubt_of(self.model)
        forecasts = [self._under(other.solver, tangents) for other in found]
        total, own = np.zeros(len(known)), forecasts[0]
        own_squares = self._squares(own.response)
        for other, under in zip(found, forecasts, strict=True):
            # The first row is how far this forecast lies from the model's; the rest come from its mean.
            distance = under.errors + other.shift @ under.unexplained - own.errors
            moves = np.vstack([distance, other.spread.T @ under.unexplained])
            shocks = known * other.widening * self._squares(under.response) / own_squares
            total += other.weight * (shocks + (self.carry(moves) ** 2).sum(axis=0))
        if tangents is None:
            return total
        filters, shifts = tangents
        changes = _filtered(filters, own.response, self.steps)
        squares = self._squares(own.response + shifts @ changes) + sum(map(self._squares, changes))
        # Each parameter that was fitted has also taken one row's worth from the estimate of the variance.
        growth = squares / own_squares * (1 + len(filters) / self.model.sample.n_obs) - 1
        moves = np.vstack([own.slopes, shifts @ own.slopes])
        return total + known * growth + (self.carry(moves) ** 2).sum(axis=0)

    @cached_property
    def _prediction(self) -> Prediction:
        return self.future.prediction()

    @cached_property
    def _past(self) -> Array:
        """The errors and the design with their gaps filled, and then a unit shock in the last row."""
        model, first = self.model, len(self.y) - len(self.errors)
        design = self._design(np.arange(first, len(self.y)), self.regressors[:, first:])
        past = np.vstack([self.errors, design, np.eye(1, len(self.errors), len(self.errors) - 1)])
        if np.isnan(self.errors).any():
            past[:-1] = interpolate(model.solver, past[:-1], model.differences)[0]
        return past

    @cached_property
    def _coming(self) -> Array:
        return self._design(self.rows, self.coming_regressors)

    def _design(self, rows: Indices, regressors: Array) -> Array:
        return self.model.mean.design(rows + self.offset - self.model.span.start, regressors)

    def _under(self, solver: Solver, tangents: Tangents | None) -> _Forecast:
        differences, leads, steps = self.model.differences, self.leads, self.steps
        changes = differences.apply(self._past)
        count, n = changes.shape
        slopes: Array = np.empty((0, steps))
        if tangents is None:
            found = solver.extend(changes, steps)
        else:
            # The filtered series acts as a regressor: the forecast moves by what its past leaves unexplained.
            filtered = _filtered(tangents.filters, changes[0], n + steps)
            found = solver.extend(np.vstack([changes, filtered[:, :n]]), steps)
            slopes = filtered[:, n:] + _filtered(tangents.filters, found[0], steps) - found[count:]
            slopes = differences.integrate(np.zeros((len(slopes), differences.degree)), slopes)
        paths = differences.integrate(self._past, found[:count])
        unexplained, response = self._coming - paths[1:-1, leads], np.append(1.0, paths[-1, :-1])
        return _Forecast(paths[0, leads], unexplained, response, slopes[:, leads])

    def _squares(self, response: Array) -> Array:
        """The summed squares of the effects of the coming shocks, if each has this response."""
        if self.through is None:
            return np.cumsum(response**2)[self.leads]
        return (self.through(np.triu(toeplitz(response))[:, self.leads]) ** 2).sum(axis=0)


def _noise(model: Model) -> float:
    return getattr(model.profile.process, "noise_variance", 0.0)


def _filtered(filters: Array, series: Array, length: int) -> Array:
    """The first values that each filter makes of a series with zeros around it."""
    if length == len(series) <= _LONGEST_DIRECT:
        return np.array([np.convolve(row[:length], series)[:length] for row in filters])
    filters = filters[:, :length]
    padded = np.zeros((len(filters) + 1, size := fft.next_fast_len(length + len(series), real=True)))
    padded[0, : len(series)], padded[1:, : filters.shape[1]] = series, filters
    spectra = fft.rfft(padded)
    return fft.irfft(spectra[1:] * spectra[0], size)[:, :length]
