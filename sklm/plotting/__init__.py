"""Plots in the style of scikit-learn's Display classes. They need matplotlib: the extra ``plot``.

A ``from_*`` class method computes and draws. The display keeps the numbers, `ax_` and `figure_`, and its
`plot` method draws them again, on any axes.
"""

from ._differencing import DifferencingDisplay
from ._fit import AutocorrelationDisplay, ResidualDisplay
from ._forecast import ForecastDisplay
from ._memory import BandwidthDisplay, ScalingDisplay

__all__ = [
    "AutocorrelationDisplay",
    "BandwidthDisplay",
    "DifferencingDisplay",
    "ForecastDisplay",
    "ResidualDisplay",
    "ScalingDisplay",
]
