"""Each slider's position, on a track that suits the scenario and reaches the value."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from ..widgets import Props
from .fields import MAX_SWEEP, Field

Track = tuple[float, float, float]  # least, most and step


def slider_props(fields: Iterable[Field], values: Mapping[str, Any]) -> Props:
    if values.get("spot") is None:
        return {}  # hold still while the spot is being retyped
    props: Props = {}
    for field in fields:
        if field.slider and field.name in values:
            least, most, step = _track(field, field.slider, values)
            value = (most if field.name == "upper" else least) if values[field.name] is None else values[field.name]
            value *= 100 if field.kind == "percent" else 1
            least -= step * max(0, math.ceil(round((least - value) / step, 6))) * (value >= step or least < 0)
            track = {"min": least, "max": max(most, value), "step": step, "value": value}
            props[f"{field.name}-slider"] = {key: float(f"{number:.10g}") for key, number in track.items()}
    return props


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
