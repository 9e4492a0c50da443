"""Read a pandas index as time labels, and check their order."""

import re

import numpy as np
import pandas as pd

from .numbers import looks_like_date


def time_labels(index: pd.Index, name: str) -> pd.Index | None:
    """The index as dates, periods, durations or numbers; None if it says nothing about time."""
    if isinstance(index, pd.MultiIndex):
        raise ValueError(
            f"{name} has a MultiIndex, but rows must be the time steps of one series. Keep the time level "
            "alone (droplevel or unstack), or use sklm.forecast_many for a panel."
        )
    labels = _convert(index, name)
    if labels is not None and labels.hasnans:
        raise ValueError(
            f"The index of {name} is missing at position {labels.isna().argmax()}. Drop that row."
        )
    return labels


def _convert(index: pd.Index, name: str) -> pd.Index | None:
    if isinstance(index, pd.RangeIndex | pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index
    if index.dtype.kind in "iuf" or index.inferred_type == "integer":
        numbers = index.to_numpy(dtype=np.float64, na_value=np.nan)
        is_whole = np.isfinite(numbers).all() and not (numbers % 1).any()
        return pd.Index(index.to_numpy(dtype=np.int64) if is_whole else numbers, name=index.name)
    if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime"):
        zones = {getattr(label, "tzinfo", None) for label in index}
        return pd.to_datetime(list(index), utc=len(zones) > 1).rename(index.name)
    return _parse(index, name) if isinstance(index[0], str) else None


def _parse(index: pd.Index, name: str) -> pd.Index | None:
    """Times written as text, where they can be read without guessing."""
    first = index[0].strip()
    try:
        if re.fullmatch(r"-?\d+", first):
            return index.astype(np.int64)
        if re.fullmatch(r"\d{4}-?Q[1-4]", first):
            return pd.PeriodIndex(index, freq="Q")
        if not looks_like_date(first):
            return None
        if re.search("[A-Za-z]{3}", first) and re.search(r"\d{4}", first):
            return pd.to_datetime(index, format="mixed")
        has_offset = re.search(r":\d\d(\.\d+)?\s?(Z|[+-]\d\d:?\d\d)$", first) is not None
        return pd.to_datetime(index, format="ISO8601", utc=has_offset)
    except ValueError:
        raise ValueError(
            f"The index of {name} holds times as text, such as {index[0]!r}, which cannot be read "
            "without guessing. Convert it with pandas.to_datetime and a format."
        ) from None


def is_newest_first(labels: pd.Index, name: str) -> bool:
    """Raise unless the labels run strictly one way."""
    if not labels.is_unique:
        raise ValueError(
            f"The index of {name} has duplicate labels, such as {labels[labels.duplicated()][0]}. Each row "
            "must be one time step: aggregate the duplicates (groupby(level=0).mean()) or drop them, or "
            "reset the index if it is left over from concat."
        )
    if labels.is_monotonic_increasing:
        return False
    if not labels.is_monotonic_decreasing:
        rising = labels[1:] > labels[:-1]
        row = int(np.argmax(rising != (rising.mean() >= 0.5))) + 1
        raise ValueError(
            f"The rows of {name} are not in time order: {labels[row]} follows {labels[row - 1]}. If they "
            "were shuffled, use TimeSeriesSplit in place of KFold, and train_test_split(..., shuffle=False); "
            "otherwise sort them with sort_index(), or reset the index if it is not time."
        )
    if labels.dtype.kind == "i" and labels[-1] == 0:
        raise ValueError(
            f"The index of {name} counts down to 0, so the time order of its rows is unclear. If the first "
            "row is the oldest, use reset_index(drop=True); if it is the newest, use sort_index()."
        )
    return True


def check_comparable(new: pd.Index, known: pd.Index, name: str) -> None:
    """Raise if two sets of time labels cannot lie on one axis."""
    if _kind(new) != _kind(known):
        raise ValueError(
            f"The index of {name} holds {_kind(new)}, but the training rows had {_kind(known)}. "
            "Give both the same kind of index (to_period, to_timestamp or tz_localize)."
        )


def _kind(labels: pd.Index) -> str:
    if isinstance(labels, pd.DatetimeIndex):
        return "dates without a time zone" if labels.tz is None else "dates with a time zone"
    if isinstance(labels, pd.PeriodIndex):
        return f"periods of frequency {labels.freqstr}"
    return "durations" if isinstance(labels, pd.TimedeltaIndex) else "numbers"
