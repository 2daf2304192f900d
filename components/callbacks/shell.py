"""The callback for everything around the charts: it opens an address, and keeps messages and links up to date."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlsplit

from dash import ALL, Input, Output, State, callback, get_relative_path, html, no_update
from dash.development.base_component import Component

from pricing.explain import SCHEDULES, dates_in

from ..inputs.controls import button
from ..inputs.fields import SLIDERS
from ..inputs.no_effect import inputs_without_effect
from ..inputs.notes import Note, notes
from ..inputs.presets import PRESETS
from ..inputs.scenario import Form, Texts, query_from_texts, texts_from_query
from ..inputs.sliders import slider_props
from ..server.export import script
from ..views.registry import NO_VIEW, VIEWS
from ..views.view import PointClick, View
from ..widgets import Props
from .links import Links, href, links_from
from .parts import notice, page_class
from .request import REPLY_OUTPUTS, Reply, Request, changed_only, unless_shown

OPTIONAL = ("steps", "knock", "rebate", "monitoring", "right", "cash")  # controls that do not always apply
TARGETS = (
    ("page", "className"),
    *((f"{name}-row", "hidden") for name in OPTIONAL),
    *((f"to-{view.name}", key) for view in VIEWS.values() for key in ("href", "aria-current")),
    *((f"{field.name}-row", "className") for field in SLIDERS),
    ("to-course", "href"),
    ("download-csv", "href"),
    ("advanced", "open"),
    ("sheet", "open"),
    ("contract", "children"),
    ("notice", "children"),
)
_PRESETS = {query_from_texts(texts_from_query(query)): query for query in PRESETS.values()}


def connect() -> None:
    """Register the callback. Its outputs are also its state, so that it can leave alone those that do not change."""

    @callback(
        Output("view", "children"),
        Output({"message": ALL}, "children"),
        *(Output(*target) for target in TARGETS),
        *REPLY_OUTPUTS,
        Input("shell-request", "data"),
        State({"message": ALL}, "id"),
        State({"message": ALL}, "children"),
        *(State(*target) for target in TARGETS),
        prevent_initial_call=True,
    )
    def fill(request: object, message_ids: list[dict[str, str]], old_messages: list[Any], *shown: Any) -> list[object]:
        props, reply = answer(Request.of(request), page=str(shown[0]))
        layout = props.get("view", {}).get("children", no_update)
        messages = [
            unless_shown(props.get(f"{place['message']}-message", {}).get("children"), old)
            for place, old in zip(message_ids, old_messages, strict=True)
        ]
        return [layout, messages, *changed_only(props, TARGETS, shown), reply, True]


def answer(request: Request, page: str = "") -> tuple[Props, Reply]:
    """Properties by component, and the reply for the scripts. `page` is the page's class, which names its view."""
    view, query = _locate(request.text("address"))
    opening = request.flag("opening")
    linked = texts_from_query(query, view.fields, view.example) if opening else {}
    texts = request.texts | linked
    form = view.read(texts)
    part_replies = [Request.of(request.mapping("replies").get(part.name)) for part in view.parts]
    problems = form.errors | _collected(part_replies, "messages")
    errors = {field.name: problems[field.name] for field in view.controls if field.name in problems}

    links = links_from(view, texts, form, query, request)
    props = _rows(view, form, errors) | _link_props(view, texts, links)
    props |= _messages(view, texts, form, errors, _collected(part_replies, "notes"))
    if opening and f"on-{view.name}" not in page.split():
        props |= _mounted(view, texts, request.flag("narrow"))

    scenario = query_from_texts(texts)
    code = [reply.text("code") for reply in part_replies if reply.text("code")]
    return props, request.reply(
        parts=[part.name for part in view.parts],
        clicks={click.chart: _click_action(click, view, links) for click in view.clicks},
        title=f"{view.title} · Barrier Lab",
        texts=linked,
        link=href(view, query_from_texts(texts, view.fields)),
        scenario=scenario,
        settings_by_view=links.settings_by_view,
        example=links.example,
        presentation=links.presentation,
        menus={
            "preset": _PRESETS.get(scenario, ""),
            "monitoring-menu": _schedule(texts, form),
            "slider-menu": _kept_slider(view, form),
        },
        invalid=list(errors),
        sliders=slider_props(view.controls, form.values),
        python=script(form.scenario if view.uses_scenario else None, code),
    )


def _collected(part_replies: Sequence[Request], key: str) -> dict[str, str]:
    """What the parts have said about the controls, by field."""
    return {name: str(text) for reply in part_replies for name, text in reply.mapping(key).items()}


