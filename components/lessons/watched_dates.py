"""A barrier that is watched only on some dates."""

from collections.abc import Iterator

import pandas as pd

from pricing.explain import has_barrier, payout_scale

from ..charts.base import NO_HOVER, dots
from ..charts.legend import Entry, with_key
from ..inputs.scenario import Scenario
from ..numerals import size
from ..theme import Theme
from ..views.convergence.dates_chart import dates_chart, dates_table_code, prices_by_dates
from .changes import barrier_moves
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings, example

VISIBLE = 1e-5  # of the payout
PRICE, SHORTCUT_ERROR = "This contract", "The shortcut's largest error"


def _table(scenario: Scenario) -> pd.DataFrame:
    offer = example("Watched monthly")
    if not has_barrier(scenario.option):
        raise InapplicableError("This contract has no barrier left to watch.", offer)
    table = prices_by_dates(scenario.option, scenario.market)
    if len(table) < 3:
        raise InapplicableError("On dates, this contract takes more work than the page allows.", offer)
    if not _effects(scenario, table).any():
        raise InapplicableError("How often this barrier is watched changes the price too little to draw.", offer)
    return table


def _effects(scenario: Scenario, table: pd.DataFrame) -> "pd.Series[float]":
    """What the dates add to the price; 0 where that cannot be told from 0."""
    added = table["dated"] - table["continuous"]
    return added.where(added.abs() > table["error"] + VISIBLE * payout_scale(scenario.option, scenario.market), 0.0)


def teach(case: Case, theme: Theme) -> Page:
    scenario, table = case.scenario, _table(case.scenario)
    effects, (figure, summary) = _effects(scenario, table), dates_chart(theme, scenario)
    effect = "raises" if (effects >= 0).all() else "lowers" if (effects <= 0).all() else "changes"
    idea = (
        "Many real barriers are checked only at each day's close or each month's end. In between, the asset can cross "
        f"the barrier and come back unseen, so fewer paths knock {scenario.option.knock}. "
        f"In this chart, that {effect} the price."
    )
    if scenario.option.monitoring is None:
        ring = {"marker": {"symbol": "circle-open", "line": {"width": 2}}, **NO_HOVER}
        figure["data"].append(dots(theme, PRICE, "ink", table.index[-1:], table["continuous"].iloc[-1:], 15, **ring))
    key: list[Entry] = [("●", "ink", "the price with m dates")]
    if any(trace["name"] == PRICE for trace in figure["data"]):
        key.append(("◯", "ink", "this contract" if scenario.option.monitoring else "this contract, watched always"))
    code = dates_table_code(scenario)
    heading, shown = "Price against the number of dates", table.drop(columns="error")
    return Page("When is the barrier watched?", idea, heading, with_key(theme, figure, key), summary, shown, code)


def read(case: Case) -> Readings:
    table, dates = _table(case.scenario), case.scenario.option.monitoring
    own = table["continuous"] if dates is None else table["dated"][table.index == dates]
    prices = {PRICE: size(own.iloc[0], 4)} if own.size else {}
    return prices | {SHORTCUT_ERROR: size((table["shortcut"] - table["dated"]).abs().max())}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    if scenario.option.monitoring is None:
        yield Experiment(
            Change("Watch it on 12 dates", {"monitoring": "12"}), "Guess first: what is it worth then?", PRICE
        )
    for change in barrier_moves(scenario, 0.06, 0.8, 0.4):
        yield Experiment(change, "Guess first: will the shortcut do better there, or worse?", SHORTCUT_ERROR)


LESSON = Lesson(9, "Watched dates", teach, read, experiments)
