"""The controls, built from the table of fields. Each box, slider and button is an input of the page's scripts.

Dash visits every component some fifty times for each frame of a drag, so a row has as few as it can.
"""

from collections.abc import Iterable
from typing import Any, Literal

from dash import dcc, html
from dash.development.base_component import Component

from pricing.explain import MAX_LENGTH, SCHEDULES

from ..widgets import attributes
from .fields import CONTRACT, MARKET, Field, field_of
from .presets import PRESETS

UNITS = {"percent": ("%", " in per cent"), "years": ("yr", " in years"), "dates": ("", ", number of dates")}
Action = Literal["set", "toggle", "step", "pin"]


def button(label: str, field: str, action: Action, value: str = "", **more: Any) -> Component:
    """A button that sets a field to `value`, toggles it, or steps it by `value`."""
    return html.Button(label, id={"field": field, "action": action, "value": value}, **more)


def number(name: str | Field) -> Component:
    """A text box, because a number box misreads `0,25`; and a slider beside it."""
    field = field_of(name)
    unit, spoken = UNITS.get(field.kind, ("", ""))
    # A phone's number pad has no minus sign, no slash and no letters.
    may_be_negative = field.kind == "percent" and (field.slider is None or field.slider[0] < 0)
    needs_keyboard = may_be_negative or field.kind in ("years", "dates", "factor")
    absent = {"dates": "always", "factor": "auto"}.get(field.kind, "none")
    box: list[Component] = [
        dcc.Input(
            id=field.name,
            type="text",
            value="",
            inputMode="text" if needs_keyboard else "decimal",  # type: ignore[arg-type]  # valid HTML that Dash's annotation omits
            spellCheck=False,
            maxLength=2 * MAX_LENGTH,  # long enough to be refused, short enough to be sent
            placeholder=field.default or (absent if field.default == "" else ""),
        )
    ]
    if field.default == "" and field.kind != "dates":
        label = f"Remove the {field.label.lower()}"
        box.append(button("×", field.name, "set", className="clear", title=label, **attributes(aria_label=label)))
    return _row(
        field,
        "number",
        html.Label([field.label, html.Span(spoken, className="unseen")] if spoken else field.label, htmlFor=field.name),
        *([_schedules(field)] if field.kind == "dates" else _slider(field)),
        html.Div(box, className="box", **attributes(data_unit=unit)),
    )


def _slider(field: Field) -> list[Component]:
    if field.slider is None:
        return []
    least, most, step = field.slider
    slider = dcc.Input(id=f"{field.name}-slider", type="range", min=least, max=most, step=step, value=least)
    return [html.Label([f"{field.label} slider", slider], className="slider")]


def _schedules(field: Field) -> Component:
    """A menu that fills in the box beside it."""
    options = [html.Option("Always", value=""), *(html.Option(word.title(), value=word) for word in SCHEDULES)]
    options.append(html.Option("A count", value="4"))
    return html.Select(
        options,
        id=f"{field.name}-menu",
        **attributes(aria_label="How often the barrier is watched", data_fills=field.name),
    )


def choice(name: str | Field, labelled: bool = False) -> Component:
    field = field_of(name)
    buttons = [button(label, field.name, "set", value, **_UNPRESSED) for value, label in field.choices]
    return _row(
        field,
        "choice",
        *([html.Span(field.label)] if labelled else []),
        html.Div(buttons, id=field.name, role="group", className="segments", **attributes(aria_label=field.label)),
    )


def switch(name: str | Field, role: str = "ink") -> Component:
    field = field_of(name)
    return _row(field, "switch", button(field.label, field.name, "toggle", className=f"toggle {role}", **_UNPRESSED))


def pin() -> Component:
    hint = "Keep a faint copy of these curves while you change the inputs"
    return _row(
        field_of("pin"), "switch", button("Pin", "pin", "pin", className="toggle ink", title=hint, **_UNPRESSED)
    )


_UNPRESSED = attributes(aria_pressed="false")


def _row(field: Field, kind: str, *parts: Component) -> Component:
    message = html.Div(html.Div(id={"message": field.name}), id=f"{field.name}-message", className="message")
    return html.Div([*parts, message], id=f"{field.name}-row", className=f"field {kind}")


def sidebar() -> Component:
    examples = [html.Option("Your own scenario", value="", disabled=True)]
    examples += [html.Option(name, value=query) for name, query in PRESETS.items()]
    presets = html.Label([html.Span("Example"), html.Select(examples, id="preset")], className="presets")
    sheet = html.Details(  # it folds on a phone
        [
            html.Summary("Inputs"),
            presets,
            _slider_menu(),
            _group("Contract", CONTRACT),
            _group("Market", MARKET),
            _group("Lattice", [field_of("steps")]),
            _advanced(),
        ],
        id="sheet",
        open=True,
    )
    return html.Aside(sheet, id="controls", **attributes(aria_label="Scenario"))


def _group(title: str, fields: Iterable[Field]) -> Component:
    rows = [choice(field) if field.choices else number(field) for field in fields]
    return html.Section([html.H2(title), *rows], className="group")


def _advanced() -> Component:
    """What a newcomer does not need. It unfolds by itself when a link makes use of it."""
    explanation = html.P(
        "The tree's risk-neutral probability of a rise. Martingale is the textbook's: the asset grows exactly at the "
        "interest rate minus the dividend yield. Log-drift matches the drift of the logarithm instead."
    )
    return html.Details([html.Summary("Advanced"), choice("probability", labelled=True), explanation], id="advanced")


def _slider_menu() -> Component:
    """In Present mode, chooses the one input that stays on screen."""
    field = field_of("slider")
    options = [html.Option(label, value=name) for name, label in field.choices]
    menu = html.Select(options, id="slider-menu", **attributes(aria_label=field.label, data_fills=field.name))
    return _row(field, "menu", menu)
