"""A small tree with a box at every node."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from components.charts.base import NO_HOVER, Spec, axis, figure, levels, line, note
from components.charts.labels import end_labels
from components.numerals import level
from components.theme import Theme
from pricing import Tree
from pricing.explain import Node

from .layout import LEADING, Layout, Point
from .nodes import next_nodes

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


def key(layout: Layout) -> list[Mark]:
    """What the lines of a box are, and each mark that is drawn."""
    lines = [Mark(f"level {mark[1]}", mark[0]) for mark in _levels_seen(layout) if not _is_labelled(layout, mark)]
    return [*box_lines(layout.tree), *_box_marks(layout), *lines]


def _box_marks(layout: Layout) -> list[Mark]:
    knock_in, marks = layout.tree.option.knock == "in", []
    if any(node.touched for node in layout.nodes):
        marks.append(Mark("touched", "Knocks in" if knock_in else "Knocked out"))
    if any(node.exercised for node in layout.revealed):
        marks.append(
            Mark("exercised-in", "Exercised early, once in") if knock_in else Mark("exercised", "Exercised early")
        )
    if layout.revealed and not layout.theme.slide:
        marks.append(Mark("chosen", "Click a node to see its calculation"))
    return marks


def tree_chart(layout: Layout, chosen: Node, in_years: bool = True) -> Spec:
    """`chosen` is outlined, with its two branches. Unless `in_years`, the steps are given no length."""
    theme = replace(layout.theme, narrow=False, present=layout.theme.present and not layout.theme.narrow)
    x_range, y_range = layout.ranges
    ends = [
        (text.replace(" ", "<br>"), role, layout.height(price, x_range[1], layout.last))
        for text, role, price in levels(layout.tree.option)
        if _is_labelled(layout, (text, role, price))
    ]
    traces = [
        *_levels(theme, layout),
        *_branches(theme, layout, chosen),
        *_boxes(theme, layout, chosen),
        *_numbers(theme, layout),
    ]
    y_title = "Asset price, log scale, sheared" if layout.is_sheared else "Asset price, log scale"
    chart = figure(
        theme,
        traces,
        xaxis=_time_axis(theme, layout, in_years),
        yaxis=axis(theme, y_title, range=y_range, visible=theme.slide, showticklabels=False, **_FIXED),
        annotations=end_labels(theme, ends, y_range, gap=17 / layout.size[1]),
        hovermode=False,
        dragmode=False,
        showlegend=theme.slide,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": theme.font(size=12)},
    )
    chart["layout"]["margin"] = layout.margin | {"autoexpand": False}  # the nodes' buttons are laid out by it
    return chart


def no_tree(theme: Theme, text: str) -> Spec:
    bare = {"showticklabels": False, "visible": theme.slide, **_FIXED}
    return figure(
        theme,
        [],
        xaxis=axis(theme, "Step", **bare),
        yaxis=axis(theme, "Asset price", **bare),
        annotations=[note(theme, text, "muted", 0.5, 0.5, xanchor="center")],
    )


_FIXED = {"showgrid": False, "fixedrange": True}
_UNLISTED = {"showlegend": False, **NO_HOVER}


def _time_axis(theme: Theme, layout: Layout, in_years: bool) -> Spec:
    steps, dates = list(range(layout.last + 1)), _date_steps(layout)
    ticks = [f"<b>{step} ◆</b>" if step in dates else str(step) for step in steps]
    title = "Step" if layout.last == layout.tree.steps else f"The first {layout.last} of {layout.tree.steps} steps"
    if in_years:
        title += f", each of {level(float(f'{layout.tree.dt:.4g}'))} yr"
    with_dividend = [node.step for node in layout.nodes if node.dividend_value]
    if with_dividend and with_dividend[-1] < layout.last:
        title += f"; dividend after step {with_dividend[-1]}"
    if dates:
        title += "; ◆ barrier watched"
    return axis(theme, title, range=layout.ranges[0], tickvals=steps, ticktext=ticks, tickangle=0, **_FIXED)


def _date_steps(layout: Layout) -> list[int]:
    """The drawn steps at which a barrier with dates is watched."""
    if layout.tree.option.monitoring is None:
        return []
    return [node.step for node in layout.nodes if node.watched and node.ups == 0]


def _strokes(theme: Theme, name: str, role: str, strokes: Iterable[list[Point]], **more: object) -> Spec:
    joined = [point for stroke in strokes for point in (*stroke, (math.nan, math.nan))]
    return line(theme, name, role, [x for x, _ in joined], [y for _, y in joined], **_UNLISTED | more)


def _levels_seen(layout: Layout) -> list[Level]:
    low, high = layout.ranges[1]
    heights = {mark: [y for _, y in layout.level_line(mark[2], 0, layout.last)] for mark in levels(layout.tree.option)}
    return [mark for mark, ends in heights.items() if max(ends) > low and min(ends) < high]


def _is_labelled(layout: Layout, mark: Level) -> bool:
    (_, right), (low, high) = layout.ranges
    return layout.labelled and low < layout.height(mark[2], right, layout.last) < high


def _levels(theme: Theme, layout: Layout) -> list[Spec]:
    """A barrier that is watched on dates is solid only across their steps."""
    tree, traces = layout.tree, []
    for text, role, price in _levels_seen(layout):
        whole = layout.level_line(price, 0, layout.last)
        dates = [layout.level_line(price, step, step) for step in _date_steps(layout)]
        dated = role == "barrier" and tree.option.monitoring
        if dated:
            dotted = theme.line(role, width=1, dash="dot")
            traces.append(_strokes(theme, f"{text}, unwatched", role, [whole], line=dotted))
        listed = not _is_labelled(layout, (text, role, price))
        traces.append(_strokes(theme, text, role, dates if dated else [whole], showlegend=listed))
    return traces


def _branches(theme: Theme, layout: Layout, chosen: Node) -> list[Spec]:
    def forks(node: Node) -> list[list[Point]]:
        later = next_nodes(layout.tree, node) if node.step < layout.tree.steps else ()
        return [[layout.centre(node), layout.centre(one)] for one in later]

    every = [fork for node in layout.nodes for fork in forks(node)]
    is_summed = chosen.held is not None and chosen in layout.revealed and not theme.slide
    return [
        _strokes(theme, "Branches", "faint", every, line=theme.line("faint", width=1.3)),
        _strokes(theme, "Summed", "bil", forks(chosen) if is_summed else []),
    ]


def _boxes(theme: Theme, layout: Layout, chosen: Node) -> list[Spec]:
    def outlines(nodes: Iterable[Node], grown: float = 0) -> list[list[Point]]:
        wide, high = ((layout.box[i] / 2 + grown) / layout.cell[i] * layout.span[i] for i in (0, 1))
        corners = ((-wide, -high), (wide, -high), (wide, high), (-wide, high), (-wide, -high))
        return [[(x + across, y + up) for across, up in corners] for x, y in map(layout.centre, nodes)]

    def pen(role: str, width: float, dash: str = "solid") -> Spec:
        return {"color": theme.colour(role), "width": width, "dash": dash}

    nodes = layout.nodes
    exercised = outlines(node for node in layout.revealed if node.exercised), "extrapolated", pen("extrapolated", 2)
    styles = {
        "touched": (outlines(node for node in nodes if node.touched), "barrier", pen("barrier", 1.3, "3px,2px")),
        "exercised": exercised,
        "exercised-in": exercised,  # not tinted, because such a node may also be one that knocks in
        "chosen": (outlines([chosen], grown=1), "bil", pen("bil", 2.5)),
    }
    paper = {"fill": "toself", "fillcolor": theme.colour("paper")}
    traces = [_strokes(theme, "Nodes", "faint", outlines(nodes), **paper)]
    for kind, text in _box_marks(layout):
        strokes, role, edge = styles[kind]
        tint = {"fill": "toself", "fillcolor": theme.colour(role, 0.14)} if kind in ("touched", "exercised") else {}
        traces.append(_strokes(theme, text, role, strokes, line=edge, showlegend=True, **tint))
    return traces


def _numbers(theme: Theme, layout: Layout) -> list[Spec]:
    """One trace for each line of the boxes."""
    nodes, traces = layout.nodes, []
    rows = list(zip(*map(layout.texts, nodes), strict=True))
    for index, (texts, (name, role)) in enumerate(zip(rows, _LINES, strict=False)):
        lift = ((len(rows) - 1) / 2 - index) * LEADING * layout.font_size / layout.cell[1] * layout.span[1]
        x, y = zip(*map(layout.centre, nodes), strict=True)
        first = 0 if name == "Spot" else layout.first  # the asset's prices are never hidden
        shown = [text if node.step >= first else "?" for node, text in zip(nodes, texts, strict=True)]
        font = {"color": theme.colour(role), "size": layout.font_size, "weight": 700 if name == "Value" else 400}
        text = {"mode": "text", "text": shown, "textfont": font}
        traces.append(line(theme, name, "ink", x, [height + lift for height in y], **_UNLISTED | text))
    return traces


_LINES = (("Spot", "ink"), ("Value", "ink"), ("Value once knocked in", "bil"))
