"""The nodes of many trees side by side, with the levels that each tree uses, above each tree's error."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..charts.base import NO_HOVER, Range, Spec, axis, dots, figure, line, note, span
from ..charts.labels import End, end_labels
from ..charts.legend import with_key
from ..inputs.scenario import Scenario
from ..numerals import brief
from ..results.levels import level_names
from ..theme import Theme
from ..views.error.chart import broken_line, ring, upright, zero_line

NODES_PANEL, ERROR_PANEL = (0.39, 1.0), (0.0, 0.34)  # shares of the height, from the bottom


@dataclass(frozen=True)
class Trees:
    """The trees in the picture."""

    error: "pd.Series[float]"  # by n
    levels: pd.DataFrame  # by n, where each tree puts the levels that are drawn
    followed: "pd.Index[int]"  # the n that the lines join: all of them, or only the odd or the even ones
    snaps: pd.DataFrame  # rows of `level_snaps` along those lines
    jumps: pd.DataFrame  # the snaps that show in the error, with the followed n `before` and `after` each
    example: dict[Hashable, Any] | None  # the row of `jumps` that is pointed out


def jumps_chart(theme: Theme, scenario: Scenario, trees: Trees, chosen: int) -> Spec:
    spot, n = scenario.market.spot, trees.error.index
    true = {field: getattr(scenario.option, field) for field in trees.levels.columns}
    price_range = span(np.log10([spot, *true.values()]), np.log10(trees.levels), pad=0.07)
    columns = trees.followed.union(n[n == chosen])
    traces, ends = _nodes(theme, scenario, columns.to_numpy(), price_range), list[End]()
    if spot not in true.values():
        ends.append((f"Spot {brief(spot)}", "muted", float(np.log10(spot))))
    for field, price in true.items():
        role = _role(field)
        traces += _level(theme, scenario, trees, field, chosen)
        ends.append((f"{role.title()} {brief(price)}", role, float(np.log10(price))))
        ends.append((f"Tree's {role}", role, float(np.log10(trees.levels[field].loc[trees.followed[-1]]))))

    error_range = span(trees.error, [0], pad=0.12)
    error_traces, error_ends = _errors(theme, trees, chosen)
    notes = end_labels(theme, ends, price_range, 0.05, NODES_PANEL)
    notes += end_labels(theme, error_ends, error_range, 0.05, ERROR_PANEL) + _pointers(theme, trees)
    shapes = [upright(theme, (row.before + row.after) / 2, _role(row.level)) for row in trees.jumps.to_records()]
    if chosen in n:
        band = {"type": "rect", "x0": chosen - 0.5, "x1": chosen + 0.5, "yref": "paper", "y0": 0, "y1": 1}
        shapes.append(band | {"fillcolor": theme.colour("bil", 0.16), "line": {"width": 0}, "layer": "below"})
    steps_range = [int(n[0]) - 1, int(n[-1]) + 1]
    prices = {"type": "log", "range": list(price_range), "minorloglabels": "complete", **_price_ticks(price_range)}
    chart = figure(
        theme,
        traces + [trace | {"yaxis": "y2"} for trace in error_traces],
        margin={"t": 6, "r": 116, "b": 40},
        xaxis=axis(theme, "Time steps, n", range=steps_range, anchor="y2", showgrid=False, showline=True),
        yaxis=axis(theme, "Asset price", domain=list(NODES_PANEL), showgrid=False, **prices),
        yaxis2=axis(theme, "Error", range=list(error_range), domain=list(ERROR_PANEL), nticks=4, **zero_line(theme)),
        annotations=notes,
        shapes=shapes,
        hoversubplots="axis",
    )
    key = [
        ("●", "muted", "node at expiry"),
        ("╌", "ink", "as written"),
        ("━", "ink", "where the tree puts it"),
        ("◆ ○", "ink", f"n = {chosen}"),
        ("┊", "ink", "snap and jump"),
    ]
    return with_key(theme, chart, key)


def _price_ticks(log_range: Range) -> Spec:
    """A few round prices. Plotly would crowd a short logarithmic axis with them."""
    low, high = 10 ** np.array(log_range)
    if high > 5 * low:
        return {}
    least = (high - low) / 4.5
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    return {"dtick": f"L{steps[steps >= least][0]:g}", "tick0": 0}


def _role(field: str) -> str:
    return "strike" if field == "strike" else "barrier"


def _nodes(theme: Theme, scenario: Scenario, n: np.ndarray, price_range: Range) -> list[Spec]:
    """A column of dots for each tree's nodes at expiry, and a faint line along each layer."""
    market = scenario.market
    deviation = market.vol * np.sqrt(scenario.option.maturity) / np.log(10)  # like the axis, in powers of ten
    ends = np.clip((np.array(price_range) - np.log10(market.spot)) / deviation * np.sqrt(n[-1]), -n[-1], n[-1])
    steps, layer = np.meshgrid(n, np.arange(int(ends[0]) - 1, int(ends[1]) + 2))
    log_price = np.log10(market.spot) + layer * deviation / np.sqrt(steps)
    margin = (price_range[1] - price_range[0]) / 4
    is_shown = (np.abs(layer) <= steps) & (price_range[0] - margin < log_price) & (log_price < price_range[1] + margin)
    prices = 10 ** np.where(is_shown, log_price, np.nan)
    at_expiry = is_shown & ((steps + layer) % 2 == 0)
    rows = is_shown.any(axis=1)
    gap = np.full((rows.sum(), 1), np.nan)
    x, y = (np.hstack([values[rows], gap]).ravel() for values in (steps, prices))
    return [
        line(theme, "Layers", "faint", x, y, line=theme.line("faint", width=0.7)) | NO_HOVER,
        dots(theme, "Nodes at expiry", "muted", steps[at_expiry], prices[at_expiry], 4.5) | NO_HOVER,
    ]


