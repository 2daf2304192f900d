"""What a view is: a fixed layout, and a function from a scenario to that layout's contents."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dash.development.base_component import Component

from ..scenario import Scenario
from ..theme import Theme
from ..widgets import Props

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Drawing:
    props: Props
    code: str  # Python that prints the numbers on show, given `option`, `market`, `steps` and `probability`
    messages: dict[str, str] = field(default_factory=dict)  # for controls, about a drawing that is right but partial


@dataclass(frozen=True)
class View:
    title: str
    layout: Callable[[], list[Component]]
    draw: Callable[[Scenario, Settings, Theme], Drawing]
    settings: tuple[str, ...] = ()
    uses_scenario: bool = True
    uses_steps: bool = True  # a view with a step count of its own has no use for the sweep's
