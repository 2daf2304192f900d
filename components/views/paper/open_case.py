"""The case that the paper leaves open, CRR's error with two barriers, worked out on one digital."""

from functools import cache

import numpy as np
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from components.charts.base import Spec
from components.inputs.presets import PRESETS
from components.inputs.scenario import Scenario, read, texts_from_query
from components.numerals import money, signed, size
from components.theme import Theme
from components.widgets import chart
from pricing import error_coefficients, error_terms, price

from ..error.chart import PARTS, error_chart
from ..error.formula import typeset_formula
from ..error.measurement import measure
from ..error.summary import moves_sentence
from .residuals import RUNS, largest_scaled, residual_chart

QUERY = PRESETS["Corridor digital"]
STEPS = 150  # of the tree that is worked through

INTRODUCTION = """
The paper expands CRR's error for a digital with one barrier, and leaves two barriers to future work. What follows is
**our own derivation. It is checked by computation and not proved, and we do not know whether it has appeared before.**

Take a call that pays 1 in a year if the asset ends at or above {option.strike:g} and has touched neither
{option.lower:g} nor {option.upper:g}, with spot {market.spot:g}, rate {market.rate:.0%} and volatility
{market.vol:.0%}. Its true price is {exact}. The tree uses the martingale up-probability.
"""
STEPS_OF_THE_ARGUMENT = r"""
1. **The tree moves the levels to its nodes.** Each barrier acts at the first layer of nodes at or past it, and the
   strike acts midway between two nodes at expiry. {moves} The barriers move outwards by $\Delta^L$ = {delta_l} and
   $\Delta^H$ = {delta_h} of a layer. The strike's move, which is counted downwards, is $\Delta^K$ = {delta_k}.
1. **It prices that contract well.** The exact price with the moved levels is {shifted}, and CRR gives {crr}. So of an
   error of {error}, only {rest} is not explained by the moves.
1. **The remainder is of order 1/n.** The reflection principle writes the tree's price as a sum of binomial tails, one
   for each reflection in the two barriers. Expanding each tail as the paper does gives
   $(c + c_L\varepsilon^L + c_H\varepsilon^H)/n$, where an $\varepsilon$ is 1 if that barrier's layer holds a node at
   expiry and otherwise 0. Here $c$ = {c} and $c_H$ = {c_h}, and $c_L$ = {c_l} because nothing is paid near the lower
   barrier.
1. **Expanding the moved contract's price in the three moves gives the formula below.** Each coefficient of
   $1/\sqrt{{n}}$ is the price's slope against one level, times the size of a layer. At n = {n} the formula predicts an
   error of {predicted}.
"""


def layout() -> list[Component]:
    link = html.A("Try it on other contracts", href=f"error?{QUERY}")
    words = [
        html.H2("The open case: two barriers"),
        dcc.Markdown(id="open-case", mathjax=True),
        html.Div(id="open-formula", className="formula", tabIndex=0, role="group"),
        html.P(link),
    ]
    charts = [
        chart("open-error", "Two barriers: the error and its prediction", size="short", part="paper"),
        chart("open-residual", "Two barriers: residual × n√n", size="short", part="paper"),
    ]
    return [html.Section(words, className="panel prose"), html.Div(charts, className="pair")]


@cache
def scenario() -> Scenario:
    found = read(texts_from_query(QUERY, ())).scenario
    assert found is not None
    return found


@cache
def text() -> str:
    """As Markdown. Every figure in it is computed."""
    option, market = scenario().option, scenario().market
    exact, constants = price(option, market), error_coefficients(option, market)
    row = error_terms(option, market, [STEPS]).iloc[0]
    introduction = INTRODUCTION.format(option=option, market=market, exact=money(exact))
    return introduction + STEPS_OF_THE_ARGUMENT.format(
        n=STEPS,
        moves=moves_sentence(scenario(), STEPS),
        **{name: size(row[name], 3) for name in ("delta_l", "delta_h", "delta_k")},
        shifted=money(row["shifted"]),
        crr=money(exact + row["error"]),
        error=size(row["error"], 3, "+"),
        rest=signed(exact + row["error"] - row["shifted"]),
        c=size(constants["one"], 5),
        c_l=size(constants["parity"], 6),
        c_h=size(constants["parity_h"], 6),
        predicted=size(row["first_order"] + row["second_order"], 3, "+"),
    )


def formula(theme: Theme) -> Component | None:
    option = scenario().option
    return typeset_formula(option, error_coefficients(option, scenario().market), theme.narrow)


def prediction_chart(theme: Theme) -> tuple[Spec, str]:
    measured = measure(scenario())
    error, predicted = measured.error, measured.predicted(list(PARTS))
    assert predicted is not None
    figure = error_chart(theme, error, predicted, measured.jumps)
    largest, miss = (size(float(np.abs(values).max())) for values in (error, error - predicted))
    return figure, f"Over these n the error reaches {largest}, and the prediction misses by at most {miss}."


def order_chart(theme: Theme) -> tuple[Spec, str]:
    scaled = _scaled_residuals()
    first, both = (size(float(scaled[name].max())) for name in scaled.columns)
    summary = f"At the n tried, the first order alone lets this grow to {first}. With both orders it peaks at {both}."
    return residual_chart(theme, scaled), summary


@cache
def _scaled_residuals() -> pd.DataFrame:
    terms = error_terms(scenario().option, scenario().market, RUNS.ravel())
    return largest_scaled({"First order": terms["error"] - terms["first_order"], "Both orders": terms["residual"]})
