"""Complete a series by drawing its missing values, so that any estimator of d can read it.

A smooth fill adds memory and a constant one removes it. A draw from the law of the missing values, given
the observed ones, does neither. That law comes from a pilot ARFIMA(p, d, 0), which is refitted to the
completed series a few times (stochastic EM).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

from ..._numerics.constants import TINY
from ..._numerics.filters.convolution import convolve
from ..._numerics.filters.fractional import fractional_filter, weight_of_first
from ..._numerics.solvers.schur import run_lattice
from ..._typing import Array, Indices
from ..memory.bandwidth import power_bandwidth
from ..memory.local_whittle import local_whittle_memory

_PILOT_ALPHA = 0.65
_PILOT_RANGE = (-0.9, 0.75)  # of d; above it, the series is differenced
_HIGHEST_ORDER, _ROWS_PER_COEFFICIENT = 24, 10
_START_REMEMBERED = 0.01  # the share of the first, interpolated fill's error that the rounds may leave
_MOST_ROUNDS = 40
_SEEDING_STEPS = 32
_TOLERANCE, _MOST_ITERATIONS = 1e-6, 500
_PRECONDITIONER_WEIGHTS = 12
_RIDGE = 1e-12  # keeps the preconditioner positive definite across a very long gap


def fill_gaps(y: Array) -> tuple[Array, float]:
    """`y`, whose ends are observed, with a draw for each NaN; and the factor that widens standard errors.

    The draws are seeded by the first ups and downs of `y`. So a series always gets the same ones, in any
    unit and with either sign, while the series of a study get independent ones.
    """
    is_missing = np.isnan(y)
    missing, seen = np.flatnonzero(is_missing), np.flatnonzero(~is_missing)
    filled = y.copy()
    if not len(missing):
        return filled, 1.0
    filled[missing] = np.interp(missing, seen, y[seen])
    directions = np.sign(np.diff(y[seen[: _SEEDING_STEPS + 1]]))
    sign = directions[np.argmax(directions != 0)] or 1.0
    rng = np.random.default_rng((sign * directions + 1).astype(np.intp))
    remembered = 1.0
    for _ in range(_MOST_ROUNDS):
        pilot = _Pilot.of(filled)
        shocks = sign * pilot.sigma * rng.standard_normal(len(y) - pilot.n_diffs)
        filled[missing] += pilot.closest_change(missing, shocks - pilot.whiten(filled - pilot.mean))
        lost = _information_lost(is_missing, pilot.n_diffs + pilot.d)
        if remembered < _START_REMEMBERED:
            break
        remembered *= lost  # the rate at which EM converges
    # The variance grows once for the information that is lost, and again for the noise of the draws.
    return filled, math.sqrt(1 / (1 - lost) + lost)


def _information_lost(is_missing: np.ndarray, d: float) -> float:
    """Roughly, the share of the information on d that the gaps take away."""
    # Memory shows in pairs of values, so scattered gaps cost about twice what a run of them does.
    seen = ~is_missing
    kept = max(float(np.mean(seen[1:] & seen[:-1])), float(seen.mean()) ** 2)
    # Below d = 0 the spectrum falls toward frequency zero, where the gaps drown it: by n^-d at 1 / sqrt(n).
    odds = (1 / kept - 1) * len(seen) ** float(np.clip(-d, 0, 0.5))
    return odds / (1 + odds)


@dataclass(frozen=True)
class _Pilot:
    """``ar(B) (1-B)^(n_diffs + d) (y - mean)`` is white noise of deviation `sigma`."""

    n_diffs: int
    d: float
    ar: Array
    mean: Array
    sigma: float

    @classmethod
    def of(cls, y: Array) -> "_Pilot":
        """d by local Whittle, then an autoregression by Yule-Walker and AIC."""
        for n_diffs in range(3):
            changes = np.diff(y, n_diffs)
            d = float(local_whittle_memory(changes, power_bandwidth(len(changes), _PILOT_ALPHA)))
            if d <= _PILOT_RANGE[1]:
                break
        d, n = float(np.clip(d, *_PILOT_RANGE)), len(changes)
        level = changes.mean() + weight_of_first(d) * (changes[0] - changes.mean())
        short = fractional_filter(changes - level, d)
        lags = range(min(_HIGHEST_ORDER, n // _ROWS_PER_COEFFICIENT) + 1)
        acovf = np.array([short[lag:] @ short[: n - lag] for lag in lags]) / n
        acovf[0] += TINY
        variances = run_lattice(acovf).variances
        order = int(np.argmin(n * np.log(variances) + 2 * np.array(lags)))
        mean = level * np.arange(len(y), dtype=np.float64) ** n_diffs / math.factorial(n_diffs)
        return cls(n_diffs, d, run_lattice(acovf[: order + 1]).predictor, mean, math.sqrt(variances[order]))

    def whiten(self, x: Array) -> Array:
        return self._filter(np.diff(x, self.n_diffs))

    def closest_change(self, missing: Indices, target: Array) -> Array:
        """The change of the missing rows whose whitened values are closest to `target`."""
        change = np.zeros(len(target) + self.n_diffs)

        def transposed(white: Array) -> Array:
            return np.diff(np.pad(self._filter(white[::-1]), self.n_diffs), self.n_diffs)[::-1][missing]

        def normal(values: Array) -> Array:
            change[missing] = values
            return transposed(self.whiten(change))

        operator = LinearOperator((len(missing),) * 2, normal, dtype=np.float64)
        guide = self._preconditioner(missing)
        return cg(operator, transposed(target), rtol=_TOLERANCE, maxiter=_MOST_ITERATIONS, M=guide)[0]

    def _filter(self, x: Array) -> Array:
        return convolve(fractional_filter(x, self.d), self.ar)

    def _preconditioner(self, missing: Indices) -> LinearOperator:
        """With the fractional filter cut short, only nearby gaps interact, and the system is banded."""
        weights = np.convolve(fractional_filter(np.eye(1, _PRECONDITIONER_WEIGHTS)[0], self.d), self.ar)
        weights = np.diff(np.pad(weights, self.n_diffs), self.n_diffs)
        overlaps = np.correlate(np.append(weights, np.zeros(len(weights))), weights)
        bands = np.zeros((min(len(weights), len(missing)), len(missing)))
        for offset, band in enumerate(bands):
            count = len(missing) - offset
            band[:count] = overlaps[np.minimum(missing[offset:] - missing[:count], len(weights))]
        bands[0] *= 1 + _RIDGE
        factor = linalg.cholesky_banded(bands, lower=True)
        return LinearOperator(
            (len(missing),) * 2,
            lambda values: linalg.cho_solve_banded((factor, True), values, check_finite=False),
            dtype=np.float64,
        )
