"""Each lattice's price with one level of the contract at every height, and what that shows."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from components.inputs.scenario import Scenario
from components.numerals import size
from components.results.causes import has_kink, is_rounding, level_names, moved, strike_matters
from pricing import PricingError, quote, work_limit
from pricing.explain import Array

HEIGHTS = 41  # at which a smooth line is priced
POINT_WORK = 4e6  # for one price; three lines of them fit in a request
FAR = 3  # standard deviations; a barrier beyond that hardly moves the price
SMOOTH = 1 / 4  # of the tree's largest jump: a line that never breaks stride by more than this glides


@dataclass(frozen=True)
class Curve:
    field: str
    prices: dict[str, "pd.Series[float]"]  # by method, indexed by the level; a method with no price is left out
    layers: Array  # the tree's, among those levels
    mesh_steps: list[int]


def chosen_level(scenario: Scenario, wanted: str) -> str | None:
    """The level asked for if the contract has it; else the nearest barrier, or the strike if that is far."""
    option, market = scenario.option, scenario.market
    fields = list(level_names(option))
    if not fields or not option.maturity:
        return None
    if wanted in fields:
        return wanted
    distances = {field: abs(math.log(getattr(option, field) / market.spot)) for field in fields}
    distances["strike"] = FAR * market.vol * math.sqrt(option.maturity) if strike_matters(option) else math.inf
    return min(fields, key=distances.__getitem__)


def level_curve(scenario: Scenario, field: str, n: int, window: tuple[float, float]) -> Curve | None:
    """Over the part of `window` in which the level leaves the contract valid and its barrier untouched."""
    option, (low, high) = scenario.option, window
    spot = None if option.monitoring else scenario.market.spot
    if field == "lower":
        high = min(high, (1 - 1e-12) * min(spot or math.inf, option.upper or math.inf))
    elif field == "upper":
        low = max(low, (1 + 1e-12) * max(spot or 0, option.lower or 0))
    with suppress(PricingError):  # the window may reach past the limits of a level
        if low < high:
            curve = _curve(moved(scenario, field, math.sqrt(low * high)), field, n, low, high)
            return curve if curve.prices.keys() - {"exact"} else None
    return None


@lru_cache(maxsize=16)  # while the level is dragged, nothing here changes
def _curve(scenario: Scenario, field: str, n: int, low: float, high: float) -> Curve:
    spacing = scenario.market.vol * math.sqrt(scenario.option.maturity / n)
    layers = scenario.market.spot * np.exp(spacing * np.arange(-n, n + 1))
    layers, heights = layers[(low < layers) & (layers < high)], np.geomspace(low, high, HEIGHTS)
    if has_kink(scenario.option, field):
        tree = _priced(scenario, field, "crr", n, _with_midpoints(np.r_[low, layers, high]))[0]
    else:  # one price serves from each layer to the next
        starts, ends = np.r_[low, layers], np.r_[layers, high]
        inset = 1e-4 * (ends - starts)
        treads = _priced(scenario, field, "crr", n, (starts + ends) / 2)[0]
        tree = pd.Series(treads.to_numpy().repeat(2), np.c_[starts + inset, ends - inset].ravel())
    mesh, steps = _priced(scenario, field, "bil", n, heights)
    prices = {"crr": tree, "bil": mesh, "exact": _priced(scenario, field, "exact", n, heights)[0]}
    return Curve(field, {method: line for method, line in prices.items() if line.count() > 1}, layers, steps)


def _with_midpoints(levels: Array) -> Array:
    return np.sort(np.r_[levels, (levels[1:] + levels[:-1]) / 2])


def _priced(scenario: Scenario, field: str, method: str, n: int, levels: Array) -> tuple["pd.Series[float]", list[int]]:
    """NaN where the method refuses; and the steps taken."""
    prices, steps = np.full(levels.shape, np.nan), []
    for index, level in enumerate(levels.tolist()):
        with suppress(PricingError), work_limit(POINT_WORK):
            found = quote(moved(scenario, field, level).option, scenario.market, method, n, scenario.probability)
            prices[index] = found.price
            steps += [found.steps] if found.steps else []
    return pd.Series(prices, levels), steps


def curve_summary(scenario: Scenario, curve: Curve) -> str:
    name, tree = level_names(scenario.option)[curve.field], curve.prices.get("crr")
    if all(is_rounding(scenario, line.max() - line.min()) for line in curve.prices.values()):
        return f"Over the heights shown, the {name} makes no difference to the price."
    if tree is None:
        return ""
    jump = 0.0
    if is_rounding(scenario, tree.max() - tree.min()):
        told = "stays the same"
    elif has_kink(scenario.option, curve.field):
        levels, prices = tree.dropna().index.to_numpy(), tree.dropna().to_numpy()
        chord = np.interp(levels, levels[[0, -1]], prices[[0, -1]])
        told = "has no jumps" if is_rounding(scenario, prices - chord) else "has kinks but no jumps"
    else:
        jump = float(tree.diff().abs().max())
        told = f"sticks, then jumps by up to {size(jump)}"
    return f"As the {name} moves, CRR's price {told}{_of_the_mesh(scenario, curve, jump)}."


def _of_the_mesh(scenario: Scenario, curve: Curve, jump: float) -> str:
    mesh, exact = curve.prices.get("bil"), curve.prices.get("exact")
    if mesh is None or not curve.mesh_steps:
        return "; Adjusted BIL's is out of the page's reach" * (mesh is None)
    least, most = min(curve.mesh_steps), max(curve.mesh_steps)
    about = "" if scenario.option.monitoring else "about "  # a quote counts as the paper does, at most one step over
    steps = f"{about}{f'{least:,} to ' * (least < most)}{most:,} steps"
    # Where there is a formula, the bends that it shares are the contract's own.
    miss = None if exact is None else mesh - exact
    stumble = (mesh.diff() if miss is None else miss).diff().abs().max()
    glides = stumble < SMOOTH * jump and not is_rounding(scenario, mesh.max() - mesh.min())
    if miss is None or miss.count() < mesh.count():
        return f"; Adjusted BIL {'glides, in' if glides else 'takes'} {steps}"
    worst = miss.abs().max()
    near = "at Black-Scholes" if is_rounding(scenario, worst) else f"within {size(worst)} of Black-Scholes"
    return f"; Adjusted BIL, in {steps}, {'glides' if glides else 'is'} {near}"
