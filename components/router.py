"""The page's one server callback: a request in, everything that the page should show out.

The browser (assets/requests.js) keeps one request in flight and applies each reply whole, so controls, link and charts
cannot disagree. The request carries all that is needed; the server keeps nothing.
"""

import logging
from dataclasses import dataclass
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, html
from dash.development.base_component import Component

from pricing import PricingError, work_limit

from .controls import control_props, slider_props
from .export import snippet
from .fields import FIELDS, SCENARIO
from .presets import PRESETS
from .results import REQUEST_WORK
from .scenario import FIRST_EXAMPLE, Reading, Texts, message, query_from_texts, read, texts_from_query
from .theme import Theme
from .views import VIEWS
from .views.view import Drawing, View
from .widgets import Props
from .wording import describe, status

MAX_QUERY = 4000
_PRESETS = {query_from_texts(texts_from_query(query)): query for query in PRESETS.values()}


@dataclass(frozen=True)
class Request:
    id: int  # echoed, so that the browser can tell which request a reply answers
    path: str
    texts: Texts
    mounted: bool  # the view's layout is already on the page
    dark: bool
    narrow: bool

    @classmethod
    def of(cls, data: object) -> "Request":
        """Anyone can post a body, so nothing about its shape is assumed."""
        body = data if isinstance(data, dict) else {}
        if isinstance(given := body.get("texts"), dict):
            texts = {name: str(given.get(name, ""))[:200] for name in FIELDS}
        else:
            texts = texts_from_query(str(body.get("query", ""))[:MAX_QUERY])
        path = str(body.get("view", ""))
        number = body.get("id")
        return cls(
            number if isinstance(number, int) else 0,
            path,
            texts,
            body.get("mounted") == path,
            body.get("dark") is True,
            body.get("narrow") is True,
        )


def respond(data: object) -> dict[str, Any]:
    request = Request.of(data)
    view = VIEWS.get(request.path)
    settings = (*(view.settings if view else ()), "present")
    reading = read(request.texts, settings)
    present = reading.values.get("present") == "on"
    drawing, problems = _draw(view, reading, Theme(request.dark, request.narrow, present))

    shown = {field.name for field in SCENARIO if not view or view.uses_scenario} | set(
        settings if drawing or request.mounted else ()
    )
    messages = problems | (drawing.messages if drawing else {})
    props = control_props(reading, {name: text for name, text in messages.items() if name in shown}, settings)
    props["steps-row"] = {"hidden": bool(view and not view.uses_steps) and "steps" not in reading.errors}
    scenario = reading.scenario if view and view.uses_scenario else None
    notice = _notice(status(scenario) if scenario else "") if drawing else _apology(problems, shown, request.mounted)
    classes = ["present"] * (present and not (problems and shown & set(problems))) + ["wide"] * bool(
        view and not view.uses_scenario
    )
    props |= {"notice": {"children": notice}, "page": {"className": " ".join(classes + ["stale"] * (not drawing))}}
    if drawing or not request.mounted:
        props["contract"] = {"children": describe(scenario.option) if scenario else ""}
    if drawing:
        props |= drawing.props

    query = query_from_texts(request.texts)
    return {
        "id": request.id,
        "texts": request.texts,
        "query": query_from_texts(request.texts, settings),
        "scenario": query,
        "preset": _PRESETS.get(query, ""),
        "invalid": [name for name in messages if name in shown],
        "title": f"{view.title} · Barrier Lab" if view else "Barrier Lab",
        "layout": None if request.mounted else _filled(view.layout(), props) if view and drawing else [],
        "props": props,
        "sliders": slider_props(reading.values),
        "python": snippet(reading.scenario, drawing.code) if drawing and reading.scenario else None,
    }


def _draw(view: View | None, reading: Reading, theme: Theme) -> tuple[Drawing | None, dict[str, str]]:
    """The view's contents; or else why not, by field ("" for the scenario as a whole)."""
    if view is None:
        return None, {"": "There is no such view. Choose one from the menu above."}
    scenario, errors = reading.scenario, reading.errors
    if not view.uses_scenario:
        scenario = read(texts_from_query(FIRST_EXAMPLE)).scenario
        errors = {name: text for name, text in errors.items() if name in view.settings}
    if errors or scenario is None:
        return None, errors
    try:
        with work_limit(REQUEST_WORK):
            return view.draw(scenario, reading.values, theme), {}
    except PricingError as error:
        return None, {error.field or "": message(error)}
    except Exception:
        logging.getLogger(__name__).exception("Could not draw %s for %s", view.title, scenario)
        return None, {"": "Barrier Lab failed to draw this scenario. Try other values, and please report this link."}


def _notice(text: str, kind: str = "", role: str = "status") -> Component | None:
    return html.P(text, className=f"notice {kind}", role=role) if text else None


def _apology(problems: dict[str, str], shown: set[str], mounted: bool) -> Component | None:
    """Problems that have no control on screen are told here in full."""
    homeless = [text for name, text in problems.items() if name not in shown]
    lead = "Out of date: this is the last scenario that could be priced." if mounted else "Nothing to draw yet."
    if homeless:
        return _notice(" ".join([lead, *homeless]), "bad", "alert")
    labels = ", ".join(FIELDS[name].label.split(",")[0].lower() for name in problems)
    return _notice(
        f"{lead} Check these inputs: {labels}." if len(problems) > 1 else f"{lead} Check the {labels}.", "bad"
    )


def _filled(layout: list[Component], props: Props) -> list[Component]:
    """A layout that arrives with its contents draws once, not twice. Those contents leave `props`."""
    root = html.Div(layout)
    for name in set(root) & set(props):
        for key, value in props.pop(name).items():
            setattr(root[name], key, value)
    return layout


def connect(app: Dash) -> None:
    in_flight = [(Output("in-flight", "data"), True, False)]
    app.callback(Output("reply", "data"), Input("request", "data"), running=in_flight, prevent_initial_call=True)(
        respond
    )
    app.clientside_callback(ClientsideFunction("lab", "receive"), Input("reply", "data"), Input("in-flight", "data"))
