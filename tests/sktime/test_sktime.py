"""The sktime wrappers."""

import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import sktime
from numpy.testing import assert_allclose
from packaging.version import Version
from sklearn.pipeline import make_pipeline
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.compose import TransformedTargetForecaster
from sktime.forecasting.model_evaluation import evaluate
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.performance_metrics.forecasting import MeanAbsoluteError
from sktime.split import ExpandingWindowSplitter
from sktime.utils.estimator_checks import check_estimator

import sklm
from sklm import sktime as wrappers
from sklm.model_selection import backtest, forecast_interval
from sklm.plotting import ForecastDisplay
from sklm.processes import ARFIMA
from tests.strict import only_warnings

# The FOU model does not suit Y, and says so.
pytestmark = [
    pytest.mark.filterwarnings("ignore:The quadratic variations give H"),
    pytest.mark.filterwarnings("ignore:The rate lambda = .* sits on its lower bound"),
]
MONTHS = pd.period_range("2000-01", periods=205, freq="M")
Y = pd.Series(10 + ARFIMA(0.3, [-0.5]).sample(200, random_state=0), MONTHS[:200], name="flow")
X = pd.DataFrame(np.random.default_rng(0).normal(size=(205, 2)), MONTHS, ["a", "b"])
PAIRS = [
    (wrappers.ARFIMAForecaster(1), sklm.ARFIMAForecaster(1)),
    (wrappers.AutoARFIMAForecaster(1, 0), sklm.AutoARFIMAForecaster(1, 0)),
    (wrappers.FOUForecaster(T=20), sklm.FOUEstimator(T=20)),
    (wrappers.HARForecaster((1, 3)), sklm.HARForecaster((1, 3))),
]
every_pair = pytest.mark.parametrize(("wrapper", "model"), PAIRS, ids=["ARFIMA", "auto", "FOU", "HAR"])


# sktime's series are a few dozen values, some of them straight lines. It draws others without a seed, so a
# rarer warning is shown and does not fail. Of two filters that match, the upper one wins.
@only_warnings(
    "The data do not determine all FOU parameters",
    "The differenced series is fully explained",
    "The likelihood is highest at the bound H",
    "The rate lambda = .* sits on its upper bound",
    "The regressors and trend reproduce y exactly",
    "These rows lie inside the known history",
    "d = .* is on its lower bound",
)
@pytest.mark.filterwarnings("default::sklm.exceptions.EstimationWarning")
@pytest.mark.parametrize("name", wrappers.__all__)
def test_sktime_checks(name):
    # All checks take most of a minute for a class, and these two share most of their code with the others.
    is_partial = name in ("HARForecaster", "TransformedTargetForecaster")
    few = [
        "test_constructor",
        "test_clone",
        "test_set_params",
        "test_fit_idempotent",
        "test_predict_series_name_preserved",
    ]
    results = check_estimator(
        getattr(wrappers, name), tests_to_run=few if is_partial else None, verbose=False
    )
    assert len(results) > (len(few) if is_partial else 50)
    assert {check: result for check, result in results.items() if result != "PASSED"} == {}


@every_pair
@pytest.mark.parametrize("has_regressors", [False, True])
def test_forecasts_are_those_of_the_wrapped_class(wrapper, model, has_regressors):
    past, future = (X[:200], X[200:]) if has_regressors else (None, None)
    wrapper, table = wrapper.clone().fit(Y, past), model.fit(past, Y).forecast_interval(5, future, 0.8)
    fh, wanted = [1, 2, 5], table.iloc[[0, 1, 4]]
    pd.testing.assert_series_equal(wrapper.predict(fh, future), wanted["mean"].rename("flow"))
    assert_allclose(wrapper.predict_interval(fh, future, coverage=0.8), wanted[["lower", "upper"]])
    assert_allclose(wrapper.predict_quantiles(fh, future, alpha=[0.5, 0.9]), wanted[["mean", "upper"]])
    assert_allclose(wrapper.predict_var(fh, future), wanted[["se"]] ** 2)
    assert_allclose(
        wrapper.predict([-2, 0, 1], future), [*model.fitted_values_.iloc[[-3, -1]], table.iloc[0, 0]]
    )


