"""What a view is: a fixed layout, and parts that fill it. Each part becomes one Dash callback.

The page asks for the part that is being watched first, and during a drag for that part alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from ..inputs.fields import SCENARIO, Field, field_of
from ..inputs.scenario import FIRST_EXAMPLE, Form, Scenario, query_from_texts, read
from ..theme import Theme
from ..widgets import Props

PRESENTATION = ("present", "slider")  # settings that every view has
SHARED = ("pin", *PRESENTATION)  # settings that go along from one view to the next


@dataclass(frozen=True)
class Settings:
    """The values of a view's own controls, by name."""

    values: Mapping[str, Any]
    texts: Mapping[str, str]
    fields: tuple[Field, ...]
    window: tuple[float, float] | None = None  # the prices on the axis along which a level is being dragged

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def link(self, **changes: str) -> str:
        """A link to this view with some texts changed, for `href` or `data-go`."""
        return f"?{query_from_texts({**self.texts, **changes}, self.fields)}"


class Heading(NamedTuple):
    """The words above a view. Only Present mode shows the market, because it hides the controls."""

    name: str
    payment: str
    market: str


@dataclass(frozen=True)
class Drawing:
    props: Props
    code: str = ""  # Python that prints the numbers on show, given `option`, `market`, `steps` and `probability`
    messages: dict[str, str] = field(default_factory=dict)  # for controls, about a drawing that is right but partial
    notes: dict[str, str] = field(default_factory=dict)  # for controls that have no effect; "" removes the usual note
    heading: Heading | None = None  # for a drawing that the scenario alone does not describe


Draw = Callable[[Scenario, Settings, Theme], Drawing]
Table = Callable[[Scenario, Settings], pd.DataFrame]  # for a CSV, in which its index is a column


@dataclass(frozen=True)
class Part:
    name: str  # unique among all views
    outputs: tuple[Output, ...]
    draw: Draw
    pinned: tuple[str, ...] = ()  # its charts on which a pinned scenario is drawn faintly

    @property
    def charts(self) -> list[str]:
        return [str(output.component_id) for output in self.outputs if output.component_property == "figure"]


def part(name: str, *outputs: Output, pinned: tuple[str, ...] = ()) -> Callable[[Draw], Part]:
    """Declares the outputs that a function fills. One that it leaves out keeps what it shows."""
    return lambda draw: Part(name, outputs, draw, pinned)


@dataclass(frozen=True)
class PointClick:
    """Declares that a click on a point of a chart sets a count, such as n, to that point's x."""

    chart: str
    field: str
    opens: str | None = None  # the path of the view to open with that setting, if it is not the chart's own
    hint: str = ""  # what to say if x is more than the field allows


@dataclass(frozen=True)
class View:
    path: str
    title: str
    layout: Callable[[], list[Component]]
    parts: tuple[Part, ...]
    table: Table  # the numbers on show
    settings: tuple[str | Field, ...] = ()
    example: str = FIRST_EXAMPLE  # what a link with no contract opens
    uses_scenario: bool = True
    uses_steps: bool = True  # a view with a step count of its own has no use for the sweep's
    folded: bool = False  # on a phone, the inputs start folded
    more_tables: tuple[tuple[str, Table], ...] = ()  # by name, for charts with a CSV of their own
    clicks: tuple[PointClick, ...] = ()
    on_leaving: Callable[[Settings], dict[str, str]] = lambda _: {}  # the texts to change when the view is left
    # From the texts as typed to those that are read, for a view that supplies some inputs itself.
    complete: Callable[[Mapping[str, str]], Mapping[str, str]] = dict

    @property
    def name(self) -> str:
        return self.path or "sweep"

    @property
    def tables(self) -> dict[str, Table]:
        """By the name of each CSV file."""
        return {self.name: self.table} | dict(self.more_tables)

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        return tuple(map(field_of, (*self.settings, *PRESENTATION)))

    @property
    def controls(self) -> list[Field]:
        """The fields that have a control on screen, and so a place for a message."""
        fields = (*SCENARIO, *self.fields) if self.uses_scenario else self.fields
        return [one for one in fields if one.kind != "word"]

    @property
    def shaping(self) -> list[Field]:
        """The settings that can change its numbers."""
        return [one for one in self.fields if one.name not in SHARED]

    def read(self, texts: Mapping[str, str]) -> Form:
        return read(self.complete(texts), self.fields)

    def mount(self, texts: Mapping[str, str]) -> Component:
        """The layout with its boxes filled in, and the store through which each part is asked for."""
        stores = [dcc.Store(id=f"{one.name}-request") for one in self.parts]
        root = html.Div([*self.layout(), *stores], id=f"view-{self.path}", className="view")
        for one in self.fields:
            if one.has_box and one.name in root:
                root[one.name].value = texts[one.name]
        return root
