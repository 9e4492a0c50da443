"""The parameters of ARFIMA as a search sees them: d, then AR and MA partial autocorrelations.

Every point of the box is stationary and invertible.
"""

from dataclasses import dataclass

import numpy as np

from ..._numerics.filters.polynomials import (
    coefficients_and_jacobian,
    coefficients_from_partials,
    partials_jacobian,
)
from ..._numerics.spectra.band import waves
from ..._storage import stored
from ..._typing import Array
from ..whittle import Shape

LOWEST_D, HIGHEST_D = -0.99, 0.499999
# Nothing else keeps CSS out of the corners, where the covariance that predictions need is singular.
CSS_HIGHEST_D, CSS_HIGHEST_PARTIAL = 0.4999, 0.9999
# REML has no barrier at d = 1/2, so an estimate beyond this was still rising when it met the bound.
REML_EDGE = 0.499
_LEAST_GAIN = 1e-30  # keeps the spectrum finite where a root lies on the unit circle
_HIGHEST_PARTIAL = 0.999999


@stored
@dataclass(frozen=True)
class ARFIMASpace:
    p: int
    q: int
    fixed_d: float | None = None
    lowest_d: float = LOWEST_D

    @property
    def n_d(self) -> int:
        return int(self.fixed_d is None)

    @property
    def size(self) -> int:
        return self.n_d + self.p + self.q

    @property
    def names(self) -> list[str]:
        return ["d"] * self.n_d + [
            f"{side}{lag + 1}" for side, n in (("ar", self.p), ("ma", self.q)) for lag in range(n)
        ]

    def bounds(self, highest_d: float = HIGHEST_D, partial: float = _HIGHEST_PARTIAL) -> tuple[Array, Array]:
        high = np.array([highest_d] * self.n_d + [partial] * (self.p + self.q))
        low = -high
        low[: self.n_d] = self.lowest_d
        return low, high

    def unpack(self, x: Array) -> tuple[float, Array, Array]:
        """d and the AR and MA coefficients."""
        d, ar, ma = self.unpack_rows(x[None])
        return float(d[0, 0]), ar[0], ma[0]

    def unpack_rows(self, x: Array) -> tuple[Array, Array, Array]:
        """The same for several points, with d as a column."""
        ar, ma = self._partials(x)
        return self._memory(x), coefficients_from_partials(ar), -coefficients_from_partials(ma)

    def jacobian(self, x: Array) -> Array:
        """``out[i, j]`` is the derivative of named parameter j by coordinate i."""
        out, split = np.eye(self.size), self.n_d + self.p
        ar, ma = self._partials(x)
        out[self.n_d : split, self.n_d : split] = partials_jacobian(ar)
        out[split:, split:] = -partials_jacobian(ma)
        return out

    def shape(self, freq: Array, with_mean: bool = False) -> Shape:
        """2 pi times the spectral density at unit innovation variance.

        `with_mean` lets the first frequency stand for the sample mean, whose variance explodes at d = 1/2.
        """
        log_gain, cosines, sines = waves(freq, max(self.p, self.q))
        split = self.n_d + self.p
        sides = [side for side in ((self.n_d, split, -1), (split, self.size, 1)) if side[0] < side[1]]

        def evaluate(x: Array) -> tuple[Array, Array]:
            slopes, memory = np.empty((len(x), self.size, len(freq))), self._memory(x)
            slopes[:, : self.n_d] = log_gain
            spectrum = np.exp(memory * log_gain)
            for first, stop, power in sides:
                partials, order = x[:, first:stop], stop - first
                if order == 1:
                    # The most common order, in a third of the calls that the general case takes.
                    real = partials - cosines[0]
                    gain = real * real + sines[0] * sines[0]
                    np.divide(real * (2 * power), gain, out=slopes[:, first])
                else:
                    coefficients, jacobian = coefficients_and_jacobian(partials)
                    real, imaginary = coefficients @ cosines[:order] - 1, coefficients @ sines[:order]
                    gain = real * real + imaginary * imaginary + _LEAST_GAIN
                    factor = (2 * power) / gain
                    by_coefficient = (real * factor)[:, None] * cosines[:order]
                    by_coefficient += (imaginary * factor)[:, None] * sines[:order]
                    np.matmul(jacobian, by_coefficient, out=slopes[:, first:stop])
                spectrum = spectrum * gain if power > 0 else spectrum / gain
            if with_mean:
                room = 0.5 / (0.5 - memory)
                spectrum[:, :1] *= room
                slopes[:, : self.n_d, 0] += 2 * room
            return spectrum, slopes

        return evaluate

    def starts(self) -> Array:
        """Points from which the usual modes are reached.

        An AR root near 1 can stand in for memory, and nearly cancelling AR and MA roots make a narrow
        peak or dip at any frequency. Each gives a mode of its own. Each start below is d, then the AR and
        the MA partial autocorrelations.
        """
        points: list[tuple[float, list[float], list[float]]] = [(0.2, [], [])]
        if self.p:
            points += [(-0.3, [0.9], [])]
        if self.q:
            points += [(0.45, [], [0.6]), (-0.3, [], [-0.6])]
        if self.p and self.q:
            points += [(0.2, [root], [root - 0.05 * root]) for root in (-0.95, -0.6, 0.6, 0.9)]
            points += [(0.0, [0.98], [0.9]), (0.4, [0.85], [0.97])]
        if self.p > 1 and self.q:
            points += [(-0.3, [0.97, -0.3], [0.6]), (0.0, [0.5, 0.6], [-0.6]), (0.4, [0.8, -0.5], [0.8])]
        if self.p > 1 and self.q > 1:
            pairs = [[float(np.cos(angle)), -0.85] for angle in np.linspace(0.15, np.pi - 0.15, 12)]
            points += [(0.2, pair, pair) for pair in pairs]
        starts = np.zeros((len(points), self.size))
        for start, (d, ar, ma) in zip(starts, points, strict=True):
            start[: self.n_d] = d
            start[self.n_d :][: len(ar)] = ar
            start[self.n_d + self.p :][: len(ma)] = ma
        return starts

    def _memory(self, x: Array) -> Array:
        return x[:, :1] if self.fixed_d is None else np.full((len(x), 1), self.fixed_d)

    def _partials(self, x: Array) -> tuple[Array, Array]:
        return x[..., self.n_d : self.n_d + self.p], x[..., self.n_d + self.p :]


class OpenBox:
    """Unbounded coordinates, in which the likelihood's barriers at d = 1/2 and at unit roots are mild.

    An MA root meets no barrier, and the likelihood often peaks with one on the unit circle. `ma_room`
    widens the box by that much beyond the circle, so that a search gets there in a few steps.
    """

    def __init__(self, space: ARFIMASpace, ma_room: float = 0.0) -> None:
        self._centre = np.array([-0.25] * space.n_d + [0.0] * (space.p + space.q))
        self._radius = np.array([0.75] * space.n_d + [1.0] * space.p + [1.0 + ma_room] * space.q)

    def fold(self, z: Array) -> Array:
        return self._centre + self._radius * np.tanh(z)

    def unfold(self, x: Array) -> Array:
        return np.arctanh((x - self._centre) / self._radius)

    def slopes(self, z: Array) -> Array:
        return self._radius / np.cosh(z) ** 2
