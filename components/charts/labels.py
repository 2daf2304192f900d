"""Labels beside the right ends of lines, and how they follow those lines when the axes change."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from ..theme import Theme
from .base import Range, Spec, axis_name, note

End = tuple[str, str, float]  # text, role, and the height of its line's end (its log10, on a logarithmic axis)
PHONE_LETTERS = 9  # that fit beside a chart on a phone
PINNED = ", pinned"  # ends the name of a pinned trace, which no label follows
_RANGE_END = re.compile(r"([xy]axis\d*)\.range\[([01])\]")


class EndLabel(Spec):
    """An annotation that remembers what it labels, so that `with_ranges` can place it again."""

    end: End
    group: tuple[Range, float]  # its panel's share of the figure's height, and the least gap between labels


def end_labels(
    theme: Theme, ends: Sequence[End], y_range: Range, gap: float = 0.06, domain: Range = (0, 1)
) -> list[Spec]:
    """Each label beside its line's right end, pushed apart where they would overlap.

    After a zoom, a label follows the trace whose name starts with its text, or that ends at its height. If there is no
    such trace, it marks a level.

    Parameters
    ----------
    ends : sequence of tuple
        Each label's text, colour role and height. One with a height of NaN is left out.
    y_range : tuple
        The range of the panel's vertical axis.
    gap : float
        The height of one label, as a share of the plot.
    domain : tuple
        The panel's share of the plot's height.
    """
    ends = sorted((end for end in ends if np.isfinite(end[2])), key=lambda end: end[2])
    if not ends:
        return []
    texts = [_wrapped(text) if theme.narrow else text for text, _, _ in ends]
    line = gap * (0.9 if theme.narrow else theme.scale**1.4)  # larger type, and less room for the plot
    heights = line * np.array([1 + 0.95 * text.count("<br>") for text in texts])
    heights *= min(1, (domain[1] - domain[0]) / heights.sum())
    # With the heights of the labels below it taken off, a label overlaps none of them if its place is no lower.
    stacked = np.cumsum(heights) - heights / 2
    wanted = np.interp([end[2] for end in ends], y_range, domain) - stacked
    upward, downward = np.maximum.accumulate(wanted), np.minimum.accumulate(wanted[::-1])[::-1]
    places = np.clip((upward + downward) / 2, domain[0] - line / 6, domain[1] + line / 6 - heights.sum()) + stacked
    size, shift = (12, 3) if theme.narrow else (13, 5)
    labels: list[Spec] = []
    for text, end, place in zip(texts, ends, places, strict=True):
        label = EndLabel(note(theme, f"<b>{text}</b>", end[1], 1, float(place), size, xshift=shift))
        label.end, label.group = end, ((domain[0], domain[1]), gap)
        labels.append(label)
    return labels


def _wrapped(text: str) -> str:
    """A long label on two lines, broken at its last space or hyphen if it has one."""
    if len(re.sub("<.*?>", "", text)) <= PHONE_LETTERS:
        return text
    if " " not in text and "-" not in text:
        return f"{text[: PHONE_LETTERS - 2]}-<br>{text[PHONE_LETTERS - 2 :]}"
    return re.sub(r"(?:(-)| )(?=[^ -]*$)", r"\1<br>", text)


def zoomed(theme: Theme, chart: Spec, relayout: object) -> Spec:
    """The chart on the ranges that Plotly reported, as in {"xaxis.range[0]": 100}."""
    ranges: dict[str, list[float]] = {}
    for key, value in relayout.items() if isinstance(relayout, dict) else ():
        found = _RANGE_END.fullmatch(key)
        if found and found[1] in chart["layout"] and isinstance(value, int | float) and abs(value) < 1e300:
            name, end = found[1], int(found[2])
            ranges.setdefault(name, list(chart["layout"][name].get("range", (value, value))))[end] = value
    chosen = {name: (low, high) for name, (low, high) in ranges.items() if low < high}
    axes = {name: _with_free_ticks(chart["layout"][name]) for name in chosen}
    return with_ranges(theme, chart | {"layout": chart["layout"] | axes}, chosen)


def _with_free_ticks(axis: Spec) -> Spec:
    """A zoom may fall between the ticks that were fixed for the whole of a logarithmic axis."""
    if axis.get("type") != "log" or "ticktext" in axis:
        return axis
    free = {key: value for key, value in axis.items() if key not in ("dtick", "tickvals")}
    return free | {"minorloglabels": "complete"}


def with_ranges(theme: Theme, chart: Spec, ranges: Mapping[str, Range]) -> Spec:
    """The chart with some axes on other ranges, and each label where its line now leaves the frame."""
    layout = chart["layout"] | {name: chart["layout"][name] | {"range": list(ends)} for name, ends in ranges.items()}
    notes, y_axes = layout.get("annotations", []), [name for name in layout if name.startswith("yaxis")]
    placed = [one for one in notes if not isinstance(one, EndLabel)]
    for (domain, gap), labels in groupby((one for one in notes if isinstance(one, EndLabel)), lambda one: one.group):
        y = max(name for name in y_axes if tuple(layout[name].get("domain", (0, 1))) == domain)
        ends = [(*label.end[:2], _height(chart["data"], layout, y, label.end)) for label in labels]
        placed += end_labels(theme, ends, layout[y]["range"], gap, domain)
    return chart | {"layout": layout | {"annotations": placed}}


def _height(traces: list[Spec], layout: Spec, y: str, end: End) -> float:
    """The height at which a label's line leaves the frame, or NaN if none of the line is in the frame."""
    text, _, height = end
    low, high = layout[y]["range"]
    curves = {
        trace["name"]: _coordinates(trace, layout)
        for trace in traces
        if axis_name(trace, "y") == y and not trace["name"].endswith(PINNED)
    }
    named = [curve for name, curve in curves.items() if name.startswith(text) and curve[0].size]
    ending = [curve for curve in curves.values() if curve[1].size and math.isclose(curve[1][-1], height)]
    if not (named or ending):
        return height if low <= height <= high else math.nan
    x, values, (left, right) = (named or ending)[0]
    order = np.argsort(x, kind="stable")
    x, values = x[order], values[order]
    if x[-1] < left or x[0] > right:
        return math.nan
    seen = np.append(values[(x >= left) & (x <= right)], np.interp([left, right], x, values))
    if seen.max() < low or seen.min() > high:
        return math.nan
    return height if right >= x[-1] and low <= height <= high else float(np.clip(seen[-1], low, high))


def _coordinates(trace: Spec, layout: Spec) -> tuple[np.ndarray, np.ndarray, Range]:
    """A trace's points and its x axis's range, in the units of ranges."""
    axes = [layout[axis_name(trace, letter)] for letter in "xy"]
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = (
            np.log10(values) if one.get("type") == "log" else values
            for one, values in zip(axes, (np.array(trace[letter], dtype=float) for letter in "xy"), strict=True)
        )
    known = np.isfinite(x) & np.isfinite(y)
    return x[known], y[known], axes[0].get("range", (-math.inf, math.inf))
