"""A pinned scenario's curves, drawn faintly under the current ones on axes that hold still."""

import textwrap

from ..theme import Theme
from .base import NO_HOVER, Range, Spec, axis_name, note
from .labels import PINNED, with_ranges

OPACITY = 0.3
UNBROKEN_ARROW = "\xa0→\xa0"  # no line breaks at it


def with_pinned(theme: Theme, chart: Spec, pinned: Spec | None, changes: list[str]) -> Spec:
    """The chart over the pinned scenario's curves, with a line of text that says what has changed.

    Parameters
    ----------
    pinned : dict or None
        The same chart for the pinned scenario, if it can be drawn.
    changes : list of str
        Each input that differs, as in "volatility 25% → 30%".
    """
    if not chart["data"]:
        return chart
    shared = _shared_axes(chart["layout"], pinned["layout"]) if pinned else []
    faint = [
        trace | NO_HOVER | {"name": trace["name"] + PINNED, "opacity": OPACITY}
        for trace in (pinned["data"] if pinned else [])
        if all(axis_name(trace, letter) in shared for letter in "xy")
    ]
    if pinned and faint:
        held = {name: _held(pinned["layout"][name]["range"], chart["layout"][name]["range"], name) for name in shared}
        chart = with_ranges(theme, chart, held)
        words = "Pinned. Now change an input."
        if changes:
            words = f"Faint lines: as pinned. Changed since: {'; '.join(changes)}."
    else:
        words = "The pinned scenario has nothing to show on this chart."
    unbroken = words.replace(" → ", UNBROKEN_ARROW)
    lines = textwrap.wrap(unbroken, 48 if theme.narrow else 95, max_lines=3, placeholder=" …")
    margin, under = chart["layout"]["margin"], chart["layout"]["margin"]["t"] - 3 * theme.scale
    text = "<br>".join(lines).replace(UNBROKEN_ARROW, " → ")
    label = note(theme, text, "ink", 0, 1, 12, yanchor="bottom", yshift=under)
    room = {"margin": margin | {"t": margin["t"] + round((16 * len(lines) + 1) * theme.scale)}}
    layout = chart["layout"] | room | {"annotations": [*chart["layout"].get("annotations", []), label]}
    return {"data": faint + chart["data"], "layout": layout}


def _shared_axes(layout: Spec, pinned: Spec) -> list[str]:
    """The axes that show the same thing in the same place."""
    return [
        name
        for name in layout
        if name[1:5] == "axis"
        and "range" in layout[name]
        and name in pinned
        and all(layout[name].get(key) == pinned[name].get(key) for key in ("title", "domain", "type", "ticktext"))
    ]


def _held(pinned: Range, wanted: Range, axis: str) -> Range:
    """The pinned range, widened only where the current curves would leave it. A y range has padding to give up."""
    slack = 0.06 * (wanted[1] - wanted[0]) if axis.startswith("y") else 0
    return (
        pinned[0] if wanted[0] + slack >= pinned[0] else wanted[0],
        pinned[1] if wanted[1] - slack <= pinned[1] else wanted[1],
    )
