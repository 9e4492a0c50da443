"""Agreement with R on series that the dependencies ship. make.py wrote r.json, which names the versions."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_less

import sklm
from tests.references import cases
from tests.references.cases import HORIZON, LEVELS, load

R = json.loads(Path(__file__).with_name("r.json").read_text())
#: Where both sides evaluate one formula. The file holds 12 digits.
ROUNDING = 1e-10
#: Where both sides search for a maximum, each stops once the log-likelihood is this near to it.
LOGLIK_TOLERANCE = 1e-4
#: A fall of the log-likelihood by t is a step of sqrt(2 t) standard errors.
STANDARD_ERRORS_APART = np.sqrt(2 * LOGLIK_TOLERANCE)

every_series = pytest.mark.parametrize("name", cases.MEMORY_SERIES)
every_alpha = pytest.mark.parametrize("alpha", cases.ALPHAS)
every_arima = pytest.mark.parametrize("name", cases.ARIMA_MODELS)


@pytest.mark.parametrize("name", cases.LOADERS)
def test_the_series_are_those_that_r_was_given(name):
    assert_allclose(cases.fingerprint(name), R["fingerprints"][name], rtol=ROUNDING, err_msg="Run make.py")


def fit_gph(name, alpha, **options):
    model = sklm.GPHEstimator(alpha, **options)
    if name != "sunspots":
        return model.fit(load(name))
    with pytest.warns(sklm.EstimationWarning, match="season of period"):
        return model.fit(load(name))


@every_series
@every_alpha
@pytest.mark.parametrize(
    ("key", "smoothing"), [("gph", None), ("parzen", "parzen")], ids=["fdGPH", "fdSperio"]
)
def test_log_periodogram_regression(name, alpha, key, smoothing):
    model, wanted = fit_gph(name, alpha, smoothing=smoothing), R["log_periodogram"][name][str(alpha)]
    assert model.bandwidth_ == wanted["m"]
    assert_allclose([model.d_, model.stderr_], wanted[key], rtol=0, atol=ROUNDING)


@every_series
@every_alpha
# A trimmed line is least squares on a subset, so it is exact or wrong. The MM line is iterated, and its
# scale is settled to 1e-9.
@pytest.mark.parametrize(("regression", "atol"), [("lts-raw", ROUNDING), ("lts", ROUNDING), ("mm", 1e-8)])
def test_robust_lines_are_those_of_robustbase(name, alpha, regression, atol):
    wanted = R["log_periodogram"][name][str(alpha)][regression]
    assert fit_gph(name, alpha, regression=regression).d_ == pytest.approx(wanted, abs=atol)


@every_series
@pytest.mark.parametrize("d", cases.DIFFERENCE_ORDERS)
def test_fractional_differences_are_those_of_diffseries(name, d):
    y = load(name)
    found = sklm.FractionalDifferencer(d, center="mean").fit_transform(y)
    assert_allclose([*found[:3], *found[-3:]], R["diffseries"][name][str(d)], rtol=0, atol=ROUNDING * y.std())


@every_series
@pytest.mark.parametrize("key", ["df", "adf", "pp", "kpss", "kpss_trend"])
def test_unit_root_tests_are_those_of_tseries(name, key):
    y, wanted = load(name), R["unit_roots"][name][key]
    found = sklm.stats.unit_root_test(y, key.removesuffix("_trend"), trend="ct" if "trend" in key else None)
    assert found.lags == wanted["lags"]
    # In Phillips and Perron's correction tseries has the asymptotic n^6, and arch the exact n^4 (n^2 - 1).
    assert found.statistic == pytest.approx(
        wanted["statistic"], rel=len(y) ** -2 if key == "pp" else ROUNDING
    )


@pytest.mark.parametrize("name", cases.FRACDIFF_MODELS)
def test_the_estimate_is_near_that_of_fracdiff(name):
    (series, p, q), wanted = cases.FRACDIFF_MODELS[name], R["fracdiff"][name]
    y = load(series)
    model = sklm.ARFIMAForecaster(p, q, n_diffs=0).fit(y)
    # fracdiff writes MA coefficients with the other sign.
    distance = np.abs([model.d_ - wanted["d"], *(model.ar_ - wanted["ar"]), *(model.ma_ + wanted["ma"])])
    if p == q == 0 and len(y) <= 100:
        # Its likelihood is exact up to 100 lags, and its search for d has a tolerance of 1.2e-4.
        assert distance[0] < 1.2e-4
    else:
        # Beyond that, and for the ARMA part, it approximates (Haslett and Raftery). That moves an estimate
        # by a term of order 1/n, which no formula bounds: the largest here is 0.29 standard errors.
        assert_array_less(distance, model.bse_.drop(["intercept", "sigma2"]) / 3)


@cache
def fit_arima(name, bias_adjust=False):
    """The model, its training series, and the regressors of the rows that are held out."""
    case = cases.ARIMA_MODELS[name]
    (p, d, q), y = case.order, load(case.series)[:-HORIZON]
    X, X_future = np.split(load(case.regressor)[:, None], [-HORIZON]) if case.regressor else (None, None)
    model = sklm.ARFIMAForecaster(
        p, q, d=d, seasonal_order=case.seasonal_order, boxcox=case.boxcox, bias_adjust=bias_adjust
    )
    return model.fit(X, y), y, X_future


def in_r_order(values, name):
    """R does not put the period in the name of a seasonal coefficient, nor count sigma2 among them."""
    values = values.drop("sigma2").rename(lambda label: label.partition("_")[0])
    assert set(values.index) == set(R["arima"][name]["coef"])
    return values[list(R["arima"][name]["coef"])]


@every_arima
def test_arima_coefficients(name):
    model, wanted = fit_arima(name)[0], R["arima"][name]
    distance = np.abs(in_r_order(model.params_, name) - list(wanted["coef"].values()))
    assert_array_less(distance, STANDARD_ERRORS_APART * np.array(list(wanted["se"].values())))
    # The log-likelihood is -n/2 log(sigma2) and a determinant. make.R divides by n too.
    assert model.sigma2_ == pytest.approx(wanted["sigma2"], rel=LOGLIK_TOLERANCE)


@every_arima
def test_arima_standard_errors(name):
    """Of the ARMA coefficients, from two Hessians by finite differences. R's steps are a coarse 1e-3.

    Those of regressors differ by design: R inverts the joint Hessian, and sklm gives those of generalised
    least squares at the fitted process.
    """
    wanted = {label: se for label, se in R["arima"][name]["se"].items() if label not in ("x0", "intercept")}
    assert_allclose(in_r_order(fit_arima(name)[0].bse_, name)[list(wanted)], list(wanted.values()), rtol=0.02)


@every_arima
def test_arima_likelihood(name):
    (model, y, _), wanted = fit_arima(name), R["arima"][name]
    power = cases.ARIMA_MODELS[name].boxcox
    # R reports the likelihood of the transformed values, and sklm that of the series itself.
    jacobian = 0 if power is None else (power - 1) * np.log(y[-wanted["nobs"] :]).sum()
    assert model.loglik_ - jacobian == pytest.approx(wanted["loglik"], abs=LOGLIK_TOLERANCE)
    assert model.aic_ + 2 * jacobian == pytest.approx(wanted["aic"], abs=2 * LOGLIK_TOLERANCE)


def forecast_tolerance(table, n):
    """An estimate's standard error moves a forecast by about 1 / sqrt(n) of the forecast's own."""
    return STANDARD_ERRORS_APART * table["se"].to_numpy() / np.sqrt(n)


@every_arima
def test_arima_forecasts_and_limits(name):
    (model, y, X_future), wanted = fit_arima(name), R["arima"][name]
    table = model.forecast_interval(HORIZON, X_future, level=LEVELS, method="gaussian")
    tolerance = forecast_tolerance(table, len(y))
    assert_array_less(np.abs(table["mean"] - wanted["median"]), tolerance)
    for side in ("lower", "upper"):
        for level, limits in zip(LEVELS, np.array(wanted[side]), strict=True):
            # Below the range of a Box-Cox map R mirrors the inverse into negative values; sklm stops at 0.
            limits = limits if model.boxcox is None else np.maximum(limits, 0)
            assert_array_less(np.abs(table[f"{side}_{100 * level:.0f}"] - limits), tolerance)


@every_arima
def test_arima_bias_adjustment(name):
    (model, y, X_future), wanted = fit_arima(name, bias_adjust=True), R["arima"][name]
    table = model.forecast_interval(HORIZON, X_future, method="gaussian")
    # sklm gives the exact mean. R's Taylor series raises the median by a share a, and omits terms in a^2.
    share = np.divide(wanted["mean"], wanted["median"]) - 1
    tolerance = forecast_tolerance(table, len(y)) + share**2 * np.abs(wanted["median"])
    assert_array_less(np.abs(table["mean"] - wanted["mean"]), tolerance)
