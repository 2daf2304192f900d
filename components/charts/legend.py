"""A key to a figure's markers, drawn inside the figure so that a saved picture has it too."""

from collections.abc import Iterable

from ..theme import Theme
from .base import Spec, note

Entry = tuple[str, str, str]  # a symbol, its colour role, and what it means
ROW_LETTERS, PHONE_ROW_LETTERS = 105, 56  # that fit in one row of a key


def key_rows(theme: Theme, entries: Iterable[Entry], letters: int) -> list[str]:
    """The entries as Plotly's HTML, wrapped into rows of about `letters` letters."""
    rows: list[list[str]] = []
    used = letters
    for symbol, role, text in entries:
        width = len(text) + 4
        used += width
        if used > letters:
            rows.append([])
            used = width
        rows[-1].append(f'<span style="color:{theme.colour(role)}">{symbol}</span> {text}')
    return ["    ".join(row) for row in rows]


def with_key(theme: Theme, chart: Spec, entries: Iterable[Entry]) -> Spec:
    """The chart with a key under its horizontal axis, and a bottom margin that has room for it."""
    rows = key_rows(theme, entries, PHONE_ROW_LETTERS if theme.narrow else ROW_LETTERS)
    layout, margin = chart["layout"], chart["layout"]["margin"]
    place: Spec = {"yanchor": "top", "yshift": -margin["b"], "xshift": 4 - margin["l"] if theme.narrow else 0}
    key = note(theme, "<br>".join(rows), "muted", 0, 0, 12, **place)
    taller = margin | {"b": margin["b"] + round((16 * len(rows) + (12 if theme.slide else 4)) * theme.scale)}
    return chart | {"layout": layout | {"margin": taller, "annotations": [*layout.get("annotations", []), key]}}
