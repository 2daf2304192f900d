"""`/paper`: the paper's tables and plots computed afresh, and its errata with the evidence."""

from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np
from dash import html
from dash.development.base_component import Component

from pricing import error_terms, paper, price

from .. import results
from ..controls import choice
from ..figures.base import Spec, axis, end_labels, figure, line, span
from ..figures.convergence import NAMES, price_chart, price_summary
from ..numerals import money, size
from ..results import Sweep
from ..scenario import Scenario
from ..theme import Theme
from ..widgets import Props, chart, drawn, table
from .view import Drawing, Settings, View

Probability = Literal["martingale", "log-drift"]
TITLES = ("Table 1: barrier 60, strike 100", "Table 2: strike 60, barrier 100")
LAST_DIGIT = 1e-6


def layout() -> list[Component]:
    link = html.A("arXiv:1401.2900", href="https://arxiv.org/abs/1401.2900", target="_blank", rel="noopener")
    credit = [
        "Elisa Appolloni and Andrea Ligori, ",
        html.Cite("Efficient tree methods for pricing digital barrier options"),
        " (2014), ",
        link,
        ". Both examples are a down-and-out call that pays 1 in a year, with spot 150, rate 10% and volatility 25%.",
    ]
    tables = [
        html.Section([html.H2(title), html.Div(id=f"table-{i}")], className="panel") for i, title in enumerate(TITLES)
    ]
    plots = [
        chart(f"plot-{i}-{method}", f"{name}, {TITLES[i].split(':')[0]}", size="short")
        for i in (0, 1)
        for method, name in NAMES.items()
    ]
    return [
        html.Section(
            [
                html.H2("The paper, reproduced"),
                html.P(credit),
                html.Div([choice("tables"), html.P(id="agreement")], className="tools"),
            ],
            className="panel",
        ),
        html.Div(tables + plots, className="pair"),
        html.Section(
            [
                html.H2("Errata"),
                html.P(
                    "The paper's method and conclusions stand. These slips matter only to a reader who implements it from the page."
                ),
                html.Ol(id="errata"),
            ],
            className="panel prose",
        ),
        html.Div(
            [chart(f"residual-{i}", f"Theorem {i + 1}: residual × n√n", size="short") for i in (0, 1)], className="pair"
        ),
    ]


