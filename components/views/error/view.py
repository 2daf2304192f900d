"""`/error`: CRR's error beside the paper's prediction of it, term by term."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from components.inputs.controls import pin, switch
from components.inputs.scenario import Scenario
from components.numerals import size
from components.results import compute
from components.results.causes import explanation, is_rounding
from components.results.conclusions import listed
from components.theme import Theme
from components.widgets import attributes, chart, chart_outputs, drawn, filled_by
from pricing import Option, error_coefficients, error_terms, node_offsets
from pricing.explain import simplest

from ..view import Drawing, Settings, View, part
from .chart import PARTS, teeth_chart
from .guide import error_guide

COVERED = "The theorems cover European cash digitals with no rebate and at most one barrier, always watched."
MONOMIALS = {  # by denominator, and by the name of each coefficient
    r"\sqrt{n}": {"k": r"\Delta^K", "l": r"\Delta^L"},
    "n": {"one": "", "kk": r"(\Delta^K)^2", "kl": r"\Delta^K\Delta^L", "ll": r"(\Delta^L)^2", "parity": r"\varepsilon"},
}


def layout() -> list[Component]:
    switches = (switch(name, role) for name, (_, role) in PARTS.items())
    guide = dcc.Markdown(id="error-guide")
    return [
        chart("teeth", "Where CRR's error comes from", *switches, pin(), size="tall"),
        html.Div(id="formula", className="formula", tabIndex=0, role="group"),
        html.Section([html.H2("How to read it"), guide], className="panel prose", **filled_by("error-guide")),
    ]


def uncovered(option: Option) -> dict[str, dict[str, str]]:
    """Each thing that puts a contract outside the theorems, with the texts that would remove it."""
    reasons = [
        (option.exercise == "american", "early exercise", {"exercise": "european"}),
        (option.payoff == "asset", "an asset payoff", {"payoff": "cash"}),
        (option.payoff == "vanilla", "a vanilla payoff", {"payoff": "cash"}),
        (option.lower and option.upper, "two barriers", {"upper": ""}),
        (option.rebate, "a rebate", {"rebate": "0"}),
        (option.monitoring, "watched dates", {"monitoring": ""}),
    ]
    return {reason: texts for applies, reason, texts in reasons if applies}


def measure(scenario: Scenario) -> tuple["pd.Series[float]", pd.DataFrame, pd.DataFrame | None, bool]:
    """The error, the offsets, the expansion if the theorems apply, and whether n is thinned."""
    sweep, market = compute.sweep(scenario), scenario.market
    error = sweep.errors("crr").loc[scenario.steps // 4 :]
    if error.empty:
        compute.quote_at(scenario, "crr", scenario.steps)  # raises, naming the least n that works
    option = simplest(scenario.option, market)
    offsets = node_offsets(replace(option, monitoring=None), market, error.index)  # dates do not move the layers
    terms = None if uncovered(option) else error_terms(option, market, error.index, scenario.probability)
    return error, offsets, terms, sweep.thinned


def _switched_on(settings: Settings) -> list[str]:
    return [name for name in PARTS if settings[name] == "on"]


@part(
    "teeth",
    *chart_outputs("teeth"),
    Output("formula", "children"),
    *(Output(f"{name}-row", "hidden") for name in PARTS),
    pinned=("teeth",),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    error, offsets, terms, thinned = measure(scenario)
    option, parts = simplest(scenario.option, scenario.market), _switched_on(settings)
    sentences = [explanation(scenario, error), _reach(scenario, error, terms, parts)]
    if terms is None:
        reasons = listed(list(uncovered(option)))
        sentences.append(f"With {reasons}, the contract is outside the paper's theorems: there is no prediction.")
        below: Component | None = _offer(scenario.option, settings)
    elif is_rounding(scenario, error):
        below = None
    else:
        formula = _formula(error_coefficients(option, scenario.market, scenario.probability), theme.narrow)
        below = _typeset(formula.replace("Delta^L", "Delta^H") if option.upper else formula)
    summary = " ".join(filter(None, [*sentences, "The values of n are thinned." * thinned]))
    props = drawn("teeth", teeth_chart(theme, error, offsets, terms, parts, held=bool(settings["pin"])), summary)
    props |= {f"{name}-row": {"hidden": terms is None} for name in PARTS}
    return Drawing(props | {"formula": {"children": below}}, _code(scenario, error, None if terms is None else parts))


@part("error-guide", Output("error-guide", "children"))
def draw_guide(scenario: Scenario, _settings: Settings, _theme: Theme) -> Drawing:
    option = simplest(scenario.option, scenario.market)
    guide = error_guide(
        option, exact=compute.sweep(scenario).reference.method == "exact", covered=not uncovered(option)
    )
    return Drawing({"error-guide": {"children": guide}})


def _reach(scenario: Scenario, error: "pd.Series[float]", terms: pd.DataFrame | None, parts: Sequence[str]) -> str:
    worst, reference = float(error.abs().max()), compute.sweep(scenario).reference
    if is_rounding(scenario, error):
        return ""
    sentence = f"The largest error shown is {size(worst)}"
    if reference.method != "exact":
        good = "" if reference.error is None else f" good to about {size(reference.error, 1)}"
        return f"{sentence}, against an extrapolated price{good}."
    if terms is None or not parts:
        return f"{sentence}."
    left = float((error - terms[list(parts)].sum(axis=1)).abs().max())
    which = "prediction misses" if len(parts) == len(PARTS) else "parts switched on miss"
    return f"{sentence}; the {which} by at most {size(left)}."


def _offer(option: Option, settings: Settings) -> Component:
    texts = {name: text for change in uncovered(option).values() for name, text in change.items()}
    link = settings.link(**texts | ({} if option.cash else {"cash": "1"}))
    button = html.Button("Show the nearest such contract", id="covered", **attributes(data_go=link))
    return html.P([html.Span(COVERED), button], className="try")


def _code(scenario: Scenario, error: "pd.Series[float]", parts: Sequence[str] | None) -> str:
    """`parts` is None where there is no prediction."""
    n, sweep = error.index.tolist(), compute.sweep(scenario)
    lines = [f"ns = {f'range({n[0]}, {n[-1] + 1})' if n[-1] - n[0] < len(n) else n}"]
    if parts is None:
        watched = 'Option(**vars(option) | {"monitoring": None})' if scenario.option.monitoring else "option"
        lines += [
            f'limit = pricing.price(option, market, "auto", {sweep.reference_steps}, probability)',
            f'table = pricing.node_offsets({watched}, market, ns).add_suffix("_offset")',
            'table["error"] = pricing.convergence(option, market, ns, probability, ["crr"])["crr"] - limit',
        ]
    else:
        lines += [
            "print(pricing.error_coefficients(option, market, probability))",
            "table = pricing.error_terms(option, market, ns, probability)",
            f'table["predicted"] = table[{list(parts)}].sum(axis=1)',
            'table["residual"] = table["error"] - table["predicted"]',
        ]
    return "\n".join([*lines, "print(table.to_string(float_format=str))"])


def _typeset(formula: str) -> Component | None:
    """dcc.Markdown typesets its mathematics only when it is new, so each formula gets a component of its own."""
    return dcc.Markdown(formula, id=f"formula-{zlib.crc32(formula.encode())}", mathjax=True) if formula else None


def _formula(coefficients: dict[str, float], narrow: bool) -> str:
    """Kept short enough to be seen whole: a common power of ten is taken out, and a phone gets two terms a line."""
    if not (largest := max(map(abs, coefficients.values()))):
        return ""
    power = 0 if 0.01 <= largest < 1000 else math.floor(math.log10(largest))
    terms = []
    for denominator, monomials in MONOMIALS.items():
        shown = [
            _tex(coefficients[name] / 10**power) + tex
            for name, tex in monomials.items()
            if abs(coefficients[name]) > 1e-4 * largest
        ]
        each = 2 if narrow else len(monomials)
        tops = ("".join(shown[first : first + each]).removeprefix("+") for first in range(0, len(shown), each))
        terms += [rf"\frac{{{top}}}{{{denominator}}}" for top in tops]
    error = rf"\frac{{\text{{error}}}}{{10^{{{power}}}}}" if power else r"\text{error}"
    total = (r" \\[4pt] &+ " if narrow else " + ").join([*terms, "O(n^{-3/2})"])
    return rf"$$\begin{{aligned}}{error} &= {total}\end{{aligned}}$$"


def _tex(value: float) -> str:
    mantissa, _, exponent = f"{value:+.3g}".partition("e")
    return rf"{mantissa}\cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    error, offsets, terms, _ = measure(scenario)
    if terms is None:
        return offsets.add_suffix("_offset").assign(error=error)
    predicted = terms[_switched_on(settings)].sum(axis=1)
    table = terms.assign(error=error, residual=error - predicted, predicted=predicted)
    table.attrs["after_scenario"] = ["shifted"]
    return table


VIEW = View("error", "Error", layout, (draw, draw_guide), numbers, (*PARTS, "pin"))
