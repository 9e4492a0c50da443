"""Third-party series and expected values, read from a folder beside the checkout when it is there."""

import json
from pathlib import Path

import pandas as pd
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
SERIES = ["beveridge", "campito", "ethernet", "log_varve", "nile_min", "saugeen", "series_a", "tmpyr"]


def shared_file(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"third-party reference file ../shared/{relative} is not part of the repository")
    return path


def load_series(name):
    return pd.read_csv(shared_file(f"data/{name}.csv"), index_col=0, parse_dates=name == "saugeen")["value"]


def load_values(name):
    return load_series(name).to_numpy(dtype=float)


def expected(name):
    return json.loads(shared_file("reference/series.json").read_text())[name]
