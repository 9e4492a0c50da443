"""How time and memory grow with the number of rows, for every estimator, scorer and transformer.

    python examples/benchmarks/scaling.py [--sizes 10000 100000 1000000] [--only TEXT ...] [--quick]

Estimators are fitted and asked for 10 steps with intervals. Memory is the peak that the call allocates.
Growth is the exponent of n between the first size and the last: n log n gives 1.09 from 1e4 to 1e6.
"""

import argparse
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from harness import best_time
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

import sklm
from sklm import ARFIMAForecaster, FractionalDifferencer, GPHEstimator, LocalWhittleEstimator
from sklm.processes import ARFIMA, Seasonal

ESTIMATORS = [
    *(ARFIMAForecaster(1, 1, method=method) for method in ("mle", "whittle", "css")),
    ARFIMAForecaster(1, seasonal_order=(1, 0, 1, 24)),
    sklm.AutoARFIMAForecaster(),
    GPHEstimator(),
    GPHEstimator("auto", smoothing="parzen"),
    *(GPHEstimator(regression=regression) for regression in ("mm", "lts")),
    LocalWhittleEstimator(),
    LocalWhittleEstimator(exact=True),
    LocalWhittleEstimator(taper="velasco"),
    LocalWhittleEstimator(noise=True, level_shifts=True),
    sklm.WhittleEstimator(model="fgn"),
    sklm.WhittleEstimator(noise=True),
    sklm.RescaledRangeEstimator(),
    sklm.WaveletEstimator(),
    sklm.DFAEstimator(),
    sklm.FOUEstimator(2, T=1000),
    sklm.FOUEstimator(),
    sklm.LMSVForecaster(),
    sklm.HARForecaster(),
]
TRANSFORMERS = [
    FractionalDifferencer(),
    FractionalDifferencer("adf", window=100),
    sklm.LogSquaredReturns(),
    sklm.RollingMemory(),
]


def forecast(model: Any, y: np.ndarray) -> None:
    clone(model).fit(y).forecast_interval(10)


def score(scorer: Any, y: np.ndarray) -> None:
    train, test = np.array_split(y, 2)
    scorer(make_pipeline(FractionalDifferencer(0.3), ARFIMAForecaster(1, d=0)).fit(train), test)


def invert(y: np.ndarray) -> None:
    FractionalDifferencer(0.3, window=100, history=False).fit(y).inverse_transform(y)


JOBS: dict[str, Callable[[np.ndarray], Any]] = {
    **{repr(model): partial(forecast, model) for model in ESTIMATORS},
    **{repr(model): model.fit_transform for model in TRANSFORMERS},
    "inverse_transform, window 100": invert,
    "MemoryFeatures()": lambda y: sklm.MemoryFeatures().fit_transform(y[None]),
    "forecast_scorer('willmott', horizon=10)": partial(score, sklm.forecast_scorer("willmott", horizon=10)),
    "criterion_scorer()": partial(score, sklm.criterion_scorer()),
}


def measure(name: str, n: int, budget: float) -> tuple[float, float]:
    if "LMSV" in name:
        y = np.asarray(sklm.simulate.lmsv(n, 0.3, random_state=0))
    elif "seasonal" in name:
        y = ARFIMA(0.3, [0.3], seasonal=[Seasonal(24, [0.8], [-0.4])]).sample(n, random_state=0)
    else:
        y = sklm.simulate.arfima(n, 0.3, [0.3], random_state=0)
    JOBS[name](y[:1000])  # imports are not timed
    seconds = best_time(lambda: JOBS[name](y), budget)[0]
    tracemalloc.start()
    JOBS[name](y)
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return seconds, megabytes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    parser.add_argument("--only", nargs="+", default=[""], help="run the jobs whose name holds any of these")
    parser.add_argument("--quick", action="store_true", help="time each job once, at 1,000 and 5,000 rows")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sklm.EstimationWarning)
    names = [name for name in JOBS if any(text in name for text in options.only)]
    sizes, budget = ([1_000, 5_000], 0.0) if options.quick else (options.sizes, 0.5)
    with threadpool_limits(1):
        found = np.array([[measure(name, n, budget) for n in sizes] for name in names])
    tables = {unit: pd.DataFrame(found[..., k], names, sizes) for k, unit in enumerate(["seconds", "MB"])}
    for table in tables.values():
        table["growth"] = np.log(table[sizes[-1]] / table[sizes[0]]) / np.log(sizes[-1] / sizes[0])
    print(pd.concat(tables, axis=1).to_string(float_format="{:.3g}".format))
