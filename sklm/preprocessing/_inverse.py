"""Carry what a model says of a differencer's output back to the series that went in."""

import numpy as np
import pandas as pd

from .._numerics.filters.causal import bridge_gaps
from .._numerics.filters.difference_filter import hold_gaps
from .._numerics.prediction.missing import observed_span
from .._series import Data, Table
from .._series.features import read_features
from .._series.panel_times import PanelTimes
from .._typing import Array, Indices
from .._warnings import quietly, warn
from ._differencer import ROUNDING, FractionalDifferencer
from ._history import Joined


class DifferenceInverse:
    """The inverse of a fitted differencer of one column, for Pipelines and adapters."""

    def __init__(self, differencer: FractionalDifferencer) -> None:
        if differencer._members is not None:
            raise ValueError(
                "The FractionalDifferencer was fitted on a panel, but a forecaster models one series. Use "
                "sklm.forecast_many, which fits the whole Pipeline to each series."
            )
        self._fitted = differencer
        self.n_estimated = int(differencer._estimates_d)

    def training(self, z: Array, counted: Indices) -> tuple[Array, float]:
        """The training series behind `z`, and 0: a filter whose first weight is 1 leaves densities alone."""
        return self._restore(z[:0], z), 0.0

    def future(self, z: Array) -> tuple[Array, pd.Index | None]:
        """Undo a forecast from the last observation on. Returns the values and their labels."""
        timeline, past = self._fitted._timeline, self._fitted._past[0]
        if timeline is None:
            raise ValueError(
                "A FractionalDifferencer with history=False has no past to forecast from. Use history=True."
            )
        end = observed_span(past).stop
        return self._restore(bridge_gaps(past[:end], self._fitted._seams), z), timeline.labels_from(
            end, len(z)
        )

    def check_has_seen(self, history: Array) -> None:
        """`history` is what the model after the differencer has observed of its output."""
        past = self._fitted._past[0]
        own, needed = (np.count_nonzero(~np.isnan(values)) for values in (past, history))
        # More values alone may be gaps that a later step filled in.
        if self._fitted._timeline is not None and own < needed and len(past) < observed_span(history).stop:
            raise ValueError(
                f"The model has seen {needed:,} values, but the FractionalDifferencer before it only "
                f"{own:,}, so its forecasts cannot be undone. Call update on the differencer too, or use "
                "sklm.ForecastPipeline, whose update reaches every step."
            )

    def paths(self, before: Data, after: Data, paths: Array) -> Array:
        """Undo forecast paths of the output `after` of the rows `before`; row i's path ends at row i.

        A path's errors pass through the inverse filter, while the rows before its origin stay as observed.
        """
        table, (placement, values, seams) = self._join(before)
        horizon, difference, centre = paths.shape[1], self._fitted._filter(0), self._fitted.center_[0]
        steps = np.asarray(table.wrap(placement.rows))[:, None] + np.arange(1 - horizon, 1)
        # A bridge leads to the first value after its seam, which a path from an earlier origin must not see.
        observed = np.append(np.flatnonzero(~np.isnan(values[0])), placement.length)
        ends = observed[np.minimum(np.searchsorted(observed, seams), len(observed) - 1)]
        n_bridged, out = np.searchsorted(ends, steps[:, 0]), np.empty(paths.shape)
        for count in np.unique(n_bridged):
            y, rows = hold_gaps(bridge_gaps(values[0], seams[:count]) - centre), n_bridged == count
            is_known, at = steps[rows] >= 0, np.maximum(steps[rows], 0)
            errors = np.where(is_known, difference.apply(y)[at] - paths[rows], 0.0)
            out[rows] = centre + np.where(is_known, y[at], 0.0) - difference.invert(errors)
        return out

    def check_unbroken(self, Z: pd.DataFrame) -> None:
        """Predictions may come for any rows, but only an unbroken path can be inverted."""
        table, (placement, _, _) = self._join(Z)
        rows, end = placement.rows, int(placement.known[-1]) + 1
        count = int(np.searchsorted(rows, end))
        if rows[-1] - end >= len(rows) - count:
            raise ValueError(
                "The inverse of a fractional difference needs every row up to the last one, but some are "
                "skipped. Forecast all steps from 1 on, and pick the ones you want afterwards."
            )
        if count:
            known = placement.past(self._fitted._transformed_past(table))[:, rows[:count]]
            if (
                np.abs(table.values[:, :count] - known) > ROUNDING * np.nan_to_num(np.abs(known)).max()
            ).any():
                warn(
                    "These rows lie inside the known history but differ from it, and each is rebuilt from "
                    "those before it. That is wrong for in-sample predictions: use "
                    "ARFIMAForecaster(d=...) alone."
                )

    def _join(self, X: Data) -> tuple[Table, Joined]:
        table = read_features(self._fitted, X)
        with quietly():  # `transform` and its inverse give the same warnings
            return table, self._fitted._join(table, PanelTimes(self._fitted.freq))

    def _restore(self, known: Array, z: Array) -> Array:
        centre = self._fitted.center_[0]
        return centre + self._fitted._filter(0).restore(hold_gaps(known - centre), z)
