"""Fit seasonal ARFIMA of given orders by exact, restricted or Whittle's likelihood, or by CSS."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import scipy

from ..._model import Sample
from ..._numerics.constants import TINY
from ..._numerics.solvers.solver import Solver
from ..._numerics.spectra.band import Band
from ..._typing import Array
from ...processes import ARFIMA
from ..curvature import one_by_one
from ..optimise import FiniteDifferences, Minimum, quasi_newton
from ..whittle import RIDGE, find_modes, polish, whittle_terms
from .space import Box, SeasonalSpace

_SCREENED_ROWS = 20_000  # and at least this many cycles of the longest period:
_SCREENED_CYCLES = 50
_LONG_SERIES = 5_000
_WHITTLE_MARGIN = 0.01  # how near Whittle's screening comes to d = 1/2 and to unit roots


class _Unbinned(Band):
    """Averages over bins would erase the seasonal peaks."""

    def coarsened(self, n_bins: int) -> Band:
        return self


@dataclass(frozen=True)
class SeasonalFit:
    """A point of the search space, and the sample that it was fitted to."""

    space: SeasonalSpace
    x: Array
    sample: Sample
    method: str
    converged: bool = True
    skip: int = 0
    rivals: tuple[Array, ...] = ()  # the other optima found

    @cached_property
    def process(self) -> ARFIMA:
        return self.space.process(self.x)

    @property
    def parameters(self) -> tuple[float, Array, Array]:
        """The fractional part of d, and the plain AR and MA coefficients."""
        return self.process.d, np.array(self.process.ar), np.array(self.process.ma)

    @property
    def solver(self) -> Solver:
        return self.process.solver()

    @cached_property
    def loglik(self) -> float:
        return self.sample.loglik(self.process)

    def information(self, m: int | None = None) -> Array:
        """Whittle's information in the search coordinates."""
        return _information(self.space, self.sample, self.x)

    @property
    def params(self) -> dict[str, float]:
        """By name, with the whole differences included in d."""
        params = dict(zip(self.space.names, self.space.values(self.x), strict=True))
        return params | {"d": params["d"] + self.sample.differences.n_plain} if "d" in params else params

    @cached_property
    def value(self) -> float:
        """Of the method's own objective."""
        if self.method != "whittle":
            return self.objective(Box(self.space).unfold(self.x))
        band = self.sample.band
        return float(
            whittle_terms(self.space.shape(band.freq, len(self.sample.residuals)), band, self.x[None])[0][0]
        )

    def objective(self, point: Array) -> float:
        """Minus the method's log-likelihood at unbounded coordinates, in units of the residuals' spread."""
        sample = self.sample
        try:
            process = self.space.process(Box(self.space).fold(point))
            if self.method == "css":
                errors = scipy.signal.fftconvolve(process.ar_weights(len(sample.residuals)), sample.residuals)
                errors = errors[self.skip : len(sample.residuals)] / sample.spread
                return 0.5 * len(errors) * math.log(errors @ errors / len(errors) + TINY)
            parts = sample.decompose(process.solver())
        except np.linalg.LinAlgError:
            return math.inf
        parts = parts.restricted() if self.method == "reml" else parts
        return float(-parts.loglik(parts.best_scale) - parts.n_obs * math.log(sample.spread))


def fit_seasonal(
    sample: Sample, space: SeasonalSpace, method: str, skip: int = 0, start: Array | None = None
) -> SeasonalFit:
    """Screen several starts on Whittle's objective, unless given one, and polish the distinct modes."""
    blank = SeasonalFit(space, np.zeros(space.size), sample, method, skip=skip)
    if not space.size or sample.is_explained:
        return blank
    modes = _whittle_modes(space, sample) if start is None else np.clip(start, *space.bounds())[None]
    if method == "whittle":
        shape = space.shape(sample.band.freq, len(sample.residuals))
        found = [
            polish(shape, sample.band, mode, space.bounds(partial=1 - _WHITTLE_MARGIN / 10)) for mode in modes
        ]
    else:
        found = []
        for mode in modes:
            found.append(_descend(blank, mode, min((other.value for other in found), default=math.inf)))
    best, *rivals = sorted(found, key=lambda minimum: minimum.value)
    others = tuple(rival.x for rival in rivals if rival.converged)
    return SeasonalFit(space, best.x, sample, method, best.converged, skip, others)


def _whittle_modes(space: SeasonalSpace, sample: Sample) -> Array:
    recent = sample.residuals[-max(_SCREENED_ROWS, _SCREENED_CYCLES * space.periods[-1]) :]
    band = sample.band if len(recent) == len(sample.residuals) else Band.of(recent / sample.spread)
    low, high = space.bounds(0.5 - _WHITTLE_MARGIN, 1 - _WHITTLE_MARGIN)
    # Below -1/2, d and an AR root near 1 only restate a model with d + 1.
    low[space.memory_coordinates] = np.maximum(low[space.memory_coordinates], -0.5)
    modes = find_modes(partial(space.shape, n=len(recent)), _Unbinned(*band), space.starts(), (low, high))
    if len(recent) == len(sample.residuals):
        return modes
    # A mode of the recent rows is many standard errors from that of all, and exact steps are dear.
    shape = space.shape(sample.band.freq, len(sample.residuals))
    return np.array([polish(shape, sample.band, mode, (low, high)).x for mode in modes])


def _descend(fit: SeasonalFit, x: Array, to_beat: float) -> Minimum:
    box = Box(fit.space)
    start = box.unfold(x)
    hessian = _information(fit.space, fit.sample, x) * box.stretch(start) + RIDGE * np.eye(len(x))
    surface = FiniteDifferences(one_by_one(fit.objective), hessian.diagonal())
    found = quasi_newton(
        surface, start, hessian, box.bounds, to_beat=to_beat, trust_hessian=fit.sample.n_obs > _LONG_SERIES
    )
    return found._replace(x=box.fold(found.x))


def _information(space: SeasonalSpace, sample: Sample, x: Array) -> Array:
    band, n = sample.band, len(sample.residuals)
    return whittle_terms(space.shape(band.freq, n), band, x[None])[2][0] * sample.n_obs / n
