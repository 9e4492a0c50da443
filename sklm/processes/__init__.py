"""Stationary Gaussian processes: immutable values with exact likelihoods, forecasts and samples."""

from ._arfima import ARFIMA

__all__ = ["ARFIMA"]
