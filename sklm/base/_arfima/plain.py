"""What the estimators that fit ARFIMA's d, AR and MA parts together have in common."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from ..._constraints import integer, one_of
from ..._estimation.arfima.fit import ARFIMAFit, spare_observations
from ..._estimation.arfima.rivals import rival_memory
from ..._estimation.arfima.roots import warn_of_roots
from ..._estimation.arfima.space import CSS_HIGHEST_D, LOWEST_D, REML_EDGE
from ..._limits import MAX_DIFFERENCES, MAX_ORDER
from ..._model import ProcessFit, Sample
from ..._warnings import warn
from ...processes import ARFIMA
from .._forecaster import BaseForecaster

ORDER = integer(0, MAX_ORDER)
DIFFERENCES = one_of("auto") | integer(0, MAX_DIFFERENCES)
# The likelihood holds d back from 1/2 by a few times 1/n, so a d that close, or within `_EDGE`, is capped.
_EDGE, _EDGE_ROWS = 0.01, 5
_ON_BOUND = 1e-3


def check_skip(skip: int, method: str, sample: Sample, p: int, q: int) -> None:
    if skip and method != "css":
        raise ValueError(f"css_skip has no effect with method={method!r}. Set method='css', or drop it.")
    if skip and skip >= (spare := spare_observations(sample, p, q) - MAX_DIFFERENCES):
        raise ValueError(
            f"css_skip={skip} leaves too few of the {sample.n_obs} residuals for p={p} and q={q}. "
            f"Skip at most {max(spare - 1, 0)}."
        )


def check_length(sample: Sample, p: int, q: int) -> None:
    if spare_observations(sample, p, q) < 1:
        raise ValueError(
            f"The series is too short for p={p} and q={q}: {sample.n_obs} samples for "
            f"{len(sample.kept) + p + q + 2} parameters. Lower the orders, or use more rows."
        )


def with_restricted_variance(fit: ProcessFit, sample: Sample) -> ProcessFit:
    """Give a process of unit variance REML's, whose divisor leaves out the terms of the mean."""
    parts = sample.decompose(fit.process.solver()).restricted()
    sigma2 = float(parts.best_scale)
    return replace(
        fit,
        process=fit.process.rescaled(sigma2),
        params=fit.params | {"sigma2": sigma2},
        errors=fit.errors | {"sigma2": sigma2 * math.sqrt(2 / parts.n_obs)},
        has_variance=True,
    )


class ARFIMABase(BaseForecaster):
    """Turns a fitted point into attributes, warnings and standard errors."""

    def _adopt(self, fit: ARFIMAFit, m: int | None = None) -> ProcessFit:
        fraction, self.ar_, self.ma_ = fit.parameters
        n_diffs = fit.sample.differences.n_plain
        self.d_, self.hurst_ = fraction + n_diffs, fraction + n_diffs + 0.5
        _warn_if_doubtful(fit)
        if getattr(self, "method", None) == "mle":
            _warn_of_rival(fit)
        found = fit.process_fit(m)
        return with_restricted_variance(found, fit.sample) if fit.method == "reml" else found

    def _adopt_noisy(self, fit: ProcessFit) -> ProcessFit:
        process = cast(ARFIMA, fit.process)
        self.ar_, self.ma_ = np.array(process.ar), np.array(process.ma)
        self.d_ = process.d + fit.differences.n_plain
        self.hurst_ = self.d_ + 0.5
        return fit

    @property
    def noise_variance_(self) -> float:
        """The variance of the white noise added to ARFIMA; 0 for a model without any."""
        return getattr(self._model.process, "noise_variance", 0.0)

    def _notes(self) -> dict[str, str]:
        return {"model": f"ARFIMA({len(self.ar_)}, {self.d_:.3g}, {len(self.ma_)})"} | super()._notes()

    def _fit_explained(self) -> ProcessFit:
        self.ar_, self.ma_ = np.empty(0), np.empty(0)
        return super()._fit_explained()


def warn_of_search(sample: Sample, converged: bool) -> None:
    if sample.is_explained:
        warn("The differenced series is fully explained by its mean, so no error is left to model.")
    elif not converged:
        warn("The likelihood search did not converge. The orders may be too high for this series.")


def _warn_of_rival(fit: ARFIMAFit) -> None:
    if (rival := rival_memory(fit)) is not None:
        warn(
            f"The sign of d is in doubt: the estimate is {fit.x[0]:.2f}, but a rival mode at d = {rival:.2f} "
            "fits about as well. Estimating the mean pulls maximum likelihood toward too low a d, so try "
            "method='reml'. See also conf_int()."
        )


def _warn_if_doubtful(fit: ARFIMAFit) -> None:
    fraction, ar, ma = fit.parameters
    n_diffs = fit.sample.differences.n_plain
    d = fraction + n_diffs
    warn_of_search(fit.sample, fit.converged)
    edge = min(0.5 - min(_EDGE, _EDGE_ROWS / fit.sample.n_obs), CSS_HIGHEST_D - _ON_BOUND / 10)
    if fit.space.n_d and fraction > (REML_EDGE if fit.method == "reml" else edge):
        warn(
            f"d = {d:.4f} is at the edge of what {n_diffs} whole difference(s) allow, and may be "
            "higher. The series may be non-stationary or have a trend: see n_diffs and trend."
        )
    if fit.space.n_d and fraction < LOWEST_D + _ON_BOUND:
        warn(f"d = {d:.4f} is on its lower bound. The series may be too short, or differenced too often.")
    warn_of_roots(ar, ma)
