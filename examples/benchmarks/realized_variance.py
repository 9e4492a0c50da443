"""Forecasts of daily log realized variance: the percentage by which each model's RMSE is below HAR's.

    python examples/benchmarks/realized_variance.py [--data FILE] [--quick]

FILE has the columns index, date and rv. Each model is fitted once, to the first 60% of an index's days,
and predicts the rest from rolling origins. "day h" is the value h trading days ahead, and "mean h" the mean
of the next h days. Gains are geometric means over the indices. Days with rv = 0 are dropped.
A model marked "calendar" has regressors that are made from the dates alone.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.base import clone
from threadpoolctl import threadpool_limits

import sklm
from sklm.base import BaseForecaster

DATA = Path(__file__).resolve().parents[3] / "shared/data/benchmarks/realized_variance.csv.gz"
HORIZONS = (1, 5, 22)
TRAINING_SHARE = 0.6
MODELS = {
    "HAR": sklm.HARForecaster(),
    "HAR(1, 5, 22, 66)": sklm.HARForecaster((1, 5, 22, 66)),
    "ARFIMA(0, d, 0)": sklm.ARFIMAForecaster(0, 0),
    "ARFIMA(0, d, 1)": sklm.ARFIMAForecaster(0, 1),
    "memory + noise": sklm.WhittleEstimator(noise=True),
    "Auto": sklm.AutoARFIMAForecaster(),
    "Auto, averaged": sklm.AutoARFIMAForecaster(average=True),
}
WITH_CALENDAR = ("HAR", "ARFIMA(0, d, 1)", "memory + noise", "Auto")
AVERAGES = (("memory + noise", "HAR"), ("memory + noise", "ARFIMA(0, d, 0)"))


def forecast_errors(model: BaseForecaster, y: np.ndarray, X: np.ndarray | None) -> np.ndarray:
    """A row for each lead from 1 on, and a column for each origin."""
    n, longest = int(TRAINING_SHARE * len(y)), max(HORIZONS)
    past, coming = (None, None) if X is None else (X[:n], X[n:])
    fitted, origins = clone(model).fit(past, y[:n]), len(y) - n - longest + 1
    errors = [y[n:] - fitted.predict_rolling(y[n:], coming, horizon=lead + 1) for lead in range(longest)]
    return np.array([row[lead : lead + origins] for lead, row in enumerate(errors)])


def calendar(dates: pd.Series) -> np.ndarray:
    """The day of the week, and the quiet days from Christmas Eve to the end of the year."""
    weekdays = pd.get_dummies(dates.dt.day_of_week, drop_first=True)
    return weekdays.assign(year_end=(dates.dt.month == 12) & (dates.dt.day >= 24)).to_numpy(dtype=float)


def scores(days: pd.DataFrame) -> pd.DataFrame:
    """The RMSE of every model for one index."""
    y = np.log(days["rv"].to_numpy())
    X = calendar(days["date"])
    errors = {name: forecast_errors(model, y, None) for name, model in MODELS.items()}
    errors |= {f"{name}, calendar": forecast_errors(MODELS[name], y, X) for name in WITH_CALENDAR}
    errors |= {f"mean of {a} and {b}": (errors[a] + errors[b]) / 2 for a, b in AVERAGES}
    rows = {
        name: {f"day {h}": np.mean(found[h - 1] ** 2) for h in HORIZONS}
        | {f"mean {h}": np.mean(found[:h].mean(axis=0) ** 2) for h in HORIZONS[1:]}
        for name, found in errors.items()
    }
    return np.sqrt(pd.DataFrame(rows).T)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--quick", action="store_true", help="the first 1,000 days of one index")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sklm.EstimationWarning)
    table = pd.read_csv(options.data, parse_dates=["date"]).query("rv > 0")
    with threadpool_limits(1):
        found = [scores(days) for _, days in (table[:1000] if options.quick else table).groupby("index")]
    ratios = pd.concat([np.log(rmse / rmse.loc["HAR"]) for rmse in found]).groupby(level=0, sort=False)
    print(f"Percent below HAR's RMSE, over {len(found)} indices")
    print((-100 * np.expm1(ratios.mean()))[1:].to_string(float_format="{:.2f}".format))
    print("\nIndices on which HAR is beaten")
    print(ratios.agg(lambda values: (values < 0).sum())[1:].to_string())
