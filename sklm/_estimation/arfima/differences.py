"""Whole differences: how many a given d implies, and how many the data ask for."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.special import expit

from ..._limits import MAX_DIFFERENCES
from ..._model import Differences, Sample
from ..._numerics.prediction.missing import observed_span
from ..._numerics.prediction.predictor import Predictor
from ..._numerics.solvers.solver import Solver
from ..._numerics.spectra.periodogram import periodogram
from ..._typing import Array
from ..curvature import invert_information
from .fit import ARFIMAFit, fit_arfima
from .roots import MIMICKING_ROOT, MIMICRY_HANDICAP, largest_real_root
from .space import HIGHEST_D, LOWEST_D, REML_EDGE, ARFIMASpace

# The log-likelihood that one more difference must gain: d about one standard error above 1/2.
CLEAR_GAIN = 0.5
_NEAR_UNIT_ROOT = 0.98
# In a short series an AR root from here on cannot be told from 1 if it is within this many rows' reach.
_LOWEST_DOUBTFUL_ROOT, _DOUBTFUL_ROWS = 0.8, 25
_PERSISTENT_AR = 0.5  # AR coefficients that add up to less cannot hide a wandering series
_WANDERING_D = 0.75  # by local Whittle
_LOWEST_DOUBTFUL_D = 0.35
_OVERDIFFERENCED_D = -0.25
_ROUGH_ALPHA = 0.6
_LEAST_SHARE = 0.02  # of the likelihood, for a rejected difference to count in the intervals


class _Space(Protocol):
    @property
    def p(self) -> int: ...
    @property
    def fixed_d(self) -> float | None: ...


class Fit(Protocol):
    """What the choice of differences reads of a fit, such as an `ARFIMAFit`. A free d comes first."""

    @property
    def space(self) -> _Space: ...
    @property
    def sample(self) -> Sample: ...
    @property
    def method(self) -> str: ...
    @property
    def solver(self) -> Solver: ...
    @property
    def loglik(self) -> float: ...
    @property
    def parameters(self) -> tuple[float, Array, Array]: ...
    def information(self, m: int | None = None) -> Array: ...


_Fit = TypeVar("_Fit", bound=Fit)


class Choice(NamedTuple, Generic[_Fit]):
    best: _Fit
    rejected: _Fit | None = None  # with one more difference, if that was tried
    share: float = 0.0  # its likelihood, less any handicap, over the sum of both


def split_memory(d: float) -> tuple[float, int]:
    """The fractional part and the whole differences of d, clipped to the range that forecasts cover."""
    n_diffs = min(max(math.floor(d + 0.5), 0), MAX_DIFFERENCES)
    return (d - n_diffs if -1 <= d - n_diffs < 0.5 else min(max(d - n_diffs, LOWEST_D), HIGHEST_D)), n_diffs


def fit_with_differences(
    sample: Sample, p: int, q: int, method: str, m: int | None = None, skip: int = 0
) -> ARFIMAFit:
    """ARFIMA(p, d, q) by `method`, under the whole differences that `choose_differences` takes."""

    def fit_at(sample: Sample, lowest_d: float, to_beat: float) -> ARFIMAFit:
        space = ARFIMASpace(p, q, lowest_d=lowest_d)
        return fit_arfima(sample, space, method, m, to_beat, skip, check_winner=True)

    best, rejected, share = choose_differences(sample, fit_at, m)
    if rejected is None or rejected.sample.is_explained or not share > _LEAST_SHARE:
        return best
    return replace(best, runner_up=(rejected.search(m), share))


def choose_differences(
    sample: Sample, fit_at: Callable[[Sample, float, float], _Fit], m: int | None = None
) -> Choice[_Fit]:
    """Fit the series as it is, and difference it only while that clearly fits the same data better.

    `fit_at` takes a sample, the lowest d to try, and a log-likelihood below which the fit is of no use.
    Whatever its method, fits are compared on the exact likelihood of the same rows.
    """
    best = fit_at(sample, LOWEST_D, -math.inf)
    while best.sample.differences.n_plain < MAX_DIFFERENCES and may_need_difference(best, m):
        n_diffs = best.sample.differences.n_plain + 1
        own = conditional_loglik(best, best.sample.differences.with_plain(n_diffs))
        least = -MIMICRY_HANDICAP if largest_real_root(best.parameters[1]) > _NEAR_UNIT_ROOT else CLEAR_GAIN
        rival = fit_at(sample.with_plain_differences(n_diffs), -0.5, own + least)
        gain, required = rival.loglik - own, _required_gain(best, rival)
        if not gain > required:
            return Choice(best, rival, float(expit(gain - max(required - CLEAR_GAIN, 0.0))))
        best = rival
    return Choice(best)


def may_need_difference(fit: Fit, m: int | None = None) -> bool:
    """Whether d is within reach of 1/2, an AR root is within reach of 1, or the series plainly wanders."""
    if largest_real_root(fit.parameters[1]) > min(
        _NEAR_UNIT_ROOT, max(_LOWEST_DOUBTFUL_ROOT, 1 - _DOUBTFUL_ROWS / fit.sample.n_obs)
    ):
        return True
    if fit.parameters[1].sum() > _PERSISTENT_AR and not fit.sample.is_explained and _wanders(fit.sample):
        return True
    if fit.space.fixed_d is not None or fit.parameters[0] < _LOWEST_DOUBTFUL_D:
        return False
    covariance = invert_information(fit.information(m))
    return covariance is None or fit.parameters[0] + 2 * math.sqrt(covariance[0, 0]) > 0.5


def conditional_loglik(fit: Fit, given: Differences) -> float:
    """The log-likelihood of the rows that the `given` differences, which include the fit's, leave."""
    sample = fit.sample
    if given == sample.differences:
        return fit.loglik
    try:
        parts = sample.decompose(fit.solver)
    except np.linalg.LinAlgError:
        return -math.inf
    head = slice(
        observed_span(sample.y, sample.differences.n_plain).start,
        observed_span(sample.y, given.n_plain).start + given.degree,
    )
    errors = sample.y[head] - sample.regression(parts)[0] @ sample.design[:, head]
    predictor = Predictor(fit.solver, errors, sample.differences)
    surprises = (errors - next(predictor.rolling(0, 1)))[sample.differences.degree :]
    variances = parts.best_scale * predictor.one_step_variances()[sample.differences.degree :]
    return parts.loglik(parts.best_scale) + 0.5 * np.nansum(
        np.log(2 * np.pi * variances) + surprises**2 / variances
    )


