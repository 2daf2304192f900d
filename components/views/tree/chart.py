"""A small tree with a box at every node."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from components.charts.base import NO_HOVER, Spec, axis, figure, levels, line, note
from components.charts.labels import end_labels
from components.numerals import level
from components.theme import Theme
from pricing.explain import Node, Tree

from .geometry import LEADING, Point, Sheet

Level = tuple[str, str, float]  # label, role and price


class Mark(NamedTuple):
    """An entry of the key. Its `kind` is also its class in assets/tree.css."""

    kind: str
    text: str


def box_lines(tree: Tree) -> list[Mark]:
    if tree.option.knock == "in":
        return [Mark("spot", "asset price S"), Mark("own", "value f if not yet in"), Mark("plain", "value once in")]
    return [Mark("spot", "asset price S"), Mark("own", "option value f")]


def box_sentence(tree: Tree) -> str:
    """For a saved picture, which has no key to the lines."""
    return f"In each box, from the top: {'; '.join(mark.text for mark in box_lines(tree))}."


def key(sheet: Sheet) -> list[Mark]:
    """What the lines of a box are, and each mark that is on show."""
    lines = [Mark(f"level {mark[1]}", mark[0]) for mark in _levels_seen(sheet) if not _is_labelled(sheet, mark)]
    return [*box_lines(sheet.tree), *_box_marks(sheet), *lines]


def _box_marks(sheet: Sheet) -> list[Mark]:
    knock_in, marks = sheet.tree.option.knock == "in", []
    if any(node.touched for node in sheet.tree.nodes):
        marks.append(Mark("touched", "Knocks in" if knock_in else "Knocked out"))
    if any(node.exercised for node in sheet.shown):
        marks.append(
            Mark("exercised-in", "Exercised early, once in") if knock_in else Mark("exercised", "Exercised early")
        )
    return [*marks, *[Mark("chosen", "Chosen: pick any box")] * (not sheet.theme.slide)]


def tree_chart(sheet: Sheet, chosen: Node) -> Spec:
    theme = replace(sheet.theme, narrow=False, present=sheet.theme.present and not sheet.theme.narrow)
    x_range, y_range = sheet.ranges
    ends = [
        (text.replace(" ", "<br>"), role, sheet.height(price, x_range[1]))
        for text, role, price in levels(sheet.tree.option)
        if _is_labelled(sheet, (text, role, price))
    ]
    traces = [
        *_levels(theme, sheet),
        *_branches(theme, sheet, chosen),
        *_boxes(theme, sheet, chosen),
        *_numbers(theme, sheet),
    ]
    y_title = "Asset price, log scale" + ", sheared" * sheet.is_sheared
    chart = figure(
        theme,
        traces,
        xaxis=_time_axis(theme, sheet),
        yaxis=axis(theme, y_title, range=y_range, visible=theme.slide, showticklabels=False, **_STILL),
        annotations=end_labels(theme, ends, y_range, gap=17 / sheet.size[1]),
        hovermode=False,
        dragmode=False,
        showlegend=theme.slide,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": theme.font(size=12)},
    )
    chart["layout"]["margin"] = sheet.margin | {"autoexpand": False}  # the nodes' buttons are laid out by it
    return chart


def no_tree(theme: Theme, text: str) -> Spec:
    bare = {"showticklabels": False, "visible": theme.slide, **_STILL}
    return figure(
        theme,
        [],
        xaxis=axis(theme, "Step", **bare),
        yaxis=axis(theme, "Asset price", **bare),
        annotations=[note(theme, text, "muted", 0.5, 0.5, xanchor="center")],
    )


_STILL = {"showgrid": False, "fixedrange": True}
_UNLISTED = {"showlegend": False, **NO_HOVER}


def _time_axis(theme: Theme, sheet: Sheet) -> Spec:
    tree, dated = sheet.tree, sheet.tree.option.monitoring is not None
    steps = range(tree.steps + 1)
    ticks = [f"<b>{step} ◆</b>" if dated and step in tree.watched else str(step) for step in steps]
    title = f"Step, each of {level(float(f'{tree.move.dt:.4g}'))} yr" + "; ◆ barrier watched" * dated
    return axis(theme, title, range=sheet.ranges[0], tickvals=list(steps), ticktext=ticks, tickangle=0, **_STILL)


def _strokes(theme: Theme, name: str, role: str, strokes: Iterable[list[Point]], **more: object) -> Spec:
    joined = [point for stroke in strokes for point in (*stroke, (math.nan, math.nan))]
    return line(theme, name, role, [x for x, _ in joined], [y for _, y in joined], **_UNLISTED | more)


def _levels_seen(sheet: Sheet) -> list[Level]:
    across, (low, high) = sheet.ranges
    heights = {mark: [sheet.height(mark[2], x) for x in across] for mark in levels(sheet.tree.option)}
    return [mark for mark, ends in heights.items() if max(ends) > low and min(ends) < high]


def _is_labelled(sheet: Sheet, mark: Level) -> bool:
    (_, right), (low, high) = sheet.ranges
    return sheet.labelled and low < sheet.height(mark[2], right) < high


def _levels(theme: Theme, sheet: Sheet) -> list[Spec]:
    """A barrier that is watched on dates is solid only across their steps."""
    tree, traces = sheet.tree, []
    for text, role, price in _levels_seen(sheet):
        stretches = [sheet.ranges[0], *((step - 0.5, step + 0.5) for step in tree.watched)]
        whole, *dates = ([(x, sheet.height(price, x)) for x in stretch] for stretch in stretches)
        dated = role == "barrier" and tree.option.monitoring
        if dated:
            dotted = theme.line(role, width=1, dash="dot")
            traces.append(_strokes(theme, f"{text}, unwatched", role, [whole], line=dotted))
        listed = not _is_labelled(sheet, (text, role, price))
        traces.append(_strokes(theme, text, role, dates if dated else [whole], showlegend=listed))
    return traces


def _branches(theme: Theme, sheet: Sheet, chosen: Node) -> list[Spec]:
    def forks(node: Node) -> list[list[Point]]:
        later = sheet.tree.columns[node.step + 1][node.ups : node.ups + 2] if node.step < sheet.tree.steps else []
        return [[sheet.centre(node), sheet.centre(one)] for one in later]

    every = [fork for node in sheet.tree.nodes for fork in forks(node)]
    summed = (chosen.plain or chosen.own).held is not None and not theme.slide
    return [
        _strokes(theme, "Branches", "faint", every, line=theme.line("faint", width=1.3)),
        _strokes(theme, "Summed", "bil", forks(chosen) * summed),
    ]


def _boxes(theme: Theme, sheet: Sheet, chosen: Node) -> list[Spec]:
    def outlines(nodes: Iterable[Node], grown: float = 0) -> list[list[Point]]:
        wide, high = ((sheet.box[i] / 2 + grown) / sheet.cell[i] * sheet.span[i] for i in (0, 1))
        corners = ((-wide, -high), (wide, -high), (wide, high), (-wide, high), (-wide, -high))
        return [[(x + across, y + up) for across, up in corners] for x, y in map(sheet.centre, nodes)]

    def pen(role: str, width: float, dash: str = "solid") -> Spec:
        return {"color": theme.colour(role), "width": width, "dash": dash}

    nodes = sheet.tree.nodes
    exercised = outlines(node for node in sheet.shown if node.exercised), "extrapolated", pen("extrapolated", 2)
    styles = {
        "touched": (outlines(node for node in nodes if node.touched), "barrier", pen("barrier", 1.3, "3px,2px")),
        "exercised": exercised,
        "exercised-in": exercised,  # not tinted, for such a node may also be one that knocks in
        "chosen": (outlines([chosen], grown=1), "bil", pen("bil", 2.5)),
    }
    paper = {"fill": "toself", "fillcolor": theme.colour("paper")}
    traces = [_strokes(theme, "Nodes", "faint", outlines(nodes), **paper)]
    for kind, text in _box_marks(sheet):
        strokes, role, edge = styles[kind]
        tint = {"fill": "toself", "fillcolor": theme.colour(role, 0.14)} if kind in ("touched", "exercised") else {}
        traces.append(_strokes(theme, text, role, strokes, line=edge, showlegend=True, **tint))
    return traces


def _numbers(theme: Theme, sheet: Sheet) -> list[Spec]:
    """One trace for each line of the boxes."""
    nodes, traces = sheet.tree.nodes, []
    rows = list(zip(*map(sheet.texts, nodes), strict=True))
    for index, (texts, (name, role)) in enumerate(zip(rows, _LINES, strict=False)):
        lift = ((len(rows) - 1) / 2 - index) * LEADING * sheet.type / sheet.cell[1] * sheet.span[1]
        x, y = zip(*map(sheet.centre, nodes), strict=True)
        shown = [
            text if node.step >= sheet.first or not index else "?" for node, text in zip(nodes, texts, strict=True)
        ]
        font = {"color": theme.colour(role), "size": sheet.type, "weight": 700 if name == "Value" else 400}
        text = {"mode": "text", "text": shown, "textfont": font}
        traces.append(line(theme, name, "ink", x, [height + lift for height in y], **_UNLISTED | text))
    return traces


_LINES = (("Spot", "ink"), ("Value", "ink"), ("Value once knocked in", "bil"))
