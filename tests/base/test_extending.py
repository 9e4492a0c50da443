"""The classes that docs/extending.md builds from public names are full members of the library."""

import re
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.utils.estimator_checks import estimator_checks_generator

import sklm

SOURCE = "\n".join(
    re.findall(
        r"^```(?:\{code-cell\} )?python\n(.*?)^```",
        (Path(__file__).parents[2] / "docs/extending.md").read_text(),
        re.S | re.M,
    )
)


@pytest.fixture(scope="module")
def page():
    module = sys.modules["extending"] = ModuleType("extending")  # pickle looks the classes up there
    exec(SOURCE, vars(module))
    yield module
    del sys.modules["extending"]


def test_the_page_uses_no_private_name():
    assert not re.search(r"[. ]_[a-z]", SOURCE)


@pytest.mark.filterwarnings("ignore:The regressors and trend reproduce y exactly")
@pytest.mark.filterwarnings("ignore:The series has a season of period 3")  # labels that cycle
@pytest.mark.parametrize("name", ["ExponentialForecaster", "BlockVarianceEstimator"])
def test_common_checks(page, name):
    for estimator, check in estimator_checks_generator(getattr(page, name)()):
        # Rows are time steps, so their order matters; the array API is not supported.
        if not re.search("invariance|array_api", check.func.__name__):
            check(estimator)


def test_the_new_process_is_the_ar1_that_it_should_be(page):
    y = 10 + page.Exponential(5.0).sample(500, random_state=1)
    model, same = page.ExponentialForecaster().fit(y), sklm.ARFIMAForecaster(1, d=0).fit(y)
    assert_allclose(np.exp(-1 / model.length_), same.ar_[0], atol=1e-4)
    assert_allclose(model.loglik_, same.loglik_, atol=1e-4)
    assert_allclose(model.forecast(5), same.forecast(5), atol=1e-3)
    assert_allclose(
        page.Exponential(5.0).spectral_density(np.linspace(0, 2 * np.pi, 999)[1:]).mean(), 1 / (2 * np.pi)
    )


def test_searches_pick_the_settings_that_fit(page):
    y = page.Exponential(8.0).sample(600, random_state=0)
    search = GridSearchCV(
        page.ExponentialForecaster(),
        {"longest": [0.5, 50]},
        scoring=sklm.forecast_scorer(),
        cv=TimeSeriesSplit(3),
    )
    assert search.fit(y).best_params_ == {"longest": 50}
    assert page.search.best_estimator_.d_ == pytest.approx(0.2, abs=0.06)
