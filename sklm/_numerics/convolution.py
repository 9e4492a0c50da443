"""Convolution that keeps the first n values, by the quickest method for the filter's length."""

import numpy as np
from scipy import fft

from .._typing import Array

_LONGEST_DIRECT = 96
_CELLS_PER_BATCH = 1 << 18


def convolve(x: Array, weights: Array) -> Array:
    """Return ``out[t] = sum_k weights[k] x[t-k]`` along the last axis, with zeros before the start.

    Rounding errors scale with the largest value anywhere in a series; see `causal.causally`.
    """
    n = x.shape[-1]
    weights = weights[:n]
    series = x.reshape(-1, n)
    if len(weights) <= _LONGEST_DIRECT:
        out = _convolve_directly(series, weights)
    else:
        out = _convolve_by_fft(series, weights)
    return out.reshape(x.shape)


def _convolve_directly(series: Array, weights: Array) -> Array:
    out = np.empty(series.shape)
    for source, target in zip(series, out, strict=True):
        target[:] = np.convolve(source, weights)[: len(target)]
    return out


def _convolve_by_fft(series: Array, weights: Array) -> Array:
    """Overlap-add in blocks a few times the filter's length, which stay in cache."""
    n, tail = series.shape[1], len(weights) - 1
    size = fft.next_fast_len(n + tail if n < 16 * tail else 8 * tail, real=True)
    block = size - tail
    response = fft.rfft(weights, size)
    n_blocks = -(-n // block)
    out = np.empty(series.shape)
    batch = max(1, _CELLS_PER_BATCH // (size * n_blocks))
    for first in range(0, len(series), batch):
        part = series[first : first + batch]
        padded = np.zeros((len(part), n_blocks, size))
        whole = (n_blocks - 1) * block
        padded[:, :-1, :block] = part[:, :whole].reshape(len(part), n_blocks - 1, block)
        padded[:, -1, : n - whole] = part[:, whole:]
        spectrum = fft.rfft(padded)
        spectrum *= response
        pieces = fft.irfft(spectrum, size, overwrite_x=True)
        if n_blocks > 1:
            pieces[:, 1:, :tail] += pieces[:, :-1, block:]
        out[first : first + batch] = pieces[:, :, :block].reshape(len(part), -1)[:, :n]
    return out
