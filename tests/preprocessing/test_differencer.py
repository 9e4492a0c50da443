"""FractionalDifferencer and the filters under it."""

import pickle
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from arch.unitroot import KPSS, PhillipsPerron
from arch.utility.exceptions import InfeasibleTestException
from hypothesis import given, reject
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import binom
from sklearn.compose import make_column_transformer
from sklearn.pipeline import make_pipeline
from statsmodels.tsa.stattools import adfuller

from sklm import (
    ARFIMAForecaster,
    EstimationWarning,
    FractionalDifferencer,
    GPHEstimator,
    forecast_scorer,
    fractional_diff,
    fractional_integrate,
    simulate,
)
from sklm._estimation.hypothesis.dickey_fuller import adf_statistic, kpss_statistic, pp_statistic
from sklm._numerics.filters.difference_filter import DifferenceFilter
from sklm._numerics.filters.scan import OrderScan
from tests import dense

pytestmark = pytest.mark.filterwarnings("ignore:adfuller currently returns")
X = 50 + np.random.default_rng(0).normal(size=(400, 5)).cumsum(axis=0)
FRAME = pd.DataFrame(X, pd.date_range("2020-01-01", periods=400), list("abcde"))
differencers = st.builds(
    FractionalDifferencer,
    st.floats(-0.9, 1) | st.sampled_from([0, 1, [0.1, 0.4, 1.0, 0.4, 0.9], "auto"]),
    window=st.sampled_from([None, None, 1, 7, 150]),
    center=st.sampled_from(["auto", "mean", "first", None]),
)
containers = st.sampled_from([X, np.asfortranarray(X), FRAME, FRAME.reset_index(drop=True)])
seams = st.integers(100, 399)


@given(differencers, containers)
def test_equals_the_dense_filter(differencer, data):
    found = np.asarray(differencer.fit_transform(data))
    for column, (d, centre) in enumerate(zip(differencer.d_, differencer.center_, strict=True)):
        matrix = dense.fractional_matrix(d, 400, differencer.window)
        assert_allclose(found[:, column], matrix @ (X[:, column] - centre), rtol=1e-10, atol=1e-9)


@pytest.mark.parametrize("d", [-1.4, -0.5, 0.01, 0.49, 1.7])
@pytest.mark.parametrize("window", [None, 40, 3000])
def test_long_series_keep_full_precision(d, window):
    x, lags = np.random.default_rng(0).normal(size=(70_001, 4)), np.arange(70_001)
    weights = binom(d, lags) * (-1.0) ** lags * (lags < (window or np.inf))
    found = FractionalDifferencer(d, window=window, center=None).fit_transform(x)
    for row in (63, 64, 4097, 65_535, 70_000):
        wanted = weights[: row + 1] @ x[row::-1]
        assert_allclose(found[row], wanted, rtol=0, atol=1e-9 * np.linalg.norm(weights[: row + 1]))


@given(differencers, containers, seams)
def test_split_then_transform_equals_transform_then_split(differencer, data, seam):
    differencer.fit(data[:seam])
    assert_allclose(differencer.transform(data[seam:]), differencer.transform(data)[seam:], atol=1e-9)


@given(differencers, containers, seams, st.booleans())
def test_inverse_undoes_transform(differencer, data, seam, has_gaps):
    if has_gaps:
        data = data + np.where(np.isin(np.arange(2000), [0, 5, 77, 1501, 1506, 1999]), np.nan, 0).reshape(
            -1, 5
        )
    differencer.fit(data[:seam])
    for part in (data[:seam], data[seam:], data):
        assert_allclose(differencer.inverse_transform(differencer.transform(part)), part, rtol=1e-8)


@given(differencers, st.integers(1, 299), st.sampled_from([1.0, 1e15, np.nan]))
def test_no_value_depends_on_a_later_row(differencer, row, change):
    changed = X[100:] + np.where(np.arange(300) == row, change, 0)[:, None]
    differencer.fit(X[:100])
    assert_allclose(differencer.transform(changed)[:row], differencer.transform(X[100:])[:row], atol=1e-9)