@every_pair
def test_wrappers_have_the_same_parameters_and_defaults(wrapper, model):
    assert type(wrapper)().get_params() == type(model)().get_params()
    marks = {name: object() for name in model.get_params() if name not in ("d", "method", "seasonal_order")}
    assert marks.items() <= type(wrapper)(**marks).get_params().items()


@every_pair
def test_update_holds_or_refits_the_parameters(wrapper, model):
    held = wrapper.clone().fit(Y[:150]).update(Y[150:], update_params=False)
    assert_allclose(held.predict([1, 2]), model.fit(Y[:150]).update(Y[150:]).forecast(2))
    assert_allclose(wrapper.clone().fit(Y[:150]).update(Y[150:]).predict([1, 2]), model.fit(Y).forecast(2))


@every_pair
def test_panels_are_forecast_series_by_series(wrapper, model):
    panel = pd.concat({"one": Y, "two": Y[::-1].set_axis(Y.index)}, names=["id", "time"]).to_frame()
    found = wrapper.clone().fit(panel).predict([1, 2])
    assert_allclose(found.loc["two", "flow"], model.fit(panel.loc["two", "flow"]).forecast(2))


def test_search_and_evaluate():
    cv, mae = ExpandingWindowSplitter(1, initial_window=170, step_length=3), MeanAbsoluteError()
    search = ForecastingGridSearchCV(wrappers.ARFIMAForecaster(), cv, {"p": [0, 1]}, scoring=mae).fit(Y)
    assert search.best_params_ == {"p": 1}
    table = evaluate(wrappers.ARFIMAForecaster(1), cv, Y, scoring=mae, strategy="no-update_params")
    errors = sklm.ARFIMAForecaster(1).fit(Y[:170]).predict(Y[170:]) - Y[170:]
    assert_allclose(table["test_MeanAbsoluteError"], errors.abs()[::3])


def test_the_differencer_works_on_the_target():
    chain = TransformedTargetForecaster(
        [wrappers.FractionalDifferencer(0.4), wrappers.ARFIMAForecaster(1, d=0)]
    )
    plain = make_pipeline(sklm.FractionalDifferencer(0.4), sklm.ARFIMAForecaster(1, d=0)).fit(Y[:190])
    assert_allclose(chain.fit(Y[:190]).predict([1, 2, 3]), sklm.forecast(plain, 3))
    error = chain.update(Y[190:199], update_params=False).predict([1]).item() - Y.iloc[199]
    assert -abs(error) == pytest.approx(sklm.forecast_scorer(lambda a, p: abs(a - p)[-1])(plain, Y[190:]))


@pytest.mark.parametrize(
    "index",
    [pd.Index(500 + 5 * np.arange(202)), pd.bdate_range(end="2021-06-08", periods=202).to_period("D")],
    ids=["every five years", "weekdays"],
)
def test_absolute_horizons_count_rows(index):
    y = Y.set_axis(index[:200])
    found = wrappers.ARFIMAForecaster().fit(y).predict(ForecastingHorizon(index[200:], is_relative=False))
    assert_allclose(found, sklm.ARFIMAForecaster().fit(Y).forecast(2))


def test_regressors_may_reach_beyond_the_series():
    wanted = sklm.ARFIMAForecaster().fit(X[:200], Y).forecast(5, X[200:])
    assert_allclose(wrappers.ARFIMAForecaster().fit(Y, X).predict([1, 2, 3, 4, 5]), wanted)
    with pytest.raises(ValueError, match="Pass them as X"):
        wrappers.ARFIMAForecaster().fit(Y, X[:200]).predict([1])


@pytest.mark.parametrize("method", ["gaussian", "bootstrap", "conformal"])
def test_the_method_and_seed_of_intervals_are_configs(method):
    wrapper = wrappers.ARFIMAForecaster(1).set_config(interval_method=method, interval_seed=7)
    table = sklm.ARFIMAForecaster(1).fit(Y).forecast_interval(3, None, [0.5, 0.9], method, 7)
    assert_allclose(
        wrapper.clone().fit(Y).predict_interval([1, 2, 3], coverage=[0.5, 0.9]), table.iloc[:, 2:]
    )


