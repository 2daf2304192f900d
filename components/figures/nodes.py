"""One lattice drawn node by node, and the gaps between a tree's levels and the contract's."""

import math

import numpy as np
import pandas as pd

from pricing import Lattice, Option

from ..numerals import size
from ..scenario import Scenario
from ..theme import Theme
from .base import SILENT, Range, Spec, dots, line, note


def node_traces(theme: Theme, scenario: Scenario, method: str, laid: Lattice, window: Range) -> list[Spec]:
    nodes = laid.nodes
    radius = float(np.clip(330 * laid.spacing / math.log(window[1] / window[0]) * 0.5, 2.5, 7))
    radius = min(radius, max(2.5, 260 / laid.steps))
    knocked = "Knocked out" if scenario.option.knock == "out" else "Knocked in"
    styles: dict[str, tuple[str, str, float, str]] = {
        "live": ("Alive", "faint", 0.8, "circle"),
        "touched": (knocked, "barrier", 0.9, "x-thin-open"),
        "exercise": ("Exercised early", "extrapolated", 1.15, "diamond"),
        "paying": ("Pays", "ink", 1.3, "circle"),
    }
    traces = [_edges(theme, laid)]
    hover = "%{fullData.name}<br>time %{x:.4~f}<br>spot %{y:.6~g}<br>value %{customdata:.6~g}<extra></extra>"

    def markers(name: str, role: str, chosen: pd.DataFrame, diameter: float, symbol: str) -> Spec:
        more = {"marker": {"symbol": symbol}, "customdata": chosen["value"].tolist(), "hovertemplate": hover}
        return dots(theme, name, role, chosen["time"].round(9), chosen["spot"], diameter, **more)

    for state, (name, role, factor, symbol) in styles.items():
        traces.append(markers(name, role, nodes[nodes["state"] == state], radius * factor, symbol))
    if method == "bil":
        stencil = nodes.dropna(subset="weight")
        for time in stencil["time"].unique():
            guide = theme.line("bil", width=1, dash="dot")
            traces.append(line(theme, "Layer around time 0", "bil", [time] * 2, window, line=guide, **SILENT))
        traces.append(markers("Interpolation node", "bil", stencil, radius + 4, "square-open"))
    today = float((nodes["weight"] * nodes["value"]).sum())
    now = pd.DataFrame({"time": [0.0], "spot": [scenario.market.spot], "value": [today]})
    return [*traces, markers("Today", method, now, 11, "star")]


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
    style = SILENT | {"line": theme.line("faint", width=0.6), "opacity": 1 if theme.dark else 0.7}
    return line(theme, "Moves", "faint", np.concatenate(x), np.concatenate(y), **style)


def effective_levels(scenario: Scenario, tree: Lattice) -> list[tuple[str, float, float]]:
    """Role, contract level and the level that the tree acts on, for those within the tree that matter."""
    option, reach = scenario.option, tree.spacing * tree.steps
    pairs = [("barrier", option.lower, tree.lower), ("barrier", option.upper, tree.upper)]
    pairs += [("strike", option.strike, tree.strike)] * strike_matters(option)
    return [
        (role, given, used)
        for role, given, used in pairs
        if given and used and abs(math.log(given / scenario.market.spot)) <= reach
    ]


def strike_matters(option: Option) -> bool:
    """A knock-out never sees a strike that lies beyond its barrier."""
    inside = (option.lower or 0) < (option.strike or 0) < (option.upper or math.inf)
    return option.strike is not None and (inside or option.knock == "in")


def gaps(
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
