"""How often forecast intervals hold the outcome, and what they cost.

    python examples/benchmarks/intervals.py [FILE.csv ...] [--parts simulated monthly real cost] [--quick]

simulated  ARFIMA series of --rows, fitted with the true orders. The figure is the probability of each
           interval under the true process, averaged over the series, which is far more precise than a count.
monthly    24 values of a seasonal pattern in white noise, with the same measure.
real       One-step intervals for the last 20% of VIX and of each file (with a column ``value``), at up to
           800 evenly spaced origins. The parameters come from the first 80%.
cost       The first default intervals of a fitted model, 20 steps ahead, in units of its fit's CPU time.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

import sklm
from sklm.exceptions import EstimationWarning
from sklm.processes import ARFIMA

LEVELS = [0.8, 0.95]
STEPS = 20
STATIONARY = [(0.1, 0), (0.3, 0), (0.45, 0), (0.3, -0.4), (0.1, 0.5), (0.3, 0.3), (0.4, 0.3), (0.4, 0.6)]
WANDERING = [(0.7, 0), (1.0, 0), (0.6, 0.3), (0.8, 0.3), (1.0, 0.3), (0.8, 0.6)]


def chances(table: pd.DataFrame, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    """The probability of each interval (steps, levels) if the outcomes are normal as given."""
    below = ndtr((table.to_numpy()[:, 2:] - mean[:, None]) / deviation[:, None])
    return 100 * (below[:, 1::2] - below[:, ::2])


def true_law(process: ARFIMA, changes: np.ndarray, is_summed: bool) -> tuple[np.ndarray, np.ndarray]:
    """The mean and deviation of the coming values, by a dense Cholesky factor."""
    rows = len(changes)
    lags = np.arange(rows + STEPS)
    factor = np.linalg.cholesky(process.acovf(lags[-1])[abs(lags[:, None] - lags)])
    shocks = np.linalg.solve(factor[:rows, :rows], changes)
    coming = (factor.cumsum(axis=0) if is_summed else factor)[rows:]
    return coming[:, :rows] @ shocks, np.linalg.norm(coming[:, rows:], axis=1)


def simulated(count: int, length: int, methods: list[str], fit_method: str) -> pd.DataFrame:
    rows = {}
    for d, ar in STATIONARY + WANDERING:
        process, found = ARFIMA(d - round(d), [ar] if ar else []), []
        changes = process.sample(length, count, random_state=1)
        means, deviation = true_law(process, changes, d > 0.5)
        for y, mean in zip((changes.cumsum(axis=0) if d > 0.5 else changes).T, means.T, strict=True):
            given = sklm.ARFIMAForecaster(len(process.ar), method=fit_method)
            model = (sklm.AutoARFIMAForecaster() if fit_method == "auto" else given).fit(y)
            tables = [model.forecast_interval(STEPS, level=LEVELS, method=method) for method in methods]
            found.append([chances(table, mean, deviation)[[0, -1]] for table in tables])
        rows[d, ar] = np.mean(found, axis=0).ravel()
    columns = pd.MultiIndex.from_product([methods, [1, STEPS], LEVELS], names=["method", "steps", "level"])
    return pd.DataFrame(rows, columns).T.rename_axis(["d", "ar"])


def monthly(count: int) -> pd.DataFrame:
    pattern, found = np.arange(12) % 5 * 10.0, {"gaussian": [], "auto": [], "regression t": []}
    for seed in range(count):
        y = np.tile(pattern, 2) + np.random.default_rng(seed).normal(size=24)
        model = sklm.AutoARFIMAForecaster(seasonal_period=12).fit(y)
        regression = sklm.ARFIMAForecaster(d=0, seasonal_period=12).fit(y)
        for name, values in found.items():
            fitted, method = (regression, "auto") if name == "regression t" else (model, name)
            table = fitted.forecast_interval(12, level=LEVELS, method=method)
            values.append(chances(table, pattern, np.ones(12)).mean(axis=0))
    return pd.DataFrame({method: np.mean(values, axis=0) for method, values in found.items()}, LEVELS).T


def real(files: list[Path], count: int) -> pd.DataFrame:
    from arch.data import vix

    series = {"VIX": vix.load()["vix"].dropna()} | {path.stem: pd.read_csv(path)["value"] for path in files}
    methods, rows = ["gaussian", "bootstrap", "conformal"], {}
    for name, values in series.items():
        y, hits = values.to_numpy(float), []
        known = int(0.8 * len(y))
        model = sklm.ARFIMAForecaster(1).fit(y[:known])
        for origin in np.unique(np.linspace(known, len(y) - 1, count).astype(int)):
            moved = model.apply(y[:origin])
            tables = [moved.forecast_interval(1, level=LEVELS, method=method) for method in methods]
            limits = np.array(tables)[:, 0, 2:]
            hits.append((limits[:, ::2] <= y[origin]) & (y[origin] <= limits[:, 1::2]))
        rows[name, len(hits)] = 100 * np.mean(hits, axis=0).ravel()
    return pd.DataFrame(rows, pd.MultiIndex.from_product([methods, LEVELS])).T.rename_axis(
        ["series", "origins"]
    )


def cost(sizes: list[int], repeats: int) -> pd.DataFrame:
    rows = {}
    for n in sizes:
        for order in [(0, 0), (1, 0), (1, 1)]:
            y, times = sklm.simulate.arfima(n, 0.3, [0.3] * order[0], [0.3] * order[1], random_state=0), []
            for _ in range(repeats):
                start = time.process_time()
                model = sklm.ARFIMAForecaster(*order).fit(y)
                fitted = time.process_time()
                model.forecast_interval(STEPS)
                times.append([fitted - start, time.process_time() - fitted])
            fit, intervals = 1000 * np.min(times, axis=0)
            rows[n, *order] = {"fit, ms": fit, "intervals, ms": intervals, "fits": intervals / fit}
    return pd.DataFrame(rows).T.rename_axis(["rows", "p", "q"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--parts", nargs="+", default=["simulated", "monthly", "real", "cost"])
    parser.add_argument("--methods", nargs="+", default=["gaussian", "auto"], help="for the simulated series")
    parser.add_argument("--fit", default="mle", help="a method of fitting, or auto to choose the orders too")
    parser.add_argument("--series", type=int, default=300, help="how many are simulated for each row")
    parser.add_argument("--rows", type=int, default=100, help="the length of the simulated series")
    parser.add_argument("--quick", action="store_true", help="a few series, to see that it runs")
    options = parser.parse_args()
    warnings.simplefilter("ignore", EstimationWarning)
    count = 3 if options.quick else options.series
    parts = {
        "simulated": lambda: simulated(count, options.rows, options.methods, options.fit),
        "monthly": lambda: monthly(count),
        "real": lambda: real(options.files, 10 if options.quick else 800),
        "cost": lambda: cost([100] if options.quick else [100, 1000, 10_000, 100_000], 7),
    }
    for part in options.parts:
        print(f"\n{part}\n{parts[part]().to_string(float_format='{:.1f}'.format)}", flush=True)
