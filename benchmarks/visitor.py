"""A visitor without a browser: the requests that the page's scripts make, in their order."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from plotly.io.json import to_json_plotly

import app
from components.callbacks import parts, shell
from components.callbacks.request import Request
from components.views.registry import VIEWS

CALLBACK = "/_dash-update-component"


@dataclass(frozen=True)
class Visit:
    """What is on the page once it has settled, as the browser receives it."""

    props: dict[str, dict[str, Any]]
    shell: dict[str, Any]  # the shell's reply
    texts: dict[str, str]

    @property
    def is_current(self) -> bool:
        return "stale" not in self.props["page"]["className"].split()

    @property
    def figures(self) -> dict[str, Any]:
        return {name: props["figure"] for name, props in self.props.items() if "figure" in props}

    def text(self, name: str) -> str:
        return _words(self.props.get(name, {}).get("children"))


def _words(node: Any) -> str:
    if isinstance(node, list):
        return " ".join(map(_words, node))
    return _words(node["props"].get("children")) if isinstance(node, dict) else str(node or "")


def visit(link: str, typed: Mapping[str, str] | None = None, **sent: object) -> Visit:
    """Opens a link such as `/error?spot=…` in this process, and types over some of its texts.

    `sent` is anything else that the browser would send, such as `narrow=True`.
    """
    view, state = VIEWS[link.partition("?")[0].strip("/")], {"address": link, **sent}
    props, opened = shell.answer(Request(state | {"opening": True}))
    texts = Request(state).texts | opened["texts"] | dict(typed or {})
    state |= {"texts": texts, "settings_by_view": opened["settings_by_view"]}
    props, replies = {}, {}
    for part in view.parts:
        drawn, replies[part.name] = parts.answer(view, part, Request(state))
        undeclared = {(name, key) for name in drawn for key in drawn[name]} - set(parts.HEADING)
        if undeclared := undeclared - {(one.component_id, one.component_property) for one in part.outputs}:
            raise KeyError(f"{part.name} fills outputs that it does not declare: {undeclared}")
        props |= {name: props.get(name, {}) | values for name, values in drawn.items()}
        if replies[part.name].get("failed"):
            break
    around, reply = shell.answer(Request(state | {"replies": replies}))
    return Visit(*json.loads(to_json_plotly([props | around, reply, texts])))


def bodies() -> dict[str, Any]:
    """By part, and for the shell, the body that Dash posts, with no request in it yet."""
    found = {}
    for wiring in app.server.test_client().get("/_dash-dependencies").get_json():
        if (store := wiring["inputs"][0]["id"]).endswith("-request"):
            outputs = [target.rsplit(".", 1) for target in wiring["output"].strip(".").split("...")]
            listed = [[] if name[0] == "{" else {"id": name, "property": key} for name, key in outputs]
            found[store.removesuffix("-request")] = {
                "output": wiring["output"],
                "outputs": listed if len(listed) > 1 else listed[0],
                "inputs": wiring["inputs"],
                "state": [[] if one["id"][0] == "{" else one for one in wiring["state"]],
                "changedPropIds": [f"{store}.data"],
            }
    return found


_BODIES = bodies()


def callback_body(to: str, request: object) -> dict[str, Any]:
    return dict(_BODIES[to], inputs=[_BODIES[to]["inputs"][0] | {"value": request}])
