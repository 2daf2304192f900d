"""One callback for each part of a view: its own outputs, and the words above the view that go with them."""

from dataclasses import replace

from dash import Input, Output, State, callback, html, no_update
from dash.development.base_component import Component

from ..drawing import InputError, draw, inputs
from ..inputs.fields import SCENARIO
from ..inputs.scenario import Scenario, read
from ..results.wording import contract_name, describe, describe_market, status
from ..views.view import Heading, Part, View
from ..widgets import Props
from .request import Request, unless_shown

HEADING = (("page", "className"), ("contract", "children"), ("notice", "children"))


def connect(view: View) -> None:
    for part in view.parts:
        _connect(view, part)


def _connect(view: View, part: Part) -> None:
    @callback(
        *part.outputs,
        *(Output(*target, allow_duplicate=True) for target in HEADING),
        Output("reply", "data", allow_duplicate=True),
        Input(f"{part.name}-request", "data"),
        *(State(*target) for target in HEADING),
        prevent_initial_call=True,
    )
    def fill(request: object, *shown: object) -> list[object]:
        if request is None:  # Dash calls once when the view is put on the page, before the gate has asked
            return [no_update] * (len(part.outputs) + len(HEADING) + 1)
        props, reply = answer(view, part, Request.of(request), empty="empty" in str(shown[0]).split())
        own = [props.get(str(one.component_id), {}).get(one.component_property, no_update) for one in part.outputs]
        heading = [
            unless_shown(props[name][key], old) if name in props else no_update
            for (name, key), old in zip(HEADING, shown, strict=True)
        ]
        return [*own, *heading, reply]


def answer(view: View, part: Part, request: Request, empty: bool = False) -> tuple[Props, dict[str, object]]:
    """Properties by component, and the reply for the gate. A view is `empty` until something has been drawn in it."""
    try:
        scenario, settings = inputs(view, request.texts)
        drawing = draw(
            part, scenario, replace(settings, window=request.window), request.theme, request.mapping("zooms")
        )
    except InputError as error:
        return _apology(view, request, error.problems, empty), request.reply(messages=error.problems, failed=True)
    heading: Props = {
        "page": {"className": page_class(view, present=request.theme.present)},
        "contract": {"children": _heading(view, scenario, request.theme.present, drawing.heading)},
        "notice": {"children": notice(status(scenario) * view.uses_scenario)},
    }
    return drawing.props | heading, request.reply(messages=drawing.messages, notes=drawing.notes, code=drawing.code)


def _heading(view: View, scenario: Scenario, present: bool, own: Heading | None = None) -> list[Component | str]:
    """The contract's name and what it pays. Present mode hides the controls, so there the market follows."""
    if not view.uses_scenario:
        return []
    words = own or Heading(contract_name(scenario.option), describe(scenario.option), describe_market(scenario.market))
    lines: list[Component | str] = [html.Strong(f"{words.name}. "), words.payment]
    if present:
        lines.append(html.Strong(f" {words.market}.", className="market"))
    return lines


def page_class(view: View, present: bool, stale: bool = False, empty: bool = False) -> str:
    classes = {
        f"on-{view.name}": True,
        "present": present,
        "wide": not view.uses_scenario,
        "stale": stale,
        "empty": empty,
    }
    return " ".join(name for name, on in classes.items() if on)


def notice(text: str, kind: str = "", role: str = "status") -> Component | None:
    return html.P(text, className=f"notice {kind}", role=role) if text else None


def _apology(view: View, request: Request, problems: dict[str, str], empty: bool) -> Props:
    """The old charts stay, marked, under the old contract. Problems with no control on screen are told in full."""
    controls = {field.name: field for field in (*SCENARIO * view.uses_scenario, *view.fields) if field.kind != "word"}
    lead = "Nothing to draw yet." if empty else "Out of date."
    if homeless := [text for name, text in problems.items() if name not in controls]:
        told = notice(" ".join([lead, *homeless]), "bad", "alert")
    else:
        told = notice(f"{lead} Correct the input for: {', '.join(controls[name].title for name in problems)}.", "bad")
    present = request.theme.present and not controls.keys() & problems  # it gives way while a control has a message
    props: Props = {
        "page": {"className": page_class(view, present, stale=True, empty=empty)},
        "notice": {"children": told},
    }
    if empty:
        scenario = read(request.texts).scenario
        props["contract"] = {"children": _heading(view, scenario, request.theme.present) if scenario else ""}
    return props
