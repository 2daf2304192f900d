"""A small tree with a box at every node. Across, a unit is one step; upward, the gap between two nodes of a step."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from pricing.explain.textbook import Node, Tree

from ..numerals import level
from ..textbook.digits import Digits
from ..theme import Theme
from .base import SILENT, Spec, axis, figure, levels, line, note
from .labels import end_labels

Point = tuple[float, float]

# In pixels. The rooms are those of the plot in a window of 1280×720, on a phone 390 wide, and in a saved picture.
ROOMS = {"page": (830, 430), "present": (1100, 400), "phone": (290, 430), "slide": (850, 340)}
LARGEST_TYPE = {"page": 16, "present": 24, "phone": 13, "slide": 17}
SMALLEST_TYPE = {"page": 12, "present": 12, "phone": 12, "slide": 6}  # below this the page scrolls; a picture cannot
TALLEST_ROW = 5.5  # in type sizes
LETTER, LEADING = 0.62, 1.12  # a bold digit's width and a line's height, in type sizes
PADDING, GAP = (8, 4), (12, 3)  # inside a box and between boxes, across and upward


class Mark(NamedTuple):
    """An entry of the key. Its `kind` is also its class in assets/tree.css."""

    kind: str
    text: str


@dataclass(frozen=True)
class Sheet:
    """A tree as it is on show, with the size of its type and boxes."""

    tree: Tree
    digits: Digits
    first: int  # the earliest step whose values are shown
    theme: Theme

    def texts(self, node: Node) -> list[str]:
        values = [str(self.digits.value(worth.value)) for worth in (node.own, node.plain) if worth]
        return [str(self.digits.spot(node.spot)), *values]

    @property
    def shown(self) -> list[Node]:
        return [node for node in self.tree.nodes if node.step >= self.first]

    @property
    def fall(self) -> float:
        """A down move's share of the gap between nodes. Factors on one side of 1 are sheared, to fit the frame."""
        move = self.tree.move
        return min(max(-move.log_down / (move.log_up - move.log_down), 0.0), 1.0)

    def centre(self, node: Node) -> Point:
        return node.step, node.ups - node.step * self.fall

    def height(self, price: float, step: float) -> float:
        move = self.tree.move
        ups = (math.log(price / self.tree.root.spot) - step * move.log_down) / (move.log_up - move.log_down)
        return ups - step * self.fall


@dataclass(frozen=True)
class Fit:
    """Sizes in pixels."""

    type: float
    box: Point
    cell: Point  # a box and its share of the space around it, in a room of the usual size
    margin: dict[str, int]

    @classmethod
    def of(cls, sheet: Sheet) -> "Fit":
        theme, count = sheet.theme, sheet.tree.steps + 1
        screen = "slide" if theme.slide else "phone" if theme.narrow else "present" if theme.present else "page"
        texts = [sheet.texts(node) for node in sheet.tree.nodes]
        letters = max(len(text) - (text.count(",") + text.count(".")) / 2 for lines in texts for text in lines)
        ems = (LETTER * letters, LEADING * len(texts[0]))
        room = [side / count for side in ROOMS[screen]]
        fitting = min((room[i] - PADDING[i] - GAP[i]) / ems[i] for i in (0, 1))
        size = round(min(max(fitting, SMALLEST_TYPE[screen]), LARGEST_TYPE[screen]), 1)
        room[1] = room[1] if theme.slide else min(room[1], TALLEST_ROW * size)
        tight = [size * ems[i] + PADDING[i] for i in (0, 1)]
        width, height = (max(room[i], tight[i] + GAP[i]) for i in (0, 1))
        spare = min(size / 2, (height - tight[1] - GAP[1]) / 3), min(size, (width - tight[0] - GAP[0]) / 3)
        scale = 1.45 if screen == "present" else 1
        margin = {"l": 30 if theme.slide else 2, "r": 60 * scale, "t": 26 if theme.slide else 2, "b": 40 * scale}
        box = (tight[0] + spare[1], tight[1] + spare[0])
        return cls(size, box, (width, height), {side: round(pixels) for side, pixels in margin.items()})

    @property
    def least_column(self) -> float:
        """A box narrows with its column, and at this width has lost its padding."""
        return self.cell[0] * (1 - (PADDING[0] - 2) / self.box[0])

    @property
    def tallest_row(self) -> float:
        return TALLEST_ROW * self.type


