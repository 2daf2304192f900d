"""`/error`: CRR's error beside the paper's prediction of it, term by term."""

import zlib

import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from pricing import PricingError, error_coefficients, error_terms, node_offsets

from .. import results
from ..controls import pin, switch
from ..figures.teeth import PARTS, teeth_chart
from ..numerals import size
from ..scenario import Scenario
from ..theme import Theme
from ..widgets import chart, chart_outputs, drawn
from .view import Drawing, Settings, View, part

OUTSIDE = (
    "This contract is outside the paper's theorems, which cover European cash digitals with at most one barrier and no "
    "rebate. There is no prediction, but the measured error still jumps when a level passes a node."
)
KEY = """
The **error** is the tree's price less the exact one. A **layer** is a row of nodes at one asset price, and a
**terminal node** is one at maturity. As n grows the layers close in on the spot, so they slide past every fixed level.

**Δᴷ** is where the strike lies between the two terminal nodes around it: 0 is midway, ±1 is on a node. The tree pays
whole nodes, so it acts as if the strike were midway. Each time a node crosses the strike,
its whole probability changes sides and the price jumps. Odd n (open dots) and even n (filled dots) use alternate
layers, which gives two sets of teeth.

**Δᴸ** (Δᴴ for an upper barrier) is how far beyond the barrier the first layer lies, from 0 to 1. The tree knocks only
on that layer, so it acts as if the barrier were further away, until the next layer slides in. Where the formula has an
**ε**, it is 1 when that layer holds a terminal node. Terms too small to matter are left out of the formula.

Adjusted BIL chooses its spacing so that Δᴷ = Δᴸ = 0. The terms in 1/√n vanish, and a smooth error in 1/n is left.
"""


def layout() -> list[Component]:
    switches = (switch(name, role) for name, (_, role) in PARTS.items())
    return [
        chart("teeth", "Why CRR oscillates", *switches, pin(), size="tall"),
        html.Div(id="formula", className="formula", tabIndex=0, role="group"),
        html.Section([html.H2("How to read it"), dcc.Markdown(KEY)], className="panel prose"),
    ]


def measure(scenario: Scenario) -> tuple["pd.Series[float]", pd.DataFrame, pd.DataFrame | None, bool]:
    """The error, the offsets, the expansion if the theorems apply, and whether n is thinned."""
    sweep = results.sweep(scenario)
    error = sweep.errors("crr").loc[scenario.steps // 4 :]
    if error.empty:
        results.quote_at(scenario, "crr", scenario.steps)  # raises, naming the least n that works
    offsets = node_offsets(scenario.option, scenario.market, error.index)
    try:
        terms = error_terms(scenario.option, scenario.market, error.index, scenario.probability)
    except PricingError:
        terms = None
    return error, offsets, terms, sweep.thinned


@part(
    "teeth",
    *chart_outputs("teeth"),
    Output("formula", "children"),
    *(Output(f"{name}-row", "hidden") for name in PARTS),
    pinned=("teeth",),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    error, offsets, terms, thinned = measure(scenario)
    parts = [name for name in PARTS if settings[name] == "on"]
    steps = f"range({error.index[0]}, steps + 1)"
    if terms is None:
        summary, formula = OUTSIDE + " The values of n are thinned." * thinned, ""
        code = f"print(pricing.node_offsets(option, market, {steps}))\n"
        code += f"print(pricing.convergence(option, market, {error.index.tolist() if thinned else steps}, probability))"
    else:
        summary = cause(terms) + _fit(terms, parts)
        formula = _formula(error_coefficients(scenario.option, scenario.market, scenario.probability))
        formula = formula.replace("Delta^L", "Delta^H") if scenario.option.upper else formula
        code = "print(pricing.error_coefficients(option, market, probability))\n"
        code += f"print(pricing.error_terms(option, market, {steps}, probability).to_string())"
    props = drawn("teeth", teeth_chart(theme, error, offsets, terms, parts), summary)
    props |= {f"{name}-row": {"hidden": terms is None} for name in PARTS}
    return Drawing(props | {"formula": {"children": _typeset(formula)}}, code)


def _typeset(formula: str) -> Component | None:
    """dcc.Markdown typesets its mathematics only when it is new, so each formula gets a component of its own."""
    return dcc.Markdown(formula, id=f"formula-{zlib.crc32(formula.encode())}", mathjax=True) if formula else None


def cause(terms: pd.DataFrame) -> str:
    """Which level makes the teeth."""
    strike, barrier = (float(terms[name].abs().max()) for name in ("strike_part", "barrier_part"))
    if max(strike, barrier) < 1e-13:
        return "Neither level's position matters here, so there are no teeth."
    if strike > barrier and terms["delta_k"].isin([0, 1]).all():
        return "The strike is on a terminal node at every even n and midway at every odd n, so the error alternates."
    if barrier < strike / 20:
        return "The teeth come from the strike: the error jumps each time a terminal node crosses it."
    if strike < barrier / 20:
        return "The teeth come from the barrier: the error jumps each time a layer of nodes crosses it."
    return "The error jumps each time a terminal node crosses the strike, or a layer of nodes crosses the barrier."


def _fit(terms: pd.DataFrame, parts: list[str]) -> str:
    worst = float(terms["error"].abs().max())
    left = float((terms["error"] - terms[parts].sum(axis=1)).abs().max())
    which = "prediction misses" if len(parts) == len(PARTS) else "parts switched on miss"
    return f" It reaches {size(worst)}; the {which} it by at most {size(left)}." if worst > 1e-13 else ""


def _formula(coefficients: dict[str, float]) -> str:
    largest = max(map(abs, coefficients.values()))

    def fraction(denominator: str, **monomials: str) -> str:
        shown = [
            (coefficients[name], tex) for name, tex in monomials.items() if abs(coefficients[name]) > 1e-4 * largest
        ]
        top = "".join(_tex(value) + tex for value, tex in shown).removeprefix("+")
        return rf"\frac{{{top}}}{{{denominator}}} + " if shown else ""

    first = fraction(r"\sqrt{n}", k=r"\Delta^K", l=r"\Delta^L")
    second = fraction(
        "n", one="", kk=r"(\Delta^K)^2", kl=r"\Delta^K\Delta^L", ll=r"(\Delta^L)^2", parity=r"\varepsilon"
    )
    return rf"$$\displaystyle\text{{error}} = {first}{second}O(n^{{-3/2}})$$" if largest else ""


def _tex(value: float) -> str:
    mantissa, _, exponent = f"{value:+.3g}".partition("e")
    return rf"{mantissa}\cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def numbers(scenario: Scenario, _settings: Settings) -> pd.DataFrame:
    error, offsets, terms, _ = measure(scenario)
    return offsets.add_suffix("_offset").assign(error=error) if terms is None else terms


VIEW = View("error", "Error", layout, (draw,), numbers, (*PARTS, "pin"))
