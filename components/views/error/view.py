"""`/error`: the contract that the tree really prices, and CRR's error beside the prediction that follows from it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from components.inputs.controls import button, number, pin, switch
from components.inputs.fields import FIELDS, MAX_SWEEP
from components.inputs.scenario import Scenario, message
from components.results import compute
from components.results.levels import is_rounding
from components.theme import Theme
from components.widgets import BLANK, Props, attributes, chart, chart_outputs, drawn, filled_by
from pricing import Option, PricingError, error_coefficients
from pricing.explain import decided_value, level_snaps

from ..view import Drawing, PointClick, Settings, View, part
from .chart import PARTS, error_chart, parts_chart
from .formula import typeset_formula
from .guide import is_in_paper, notation_guide
from .measurement import Measurement, measure
from .summary import chart_summary, moves_sentence, price_cards

CHOSEN_STEPS = replace(FIELDS["n"], default="150", slider=(100, 400, 1), most=MAX_SWEEP)


def layout() -> list[Component]:
    chooser = [
        button("‹", "n", "step", "-1", **attributes(aria_label="One step fewer")),
        button("›", "n", "step", "1", **attributes(aria_label="One step more")),
        number(CHOSEN_STEPS),
    ]
    idea = [
        html.Div(
            [html.H2("The contract that the tree really prices"), html.Div(chooser, className="player")],
            className="tools",
        ),
        html.P(id="moves"),
        html.Div(id="three-prices", className="cards"),
    ]
    switches = (switch(name, role) for name, (_, role) in PARTS.items())
    notation = [html.H2("In the paper's notation"), dcc.Markdown(id="error-guide")]
    return [
        html.Section(idea, id="error-idea", className="panel", **filled_by("error")),
        chart(
            "error",
            "CRR's error for each number of steps",
            html.Span("Click a point to choose n", className="hint"),
            pin(),
        ),
        html.P(id="error-offer", className="try", **filled_by("error")),
        html.Section(notation, className="panel prose", **filled_by("error-parts")),
        html.Div(id="formula", className="formula", tabIndex=0, role="group", **filled_by("error-parts")),
        chart("error-parts", "Positions, parts and residual", *switches, size="tall"),
    ]


def _switched_on(settings: Settings) -> list[str]:
    return [name for name in PARTS if settings[name] == "on"]


@part(
    "error",
    *chart_outputs("error"),
    *(Output(name, "children") for name in ("moves", "three-prices", "error-offer")),
    pinned=("error",),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    measured, parts, n = measure(scenario), _switched_on(settings), settings["n"]
    option, messages = measured.scenario.option, {}
    try:
        crr = compute.quote_at(scenario, "crr", n).price
    except PricingError as error:  # the chart is still right, so only the control for n is marked
        crr, messages = math.nan, {"n": message(error)}
    figure = error_chart(theme, measured.error, measured.predicted(parts), measured.jumps, n)
    props: Props = {
        **drawn("error", figure, chart_summary(measured, parts, n)),
        "moves": {"children": moves_sentence(measured.scenario, n)},
        "three-prices": {"children": price_cards(measured, n, crr)},
        "error-offer": {"children": _offer(option, settings) if measured.terms is None else None},
    }
    return Drawing(props, _code(measured, parts, None if messages else n), messages)


def _offer(option: Option, settings: Settings) -> list[Component]:
    """A button for the nearest contract that has a prediction."""
    if option.exercise == "european":
        label = "Watch the barrier always"
    else:
        label = "Make it European and always watched" if option.monitoring else "Make it European"
    link = settings.link(exercise="european", monitoring="")
    return [html.Span("To see a prediction:"), html.Button(label, id="covered", **attributes(data_go=link))]


@part(
    "error-parts",
    *chart_outputs("error-parts"),
    Output("error-parts-frame", "hidden"),
    Output("error-guide", "children"),
    Output("formula", "children"),
    *(Output(f"{name}-row", "hidden") for name in PARTS),
)
def draw_parts(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    measured, market = measure(scenario), scenario.market
    option, terms, offsets = measured.scenario.option, measured.terms, measured.offsets()
    formula = None
    if terms is not None and not is_rounding(scenario, measured.error):
        formula = typeset_formula(option, error_coefficients(option, market, scenario.probability), theme.narrow)
    is_empty = decided_value(option, market.spot) is not None or (terms is None and offsets.columns.empty)
    props: Props = {
        "error-guide": {"children": notation_guide(option, is_predicted=terms is not None)},
        "formula": {"children": formula},
        "error-parts-frame": {"hidden": is_empty},
    }
    props |= {f"{name}-row": {"hidden": terms is None or bool(terms[name].isna().all())} for name in PARTS}
    if is_empty:
        return Drawing(props | drawn("error-parts", BLANK, "There is no level to place among the nodes."))

    summary = "Where each level lies among the nodes."
    if terms is not None:
        summary += " The prediction adds up the parts that are switched on, and the residual is the rest."
    # The positions belong to the contract as it would be if it were always watched and, with no formula, European.
    placed = option if terms is not None else replace(option, monitoring=None, exercise="european")
    snaps = level_snaps(placed, market, int(offsets.index[0]), int(offsets.index[-1]))
    return Drawing(
        props | drawn("error-parts", parts_chart(theme, offsets, snaps, terms, _switched_on(settings)), summary)
    )


def _code(measured: Measurement, parts: Sequence[str], chosen: int | None) -> str:
    lines = [
        f"ns = {compute.steps_in_python(measured.error.index)}",
        f'limit = pricing.price(option, market, "auto", {measured.sweep.reference_steps}, probability)',
        'print("true price", limit)',
    ]
    if chosen:
        lines.append(f'print("CRR", pricing.price(option, market, "crr", {chosen}, probability))')
    if measured.terms is None:
        watched = 'Option(**vars(option) | {"monitoring": None})' if measured.scenario.option.monitoring else "option"
        lines += [
            f'table = pricing.node_offsets({watched}, market, ns).add_suffix("_offset")',
            'table["error"] = pricing.convergence(option, market, ns, probability, ["crr"])["crr"] - limit',
        ]
    else:
        if chosen:
            shifted = f'pricing.error_terms(option, market, [{chosen}], probability)["shifted"].item()'
            lines.append(f'print("with the levels moved", {shifted})')
        lines += [
            "print(pricing.error_coefficients(option, market, probability))",
            "table = pricing.error_terms(option, market, ns, probability)",
            f'table["predicted"] = table[{list(parts)}].sum(axis=1)',
            'table["residual"] = table["error"] - table["predicted"]',
        ]
    return "\n".join([*lines, "print(table.to_string(float_format=str))"])


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """Programs read this CSV by position, and its first columns depend on whether the paper covers the contract."""
    measured = measure(scenario)
    positions = measured.offsets().add_suffix("_offset").assign(error=measured.error)
    predicted = measured.predicted(_switched_on(settings))
    if measured.terms is None or predicted is None:
        return positions
    table = measured.terms.assign(error=measured.error, residual=measured.error - predicted, predicted=predicted)
    if is_in_paper(measured.scenario.option):
        table.attrs["after_scenario"] = ["shifted"]
        return table
    table = positions.join(table.drop(columns="error"))
    table.attrs["after_scenario"] = table.columns.drop(positions.columns).tolist()
    return table


VIEW = View(
    "error",
    "Error",
    layout,
    (draw, draw_parts),
    numbers,
    (*PARTS, CHOSEN_STEPS, "pin"),
    folded=True,
    clicks=(PointClick("error", "n"),),
)
