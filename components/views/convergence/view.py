"""`/`: CRR beside Adjusted BIL and the price that both approach."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from dash import Output, get_relative_path, html
from dash.development.base_component import Component

from components.charts.base import Spec, dots, line
from components.charts.convergence import NAMES, price_chart, price_range, price_summary
from components.charts.labels import End
from components.inputs.controls import choice, pin, switch
from components.inputs.fields import MAX_DRAWN
from components.inputs.scenario import Scenario, message, query_from_texts
from components.numerals import counted, money, signed, size
from components.results import compute
from components.results.compute import Sweep
from components.theme import Theme
from components.widgets import BLANK, Props, card, chart, chart_outputs, drawn, filled_by, table
from pricing import PricingError

from ..view import Drawing, PointClick, Settings, View, part
from .dates_chart import dates_chart, dates_code, prices_by_dates
from .order_chart import order_chart, order_summary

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
            _method_names(),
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


def _method_names() -> Component:
    """The chart's abbreviations spelled out, each in its line's colour."""
    meanings = {"crr": "the Cox-Ross-Rubinstein binomial tree", "bil": "the adjusted Binomial Interpolated Lattice"}
    names = [html.Span([html.B(name), f": {meanings[method]}"], className=method) for method, name in NAMES.items()]
    return html.P(names, id="method-names")


@part("convergence", *chart_outputs("convergence"), pinned=("convergence",))
def draw_prices(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    sweep, extrapolated, code = compute.sweep(scenario), None, ""
    if settings["extrapolated"] == "on":
        extrapolated = compute.extrapolations(scenario, sorted({max(1, scenario.steps * k // 8) for k in range(1, 9)}))
        code = f"""for n in {extrapolated.index.tolist()}:
    print("Extrapolated", n, pricing.price(option, market, "extrapolated", n, probability))"""
    figure = _main_chart(theme, sweep, settings["zoom"] == "close", extrapolated)
    return Drawing(drawn("convergence", figure, price_summary(sweep)), code, _too_few_steps(sweep))


def _main_chart(theme: Theme, sweep: Sweep, close_up: bool, extrapolated: "pd.Series[float] | None") -> Spec:
    """The sweep, with any extrapolated prices and, for an American contract, the European price."""
    low, high = y_range = price_range(sweep, ["bil"] if close_up else ["crr", "bil"])
    traces, remarks = [], []
    ends: list[End] = []
    if extrapolated is not None and extrapolated.size:
        name = "Extrapolated at n" if sweep.reference_name == "Extrapolated" else "Extrapolated"
        style: Spec = {"marker": {"symbol": "diamond"}, "mode": "lines+markers"}
        traces.append(dots(theme, name, "extrapolated", extrapolated.index, extrapolated, 8, **style))
        if name == "Extrapolated":  # otherwise they end on the reference line, whose label serves both
            ends.append((name, "extrapolated", float(extrapolated.iloc[-1])))
    if (european := _european_price(sweep.scenario)) is not None:
        traces.append(line(theme, "European", "muted", [1, sweep.scenario.steps], [european, european]))
        if low < european < high:
            ends.append(("European", "muted", european))
        else:
            remarks.append(f"European price {money(european)}, {'below' if european <= low else 'above'} the scale")
    figure = price_chart(theme, sweep, y_range=y_range, more_ends=ends, remarks=remarks)
    if close_up:
        figure["data"][0]["line"]["color"] = theme.colour("crr", opacity=0.11)
    figure["data"] += traces
    return figure


def _too_few_steps(sweep: Sweep) -> dict[str, str]:
    """The library's message for the steps control, if even the largest n admits no tree."""
    try:
        if np.isnan(sweep.prices["crr"].iloc[-1]):
            compute.quote_at(sweep.scenario, "crr", sweep.scenario.steps)
    except PricingError as error:
        return {"steps": message(error)}
    return {}


