"""The CPU time and the peak memory of a request at each limit of docs/limits.md, each in its own process.

python examples/benchmarks/limits.py [JOB ...] [--quick]

--quick divides the sizes by 100 and the orders by 10, and runs the jobs in one process.
"""

import argparse
import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import peak_megabytes, run
from sklearn.pipeline import make_pipeline

import sklm
from sklm import ARFIMAForecaster


def series(n: int, missing: int = 0) -> np.ndarray:
    y = sklm.simulate.arfima(n, 0.3, ar=[0.3], random_state=0)
    y[1 + np.random.default_rng(0).choice(n - 2, missing, replace=False)] = np.nan
    return y


def jobs(quick: bool) -> dict[str, Callable[[], object]]:
    def size(limit: int) -> int:
        return limit // (100 if quick else 1)

    def order(limit: int) -> int:
        return limit // (10 if quick else 1)

    def fitted() -> ARFIMAForecaster:
        return ARFIMAForecaster(1).fit(series(2_000))

    def with_intervals(model: sklm.base.BaseForecaster, n: int, missing: int = 0) -> object:
        return model.fit(series(n, missing)).forecast_interval(48)

    def through_differencer() -> object:
        steps = sklm.preprocessing.FractionalDifferencer(0.3), ARFIMAForecaster(1, d=0)
        return sklm.forecast_interval(make_pipeline(*steps).fit(series(2_000)), size(3_000))

    def volatility_paths() -> object:
        returns = np.exp(series(2_000) / 2) * np.random.default_rng(0).normal(size=2_000)
        return sklm.LMSVForecaster().fit(returns).sample_paths(size(3_000), size(33_000))

    seasonal = ARFIMAForecaster(seasonal_order=(1, 0, 1, order(1_500)))
    harmonic = ARFIMAForecaster(seasonal_period=365.25, n_harmonics=order(100))
    return {
        "orders": partial(with_intervals, ARFIMAForecaster(order(50), order(50)), 2_000),
        "candidates": partial(with_intervals, sklm.AutoARFIMAForecaster(order(10), order(10)), 2_000),
        "seasonal-lag": partial(with_intervals, seasonal, order(6_000)),
        "harmonics": partial(with_intervals, harmonic, order(10_000)),
        "rates": partial(with_intervals, sklm.FOUEstimator(order(10)), order(2_000)),
        "window": partial(with_intervals, sklm.HARForecaster((1, 22, order(2_000))), 10_000),
        "steps": lambda: fitted().forecast_interval(size(1_000_000)),
        "long-paths": lambda: fitted().sample_paths(size(20_000), size(5_000)),
        "many-paths": lambda: fitted().sample_paths(size(1_000), size(100_000)),
        "bootstrap": lambda: fitted().forecast_interval(size(20_000), method="bootstrap"),
        "horizon": lambda: fitted().predict_rolling(series(size(50_000)), horizon=size(20_000)),
        "differencer": through_differencer,
        "volatility-paths": volatility_paths,
        "exact-gaps": partial(with_intervals, ARFIMAForecaster(1), size(200_000), size(5_000)),
        "gaps": partial(with_intervals, ARFIMAForecaster(1), size(3_000_000), size(1_000_000)),
    }


def measure(job: Callable[[], object]) -> dict[str, float]:
    start = time.process_time()
    job()
    return {"seconds": time.process_time() - start, "MB": peak_megabytes()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(jobs(True)), metavar="JOB")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sklm.EstimationWarning)
    for name in options.names:
        is_here = options.quick or options.child
        found = (
            measure(jobs(options.quick)[name])
            if is_here
            else run([sys.executable, __file__, name, "--child"])
        )
        line = f"{name:<18}{found['seconds']:8.1f} s{found['MB']:8.0f} MB"
        print(json.dumps(found) if options.child else line, flush=True)