def _required_gain(best: Fit, rival: Fit) -> float:
    """A root near 1 can mimic a difference or undo one. The reading without such a root is preferred."""
    root = largest_real_root(best.parameters[1])
    if largest_real_root(-rival.parameters[2]) > MIMICKING_ROOT:
        return MIMICRY_HANDICAP
    if root > max(_NEAR_UNIT_ROOT, 1 - 1 / best.sample.n_obs) or (
        root > _NEAR_UNIT_ROOT and rival.parameters[0] > _OVERDIFFERENCED_D
    ):
        return -MIMICRY_HANDICAP
    return -CLEAR_GAIN if best.method == "reml" and best.parameters[0] > REML_EDGE else CLEAR_GAIN


def _wanders(sample: Sample) -> bool:
    """By local Whittle, since a fitted d may be low only because AR roots have taken up the persistence."""
    n = len(sample.residuals)
    freq, ordinates = periodogram(sample.standardised(), min(max(int(n**_ROUGH_ALPHA), 2), (n - 1) // 2))
    logs, weights = np.log(freq), ordinates * freq ** (2 * _WANDERING_D)
    # The contrast is convex in d, so its slope at one value tells on which side the estimate lies.
    return bool(len(freq) and weights @ logs < weights.sum() * logs.mean())
