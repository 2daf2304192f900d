"""The small tree with one average picked out, and the values that a pinned tree had."""

from dataclasses import dataclass

from pricing.explain import Node, Tree

from ..charts.base import Spec, note
from ..charts.legend import Entry, with_key
from ..theme import Theme
from ..views.tree.chart import key, tree_chart
from ..views.tree.geometry import EASY_TYPE, Screen, Sheet

MOST_STEPS = (5, 4)  # whose numbers fit under a lesson's words: in a window, and on a phone
SHARE = 0.74  # of the height that a tree has in a view of its own. A phone scrolls, and gives it all
_GLYPHS = {
    "plain": ("■", "bil"),
    "touched": ("▣", "barrier"),
    "exercised": ("▣", "extrapolated"),
    "exercised-in": ("□", "extrapolated"),
    "level strike": ("-·-", "strike"),
    "level barrier": ("—", "barrier"),
}


@dataclass(frozen=True)
class _LessonSheet(Sheet):
    @property
    def screen(self) -> Screen:
        full = super().screen
        if self.theme.narrow:
            return full._replace(largest_type=EASY_TYPE)
        share = 1 if self.theme.slide else SHARE
        return full._replace(room=(full.room[0], share * full.room[1]), largest_type=0.75 * full.largest_type)

    @property
    def savings(self) -> list[dict[str, bool]]:
        """Staggered boxes would leave no room for what their values were."""
        return [saving for saving in super().savings if "staggered" not in saving]


def averaging_chart(theme: Theme, tree: Tree, first: int, chosen: Node, pinned: Tree | None) -> Spec:
    """`first` is the earliest step whose values are shown."""
    sheet = _LessonSheet.of(tree, first, theme)
    chart = tree_chart(sheet, chosen)
    if pinned:
        chart["layout"]["annotations"] += _before(sheet, pinned)
    if theme.slide:
        return chart
    if chosen.own.held is not None and not theme.narrow:
        chart["layout"]["annotations"] += _chances(sheet, chosen)
    entries: list[Entry] = [
        ("", "ink", f"in a box: asset price and <b>value{' if not yet in' * bool(chosen.plain)}</b>")
    ]
    entries += [(*_GLYPHS[kind], text.lower()) for kind, text in key(sheet) if kind in _GLYPHS]
    return with_key(theme, chart, [*entries, ("□", "bil", "worked out below")])


def least_height(theme: Theme, tree: Tree) -> float:
    """Of the plot, in pixels. In any less, the lines of a box run into each other."""
    return 0.88 * _LessonSheet.of(tree, 0, theme).size[1]


def _chances(sheet: Sheet, chosen: Node) -> list[Spec]:
    x, y = sheet.centre(chosen)
    place: Spec = {"xref": "x", "yref": "y", "xanchor": "right", "borderpad": 0, "bgcolor": sheet.theme.colour("paper")}
    return [
        note(sheet.theme, "p", "bil", x + 0.5, y + 0.27, yanchor="bottom", **place),
        note(sheet.theme, "1 − p", "bil", x + 0.55, y - 0.3, yanchor="top", **place),
    ]


def _before(sheet: Sheet, pinned: Tree) -> list[Spec]:
    """Beside each box whose value has changed. On a phone the room is under it, as it is for today's."""
    was = {now: str(sheet.digits.value(old.own.value)) for now, old in zip(sheet.tree.nodes, pinned.nodes, strict=True)}
    changed = [node for node in sheet.shown if was[node] != str(sheet.digits.value(node.own.value))]
    theme, (wide, high) = sheet.theme, (sheet.box[i] / sheet.cell[i] / 2 for i in (0, 1))
    style: Spec = {"xref": "x", "yref": "y", "borderpad": 0, "bgcolor": theme.colour("paper")}
    points = 0.88 * sheet.type / theme.scale

    def label(node: Node) -> Spec:
        x, y = sheet.centre(node)
        text = ("was " if theme.narrow else "was<br>") + was[node].replace(",", "," * sheet.grouped)
        if theme.narrow or not node.step:
            under: Spec = {"xanchor": "center", "yanchor": "top", "yshift": -1 if node.step else -4}
            return note(theme, text, "crr", x, y - high, points, **under, **style)
        return note(theme, text, "crr", x + wide, y, points, xshift=2, **style)

    return list(map(label, changed))
