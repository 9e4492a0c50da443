"""The parallel calls on a real Dask cluster of worker processes, on loopback."""

import os
import signal
from pathlib import Path

import joblib
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

import sklm
from sklm.batch import dask_backend
from sklm.processes import ARFIMA
from tests.strict import only_warnings

WIDE = ARFIMA(0.2).sample(300, n_paths=24, random_state=0)
JOBS = {
    "many series": lambda model: (
        sklm.forecast_many(model, WIDE, 3, level=0.9, n_jobs=-1, progress=False).forecasts
    ),
    "Monte Carlo": lambda model: sklm.monte_carlo(
        ARFIMA(0.2), {"ML": model}, 300, 24, n_jobs=-1, progress=False
    ),
    "search": lambda model: pd.DataFrame(
        GridSearchCV(
            model,
            {"p": [0, 1, 2], "q": [0, 1]},
            scoring=sklm.forecast_scorer(),
            cv=TimeSeriesSplit(4),
            n_jobs=-1,
        )
        .fit(WIDE[:, 0])
        .cv_results_
    ).filter(like="test_score"),
}


@pytest.fixture
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as connected:
        yield connected


def doomed_forecaster(victim: int, folder: Path):
    """A forecaster that logs its process, and kills the worker `victim` inside its third fit there."""

    class Doomed(sklm.ARFIMAForecaster):
        def fit(self, X=None, y=None):
            with open(folder / str(os.getpid()), "a") as log:
                log.write(".")
            if os.getpid() == victim and (folder / str(victim)).stat().st_size == 3:
                os.kill(victim, signal.SIGKILL)
            return super().fit(X, y)

    return Doomed()


@only_warnings("The sign of d is in doubt", "In the fitted model an (AR|MA) root lies near")
@pytest.mark.parametrize("job", JOBS)
def test_same_results_as_a_serial_run_even_if_a_worker_is_killed(job, client, tmp_path):
    with joblib.parallel_config(backend="sequential"):
        serial = JOBS[job](sklm.ARFIMAForecaster())
    victim, survivor = client.run(os.getpid).values()
    with joblib.parallel_config(backend="dask"):
        pd.testing.assert_frame_equal(JOBS[job](sklm.ARFIMAForecaster()), serial, check_exact=True)
    with dask_backend(client) if job == "search" else joblib.parallel_config(backend="dask"):
        disturbed = JOBS[job](doomed_forecaster(victim, tmp_path))
    pd.testing.assert_frame_equal(disturbed, serial, check_exact=True)
    assert (tmp_path / str(victim)).read_text() == "..."
    assert (tmp_path / str(survivor)).exists()
    assert victim not in client.run(os.getpid).values()
