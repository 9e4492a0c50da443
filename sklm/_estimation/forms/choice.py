"""Search the forms in stages, and weigh them for an average."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ..._model import information_criterion
from ..._typing import Array
from ..arfima.space import ARFIMASpace
from .form import Form, Season, Trend
from .trials import Trial, Trials

_LOWEST_TEMPERATURE = 4.0
MOST_MEMBERS = 12
_HOPELESS = 4  # a gap in tempered log-likelihood that leaves under 2% of the weight
_KEPT_SEASONS, _KEPT_PER_TREND = 4, 2


class FormSearch:
    """Every trial so far. `criterion` sets the penalty for each parameter of a process."""

    def __init__(self, trials: Trials, criterion: str) -> None:
        self._trials, self._criterion = trials, criterion
        self.n_scored = trials.n_scored
        self._temperature = max(_LOWEST_TEMPERATURE, math.sqrt(self.n_scored) / 2)
        self._found: dict[Form, Trial] = {}

    @property
    def ranked(self) -> list[Trial]:
        return sorted(self._found.values(), key=self._merit, reverse=True)

    def criterion(self, trial: Trial, name: str) -> float:
        size = trial.form.space.size + 1
        return information_criterion(name, float(trial.logliks.max()), size, self.n_scored)

    def screen(self, periods: Sequence[float], trends: Sequence[Trend], orders: tuple[int, int]) -> None:
        """Settle the seasons one period after another, then the trend, then the short-term part."""
        p, q = (min(order, 1) for order in orders)
        usual, other = ARFIMASpace(p, q, 0.0), ARFIMASpace(p, 0)
        blank = Form(trends[0], tuple(map(Season, periods)), usual)
        self._try(blank)
        for position in range(len(periods)):
            self._vary(self._contenders()[:_KEPT_SEASONS], partial(self._with_each_season, position))
        self._vary(
            self._contenders()[:_KEPT_SEASONS], lambda form: [replace(form, trend=trend) for trend in trends]
        )
        for trend in trends:
            own = [trial for trial in self._contenders() if trial.form.trend == trend]
            self._vary(own[:_KEPT_PER_TREND], lambda form: [replace(form, plain=other)])

    def try_orders(self, orders: tuple[int, int]) -> None:
        """Every order of the short-term part, with and without long memory, for the best form."""
        plains = [
            ARFIMASpace(*order) for order in product(range(orders[0] + 1), range(orders[1] + 1), (0.0, None))
        ]
        self._vary(self.ranked[:1], lambda form: [replace(form, plain=plain) for plain in plains])

    def members(self) -> list[tuple[Trial, float]]:
        """A few trials, best first, whose weights stand for those of all.

        The best few would be near copies of each other. Equally spaced draws from the trials in the order
        of their trends and seasons keep the share of each kind.
        """
        trials = sorted(self._found.values(), key=lambda trial: (trial.form.trend, trial.form.seasons))
        weights = self.tempered(np.array([self._merit(trial) for trial in trials]))
        best = int(weights.argmax())
        share, weights[best] = float(weights[best]), 0.0
        draws = round((1 - share) * MOST_MEMBERS)
        if not draws:
            return [(trials[best], 1.0)]
        drawn = np.searchsorted(weights.cumsum(), (np.arange(draws) + 0.5) / draws * weights.sum())
        rest = [
            (trials[i], count * (1 - share) / draws)
            for i, count in zip(*np.unique(drawn, return_counts=True), strict=True)
        ]
        return [(trials[best], share), *sorted(rest, key=lambda member: -self._merit(member[0]))]

    def tempered(self, logliks: Array) -> Array:
        """Weights that add up to 1, and follow the likelihood to an inverse power that grows with the rows.

        It scores one step ahead, under models that are at best nearly true. At face value it would be too
        sure of which form forecasts best many steps ahead.
        """
        weights = np.exp((logliks - logliks.max()) / self._temperature)
        return weights / weights.sum()

    def _merit(self, trial: Trial) -> float:
        return -self.criterion(trial, self._criterion) / 2

    def _contenders(self) -> list[Trial]:
        ranked = self.ranked
        return [
            trial
            for trial in ranked
            if self._merit(trial) >= self._merit(ranked[0]) - _HOPELESS * self._temperature
        ]

    def _with_each_season(self, position: int, form: Form) -> list[Form]:
        before, (season, *after) = form.seasons[:position], form.seasons[position:]
        options = Season.options(season.period, self.n_scored)
        return [replace(form, seasons=(*before, option, *after)) for option in options]

    def _vary(self, trials: list[Trial], variants: Callable[[Form], list[Form]]) -> None:
        for trial in trials:
            for form in variants(trial.form):
                if form not in self._found and not form.is_redundant:
                    self._try(form)

    def _try(self, form: Form) -> None:
        self._found[form] = self._trials.fit(form, self.ranked)
