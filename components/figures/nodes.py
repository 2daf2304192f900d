"""Lattices drawn node by node, with the strike and the barriers across them."""

import math

import numpy as np
import pandas as pd

from pricing import Lattice, Option, PricingError, lattice

from ..numerals import size
from ..results import Kind, why_not
from ..scenario import Scenario
from ..theme import Theme
from .base import SILENT, Range, Spec, axis, dots, end_labels, figure, level_lines, levels, line, note

Laid = dict[Kind, Lattice | str]  # each lattice, or why it cannot be drawn
MAX_MARKERS = 6_000  # more would be a smear, and slow to draw
TITLES = {"crr": "CRR tree", "bil": "Adjusted BIL mesh"}


def price_window(scenario: Scenario) -> Range:
    """The spots worth showing. It does not depend on n, so that only the nodes move as n changes."""
    option, spot = scenario.option, scenario.market.spot
    deviation = min(scenario.market.vol * math.sqrt(option.maturity), 3)
    deviation = deviation if deviation > 1e-12 else 0.1  # at expiry there is no lattice, only the levels
    near = [d for _, _, price in levels(option) if abs(d := math.log(price / spot)) < 4.5 * deviation]
    low = math.log(option.lower / spot) if option.lower and option.knock == "out" else -1.2 * deviation
    high = math.log(option.upper / spot) if option.upper and option.knock == "out" else 1.2 * deviation
    low, high = min([max(low, -1.2 * deviation), 0, *near]), max([min(high, 1.2 * deviation), 0, *near])
    return spot * math.exp(low - 0.55 * deviation), spot * math.exp(high + 0.55 * deviation)


def lay_out(scenario: Scenario, method: Kind, n: int) -> Lattice | str:
    """The lattice, or why it cannot be drawn."""
    try:
        laid = lattice(scenario.option, scenario.market, method, n, scenario.probability, price_window(scenario))
    except PricingError as error:
        return why_not(f"The {TITLES[method]}", error)
    if len(laid.nodes) > MAX_MARKERS:
        return f"This mesh takes {laid.steps:,} steps, too many to draw. Spread the levels, or raise the volatility."
    return laid


def nodes_chart(theme: Theme, scenario: Scenario, lattices: Laid) -> Spec:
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
            "Time in years" * (index == len(lattices) - 1),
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
            tickvals=_ticks(window),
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
            down[1] -= 0.035 * theme.narrow  # clear of the title
            ends = [(text, role, math.log10(price)) for text, role, price in marks]
            annotations += end_labels(theme, ends, y_range, domain=(down[0], down[1]))
    kinds = [kind for kind in _legend(scenario) if kind[1] != "bil" or "bil" in lattices]
    key = "    ".join(f'<span style="color:{theme.colour(role)}">{mark}</span> {text}' for mark, role, text in kinds)
    key = key.replace("    ", "<br>", 2).replace("<br>", "    ", 1) if theme.narrow else key
    annotations.append(
        note(theme, key, "muted", 0, 0, 12, yanchor="top", yshift=-(38 if theme.narrow else 22) * theme.scale)
    )
    return figure(
        theme,
        traces,
        margin={"l": 58, "r": 96, "t": 26, "b": 76 if theme.narrow else 42},
        shapes=shapes,
        annotations=annotations,
        hovermode="closest",
        **axes,
    )


def _ticks(window: Range) -> list[float] | None:
    """Round prices, where the window is too short for a logarithmic axis to find its own."""
    low, high = window
    if high > 8 * low:
        return None
    power = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= (high - low) / 8)
    return [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _legend(scenario: Scenario) -> list[tuple[str, str, str]]:
    """Symbol, role and meaning of each kind of node."""
    kinds = [("●", "ink", "pays"), ("●", "faint", "alive"), ("□", "bil", "used for ★, today's price")]
    option = scenario.option
    if option.lower or option.upper:
        kinds.insert(
            2,
            (
                "×",
                "barrier",
                f"knocked {option.knock}" + ", pays rebate" * (option.knock == "out" and option.rebate > 0),
            ),
        )
    return kinds + [("◆", "extrapolated", "exercised early")] * (scenario.option.exercise == "american")


def _panel(theme: Theme, scenario: Scenario, method: str, laid: Lattice, window: Range) -> list[Spec]:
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