def test_a_label_has_one_answer_on_trading_days():
    days = pd.bdate_range(end="2021-07-07", periods=206).drop(["2021-01-18", "2021-07-05"]).to_period("D")
    y, regressors = Y.set_axis(days[:200]), X[:204].set_axis(days)  # y ends on Wednesday 30 June
    wrapper = wrappers.ARFIMAForecaster().fit(y, regressors[:200])
    absolute = wrapper.predict_var(ForecastingHorizon(days[200:], is_relative=False), regressors[200:])
    pd.testing.assert_frame_equal(wrapper.predict_var([1, 2, 6, 7], regressors[200:]), absolute)
    with pytest.warns(sklm.EstimationWarning, match="2021-07-03, which is no time step"):
        daily = wrapper.predict_var(range(1, 8), regressors[200:])
    assert_allclose(daily, absolute.iloc[[0, 1, 2, 2, 2, 2, 3]])
    plain = sklm.ARFIMAForecaster().fit(X[:200], Y)
    assert_allclose(absolute["flow"][:2], plain.forecast_interval(2, X[200:202])["se"] ** 2)
    assert_allclose(wrapper.predict([-5, 0]), plain.fitted_values_.iloc[[-4, -1]])


def test_missing_regressors_are_taken_as_the_tag_says():
    holed = X.copy()
    holed.iloc[[50, 201], 0] = np.nan
    with pytest.warns(sklm.EstimationWarning, match="NaN in 1 row.*2004-03"):
        wrapper = wrappers.ARFIMAForecaster().fit(Y, holed[:200])
    with pytest.warns(sklm.EstimationWarning, match="NaN at 2016-10"):
        found = wrapper.predict([1, 2, 3], holed[200:])
    wanted = sklm.ARFIMAForecaster().fit(X[:200], Y.mask(np.arange(200) == 50)).forecast(3, X[200:203])
    assert_allclose(found, wanted.mask([False, True, False]))


@pytest.mark.parametrize("method", ["mle", "css", "whittle"])
@pytest.mark.parametrize("seasonal_order", [None, (1, 0, 0, 12)])
def test_the_tag_for_missing_values_tells_the_truth(method, seasonal_order):
    wrapper = wrappers.ARFIMAForecaster(method=method, seasonal_order=seasonal_order)
    holed, model = Y.mask(np.arange(200) == 50), sklm.ARFIMAForecaster(**wrapper.get_params())
    if wrapper.get_tag("capability:missing_values"):
        assert_allclose(wrapper.fit(holed).predict([1]), model.fit(holed).forecast(1))
    else:
        with pytest.raises(ValueError, match="missing value"):
            model.fit(holed)


def test_wrappers_work_in_forecast_many_backtest_and_a_display():
    chain = wrappers.FractionalDifferencer(0.4) * wrappers.ARFIMAForecaster(1, d=0)
    plain = make_pipeline(sklm.FractionalDifferencer(0.4), sklm.ARFIMAForecaster(1, d=0))
    for wrapper, model in (PAIRS[0], (chain, plain)):
        wanted = forecast_interval(model.fit(Y), 3, level=0.8)
        assert_allclose(sklm.forecast_many(wrapper, {"a": Y}, 3, level=0.8, progress=False).forecasts, wanted)
        tables = [backtest(each, Y, cv=2, horizon=2, progress=False) for each in (wrapper, model)]
        pd.testing.assert_frame_equal(*tables)
        assert_allclose(ForecastDisplay.from_estimator(wrapper.clone().fit(Y), 3).forecast, wanted["mean"])
    plt.close("all")


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("*.pickle")), ids=lambda path: path.stem)
def test_wrappers_stored_by_each_release_still_predict(path):
    version, stored = pickle.loads(path.read_bytes())
    if Version(sktime.__version__) < Version(version):
        pytest.skip(f"stored with sktime {version}")
    for model, wanted in pickle.loads(stored):
        assert_allclose(model.predict([1, 2, 3]), wanted, rtol=1e-8)
        assert model.clone().get_params(deep=False).keys() == model.get_params(deep=False).keys()
