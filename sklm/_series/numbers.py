"""Turn one column of whatever the user has into float64, or say why not."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array

_TIMES = (datetime.date, datetime.time, datetime.timedelta, pd.Period, np.datetime64, np.timedelta64)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"\d{4}-\d\d(\D|$)|\d{1,4}([./-])\w{1,3}\2\d{1,4}|\d\d?/\d{4}$|\d{4}[/m]\d\d?$"
    rf"|(\w+,? )?(\d+[ -])?{_MONTH}[ -]\d|\d{{4}}[ -]{_MONTH}|q[1-4][ -]\d{{4}}$",
    re.IGNORECASE,
)


class NotNumericError(ValueError, TypeError):
    """An entry is no number. scikit-learn's conventions expect either parent, depending on the entry."""


def as_floats(column: Any, where: str) -> Array:
    """Missing markers become NaN. The result may share memory with `column`."""
    dtype = column.dtype
    if dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {where} is complex. Pass its real part or modulus.")
    if dtype.kind in "biuf":
        if isinstance(dtype, np.dtype):
            return np.asarray(column, dtype=np.float64)
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    if dtype.kind in "mM":
        raise _date_error(where)
    entries = np.array(column, dtype=object)
    entries[pd.isna(entries)] = np.nan
    if not any(issubclass(kind, _TIMES) for kind in set(map(type, entries))):
        try:
            return entries.astype(np.float64)
        except (TypeError, ValueError):
            pass
    return np.array([_as_float(entry, row, where) for row, entry in enumerate(entries)])


def _as_float(entry: Any, row: int, where: str) -> float:
    if isinstance(entry, _TIMES):
        raise _date_error(where)
    try:
        return float(entry)
    except TypeError as error:
        raise NotNumericError(f"{where} is not numeric at position {row}: {error}.") from None
    except ValueError:
        text = str(entry)
        if looks_like_date(text):
            raise _date_error(where) from None
        fix = (
            "Read the file with decimal=',' or thousands=',', whichever the comma means"
            if "," in text
            else "Convert it with pandas.to_numeric, mark missing values as NaN, or encode the categories"
        )
        raise NotNumericError(
            f"{where} is not numeric: position {row} holds the text {text!r}. {fix}."
        ) from None


def looks_like_date(text: str) -> bool:
    return _DATE.match(text.strip()) is not None


def _date_error(where: str) -> NotNumericError:
    return NotNumericError(
        f"{where} holds dates or times, which are not numeric. Make it the index (DataFrame.set_index) "
        "or drop it; for a time trend use trend='ct'."
    )
