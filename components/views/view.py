"""What a view is: a fixed layout, and parts that fill it. Each part becomes one Dash callback.

The page asks first for the part that is on screen. During a drag it computes that part alone, ahead of the
slider, so a part must be a pure function of its arguments.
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
    """The values of a view's controls, by name: `settings["n"]`.

    Attributes
    ----------
    values
        What has been read from each control.
    texts
        What each control shows, as it was typed.
    fields
        The view's own fields.
    window
        While a level is dragged on a chart, the range of prices that its axis must keep.
    """

    values: Mapping[str, Any]
    texts: Mapping[str, str]
    fields: tuple[Field, ...]
    window: tuple[float, float] | None = None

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
    """What a part returns.

    Attributes
    ----------
    props
        By component, the properties to set.
    code
        Python that prints the numbers on show, given `option`, `market`, `steps` and `probability`.
    messages
        By field, why a drawing that is right is incomplete. Each is shown as an error beside its control.
    notes
        By field, why a control has no effect. An empty text removes the usual note.
    heading
        The words above the view, if the scenario alone does not describe the drawing.
    """

    props: Props
    code: str = ""
    messages: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    heading: Heading | None = None


Draw = Callable[[Scenario, Settings, Theme], Drawing]
Table = Callable[[Scenario, Settings], pd.DataFrame]  # for a CSV, in which its index is a column


@dataclass(frozen=True)
class Part:
    """A function that draws some of a view, and the outputs that it fills. `part` makes one."""

    name: str
    outputs: tuple[Output, ...]
    draw: Draw
    pinned: tuple[str, ...] = ()

    @property
    def charts(self) -> list[str]:
        return [str(output.component_id) for output in self.outputs if output.component_property == "figure"]


def part(name: str, *outputs: Output, pinned: tuple[str, ...] = ()) -> Callable[[Draw], Part]:
    """A decorator that makes a part of a drawing function.

    Parameters
    ----------
    name
        Unique among all views. `widgets.chart` and `widgets.filled_by` mark elements with it.
    *outputs
        What the function may fill. An output that it leaves out keeps what it shows.
    pinned
        The charts on which a pinned scenario is drawn faintly.

    Examples
    --------
    >>> @part("spot-text", Output("spot-text", "children"))
    ... def draw(scenario, settings, theme):
    ...     return Drawing({"spot-text": {"children": f"The spot is {scenario.market.spot}."}})
    >>> draw.name, draw.charts
    ('spot-text', [])
    """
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
    """One tab of the page. views/registry.py lists them.

    Attributes
    ----------
    path, title
        Its address after the slash, and its name in the menu.
    layout
        Returns its components, empty.
    parts
        What fills them.
    table
        Returns the numbers on show, for its CSV.
    settings
        Its own fields, or their names in inputs/fields.py. Each is also a link parameter.
    example
        The query that a link with no contract opens.
    uses_scenario, uses_steps
        Whether it shows the scenario's controls, and among them the sweep's number of steps.
    folded
        Whether the inputs start folded on a phone.
    more_tables
        By name, the tables of charts that have a CSV of their own.
    clicks
        What a click on a point of its charts does.
    on_leaving
        Returns the texts to change when it is left by a tab, or when an example is chosen.
    complete
        Turns the texts as typed into those that are read, for a view that supplies some inputs itself.
    """

    path: str
    title: str
    layout: Callable[[], list[Component]]
    parts: tuple[Part, ...]
    table: Table
    settings: tuple[str | Field, ...] = ()
    example: str = FIRST_EXAMPLE
    uses_scenario: bool = True
    uses_steps: bool = True
    folded: bool = False
    more_tables: tuple[tuple[str, Table], ...] = ()
    clicks: tuple[PointClick, ...] = ()
    on_leaving: Callable[[Settings], dict[str, str]] = lambda _: {}
    complete: Callable[[Mapping[str, str]], Mapping[str, str]] = dict

    @property
    def name(self) -> str:
        """Its path, or "sweep" for the main view, whose path is empty."""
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
    def own_fields(self) -> list[Field]:
        """The settings that it shares with no other view."""
        return [one for one in self.fields if one.name not in SHARED]

    def read(self, texts: Mapping[str, str]) -> Form:
        """The scenario and the settings that these texts mean in this view."""
        return read(self.complete(texts), self.fields)

    def mount(self, texts: Mapping[str, str]) -> Component:
        """The layout with its boxes filled in, and the store through which each part is asked for."""
        stores = [dcc.Store(id=f"{one.name}-request") for one in self.parts]
        root = html.Div([*self.layout(), *stores], id=f"view-{self.path}", className="view")
        for one in self.fields:
            if one.has_box and one.name in root:
                root[one.name].value = texts[one.name]
        return root
