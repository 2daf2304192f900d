"""Lattices drawn node by node, with the strike and the barriers across them."""

import math

import numpy as np
import pandas as pd

from pricing import Lattice, PricingError, lattice

from ..numerals import size
from ..results import Kind
from ..scenario import Scenario
from ..theme import Theme
from .base import Range, Spec, axis, dots, end_labels, figure, level_lines, levels, line, note

MAX_MARKERS = 6_000  # more would be a smear, and slow to draw
TITLES = {"crr": "CRR tree", "bil": "Adjusted BIL mesh"}


def price_window(scenario: Scenario) -> Range:
    """The spots worth showing. It does not depend on n, so that only the nodes move as n changes."""
    option, spot = scenario.option, scenario.market.spot
    deviation = min(scenario.market.vol * math.sqrt(option.maturity), 3)
    near = [d for _, _, price in levels(option) if abs(d := math.log(price / spot)) < 4.5 * deviation]
    low = math.log(option.lower / spot) if option.lower and option.knock == "out" else -1.5 * deviation
    high = math.log(option.upper / spot) if option.upper and option.knock == "out" else 1.5 * deviation
    low, high = min([max(low, -1.5 * deviation), 0, *near]), max([min(high, 1.5 * deviation), 0, *near])
    return spot * math.exp(low - 0.45 * deviation), spot * math.exp(high + 0.45 * deviation)


def lay_out(scenario: Scenario, method: Kind, n: int) -> Lattice | str:
    """The lattice, or why it cannot be drawn."""
    try:
        laid = lattice(scenario.option, scenario.market, method, n, scenario.probability, price_window(scenario))
    except PricingError as error:
        return str(error)
    if len(laid.nodes) > MAX_MARKERS:
        return f"This mesh takes {laid.steps:,} steps, too many to draw. Move the barriers and strike further apart."
    return laid


def nodes_chart(theme: Theme, scenario: Scenario, lattices: dict[str, Lattice | str]) -> Spec:
    """One panel for each method: side by side, or one above the other on a phone."""
    window, maturity = price_window(scenario), scenario.option.maturity
    y_range = (math.log10(window[0]), math.log10(window[1]))
    marks = [mark for mark in levels(scenario.option) if window[0] < mark[2] < window[1]]
    traces: list[Spec] = []
    shapes, annotations, axes = [], [], {}
    for index, (method, laid) in enumerate(lattices.items()):
        suffix = "2" * index
        x, y = f"x{suffix}", f"y{suffix}"
        across, down = [0.0, 1.0], [0.0, 1.0]
        if len(lattices) == 2 and theme.narrow:
            down = [[0.56, 1], [0, 0.44]][index]
        elif len(lattices) == 2:
            across = [[0, 0.485], [0.515, 1]][index]
        start = (
            -0.04 * maturity
            if isinstance(laid, str)
            else min(laid.nodes["time"].min(), -0.08 * maturity) - 0.03 * maturity
        )
        first_column = theme.narrow or not index
        axes[f"xaxis{suffix}"] = axis(
            theme,
            "" if down[0] else "Time in years",
            domain=across,
            range=[start, 1.03 * maturity],
            anchor=y,
            showgrid=False,
            showline=True,
        )
        axes[f"yaxis{suffix}"] = axis(
            theme,
            "Asset price" * first_column,
            domain=down,
            type="log",
            range=list(y_range),
            anchor=x,
            showgrid=False,
            showticklabels=first_column,
            tickvals=[float(f"{tick:.{_digits(window)}g}") for tick in np.geomspace(*window, 9)[1:-1]],
            tickformat=",~g",
        )
        title = f"<b>{TITLES[method]}</b>" + ("" if isinstance(laid, str) else f"  {laid.steps} steps")
        annotations.append(note(theme, title, method, across[0], down[1], 14, yanchor="bottom"))
        shapes += level_lines(theme, marks, x, y)
        if isinstance(laid, str):
            annotations.append(
                note(theme, "Not drawn: see the note", "muted", sum(across) / 2, sum(down) / 2, xanchor="center")
            )
        else:
            traces += [trace | {"xaxis": x, "yaxis": y} for trace in _panel(theme, scenario, method, laid, window)]
            if method == "crr":
                gaps = _gaps(theme, scenario, laid, window, x, y)
                shapes, annotations = shapes + gaps[0], annotations + gaps[1]
        if theme.narrow or index == len(lattices) - 1:
            ends = [(text, role, math.log10(price)) for text, role, price in marks]
            annotations += end_labels(theme, ends, y_range, domain=(down[0], down[1]))
    return figure(
        theme, traces, left=58, right=96, top=26, shapes=shapes, annotations=annotations, hovermode="closest", **axes
    )