def key(sheet: Sheet) -> list[Mark]:
    """What the lines of a box are, and each mark that is on show."""
    option = sheet.tree.option
    marks = [Mark("spot", "asset price S")]
    if option.knock == "in":
        marks += [Mark("own", "value f if not knocked in before"), Mark("plain", "value once knocked in")]
    else:
        marks.append(Mark("own", "option value f"))
    if any(node.touched for node in sheet.tree.nodes):
        marks.append(Mark("touched", "Knocks in" if option.knock == "in" else "Knocked out"))
    if any(node.exercised for node in sheet.shown):
        marks.append(Mark("exercised", "Exercised early" + ", once in" * (option.knock == "in")))
    return [*marks, *[Mark("chosen", "Chosen")] * (not sheet.theme.slide)]


def tree_chart(sheet: Sheet, fit: Fit, chosen: Node) -> Spec:
    theme, steps = (
        replace(sheet.theme, narrow=False, present=sheet.theme.present and not sheet.theme.narrow),
        sheet.tree.steps,
    )
    y_range = (-steps * sheet.fall - 0.5, steps * (1 - sheet.fall) + 0.5)
    marks = [mark for mark in levels(sheet.tree.option) if y_range[0] < sheet.height(mark[2], steps + 0.5) < y_range[1]]
    ends = [(text.replace(" ", "<br>"), role, sheet.height(price, steps + 0.5)) for text, role, price in marks]
    traces = [
        *_levels(theme, sheet, marks),
        *_branches(theme, sheet, chosen),
        *_boxes(theme, sheet, fit, chosen),
        *_numbers(theme, sheet, fit),
    ]
    sheared = sheet.fall in (0, 1) and sheet.tree.move.log_up * sheet.tree.move.log_down > 0
    y_title = "Asset price, log scale" + ", sheared" * sheared
    chart = figure(
        theme,
        traces,
        xaxis=_time_axis(theme, sheet.tree),
        yaxis=axis(theme, y_title, range=y_range, visible=theme.slide, showticklabels=False, **_STILL),
        annotations=end_labels(theme, ends, y_range, gap=0.04) + _reading(theme, sheet),
        hovermode=False,
        dragmode=False,
        showlegend=theme.slide,
        legend={
            "orientation": "h",
            "x": 1,
            "xanchor": "right",
            "y": 1,
            "yanchor": "bottom",
            "font": theme.font(size=12),
        },
    )
    chart["layout"]["margin"] = fit.margin | {"autoexpand": False}  # the nodes' buttons are laid out by these margins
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
_UNLISTED = {"showlegend": False, **SILENT}


def _time_axis(theme: Theme, tree: Tree) -> Spec:
    dated = tree.option.monitoring is not None
    steps = range(tree.steps + 1)
    ticks = [f"<b>{step} ◆</b>" if dated and step in tree.watched else str(step) for step in steps]
    title = f"Step, each of {level(float(f'{tree.move.dt:.4g}'))} yr" + "; ◆ barrier watched" * dated
    return axis(theme, title, range=(-0.5, tree.steps + 0.5), tickvals=list(steps), ticktext=ticks, **_STILL)


def _strokes(theme: Theme, name: str, role: str, strokes: Iterable[list[Point]], **more: object) -> Spec:
    joined = [point for stroke in strokes for point in (*stroke, (math.nan, math.nan))]
    return line(theme, name, role, [x for x, _ in joined], [y for _, y in joined], **_UNLISTED | more)


