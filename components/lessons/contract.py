"""What the contract pays, on some simulated paths."""

from collections.abc import Iterator

import pandas as pd

from pricing import Option
from pricing.explain import PATHS, has_barrier, path_outcomes, sample_paths

from ..inputs.scenario import Scenario
from ..numerals import level, money, size
from ..results.compute import reference
from ..theme import Theme
from .changes import barrier_moves, new_vol, strike_moves
from .contract_chart import paths_chart
from .lesson import Case, Experiment, Lesson, Page, Readings

PAYING = "Paths that pay"
CODE = """from pricing.explain import path_outcomes

table = path_outcomes(option, market)
print("mean", table["discounted"].mean(), "price", pricing.price(option, market, "auto", {steps}, probability))"""


def _outcomes(scenario: Scenario) -> pd.DataFrame:
    return path_outcomes(scenario.option, scenario.market)


def teach(case: Case, theme: Theme) -> Page:
    scenario, outcomes = case.scenario, _outcomes(case.scenario)
    option, (price, steps) = scenario.option, reference(scenario)
    summary = (
        f"There is a payment on {(outcomes['paid'] > 0).sum()} of these {PATHS} paths. Discounted to today, the "
        f"average of all {PATHS} is {size(outcomes['discounted'].mean(), 3)}. The average over all possible paths is "
        f"the price, {money(price.price)}. The paths are not a forecast. They use the special probabilities that give "
        "prices, which the next lesson explains."
    )
    sentences = [_payment(option), _strike(option), _barrier(option), _rebate(option)]
    return Page(
        f"What is {_kind(option)}?",
        " ".join(sentence for sentence in sentences if sentence),
        "Simulated paths of the asset's price",
        paths_chart(theme, option, sample_paths(option, scenario.market), outcomes),
        summary,
        outcomes,
        CODE.format(steps=steps),
    )


def _kind(option: Option) -> str:
    if option.payoff == "vanilla":
        return "a barrier option" if has_barrier(option) else "an option"
    return "a digital barrier option" if has_barrier(option) else "a digital option"


def _payment(option: Option) -> str:
    if option.payoff == "cash" and not option.cash:
        return "This contract pays nothing but its rebate." if option.rebate else "This contract pays nothing."
    when = "when its holder chooses to exercise it" if option.exercise == "american" else "at expiry"
    if option.payoff == "vanilla":
        side = "above" if option.right == "call" else "below"
        return f"A {option.right} pays the amount by which the asset is {side} the strike {when}."
    what = "a fixed sum" if option.payoff == "cash" else "the asset itself"
    if option.strike is None and not has_barrier(option):
        return f"With no strike and no barrier, this digital option is sure to pay {what} {when}."
    return f"A digital option, also called {option.payoff}-or-nothing, pays {what} or nothing {when}."


def _strike(option: Option) -> str:
    if option.strike is None or option.payoff == "vanilla":
        return ""
    side = "at or above" if option.right == "call" else "below"
    return f"This {option.right} pays only if the asset is then {side} the strike."


def _barrier(option: Option) -> str:
    if not has_barrier(option):
        return ""
    barrier = "either barrier" if option.lower and option.upper else "the barrier"
    event = f"is at or past {barrier} on a watched date" if option.monitoring else f"touches {barrier}"
    if option.knock == "in":
        return f"The path matters too: the option comes to life, or knocks in, only once the asset {event}."
    return f"The path matters too: the option ends, or is knocked out, as soon as the asset {event}."


def _rebate(option: Option) -> str:
    if not option.rebate:
        return ""
    when = "If that never happens, it" if option.knock == "in" else "It then"
    return f"{when} pays a fixed sum called the rebate, here {level(option.rebate)}."


def read(case: Case) -> Readings:
    outcomes, price = _outcomes(case.scenario), reference(case.scenario)[0].price
    return {PAYING: str((outcomes["paid"] > 0).sum()), "Price": size(price, 4)}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    changes = [*barrier_moves(scenario, 0.25, 0.9), *strike_moves(scenario, 0.8, 0.2), new_vol(scenario, 2)]
    yield from (Experiment(change, "Guess first: how many of the paths will pay?", PAYING) for change in changes)
    yield from (Experiment(change, "Guess first: will the price rise or fall?", "Price") for change in changes)


LESSON = Lesson(1, "The contract", teach, read, experiments)
