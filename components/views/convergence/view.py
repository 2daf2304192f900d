"""`/`: CRR beside Adjusted BIL and the price that both approach."""

import time
from typing import Any, Literal

import pandas as pd
from dash import Input, Output, State, callback, get_relative_path, html, no_update
from dash.development.base_component import Component

from components.charts.convergence import NAMES, order_chart, price_chart, price_summary
from components.inputs.controls import choice, pin, switch
from components.inputs.fields import MAX_DRAWN
from components.inputs.scenario import Scenario, message, query_from_texts
from components.numerals import money, signed, size
from components.results import compute
from components.results.compute import Sweep
from components.theme import Theme
from components.widgets import BLANK, Props, card, chart, chart_outputs, drawn, filled_by, table
from pricing import PricingError

from ..lattice.chart import steps_text
from ..view import Drawing, Settings, View, part
from .dates_chart import dates_chart, dates_code, prices_by_dates

DOUBLE_CLICK = 0.3  # seconds, as Plotly counts one
LatticeMethod = Literal["crr", "bil", "extrapolated"]
METHODS: dict[LatticeMethod, str] = {"crr": NAMES["crr"], "bil": NAMES["bil"], "extrapolated": "Extrapolated"}


def layout() -> list[Component]:
    return [
        chart(
            "convergence",
            "Price against the number of steps",
            choice("zoom"),
            switch("extrapolated", "extrapolated"),
            pin(),
            size="hero",
        ),
        html.Div(id="cards", className="cards", **filled_by("order")),
        html.Div(chart("dates", "Price against the number of dates", csv=True), id="dates-panel", hidden=True),
        html.Div(
            [
                chart("order", "How fast the error falls"),
                html.Section(
                    [html.H2("Prices as n doubles"), html.Div(id="doublings", **filled_by("order"))], className="panel"
                ),
            ],
            className="pair",
        ),
    ]


