"""Weigh the estimates and tests of a series, and say in words what they point to."""

from typing import NamedTuple

from ._tests import TestResult

LEVEL = 0.05
_BREAK_LEVEL = 0.01
_ONE_SIDED = 1.645  # standard errors, at 5%
# Level shifts give at least the first d on a narrow band, and less than the second on a wide one.
_SHIFTED_D, _WANDERING_D = 0.15, 0.75
_LO_MEDIAN = 1.22  # of Lo's statistic under short memory; long memory raises it
_LINE = "A line alone can do that. To read what it leaves, pass X=np.arange(len(y))[:, None]."


class Evidence(NamedTuple):
    model: str  # the best by BIC, with its `d` and `stderr`
    d: float
    stderr: float
    has_line: bool  # in the mean of that model
    exact: float  # d by exact local Whittle
    exact_stderr: float
    narrow: float  # d by local Whittle on a narrow band, and on a wide one
    wide: float
    gph: TestResult
    lo: TestResult
    qu: TestResult
    adf: TestResult


def read(found: Evidence) -> tuple[str, str]:
    """The reading and its reason."""
    if (
        found.qu.pvalue < _BREAK_LEVEL
        and max(found.wide, _SHIFTED_D) < found.narrow
        and found.wide < _WANDERING_D
    ):
        return "probably breaks", (
            f"Qu's test rejects true memory (p = {found.qu.pvalue:.2g}), and d falls from {found.narrow:.2f} "
            f"to {found.wide:.2f} as the band widens. Level shifts or a trend do that; so can strong noise."
        )
    model, local = (
        f"The best model by BIC is {found.model}" + " around a line" * found.has_line,
        f"exact local Whittle puts d at {found.exact:.2f}",
    )
    low, high, margin = found.d - found.stderr, found.d + found.stderr, _ONE_SIDED * found.exact_stderr
    if low > 0.5 and found.exact + margin < 0.5:
        reading = "long" if found.exact > margin else "short"
        return reading, f"The evidence conflicts. {model}, but {local}. A cycle or a season can do that."
    if low > 0.5 or (high > 0.5 and found.exact - margin > 0.5):
        return "non-stationary", f"{model}, and {local}."
    may_wander = found.adf.pvalue > LEVEL and not found.has_line and found.exact - margin > 0.5
    if may_wander and found.exact - margin > 1:
        return "non-stationary", (
            f"{model}, but the ADF test does not reject a unit root, and {local}. AR terms can stand in for "
            "whole differences."
        )
    if found.d > 2 * found.stderr:
        return "long", f"{model}, with d significantly above 0."
    reason = f"{model}: no significant persistence is left beyond its AR and MA terms."
    gph, lo = found.gph, found.lo
    if max(gph.pvalue, lo.pvalue) < LEVEL and gph.statistic > 0 and lo.statistic > _LO_MEDIAN:
        rival = "a random walk" if may_wander else "long memory"
        cause = _LINE if found.has_line else f"This series cannot tell strong short memory from {rival}."
        return "inconclusive", (
            f"{reason} Yet the tests of GPH (p = {gph.pvalue:.2g}) and Lo (p = {lo.pvalue:.2g}) both reject "
            f"short memory, and {local}. {cause}"
        )
    if found.exact > 2 * margin:
        cause = _LINE if found.has_line else "Strong short memory or a season can do that."
        reason += f" The evidence conflicts: {local}. {cause}"
    return "short", reason