def _messages(view: View, texts: Texts, form: Form, errors: Mapping[str, str], view_notes: Mapping[str, str]) -> Props:
    """What stands under each control. Where there are several things to say, the last one here wins."""
    no_effect = inputs_without_effect(form.scenario) if form.scenario else {}
    found = {name: Note(text) for name, text in no_effect.items() if name not in view_notes}
    found |= notes(view.controls, texts, form.values)
    found |= {name: Note(text) for name, text in view_notes.items() if text}
    lines = {name: _note(name, note) for name, note in found.items()}
    lines |= {name: html.P(text, role="alert") for name, text in errors.items()}
    return {f"{name}-message": {"children": line} for name, line in lines.items()}


def _click_action(click: PointClick, view: View, links: Links) -> dict[str, object]:
    """A `PointClick` as assets/scripts/charts.js needs it. Another view is opened by the link of its tab."""
    target = view if click.opens is None else VIEWS[click.opens]
    field = next(field for field in target.fields if field.name == click.field)
    link = None if target is view else links.tabs[target.name]
    return {"field": field.name, "most": field.most, "link": link, "hint": click.hint}


def _locate(address: str) -> tuple[View, str]:
    try:
        parts = urlsplit(address)
    except ValueError:
        return NO_VIEW, ""
    path = f"{parts.path}/".removeprefix(get_relative_path("/")).strip("/")
    return VIEWS.get(path, NO_VIEW), parts.query


def _mounted(view: View, texts: Texts, narrow: bool) -> Props:
    present = texts["present"] == "on"
    not_found = "There is no view at this address. Choose one from the menu above." if view is NO_VIEW else ""
    props: Props = {
        "view": {"children": view.mount(texts)},
        "page": {"className": page_class(view, present, stale=view is NO_VIEW, empty=True)},
        "sheet": {"open": present or not (view.folded and narrow)},
        "notice": {"children": notice(not_found, "bad", "alert")},
    }
    return props | ({} if view.uses_scenario else {"contract": {"children": ""}})


def _rows(view: View, form: Form, messages: Mapping[str, str]) -> Props:
    """Only the controls that apply are shown, and any that has a message."""
    kept, applies = _kept_slider(view, form), _applies(view, form)
    props: Props = {
        f"{field.name}-row": {"className": "field number kept" if field.name == kept else "field number"}
        for field in SLIDERS
    }
    for name in OPTIONAL:
        props.setdefault(f"{name}-row", {})["hidden"] = not (applies[name] or name in messages)
    if form.values.get("probability") != "martingale" or "probability" in messages:
        props["advanced"] = {"open": True}
    return props


def _applies(view: View, form: Form) -> dict[str, bool]:
    """Whether each optional control applies. A box that cannot be read counts as filled in."""
    barrier = any(form.values.get(name, True) for name in ("lower", "upper"))
    return {
        "steps": view.uses_steps,
        "knock": barrier,
        "rebate": barrier,
        "monitoring": barrier,
        "right": bool(form.values.get("strike", True)),
        "cash": form.values.get("payoff") == "cash",
    }


def _kept_slider(view: View, form: Form) -> str:
    """The input that stays on screen in Present mode: the chosen one if it applies, and otherwise the spot."""
    chosen = str(form.values.get("slider", "spot"))
    return chosen if _applies(view, form).get(chosen, True) else "spot"


def _link_props(view: View, texts: Texts, links: Links) -> Props:
    props: Props = {
        f"to-{name}": {"href": link, "aria-current": "page" if name == view.name else "false"}
        for name, link in links.tabs.items()
    }
    csv = get_relative_path(f"/{view.name}.csv?{query_from_texts(texts, view.own_fields)}")
    return props | {"to-course": {"href": links.tabs["lessons"]}, "download-csv": {"href": csv}}


def _note(name: str, note: Note) -> Component:
    offer = [button(f"Use {note.offer}", name, "set", note.offer, className="offer")] if note.offer else []
    return html.P([note.text, " ", *offer], className="note", role="status")


def _schedule(texts: Texts, form: Form) -> str:
    """The entry of the menu of dates that describes the box beside it."""
    typed, dates = texts.get("monitoring", "").strip().lower(), form.values.get("monitoring", 0)
    if dates is None:
        return ""
    if typed in SCHEDULES:
        return typed
    maturity = form.values.get("maturity", 0)
    return next((word for word in SCHEDULES if dates > 1 and dates == dates_in(word, maturity)), "4")
