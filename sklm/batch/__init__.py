"""Many fits in one call, through joblib: many series, or many simulated replications."""

from ._dask import dask_backend
from ._many import ManyForecasts, forecast_many
from ._monte_carlo import monte_carlo

__all__ = ["ManyForecasts", "dask_backend", "forecast_many", "monte_carlo"]
