"""The small tree with one average picked out, and the values that a pinned tree had."""

from dataclasses import dataclass

from pricing import Tree
from pricing.explain import Node

from ..charts.base import Spec, levels, note
from ..charts.legend import Entry, with_key
from ..theme import Theme
from ..views.tree.chart import key, tree_chart
from ..views.tree.layout import EASY_FONT, Layout, Screen
from ..views.tree.nodes import drawn_nodes

MOST_STEPS = (5, 4)  # whose numbers fit under a lesson's words: in a window, and on a phone
# Of the height that a tree has on /tree. A phone scrolls, and so gives it all.
SHARE, PRESENT_SHARE = 0.74, 0.64
LABEL_HEIGHT, WAS_HEIGHT = 32, 12  # in pixels: of a level's name, and of a pinned value under a box
_GLYPHS = {
    "plain": ("■", "bil"),
    "touched": ("▣", "barrier"),
    "exercised": ("▣", "extrapolated"),
    "exercised-in": ("□", "extrapolated"),
    "level strike": ("-·-", "strike"),
    "level barrier": ("—", "barrier"),
}


@dataclass(frozen=True)
class _LessonLayout(Layout):
    @property
    def screen(self) -> Screen:
        full = super().screen
        if self.theme.narrow:
            return full._replace(largest_font=EASY_FONT)
        share = PRESENT_SHARE if self.theme.present else SHARE
        if self.theme.slide:
            share = 1
        return full._replace(room=(full.room[0], share * full.room[1]), largest_font=0.75 * full.largest_font)

    @property
    def narrower(self) -> list[dict[str, bool]]:
        """Staggered boxes would leave no room for what their values were."""
        return [change for change in super().narrower if "staggered" not in change]


def averaging_chart(theme: Theme, tree: Tree, first: int, chosen: Node, pinned: Tree | None) -> Spec:
    """`first` is the earliest step whose values are shown."""
    layout = _LessonLayout.of(tree, first, theme)
    chart = tree_chart(layout, chosen)
    if pinned:
        chart["layout"]["annotations"] += _pinned_values(layout, pinned)
    if theme.slide:
        return chart
    if chosen.held is not None and not theme.narrow:
        chart["layout"]["annotations"] += _weights(layout, chosen)
    if not layout.labelled:
        chart["layout"]["annotations"] += _level_labels(layout)
    _name_steps(chart, layout)
    box = "in a box: asset price, <b>option value</b>"
    if tree.option.knock == "in":
        box = "asset price, <b>value if not yet in</b>"
    entries: list[Entry] = [("", "ink", box)]
    entries += [(*_GLYPHS[kind], text.lower()) for kind, text in key(layout) if kind in _GLYPHS]
    if tree.option.knock == "out":  # a knock-in's key is full
        entries.append(("□", "bil", "the node in the sum"))
    return with_key(theme, chart, entries)


def _name_steps(chart: Spec, layout: Layout) -> None:
    """Words under each column take the place of the axis title, whose row the lesson cannot spare."""
    has_dates = layout.tree.option.monitoring is not None
    if has_dates and layout.theme.narrow:
        return  # there the title explains a short mark for each date
    names = []
    for node in layout.nodes:
        if node.ups == 0:
            name = {0: "today", layout.last: "expiry"}.get(node.step, f"step {node.step}")
            names.append(f"{name}: watched" if has_dates and node.watched else name)
    chart["layout"]["xaxis"] |= {"ticktext": names, "title": {"text": ""}}
    chart["layout"]["margin"]["b"] //= 2


def _level_labels(layout: Layout) -> list[Spec]:
    """On a phone there is no room to the right of the lines, so they are named above and below today's box."""
    theme, (left, _), (bottom, top) = layout.theme, *layout.ranges
    pixel = 1 / layout.cell[1]
    clear_of = {1: pixel * layout.box[1] / 2, -1: pixel * (layout.box[1] / 2 + WAS_HEIGHT)}  # upward and downward
    lines = [(layout.height(price, 0, 0), text, role) for text, role, price in levels(layout.tree.option)]
    labels = []
    for height, text, role in sorted(lines, key=lambda line: abs(line[0])):
        if bottom < height < top:
            side = 1 if height >= 0 else -1
            start = min(max(abs(height), clear_of[side]), top - pixel * LABEL_HEIGHT)
            clear_of[side] = start + pixel * LABEL_HEIGHT
            place: Spec = {"xref": "x", "yref": "y", "yanchor": "bottom" if side == 1 else "top"}
            labels.append(note(theme, f"<b>{text.replace(' ', '<br>')}</b>", role, left, side * start, **place))
    return labels


def least_height(theme: Theme, tree: Tree) -> float:
    """Of the plot, in pixels. In any less, the lines of a box run into each other."""
    return 0.88 * _LessonLayout.of(tree, 0, theme).size[1]


def _weights(layout: Layout, chosen: Node) -> list[Spec]:
    x, y = layout.centre(chosen)
    place: Spec = {
        "xref": "x",
        "yref": "y",
        "xanchor": "right",
        "borderpad": 0,
        "bgcolor": layout.theme.colour("paper"),
    }
    return [
        note(layout.theme, "p", "bil", x + 0.5, y + 0.27, yanchor="bottom", **place),
        note(layout.theme, "1 − p", "bil", x + 0.55, y - 0.3, yanchor="top", **place),
    ]


def _pinned_values(layout: Layout, pinned: Tree) -> list[Spec]:
    """Beside each box whose value has changed. On a phone the room is under it, as it is for today's."""
    was = {now: str(layout.digits.value(old.value)) for now, old in zip(layout.nodes, drawn_nodes(pinned), strict=True)}
    changed = [node for node in layout.revealed if was[node] != str(layout.digits.value(node.value))]
    theme, (wide, high) = layout.theme, (layout.box[i] / layout.cell[i] / 2 for i in (0, 1))
    style: Spec = {"xref": "x", "yref": "y", "borderpad": 0, "bgcolor": theme.colour("paper")}
    points = 0.88 * layout.font_size / theme.scale

    def label(node: Node) -> Spec:
        x, y = layout.centre(node)
        value = was[node] if layout.grouped else was[node].replace(",", "")
        text = f"was {value}" if theme.narrow else f"was<br>{value}"
        if theme.narrow or not node.step:
            under: Spec = {"xanchor": "center", "yanchor": "top", "yshift": -1 if node.step else -4}
            return note(theme, text, "crr", x, y - high, points, **under, **style)
        return note(theme, text, "crr", x + wide, y, points, xshift=2, **style)

    return list(map(label, changed))
