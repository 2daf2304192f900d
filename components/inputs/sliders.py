"""Each slider's position, on a track that suits the scenario and reaches the value."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ..widgets import Props
from .fields import MAX_SWEEP, Field

Track = tuple[float, float, float]  # least, most and step


def slider_props(fields: Iterable[Field], values: Mapping[str, Any]) -> Props:
    """The track and the value of the slider of each field whose text could be read."""
    if values.get("spot") is None:
        return {}  # hold still while the spot is being retyped
    return {f"{field.name}-slider": _slider(field, values) for field in fields if field.slider and field.name in values}


def _slider(field: Field, values: Mapping[str, Any]) -> dict[str, float]:
    assert field.slider
    least, most, step = _track(field, field.slider, values)
    value = values[field.name]
    if value is None:  # an absent level rests at the end where it matters least
        value = most if field.name == "upper" else least
    if field.kind == "percent":
        value *= 100
    if value < least and (value >= step or least < 0):  # a track of positive numbers is not extended to zero
        least -= step * math.ceil(round((least - value) / step, 6))
    props = {"min": least, "max": max(most, value), "step": step, "value": value}
    return {key: float(f"{number:.10g}") for key, number in props.items()}


def _track(field: Field, usual: Track, values: Mapping[str, Any]) -> Track:
    """Price levels share a track around the spot. An amount's track grows by powers of ten."""
    if field.kind == "level":
        spot = values["spot"]
        step = 10.0 ** math.floor(math.log10(spot) - 1.7)
        return step * round(0.2 * spot / step), step * round(2 * spot / step), step
    if field.name == "n" and field.most == MAX_SWEEP and values.get("steps"):  # it chooses a point of the sweep
        return max(values["steps"] // 4, 1), values["steps"], 1
    least, most, step = usual
    if field.kind == "amount" and values[field.name] > most:
        scale = 10.0 ** math.ceil(math.log10(values[field.name] / most))
        return least, most * scale, step * scale
    return usual