def _level(theme: Theme, scenario: Scenario, trees: Trees, field: str, chosen: int) -> list[Spec]:
    """The true level dashed, the trees' level thick, and a mark where the chosen tree has it."""
    role, name, used = _role(field), level_names(scenario.option)[field], trees.levels[field]
    across, true = [used.index[0] - 1, used.index[-1] + 1], [getattr(scenario.option, field)] * 2
    snaps, at_chosen = trees.snaps[trees.snaps["level"] == field], used[used.index == chosen]
    thick = broken_line(theme, f"Tree's {name}", role, used[trees.followed], snaps, by_parity=False, width=2.6)
    return [
        line(theme, f"True {name}", role, across, true, line=theme.line(role, dash="dash", width=1.3)) | NO_HOVER,
        thick | {"hovertemplate": "%{y:.5~g}"},
        dots(theme, f"Chosen {name}", role, at_chosen.index, at_chosen, 9, marker={"symbol": "diamond"}) | NO_HOVER,
    ]


def _errors(theme: Theme, trees: Trees, chosen: int) -> tuple[list[Spec], list[End]]:
    followed, others = trees.error[trees.followed], trees.error.drop(trees.followed)
    traces = [
        broken_line(theme, "Error between jumps", "crr", followed, trees.jumps, by_parity=False) | NO_HOVER,
        dots(theme, "Measured error", "crr", followed.index, followed, 5.5, digits=".3g"),
    ]
    ends = [("CRR's error", "crr", float(followed.iloc[-1]))]
    if not others.empty:
        own, other = ("Odd n", "Even n") if trees.followed[0] % 2 else ("Even n", "Odd n")
        traces.insert(0, dots(theme, other, "faint", others.index, others, 3.5, digits=".3g"))
        ends = [(own, "crr", float(followed.iloc[-1])), (other, "muted", float(others.iloc[-1]))]
    if chosen in trees.error.index:
        traces.append(ring(theme, chosen, float(trees.error.loc[chosen])))
    return traces, ends


def _pointers(theme: Theme, trees: Trees) -> list[Spec]:
    """An arrow along the example's snap and one along its jump, each with a word beside it."""
    if trees.example is None:
        return []
    steps = [int(trees.example["before"]), int(trees.example["after"])]
    moves = (
        ("snap", "y", np.log10(trees.levels.loc[steps, trees.example["level"]])),
        ("jump", "y2", trees.error[steps]),
    )
    notes = []
    for word, panel, heights in moves:
        start, end = heights.tolist()
        place: Spec = {"xref": "x", "yref": panel}
        tail: Spec = {"ax": steps[0], "ay": start, "axref": "x", "ayref": panel}
        arrow: Spec = {
            "showarrow": True,
            "arrowhead": 2,
            "arrowwidth": 1.6,
            "arrowcolor": theme.colour("ink"),
            "standoff": 2,
        }
        notes.append(note(theme, "", "ink", steps[1], end, **place | tail | arrow))
        beside: Spec = {"xanchor": "right", "xshift": -12, "bgcolor": theme.colour("paper", 0.85), "borderpad": 0}
        notes.append(note(theme, f"<b>{word}</b>", "ink", steps[1], end, **place | beside))
    return notes
