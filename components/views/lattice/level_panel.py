"""The third panel: the contract's price against one of its levels, on its side, to share the lattices' price axis."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from components.charts.base import NO_HOVER, Range, Spec, axis, dots, line, span
from components.charts.convergence import NAMES
from components.inputs.scenario import Scenario
from components.results.compute import Kind, quote_at
from components.results.levels import level_names, strike_matters
from components.theme import Theme
from pricing import PricingError
from pricing.explain import LevelSweep, sweep_level

FAR = 3  # standard deviations; a barrier beyond that hardly moves the price
NARROWEST = 0.005  # of the price: a shorter axis would need longer ticks than fit
SMALL_PRICE = 1e-3  # its ticks are so long that the last could run into the key

_sweep_level = lru_cache(maxsize=16)(sweep_level)


def price_at(scenario: Scenario, method: Kind, n: int) -> float:
    """One lattice's price, or NaN where the method refuses."""
    with suppress(PricingError):
        return quote_at(scenario, method, n).price
    return math.nan


def chosen_level(scenario: Scenario, wanted: str) -> str | None:
    """The level asked for if the contract has it; otherwise the nearest barrier, or the strike if that is far."""
    option, market = scenario.option, scenario.market
    fields = list(level_names(option))
    if not fields or not option.maturity:
        return None
    if wanted in fields:
        return wanted
    distances = {field: abs(math.log(getattr(option, field) / market.spot)) for field in fields}
    distances["strike"] = FAR * market.vol * math.sqrt(option.maturity) if strike_matters(option) else math.inf
    return min(fields, key=distances.__getitem__)


def level_curve(scenario: Scenario, field: str, n: int, window: Range) -> LevelSweep | None:
    """The prices over the part of `window` in which the level leaves the contract valid and its barrier untouched."""
    option, (low, high) = scenario.option, window
    spot = None if option.monitoring else scenario.market.spot
    if field == "lower":
        high = min(high, (1 - 1e-12) * min(spot or math.inf, option.upper or math.inf))
    elif field == "upper":
        low = max(low, (1 + 1e-12) * max(spot or 0, option.lower or 0))
    if low >= high:
        return None
    centred: dict[str, Any] = {field: math.sqrt(low * high)}  # so that every frame of a drag finds the same cache key
    with suppress(PricingError):  # the window may reach past the limits of a level
        curve = _sweep_level(replace(option, **centred), scenario.market, field, low, high, n, scenario.probability)
        if curve.prices.keys() & NAMES.keys():
            return curve
    return None


def level_panel(theme: Theme, scenario: Scenario, curve: LevelSweep, n: int) -> tuple[list[Spec], Spec]:
    """The panel's traces and its horizontal axis."""
    here, name = getattr(scenario.option, curve.field), level_names(scenario.option)[curve.field]
    hover = f"%{{fullData.name}}<br>{name} %{{y:.6~g}}<br>price %{{x:.6~g}}<extra></extra>"
    styles = {
        "bil": (NAMES["bil"], theme.line("bil")),
        "exact": ("Black-Scholes", theme.line("ink")),
        "crr": (NAMES["crr"], theme.line("crr", width=1.8)),
    }
    traces = [
        line(theme, label, "ink", prices, prices.index, line=style, hovertemplate=hover)
        for method, (label, style) in styles.items()
        if (prices := curve.prices.get(method)) is not None
    ]
    for method, label in NAMES.items():
        diameter, price = 12 if method == "crr" else 8, price_at(scenario, method, n)
        traces.append(dots(theme, f"{label} now", method, [price], [here], diameter, hovertemplate=hover))
    low, high = span(*(trace["x"] for trace in traces))
    low, high = min(low, high - NARROWEST * abs(high)), max(high, low + NARROWEST * abs(low))
    x, y = np.tile([low, high, np.nan], curve.layers.size), curve.layers.repeat(3)
    layers = line(theme, "Tree's layers", "faint", x, y, line=theme.line("faint", width=0.6), **NO_HOVER)
    x_axis = axis(theme, "Option price", range=[low, high], nticks=3 if theme.narrow else 4, tickangle=0)
    if high < SMALL_PRICE:
        x_axis["ticklabeloverflow"] = "hide past domain"
    return [layers, *traces], x_axis
