"""The charts of `/error`: the prediction over the measured error, and below it the prediction's parts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Range, Spec, axis, dots, figure, line, note, span
from components.charts.labels import End, end_labels
from components.numerals import level
from components.theme import Theme

PARTS = {  # by column of `error_terms`: its name and its colour
    "strike_part": ("Strike's part", "strike"),
    "barrier_part": ("Barrier's part", "barrier"),
    "second_order": ("1/n part", "muted"),
}
MAX_OPEN_DOTS = 800  # more are too small to tell open from filled


def error_chart(
    theme: Theme,
    error: "pd.Series[float]",
    predicted: "pd.Series[float] | None" = None,
    jumps: pd.DataFrame | None = None,
    chosen: int | None = None,
) -> Spec:
    """The prediction's line breaks at `jumps`. The `chosen` n is marked if it is on the chart."""
    n = error.index.to_numpy()
    traces, y_range = [error_dots(theme, error)], span(error, [0])
    ends: list[End] = [("Measured", "crr", float(error.iloc[-1]))]
    if predicted is not None:
        traces.append(broken_line(theme, "Predicted error", "ink", predicted, jumps, by_parity=True, width=1))
        ends.append(("Predicted", "ink", float(predicted.iloc[-1])))
        y_range = span(error, predicted, [0])
    notes, shapes = end_labels(theme, ends, y_range, 0.08), []
    if n.size < MAX_OPEN_DOTS:
        notes.append(note(theme, "● even n   ○ odd n", "crr", 1, 1, 12, xanchor="right", yanchor="bottom"))
    if chosen is not None and n[0] <= chosen <= n[-1]:
        shapes.append(upright(theme, chosen, "muted"))
        is_under_key = chosen - n[0] > (0.4 if theme.narrow else 0.75) * (n[-1] - n[0])
        place = {"xanchor": "right", "yanchor": "top"} if is_under_key else {"xanchor": "center", "yanchor": "bottom"}
        notes.append(note(theme, f"<b>n = {chosen:,}</b>", "ink", chosen, 1, 12, xref="x", **place))
        if chosen in error.index:
            traces.append(ring(theme, chosen, float(error.loc[chosen])))
    return figure(
        theme,
        traces,
        margin={"t": 20, "r": 90},
        xaxis=_steps_axis(theme, n),
        yaxis=axis(theme, "CRR's error", range=list(y_range), **zero_line(theme)),
        annotations=notes,
        shapes=shapes,
    )


def error_dots(theme: Theme, error: "pd.Series[float]") -> Spec:
    """Filled at even n and open at odd n."""
    n = error.index.to_numpy()
    if n.size >= MAX_OPEN_DOTS:
        return dots(theme, "Measured error", "crr", n, error, 3, digits=".3g")
    symbols = {"symbol": np.where(n % 2, "circle-open", "circle").tolist()}
    return dots(theme, "Measured error", "crr", n, error, 6 if n.size < 150 else 5, digits=".3g", marker=symbols)


def ring(theme: Theme, n: int, height: float) -> Spec:
    marker = {"symbol": "circle-open", "line": {"width": 2}}
    return dots(theme, "Chosen n", "ink", [n], [height], 13, marker=marker) | NO_HOVER


def upright(theme: Theme, n: float, role: str) -> Spec:
    """A line from the bottom of the plot to its top."""
    place = {"x0": n, "x1": n, "yref": "paper", "y0": 0, "y1": 1}
    return place | {"type": "line", "layer": "below", "opacity": 0.7, "line": theme.line(role, dash="dot", width=1.3)}


def zero_line(theme: Theme) -> Spec:
    return {"zeroline": True, "zerolinecolor": theme.colour("faint"), "minexponent": 4}


def broken_line(
    theme: Theme,
    name: str,
    role: str,
    values: "pd.Series[float]",
    jumps: pd.DataFrame | None,
    by_parity: bool,
    width: float = 1.3,
) -> Spec:
    """A line with a gap at each of these rows of `level_snaps`. Odd and even n can have a line each."""
    if by_parity:
        values = values.iloc[np.argsort(values.index.to_numpy() % 2, kind="stable")]
    n, y = values.index.to_numpy(dtype=float), values.to_numpy()
    jumps_so_far = np.zeros(n.shape)
    if jumps is not None:
        at, back = jumps["n"].to_numpy(), jumps["back"].to_numpy()
        for parity in (0, 1):  # a strike's snap at an even n leaves the odd trees alone
            own = at[(back == 1) | (at % 2 == parity)]
            jumps_so_far[n % 2 == parity] = np.searchsorted(own, n[n % 2 == parity], side="right")
    gaps = 1 + np.flatnonzero((np.diff(jumps_so_far) != 0) | (np.diff(n) < 0))
    if gaps.size > n.size / 2:  # the jumps come about as often as the points
        return dots(theme, name, role, n, y, 2.5, digits=".3g")
    style = theme.line(role, dash="solid", width=width)
    return line(theme, name, role, np.insert(n, gaps, np.nan), np.insert(y, gaps, np.nan), digits=".3g", line=style)


