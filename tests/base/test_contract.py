"""What every estimator promises."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import boxcox, inv_boxcox
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import sklm
from sklm._estimator import describe
from sklm.processes import ARFIMA
from tests import dense
from tests.strict import only_warnings

Y = 5 + ARFIMA(0.3, [0.2]).sample(340, random_state=0)
TRAIN, TEST = Y[:300], Y[300:]
#: Its MA term is one too many, and sends the fit to an edge. The promises hold there too.
OVERFITTED = sklm.ARFIMAForecaster(1, 1)
OVERFITTED_WARNINGS = [
    "d = 0.5000 is at the edge",
    "In the fitted model an MA root lies near",
    "The sign of d is in doubt",
]
ESTIMATORS = [
    OVERFITTED,
    sklm.ARFIMAForecaster(1, method="whittle", trend="ct"),
    sklm.ARFIMAForecaster(q=1, method="css"),
    sklm.ARFIMAForecaster(1, d=sklm.GPHEstimator()),
    sklm.ARFIMAForecaster(1, d=0.8),
    sklm.ARFIMAForecaster(1, method="reml"),
    sklm.ARFIMAForecaster(seasonal_order=(1, 0, 0, 4)),
    sklm.ARFIMAForecaster(seasonal_order=(0, None, 0, 4), n_diffs=0),
    sklm.ARFIMAForecaster(boxcox=0.5),
    sklm.ARFIMAForecaster(boxcox="auto"),
    sklm.AutoARFIMAForecaster(1, 1),
    sklm.AutoARFIMAForecaster(1, 0, average=True),
    sklm.HARForecaster(),
    sklm.GPHEstimator(),
    sklm.GPHEstimator("auto", smoothing="bartlett", trim=1),
    sklm.GPHEstimator(regression="mm"),
    sklm.GPHEstimator(regression="lts"),
    sklm.LocalWhittleEstimator("auto"),
    sklm.LocalWhittleEstimator(exact=True),
    sklm.LocalWhittleEstimator(taper="hurvich-chen"),
    sklm.LocalWhittleEstimator(taper="velasco"),
    sklm.LocalWhittleEstimator(0.8, noise=True),
    sklm.LocalWhittleEstimator(0.8, level_shifts=True),
    sklm.WhittleEstimator(),
    sklm.WhittleEstimator(model="fgn"),
    sklm.WhittleEstimator(noise=True),
    sklm.RescaledRangeEstimator(),
    sklm.WaveletEstimator("db2"),
    sklm.DFAEstimator(),
    sklm.MFDFAEstimator(),
    sklm.FOUEstimator(),
    sklm.FOUEstimator(T=20, method="moments"),
    sklm.FOUEstimator((2,), T=20, filter="classical"),
]


@cache
def fitted(estimator):
    return clone(estimator).fit(TRAIN)


def as_case(estimator):
    marks = only_warnings(*OVERFITTED_WARNINGS) if estimator is OVERFITTED else ()
    return pytest.param(estimator, marks=marks, id=describe(estimator))


@pytest.fixture(scope="module", params=map(as_case, ESTIMATORS))
def model(request):
    return fitted(request.param)


def where(applies):
    """Run a test on those of the estimators that a promise applies to."""
    return pytest.mark.parametrize("model", list(map(as_case, filter(applies, ESTIMATORS))), indirect=True)


def is_automatic(model):
    return isinstance(model, sklm.AutoARFIMAForecaster)


def has_scale(model):
    return getattr(model, "boxcox", None) is not None


def test_all_forms_of_fit_agree(model):
    for arguments in [(None, TRAIN), (TRAIN, TRAIN), (TRAIN[:, None],), (TRAIN[:, None], TRAIN)]:
        assert_array_equal(clone(model).fit(*arguments).predict(3), model.forecast(3))


def test_pickles_keep_the_forecasts(model):
    copy = pickle.loads(pickle.dumps(model))
    pd.testing.assert_frame_equal(copy.forecast_interval(5), model.forecast_interval(5), check_exact=True)


def scale_of(model):
    """The map to the scale that is modelled, its inverse, and the log of its derivative."""
    if (power := getattr(model, "boxcox_", None)) is None:
        return np.asarray, np.asarray, np.zeros_like
    return lambda y: boxcox(y, power), lambda z: inv_boxcox(z, power), lambda y: (power - 1) * np.log(y)


@where(lambda model: not getattr(model, "average", False))
def test_predictions_equal_dense(model):
    acovf, n_diffs = model.process_.acovf(len(Y)), model.n_diffs_
    forward, inverse, log_slope = scale_of(model)
    mean = model.intercept_ + model.params_.get("trend", 0.0) * np.arange(len(Y))
    errors = forward(Y) - mean
    future, covariance = dense.conditional(acovf, errors[:300], np.arange(300, 305), n_diffs)
    table, deviation = (
        model.forecast_interval(5, level=0.8, method="gaussian"),
        np.sqrt(covariance.diagonal()),
    )
    assert_allclose(table["mean"], inverse(mean[300:305] + future), atol=1e-7)
    assert_allclose(forward(table["upper"]) - forward(table["lower"]), 2 * 1.2815516 * deviation, rtol=1e-6)
    if not has_scale(model):
        assert_allclose(table["se"], deviation, rtol=1e-7)
    rolled = inverse(mean[335:] + dense.rolling(acovf, errors, 335, 3, n_diffs))
    assert_allclose(model.predict_rolling(TEST, horizon=3)[35:], rolled, atol=1e-7)
    one_step = inverse(mean[297:300] + dense.rolling(acovf, errors[:300], 297, 1, n_diffs))
    assert_allclose(model.residuals_[-3:], TRAIN[-3:] - one_step, atol=1e-7)
    loglik = dense.loglik(acovf, np.diff(errors[:300], n_diffs)) + log_slope(TRAIN[n_diffs:]).sum()
    assert model.loglik_ == pytest.approx(loglik, abs=1e-6)


def test_fitted_values_and_residuals_add_up(model):
    assert_allclose(model.fitted_values_ + model.residuals_, TRAIN)


@settings(max_examples=5)
@given(row=st.integers(0, len(TEST) - 2), size=st.sampled_from([1.0, 1e12]))
def test_no_prediction_uses_its_own_or_a_later_row(model, row, size):
    changed = TEST + size * (np.arange(len(TEST)) == row)
    before, after = model.predict(TEST), model.predict(changed)
    assert_allclose(after[: row + 1], before[: row + 1], atol=1e-10)
    assert after[row + 1] != before[row + 1]


def test_rows_that_start_with_the_training_rows_are_the_same_series(model):
    assert_allclose(model.predict(Y), np.append(model.fitted_values_, model.predict(TEST)), atol=1e-9)


def assert_moves_with(model, factor, shift):
    moved = clone(model).fit(factor * TRAIN + shift)
    assert moved.d_ == pytest.approx(model.d_, abs=1e-5)
    assert_allclose((moved.forecast(3) - shift) / factor, model.forecast(3), atol=1e-4)


@pytest.mark.parametrize("factor", [1e-8, 1e8])
def test_d_does_not_depend_on_the_unit(model, factor):
    assert_moves_with(model, factor, 0)


@where(lambda model: not has_scale(model))
@pytest.mark.parametrize(("factor", "shift"), [(1, 1e6), (-1, 0)])
def test_d_does_not_depend_on_offset_or_sign(model, factor, shift):
    assert_moves_with(model, factor, shift)


def test_update_moves_the_origin_and_keeps_the_parameters(model):
    streamed = pickle.loads(pickle.dumps(model))
    assert streamed.update(TEST[:20]).update(TEST[20:21]) is streamed
    assert streamed.d_ == model.d_
    assert streamed.forecast(2)[1] == pytest.approx(model.predict_rolling(TEST, horizon=2)[22])


def test_use_and_failure_change_nothing(model):
    state, data = pickle.dumps(model), TEST.copy()
    model.predict(data), model.summary(), model.sample_paths(3, random_state=0)
    for method, bad in [(model.fit, Y[:1]), (model.update, [1.0, np.inf])]:
        with pytest.raises(ValueError, match=r"too short|infinite"):
            method(bad)
    assert pickle.dumps(model) == state
    assert_array_equal(data, TEST)


def test_reports_are_consistent(model):
    assert model.hurst_ == pytest.approx(model.d_ + 0.5)
    assert model.params_.index.equals(model.bse_.index)
    count, n = len(model.params_), 300 - model.n_diffs_
    assert model.aic_ == pytest.approx(-2 * model.loglik_ + 2 * count)
    assert model.bic_ == pytest.approx(-2 * model.loglik_ + np.log(n) * count)
    known = model.bse_.notna()
    limits, estimates = model.conf_int(0.9)[known], model.params_[known]
    assert ((limits["lower"] <= estimates) & (estimates <= limits["upper"])).all()
    # The intervals of the others follow the likelihood, or a logarithm.
    normal = estimates.filter(regex=r"^(intercept|trend|s?ar\d|s?ma\d)").index
    assert_allclose(limits["upper"][normal], (estimates + 1.6448536 * model.bse_)[normal], rtol=1e-6)
    assert "Ljung-Box p-value" in str(model.summary())
    assert "<table" in model.summary()._repr_html_()


@where(lambda model: not has_scale(model))  # those classes pass it a series about zero
def test_serves_as_the_d_of_other_classes(model):
    assert sklm.FractionalDifferencer(model).fit(TRAIN).d_[0] == pytest.approx(model.d_)
    assert sklm.ARFIMAForecaster(1, d=model).fit(TRAIN).d_ == pytest.approx(model.d_, abs=1e-5)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (Y[:1], "too short"),
        (np.append(Y, np.inf), "infinite value at position 340"),
        ([*Y, "n/a"], "not numeric"),
        ([], "empty"),
        (np.full(50, np.nan), "too short"),
        (Y.reshape(-1, 2), "2 columns"),
    ],
)
def test_bad_series_are_refused_with_the_cause(model, y, message):
    with pytest.raises(ValueError, match=message):
        clone(model).fit(y)


@pytest.mark.parametrize(
    ("y", "error", "warning"),
    [(np.full(50, 0.1), "constant", "is constant"), (Y[:5], "too short", "only 5 values")],
)
def test_only_the_automatic_choice_forecasts_series_without_a_measurable_d(model, y, error, warning):
    if not is_automatic(model):
        with pytest.raises(ValueError, match=error):
            clone(model).fit(y)
        return
    with pytest.warns(sklm.EstimationWarning, match=warning):
        forecasts = clone(model).fit(y).forecast(2)
    assert np.allclose(forecasts, y.mean()) or np.allclose(forecasts, y[-1])


def test_every_parameter_is_checked(model):
    for name in model.get_params(deep=False):
        with pytest.raises(ValueError, match=name):
            clone(model).set_params(**{name: "nonsense"}).fit(TRAIN)


def test_must_be_fitted_first(model):
    with pytest.raises(NotFittedError):
        clone(model).forecast(1)


def test_swapped_series_and_regressors_are_refused():
    X, y = pd.DataFrame({"wind": np.cos(np.arange(340.0) ** 2)}), pd.Series(Y, name="dust")
    model = sklm.ARFIMAForecaster().fit(X[:300], y[:300])
    for call in model.update, model.predict_rolling, lambda *data: sklm.backtest(model, *data, cv=2):
        with pytest.raises(ValueError, match="seem to be swapped"):
            call(X[300:], y[300:])
