"""A periodogram whose ordinates may be averaged over bins."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices
from .periodogram import periodogram

_MOST_KEPT = 8_192


class Band(NamedTuple):
    """Periodogram ordinates; each stands for `counts` Fourier frequencies."""

    freq: Array
    ordinates: Array
    counts: Array

    @classmethod
    def of(cls, y: Array, m: int | None = None) -> "Band":
        freq, ordinates = periodogram(y, m)
        return cls(freq, ordinates, np.ones(len(freq)))

    def lowest(self, m: int | None) -> "Band":
        """The first `m` ordinates, or all."""
        return self if m is None else Band(*(part[:m] for part in self))

    def coarsened(self, n_bins: int) -> "Band":
        """Averages over about `n_bins` bins, which narrow toward frequency zero where spectra are steep."""
        m = len(self.freq)
        if m <= n_bins:
            return self
        starts = _bin_starts(m, n_bins)
        counts = np.add.reduceat(self.counts, starts)
        freq, ordinates = (np.add.reduceat(values * self.counts, starts) / counts for values in self[:2])
        return Band(freq, ordinates, counts)


def waves(freq: Array, order: int) -> tuple[Array, Array, Array]:
    """``-log |1 - exp(i w)|^2``, and the cosines and sines of 1 to `order` times w. Not to be changed."""
    # All series of one length have the same frequencies.
    return (_kept_waves if len(freq) * max(order, 1) <= _MOST_KEPT else _waves)(freq.tobytes(), order)


def _waves(packed: bytes, order: int) -> tuple[Array, Array, Array]:
    freq = np.frombuffer(packed)
    angles = np.arange(1, order + 1)[:, None] * freq
    return -np.log(4 * np.sin(freq / 2) ** 2), np.cos(angles), np.sin(angles)


_kept_waves = lru_cache(maxsize=64)(_waves)


@lru_cache(maxsize=16)
def _bin_starts(m: int, n_bins: int) -> Indices:
    """A third of the bins grow geometrically over the lowest eighth of the frequencies."""
    low = np.geomspace(1, m / 8, n_bins // 3, endpoint=False)
    return np.unique(np.concatenate([low, np.linspace(m / 8, m, 2 * n_bins // 3)]).astype(np.intp)) - 1
