"""`/lattice`: where the nodes fall, in the tree and in the mesh."""

from dataclasses import replace

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from pricing import Lattice

from .. import results
from ..fields import MAX_DRAWN
from ..figures.base import SILENT, dots
from ..figures.convergence import NAMES, price_chart
from ..figures.lattices import Laid, lay_out, nodes_chart
from ..figures.nodes import effective_levels, strike_matters
from ..numerals import level, money, size
from ..player import player
from ..scenario import Scenario
from ..theme import Theme
from ..widgets import chart, chart_outputs, drawn
from .view import Drawing, Settings, View, part

KEY = """
Both lattices are cropped to the prices that matter. A **layer** is a row of nodes at one price. Hover over a node for
its value; for a knock-in, that is the value before any touch, except on the nodes at or past the barrier.

The **tree** starts at today's spot, and its layers fall wherever n puts them. It cannot see a level between two
layers, so it prices a slightly different contract for each n.

The **mesh** starts from the barrier instead, and narrows its layers until the strike fits too. That is why it takes
more steps than n, and why no step ends exactly today: the price is interpolated from the two dashed steps around
time 0, at four nodes around the spot.
"""


def layout() -> list[Component]:
    return [
        chart("nodes", "Where the nodes fall", player(), size="lattices"),
        chart("trail", "The price at each n", size="strip", part="nodes"),
        html.Section([html.H2("How to read it"), dcc.Markdown(KEY)], className="panel prose"),
    ]


@part("nodes", *chart_outputs("nodes", "trail"))
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    n = settings["n"]
    lattices = {method: lay_out(scenario, method, n) for method in NAMES}
    sweep = results.sweep(replace(scenario, steps=MAX_DRAWN))
    trail = price_chart(theme, sweep, compact=True)
    here = sweep.prices.reindex([n])
    trail["data"] += [
        dots(theme, f"{name} now", method, [n], here[method], 13 if method == "crr" else 8, **SILENT)
        for method, name in NAMES.items()
    ]
    prices = " and ".join(f"{name} {money(here[method].iloc[0])}" for method, name in NAMES.items())
    props = drawn("nodes", nodes_chart(theme, scenario, lattices), summary(scenario, lattices))
    props |= drawn("trail", trail, f"At n = {n}: {prices}; {sweep.reference_name} {money(sweep.reference.price)}.")
    code = f"print(pricing.convergence(option, market, [{n}], probability).to_string(float_format=str))"
    for method, laid in lattices.items():
        if isinstance(laid, Lattice):
            code += f'\nprint(pricing.lattice(option, market, "{method}", {n}, probability).nodes)'
    return Drawing(props, code)


def summary(scenario: Scenario, lattices: Laid) -> str:
    sentences = []
    for method, laid in lattices.items():
        if isinstance(laid, str):
            sentences.append(laid)
        else:
            sentences.append(_tree(scenario, laid) if method == "crr" else _mesh(scenario, laid))
    return " ".join(dict.fromkeys(sentences))


def _tree(scenario: Scenario, tree: Lattice) -> str:
    shifts = [
        f"the {role} {level(given)} were {size(used, 4)}" for role, given, used in effective_levels(scenario, tree)
    ]
    if not shifts:
        return "No barrier and no jump in the payoff lies within the tree."
    return f"The tree prices as if {' and '.join(shifts)}; the shaded gap changes with n, and the price with it."


def _mesh(scenario: Scenario, mesh: Lattice) -> str:
    option, locked = scenario.option, []
    if mesh.lower or mesh.upper:
        locked.append("each barrier on a layer" if mesh.lower and mesh.upper else "the barrier on a layer")
    if strike_matters(option) and mesh.interpolated != "strike":
        on_layer = option.exercise == "american" and option.payoff != "vanilla"
        locked.append(
            f"the strike on {'another' if locked else 'a layer'}"
            if on_layer
            else "the strike midway between terminal nodes"
        )
    sentence = f"The mesh keeps {' and '.join(locked)}" if locked else "The mesh has no level to align"
    if mesh.interpolated:
        loose = "strike" if mesh.interpolated == "strike" else f"{mesh.interpolated} barrier"
        sentence += f", and blends several aligned places for the {loose}"
    return sentence + "."


def numbers(scenario: Scenario, _settings: Settings) -> pd.DataFrame:
    return results.sweep(replace(scenario, steps=MAX_DRAWN)).prices


VIEW = View("lattice", "Lattice", layout, (draw,), numbers, ("n",), uses_steps=False)
