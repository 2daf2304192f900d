"""The tree turning into the mesh: the last steps of each grid, side by side, with the gaps that it leaves."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..charts.base import NO_HOVER, Range, Spec, axis, dots, figure, line, note
from ..charts.labels import end_labels
from ..charts.legend import Entry, with_key
from ..inputs.scenario import Scenario
from ..numerals import level
from ..theme import Theme
from .alignment import Grid, is_midway

TREE_STEPS = 4  # drawn before expiry; a mesh fills the same time
MOST_COLUMNS = 24  # unless it would take more steps than this
MOST_LAYERS = 80
GAP = 0.03  # between panels, as a share of the figure
KEY: dict[str, Entry] = {  # by the name of the trace
    "Nodes at expiry": ("●", "ink", "node at expiry"),
    "Nodes": ("•", "faint", "earlier node"),
    "Today": ("★", "ink", "today's spot"),
    "Gap": ("", "muted", "shaded: how far a level is out of place"),
    "Aligned": ("✓", "extrapolated", "aligned"),
}


def window_of(scenario: Scenario, fields: Sequence[str], spacing: float) -> Range:
    """A range of prices that holds the spot, these levels, and the nodes on both sides of each."""
    option = scenario.option
    reaches = [(getattr(option, field), 2.25 if is_midway(option, field) else 1.4) for field in fields]
    ends = [
        price * math.exp(side * layers * spacing)
        for price, layers in [(scenario.market.spot, 0.5), *reaches]
        for side in (-1, 1)
    ]
    return min(ends), max(ends)


def stages_chart(theme: Theme, scenario: Scenario, grids: Mapping[str, Grid], fields: Sequence[str]) -> Spec:
    """A panel for each grid. `grids` are by title, with the tree first and the mesh last."""
    option, tree = scenario.option, next(iter(grids.values()))
    window, width = window_of(scenario, fields, tree.spacing), (1 + GAP) / len(grids)
    y_range = (math.log10(window[0]), math.log10(window[1]))
    marks = {one: ("Strike" if one == "strike" else "Barrier", getattr(option, one)) for one in fields}
    traces, annotations, axes = [], [], {}
    for index, (title, grid) in enumerate(grids.items()):
        x = f"x{index + 1}" if index else "x"
        role = {0: "crr", len(grids) - 1: "bil"}.get(index, "muted")
        dt = (grid.spacing / scenario.market.vol) ** 2
        columns = min(round(min(tree.steps, TREE_STEPS) * (tree.spacing / grid.spacing) ** 2), MOST_COLUMNS) or 1
        times = (option.maturity - (1.08 * columns) * dt, option.maturity + 0.08 * columns * dt)
        panel = _nodes(theme, scenario, grid, role, window, columns)
        for field, (name, price) in marks.items():
            panel += _level(theme, name, price, grid.seen(option, field), times, grid.aligns(option, field))
        if times[0] < 0:
            panel.append(dots(theme, "Today", "ink", [0], [scenario.market.spot], 11, marker={"symbol": "star"}))
        traces += [trace | {"xaxis": x} for trace in panel]
        across = (index * width, min((index + 1) * width - GAP, 1))
        x_title = "Time in years" if index == (len(grids) - 1) // 2 or theme.slide else ""
        axes[f"xaxis{x[1:]}"] = axis(
            theme,
            x_title,
            range=times,
            domain=across,
            showgrid=False,
            showline=True,
            nticks=3 if theme.narrow else 5,
            tickangle=0,
        )
        annotations.append(note(theme, f"<b>{title}</b>", role, across[0], 1, 13, yanchor="bottom"))
    ends = [(f"{name} {level(price)}", name.lower(), math.log10(price)) for name, price in marks.values()]
    annotations += end_labels(theme, ends, y_range)
    ticks = {"minorloglabels": "complete", "nticks": 4 if theme.present else 7}
    axes["yaxis"] = axis(theme, "Asset price", type="log", range=y_range, showgrid=False, **ticks)
    chart = figure(theme, traces, margin={"l": 58, "t": 24}, annotations=annotations, hovermode=False, **axes)
    drawn = {trace["name"] for trace in traces}
    return with_key(theme, chart, [entry for name, entry in KEY.items() if name in drawn])


def _nodes(theme: Theme, scenario: Scenario, grid: Grid, role: str, window: Range, columns: int) -> list[Spec]:
    """The tree fans out from today's spot. The other grids have no root."""
    low, high = math.floor(grid.layer(window[0])) - 1, math.ceil(grid.layer(window[1])) + 1
    back, layer = (one.ravel() for one in np.meshgrid(np.arange(columns + 1), np.arange(low, high + 1)))
    exists = (back + layer) % 2 == 0
    if role == "crr":
        exists &= np.abs(layer - round(grid.layer(scenario.market.spot))) <= grid.steps - back
    back, layer = back[exists], layer[exists]
    dt, diameter = (grid.spacing / scenario.market.vol) ** 2, float(np.clip(130 / (high - low), 3, 9))

    def places(back: np.ndarray, layer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (scenario.option.maturity - back * dt).round(9), grid.node * np.exp(layer * grid.spacing)

    early, inside = back > 0, (layer > grid.layer(window[0]) + 0.15) & (layer < grid.layer(window[1]) - 0.15)
    forks = places((back[early, None] - [1, 0, 1, np.nan]).ravel(), (layer[early, None] + [1, 0, -1, 0]).ravel())
    return [
        line(theme, "Moves", "faint", *forks, line=theme.line("faint", width=0.6)),
        dots(theme, "Nodes", "faint", *places(back[early & inside], layer[early & inside]), 0.65 * diameter),
        dots(theme, "Nodes at expiry", role, *places(back[~early & inside], layer[~early & inside]), diameter),
    ]


def _level(theme: Theme, name: str, price: float, seen: float, times: Range, aligned: bool) -> list[Spec]:
    role, (start, end) = name.lower(), times
    own = line(theme, f"{name} {level(price)}", role, times, [price] * 2, **NO_HOVER)
    if aligned:
        tick: Spec = {"mode": "text", "text": ["<b>✓</b>"], "textfont": theme.font("extrapolated", 20)}
        tick |= {"textposition": "top center", "cliponaxis": False}
        return [own, dots(theme, "Aligned", "extrapolated", [start + 0.06 * (end - start)], [price], 11, **tick)]
    band = {"fill": "toself", "fillcolor": theme.colour(role, 0.22), "line": {"width": 0}}
    return [line(theme, "Gap", role, [start, end, end, start], [price, price, seen, seen], **band), own]
