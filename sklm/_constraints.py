"""Declared constraints on parameters, and the one error that reports a breach."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

# The built-in types come first because a test against an abstract class is slow.
_WHOLE, _REAL = (int, numbers.Integral), (float, numbers.Real)


@dataclass(frozen=True)
class Constraint:
    """A test of a value and its description. Combine alternatives with ``|``."""

    accepts: Callable[[Any], bool]
    description: str

    def __or__(self, other: "Constraint") -> "Constraint":
        return Constraint(
            lambda value: self.accepts(value) or other.accepts(value),
            f"{self.description} or {other.description}",
        )

    def check(self, name: str, value: Any) -> None:
        if not self.accepts(value):
            raise ValueError(f"{name} must be {self.description}; got {value!r}.")


def integer(low: int, high: int | None = None) -> Constraint:
    """Whole numbers from `low` to `high`, both included."""

    def accepts(value: Any) -> bool:
        is_whole = isinstance(value, _WHOLE) and not isinstance(value, bool)
        return is_whole and value >= low and (high is None or value <= high)

    span = f"of at least {low}" if high is None else f"from {low} to the limit of {high:,}"
    return Constraint(accepts, f"an integer {span}")


def real(low: float = -math.inf, high: float = math.inf, ends: str = "()") -> Constraint:
    """Finite numbers in an interval; `ends` holds its two brackets."""

    def accepts(value: Any) -> bool:
        if not isinstance(value, _REAL) or isinstance(value, bool):
            return False
        number = float(value)
        return (
            low < number < high or (ends[0] == "[" and number == low) or (ends[1] == "]" and number == high)
        )

    if math.isinf(low) and math.isinf(high):
        return Constraint(accepts, "a finite number")
    return Constraint(accepts, f"a number in {ends[0]}{low:g}, {high:g}{ends[1]}")


def one_of(*options: str | None) -> Constraint:
    return Constraint(
        lambda value: (value is None or isinstance(value, str)) and value in options,
        repr(options[0]) if len(options) == 1 else "one of " + ", ".join(map(repr, options)),
    )


def sequence_of(item: Constraint) -> Constraint:
    def accepts(value: Any) -> bool:
        is_sequence = isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1
        return is_sequence and all(map(item.accepts, value))

    return Constraint(accepts, f"a sequence with each entry {item.description}")


NONE = one_of(None)
BOOLEAN = Constraint(lambda value: isinstance(value, bool | np.bool_), "True or False")
POSITIVE = real(0)
PROBABILITY = real(0, 1)


def check_parameters(owner: object, constraints: Mapping[str, Constraint]) -> None:
    """Check each named attribute of `owner` against its constraint."""
    for name, constraint in constraints.items():
        if not constraint.accepts(value := getattr(owner, name)):
            constraint.check(f"The {name!r} parameter of {type(owner).__name__}", value)
