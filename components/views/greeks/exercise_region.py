"""Where the holder of an American contract exercises, read off the Adjusted BIL mesh."""

import math
from dataclasses import replace

import numpy as np

from components.charts.base import NO_HOVER, Range, Spec, axis, figure, level_lines, levels, line, note
from components.charts.labels import end_labels
from components.inputs.scenario import Scenario
from components.numerals import level, size
from components.results.conclusions import listed
from components.theme import Theme
from pricing import Market, Option, lattice
from pricing.explain import Array, intrinsic

from .chart import date_ticks, spot_window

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
    beyond = math.exp(2 * mesh.spacing)  # a run whose next node is off the chart reaches its edge
    bottom = np.where(spot[firsts] / beyond < low, np.minimum(bottom, low), bottom)
    top = np.where(spot[lasts] * beyond > high, np.maximum(top, high), top)
    x = time[firsts, None] + step * np.array([-1, 1, 1, -1, np.nan])
    y = np.stack([bottom, bottom, top, top, top * np.nan], axis=1)
    shade = NO_HOVER | {"fill": "toself", "fillcolor": theme.colour("region"), "line": {"width": 0}}

    marks = [mark for mark in levels(option) if low < mark[2] < high]
    barriers = [price for _, role, price in marks if role == "barrier"]
    ticks = date_ticks(theme, option, barriers, cliponaxis=False) if barriers else []
    chart = figure(
        theme,
        [line(theme, "Exercise", "extrapolated", x.ravel(), y.ravel(), **shade), *ticks],
        xaxis=axis(theme, "Time in years", range=[0, option.maturity], showline=True, showgrid=False),
        yaxis=axis(theme, "Asset price", range=[low, high]),
        shapes=level_lines(theme, [mark for mark in marks if not ticks or mark[1] != "barrier"]),
        annotations=end_labels(theme, marks, (low, high)),
    )
    seen = (spot >= low) & (spot <= high)
    if seen.any() and theme.slide:  # a saved picture has no summary to say so
        words = "Shaded: the holder exercises" + ", once knocked in" * bool(knock_in)
        chart["layout"]["annotations"].append(note(theme, words, "extrapolated", 0, 1, yanchor="bottom"))
    last_moment = _at_the_last_moment(option, (low, high))
    summary = f"{'Otherwise, early' if last_moment else 'Early'} exercise never pays at the prices on this chart."
    if seen.any():
        start = max(time[seen][0], 0)
        when = "today" if start < step else f"first after {size(start)} years"
        where = _stretches(spot[seen & (time <= start + 2 * step)], mesh.spacing, (low, high))
        summary = (
            f"{'Once knocked in, the' if knock_in else 'The'} holder exercises in the shaded region: {when}, {where}."
        )
    sentences = [summary, last_moment] if seen.any() else [last_moment, summary]
    return chart, " ".join(filter(None, [*sentences, "The ticks are the barrier on its watched dates." * bool(ticks)]))


def _at_the_last_moment(option: Option, window: Range) -> str:
    """Exercise just before a knock-out, which has no width to shade. On dates the spot may by then be far past."""
    sides = []
    for barrier, inward, edge in ((option.lower, 1 + 1e-9, window[0]), (option.upper, 1 - 1e-9, window[1])):
        if barrier and option.knock == "out":
            spots = [barrier / inward, edge] if option.monitoring else [barrier * inward]
            if window[0] < barrier < window[1] and intrinsic(option, np.array(spots)).max() > option.rebate:
                sides.append(level(barrier))
    if not sides:
        return ""
    where = f"Just before a knock-out at {' or '.join(sides)}, the holder exercises"
    return f"{where} wherever that pays more." if option.monitoring else f"{where}."


def _stretches(spots: Array, spacing: float, window: Range) -> str:
    """Each unbroken run of these spots. One that reaches the chart's edge is not said to end there."""
    spots, words = np.sort(spots), []
    for run in np.split(spots, np.flatnonzero(np.diff(np.log(spots)) > 3 * spacing) + 1):
        first, last = (
            size(edge, 3) if abs(math.log(edge / end)) > 2 * spacing else f"the chart's {side}"
            for edge, end, side in zip(run[[0, -1]], window, ("bottom", "top"), strict=True)
        )
        words.append(f"from {first} to {last}" if first != last else f"near {first}")
    return f"at spots {listed(words)}"