@part("convergence", *chart_outputs("convergence"), pinned=("convergence",))
def draw_prices(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    sweep, extrapolated, code = compute.sweep(scenario), None, ""
    if settings["extrapolated"] == "on":
        extrapolated = compute.extrapolations(scenario, sorted({max(1, scenario.steps * k // 8) for k in range(1, 9)}))
        code = f"""for n in {extrapolated.index.tolist()}:
    print("Extrapolated", n, pricing.price(option, market, "extrapolated", n, probability))"""
    close_up = settings["zoom"] == "close"
    hero = price_chart(theme, sweep, close_up=close_up, extrapolated=extrapolated, european=_european(scenario))
    return Drawing(
        drawn("convergence", hero, price_summary(sweep)), code, compute.too_few_steps(scenario, sweep.prices)
    )


@callback(
    Output("address", "href", allow_duplicate=True),
    Output("toast", "children"),
    Output("toast", "key"),
    Input("convergence", "clickData"),
    State("link", "data"),
    prevent_initial_call=True,
)
def open_lattice(click: Any, query: object) -> tuple[object, object, object]:
    if click is None:  # the chart has just been put on the page, or zoomed
        return no_update, no_update, no_update
    time.sleep(DOUBLE_CLICK)  # if this click is half of the double click that ends a zoom, Dash drops the answer
    match click:
        case {"points": [{"x": int(n)}, *_]} if n <= MAX_DRAWN:
            return get_relative_path(f"/lattice?{query}&n={n}"), no_update, no_update
    return no_update, f"Click a point with n up to {MAX_DRAWN} to open its lattice.", str(time.time())


def _european(scenario: Scenario) -> float | None:
    """For an American contract, the price without early exercise."""
    if scenario.option.exercise == "european":
        return None
    return compute.quote_at(compute.european(scenario), "exact", 1).price


@part("order", *chart_outputs("order"), Output("cards", "children"), Output("doublings", "children"), pinned=("order",))
def draw_errors(scenario: Scenario, _settings: Settings, theme: Theme) -> Drawing:
    sweep, european = compute.sweep(scenario), _european(scenario)
    props = drawn("order", *order_chart(theme, sweep))
    props["cards"] = {"children": _cards(scenario, sweep, european)}
    props["doublings"] = {"children": _table(sweep, compute.doublings(scenario.steps))}

    limit = '"exact"' if sweep.reference.method == "exact" else f'"extrapolated", {sweep.reference_steps}, probability'
    code = f"""print("{sweep.reference_name}", pricing.price(option, market, {limit}))
print(pricing.convergence(option, market, {sweep.steps_in_python}, probability).to_string(float_format=str))
for method in ("crr", "bil", "extrapolated"):
    try:
        print(pricing.quote(option, market, method, steps, probability))
    except pricing.PricingError as refusal:
        print(method, refusal)"""
    if european is not None:
        code += '\nprint("European", pricing.price(Option(**vars(option) | {"exercise": "european"}), market))'
    return Drawing(props, code)


def _cards(scenario: Scenario, sweep: Sweep, european: float | None) -> list[Component]:
    limit = sweep.reference
    compared = "" if european is None else f"European: {money(european)}"
    if limit.method == "exact":
        first = card("Black-Scholes", "ink", money(limit.price), "exact", compared)
    else:
        within = "" if limit.error is None else f", ± {size(limit.error, 1)}"
        first = card("Reference: extrapolated", "ink", money(limit.price), f"no formula{within}", compared)

    return [first, *(_lattice_card(scenario, sweep, name, method) for method, name in METHODS.items())]


def _lattice_card(scenario: Scenario, sweep: Sweep, name: str, method: LatticeMethod) -> Component:
    title = f"{name}, n = {scenario.steps:,}"
    try:
        quote = compute.quote_at(scenario, method, scenario.steps)
    except PricingError as error:
        return card(title, method, "—", "needs more steps" if error.field == "steps" else "out of the page's reach")
    error_text = f"error {signed(sweep.error_of(quote.price))}"
    taken = f"{steps_text(quote.steps)} taken" if quote.steps else "no steps needed"
    if method == "extrapolated" and quote.steps:
        estimate = "estimate missing" if quote.error is None else f"estimate {size(quote.error, 1)}"
        # With no formula, the limit is itself an extrapolation and cannot measure this one.
        error_text = f"{error_text}, {estimate}" if sweep.reference.method == "exact" else f"error {estimate}"
        may_be_a_grid = compute.may_finish_on_a_grid(scenario, sweep.reference)
        finest = f"{'mesh or grid of' if may_be_a_grid else 'finest mesh'} {quote.steps:,} steps"
        taken = finest if quote.method == method else "keeps BIL's own price"
    return card(title, method, money(quote.price), error_text, taken)


def _table(sweep: Sweep, steps: list[int]) -> Component:
    prices = sweep.prices.loc[sweep.prices.index.intersection(steps)]
    rows = [
        [f"{n:,}", money(crr), signed(sweep.error_of(crr)), money(bil), signed(sweep.error_of(bil))]
        for n, crr, bil in zip(prices.index, prices["crr"], prices["bil"], strict=True)
    ]
    return table("Prices as n doubles", ["n", "CRR", "Error", "Adjusted BIL", "Error"], rows)


@part("dates", *chart_outputs("dates"), Output("dates-panel", "hidden"), Output("dates-csv", "href"), pinned=("dates",))
def draw_dates(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    if scenario.option.monitoring is None:
        return Drawing({"dates-panel": {"hidden": True}})
    link = get_relative_path(f"/dates.csv?{query_from_texts(settings.texts)}")
    panel: Props = {"dates-panel": {"hidden": False}, "dates-csv": {"href": link}}
    try:
        figure, summary = dates_chart(theme, scenario)
    except PricingError as error:
        return Drawing(drawn("dates", BLANK, message(error)) | panel)
    return Drawing(drawn("dates", figure, summary) | panel, dates_code(scenario))


def numbers(scenario: Scenario, _settings: Settings) -> pd.DataFrame:
    return compute.sweep(scenario).prices


def numbers_by_dates(scenario: Scenario, _settings: Settings) -> pd.DataFrame:
    return prices_by_dates(scenario.option, scenario.market)


VIEW = View(
    "",
    "Convergence",
    layout,
    (draw_prices, draw_errors, draw_dates),
    numbers,
    ("zoom", "extrapolated", "pin"),
    more_tables=(("dates", numbers_by_dates),),
)
