"""Where the holder of an American contract exercises, read off the Adjusted BIL mesh."""

import math
from dataclasses import replace

import numpy as np

from pricing import Market, Option, lattice

from ..numerals import size
from ..scenario import Scenario
from ..theme import Theme
from .base import SILENT, Spec, axis, figure, level_lines, levels, line
from .labels import end_labels
from .profile import spot_window

STEPS = 250


def _held(scenario: Scenario) -> tuple[Option, Market]:
    """A live contract. For a knock-in, it is the plain option which that turns into."""
    option, market = scenario.option, scenario.market
    if option.knock == "in":
        return replace(option, lower=None, upper=None, monitoring=None, knock="out", rebate=0), market
    alive = min(max(market.spot, (option.lower or 0) * 1.000001), (option.upper or math.inf) / 1.000001)
    return option, replace(market, spot=alive)


def region_code(scenario: Scenario) -> str:
    option, market = _held(scenario)
    return f"""held = {option!r}, {market!r}
nodes = pricing.lattice(*held, "bil", {STEPS}, probability, {spot_window(scenario)}).nodes
print(nodes[nodes["state"] == "exercise"].groupby("time")["spot"].agg(["min", "max"]).to_string())"""


def region_chart(theme: Theme, scenario: Scenario) -> tuple[Spec, str]:
    """The chart and its summary."""
    option, market, (low, high) = scenario.option, scenario.market, spot_window(scenario)
    knock_in = option.knock == "in" and (option.lower or option.upper)
    mesh = lattice(*_held(scenario), "bil", STEPS, scenario.probability, (low, high))
    nodes = mesh.nodes[mesh.nodes["state"] == "exercise"].sort_values(["time", "spot"])
    time, spot = nodes["time"].to_numpy(), nodes["spot"].to_numpy()

    # One box for each unbroken run of exercised nodes at one time. It is two steps wide, as a layer's nodes are.
    breaks = (np.diff(time, prepend=-np.inf) > 0) | (np.diff(np.log(spot), prepend=-np.inf) > 3 * mesh.spacing)
    firsts, lasts, step = np.flatnonzero(breaks), np.flatnonzero(np.roll(breaks, -1)), (mesh.spacing / market.vol) ** 2
    bottom, top = spot[firsts] * math.exp(-mesh.spacing / 2), spot[lasts] * math.exp(mesh.spacing / 2)
    x = time[firsts, None] + step * np.array([-1, 1, 1, -1, np.nan])
    y = np.stack([bottom, bottom, top, top, top * np.nan], axis=1)
    shade = SILENT | {"fill": "toself", "fillcolor": theme.colour("region"), "line": {"width": 0}}

    marks = [mark for mark in levels(option) if low < mark[2] < high]
    chart = figure(
        theme,
        [line(theme, "Exercise", "extrapolated", x.ravel(), y.ravel(), **shade)],
        xaxis=axis(theme, "Time in years", range=[0, option.maturity], showline=True, showgrid=False),
        yaxis=axis(theme, "Asset price", range=[low, high]),
        shapes=level_lines(theme, marks),
        annotations=end_labels(theme, marks, (low, high)),
    )
    if not time.size:
        return chart, "Early exercise never pays at the prices on this chart."
    soonest = spot[time <= max(time[0], 0) + 2 * step]
    where = f"{size(max(soonest.min(), low), 4)} to {size(min(soonest.max(), high), 4)}"
    when = "today" if time[0] <= 0 else f"from {size(time[0])} years on"
    lead = "Once knocked in, the" if knock_in else "The"
    return chart, f"{lead} holder exercises in the shaded region: {when}, at spots from {where} on this chart."
