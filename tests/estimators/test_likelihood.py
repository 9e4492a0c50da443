"""The quick routes to ARFIMA's likelihood and its gradient, against plain ones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from sklm._estimation.arfima.derivatives import hessian_of, surface_of
from sklm._estimation.arfima.objective import Objective
from sklm._estimation.arfima.space import ARFIMASpace, OpenBox
from sklm._estimation.curvature import numerical_hessian
from sklm._model import Mean, Sample
from sklm._numerics.solvers.arfima_gram import ARFIMAGrams
from sklm.processes import ARFIMA

ORDERS = st.integers(0, 3)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(ORDERS, ORDERS, st.integers(1, 40), st.integers(0, 10**6))
def test_a_batch_of_models_matches_dense_algebra(p, q, spare, seed):
    rng, space, n = np.random.default_rng(seed), ARFIMASpace(p, q), p + spare
    # As in a gradient, the models share some of their parameters.
    points = rng.uniform(-0.8, 0.45, space.size) + 0.02 * np.eye(space.size + 1, space.size, -1)
    series = rng.normal(size=(2, n))
    for point, gram, logdet in zip(
        points, *ARFIMAGrams(*space.unpack_rows(points), series).grams(), strict=True
    ):
        process = ARFIMA(*space.unpack(point))
        covariance = toeplitz(process.acovf(n - 1))
        assert_allclose(gram, series @ np.linalg.solve(covariance, series.T), rtol=1e-8, atol=1e-8)
        assert logdet == pytest.approx(np.linalg.slogdet(covariance)[1], abs=1e-8)
        assert_allclose(covariance @ process.solver().inverse_column(n), np.eye(n)[0], atol=1e-8)


def test_holding_many_regressors_gives_the_same_gradient():
    regressors = np.random.default_rng(0).normal(size=(20, 400))
    y = ARFIMA(0.2, [0.3]).sample(400, random_state=1) + regressors.sum(axis=0)
    objective = Objective("mle", ARFIMASpace(1, 1), Sample.of(y, regressors, Mean()))
    x, moves = np.array([0.1, 0.2, -0.3]), 1e-5 * np.eye(3)
    surface = objective.differences(lambda points: points, np.full(3, 400.0))
    surface.value(x)
    assert_allclose(surface.gradient(x), (objective(x + moves) - objective(x - moves)) / 2e-5, atol=5e-3)


@pytest.mark.parametrize(
    ("p", "q", "d"), [(2, 2, None), (4, 0, None), (0, 4, 0.0), (1, 3, -0.4), (5, 4, None)]
)
@pytest.mark.parametrize(("n", "missing"), [(60, []), (300, [7, 8, 200]), (1700, [])])
@pytest.mark.parametrize("method", ["mle", "reml"])
def test_the_exact_gradient_is_the_slope_of_the_likelihood(p, q, d, n, missing, method):
    rng, space = np.random.default_rng(p + q), ARFIMASpace(p, q, d)
    y = ARFIMA(0.3).sample(n, random_state=rng)
    y[missing] = np.nan
    objective = Objective(method, space, Sample(y, np.vstack([np.ones(n), np.arange(n)])))
    x = rng.uniform(-0.45, 0.45, space.size)
    x[space.n_d] = 0.995  # a root so slow that the covariances beyond the sample matter
    moves = 1e-6 * np.eye(space.size)[space.n_d :]
    expected = (objective(x + moves) - objective(x - moves)) / 2e-6
    objective(x[None])
    assert_allclose(objective.slopes(x), expected, rtol=1e-5, atol=1e-6 * abs(expected).max())


@pytest.mark.parametrize("d", [None, 0.1])
def test_the_gradient_and_the_curvature_of_a_search_are_those_from_values(d):
    space = ARFIMASpace(5, 4, d)
    objective = Objective("mle", space, Sample(ARFIMA(0.3).sample(200, random_state=0), np.ones((1, 200))))
    box, point = OpenBox(space), np.random.default_rng(0).uniform(-0.4, 0.4, space.size)
    steps = np.full(space.size, 2e-4)
    expected = numerical_hessian(lambda z: objective(box.fold(z)), point, steps)
    assert_allclose(hessian_of(objective, box, point, steps), expected, atol=1e-3)
    surface, moves = surface_of(objective, box, expected.diagonal()), 1e-5 * np.eye(space.size)
    surface.value(point)
    found = surface.gradient(point)
    above, below = objective(box.fold(point + moves)), objective(box.fold(point - moves))
    assert_allclose(found, (above - below) / 2e-5, atol=1e-5)


@pytest.mark.parametrize(
    "x",
    [
        [0.3, 0.5, -0.2, 0.4, 0.1],
        [0.499, 0.999, 0.0, 0.3, 0.0],
        [-0.99, 0.9921, 0.2219, 0.9998, -0.99999],
        [-0.8438, 0.9322, 0.99999, -0.99999, -0.2612],
    ],
)
def test_a_solver_has_the_likelihood_of_the_search_even_beside_unit_roots(x):
    space, sample = ARFIMASpace(2, 2), Sample(ARFIMA(-0.4).sample(900, random_state=0), np.ones((1, 900)))
    d, ar, ma = space.unpack(np.array(x))
    expected = Objective("mle", space, sample).loglik(np.array(x))
    assert sample.loglik(ARFIMA(d, ar.tolist(), ma.tolist())) == pytest.approx(expected, abs=1e-8)


def test_no_digit_depends_on_what_solvers_of_the_same_process_were_asked_before():
    series = np.random.default_rng(0).normal(size=(2, 300))

    def answers():
        solver = ARFIMA(0.31, [0.42], [-0.13]).solver()
        return solver.gram(series)[0], solver.extend(series, 5), solver.inverse_column(300)

    first = answers()
    other = ARFIMA(0.31, [0.42], [-0.13], sigma2=3.0).solver()
    other.extend(series[:, :200], 141), other.innovations(series), other.gram(series[:, :299])
    for before, after in zip(first, answers(), strict=True):
        np.testing.assert_array_equal(before, after)