def _digits(window: Range) -> int:
    return max(2, 1 + math.ceil(-math.log10(math.log10(window[1] / window[0]) / 2)))


def _panel(theme: Theme, scenario: Scenario, method: str, laid: Lattice, window: Range) -> list[Spec]:
    nodes = laid.nodes
    radius = float(np.clip(330 * laid.spacing / math.log(window[1] / window[0]) * 0.5, 2.5, 7))
    radius = min(radius, max(2.5, 260 / laid.steps))
    knocked = "Knocked out" if scenario.option.knock == "out" else "Knocked in"
    styles: dict[str, tuple[str, str, float, str]] = {
        "live": ("Alive", "faint", 0.8, "circle"),
        "touched": (knocked, "barrier", 0.9, "x-thin-open"),
        "exercise": ("Exercised early", "extrapolated", 1.15, "diamond"),
        "paying": ("Pays", method, 1.4, "circle"),
    }
    traces = [_edges(theme, laid)]
    hover = "%{fullData.name}<br>time %{x:.4~f}<br>spot %{y:.6~g}<br>value %{customdata:.6~g}<extra></extra>"

    def markers(name: str, role: str, chosen: pd.DataFrame, diameter: float, symbol: str) -> Spec:
        more = {"marker": {"symbol": symbol}, "customdata": chosen["value"].tolist(), "hovertemplate": hover}
        return dots(theme, name, role, chosen["time"].round(9), chosen["spot"], diameter, **more)

    for state, (name, role, factor, symbol) in styles.items():
        traces.append(markers(name, role, nodes[nodes["state"] == state], radius * factor, symbol))
    if method == "bil":
        used = nodes[nodes["time"].isin(nodes["time"][nodes["weight"] != 0]) | (nodes["time"] == nodes["time"].min())]
        for time in used["time"].unique():
            guide = {"line": theme.line("bil", width=1, dash="dot"), "hoverinfo": "skip", "hovertemplate": None}
            traces.append(line(theme, "Layer around time 0", "bil", [time] * 2, window, **guide))
        stencil = used[used["spot"].isin(nodes["spot"][nodes["weight"] != 0])]
        traces.append(markers("Interpolation node", "bil", stencil, radius + 4, "square-open"))
    today = float((nodes["weight"] * nodes["value"]).sum())
    now = pd.DataFrame({"time": [0.0], "spot": [scenario.market.spot], "value": [today]})
    return [*traces, markers("Today", "ink", now, 11, "star")]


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
    style = {"line": theme.line("faint", width=0.6), "opacity": 0.55, "hoverinfo": "skip", "hovertemplate": None}
    return line(theme, "Moves", "faint", np.concatenate(x), np.concatenate(y), **style)


def effective_levels(scenario: Scenario, tree: Lattice) -> list[tuple[str, float, float]]:
    """Role, contract level and the level that the tree acts on. Its strike is midway between two terminal nodes."""
    option, spot = scenario.option, scenario.market.spot
    pairs = [("barrier", given, used) for given, used in ((option.lower, tree.lower), (option.upper, tree.upper))]
    if option.strike and option.payoff != "vanilla":
        ups = math.ceil(round((math.log(option.strike / spot) / tree.spacing + tree.steps) / 2, 10))
        pairs.append(("strike", option.strike, spot * math.exp((2 * ups - tree.steps - 1) * tree.spacing)))
    reach = tree.spacing * (tree.steps + 1)
    return [
        (role, given, used) for role, given, used in pairs if given and used and abs(math.log(given / spot)) < reach
    ]


def _gaps(
    theme: Theme, scenario: Scenario, tree: Lattice, window: Range, x: str, y: str
) -> tuple[list[Spec], list[Spec]]:
    shapes, labels = [], []
    for role, given, used in effective_levels(scenario, tree):
        if window[0] < given < window[1]:
            across = {"xref": f"{x} domain", "x0": 0, "x1": 1, "yref": y, "y1": used, "layer": "below"}
            shapes.append(
                across | {"type": "rect", "y0": given, "fillcolor": theme.colour(role, 0.2), "line": {"width": 0}}
            )
            shapes.append(across | {"type": "line", "y0": used, "line": theme.line(role, width=1, dash="dot")})
            place = {"xref": f"{x} domain", "yref": y, "yanchor": "top" if used <= given else "bottom"}
            text = f"effective {role} {size(used, 4)}"
            labels.append(note(theme, text, role, 0, math.log10(used), 12, bgcolor=theme.colour("paper", 0.8), **place))
    return shapes, labels
