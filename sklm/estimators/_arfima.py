"""ARFIMA of given orders."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

import numpy as np
from sklearn.base import BaseEstimator

from .._constraints import NONE, integer, one_of, real
from .._estimation.arfima.differences import choose_differences, fit_with_differences
from .._estimation.arfima.fit import fit_arfima
from .._estimation.arfima.space import ARFIMASpace
from .._estimation.cleaning.seasons import observed_residuals
from .._estimation.seasonal.fit import SeasonalFit, fit_seasonal
from .._estimation.seasonal.orders import SEASONAL_ORDER, Order, Seasons
from .._estimation.seasonal.power import PILOT_POWER, best_power
from .._model import BoxCox, Mean, Model, ProcessFit, Sample
from .._series import Freq
from .._series.training import Training
from .._warnings import quietly
from ..base._arfima.plain import DIFFERENCES, ORDER, check_length, check_skip
from ..base._arfima.seasonal import SEASON_AND_SCALE, Periods, SeasonalBase
from ..base._cleaning import check_missing, complete, widened
from ..base._memory import MEMORY_ESTIMATOR, fit_memory, forecastable_memory


class ARFIMAForecaster(SeasonalBase):
    """ARFIMA(p, d, q) of given orders, with optional seasons, Box-Cox scale and regressors.

    The model is ``phi(B) (1-B)^d (y - mean) = theta(B) e``, where B shifts a series back by one step,
    ``phi(B) = 1 - sum ar_j B^j`` and ``theta(B) = 1 + sum ma_j B^j``. The mean holds the trend, the seasonal
    harmonics and the regressors. The likelihood and the forecasts are exact.

    Parameters
    ----------
    p : int, default=0
        The order of the autoregressive (AR) part.
    q : int, default=0
        The order of the moving-average (MA) part.
    d : float or estimator, default=None
        The memory parameter. None estimates it with the others. A number in [-1, 2.5) fixes it. An
        estimator such as `GPHEstimator` finds d first, and the rest is then fitted at that value.
    method : {"mle", "reml", "whittle", "css"}, default="mle"
        Exact maximum likelihood; restricted maximum likelihood, which allows for the estimation of the mean
        and so biases d far less on a few hundred rows; Whittle's approximation; or conditional sum of
        squares. The first two are exact with missing values, "whittle" fills them, and "css" refuses them.
    trend : {"c", "ct", "n"}, default="c"
        A constant, a constant and a line, or neither, in the series as given. A whole difference removes
        the constant and turns the line into a drift.
    n_diffs : {"auto", 0, 1, 2}, default="auto"
        Whole differences, which d of 1/2 or more needs. "auto" takes one more while that clearly raises
        the likelihood of the same rows.
    seasonal_order : tuple or list of tuple, default=None
        ``(P, D, Q, s)`` as in statsmodels: AR and MA factors of orders P and Q in ``B^s``, and
        ``(1 - B^s)^D``. D is a whole number of seasonal differences, a fraction for seasonal long memory,
        or None to estimate a fraction below 1/2. The factors of a list are multiplied.
    seasonal_period : float or list of float, default=None
        The steps in one cycle of a fixed seasonal mean, such as 12, 365.25 or ``[24, 168]``.
    n_harmonics : int or list of int, default=None
        The sine and cosine pairs of each such period. By default as many as it allows, up to 6.
    local_clock : bool or str, default="auto"
        Whether that mean follows the local clock through daylight saving time. "auto" lets it if the index
        has a time zone and the training rows fit better so. For an index in UTC, name the clock's zone.
    boxcox : float or "auto", default=None
        Model ``(y^boxcox - 1) / boxcox``, or the logarithm for 0; all results stay on the scale of y. A
        given power needs positive values. "auto" takes the likeliest power from 0 to 1, adds half the
        smallest positive value to a series with zeros, and leaves one with negative values unchanged.
    bias_adjust : bool, default=False
        Under `boxcox`, point forecasts are medians. True gives means, which are higher.
    css_skip : int, default=0
        With ``method="css"``, the number of first residuals, which rest on few past values, to leave out.
    freq : str or pandas offset, default=None
        The spacing of the time steps, or "consecutive" to take each row as the next step. By default it is
        read from the index.

    Attributes
    ----------
    d_ : float
        The memory parameter, with the whole differences included.
    hurst_ : float
        The Hurst exponent, ``d_ + 1/2``.
    ar_ : ndarray of shape (p,)
        The AR coefficients. Those of seasonal factors are in `params_` and ``process_.seasonal``.
    ma_ : ndarray of shape (q,)
        The MA coefficients, with the signs of statsmodels.
    d_estimator_ : estimator
        The fitted estimator of d. Only if `d` is an estimator.

    See Also
    --------
    AutoARFIMAForecaster : Chooses the orders, the seasons and the scale.
    sklm.processes.ARFIMA : The process at given parameters.

    References
    ----------
    Hosking, J. R. M. (1981). Fractional differencing. Biometrika 68, 165-176.

    Examples
    --------
    >>> from sklm import ARFIMAForecaster
    >>> from sklm.processes import ARFIMA
    >>> y = ARFIMA(0.3, ar=[-0.5]).sample(5000, random_state=0)
    >>> model = ARFIMAForecaster(p=1).fit(y)
    >>> round(model.d_, 1), model.ar_.round(1).tolist()
    (0.3, [-0.5])
    >>> model.forecast_interval(3).columns.tolist()
    ['mean', 'se', 'lower', 'upper']
    """

    _constraints = {
        "p": ORDER,
        "q": ORDER,
        "d": NONE | real(-1, 2.5, "[)") | MEMORY_ESTIMATOR,
        "method": one_of("mle", "reml", "whittle", "css"),
        "trend": one_of("n", "c", "ct"),
        "n_diffs": DIFFERENCES,
        "seasonal_order": SEASONAL_ORDER,
        "css_skip": integer(0),
        **SEASON_AND_SCALE,
    }

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        *,
        d: float | BaseEstimator | None = None,
        method: str = "mle",
        trend: str = "c",
        n_diffs: int | str = "auto",
        seasonal_order: Order | Sequence[Order] | None = None,
        seasonal_period: Periods = None,
        n_harmonics: int | Sequence[int] | None = None,
        local_clock: bool | str = "auto",
        boxcox: float | str | None = None,
        bias_adjust: bool = False,
        css_skip: int = 0,
        freq: Freq = None,
    ) -> None:
        self.p = p
        self.q = q
        self.d = d
        self.method = method
        self.trend = trend
        self.n_diffs = n_diffs
        self.seasonal_order = seasonal_order
        self.seasonal_period = seasonal_period
        self.n_harmonics = n_harmonics
        self.local_clock = local_clock
        self.boxcox = boxcox
        self.bias_adjust = bias_adjust
        self.css_skip = css_skip
        self.freq = freq

    def accepts_gaps(self) -> bool:
        """Say whether the series may have missing values inside it.

        Returns
        -------
        bool
            True for the exact methods, and for "whittle" without `seasonal_order`.
        """
        return self.method in ("mle", "reml") or (self.method == "whittle" and not self.seasonal_order)

    def _fit_models(self, training: Training) -> list[tuple[Model, float]]:
        mean, (scale,) = (
            Mean.of(self.trend, *self._harmonics(training)),
            self._scales(training, [PILOT_POWER]),
        )
        if self.boxcox == "auto" and isinstance(scale, BoxCox):
            with quietly():
                pilot = self._fit_model(training, scale, mean)
            (scale,) = self._scales(training, [best_power(pilot)])
        return [(self._fit_model(training, scale, mean), 1.0)]

    def fit_process(self, sample: Sample) -> ProcessFit:
        if self.method != "whittle":
            return self._fit_process(sample)
        check_missing(sample, "y")
        filled, inflation = complete(sample)
        return widened(self._fit_process(filled), filled, inflation)

    def _fit_process(self, sample: Sample) -> ProcessFit:
        p, q, skip, seasons = int(self.p), int(self.q), int(self.css_skip), Seasons.of(self.seasonal_order)
        check_length(sample, p, q)
        if seasons.factors:
            seasons.check(sample, p, q)
            sample = sample.differenced(seasons.differences)
        check_skip(skip, self.method, sample, p, q)
        if self.d is None and self.n_diffs != "auto":
            return self._fit_in(sample.with_plain_differences(int(self.n_diffs)), ARFIMASpace(p, q))
        if self.d is None and not seasons.factors:
            return self._adopt(fit_with_differences(sample, p, q, self.method, skip=skip))
        if self.d is None:

            def fit_at(sample: Sample, lowest_d: float, to_beat: float) -> SeasonalFit:
                space = seasons.space(ARFIMASpace(p, q, lowest_d=lowest_d))
                return fit_seasonal(sample, space, self.method, skip)

            return self._adopt_seasonal(choose_differences(sample, fit_at).best)
        if isinstance(self.d, Real):
            return self._fit_at(sample, float(self.d))
        residuals = sample.standardised()
        if len(sample.missing):
            gappy = seasons.differences.apply(observed_residuals(sample))
            residuals = gappy / np.nanstd(gappy)
        self.d_estimator_ = fit_memory(self.d, residuals)
        fit = self._fit_at(sample, float(self.d_estimator_.d_))
        error = getattr(self.d_estimator_, "stderr_", None)
        errors = fit.errors if error is None else fit.errors | {"d": error}
        return replace(fit, params={"d": self.d_} | fit.params, errors=errors)

    def _fit_at(self, sample: Sample, d: float) -> ProcessFit:
        if self.n_diffs == "auto":
            fraction, n_diffs = forecastable_memory(d)
        else:
            fraction, n_diffs = d - int(self.n_diffs), int(self.n_diffs)
            if not -1 <= fraction < 0.5:
                raise ValueError(
                    f"d = {d:.4g} does not go with n_diffs={n_diffs}: what is left, {fraction:.4g}, must lie "
                    "in [-1, 0.5) to be stationary. Use n_diffs='auto'."
                )
        space = ARFIMASpace(int(self.p), int(self.q), fixed_d=fraction)
        return self._fit_in(sample.with_plain_differences(n_diffs), space)

    def _fit_in(self, sample: Sample, space: ARFIMASpace) -> ProcessFit:
        seasons, skip = Seasons.of(self.seasonal_order), int(self.css_skip)
        if seasons.factors:
            return self._adopt_seasonal(fit_seasonal(sample, seasons.space(space), self.method, skip))
        return self._adopt(fit_arfima(sample, space, self.method, skip=skip))
