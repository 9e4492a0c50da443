import pickle

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.linalg import solve_toeplitz
from scipy.special import gamma, hyp2f1
from statsmodels.tsa.arima_process import arma_acovf

from sklm._numerics.filters.polynomials import coefficients_from_partials
from sklm._numerics.prediction.predictor import Predictor
from sklm.base import Differences
from sklm.processes import ARFIMA
from tests import dense
from tests.reference import expected, load_values

partials = st.lists(st.floats(-0.9, 0.9), max_size=3).map(lambda v: coefficients_from_partials(np.array(v)))
processes = st.builds(
    lambda d, ar, ma, sigma2, noise: ARFIMA(d, ar, -ma, sigma2, noise),
    st.floats(-0.9, 0.49),
    partials,
    partials,
    st.floats(0.1, 10),
    st.sampled_from([0.0, 0.0, 0.0, 0.7]),
)
gaps = st.sampled_from([[], [], [7], [2, 3, 4, 20, 38], [30, 31, 39]])


def draw(process, n, missing=(), n_diffs=0):
    y = process.sample(n, random_state=1)
    for _ in range(n_diffs):
        y = y.cumsum() + 3
    y[list(missing)] = np.nan
    return y


@given(processes)
@example(ARFIMA(-0.75, [], [-0.5], 1.0, 0.7))
def test_autocovariance_is_the_transform_of_the_spectrum(process):
    # Noise fills the zero of the spectrum, which the weight must then not divide out.
    power = 2 * (max(process.d, 0) if process.noise_variance else process.d)

    def by_quadrature(lag):
        def smooth(w):
            w = max(w, 1e-12)
            return 2 * process.spectral_density(w) * w**power * np.cos(lag * w)

        return quad(smooth, 0, np.pi, weight="alg", wvar=(-power, 0), limit=500, epsrel=1e-10)[0]

    acovf = process.acovf(9)
    assert_allclose(acovf[[0, 1, 9]], [by_quadrature(lag) for lag in (0, 1, 9)], atol=1e-7 * acovf[0])


@pytest.mark.parametrize("d", [-0.8, 0.2, 0.499])
@pytest.mark.parametrize("root", [-0.9999, 0.5, 0.999, 0.999999])
def test_variance_near_a_unit_root_matches_hoskings_closed_form(d, root):
    variance = gamma(1 - 2 * d) / gamma(1 - d) ** 2 * hyp2f1(1, 1 + d, 1 - d, root) / (1 + root)
    assert ARFIMA(d, [root]).acovf(0)[0] == pytest.approx(variance, rel=1e-8)


def test_without_memory_it_is_arma():
    process = ARFIMA(0, [1.0, -0.25, 0.0], [0.3], 2.0)
    assert_allclose(process.acovf(20), arma_acovf([1, -1, 0.25], [1, 0.3], 21, sigma2=2.0), rtol=1e-10)


def test_worked_weights():
    process = ARFIMA(0.251, [1.211, -0.599, 0.17], [-0.377])
    assert_allclose(
        process.ar_weights(7), [1, -1.085, 0.39992, -0.11055, -0.02661, -0.009508, -0.004982], atol=1e-5
    )
    assert_allclose(process.ma_weights(6), [1, 1.085, 0.77731, 0.52002, 0.39992, 0.35026], atol=1e-5)


@given(processes)
def test_partial_autocorrelations_solve_yule_walker(process):
    acovf = process.acovf(8)
    direct = [solve_toeplitz(acovf[:lag], acovf[1 : lag + 1])[-1] for lag in range(1, 9)]
    assert_allclose(process.pacf(8), [1, *direct], atol=1e-7)


@given(processes, gaps, st.sampled_from([40, 150]))
def test_likelihood_equals_dense(process, missing, n):
    y = draw(process, n, missing)
    assert process.loglik(y + 5, mean=5) == pytest.approx(dense.loglik(process.acovf(n), y), abs=1e-6)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_series_shorter_than_the_order(n):
    process = ARFIMA(0.3, [0.2, 0.1, 0.3], [0.4, 0.2])
    y = draw(process, n)
    assert process.loglik(y) == pytest.approx(dense.loglik(process.acovf(n), y))
    assert_allclose(process.forecast(y, 2)[0], dense.conditional(process.acovf(9), y, [n, n + 1])[0])


