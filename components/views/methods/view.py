"""`/methods`: other lattice and grid methods beside CRR and Adjusted BIL."""

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from components.inputs.controls import choice, pin, switch
from components.inputs.fields import on_or_off
from components.inputs.presets import BOTH_LEVELS, PRESETS
from components.inputs.scenario import Scenario, texts_from_query
from components.results.comparison import BIL, EXTRAPOLATED, METHOD_WORK, Comparison, compare
from components.results.compute import steps_in_python
from components.theme import Theme
from components.widgets import attributes, chart, chart_outputs, drawn, filled_by
from pricing.explain import METHODS, Method, objection

from ..view import Drawing, Settings, View, part
from .chart import errors_chart, prices_chart
from .summary import extrapolation_note, winner
from .table import scores

OTHER_METHODS = [method for method in METHODS.values() if method.aligns and method not in (BIL, EXTRAPOLATED)]
OPENING = ("boyle-lau", "trinomial")  # switched on when the view opens
SWITCHES = {one.name: on_or_off(one.name, one.title, "on" if one.name in OPENING else "off") for one in OTHER_METHODS}
EXAMPLES = {  # each with the methods that it is about
    "Digital: other methods oscillate": (BOTH_LEVELS, (*OPENING, "derman-kani")),
    "Vanilla: trinomial beats BIL": (PRESETS["Down-and-out call"], OPENING),
    "Near barrier: thousands of steps": (
        "payoff=vanilla&strike=100&lower=99.5&maturity=1&spot=100&vol=0.25&rate=0.1&steps=3200",
        OPENING,
    ),
}


def layout() -> list[Component]:
    switches = html.Div(
        list(map(_switch, OTHER_METHODS)), className="switches", role="group", **attributes(aria_label="Methods")
    )
    outcome = [html.P(id="winner", **filled_by("method-errors")), html.Div(id="outcomes", className="try")]
    compared = [html.H2("The methods compared"), html.Div(id="scores", **filled_by("method-errors"))]
    return [
        chart("method-prices", "Price by method", pin(), switches, size="hero"),
        html.Div(outcome, className="panel"),
        chart("method-errors", "How fast each error falls", choice("against")),
        html.Section(compared, className="panel"),
    ]


def _switch(method: Method) -> Component:
    light, dark = (Theme(dark).colour(method.name) for dark in (False, True))
    return html.Div(switch(SWITCHES[method.name], role=""), style={"--role": f"light-dark({light}, {dark})"})


def _chosen(settings: Settings) -> list[str]:
    """BIL comes last, so that it is drawn on top."""
    return [*(name for name in SWITCHES if settings[name] == "on"), BIL.name]


def _method_work(settings: Settings) -> float:
    """The work that each sweep may take. With few methods switched on, each can have more and so skips fewer n."""
    return 2 * METHOD_WORK if len(_chosen(settings)) <= 3 else METHOD_WORK


def _compared(scenario: Scenario, settings: Settings, *more: str) -> Comparison:
    return compare(scenario, [*_chosen(settings), *more], _method_work(settings))


@part("method-prices", *chart_outputs("method-prices"), pinned=("method-prices",))
def draw_prices(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    return Drawing(drawn("method-prices", *prices_chart(theme, _compared(scenario, settings))))


@part(
    "method-errors",
    *chart_outputs("method-errors"),
    *(Output(name, "children") for name in ("winner", "outcomes", "scores")),
    pinned=("method-errors",),
)
def draw_errors(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    comparison = _compared(scenario, settings, EXTRAPOLATED.name)
    covering = [one for one in OTHER_METHODS if not objection(scenario.option, scenario.market, one.name)]
    switched_off = [one.title for one in covering if one.name not in _chosen(settings)]
    outcome = winner(comparison, switched_off, _method_work(settings))
    children = {
        "winner": [html.Strong(outcome), " ", extrapolation_note(comparison)],
        "outcomes": _examples(settings),
        "scores": scores(comparison),
    }
    props = drawn("method-errors", *errors_chart(theme, comparison, settings["against"]))
    return Drawing(props | {name: {"children": child} for name, child in children.items()}, _code(comparison))


def _examples(settings: Settings) -> list[Component]:
    buttons: list[Component] = []
    for number, (label, (query, names)) in enumerate(EXAMPLES.items(), 1):
        texts = texts_from_query(query, ()) | {name: "on" if name in names else "off" for name in SWITCHES}
        link = settings.link(**texts, pin="")
        buttons.append(html.Button(label, id=f"outcome-{number}", **attributes(data_go=link)))
    return buttons


def _code(comparison: Comparison) -> str:
    sweeps = "".join(f'    "{run.method.name}": {steps_in_python(run.prices.index)},\n' for run in comparison.drawn)
    return f"""{comparison.reference_code}
sweeps = {{
{sweeps}}}
for method, counts in sweeps.items():
    prices = pricing.convergence(option, market, counts, probability, [method])[[method]]
    prices["error"] = prices[method] - reference
    print(prices.to_string(float_format=str))
    print("Largest error found in the last doubling", prices["error"][prices.index >= steps / 2].abs().max())"""


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    comparison = _compared(scenario, settings, EXTRAPOLATED.name)
    columns: dict[str, pd.Series[float]] = {}
    for run in comparison.drawn:
        name = run.method.name
        columns |= {name: run.prices, f"{name}_error": comparison.errors(run), f"{name}_work": run.work}
    return pd.DataFrame(columns).assign(reference=comparison.reference.price).rename_axis("n")


VIEW = View("methods", "Methods", layout, (draw_prices, draw_errors), numbers, (*SWITCHES.values(), "against", "pin"))
