"""Confidence intervals for a model's parameters, and the optima of its likelihood."""

import math
import re
from typing import cast

import pandas as pd
from scipy.special import logit

from .._estimation.profile import MemoryProfile, Mode, profile_interval
from .._model import Model
from .._numerics.constants import TINY

_POSITIVE = re.compile(r"sigma2?|noise_variance|lambda\d+")


def _is_positive(model: Model, name: str) -> bool:
    """Whether the parameter is a variance, a scale or a rate of the process."""
    return (name == "sigma2" or name in model.params) and _POSITIVE.fullmatch(name) is not None


def modes_of(model: Model) -> list[Mode] | None:
    """None unless the model's search has a method ``modes(sample)``."""
    if (find := getattr(model.search, "modes", None)) is None:
        return None
    cache = cast(dict[str, object], model.cache)
    if "modes" not in cache:
        cache["modes"] = find(model.sample)
    return cast(list[Mode], cache["modes"])


def confidence_limits(model: Model, estimates: pd.Series, errors: pd.Series, score: float) -> pd.DataFrame:
    """Normal limits at `score` standard errors, except for d and for positive parameters."""
    limits = pd.DataFrame({"lower": estimates - score * errors, "upper": estimates + score * errors})
    for name, estimate in estimates.items():
        if _is_positive(model, str(name)):
            limits.loc[name] = _positive_limits(float(estimate), float(score * errors[name]))
    if (found := _memory_limits(model, score)) is not None:
        limits.loc["d"] = found
    return limits


def _positive_limits(estimate: float, half_width: float) -> tuple[float, float]:
    """Normal for the logarithm, but no higher than in proportion once the estimate cannot be told from 0."""
    ratio = half_width / max(estimate, TINY)
    upper = estimate * math.exp(ratio) if ratio < 1 else estimate + (math.e - 1) * half_width
    return estimate * math.exp(-ratio), upper


def _memory_limits(model: Model, score: float) -> tuple[float, float] | None:
    keys = [f"{side} limit of d at {score!r}" for side in ("lower", "upper")]
    if keys[0] not in model.cache:
        if (profile := _memory_profile(model)) is None:
            return None
        modes = [(mode.params["d"], mode.gap) for mode in modes_of(model) or []] or [(model.params["d"], 0.0)]
        lower, upper = profile_interval(profile[0], modes, model.standard_errors["d"], profile[1], score)
        model.cache.update(zip(keys, (lower, max(upper, _limit_past_a_half(model, score))), strict=True))
    return model.cache[keys[0]], model.cache[keys[1]]


def _limit_past_a_half(model: Model, score: float) -> float:
    """The profile goes on in the fit with one more difference, unless the data reject that at this level."""
    if model.second_choice is None:
        return -math.inf
    other, share = model.second_choice
    if (trail := -float(logit(share))) >= score**2 / 2 or (profile := _memory_profile(other)) is None:
        return -math.inf
    (gap_at, (_, highest)), d = profile, other.params["d"]
    error = model.standard_errors["d"]
    return profile_interval(lambda held: gap_at(held) + trail, [(d, trail)], error, (d, highest), score)[1]


def _memory_profile(model: Model) -> MemoryProfile | None:
    """None unless d was free and the model's search has a method ``memory_profile(sample)``."""
    find = getattr(model.search, "memory_profile", None)
    return (
        None if find is None or "d" not in model.params or model.sample.is_explained else find(model.sample)
    )