def test_transform_changes_nothing_and_update_extends_the_history():
    data, differencer = X.copy(), FractionalDifferencer(0.4).fit(X[:200])
    state, whole = pickle.dumps(differencer), differencer.transform(data)
    assert pickle.dumps(differencer) == state
    assert_array_equal(data, X)
    assert_allclose(pickle.loads(state).update(X[200:300]).transform(X[300:]), whole[300:])


def test_without_history_each_input_stands_alone():
    differencer = FractionalDifferencer(0.4, center=None, history=False).fit(X[:200])
    assert_allclose(differencer.transform(X[200:]), fractional_diff(X[200:], 0.4))
    assert_allclose(differencer.inverse_transform(X[200:]), fractional_integrate(X[200:], 0.4))


def test_threshold_keeps_the_weights_of_at_least_that_size():
    (window,) = FractionalDifferencer(0.4, threshold=1e-3).fit(X[:, 0]).window_
    assert abs(binom(0.4, window - 1)) >= 1e-3 > abs(binom(0.4, window))


def test_automatic_centre_moves_from_the_mean_to_the_first_value():
    centres = FractionalDifferencer([0.2, 0.5, 0.625, 0.75, 1.4]).fit(X).center_
    assert_allclose(centres, X.mean(axis=0) + [0, 0, 0.5, 1, 1] * (X[0] - X.mean(axis=0)))


@pytest.mark.parametrize("d", [0.2, 0.6, 1.3])
def test_a_constant_column_gives_exact_zeros(d):
    assert not FractionalDifferencer(d).fit_transform(np.full((200, 3), [1.0, 0.1, 7e5])).any()


def test_estimates_d_for_each_column():
    truth = [-0.2, 0.3, 1.0, 1.6]
    columns = np.column_stack([simulate.arfima(5000, d, random_state=0) for d in truth])
    assert_allclose(FractionalDifferencer().fit(columns).d_, truth, atol=0.1)
    assert_allclose(FractionalDifferencer().fit(1e-8 * (columns + 1e6)).d_, truth, atol=0.1)
    wanted = [GPHEstimator(0.6).fit(column).d_ for column in columns.T[:2]]
    assert_allclose(FractionalDifferencer(GPHEstimator(0.6)).fit(columns[:, :2]).d_, wanted)


@given(st.floats(0, 1.4), st.sampled_from([25, 300]), st.integers(0, 99))
def test_statistics_equal_those_of_statsmodels_and_arch(d, n, seed):
    y = simulate.arfima(n, d, [0.4], random_state=seed)
    assert adf_statistic(y) == pytest.approx(adfuller(y)[0], rel=1e-7)
    assert pp_statistic(y) == pytest.approx(PhillipsPerron(y).stat, rel=1e-7)
    try:
        wanted = KPSS(y).stat
    except InfeasibleTestException:  # arch gives up where its pilot variance is negative
        reject()
    assert kpss_statistic(y) == pytest.approx(wanted, rel=1e-7)


@pytest.mark.parametrize(
    ("test", "level", "passes"),
    [
        ("adf", 0.05, lambda z: adfuller(z)[1] < 0.05),
        ("pp", 0.01, lambda z: PhillipsPerron(z).pvalue < 0.01),
        ("kpss", 0.1, lambda z: KPSS(z).pvalue >= 0.1),
    ],
)
def test_a_search_finds_the_smallest_d_that_passes(test, level, passes):
    # The ADF test rejects on this walk at d = 0.25, and then not again until 0.59.
    y = simulate.arfima(500, 1.0, random_state=102)
    (d,) = FractionalDifferencer(test, level=level).fit(y).d_
    *lower, found = (
        passes(FractionalDifferencer(k / 100).fit_transform(y)) for k in range(round(100 * d) + 1)
    )
    assert found
    assert lower
    assert not any(lower)