def _levels(theme: Theme, sheet: Sheet, marks: list[tuple[str, str, float]]) -> list[Spec]:
    """A barrier that is watched on dates is solid only across their steps."""
    tree, traces = sheet.tree, []
    for text, role, price in marks:
        whole, *dates = (
            [(x, sheet.height(price, x)) for x in (left - 0.5, right + 0.5)]
            for left, right in [(0, tree.steps), *zip(tree.watched, tree.watched, strict=True)]
        )
        if role == "barrier" and tree.option.monitoring:
            traces.append(
                _strokes(theme, f"{text}, unwatched", role, [whole], line=theme.line(role, width=1, dash="dot"))
            )
        traces.append(_strokes(theme, text, role, dates if role == "barrier" else [whole]))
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


def _boxes(theme: Theme, sheet: Sheet, fit: Fit, chosen: Node) -> list[Spec]:
    def outlines(nodes: Iterable[Node], grown: float = 0) -> list[list[Point]]:
        wide, high = ((box / 2 + grown) / cell for box, cell in zip(fit.box, fit.cell, strict=True))
        corners = ((-wide, -high), (wide, -high), (wide, high), (-wide, high), (-wide, -high))
        return [[(x + across, y + up) for across, up in corners] for x, y in map(sheet.centre, nodes)]

    def pen(role: str, width: float, dash: str = "solid") -> Spec:
        return {"color": theme.colour(role), "width": width, "dash": dash}

    nodes = sheet.tree.nodes
    styles = {
        "touched": (outlines(node for node in nodes if node.touched), "barrier", pen("barrier", 1.3, "3px,2px")),
        "exercised": (outlines(node for node in sheet.shown if node.exercised), "extrapolated", pen("extrapolated", 2)),
        "chosen": (outlines([chosen], grown=2), "bil", pen("bil", 2.5)),
    }
    paper = {"fill": "toself", "fillcolor": theme.colour("paper")}
    traces = [_strokes(theme, "Nodes", "faint", outlines(nodes), **paper)]
    for kind, text in (mark for mark in key(sheet) if mark.kind in styles):
        strokes, role, edge = styles[kind]
        tint = {} if kind == "chosen" else {"fill": "toself", "fillcolor": theme.colour(role, 0.14)}
        traces.append(_strokes(theme, text, role, strokes, line=edge, showlegend=True, **tint))
    return traces


def _numbers(theme: Theme, sheet: Sheet, fit: Fit) -> list[Spec]:
    """One trace for each line of the boxes."""
    nodes, traces = sheet.tree.nodes, []
    rows = list(zip(*map(sheet.texts, nodes), strict=True))
    for index, (texts, (name, role)) in enumerate(zip(rows, _LINES, strict=False)):
        lift = ((len(rows) - 1) / 2 - index) * LEADING * fit.type / fit.cell[1]
        x, y = zip(*map(sheet.centre, nodes), strict=True)
        shown = [
            text if node.step >= sheet.first or not index else "?" for node, text in zip(nodes, texts, strict=True)
        ]
        font = {"color": theme.colour(role), "size": fit.type, "weight": 700 if name == "Value" else 400}
        text = {"mode": "text", "text": shown, "textfont": font}
        traces.append(line(theme, name, "ink", x, [height + lift for height in y], **_UNLISTED | text))
    return traces


_LINES = (("Spot", "ink"), ("Value", "ink"), ("Value once knocked in", "bil"))


def _reading(theme: Theme, sheet: Sheet) -> list[Spec]:
    """A saved picture has no key above it, so it says what the lines of a box are."""
    lines = [mark.text for mark in key(sheet) if mark.kind in ("spot", "own", "plain")]
    return [
        note(theme, f"In each box: {'; '.join(lines)}", "muted", 0, 1, 12, yanchor="bottom", yshift=5)
    ] * theme.slide
