"""Where a tree's boxes lie and how large they are. Across, a unit is one step; upward, the gap between two nodes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from components.theme import Theme
from pricing import Tree
from pricing.explain import Node

from .digits import Digits
from .nodes import box_values, drawn_nodes, last_drawn

Point = tuple[float, float]  # across and upward


class Screen(NamedTuple):
    """In pixels."""

    room: Point  # for the tree and its labels
    largest_font: float
    smallest_font: Point  # to which a lack of width, and of height, may bring it; below that the page scrolls


SCREENS = {
    "page": Screen((896, 360), 18, (10, 11)),  # in a window of 1280×720
    "present": Screen((1196, 375), 24, (10, 12)),
    "phone": Screen((356, 400), 14, (9, 12)),  # 390 wide
    "slide": Screen((960, 320), 17, (1, 1)),  # a saved picture cannot scroll
}
EASY_FONT = 12  # the boxes are rearranged, and then crowded, before their font falls below this
LEAST_FONT = 9  # in a window that is narrower than usual; below that the picture scrolls
TALLEST_ROW = 5.5  # in font sizes, as are the next two
DIGIT, BOLD_DIGIT = 0.64, 0.7  # the widths of a digit in DejaVu Sans, the widest face that the page may fall back on
LEADING = 1.12  # the height of a line, in font sizes
PADDING, GAP = (8, 4), (12, 3)  # inside a box and between boxes
LEAST_PADDING, LEAST_GAP = 3, 2  # across
KNOCK_IN_ROOM = 45  # the height that a knock-in loses to its longer key and calculation
KEY_ROOM = {"page": 72, "present": 52}  # the height that it gains instead if its key is inside the picture
STAGGERED_GAP = 7  # upward, which is where a staggered tree shows its branches


@dataclass(frozen=True)
class Layout:
    """A tree as it is drawn on one screen."""

    tree: Tree
    digits: Digits
    first: int  # the earliest step whose values are shown
    theme: Theme
    labelled: bool = True  # the levels are named beside their lines, and not in the key
    staggered: bool = False  # a box is half as high and twice as wide, reaching in between those of the next steps
    grouped: bool = True  # thousands are set off by commas

    @classmethod
    def of(cls, tree: Tree, first: int, theme: Theme) -> "Layout":
        """The plainest arrangement that is easy to read."""
        layout = cls(tree, Digits.of(tree), first, theme)
        for change in layout.narrower:
            if layout._widest_font(PADDING[0] + GAP[0]) < EASY_FONT:
                layout = replace(layout, **change)
        return layout

    @property
    def narrower(self) -> list[dict[str, Any]]:
        """Ways to gain width, the least noticeable first."""
        if self.theme.narrow:
            return [{"labelled": False}, {"staggered": True}, {"grouped": False}]
        return [{"grouped": False}]

    @property
    def has_key_inside(self) -> bool:
        """A large knock-in needs all the height, and a tree that is about level leaves its upper left corner free."""
        is_large = self.tree.option.knock == "in" and self.last >= 6
        return is_large and abs(self.down_share - 0.5) < 0.1 and self._medium in KEY_ROOM

    def texts(self, node: Node) -> list[str]:
        texts = [str(self.digits.spot(node.spot)), *(str(self.digits.value(value)) for value in box_values(node))]
        return texts if self.grouped else [text.replace(",", "") for text in texts]

    @property
    def last(self) -> int:
        """The last step that is drawn."""
        return last_drawn(self.tree)

    @cached_property
    def nodes(self) -> list[Node]:
        return drawn_nodes(self.tree)

    @property
    def revealed(self) -> list[Node]:
        """The nodes whose values are shown."""
        return [node for node in self.nodes if node.step >= self.first]

    # In the plot's units

    @property
    def down_share(self) -> float:
        """A down move's share of the gap between nodes. Where it is not the true share, the picture is sheared."""
        return 0.5 if self.staggered else min(max(self._true_down_share, 0.0), 1.0)

    @property
    def is_sheared(self) -> bool:
        return not math.isclose(self.down_share, self._true_down_share)

    @property
    def _true_down_share(self) -> float:
        return -self.tree.move.log_down / (self.tree.move.log_up - self.tree.move.log_down)

    @property
    def span(self) -> Point:
        """Of a cell: a box and its share of the space around it."""
        return (2, 0.5) if self.staggered else (1, 1)

    @property
    def ranges(self) -> tuple[Point, Point]:
        (wide, high), steps = self.span, self.last
        return (-wide / 2, steps + wide / 2), (
            -steps * self.down_share - high / 2,
            steps * (1 - self.down_share) + high / 2,
        )

    def centre(self, node: Node) -> Point:
        return node.step, node.ups - node.step * self.down_share

    def height(self, price: float, x: float, step: int) -> float:
        """Of a price at `x`, beside the nodes of `step`. The factors move only the price less any dividend to come."""
        move, today = self.tree.move, self.nodes[0]
        moving = max(price - self.tree.node(step, 0).dividend_value, 1e-9 * price)
        log_move = math.log(moving / (today.spot - today.dividend_value))
        return (log_move - x * move.log_down) / (move.log_up - move.log_down) - x * self.down_share

    def level_line(self, price: float, first: int, last: int) -> list[Point]:
        """A price across these steps and half-way to the next, or to the plot's edge. It jumps at a dividend."""
        edges = [self.ranges[0][0], *(step + 0.5 for step in range(self.last)), self.ranges[0][1]]
        ends = [(x, step) for step in range(first, last + 1) for x in edges[step : step + 2]]
        if not self.nodes[0].dividend_value:
            ends = [ends[0], ends[-1]]
        return [(x, self.height(price, x, step)) for x, step in ends]

    # In pixels

    @property
    def screen(self) -> Screen:
        return SCREENS[self._medium]

    @property
    def _medium(self) -> str:
        theme = self.theme
        return "slide" if theme.slide else "phone" if theme.narrow else "present" if theme.present else "page"

    @cached_property
    def margin(self) -> dict[str, int]:
        slide, scale = self.theme.slide, max(1, self.theme.scale)
        sides = {
            "l": 30 if slide else 2,
            "r": (72 if slide else 62 * scale) if self.labelled else 2,
            "t": 24 if slide else 2,
        }
        return {side: round(pixels) for side, pixels in (sides | {"b": 40 * scale}).items()}

    @cached_property
    def font_size(self) -> float:
        screen, crowded = self.screen, self._widest_font(LEAST_PADDING + LEAST_GAP)
        across = max(self._widest_font(PADDING[0] + GAP[0]), min(crowded, EASY_FONT), screen.smallest_font[0])
        upward = max((self._room[1] - PADDING[1] - GAP[1]) / self._ems[1], screen.smallest_font[1])
        return math.floor(10 * min(across, upward, screen.largest_font)) / 10

    @property
    def text(self) -> Point:
        """The largest in any box."""
        return self.font_size * self._ems[0], self.font_size * self._ems[1]

    @cached_property
    def cell(self) -> Point:
        """On a screen of the usual size. On any other, assets/tree.css scales boxes and font together."""
        row = self._room[1] if self.theme.slide else min(self._room[1], TALLEST_ROW * self.font_size)
        gap = STAGGERED_GAP if self.staggered else GAP[1]
        return max(self._room[0], self.text[0] + LEAST_PADDING + LEAST_GAP), max(row, self.text[1] + PADDING[1] + gap)

    @cached_property
    def box(self) -> Point:
        wide, high = (cell - text for cell, text in zip(self.cell, self.text, strict=True))
        across = min(max(0.4 * wide, LEAST_PADDING), PADDING[0] + self.font_size)
        upward: float = PADDING[1]
        if not self.staggered:
            upward += min((high - PADDING[1] - GAP[1]) / 3, self.font_size / 2)
        return self.text[0] + across, self.text[1] + upward

    @property
    def size(self) -> Point:
        """Of the plot."""
        return self.cell[0] * self._cells[0], self.cell[1] * self._cells[1]

    @property
    def least_width(self) -> float:
        return self.size[0] * min(1, LEAST_FONT / self.font_size)

    @property
    def least_height(self) -> float:
        """In a window it shrinks, down to the smallest font, to keep its calculation in view. A phone scrolls."""
        if self.theme.narrow:
            return self.size[1]
        return self.size[1] * min(1, SCREENS["page"].smallest_font[1] / self.font_size)

    @property
    def _cells(self) -> Point:
        return self.last / self.span[0] + 1, self.last / self.span[1] + 1

    @property
    def _room(self) -> Point:
        """For one cell."""
        width, height = self.screen.room
        if self.has_key_inside:
            height += KEY_ROOM[self._medium]
        elif self.tree.option.knock == "in" and not self.theme.slide:
            height -= KNOCK_IN_ROOM
        return (width - self.margin["l"] - self.margin["r"]) / self._cells[0], height / self._cells[1]

    @cached_property
    def _ems(self) -> Point:
        boxes = [self.texts(node) for node in self.nodes]
        widths = (
            (len(text) - (text.count(",") + text.count(".")) / 2) * (BOLD_DIGIT if line == 1 else DIGIT)
            for box in boxes
            for line, text in enumerate(box)
        )
        return max(widths), LEADING * len(boxes[0])

    def _widest_font(self, spacing: float) -> float:
        return (self._room[0] - spacing) / self._ems[0]
