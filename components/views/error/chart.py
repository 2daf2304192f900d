"""CRR's error above the positions of strike and barrier that cause it, on one axis of n."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from components.charts.base import Range, Spec, axis, dots, figure, line, note, span
from components.charts.labels import end_labels
from components.numerals import level
from components.theme import Theme

PARTS = {
    "strike_part": ("Strike's part", "strike"),
    "barrier_part": ("Barrier's part", "barrier"),
    "second_order": ("1/n part", "muted"),
}
_CAUSES = {"strike_part": ["delta_k"], "barrier_part": ["delta_l"], "second_order": ["delta_k", "delta_l"]}
MAX_OPEN_DOTS = 800  # more are too small to tell open from filled
HELD_SHARE = 0.42  # of the height, for the error while a scenario is pinned


@dataclass
class _Panel:
    title: str
    height: float
    y_range: Range
    traces: list[Spec]
    labels: list[tuple[str, str, float]]
    ticks: dict[str, Any] = field(default_factory=dict)


def _branches(theme: Theme, name: str, role: str, values: "pd.Series[float]", jumps: ArrayLike, split: bool) -> Spec:
    """A line that lifts at each jump. If `split`, odd and even n get a line each: joined, they would fill the panel."""
    n, y = values.index.to_numpy(dtype=float), values.to_numpy()
    marks = np.asarray(jumps).reshape(n.size, -1)
    order = np.argsort(n % 2, kind="stable") if split else np.arange(n.size)
    n, y, marks = n[order], y[order], marks[order]
    lifts = 1 + np.flatnonzero((np.abs(np.diff(marks, axis=0)) > 0.5).any(axis=1) | (np.diff(n) < 0))
    if lifts.size > n.size / 2:  # the teeth are finer than the steps in n
        return dots(theme, name, role, n, y, 2.5, digits=".3g")
    style = theme.line(role, dash="solid", width=1.3)
    return line(theme, name, role, np.insert(n, lifts, np.nan), np.insert(y, lifts, np.nan), digits=".3g", line=style)


def _large_jumps(terms: pd.DataFrame) -> pd.DataFrame:
    """The positions whose jumps can be seen in the error."""
    sizes = terms[["strike_part", "barrier_part"]].abs().max()
    return terms[[_CAUSES[str(part)][0] for part, size in sizes.items() if size >= sizes.max() / 20]]


def teeth_chart(
    theme: Theme,
    error: "pd.Series[float]",
    offsets: pd.DataFrame,
    terms: pd.DataFrame | None = None,
    parts: Sequence[str] = (),
    held: bool = False,
) -> Spec:
    """With `terms`, also the prediction from `parts`, the parts themselves and what they leave unexplained.

    If `held`, the error's panel has one size whatever the panels below it, so that two contracts can share it.
    """
    n = error.index.to_numpy()
    size = 5 if n.size < 150 else 4 if n.size < MAX_OPEN_DOTS else 2.5
    symbols = {"symbol": np.where(n % 2, "circle-open", "circle").tolist()} if n.size < MAX_OPEN_DOTS else {}
    top = _Panel("Error", 3.0, span(error, [0]), [], [("Measured", "crr", float(error.iloc[-1]))], {"nticks": 5})
    top.traces.append(dots(theme, "Measured error", "crr", n, error, size, digits=".3g", marker=symbols))
    panels = [top]
    if terms is not None:
        predicted = terms[list(parts)].sum(axis=1)
        top.traces.append(_branches(theme, "Predicted error", "ink", predicted, _large_jumps(terms), True))
        top.traces[-1]["line"]["width"] = theme.scale
        top.y_range = span(error, predicted, [0])
        top.labels.append(("Predicted", "ink", float(predicted.iloc[-1])))
        pieces = _Panel("Parts", 1.7, span(terms[list(PARTS)]), [], [])
        for part in parts:
            name, role = PARTS[part]
            jumps = terms[_CAUSES[part]]
            pieces.traces.append(_branches(theme, name, role, terms[part], jumps, part != "barrier_part"))
            pieces.labels.append((name, role, float(terms[part].iloc[-1])))
        panels.append(pieces)
    panels += [_position(theme, offsets[name], str(name)) for name in offsets]
    if terms is not None:
        residual = error - predicted
        trace = dots(theme, "Residual", "muted", n, residual, 2.5, digits=".3g")
        end = ("Residual", "muted", float(residual.iloc[-1]))
        panels.append(_Panel("Rest", 1, span(residual, [0]), [trace], [end], {"nticks": 3}))
    chart = _stack(theme, panels, (int(n[0]) - 1, int(n[-1]) + 1), held)
    if symbols:
        key = note(theme, "● even n   ○ odd n", "crr", 1, 1, 12, xanchor="right", yanchor="bottom")
        chart["layout"]["annotations"].append(key)
    return chart


def _position(theme: Theme, offset: "pd.Series[float]", name: str) -> _Panel:
    last = float(offset.iloc[-1])
    if name == "strike":
        ticks = _ticks(theme, {-1: "node", 1: "node"} | ({} if theme.present else {0: "midway"}))
        trace = _branches(theme, "Δᴷ, strike's position", "strike", offset, offset, True)
        return _Panel("Strike", 1.15, (-1.15, 1.15), [trace], [("Δᴷ", "strike", last)], ticks)
    ticks = _ticks(theme, {0: "on a layer", 1: "a layer off"})
    symbol = "Δᴸ" if name == "lower" else "Δᴴ"
    trace = _branches(theme, f"{symbol}, {name} barrier's position", "barrier", offset, offset, False)
    return _Panel(name.title(), 1.15, (-0.08, 1.08), [trace], [(symbol, "barrier", last)], ticks)


def _ticks(theme: Theme, meanings: dict[int, str]) -> Spec:
    texts = [f"{meaning}: " * (not theme.narrow) + level(value) for value, meaning in meanings.items()]
    return {"tickvals": list(meanings), "ticktext": texts}


def _domains(panels: list[_Panel], gap: float, held: bool) -> list[Range]:
    heights = np.array([panel.height for panel in panels])
    room = 1 - gap * (len(panels) - 1)
    heights *= room / heights.sum()
    if held and len(panels) > 1:
        heights = np.append(HELD_SHARE, heights[1:] * (room - HELD_SHARE) / heights[1:].sum())
    floors = 1 - np.cumsum(heights) - gap * np.arange(len(panels))
    return [(max(round(floor, 9), 0.0), round(floor + height, 9)) for floor, height in np.c_[floors, heights].tolist()]


def _stack(theme: Theme, panels: list[_Panel], x_range: Range, held: bool) -> Spec:
    traces, annotations, axes = [], [], {}
    zero = {"zeroline": True, "zerolinecolor": theme.colour("faint"), "nticks": 3 if theme.present else 5}
    domains = _domains(panels, 0.04 * max(theme.scale, 1), held)
    for number, (panel, domain) in enumerate(zip(panels, domains, strict=True), 1):
        suffix = "" if number == 1 else str(number)
        place = {"domain": list(domain), "range": list(panel.y_range), "minexponent": 4}
        axes[f"yaxis{suffix}"] = axis(theme, panel.title, **place | zero | panel.ticks)
        if not theme.slide:  # Plotly stops a title at the figure's edge, so they line up whatever their ticks
            axes[f"yaxis{suffix}"]["title"]["standoff"] = 200
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in panel.traces]
        annotations += end_labels(theme, panel.labels, panel.y_range, 0.04, domain)
    xaxis = axis(theme, "Time steps, n", range=list(x_range), anchor=f"y{suffix}", showline=True, spikemode="across")
    margin = {"l": 80 if theme.narrow else 124 if theme.slide else 116, "t": 20}
    return figure(theme, traces, margin=margin, xaxis=xaxis, annotations=annotations, hoversubplots="axis", **axes)
