"""Fit forms quickly, and score each by how well it predicts the same rows.

The score is the log density of the later rows given the first ones, with the mean's coefficients and the
starting levels integrated out. So forms with different differences, means and scales compare directly,
and a mean pays for its terms through its wider predictions.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._model import Scale
from ..._numerics.solvers.schur import run_lattice
from ..._typing import Array
from ..optimise import quasi_newton
from .form import Form
from .start import first_hessian, first_point
from .surface import FormSurface

_REACH = 4.0  # of each coordinate: partial autocorrelations stay within 0.9993
_RIDGE = 1e-10  # stands in for a flat prior on a coefficient that the first rows say nothing of
_EXACT = 1e-10  # residuals this small, relative to the changes of the series, are rounding
# Of a process, in innovation variances. Past the second, predictions keep fewer than three digits. The
# variance on the grid of `FormSurface` may be far too low, so past the first it is worked out exactly.
_SUSPECT_VARIANCE, _HIGHEST_VARIANCE = 1e4, 1e11


class Trial(NamedTuple):
    form: Form
    point: Array  # in the coordinates of `FormSurface`
    logliks: Array  # the score on each scale
    converged: bool

    @property
    def x(self) -> Array:
        """The point in the form's space."""
        x = np.tanh(self.point)
        x[self.form.space.memory_coordinates] /= 2
        return x

    @property
    def is_computable(self) -> bool:
        """Several roots near 1 at once give a process whose variance drowns its innovations."""
        return 0 < self.form.space.process(self.x).autocovariance(0)[0] < _HIGHEST_VARIANCE


class Trials:
    """`series` has a complete row for each scale; `y` holds the same steps as observed, with NaN at gaps.

    `design` gives the rows of a form's mean and regressors. The first `n_given` steps are not scored.
    """

    def __init__(
        self, y: Array, scales: Sequence[Scale], series: Array, design: Callable[[Form], Array], n_given: int
    ) -> None:
        self._is_seen, self._design, self._n_given = ~np.isnan(y), design, n_given
        observed, scored = y[self._is_seen], y[n_given:][self._is_seen[n_given:]]
        self.n_scored = len(scored)
        # Divided by its mean Jacobian, each scale has a likelihood that compares with the others'.
        units = np.array([math.exp(scale.log_jacobian(observed) / len(observed)) for scale in scales])
        units *= np.diff(series[0]).std() / units[0] or 1.0
        self._series = series / units[:, None]
        self._jacobians = np.array([scale.log_jacobian(scored) for scale in scales]) - len(scored) * np.log(
            units
        )
        self._rows: dict[object, tuple[Array, Array]] = {}

    def fit(self, form: Form, earlier: Sequence[Trial] = ()) -> Trial:
        """A search starts from the coefficients that `form` shares with `earlier` trials, the best first."""
        basis, residuals = self._prepared(form)
        surface, converged = FormSurface(form.space, basis, residuals), True
        point = first_point(form, [(trial.form, trial.point) for trial in earlier])
        if np.abs(residuals).max(axis=1).min() < _EXACT:
            point = np.zeros(len(point))
        elif len(point):
            limits, hessian = np.full(len(point), _REACH), first_hessian(form.space, point, surface)
            point, _, converged = quasi_newton(surface, point, hessian, (-limits, limits))
        unscored = Trial(form, point, np.full(len(residuals), -math.inf), converged)
        try:
            acovf = surface.autocovariance(point)
            if acovf[0] > _SUSPECT_VARIANCE and not unscored.is_computable:
                return unscored
            return unscored._replace(logliks=self._score(acovf, basis, residuals, form.differences.degree))
        except np.linalg.LinAlgError:
            return unscored

    def _prepared(self, form: Form) -> tuple[Array, Array]:
        """An orthonormal basis of the differenced mean, and what it leaves of each scale."""
        if (key := (form.trend, form.differences, *form.harmonics)) not in self._rows:
            basis = orthonormal_basis(form.differences.apply(self._design(form)))
            changes = form.differences.apply(self._series)
            self._rows[key] = basis, changes - changes @ basis.T @ basis
        return self._rows[key]

    def _score(self, acovf: Array, basis: Array, residuals: Array, degree: int) -> Array:
        k, n = basis.shape
        lattice, is_seen = run_lattice(acovf[:n], np.concatenate([basis, residuals])), self._is_seen[degree:]
        white, logs = lattice.innovations * (is_seen / np.sqrt(lattice.variances)), np.log(lattice.variances)
        grams = np.array([white[:, :end] @ white[:, :end].T for end in (self._n_given - degree, n)])
        own, cross = grams[:, :k, :k] + _RIDGE * np.eye(k), grams[:, :k, k:]
        squares = grams.diagonal(axis1=1, axis2=2)[:, k:] - (np.linalg.solve(own, cross) * cross).sum(axis=1)
        first, all_rows = np.linalg.slogdet(own)[1]
        logdet = (logs * is_seen)[self._n_given - degree :].sum() + all_rows - first
        variance = np.maximum((squares[1] - squares[0]) / self.n_scored, _EXACT**2)
        return self._jacobians - 0.5 * (self.n_scored * (np.log(2 * np.pi * variance) + 1) + logdet)


def orthonormal_basis(design: Array) -> Array:
    sizes = np.linalg.norm(design, axis=1)
    _, values, basis = np.linalg.svd(design[sizes > 0] / sizes[sizes > 0, None], full_matrices=False)
    return basis[values > _EXACT * 10]
