"""Transformers on long panels: speed, memory, streams, and what the features add to gradient boosting.

python examples/benchmarks/panels.py [speed] [stream] [boosting] [--quick] [--data realized_variance.csv.gz]
"""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import fft
from sklearn.base import BaseEstimator, clone
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import LinearRegression

from sklm.preprocessing import FractionalDifferencer, HARFeatures, LogSquaredReturns, RollingMemory

DATA = Path(__file__).resolve().parents[3] / "shared/data/benchmarks/realized_variance.csv.gz"
HORIZONS = (1, 5, 22)


def seconds(call: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    call(*arguments)
    return time.process_time() - start


def long_frame(n_series: int, n_days: int, shape: str = "balanced") -> pd.DataFrame:
    """Random walks on trading days, by date and then ticker."""
    rng = np.random.default_rng(0)
    days = pd.bdate_range("2010-01-04", periods=n_days + n_days // 28, name="date")
    days = days.delete(rng.choice(len(days), len(days) - n_days, replace=False))
    index = pd.MultiIndex.from_product([days, pd.Index([f"T{i:04}" for i in range(n_series)], name="ticker")])
    frame = pd.DataFrame({"close": rng.normal(size=(n_days, n_series)).cumsum(axis=0).ravel()}, index)
    if shape == "balanced":
        return frame
    starts, ends = rng.integers(n_days // 5, size=(2, n_series))
    day = np.arange(n_days)[:, None]
    is_listed = (day >= starts) & (day < n_days - ends)
    return frame[(is_listed & ((shape == "ragged") | (rng.random(is_listed.shape) > 0.01))).ravel()]


def speed(quick: bool) -> None:
    """CPU seconds of `fit_transform`, and its peak allocation over the size of the frame."""
    n_series, n_days = (20, 500) if quick else (500, 2500)
    cases: list[tuple[BaseEstimator, int, str]] = [
        *((FractionalDifferencer(0.4), n_series, shape) for shape in ("balanced", "ragged", "with holes")),
        (FractionalDifferencer(0.4), 10 * n_series, "balanced"),
        (FractionalDifferencer(), n_series, "balanced"),
        (FractionalDifferencer(), n_series, "ragged"),
        (HARFeatures(), n_series, "balanced"),
        (LogSquaredReturns(), n_series, "balanced"),
        *((FractionalDifferencer(test), n_series, "balanced") for test in ("adf", "pp", "kpss")),
    ]
    rows = []
    for test in ("adf", "kpss"):  # so that no import is timed
        FractionalDifferencer(test).fit(long_frame(2, 100))
    for transformer, count, shape in cases:
        frame = long_frame(count, n_days, shape)
        frame = frame.diff(count) if isinstance(transformer, LogSquaredReturns) else frame
        size = frame.memory_usage(deep=True).sum()
        row = {"transformer": repr(transformer), "series": count, "shape": shape}
        row["seconds"] = seconds(transformer.fit_transform, frame)
        if count == n_series and (shape == "balanced" or transformer.d != "auto"):
            tracemalloc.start()
            clone(transformer).fit_transform(frame)
            row["memory / data"] = tracemalloc.get_traced_memory()[1] / size
            tracemalloc.stop()
        rows.append(row)
    print(pd.DataFrame(rows).round(2).to_string(index=False))


def stream(quick: bool) -> None:
    """`transform` and `update` of one row, in real FFTs as long as the history; the best run of each."""
    n, count = (10_000, 20) if quick else (100_000, 200)
    values = np.random.default_rng(0).normal(size=n + count).cumsum()
    dated = pd.Series(values, pd.date_range("2000", periods=len(values), freq="h"))
    for name, y in {"array": values, "dated": dated}.items():
        differencer, rows = FractionalDifferencer(0.4).fit(y[:n]), [y[i : i + 1] for i in range(n, n + count)]
        step = min(seconds(differencer.transform, row) + seconds(differencer.update, row) for row in rows)
        one_fft = min(seconds(fft.rfft, values[:n]) for _ in rows)
        print(f"{name}: {1e3 * step:.2f} ms a row, {step / one_fft:.2f} FFTs")


def boosting(path: Path, quick: bool) -> None:
    """RMSE of log realized variance h days ahead, over that of linear HAR. One model serves all indices."""
    rv = pd.read_csv(path, parse_dates=["date"], index_col=["index", "date"])["rv"]
    y = np.log(rv[rv > 0]).loc[["AEX"] if quick else slice(None)].to_frame("y")
    series = y.groupby("index")["y"]
    dates = y.index.get_level_values("date")
    cut = dates.unique().sort_values()[int(0.6 * dates.nunique())]

    def features(transformer: BaseEstimator, prefix: str = "") -> pd.DataFrame:
        return transformer.set_params(freq="consecutive").fit(y[dates < cut]).transform(y).add_prefix(prefix)

    lags = pd.concat({f"lag_{k}": series.shift(k) for k in range(22)}, axis=1)
    har = features(HARFeatures())
    difference = features(FractionalDifferencer(center=None), "difference_")
    memory = features(RollingMemory(window=250, step=5))
    market = features(HARFeatures(pooled=True), "market_")
    sets = {
        "22 lags": [lags],
        "lags + HAR": [lags, har],
        "lags + difference": [lags, difference],
        "lags + rolling d": [lags, memory],
        "lags + all three": [lags, har, difference, memory],
        "HAR alone": [har],
        "HAR + pooled HAR": [har, market],
        "all three + pooled HAR": [har, difference, memory, market],
    }
    table = {}
    for horizon in HORIZONS:
        target = series.shift(-horizon)
        target_date = pd.Series(dates, y.index).groupby("index").shift(-horizon)
        usable = target.notna() & memory.notna().all(axis=1)
        train, test = usable & (target_date < cut), usable & (dates >= cut)

        def rmse(model: BaseEstimator, parts: list[pd.DataFrame]) -> float:
            X = pd.concat(parts, axis=1)
            errors = model.fit(X[train], target[train]).predict(X[test]) - target[test]  # noqa: B023
            return float(np.sqrt(np.mean(errors**2)))

        trees = HistGradientBoostingRegressor(
            max_iter=20 if quick else 100, max_depth=4, early_stopping=False
        )
        baseline = rmse(LinearRegression(), [har])
        column = {f"boosting: {name}": rmse(trees, parts) / baseline for name, parts in sets.items()}
        column["linear: all three + pooled HAR"] = (
            rmse(LinearRegression(), sets["all three + pooled HAR"]) / baseline
        )
        table[f"{horizon} days"] = column | {"RMSE of linear HAR": baseline}
    print(pd.DataFrame(table).round(3).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "stream", "boosting"])
    parser.add_argument("--quick", action="store_true", help="small sizes, to check that it runs")
    parser.add_argument("--data", type=Path, default=DATA, help="a CSV with the columns index, date and rv")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "At d = .* still follows a trend")
    if "speed" in options.parts:
        speed(options.quick)
    if "stream" in options.parts:
        stream(options.quick)
    if "boosting" in options.parts and options.data.exists():
        boosting(options.data, options.quick)
    elif "boosting" in options.parts:
        print(f"No realized variances at {options.data}: pass --data.")
