"""One callback for each part of a view: its own outputs, and the words above the view that go with them."""

import time
from dataclasses import replace

from dash import Input, Output, State, callback, html, no_update
from dash.development.base_component import Component

from ..drawing import InputError, draw, inputs
from ..inputs.scenario import Scenario, read
from ..results.wording import contract_name, describe, describe_market, status
from ..views.view import Heading, Part, View
from ..widgets import Props
from .request import REPLY_OUTPUTS, Reply, Request, changed_only

HEADING = (("page", "className"), ("contract", "children"), ("notice", "children"))
COSTLY_SECONDS = 0.08  # of processor time. A part that takes longer is not computed ahead in a drag


def connect(view: View) -> None:
    """Register the callback of each part of this view."""
    for part in view.parts:
        _connect(view, part)


def _connect(view: View, part: Part) -> None:
    @callback(
        *part.outputs,
        *(Output(*target, allow_duplicate=True) for target in HEADING),
        *REPLY_OUTPUTS,
        Input(f"{part.name}-request", "data"),
        *(State(*target) for target in HEADING),
        prevent_initial_call=True,
    )
    def fill(request: object, *shown: object) -> list[object]:
        if request is None:  # Dash calls once when the view is put on the page, before anything is asked for
            return [no_update] * (len(part.outputs) + len(HEADING) + len(REPLY_OUTPUTS))
        props, reply = answer(view, part, Request.of(request), empty=is_empty(shown[0]))
        own = [props.get(str(one.component_id), {}).get(one.component_property, no_update) for one in part.outputs]
        return [*own, *changed_only(props, HEADING, shown), reply, True]


def answer(view: View, part: Part, request: Request, empty: bool = False) -> tuple[Props, Reply]:
    """Properties by component, and the reply for the scripts. A view is `empty` until something is drawn in it."""
    start = time.thread_time()
    props, reply = _drawn(view, part, request, empty)
    return props, reply | {"costly": time.thread_time() - start > COSTLY_SECONDS}


def _drawn(view: View, part: Part, request: Request, empty: bool) -> tuple[Props, Reply]:
    try:
        scenario, settings = inputs(view, request.texts)
        drawing = draw(
            part, scenario, replace(settings, window=request.window), request.theme, request.mapping("zooms")
        )
    except InputError as error:
        return _error_props(view, request, error.problems, empty), request.reply(messages=error.problems, failed=True)
    heading: Props = {
        "page": {"className": page_class(view, present=request.theme.present)},
        "contract": {"children": _heading(view, scenario, request.theme.present, drawing.heading)},
        "notice": {"children": notice(status(scenario)) if view.uses_scenario else None},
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
    """The classes of the whole page. Its charts are `stale` while they do not belong to the inputs."""
    classes = {
        f"on-{view.name}": True,
        "present": present,
        "wide": not view.uses_scenario,
        "stale": stale,
        "empty": empty,
    }
    return " ".join(name for name, on in classes.items() if on)


def is_empty(page: object) -> bool:
    """Whether the page's classes say that nothing has been drawn in its view."""
    return "empty" in str(page).split()


def notice(text: str, kind: str = "", role: str = "status") -> Component | None:
    """A line above the view, or nothing if there is no text."""
    return html.P(text, className=f"notice {kind}", role=role) if text else None


def _error_props(view: View, request: Request, problems: dict[str, str], empty: bool) -> Props:
    """The old charts stay, marked, under the old contract. Problems with no control on screen are shown in full."""
    controls = {field.name: field for field in view.controls}
    lead = "Nothing to draw yet." if empty else "Out of date."
    if without_control := [text for name, text in problems.items() if name not in controls]:
        message = notice(" ".join([lead, *without_control]), "bad", "alert")
    else:
        titles = ", ".join(controls[name].title for name in problems)
        message = notice(f"{lead} Correct the input for: {titles}.", "bad")
    present = request.theme.present and not controls.keys() & problems  # Present mode would hide their messages
    props: Props = {
        "page": {"className": page_class(view, present, stale=True, empty=empty)},
        "notice": {"children": message},
    }
    if empty:
        scenario = read(request.texts).scenario
        props["contract"] = {"children": _heading(view, scenario, request.theme.present) if scenario else ""}
    return props
