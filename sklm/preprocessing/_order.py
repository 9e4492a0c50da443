"""From the differencer's parameters to the order, the centre and the width of each column's filter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

from .._estimation.hypothesis.dickey_fuller import (
    HIGHEST_D,
    TEST_NAMES,
    follows_a_line,
    smallest_stationary_d,
)
from .._estimation.memory.exact_local_whittle import robust_memory
from .._limits import MAX_WINDOW, MIN_ROWS
from .._numerics.filters.causal import fill_forward
from .._numerics.filters.difference_filter import DifferenceFilter, window_for_threshold
from .._numerics.filters.fractional import weight_of_first
from .._numerics.filters.scan import OrderScan
from .._numerics.prediction.missing import observed_span
from .._series import Table
from .._series.training import check_estimable
from .._typing import Array
from .._warnings import warn
from ..base._memory import MEMORY_ESTIMATOR, fit_memory
from ._pooling import estimate_columns

_MEAN_ROUNDING = 1e-12
_TYPICAL_D = 0.5  # stands in for d where the rows that fill a window are counted before d is known


@dataclass(frozen=True)
class FilterSettings:
    """The parameters of `FractionalDifferencer` of the same names."""

    d: float | Sequence[float] | str | BaseEstimator
    window: int | None
    threshold: float | None
    center: str | None
    level: float

    def __post_init__(self) -> None:
        if self.window is not None and self.threshold is not None:
            raise ValueError("window and threshold both set the width of the filter. Pass one of them.")

    @property
    def estimates_d(self) -> bool:
        return isinstance(self.d, str) or MEMORY_ESTIMATOR.accepts(self.d)

    def orders(self, tables: list[Table], pooled: bool) -> Array:
        """d for each table and column."""
        if not self.estimates_d:
            return np.tile(self._given(tables[0]), (len(tables), 1))
        # A test finds the least d that a series needs, so a shared one must reach the largest of them.
        pool = np.max if isinstance(self.d, str) and self.d in TEST_NAMES else np.median
        return estimate_columns(tables, partial(self._estimate, OrderScan()), pool, pooled, "d")

    def centres(self, values: Array, d: Array) -> Array:
        """What to subtract from each column; NaN for one without values."""
        if self.center is None or not values.size:
            return np.full(len(values), 0.0 if self.center is None else np.nan)
        mean, first = values @ np.full(values.shape[1], 1 / values.shape[1]), values[:, 0].copy()
        for column in np.flatnonzero(np.isnan(mean)):
            if len(observed := values[column, ~np.isnan(values[column])]):
                mean[column], first[column] = observed.mean(), observed[0]
        # The rounding of a mean must not turn a constant column into a varying one.
        mean = np.where(abs(mean - first) <= _MEAN_ROUNDING * abs(first), first, mean)
        share = np.array([self._share_of_first(order) for order in d])
        return np.where(share == 1, first, mean + share * (first - mean))

    def width(self, d: float) -> int | None:
        """The number of weights; None for the whole past."""
        if self.threshold is not None:
            return window_for_threshold(d, self.threshold, MAX_WINDOW)
        return None if self.window is None else int(self.window)

    def _share_of_first(self, d: float) -> float:
        return weight_of_first(d) if self.center == "auto" else float(self.center == "first")

    def _given(self, table: Table) -> Array:
        orders = self.d
        if (
            isinstance(orders, pd.Series)
            and table.columns is not None
            and set(orders.index) == set(table.columns)
        ):
            orders = orders.reindex(table.columns)
        given = np.asarray(orders, dtype=np.float64)
        if given.ndim and len(given) != len(table.values):
            raise ValueError(
                f"d has {len(given)} entries, but X has {len(table.values)} columns. Give one for each."
            )
        return np.full(len(table.values), given)

    def _estimate(self, scan: OrderScan, y: Array, where: str) -> float:
        check_estimable(y, where)
        observed = y[~np.isnan(y)]
        if not isinstance(self.d, str):
            try:
                return float(fit_memory(self.d, observed).d_)
            except ValueError as error:
                raise ValueError(f"d could not be estimated for {where}: {error}") from error
        if self.d == "auto":
            return robust_memory(observed)
        return self._search(scan, y[observed_span(y)], self.d, where)

    def _search(self, scan: OrderScan, y: Array, test: str, where: str) -> float:
        observed, apply = ~np.isnan(y), scan.of(fill_forward(y))
        mean = y[observed].mean()

        def difference(d: float) -> Array:
            centre = 0.0 if self.center is None else mean + self._share_of_first(d) * (y[0] - mean)
            return apply(DifferenceFilter(d, self.width(d)), centre)[observed]

        window = self.width(_TYPICAL_D)
        n_filling = window - 1 if window and 2 * window + MIN_ROWS <= observed.sum() else 0
        d = smallest_stationary_d(difference, n_filling, test, self.level)
        if d is None:
            raise ValueError(
                f"No d from 0 to {HIGHEST_D:g} makes {where} stationary by the {TEST_NAMES[test]} test. "
                "It may grow explosively, be deterministic or be too short: take its logarithm, drop it, or "
                "give d."
            )
        if follows_a_line(difference(d)):
            warn(
                f"At d = {d:g}, {where} passes the {TEST_NAMES[test]} test but still follows a trend. Remove "
                "the trend first, or use d='auto'."
            )
        return d
