"""What the contract pays, on some simulated paths."""

from collections.abc import Iterator

import pandas as pd

from pricing import Option
from pricing.explain import PATHS, has_barrier, path_outcomes, sample_paths

from ..inputs.scenario import Scenario
from ..numerals import level, money, size
from ..results.comparison import reference
from ..theme import Theme
from .changes import barrier_moves, new_vol, strike_moves
from .contract_chart import paths_chart
from .lesson import Case, Experiment, Lesson, Page, Readings

PAYING = "Paths that pay"
CODE = """from pricing.explain.paths import path_outcomes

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
        f"the price, {money(price.price)}."
    )
    kind = "digital " * (option.payoff != "vanilla") + "barrier " * has_barrier(option)
    figure = paths_chart(theme, option, sample_paths(option, scenario.market), outcomes)
    idea = " ".join(filter(None, [_strike(option), _barrier(option), _payment(option)]))
    heading = "Simulated risk-neutral paths"
    title = f"What is {'a ' + kind if kind else 'an '}option?"
    return Page(title, idea, heading, figure, summary, outcomes, CODE.format(steps=steps))


def _strike(option: Option) -> str:
    if option.strike is None:
        return ""
    return f"The strike asks where the asset {'is on exercise' if option.exercise == 'american' else 'ends'}."


def _barrier(option: Option) -> str:
    if not has_barrier(option):
        return ""
    subject = "The barriers ask" if option.lower and option.upper else "The barrier asks"
    where = "was on the watched dates" if option.monitoring else "has been"
    effect = "brings the option to life" if option.knock == "in" else "ends the contract"
    return f"{subject} where {'it' if option.strike else 'the asset'} {where}: one hit {effect}."


def _payment(option: Option) -> str:
    if option.payoff == "cash" and not option.cash:
        return f"The option pays {f'only the rebate, {level(option.rebate)}' if option.rebate else 'nothing'}."
    what = {
        "cash": "The option pays a fixed sum, all or nothing",
        "asset": "The option pays the asset itself, all or nothing",
        "vanilla": "The further past the strike, the more the option pays",
    }[option.payoff]
    if not (option.strike or has_barrier(option)):
        what = "This one has no strike and no barrier, so it is sure to pay"
    elif option.rebate:
        what = what.removesuffix(", all or nothing")
    rebate = f" {'With no hit, it' if option.knock == 'in' else 'A hit'} pays the rebate." * bool(option.rebate)
    if option.exercise == "american":
        return f"{what}, and the holder chooses when.{rebate}"
    if option.payoff == "cash" and not option.rebate:
        return f"{what}, so its price is that sum times the chance of paying, discounted."
    return f"{what}.{rebate}"


def read(case: Case) -> Readings:
    outcomes, price = _outcomes(case.scenario), reference(case.scenario)[0].price
    return {PAYING: str((outcomes["paid"] > 0).sum()), "Price": size(price, 4)}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    changes = [*barrier_moves(scenario, 0.25, 0.9), *strike_moves(scenario, 0.8, 0.2), new_vol(scenario, 2)]
    yield from (Experiment(change, "Guess first: how many of the paths will pay?", PAYING) for change in changes)
    yield from (Experiment(change, "Guess first: will the price rise or fall?", "Price") for change in changes)


LESSON = Lesson(1, "The contract", teach, read, experiments)
