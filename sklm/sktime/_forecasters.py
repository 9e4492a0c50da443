"""The sktime forecasters."""

from collections.abc import Sequence

from sklearn.base import BaseEstimator

from .. import estimators
from .._estimation.seasonal.orders import Order
from .._series import Freq
from ..base._arfima.seasonal import Periods
from ._adapter import ForecasterAdapter
from ._pipeline import as_exact


class _Forecaster(ForecasterAdapter):
    def __rmul__(self, other: object) -> object:
        return as_exact(super().__rmul__(other))


class ARFIMAForecaster(_Forecaster):
    """ARFIMA(p, d, q) for sktime.

    ``set_config(interval_method=..., interval_seed=...)`` chooses how intervals are made.

    Parameters
    ----------
    p, q, d, method, trend, n_diffs : object
        As in `sklm.ARFIMAForecaster`, with the same defaults.
    seasonal_period, n_harmonics, seasonal_order, local_clock, boxcox, bias_adjust : object
        As in `sklm.ARFIMAForecaster`, with the same defaults.
    css_skip, freq : object
        As in `sklm.ARFIMAForecaster`, with the same defaults.

    Attributes
    ----------
    estimator_ : sklm.ARFIMAForecaster
        The fitted model.

    See Also
    --------
    sklm.ARFIMAForecaster : The model, and what each parameter means.

    Examples
    --------
    >>> from sktime.datasets import load_airline
    >>> from sklm.sktime import ARFIMAForecaster
    >>> ARFIMAForecaster(p=1, seasonal_period=12).fit(load_airline()).predict_interval(fh=[1, 2, 3]).shape
    (3, 2)
    """

    _wrapped = estimators.ARFIMAForecaster
    _test_params = [{}, {"p": 1, "d": 0.3, "method": "whittle", "trend": "ct"}]

    def __init__(
        self,
        p: int = 0,
        q: int = 0,
        d: float | BaseEstimator | None = None,
        method: str = "mle",
        trend: str = "c",
        n_diffs: int | str = "auto",
        seasonal_period: Periods = None,
        n_harmonics: int | Sequence[int] | None = None,
        seasonal_order: Order | Sequence[Order] | None = None,
        local_clock: bool | str = "auto",
        boxcox: float | str | None = None,
        bias_adjust: bool = False,
        css_skip: int = 0,
        freq: Freq = None,
    ) -> None:
        self.p, self.q = p, q
        self.d, self.method = d, method
        self.trend, self.n_diffs = trend, n_diffs
        self.seasonal_period, self.n_harmonics = seasonal_period, n_harmonics
        self.seasonal_order, self.local_clock = seasonal_order, local_clock
        self.boxcox, self.bias_adjust = boxcox, bias_adjust
        self.css_skip, self.freq = css_skip, freq
        super().__init__()
        model = self._wrapped(d=d, method=method, seasonal_order=seasonal_order)
        self.set_tags(**{"capability:missing_values": model.accepts_gaps()})


class AutoARFIMAForecaster(_Forecaster):
    """ARFIMA with automatic orders for sktime.

    ``set_config(interval_method=..., interval_seed=...)`` chooses how intervals are made.

    Parameters
    ----------
    max_p, max_q, criterion, trend, n_diffs, seasonal_period : object
        As in `sklm.AutoARFIMAForecaster`, with the same defaults.
    n_harmonics, season_length, local_clock, boxcox, bias_adjust, average : object
        As in `sklm.AutoARFIMAForecaster`, with the same defaults.
    freq : object
        As in `sklm.AutoARFIMAForecaster`, with the same defaults.

    Attributes
    ----------
    estimator_ : sklm.AutoARFIMAForecaster
        The fitted model.

    See Also
    --------
    sklm.AutoARFIMAForecaster : The model, and what each parameter means.

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from sklm.sktime import AutoARFIMAForecaster
    >>> AutoARFIMAForecaster().fit(load_lynx()).predict(fh=[1, 2, 3]).shape
    (3,)
    """

    _wrapped = estimators.AutoARFIMAForecaster
    _test_params = [{"max_p": 0, "max_q": 0}, {"max_p": 1, "max_q": 0, "criterion": "aicc", "n_diffs": 0}]

    def __init__(
        self,
        max_p: int = 2,
        max_q: int = 2,
        criterion: str = "bic",
        trend: str = "auto",
        n_diffs: int | str = "auto",
        seasonal_period: Periods = None,
        n_harmonics: int | Sequence[int] | None = None,
        season_length: Periods | str = "auto",
        local_clock: bool | str = "auto",
        boxcox: float | str | None = None,
        bias_adjust: bool = False,
        average: bool = False,
        freq: Freq = None,
    ) -> None:
        self.max_p, self.max_q = max_p, max_q
        self.criterion, self.trend = criterion, trend
        self.n_diffs, self.seasonal_period = n_diffs, seasonal_period
        self.n_harmonics, self.season_length = n_harmonics, season_length
        self.local_clock, self.boxcox = local_clock, boxcox
        self.bias_adjust, self.average = bias_adjust, average
        self.freq = freq
        super().__init__()


class FOUForecaster(_Forecaster):
    """The fractional Ornstein-Uhlenbeck process for sktime.

    ``set_config(interval_method=..., interval_seed=...)`` chooses how intervals are made.

    Parameters
    ----------
    p, T, method, filter, freq : object
        As in `sklm.FOUEstimator`, with the same defaults.

    Attributes
    ----------
    estimator_ : sklm.FOUEstimator
        The fitted model.

    See Also
    --------
    sklm.FOUEstimator : The model, and what each parameter means.

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from sklm.sktime import FOUForecaster
    >>> FOUForecaster(p=1).fit(load_lynx()).predict(fh=[1, 2, 3]).shape
    (3,)
    """

    _wrapped = estimators.FOUEstimator
    _test_params = [{"method": "moments"}, {"T": 5, "filter": "classical"}]
    _tags = {"capability:missing_values": False}

    def __init__(
        self,
        p: int | Sequence[int] = 1,
        T: float | None = None,
        method: str = "auto",
        filter: str | Sequence[float] = "daubechies",
        freq: Freq = None,
    ) -> None:
        self.p, self.T = p, T
        self.method, self.filter = method, filter
        self.freq = freq
        super().__init__()


class HARForecaster(_Forecaster):
    """The heterogeneous autoregression for sktime.

    ``set_config(interval_method=..., interval_seed=...)`` chooses how intervals are made.

    Parameters
    ----------
    windows, freq : object
        As in `sklm.HARForecaster`, with the same defaults.

    Attributes
    ----------
    estimator_ : sklm.HARForecaster
        The fitted model.

    See Also
    --------
    sklm.HARForecaster : The model, and what each parameter means.

    Examples
    --------
    >>> from sktime.datasets import load_lynx
    >>> from sklm.sktime import HARForecaster
    >>> HARForecaster(windows=(1, 2, 10)).fit(load_lynx()).predict(fh=[1, 2, 3]).shape
    (3,)
    """

    _wrapped = estimators.HARForecaster
    _test_params = [{"windows": (1,)}, {"windows": (1, 3)}]

    def __init__(self, windows: Sequence[int] = (1, 5, 22), freq: Freq = None) -> None:
        self.windows, self.freq = windows, freq
        super().__init__()
