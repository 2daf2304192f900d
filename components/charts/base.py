"""The pieces that every figure is built from.

A *role* is a key to the theme's colours and line styles, such as "crr", "barrier" or "muted". Extra keyword arguments
are Plotly properties, which override the defaults.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pricing import Option

from ..numerals import brief
from ..theme import Theme

Spec = dict[str, Any]  # a figure or a part of one, as Plotly's JSON
Range = tuple[float, float]
NO_HOVER: Spec = {"hoverinfo": "skip", "hovertemplate": None}
FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'


def points(values: ArrayLike) -> list[float | None]:
    """A plain list, with None, which Plotly draws as a gap, in place of NaN."""
    array = np.asarray(values)
    listed: list[float | None] = array.tolist()
    for index in np.flatnonzero(~np.isfinite(array)):
        listed[index] = None
    return listed


def line(theme: Theme, name: str, role: str, x: ArrayLike, y: ArrayLike, **more: Any) -> Spec:
    """A line trace. The keyword `digits` is the d3 format of the value in the hover box."""
    digits = more.pop("digits", ".8~g")
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": points(x), "y": points(y)}
    return trace | {"line": theme.line(role), "hovertemplate": f"%{{y:{digits}}}"} | more


def dots(theme: Theme, name: str, role: str, x: ArrayLike, y: ArrayLike, size: float, **more: Any) -> Spec:
    """A trace of markers with a diameter of `size` pixels."""
    marker = {"color": theme.colour(role), "size": size * theme.scale} | more.pop("marker", {})
    return line(theme, name, role, x, y, **{"mode": "markers", "marker": marker} | more)


def axis(theme: Theme, title: str, **more: Any) -> Spec:
    """An axis of the layout."""
    spec = {
        "title": {"text": title, "font": theme.font(), "standoff": 6},
        "tickfont": theme.font(size=12),
        "gridcolor": theme.colour("grid"),
        "linecolor": theme.colour("faint"),
        "zeroline": False,
        "ticklabeloverflow": "allow",  # the margins have room, and measuring the labels takes a fifth of a redraw
        "exponentformat": "power",
        "minexponent": 5,
        "spikecolor": theme.colour("faint"),
        "spikethickness": -1,
        "fixedrange": theme.narrow,  # on a phone a drag scrolls the page
    }
    largest = max(map(abs, more.get("range", ())), default=0)
    if more.get("type") != "log" and (1e4 if theme.narrow else 1e6) < largest < 1e12:
        spec |= {"exponentformat": "B", "minexponent": 3}  # ticks that would outgrow the margin read 250k and 1M
    return spec | more


def axis_name(trace: Spec, letter: str) -> str:
    """The layout's key for a trace's "x" or "y" axis, such as "yaxis2"."""
    return f"{letter}axis{trace.get(f'{letter}axis', letter)[1:]}"


def figure(theme: Theme, traces: list[Spec], **more: Any) -> Spec:
    """A whole figure. Its margins are fixed, so that the frame holds still while an input is dragged."""
    sides = {"l": 72, "r": 112, "t": 10, "b": 44} | more.pop("margin", {}) | ({"r": 78} if theme.narrow else {})
    margin = {side: round(size * theme.scale) for side, size in sides.items()}
    layout = {
        "font": {"family": FONT, **theme.font()},
        "paper_bgcolor": theme.colour("paper"),
        "plot_bgcolor": theme.colour("paper"),
        "margin": margin,
        "showlegend": False,
        "hovermode": "x unified",
        "dragmode": False if theme.narrow else "zoom",
        "hoverlabel": {
            "bgcolor": theme.colour("paper"),
            "bordercolor": theme.colour("faint"),
            "font": theme.font("ink"),
        },
    }
    return {"data": traces, "layout": layout | more}


def span(*series: ArrayLike, pad: float = 0.08) -> Range:
    """An axis range that holds every value, and is not so tight that rounding shows."""
    values = np.concatenate([np.ravel(np.asarray(one, dtype=float)) for one in series])
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    margin = max(pad * (high - low), 1e-7 * max(abs(low), abs(high))) or 0.01
    return low - margin, high + margin


def note(theme: Theme, text: str, role: str, x: float, y: float, size: float = 13, **more: Any) -> Spec:
    """Text placed in fractions of the plot, unless `more` says otherwise."""
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle"}
    return place | {"text": text, "font": theme.font(role, size), "showarrow": False, "align": "left"} | more


def levels(option: Option) -> list[tuple[str, str, float]]:
    """Label, role and price of the strike and each barrier."""
    named = (
        ("Strike", "strike", option.strike),
        ("Barrier", "barrier", option.lower),
        ("Barrier", "barrier", option.upper),
    )
    return [(f"{name} {brief(price)}", role, price) for name, role, price in named if price]


def level_lines(theme: Theme, marks: Iterable[tuple[str, str, float]], x: str = "x", y: str = "y") -> list[Spec]:
    """Horizontal lines across one panel."""
    across = {"type": "line", "xref": f"{x} domain", "x0": 0, "x1": 1, "yref": y}
    return [across | {"y0": price, "y1": price, "line": theme.line(role)} for _, role, price in marks]
