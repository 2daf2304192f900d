"""A contract's strike and barriers: what to call them, and whether their place among the nodes can matter."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pricing import Option
from pricing.explain import payout_scale

from ..inputs.scenario import Scenario
from . import compute


def level_names(option: Option) -> dict[str, str]:
    """What to call each level that the contract has, by field. Barriers come first."""
    names = {"lower": "barrier", "upper": "barrier", "strike": "strike"}
    if option.lower and option.upper:
        names |= {"lower": "lower barrier", "upper": "upper barrier"}
    return {field: name for field, name in names.items() if getattr(option, field)}


def moved(scenario: Scenario, field: str, level: float) -> Scenario:
    change: dict[str, Any] = {field: level}
    return replace(scenario, option=replace(scenario.option, **change))


def has_kink(option: Option, field: str) -> bool:
    """A vanilla's payoff is continuous at its strike. At every other level a node changes sides all at once."""
    return field == "strike" and option.payoff == "vanilla"


def strike_matters(option: Option) -> bool:
    """A knock-out never sees a strike beyond its barrier, unless it can be exercised there between two dates."""
    inside = (option.lower or 0) < (option.strike or 0) < (option.upper or math.inf)
    between_dates = bool(option.monitoring) and option.exercise == "american"
    return option.strike is not None and (inside or option.knock == "in" or between_dates)


def is_rounding(scenario: Scenario, amounts: ArrayLike) -> bool:
    return bool(np.all(np.abs(amounts) <= compute.ROUNDING * payout_scale(scenario.option, scenario.market)))
