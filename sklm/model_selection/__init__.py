"""Scorers and forecasts that look through pipelines and searches."""

from ._chain import forecast
from ._scorers import criterion_scorer, forecast_scorer

__all__ = ["criterion_scorer", "forecast", "forecast_scorer"]
