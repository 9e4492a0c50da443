"""Undo all transformers of a series for the steps that follow its history."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._limits import check_cells
from .._model import Scale
from .._numerics.prediction.missing import observed_span
from .._series import Data, Table
from .._typing import Array, Seed
from ..base._fitted import Fitted
from ..base._forecaster import BaseForecaster
from ..base._forecasts import future_distribution
from ..base._intervals import Forecast
from ..preprocessing._inverse import DifferenceInverse
from ._carry import N_SIMULATED, CausalMap, Mapped, Shifted, Simulated, Undo
from ._pointwise import PointwiseInverse

Inverse: TypeAlias = DifferenceInverse | PointwiseInverse


def has_plain_scale(state: Fitted) -> bool:
    return all(type(model.scale) is Scale for model in state.models)


class FutureInverse:
    """`inverses` run from the model, whose `state` this is, outward."""

    def __init__(self, state: Fitted, inverses: Sequence[Inverse]) -> None:
        self._state, self._inverses = state, inverses
        for inverse in inverses:
            if isinstance(inverse, DifferenceInverse):
                inverse.check_has_seen(state.history.y)
        # After an update that ends in NaN, the model starts later than a differencer does.
        self._skipped = max(state.history.origin - observed_span(state.history.y).stop, 0)

    def path(self, z: Array) -> tuple[Array, pd.Index | None]:
        """One path on the user's scale, and its labels if a differencer knows them."""
        labels = None
        for inverse in self._inverses:
            z, own = self._undo(inverse, z)
            labels = labels if own is None else own
        return z, labels

    def distribution(
        self, model: BaseForecaster, steps: int, X: Data | None, method: str, random_state: Seed
    ) -> tuple[Forecast, Table, pd.Index | None]:
        """The forecast on the user's scale, the model's table of its rows, and the labels of `path`."""
        found: Forecast
        found, frame = future_distribution(model, steps, X, method, random_state)
        centre = found.point()
        is_mixing = [isinstance(inverse, DifferenceInverse) for inverse in self._inverses]
        n_inner = len(is_mixing) - is_mixing[::-1].index(True) if any(is_mixing) else 0
        if n_inner:
            undo = self._together(self._inverses[:n_inner], steps)
            size = float(np.nanstd(self._state.history.y)) or 1.0
            with np.errstate(all="ignore"):
                causal = CausalMap.of(undo, centre, size)
                is_linear = has_plain_scale(self._state) and causal.matches(undo, centre, size)
            if is_linear:
                mixed, _ = future_distribution(model, steps, X, method, random_state, causal.linear)
                found = Shifted(mixed, causal.shift)
            else:
                found = Simulated(found, _draws(model, steps, X, method, random_state, frame), undo)
        for inverse in self._inverses[n_inner:]:
            assert isinstance(inverse, PointwiseInverse)
            found = Mapped(found, inverse)
        return found, frame, self.path(centre)[1] if n_inner else None

    def _undo(self, inverse: Inverse, z: Array) -> tuple[Array, pd.Index | None]:
        if isinstance(inverse, PointwiseInverse):
            return inverse(z), None
        values, labels = inverse.future(np.append(np.full(self._skipped, np.nan), z))
        return values[self._skipped :], None if labels is None else labels[self._skipped :]

    def _together(self, inverses: Sequence[Inverse], steps: int) -> Undo:
        """The inverses in turn, for many paths at once."""
        maps = [
            each if isinstance(each, PointwiseInverse) else self._as_map(each, steps) for each in inverses
        ]
        return partial(reduce, lambda paths, undo: undo(paths), maps)

    def _as_map(self, inverse: DifferenceInverse, steps: int) -> CausalMap:
        def undo(z: Array) -> Array:
            return self._undo(inverse, z)[0]

        # An impulse as large as the level of the series is not lost in its rounding.
        return CausalMap.of(undo, np.zeros(steps), float(np.abs(undo(np.zeros(1))[0])) or 1.0)


def _draws(
    model: BaseForecaster, steps: int, X: Data | None, method: str, random_state: Seed, frame: Table
) -> Array:
    if method not in ("auto", "gaussian"):
        raise ValueError(
            f"method={method!r} cannot pass a curved step or a Box-Cox scale that comes after a differencer. "
            "Put that step before the differencer, or use method='auto'."
        )
    check_cells(steps * N_SIMULATED, f"Simulating intervals of {steps:,} steps", "Ask for fewer steps.")
    draws = np.asarray(model.sample_paths(steps, N_SIMULATED, X, random_state)).T
    return draws[:, ::-1] if frame.newest_first else draws
