"""What every stationary Gaussian process offers, given its autocovariance and spectral density."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._constraints import NONE, Constraint, check_parameters, integer, real
from .._limits import MAX_CELLS, MAX_STEPS, check_cells
from .._numerics.gaps.likelihood import Likelihood
from .._numerics.gaps.pattern import Gaps
from .._numerics.prediction.circulant import sample_stationary
from .._numerics.prediction.lattice import partial_autocorrelations
from .._numerics.prediction.missing import observed_span
from .._numerics.prediction.predictor import Predictor
from .._numerics.random import make_generator
from .._numerics.solvers.solver import Solver
from .._numerics.solvers.toeplitz import ToeplitzSolver
from .._typing import Array, Seed


class Process(ABC):
    """A zero-mean stationary Gaussian process.

    A subclass gives `autocovariance` and `spectrum`, and inherits exact likelihoods, forecasts and samples.
    Write it as a frozen dataclass with a field ``sigma2``, to which its covariance is proportional.

    See Also
    --------
    ARFIMA : Fractional noise passed through an ARMA filter.
    FGN : Fractional Gaussian noise.
    FOU : The fractional Ornstein-Uhlenbeck process, observed at equal steps.

    References
    ----------
    .. [1] Brockwell, P. J. and Davis, R. A. (1991). Time Series: Theory and Methods, 2nd edition. Springer.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> import numpy as np
    >>> from sklm.processes import Process
    >>> @dataclass(frozen=True)
    ... class Autoregression(Process):
    ...     phi: float
    ...     sigma2: float = 1.0
    ...
    ...     def autocovariance(self, nlags):
    ...         return self.sigma2 * self.phi ** np.arange(nlags + 1) / (1 - self.phi**2)
    ...
    ...     def spectrum(self, freq):
    ...         return self.sigma2 / (2 * np.pi * (1 + self.phi**2 - 2 * self.phi * np.cos(freq)))
    >>> forecast, se = Autoregression(0.5).forecast([1.0, np.nan, 2.0], steps=2)
    >>> forecast.round(3).tolist(), se.round(3).tolist()
    ([1.0, 0.5], [1.0, 1.118])
    """

    _constraints: ClassVar[dict[str, Constraint]] = {}

    def __post_init__(self) -> None:
        """Check the parameters, and store them as plain floats and tuples of floats."""
        check_parameters(self, self._constraints)
        for name in self._constraints:
            value = getattr(self, name)
            is_number = isinstance(value, float) or (not isinstance(value, tuple) and not np.ndim(value))
            object.__setattr__(self, name, float(value) if is_number else tuple(map(float, value)))

    @abstractmethod
    def autocovariance(self, nlags: int) -> Array:
        """Compute the autocovariances; a subclass must. `acovf` checks its input and calls this.

        Parameters
        ----------
        nlags : int
            The highest lag.

        Returns
        -------
        ndarray of shape (nlags + 1,)
            At lags 0 to `nlags`.
        """

    @abstractmethod
    def spectrum(self, freq: Array) -> Array:
        """Compute the spectral density; a subclass must. `spectral_density` checks its input and calls this.

        Parameters
        ----------
        freq : ndarray of shape (n_frequencies,)
            Angular frequencies.

        Returns
        -------
        ndarray of shape (n_frequencies,)
            The two-sided density.
        """

    def rescaled(self, factor: float) -> Self:
        """Multiply the covariance by a number.

        Parameters
        ----------
        factor : float
            A positive number.

        Returns
        -------
        Process
            A new process of the same kind.
        """
        return replace(self, sigma2=factor * self.sigma2)  # type: ignore[attr-defined, type-var]

    def solver(self) -> Solver:
        """Give the exact linear algebra behind likelihoods and forecasts. The default suits any process.

        Returns
        -------
        object
            With the methods ``gram``, ``innovations`` and ``extend``.
        """
        return ToeplitzSolver(self.autocovariance)

    def acovf(self, nlags: int) -> Array:
        """Compute the autocovariances.

        Parameters
        ----------
        nlags : int
            The highest lag.

        Returns
        -------
        ndarray of shape (nlags + 1,)
            At lags 0 to `nlags`; the first is the variance.
        """
        integer(0, MAX_CELLS).check("nlags", nlags)
        return self.autocovariance(int(nlags))

    def acf(self, nlags: int) -> Array:
        """Compute the autocorrelations.

        Parameters
        ----------
        nlags : int
            The highest lag.

        Returns
        -------
        ndarray of shape (nlags + 1,)
            At lags 0 to `nlags`; the first is 1.
        """
        acovf = self.acovf(nlags)
        return acovf / acovf[0]

    def pacf(self, nlags: int) -> Array:
        """Compute the partial autocorrelations.

        Parameters
        ----------
        nlags : int
            The highest lag.

        Returns
        -------
        ndarray of shape (nlags + 1,)
            At lags 0 to `nlags`; the first is 1.
        """
        integer(0, MAX_CELLS).check("nlags", nlags)
        return partial_autocorrelations(self.solver(), int(nlags))

    def spectral_density(self, freq: ArrayLike) -> Array:
        """Compute the two-sided spectral density, whose integral from -pi to pi is the variance.

        Parameters
        ----------
        freq : float or array-like
            Angular frequencies, in radians a step.

        Returns
        -------
        float or ndarray
            Of the shape of `freq`. Under long memory it is infinite at 0.
        """
        values = _as_floats(freq, "freq")
        if np.isnan(values).any():
            raise ValueError("freq contains NaN. Pass finite angular frequencies.")
        with np.errstate(divide="ignore"):
            return self.spectrum(values.ravel()).reshape(values.shape)[()]

    def sample(self, n: int, n_paths: int | None = None, random_state: Seed = None) -> Array:
        """Draw consecutive values exactly.

        Parameters
        ----------
        n : int
            The length of a path.
        n_paths : int, default=None
            The number of independent paths. None gives one, as a flat array.
        random_state : int, Generator, RandomState or None, default=None
            Seeds the draws.

        Returns
        -------
        ndarray of shape (n,) or (n, n_paths)
            Rows are time steps.
        """
        integer(1).check("n", n)
        (integer(1) | NONE).check("n_paths", n_paths)
        count = int(n_paths or 1)
        check_cells(int(n) * count, f"Drawing {count:,} paths of {n:,} values", "Draw fewer at a time.")
        paths = sample_stationary(self.autocovariance, int(n), count, make_generator(random_state))
        return paths[0] if n_paths is None else paths.T

    def loglik(self, y: ArrayLike, mean: float = 0.0) -> float:
        """Compute the exact Gaussian log-likelihood of a series.

        With many thousands of missing values, one determinant is approximated, and a warning says so.

        Parameters
        ----------
        y : array-like of shape (n_samples,)
            The series, oldest value first. NaN marks a missing value.
        mean : float, default=0.0
            The mean of the series, taken as known.

        Returns
        -------
        float
            The log of the density of the observed values.
        """
        centred = _centred_series(y, mean)
        centred = centred[observed_span(centred)]
        gaps = Gaps(np.isnan(centred)) if np.isnan(centred).any() else None
        rows = centred[None] if gaps is None else gaps.bridge(centred[None])
        return float(Likelihood(rows, gaps).decompose(self.solver()).loglik())

    def forecast(self, y: ArrayLike, steps: int, mean: float = 0.0) -> tuple[Array, Array]:
        """Forecast the values after the last row of a series, exactly.

        Parameters
        ----------
        y : array-like of shape (n_samples,)
            The series, oldest value first. NaN marks a missing value.
        steps : int
            The number of values to forecast.
        mean : float, default=0.0
            The mean of the series, taken as known.

        Returns
        -------
        forecast : ndarray of shape (steps,)
            The conditional means.
        se : ndarray of shape (steps,)
            The standard deviations of their errors.
        """
        integer(1, MAX_STEPS).check("steps", steps)
        predictor = Predictor(self.solver(), _centred_series(y, mean))
        errors = np.sqrt(predictor.forecast_variances(int(steps)))
        return mean + predictor.forecast(int(steps)), errors


def _as_floats(values: ArrayLike, name: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex values")
        floats = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numeric and real ({error}). Convert it to floats.") from None
    if np.isinf(floats).any():
        raise ValueError(f"{name} has an infinite value at position {np.isinf(floats).argmax()}. Replace it.")
    return floats


def _centred_series(y: ArrayLike, mean: float) -> Array:
    real().check("mean", mean)
    values = _as_floats(y, "y")
    if values.ndim != 1 and values.shape[1:] != (1,):
        raise ValueError(f"y must be one series: 1-D, or one column; got shape {values.shape}.")
    if np.isnan(values).all():
        raise ValueError("y has no observed values: it is empty or all NaN.")
    return values.ravel() - mean
