"""The two stages of AutoARFIMAForecaster's search: the form of the model, then its orders."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from ..._estimation.arfima.selected import SelectedSearch
from ..._estimation.arfima.selection import rank_candidates
from ..._estimation.forms.choice import FormSearch
from ..._estimation.forms.form import Form, Trend
from ..._estimation.forms.problem import Problem
from ..._estimation.forms.trials import Trial
from ..._estimation.seasonal.fit import SeasonalFit
from ..._estimation.seasonal.periods import found_periods, given_periods
from ..._limits import MIN_ROWS
from ..._model import Differences, Harmonics, Mean, Model, ProcessFit, Sample, Scale
from ..._series.seasons import index_periods
from ..._series.training import Training, check_estimable
from ..._typing import Array
from ..._warnings import warn
from ...processes import ARFIMA
from .candidates import describe_candidate, describe_setting, describe_trial
from .plain import check_length
from .seasonal import Periods, SeasonalBase, as_list, process_fit

_POWERS = (0.0, 0.25, 0.5, 0.75, 1.0)
_FEWEST_FOR_WALK = 4


class AutomaticBase(SeasonalBase):
    max_p: int
    max_q: int
    criterion: str
    trend: str
    n_diffs: int | str
    season_length: Periods | str
    average: bool

    @property
    def season_length_(self) -> list[float]:
        """The periods that the chosen model uses, in any form."""
        harmonic = [term.period for term in self._model.mean.seasons]
        return sorted({*harmonic, *(order[3] for order in self.seasonal_order_)})

    def accepts_gaps(self) -> bool:
        """Say whether the series may have missing values inside it.

        Returns
        -------
        bool
            Always True.
        """
        return True

    def _check_series(self, y: Array, where: str) -> None:
        seen = y[~np.isnan(y)]
        if len(seen) < 2:
            raise ValueError(f"{where} is too short: {len(seen)} sample(s), and at least 2 are needed.")
        if not _is_constant(seen):
            check_estimable(np.resize(seen, max(len(seen), MIN_ROWS)), where)

    def _fit_models(self, training: Training) -> list[tuple[Model, float]]:
        forced, scales = self._harmonics(training), self._scales(training, _POWERS)
        mean = Mean.of("c" if self.trend == "auto" else self.trend, *forced)
        sample = self._checked_sample(training, scales[-1], mean)
        self.p_, self.q_, self.trend_ = 0, 0, "c" if self.trend == "auto" else self.trend
        self.candidates_ = pd.DataFrame()
        if sample.is_explained or sample.n_obs < MIN_ROWS:
            return [(_model(self._simplest(sample, training), scales[-1], mean, training), 1.0)]
        periods = self._periods(sample, training)
        if periods or len(scales) > 1 or self.average:
            return self._choose_form(training, scales, periods, forced)
        return [(self._choose_orders(sample, training, scales[0], mean), 1.0)]

    def _simplest(self, sample: Sample, training: Training) -> ProcessFit:
        where, seen = training.series.describe_column(0), training.y[~np.isnan(training.y)]
        if sample.is_explained and not _is_constant(seen):
            return self._fit_explained()
        n_diffs = 0
        if _is_constant(seen):
            warn(f"{where} is constant ({seen[0]:g}), so that is its forecast, with intervals of no width.")
        else:
            is_walk = sample.n_obs - len(sample.kept) >= _FEWEST_FOR_WALK - 1 and self.n_diffs != 0
            n_diffs = int(is_walk and sample.with_plain_differences(1).spread < sample.spread)
            warn(
                f"{where} has only {sample.n_obs} values, and {MIN_ROWS} are needed to estimate its memory. "
                f"It is taken as {'a random walk' if n_diffs else 'noise about its mean'}."
            )
        self.ar_, self.ma_, self.d_, self.hurst_ = np.empty(0), np.empty(0), float(n_diffs), n_diffs + 0.5
        return ProcessFit(ARFIMA(0.0), differences=Differences.plain(n_diffs))

    def _periods(self, sample: Sample, training: Training) -> list[float]:
        if not isinstance(self.season_length, str):
            return given_periods(sample.y, [period for period in as_list(self.season_length) if period > 1])
        if self.seasonal_period is not None:
            return []
        # A season that the regressors explain needs no form of its own.
        return found_periods(
            np.where(np.isnan(sample.y), np.nan, sample.residuals),
            index_periods(training.timeline),
            self.average,
        )

    def _choose_form(
        self, training: Training, scales: list[Scale], periods: list[float], forced: list[Harmonics]
    ) -> list[tuple[Model, float]]:
        on_clock = cache(lambda *terms: self._on_clock(list(terms), training))

        def mean_of(form: Form) -> Mean:
            return Mean.of(form.trend.terms, *forced, *on_clock(*form.harmonics))

        problem = Problem(training.y, training.regressors, scales, periods, mean_of, forced)
        search, orders = FormSearch(problem.recent(), self.criterion), (int(self.max_p), int(self.max_q))
        search.screen(periods, self._trends(), orders)
        if not self.average and len(search.ranked[0].form.space.periods) > 1:
            search.try_orders(orders)
        members = search.members() if self.average else [(search.ranked[0], 1.0)]
        scale_of = {trial.form: self._scale_of(trial, search, training) for trial, _ in members}
        weights = {trial.form: weight for trial, weight in members}
        table = pd.DataFrame(
            describe_trial(
                trial,
                search,
                scale_of.get(trial.form, scales[trial.logliks.argmax()]),
                weights.get(trial.form, 0.0),
            )
            for trial in search.ranked
        )
        best = members[0][0].form
        if not self.average and len(best.space.periods) == 1:
            sample = Sample.of(
                scale_of[best].forward(training.y),
                training.regressors,
                mean := mean_of(replace(best, trend=Trend(0, self.trend_))),
            )
            model = self._choose_orders(sample, training, scale_of[best], mean)
            self.candidates_ = pd.concat([self.candidates_, table.assign(weight=0.0)], ignore_index=True)
            return [(model, 1.0)]
        self.p_, self.q_, self.trend_, self.candidates_ = best.plain.p, best.plain.q, best.trend.terms, table
        models: list[tuple[Model, float]] = []
        for trial, weight in members:
            form = trial.form
            scale, mean = scale_of[form], mean_of(form)
            sample = Sample.of(scale.forward(training.y), training.regressors, mean, form.differences)
            fit = SeasonalFit(form.space, problem.on_all_rows(trial).x, sample, "reml")
            found = (process_fit if models else self._adopt_seasonal)(fit, has_prior=True)
            models.append((_model(found, scale, mean, training), weight))
        return models

    def _trends(self) -> list[Trend]:
        terms = ("c", "ct") if self.trend == "auto" else (self.trend,)
        counts = (1, 0) if self.n_diffs == "auto" else (int(self.n_diffs),)
        return [Trend(count, option) for count in counts for option in terms]

    def _scale_of(self, trial: Trial, search: FormSearch, training: Training) -> Scale:
        """For an average, the power is averaged too."""
        power = _POWERS[trial.logliks.argmax()]
        if self.average and len(trial.logliks) > 1:
            power = round(float(search.tempered(trial.logliks) @ _POWERS), 2)
        return self._scales(training, [power])[0]

    def _choose_orders(self, sample: Sample, training: Training, scale: Scale, mean: Mean) -> Model:
        fit = self._fit_explained() if sample.is_explained else self.fit_process(sample)
        self.candidates_ = self.candidates_.assign(**describe_setting(scale, mean))
        return _model(fit, scale, Mean.of(self.trend_, *mean.seasons), training)

    def fit_process(self, sample: Sample) -> ProcessFit:
        """Choose the orders and whole differences of a model without seasonal factors.

        Parameters
        ----------
        sample : Sample
            The series and its mean, as `fit` prepares them.

        Returns
        -------
        ProcessFit
            The best admissible candidate.
        """
        check_length(sample, 0, 0)
        line = None
        if self.trend == "auto":
            line = Sample(sample.y, np.insert(sample.design, 1, np.arange(len(sample.y)), axis=0))

        def samples(n_diffs: int) -> dict[str, Sample]:
            found = {"c" if self.trend == "auto" else self.trend: sample.with_plain_differences(n_diffs)}
            return (
                found | {"ct": line.with_plain_differences(1)} if line is not None and n_diffs == 1 else found
            )

        n_diffs = None if self.n_diffs == "auto" else int(self.n_diffs)
        orders = int(self.max_p), int(self.max_q)
        candidates = rank_candidates(
            samples, orders, self.criterion, n_diffs, line if n_diffs is None else None
        )
        best = candidates[0]
        self.p_, self.q_, self.trend_ = best.fit.space.p, best.fit.space.q, best.trend
        self.candidates_ = pd.DataFrame(describe_candidate(item, float(item is best)) for item in candidates)
        found = self._adopt(best.fit)
        return replace(found, search=SelectedSearch(**vars(found.search), may_difference=n_diffs is None))

    def _notes(self) -> dict[str, str]:
        notes, state = super()._notes(), self._state
        notes["trend"] = self.trend_
        if len(state.models) > 1:
            notes["average"] = f"{len(state.models)} forms; this one has a weight of {state.weights[0]:.0%}"
        return notes


def _model(fit: ProcessFit, scale: Scale, mean: Mean, training: Training) -> Model:
    return Model(**vars(fit), scale=scale, mean=mean, y=training.y, regressors=training.regressors)


def _is_constant(seen: Array) -> bool:
    return bool(np.ptp(seen) <= 4 * np.spacing(np.abs(seen).max()))
