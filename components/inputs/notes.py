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
    found = {}
    for field in readable:
        if note := _note(field, texts.get(field.name, "").strip(), values[field.name]):
            found[field.name] = note

    # A barrier of 1.085 could mean 1,085, but not beside a spot of 1.08.
    levels = [field.name for field in readable if field.kind == "level"]
    doubted = [name for name in levels if name in found and found[name].offer]
    certain = [values[name] for name in levels if name not in doubted]
    for name in doubted:
        if any(other / 2 < values[name] < 2 * other for other in certain):
            del found[name]
    return found


def _note(field: Field, text: str, value: float) -> Note | None:
    if field.kind == "dates" and text.lower() in SCHEDULES:
        dates = "1 date" if value == 1 else f"{value:,} dates"
        return Note(f"Read as {dates}, at {SCHEDULES[text.lower()]} a year.")
    if field.kind == "years" and is_abbreviated(text):
        return Note("Read as 1 year." if value == 1 else f"Read as {value:.6g} years.")
    if field.kind in ("level", "amount") and is_abbreviated(text):
        return Note(f"Read as {level(value)}.")
    if field.kind in ("level", "amount") and (thousands := as_thousands(text)):
        return Note(f"Read as {level(value)}.", thousands)
    if field.kind == "percent" and is_abbreviated(text):
        return Note(f"Read as {100 * value:.6g}%.")
    if field.kind == "factor" and (is_abbreviated(text) or "%" in text):
        return Note(f"Read as {value:.6g}.")
    if field.kind == "percent" and "%" not in text and _looks_like_a_decimal(field, value):
        return Note(f"Read as {level(100 * value)}%, because this box is in per cent.", f"{10_000 * value:.10g}")
    return None


def _looks_like_a_decimal(field: Field, value: float) -> bool:
    """Textbooks print a rate of 8% as 0.08. Yearly rates of 0.25% and more do occur, so those raise no doubt."""
    least_usual = 0.0025 if field.name in ("rate", "dividend") else 0.01
    return 0 < abs(value) < least_usual
