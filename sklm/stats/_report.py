"""All estimates and tests of one series, with a plain reading."""

import html
import textwrap
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from .. import estimators
from .._estimation.memory.estimate import MemoryEstimate
from .._series import Data, Freq
from .._typing import Array
from .._warnings import quietly
from ..base._cleaning import CLEANING, Periods
from ..base._memory import MemoryEstimator
from ._reading import LEVEL, Evidence, read
from ._tests import TestResult, gph_test, qu_test, rescaled_range_test, unit_root_test

_SHORTEST = 50
_WIDTH = 100  # of printed text


@dataclass(frozen=True, repr=False, eq=False)
class MemoryReport:
    """What `memory_report` finds. It prints as text, and displays as a table in a notebook.

    Parameters
    ----------
    reading : {"short", "long", "non-stationary", "probably breaks", "inconclusive"}
        What the evidence points to.
    reason : str
        The evidence for the reading.
    table : DataFrame
        One row for each estimator and test: ``d``, ``stderr``, ``statistic``, ``pvalue`` and a ``note``.
    seasonal_periods : tuple of float, default=()
        The periods of the seasons that were removed first.
    notes : tuple of str, default=()
        What was done to the series first, and any doubts about it.

    See Also
    --------
    memory_report : Makes the report.

    Examples
    --------
    >>> import sklm
    >>> report = sklm.stats.memory_report(sklm.processes.ARFIMA(0.3).sample(2000, random_state=0))
    >>> round(float(report.table.loc["Whittle", "d"]), 1)
    0.3
    """

    reading: str
    reason: str
    table: pd.DataFrame
    seasonal_periods: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        # An estimator's warning is too long for a cell, so it goes under the table.
        warned = self.table.loc[self.table["d"].notna() & (self.table["note"] != ""), "note"]
        cells = self.table["note"].mask(self.table.index.isin(warned.index), "see below")
        table = self.table.assign(note=cells).to_string(float_format="{:.3f}".format, na_rep="")
        paragraphs = [*(f"{name}: {note}" for name, note in warned.items()), *self.notes]
        paragraphs.append(f"Reading: {self.reading}. {self.reason}")
        return "\n\n".join([table, *(textwrap.fill(text, _WIDTH) for text in paragraphs)])

    def _repr_html_(self) -> str:
        table = self.table.to_html(float_format="{:.3f}".format, na_rep="")
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"{table}{notes}<p><b>Reading: {self.reading}.</b> {html.escape(self.reason)}</p>"


def memory_report(
    y: Data,
    X: Data | None = None,
    *,
    seasonal_period: Periods = "auto",
    n_harmonics: int | None = None,
    freq: Freq = None,
) -> MemoryReport:
    """Run every estimator of d and every test on a series, and say what they point to.

    Regressors and seasons are removed first, and gaps are filled as the estimators of d fill them.

    Parameters
    ----------
    y : array-like of shape (n,)
        The series, or a frame of it and its time column. It must span at least 50 steps.
    X : array-like of shape (n, k), default=None
        Regressors. The report then describes what they leave unexplained.
    seasonal_period : float, list of float, "auto" or None, default="auto"
        The periods of the seasons to remove. "auto" finds them, and None removes none.
    n_harmonics : int, default=None
        The most pairs of waves in each season. None is 6, or with "auto" as many as the pattern needs.
    freq : str or pandas offset, default=None
        The time between rows, such as "D" or "B", or "consecutive". None infers it from the index.

    Returns
    -------
    MemoryReport
        The reading, its reason, and a table of all estimates and tests.

    See Also
    --------
    sklm.LocalWhittleEstimator : One estimate of d, with a standard error.
    qu_test : Tells long memory from level shifts.

    Notes
    -----
    The reading is "probably breaks" if Qu's test rejects at 1% and d falls as the bandwidth grows. Otherwise
    it follows the model of `AutoARFIMAForecaster`, which tells memory from AR and MA terms:
    "non-stationary" if its d is above 1/2, "long" if its d is significantly positive, and "short" if not.
    But "short" becomes "inconclusive" when the tests of GPH and Lo both find long memory. Exact local Whittle
    is a second opinion on the side of 1/2, and the reason says when the two conflict. It prevails, with
    "non-stationary", if its d is significantly above 1 and the ADF test does not reject a unit root.

    Examples
    --------
    >>> import numpy as np
    >>> import sklm
    >>> y = sklm.processes.ARFIMA(0.3).sample(2000, random_state=0) + np.sin(np.arange(2000) * np.pi / 12)
    >>> report = sklm.stats.memory_report(y)
    >>> report.reading, report.seasonal_periods
    ('long', (24.0,))
    """
    cleaner = _Cleaner(seasonal_period, n_harmonics, freq)
    for name, constraint in CLEANING.items():
        constraint.check(name, getattr(cleaner, name))
    with quietly() as doubts:
        cleaner.fit(X, y)
    if not hasattr(cleaner, "values_"):
        raise ValueError("y is deterministic: its seasons and regressors leave nothing to measure.")
    values, inflation = cleaner.values_, cleaner.stderr_ or 1.0
    if len(values) < _SHORTEST:
        raise ValueError(f"y is too short: {len(values)} samples, and the report needs at least {_SHORTEST}.")
    unit_roots = {method: unit_root_test(values, method) for method in ("df", "adf", "pp", "kpss")}
    auto = estimators.AutoARFIMAForecaster(season_length=None)
    rows = {name: _estimate(method, values, inflation) for name, method in _methods(auto).items()}
    gph, hurst, lo, qu = (
        gph_test(values),
        rescaled_range_test(values, 0),
        rescaled_range_test(values),
        qu_test(values),
    )
    rows |= {test.method: _describe(test) for test in [gph, hurst, lo, qu, *unit_roots.values()]}
    table = pd.DataFrame(list(rows.values()), list(rows), ["d", "stderr", "statistic", "pvalue", "note"])
    whole, exact = rows["ARFIMA, automatic orders"], rows["local Whittle, exact"]
    evidence = Evidence(
        model=f"ARFIMA({auto.p_}, {auto.d_:.2f}, {auto.q_})",
        d=whole["d"],
        stderr=float(np.nan_to_num(whole["stderr"], posinf=np.inf)),
        has_line=auto.trend_ == "ct",
        exact=exact["d"],
        exact_stderr=exact["stderr"],
        narrow=rows["local Whittle, alpha 0.5"]["d"],
        wide=rows["local Whittle, alpha 0.8"]["d"],
        gph=gph,
        lo=lo,
        qu=qu,
        adf=unit_roots["adf"],
    )
    periods = tuple(cleaner.seasonal_periods_)
    return MemoryReport(
        *read(evidence), table, periods, (*_preparation(periods, X is not None, inflation), *doubts)
    )


