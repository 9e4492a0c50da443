"""Seasons and Box-Cox scales, as the two ARFIMA forecasters take and report them."""

import numbers
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._constraints import BOOLEAN, NONE, Constraint, integer, one_of, real, sequence_of
from ..._estimation.arfima.roots import root_problem
from ..._estimation.cleaning.seasons import DEFAULT_HARMONICS
from ..._estimation.seasonal.fit import SeasonalFit
from ..._estimation.seasonal.search import SeasonalSearch
from ..._limits import MAX_HARMONICS
from ..._model import BoxCox, Harmonics, Mean, ProcessFit, Readout, Sample, Scale
from ..._model.mean import harmonics_of
from ..._series import FREQ, Table
from ..._series.seasons import Clock, is_zone
from ..._series.training import Training
from ..._typing import Array
from ..._warnings import warn
from ...processes import ARFIMA, Seasonal
from .plain import ARFIMABase, warn_of_search, with_restricted_variance

Periods: TypeAlias = float | Sequence[float] | None

PERIOD = real(2, ends="[)")
SEASON_AND_SCALE = {
    "seasonal_period": PERIOD | sequence_of(PERIOD) | NONE,
    "n_harmonics": integer(1, MAX_HARMONICS) | sequence_of(integer(1, MAX_HARMONICS)) | NONE,
    "local_clock": BOOLEAN | one_of("auto") | Constraint(is_zone, "the name of a time zone"),
    "boxcox": NONE | one_of("auto") | real(-1, 2, "[]"),
    "bias_adjust": BOOLEAN,
    "freq": FREQ,
}
_EDGE = 0.005  # of the memory parameters' sum from 1/2
_CANCELLING_DISTANCE = 0.03


