"""Labels beside the right ends of lines, and how they follow those lines when the axes change."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from ..theme import Theme
from .base import Range, Spec, note

End = tuple[str, str, float]  # text, role, and the height of its line's end (its log10, on a logarithmic axis)
PHONE_LETTERS = 9  # that fit beside a chart on a phone
PINNED = ", pinned"  # ends the name of a ghost, which no label follows
_RANGE_END = re.compile(r"([xy]axis\d*)\.range\[([01])\]")


class EndLabel(Spec):
    """An annotation that remembers what it labels."""

    end: End
    group: tuple[Range, float]  # its panel's share of the figure's height, and the least gap between labels


def end_labels(
    theme: Theme, ends: Sequence[End], y_range: Range, gap: float = 0.06, domain: Range = (0, 1)
) -> list[Spec]:
    """Each label beside its line's right end, pushed apart where they would overlap.

    A label follows the trace whose name starts with its text, or that ends at its height; otherwise it marks a level.
    """
    ends = sorted((end for end in ends if np.isfinite(end[2])), key=lambda end: end[2])
    if not ends:
        return []
    texts = [_wrapped(text) if theme.narrow else text for text, _, _ in ends]
    line = gap * (0.9 if theme.narrow else theme.scale**1.4)  # larger type, and less room for the plot
    heights = line * np.array([1 + 0.95 * text.count("<br>") for text in texts])
    heights *= min(1, (domain[1] - domain[0]) / heights.sum())
    stairs = np.cumsum(heights) - heights / 2
    wanted = np.interp([end[2] for end in ends], y_range, domain) - stairs
    upward, downward = np.maximum.accumulate(wanted), np.minimum.accumulate(wanted[::-1])[::-1]
    places = np.clip((upward + downward) / 2, domain[0] - line / 6, domain[1] + line / 6 - heights.sum()) + stairs
    labels: list[Spec] = []
    for text, end, place in zip(texts, ends, places, strict=True):
        label = EndLabel(
            note(theme, f"<b>{text}</b>", end[1], 1, float(place), 13 - theme.narrow, xshift=3 if theme.narrow else 5)
        )
        label.end, label.group = end, ((domain[0], domain[1]), gap)
        labels.append(label)
    return labels


def _wrapped(text: str) -> str:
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
            ranges.setdefault(found[1], list(chart["layout"][found[1]].get("range", (value, value))))[int(found[2])] = (
                value
            )
    chosen = {name: (low, high) for name, (low, high) in ranges.items() if low < high}
    axes = {name: _with_free_ticks(chart["layout"][name]) for name in chosen}
    return with_ranges(theme, chart | {"layout": chart["layout"] | axes}, chosen)


def _with_free_ticks(axis: Spec) -> Spec:
    """A zoom may fall between the ticks that were fixed for the whole of a logarithmic axis."""
    if axis.get("type") != "log" or "ticktext" in axis:
        return axis
    return {key: value for key, value in axis.items() if key not in ("dtick", "tickvals")} | {
        "minorloglabels": "complete"
    }


def with_ranges(theme: Theme, chart: Spec, ranges: Mapping[str, Range]) -> Spec:
    """The chart with some axes on other ranges, and each label where its line now leaves the frame."""
    layout = chart["layout"] | {name: chart["layout"][name] | {"range": list(ends)} for name, ends in ranges.items()}
    notes = layout.get("annotations", [])
    placed = [one for one in notes if not isinstance(one, EndLabel)]
    for (domain, gap), labels in groupby((one for one in notes if isinstance(one, EndLabel)), lambda one: one.group):
        y = max(
            name for name in layout if name.startswith("yaxis") and tuple(layout[name].get("domain", (0, 1))) == domain
        )
        ends = [(*label.end[:2], _height(chart["data"], layout, y, label.end)) for label in labels]
        placed += end_labels(theme, ends, layout[y]["range"], gap, domain)
    return chart | {"layout": layout | {"annotations": placed}}


def _height(traces: list[Spec], layout: Spec, y: str, end: End) -> float:
    """NaN where nothing of the line is in the frame."""
    text, _, height = end
    low, high = layout[y]["range"]
    curves = {
        trace["name"]: _coordinates(trace, layout)
        for trace in traces
        if trace.get("yaxis", "y") == y.replace("axis", "") and not trace["name"].endswith(PINNED)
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
    axes = [layout[f"{letter}axis{trace.get(f'{letter}axis', letter)[1:]}"] for letter in "xy"]
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = (
            np.log10(values) if one.get("type") == "log" else values
            for one, values in zip(axes, (np.array(trace[letter], dtype=float) for letter in "xy"), strict=True)
        )
    known = np.isfinite(x) & np.isfinite(y)
    return x[known], y[known], axes[0].get("range", (-math.inf, math.inf))
