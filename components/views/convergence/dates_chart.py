"""The price against the number of dates on which the barrier is watched, and the shortcut that estimates it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Spec, axis, dots, figure, line, span
from components.charts.labels import end_labels
from components.inputs.scenario import Scenario
from components.numerals import counted, money, size
from components.theme import Theme
from pricing import Market, Option
from pricing.explain import BETA, STEPS, payout_scale, shortcut_table

NAMES = {"dated": "On dates", "shortcut": "Shortcut", "continuous": "Always"}
ROUNDING = 1e-11  # of the payout, in an exact price on many dates


@lru_cache(maxsize=16)
def prices_by_dates(option: Option, market: Market) -> pd.DataFrame:
    """The chart's numbers, as `shortcut_table` gives them."""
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
        return "No number of dates can be priced within the page's work limit."
    return f"{_own_prices(table, scenario.option.monitoring)} {_largest_gap(table, scenario)}"


def _own_prices(table: pd.DataFrame, own: int | None) -> str:
    if own is None:
        return f"With the barrier watched all the time, the option is worth {money(table['continuous'].iloc[0])}."
    if (here := table[table.index == own]).empty:
        return f"This contract's {counted(own, 'date')} could not be priced within the page's work limit."
    row = here.iloc[0]
    within = f" Each is good to about {size(row['error'], 1)}." if row["error"] else ""
    return (
        f"Watched on {counted(own, 'date')} (ringed) the option is worth {money(row['dated'])}, and watched all the "
        f"time {money(row['continuous'])}; the shortcut gives {money(row['shortcut'])}.{within}"
    )


def _largest_gap(table: pd.DataFrame, scenario: Scenario) -> str:
    option, gaps = scenario.option, (table["shortcut"] - table["dated"]).abs()
    barriers = "the barriers" if option.lower and option.upper else "the barrier"
    shortcut = (
        f"The shortcut of Broadie, Glasserman and Kou moves {barriers} a little outwards, "
        "and then prices the option as if always watched."
    )
    rounding = ROUNDING * max(payout_scale(option, scenario.market), table["dated"].max())
    if gaps.max() <= table["error"].max() + rounding:
        return f"{shortcut} At the points drawn, it cannot be told from the price on dates."
    worst = int(table.index[int(gaps.argmax())])
    return f"{shortcut} Of the points drawn, its error is largest at {counted(worst, 'date')}: {size(gaps.max())}."


def dates_code(scenario: Scenario) -> str:
    """Python that prints the chart's three lines."""
    return f"{dates_table_code(scenario)}\nprint(table.to_string(float_format=str))"


def dates_table_code(scenario: Scenario) -> str:
    """Python that builds those lines as a DataFrame named `table`."""
    return f"""import math

import pandas as pd

table = pd.DataFrame(index={prices_by_dates(scenario.option, scenario.market).index.tolist()})
for m in table.index:
    shift = math.exp({BETA!r} * market.vol * math.sqrt(option.maturity / m))
    lower = option.lower / shift if option.lower else None
    upper = option.upper * shift if option.upper else None
    moved = {{"lower": lower, "upper": upper}}
    for name, terms in (("dated", {{"monitoring": m}}), ("shortcut", moved), ("continuous", {{}})):
        priced = Option(**vars(option) | {{"monitoring": None}} | terms)
        table.loc[m, name] = pricing.price(priced, market, steps={STEPS})"""
