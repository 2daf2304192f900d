"""The small tree with one average picked out, and the values that a pinned tree had."""

from dataclasses import dataclass

from pricing.explain.textbook import Node, Tree

from ..textbook.sheet import Screen, Sheet
from ..theme import Theme
from .base import Spec, note
from .keys import Entry, with_key
from .textbook import key, tree_chart

MOST_STEPS = (5, 4)  # whose numbers fit under a lesson's words: in a window, and on a phone
SHARE = 0.74  # of the height that a tree has in a view of its own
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
        share = 1 if self.theme.slide else SHARE
        return full._replace(room=(full.room[0], share * full.room[1]), largest_type=0.75 * full.largest_type)


def averaging_chart(theme: Theme, tree: Tree, first: int, chosen: Node, pinned: Tree | None) -> Spec:
    """`first` is the earliest step whose values are shown."""
    sheet = _LessonSheet.of(tree, first, theme)
    chart = tree_chart(sheet, chosen)
    if pinned:
        chart["layout"]["annotations"] += _before(sheet, pinned)
    if theme.slide:
        return chart
    if (chosen.plain or chosen.own).held is not None and not theme.narrow:
        chart["layout"]["annotations"] += _chances(sheet, chosen)
    entries: list[Entry] = [
        ("", "ink", f"in a box: asset price and <b>value{' if not yet in' * bool(chosen.plain)}</b>")
    ]
    entries += [(*_GLYPHS[kind], text.lower()) for kind, text in key(sheet) if kind in _GLYPHS]
    return with_key(theme, chart, [*entries, ("□", "bil", "worked out below")])


def _chances(sheet: Sheet, chosen: Node) -> list[Spec]:
    x, y = sheet.centre(chosen)
    place: Spec = {"xref": "x", "yref": "y", "xanchor": "right"}
    return [
        note(sheet.theme, "p", "bil", x + 0.5, y + 0.25, yanchor="bottom", **place),
        note(sheet.theme, "1 − p", "bil", x + 0.55, y - 0.28, yanchor="top", **place),
    ]


def _before(sheet: Sheet, pinned: Tree) -> list[Spec]:
    """Under each box whose value has changed."""
    was = {now: str(sheet.digits.value(old.own.value)) for now, old in zip(sheet.tree.nodes, pinned.nodes, strict=True)}
    changed = [node for node in sheet.shown if was[node] != str(sheet.digits.value(node.own.value))]
    drop, theme = sheet.box[1] / sheet.cell[1] * sheet.span[1] / 2, sheet.theme
    place: Spec = {"xref": "x", "yref": "y", "xanchor": "center", "yanchor": "top", "yshift": -1, "borderpad": 0}
    place["bgcolor"], points = theme.colour("paper"), 0.88 * sheet.type / theme.scale
    return [
        note(theme, f"was {was[node]}", "crr", node.step, sheet.centre(node)[1] - drop, points, **place)
        for node in changed
    ]
