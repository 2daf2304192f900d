"""A key to a figure's markers, under its axis, so that a saved picture has it too."""

from collections.abc import Iterable

from ..theme import Theme
from .base import Spec, note

Entry = tuple[str, str, str]  # a glyph, its role, and what it means
LETTERS = (105, 56)  # that fit in a row: in a window, and on a phone


def with_key(theme: Theme, chart: Spec, entries: Iterable[Entry]) -> Spec:
    rows: list[list[str]] = []
    used = room = LETTERS[theme.narrow]
    for glyph, role, text in entries:
        if (used := used + len(text) + 4) > room:
            rows.append([])
            used = len(text) + 4
        rows[-1].append(f'<span style="color:{theme.colour(role)}">{glyph}</span> {text}')
    layout, margin = chart["layout"], chart["layout"]["margin"]
    place: Spec = {"yanchor": "top", "yshift": -margin["b"], "xshift": (4 - margin["l"]) * theme.narrow}
    key = note(theme, "<br>".join("    ".join(row) for row in rows), "muted", 0, 0, 12, **place)
    taller = margin | {"b": margin["b"] + round((16 * len(rows) + (12 if theme.slide else 4)) * theme.scale)}
    return chart | {"layout": layout | {"margin": taller, "annotations": [*layout.get("annotations", []), key]}}