def draw(_scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    probability, props = settings["tables"], Props()
    for i, printed in enumerate(paper.TABLES):
        sweep = _sweep(i, probability)
        props[f"table-{i}"] = {"children": _table(TITLES[i], printed, sweep)}
        for method in NAMES:
            props |= drawn(f"plot-{i}-{method}", price_chart(theme, sweep, [method]), price_summary(sweep, [method]))
        props |= drawn(f"residual-{i}", *_residual_chart(theme, i))
    agreement = f"With this up-probability, {_matches(probability)} of the 24 printed lattice prices come out to the last digit."
    code = f"""for table in pricing.paper.TABLES:
    prices = pricing.convergence(table.option, pricing.paper.MARKET, pricing.paper.STEPS, "{probability}")
    print(prices.to_string(float_format=str))"""
    return Drawing(props | {"agreement": {"children": agreement}, "errata": {"children": _errata()}}, code)


@cache  # of four possible arguments
def _sweep(number: int, probability: Probability) -> Sweep:
    return results.sweep(Scenario(paper.TABLES[number].option, paper.MARKET, paper.STEPS[-1], probability))


def _table(title: str, printed: paper.Table, sweep: Sweep) -> Component:
    def cells(ours: float, theirs: float) -> list[str]:
        gap = round((ours - theirs) / LAST_DIGIT)
        return [money(ours), money(theirs), f"{gap:+d}".replace("-", "−") if gap else "0"]

    ours = sweep.prices.loc[list(paper.STEPS)]
    rows = [
        [f"{n:,}", *cells(ours["crr"].iloc[k], printed.crr[k]), *cells(ours["bil"].iloc[k], printed.bil[k])]
        for k, n in enumerate(paper.STEPS)
    ]
    rows.append(["Exact", *cells(sweep.reference.price, printed.exact) * 2])
    return table(title, ["n", "CRR", "Printed", "Gap × 10⁶", "Adjusted BIL", "Printed", "Gap × 10⁶"], rows)


def _matches(probability: Probability) -> int:
    gaps = [
        _sweep(i, probability).prices.loc[list(paper.STEPS), method] - getattr(printed, method)
        for i, printed in enumerate(paper.TABLES)
        for method in NAMES
    ]
    return int((np.abs(gaps) <= LAST_DIGIT / 2).sum())


@cache
def _residuals(number: int) -> tuple[list[int], dict[str, list[float]]]:
    """The largest scaled residual in each run of 20 n, with the printed constants and with the corrected ones."""
    n = np.geomspace(100, 99_981, 31).astype(int)[:, None] + np.arange(20)
    printed = paper.TABLES[number]
    terms = error_terms(printed.option, paper.MARKET, n.ravel())
    residuals = {
        "As printed": terms["error"] - paper.printed_expansion(printed, n.ravel()),
        "Corrected": terms["residual"],
    }
    return n[:, 0].tolist(), {
        name: (np.abs(r.to_numpy().reshape(n.shape)) * n**1.5).max(axis=1).tolist() for name, r in residuals.items()
    }


def _residual_chart(theme: Theme, number: int) -> tuple[Spec, str]:
    n, scaled = _residuals(number)
    roles = {"As printed": "muted", "Corrected": "ink"}
    y_range = span(np.log10(list(scaled.values())))
    styles = {"As printed": theme.line("muted", width=2), "Corrected": theme.line("ink", width=2, dash="solid")}
    spec = figure(
        theme,
        [line(theme, name, roles[name], n, values, ".3g", line=styles[name]) for name, values in scaled.items()],
        xaxis=axis(theme, "Time steps, n", type="log", dtick=1, tickformat=","),
        yaxis=axis(theme, type="log", range=list(y_range), dtick=1),
        annotations=end_labels(theme, [(name, roles[name], np.log10(v[-1])) for name, v in scaled.items()], y_range),
    )
    printed, corrected = (size(max(values)) for values in scaled.values())
    return (
        spec,
        f"A right expansion keeps this bounded. As printed it grows to {printed}; corrected, it stays under {corrected}.",
    )


def _errata() -> list[Component]:
    option, market, n, by_proposition = paper.printed_proposition()
    second = paper.TABLES[1]
    errors = _sweep(1, "martingale").errors("bil")
    worst = [{name: size(max(values)) for name, values in _residuals(i)[1].items()} for i in (0, 1)]
    american = replace(second.option, strike=180, exercise="american")
    items = {
        "The tables use another up-probability than the text.": (
            f"The martingale probability of the text reproduces {_matches('martingale')} of the 24 lattice prices. "
            f"The log-drift one, ½ + (r − σ²/2)√Δt/(2σ), reproduces {_matches('log-drift')}."
        ),
        "Table 2's mesh and true price.": (
            "Its Adjusted BIL prices come from a spacing of w/⌊w/(σ√Δτ)⌋, with w = ln(L/K), not from the printed rule for k. "
            f"The exact price is {price(second.option, paper.MARKET):.8f}, which rounds one unit below the printed {second.exact}."
        ),
        "Propositions 1 and 2 need j_L where they have j̃_L.": (
            f"The two differ when the effective barrier is not a terminal node. For a down-and-in call with S = {market.spot:g}, "
            f"K = {option.strike:g}, L = {option.lower:g}, r = {market.rate:.0%}, σ = {market.vol:.0%}, T = {option.maturity:g} and n = {n}, "
            f"the printed sum gives {by_proposition:.4f} and the tree {price(option, market, 'crr', n):.4f}. "
            "The last sum in the first proof should also start at j_K, as the proposition has it."
        ),
        "Theorem 1's constants.": (
            "Each g needs α and β without their hats, and c₂ and c₃ should change places in D̃₁, D̃₂, H̃₁ and H̃₂. "
            f"That brings the scaled residual, charted below, from {worst[0]['As printed']} down to {worst[0]['Corrected']}."
        ),
        "Theorem 2 has no constant term in 1/√n.": (
            "Both terms of Ẽ₁ should carry ε, and then they cancel. Ẽ₂ has lost the T under its root, and F̃₂ is zero once "
            f"its bracket is moved. The scaled residual falls from {worst[1]['As printed']} to {worst[1]['Corrected']}. "
            f"The method is better than claimed: n times BIL's error on Table 2 is {size(800 * errors[800])} at n = 800 "
            f"and {size(3200 * errors[3200])} at n = 3,200, so it is of order 1/n with no correction."
        ),
        "American cash digitals do have a formula.": (
            "When the rate is not negative the holder exercises at the first chance, so the price is a first-passage value. "
            f"With Table 2's barrier and a strike of {american.strike:g} it gives {money(price(american, paper.MARKET, 'exact'))}; "
            f"Adjusted BIL at n = 3,200 gives {money(price(american, paper.MARKET, 'bil', 3200))}."
        ),
    }
    return [html.Li([html.Strong(_subscripted(title)), " ", *_subscripted(text)]) for title, text in items.items()]


def _subscripted(text: str) -> list[str | Component]:
    """`j_L` with a real subscript."""
    first, *rest = text.split("_")
    return [first, *(part for piece in rest for part in (html.Sub(piece[0]), piece[1:]))]


VIEW = View("Paper", layout, draw, ("tables",), uses_scenario=False)
