"""The warning that sklm issues."""

import sys
import warnings

__all__ = ["EstimationWarning"]


class EstimationWarning(UserWarning):
    """An estimate was returned but is doubtful: on a bound, not converged, or out of a method's range."""


def _warn(message: str) -> None:
    """Issue an `EstimationWarning` that points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "sklm":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EstimationWarning, stacklevel=level)
