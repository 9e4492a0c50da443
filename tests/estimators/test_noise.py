"""Long memory under noise, and stochastic volatility."""

import pickle

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from examples import noise_monte_carlo
from sklm import EstimationWarning, LMSVForecaster, LogSquaredReturns, WhittleEstimator, simulate
from sklm._estimation.noise.volatility import smooth_noise
from sklm.base._results import fitted_state
from sklm.processes import ARFIMA
from tests import dense
from tests.reference import shared_file

NOISY = ARFIMA(0.4, sigma2=4.0, noise_variance=9.0).sample(30_000, random_state=0)
RETURNS, VOLATILITY = simulate.lmsv(3000, 0.4, sigma=0.01, return_volatility=True, random_state=0)
d_at_the_edge = pytest.mark.filterwarnings("ignore:d = 0.499 is at the edge")


@pytest.mark.parametrize(
    "held", [{}, {"sigma2": 4.0}, {"noise_variance": 9.0}, {"sigma2": 4.0, "noise_variance": 9.0}], ids=str
)
def test_either_variance_may_be_free_or_held(held):
    model = WhittleEstimator(noise=True, **held).fit(NOISY)
    for name, truth in {"d": 0.4, "sigma2": 4.0, "noise_variance": 9.0}.items():
        assert getattr(model, f"{name}_") == pytest.approx(truth, abs=3 * model.bse_.get(name, 1e-9))


def test_normalising_changes_only_the_unit_of_held_variances():
    def fit(**options):
        return WhittleEstimator(noise=True, **options).fit(NOISY).d_

    assert fit(normalize=True) == pytest.approx(fit())
    assert fit(normalize=True, sigma2=0.2) == pytest.approx(fit(sigma2=0.2 * NOISY.var()))


@pytest.mark.parametrize("d", [0.35, 0.9])
@pytest.mark.parametrize("held", [{}, {"sigma2": 1.0}, {"noise_variance": 1.0}], ids=str)
def test_the_neighbourhood_is_centred_on_the_fit_and_has_its_errors(d, held):
    y = simulate.arfima(500, d, noise_variance=1.0, random_state=3)
    model = WhittleEstimator(noise=True, **held).fit(y)
    centre, covariance, process, *_ = fitted_state(pickle.loads(pickle.dumps(model))).model.neighbourhood
    assert model.n_diffs_ == round(d)
    assert_allclose(process(centre).acf(20), model.process_.acf(20), atol=1e-12)
    assert np.sqrt(covariance[0, 0]) == pytest.approx(model.stderr_)


def test_a_random_walk_under_noise():
    model = WhittleEstimator(noise=True).fit(simulate.arfima(10_000, 1.0, noise_variance=10, random_state=0))
    assert_allclose([model.d_, model.noise_variance_ / 10], 1, atol=0.08)


def test_the_published_study_is_reproduced():
    path, replications = shared_file("reference/noise_monte_carlo.csv"), 200
    table = noise_monte_carlo.beside_published(noise_monte_carlo.normal_noise([1], replications), path)
    is_whittle = table.index.get_level_values("estimator") == "whittle"
    # Three standard errors of the difference between two Monte Carlo means, and of two mean squares.
    slack = 3 * np.sqrt(1 / replications + 1 / 1000)
    close = (table["mean"] - table["published_mean"]).abs() < 0.01 + slack * np.sqrt(table["variance"])
    assert close[~is_whittle].all()
    assert close[(0.1, 1, "whittle")]
    assert (table["mse"] < table["published_mse"] * (1 + np.sqrt(2) * slack))[is_whittle].all()


def test_log_chi_square_noise_leaves_little_bias():
    means = noise_monte_carlo.log_chi_square_noise(400)["mean"]
    assert_allclose(means, means.index.get_level_values("d"), atol=0.03)


@pytest.mark.parametrize("differenced", [False, True])
def test_smoothing_equals_dense(differenced):
    process = ARFIMA(0.3, [0.4], noise_variance=2.0, differenced_noise=differenced)
    errors, to_changes = NOISY[:60], np.diff(np.eye(60), int(differenced), axis=0)
    weights = 2.0 * to_changes.T @ np.linalg.solve(toeplitz(process.acovf(59 - differenced)), to_changes)
    assert_allclose(
        smooth_noise(process, errors), [weights @ errors, 2.0 * (1 - weights.diagonal())], atol=1e-9
    )


def test_smoothing_beats_prediction_which_beats_a_constant():
    model = LMSVForecaster().fit(RETURNS)
    assert model.d_ == pytest.approx(0.4, abs=3 * model.stderr_)
    smoothed, predicted = (
        np.mean((found - VOLATILITY) ** 2) for found in (model.volatility_, model.fitted_values_)
    )
    assert smoothed < predicted < VOLATILITY.var()


