"""What the page says beside a control whose text is valid but could have been meant another way."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pricing.explain import SCHEDULES, as_thousands, is_abbreviated

from ..numerals import level
from .fields import Field


@dataclass(frozen=True)
class Note:
    text: str
    offer: str = ""  # the text that was perhaps meant


def notes(fields: Iterable[Field], texts: Mapping[str, str], values: Mapping[str, Any]) -> dict[str, Note]:
    readable = [field for field in fields if field.has_box and values.get(field.name) is not None]
    found = {field.name: _note(field, texts.get(field.name, "").strip(), values[field.name]) for field in readable}
    # A barrier of 1.085 beside a spot of 1.08 is not in doubt.
    levels = [field.name for field in readable if field.kind == "level"]
    plain = [values[name] for name in levels if not ((note := found[name]) and note.offer)]
    sure = [name for name in levels if any(other / 2 < values[name] < 2 * other for other in plain)]
    return {name: note for name, note in found.items() if note and not (note.offer and name in sure)}


def _note(field: Field, text: str, value: float) -> Note | None:
    if field.kind == "dates" and text.lower() in SCHEDULES:
        return Note(f"Read as {value:,} date{'s' * (value != 1)}, at {SCHEDULES[text.lower()]} a year.")
    if field.kind == "years" and is_abbreviated(text):
        return Note(f"Read as {value:.6g} year{'s' * (value != 1)}.")
    if field.kind in ("level", "amount") and is_abbreviated(text):
        return Note(f"Read as {level(value)}.")
    if field.kind in ("level", "amount") and (thousands := as_thousands(text)):
        return Note(f"Read as {level(value)}.", thousands)
    if field.kind == "percent" and is_abbreviated(text):
        return Note(f"Read as {100 * value:.6g}%.")
    if field.kind == "factor" and (is_abbreviated(text) or "%" in text):
        return Note(f"Read as {value:.6g}.")
    if field.name == "vol" and value < 0.01 and "%" not in text:
        return Note(f"Read as {level(100 * value)}%, because this box is in per cent.", f"{10_000 * value:.10g}")
    return None
