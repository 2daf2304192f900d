"""`/`: CRR beside Adjusted BIL and the price that both approach."""

from typing import Literal

from dash import html
from dash.development.base_component import Component

from pricing import PricingError

from .. import results
from ..controls import choice, switch
from ..figures.convergence import NAMES, order_chart, price_chart, price_summary
from ..numerals import money, signed, size
from ..results import Sweep
from ..scenario import Scenario
from ..theme import Theme
from ..widgets import card, chart, drawn, table
from .view import Drawing, Settings, View

LatticeMethod = Literal["crr", "bil", "extrapolated"]
METHODS: dict[LatticeMethod, str] = {"crr": NAMES["crr"], "bil": NAMES["bil"], "extrapolated": "Extrapolated"}


def layout() -> list[Component]:
    return [
        chart(
            "convergence",
            "Price against the number of steps",
            choice("zoom"),
            switch("extrapolated", "extrapolated"),
            size="hero",
        ),
        html.Div(id="cards", className="cards"),
        html.Div(
            [
                chart("order", "How fast the error falls"),
                html.Section([html.H2("Prices as n doubles"), html.Div(id="doublings")], className="panel"),
            ],
            className="pair",
        ),
    ]


def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    sweep, rows = results.sweep(scenario), results.doublings(scenario.steps)
    european = None
    if scenario.option.exercise == "american":
        european = results.quote_at(results.european(scenario), "exact", 1).price
    cards = _cards(scenario, sweep, european)
    extrapolated = None
    if settings["extrapolated"] == "on":
        extrapolated = results.extrapolations(scenario, sorted({max(1, scenario.steps * k // 8) for k in range(1, 9)}))
    hero = price_chart(theme, sweep, close_up=settings["zoom"] == "close", extrapolated=extrapolated, european=european)
    props = drawn("convergence", hero, price_summary(sweep)) | drawn("order", *order_chart(theme, sweep))
    props |= {"cards": {"children": cards}, "doublings": {"children": _table(sweep, rows)}}

    limit = '"exact"' if sweep.reference.method == "exact" else f'"extrapolated", {sweep.reference_steps}, probability'
    code = f"""print("{sweep.reference_name}", pricing.price(option, market, {limit}))
print(pricing.convergence(option, market, {rows}, probability).to_string(float_format=str))
for method in ("crr", "bil", "extrapolated"):
    try:
        print(pricing.quote(option, market, method, steps, probability))
    except pricing.PricingError as refusal:
        print(method, refusal)"""
    if european is not None:
        code += '\nprint("European", pricing.price(Option(**vars(option) | {"exercise": "european"}), market))'
    return Drawing(props, code, results.too_few_steps(scenario, sweep.prices))


def _cards(scenario: Scenario, sweep: Sweep, european: float | None) -> list[Component]:
    limit = sweep.reference
    compared = "" if european is None else f"European: {money(european)}"
    if limit.method == "exact":
        first = card("Black-Scholes", "ink", money(limit.price), "exact", compared)
    else:
        within = "" if limit.error is None else f", good to about {size(limit.error, 1)}"
        first = card("Reference: extrapolated", "ink", money(limit.price), f"no formula{within}", compared)

    return [first, *(_lattice_card(scenario, sweep, name, method) for method, name in METHODS.items())]


def _lattice_card(scenario: Scenario, sweep: Sweep, name: str, method: LatticeMethod) -> Component:
    title = f"{name}, n = {scenario.steps:,}"
    try:
        quote = results.quote_at(scenario, method, scenario.steps)
    except PricingError as error:
        return card(title, method, "—", "needs more steps" if error.field == "steps" else "out of the page's reach")
    error_text = f"error {signed(sweep.error_of(quote.price))}"
    taken = f"{quote.steps:,} steps taken" if quote.steps else "no steps needed"
    if method == "extrapolated" and quote.steps:
        estimate = "estimate missing" if quote.error is None else f"estimate {size(quote.error, 1)}"
        # With no formula, the limit is itself an extrapolation and cannot measure this one.
        error_text = f"{error_text}, {estimate}" if sweep.reference.method == "exact" else f"error {estimate}"
        taken = f"4 meshes, to {quote.steps:,} steps" if quote.method == method else "no better than BIL: fell back"
    return card(title, method, money(quote.price), error_text, taken)


def _table(sweep: Sweep, steps: list[int]) -> Component:
    prices = sweep.prices.loc[sweep.prices.index.intersection(steps)]
    rows = [
        [f"{n:,}", money(crr), signed(sweep.error_of(crr)), money(bil), signed(sweep.error_of(bil))]
        for n, crr, bil in zip(prices.index, prices["crr"], prices["bil"], strict=True)
    ]
    return table("Prices as n doubles", ["n", "CRR", "Error", "Adjusted BIL", "Error"], rows)


VIEW = View("Convergence", layout, draw, ("zoom", "extrapolated"))