@d_at_the_edge
def test_volatility_is_recovered_without_bias():
    ratios = []
    for seed in range(40):
        returns, volatility = simulate.lmsv(3000, 0.4, return_volatility=True, random_state=seed)
        model = LMSVForecaster().fit(returns)
        assert model.fitted_values_[0] < 2 * returns.std()
        ratios.append(np.mean([model.volatility_, model.fitted_values_], axis=1) / volatility.mean())
    assert_allclose(np.mean(ratios, axis=0), 1, atol=0.02)


@d_at_the_edge
def test_volatility_intervals_cover():
    returns, volatility = simulate.lmsv(2010, 0.4, return_volatility=True, n_paths=400, random_state=0)
    tables = np.array([LMSVForecaster().fit(y[:2000]).forecast_interval(10, level=0.9) for y in returns.T])
    mean, _, lower, upper = tables.T
    assert np.mean((lower < volatility[2000:]) & (volatility[2000:] < upper)) == pytest.approx(0.9, abs=0.03)
    assert np.mean(volatility[2000:] / mean) == pytest.approx(1, abs=0.04)


@d_at_the_edge
def test_volatility_forecasts_are_log_normal_means():
    model = LMSVForecaster().fit(RETURNS[:300])
    table, paths = (
        model.forecast_interval(3, method="gaussian"),
        model.sample_paths(3, 200_000, random_state=0),
    )
    assert_allclose([paths.mean(axis=1), paths.std(axis=1)], [table["mean"], table["se"]], rtol=0.02)
    variances = dense.conditional(model.process_.acovf(303), np.zeros(300), [300, 301, 302])[1].diagonal()
    assert_allclose(
        np.log(table["upper"] / table["lower"]),
        1.959964 * np.sqrt(variances - model.noise_variance_),
        rtol=1e-6,
    )


def test_volatility_follows_the_forecasting_contract():
    model = LMSVForecaster().fit(RETURNS[:2900])
    found, shocked = model.predict(RETURNS[2900:]), model.predict(RETURNS[2900:] + (np.arange(100) == 50))
    assert_allclose(shocked[:51], found[:51])
    assert shocked[51] > found[51]
    assert_allclose(LMSVForecaster().fit(100 * RETURNS[:2900]).forecast(1), 100 * found[0], rtol=1e-6)
    assert_allclose(pickle.loads(pickle.dumps(model)).update(RETURNS[2900:2910]).forecast(1), found[10])


def test_stock_index_volatility_beats_a_constant():
    returns = np.log(sp500.load()["Adj Close"]).diff()
    train, test = returns[:"2013"], returns["2014":]
    model = LMSVForecaster().fit(train)
    assert model.volatility_.idxmax().strftime("%Y") == "2008"
    assert model.score(test) > 0
    assert model.forecast(1).index[0] == pd.Timestamp("2014-01-01")


def test_zero_returns_are_safe():
    rounded = RETURNS.round(3)
    assert np.mean(rounded == 0) > 0.03
    assert_allclose(
        LMSVForecaster().fit(rounded).forecast(3), LMSVForecaster().fit(RETURNS).forecast(3), rtol=0.15
    )
    found = LogSquaredReturns(center=False).fit_transform(rounded)
    large = abs(rounded) > 3 * rounded.std()
    assert np.isfinite(found).all()
    assert_allclose(found[large], np.log(rounded[large] ** 2), atol=1e-4)


def test_constant_volatility_is_reported():
    with pytest.warns(EstimationWarning, match="no significant clustering"):
        model = LMSVForecaster().fit(np.random.default_rng(0).normal(0, 2, 2000))
    assert_allclose(model.forecast(2), 2, rtol=0.03)


@pytest.mark.filterwarnings(
    "ignore:The returns show no significant clustering", "ignore:d = .* is at the edge"
)
def test_intervals_allow_for_clustering_too_weak_to_be_significant():
    covered = []
    for seed in range(30):
        volatility = np.exp(ARFIMA(0.4, sigma2=0.6).sample(320, random_state=seed) / 2)
        model = LMSVForecaster().fit(volatility[:300] * np.random.default_rng(100 + seed).normal(size=300))
        if model.d_ == 0:
            table = model.forecast_interval(20, level=0.8)
            covered.append((table["lower"] < volatility[300:]) & (volatility[300:] < table["upper"]))
    assert len(covered) > 15
    assert np.mean(covered) == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize("cls", [LMSVForecaster, LogSquaredReturns])
def test_prices_in_place_of_returns_are_reported(cls):
    with pytest.warns(EstimationWarning, match="prices"):
        cls().fit(sp500.load()["Adj Close"])
