"""Where new rows lie in time relative to the training rows. docs/time.md states the rule."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._limits import MIN_ROWS
from .._storage import stored
from .._typing import Array, Indices
from . import splits
from .calendar.decide import grid_of_step, read_calendar, shared_step_error
from .calendar.grids import ConsecutiveRows, Grid
from .calendar.layout import Joint, extended, join, labels_after, without_jitter
from .calendar.report import Calendar, Step, describe, step_of, with_step
from .calendar.spacing import is_on_grid
from .calendar.ticks import on_clock, to_labels, to_ticks
from .frequency import CONSECUTIVE, Freq
from .labels import code_of, comparable_labels
from .placement import Placement, as_slice, first_steps
from .repeats import are_training_regressors, is_same_start
from .table import Table


@stored
@dataclass(frozen=True)
class Timeline:
    """The time steps that an estimator has seen."""

    length: int
    labels: pd.Index | None = None  # one for each step, absent rows included
    step: Step = None
    given: Indices | None = None  # the steps that had a row, if some had none
    is_pandas: bool = False
    grid: Grid | None = None
    code: str | None = None  # the form of the integers that spelled the dates, if any did

    @classmethod
    def of(cls, table: Table, freq: Freq = None) -> "Timeline":
        if table.labels is None:
            return cls(len(table), is_pandas=table.index is not None)
        grid, labels, given = read_calendar(table.labels, freq, table.name)
        return cls(
            len(labels), labels, step_of(grid, labels), given, True, grid, code_of(table.index, labels)
        )

    @property
    def calendar(self) -> Calendar:
        """How the rows were read, for the user."""
        name = "consecutive rows" if self.labels is None else describe(self._grid, self.labels)
        return Calendar(
            name, self.step, self.length, 0 if self.given is None else self.length - len(self.given)
        )

    @property
    def rows(self) -> Indices:
        return np.arange(self.length) if self.given is None else self.given

    def even_labels(self, start: int = 0, stop: int | None = None) -> pd.Index:
        """A slice of the labels, each moved to the exact time of its step if it was stamped early or late."""
        if self.labels is None:
            return pd.RangeIndex(self.length)[start:stop]
        return without_jitter(self._grid, self.labels[start:stop])

    def spread(self, values: Array) -> Array:
        """A copy of the training values with NaN for absent rows."""
        if self.given is None:
            return values.copy(order="K")
        return Placement(self.given, self.given).past(values, self.length)

    def labels_from(self, start: int, count: int) -> pd.Index | None:
        """The labels of `count` steps, which may run past the end; None if the input was not pandas."""
        if self.labels is None:
            return pd.RangeIndex(start, start + count) if self.is_pandas else None
        if start + count <= self.length:
            return self.labels[start : start + count]
        if isinstance(known := self.labels, pd.RangeIndex) and known.step == self.step:
            first = known.start + start * known.step
            return pd.RangeIndex(first, first + count * known.step, known.step, name=known.name)
        beyond = labels_after(self._grid, self.labels, start + count - self.length)
        labels = beyond[-count:] if start >= self.length else self.labels[start:].append(beyond)
        return with_step(labels, self.step)

    def place(
        self, table: Table, history: Callable[[], Array] | None = None, tolerance: float = 0.0
    ) -> Placement:
        """Place new rows. `history` gives the known values, by which unlabelled rows may be recognised."""
        new = self._ticks(table)
        if new is None or self.labels is None or new[0] > (known := to_ticks(self.labels))[-1]:
            return self._place(table, new, history, tolerance)[0]
        splits.refuse_shuffled_fold(new, known if self.given is None else known[self.given], table.name)
        placement = self._place(table, new, history, tolerance)[0]
        if table.is_dated and placement.rows[-1] < placement.known[0]:
            splits.warn_of_earlier_rows(table.name)
        elif table.is_dated and self.labels.dtype.kind == "i" and history is not None and not tolerance:
            splits.warn_if_renumbered(table, placement, history())
        return placement

    def place_regressors(self, features: Table, known_regressors: Array) -> Placement:
        """Place rows known only by their regressors. `known_regressors` has a column for each step."""
        is_placed = features.is_dated and self._ticks(features) is not None
        if not is_placed and are_training_regressors(
            features.values, known_regressors[:, as_slice(self.rows)]
        ):
            return self.place(features, lambda: known_regressors)
        return self.place(features)

    def place_by_labels(self, table: Table) -> Placement | None:
        """Place new rows by their labels alone; None if they have none that bear on this timeline."""
        new = self._ticks(table)
        return self._place(table, new, None, 0.0)[0] if new is not None and table.is_dated else None

    def append(self, table: Table, known: Array, revise: bool = False) -> tuple["Timeline", Placement, Array]:
        """Add rows to the `known` values: the longer timeline, where all rows lie on it, and the values.

        Only with `revise` may a new row change a known value.
        """
        placement, joint = self._place(table, self._ticks(table), lambda: known, 0.0)
        if placement.known[0]:
            raise ValueError(f"{table.name} starts before the training rows, but update only appends. Refit.")
        timeline = self._extended(placement, joint)
        values = placement.past(known, timeline.length)
        old, new = values[:, placement.rows], table.values
        clashes = (~np.isnan(old) & ~np.isnan(new) & (old != new)).any(axis=0)
        if clashes.any() and not revise:
            raise ValueError(
                f"{table.name} changes a known value at {table.describe_row(clashes.argmax())}, "
                "but update only appends. Pass the new rows alone, or refit to revise earlier ones."
            )
        values[:, placement.rows] = np.where(np.isnan(new), old, new)
        return timeline, placement, values

    @property
    def _grid(self) -> Grid:
        """Timelines in older pickles have only a step."""
        return self.grid or grid_of_step(self.labels, self.step)

    def _ticks(self, table: Table) -> np.ndarray | None:
        """The table's labels on this timeline's scale; None if they do not bear on it."""
        if table.labels is None or self.labels is None:
            return None
        labels = comparable_labels(table.labels, table.index, self.labels, self.code, table.name)
        return None if labels is None else to_ticks(labels)

    def _place(
        self, table: Table, new: np.ndarray | None, history: Callable[[], Array] | None, tolerance: float
    ) -> tuple[Placement, Joint | None]:
        n_rows = self.length if self.given is None else len(self.given)
        if new is not None and table.is_dated:
            return self._place_ticks(new, table.name)
        # Row numbers from 0 are labels only where the values bear them out.
        if new is not None and history is not None and self.labels is not None and self.labels[0] in new:
            with suppress(ValueError):  # numbers that do not suit the calendar are no labels either
                placement, joint = self._place_ticks(new, table.name)
                shared = np.isin(placement.rows, placement.known[as_slice(self.rows)], kind="table")
                known = placement.past(history())[:, placement.rows[shared]]
                if is_same_start(table.values[:, shared], known, n_rows, tolerance):
                    return placement, joint
        own = Timeline.of(table, CONSECUTIVE if isinstance(self.grid, ConsecutiveRows) else None).rows
        steps = first_steps(self.length)
        if history is not None:
            rows = (steps if self.given is None else self.given)[: len(table)]
            if is_same_start(table.values[:, : len(rows)], history()[:, as_slice(rows)], n_rows, tolerance):
                later = own[len(rows) :] - own[len(rows) - 1] + rows[-1]
                return Placement(steps, np.concatenate([rows, later])), None
        return Placement(steps, self.length + own), None

    def _place_ticks(self, new: np.ndarray, name: str) -> tuple[Placement, Joint]:
        assert self.labels is not None
        grid = self._grid
        if self.length < MIN_ROWS and not is_on_grid(grid, on_clock(new, self.labels, grid.zone)):
            grid = ConsecutiveRows(grid, zone=grid.zone)  # so few rows did not settle the calendar
        joint = join(grid, self.labels, new)
        if joint.shares_steps:
            row = int(np.diff(joint.rows).argmin())
            first, second = to_labels(new[row : row + 2], self.labels)
            raise shared_step_error(first, second, describe(grid, self.labels), name)
        placement = Placement(joint.known, joint.rows)
        splits.warn_if_off_calendar(grid, self.labels, new, name)
        splits.warn_of_long_holiday(grid, self.labels, new, placement, name)
        return placement, joint

    def _extended(self, placement: Placement, joint: Joint | None) -> "Timeline":
        length = max(placement.length, int(placement.known[-1]) + 1)
        labels, step, grid = self.labels, self.step, self.grid
        if labels is not None and joint is not None:
            labels, grid = joint.labels(labels), joint.grid
            step = None if isinstance(grid, ConsecutiveRows) else step
        elif labels is not None and length > self.length:
            grid = self._grid
            labels = extended(grid, labels, length - self.length)
        has_row = np.zeros(length, dtype=bool)
        has_row[as_slice(placement.known if self.given is None else placement.known[self.given])] = True
        has_row[placement.rows] = True
        given = None if has_row.all() else np.flatnonzero(has_row)
        return replace(self, length=length, labels=labels, step=step, given=given, grid=grid)
