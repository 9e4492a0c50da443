"""Agreement with R, PyELW and Stata on real series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sklm
from sklm.processes import FOU
from tests.reference import SERIES, expected, load_values, shared_file
from tests.strict import only_warnings

every_series = pytest.mark.parametrize("name", SERIES)
#: What estimators of d say of these series. The references leave the seasons and the trend in, too.
DOUBTS = {
    "beveridge": ["The series has a clear linear trend"],
    "ethernet": ["The series has a season of period 6,"],
    "saugeen": ["The series has a season of period 365.25,"],
}


def with_their_doubts(names):
    cases = [pytest.param(name, marks=only_warnings(*DOUBTS.get(name, []))) for name in names]
    return pytest.mark.parametrize("name", cases)


@with_their_doubts(SERIES)
def test_gph_and_its_variants(name):
    y = load_values(name)
    for alpha, wanted in expected(name)["gph"].items():
        plain = sklm.GPHEstimator(float(alpha)).fit(y)
        parzen = sklm.GPHEstimator(float(alpha), smoothing="parzen").fit(y)
        assert plain.bandwidth_ == wanted["m"]
        assert_allclose([plain.d_, plain.stderr_], [wanted["d"], wanted["se"]], rtol=0, atol=1e-6)
        assert_allclose(
            [parzen.d_, parzen.stderr_], [wanted["d_parzen"], wanted["se_parzen"]], rtol=0, atol=1e-6
        )
        for regression, key in (("mm", "d_mm"), ("lts-raw", "d_lts_raw")):
            robust = sklm.GPHEstimator(float(alpha), regression=regression).fit(y)
            assert robust.d_ == pytest.approx(wanted[key], abs=1e-4)


@every_series
def test_fractional_difference(name):
    found = sklm.FractionalDifferencer(0.4, center="mean").fit_transform(load_values(name))
    assert_allclose(found[-5:], expected(name)["diffseries_0.4_last5"], rtol=1e-8)


@with_their_doubts(["ethernet", "log_varve", "nile_min", "series_a", "tmpyr", "campito"])
def test_whittle(name):
    y, wanted = load_values(name), expected(name)
    hurst, d = wanted["whittle_fgn_H"], wanted["whittle_arfima00_d"]
    assert hurst - 0.5 < 0.45
    assert sklm.WhittleEstimator(model="fgn").fit(y).hurst_ == pytest.approx(hurst, abs=0.01)
    if d < 0.45:
        assert sklm.WhittleEstimator().fit(y).d_ == pytest.approx(d, abs=0.02 if name == "series_a" else 0.01)


@with_their_doubts(SERIES)
def test_local_whittle(name):
    y, wanted = load_values(name), expected(name)["local_whittle"]
    plain = sklm.LocalWhittleEstimator(wanted["alpha"]).fit(y)
    assert (plain.bandwidth_, plain.d_) == (wanted["m"], pytest.approx(wanted["d"], abs=1e-4))
    exact = sklm.LocalWhittleEstimator(wanted["alpha"], exact=True).fit(y)
    assert exact.d_ == pytest.approx(wanted["d_exact_two_step"], abs=0.01)


@every_series
def test_unit_root_tests(name):
    y, wanted = load_values(name), expected(name)["adf"]
    df, adf, pp = (sklm.stats.unit_root_test(y, method) for method in ("df", "adf", "pp"))
    assert_allclose([df.statistic, adf.statistic], [wanted["df"], wanted["adf"]], rtol=0, atol=1e-6)
    assert (adf.lags, pp.lags) == (wanted["lags"], wanted["pp_lags"])
    assert pp.statistic == pytest.approx(wanted["pp_z_alpha"], rel=0.01)


def test_log_varve_has_the_textbook_figures():
    y = load_values("log_varve")
    assert sklm.stats.unit_root_test(y, "df").statistic == pytest.approx(-12.857, abs=5e-4)
    assert sklm.stats.unit_root_test(y).statistic == pytest.approx(-3.5166, abs=5e-5)
    assert sklm.ARFIMAForecaster().fit(y).d_ == pytest.approx(0.373, abs=5e-4)


# The references include orders that are too high for their series.
@only_warnings("In the fitted model an (AR|MA) root lies near the unit circle", "The sign of d is in doubt")
@pytest.mark.parametrize("n_diffs", [0, "auto"])
@pytest.mark.parametrize("name", [name for name in SERIES if name != "saugeen"])
def test_exact_likelihood_finds_the_best_known_mode(name, n_diffs):
    y = load_values(name)
    for order, wanted in expected(name)["mle"].items():
        model = sklm.ARFIMAForecaster(*map(int, order.split(",")), n_diffs=n_diffs).fit(y)
        assert model.loglik_ > wanted["loglik"] - 0.01, order


def test_campito_matches_stata():
    model = sklm.ARFIMAForecaster().fit(load_values("campito"))
    assert model.d_ == pytest.approx(0.44689, abs=5e-6)
    assert model.loglik_ == pytest.approx(-18907.279, abs=5e-4)
    assert model.stderr_ == pytest.approx(0.01035, abs=5e-6)


def test_fou_autocovariance():
    table = pd.read_csv(shared_file("reference/fou_autocovariance.csv"), dtype={"lambdas": str})
    for (rates, hurst), rows in table.groupby(["lambdas", "hurst"]):
        lambdas = [float(rate) for rate in rates.split()]
        found = [FOU(lambdas, hurst, dt=t or 1.0).acovf(1)[int(t > 0)] for t in rows["t"]]
        assert_allclose(found, rows["autocovariance"], rtol=0, atol=1e-8 * FOU(lambdas, hurst).acovf(0)[0])


def test_fou_estimates():
    y, wanted = load_values("series_a"), expected("series_a")["fou_T20"]
    moments = sklm.FOUEstimator(T=20, method="moments").fit(y)
    assert_allclose(
        [moments.hurst_, moments.sigma_, *moments.lambdas_],
        [wanted["hurst"], wanted["sigma"], wanted["lambda_moments"]],
        rtol=1e-3,
    )
    for times, rate in wanted["lambda_whittle"].items():
        assert_allclose(
            sklm.FOUEstimator((int(times),), T=20).fit(y).lambdas_, [rate] * int(times), rtol=1e-3
        )


def test_automatic_forecasts_are_no_worse_than_those_of_r():
    ratios = []
    for name in SERIES:
        y, wanted = load_values(name), expected(name)["one_step_rmse"]
        train, test = np.split(y, [wanted["n_train"]])
        rmse = np.sqrt(np.mean((sklm.AutoARFIMAForecaster().fit(train).predict(test) - test) ** 2))
        ratios.append([rmse / wanted["forecast_arfima"], rmse / wanted["auto_arima"]])
    assert (np.log(ratios).mean(axis=0) <= 0).all()