class _Cleaner(MemoryEstimator):
    """Keeps the series that an estimator of d is given. Its `stderr_` is the factor that gaps bring."""

    values_: Array

    def __init__(self, seasonal_period: Periods, n_harmonics: int | None, freq: Freq) -> None:
        self.seasonal_period = seasonal_period
        self.n_harmonics = n_harmonics
        self.freq = freq

    def estimate_memory(self, y: Array) -> MemoryEstimate:
        return MemoryEstimate(0.0, 1.0, {"values_": y})


def _methods(auto: BaseEstimator) -> dict[str, BaseEstimator]:
    return {
        "GPH": estimators.GPHEstimator(),
        "GPH, Parzen": estimators.GPHEstimator(smoothing="parzen"),
        "local Whittle, alpha 0.5": estimators.LocalWhittleEstimator(0.5),
        "local Whittle, alpha 0.65": estimators.LocalWhittleEstimator(),
        "local Whittle, alpha 0.8": estimators.LocalWhittleEstimator(0.8),
        "local Whittle, exact": estimators.LocalWhittleEstimator(exact=True),
        "local Whittle, noise": estimators.LocalWhittleEstimator(0.8, noise=True),
        "local Whittle, level shifts": estimators.LocalWhittleEstimator(0.8, level_shifts=True),
        "Whittle": estimators.ARFIMAForecaster(method="whittle"),
        "ARFIMA, automatic orders": auto,
        "rescaled range": estimators.RescaledRangeEstimator(),
        "wavelet": estimators.WaveletEstimator(),
        "DFA": estimators.DFAEstimator(),
    }


def _estimate(estimator: BaseEstimator, y: Array, inflation: float) -> dict[str, Any]:
    with quietly() as notes:
        if isinstance(estimator, MemoryEstimator):
            # `fit` would repeat in every row the doubts about the series that the report gives once.
            d, stderr, attributes = estimator.estimate_memory(y)
            stderr = cast(float | None, attributes.get("adjusted_stderr_", stderr))
        else:
            d, stderr = estimator.fit(y).d_, estimator.stderr_
    return {"d": d, "stderr": inflation * (stderr or np.nan), "note": " ".join(notes)}


def _describe(test: TestResult) -> dict[str, Any]:
    verdict = "rejects" if test.pvalue < LEVEL else "does not reject"
    return {"statistic": test.statistic, "pvalue": test.pvalue, "note": f"{verdict} '{test.null}' at 5%"}


def _preparation(periods: tuple[float, ...], has_regressors: bool, inflation: float) -> list[str]:
    notes = [f"A season of period {period:g} was removed first." for period in periods]
    if has_regressors:
        notes.append("The regressors were removed first, by least squares.")
    if inflation > 1:
        notes.append(
            f"Gaps were filled by random draws. Standard errors are {inflation:.2f} times wider for it; the "
            "p-values make no such allowance, and are somewhat too small."
        )
    return notes