def _steps_axis(theme: Theme, n: np.ndarray, **more: object) -> Spec:
    return axis(theme, "Time steps, n", range=[int(n[0]) - 1, int(n[-1]) + 1], showline=True, **more)


@dataclass
class _Panel:
    title: str
    height: float  # in proportion to the other panels'
    y_range: Range
    traces: list[Spec]
    labels: list[End]
    ticks: Spec = field(default_factory=dict)


def parts_chart(
    theme: Theme, offsets: pd.DataFrame, snaps: pd.DataFrame, terms: pd.DataFrame | None, parts: Sequence[str]
) -> Spec:
    """Each level's position among the nodes. With `terms`, also these `parts` and what they leave unexplained."""
    snapped = {name: snaps[snaps["level"] == name] for name in offsets.columns}
    is_american = terms is not None and bool(terms["second_order"].isna().all())  # its Δᴷ is a distance to a layer
    positions = offsets.assign(strike=terms["delta_k"]) if terms is not None and "strike" in offsets else offsets
    panels = [_position(theme, positions[name], name, snapped[name], is_american) for name in offsets.columns]
    if terms is not None:
        is_strike = snaps["level"] == "strike"
        jumps = {
            "strike_part": snaps[is_strike],
            "barrier_part": snaps[~is_strike],
            "second_order": snaps,
        }
        pieces = _Panel("Parts", 1.8, span(terms[list(PARTS)], [0]), [], [])
        for part in parts:
            if terms[part].any():
                name, role = PARTS[part]
                pieces.traces.append(broken_line(theme, name, role, terms[part], jumps[part], part != "barrier_part"))
                pieces.labels.append((name, role, float(terms[part].iloc[-1])))
        residual = terms["error"] - terms[list(parts)].sum(axis=1)
        trace = dots(theme, "Residual", "muted", residual.index, residual, 2.5, digits=".3g")
        end = ("Residual", "muted", float(residual.iloc[-1]))
        panels += [pieces, _Panel("Residual", 1, span(residual, [0]), [trace], [end], {"nticks": 3})]
    return _stack(theme, panels, offsets.index.to_numpy())


def _position(theme: Theme, offset: "pd.Series[float]", name: str, jumps: pd.DataFrame, is_american: bool) -> _Panel:
    if name == "strike":
        symbol, role, y_range = "Δᴷ", "strike", (-1.15, 1.15)
        meanings = {-1: "on a node", 0: "midway", 1: "on a node"}
        if is_american:
            meanings = {-1: "one layer below", 0: "on the layer", 1: "one layer above"}
    else:
        symbol, role, y_range = "Δᴸ" if name == "lower" else "Δᴴ", "barrier", (-0.08, 1.08)
        meanings = {0: "on a layer", 1: "one layer away"}
    texts = [level(value) if theme.narrow else f"{meaning}: {level(value)}" for value, meaning in meanings.items()]
    trace = broken_line(theme, f"{symbol}, position of the {name}", role, offset, jumps, by_parity=name == "strike")
    label = (symbol, role, float(offset.iloc[-1]))
    return _Panel(name.title(), 1.1, y_range, [trace], [label], {"tickvals": list(meanings), "ticktext": texts})


def _stack(theme: Theme, panels: list[_Panel], n: np.ndarray) -> Spec:
    """One panel above another, on one axis of n."""
    gap, top = 0.05 * max(theme.scale, 1), 1.0
    unit = (1 - gap * (len(panels) - 1)) / sum(panel.height for panel in panels)
    traces, annotations, axes = [], [], {}
    for number, panel in enumerate(panels, 1):
        suffix = "" if number == 1 else str(number)
        domain = (max(round(top - panel.height * unit, 9), 0.0), round(top, 9))
        top = domain[0] - gap
        place = {"domain": list(domain), "range": list(panel.y_range), "nticks": 3 if theme.present else 5}
        axes[f"yaxis{suffix}"] = axis(theme, panel.title, **place | zero_line(theme) | panel.ticks)
        if not theme.slide:  # Plotly stops a title at the figure's edge, so they line up whatever their ticks
            axes[f"yaxis{suffix}"]["title"]["standoff"] = 200
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in panel.traces]
        annotations += end_labels(theme, panel.labels, panel.y_range, 0.04, domain)
    xaxis = _steps_axis(theme, n, anchor=f"y{suffix}", spikemode="across")
    margin = {"l": 80 if theme.narrow else 150}
    return figure(theme, traces, margin=margin, xaxis=xaxis, annotations=annotations, hoversubplots="axis", **axes)
