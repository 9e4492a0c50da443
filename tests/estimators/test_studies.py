"""Classic studies, end to end."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from statsmodels.tsa.arima.model import ARIMA

import sklm
from examples import noise_monte_carlo
from sklm._warnings import quietly
from sklm.processes import ARFIMA, FOU
from tests import dense
from tests.reference import load_series, shared_file


@pytest.mark.filterwarnings("ignore:In the fitted model an MA root lies near the unit circle")
@pytest.mark.filterwarnings("ignore:The sign of d is in doubt")
def test_central_england_temperature():
    temperature = load_series("tmpyr")
    line = np.polynomial.Polynomial.fit(temperature.index, temperature, 1)
    y = temperature - line(temperature.index.to_numpy())
    model, grid = sklm.ARFIMAForecaster(n_diffs=0), {"p": [0, 1, 2], "q": [0, 1, 2], "d": [None, 0]}
    everything, since_1946 = [(np.arange(len(y)),) * 2], [np.split(np.arange(len(y)), [1946 - 1659])]
    by_aic = GridSearchCV(model, grid, scoring=sklm.criterion_scorer("aic"), cv=everything).fit(y)
    by_mae = GridSearchCV(model, grid, scoring=sklm.forecast_scorer("mae"), cv=since_1946).fit(y)

    table = pd.DataFrame(by_aic.cv_results_["params"]).assign(
        aic=-by_aic.cv_results_["mean_test_score"], mae=-by_mae.cv_results_["mean_test_score"]
    )
    arma = table.query("d == 0").set_index(["p", "q"])
    for p, q in [(1, 0), (0, 2), (2, 0)]:
        past = ARIMA(y.loc[:1945].to_numpy(), order=(p, 0, q)).fit()
        errors = past.extend(y.loc[1946:].to_numpy()).resid
        assert arma.loc[(p, q), "mae"] == pytest.approx(np.abs(errors).mean(), abs=1e-4)
        assert arma.loc[(p, q), "aic"] == pytest.approx(
            ARIMA(y.to_numpy(), order=(p, 0, q)).fit().aic, abs=1e-3
        )
    assert by_aic.best_estimator_.aic_ == pytest.approx(table["aic"].min())
    assert -by_mae.best_score_ < y.diff().loc[1946:].abs().mean()

    for best in (by_aic.best_estimator_, by_mae.best_estimator_):
        narrow, wide = (best.forecast_interval(9, level=level, method="gaussian") for level in (0.8, 0.95))
        assert wide.index.tolist() == list(range(1977, 1986))
        mean, covariance = dense.conditional(
            best.process_.acovf(330), y.to_numpy() - best.intercept_, np.arange(318, 327)
        )
        se = np.sqrt(covariance.diagonal())
        assert_allclose(narrow["upper"], best.intercept_ + mean + 1.2815516 * se, atol=1e-6)
        assert_allclose(wide["lower"], best.intercept_ + mean - 1.959964 * se, atol=1e-6)


@pytest.mark.filterwarnings("ignore:The rate lambda = .* sits on its lower bound")
@pytest.mark.filterwarnings("ignore:With T = .* the contrast gives rates that fit the series poorly")
def test_series_a_concentration():
    y = load_series("series_a")
    scoring = {name: sklm.forecast_scorer(name) for name in ("rmse", "mae", "willmott", "willmott_l1")}
    grid = {"p": [1, 2, (2,), (3,)], "T": [10, 20, 50, 100]}
    cv = list(TimeSeriesSplit(2, test_size=30).split(y))[1:]
    results = GridSearchCV(sklm.FOUEstimator(), grid, scoring=scoring, cv=cv, refit=False).fit(y).cv_results_

    actual, wanted = y.to_numpy()[-30:], []
    for params in results["params"]:
        model = sklm.FOUEstimator(**params).fit(y.iloc[:-30])
        centred = y.to_numpy() - model.intercept_
        predicted = model.intercept_ + dense.rolling(model.process_.acovf(197), centred, 167, 1)
        errors = abs(actual - predicted)
        potential = abs(predicted - actual.mean()) + abs(actual - actual.mean())
        indices = [1 - np.sum(errors**k) / np.sum(potential**k) for k in (2, 1)]
        wanted.append([-np.sqrt(np.mean(errors**2)), -errors.mean(), *indices])
    for name, scores in zip(scoring, np.transpose(wanted), strict=True):
        assert_allclose(results[f"mean_test_{name}"], scores, atol=1e-7)
        assert results[f"rank_test_{name}"][scores.argmax()] == 1
    assert -results["mean_test_rmse"].max() < np.sqrt(np.mean((actual - y.iloc[:-30].mean()) ** 2))


def test_monte_carlo_reports_every_parameter():
    samples, process = [], ARFIMA(0.3, [0.6], sigma2=2.0, noise_variance=0.5)

    def draw(n, random_state):
        samples.append(process.sample(n, random_state=random_state))
        return samples[-1]

    model = sklm.WhittleEstimator(1, 1, noise=True, sigma2=2.0)
    run = partial(
        sklm.monte_carlo, estimators={"it": model}, n=500, replications=6, level=0.5, progress=False
    )
    table = run(process, parameters="all").loc["it"]
    true = pd.Series({"d": 0.3, "intercept": 0, "ar1": 0.6, "ma1": 0, "noise_variance": 0.5})
    assert table["true"].to_dict() == true.to_dict()
    pd.testing.assert_frame_equal(run(draw, parameters="all", truth=true.to_dict()).loc["it"], table)
    with quietly():
        fits = [clone(model).fit(y) for y in samples]
        errors, bse = (
            pd.DataFrame([fit.params_ - true for fit in fits]),
            pd.DataFrame([fit.bse_ for fit in fits]),
        )
    wanted = {
        "bias": errors.mean(),
        "variance": errors.var(ddof=0),
        "mse": (errors**2).mean(),
        "coverage": (errors[bse.columns].abs() <= 0.67449 * bse).mean(),
    }
    assert_allclose(table[list(wanted)], pd.DataFrame(wanted).loc[table.index])
    assert run(process).loc["it"].equals(table.loc["d"].drop("true"))
    assert run(process, parameters=["ma1"]).index.tolist() == [("it", "ma1")]
    with pytest.raises(ValueError, match=r"parameters must be.*'ar1'"):
        run(process, parameters=["phi"])


def test_monte_carlo_reads_true_values_and_admits_unknown_ones():
    run = partial(sklm.monte_carlo, n=200, replications=2, parameters="all", progress=False)
    noisy = partial(sklm.simulate.arfima, d=0.4, ma=[0.5], noise="log-chi-square")
    found = run(noisy, sklm.WhittleEstimator(q=1, noise=True, sigma2=1))["true"].droplevel(0)
    assert_allclose(found[["ma1", "noise_variance"]], [0.5, np.pi**2 / 2])
    found = run(FOU([0.5], 0.6, sigma=2), sklm.FOUEstimator())["true"].droplevel(0)
    assert_allclose(found[["hurst", "sigma", "lambda1"]], [0.6, 2, 0.5])
    unknown = run(
        lambda n, random_state: random_state.normal(size=n), sklm.WhittleEstimator(1), d=0
    ).droplevel(0)
    assert unknown.loc["ar1", ["true", "bias", "mse", "coverage"]].isna().all()


@pytest.mark.parametrize(("d", "ratio"), [(0.1, 1), (0.4, 5)])
def test_the_published_study_of_noise_is_reproduced_under_its_conventions(d, ratio):
    names = ["gph ols 0.6", "gph lts 0.8", "gph_bartlett ols 0.8", "whittle_normalized"]
    table = noise_monte_carlo.normal_noise([ratio], 100, memories=[d], names=names, as_published=True)
    table = noise_monte_carlo.beside_published(table, shared_file("reference/noise_monte_carlo.csv"))
    assert (table["z"].abs() < 3).all(), table
    assert (table["variance"] / table["published_variance"]).between(0.6, 1.6).all(), table
