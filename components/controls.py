"""The controls, built from the table of fields. assets/controls.js finds them by their data attributes."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from .fields import CONTRACT, FIELDS, LATTICE, MARKET, SCENARIO, Field
from .numerals import MAX_LENGTH
from .presets import PRESETS
from .scenario import Reading
from .widgets import Props, attributes

UNITS = {"percent": "%", "years": "yr"}


def number(name: str) -> Component:
    """A text box, because a number box misreads `0,25`; and a slider beside it."""
    field, unit = FIELDS[name], UNITS.get(FIELDS[name].kind, "")
    least, most, step = field.slider
    spoken = {"%": " in per cent", "yr": " in years"}.get(unit, "")
    box: list[Component] = [
        dcc.Input(
            id=name,
            type="text",
            value="",
            inputMode="decimal",  # type: ignore[arg-type]  # valid HTML that Dash's annotation omits
            spellCheck=False,
            maxLength=2 * MAX_LENGTH,  # long enough to be refused, short enough to be sent
            placeholder=field.default or ("none" if field.default == "" else ""),
        ),
        html.Span(unit, className="unit", **attributes(aria_hidden="true")),
    ]
    if field.default == "":
        label = f"Remove the {field.label.lower()}"
        box.append(html.Button("×", className="clear", title=label, **attributes(aria_label=label, data_value="")))
    return _row(
        field,
        "number",
        html.Label([field.label, html.Span(spoken, className="unseen")], htmlFor=name),
        html.Label(
            [
                html.Span(f"{field.label} slider", className="unseen"),
                dcc.Input(id=f"{name}-slider", type="range", min=least, max=most, step=step, value=least),
            ],
            className="slider",
        ),
        html.Div(box, className="box"),
    )


def choice(name: str, labelled: bool = False) -> Component:
    field = FIELDS[name]
    buttons = [html.Button(label, **attributes(data_value=value)) for value, label in field.choices]
    return _row(
        field,
        "choice",
        *([html.Span(field.label)] if labelled else []),
        html.Div(buttons, id=name, role="group", className="segments", **attributes(aria_label=field.label)),
    )


def switch(name: str, role: str = "ink") -> Component:
    field = FIELDS[name]
    return _row(
        field, "switch", html.Button(field.label, id=name, className=f"toggle {role}", **attributes(data_toggle="on"))
    )


def _row(field: Field, kind: str, *parts: Component) -> Component:
    message = html.Div(id=f"{field.name}-message", className="message")
    return html.Div(
        [*parts, message], id=f"{field.name}-row", className=f"field {kind}", **attributes(data_field=field.name)
    )


def sidebar() -> Component:
    examples = [html.Option("Your own scenario", value="", disabled=True)]
    examples += [html.Option(name, value=query) for name, query in PRESETS.items()]

    def group(title: str, fields: Iterable[Field]) -> Component:
        rows = [choice(field.name, field in LATTICE) if field.choices else number(field.name) for field in fields]
        return html.Section([html.H2(title), *rows], className="group")

    presets = html.Label([html.Span("Example"), html.Select(examples, id="preset")], className="presets")
    groups = [group("Contract", CONTRACT), group("Market", MARKET), group("Lattice", LATTICE)]
    fold = html.Button("Inputs", id="sheet", **attributes(aria_expanded="true"))
    return html.Aside([fold, presets, *groups], id="controls", **attributes(aria_label="Scenario"))


def control_props(reading: Reading, messages: Mapping[str, str], settings: Iterable[str], sweeps: bool) -> Props:
    """Each control's message, and whether it applies. One with a message is always shown."""
    values = reading.values
    barrier = any(values.get(name, True) for name in ("lower", "upper"))
    applies = {
        "steps": sweeps,
        "knock": barrier,
        "rebate": barrier,
        "right": bool(values.get("strike", True)),
        "cash": values.get("payoff") == "cash",
    }
    props: Props = {f"{name}-row": {"hidden": not (shown or name in messages)} for name, shown in applies.items()}
    for name in (*(field.name for field in SCENARIO), *settings):
        props[f"{name}-message"] = {"children": html.P(messages[name], role="alert") if name in messages else None}
    return props


def slider_props(values: Mapping[str, Any]) -> Props:
    """Each slider's position, on a track that reaches it. Price levels share a track that suits the spot."""
    if (spot := values.get("spot")) is None:
        return {}  # hold still while the spot is being retyped
    step = 10.0 ** math.floor(math.log10(spot) - 1.7)
    levels = (step * round(0.2 * spot / step), step * round(2 * spot / step), step)
    props: Props = {}
    for name, field in FIELDS.items():
        if name in values and not field.choices:
            least, most, step = levels if field.kind == "level" else field.slider
            value = (most if name == "upper" else least) if values[name] is None else values[name]
            value *= 100 if field.kind == "percent" else 1
            least -= step * max(0, math.ceil(round((least - value) / step, 6))) * (value >= step or least < 0)
            track = {"min": least, "max": max(most, value), "step": step, "value": value}
            props[f"{name}-slider"] = {key: float(f"{number:.10g}") for key, number in track.items()}
    return props
