"""`/lattice`: where the nodes fall, in the tree and in the mesh, and what moving a level does to each price."""

import math
from contextlib import suppress
from dataclasses import replace

import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from components.charts.base import NO_HOVER, Spec, dots, span
from components.charts.convergence import NAMES, price_chart, remark
from components.charts.labels import with_ranges
from components.inputs.controls import choice
from components.inputs.fields import MAX_DRAWN, choice_of
from components.inputs.player import player
from components.inputs.scenario import Scenario, message
from components.numerals import counted, money
from components.results import compute
from components.results.compute import Kind, Sweep
from components.results.levels import level_names
from components.theme import Theme
from components.widgets import BLANK, chart, chart_outputs, drawn, filled_by
from pricing import Lattice, PricingError, lattice
from pricing.explain import simplest

from ..view import Drawing, Settings, View, part
from .chart import Draggable, Lattices, lay_out, nodes_chart, price_window
from .guide import lattice_guide
from .handles import HANDLE_OUTPUTS, handles, placed
from .level_panel import chosen_level, level_curve, price_at
from .summary import curve_summary, lattices_summary

LEVEL = choice_of("level", "Price by", ("auto", "Auto"), ("strike", "Strike"), ("lower", "Lower"), ("upper", "Upper"))
NO_VALID_LATTICE = "Every lattice that the page can afford has an up-probability outside 0 to 1: raise the volatility."


def layout() -> list[Component]:
    guide, levels = dcc.Markdown(id="lattice-guide"), html.Div(choice(LEVEL, labelled=True), id="levels", hidden=True)
    return [
        chart("nodes", "Where the nodes fall", player(), levels, size="lattices", over=handles()),
        chart("lattice-prices", "The price at each n", size="strip"),
        html.Section([html.H2("How to read it"), guide], className="panel prose", **filled_by("lattice-prices")),
    ]


def _contents(scenario: Scenario, settings: Settings) -> tuple[Lattices, Draggable]:
    n, window = settings["n"], settings.window or price_window(scenario)
    field = chosen_level(scenario, settings["level"])
    lattices = {method: lay_out(scenario, method, n, window) for method in NAMES}
    return lattices, Draggable(window, n, level_curve(scenario, field, n, window) if field else None)


@part("nodes", *chart_outputs("nodes"), *HANDLE_OUTPUTS, Output("levels", "className"), Output("levels", "hidden"))
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    lattices, drag = _contents(scenario, settings)
    figure, fields = nodes_chart(theme, scenario, lattices, drag), level_names(scenario.option)
    words = [lattices_summary(scenario, lattices), curve_summary(scenario, drag.curve) if drag.curve else ""]
    props = drawn("nodes", figure, " ".join(filter(None, words))) | placed(scenario.option, figure, drag.window)
    props["levels"] = {"className": " ".join(f"has-{field}" for field in fields), "hidden": len(fields) < 2}
    return Drawing(props, _code(lattices, drag))


def _code(lattices: Lattices, drag: Draggable) -> str:
    methods = [method for method, laid in lattices.items() if isinstance(laid, Lattice)]
    code = f"""n, window = {drag.n}, {drag.window}
lattices = {{method: pricing.lattice(option, market, method, n, probability, window) for method in {methods}}}
for method, laid in lattices.items():
    print(method, laid.steps, "steps", laid.nodes.to_string(float_format=str), sep="\\n")"""
    if drag.curve is None:
        return code
    levels = "".join(f'    "{name}": {line.dropna().index.tolist()},\n' for name, line in drag.curve.prices.items())
    return f"""{code}
levels = {{
{levels}}}
by_level = {{method: {{}} for method in levels}}
for method in levels:
    for level in levels[method]:
        moved = Option(**vars(option) | {{"{drag.curve.field}": level}})
        by_level[method][level] = pricing.price(moved, market, method, n, probability)
        print(method, level, by_level[method][level])"""


def _sweep(scenario: Scenario) -> Sweep:
    return compute.sweep(replace(scenario, steps=MAX_DRAWN))


@part("lattice-prices", *chart_outputs("lattice-prices"), Output("lattice-guide", "children"))
def draw_prices(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    guide = {"lattice-guide": {"children": lattice_guide(simplest(scenario.option, scenario.market))}}
    try:
        n, sweep = settings["n"], _sweep(scenario)
    except PricingError as error:  # the lattices above are still right
        return Drawing(
            drawn("lattice-prices", BLANK, NO_VALID_LATTICE if error.field == "steps" else message(error)) | guide
        )
    here = {method: price_at(scenario, method, n) for method in NAMES}
    figure = _low_price_chart(theme, sweep)
    figure["data"] += [
        dots(theme, f"{NAMES[method]} now", method, [n], [price], 13 if method == "crr" else 8, **NO_HOVER)
        for method, price in here.items()
    ]
    figure = with_ranges(theme, figure, {"yaxis": span(figure["layout"]["yaxis"]["range"], list(here.values()))})
    prices = ", ".join(_priced(scenario, method, n, price) for method, price in here.items())
    if theme.slide:
        figure["layout"]["annotations"].append(remark(theme, f"● n = {n}: {prices}"))
    props = drawn("lattice-prices", figure, f"Dots: {prices}; {sweep.reference_name} {money(sweep.reference.price)}.")
    code = f"""by_n = pricing.convergence(option, market, {compute.steps_in_python(sweep.prices.index)}, probability)
print(by_n.to_string(float_format=str))
{sweep.reference_code}"""
    return Drawing(props | guide, code)


def _low_price_chart(theme: Theme, sweep: Sweep) -> Spec:
    """The price chart fitted into a low strip, except in a saved picture."""
    if theme.slide:
        return price_chart(theme, sweep)
    chart = price_chart(theme, sweep, gap=0.3 / theme.scale)
    chart["layout"]["margin"]["b"] = round(20 * theme.scale)
    chart["layout"]["xaxis"]["title"]["text"] = ""
    chart["layout"]["yaxis"]["nticks"] = 4
    return chart


def _priced(scenario: Scenario, method: Kind, n: int, price: float) -> str:
    if math.isnan(price):
        return f"none for {NAMES[method]}"
    steps, spot = compute.quote_at(scenario, method, n).steps, scenario.market.spot
    with suppress(PricingError):  # a quote counts as the paper does, and the mesh drawn may stop one step sooner
        steps = lattice(scenario.option, scenario.market, method, n, scenario.probability, (spot, spot)).steps
    priced = f"{NAMES[method]} {money(price)}"
    return f"{priced} in {counted(steps, 'step')}" if steps else priced


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """The rows of each picture in turn, which the column `shows` tells apart."""
    lattices, drag = _contents(scenario, settings)
    by_n = pd.DataFrame({name: [] for name in ("crr", "bil", "exact")}, pd.Index([], dtype=int, name="n"))
    with suppress(PricingError):
        by_n = _sweep(scenario).prices
    tables = [by_n.reset_index().assign(shows="price by n")]
    if curve := drag.curve:
        for method, line in curve.prices.items():
            prices = line.dropna().rename_axis("level").reset_index(name=method)
            tables.append(prices.assign(n=drag.n, shows=f"price by {curve.field}"))
    for method, laid in lattices.items():
        if isinstance(laid, Lattice):
            nodes = laid.nodes.rename(columns={"spot": "node_spot"})
            tables.append(nodes.assign(n=drag.n, shows=f"{method} nodes"))
    return pd.concat(tables).set_index("n")


VIEW = View("lattice", "Lattice", layout, (draw, draw_prices), numbers, ("n", LEVEL), uses_steps=False)
