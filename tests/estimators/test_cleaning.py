"""Seasons, gaps, outliers and time, for every estimator of d."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from statsmodels.datasets import co2

import sklm
from examples.benchmarks.memory import paired_estimates
from sklm import EstimationWarning, GPHEstimator, LocalWhittleEstimator, MFDFAEstimator, WhittleEstimator
from sklm._estimation.cleaning.gaps import _Pilot, fill_gaps
from sklm._warnings import quietly
from sklm.base._memory import estimate_rows
from sklm.processes import ARFIMA

STEPS = np.arange(3650)
NOISE = np.random.default_rng(0).normal(size=3650)
Y = ARFIMA(0.3).sample(3650, random_state=0)
FILLING = [
    GPHEstimator(),
    LocalWhittleEstimator(),
    WhittleEstimator(),
    WhittleEstimator(model="fgn"),
    sklm.WaveletEstimator(),
    sklm.DFAEstimator(),
    sklm.RescaledRangeEstimator(),
]
every_estimator = pytest.mark.parametrize("model", [*FILLING, MFDFAEstimator()], ids=repr)


def wave(period, steps=STEPS):
    return np.sin(2 * np.pi * steps / period)


def with_gaps(y, share=0.1, seed=0):
    y = y.copy()
    y[1:-1][np.random.default_rng(seed).random(len(y) - 2) < share] = np.nan
    return y


@every_estimator
def test_a_season_is_named_and_can_be_removed(model):
    y = 10 * wave(365.25) + 2 * NOISE
    with quietly() as messages:
        clone(model).fit(y)
    assert "season of period 365.25" in messages[0]
    assert "seasonal_period=365.25" in messages[0]
    for period in (365.25, "auto"):
        fitted = clone(model).set_params(seasonal_period=period).fit(y)
        assert fitted.seasonal_periods_ == [365.25]
        assert fitted.d_ == pytest.approx(clone(model).fit(NOISE).d_, abs=0.05)
    assert_allclose(fitted.forecast(365), 10 * wave(365.25, 3650 + np.arange(365)), atol=0.7)


@pytest.mark.parametrize("period", [7, 2000])
def test_seasons_of_a_long_series_are_found_however_long(period):
    y = ARFIMA(0.2).sample(100_000, random_state=0) + wave(period, np.arange(100_000))
    with pytest.warns(EstimationWarning, match="season of period"):
        GPHEstimator().fit(y)
    assert GPHEstimator(seasonal_period="auto").fit(y).seasonal_periods_ == [pytest.approx(period, rel=1e-3)]


def test_removing_a_season_leaves_no_hole_in_the_periodogram():
    paths = ARFIMA(0.3).sample(1200, 60, 0).T
    with quietly():
        shifts = [GPHEstimator(seasonal_period=240).fit(y).d_ - GPHEstimator().fit(y).d_ for y in paths]
    assert abs(np.mean(shifts)) < 0.04


def test_a_trend_is_not_taken_for_a_season():
    y = STEPS + Y
    model = LocalWhittleEstimator(taper="hurvich-chen")
    assert clone(model).set_params(seasonal_period=12).fit(y + wave(12)).d_ == pytest.approx(
        model.fit(y).d_, abs=0.005
    )


def test_several_seasons_and_sharp_ones():
    y, plain = Y + wave(24) + wave(365.25), LocalWhittleEstimator().fit(Y).d_
    with pytest.warns(EstimationWarning, match=r"seasonal_period=\[24, 365.25\]"):
        LocalWhittleEstimator(seasonal_period=24).fit(y)
    assert LocalWhittleEstimator(seasonal_period=[24, 365.25]).fit(y).d_ == pytest.approx(plain, abs=0.03)
    names = GPHEstimator(seasonal_period=[12, 24]).fit(Y).params_.index
    assert names.is_unique
    assert names.str.match("cos|sin").sum() == 11 + 6
    pulses = Y + 20 * (STEPS % 24 == 0)
    with pytest.warns(EstimationWarning, match="too sharp for 6 harmonics"):
        WhittleEstimator(seasonal_period=24).fit(pulses)
    for options in ({"seasonal_period": 24, "n_harmonics": 12}, {"seasonal_period": "auto"}):
        assert WhittleEstimator(**options).fit(pulses).d_ == pytest.approx(
            WhittleEstimator().fit(Y).d_, abs=0.01
        )


def test_a_weekly_series_with_gaps_a_trend_and_a_yearly_season():
    model = LocalWhittleEstimator(exact=True, trend="ct", seasonal_period="auto").fit(co2.load_pandas().data)
    assert model.seasonal_periods_ == [pytest.approx(365.25 / 7)]


def test_few_series_without_a_season_get_a_warning():
    assert (
        sklm.monte_carlo(ARFIMA(0.3, [0.3]), GPHEstimator(), 500, 300, progress=False)["warned"].item() < 0.03
    )


def test_windows_lose_their_season_too():
    rows, model = (Y + 3 * wave(12))[:3600].reshape(3, -1), LocalWhittleEstimator(seasonal_period=12)
    assert_allclose(estimate_rows(model, rows), [clone(model).fit(row).d_ for row in rows])


@pytest.mark.parametrize("model", [GPHEstimator("auto"), *FILLING[:2], *FILLING[4:]], ids=repr)
def test_a_batch_in_any_layout_equals_single_fits(model):
    rows = np.asfortranarray(Y[:3600].reshape(3, -1))
    assert_allclose(model._estimate_batch(rows), [clone(model).fit(row).d_ for row in rows], atol=1e-6)


@every_estimator
@pytest.mark.parametrize("rows", [[0], [700], [1999], [700, 701, 702]])
def test_an_outlier_is_named(model, rows):
    y = 100 + NOISE[:2000]
    y[rows] = 0
    y[rows[0]] -= 10
    with quietly() as messages:
        clone(model).fit(y)
    assert "outlier" in messages[0]
    assert f"at position {rows[0]}," in messages[0]


@pytest.mark.parametrize(
    "y",
    [
        NOISE + 100 * (STEPS > 1000),
        np.random.default_rng(0).standard_t(5, 3650),
        np.random.default_rng(0).poisson(0.02, 3650),
        NOISE.cumsum(),
    ],
    ids=["shift", "heavy tails", "rare counts", "walk"],
)
def test_what_is_no_outlier(y):
    with quietly() as messages:
        LocalWhittleEstimator().fit(y)
    assert "outlier" not in " ".join(messages)


@pytest.mark.parametrize(("n_diffs", "d"), [(0, -0.3), (0, 0.4), (1, 0.2), (2, -0.1)])
def test_the_fill_solves_the_dense_problem(n_diffs, d):
    pilot, missing = _Pilot(n_diffs, d, np.array([1, -0.5, 0.2]), np.zeros(200), 1.0), np.r_[1, 7, 50:90, 198]
    weights = ARFIMA(d, [0.5, -0.2]).ar_weights(200 - n_diffs)
    lags = np.subtract.outer(*[np.arange(200 - n_diffs)] * 2)
    whitening = np.tril(weights[lags]) @ np.diff(np.eye(200), n_diffs, axis=0)
    wanted = np.linalg.lstsq(whitening[:, missing], NOISE[: 200 - n_diffs])[0]
    assert_allclose(
        pilot.closest_change(missing, NOISE[: 200 - n_diffs]), wanted, atol=1e-4 * abs(wanted).max()
    )


@pytest.mark.parametrize("run", [1, 50])
@pytest.mark.parametrize("d", [0.0, 0.4])
def test_a_tenth_missing_does_not_bias_d(d, run):
    models = {"Whittle": WhittleEstimator(), "local Whittle": LocalWhittleEstimator(0.8)}
    table = paired_estimates({"d": d}, models, share=0.1, run=run, n=1000, replications=30)
    assert (table["bias"].abs() < 0.02).all(), table


@given(seed=st.integers(0, 1000), n=st.integers(12, 200), d=st.sampled_from([-0.4, 0.3, 1.0, 2.0]))
@example(seed=300, n=12, d=-0.4)  # no value is missing
def test_the_fill_keeps_the_data_and_follows_their_unit(seed, n, d):
    y = with_gaps(sklm.simulate.arfima(n, d, random_state=seed), 0.2, seed)
    filled, inflation = fill_gaps(y)
    assert_array_equal(filled[~np.isnan(y)], y[~np.isnan(y)])
    assert_allclose((fill_gaps(7 - 1000 * y)[0] - 7) / -1000, filled, atol=1e-4)
    assert (inflation > 1) == np.isnan(y).any()


@pytest.mark.parametrize("model", FILLING, ids=repr)
def test_absent_rows_are_gaps_unless_freq_says_otherwise(model):
    y = pd.Series(with_gaps(Y[:600]), pd.date_range("2020", periods=600))
    fitted, whole = clone(model).fit(y.dropna()), clone(model).fit(Y[:600])
    assert fitted.d_ == clone(model).fit(y.to_numpy()).d_
    assert fitted.stderr_ is None or 1.1 < fitted.stderr_ / whole.stderr_ < 1.4
    assert_allclose(pickle.loads(pickle.dumps(fitted)).forecast(3), whole.forecast(3), atol=0.3)
    closed = clone(model).set_params(freq="consecutive").fit(y.dropna())
    assert closed.d_ == clone(model).fit(y.dropna().to_numpy()).d_


def test_gaps_with_regressors_and_a_season():
    y = with_gaps(Y + 3 * NOISE[::-1] + 5 * wave(12))
    y[1000:1300] = np.nan
    model = WhittleEstimator(seasonal_period=12).fit(np.where(np.isnan(y), np.nan, NOISE[::-1])[:, None], y)
    assert model.d_ == pytest.approx(0.3, abs=2.5 * model.stderr_)


def test_many_gaps_get_a_warning():
    with pytest.warns(EstimationWarning, match="leans on the model that fills them"):
        assert WhittleEstimator().fit(with_gaps(Y, 0.5)).d_ == pytest.approx(0.3, abs=0.07)


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (GPHEstimator(), with_gaps(Y, 0.8), "too many to fill"),
        (MFDFAEstimator(), with_gaps(Y), "without gaps"),
        (GPHEstimator(seasonal_period=2000), Y, "do not cover the 2 cycles"),
        (GPHEstimator(n_harmonics=2), Y, "no effect without seasonal_period"),
        (GPHEstimator(seasonal_period=[12, 1]), Y, "seasonal_period"),
    ],
)
def test_errors_name_the_cause(model, y, message):
    with pytest.raises(ValueError, match=message):
        model.fit(y)


@pytest.mark.parametrize(
    ("model", "name", "settings"),
    [
        (WhittleEstimator(model="fgn"), "ar_", "model='arfima'"),
        (WhittleEstimator(model="fgn"), "ma_", "model='arfima'"),
        (GPHEstimator(), "adjusted_stderr_", "smoothing"),
    ],
)
def test_an_attribute_of_other_settings_explains_itself(model, name, settings):
    with pytest.raises(NotFittedError):
        getattr(model, name)
    with pytest.raises(AttributeError, match=f"{name} is set only by a fit with {settings}"):
        getattr(model.fit(Y), name)
