"""The law of a forecast's errors under each method: their variances, and their standardised quantiles."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import ndtri, stdtrit

from .._limits import check_cells
from .._numerics.random import make_generator
from .._typing import Array, Seed
from .outlook import Outlook
from .posterior import degrees_of_freedom

_BOOTSTRAP_PATHS = 4_000
_RECENT_ORIGINS = 1_000
# The local size of the errors is a running mean in which each counts this much less than the next.
_DECAY = 0.9
_LEAST_SIZE = 0.01  # of the average size, so that a run of exact forecasts does not make the next look huge
_RANK_ROUNDING = 1e-9  # so that 20 * 0.95 is rank 19, whichever way the product rounds


class Law(NamedTuple):
    """On the model's scale. Nothing is computed until it is asked for."""

    variances: Callable[[], Array]
    #: Quantiles of the errors over their deviations: one for each probability, or a row if they vary by step.
    scores: Callable[[Array], Array] = ndtri


def gaussian(outlook: Outlook, seed: Seed) -> Law:
    """Normal errors, and parameters that are known."""
    return Law(lambda: outlook.known_variances)


def student(outlook: Outlook, seed: Seed) -> Law:
    """Normal errors, and estimated parameters. For a regression on white noise it is the exact t law."""
    return Law(lambda: outlook.variances, lambda p: stdtrit(degrees_of_freedom(outlook.model), p))


def bootstrap(outlook: Outlook, seed: Seed) -> Law:
    """Coming shocks are drawn from the one-step errors so far."""
    model = outlook.model
    predictor, first = model.predictor(outlook.errors), max(model.differences.degree, 1)
    shocks = (outlook.errors - next(predictor.rolling(0, 1))) / np.sqrt(predictor.one_step_variances())
    shocks = np.sort(shocks[first:][~np.isnan(shocks[first:])])

    @cache
    def errors() -> Array:
        _require(len(shocks), 2, outlook, "bootstrap", "a standard error")
        check_cells(
            _BOOTSTRAP_PATHS * outlook.steps, f"A bootstrap of {outlook.steps:,} steps", "Ask for fewer."
        )
        # Each step gets evenly spaced quantiles in a random order, so the first has no sampling error.
        ranks = (np.arange(_BOOTSTRAP_PATHS) + 0.5) / _BOOTSTRAP_PATHS * (len(shocks) + 1)
        pool = np.interp(ranks, np.arange(1, len(shocks) + 1), shocks - shocks.mean())
        rng = make_generator(seed)
        draws = np.array([rng.permutation(pool) for _ in range(outlook.steps)])
        return outlook.carry(outlook.future.propagate(draws.T))

    def quantiles(probabilities: Array) -> Array:
        _require(len(shocks), _errors_needed(probabilities), outlook, "bootstrap", _describe(probabilities))
        return np.quantile(errors(), probabilities, axis=0, method="hazen")

    return _empirical(outlook, errors, quantiles)


def conformal(outlook: Outlook, seed: Seed) -> Law:
    """Coming errors rank among those of the same lead from recent origins, each relative to the errors
    that came just before it."""

    ranked = cache(lambda window: np.sort(_rolling_errors(outlook, window), axis=0))

    def enough(needed: int, purpose: str) -> Array:
        for window in (max(_RECENT_ORIGINS, 2 * outlook.steps), len(outlook.errors)):
            if (found := int((~np.isnan(ranked(window))).sum(axis=0).min())) >= needed:
                break
        _require(found, needed, outlook, "conformal", purpose)
        return ranked(window)

    def quantiles(probabilities: Array) -> Array:
        errors = enough(_errors_needed(probabilities), _describe(probabilities))
        slots = (~np.isnan(errors)).sum(axis=0) + 1
        # Ranks are rounded away from the centre, so that exchangeable errors cover at least the level.
        tails = np.floor(np.minimum(probabilities, 1 - probabilities)[:, None] * slots + _RANK_ROUNDING)
        ranks = np.where(probabilities[:, None] <= 0.5, tails, slots - tails).astype(np.intp)
        return np.take_along_axis(errors, ranks - 1, axis=0)

    return _empirical(outlook, lambda: enough(2, "a standard error"), quantiles)


METHODS = {"auto": student, "gaussian": gaussian, "bootstrap": bootstrap, "conformal": conformal}


def _empirical(outlook: Outlook, errors: Callable[[], Array], quantiles: Callable[[Array], Array]) -> Law:
    """Past errors know nothing of the error in the parameters, so they are widened as the t law is."""

    @cache
    def deviations() -> Array:
        return np.sqrt(np.nanmean(errors() ** 2, axis=0))

    def scores(probabilities: Array) -> Array:
        return quantiles(probabilities) / np.where(deviations() > 0, deviations(), 1.0)

    return Law(lambda: deviations() ** 2 * (outlook.variances / outlook.known_variances), scores)


def _rolling_errors(outlook: Outlook, window: int) -> Array:
    """A row for each of the last `window` origins after an observation; NaN for an unknown outcome."""
    series, steps = outlook.errors, outlook.steps
    origins = 1 + np.flatnonzero(~np.isnan(series[:-1]))
    origins = origins[origins >= outlook.model.differences.degree][-window:]
    if len(origins) < steps:
        return np.full((1, len(outlook.leads)), np.nan)
    check_cells(len(origins) * steps, f"Conformal intervals for {steps:,} steps", "Ask for fewer.")
    # No prediction looks ahead, so zeros can stand for the rows to come.
    leads = outlook.model.predictor(np.pad(series, (0, steps - 1))).rolling(int(origins[0]), steps)
    outcomes = np.pad(series, (0, steps - 1), constant_values=np.nan)
    errors = np.array([outcomes[origins + k] - found[origins - origins[0]] for k, found in enumerate(leads)])
    return outlook.carry_observed((errors * _rescaling(errors[0], steps))[outlook.leads].T)


def _rescaling(one_step: Array, steps: int) -> Array:
    """For each lead and origin, the size of error expected now over the size that was expected then."""
    is_seen = ~np.isnan(one_step)
    sizes = np.abs(one_step[is_seen])
    if not sizes.any():
        return np.ones(1)
    running = scipy.signal.lfilter([1 - _DECAY], [1, -_DECAY], sizes / sizes.mean(), zi=[_DECAY])[0]
    local = np.maximum(np.append(1.0, running), _LEAST_SIZE)
    before = np.append(np.cumsum(is_seen) - is_seen, -1)
    # A calm or a storm says less and less of later steps.
    expected = 1 + (local[before] - 1) * _DECAY ** np.arange(steps)[:, None]
    return expected[:, -1:] / expected[:, :-1]


def _errors_needed(probabilities: Array) -> int:
    """The most extreme of m errors stands for the probability 1 / (m + 1)."""
    return max(math.ceil(1 / np.minimum(probabilities, 1 - probabilities).min() - _RANK_ROUNDING) - 1, 2)


def _describe(probabilities: Array) -> str:
    return f"a tail of {100 * np.minimum(probabilities, 1 - probabilities).min():.4g}%"


def _require(found: int, needed: int, outlook: Outlook, method: str, purpose: str) -> None:
    if found >= needed:
        return
    rows = int((~np.isnan(outlook.errors)).sum())
    lost = max(outlook.model.differences.degree, 1) + (outlook.steps - 1) * (method == "conformal")
    raise ValueError(
        f"The series is too short for method={method!r}: {purpose} at step {outlook.steps} needs at least "
        f"{max(needed + lost, rows + needed - found if found else 0)} observed rows, and there are {rows}. "
        "Use more rows, a lower level, or method='auto'."
    )
