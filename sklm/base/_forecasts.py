"""What a fitted forecaster says of the steps to come."""

import pandas as pd

from .._constraints import integer
from .._limits import MAX_STEPS, check_cells
from .._model.outlook import Through
from .._numerics.random import make_generator
from .._series import Data, Placement, Result, Table
from .._series.features import read_regressors
from .._typing import Array, Seed
from .._warnings import warn
from ._fitted import Distribution, same_seeds
from ._intervals import Levels, interval_table, quantile_table
from ._results import Results, fitted_state


class Forecasts(Results):
    """Point forecasts, intervals, quantiles and paths."""

    def forecast(self, steps: int, X: Data | None = None) -> Result:
        """Forecast the values that follow the last observation.

        Parameters
        ----------
        steps : int
            The number of values to forecast.
        X : array-like of shape (steps, n_features), default=None
            Their regressors, if the model was fitted with some.

        Returns
        -------
        Series or ndarray of shape (steps,)
            A Series that continues the index, if the series was a pandas object.

        See Also
        --------
        forecast_interval : The same forecasts, with intervals.
        """
        placement, frame = self._place_future(steps, X)
        state = self._state
        found = Distribution(state, lambda model: state.history.future(model, placement, frame).prediction())
        return frame.wrap(found.point(), state.training.columns)

    def forecast_interval(
        self,
        steps: int,
        X: Data | None = None,
        level: Levels = 0.95,
        method: str = "auto",
        random_state: Seed = 0,
    ) -> pd.DataFrame:
        """Forecast, with intervals that hold each outcome with a given probability.

        Parameters
        ----------
        steps : int
            The number of values to forecast.
        X : array-like of shape (steps, n_features), default=None
            Their regressors, if the model was fitted with some. They are taken as known.
        level : float or list of float, default=0.95
            The probability, between 0 and 1, that an interval holds its outcome.
        method : {"auto", "gaussian", "bootstrap", "conformal"}, default="auto"
            What the limits assume.

            - "auto": normal shocks, and estimated parameters. It counts the error in the mean, the
              regression, the variance and the parameters of the process.
            - "gaussian": normal shocks, and parameters that are exactly right. Too narrow on a short series.
            - "bootstrap": the coming shocks are drawn from the past one-step errors, whatever their shape.
            - "conformal": the coming errors rank among those of recent forecasts of the same lead, which
              asks least of the model and most of the data.

            The last two also count the error in the parameters, and need at least ``2 / (1 - level)`` rows.
        random_state : int, Generator, RandomState or None, default=0
            Seeds "bootstrap"; the other methods draw nothing. None gives new draws in each call.

        Returns
        -------
        DataFrame of shape (steps, 2 + 2 * n_levels)
            ``mean`` is `forecast` under every method, and ``se`` is the standard error of that forecast. The
            limits are ``lower`` and ``upper``; for a list of levels, ``lower_80``, ``upper_80`` and so on.

        See Also
        --------
        forecast_quantiles : Any quantiles of the same distribution.
        sample_paths : Whole futures, for questions about several steps together.

        Examples
        --------
        >>> from sklm import ARFIMAForecaster, simulate
        >>> model = ARFIMAForecaster().fit(simulate.arfima(200, 0.3, random_state=0))
        >>> model.forecast_interval(3, level=[0.8, 0.95]).columns.tolist()
        ['mean', 'se', 'lower_80', 'upper_80', 'lower_95', 'upper_95']
        """
        found, frame = future_distribution(self, steps, X, method, random_state)
        table = interval_table(found, level, frame)
        self._warn_if_negative(table.to_numpy()[:, 2:])
        return table

    def forecast_quantiles(
        self,
        steps: int,
        quantiles: Levels,
        X: Data | None = None,
        method: str = "auto",
        random_state: Seed = 0,
    ) -> pd.DataFrame:
        """Forecast the values below which each outcome falls with given probabilities.

        Parameters
        ----------
        steps : int
            The number of values to forecast.
        quantiles : float or list of float
            The probabilities, between 0 and 1.
        X : array-like of shape (steps, n_features), default=None
            The regressors of those steps, if the model was fitted with some.
        method : {"auto", "gaussian", "bootstrap", "conformal"}, default="auto"
            As in `forecast_interval`.
        random_state : int, Generator, RandomState or None, default=0
            Seeds "bootstrap".

        Returns
        -------
        DataFrame of shape (steps, n_quantiles)
            A column for each probability, named by it.

        See Also
        --------
        forecast_interval : Pairs of quantiles around the forecast.

        Examples
        --------
        >>> from sklm import ARFIMAForecaster, simulate
        >>> model = ARFIMAForecaster().fit(simulate.arfima(200, 0.3, random_state=0))
        >>> model.forecast_quantiles(3, [0.1, 0.5, 0.9]).columns.tolist()
        [0.1, 0.5, 0.9]
        """
        found, frame = future_distribution(self, steps, X, method, random_state)
        table = quantile_table(found, quantiles, frame)
        self._warn_if_negative(table.to_numpy())
        return table

    def sample_paths(
        self, steps: int, n_paths: int = 1, X: Data | None = None, random_state: Seed = None
    ) -> Result:
        """Draw possible futures from the fitted model, given all observations.

        The shocks are normal and the parameters are taken as known, so the paths spread as the intervals
        of ``method="gaussian"`` do.

        Parameters
        ----------
        steps : int
            The length of each path.
        n_paths : int, default=1
            The number of paths.
        X : array-like of shape (steps, n_features), default=None
            The regressors of those steps, if the model was fitted with some.
        random_state : int, Generator, RandomState or None, default=None
            Seeds the draws.

        Returns
        -------
        DataFrame or ndarray of shape (steps, n_paths)
            One future in each column.

        See Also
        --------
        forecast_interval : Limits for each step on its own.
        """
        integer(1).check("n_paths", n_paths)
        placement, frame = self._place_future(steps, X)
        check_cells(steps * n_paths, f"Drawing {n_paths:,} paths of {steps:,} steps", "Ask for fewer.")
        state = self._state
        generators = map(make_generator, same_seeds(random_state, len(state.models)))
        paths = [
            state.readout.paths(model, state.history.future(model, placement, frame), int(n_paths), rng)
            for model, rng in zip(state.models, generators, strict=True)
        ]
        return frame.wrap(state.average(paths))

    def _read_regressors(self, X: Data | None, all_needed: bool = True) -> Table | None:
        if fitted_state(self).has_regressors:
            return read_regressors(self, X, all_needed)
        if X is not None:
            raise ValueError(
                "The model was fitted without regressors, so X must be None. Refit with fit(X, y)."
            )
        return None

    def _place_future(self, steps: int, X: Data | None) -> tuple[Placement, Table]:
        integer(1, MAX_STEPS).check("steps", steps)
        features = self._read_regressors(X)
        if features is not None and len(features) != steps:
            raise ValueError(f"X has {len(features)} rows, but steps is {steps}. Pass one row for each step.")
        return self._state.history.place_future(int(steps), features)

    def _warn_if_negative(self, limits: Array) -> None:
        if not hasattr(self, "boxcox") or self.boxcox is not None or limits.min() >= 0:
            return
        if not ((self._state.model.y <= 0).any() or (self._state.history.y <= 0).any()):
            warn(
                f"Every observation is positive, but a lower limit is negative ({limits.min():.4g}). For "
                "positive limits, refit with boxcox='auto', or with boxcox=0 for the logarithm."
            )


def future_distribution(
    model: Forecasts,
    steps: int,
    X: Data | None,
    method: str,
    random_state: Seed,
    through: Through | None = None,
) -> tuple[Distribution, Table]:
    """The distribution of the next steps, or of ``through(path)``, and a table that labels them."""
    placement, frame = model._place_future(steps, X)
    state, rows = fitted_state(model), placement.rows - placement.known[0]
    return state.predict_steps(rows, frame.values, len(state.history.y), method, random_state, through), frame
