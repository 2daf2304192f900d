"""`/lattice`: where the nodes fall, in the tree and in the mesh, and what moving a level does to each price."""

import math
from contextlib import suppress
from dataclasses import replace

import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from components.charts.base import NO_HOVER, Spec, dots, note, span
from components.charts.convergence import NAMES, price_chart
from components.charts.labels import with_ranges
from components.inputs.controls import choice
from components.inputs.fields import MAX_DRAWN, choice_of
from components.inputs.player import player
from components.inputs.scenario import Scenario, message
from components.numerals import money
from components.results import compute
from components.results.causes import level_names
from components.results.compute import Kind, Sweep
from components.theme import Theme
from components.widgets import BLANK, chart, chart_outputs, drawn, filled_by
from pricing import Lattice, PricingError, lattice
from pricing.explain import simplest

from ..view import Drawing, Settings, View, part
from .chart import Laid, Touchable, lay_out, nodes_chart, price_window, steps_text
from .guide import lattice_guide
from .handles import HANDLE_OUTPUTS, handles, placed
from .level_curve import chosen_level, curve_summary, level_curve
from .summary import summary

LEVEL = choice_of("level", "Price by", ("auto", "Auto"), ("strike", "Strike"), ("lower", "Lower"), ("upper", "Upper"))
OUTRUN = "The drift outruns every lattice that the page can afford: raise the volatility."


def layout() -> list[Component]:
    guide, levels = dcc.Markdown(id="lattice-guide"), html.Div(choice(LEVEL, labelled=True), id="levels", hidden=True)
    return [
        chart("nodes", "Where the nodes fall", player(), levels, size="lattices", over=handles()),
        chart("trail", "The price at each n", size="strip"),
        html.Section([html.H2("How to read it"), guide], className="panel prose", **filled_by("trail")),
    ]


def _contents(scenario: Scenario, settings: Settings) -> tuple[Laid, Touchable]:
    n, window = settings["n"], settings.window or price_window(scenario)
    field = chosen_level(scenario, settings["level"])
    lattices = {method: lay_out(scenario, method, n, window) for method in NAMES}
    return lattices, Touchable(window, n, level_curve(scenario, field, n, window) if field else None)


@part("nodes", *chart_outputs("nodes"), *HANDLE_OUTPUTS, Output("levels", "className"), Output("levels", "hidden"))
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    lattices, touch = _contents(scenario, settings)
    figure, fields = nodes_chart(theme, scenario, lattices, touch), level_names(scenario.option)
    words = [summary(scenario, lattices), curve_summary(scenario, touch.curve) if touch.curve else ""]
    props = drawn("nodes", figure, " ".join(filter(None, words))) | placed(scenario.option, figure, touch.window)
    props["levels"] = {"className": " ".join(f"has-{field}" for field in fields), "hidden": len(fields) < 2}
    return Drawing(props, _code(lattices, touch))


def _code(lattices: Laid, touch: Touchable) -> str:
    methods = [method for method, laid in lattices.items() if isinstance(laid, Lattice)]
    code = f"""n, window = {touch.n}, {touch.window}
lattices = {{method: pricing.lattice(option, market, method, n, probability, window) for method in {methods}}}
for method, laid in lattices.items():
    print(method, laid.steps, "steps", laid.nodes.to_string(float_format=str), sep="\\n")"""
    if touch.curve is None:
        return code
    levels = "".join(f'    "{name}": {line.dropna().index.tolist()},\n' for name, line in touch.curve.prices.items())
    return f"""{code}
levels = {{
{levels}}}
by_level = {{method: {{}} for method in levels}}
for method in levels:
    for level in levels[method]:
        moved = Option(**vars(option) | {{"{touch.curve.field}": level}})
        by_level[method][level] = pricing.price(moved, market, method, n, probability)
        print(method, level, by_level[method][level])"""


def _sweep(scenario: Scenario) -> Sweep:
    return compute.sweep(replace(scenario, steps=MAX_DRAWN))


@part("trail", *chart_outputs("trail"), Output("lattice-guide", "children"))
def draw_trail(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    guide = {"lattice-guide": {"children": lattice_guide(simplest(scenario.option, scenario.market))}}
    try:
        n, sweep = settings["n"], _sweep(scenario)
    except PricingError as error:  # the lattices above are still right
        return Drawing(drawn("trail", BLANK, OUTRUN if error.field == "steps" else message(error)) | guide)
    here = {method: compute.price_at(scenario, method, n) for method in NAMES}
    trail = _low_price_chart(theme, sweep)
    trail["data"] += [
        dots(theme, f"{NAMES[method]} now", method, [n], [price], 13 if method == "crr" else 8, **NO_HOVER)
        for method, price in here.items()
    ]
    trail = with_ranges(theme, trail, {"yaxis": span(trail["layout"]["yaxis"]["range"], list(here.values()))})
    prices = ", ".join(_priced(scenario, method, n, price) for method, price in here.items())
    if theme.slide:
        key = note(theme, f"● n = {n}: {prices}", "muted", 1, 1, xanchor="right", bgcolor=theme.colour("paper", 0.85))
        trail["layout"]["annotations"].append(key)
    props = drawn("trail", trail, f"Dots: {prices}; {sweep.reference_name} {money(sweep.reference.price)}.")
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
    return f"{NAMES[method]} {money(price)}" + (f" in {steps_text(steps)}" if steps else "")


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """The rows of each picture in turn, which the column `shows` tells apart."""
    lattices, touch = _contents(scenario, settings)
    by_n = pd.DataFrame({name: [] for name in ("crr", "bil", "exact")}, pd.Index([], dtype=int, name="n"))
    with suppress(PricingError):
        by_n = _sweep(scenario).prices
    tables = [by_n.reset_index().assign(shows="price by n")]
    if curve := touch.curve:
        for method, line in curve.prices.items():
            prices = line.dropna().rename_axis("level").reset_index(name=method)
            tables.append(prices.assign(n=touch.n, shows=f"price by {curve.field}"))
    for method, laid in lattices.items():
        if isinstance(laid, Lattice):
            nodes = laid.nodes.rename(columns={"spot": "node_spot"})
            tables.append(nodes.assign(n=touch.n, shows=f"{method} nodes"))
    return pd.concat(tables).set_index("n")


VIEW = View("lattice", "Lattice", layout, (draw, draw_trail), numbers, ("n", LEVEL), uses_steps=False)
