"""The joint law of the rows after a series, in a form that takes in each further row at little cost.

Without gaps, the covariance of the errors is ``F F' - B B'`` for two causal filters, Schur's generators.
So all variances are one running sum, and one rotation of the pair gives a column of the Cholesky factor.
Gaps add a term of low rank.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._limits import MAX_COVARIANCE_CELLS, MAX_INTERVAL_STEPS, check_cells
from ..._typing import Array
from ..filters.differences import Differences
from ..gaps.loadings import forecast_loadings
from ..gaps.pattern import Gaps
from ..gaps.posterior import Posterior, inverse_column
from ..progress import track
from ..solvers.solver import Solver, singular_error
from .missing import is_surely_finite

# Up to this many rows a call of the solver costs about the same for three series as for one.
_SHORT = 4_096
_COLUMNS_PER_PRODUCT, _CELLS_PER_PRODUCT = 256, 1 << 22


class Spread(NamedTuple):
    """The covariance of the forecast errors. The last axis of each part is the lead."""

    forward: Array
    backward: Array
    loadings: Array  # (rank, steps): the effects of independent standard normals, which stand for the gaps

    def head(self, steps: int) -> "Spread":
        return Spread(self.forward[:steps], self.backward[:steps], self.loadings[:, :steps])

    def variances(self) -> Array:
        own = np.cumsum((self.forward - self.backward) * (self.forward + self.backward))
        if not own.min(initial=0.0) >= 0:
            raise singular_error()
        return own + np.einsum("ij,ij->j", self.loadings, self.loadings)

    def step(self, is_observed: bool = True) -> tuple[Array, "Spread"]:
        """The first column of the Cholesky factor, and the spread of the rest once the first row is past."""
        forward, backward, loadings = self
        partial = float(backward[0] / forward[0])
        if not abs(partial) < 1:
            raise singular_error()
        shrink = math.sqrt((1 - partial) * (1 + partial))
        column = own = (forward - partial * backward) / shrink
        if not is_observed:
            loadings = np.vstack([loadings, own])
        elif len(loadings):
            # A reflection gathers all that bears on the first row into one column.
            first = loadings[:, 0]
            norm = math.sqrt(own[0] ** 2 + first @ first)
            column = (own[0] * own + first @ loadings) / norm
            loadings = loadings - np.outer(first / (norm + own[0]), column + own)
        return column, Spread(own[:-1], (shrink * backward - partial * own)[1:], loadings[:, 1:])

    def factor(self) -> Array:
        """The lower Cholesky factor."""
        steps = len(self.forward)
        check_cells(
            steps**2, f"The joint law of {steps:,} steps", "Ask for fewer steps.", MAX_COVARIANCE_CELLS
        )
        return _stack(self._columns(), steps, steps).T

    def propagate(self, shocks: Array) -> Array:
        """``shocks @ factor.T``, without holding the factor."""
        n_paths, steps = shocks.shape
        if steps > MAX_INTERVAL_STEPS:
            raise ValueError(
                f"Sample paths reach {MAX_INTERVAL_STEPS:,} steps at most, a limit set because their cost "
                f"is quadratic; got {steps:,}. Ask for fewer steps, or for intervals."
            )
        errors, columns = np.zeros(shocks.shape), self._columns()
        batch = max(_CELLS_PER_PRODUCT // steps, 1)
        for first in track(range(0, steps, _COLUMNS_PER_PRODUCT), "Drawing paths"):
            block = _stack(columns, _COLUMNS_PER_PRODUCT, steps - first)
            for path in range(0, n_paths, batch):
                paths = slice(path, path + batch)
                errors[paths, first:] += shocks[paths, first : first + len(block)] @ block
        return errors

    def _columns(self) -> Iterator[Array]:
        rest = self
        while len(rest.forward):
            column, rest = rest.step()
            yield column


def _stack(columns: Iterator[Array], count: int, length: int) -> Array:
    block = np.zeros((min(count, length), length))
    for row, column in enumerate(islice(columns, len(block))):
        block[row, row:] = column
    return block


class Forecast(NamedTuple):
    """The forecasts of some rows, and a call that gives their spread, which is worked out once."""

    mean: Array
    spread: Callable[[], Spread]
    #: Which rows rest on a level that was never observed; None if all levels were.
    is_open: NDArray[np.bool_] | None = None

    @classmethod
    def of(cls, solver: Solver, y: Array, differences: Differences, steps: int) -> "Forecast":
        """For a series whose `differences` follow the solver's process. NaN marks a missing value."""
        if len(y) <= differences.degree:
            y = np.pad(y, (differences.degree + 1 - len(y), 0), constant_values=np.nan)
        gaps, posterior, guesses, is_open = None, None, np.empty((0, steps)), None
        if not is_surely_finite(y):
            gaps = Gaps(np.isnan(y), differences)
            y = gaps.bridge(y[None])[0]
            if len(gaps.unknown):
                posterior = Posterior(inverse_column(solver, gaps.n_changes), gaps)
                y[gaps.unknown] += posterior.corrections(differences.apply(y)[None])[0]
            if len(shapes := gaps.levels.open_shapes):
                paths = differences.integrate(shapes, np.zeros((len(shapes), steps)))
                guesses, is_open = paths * y[~gaps.is_missing].std(), np.count_nonzero(paths, axis=0) > 0
        changes = differences.apply(y)[None]
        n = changes.shape[1]
        found = solver.extend(np.concatenate([changes, _ends(n)]) if n <= _SHORT else changes, steps)

        @cache
        def spread() -> Spread:
            nonlocal posterior
            last, first = found[1:] if n <= _SHORT else solver.extend(_ends(n), steps)
            generators = np.array([np.append(1.0, last[:-1]), first]) / inverse_column(solver, n)[0] ** 0.5
            if posterior is not None and gaps is not None:
                generators = np.vstack([generators, forecast_loadings(posterior, gaps, generators)])
            posterior = None  # it may be large, and a forecast may be kept for long
            levels = differences.integrate(np.zeros((len(generators), differences.degree)), generators)
            return Spread(levels[0], levels[1], np.vstack([levels[2:], guesses]))

        return cls(differences.integrate(y, found[0]), spread, is_open)

    def after(self, values: Array) -> "Forecast":
        """For the remaining rows, once the first have turned out as `values`. No level may be open."""
        mean, spread = self.mean, self.spread()
        for value in values.tolist():
            column, spread = spread.step(is_observed := not math.isnan(value))
            mean = mean[1:] + column[1:] * ((value - mean[0]) / column[0]) if is_observed else mean[1:]
        return Forecast(mean, lambda: spread)


def _ends(n: int) -> Array:
    """An impulse at the last row and one at the first. Their forecasts are the generators."""
    impulses = np.zeros((2, n))
    impulses[0, -1] = impulses[1, 0] = 1.0
    return impulses
