"""The small tree with one average picked out, and the values that a pinned tree had."""

from dataclasses import dataclass

from pricing.explain.textbook import Node, Tree

from ..textbook.sheet import Screen, Sheet
from ..theme import Theme
from .base import SILENT, Spec, line, note
from .keys import Entry, with_key
from .textbook import key, tree_chart

MOST_STEPS = (5, 4)  # whose numbers fit under a lesson's words: in a window, and on a phone
SHARE = 0.82  # of the height that a tree has in a view of its own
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
        return full._replace(room=(full.room[0], share * full.room[1]), largest_type=0.78 * full.largest_type)


def averaging_chart(theme: Theme, tree: Tree, first: int, chosen: Node, pinned: Tree | None) -> Spec:
    """`first` is the earliest step whose values are shown."""
    sheet = _LessonSheet.of(tree, first, theme)
    chart = tree_chart(sheet, chosen)
    if pinned:
        chart["data"].append(_before(sheet, pinned))
    if theme.slide:
        return chart
    if (chosen.plain or chosen.own).held is not None and not theme.narrow:
        chart["layout"]["annotations"] += _chances(sheet, chosen)
    entries: list[Entry] = [("", "ink", f"asset price, over <b>value{' if not yet in' * bool(chosen.plain)}</b>")]
    entries += [(*_GLYPHS[kind], text.lower()) for kind, text in key(sheet) if kind in _GLYPHS]
    return with_key(theme, chart, [*entries, ("□", "bil", "worked out below")])


def _chances(sheet: Sheet, chosen: Node) -> list[Spec]:
    x, y = sheet.centre(chosen)
    place: Spec = {"xref": "x", "yref": "y", "xanchor": "right"}
    return [
        note(sheet.theme, "p", "bil", x + 0.5, y + 0.25, yanchor="bottom", **place),
        note(sheet.theme, "1 − p", "bil", x + 0.55, y - 0.28, yanchor="top", **place),
    ]


def _before(sheet: Sheet, pinned: Tree) -> Spec:
    """Under each box whose value has changed."""
    was = {now: str(sheet.digits.value(old.own.value)) for now, old in zip(sheet.tree.nodes, pinned.nodes, strict=True)}
    changed = [node for node in sheet.shown if was[node] != str(sheet.digits.value(node.own.value))]
    centres, drop = [sheet.centre(node) for node in changed], sheet.box[1] / sheet.cell[1] * sheet.span[1] / 2
    text = {
        "mode": "text",
        "text": [f"was {was[node]}" for node in changed],
        "textfont": {"color": sheet.theme.colour("crr"), "size": 0.85 * sheet.type},
        "textposition": "bottom center",
    }
    x, y = [x for x, _ in centres], [y - drop for _, y in centres]
    return line(sheet.theme, "Before", "crr", x, y, showlegend=False, cliponaxis=False, **SILENT | text)