class SeasonalBase(ARFIMABase):
    """A subclass has the parameters of `SEASON_AND_SCALE`."""

    seasonal_period: Periods
    n_harmonics: int | Sequence[int] | None
    local_clock: bool | str
    boxcox: float | str | None
    bias_adjust: bool

    @property
    def boxcox_(self) -> float | None:
        """The Box-Cox power in use, 0 for the logarithm; None if the series is modelled as given."""
        scale = self._model.scale
        return scale.power if isinstance(scale, BoxCox) else None

    @property
    def seasonal_order_(self) -> list[tuple[int, float, int, int]]:
        """``(P, D, Q, s)`` for each period s with seasonal factors. D includes whole differences."""
        model = self._model
        lags = [lag for lag in model.differences.lags if lag > 1]
        factors = {period: Seasonal(period) for period in lags}
        factors |= {factor.period: factor for factor in getattr(model.process, "seasonal", ())}
        return [
            (len(factor.ar), lags.count(period) + (factor.D or 0), len(factor.ma), period)
            for period, factor in sorted(factors.items())
        ]

    def _readout(self, y: Array) -> Readout:
        return Readout(bias_adjust=bool(self.bias_adjust))

    def _scales(self, training: Training, powers: Sequence[float]) -> list[Scale]:
        """The one scale that was asked for, or under "auto" one for each of `powers` if the data allow."""
        if self.boxcox is None:
            return [Scale()]
        if self.boxcox != "auto":
            _check_range(BoxCox(float(self.boxcox)), training.series)
            return [BoxCox.for_values(training.y, float(self.boxcox))]
        if (training.y < 0).any() or not (training.y > 0).any():
            return [Scale()]
        return [BoxCox.for_values(training.y, power, allow_zeros=True) for power in powers]

    def _check_observations(self, series: Table) -> None:
        _check_range(self._model.scale, series)

    def _harmonics(self, training: Training) -> list[Harmonics]:
        """Those that `seasonal_period` asks for."""
        periods, counts = as_list(self.seasonal_period), as_list(self.n_harmonics)
        if counts and not periods:
            raise ValueError("n_harmonics has no effect without seasonal_period. Set both, or neither.")
        if isinstance(self.n_harmonics, numbers.Integral):
            counts *= len(periods)
        counts = counts or [min(period // 2, DEFAULT_HARMONICS) for period in periods]
        if len(counts) != len(periods):
            raise ValueError(
                f"n_harmonics has {len(counts)} entries for the {len(periods)} of seasonal_period. Give one "
                "for each period, or one number for all."
            )
        for period, count in zip(periods, counts, strict=True):
            integer(1, int(period // 2)).check(f"With seasonal_period={period:g}, n_harmonics", int(count))
        return self._on_clock(harmonics_of(list(zip(periods, map(int, counts), strict=True))), training)

    def _on_clock(self, terms: list[Harmonics], training: Training) -> list[Harmonics]:
        """Let the terms follow the local clock if that was asked for, or if it explains the series better."""
        if not terms or (not isinstance(self.local_clock, str) and not self.local_clock):
            return terms
        is_optional = self.local_clock == "auto"
        zone = self.local_clock if isinstance(self.local_clock, str) and not is_optional else None
        seen = np.flatnonzero(~np.isnan(training.y))
        if (clock := Clock.of(training.timeline, int(seen[0]), zone)) is None:
            if is_optional:
                return terms
            raise ValueError(
                f"local_clock={self.local_clock!r} needs an index with a time zone and even steps shorter "
                "than a day. Give the index its zone with tz_localize, or use local_clock='auto'."
            )
        local = [replace(term, clock=clock) for term in terms]
        steps = np.arange(seen[-1] + 1 - seen[0])
        if not is_optional:
            return local
        if np.allclose(clock(steps), steps, rtol=0):
            return terms
        # Changes from step to step show the timing of a pattern, and leave out slow drifts of the level.
        spreads = [
            Sample.of(training.y, training.regressors, Mean.of("c", *option)).with_plain_differences(1).spread
            for option in (terms, local)
        ]
        return local if spreads[1] < spreads[0] else terms

    def _adopt_seasonal(self, fit: SeasonalFit, has_prior: bool = False) -> ProcessFit:
        """A fit that `has_prior` is off the edges, and its form was chosen to suit the series."""
        fraction, self.ar_, self.ma_ = fit.parameters
        self.d_ = fraction + fit.sample.differences.n_plain
        self.hurst_ = self.d_ + 0.5
        if not has_prior or fit.sample.is_explained:
            _warn_if_doubtful(fit)
        return process_fit(fit, has_prior)

    def _notes(self) -> dict[str, str]:
        notes, model = super()._notes(), self._model
        notes["model"] += "".join(f"({P}, {D:.3g}, {Q})[{s}]" for P, D, Q, s in self.seasonal_order_)
        if seasons := model.mean.seasons:
            notes["seasonal mean"] = ", ".join(
                f"{term.count} harmonics of {term.period:g}" for term in seasons
            )
            notes["seasonal mean"] += ", on the local clock" * (seasons[0].clock is not None)
        if self.boxcox is not None:
            notes["scale"] = describe_power(self.boxcox_)
        return notes


def process_fit(fit: SeasonalFit, has_prior: bool) -> ProcessFit:
    search = SeasonalSearch(fit.space, fit.x, fit.method, fit.skip, fit.rivals, has_prior)
    found = ProcessFit(fit.process, fit.params, differences=fit.sample.differences, search=search)
    return with_restricted_variance(found, fit.sample) if fit.method == "reml" and not has_prior else found


def as_list(values: Periods) -> list[float]:
    return [] if values is None else np.ravel(values).tolist()


def describe_power(power: float | None) -> str:
    return "as given" if power is None else "logarithm" if power == 0 else f"Box-Cox power {power:g}"


def _check_range(scale: Scale, series: Table) -> None:
    if (row := scale.first_outside(series.values[0])) is None:
        return
    value = series.values[0, row]
    fix = "boxcox='auto', which allows zeros" if value == 0 else "boxcox=None, or shift the series"
    raise ValueError(
        f"{series.describe_column(0)} is {value:g} at {series.describe_row(row)}, but a Box-Cox scale needs "
        f"positive values. Set that value to NaN, or fit with {fix}."
    )


def _warn_if_doubtful(fit: SeasonalFit) -> None:
    process: ARFIMA = fit.process
    warn_of_search(fit.sample, fit.converged)
    sums = fit.space.memory_coordinates
    if (fit.x[sums] > fit.space.bounds()[1][sums] - _EDGE).any():
        warn(
            "d and the seasonal D add up to the edge of what a stationary series allows, 1/2, and may be "
            "higher. Try a whole difference: see n_diffs, and D in seasonal_order."
            if any(factor.fixed_d != 0 for factor in fit.space.factors[1:])
            else "d is at the edge of what its whole differences allow, and may be higher. Raise n_diffs."
        )
    # Seasonal roots near the unit circle are usual, and forecast well.
    if problem := root_problem(np.array(process.ar), np.array(process.ma), 1.0, _CANCELLING_DISTANCE):
        warn(f"In the fitted model {problem}, so its coefficients are unreliable. Try lower orders.")
