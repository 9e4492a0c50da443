"""What a fitted estimator reports. Whatever needs an exact likelihood is computed on first use."""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from sklearn.utils.validation import check_is_fitted

from .._constraints import PROBABILITY
from .._estimator import Estimator, describe
from .._model import Model, Prediction, Scale
from .._model.diagnostics import ljung_box
from .._series import Calendar, Result
from .._series.features import regressor_names
from .._typing import Array
from ..processes import Process
from ._fitted import Distribution, Fitted
from ._inference import confidence_limits, modes_of
from ._summary import Summary


def fitted_state(estimator: "Results") -> Fitted:
    """All that a fitted forecaster has learned and seen, as an immutable value."""
    if not estimator.__sklearn_is_fitted__():
        check_is_fitted(estimator)
    return estimator._state


class Results(Estimator):
    """Fitted attributes, `conf_int` and `summary`, read from the `_state` that a subclass's `fit` sets."""

    d_: float
    hurst_: float
    _state: Fitted

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_state")

    @property
    def _model(self) -> Model:
        return fitted_state(self).model

    @property
    def process_(self) -> Process:
        """The fitted process of the errors, after any whole differences."""
        return self._model.profile.process

    @property
    def calendar_(self) -> Calendar:
        """How the rows seen were placed in time. It prints as, say, "daily, 52 of 900 steps missing"."""
        return fitted_state(self).history.timeline.calendar

    @property
    def n_diffs_(self) -> int:
        """The whole differences included in `d_`."""
        return self._model.differences.n_plain

    @property
    def sigma2_(self) -> float:
        """The `sigma2` of `process_`: for ARFIMA, the innovation variance."""
        return self.process_.sigma2  # type: ignore[attr-defined]

    @property
    def intercept_(self) -> float:
        """The constant, by generalised least squares; under whole differences, the starting level."""
        model = self._model
        return model.start_level + (float(model.profile.coefficients[0]) if model.mean.has_constant else 0.0)

    @property
    def coef_(self) -> Array:
        """The coefficients of the regressors, by generalised least squares; empty for a series alone."""
        return self._model.profile.coefficients[len(self._model.mean.names) :].copy()

    @property
    def loglik_(self) -> float:
        """The exact Gaussian log-likelihood at the estimates, whichever method found them."""
        return self._model.profile.loglik

    @property
    def aic_(self) -> float:
        """Akaike's criterion. It counts the terms of the mean, the variance, and d unless that was given."""
        return self._model.criterion("aic")

    @property
    def bic_(self) -> float:
        """Schwarz's criterion, with the same count of parameters as `aic_`."""
        return self._model.criterion("bic")

    @property
    def stderr_(self) -> float | None:
        """The standard error of `d_` and `hurst_`: 0 if d was given, None where theory has none."""
        errors = self._model.standard_errors
        error = errors.get("d", errors.get("hurst", 0.0))
        return None if math.isnan(error) else error

    @property
    def params_(self) -> pd.Series:
        """All estimated parameters by name."""
        return self._named(self._model.profile.coefficients, self._model.params, 1.0)

    @property
    def bse_(self) -> pd.Series:
        """The standard errors of `params_`."""
        model = self._model
        return self._named(
            model.profile.coefficient_errors, model.standard_errors, math.sqrt(2 / model.sample.n_obs)
        )

    @property
    def fitted_values_(self) -> Result:
        """The one-step predictions of the training rows; NaN where y was."""
        state = fitted_state(self)
        return state.by_training_row(Distribution(state, _one_step_ahead).point())

    @property
    def residuals_(self) -> Result:
        """The training series less `fitted_values_`."""
        state = fitted_state(self)
        if len(state.models) == 1 and type(state.model.scale) is Scale:
            return state.by_training_row(state.model.innovations.copy())
        return state.by_training_row(state.model.y - Distribution(state, _one_step_ahead).point())

    @property
    def modes_(self) -> pd.DataFrame:
        """The distinct optima that the search finds, the estimate first. Only fits of ARFIMA have it.

        Each row holds d and the AR and MA coefficients, the exact ``loglik`` there, and the ``gap`` by which
        the log-likelihood of the fit's own method is below that of the estimate. The data do not rule out a
        mode with a gap under about 2.
        """
        if (modes := modes_of(self._model)) is None:
            reason = "only a search of ARFIMA's likelihood lists its optima."
            if len(self._model.sample.missing):
                reason += (
                    " Whittle's approximation is fitted to a copy with the gaps filled, which is not kept. "
                    "ARFIMAForecaster with method='mle' or 'reml' lists the optima of a series with gaps."
                )
            raise AttributeError(f"{describe(self)} has no modes_: {reason}")
        table = pd.DataFrame([mode.params for mode in modes])
        # The constant that a scale adds to the likelihood is the same for all.
        table["loglik"] = [self.loglik_ + (mode.loglik - modes[0].loglik) for mode in modes]
        table["gap"] = [mode.gap for mode in modes]
        return table

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Compute confidence intervals for `params_`.

        Where d was estimated together with the AR and MA parts, its interval spans all values that a
        likelihood-ratio test, with the other parameters refitted, does not reject. It need not be symmetric,
        and it takes in any rival mode, and a whole difference that the fit narrowly rejected. Variances,
        scales and rates have normal intervals for their logarithm, which stay positive. All others are the
        estimate plus or minus a multiple of `bse_`.

        Parameters
        ----------
        level : float, default=0.95
            The probability that an interval holds the true value.

        Returns
        -------
        DataFrame
            The columns ``lower`` and ``upper``, and a row for each parameter.
        """
        PROBABILITY.check("level", level)
        return confidence_limits(self._model, self.params_, self.bse_, float(ndtri(0.5 + level / 2)))

    def summary(self) -> Summary:
        """Report the model, its estimates, the criteria of fit and a Ljung-Box check of the residuals.

        ``z`` is each estimate's distance from 0 in standard errors (from 1/2 for ``hurst``), and ``p-value``
        its two-sided normal probability. The intervals are those of `conf_int`; where the one for d disagrees
        with its p-value, trust the interval.

        Returns
        -------
        Summary
            Prints as text. Its ``estimates`` are a DataFrame, its ``statistics`` a Series and its ``notes``
            a dictionary.
        """
        estimates = pd.DataFrame({"estimate": self.params_, "std err": self.bse_})
        is_hurst = (estimates.index == "hurst") & ("hurst" in self._model.params)
        estimates["z"] = (estimates["estimate"] - 0.5 * is_hurst) / estimates["std err"]
        estimates["p-value"] = 2 * ndtr(-estimates["z"].abs())
        estimates[["lower 95%", "upper 95%"]] = self.conf_int().to_numpy()
        lags, statistic, pvalue = ljung_box(self._model)
        statistics = {
            "observations": self._model.sample.n_obs,
            "whole differences": self.n_diffs_,
            "log-likelihood": self.loglik_,
            "AIC": self.aic_,
            "BIC": self.bic_,
            "Ljung-Box lags": lags,
            "Ljung-Box statistic": statistic,
            "Ljung-Box p-value": pvalue,
        }
        return Summary(describe(self), estimates, pd.Series(statistics), self._notes())

    def _notes(self) -> dict[str, str]:
        """The lines that open `summary`, by their labels. A subclass adds its own."""
        return {"calendar": str(self.calendar_)}

    def _named(self, of_mean: Array, of_process: dict[str, float], variance_factor: float) -> pd.Series:
        model = self._model
        regressors = regressor_names(self) if len(model.regressors) else []
        taken = {*model.mean.names, *of_process, "sigma2"}
        names = model.mean.names + [f"x_{name}" if name in taken else name for name in regressors]
        named = {names[row]: of_mean[row] for row in model.sample.kept} | of_process
        if not model.has_variance:
            named["sigma2"] = variance_factor * self.sigma2_
        return pd.Series(named, dtype=np.float64)


def _one_step_ahead(model: Model) -> Prediction:
    return Prediction(model.scale.forward(model.y) - model.innovations, model.innovation_variances)
