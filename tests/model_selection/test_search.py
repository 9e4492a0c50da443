"""Searches, pipelines and scorers."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import Ridge
from sklearn.metrics import make_scorer, mean_absolute_error, r2_score
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import sklm
from sklm import (
    ARFIMAForecaster,
    FOUEstimator,
    FractionalDifferencer,
    GPHEstimator,
    criterion_scorer,
    forecast_scorer,
    willmott_score,
)
from sklm.processes import ARFIMA
from tests import dense
from tests.strict import only_warnings

N = 400
SERIES = 10 + ARFIMA(0.3, [0.4]).sample(N, random_state=0)
FEATURES = ARFIMA(0.35).sample(N, n_paths=2, random_state=1)
TARGET = SERIES + FEATURES @ [1.0, -2.0]
CV = TimeSeriesSplit(4)


@pytest.fixture(params=["arrays", "dates", "row numbers"])
def data(request):
    if request.param == "arrays":
        return SERIES, FEATURES, TARGET
    index = pd.date_range("2000-01-01", periods=N) if request.param == "dates" else None
    return pd.Series(SERIES, index), pd.DataFrame(FEATURES, index, ["a", "b"]), pd.Series(TARGET, index)


def chain():
    return Pipeline([("diff", FractionalDifferencer()), ("model", ARFIMAForecaster(p=1, d=0))])


SEARCHES = {
    "orders": (ARFIMAForecaster(), {"p": [0, 1, 2], "q": [0, 1]}, forecast_scorer("rmse"), [0]),
    "bandwidth": (GPHEstimator(), {"alpha": [0.5, 0.6, 0.7]}, "neg_mean_absolute_error", [0, 0]),
    "span": (FOUEstimator(), {"T": [10, 20, 50], "p": [1, 2, (2,)]}, forecast_scorer("willmott"), [0]),
    "two-step": (ARFIMAForecaster(p=1, d=GPHEstimator()), {"d__alpha": [0.5, 0.7]}, None, [0]),
    "features": (
        Pipeline([("diff", FractionalDifferencer(d=GPHEstimator())), ("model", Ridge())]),
        {"diff__d__alpha": [0.5, 0.7]},
        make_scorer(willmott_score),
        [1, 2],
    ),
    "chain": (chain(), {"diff__d": [0.2, 0.4, 1.0]}, forecast_scorer("mae"), [0]),
    "criterion": (ARFIMAForecaster(n_diffs=0), {"p": [0, 1]}, criterion_scorer("bic"), [0]),
    "regressors": (ARFIMAForecaster(), {"p": [0, 1]}, forecast_scorer(horizon=3), [1, 2]),
}


# The first folds have 80 rows, and the grids hold models too large for them.
@only_warnings(
    "The sign of d is in doubt",
    "In the fitted model an AR root lies near",
    "d = .* is at the edge",
    "Rates declared distinct coincide",
    "The rate lambda = .* sits on its lower bound",
)
@pytest.mark.parametrize("name", SEARCHES)
def test_searches_rank_candidates_alike_for_any_container_and_n_jobs(name, data):
    model, grid, scoring, arguments = SEARCHES[name]

    def scores(inputs, n_jobs):
        search = GridSearchCV(model, grid, scoring=scoring, cv=CV, n_jobs=n_jobs, error_score="raise")
        return search.fit(*(inputs[i] for i in arguments)).cv_results_["mean_test_score"]

    found = scores(data, 2)
    assert np.isfinite(found).all()
    assert len(set(found)) == len(found)
    assert_allclose(found, scores((SERIES, FEATURES, TARGET), None), rtol=1e-7)


def test_forecast_looks_through_a_search_and_its_pipeline(data):
    y = data[0]
    search = GridSearchCV(chain(), {"diff__d": [0.2, 0.4]}, scoring=forecast_scorer("mae"), cv=CV).fit(y)
    future, (differencer, model) = sklm.forecast(search, 12), search.best_estimator_
    assert_allclose(differencer.transform(future), model.forecast(12), atol=1e-10)
    if isinstance(y, pd.Series):
        assert future.index[0] == (N if y.index.dtype.kind == "i" else y.index[-1] + pd.Timedelta(days=1))


def test_regressors_may_be_scaled_in_a_pipeline(data):
    _, X, y = data
    scaled = make_pipeline(StandardScaler(), ARFIMAForecaster(p=1)).fit(X[:300], y[:300])
    plain = ARFIMAForecaster(p=1).fit(X[:300], y[:300]).forecast(100, X[300:])
    assert_allclose(scaled.predict(X[300:]), plain, atol=1e-5)
    assert_allclose(sklm.forecast(scaled, 100, X[300:]), plain, atol=1e-5)


@pytest.mark.filterwarnings("error")
def test_the_target_may_be_differenced(data):
    _, X, y = data
    model = TransformedTargetRegressor(Ridge(), transformer=FractionalDifferencer(d=0.4))
    found = model.fit(X[:300], y[:300]).predict(X[300:])
    matrix, centre = dense.fractional_matrix(0.4, N), TARGET[:300].mean()
    z = (matrix @ (TARGET - centre))[:300]
    predicted = Ridge().fit(FEATURES[:300], z).predict(FEATURES[300:])
    assert_allclose(found, centre + np.linalg.solve(matrix, np.append(z, predicted))[300:], atol=1e-9)


@pytest.mark.parametrize("horizon", [1, 4])
@pytest.mark.parametrize(("d", "window"), [(0.3, None), (1.0, None), (0.7, 12)])
@pytest.mark.parametrize("logged", [False, True])
def test_pipeline_score_equals_a_loop_over_origins(d, window, horizon, logged):
    y, forward, back = SERIES[:150], (np.log if logged else np.array), (np.exp if logged else np.array)
    steps = [FunctionTransformer(np.log, np.exp)] * logged
    pipeline = make_pipeline(*steps, FractionalDifferencer(d, window=window), ARFIMAForecaster(p=1, d=0))
    differencer, model = pipeline.fit(y[:120])[-2:]
    matrix, centre = dense.fractional_matrix(d, 150, window), differencer.center_[0]
    z, predicted = matrix @ (forward(y) - centre), []
    for end in range(121, 151):
        known = z[: end - horizon]
        path = model.process_.forecast(known, horizon, mean=model.intercept_)[0]
        predicted.append(back(centre + np.linalg.solve(matrix[:end, :end], np.append(known, path))[-1]))
    score = forecast_scorer("mae", horizon=horizon)(pipeline, y[120:])
    assert score == pytest.approx(-mean_absolute_error(y[120:], predicted), rel=1e-9)


def test_a_gap_between_folds_counts_as_unobserved_steps():
    y = pd.Series(SERIES, pd.period_range("1990-01", periods=N, freq="M"))
    cv = TimeSeriesSplit(2, gap=5, test_size=1)
    scores = cross_val_score(ARFIMAForecaster(p=1), y, scoring=forecast_scorer("mae"), cv=cv)
    assert scores[-1] == pytest.approx(
        -abs(ARFIMAForecaster(p=1).fit(y[:-6]).forecast(6).iloc[-1] - y.iloc[-1])
    )


def test_callable_metrics_get_the_sign_of_a_score():
    model, test = GPHEstimator().fit(SERIES[:300]), SERIES[300:]
    assert forecast_scorer(mean_absolute_error)(model, test) == forecast_scorer("mae")(model, test) < 0
    assert forecast_scorer(r2_score)(model, test) == pytest.approx(model.score(test))
    assert forecast_scorer("willmott_l1")(model, test) == willmott_score(test, model.predict(test), power=1)


def test_criteria_are_on_the_scale_of_the_data():
    column, model = SERIES[:, None], ARFIMAForecaster(p=1)
    scaled = make_pipeline(StandardScaler(), clone(model)).fit(column)
    assert criterion_scorer("aic")(model.fit(column), None) == -model.aic_
    assert criterion_scorer("aic")(scaled, None) == pytest.approx(-model.aic_, abs=1e-4)


def test_willmott_by_hand():
    assert willmott_score([1, 2, 3], [2, 2, 5]) == pytest.approx(1 - 5 / 17)
    assert willmott_score([1, 2, 3], [2, 2, 5], power=1) == pytest.approx(1 - 3 / 5)
    assert willmott_score([4, 4], [4, 4]) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: forecast_scorer("mape"), "metric must be"),
        (lambda: forecast_scorer(horizon=0), "horizon"),
        (lambda: criterion_scorer("hq"), "criterion"),
        (lambda: willmott_score([1, 2], [1]), "must match"),
        (lambda: willmott_score([1, np.nan], [1, 2]), "y_true has NaN at position 1"),
        (lambda: sklm.forecast(Ridge().fit(FEATURES, TARGET), 2), "Ridge cannot forecast"),
        (lambda: sklm.forecast(chain().set_params(diff__history=False).fit(SERIES), 2), "history=True"),
        (
            lambda: sklm.forecast(make_pipeline(FunctionTransformer(np.log), GPHEstimator()).fit(SERIES), 2),
            "cannot be undone",
        ),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_target_as_its_own_regressor_is_caught():
    column, pipeline = SERIES[:, None], chain().set_params(diff__d=0.3)
    with pytest.warns(sklm.EstimationWarning, match="leaks"):
        pipeline.fit(column[:300], SERIES[:300])
    with pytest.raises(ValueError, match="leaks"):
        forecast_scorer()(pipeline, column[300:], SERIES[300:])
    holed = np.where(np.arange(100) == 5, np.nan, SERIES[300:])
    with pytest.raises(ValueError, match="leaks"):
        forecast_scorer()(pipeline, holed[:, None], holed)
