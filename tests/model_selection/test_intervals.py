"""Intervals carried back through the steps of a Pipeline."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.stats import lognorm, norm
from sklearn.compose import TransformedTargetRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, PowerTransformer, StandardScaler

import sklm
from sklm import ARFIMAForecaster, EstimationWarning, FractionalDifferencer
from sklm.model_selection import forecast_interval, forecast_quantiles, make_forecast_pipeline
from sklm.processes import ARFIMA
from tests import dense

N, STEPS = 120, 8
Y = pd.Series(10 + ARFIMA(0.3, [0.4]).sample(N, random_state=0), pd.date_range("2020", periods=N), name="y")
LIMITS = ["lower", "upper"]


def log():
    return FunctionTransformer(np.log, np.exp)


def dense_forecast(differencer, model, series, stretch=1.0):
    """The mean and covariance of the next values, by conditioning one large normal vector."""
    covariance = toeplitz(model.process_.acovf(N + STEPS - 1)) * stretch**2
    matrix = dense.fractional_matrix(differencer.d_[0], N + STEPS, differencer.window)
    inverse, centre = np.linalg.inv(matrix), differencer.center_[0]
    covariance = inverse @ covariance @ inverse.T
    weights = np.linalg.solve(covariance[:N, :N], covariance[:N, N:]).T
    return covariance[N:, N:] - weights @ covariance[:N, N:], weights, inverse, centre


@given(d=st.floats(0, 1.2), window=st.sampled_from([None, 5]), is_scaled=st.booleans())
def test_a_differencer_is_undone_exactly(d, window, is_scaled):
    scalers = [StandardScaler()] * is_scaled
    pipeline = make_forecast_pipeline(
        FractionalDifferencer(min(d, 1) if window else d, window=window), *scalers, ARFIMAForecaster(d=0.1)
    ).fit(Y)
    stretch, offset = (pipeline[1].scale_[0], pipeline[1].mean_[0]) if is_scaled else (1.0, 0.0)
    covariance, weights, inverse, centre = dense_forecast(pipeline[0], pipeline[-1], Y, stretch)
    mean = centre + inverse.sum(axis=1) * (offset + stretch * pipeline[-1].intercept_)
    wanted, se = mean[N:] + weights @ (Y - mean[:N]), np.sqrt(covariance.diagonal())
    table = pipeline.forecast_interval(STEPS, level=0.8, method="gaussian")
    assert_allclose(table[["mean", "se"]], np.transpose([wanted, se]), rtol=1e-7)
    # A limit may pass through zero, where a relative error means nothing; its distance from the mean cannot.
    reach = table[["lower", "upper"]].sub(table["mean"], axis=0)
    assert_allclose(reach, np.transpose(norm.interval(0.8, 0, se)), rtol=1e-7)
    assert table.index[0] == pd.Timestamp("2020-04-30")


def test_the_default_counts_the_error_in_a_drift():
    walk = Y.cumsum()
    pipeline = make_pipeline(FractionalDifferencer(1), ARFIMAForecaster(d=0)).fit(walk)
    known, counted = (forecast_interval(pipeline, 30, method=name)["se"] for name in ("gaussian", "auto"))
    lead = np.arange(1, 31)
    assert_allclose(counted / counted.iloc[0], np.sqrt((lead + lead**2 / N) / (1 + 1 / N)))
    assert_allclose(known / known.iloc[0], np.sqrt(lead))


@pytest.mark.parametrize("method", ["auto", "gaussian", "bootstrap", "conformal"])
def test_every_method_passes_a_logarithm_and_a_differencer(method):
    inner = make_pipeline(FractionalDifferencer(0.6), ARFIMAForecaster(d=0))
    options = {"level": [0.5, 0.8], "method": method}
    logged = forecast_interval(inner.fit(np.log(Y)), STEPS, **options)
    first = inner[-1].forecast_interval(1, **options).to_numpy()[0]
    if method != "bootstrap":  # which draws other shocks for one step than for several
        assert_allclose(np.diff(logged.iloc[0, 2:]), np.diff(first[2:]))
    assert logged["se"].iloc[-1] > 1.2 * logged["se"].iloc[0]
    table = forecast_interval(make_pipeline(log(), *inner).fit(Y), STEPS, **options)
    assert_allclose(table.drop(columns="se"), np.exp(logged.drop(columns="se")))
    assert_allclose(table["se"], lognorm(logged["se"], scale=table["mean"]).std())


def test_a_decreasing_step_swaps_the_limits():
    flip = FunctionTransformer(np.reciprocal, np.reciprocal)
    table = forecast_quantiles(make_pipeline(flip, ARFIMAForecaster()).fit(Y), 3, [0.1, 0.7])
    assert_allclose(table, 1 / ARFIMAForecaster().fit(1 / Y).forecast_quantiles(3, [0.9, 0.3]))


def test_a_limit_beyond_the_range_of_a_step_is_cut():
    y = (Y - 9) ** 2
    pipeline = make_pipeline(FunctionTransformer(np.sqrt, np.square), ARFIMAForecaster()).fit(y)
    with pytest.warns(EstimationWarning, match="outside the range that FunctionTransformer"):
        table = forecast_interval(pipeline, 3, level=0.999)
    assert table["lower"].between(0, 1e-3).all()


def test_a_curved_step_after_a_differencer_is_simulated():
    pipeline = make_forecast_pipeline(FractionalDifferencer(0.7), PowerTransformer(), ARFIMAForecaster(d=0))
    differencer, power, model = pipeline.fit(Y)
    shocks = np.random.default_rng(1).normal(model.intercept_, np.sqrt(model.sigma2_), (200_000, 1))
    z = power.inverse_transform(pd.DataFrame(shocks, columns=["y"])).reshape(-1, 4)
    inverse = np.linalg.inv(dense.fractional_matrix(0.7, N + 4))[N:]
    paths = differencer.center_[0] + inverse[:, :N] @ differencer.transform(Y) + z @ inverse[:, N:].T
    table = pipeline.forecast_interval(4, level=0.8, method="gaussian")
    # Four standard errors of the two simulations together.
    assert_allclose(table[LIMITS].T, np.quantile(paths, [0.1, 0.9], axis=0), atol=0.075 * paths.std())
    pd.testing.assert_frame_equal(table, pipeline.forecast_interval(4, level=0.8, method="gaussian"))
    with pytest.raises(ValueError, match="before the differencer"):
        pipeline.forecast_interval(4, method="conformal")


def test_searches_and_frozen_models_are_looked_through():
    pipeline = make_pipeline(FractionalDifferencer(), ARFIMAForecaster(d=0))
    grid, scoring = {"fractionaldifferencer__d": [0.5, 0.7]}, sklm.forecast_scorer()
    search = GridSearchCV(pipeline, grid, scoring=scoring, cv=TimeSeriesSplit(2)).fit(Y[:100])
    wanted = forecast_interval(pipeline.set_params(**search.best_params_).fit(Y[:100]), 3)
    for model in (search, FrozenEstimator(search), FrozenEstimator(pipeline)):
        pd.testing.assert_frame_equal(forecast_interval(model, 3), wanted)
        assert scoring(model, Y[100:]) == scoring(pipeline, Y[100:])


def test_a_transformed_target_with_regressors():
    X = pd.DataFrame({"x": np.random.default_rng(0).normal(size=N)}, Y.index)
    model = TransformedTargetRegressor(ARFIMAForecaster(), func=np.log, inverse_func=np.exp)
    model, plain = model.fit(X[:100], Y[:100]), ARFIMAForecaster().fit(X[:100], np.log(Y[:100]))
    wanted = np.exp(plain.forecast_interval(20, X[100:])[["mean", *LIMITS]])
    pd.testing.assert_frame_equal(forecast_interval(model, 20, X[100:])[["mean", *LIMITS]], wanted)
    rolling = np.exp(plain.predict_rolling(np.log(Y[100:]), X[100:], horizon=2))
    found = sklm.forecast_scorer("mae", horizon=2)(model, X[100:], Y[100:])
    assert found == pytest.approx(-(rolling - Y[100:]).abs().mean())


def test_a_model_that_was_updated_without_its_differencer_is_refused():
    pipeline = make_pipeline(FractionalDifferencer(0.6), ARFIMAForecaster(d=0)).fit(Y[:100])
    pipeline[-1].update(pipeline[0].transform(Y[100:]))
    with pytest.raises(ValueError, match=r"seen 120 values.* only 100.*update on the differencer"):
        forecast_interval(pipeline, 1)
    pipeline[0].update(Y[100:])
    whole = make_forecast_pipeline(FractionalDifferencer(0.6), ARFIMAForecaster(d=0)).fit(Y[:100])
    pd.testing.assert_frame_equal(forecast_interval(pipeline, 3), whole.update(Y[100:]).forecast_interval(3))


def test_dates_that_a_scaler_drops_are_reported_where_they_matter():
    def steps():
        return FractionalDifferencer(0.2), StandardScaler(), ARFIMAForecaster(d=0, seasonal_period=7)

    gappy, score = Y.drop(Y.index[50:53]).to_frame(), sklm.forecast_scorer()
    with pytest.warns(EstimationWarning, match="dropped the dates.*absent rows"):
        forecast_interval(make_pipeline(*steps()).fit(gappy), 3)
    with pytest.warns(EstimationWarning, match="dropped the dates.*shifts its season"):
        score(make_pipeline(*steps()[1:]).fit(Y[:90].to_frame()), Y[93:].to_frame())
    kept = make_pipeline(*steps()).set_output(transform="pandas").fit(gappy)
    assert_allclose(
        forecast_interval(kept, 3), make_forecast_pipeline(*steps()).fit(gappy).forecast_interval(3)
    )
