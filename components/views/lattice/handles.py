"""The handles that lie over a chart's level lines. assets/scripts/handles.js turns a drag into an edit of a field."""

import math

from dash import Output, html
from dash.development.base_component import Component

from components.charts.base import Range, Spec
from components.widgets import Props, attributes
from pricing import Option

from .chart import is_shown

LEVELS = {"strike": "strike", "lower": "barrier", "upper": "barrier"}  # field and role
HANDLE_OUTPUTS = [Output("handles", key) for key in ("style", "data-low", "data-high")]


def handles() -> Component:
    """One handle for each level. They are moved and never replaced, because a finger would lose a new one."""
    bars = [
        html.Div(
            className=f"handle {role}",
            style={"top": f"var(--{field}-top)", "display": f"var(--{field}-display, none)"},
            **attributes(data_drag=field),
        )
        for field, role in LEVELS.items()
    ]
    return html.Div(bars, id="handles")


def placed(option: Option, chart: Spec, window: Range) -> Props:
    """Properties that lay the handles along the chart's first vertical axis, which spans `window`."""
    margin, (floor, ceiling), (low, high) = chart["layout"]["margin"], chart["layout"]["yaxis"]["domain"], window
    height = f"(100% - {margin['t'] + margin['b']}px)"
    style = {
        "left": f"{margin['l']}px",
        "top": f"calc({margin['t']}px + {1 - ceiling} * {height})",
        "height": f"calc({ceiling - floor} * {height})",
        "--labels": f"{margin['r']}px",
        "--tree": str(chart["layout"]["xaxis"]["domain"][1]),
    }
    for field in LEVELS:
        if is_shown(level := getattr(option, field), window):
            share = math.log(high / level) / math.log(high / low)
            style |= {f"--{field}-top": f"{share:.3%}", f"--{field}-display": "block"}
    return {"handles": {"style": style, "data-low": repr(low), "data-high": repr(high)}}
