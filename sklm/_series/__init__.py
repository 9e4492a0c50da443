"""The one door for user input: validation, time indexes, and where rows lie in time."""

from .table import Table, read_series, read_table
from .timeline import Placement, Timeline

__all__ = ["Placement", "Table", "Timeline", "read_series", "read_table"]
