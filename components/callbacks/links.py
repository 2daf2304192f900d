"""Where the tabs and the examples lead, and which settings go along.

The scenario goes everywhere, and so do the pin and Present mode. Any other setting belongs to its view: n on `/tree`
is not n on `/lattice`. The browser holds the settings of the views that have been visited, and sends them with each
request.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dash import get_relative_path

from ..inputs.scenario import FIRST_EXAMPLE, Form, Texts, names_a_contract, query_from_texts, query_of
from ..views.registry import VIEWS
from ..views.view import PRESENTATION, SHARED, Settings, View
from .request import Request


@dataclass(frozen=True)
class Links:
    """The links out of the view that is on the page."""

    tabs: dict[str, str]  # by the name of each view
    settings_by_view: dict[str, Texts]  # for the browser to hold
    example: dict[str, Any]  # what to add to an example's query, and what to hold instead once it is chosen
    presentation: Texts  # what to add to any other link, to stay in Present mode


def links_from(view: View, texts: Texts, form: Form, query: str, request: Request) -> Links:
    """`query` is that of the present address."""
    values = dict.fromkeys(field.name for field in view.fields) | form.values  # None for what cannot be read
    leaving = texts | view.on_leaving(Settings(values, texts, view.fields))
    held = Request.of(request.mapping("settings_by_view"))
    settings = {
        other.name: _own_settings(other, leaving if other is view else held.texts_at(other.name))
        for other in VIEWS.values()
    }
    after_example = {other.name: _outlasting_an_example(other, settings[other.name]) for other in VIEWS.values()}
    shared = {name: leaving[name] for name in SHARED if name in leaving}

    # Until the visitor has chosen a contract, a view with an example of its own opens on that.
    has_chosen = names_a_contract(query) or query_from_texts(texts) != FIRST_EXAMPLE
    scenario = query_from_texts(leaving)
    tabs = {}
    for other in VIEWS.values():
        if other is view:
            other_query = query_from_texts(texts, view.fields)
        elif has_chosen or other.example == FIRST_EXAMPLE:
            other_query = _joined(scenario, query_of(shared | settings[other.name], other.fields))
        else:
            other_query = query_of(shared | settings[other.name], other.fields)
        tabs[other.name] = href(other, other_query)

    example_query = query_of(shared | after_example.get(view.name, {}), view.fields)
    presentation = {name: texts[name] for name in PRESENTATION if name in texts and texts.get("present") == "on"}
    return Links(tabs, settings, {"query": example_query, "settings_by_view": after_example}, presentation)


def href(view: View, query: str) -> str:
    """The link to a view, under whatever prefix the app is served at."""
    return str(get_relative_path(f"/{view.path}?{query}" if query else f"/{view.path}"))


def _joined(*queries: str) -> str:
    return "&".join(query for query in queries if query)


def _own_settings(view: View, texts: Mapping[str, str]) -> Texts:
    """The texts of the view's own fields that are not at their defaults."""
    own = [field for field in view.own_fields if field.name in texts]
    return {field.name: texts[field.name] for field in own if texts[field.name] != field.default}


def _outlasting_an_example(view: View, settings: Texts) -> Texts:
    """An example must show its own price, so only the choices of what to look at outlast it."""
    kept = {field.name for field in view.fields if field.kind == "choice" and not field.changes_price}
    return {name: text for name, text in settings.items() if name in kept}
