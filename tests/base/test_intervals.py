"""Intervals and quantiles under each method, against closed forms and dense computations."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.data import vix
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.linalg import toeplitz
from scipy.special import expit

import sklm
from sklm import ARFIMAForecaster
from sklm._model import Mean, Scale
from sklm._model.posterior import doubt_of
from sklm._model.scale import BoxCox
from sklm._warnings import quietly
from sklm.base import BaseForecaster, Differences, ProcessFit
from sklm.base._forecasts import future_distribution
from sklm.base._results import fitted_state
from sklm.exceptions import EstimationWarning
from sklm.processes import ARFIMA

METHODS = ["auto", "gaussian", "bootstrap", "conformal"]
Y = ARFIMA(0.3, [0.2]).sample(120, random_state=0)
X = np.random.default_rng(1).normal(size=(126, 2))
MODEL = ARFIMAForecaster().fit(Y)


class Given(BaseForecaster):
    """Given processes, averaged with equal weights, on the logarithm if `boxcox` is 0."""

    def __init__(self, ds=(0.3,), lags=(), boxcox=None):
        self.ds, self.lags, self.boxcox = ds, lags, boxcox

    def accepts_gaps(self):
        return True

    def fit_process(self, sample):
        return ProcessFit(ARFIMA(self.d_, [0.2]), differences=Differences(self.lags))

    def _fit_models(self, training):
        scale = Scale() if self.boxcox is None else BoxCox(0.0)
        models = []
        for d in self.ds:
            self.d_ = d
            models.append((self._fit_model(training, scale, Mean()), 1 / len(self.ds)))
        return models


def kriging(covariance, design, y):
    """The t law of the rows after `y` when the coefficients and a factor of the covariance are unknown."""
    seen, coming = np.flatnonzero(~np.isnan(y)), np.arange(len(y), len(design))
    inner, basis, k = covariance[np.ix_(seen, seen)], design[seen], design.shape[1]
    system = np.block([[inner, basis], [basis.T, np.zeros((k, k))]])
    right = np.vstack([covariance[np.ix_(seen, coming)], design[coming].T])
    solved, freedom = np.linalg.solve(system, np.append(y[seen], np.zeros(k))), len(seen) - k
    factor = y[seen] @ solved[: len(seen)] / freedom
    variances = covariance.diagonal()[coming] - (right * np.linalg.solve(system, right)).sum(axis=0)
    restricted = -0.5 * (freedom * np.log(factor) + np.linalg.slogdet(system)[1])
    return solved @ right, factor * variances, freedom, restricted


def test_a_regression_on_white_noise_gets_the_t_interval():
    y = np.tile(np.arange(12) % 5 * 10.0, 2) + X[:24, 0]
    months = np.tile(np.eye(12), (2, 1))
    wanted = sm.OLS(y, months).fit().get_prediction(np.eye(12)).summary_frame()
    table = ARFIMAForecaster(d=0, seasonal_period=12).fit(y).forecast_interval(12)
    assert_allclose(table[["mean", "lower", "upper"]], wanted[["mean", "obs_ci_lower", "obs_ci_upper"]])


@pytest.mark.parametrize("lags", [(), (1,), (4,), (1, 4)])
@pytest.mark.parametrize("gaps", [[], [30, 31, 77, 117]])
def test_a_given_process_gets_the_t_interval_of_universal_kriging(lags, gaps):
    y, n, degree = Y + X[:120] @ [1.0, -0.5], 126, sum(lags)
    y[gaps] = np.nan
    summing = np.eye(n)
    for lag in lags:
        summing = summing @ np.linalg.inv(np.eye(n) - np.eye(n, k=-lag))
    covariance = (
        summing[:, degree:] @ toeplitz(ARFIMA(0.3, [0.2]).acovf(n - degree - 1)) @ summing[:, degree:].T
    )
    levels = summing[:, :degree] if lags else np.ones((n, 1))
    mean, variances, freedom, _ = kriging(covariance, np.hstack([levels, X]), y)
    table = Given(lags=lags).fit(X[:120], y).forecast_interval(6, X[120:], 0.9)
    assert_allclose(table["mean"], mean, atol=1e-6)
    assert_allclose(table["se"], np.sqrt(variances), rtol=1e-6)
    assert_allclose(table["upper"], stats.t.ppf(0.95, freedom, mean, np.sqrt(variances)), rtol=1e-6)


@pytest.mark.parametrize("model", [ARFIMAForecaster(), sklm.GPHEstimator(0.7), sklm.GPHEstimator()])
def test_the_error_in_d_counts_as_in_an_integral_over_d(model):
    y = ARFIMA(0.2).sample(120, random_state=3)
    with quietly():
        table = model.fit(y).forecast_interval(20)
    laws = [
        kriging(toeplitz(ARFIMA(d).acovf(139)), np.ones((140, 1)), y) for d in np.arange(-0.19, 0.5, 0.02)
    ]
    weights = np.exp([law[3] - laws[20][3] for law in laws])
    squares = [variances + (mean - table["mean"]) ** 2 for mean, variances, *_ in laws]
    wanted = np.sqrt(weights @ squares / weights.sum())
    assert_allclose(table["se"], wanted, rtol=0.01)
    with_d_known = ARFIMAForecaster(d=model.d_).fit(y).forecast_interval(20)["se"]
    assert abs(with_d_known[19] / wanted[19] - 1) > 0.03


@pytest.mark.parametrize("lags", [(), (1,)])
@pytest.mark.parametrize(
    "model",
    [
        ARFIMAForecaster(1, 1, n_diffs=0),
        ARFIMAForecaster(1, d=0, seasonal_order=(1, 0, 0, 4)),
        sklm.HARForecaster(),
    ],
)
def test_a_large_sample_gets_the_delta_method_of_exact_forecasts(model, lags):
    changes = ARFIMA(0.15, [0.5], [0.3]).sample(600, random_state=2)
    through = (lambda path: path.cumsum(axis=-1)) if lags else None
    fitted = fitted_state(model.fit(changes)).model
    near, design = fitted.neighbourhood, np.ones((630, 1))
    summing = np.tri(30) if lags else np.eye(30)

    def law(point):
        covariance = toeplitz(near.process(point).acovf(629))
        factor, errors = np.linalg.cholesky(covariance), changes - fitted.profile.coefficients[0]
        mean = summing @ factor[600:, :600] @ np.linalg.solve(factor[:600, :600], errors)
        response = summing @ factor[600:, 600] / factor[600, 600]
        return np.concatenate([mean, response, kriging(covariance, design, changes)[3:]])

    axes = np.linalg.cholesky(near.covariance).T
    slopes = (
        np.array([law(near.centre + 1e-4 * axis) - law(near.centre - 1e-4 * axis) for axis in axes]) / 2e-4
    )
    own, (filters, shifts) = law(near.centre), doubt_of(fitted).tangents
    shift = slopes[:, -1] @ slopes
    moves = (slopes**2).sum(axis=0)
    growth = np.cumsum((own + shift)[30:60] ** 2 + moves[30:60]) / np.cumsum(own[30:60] ** 2)
    known = future_distribution(model, 30, None, "gaussian", 0, through)[0].spread() ** 2
    wanted = known * (growth * (1 + len(axes) / 600) - 1) + moves[:30] + shift[:30] ** 2
    found = future_distribution(model, 30, None, "auto", 0, through)[0].spread() ** 2
    fitted.cache["doubt"] = doubt_of(fitted)._replace(tangents=None)
    without = future_distribution(model, 30, None, "auto", 0, through)[0].spread() ** 2
    assert len(filters) == len(shifts) == len(axes)
    assert_allclose(found - without, wanted, rtol=0.1)


def test_tangents_pass_through_whole_differences():
    changes = ARFIMA(0.2, [-0.3]).sample(500, random_state=0)
    summed = ARFIMAForecaster(1, n_diffs=1, trend="ct").fit(np.append(0, changes).cumsum())
    plain = ARFIMAForecaster(1, n_diffs=0).fit(changes)
    found = future_distribution(plain, 40, None, "auto", 0, lambda path: path.cumsum(axis=-1))[0]
    assert doubt_of(fitted_state(summed).model).tangents is not None
    assert_allclose(found.spread(), summed.forecast_interval(40)["se"], rtol=1e-3)


def test_tables_do_not_share_their_column_labels():
    MODEL.forecast_interval(2).columns.name = "changed"
    assert MODEL.forecast_interval(2).columns.name is None


@pytest.mark.filterwarnings("ignore:The sign of d is in doubt", "ignore:.*is at the edge")
@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_rejected_difference_counts_by_its_likelihood(seed):
    y = sklm.simulate.arfima(100, 0.45, random_state=seed)
    model, level = ARFIMAForecaster().fit(y), ARFIMAForecaster(n_diffs=0).fit(y)
    first = stats.norm.logpdf(y[0], level.intercept_, level.process_.acovf(0)[0] ** 0.5)
    other, weight = model._model.second_choice
    summed = ARFIMAForecaster(d=other.params["d"]).fit(y)
    assert weight == pytest.approx(expit(summed.loglik_ - (level.loglik_ - first)), abs=1e-4)
    found, own, distant = (one.forecast_interval(50) for one in (model, level, summed))
    assert_allclose(found["mean"], own["mean"])
    # With its d held, the other model's own variance is a lower bound.
    least = (1 - weight) * own["se"] ** 2 + weight * (
        distant["se"] ** 2 + (distant["mean"] - own["mean"]) ** 2
    )
    assert (found["se"] ** 2 > least)[5:].all()
    assert (found["se"] ** 2 < 1.5 * least).all()
    assert_allclose(pickle.loads(pickle.dumps(model)).forecast_interval(50), found)


@pytest.mark.parametrize(("d", "n_diffs"), [(0, "auto"), (0, 0), (1, 1)])
def test_a_whole_d_that_a_criterion_chose_stays_in_doubt(d, n_diffs):
    y = sklm.simulate.arfima(100, d, random_state=0)
    model = sklm.AutoARFIMAForecaster(n_diffs=n_diffs).fit(y)
    assert (model.p_, model.d_, model.q_) == (0, d, 0)
    found, free = (one.forecast_interval(20) for one in (model, ARFIMAForecaster(n_diffs=n_diffs).fit(y)))
    assert_allclose(found["mean"], y[-1] if d else y.mean())
    assert_allclose(found["se"] ** 2, free["se"] ** 2 + (free["mean"] - found["mean"]) ** 2)
    assert_allclose(pickle.loads(pickle.dumps(model)).forecast_interval(20), found)


def test_default_intervals_cover_on_a_hundred_rows():
    process, found = ARFIMA(0.3, [0.3]), []
    for y in process.sample(100, 80, random_state=0).T:
        with quietly():
            table = ARFIMAForecaster(1).fit(y).forecast_interval(20, level=[0.8, 0.95])
        below = stats.norm.cdf(table.to_numpy()[:, 2:].T, *process.forecast(y, 20))[:, [0, -1]]
        found.append(below[1::2] - below[::2])
    assert_allclose(np.mean(found, axis=0), [[0.8, 0.8], [0.95, 0.95]], atol=0.03)


@pytest.mark.parametrize("order", [(2, 2), (3, 1)])
def test_parameters_that_the_data_hardly_identify_give_sane_widths(order):
    for y in np.random.default_rng(0).normal(size=(8, 100)):
        with quietly():
            errors = ARFIMAForecaster(*order).fit(y).forecast_interval(20)["se"]
        assert errors.between(0.85 * y.std(), 1.4 * y.std()).all()


def test_bootstrap_follows_skewed_shocks():
    rng = np.random.default_rng(0)
    y = sm.tsa.ArmaProcess([1, -0.6]).generate_sample(20_000, distrvs=lambda size: rng.exponential(size=size))
    model, probabilities = ARFIMAForecaster(1, d=0).fit(y), [0.05, 0.5, 0.9]
    found = model.forecast_quantiles(3, probabilities, method="bootstrap").to_numpy()
    third = 0.6**3 * y[-1] + rng.exponential(size=(200_000, 3)) @ [0.36, 0.6, 1]
    assert_allclose(found[0], 0.6 * y[-1] + stats.expon.ppf(probabilities), atol=0.05)
    assert_allclose(found[2], np.quantile(third, probabilities), atol=0.08)


def test_bootstrap_is_seeded():
    def draw(**seed):
        return MODEL.forecast_interval(3, method="bootstrap", **seed)["upper"][2]

    assert draw() == draw() == draw(random_state=np.random.default_rng(0))
    assert len({draw(), draw(random_state=1), draw(random_state=None)}) == 3


def test_conformal_ranks_the_rescaled_errors_of_each_lead():
    errors = np.array([Y[t : t + 3][[0, -1]] - MODEL.apply(Y[:t]).forecast(3)[[0, 2]] for t in range(1, 120)])
    errors[-2:, 1] = np.nan
    sizes = [1.0]
    for size in abs(errors[:, 0]) / abs(errors[:, 0]).mean():
        sizes.append(0.9 * sizes[-1] + 0.1 * size)
    expected = 1 + (np.array(sizes)[:, None] - 1) * [1, 0.81]
    ranked = np.sort(errors * expected[-1] / expected[:-1], axis=0)
    # Of 119 errors, the 12th and the 108th; of 117, the 11th and the 107th.
    wanted = np.array([ranked[[11, 107], 0], ranked[[10, 106], 1]])
    auto, known, found = (
        MODEL.forecast_interval(3, level=0.8, method=method).to_numpy()[[0, 2]]
        for method in ("auto", "gaussian", "conformal")
    )
    assert_allclose(found[:, 2:], auto[:, :1] + wanted * auto[:, 1:2] / known[:, 1:2])


def test_conformal_covers_a_real_series_whose_errors_change_in_size():
    y = vix.load()["vix"].dropna().to_numpy()
    known, hits = int(0.8 * len(y)), []
    with quietly():
        model = ARFIMAForecaster(d=0.8).fit(y[:known])
        for value in y[known:]:
            lower, upper = model.forecast_quantiles(1, [0.1, 0.9], method="conformal").to_numpy()[0]
            hits.append(lower <= value <= upper)
            model.update([value])
    assert np.mean(hits) == pytest.approx(0.8, abs=0.04)


def test_conformal_reaches_past_recent_errors_for_a_far_tail():
    model = ARFIMAForecaster(d=0).fit(np.random.default_rng(0).uniform(-1, 1, 2500))
    near, far = model.forecast_quantiles(1, [0.9, 0.9995], method="conformal").to_numpy()[0]
    assert near < far < 3


@given(
    method=st.sampled_from(["bootstrap", "conformal"]),
    steps=st.integers(1, 30),
    level=st.sampled_from([0.8, 0.9, 0.95]),
    lags=st.sampled_from([(), (1,), (1, 4)]),
)
def test_too_few_rows_is_an_error_that_says_how_many_are_needed(method, steps, level, lags):
    model = Given(lags=lags).fit(Y)
    with pytest.raises(ValueError, match=r"needs at least .* there are 7") as error:
        model.apply(Y[:7]).forecast_interval(steps, level=level, method=method)
    needed = int(re.search(r"at least (\d+)", str(error.value))[1])
    with pytest.raises(ValueError, match=f"at least {needed} "):
        model.apply(Y[: needed - 1]).forecast_interval(steps, level=level, method=method)
    with quietly():
        table = model.apply(Y[:needed]).forecast_interval(steps, level=level, method=method)
    assert (table["lower"] < table["upper"]).all()


@given(
    method=st.sampled_from(METHODS),
    levels=st.lists(st.sampled_from([0.5, 0.8, 0.9, 0.975]), min_size=1, unique=True),
    gaps=st.lists(st.integers(0, 119), max_size=5),
    factor=st.sampled_from([1e-9, -1.0, 1e9]),
)
def test_levels_quantiles_and_units_agree(method, levels, gaps, factor):
    y = np.where(np.isin(np.arange(120), gaps), np.nan, Y)
    model = ARFIMAForecaster().fit(y)
    table = model.forecast_interval(4, level=levels, method=method)
    assert_array_equal(table["mean"], model.forecast(4))
    for level in levels:
        limits = table[[f"lower_{100 * level:g}", f"upper_{100 * level:g}"]]
        assert_allclose(
            limits, model.forecast_quantiles(4, [0.5 - level / 2, 0.5 + level / 2], method=method)
        )
    assert (np.diff(model.forecast_quantiles(4, np.arange(1, 20) / 20, method=method)) > 0).all()
    scaled = ARFIMAForecaster().fit(factor * y).forecast_interval(4, level=levels, method=method)
    tolerance = 0.05 if method == "bootstrap" and factor < 0 else 1e-3  # a flip pairs other shocks
    assert_allclose(scaled["se"] / abs(factor), table["se"], rtol=tolerance)


@pytest.mark.parametrize("method", METHODS)
def test_quantiles_go_through_the_scale_and_are_averaged_over_models(method):
    parts = [Given((d,)).fit(Y).forecast_quantiles(4, [0.1, 0.8], method=method) for d in (0.1, 0.4)]
    found = Given((0.1, 0.4), boxcox=0).fit(np.exp(Y)).forecast_quantiles(4, [0.1, 0.8], method=method)
    assert_allclose(found, np.mean(np.exp(parts), axis=0))


@pytest.mark.parametrize("method", METHODS)
def test_mean_forecasts_keep_their_limits_under_a_seasonal_model(method):
    model = ARFIMAForecaster(seasonal_order=(1, 1, 0, 4), boxcox=0, bias_adjust=True).fit(np.exp(Y))
    logs = ARFIMAForecaster(seasonal_order=(1, 1, 0, 4)).fit(Y).forecast_interval(9, method=method)
    table = model.forecast_interval(9, method=method)
    assert_array_equal(table["mean"], model.forecast(9))
    assert_allclose(table[["lower", "upper"]], np.exp(logs[["lower", "upper"]]), rtol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_summed_forecasts_of_changes_are_the_forecasts_of_the_sum(method):
    levels = np.append(0, Y).cumsum()
    summed = ARFIMAForecaster(n_diffs=1, trend="ct").fit(levels).forecast_interval(8, method=method)
    changes = ARFIMAForecaster(n_diffs=0).fit(Y)
    found = future_distribution(changes, 8, None, method, 0, lambda path: path.cumsum(axis=-1))[0]
    assert_allclose(levels[-1] + found.point(), summed["mean"], atol=1e-3)
    # The empirical methods leave out the first change, which has no past, and weigh calm spells by step.
    assert_allclose(found.spread(), summed["se"], rtol=1e-3 if method in ("auto", "gaussian") else 0.05)


@pytest.mark.parametrize("method", METHODS)
def test_steps_on_both_sides_of_a_cutoff(method):
    found = fitted_state(MODEL).predict_steps(np.array([98, 100, 103]), np.empty((0, 3)), 100, method)
    wanted = MODEL.apply(Y[:100]).forecast_interval(4, method=method).to_numpy()[[0, 3]]
    assert_allclose(found.point(), [MODEL.fitted_values_[98], *wanted[:, 0]])
    tolerance = 0.05 if method == "bootstrap" else 1e-9  # other steps, other draws
    assert_allclose(found.quantiles(np.array([0.975]))[0, 1:], wanted[:, 3], rtol=tolerance)


def test_volatility_intervals_leave_out_the_noise_and_refuse_past_errors():
    returns = sklm.simulate.lmsv(1500, 0.4, random_state=0)
    model = sklm.LMSVForecaster().fit(returns)
    table = model.forecast_interval(5)
    variances = model.process_.forecast(np.zeros(1500), 5)[1] ** 2 - model.noise_variance_
    # With this many returns, the error in the parameters changes the width by a few percent at most.
    assert_allclose(np.log(table["upper"] / table["lower"]), 1.96 * np.sqrt(variances), rtol=0.03)
    for method in ("bootstrap", "conformal"):
        with pytest.raises(ValueError, match="never observed"):
            model.forecast_interval(5, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_series_without_error_gets_intervals_without_width(method):
    with pytest.warns(EstimationWarning, match="reproduce y exactly"):
        model = ARFIMAForecaster(trend="ct").fit(np.arange(60.0))
    assert_allclose(model.forecast_interval(2, method=method), [[60, 0, 60, 60], [61, 0, 61, 61]], atol=1e-9)


def test_a_negative_limit_for_a_positive_series_points_to_boxcox():
    with pytest.warns(EstimationWarning, match="lower limit is negative.*boxcox"):
        ARFIMAForecaster().fit(np.exp(Y)).forecast_interval(3)
    without_boxcox = sklm.LocalWhittleEstimator().fit(Y - Y.min() + 0.01)
    with quietly() as messages:
        assert ARFIMAForecaster(boxcox=0).fit(np.exp(Y)).forecast_interval(3)["lower"].min() > 0
        MODEL.forecast_interval(3)
        ARFIMAForecaster().fit(Y + 13).forecast_interval(3)
        assert without_boxcox.forecast_interval(3, level=0.9999)["lower"].min() < 0
    assert not messages


def test_tables_continue_the_index():
    model = ARFIMAForecaster().fit(pd.Series(Y, pd.period_range("2000-01", periods=120, freq="M")))
    for table in (model.forecast_interval(2, level=[0.8]), model.forecast_quantiles(2, 0.5)):
        assert table.index.equals(pd.period_range("2010-01", periods=2, freq="M"))
    assert_allclose(table[0.5], model.forecast(2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"level": 95}, "level must be"),
        ({"level": [0.8, 95]}, "level must be"),
        ({"level": []}, "at least one"),
        ({"level": [0.8, 0.8]}, "none twice"),
        ({"method": "normal"}, "method must be one of"),
        ({"random_state": "x"}, "random_state"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        MODEL.forecast_interval(2, **arguments)
