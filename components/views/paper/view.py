"""`/paper`: the paper's tables and plots computed again, its errata, and the case that it leaves open."""

from functools import cache

import numpy as np
import pandas as pd
from dash import Output, dcc, html
from dash.development.base_component import Component

from components.charts.base import Spec
from components.charts.convergence import NAMES, price_chart, price_summary
from components.inputs.controls import choice
from components.inputs.scenario import Scenario
from components.numerals import money
from components.results import compute
from components.results.compute import Sweep
from components.results.wording import describe, describe_market
from components.theme import Theme
from components.widgets import Props, chart, chart_outputs, drawn, table
from pricing import Market, Option, paper
from pricing.explain import Probability

from ..view import Drawing, Settings, View, part
from . import open_case
from .errata import errata, theorem_chart

TITLES = ("Table 1: barrier 60, strike 100", "Table 2: strike 60, barrier 100")
LAST_DIGIT = 1e-6


def layout() -> list[Component]:
    link = html.A("arXiv:1401.2900", href="https://arxiv.org/abs/1401.2900", target="_blank", rel="noopener")
    credit: list[str | Component] = [
        "Elisa Appolloni and Andrea Ligori, ",
        html.Cite("Efficient tree methods for pricing digital barrier options"),
        " (2014), ",
        link,
        ". Both examples are a down-and-out call that pays 1 in a year, with spot 150, rate 10% and volatility 25%.",
        " This page computes its tables again, lists its misprints, and ends with the case that it leaves open.",
    ]
    tables = [
        html.Section([html.H2(title), html.Div(id=f"table-{i}")], className="panel") for i, title in enumerate(TITLES)
    ]
    plots = [
        chart(f"plot-{i}-{method}", f"{name}, {TITLES[i].split(':')[0]}", size="short", part="paper")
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
                    "The method and its conclusions stand. These misprints matter only to a reader who implements it."
                ),
                dcc.Markdown(id="errata", mathjax=True),
            ],
            className="panel prose",
        ),
        html.Div(
            [chart(f"residual-{i}", f"Theorem {i + 1}: residual × n√n", size="short", part="paper") for i in (0, 1)],
            className="pair",
        ),
        *open_case.layout(),
    ]


@part(
    "paper",
    *chart_outputs(*(f"plot-{i}-{method}" for i in (0, 1) for method in NAMES), "residual-0", "residual-1"),
    *chart_outputs("open-error", "open-residual"),
    *(Output(name, "children") for name in ("table-0", "table-1", "agreement", "errata", "open-case", "open-formula")),
)
def draw(_scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    probability, props = settings["tables"], Props()
    for i, printed in enumerate(paper.TABLES):
        sweep = _sweep(i, probability)
        props[f"table-{i}"] = {"children": _table(TITLES[i], printed, sweep)}
        for method in NAMES:
            figure = _with_contract(price_chart(theme, sweep, [method]), printed.option)
            props |= drawn(f"plot-{i}-{method}", figure, price_summary(sweep, [method]))
        residuals, summary = theorem_chart(theme, i)
        props |= drawn(f"residual-{i}", _with_contract(residuals, printed.option), summary)
    props |= {"open-case": {"children": open_case.text()}, "open-formula": {"children": open_case.formula(theme)}}
    corridor = open_case.scenario()
    for name, draw_chart in (("open-error", open_case.prediction_chart), ("open-residual", open_case.order_chart)):
        figure, summary = draw_chart(theme)
        props |= drawn(name, _with_contract(figure, corridor.option, corridor.market), summary)
    agreement = f"This up-probability gives {_matches(probability)} of the 24 printed lattice prices to the last digit."
    code = f"""for table in pricing.paper.TABLES:
    prices = pricing.convergence(table.option, pricing.paper.MARKET, pricing.paper.STEPS, "{probability}")
    print(prices.to_string(float_format=str))

corridor = pricing.{corridor.option!r}
market = pricing.{corridor.market!r}
print(pricing.error_coefficients(corridor, market))
print(pricing.error_terms(corridor, market, [{open_case.STEPS}]).to_string(float_format=str))"""
    return Drawing(
        props
        | {
            "agreement": {"children": agreement},
            "errata": {"children": errata(_matches("martingale"), _matches("log-drift"))},
        },
        code,
    )


def _with_contract(figure: Spec, option: Option, market: Market = paper.MARKET) -> Spec:
    """A saved picture names its contract, which on this view is not the one in the controls."""
    return figure | {"layout": figure["layout"] | {"meta": [describe(option), describe_market(market)]}}


@cache  # of four possible arguments
def _sweep(number: int, probability: Probability) -> Sweep:
    return compute.sweep(Scenario(paper.TABLES[number].option, paper.MARKET, paper.STEPS[-1], probability))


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
        _sweep(i, probability).prices.loc[list(paper.STEPS), method] - np.array(getattr(printed, method))
        for i, printed in enumerate(paper.TABLES)
        for method in NAMES
    ]
    return int((np.abs(gaps) <= LAST_DIGIT / 2).sum())


def numbers(_scenario: Scenario, settings: Settings) -> pd.DataFrame:
    tables = {
        i + 1: _sweep(i, settings["tables"])
        .prices.loc[list(paper.STEPS)]
        .assign(
            printed_crr=printed.crr,
            printed_bil=printed.bil,
            printed_exact=printed.exact,
            probability=settings["tables"],
        )
        for i, printed in enumerate(paper.TABLES)
    }
    return pd.concat(tables, names=["table"])


VIEW = View("paper", "Paper", layout, (draw,), numbers, ("tables",), uses_scenario=False)
