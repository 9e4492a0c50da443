"""Long-memory stochastic volatility: log squared returns are the log variance plus white noise."""

import math
from dataclasses import replace

import numpy as np

from ..._model import ProcessFit, Sample
from ..._numerics.solvers.toeplitz import ToeplitzSolver
from ..._typing import Array
from ..._warnings import warn
from ...processes import ARFIMA
from ..arfima.space import ARFIMASpace
from .hidden import HiddenSignal
from .space import NoisySpace
from .whittle import describe, search_memory

LOG_CHI2_MEAN = -np.euler_gamma - math.log(2)
LOG_CHI2_VARIANCE = math.pi**2 / 2
# The log-likelihood that a free noise variance must gain. The noise has excess kurtosis 4, which triples
# the usual 5% threshold.
_FREE_NOISE_GAIN = 5.8
_PRICE_CHANGES = 0.2  # a series whose changes have less than this share of its variance is not one of returns
_NO_SIGNAL = 1e-12  # the share of the variance that stands for none: a process needs a positive one


def log_squares(deviations: Array, offset: Array | float) -> Array:
    """Fuller's transform: the log square, bent to a finite value where the square is below `offset`."""
    lifted = deviations**2 + offset
    return np.log(lifted) - offset / lifted


def warn_if_prices(returns: Array, where: str) -> None:
    """Returns are all but uncorrelated, so their changes vary about twice as much as they do."""
    observed = returns[~np.isnan(returns)]
    if np.sum(np.diff(observed) ** 2) < _PRICE_CHANGES * np.sum((observed - observed.mean()) ** 2):
        warn(f"{where} looks like prices, not returns. Pass the changes of their logarithm.")


def fit_volatility(sample: Sample, p: int, q: int, noise_variance: float | str | None) -> ProcessFit:
    """With "auto", hold the noise variance of normal returns unless the data reject it."""
    y, variance = sample.standardised(), sample.spread**2
    held = LOG_CHI2_VARIANCE if isinstance(noise_variance, str) else noise_variance
    space = NoisySpace(ARFIMASpace(p, q), None, None if held is None else held / variance)
    fit = search_memory(y, space, None)
    if noise_variance == "auto":
        free = search_memory(y, replace(space, noise=None), None)
        fit = free if free.loglik > fit.loglik + _FREE_NOISE_GAIN else fit
    if fit.shows_signal:
        return describe(fit, variance)
    warn("The returns show no significant clustering of volatility, so it is taken as constant, with d = 0.")
    process = ARFIMA(0.0, sigma2=_NO_SIGNAL * variance, noise_variance=variance)
    errors = {"d": math.inf, "noise_variance": variance * math.sqrt(6 / sample.n_obs)}
    params = {"d": 0.0, "noise_variance": variance}
    return ProcessFit(process, params, errors, has_variance=True, search=HiddenSignal())


def smooth_noise(process: ARFIMA, errors: Array) -> tuple[Array, Array]:
    """The noise in each row as estimated from all rows, and the variance of that estimate's error."""
    solver, noise = ToeplitzSolver(process.autocovariance), process.noise_variance
    precisions: Array
    if process.differenced_noise:
        weights = -np.diff(solver.solve(np.diff(errors)[None])[0], prepend=0.0, append=0.0)
        main, beside = solver.inverse_diagonals(len(errors) - 1)
        precisions = np.pad(main, (1, 0)) + np.pad(main, (0, 1)) - 2 * np.pad(beside, 1)
    else:
        weights, precisions = solver.solve(errors[None])[0], solver.inverse_diagonals(len(errors))[0]
    return noise * weights, np.maximum(noise - noise**2 * precisions, 0.0)


def mean_volatility(log_variance: Array, uncertainty: Array) -> Array:
    """The mean of ``exp(h / 2)`` for a normal h of that mean and variance."""
    return np.exp(log_variance / 2 + uncertainty / 8)
