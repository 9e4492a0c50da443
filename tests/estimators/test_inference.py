"""REML, CSS, the modes of the likelihood, intervals for parameters, and the summary."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space, toeplitz
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import chi2, norm

from sklm import (
    ARFIMAForecaster,
    AutoARFIMAForecaster,
    EstimationWarning,
    GPHEstimator,
    WhittleEstimator,
    simulate,
)
from sklm._estimation.profile import profile_interval
from sklm.processes import ARFIMA
from sklm.simulate import arfima
from tests import dense
from tests.reference import load_values

Y = ARFIMA(0.25, [-0.3]).sample(80, random_state=0)
X = np.random.default_rng(1).normal(size=(80, 3))
SEED = 4  # of a short series whose likelihood has two modes
RIVAL = "ignore:The sign of d is in doubt"


def short(seed):
    return simulate.arfima(200, 0.3, ar=[0.3], random_state=seed)


def restricted(process, y, design):
    """The log-likelihood of the contrasts that the design leaves, and their variance, up to constants."""
    seen = ~np.isnan(y)
    contrasts = null_space(design[seen].T)
    covariance = contrasts.T @ toeplitz(process.acovf(len(y) - 1))[np.ix_(seen, seen)] @ contrasts
    values = contrasts.T @ y[seen]
    variance = values @ np.linalg.solve(covariance, values) / len(values)
    return -0.5 * (len(values) * np.log(variance) + np.linalg.slogdet(covariance)[1]), variance


@pytest.mark.parametrize("gaps", [[], [5, 6, 40]])
def test_reml_maximises_the_likelihood_of_the_contrasts(gaps):
    y, design = Y + X @ [1, 0, -2], np.column_stack([np.ones(80), X])
    y[gaps] = np.nan
    model = ARFIMAForecaster(1, method="reml", n_diffs=0).fit(X, y)
    best = minimize(
        lambda x: -restricted(ARFIMA(x[0], x[1:]), y, design)[0], [0.2, 0], bounds=[(-0.4, 0.49), (-0.9, 0.9)]
    )
    assert_allclose([model.d_, *model.ar_], best.x, atol=1e-3)
    assert model.sigma2_ == pytest.approx(restricted(ARFIMA(model.d_, model.ar_), y, design)[1])
    errors = y - model.intercept_ - X @ model.coef_
    assert model.loglik_ == pytest.approx(dense.loglik(model.process_.acovf(80), errors))
    assert model.aic_ == pytest.approx(-2 * model.loglik_ + 2 * 7)


def test_reml_goes_past_one_half_by_a_difference():
    y, ones = simulate.arfima(150, 0.55, random_state=0), np.ones((150, 1))
    rising = [restricted(ARFIMA(d), y, ones)[0] for d in (0.49, 0.499)]
    assert rising[1] > rising[0]
    model = ARFIMAForecaster(method="reml").fit(y)
    assert model.n_diffs_ == 1
    assert model.d_ > 0.5


@pytest.mark.filterwarnings(RIVAL)
def test_reml_removes_most_of_the_bias_on_short_series():
    mle, reml = (
        np.median([ARFIMAForecaster(1, method=method).fit(short(seed)).d_ for seed in range(60)])
        for method in ("mle", "reml")
    )
    assert mle < 0.1
    assert reml == pytest.approx(0.3, abs=0.06)


def test_css_skips_its_first_residuals():
    def squares(d):
        return np.sum((dense.fractional_matrix(d, 80) @ (Y - Y.mean()))[15:] ** 2)

    best = minimize_scalar(squares, bounds=(-0.4, 0.49))
    assert ARFIMAForecaster(method="css", css_skip=15).fit(Y).d_ == pytest.approx(best.x, abs=1e-3)
    with pytest.raises(ValueError, match="no effect with method='mle'"):
        ARFIMAForecaster(css_skip=15).fit(Y)
    with pytest.raises(ValueError, match="Skip at most 74"):
        ARFIMAForecaster(method="css", css_skip=78).fit(Y)


def test_css_gives_the_worked_value():
    model = ARFIMAForecaster(method="css", css_skip=30).fit(load_values("log_varve"))
    assert model.d_ == pytest.approx(0.380, abs=5e-4)


@pytest.mark.parametrize("n_diffs", [0, 1])
@pytest.mark.parametrize("level", [0.5, 0.95])
def test_the_limits_of_d_are_where_the_likelihood_ratio_test_rejects(level, n_diffs):
    y = ARFIMA(0.25, [-0.3]).sample(300, random_state=0)
    y = y.cumsum() if n_diffs else y
    model = ARFIMAForecaster(1, n_diffs=n_diffs).fit(y)
    lower, upper = model.conf_int(level).loc["d"]
    assert lower < model.d_ < upper
    held = [ARFIMAForecaster(1, d=d, n_diffs=n_diffs).fit(y).loglik_ for d in (lower, upper)]
    assert_allclose(2 * (model.loglik_ - np.array(held)), chi2.ppf(level, 1), rtol=0.01)


@pytest.mark.parametrize(("p", "d", "seed"), [(0, 0.6, 19), (1, 1.0, 0)])
@pytest.mark.filterwarnings(RIVAL)
def test_the_interval_for_d_goes_on_through_a_difference_that_was_narrowly_rejected(p, d, seed):
    y = np.random.default_rng(seed).normal(size=100).cumsum() if d == 1 else arfima(100, d, random_state=seed)
    model = ARFIMAForecaster(p).fit(y)
    upper = model.conf_int().loc["d", "upper"]
    assert model.d_ < 0.5 < d < upper
    given_first = model.loglik_ - norm.logpdf(y[0], model.intercept_, model.process_.acovf(0)[0] ** 0.5)
    held = ARFIMAForecaster(p, d=upper).fit(y).loglik_
    assert 2 * (given_first - held) == pytest.approx(chi2.ppf(0.95, 1), rel=0.01)


def test_the_limits_of_reml_follow_the_restricted_likelihood():
    model, ones = ARFIMAForecaster(method="reml").fit(Y), np.ones((80, 1))
    peak, *limits = (restricted(ARFIMA(d), Y, ones)[0] for d in (model.d_, *model.conf_int().loc["d"]))
    assert_allclose(2 * (peak - np.array(limits)), chi2.ppf(0.95, 1), rtol=0.01)


@pytest.mark.parametrize("method", ["mle", "reml", "whittle", "css"])
def test_on_a_long_series_the_profile_interval_is_the_normal_one(method):
    model = ARFIMAForecaster(method=method).fit(ARFIMA(0.2).sample(5000, random_state=0))
    half_width = 1.96 * np.sqrt(6 / np.pi**2 / 5000)
    assert_allclose(model.conf_int().loc["d"] - model.d_, [-half_width, half_width], rtol=0.06)


def test_a_profile_interval_spans_its_modes_and_respects_its_bounds():
    def gap_at(value):
        return min((value - 1) ** 2, (value + 1) ** 2 + 0.03) / 0.02

    modes = [(1.0, 0.0), (-1.0, 1.5)]
    assert_allclose(profile_interval(gap_at, modes, 0.03, (-9, 9), 2), [-1.1, 1.2], atol=1e-3)
    assert_allclose(profile_interval(gap_at, modes, 0.3, (-9, 9), 1), [0.9, 1.1], atol=1e-3)
    assert_allclose(profile_interval(gap_at, modes, 0.1, (-1.05, 1.1), 2), [-1.05, 1.2], atol=1e-3)


def test_estimators_without_a_profile_have_normal_limits_and_no_modes():
    for model in (GPHEstimator().fit(Y), ARFIMAForecaster(1, d=GPHEstimator()).fit(Y)):
        assert_allclose(model.conf_int().loc["d"], norm(model.d_, model.stderr_).interval(0.95))
    with pytest.raises(AttributeError, match="has no modes_"):
        _ = GPHEstimator().fit(Y).modes_


def test_variances_have_positive_limits():
    model = ARFIMAForecaster(d=0).fit(Y[:10])
    assert model.sigma2_ < 3.3 * model.bse_["sigma2"]
    assert_allclose(
        np.log(model.conf_int(0.999).loc["sigma2", "lower"] / model.sigma2_), norm.ppf(0.0005) * np.sqrt(0.2)
    )
    y = ARFIMA(0.3, noise_variance=0.5).sample(500, random_state=0)
    limits = WhittleEstimator(noise=True).fit(y).conf_int().loc[["sigma2", "noise_variance"]]
    assert (limits["lower"] > 0).all()


def test_a_rival_mode_is_listed_warned_of_and_inside_the_interval():
    y = short(SEED)
    with pytest.warns(EstimationWarning, match="sign of d is in doubt.*method='reml'"):
        model = ARFIMAForecaster(1).fit(y)
    modes = model.modes_
    assert modes.columns.tolist() == ["d", "ar1", "loglik", "gap"]
    assert_allclose(modes.iloc[0], [model.d_, *model.ar_, model.loglik_, 0])
    assert_allclose(modes["loglik"] + modes["gap"], model.loglik_)
    assert modes["d"].prod() < 0
    assert modes["d"].between(*model.conf_int().loc["d"]).all()

    def deviance(x):
        return -dense.loglik(ARFIMA(x[1], [x[2]], sigma2=x[3]).acovf(200), y - x[0])

    start = [y.mean(), *modes.loc[1, ["d", "ar1"]], 1]
    rival = minimize(deviance, start, bounds=[(-9, 9), (-0.9, 0.49), (-0.9, 0.99), (0.5, 2)])
    assert -rival.fun == pytest.approx(modes.loc[1, "loglik"], abs=1e-3)


def test_clear_fits_and_the_automatic_one_do_not_warn_of_rivals():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "The sign of d")
        AutoARFIMAForecaster(1, 0).fit(short(SEED))
        ARFIMAForecaster(1, method="reml").fit(short(SEED))
        for y in ARFIMA(0.3, [-0.3]).sample(500, 20, random_state=0).T:
            assert ARFIMAForecaster(1).fit(y).d_ > 0


@pytest.mark.filterwarnings(
    RIVAL, "ignore:In the fitted model", "ignore:d = .* is (at the edge|on its lower)"
)
@pytest.mark.parametrize("name", ["series_a", "log_varve", "saugeen", 1])
def test_no_model_fits_worse_than_one_nested_in_it(name):
    y = load_values(name)[-700:] if isinstance(name, str) else short(name)
    logliks = np.array(
        [[ARFIMAForecaster(p, q, n_diffs=0).fit(y).loglik_ for q in range(4)] for p in range(4)]
    )
    assert np.diff(logliks, axis=0).min() > -2e-3
    assert np.diff(logliks, axis=1).min() > -2e-3


@pytest.mark.filterwarnings(RIVAL, "ignore:In the fitted model")
@pytest.mark.parametrize(("p", "q"), [(1, 1), (2, 0)])
@pytest.mark.parametrize("seed", [7, 21, 54, 114])
def test_a_mode_that_is_set_aside_does_not_leave_a_model_below_a_nested_one(seed, p, q):
    y = ARFIMA(0.3, [0.3]).sample(200, random_state=seed)
    full, nested = (ARFIMAForecaster(*order, n_diffs=0).fit(y) for order in [(p, q), (1, 0)])
    assert full.loglik_ > nested.loglik_ - 2e-3


@pytest.mark.filterwarnings(RIVAL, "ignore:In the fitted model", "ignore:d = .* is on its lower")
@pytest.mark.parametrize(("seed", "position", "p"), [(0, 22, 3), (1, 816, 2)])
def test_a_mode_below_minus_one_half_does_not_hide_a_nested_model(seed, position, p):
    rng = np.random.default_rng(seed)
    for _ in range(position + 1):
        ar, ma = rng.uniform(-0.8, 0.8, rng.integers(2)), rng.uniform(-0.8, 0.8, rng.integers(2))
        y = ARFIMA(rng.uniform(-0.3, 0.45), ar, ma).sample(rng.choice([100, 300, 700]), random_state=rng)
    full, nested = (ARFIMAForecaster(order, n_diffs=0).fit(y) for order in (p, p - 1))
    assert full.loglik_ > nested.loglik_ - 2e-3


def test_the_summary_names_the_model_and_tests_each_estimate():
    model = ARFIMAForecaster(1).fit(pd.Series(Y, pd.date_range("2020", periods=80)).drop("2020-01-09"))
    summary = model.summary()
    assert summary.notes["model"] == f"ARFIMA(1, {model.d_:.3g}, 0)"
    assert "1 of 80 steps missing" in str(summary)
    assert summary.notes["calendar"] == str(model.calendar_)
    assert_allclose(summary.estimates["z"], model.params_ / model.bse_)
    assert_allclose(summary.estimates["p-value"], chi2.sf((model.params_ / model.bse_) ** 2, 1))
    assert_allclose(summary.estimates[["lower 95%", "upper 95%"]], model.conf_int())
    assert "p-value" in summary._repr_html_()


@pytest.mark.parametrize("method", ["mle", "reml", "whittle", "css"])
def test_a_series_without_error_has_one_mode(method):
    with pytest.warns(EstimationWarning, match="fully explained"):
        model = ARFIMAForecaster(method=method, n_diffs=2).fit(np.arange(60.0))
    assert model.modes_["gap"].tolist() == [0.0]
    assert model.summary().estimates.loc["d", "estimate"] == 2
