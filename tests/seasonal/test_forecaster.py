"""ARFIMAForecaster with seasonal factors and harmonic means."""

import pickle

import numpy as np
import pandas as pd
import pytest
import skops.io
from scipy.linalg import toeplitz
from sktime.datasets import load_airline
from statsmodels.tsa.statespace.sarimax import SARIMAX

from sklm import ARFIMAForecaster, EstimationWarning
from sklm.processes import ARFIMA, Seasonal
from tests import dense

AIRLINE = np.log(load_airline())


def noise(n):
    return np.random.default_rng(0).normal(size=n)


def test_the_airline_model_is_that_of_statsmodels():
    model = ARFIMAForecaster(0, 1, d=1, seasonal_order=(0, 1, 1, 12)).fit(AIRLINE)
    peer = SARIMAX(AIRLINE, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12), simple_differencing=True)
    best = peer.fit(disp=False, cov_type="approx")
    ours = model.params_[["ma1", "sma1_12", "sigma2"]].to_numpy()
    assert model.loglik_ == pytest.approx(peer.loglike(ours), abs=1e-6)
    assert model.loglik_ >= best.llf - 1e-4
    np.testing.assert_allclose(model.bse_[["ma1", "sma1_12"]], best.bse[:2], rtol=0.02)
    assert model.seasonal_order_ == [(0, 1, 1, 12)]
    assert "(0, 1, 1)[12]" in str(model.summary())

    levels = SARIMAX(AIRLINE, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12), use_exact_diffuse=True)
    expected = levels.filter(ours).get_forecast(30)
    found = model.forecast_interval(30, method="gaussian")
    np.testing.assert_allclose(
        found[["mean", "se"]].T, [expected.predicted_mean, expected.se_mean], atol=1e-6
    )


def test_regressors_and_gaps_agree_with_statsmodels():
    X = np.random.default_rng(1).normal(size=(210, 1))
    y = ARFIMA(0.0, [0.5], seasonal=[Seasonal(7, [0.7])]).sample(200, random_state=0) + 2 * X[:200, 0]
    y[[3, 50, 51, 190]] = np.nan
    model = ARFIMAForecaster(1, d=0, trend="n", seasonal_order=(1, 0, 0, 7)).fit(X[:200], y)
    peer = SARIMAX(y, X[:200], order=(1, 0, 0), seasonal_order=(1, 0, 0, 7))
    assert model.loglik_ == pytest.approx(peer.loglike(model.params_.to_numpy()), abs=1e-6)
    assert model.loglik_ >= peer.fit(disp=False).llf - 1e-4
    expected = peer.filter(model.params_.to_numpy()).forecast(10, exog=X[200:])
    np.testing.assert_allclose(model.forecast(10, X[200:]), expected, atol=1e-6)


@pytest.mark.parametrize("method", ["mle", "reml", "whittle", "css"])
def test_every_method_recovers_seasonal_long_memory(method):
    y = ARFIMA(0.15, seasonal=[Seasonal(4, D=0.25), Seasonal(12, ma=[-0.4])]).sample(1500, random_state=1)
    model = ARFIMAForecaster(method=method, seasonal_order=[(0, 0, 1, 12), (0, None, 0, 4)]).fit(y + 5)
    names = ["d", "D_4", "sma1_12"]
    assert (abs(model.params_[names] - [0.15, 0.25, -0.4]) < 3 * model.bse_[names]).all()
    assert model.bse_[names].between(0.015, 0.035).all()


def test_the_interval_of_d_ends_where_the_likelihood_has_fallen_by_the_chi_square_bound():
    y = ARFIMA(0.2, seasonal=[Seasonal(4, [0.5])]).sample(200, random_state=0)
    model = ARFIMAForecaster(seasonal_order=(1, 0, 0, 4), n_diffs=0).fit(y)
    for d in model.conf_int().loc["d"]:
        held = ARFIMAForecaster(d=d, seasonal_order=(1, 0, 0, 4)).fit(y)
        assert model.loglik_ - held.loglik_ == pytest.approx(1.9207, abs=0.01)
    assert model.modes_["loglik"].iloc[0] == pytest.approx(model.loglik_)


def test_whittle_fills_gaps_unless_they_are_too_many():
    y = ARFIMA(0.3).sample(600, random_state=0)
    gappy = np.where(noise(600) > 1.3, np.nan, y)
    assert ARFIMAForecaster(method="whittle").fit(gappy).d_ == pytest.approx(
        ARFIMAForecaster().fit(gappy).d_, abs=0.04
    )
    with pytest.raises(ValueError, match="too many to fill"):
        ARFIMAForecaster(method="whittle").fit(np.where(noise(600) > -0.7, np.nan, y))


def test_a_fixed_fraction_gives_the_dense_likelihood_and_forecasts():
    y = 3 + ARFIMA(0.1, seasonal=[Seasonal(6, D=0.3)]).sample(120, random_state=0)
    model = ARFIMAForecaster(1, seasonal_order=(0, 0.3, 1, 6), n_diffs=0).fit(y)
    acovf, errors = model.process_.acovf(130), y - model.intercept_
    assert model.intercept_ == pytest.approx(dense.gls(acovf, y, np.ones((120, 1)))[0][0])
    assert model.loglik_ == pytest.approx(dense.loglik(acovf, errors), abs=1e-6)
    expected = model.intercept_ + dense.conditional(acovf, errors, np.arange(120, 130))[0]
    np.testing.assert_allclose(model.forecast(10), expected, atol=1e-6)


