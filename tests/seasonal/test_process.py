from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammaln
from statsmodels.tsa.arima_process import arma_acovf

from sklm.processes import ARFIMA, Seasonal
from tests import dense

PROCESSES = [
    ARFIMA(0.3, [0.5], seasonal=[Seasonal(4, [0.99], [-0.3])]),
    ARFIMA(0.2, [0.5], [0.3], 2.0, seasonal=[Seasonal(4, [0.6], [-0.3], 0.25)]),
    ARFIMA(-0.3, seasonal=[Seasonal(3, D=0.2), Seasonal(6, [0.5], D=0.15)]),
    ARFIMA(0.4, seasonal=[Seasonal(2, ma=[0.5], D=-0.3), Seasonal(3, [0.3, 0.2])]),
]


@pytest.mark.parametrize("process", PROCESSES)
def test_the_autocovariance_is_the_fourier_integral_of_the_spectrum(process):
    # Panels on both sides of each multiple of pi / 12; the substitution u^10 takes out the singularities.
    u, weights = (part / 2 for part in np.polynomial.legendre.leggauss(300))
    poles, offsets = np.arange(24)[:, None, None], np.array([[1], [-1]]) * np.pi / 24 * (u + 0.5) ** 10
    freq, density = poles * np.pi / 12 + offsets, process.sigma2 / (2 * np.pi)
    factors = [
        (1, process.ar, process.ma, process.d),
        *map(astuple, process.seasonal),
    ]
    for period, ar, ma, order in factors:
        angle = poles * period % 24 * np.pi / 12 + period * offsets
        z = np.exp(1j * angle)
        ratio = np.polyval([*ma[::-1], 1], z) / np.polyval([*-np.array(ar[::-1]), 1], z)
        density = density * np.abs(ratio) ** 2 * np.abs(2 * np.sin(angle / 2)) ** (-2 * order)
    mass = density * weights * 10 * np.pi / 24 * (u + 0.5) ** 9
    expected = [(mass * np.cos(lag * freq)).sum() for lag in range(40)]
    np.testing.assert_allclose(process.acovf(39), expected, atol=1e-8 * expected[0])
    np.testing.assert_allclose(process.spectral_density(freq[..., -1]), density[..., -1])


@given(st.floats(-0.9, 0.49), st.integers(2, 24))
def test_seasonal_noise_is_fractional_noise_at_multiples_of_the_period(order, period):
    expected = np.zeros(20 * period + 1)
    expected[::period] = ARFIMA(order).acovf(20)
    found = ARFIMA(0.0, seasonal=[Seasonal(period, D=order)]).acovf(20 * period)
    np.testing.assert_allclose(found, expected, atol=1e-9 * expected[0])
    assert found[0] == pytest.approx(np.exp(gammaln(1 - 2 * order) - 2 * gammaln(1 - order)))


@given(st.lists(st.floats(-0.95, 0.95), min_size=5, max_size=5))
def test_at_d_zero_the_autocovariance_is_that_of_statsmodels(c):
    process = ARFIMA(0.0, [c[0]], [c[1]], seasonal=[(4, [c[2]], [c[3]]), {"period": 12, "ma": [c[4]]}])
    phi = np.convolve([1, -c[0]], [1, 0, 0, 0, -c[2]])
    theta = np.convolve(np.convolve([1, c[1]], [1, 0, 0, 0, c[3]]), [1, *[0] * 11, c[4]])
    expected = arma_acovf(phi, theta, 41)
    np.testing.assert_allclose(process.acovf(40), expected, atol=1e-9 * expected[0])


@pytest.mark.parametrize("process", PROCESSES)
def test_likelihood_and_forecasts_are_the_dense_ones(process):
    y, acovf = process.sample(90, random_state=0), process.acovf(100)
    y[[20, 41]] = np.nan
    mean, covariance = dense.conditional(acovf, y, np.arange(90, 100))
    assert process.loglik(y) == pytest.approx(dense.loglik(acovf, y), abs=1e-7)
    np.testing.assert_allclose(process.forecast(y, 10), [mean, np.sqrt(covariance.diagonal())], atol=1e-7)


@pytest.mark.parametrize("process", PROCESSES)
def test_the_weights_invert_each_other(process):
    product = np.convolve(process.ar_weights(50), process.ma_weights(50))[:50]
    np.testing.assert_allclose(product, np.eye(50)[0], atol=1e-10)


@pytest.mark.parametrize(
    ("d", "seasonal", "message"),
    [
        (0.3, [(12, (), (), 0.3)], "add up to 0.6"),
        (-0.5, [(4, (), (), 0.3), (12, (), (), 0.3)], "add up to 0.6"),
        (0.0, [(12, [1.0])], "not stationary"),
        (0.0, [(12, (), [1.5])], "not invertible"),
        (0.0, [(5000, [0.5])], "limit of 1,500"),
        (0.0, [(1000, [0.5, 0.1])], "limit of 1,500"),
        (0.0, [12], "Seasonal\\(period"),
    ],
)
def test_bad_factors_are_named(d, seasonal, message):
    with pytest.raises(ValueError, match=message):
        ARFIMA(d, seasonal=seasonal)


def test_roots_near_one_in_every_factor_leave_the_changes_their_digits():
    seasons = [Seasonal(48, [0.976], [-0.8]), Seasonal(336, [0.9993], [-0.954])]
    levels = ARFIMA(0.4988, [0.9], seasonal=seasons).autocovariance(1000)
    changes = ARFIMA(0.4988 - 1, [0.9], seasonal=seasons).autocovariance(999)
    assert levels[0] > 1e8 * changes[0]
    np.testing.assert_allclose(-np.diff(np.append(levels[1], levels), 2), changes, atol=1e-4 * changes[0])
