"""Tests of memory and of unit roots, periodograms, and one report of them all."""

from ._periodograms import Periodogram, periodogram
from ._report import MemoryReport, memory_report
from ._tests import TestResult, gph_test, qu_test, rescaled_range_test, unit_root_test

__all__ = [
    "MemoryReport",
    "Periodogram",
    "TestResult",
    "gph_test",
    "memory_report",
    "periodogram",
    "qu_test",
    "rescaled_range_test",
    "unit_root_test",
]
