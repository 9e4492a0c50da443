"""What the forms of a model are tried on: a complete series on each scale, and the terms of each mean."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ..._model import Harmonics, Mean, Scale
from ..._model.mean import harmonics_of
from ..._numerics.filters.causal import fill_forward
from ..._numerics.prediction.missing import observed_span
from ..._typing import Array
from ..cleaning.gaps import fill_gaps
from .form import SHARP, Form
from .trials import Trial, Trials

_SCREENED_ROWS, _SCREENED_CYCLES = 1_500, 6  # at least, where the series is as long
_FEWEST_SCORED = 4
_LEVEL_AND_SLOPE = 2


class Problem:
    """`mean_of` gives the mean of a form, with any terms that the user forces on all."""

    def __init__(
        self,
        y: Array,
        regressors: Array,
        scales: Sequence[Scale],
        periods: Sequence[float],
        mean_of: Callable[[Form], Mean],
        forced: Sequence[Harmonics],
    ) -> None:
        span = observed_span(y)
        self._y, self._scales, self._mean_of = y[span], scales, mean_of
        self._regressors = np.array([fill_forward(row) for row in regressors[:, span]]).reshape(
            -1, len(self._y)
        )
        self._cycle = max([*periods, *(term.period for term in forced)], default=0)
        # Enough rows to fix every starting level and every coefficient of any form.
        self._n_given = (
            sum(map(math.ceil, periods))
            + sum(len(term.names) for term in forced)
            + len(regressors)
            + _LEVEL_AND_SLOPE
            - bool(periods)
        )
        waves = harmonics_of([(period, min(int(period // 2), SHARP)) for period in periods])
        fullest = Mean.of("ct", *forced, *waves)
        self._series = np.array([self._completed(scale.forward(self._y), fullest) for scale in scales])

    def recent(self) -> Trials:
        """The last rows, which are enough to choose a form."""
        return self._trials(self._first_recent)

    def on_all_rows(self, trial: Trial) -> Trial:
        """`trial` itself if it saw them all, or if its form fails on them."""
        found = self._whole.fit(trial.form, [trial]) if self._first_recent else trial
        return found if np.isfinite(found.logliks.max()) else trial

    @cached_property
    def _first_recent(self) -> int:
        wanted = max(_SCREENED_ROWS, math.ceil(_SCREENED_CYCLES * self._cycle), 2 * self._n_given)
        seen = np.flatnonzero(~np.isnan(self._y))
        return int(seen[-wanted]) if len(seen) > wanted else 0

    @cached_property
    def _whole(self) -> Trials:
        return self._trials(0)

    def _trials(self, start: int) -> Trials:
        y, steps = self._y[start:], np.arange(start, len(self._y))
        n_given = min(self._n_given, int(np.flatnonzero(~np.isnan(y))[-_FEWEST_SCORED]))

        def design(form: Form) -> Array:
            return self._mean_of(form).design(steps, self._regressors[:, start:])

        return Trials(y, self._scales, self._series[:, start:], design, n_given)

    def _completed(self, z: Array, mean: Mean) -> Array:
        """Each gap gets a draw, which unlike a smooth fill leaves the correlations as they are."""
        if not (is_missing := np.isnan(z)).any():
            return z
        design = mean.design(None, self._regressors)
        # Fitted to the levels of a persistent series, regressors get spurious effects that roughen the draws.
        level = np.linalg.lstsq(np.diff(design[:, ~is_missing]).T, np.diff(z[~is_missing]))[0] @ design
        rest = z - level
        return np.where(is_missing, level + (fill_gaps(rest)[0] if np.nanstd(rest) else rest[0]), z)
