"""Fit a stationary ARFIMA of given orders by exact, restricted or Whittle's likelihood, or by CSS."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._model import ProcessFit, Sample
from ..._model.model import Neighbourhood
from ..._numerics.solvers.arfima import ARFIMASolver
from ..._numerics.spectra.band import Band
from ..._storage import stored
from ..._typing import Array
from ..._warnings import warn
from ...processes import ARFIMA
from ..curvature import CURVATURE_STEP, invert_information
from ..optimise import Minimum
from ..profile import MemoryProfile, Mode
from ..whittle import FINE_BINS, whittle_terms
from .derivatives import hessian_of
from .modes import handicap, search, whittle_modes
from .nested import beat_nested
from .objective import Objective
from .space import CSS_HIGHEST_D, HIGHEST_D, LOWEST_D, ARFIMASpace, OpenBox

_SAME_MODE = 0.05  # the distance in each coordinate


@dataclass(frozen=True)
class ARFIMAFit:
    """A point of the search space, and the sample that it was fitted to."""

    space: ARFIMASpace
    x: Array
    sample: Sample
    method: str
    converged: bool = True
    known_loglik: float | None = None
    skip: int = 0
    #: Where other searches ended, each with the log-likelihood by which it trails.
    rivals: tuple[tuple[Array, float], ...] = ()
    runner_up: "tuple[ARFIMASearch, float] | None" = None  # as in `ARFIMASearch`

    @cached_property
    def parameters(self) -> tuple[float, Array, Array]:
        """The fractional part of d, and the AR and MA coefficients."""
        return self.space.unpack(self.x)

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name, with the whole differences included in d."""
        fraction, ar, ma = self.parameters
        values = [fraction + self.sample.differences.n_plain] * self.space.n_d + ar.tolist() + ma.tolist()
        return dict(zip(self.space.names, values, strict=True))

    @property
    def solver(self) -> ARFIMASolver:
        return ARFIMASolver(*self.parameters, 1.0)

    @cached_property
    def loglik(self) -> float:
        if self.known_loglik is not None:
            return self.known_loglik
        return Objective("mle", self.space, self.sample).loglik(self.x)

    def search(self, m: int | None = None) -> "ARFIMASearch":
        return ARFIMASearch(self.space, self.x, self.method, m, self.skip, self.runner_up)

    def process_fit(self, m: int | None = None) -> ProcessFit:
        d, ar, ma = self.parameters
        process = ARFIMA(d, tuple(ar), tuple(ma))
        return ProcessFit(process, self.params, differences=self.sample.differences, search=self.search(m))

    def information(self, m: int | None = None) -> Array:
        """Whittle's information in the search coordinates, from the first `m` Fourier frequencies."""
        n = len(self.sample.residuals)
        freq = 2 * np.pi / n * np.arange(1, (m or (n - 1) // 2) + 1)
        band = Band(freq, np.ones(len(freq)), np.ones(len(freq))).coarsened(FINE_BINS)
        return whittle_terms(self.space.shape(band.freq), band, self.x[None])[2][0] * self.sample.n_obs / n

    def covariance(self, m: int | None = None) -> Array | None:
        """In the search coordinates: from the objective's curvature, else from the expected information."""
        expected, covariance = self.information(m), None
        if self.method != "whittle" and self.space.size:
            box = OpenBox(self.space)
            objective, point = Objective(self.method, self.space, self.sample, self.skip), box.unfold(self.x)
            stretch = np.outer(*[box.slopes(point)] * 2)
            steps = CURVATURE_STEP / np.sqrt(np.maximum((expected * stretch).diagonal(), 1.0))
            covariance = invert_information(hessian_of(objective, box, point, steps) / stretch)
        return invert_information(expected) if covariance is None else covariance

    def standard_errors(self, m: int | None = None) -> Array:
        """Of the named parameters; infinity if the data do not identify them."""
        if (covariance := self.covariance(m)) is None:
            return np.full(self.space.size, np.inf)
        jacobian = self.space.jacobian(self.x)
        return np.sqrt((jacobian.T @ covariance @ jacobian).diagonal())


@stored
@dataclass(frozen=True)
class ARFIMASearch:
    """What a model keeps of an `ARFIMAFit`, to measure the precision of its estimates on first use."""

    space: ARFIMASpace
    x: Array
    method: str
    m: int | None = None
    skip: int = 0
    #: The fit with one more difference, if the data leave it some share of the likelihood, and that share.
    runner_up: "tuple[ARFIMASearch, float] | None" = None

    def second_choice(self, sample: Sample) -> tuple[ProcessFit, float] | None:
        if self.runner_up is None:
            return None
        other, share = self.runner_up
        sample = sample.with_plain_differences(sample.differences.n_plain + 1)
        fit = ARFIMAFit(other.space, other.x, sample, other.method, skip=other.skip)
        return fit.process_fit(other.m), share

    def standard_errors(self, sample: Sample) -> dict[str, float]:
        errors = ARFIMAFit(self.space, self.x, sample, self.method, skip=self.skip).standard_errors(self.m)
        if np.isinf(errors).any():
            warn("These parameters are not identified, so their standard errors are infinite. Lower p or q.")
        return dict(zip(self.space.names, map(float, errors), strict=True))

    def neighbourhood(self, sample: Sample) -> Neighbourhood | None:
        if not self.space.size:
            return None
        fit = ARFIMAFit(self.space, self.x, sample, self.method, skip=self.skip)
        is_large = sample.is_large_for(self.space.size)
        covariance = invert_information(fit.information(self.m)) if is_large else fit.covariance(self.m)
        if covariance is None:
            return None
        box = OpenBox(self.space)
        stretch = box.slopes(centre := box.unfold(self.x))

        def process(point: Array) -> ARFIMA:
            d, ar, ma = self.space.unpack(np.clip(box.fold(point), *self.space.bounds()))
            return ARFIMA(d, tuple(ar), tuple(ma))

        def slopes(freq: Array, with_mean: bool = False) -> Array:
            return self.space.shape(freq, with_mean)(self.x[None])[1][0] * stretch[:, None]

        restricted = None
        if self.method == "mle" and sample.has_constant_mean:
            # All that the restricted likelihood adds is half the log variance of the mean.
            restricted = slopes(np.array([math.e / len(sample.residuals)]), with_mean=True)[:, 0] / 2
        covariance = covariance / np.outer(stretch, stretch)
        return Neighbourhood(centre, covariance, process, False, slopes, restricted)

    def modes(self, sample: Sample) -> list[Mode]:
        """The estimate, then the other optima that a search from each start reaches."""
        found = [(self.x, 0.0)]
        if self.space.size and not sample.is_explained:
            own = self._value(sample)
            for end in self._ends(sample, self.space, None):
                is_new = all(abs(end.x - x).max() > _SAME_MODE for x, _ in found)
                if end.converged and is_new and not handicap(self.space, end.x):
                    found.append((end.x, end.value - own))
        fits = [(ARFIMAFit(self.space, x, sample, self.method), gap) for x, gap in found]
        return [Mode(fit.params, fit.loglik, gap) for fit, gap in fits]

    def memory_profile(self, sample: Sample) -> MemoryProfile | None:
        """None if d was held."""
        if not self.space.n_d:
            return None
        own, whole = self._value(sample), sample.differences.n_plain

        def gap_at(d: float) -> float:
            return self._ends(sample, replace(self.space, fixed_d=d - whole), math.inf)[0].value - own

        return gap_at, (LOWEST_D + whole, (CSS_HIGHEST_D if self.method == "css" else HIGHEST_D) + whole)

    def _ends(self, sample: Sample, space: ARFIMASpace, ceiling: float | None) -> list[Minimum]:
        if self.method != "whittle":
            return search(Objective(self.method, space, sample, self.skip), ceiling)
        # Filled gaps add ordinates, but no information.
        share = sample.n_obs / len(sample.residuals)
        return [end._replace(value=end.value * share) for end in whittle_modes(space, sample, self.m)]

    def _value(self, sample: Sample) -> float:
        if self.method != "whittle":
            return float(Objective(self.method, self.space, sample, self.skip)(self.x[None])[0])
        band = sample.band.lowest(self.m)
        value = whittle_terms(self.space.shape(band.freq), band, self.x[None])[0][0]
        return float(value) * sample.n_obs / len(sample.residuals)


def spare_observations(sample: Sample, p: int, q: int) -> int:
    """The observations left once the mean, the ARMA part, d and the variance have had one each."""
    return sample.n_obs - len(sample.kept) - p - q - 2


def fit_arfima(
    sample: Sample,
    space: ARFIMASpace,
    method: str,
    m: int | None = None,
    to_beat: float = -math.inf,
    skip: int = 0,
    *,
    check_winner: bool = False,
) -> ARFIMAFit:
    """Screen many starts on Whittle's objective, then polish the distinct modes on the method's own.

    `m` limits Whittle's objective to the lowest Fourier frequencies. An exact fit stops short, unconverged,
    once it cannot hope to reach the log-likelihood `to_beat`. CSS leaves out its first `skip` residuals.

    Given `to_beat`, the fit is one of many candidates and is not compared with the models nested in it,
    unless it reaches that mark and `check_winner` is set.
    """
    if not space.size or sample.is_explained:
        return ARFIMAFit(space, np.zeros(space.size), sample, method)
    if method == "whittle":
        best = whittle_modes(space, sample, m)[0]
        return ARFIMAFit(space, best.x, sample, method, best.converged)
    objective = Objective(method, space, sample, skip)
    ceiling = -to_beat - objective.offset if method == "mle" else math.inf
    ends = search(objective, ceiling)
    if to_beat == -math.inf or (check_winner and ends[0].value < ceiling):
        ends = beat_nested(objective, ends)
    best, *others = ends
    known = -best.value - objective.offset if method == "mle" else None
    rivals = tuple((end.x, end.value + handicap(space, end.x) - best.value) for end in others)
    return ARFIMAFit(space, best.x, sample, method, best.converged, known, skip, rivals)
