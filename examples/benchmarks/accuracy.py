"""Forecast errors of AutoARFIMAForecaster beside statsforecast's AutoARIMA and AutoETS.

    python examples/benchmarks/accuracy.py [FILE.csv ...] [--alone]

Each file has a column ``value``; without files, series that come with statsmodels and arch are used.
Parameters come from the first 80% of a series. Up to 200 evenly spaced later values are then predicted
1, 10 and 50 steps ahead, each from the observations up to its own origin.
"""

import argparse
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from harness import peer_python, run

HORIZONS = (1, 10, 50)


def split(y: np.ndarray) -> tuple[int, np.ndarray]:
    n_train = int(0.8 * len(y))
    return n_train, np.unique(np.linspace(n_train, len(y) - 1, 200).astype(int))


def our_predictions(y: np.ndarray) -> dict[str, list]:
    from sklm import AutoARFIMAForecaster

    n_train, targets = split(y)
    model = AutoARFIMAForecaster().fit(y[:n_train])
    return {"sklm": [model.predict_rolling(y, horizon=h)[targets] for h in HORIZONS]}


def peer_predictions(y: np.ndarray) -> dict[str, list]:
    """Runs in the peers' environment."""
    from statsforecast.models import AutoARIMA, AutoETS

    n_train, targets = split(y)
    return {
        str(model): [[model.forward(y[: t - h + 1], h)["mean"][-1] for t in targets] for h in HORIZONS]
        for model in (AutoARIMA().fit(y[:n_train]), AutoETS().fit(y[:n_train]))
    }


def errors(y: np.ndarray, alone: bool) -> pd.Series:
    predictions = our_predictions(y)
    if not alone:
        with tempfile.TemporaryDirectory() as folder:
            np.save(path := Path(folder, "y.npy"), y)
            predictions |= run([peer_python("peers"), __file__, "--as-peer", path])
    actual = y[split(y)[1]]
    rmse = {name: np.sqrt(np.mean((found - actual) ** 2, axis=1)) for name, found in predictions.items()}
    return pd.DataFrame(rmse, HORIZONS).stack()


def bundled_series() -> dict[str, pd.Series]:
    from arch.data import core_cpi, vix
    from statsmodels.datasets import nile, sunspots

    return {
        "Nile flow": nile.load().data["volume"],
        "sunspots": sunspots.load().data["SUNACTIVITY"],
        "log VIX": np.log(vix.load()["vix"].dropna()),
        "core inflation": 1200 * np.log(core_cpi.load()["CPILFESL"]).diff().dropna(),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--alone", action="store_true", help="leave the peers out")
    parser.add_argument("--as-peer", help=argparse.SUPPRESS)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    if options.as_peer:
        print(json.dumps(peer_predictions(np.load(options.as_peer))))
        sys.exit()
    series = {path.stem: pd.read_csv(path)["value"] for path in options.files} or bundled_series()
    table = pd.DataFrame({name: errors(y.to_numpy(float), options.alone) for name, y in series.items()}).T
    ratios = table.rdiv(table.xs("sklm", axis=1, level=1), level=0)
    table.loc["sklm over this, geometric mean"] = np.exp(np.log(ratios).mean())
    print(table.to_string(float_format="{:.4g}".format))
