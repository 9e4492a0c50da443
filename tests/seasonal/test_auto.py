"""AutoARFIMAForecaster's choice of seasons, trend and scale."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.special import boxcox
from sktime.datasets import load_airline

from sklm import AutoARFIMAForecaster as Auto
from sklm import EstimationWarning, simulate
from sklm._estimation.arfima.space import ARFIMASpace
from sklm._estimation.forms.form import Form, Season, Trend
from sklm._estimation.forms.problem import Problem
from sklm._estimation.forms.surface import FormSurface
from sklm._model import BoxCox, Mean
from sklm.processes import ARFIMA, Seasonal

AIRLINE = load_airline()


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


@pytest.fixture(scope="module")
def averaged():
    return Auto(boxcox="auto", average=True).fit(AIRLINE[:120])


@pytest.mark.parametrize("periods", [(12,), (4, 12), (5, 7)])
@pytest.mark.parametrize("seasonal_ar", [-3.0, 0.5, 3.9])
def test_the_screen_has_the_exact_autocovariance_however_slow_one_season_is(periods, seasonal_ar):
    space = Form(Trend(0, "c"), tuple(Season(s, "arma") for s in periods), ARFIMASpace(1, 1, 0.0)).space
    point = np.array([*[0.8, 0.2, 1.0, 0.4][: 2 * len(periods)], seasonal_ar, 1.0])
    found = FormSurface(space, np.ones((1, 110)), noise((1, 110))).autocovariance(point)[:110]
    exact = space.process(np.tanh(point)).acovf(109)
    np.testing.assert_allclose(found, exact, atol=1e-5 * exact[0])


@pytest.mark.parametrize("seasonal_ar", [0.3, 3.5])
def test_the_gradient_of_the_screen_is_the_slope_of_its_value(seasonal_ar):
    space = Form(Trend(0, "c"), (Season(12, "arma"),), ARFIMASpace(2, 1)).space
    surface = FormSurface(space, np.vstack([np.ones(110), np.arange(110) / 110]), noise((3, 110)))
    point = 0.5 * noise(6, 1)
    point[4] = seasonal_ar
    slopes = [(surface.value(point + 1e-5 * e) - surface.value(point - 1e-5 * e)) / 2e-5 for e in np.eye(6)]
    surface.value(point)
    np.testing.assert_allclose(surface.gradient(point), slopes, atol=1e-6)


@pytest.mark.parametrize(
    "season", [Season(12), Season(12, "harmonics", 6), Season(12, "arma"), Season(12, "difference")]
)
@pytest.mark.parametrize("trend", [Trend(0, "ct"), Trend(1, "c")])
def test_a_form_is_scored_by_the_dense_density_of_the_same_later_rows(season, trend):
    y, form = AIRLINE.to_numpy()[:70], Form(trend, (season,), ARFIMASpace(1, 0))

    def mean_of(form):
        return Mean.of(form.trend.terms, *form.harmonics)

    trial = Problem(y, np.empty((0, 70)), [BoxCox(0.3)], [12], mean_of, []).recent().fit(form)
    degree = form.differences.degree
    difference = form.differences.apply(np.eye(70)).T
    design = difference @ mean_of(form).design(None, np.empty((0, 70))).T
    # A very wide prior on the mean's coefficients stands in for the flat one.
    covariance = toeplitz(form.space.process(trial.x).acovf(69 - degree)) + 1e7 * design @ design.T
    factor = np.linalg.cholesky(covariance)
    white = np.linalg.solve(factor, difference @ boxcox(y, 0.3))[13 - degree :]
    expected = -0.5 * len(white) * (np.log(2 * np.pi * np.mean(white**2)) + 1)
    expected += -np.log(factor.diagonal()[13 - degree :]).sum() - 0.7 * np.log(y[13:]).sum()
    assert trial.logliks[0] == pytest.approx(expected, abs=0.01)


def test_a_yearly_wave_is_found_from_the_spectrum_alone():
    model = Auto().fit(10 * np.sin(np.arange(3650) * 2 * np.pi / 365.25) + 2 * noise(3650))
    assert model.season_length_ == [365.25]
    assert abs(model.forecast(365)[-1]) < 1


def test_a_line_with_noise_is_not_differenced():
    model = Auto().fit(0.01 * np.arange(300) + noise(300))
    assert (model.trend_, model.d_) == ("ct", 0)
    assert model.forecast(100)[-1] == pytest.approx(4, abs=0.4)


def test_random_walks_are_seldom_read_as_lines():
    fits = [Auto(1, 1).fit(noise(150, seed).cumsum()) for seed in range(20)]
    assert sum(model.trend_ == "ct" and not model.n_diffs_ for model in fits) <= 1


def test_a_constant_is_forecast_for_ever():
    with pytest.warns(EstimationWarning, match=r"constant \(7\)"):
        model = Auto(boxcox="auto", average=True).fit(np.full(40, 7.0))
    np.testing.assert_allclose(model.forecast_interval(100)[["mean", "lower", "upper"]], 7)


@pytest.mark.parametrize(
    ("y", "reading", "forecast"),
    [(noise(9), "noise about its mean", noise(9).mean()), (np.array([1.0, 2, 4, 5, 7]), "a random walk", 7)],
)
def test_a_few_rows_get_the_simplest_model(y, reading, forecast):
    with pytest.warns(EstimationWarning, match=f"only {len(y)} values.*{reading}"):
        model = Auto().fit(y)
    np.testing.assert_allclose(model.forecast(3), forecast)


def test_the_airline_series_gets_a_seasonal_difference_near_the_log_scale():
    model = Auto(boxcox="auto").fit(AIRLINE)
    assert model.seasonal_order_ == [(0, 1, 1, 12)] and model.boxcox_ < 0.3
    assert model.candidates_.loc[0, ["seasons", "weight"]].tolist() == ["12: difference", 1]
    assert "[12]" in str(model.summary()) and "scale" in str(model.summary())
    assert Auto(season_length=None).fit(AIRLINE).season_length_ == []


def test_an_average_is_the_weighted_mean_of_its_forms(averaged):
    table = averaged.candidates_.query("weight > 0")
    assert table["weight"].sum() == pytest.approx(1) and len(table) > 1 and table.index[0] == 0
    limits = averaged.forecast_interval(24)
    assert (limits["lower"] < AIRLINE[120:]).all() and (AIRLINE[120:] < limits["upper"]).all()
    assert (limits["mean"] - AIRLINE[120:]).abs().mean() < 0.6 * (AIRLINE - AIRLINE.shift(24))[
        120:
    ].abs().mean()
    copy = pickle.loads(pickle.dumps(averaged))
    assert copy.update(AIRLINE[120:125]).forecast(1).iloc[0] == pytest.approx(
        averaged.predict(AIRLINE[120:]).iloc[5]
    )


def test_the_choice_does_not_depend_on_the_unit(averaged):
    scaled = Auto(boxcox="auto", average=True).fit(1e6 * AIRLINE[:120])
    np.testing.assert_allclose(scaled.forecast(12) / 1e6, averaged.forecast(12), rtol=1e-4)


def test_two_seasons_a_regressor_and_gaps_together():
    index = pd.date_range("2024", periods=24 * 7 * 6, freq="h")
    X = pd.DataFrame({"heat": noise(len(index), 1)}, index)
    errors = ARFIMA(0.2, sigma2=0.01, seasonal=[Seasonal(24, [0.3])]).sample(len(index), random_state=0)
    mean = (
        3
        + np.sin(index.hour * np.pi / 12)
        + 0.3 * np.sin(np.arange(len(index)) * np.pi / 84)
        + 0.2 * X["heat"]
    )
    y = np.exp(mean + errors).mask(noise(len(index), 2) > 1.6)
    model = Auto(boxcox="auto", average=True).fit(X[:-48], y[:-48])
    assert model.season_length_ == [24, 168] and model.boxcox_ < 0.15
    assert np.log(model.forecast(48, X[-48:]) / y[-48:]).std() < 0.13


def test_a_season_that_the_regressors_explain_gets_no_form():
    X = np.sin(np.arange(240) * np.pi / 6)[:, None]
    assert Auto(1, 0).fit(X, 5 * X[:, 0] + noise(240)).season_length_ == []


def test_an_average_weighs_a_season_of_three_noisy_cycles():
    counts = np.random.default_rng(0).poisson(5 + 5 * np.sin(np.arange(36) * np.pi / 6))
    y = pd.Series(counts, pd.period_range("2018-01", periods=36, freq="M"))
    assert Auto(boxcox="auto", average=True).fit(y).season_length_ == [12]


def test_a_forced_period_stops_the_search_for_others():
    y = 3 * np.sin(np.arange(240) * np.pi / 6) + noise(240)
    assert Auto(1, 0, seasonal_period=7).fit(y).season_length_ == [7]


def test_series_without_a_season_get_none():
    index = pd.period_range("2000", periods=120, freq="M")
    for seed, d in enumerate([0, 0.3, 0.45, 0.8, 1]):
        y = pd.Series(simulate.arfima(120, d, random_state=seed), index)
        assert Auto(1, 0).fit(y).season_length_ == []


def test_an_exact_repetition_is_continued():
    with pytest.warns(EstimationWarning, match="exactly|fully explained"):
        model = Auto().fit(np.tile([1.0, 5, 2, 8], 15))
    np.testing.assert_allclose(model.forecast(8), np.tile([1.0, 5, 2, 8], 2))


def test_a_period_that_is_nearly_right_is_corrected():
    y = 5 * np.sin(2 * np.pi * np.arange(920) / 23) + 0.02 * noise(920)
    with pytest.warns(EstimationWarning, match="season_length=24 was given.*every 23 steps"):
        assert Auto(1, 0, season_length=24).fit(y).season_length_ == [23]
    mended = np.append(y, 5 * np.sin(2 * np.pi * np.arange(130) / 24) + 0.02 * noise(130))
    assert Auto(1, 0, season_length=24).fit(mended).season_length_ == [24]
    y = 5 * np.sin(2 * np.pi * np.arange(920) * 7 / 365.25) + noise(920)
    assert Auto(1, 0, season_length=52).fit(y).season_length_ == [365.25 / 7]


def test_a_period_too_long_for_the_data_is_named():
    with pytest.raises(ValueError, match="too short for season_length=168"):
        Auto(season_length=[24, 168]).fit(noise(100))
    with pytest.warns(EstimationWarning, match="season of period 24, which is left out"):
        assert Auto(season_length=24).fit(noise(28)).season_length_ == []


@pytest.mark.parametrize("n_sums, n_diffs", [(1, 0), (2, "auto")])
def test_a_form_whose_variance_drowns_its_innovations_gets_no_weight(n_sums, n_diffs):
    y = noise(600, seed=1)
    for period in (4, 12, *[1] * n_sums):
        y = y.reshape(-1, period).cumsum(axis=0).ravel()
    model = Auto(season_length=[4, 12], average=True, n_diffs=n_diffs).fit(y[:-1])
    lower, upper = model.forecast_interval(1)[["lower", "upper"]].iloc[0]
    # The innovations have unit variance.
    assert upper - lower == pytest.approx(2 * 1.96, rel=0.1)
