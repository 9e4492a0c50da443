"""The smallest d at which a series passes a test as stationary.

The statistics allow for a constant, and equal those of statsmodels' `adfuller` and of arch's `PhillipsPerron`
and `KPSS` with their defaults. The search needs one up to 200 times for each column, so they are computed
here from a few products, without a regression object each time.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import optimize

from ..._typing import Array

HIGHEST_D = 2.0
TEST_NAMES = {"adf": "ADF", "pp": "Phillips-Perron", "kpss": "KPSS"}
_RESOLUTION = 100  # d is found in hundredths
_LENIENT_LEVEL = 0.25  # for a unit-root test without the first rows, which has less power
_TRENDING_SHARE = 0.8  # of the variance
_HOBIJN_FACTOR = 1.1447  # in the optimal bandwidth of the Bartlett window


def smallest_stationary_d(
    difference: Callable[[float], Array], n_filling: int, test: str = "adf", level: float = 0.05
) -> float | None:
    """`difference(d)` gives the filtered series. None if no d up to `HIGHEST_D` passes.

    Every d is tried in turn, since a test that passes at one d may fail at the next. The output settles while
    a window fills, over `n_filling` rows, and so does a trend under the full filter. That can pass for mean
    reversion: then the output must pass without the first rows too.
    """
    is_strict = False
    for step in range(int(HIGHEST_D * _RESOLUTION) + 1):
        z = difference(d := step / _RESOLUTION)
        if not _passes(z, test, level):
            continue
        settled = z[n_filling or len(z) // 10 :]
        if not is_strict:
            lenient = level if test == "kpss" else max(level, _LENIENT_LEVEL)
            if not (d and (n_filling or follows_a_line(z))) or _passes(settled, test, lenient):
                return d
            is_strict = True
        if _passes(settled, test, level):
            return d
    return None


def follows_a_line(z: Array) -> bool:
    """A trend that bends can reject a unit root, although it is far from stationary."""
    return bool(z.std() and np.corrcoef(z, np.arange(len(z)))[0, 1] ** 2 > _TRENDING_SHARE)


def _passes(z: Array, test: str, level: float) -> bool:
    if test == "kpss":
        return kpss_statistic(z) <= _kpss_critical_value(level)
    return (adf_statistic if test == "adf" else pp_statistic)(z) < critical_value(level)


@cache
def critical_value(level: float = 0.05) -> float:
    """The ADF or Phillips-Perron statistic at which MacKinnon's p-value is `level`."""
    from statsmodels.tsa.adfvalues import mackinnonp

    return float(optimize.brentq(lambda statistic: mackinnonp(statistic, "c") - level, -6, 0))


@cache
def _kpss_critical_value(level: float) -> float:
    from arch.unitroot.unitroot import kpss_crit

    return float(optimize.brentq(lambda statistic: kpss_crit(statistic, "c")[0] - level, 0, 2))


def kpss_statistic(y: Array) -> float:
    """With the bandwidth of Hobijn, Franses and Ooms. NaN for a constant series."""
    n, centred = len(y), y - y.mean()
    pilot = _autocovariances(centred, int(n ** (2 / 9)))
    if not (spectrum := 2 * pilot.sum() - pilot[0]):
        return math.nan
    smoothness = 2 * (np.arange(len(pilot)) @ pilot) / spectrum
    lags = min(int(_HOBIJN_FACTOR * (n * smoothness**2) ** (1 / 3)), n - 1)
    sums = centred.cumsum()
    return float(sums @ sums / n**2 / _long_run_variance(centred, lags))


def pp_statistic(y: Array) -> float:
    """Phillips and Perron's Z-tau. NaN if its own past reproduces the series."""
    previous, changes = y[:-1] - y[:-1].mean(), np.diff(y)
    n, spread = len(changes), math.sqrt(previous @ previous)
    if not spread:
        return math.nan
    slope = previous @ changes / spread**2
    residuals = changes - changes.mean() - slope * previous
    variance = residuals @ residuals / n
    if variance <= np.finfo(float).eps * (changes @ changes) / n:
        return math.nan
    long_run = _long_run_variance(residuals, min(_schwert_lags(len(y)), n - 1))
    corrected = slope * spread * math.sqrt((n - 2) / n) - n * (long_run - variance) / (2 * spread)
    return float(corrected / math.sqrt(long_run))


def _long_run_variance(centred: Array, lags: int) -> float:
    """Newey and West's estimate."""
    covariances = _autocovariances(centred, lags)
    return float(2 * covariances @ (1 - np.arange(lags + 1) / (lags + 1)) - covariances[0])


def _autocovariances(centred: Array, lags: int) -> Array:
    return np.correlate(np.concatenate([centred, np.zeros(lags)]), centred) / len(centred)


def _schwert_lags(n: int) -> int:
    return math.ceil(12 * (n / 100) ** 0.25)


def adf_statistic(y: Array, lags: int | None = None) -> float:
    """With a constant, and by default lags chosen by AIC. NaN if its own past reproduces the series."""
    n, level = len(y), (y - y.mean()) / (y.std() or 1.0)
    try:
        lags = _lags_by_aic(level) if lags is None else lags
        factor = _factor(level, lags)
    except np.linalg.LinAlgError:
        return math.nan
    weights = np.linalg.solve(factor[:-1, :-1], np.eye(lags + 2)[1])
    spread = factor[-1, -1] / math.sqrt(n - 2 * lags - 3)
    return float(weights @ factor[-1, :-1] / (spread * math.sqrt(weights @ weights)))


def _lags_by_aic(level: Array) -> int:
    n = len(level)
    most = max(min(_schwert_lags(n), n // 2 - 2), 0)
    squares = np.cumsum(_factor(level, most)[-1, ::-1] ** 2)[::-1][2:]
    return int(np.argmin((n - 1 - most) * np.log(squares) + 2 * np.arange(most + 1)))


def _factor(level: Array, lags: int) -> Array:
    """Cholesky factor of the Gram matrix of: constant, lagged level, lagged changes, change."""
    changes, previous = np.diff(level), level[lags:-1]
    gram = np.empty((lags + 3, lags + 3))
    for row, column in enumerate([np.ones(len(previous)), previous]):
        gram[row, 2:] = gram[2:, row] = np.correlate(changes, column)[::-1]
        gram[row, :2] = column.sum(), column @ previous
    # Moving both lags up by one slides the window back a row: one product enters, one leaves.
    entering, leaving = changes[:lags][::-1], changes[len(changes) - lags :][::-1]
    slides = np.zeros((lags + 2, lags + 1))
    slides[0] = np.correlate(changes, changes[lags:])[::-1]
    slides[1:-1, 1:] = entering[:, None] * entering - leaving[:, None] * leaving
    # In rows that are one longer, each diagonal of the upper triangle is a column.
    products = slides.reshape(lags + 1, -1).cumsum(axis=0).reshape(slides.shape)[:-1]
    gram[2:, 2:] = np.where(np.tri(lags + 1, dtype=bool), products.T, products)
    order = [0, 1, *range(3, lags + 3), 2]
    return np.linalg.cholesky(gram.take(order, 0).take(order, 1))
