"""The periodogram on which Whittle's likelihood comes nearest to the exact one.

Fourier's transform joins the two ends of a series, which in a persistent one makes a jump. The cosine
transform mirrors them, and differencing a series turns that into the sine transform.
"""

import math

import numpy as np
from scipy import fft

from ..._model import Sample
from ..._numerics.spectra.band import Band
from ..._typing import Array

# Autocorrelations at lag 1: above the first a series is persistent, and below the second overdifferenced.
_PERSISTENT, _OVERDIFFERENCED = 0.3, -0.2


def screening_band(sample: Sample, q: int, with_mean: bool) -> tuple[Band, bool]:
    """And whether its first ordinate stands for the sample mean, which `with_mean` asks for."""
    # Two MA roots can pair with AR roots at any frequency, where mirroring gains nothing.
    if q < 2:
        errors, n = sample.residuals / (sample.spread or 1.0), len(sample.residuals)
        correlation = errors[1:] @ errors[:-1] / n
        if correlation < _OVERDIFFERENCED and sample.differences.n_plain:
            return _halves(np.arange(1, n + 1) * (math.pi / (n + 1)), fft.dst(errors, 1, norm="ortho")), False
        if correlation >= _PERSISTENT:
            freq, first = np.arange(n) * (math.pi / n), int(not with_mean)
            freq[0] = math.e / n  # as in `Sample.band_with_mean`
            return _halves(freq[first:], fft.dct(errors, norm="ortho")[first:]), with_mean
    return sample.band_with_mean if with_mean else sample.band, with_mean


def _halves(freq: Array, terms: Array) -> Band:
    """A real term holds half of what an ordinate of Fourier's does."""
    return Band(freq, terms**2 / (2 * math.pi), np.full(len(freq), 0.5))
