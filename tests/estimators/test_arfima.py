"""ARFIMAForecaster and AutoARFIMAForecaster."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.arima.model import ARIMA

from sklm import ARFIMAForecaster, AutoARFIMAForecaster, EstimationWarning, GPHEstimator, simulate
from sklm.processes import ARFIMA
from tests import dense

Y = 3 + ARFIMA(0.25, [0.4]).sample(200, random_state=0)
X = np.random.default_rng(1).normal(size=(200, 2))
GAPS = [10, 11, 12, 90, 198]


def with_gaps(y):
    return np.where(np.isin(np.arange(len(y)), GAPS), np.nan, y)


@pytest.mark.parametrize("prepare", [np.array, with_gaps])
def test_the_fit_maximises_the_dense_likelihood(prepare):
    y = prepare(Y)
    model = ARFIMAForecaster(1).fit(y)

    def deviance(x):
        return -dense.loglik(ARFIMA(x[1], [x[2]], sigma2=x[3]).acovf(200), y - x[0])

    best = minimize(deviance, [3, 0.2, 0.3, 1], bounds=[(0, 6), (-0.4, 0.45), (-0.9, 0.9), (0.1, 9)])
    assert_allclose(model.params_[["intercept", "d", "ar1", "sigma2"]], best.x, atol=2e-3)
    assert model.loglik_ == pytest.approx(-best.fun, abs=1e-4)


def test_without_memory_it_matches_statsmodels():
    y = with_gaps(Y + X @ [1.0, -0.5])
    ours, theirs = ARFIMAForecaster(1, 1, d=0).fit(X, y), ARIMA(y, X, (1, 0, 1)).fit(cov_type="approx")
    assert_allclose(ours.params_, theirs.params, atol=1e-3)
    assert_allclose(ours.bse_, theirs.bse, rtol=0.03)
    assert_allclose([ours.loglik_, ours.aic_], [theirs.llf, theirs.aic], atol=1e-4)
    table, wanted = (
        ours.forecast_interval(6, X[:6], method="gaussian"),
        theirs.get_forecast(6, exog=X[:6]).summary_frame(),
    )
    assert_allclose(table, wanted, atol=2e-3)


def test_one_difference_with_drift_matches_statsmodels():
    y = (Y - 2.5).cumsum()
    ours, theirs = ARFIMAForecaster(1, d=1, trend="ct").fit(y), ARIMA(y, order=(1, 1, 0), trend="t").fit()
    assert (ours.d_, ours.n_diffs_) == (1, 1)
    assert_allclose(
        ours.forecast_interval(6, method="gaussian"), theirs.get_forecast(6).summary_frame(), atol=2e-3
    )


def test_regression_is_generalised_least_squares():
    y = with_gaps(Y + X @ [1.0, -0.5] + 0.02 * np.arange(200))
    model = ARFIMAForecaster(1, trend="ct").fit(pd.DataFrame(X, columns=["price", "d"]), y)
    design = np.column_stack([np.ones(200), np.arange(200), X])
    coefficients, covariance = dense.gls(model.process_.acovf(200), y, design)
    names = ["intercept", "trend", "price", "x_d"]
    assert_allclose(model.params_[names], coefficients, rtol=1e-7)
    assert_allclose(model.bse_[names], np.sqrt(covariance.diagonal()), rtol=1e-7)
    assert_allclose(model.coef_, coefficients[2:], rtol=1e-7)


def test_css_minimises_the_truncated_residuals():
    def squares(d):
        return np.sum((dense.fractional_matrix(d, 200) @ (noise - noise.mean())) ** 2)

    noise = ARFIMA(0.2).sample(200, random_state=0)
    best = minimize_scalar(squares, bounds=(-0.4, 0.49))
    assert ARFIMAForecaster(method="css").fit(noise).d_ == pytest.approx(best.x, abs=1e-3)


@pytest.mark.parametrize("method", ["mle", "whittle", "css"])
@pytest.mark.parametrize("d", [-0.3, 0.3, 0.8, 1.3, 1.9])
def test_recovers_d_with_whole_differences(method, d):
    model = ARFIMAForecaster(1, method=method).fit(simulate.arfima(3000, d, [-0.4], random_state=0))
    assert model.n_diffs_ == round(d)
    assert_allclose([model.d_, *model.ar_], [d, -0.4], atol=3 * model.stderr_)


def test_two_step_fit_holds_the_estimated_d():
    first, model = GPHEstimator(0.6).fit(Y), ARFIMAForecaster(1, d=GPHEstimator(0.6)).fit(Y)
    assert_allclose([model.d_, model.stderr_], [first.d_, first.stderr_])
    assert_allclose(model.ar_, ARFIMAForecaster(1, d=first.d_).fit(Y).ar_)
    assert not hasattr(model.d, "d_")


@pytest.mark.filterwarnings("ignore:The sign of d is in doubt")
@pytest.mark.parametrize("period", [4, 12, 7.5])
def test_a_seasonal_mean_is_fitted_jointly_and_continued(period):
    angle = 2 * np.pi * np.arange(206) / period
    waves = np.column_stack([np.cos(angle), np.sin(angle)])
    y = Y + waves[:200] @ [3, 1]
    model = ARFIMAForecaster(1, seasonal_period=period, n_harmonics=1).fit(y)
    assert_allclose(
        model.forecast(6), ARFIMAForecaster(1).fit(waves[:200], y).predict(waves[200:]), atol=1e-6
    )
    assert_allclose(model.params_[["cos1", "sin1"]], [3, 1], atol=3 * model.bse_["cos1"])


def test_sample_paths_follow_the_forecast_distribution():
    model = ARFIMAForecaster(1).fit(with_gaps(Y))
    paths, table = (
        model.sample_paths(5, 50_000, random_state=0),
        model.forecast_interval(5, method="gaussian"),
    )
    assert_allclose([paths.mean(axis=1), paths.std(axis=1)], [table["mean"], table["se"]], atol=0.02)


def test_a_missing_update_advances_time():
    model = ARFIMAForecaster(1).fit(Y - 3)
    before = model.forecast_interval(4).to_numpy()
    assert_allclose(model.update([np.nan]).forecast_interval(3), before[1:])


def test_ljung_box_sees_a_missing_term():
    y = ARFIMA(0.2, [-0.6]).sample(1000, random_state=0)
    poor, good = (ARFIMAForecaster(p).fit(y) for p in (0, 1))
    assert poor.summary().statistics["Ljung-Box p-value"] < 1e-6
    wanted = acorr_ljungbox(good.residuals_, [20], model_df=2)["lb_pvalue"].item()
    assert good.summary().statistics["Ljung-Box p-value"] == pytest.approx(wanted, abs=0.02)


@pytest.mark.filterwarnings("ignore:The sign of d is in doubt")
def test_forecast_intervals_cover_with_estimated_parameters():
    paths = ARFIMA(0.3, [0.5]).sample(1020, n_paths=1500, random_state=0).T
    errors = []
    for y in paths:
        table = ARFIMAForecaster(1).fit(y[:1000]).forecast_interval(20, method="gaussian")
        errors.append((abs(y[1000:] - table["mean"]) / table["se"]).to_numpy()[[0, 19]])
    for level, quantile in [(0.8, 1.28155), (0.95, 1.95996)]:
        assert_allclose(np.mean(np.array(errors) < quantile, axis=0), level, atol=0.03)


without_noise = pytest.mark.filterwarnings(
    "ignore:In the fitted model",
    "ignore:The differenced series is fully explained",
    "ignore:The likelihood search did not converge",
    "ignore:d = .* is at the edge",
)


@without_noise
@pytest.mark.parametrize("method", ["mle", "reml"])
@pytest.mark.parametrize("order", [(2, 2), (3, 1), (4, 0)])
@pytest.mark.parametrize("curve", [np.square, np.exp, np.log1p])
def test_smooth_curves_get_narrow_intervals(method, order, curve):
    y = curve(np.arange(61) / 6)
    table = ARFIMAForecaster(*order, method=method).fit(y[:60]).forecast_interval(1)
    assert_allclose(table[["lower", "upper"]], y[60], rtol=0.02)


@without_noise
@pytest.mark.parametrize("method", ["mle", "whittle", "css"])
@pytest.mark.parametrize("order", [(0, 0), (2, 2), (3, 1)])
@pytest.mark.parametrize("curve", [np.array, np.square, np.exp])
def test_smooth_curves_are_continued(method, order, curve):
    y = curve(np.arange(101) / 10)
    assert ARFIMAForecaster(*order, method=method).fit(y[:100]).forecast(1) == pytest.approx(y[100], rel=0.1)


def test_doubtful_fits_warn():
    with pytest.warns(EstimationWarning, match="edge"):
        ARFIMAForecaster(n_diffs=0).fit(np.random.default_rng(0).normal(size=500).cumsum())
    with pytest.warns(EstimationWarning, match="reproduce y exactly"):
        assert_allclose(ARFIMAForecaster().fit(X, X @ [1, 2]).coef_, [1, 2])


@pytest.mark.parametrize(
    ("process", "chosen"),
    [
        (ARFIMA(0.0), (0, 0, False)),
        (ARFIMA(0.3), (0, 0, True)),
        (ARFIMA(0.0, [0.6]), (1, 0, False)),
        (ARFIMA(0.3, ma=[0.6]), (0, 1, True)),
        (ARFIMA(0.25, [0.9, -0.6]), (2, 0, True)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("n_diffs", [0, 1])
def test_auto_finds_the_true_model(process, chosen, n_diffs):
    y = process.sample(3000, random_state=0)
    model = AutoARFIMAForecaster().fit(y.cumsum() if n_diffs else y)
    assert (model.p_, model.q_, model.candidates_["fractional"][0], model.n_diffs_) == (*chosen, n_diffs)
    assert model.candidates_["n_obs"].nunique() == 1


@pytest.mark.filterwarnings("ignore:The sign of d is in doubt")
@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic"])
def test_auto_ranks_by_the_criterion_of_separate_fits(criterion):
    model = AutoARFIMAForecaster(1, 1, criterion=criterion, n_diffs=0).fit(with_gaps(Y))
    table = model.candidates_.query("rejected == ''")
    assert len(model.candidates_) == 8
    assert table[criterion].is_monotonic_increasing
    for row in table.query("converged").itertuples():
        alone = ARFIMAForecaster(row.p, row.q, d=None if row.fractional else 0, n_diffs=0).fit(with_gaps(Y))
        k = len(alone.params_)
        wanted = [alone.aic_, alone.aic_ + 2 * k * (k + 1) / (195 - k - 1), alone.bic_]
        assert_allclose([row.aic, row.aicc, row.bic], wanted, atol=1e-3)


@pytest.mark.filterwarnings("ignore:d = .* is on its lower bound")
def test_auto_rejects_cancelling_and_unit_roots():
    noise = np.random.default_rng(0).normal(size=500)
    reasons = [AutoARFIMAForecaster(n_diffs=n_diffs).fit(noise).candidates_["rejected"] for n_diffs in (0, 1)]
    assert reasons[0].str.contains("cancel").any()
    assert reasons[1].str.contains("unit circle").any()
    assert reasons[0][0] == reasons[1][0] == ""


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARFIMAForecaster(10**6).fit(Y), "limit of 50"),
        (lambda: AutoARFIMAForecaster(max_p=40).fit(Y), "limit of 10"),
        (lambda: ARFIMAForecaster(8, 8).fit(Y[:15]), "too short for p=8"),
        (lambda: ARFIMAForecaster(d=0.9, n_diffs=0).fit(Y), "n_diffs='auto'"),
        (lambda: ARFIMAForecaster(seasonal_period=365.25).fit(Y), "do not cover one cycle"),
        (lambda: ARFIMAForecaster(n_harmonics=2).fit(Y), "seasonal_period"),
        (lambda: ARFIMAForecaster().fit(Y).forecast(10**10), "limit"),
        (lambda: ARFIMAForecaster().fit(Y).forecast_interval(10**10), "limit"),
        (lambda: ARFIMAForecaster().fit(Y).sample_paths(10**4, 10**6), "limit"),
        (lambda: ARFIMAForecaster().fit(Y).predict_rolling(Y, horizon=10**9), "limit"),
        (lambda: ARFIMAForecaster().fit(Y).forecast_interval(2, level=95), "level"),
        (lambda: ARFIMAForecaster().fit(Y).forecast(2, X[:2]), "without regressors"),
        (lambda: ARFIMAForecaster().fit(X[:, 0], Y), "1-D"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_whittle_with_gaps_says_why_it_has_no_modes():
    y = ARFIMA(0.2).sample(400, random_state=0)
    y[50:300:10] = np.nan
    with pytest.raises(AttributeError, match=r"gaps filled.*method='mle'"):
        _ = ARFIMAForecaster(method="whittle").fit(y).modes_
    assert len(ARFIMAForecaster().fit(y).modes_) == 1
