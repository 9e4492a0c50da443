"""The restricted likelihood of one form of a model on several scales at once, with its exact gradient.

It serves to compare many forms cheaply. The autocovariance is one FFT of the spectrum, good to about four
digits unless two factors both take very long to forget. One lattice recursion then gives the inverse
covariance, by Gohberg and Semencul's formula.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.linalg.lapack import dpotrf, dtrtrs

from ..._numerics.constants import TINY
from ..._numerics.filters.polynomials import ar_polynomial, coefficients_from_partials, partials_jacobian
from ..._numerics.solvers.schur import run_lattice
from ..._typing import Array
from ..seasonal.space import SeasonalSpace

#: Each parameter x in (-1, 1) gains this times log(1 - x^2): a prior that keeps short series off the edges.
PRIOR = 0.5
#: Of the value, in log-likelihood. The search then stops within about 0.02 of the top, enough to rank forms.
UNIT = 200.0
_DECAY = 8  # the slowest AR root dies out by this many factors of e over the grid
_LEAST_REACH, _LONGEST_CYCLE = 2_000, 3_000
_FLOOR = 1e-14  # of a squared gain, which rounding could make negative


class FormSurface:
    """A `Surface` in the coordinates artanh(2 d) and artanh(partial autocorrelation).

    `design` and `series` are differenced already; `series` has a row for each scale, divided by its mean
    Jacobian. The value is that of the best scale.
    """

    def __init__(self, space: SeasonalSpace, design: Array, series: Array) -> None:
        self._space, self._k, self.n = space, len(design), series.shape[1]
        self._rows = np.concatenate([design, series])
        self._size = fft.next_fast_len(2 * self.n, real=True)
        self._transforms = fft.rfft(self._rows, self._size)
        self._ramp = np.stack([np.ones(self.n), self.n / 2 - np.arange(self.n)])
        common = math.lcm(*space.periods)
        self._cycle = common if common <= _LONGEST_CYCLE else space.periods[-1]
        self._longest = max(_LEAST_REACH, _DECAY * self.n)
        self.radius = np.ones(space.size)
        self.radius[space.memory_coordinates] = 0.5
        self._polynomials = [
            (period, sign, slice(start, start + order))
            for period, factor, part in zip(space.periods, space.factors, space.slices, strict=True)
            for sign, start, order in (
                (-1, part.start + factor.n_d, factor.p),
                (1, part.stop - factor.q, factor.q),
            )
            if order
        ]
        # The period and the coordinate of each seasonal AR(1) factor that fits the grid.
        self._cut = [
            (period, part.start)
            for period, sign, part in self._polynomials
            if sign < 0 and period > 1 and part.stop - part.start == 1 and not self._cycle % period
        ]

    def autocovariance(self, point: Array) -> Array:
        """At half as many lags as the grid has points, which is at least the length of the series."""
        self._tanh = x = np.tanh(point)
        grid = self._grid(x)
        self._terms, gain = [], np.ones(grid // 2 + 1)
        for period, sign, part in self._polynomials:
            cosines = _cosines(grid, period, part.stop - part.start)
            polynomial = ar_polynomial(coefficients_from_partials(x[part]))
            products = np.correlate(polynomial, polynomial, "full")[len(cosines) :]
            squared = 2 * products[1:] @ cosines + (products[0] + _FLOOR)
            gain = gain * squared if sign > 0 else gain / squared
            self._terms.append((cosines, polynomial, squared))
        for period, place in self._cut:
            # This makes the transform that of the factor's autocovariance, cut off at half the grid.
            tail = x[place] ** (grid // (2 * period))
            gain[::2] *= 1 - tail
            gain[1::2] *= 1 + tail
        self._spectrum = gain
        if self._space.plain.n_d:
            noise, slope = fft.irfft(_noise_acovf(x[0] / 2, grid // 2), grid)[:, : grid // 2 + 1] * grid
            self._spectrum, self._by_d = gain * noise, gain * slope
        return fft.irfft(self._spectrum, grid)[: grid // 2]

    def value(self, point: Array) -> float:
        n, k, size = self.n, self._k, self._size
        try:
            lattice = run_lattice(self.autocovariance(point)[:n])
        except np.linalg.LinAlgError:
            return math.inf
        filters = np.zeros((3, n))
        filters[::2] = self._ramp * lattice.predictor / math.sqrt(lattice.variances[-1])
        filters[1, 1:] = filters[0, :0:-1]
        self._filters = transforms = fft.rfft(filters, size)
        inner = fft.irfft(transforms[:2, None].conj() * self._transforms, size)[..., :n]
        gram = inner[0] @ inner[0].T - inner[1] @ inner[1].T
        # With the design's own rows whitened, what is left of each scale is its generalised residual.
        mixes, logdet, squares = np.eye(k, len(gram)), np.log(lattice.variances).sum(), gram.diagonal()[k:]
        if k:
            factor, failed = dpotrf(gram[:k, :k], lower=1)
            if failed:
                return math.inf
            mixes = dtrtrs(factor, mixes, lower=1)[0]
            logdet += 2 * np.log(factor.diagonal()).sum()
        explained = mixes @ gram[:, k:]
        squares = squares - (explained**2).sum(axis=0)
        best = int(squares.argmin())
        variance = max(squares[best] / (n - k), TINY)
        residual = -explained[:, best] @ mixes
        residual[k + best] = 1.0
        self._inner, self._mixes = inner, np.vstack([mixes, residual / math.sqrt(variance)])
        penalty = -PRIOR * float(np.log1p(-(self._tanh**2)).sum())
        return (0.5 * (logdet + (n - k) * math.log(variance)) + penalty) / UNIT

    def gradient(self, point: Array) -> Array:
        n, size, grid, x = self.n, self._size, 2 * len(self._spectrum) - 2, self._tanh
        ahead, back, ramped = self._filters
        outer = fft.rfft(self._mixes @ self._inner, size)
        solved = fft.rfft(fft.irfft(ahead * outer[0] - back * outer[1], size)[:, :n], size)
        # The sums along the diagonals of the derivative by the covariance matrix, then their transform.
        power = 2 * (ahead.conj() * ramped).real - (solved.real**2 + solved.imag**2).sum(axis=0)
        sums = fft.irfft(power, size)[:n]
        weights = (2 * fft.rfft(sums, grid).real - sums[0]) / grid
        weights[:: grid // 2] /= 2
        slope, weighted = np.empty(len(x)), weights * self._spectrum
        if self._space.plain.n_d:
            slope[0] = weights @ self._by_d / 2
        for (_, sign, part), (cosines, polynomial, squared) in zip(
            self._polynomials, self._terms, strict=True
        ):
            ratio = weighted / squared
            moments = np.append(ratio.sum(), cosines @ ratio)
            found = -2 * sign * np.convolve(np.append(moments[:0:-1], moments), polynomial, "valid")[1:]
            slope[part] = partials_jacobian(x[part]) @ found if len(found) > 1 else found
        for period, place in self._cut:
            cycles, even, odd = grid // (2 * period), weighted[::2].sum(), weighted[1::2].sum()
            tail = x[place] ** cycles
            slope[place] += cycles * x[place] ** (cycles - 1) * (odd / (1 + tail) - even / (1 - tail))
        return (slope * (1 - x**2) + 2 * PRIOR * x) / UNIT

    def _grid(self, x: Array) -> int:
        """An even number of whole cycles. The slowest factor need not die out if it is cut off."""
        cut = [period for period, _ in self._cut]
        reaches = sorted(
            (_DECAY * period / (1 - np.abs(x[part]).max()), period)
            for period, sign, part in self._polynomials
            if sign < 0
        )
        if reaches and reaches[-1][1] in cut and not self._space.plain.n_d:
            reaches.pop()
        reach = min(reaches[-1][0], self._longest) if reaches else 0
        wanted = 2 * (self.n + self._space.periods[-1] + reach) / self._cycle
        return self._cycle * min(size << max(math.ceil(math.log2(wanted / size)), 1) for size in (2, 3))


@lru_cache(maxsize=32)
def _cosines(grid: int, period: int, order: int) -> Array:
    return np.cos(2 * np.pi / grid * period * np.arange(1, order + 1)[:, None] * np.arange(grid // 2 + 1))


def _noise_acovf(d: float, nlags: int) -> Array:
    """The autocorrelations of fractional noise, and their derivatives by d. The variance is profiled out."""
    lags, out = np.arange(1.0, nlags + 1), np.zeros((2, nlags + 1))
    # Taking d out as a factor keeps the derivative finite at d = 0.
    above, below = lags - 1 + d, lags - d
    above[0] = 1.0
    rest = np.cumprod(above / below)
    out[0, 0], out[0, 1:], out[1, 1:] = 1.0, d * rest, rest * (1 + d * (np.cumsum(1 / above + 1 / below) - 1))
    return out
