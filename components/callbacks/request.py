"""What the page's scripts put in a request store, and how a callback answers without redrawing what has not changed."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import Output, no_update
from plotly.io.json import to_json_plotly

from ..inputs.scenario import Texts
from ..theme import Theme
from ..widgets import Props

Reply = dict[str, Any]

# Every callback ends by returning its reply and True: an answer shows that the server can be reached.
REPLY_OUTPUTS = (Output("reply", "data", allow_duplicate=True), Output("connection", "hidden", allow_duplicate=True))


@dataclass(frozen=True)
class Request:
    """The data of a request. Anyone can post one, so a value of the wrong type is read as an empty one."""

    data: dict[str, Any]

    @classmethod
    def of(cls, data: object) -> "Request":
        return cls(data if isinstance(data, dict) else {})

    def text(self, key: str) -> str:
        return str(self.data.get(key) or "")

    def flag(self, key: str) -> bool:
        return self.data.get(key) is True

    def mapping(self, key: str) -> dict[str, Any]:
        value = self.data.get(key)
        return value if isinstance(value, dict) else {}

    def sequence(self, key: str) -> list[Any]:
        value = self.data.get(key)
        return value if isinstance(value, list) else []

    def with_text(self, name: str, text: object) -> "Request":
        return Request(self.data | {"texts": self.mapping("texts") | {name: text}})

    def texts_at(self, key: str) -> Texts:
        return {name: str(text) for name, text in self.mapping(key).items()}

    @property
    def texts(self) -> Texts:
        return self.texts_at("texts")

    @property
    def theme(self) -> Theme:
        return Theme(self.flag("dark"), self.flag("narrow"), self.texts.get("present") == "on")

    @property
    def window(self) -> tuple[float, float] | None:
        match self.data.get("window"):
            case [int() | float() as low, int() | float() as high] if 0 < low < high < math.inf:
                return low, high
        return None

    def reply(self, **contents: object) -> Reply:
        """The request's number is echoed, so that the scripts can tell which request is answered."""
        return {"id": self.text("id"), **contents}


def unless_shown(value: object, shown: object) -> object:
    """Leaving an output alone costs the browser nothing, and a screen reader does not repeat it."""
    return no_update if json.loads(to_json_plotly(value)) == shown else value


def changed_only(props: Props, targets: Sequence[tuple[str, str]], shown: Sequence[object]) -> list[object]:
    """For each component and property in `targets`, its value in `props` if that differs from the one `shown`."""
    return [
        unless_shown(props[name][key], old) if key in props.get(name, {}) else no_update
        for (name, key), old in zip(targets, shown, strict=True)
    ]
