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
from .views import NO_VIEW, VIEWS
from .views.view import Drawing, View
from .widgets import Props
from .wording import describe, describe_market, status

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
            texts = {name: str(given.get(name, "")) for name in FIELDS}
        else:
            texts = texts_from_query(str(body.get("query", "")))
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
    view = VIEWS.get(request.path, NO_VIEW)
    settings = (*view.settings, "present")
    reading = read(request.texts, settings)
    present = reading.values.get("present") == "on"
    drawing, problems = _draw(view, reading, Theme(request.dark, request.narrow, present))
    scenario = reading.scenario if view.uses_scenario else None

    on_screen = {*settings, *(field.name for field in SCENARIO if view.uses_scenario)}
    messages = {name: text for name, text in (drawing.messages if drawing else problems).items() if name in on_screen}
    props = control_props(reading, messages, settings, view.uses_steps)
    # Presenter mode gives way while a control has something to say.
    classes = {"present": present and not (problems and messages), "wide": not view.uses_scenario, "stale": not drawing}
    props["page"] = {"className": " ".join(name for name, on in classes.items() if on)}
    if drawing:
        props["notice"] = {"children": _notice(status(scenario) if scenario else "")}
        props |= drawing.props
    else:
        props["notice"] = {"children": _apology(problems, on_screen, request.mounted)}
    if drawing or not request.mounted:
        props["contract"] = {"children": describe(scenario.option) if scenario else ""}

    query, full_query = query_from_texts(request.texts), query_from_texts(request.texts, settings)
    return {
        "id": request.id,
        "texts": request.texts,
        "query": full_query,
        "scenario": query,
        "settings": full_query.removeprefix(query).lstrip("&"),
        "preset": _PRESETS.get(query, ""),
        "invalid": list(messages),
        "title": f"{view.title} · Barrier Lab",
        "caption": [describe(scenario.option), describe_market(scenario.market)] if scenario else [],
        "layout": None if request.mounted else _filled(view.layout(), props),
        "props": props,
        "sliders": slider_props(reading.values),
        "python": snippet(drawing.code, scenario) if drawing else None,
    }


def _draw(view: View, reading: Reading, theme: Theme) -> tuple[Drawing | None, dict[str, str]]:
    """The view's contents; or else why not, by field ("" for the scenario as a whole)."""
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
        return None, {error.field or "": message(error, scenario)}
    except Exception:
        logging.getLogger(__name__).exception("Could not draw %s for %s", view.title, scenario)
        return None, {"": "Barrier Lab failed to draw this scenario. Try other values, and please report this link."}


def _notice(text: str, kind: str = "", role: str = "status") -> Component | None:
    return html.P(text, className=f"notice {kind}", role=role) if text else None


def _apology(problems: dict[str, str], on_screen: set[str], mounted: bool) -> Component | None:
    """Problems that have no control on screen are told here in full."""
    lead = "Out of date." if mounted else "Nothing to draw yet."
    if homeless := [text for name, text in problems.items() if name not in on_screen]:
        return _notice(" ".join([lead, *homeless]), "bad", "alert")
    return _notice(f"{lead} Correct the input for: {', '.join(FIELDS[name].title for name in problems)}.", "bad")


def _filled(layout: list[Component], props: Props) -> list[Component]:
    """A layout that arrives with its contents draws once, not twice. Those contents leave `props`."""
    root = html.Div(layout)
    for name in set(root) & set(props):
        for key, value in props.pop(name).items():
            setattr(root[name], key, value)
    return layout


def connect(app: Dash) -> None:
    app.callback(Output("reply", "data"), Input("request", "data"), prevent_initial_call=True)(respond)
    app.clientside_callback(ClientsideFunction("lab", "receive"), Input("reply", "data"))
