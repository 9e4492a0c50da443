"""The estimators of d on series with gaps: their bias, the coverage of their intervals, and their speed.

python examples/benchmarks/memory.py [--replications 500] [--quick]
"""

import argparse
import time
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import sklm
from sklm.base import MemoryEstimate, MemoryEstimator

ESTIMATORS = {
    "GPH": sklm.GPHEstimator(),
    "local Whittle": sklm.LocalWhittleEstimator(),
    "Whittle": sklm.WhittleEstimator(),
    "wavelet": sklm.WaveletEstimator(),
    "DFA": sklm.DFAEstimator(),
    "R/S": sklm.RescaledRangeEstimator(),
}
PROCESSES: dict[str, dict[str, Any]] = {
    "d = -0.3": {"d": -0.3},
    "d = 0": {"d": 0.0},
    "d = 0.4": {"d": 0.4},
    "d = 0.8": {"d": 0.8},
    "d = 0.2, ar = 0.5": {"d": 0.2, "ar": [0.5]},
    "d = 0.4, noise 4": {"d": 0.4, "noise_variance": 4.0},
}
GAPS = {
    "10% at random": (0.1, 1),
    "10% in runs of 20": (0.1, 20),
    "10% in one run": (0.1, 200),
    "50% at random": (0.5, 1),
}


class Filler(MemoryEstimator):
    """Keeps the filled series, which is the same for every estimator. `stderr_` is the factor for gaps."""

    def estimate_memory(self, y: np.ndarray) -> MemoryEstimate:
        return MemoryEstimate(0.0, 1.0, {"filled_": y})


def with_gaps(y: np.ndarray, share: float, run: int, rng: np.random.Generator) -> np.ndarray:
    """That share of the series is lost, in runs of the given length. The ends are kept."""
    runs = y.reshape(-1, run).copy()
    runs[1 + rng.choice(len(runs) - 2, round(share * len(runs)), replace=False)] = np.nan
    return runs.ravel()


def paired_estimates(
    process: Mapping[str, Any],
    estimators: Mapping[str, Any],
    share: float,
    run: int,
    n: int,
    replications: int,
) -> pd.DataFrame:
    """The bias is the mean change from the estimate on the whole series, so it is that of the gaps alone."""
    rng, rows = np.random.default_rng(0), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sklm.EstimationWarning)
        for _ in range(replications):
            y = sklm.simulate.arfima(n, **process, random_state=rng)
            filler = Filler().fit(with_gaps(y, share, run, rng))
            for name, model in estimators.items():
                whole, d = model.fit(y).d_, model.fit(filler.filled_).d_
                error = model.stderr_ and model.stderr_ * filler.stderr_
                covered = abs(d - process["d"]) < 1.96 * error if error else np.nan
                rows.append({"estimator": name, "bias": d - whole, "coverage": float(covered)})
    groups = pd.DataFrame(rows).groupby("estimator", sort=False)
    return groups.mean().assign(error=groups["bias"].sem())


def seconds(n: int) -> pd.DataFrame:
    y = sklm.simulate.arfima(n, 0.3, random_state=0)
    series = {"complete": y, "10% missing": with_gaps(y, 0.1, 1, np.random.default_rng(0))}

    def timed(model: Any, values: np.ndarray) -> float:
        start = time.process_time()
        model.fit(values)
        return time.process_time() - start

    return pd.DataFrame(
        {
            kind: {name: timed(model, values) for name, model in ESTIMATORS.items()}
            for kind, values in series.items()
        }
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--replications", type=int, default=500)
    options = parser.parse_args()
    replications = 2 if options.quick else options.replications
    tables = {
        (pattern, name): paired_estimates(process, ESTIMATORS, share, run, 2000, replications)
        for pattern, (share, run) in GAPS.items()
        for name, process in PROCESSES.items()
        if share < 0.5 or name in ("d = 0", "d = 0.4")
    }
    table = pd.concat(tables).unstack(sort=False)
    for column, title in [
        ("bias", "Bias"),
        ("error", "Its simulation error"),
        ("coverage", "Coverage of 95% intervals"),
    ]:
        print(title, table[column].dropna(axis=1).round(3).to_string(), sep="\n", end="\n\n")
    print("Seconds", seconds(10**4 if options.quick else 10**6).round(3).to_string(), sep="\n")
