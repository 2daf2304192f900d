"""Which levels make CRR's error jump or bend as n grows, measured by moving each across its nearest nodes."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pricing import Option
from pricing.explain import decided_value, is_american_digital, payout_scale, simplest

from ..inputs.scenario import Scenario
from . import compute

VISIBLE = 1 / 20  # of the largest error: a few pixels of the chart


@dataclass(frozen=True)
class Cause:
    """A level whose place among the nodes shows in the error."""

    field: str
    jumps: bool  # or else it gives kinks
    crossed: bool  # by a node, at some n on show


def level_names(option: Option) -> dict[str, str]:
    """What to call each level that the contract has, by field. Barriers come first."""
    both = bool(option.lower and option.upper)
    names = {"lower": "lower " * both + "barrier", "upper": "upper " * both + "barrier", "strike": "strike"}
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


def causes(scenario: Scenario, error: "pd.Series[float]") -> list[Cause]:
    """For barriers that are always watched. `error` is indexed by n."""
    option = simplest(scenario.option, scenario.market)
    scenario, n = replace(scenario, option=option), error.index.to_numpy()
    least = VISIBLE * float(error.abs().max())
    found = []
    for field in level_names(option):
        if field != "strike" or strike_matters(option):
            crossings = _crossings(scenario, field, n)
            tried = crossings or n.tolist()
            if any(_tooth(scenario, field, at, bool(crossings)) > least for at in (min(tried), max(tried))):
                found.append(Cause(field, not has_kink(option, field), bool(crossings)))
    return found


def _stride(option: Option, field: str) -> int:
    """Layers between the nodes that a level acts on: a strike meets the terminal nodes, on every other layer."""
    return 2 if field == "strike" and not is_american_digital(option) else 1


def _tooth(scenario: Scenario, field: str, n: int, crossed: bool) -> float:
    """How far the price moves when one node passes the level; for a kink, the height of the arch between two."""
    option, level = scenario.option, getattr(scenario.option, field)
    ratio = math.exp(min(_stride(option, field) * scenario.market.vol * math.sqrt(option.maturity / n), 1))

    def price(at: float) -> float:
        return compute.quote_at(moved(scenario, field, at), "crr", n).price

    if has_kink(option, field):
        chord = (ratio * price(level / ratio) + price(level * ratio)) / (1 + ratio)
        return abs(chord - price(level)) / 4
    if field == "strike":
        return abs(price(level * ratio) - price(level / ratio)) / 2
    # A layer that has just crossed was knocking before, as it would with the barrier one layer nearer the spot.
    return abs(price(level / ratio if (field == "upper") == crossed else level * ratio) - price(level))


def _crossings(scenario: Scenario, field: str, n: np.ndarray) -> list[int]:
    """The n at which a node has just passed the level."""
    option, market = scenario.option, scenario.market
    stride, found = _stride(option, field), []
    for odd in range(stride):  # odd and even n end on different layers, so each is compared with its own kind
        kind = n[n % stride == odd]
        layers = math.log(getattr(option, field) / market.spot) / market.vol * np.sqrt(kind / option.maturity)
        found += kind[1:][np.diff(np.floor((layers + odd) / stride)) != 0].tolist()
    return found


def is_rounding(scenario: Scenario, amounts: ArrayLike) -> bool:
    return bool(np.all(np.abs(amounts) <= compute.ROUNDING * payout_scale(scenario.option, scenario.market)))


def explanation(scenario: Scenario, error: "pd.Series[float]") -> str:
    """What shapes this error, in a sentence or two."""
    option = simplest(scenario.option, scenario.market)
    if decided_value(option, scenario.market.spot) is not None:
        return "The contract is already decided, so the tree has no error."
    if is_rounding(scenario, error):
        return "The tree has no error at these n, beyond rounding."
    if not level_names(option):
        return "There is no strike or barrier for a node to cross."
    if option.monitoring:
        dates = "each date to a step and " * (option.monitoring > 1)
        return f"The tree moves {dates}each level to its nodes, so the contract that it prices changes with n."
    found = causes(scenario, error)
    return _told(option, scenario.market.spot, found) or "No level's place among the nodes shows in the error."


def _told(option: Option, spot: float, found: list[Cause]) -> str:
    names, sentences = level_names(option), []

    def crossing(causes: list[Cause], article: str = "a", joint: str = "or") -> str:
        by_stride: dict[int, list[str]] = {}
        for cause in causes:
            by_stride.setdefault(_stride(option, cause.field), []).append(f"the {names[cause.field]}")
        return f", {joint} ".join(
            f"{article} {'terminal node' if stride == 2 else 'layer of nodes'} crosses {' or '.join(levels)}"
            for stride, levels in by_stride.items()
        )

    if jumps := [cause for cause in found if cause.crossed and cause.jumps]:
        sentences.append(f"The error jumps when {crossing(jumps)}.")
    if kinks := [cause for cause in found if cause.crossed and not cause.jumps]:
        sentences.append(f"{'It' if jumps else 'The error'} has a kink, and no jump, where {crossing(kinks)}.")
    still = [cause for cause in found if not cause.crossed]
    if still and still[-1].field == "strike" and option.strike == spot:
        still.pop()
        sentences.append(
            "The strike is on a layer at every n."
            if is_american_digital(option)
            else "The strike is on a terminal node at even n and midway at odd n, so its share of the error alternates."
        )
    if still:
        sentences.append(f"At these n {crossing(still, 'no', 'and')}, but the gap to the nearest is part of the error.")
    return " ".join(sentences)
