"""The mean of a series: a list of terms, each some rows of a design, followed by the regressors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._numerics.small import constant_row
from .._storage import stored
from .._typing import Array, Indices


class Term(Protocol):
    @property
    def names(self) -> list[str]:
        """One for each row."""

    def rows(self, times: Indices) -> Array:
        """The design at these steps, counted from the first observation."""


@stored
@dataclass(frozen=True)
class Constant:
    names = ["intercept"]

    def rows(self, times: Indices) -> Array:
        return constant_row(1.0, len(times))


@stored
@dataclass(frozen=True)
class Line:
    names = ["trend"]

    def rows(self, times: Indices) -> Array:
        return times[None].astype(np.float64)


@stored
@dataclass(frozen=True)
class Harmonics:
    """Cosines and sines that go through 1 to `count` cycles in `period` steps."""

    period: float
    count: int
    omitted: tuple[int, ...] = ()  # those that a shorter period has already
    suffix: str = ""  # tells the names of several periods apart
    clock: Callable[[Indices], Array] | None = None  # turns steps into those that a local clock shows

    @property
    def names(self) -> list[str]:
        names = [f"{wave}{k}{self.suffix}" for k in self._cycles for wave in ("cos", "sin")]
        # At two steps a cycle the sine is zero throughout.
        return names[:-1] if self.period / 2 in self._cycles else names

    @property
    def _cycles(self) -> list[int]:
        return [k for k in range(1, self.count + 1) if k not in self.omitted]

    def rows(self, times: Indices) -> Array:
        steps = times if self.clock is None else self.clock(times)
        angles = 2 * np.pi * (np.array(self._cycles)[:, None] * steps % self.period) / self.period
        return np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, len(times))[: len(self.names)]


def harmonics_of(counts: Sequence[tuple[float, int]]) -> list[Harmonics]:
    """A term for each pair of a period and a count, shortest first, with no frequency twice."""
    terms: list[Harmonics] = []
    for period, count in sorted(counts):
        taken = [k / term.period for term in terms for k in range(1, term.count + 1)]
        omitted = [k for k in range(1, count + 1) if any(math.isclose(k / period, other) for other in taken)]
        if len(omitted) < count:
            suffix = f"_{period:g}" if len(counts) > 1 else ""
            terms.append(Harmonics(float(period), int(count), tuple(omitted), suffix))
    return terms


_TRENDS: dict[str, tuple[Term, ...]] = {"n": (), "c": (Constant(),), "ct": (Constant(), Line())}


@stored
@dataclass(frozen=True)
class Mean:
    terms: tuple[Term, ...] = (Constant(),)

    @classmethod
    def of(cls, trend: str, *seasons: Harmonics) -> "Mean":
        """`trend` is "n" for none, "c" for a constant, or "ct" for a constant and a line."""
        return cls((*_TRENDS[trend], *seasons))

    @property
    def names(self) -> list[str]:
        return [name for term in self.terms for name in term.names]

    @property
    def seasons(self) -> list[Harmonics]:
        return [term for term in self.terms if isinstance(term, Harmonics)]

    @property
    def has_constant(self) -> bool:
        """If so, it is the first term."""
        return Constant() in self.terms

    def design(self, times: Indices | None, regressors: Array) -> Array:
        """The rows of the terms, then the regressors. `times` None stands for consecutive steps from 0."""
        if self.terms == _TRENDS["c"] and not len(regressors):
            return constant_row(1.0, regressors.shape[1])
        steps = np.arange(regressors.shape[1]) if times is None else times
        return np.vstack([*(term.rows(steps) for term in self.terms), regressors])
