"""The one door for user input: validation, time indexes, and where rows lie in time."""

from .placement import Placement
from .table import Table, read_series, read_table
from .timeline import Timeline

__all__ = ["Placement", "Table", "Timeline", "read_series", "read_table"]
