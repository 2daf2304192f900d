"""One lattice drawn node by node, and the gaps between a tree's levels and the contract's."""

import math

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Range, Spec, dots, line, note
from components.inputs.scenario import Scenario
from components.numerals import size
from components.results.levels import strike_matters
from components.theme import Theme
from pricing import Lattice

MAX_DATES = 300  # more marks would merge into a line


def node_traces(
    theme: Theme, scenario: Scenario, method: str, laid: Lattice, window: Range, price: float | None = None
) -> list[Spec]:
    """One lattice's moves, watched dates and nodes.

    `price` is the option's price today. By default it is the weighted sum of the nodes, from which early exercise or a
    no-arbitrage bound can make it differ.
    """
    nodes = laid.nodes
    radius = float(np.clip(330 * laid.spacing / math.log(window[1] / window[0]) * 0.5, 2.5, 7))
    radius = min(radius, max(2.5, 200 / nodes["time"].nunique()))
    knocked = "Knocked out" if scenario.option.knock == "out" else "Knocked in"
    styles: dict[str, tuple[str, str, float, str]] = {
        "live": ("Alive", "faint", 0.8, "circle"),
        "touched": (knocked, "barrier", 0.9, "x-thin-open"),
        "exercise": ("Exercised early", "extrapolated", 1.15, "diamond"),
        "paying": ("Pays", "ink", 1.3, "circle"),
    }
    traces = [_edges(theme, laid), *_dates(theme, scenario, laid, window)]
    hover = "%{fullData.name}<br>time %{x:.4~f}<br>spot %{y:.6~g}<br>value %{customdata:.6~g}<extra></extra>"

    def markers(name: str, role: str, chosen: pd.DataFrame, diameter: float, symbol: str) -> Spec:
        more = {"marker": {"symbol": symbol}, "customdata": chosen["value"].tolist(), "hovertemplate": hover}
        return dots(theme, name, role, chosen["time"].round(9), chosen["spot"], diameter, **more)

    for state, (name, role, factor, symbol) in styles.items():
        traces.append(markers(name, role, nodes[nodes["state"] == state], radius * factor, symbol))
    if not reaches_today(laid):
        return traces
    stencil = nodes.dropna(subset="weight")
    if method == "bil":
        traces.append(markers("Interpolation node", "bil", stencil, radius + 4, "square-open"))
    price = np.dot(stencil["weight"], stencil["value"]) if price is None else price
    now = pd.DataFrame({"time": [0.0], "spot": [scenario.market.spot], "value": [price]})
    return [*traces, markers("Today", method, now, 11, "star")]


def reaches_today(laid: Lattice) -> bool:
    """False if the lattice has been cut down to its last steps."""
    return bool(laid.nodes["weight"].notna().any())


def _dates(theme: Theme, scenario: Scenario, laid: Lattice, window: Range) -> list[Spec]:
    """An upright line on each date watched, from each barrier outwards."""
    option = scenario.option
    dates = np.linspace(0, option.maturity, (option.monitoring or 0) + 1)[1:]
    dates = dates[dates >= laid.nodes["time"].min()]
    if not dates.size or (option.monitoring or 0) > MAX_DATES:
        return []
    beyond = [(option.lower, window[0] / 2), (option.upper, window[1] * 2)]
    heights = [height for barrier, edge in beyond if barrier for height in (barrier, edge, np.nan)]
    style = theme.line("barrier", width=min(2.5, 60 / dates.size), color=theme.colour("barrier", 0.35))
    x, y = dates.repeat(len(heights)), np.tile(heights, dates.size)
    return [line(theme, "Dates watched", "barrier", x, y, line=style, **NO_HOVER)]


def _edges(theme: Theme, laid: Lattice) -> Spec:
    """The moves lie on straight diagonals, so two points draw each whole one."""
    time, spot = laid.nodes["time"].to_numpy(), laid.nodes["spot"].to_numpy()
    step = np.unique(time, return_inverse=True)[1]
    layer = np.round(np.log(spot / spot[0]) / laid.spacing)
    x, y = [], []
    for diagonal in (step + layer, step - layer):
        order = np.lexsort((step, diagonal))
        starts = np.flatnonzero(np.diff(diagonal[order], prepend=np.inf))
        ends = order[np.stack([starts, np.append(starts[1:], order.size) - 1], axis=1)]
        gaps = np.full((starts.size, 1), np.nan)
        x.append(np.hstack([time[ends], gaps]).ravel())
        y.append(np.hstack([spot[ends], gaps]).ravel())
    style = NO_HOVER | {"line": theme.line("faint", width=0.6), "opacity": 1 if theme.dark else 0.7}
    return line(theme, "Moves", "faint", np.concatenate(x), np.concatenate(y), **style)


def effective_levels(scenario: Scenario, tree: Lattice) -> list[tuple[str, float, float]]:
    """For each level that matters within the tree: its role, its price, and the price that the tree acts on."""
    option, reach = scenario.option, tree.spacing * tree.steps
    pairs = [("barrier", option.lower, tree.lower), ("barrier", option.upper, tree.upper)]
    if strike_matters(option):
        pairs.append(("strike", option.strike, tree.strike))
    return [
        (role, given, used)
        for role, given, used in pairs
        if given and used and abs(math.log(given / scenario.market.spot)) <= reach
    ]


def layer_text(tree: Lattice, used: float) -> str:
    """A layer's asset price, with enough digits to tell one layer from the next."""
    return size(used, max(4, 2 - math.floor(math.log10(tree.spacing))))


def effective_level_marks(
    theme: Theme, scenario: Scenario, tree: Lattice, window: Range
) -> tuple[list[Spec], list[Spec]]:
    """For the first panel: shading from each level to the one that the tree acts on, and labels that do not overlap."""
    shown = sorted(
        (one for one in effective_levels(scenario, tree) if window[0] < one[1] < window[1]), key=lambda one: one[2]
    )
    low, high = np.log10(window)
    row = 0.065 * max(theme.scale, 1) ** 1.4 * (high - low)
    wanted = np.array([math.log10(used) + (row if used > given else -row) / 2 for _, given, used in shown])
    offsets = row * np.arange(len(shown))
    places = np.clip(np.maximum.accumulate(wanted - offsets), low + row / 2, high - row * (len(shown) - 0.5)) + offsets
    shapes, labels = [], []
    for (role, given, used), place in zip(shown, places.tolist(), strict=True):
        across = {"xref": "x domain", "x0": 0, "x1": 1, "yref": "y", "y1": used, "layer": "below"}
        shapes += [
            across | {"type": "rect", "y0": given, "fillcolor": theme.colour(role, 0.2), "line": {"width": 0}},
            across | {"type": "line", "y0": used, "line": theme.line(role, width=1, dash="dot")},
        ]
        on = {"xref": "x domain", "yref": "y", "bgcolor": theme.colour("paper", 0.8), "borderpad": 0}
        labels.append(note(theme, f"effective {role} {layer_text(tree, used)}", role, 0, place, 12, **on))
    return shapes, labels
