"""The simulators."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from sklm import simulate
from sklm.processes import ARFIMA


@pytest.mark.parametrize("hurst", [0.2, 0.8])
def test_fbm_has_its_covariance(hurst):
    paths = simulate.fbm(6, hurst, sigma=2.0, dt=0.5, n_paths=100_000, random_state=0)
    t = 0.5 * np.arange(1, 7)
    wanted = 2 * (t ** (2 * hurst) + t[:, None] ** (2 * hurst) - abs(t - t[:, None]) ** (2 * hurst))
    assert_allclose(np.cov(paths), wanted, rtol=0.03)


@pytest.mark.parametrize(("d", "n_diffs"), [(0.3, 0), (0.5, 1), (1.2, 1), (1.8, 2)])
def test_differences_of_arfima_are_stationary_arfima(d, n_diffs):
    changes = np.diff(simulate.arfima(8, d, [0.5], n_paths=100_000, random_state=0), n_diffs, axis=0)
    acovf = ARFIMA(d - n_diffs, [0.5]).acovf(3)
    assert_allclose(np.cov(changes)[0, :4], acovf, atol=0.02 * acovf[0])


@pytest.mark.parametrize(
    ("options", "distribution"),
    [
        ({"noise_variance": 4.0}, lambda x: stats.norm.cdf(x / 2)),
        ({"noise": "log-chi-square"}, lambda x: stats.chi2.cdf(np.exp(x - 1.2704), 1)),
    ],
)
def test_the_noise_has_its_distribution(options, distribution):
    noise = simulate.arfima(20_000, 0.3, **options, random_state=0) - simulate.arfima(
        20_000, 0.3, random_state=0
    )
    assert stats.kstest(noise, distribution).pvalue > 0.01


def test_returns_are_volatility_times_normal_shocks():
    returns, volatility = simulate.lmsv(20_000, 0.3, sigma=0.01, return_volatility=True, random_state=0)
    assert stats.kstest(returns / volatility, "norm").pvalue > 0.01
    assert_allclose(2 * np.log(volatility / 0.01), simulate.arfima(20_000, 0.3, random_state=0), atol=1e-12)