@given(processes, gaps, st.integers(0, 2))
def test_forecasts_equal_dense(process, missing, n_diffs):
    y = draw(process, 40, missing, n_diffs)
    mean, covariance = dense.conditional(process.acovf(52), y, np.arange(40, 52), n_diffs)
    predictor = Predictor(process.solver(), y, Differences.plain(n_diffs))
    assert_allclose(predictor.forecast(12), mean, atol=1e-6 * np.sqrt(covariance[-1, -1]))
    assert_allclose(predictor.forecast_variances(12), np.diag(covariance), rtol=1e-6)


@given(processes, gaps, st.integers(0, 2), st.integers(1, 5), st.sampled_from([0, 25]))
def test_rolling_predictions_equal_dense(process, missing, n_diffs, horizon, first):
    y = draw(process, 40, missing, n_diffs)
    found = Predictor(process.solver(), y, Differences.plain(n_diffs)).ahead(first, horizon)
    informed = max(first, horizon + max(n_diffs - 1, 0))
    wanted = dense.rolling(process.acovf(40), y, informed, horizon, n_diffs)
    assert_allclose(found[informed - first :], wanted, atol=1e-6 * np.nanstd(y))
    assert not found[: max(horizon - first, 0)].any()


@given(processes, gaps, st.integers(0, 1))
def test_one_step_variances_equal_dense(process, missing, n_diffs):
    y = draw(process, 40, missing, n_diffs)
    wanted = [dense.conditional(process.acovf(40), y[:t], t, n_diffs)[1].item() for t in range(1, 40)]
    assert_allclose(
        Predictor(process.solver(), y, Differences.plain(n_diffs)).one_step_variances()[1:], wanted, rtol=1e-6
    )


@pytest.mark.parametrize("n_diffs", [0, 1])
def test_sampled_errors_have_the_dense_covariance(n_diffs):
    process = ARFIMA(0.3, [0.5], [0.2])
    y = draw(process, 30, [27, 28, 29], n_diffs)
    spread = Predictor(process.solver(), y, Differences.plain(n_diffs)).law(4).spread()
    errors = spread.propagate(np.random.default_rng(0).standard_normal((100_000, 4)))
    assert_allclose(
        np.cov(errors.T), dense.conditional(process.acovf(40), y, range(30, 34), n_diffs)[1], rtol=0.03
    )


@pytest.mark.parametrize("name", ["beveridge", "log_varve", "nile_min", "series_a", "tmpyr"])
def test_fixed_parameter_references(name):
    fixed, y = expected(name)["fixed"], load_values(name)
    process = ARFIMA(fixed["d"], fixed["ar"], fixed["ma"], fixed["sigma2"])
    mean, se = process.forecast(y, 10, mean=fixed["mean"])
    assert_allclose(mean, fixed["forecast"], rtol=1e-6)
    assert_allclose(se, fixed["forecast_se"], rtol=1e-6)
    assert process.loglik(y, fixed["mean"]) == pytest.approx(fixed["loglik"], rel=1e-6)


def test_is_an_immutable_value():
    process = ARFIMA(np.float32(0.25), np.array([0.5]))
    assert process == ARFIMA(0.25, (0.5,)) == pickle.loads(pickle.dumps(process))
    assert len({process, ARFIMA(0.25, [0.5])}) == 1
    with pytest.raises(AttributeError):
        process.d = 0.1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARFIMA(0.5), "stationary"),
        (lambda: ARFIMA(float("nan")), "'d'"),
        (lambda: ARFIMA(0.1, [1.0]), "not stationary"),
        (lambda: ARFIMA(0.1, [0.5, 0.5]), "not stationary"),
        (lambda: ARFIMA(0.1, ma=[2.0]), "not invertible"),
        (lambda: ARFIMA(0.1, sigma2=0), "sigma2"),
        (lambda: ARFIMA(0.1).acovf(-1), "nlags"),
        (lambda: ARFIMA(0.1).sample(10**9), "limit"),
        (lambda: ARFIMA(0.1).sample(5, random_state="a"), "random_state"),
        (lambda: ARFIMA(0.1).loglik([1, np.inf]), "infinite value at position 1"),
        (lambda: ARFIMA(0.1).loglik(["a"]), "numeric"),
        (lambda: ARFIMA(0.1).loglik([]), "no observed"),
        (lambda: ARFIMA(0.1).loglik(np.ones((3, 2))), "one series"),
        (lambda: ARFIMA(0.1).forecast([1.0, 2.0], 10**7), "steps"),
    ],
)
def test_bad_input_names_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
