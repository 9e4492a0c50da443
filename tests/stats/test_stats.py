"""sklm.stats."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats
from statsmodels.datasets import macrodata
from statsmodels.tsa.stattools import acovf, kpss

import sklm
from examples.compare_estimators import TESTS, rejection_rates
from sklm._estimation.hypothesis.memory_tests import qu_pvalue, range_tails
from sklm.processes import ARFIMA
from sklm.stats import gph_test, memory_report, periodogram, qu_test, rescaled_range_test, unit_root_test
from tests.reference import load_series, load_values

Y = ARFIMA(0.3).sample(501, random_state=0)
NOISE = np.random.default_rng(0).normal(size=3000)


def test_every_test_has_its_size_on_white_noise():
    rates = rejection_rates(1500)
    assert rates.between(0.02, 0.08).all(), rates


@pytest.mark.parametrize("name", [name for name in TESTS if name != "Qu"])
def test_every_test_detects_long_memory(name):
    assert TESTS[name](ARFIMA(0.4).sample(10_000, random_state=0)).pvalue < 0.01


def test_gph_test_is_the_estimate_over_its_error():
    model = sklm.GPHEstimator(0.6).fit(Y)
    z = model.d_ / model.stderr_
    assert_allclose(list(gph_test(Y, 0.6)), [z, 2 * stats.norm.sf(z)])
    assert gph_test(Y, 0.6, alternative="greater").pvalue == pytest.approx(stats.norm.sf(z))


@pytest.mark.parametrize(("lags", "q"), [(0, 0), (None, 5)])
def test_rescaled_range_statistic_by_hand(lags, q):
    covariances = acovf(Y)[: q + 1]
    variance = covariances[0] + 2 * (1 - np.arange(1, q + 1) / (q + 1)) @ covariances[1:]
    wanted = np.ptp((Y - Y.mean()).cumsum()) / np.sqrt(len(Y) * variance)
    assert rescaled_range_test(Y, lags).statistic == pytest.approx(wanted)


def test_null_distributions_match_published_quantiles():
    assert_allclose([range_tails(0.809)[0], range_tails(1.862)[1]], 0.025, atol=3e-4)
    assert range_tails(1 - 1e-12)[0] == pytest.approx(range_tails(1.0)[0])
    assert_allclose(
        [qu_pvalue(value, 10_000, 0.02) for value in (1.118, 1.252, 1.517)], [0.1, 0.05, 0.01], atol=0.01
    )


def test_qu_tells_shifts_from_memory():
    assert qu_test(NOISE + np.repeat([0, 1, 0, 1.5], 750)).pvalue < 0.001
    assert np.mean([qu_test(y).pvalue < 0.05 for y in ARFIMA(0.4).sample(2000, 300, 0).T]) < 0.08


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore:kpss currently returns")
def test_kpss_matches_statsmodels():
    found = unit_root_test(Y, "kpss")
    assert found.statistic == pytest.approx(kpss(Y, nlags=found.lags)[0])


def test_periodograms():
    frequencies, density = signal.periodogram(Y, fs=2 * np.pi)
    assert_allclose(periodogram(Y), [frequencies[1:], density[1:] / 2])
    normalised = np.abs(np.fft.rfft(Y)[1:]) ** 2 / np.sum((Y - Y.mean()) ** 2)
    assert_allclose(periodogram(Y, normalize=True).power, normalised)
    lags = np.arange(-19, 20)
    smoothed = np.cos(np.outer(frequencies[1:], lags)) @ ((1 - abs(lags) / 20) * acovf(Y)[abs(lags)])
    assert_allclose(periodogram(Y, smoothing="bartlett", lags=20).power, smoothed / (2 * np.pi))


@pytest.mark.parametrize(
    ("y", "reading"),
    [
        (NOISE, "short"),
        (ARFIMA(0.0, [0.8]).sample(3000, random_state=0), "short"),
        (ARFIMA(0.3, [0.3]).sample(3000, random_state=0), "long"),
        (NOISE.cumsum(), "non-stationary"),
        (sklm.simulate.arfima(3000, 0.7, random_state=0), "non-stationary"),
        (NOISE + np.repeat([0, 1, 0, 1.5], 750), "probably breaks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_report_reads_simulated_series(y, reading):
    report = memory_report(y)
    assert report.reading == reading
    assert report.table.loc["GPH", "d"] == pytest.approx(sklm.GPHEstimator().fit(y).d_)
    assert f"Reading: {reading}" in str(report)


@pytest.mark.parametrize(
    ("name", "reading"), [("nile_min", "long"), ("campito", "long"), ("beveridge", "non-stationary")]
)
def test_the_report_reads_real_series(name, reading):
    assert memory_report(load_values(name)).reading == reading


def test_ar_terms_do_not_hide_two_unit_roots_from_the_report():
    report = memory_report(np.random.default_rng(0).normal(size=600)[300:].cumsum().cumsum())
    assert "ARFIMA(2, 0.00, 0)" in report.reason
    assert report.reading == "non-stationary"


def test_the_report_blames_a_line_and_its_advice_works():
    y = 0.05 * np.arange(300) + np.random.default_rng(0).normal(size=900)[600:]
    assert memory_report(y).reason.endswith("pass X=np.arange(len(y))[:, None].")
    assert memory_report(y, X=np.arange(len(y))[:, None]).reading == "short"


def test_the_report_admits_a_conflict():
    assert "conflicts" in memory_report(load_values("saugeen")[-1500:], seasonal_period=None).reason


def test_the_report_on_inflation_is_inconclusive_and_has_whole_notes():
    report = memory_report(macrodata.load_pandas().data["infl"])
    assert report.reading == "inconclusive"
    assert report.table.loc["rescaled range", "note"].endswith("LocalWhittleEstimator(exact=True).")
    for note in report.table["note"]:
        assert "".join(note.split()) in "".join(str(report).split())


def test_the_report_names_the_season_of_a_river():
    report = memory_report(load_series("saugeen")["1970":"1978"])
    assert report.seasonal_periods == (365.25,)
    assert "season of period 365.25 was removed" in str(report)
    assert "season of period 365.25 was removed" in report._repr_html_()


def test_the_report_reads_through_a_season_regressors_and_gaps():
    clean, walk = ARFIMA(0.3).sample(3000, random_state=2), NOISE.cumsum()
    y = clean + 5 * np.sin(np.arange(3000) * np.pi / 12) + 2 * walk
    y[5::11] = np.nan
    report, whole = memory_report(y, walk[:, None]), sklm.WhittleEstimator().fit(clean)
    assert (report.reading, report.seasonal_periods) == ("long", (24,))
    assert report.table.loc["Whittle", "d"] == pytest.approx(whole.d_, abs=0.03)
    assert report.table.loc["Whittle", "stderr"] > 1.1 * whole.stderr_


@pytest.mark.parametrize(
    "statistic",
    [
        *(
            lambda y, test=test, **options: test(y, **options).statistic
            for test in (gph_test, rescaled_range_test, qu_test, unit_root_test)
        ),
        lambda y, **options: periodogram(y, **options).power[0],
        lambda y, **options: memory_report(y, **options).table.loc["GPH", "d"],
    ],
)
def test_a_time_column_and_freq(statistic):
    days = pd.date_range("2020", periods=len(Y) + 1)
    frame = pd.DataFrame({"day": days[:-1].astype(str), "value": Y})
    assert statistic(frame[::-1]) == pytest.approx(statistic(Y))
    assert statistic(pd.Series(Y, days.delete(100)), freq="consecutive") == pytest.approx(statistic(Y))
    with pytest.raises(ValueError, match="freq must be"):
        statistic(Y, freq="often")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: unit_root_test(np.arange(100.0)), "deterministic"),
        (lambda: memory_report(np.arange(100.0)), "deterministic"),
        (lambda: memory_report(np.arange(120.0) % 12, seasonal_period=12), "deterministic"),
        (lambda: unit_root_test(Y, "za"), "method"),
        (lambda: gph_test(np.ones(100)), "constant"),
        (lambda: memory_report(Y[:30]), "too short"),
        (lambda: periodogram(Y, lags=5), "without smoothing"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
