"""The price against the number of dates on which the barrier is watched, and the shortcut that estimates it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Spec, axis, dots, figure, line, span
from components.charts.labels import end_labels
from components.inputs.scenario import Scenario
from components.numerals import money, size
from components.theme import Theme
from pricing import Market, Option
from pricing.explain import BETA, STEPS, payout_scale, shortcut_table

NAMES = {"dated": "On dates", "shortcut": "Shortcut", "continuous": "Always"}
ROUNDING = 1e-11  # of the payout, in an exact price on many dates


@lru_cache(maxsize=16)
def prices_by_dates(option: Option, market: Market) -> pd.DataFrame:
    return shortcut_table(option, market)


def dates_chart(theme: Theme, scenario: Scenario) -> tuple[Spec, str]:
    """The chart and its summary, for a contract with a barrier."""
    table, own = prices_by_dates(scenario.option, scenario.market), scenario.option.monitoring
    m = table.index.to_numpy()
    roles = {"dated": "ink", "shortcut": "strike", "continuous": "muted"}
    solid = theme.line("ink", width=2, dash="solid")
    traces = [
        dots(theme, NAMES["dated"], "ink", m, table["dated"], 6, mode="lines+markers", line=solid),
        *(line(theme, NAMES[name], roles[name], m, table[name]) for name in ("shortcut", "continuous")),
    ]
    if (here := table[table.index == own]).size:
        ring = {"symbol": "circle-open", "line": {"width": 2}}
        traces.append(dots(theme, "This contract", "ink", here.index, here["dated"], 15, marker=ring, **NO_HOVER))
    y_range = span(table[list(NAMES)])
    ends = [(title, roles[name], float(table[name].iloc[-1])) for name, title in NAMES.items() if m.size]
    chart = figure(
        theme,
        traces,
        margin={"l": 66 if theme.narrow else 84},
        xaxis=axis(
            theme,
            "Dates watched, m",
            type="log",
            range=list(span(np.log10(m), pad=0.03)),
            tickvals=[1, 2, 4, 12, 52, 252, 1000, 10_000],
            showline=True,
            showgrid=False,
        ),
        yaxis=axis(theme, "Price", range=list(y_range)),
        annotations=end_labels(theme, ends, y_range, gap=0.07),
    )
    return chart, _summary(table, scenario)


def _summary(table: pd.DataFrame, scenario: Scenario) -> str:
    if table.empty:
        return "No number of dates can be priced within the page's work budget."
    return f"{_own_prices(table, scenario.option.monitoring)} {_worst_miss(table, scenario)}"


def _own_prices(table: pd.DataFrame, own: int | None) -> str:
    if own is None:
        return f"Watched always, it is worth {money(table['continuous'].iloc[0])}."
    if (here := table[table.index == own]).empty:
        return f"This contract's {_dates(own)} could not be priced within the chart's work budget."
    row = here.iloc[0]
    within = f" Each is good to about {size(row['error'], 1)}." if row["error"] else ""
    return (
        f"Watched on {_dates(own)} (ringed) it is worth {money(row['dated'])}, and watched always "
        f"{money(row['continuous'])}; the shortcut gives {money(row['shortcut'])}.{within}"
    )


def _worst_miss(table: pd.DataFrame, scenario: Scenario) -> str:
    option, misses = scenario.option, (table["shortcut"] - table["dated"]).abs()
    moves = "barriers outwards and watches them" if option.lower and option.upper else "barrier outwards and watches it"
    shortcut = f"The shortcut of Broadie, Glasserman and Kou moves the {moves} always"
    rounding = ROUNDING * max(payout_scale(option, scenario.market), table["dated"].max())
    if misses.max() <= table["error"].max() + rounding:
        return f"{shortcut}; here it cannot be told from the dated price."
    worst = int(table.index[int(misses.argmax())])
    return f"{shortcut}; of the points drawn it misses most at {_dates(worst)}, by {size(float(misses.max()))}."


def _dates(count: int | None) -> str:
    return f"{count:,} date{'s' * (count != 1)}"


def dates_code(scenario: Scenario) -> str:
    """Python that prints the chart's three lines."""
    return f"{dates_table_code(scenario)}\nprint(table.to_string(float_format=str))"


def dates_table_code(scenario: Scenario) -> str:
    return f"""import math

import pandas as pd

table = pd.DataFrame(index={prices_by_dates(scenario.option, scenario.market).index.tolist()})
for m in table.index:
    shift = math.exp({BETA!r} * market.vol * math.sqrt(option.maturity / m))
    moved = {{"lower": option.lower and option.lower / shift, "upper": option.upper and option.upper * shift}}
    for name, terms in (("dated", {{"monitoring": m}}), ("shortcut", moved), ("continuous", {{}})):
        priced = Option(**vars(option) | {{"monitoring": None}} | terms)
        table.loc[m, name] = pricing.price(priced, market, steps={STEPS})"""
