"""ForecastPipeline, and what a stock Pipeline or a halving search is told."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, HalvingGridSearchCV, TimeSeriesSplit
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklm
from sklm import ARFIMAForecaster, EstimationWarning, FractionalDifferencer
from sklm.model_selection import ForecastPipeline, make_forecast_pipeline

N = 500
Y = pd.Series(20 + sklm.simulate.arfima(N, 0.3, random_state=0), pd.date_range("2020", periods=N), name="y")
X = pd.DataFrame({"x": np.random.default_rng(0).normal(size=N)}, Y.index)
STEPS = [("diff", FractionalDifferencer()), ("model", ARFIMAForecaster(1, d=0))]
GRID, CV = {"diff__d": [0, 0.3, 1]}, TimeSeriesSplit(3)


def chain():
    log = FunctionTransformer(np.log, np.exp)
    return make_forecast_pipeline(log, FractionalDifferencer(0.4), StandardScaler(), ARFIMAForecaster(1, d=0))


@pytest.mark.parametrize("y", [Y, Y.to_numpy()], ids=["dated", "array"])
def test_a_search_ranks_on_the_scale_of_the_data(y):
    stock = GridSearchCV(Pipeline(STEPS), GRID, scoring=sklm.forecast_scorer(r2_score), cv=CV).fit(y)
    search = GridSearchCV(ForecastPipeline(STEPS), GRID, cv=CV).fit(y)
    assert search.best_params_ == {"diff__d": 0.3}
    assert_allclose(search.cv_results_["mean_test_score"], stock.cv_results_["mean_test_score"])
    by_name = GridSearchCV(ForecastPipeline(STEPS), GRID, scoring="r2", cv=CV).fit(y, y)
    assert_allclose(by_name.cv_results_["mean_test_score"], stock.cv_results_["mean_test_score"])


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_predictions_equal_forecasts_after_updates(order):
    pipeline = chain().fit(Y[:490][::order])
    predicted = pipeline.predict_rolling(Y[490:][::order], horizon=2).sort_index()
    for end in range(490, 499):
        forecast = pipeline.forecast(2)
        assert forecast.iloc[1] == pytest.approx(predicted[forecast.index[1]])
        pipeline.update(Y[end : end + 1])
    pd.testing.assert_series_equal(pickle.loads(pickle.dumps(pipeline)).predict(2), pipeline.forecast(2))


def test_a_time_column_passes_stock_steps():
    frame = pl.from_pandas(Y.rename_axis("date").reset_index())
    found = chain().fit(frame[:490]).predict(frame[490:])
    assert found.to_dict() == pytest.approx(chain().fit(Y[:490]).predict(Y[490:]).to_dict())


def test_an_update_that_ends_in_a_gap_moves_the_origin():
    pipeline = chain().fit(Y[:490]).update(Y[490:493].mask([False, True, True]))
    table = pipeline.forecast_interval(2)
    assert table.index.tolist() == Y.index[493:495].tolist()
    assert table["mean"].iloc[0] == pytest.approx(pipeline.predict(Y[493:494]).item())


def test_a_refused_update_or_fit_changes_nothing():
    pipeline = chain().fit(Y[:490])
    before = pipeline.forecast(2)
    with pytest.raises(ValueError, match="changes a known value"):
        pipeline.update(Y[485:495] + 1)
    with pytest.raises(ValueError, match="'p' parameter"):
        pipeline.set_params(arfimaforecaster__p=-1).fit(3 * Y)
    pd.testing.assert_series_equal(pipeline.forecast(2), before)


def test_regressors_keep_their_dates_and_their_history():
    pipeline = make_forecast_pipeline(FractionalDifferencer(0.2), StandardScaler(), ARFIMAForecaster())
    pipeline.set_params(max_train_size=300).fit(X[:400], Y[:400]).update(Y[400:450], X[400:450])
    features = clone(pipeline[0]).fit(X[100:400]).transform(X[100:])
    plain = ARFIMAForecaster().fit(features[:300], Y[100:400]).update(Y[400:450], features[300:350])
    pd.testing.assert_series_equal(pipeline.predict(X[450:]), plain.predict(features[350:]), atol=1e-5)


@pytest.mark.parametrize("y", [Y, Y.to_numpy()], ids=["dated", "array"])
def test_a_halving_search_fits_the_latest_rows(y):
    pipeline, options = ForecastPipeline(STEPS), {"scoring": sklm.forecast_scorer("mae"), "cv": CV}
    sizes = {"resource": "max_train_size", "min_resources": 150, "max_resources": 450}
    results = HalvingGridSearchCV(pipeline, GRID, **sizes, **options).fit(y).cv_results_
    assert results["n_resources"].tolist() == [150, 150, 150, 450]
    options["cv"] = TimeSeriesSplit(3, max_train_size=150)
    wanted = GridSearchCV(Pipeline(STEPS), GRID, **options).fit(y).cv_results_
    assert_allclose(results["mean_test_score"][:3], wanted["mean_test_score"])


def test_a_halving_search_that_shuffles_an_array_is_told():
    search = HalvingGridSearchCV(ARFIMAForecaster(d=0), {"p": [0, 1]}, scoring=sklm.forecast_scorer(), cv=CV)
    with pytest.warns(EstimationWarning, match="resource='max_train_size'"):
        search.fit(Y.to_numpy())


def test_a_stock_pipeline_says_that_its_score_is_on_another_scale():
    with pytest.warns(EstimationWarning, match="after FractionalDifferencer, so it cannot rank"):
        GridSearchCV(Pipeline(STEPS), {"diff__d": [0, 0.3]}, cv=CV).fit(Y)
    # Neither a change of units nor a transformed regressor changes what R² measures.
    scaled = make_pipeline(StandardScaler(), ARFIMAForecaster()).fit(Y[:400].to_frame())
    assert scaled.score(Y[400:].to_frame()) == pytest.approx(ARFIMAForecaster().fit(Y[:400]).score(Y[400:]))
    features = make_pipeline(FractionalDifferencer(0.2), ARFIMAForecaster()).fit(X[:400], Y[:400])
    assert features.score(X[400:], Y[400:]) == r2_score(Y[400:], features.predict(X[400:]))


@pytest.mark.parametrize("wrap", [clone, make_pipeline], ids=["forecaster", "pipeline"])
def test_a_transformed_target_regressor_takes_a_dataframe(wrap):
    model = TransformedTargetRegressor(wrap(ARFIMAForecaster()), func=np.log, inverse_func=np.exp)
    wanted = np.exp(ARFIMAForecaster().fit(X[:400], np.log(Y[:400])).predict(X[420:]))
    assert_allclose(model.fit(X[:400], Y[:400]).predict(X[420:]), wanted)
    assert isinstance(model.regressor_.predict(X[420:]), pd.Series)