def test_two_seasonal_differences_forecast_as_their_dense_sum():
    differences = np.convolve([1, 0, -1], [1, 0, 0, 0, 0, -1])
    summing = np.linalg.inv(np.tril(toeplitz(np.pad(differences, (0, 82)))))
    y = (summing @ noise(90))[:80]
    model = ARFIMAForecaster(n_diffs=0, seasonal_order=[(0, 1, 0, 2), (0, 1, 1, 5)]).fit(y)
    changes = np.linalg.solve(summing[:80, :80], y)
    ahead = dense.conditional(model.process_.acovf(90), changes[7:], np.arange(73, 83))[0]
    np.testing.assert_allclose(model.forecast(10), (summing @ np.append(changes, ahead))[80:], atol=1e-6)


def test_update_rolling_prediction_paths_and_storage_agree():
    model = ARFIMAForecaster(0, 1, seasonal_order=(0, 1, 1, 12), boxcox=0).fit(np.exp(AIRLINE[:120]))
    later = np.exp(AIRLINE[120:])
    rolling = model.predict_rolling(later, horizon=3)
    model.update(later[:10])
    assert model.forecast(3).iloc[-1] == pytest.approx(rolling.iloc[12])
    limits = model.forecast_interval(14, level=0.8, method="gaussian")
    paths = model.sample_paths(14, 4000, random_state=0)
    np.testing.assert_allclose(paths.quantile([0.1, 0.9], axis=1), limits[["lower", "upper"]].T, rtol=0.01)
    blob = skops.io.dumps(model)
    for copy in (
        pickle.loads(pickle.dumps(model)),
        skops.io.loads(blob, trusted=skops.io.get_untrusted_types(data=blob)),
    ):
        pd.testing.assert_frame_equal(copy.forecast_interval(5), model.forecast_interval(5))


def test_several_harmonic_periods_are_a_regression_on_distinct_waves():
    t = np.arange(400)
    y = (
        3 * np.cos(2 * np.pi * t / 6)
        + 2 * np.sin(2 * np.pi * t / 18)
        + np.sin(2 * np.pi * t / 50.5)
        + noise(400)
    )
    model = ARFIMAForecaster(d=0, seasonal_period=[18, 6, 50.5], n_harmonics=[3, 1, 1]).fit(y)
    waves = [f(2 * np.pi * t / period) for period in (6, 18, 9, 50.5) for f in (np.cos, np.sin)]
    expected = np.linalg.lstsq(np.column_stack([np.ones(400), *waves]), y)[0]
    np.testing.assert_allclose(model.params_[:-1], expected, atol=1e-9)
    assert list(model.params_.index[1:5]) == ["cos1_6", "sin1_6", "cos1_18", "sin1_18"]


@pytest.mark.parametrize(
    ("zone", "clock", "follows_clock"),
    [("Europe/London", "auto", True), ("Europe/London", "auto", False), ("UTC", "Europe/London", True)],
)
def test_a_season_can_follow_the_local_clock(zone, clock, follows_clock):
    index = pd.date_range("2020-01-01", "2020-04-10", freq="h", tz="Europe/London")
    hours = (index if follows_clock else index.tz_convert("UTC")).hour
    y = pd.Series(10 * np.cos(hours * np.pi / 12) + 0.3 * noise(len(index)), index.tz_convert(zone))
    model = ARFIMAForecaster(1, seasonal_period=24, local_clock=clock).fit(y[:-48])
    assert (pickle.loads(pickle.dumps(model)).forecast(48) - y[-48:]).std() < 0.36


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seasonal_order": (1, 1, 0, 60)}, "too short for seasonal_order.*at least 126"),
        ({"seasonal_order": (1, 0, 0, 8760)}, "limit of 1,500.*seasonal_period"),
        ({"seasonal_order": (2, 0, 0, 800)}, "limit of 1,500.*seasonal_period"),
        ({"seasonal_order": (1, 0, 0, 52.18)}, "whole number.*seasonal_period"),
        ({"seasonal_order": [(1, 0, 0, 4), (0, 1, 0, 4)]}, "period 4 twice"),
        ({"seasonal_order": (1, 0, 4)}, r"\(P, D, Q, s\)"),
        ({"seasonal_order": (0, 0.3, 0, 4), "d": 0.3}, "add up to 0.6"),
        ({"seasonal_period": [4, 12], "n_harmonics": [1]}, "one for each period"),
        ({"seasonal_period": 4, "local_clock": True}, "needs an index with a time zone"),
    ],
)
def test_bad_seasons_get_an_error_that_names_the_fix(settings, message):
    with pytest.raises(ValueError, match=message):
        ARFIMAForecaster(**settings).fit(noise(100))


@pytest.mark.parametrize(("D", "message"), [(1, "^d is at the edge"), (0.1, "^d and the seasonal D add up")])
def test_a_warning_of_the_edge_names_a_seasonal_d_only_if_it_is_fractional(D, message):
    y = np.random.default_rng(0).normal(size=400).cumsum()
    with pytest.warns(EstimationWarning, match=message):
        ARFIMAForecaster(n_diffs=0, seasonal_order=(0, D, 0, 4)).fit(y)
