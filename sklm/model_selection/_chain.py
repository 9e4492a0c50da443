"""A fitted search or Pipeline seen as transformers before a model, on the scale of the user's data."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from .._estimator import Estimator
from .._model import Model
from .._series import Data, Result, Table, read_series
from .._typing import Array, Seed
from .._warnings import warn
from ..base._fitted import Fitted
from ..base._forecaster import BaseForecaster
from ..base._intervals import Levels, interval_table, quantile_table
from ..base._results import fitted_state
from ..preprocessing import FractionalDifferencer
from ..preprocessing._inverse import DifferenceInverse
from ._future import FutureInverse, Inverse, has_plain_scale
from ._pointwise import PointwiseInverse
from ._steps import labelled_like, take_apart, transform_series

_LOST_DATES = (
    "A transformer dropped the dates before they reached the model, so it cannot allow for {}. Call "
    "set_output(transform='pandas') on the Pipeline before fitting it, or use sklm.ForecastPipeline."
)


class Chain:
    """The transformers of the regressors, those of the series, and the estimator at the end."""

    def __init__(self, model: BaseEstimator) -> None:
        on_input, on_target, self.final = take_apart(model)
        check_is_fitted(self.final)
        is_alone = self.models_series_alone
        self.feature_steps = [] if is_alone else on_input
        self.series_steps = on_input + on_target if is_alone else on_target
        if self._has_no_labels and any(map(_knows_of_absent_rows, self.series_steps)):
            warn(_LOST_DATES.format("the absent rows of the series"))

    @property
    def is_forecaster(self) -> bool:
        return isinstance(self.final, BaseForecaster)

    @property
    def models_series_alone(self) -> bool:
        """Whether a Pipeline's transformers act on the series itself, rather than on regressors."""
        return self.is_forecaster and not self.state.has_regressors

    @property
    def _has_no_labels(self) -> bool:
        """Whether a stock transformer may have dropped them on their way to the forecaster."""
        if not self.is_forecaster or all(isinstance(step, Estimator) for step in self.series_steps):
            return False
        return self.state.history.timeline.labels is None

    @property
    def state(self) -> Fitted:
        if not self.is_forecaster:
            raise ValueError(
                f"{type(self.final).__name__} cannot forecast. End the Pipeline in an sklm forecaster "
                "such as ARFIMAForecaster, or call predict with the features of the coming rows."
            )
        return fitted_state(self.final)

    @property
    def inverses(self) -> list[Inverse]:
        """From the model outward. Volatility is not a value of the series, so nothing of it is undone."""
        return list(map(_inverse, reversed(self.series_steps))) if self.state.readout.predicts_series else []

    def features(self, X: Data | None) -> Result | None:
        """The regressors as the final estimator takes them."""
        if X is None or not self.feature_steps:
            return X
        return labelled_like(X, reduce(lambda rows, step: step.transform(rows), self.feature_steps, X))

    def stages(self, y: Data) -> list[Data]:
        """The series as given, and after each of its transformers."""
        if self._has_no_labels and _is_seasonal(self.state.model) and read_series(y, "y").is_dated:
            warn(_LOST_DATES.format("any gap before or among these rows, which shifts its season"))
        stages = [y]
        for step in self.series_steps:
            after = transform_series(step, stages[-1])
            # Labels that a stock step dropped in fit would now place the rows differently.
            has_labels = isinstance(step, Estimator) or self.state.history.timeline.labels is not None
            stages.append(after if has_labels else np.asarray(after))
        return stages

    def scored_values(self, y: Data) -> Array:
        """What the predictions of `y` are compared with, in the caller's order."""
        is_volatility = self.is_forecaster and not self.state.readout.predicts_series
        series = read_series(self.stages(y)[-1] if is_volatility else y, "y")
        values = np.asarray(series.wrap(series.values[0]))
        return self.state.readout.scored_values(values) if is_volatility else values

    def observed(self) -> Array:
        """Every step of the history on the user's scale, with NaN where there was no observation."""
        values = known = self.state.history.y
        for inverse in self.inverses:
            values = np.where(np.isnan(known), np.nan, inverse.training(values, np.arange(0))[0])
        return values

    def forecast(self, steps: int, X: Data | None) -> Result:
        is_foreign = not self.is_forecaster and hasattr(self.final, "forecast")
        inverses = [] if is_foreign else self.inverses
        future = self.final.forecast(steps, self.features(X))
        if not inverses:
            return future
        series = read_series(future, "y")
        values, labels = FutureInverse(self.state, inverses).path(series.values[0])
        return _relabelled(series, labels).wrap(values, series.columns)

    def forecast_interval(
        self, steps: int, level: Levels, X: Data | None = None, method: str = "auto", random_state: Seed = 0
    ) -> pd.DataFrame:
        if not (inverses := self.inverses):
            return self.final.forecast_interval(steps, self.features(X), level, method, random_state)
        inverse = FutureInverse(self.state, inverses)
        found, frame, labels = inverse.distribution(self.final, steps, self.features(X), method, random_state)
        return interval_table(found, level, _relabelled(frame, labels))

    def forecast_quantiles(
        self, steps: int, quantiles: Levels, X: Data | None, method: str, random_state: Seed
    ) -> pd.DataFrame:
        if not (inverses := self.inverses):
            return self.final.forecast_quantiles(steps, quantiles, self.features(X), method, random_state)
        inverse = FutureInverse(self.state, inverses)
        found, frame, labels = inverse.distribution(self.final, steps, self.features(X), method, random_state)
        return quantile_table(found, quantiles, _relabelled(frame, labels))

    def predict_rolling(self, y: Data, X: Data | None, horizon: int) -> Array:
        """Predict each value of `y` from the rows at least `horizon` steps before it."""
        stages, inverses = self.stages(y), self.inverses
        if horizon == 1 or all(isinstance(inverse, PointwiseInverse) for inverse in inverses):
            paths = np.asarray(self.final.predict_rolling(stages[-1], self.features(X), horizon))[:, None]
        elif self.state.has_regressors or (
            self.state.readout.bias_adjust and not has_plain_scale(self.state)
        ):
            raise ValueError(
                "After a differencer of the target, a model with regressors or bias_adjust is scored one "
                "step ahead only. Use horizon=1, sklm.backtest, or give d to ARFIMAForecaster itself."
            )
        else:
            paths = self.state.rolling_paths(stages[-1], horizon)
        return self.undo_rolling(stages, paths)

    def undo_rolling(self, stages: list[Data], paths: Array) -> Array:
        """Row i of `paths` is a forecast that ends at row i of the series. Returns its last value, undone."""
        for inverse, before, after in zip(self.inverses, stages[-2::-1], stages[::-1], strict=False):
            paths = inverse.paths(before, after, paths)
        return paths[:, -1]

    def update(self, y: Data, X: Data | None) -> None:
        """Append observations to every step that keeps a history."""
        series, features = self.stages(y), [X]
        for step in self.feature_steps:
            features.append(step.transform(features[-1]))
        # The forecaster checks the rows most strictly, so a refusal comes before anything has changed.
        self.final.update(series[-1], None if X is None else labelled_like(X, features[-1]))
        for steps, inputs in ((self.series_steps, series), (self.feature_steps, features)):
            for step, rows in zip(steps, inputs, strict=False):
                if isinstance(step, Estimator) and getattr(step, "history", False):
                    step.update(rows)

    def criterion(self, name: str) -> float:
        """AIC or BIC of the training rows, with the likelihood carried back to their own scale."""
        if not self.is_forecaster:
            raise ValueError(f"{type(self.final).__name__} has no likelihood. Use forecast_scorer for it.")
        if not (inverses := self.inverses):
            return float(getattr(self.final, f"{name}_"))
        model = self.state.model
        values, log_stretch = model.y, 0.0
        counted = np.arange(len(values))[model.span][model.sample.counted]
        for inverse in inverses:
            values, log_jacobian = inverse.training(values, counted)
            log_stretch += log_jacobian
        return model.criterion(name, sum(inverse.n_estimated for inverse in inverses)) + 2 * log_stretch


def _knows_of_absent_rows(step: BaseEstimator) -> bool:
    return bool(getattr(getattr(step, "calendar_", None), "n_missing", 0))


def _is_seasonal(model: Model) -> bool:
    has_factors = (
        getattr(model.process, "seasonal", ()) or model.differences.degree > model.differences.n_plain
    )
    return bool(model.mean.seasons or has_factors)


def _relabelled(frame: Table, labels: pd.Index | None) -> Table:
    """A differencer may know labels that a later step dropped."""
    return frame if labels is None or frame.is_dated else replace(frame, index=labels)


def _inverse(transformer: BaseEstimator) -> Inverse:
    is_differencer = isinstance(transformer, FractionalDifferencer)
    return DifferenceInverse(transformer) if is_differencer else PointwiseInverse(transformer)
