"""Fit and forecast many series: serially, on joblib's processes, and on a local Dask cluster.

python examples/benchmarks/many_series.py [--series 1000] [--rows 1000] [--workers 2]
"""

import argparse
import warnings
from functools import partial

import joblib
import pandas as pd
from distributed import Client
from harness import best_time

import sklm

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("--series", 1000), ("--rows", 1000), ("--workers", 2)):
        parser.add_argument(name, type=int, default=default)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sklm.EstimationWarning)
    wide = sklm.processes.ARFIMA(0.3, [0.4]).sample(options.rows, options.series, random_state=0)
    run = partial(sklm.forecast_many, sklm.ARFIMAForecaster(1), steps=12, level=0.95, progress=False)
    serial = None
    with Client(n_workers=options.workers, threads_per_worker=1, dashboard_address=None):
        for backend in ("sequential", "loky", "dask"):
            with joblib.parallel_config(backend=backend, n_jobs=options.workers):
                run(wide[:, : 8 * options.workers])  # the workers' start and imports are not timed
                seconds, result = best_time(lambda: run(wide).forecasts, budget=options.series / 40)
            serial = result if serial is None else serial
            pd.testing.assert_frame_equal(result, serial, check_exact=True)
            print(f"{backend:<12}{seconds:.1f} s")