@given(st.lists(st.integers(10, 400), min_size=2, max_size=4), st.sampled_from([None, 5, 150]))
def test_a_scan_shares_its_filters_between_series_of_any_length(lengths, window):
    scan = OrderScan()
    for n, (d, centre) in product(lengths, [(0.3, 0.0), (1.0, 2.0), (1.4, 2.0)]):
        y = simulate.arfima(n, 1.0, random_state=n)
        weights = (-1.0) ** np.arange(window or n) * binom(d, np.arange(window or n))
        found = scan.of(y)(DifferenceFilter(d, window), centre)
        assert_allclose(found, np.convolve(y - centre, weights)[:n], atol=1e-10)


@pytest.mark.parametrize(
    ("values", "message"),
    [(np.exp(np.arange(400) / 20), "No d from 0 to 2 makes column 'c'"), (1.0, "'c'.*constant")],
)
def test_adf_names_a_column_that_it_cannot_mend(values, message):
    with pytest.raises(ValueError, match=message):
        FractionalDifferencer("adf").fit(FRAME.assign(c=values))


def test_names_and_containers_follow_scikit_learn():
    columns = make_column_transformer((FractionalDifferencer(0.4), ["a", "c"]), remainder="passthrough")
    found = columns.set_output(transform="pandas").fit(FRAME[:300]).transform(FRAME[300:])
    assert found.columns[:3].tolist() == [
        "fractionaldifferencer__a",
        "fractionaldifferencer__c",
        "remainder__b",
    ]
    assert found.index.equals(FRAME.index[300:])
    assert_allclose(found.iloc[:, 1], FractionalDifferencer(0.4).fit(X[:300, 2]).transform(X[300:, 2]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FractionalDifferencer([0.1, 0.2]).fit(X), "2 entries, but X has 5"),
        (lambda: FractionalDifferencer(0.4, window=5, threshold=0.1).fit(X), "Pass one"),
        (lambda: FractionalDifferencer("gph").fit(X), "'d' parameter"),
        (lambda: FractionalDifferencer(0.4).fit(FRAME * np.nan), "all NaN"),
        (lambda: FractionalDifferencer().fit(FRAME[:5]), "column 'a'.*too short"),
        (lambda: FractionalDifferencer(0.4).fit(FRAME).transform(FRAME.assign(e=np.inf)), "'e'.*infinite"),
        (lambda: FractionalDifferencer(1.8, window=2).fit(X[:9]).inverse_transform(X[9:]), "unstable"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_adf_is_not_fooled_by_the_first_rows():
    level = 1000 + X[:, 0]
    z = FractionalDifferencer("adf", window=30, center=None).fit_transform(level)
    assert adfuller(FractionalDifferencer(0.05, window=30, center=None).fit_transform(level))[1] < 0.05
    assert adfuller(z[29:])[1] < 0.05


@pytest.mark.parametrize("seed", range(5))
def test_adf_removes_a_drift_or_warns(seed):
    y = np.cumsum(1 + np.random.default_rng(seed).normal(size=500))
    with warnings.catch_warnings(record=True, action="always") as caught:
        z = FractionalDifferencer("adf").fit_transform(y)
    assert np.corrcoef(z, y)[0, 1] < 0.9 or "follows a trend" in str(caught[0].message)


@given(differencers, st.integers(1, 30), st.booleans())
def test_skipped_rows_are_bridged_by_a_line(differencer, gap, has_nan):
    data = FRAME.mask(has_nan & (np.abs(np.arange(400)[:, None] - [299, 300 + gap, 350, 5, 399]) < 1))
    train, test = data[:300], data[300 + gap :]
    line = pd.concat([train, test]).asfreq("D")
    line.iloc[298:333] = line[298:333].interpolate()
    wanted = differencer.fit(train).transform(line)[300 + gap :].where(test.notna())
    with pytest.warns(EstimationWarning, match=f"leave out {gap} time step"):
        assert_allclose(differencer.transform(test), wanted, atol=1e-9)
        assert_allclose(differencer.inverse_transform(wanted), test, rtol=1e-8)
        assert_allclose(differencer.transform(test[:1]), wanted[:1], atol=1e-9)
        differencer.update(test[:10])
    assert_allclose(differencer.transform(test[10:]), wanted[10:], atol=1e-9)
    assert_allclose(differencer.inverse_transform(wanted[5:]), test[5:], rtol=1e-8)


def test_a_prediction_after_skipped_rows_does_not_see_its_own_value():
    y, predicted = FRAME["a"], []
    model = make_pipeline(FractionalDifferencer(0.6), ARFIMAForecaster(d=0)).fit(y[:300])
    scorer = forecast_scorer(lambda actual, found: predicted.append(np.asarray(found)[0]) or 0.0)
    with pytest.warns(EstimationWarning, match="leave out 20"):
        first, second = (scorer(model, test) or predicted[-1] for test in (y[320:], y[320:] + 50))
    assert first == pytest.approx(second)


def test_a_gap_in_trading_days_is_bridged():
    x = np.log(sp500.load()[["Close"]])
    differencer = FractionalDifferencer(0.4).fit(x[:2440])
    with pytest.warns(EstimationWarning, match="leave out 2[0-2] time step"):
        found = differencer.transform(x[2460:])
    errors = (found - differencer.transform(x)[2460:]).abs()["Close"]
    assert errors.iloc[0] < 0.161 / 2.5  # closing the gap up errs by 0.161
    assert errors[100:].max() < 1e-3


def test_a_column_that_lists_later_starts_from_its_first_value():
    data = FRAME.assign(e=FRAME["e"][320:])
    found = FractionalDifferencer(0.4).fit(data[:300]).transform(data[300:])["e"]
    assert found[:20].isna().all()
    assert_allclose(found[20:], fractional_diff(X[320:, 4] - X[320, 4], 0.4), atol=1e-12)
    with pytest.warns(EstimationWarning, match="column 'e' of X, d is that of the other columns"):
        d = FractionalDifferencer().fit(data[:300]).d_
    assert d[4] == np.median(d[:4])


@given(differencers, st.sampled_from([X, FRAME]))
def test_a_stream_of_single_rows_equals_one_batch(differencer, data):
    wanted = np.asarray(differencer.fit(data[:300]).transform(data[300:]))
    for row in range(300, 304):
        assert_allclose(differencer.transform(data[row : row + 1]), wanted[[row - 300]], atol=1e-10)
        differencer.update(data[row : row + 1])


def test_freq_states_the_calendar():
    sparse = FRAME["a"].iloc[np.flatnonzero(np.random.default_rng(0).random(400) < 0.3)]
    daily, plain = (FractionalDifferencer(0.4, freq=freq).fit(sparse) for freq in ("D", "consecutive"))
    assert_allclose(
        daily.transform(sparse), FractionalDifferencer(0.4).fit_transform(sparse.asfreq("D")).dropna()
    )
    assert_allclose(plain.transform(sparse), FractionalDifferencer(0.4).fit_transform(sparse.to_numpy()))
    assert "missing" in str(daily.calendar_)
    with pytest.raises(AttributeError, match="history=False"):
        FractionalDifferencer(0.4, history=False).fit(sparse).calendar_  # noqa: B018


def test_a_time_column_becomes_the_index():
    flat, model = FRAME.reset_index(names="date"), make_pipeline(FractionalDifferencer(0.4))
    wanted = FractionalDifferencer(0.4).fit(FRAME[:300]).transform(FRAME[300:])
    found = model.fit(flat[:300]).transform(flat[300:].reset_index(drop=True))
    assert found.index.equals(wanted.index)
    assert_allclose(found, wanted)
    assert model.get_feature_names_out(flat.columns).tolist() == list("abcde")


def test_a_series_keeps_its_name():
    found = FractionalDifferencer(0.4).set_output(transform="pandas").fit_transform(FRAME["b"])
    assert found.columns.tolist() == ["b"]
