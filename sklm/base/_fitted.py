"""All that a forecaster has learned and seen. Other packages read a forecaster through this."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache
from itertools import repeat
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._constraints import one_of
from .._model import Model, Prediction, Readout
from .._model.laws import METHODS, Law
from .._model.outlook import Outlook, Through
from .._numerics.prediction.missing import observed_span
from .._numerics.random import make_generator
from .._series import Data, Result, Table, read_series
from .._storage import stored
from .._typing import Array, Indices, Seed
from ._history import History

METHOD = one_of(*METHODS)


@stored
@dataclass(frozen=True)
class Fitted:
    """The models, best first, whose predictions are averaged with the given weights; usually there is one."""

    models: tuple[Model, ...]
    weights: tuple[float, ...]
    readout: Readout
    history: History
    training: Table  # the labels and names of the training rows, without their values
    training_steps: Indices | None  # their time steps, if some steps had no row

    @property
    def model(self) -> Model:
        return self.models[0]

    @property
    def has_regressors(self) -> bool:
        return len(self.model.regressors) > 0

    def average(self, values: list[Array]) -> Array:
        """The weighted mean of one result for each model."""
        return values[0] if len(values) == 1 else np.tensordot(self.weights, values, axes=1)

    def predict_steps(
        self,
        steps: Indices,
        regressors: Array,
        n_known: int,
        method: str = "gaussian",
        random_state: Seed = 0,
        through: Through | None = None,
    ) -> "Distribution":
        """Predict increasing time steps, each from the observations before it among the first `n_known`.

        `method` is meant for the steps after the last of those observations: earlier ones have the fitted
        model's variances.
        With `through`, for later steps alone, the distribution is that of ``through(path)``.
        """
        self.check_method(method)
        seeds = same_seeds(random_state, len(self.models))
        stop = observed_span(self.history.y[:n_known]).stop
        count = len(steps) if np.isnan(self.history.y[:n_known]).all() else int(np.searchsorted(steps, stop))
        if count == len(steps):
            return Distribution(
                self, lambda model: self.history.predict_steps(model, steps, regressors, n_known)
            )

        def member(model: Model) -> tuple[Prediction, Law]:
            outlook = self._outlook(model, steps[count:], regressors[:, count:], stop, through)
            later = Prediction(outlook.mean, lambda: outlook.known_variances)
            law = METHODS[method](outlook, next(seeds))
            if not count:
                return later, law
            earlier = self.history.predict_steps(model, steps[:count], regressors[:, :count], n_known)
            return _joined(earlier, later, law)

        return Distribution(self, member)

    def check_method(self, method: str) -> None:
        METHOD.check("method", method)
        if method in ("bootstrap", "conformal") and not self.readout.predicts_series:
            raise ValueError(
                f"method={method!r} needs past errors, and this model predicts a volatility that is never "
                "observed. Use method='auto'."
            )

    def _outlook(
        self, model: Model, steps: Indices, regressors: Array, stop: int, through: Through | None
    ) -> Outlook:
        """From the first `stop` rows, the last of which is observed."""
        history = self.history
        y, known_regressors = history.y[:stop], history.regressors[:, :stop]
        if not np.isnan(history.y[stop:]).all():
            history = replace(history, y=y, regressors=known_regressors, origin=stop)
        future = history.future_steps(model, steps, regressors)
        return Outlook(model, future, y, known_regressors, history.offset, steps, regressors, through)

    def rolling_paths(self, y: Data, horizon: int) -> Array:
        """For each row of a series alone, the forecasts of the `horizon` steps that end at it."""
        series = read_series(y, "y")
        placement = self.history.place_observations(series)
        paths = [self.history.rolling_paths(model, placement, series, horizon) for model in self.models]
        return np.asarray(series.wrap(self.average(paths)))

    def by_training_row(self, values: Array) -> Result:
        """Label one value for each time step as the training series was."""
        steps = self.training_steps
        return self.training.wrap(values if steps is None else values[steps], self.training.columns)


class Distribution:
    """What the models predict for some rows, in the user's terms. Their quantiles are averaged.

    `predict` gives a model's prediction, and the law of its errors unless that is the Gaussian one.
    """

    def __init__(
        self, fitted: Fitted, predict: Callable[[Model], Prediction | tuple[Prediction, Law]]
    ) -> None:
        self._fitted, self._readout = fitted, fitted.readout
        self._members = [_member(model, predict(model)) for model in fitted.models]

    def point(self) -> Array:
        """The same under every law."""
        return self._fitted.average([self._readout.point(one.model, one.plain) for one in self._members])

    def spread(self) -> Array:
        return self._fitted.average([self._readout.spread(one.model, one.widened) for one in self._members])

    def quantiles(self, probabilities: Array) -> Array:
        """A row for each probability."""
        found = [(one, one.scores(probabilities)) for one in self._members]
        return self._fitted.average([self._readout.quantiles(one.model, one.widened, z) for one, z in found])


class _Member(NamedTuple):
    model: Model
    plain: Prediction
    widened: Prediction  # with the variances of the law
    scores: Callable[[Array], Array]


def _member(model: Model, found: Prediction | tuple[Prediction, Law]) -> _Member:
    prediction, law = (found, None) if isinstance(found, Prediction) else found
    plain = Prediction(prediction.mean, cache(prediction.variances))
    law = law or Law(plain.variances)
    return _Member(model, plain, Prediction(plain.mean, cache(law.variances)), law.scores)


def _joined(earlier: Prediction, later: Prediction, law: Law) -> tuple[Prediction, Law]:
    """Rows with Gaussian errors, followed by rows whose errors have the given law."""

    def scores(probabilities: Array) -> Array:
        if (found := law.scores(probabilities)).ndim == 1:
            return found
        return np.hstack([np.repeat(ndtri(probabilities)[:, None], len(earlier.mean), axis=1), found])

    mean = np.append(earlier.mean, later.mean)
    return (
        Prediction(mean, lambda: np.append(earlier.variances(), later.variances())),
        Law(lambda: np.append(earlier.variances(), law.variances()), scores),
    )


def same_seeds(random_state: Seed, count: int) -> Iterator[Seed]:
    """One for each model, all with the same draws, so that averaged paths spread as averaged quantiles do."""
    if isinstance(random_state, int) and random_state >= 0:
        return repeat(random_state, count)
    rng = make_generator(random_state)
    return iter([rng, *(deepcopy(rng) for _ in range(count - 1))])