def _european_price(scenario: Scenario) -> float | None:
    """For an American contract, the price without early exercise."""
    if scenario.option.exercise == "european":
        return None
    return compute.quote_at(replace(scenario, option=replace(scenario.option, exercise="european")), "exact", 1).price


@part("order", *chart_outputs("order"), Output("cards", "children"), Output("doublings", "children"), pinned=("order",))
def draw_errors(scenario: Scenario, _settings: Settings, theme: Theme) -> Drawing:
    sweep, european = compute.sweep(scenario), _european_price(scenario)
    props = drawn("order", order_chart(theme, sweep), order_summary(sweep))
    props["cards"] = {"children": [_reference_card(sweep, european), *(_lattice_card(sweep, one) for one in METHODS)]}
    props["doublings"] = {"children": _doublings_table(sweep)}
    counts = compute.steps_in_python(sweep.prices.index)
    code = f"""{sweep.reference_code}
print(pricing.convergence(option, market, {counts}, probability).to_string(float_format=str))
for method in ("crr", "bil", "extrapolated"):
    try:
        print(pricing.quote(option, market, method, steps, probability))
    except pricing.PricingError as refusal:
        print(method, refusal)"""
    if european is not None:
        code += '\nprint("European", pricing.price(Option(**vars(option) | {"exercise": "european"}), market))'
    return Drawing(props, code)


def _reference_card(sweep: Sweep, european: float | None) -> Component:
    reference = sweep.reference
    compared = "" if european is None else f"European: {money(european)}"
    if reference.method == "exact":
        return card(sweep.reference_name, "ink", money(reference.price), "the exact price", compared)
    accuracy = f"good to about {size(reference.error, 1)}" if reference.error else ""
    return card(f"Reference: {sweep.reference_name.lower()}", "ink", money(reference.price), accuracy, compared)


def _lattice_card(sweep: Sweep, method: LatticeMethod) -> Component:
    scenario = sweep.scenario
    title = f"{METHODS[method]}, n = {scenario.steps:,}"
    try:
        quote = compute.quote_at(scenario, method, scenario.steps)
    except PricingError as error:
        return card(title, method, "—", "needs more steps" if error.field == "steps" else "too costly for the page")
    error_text = f"error {signed(float(sweep.error_of(quote.price)))}"
    taken = f"{counted(quote.steps, 'step')} taken" if quote.steps else "no steps needed"
    if method == "extrapolated" and quote.steps:
        estimate = "no estimate" if quote.error is None else f"estimated {size(quote.error, 1)}"
        # A reference that is itself an extrapolation cannot measure this one.
        error_text = f"error: {estimate}" if sweep.reference_name == "Extrapolated" else f"{error_text}, {estimate}"
        finest = "mesh or grid of" if sweep.may_finish_on_a_grid else "finest mesh"
        taken = f"{finest} {quote.steps:,} steps" if quote.method == method else "BIL's price, not extrapolated"
    return card(title, method, money(quote.price), error_text, taken)


def _doublings_table(sweep: Sweep) -> Component:
    """At the paper's n = 100, 200, 400 … and at the largest n. A short sweep starts from a smaller n."""
    last = sweep.scenario.steps
    first = next(start for start, beyond in ((100, 400), (25, 50), (1, 0)) if last > beyond)
    steps = sweep.prices.index.intersection([*(first * 2**power for power in range(8)), last])
    rows = [[f"{n:,}"] for n in steps]
    for method in NAMES:
        for row, price in zip(rows, sweep.prices.loc[steps, method], strict=True):
            row += [money(price), signed(float(sweep.error_of(price)))]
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


OPEN_LATTICE = PointClick(
    "convergence", "n", opens="lattice", hint=f"Click a point with n up to {MAX_DRAWN} to open its lattice."
)
VIEW = View(
    "",
    "Convergence",
    layout,
    (draw_prices, draw_errors, draw_dates),
    numbers,
    ("zoom", "extrapolated", "pin"),
    more_tables=(("dates", numbers_by_dates),),
    clicks=(OPEN_LATTICE,),
)
