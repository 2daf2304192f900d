"""What the right to exercise early is worth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pricing import Market, Option, spot_profile, work_limit
from pricing.explain import exercises_at_first_touch, has_barrier, intrinsic, payout_scale

from ..charts.base import NO_HOVER, line
from ..charts.legend import with_key
from ..inputs.scenario import Scenario
from ..numerals import level, size
from ..results import compute
from ..results.wording import is_out_of_reach
from ..theme import Theme
from ..views.greeks.chart import profile_chart, spot_grid, spot_grid_in_python, spot_window
from .changes import new_vol, strike_moves
from .decimals import decimals_for, fixed
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings

SPOTS = 97
STEPS = 400
VISIBLE = 1e-4  # of the payout: a premium below this is within the error of an American price
ORDINARY_CALL = (
    "An ordinary call with no dividend is never exercised early while interest is positive, because its strike can "
    "be paid later instead, or not at all."
)
EXERCISE = "Exercise now"
PREMIUM = "Early exercise adds"


def _both_styles(scenario: Scenario) -> tuple[Option, Option]:
    option = scenario.option
    if option.payoff == "cash" and not option.cash:
        raise InapplicableError("This contract pays nothing on exercise, so its holder has no choice to make.")
    return replace(option, exercise="american"), replace(option, exercise="european")


def _prices(scenario: Scenario, spots: np.ndarray) -> pd.DataFrame:
    with work_limit(2 * compute.PAGE_SWEEP_WORK):
        profiles = {
            option.exercise: spot_profile(option, scenario.market, spots, "auto", STEPS, [], scenario.probability)
            for option in _both_styles(scenario)
        }
    return pd.DataFrame({style: profile["price"] for style, profile in profiles.items()})


def _more_spots(case: Case) -> list[float]:
    """Today's spot, and any that are needed to draw the curves across the wider axis of a pinned scenario."""
    (low, high), (start, end) = spot_window(case.scenario), spot_window(case.pinned or case.scenario)
    held = np.linspace(start, end, SPOTS // 3).tolist() if start < high and low < end else []  # with no gap to bridge
    return [case.scenario.market.spot, *(spot for spot in held if not low <= spot <= high)]


def _least_visible(scenario: Scenario) -> float:
    return VISIBLE * payout_scale(scenario.option, scenario.market)


def _premium(scenario: Scenario, american: float, european: float) -> str:
    if _why_waiting_wins(_both_styles(scenario)[0], scenario.market):
        return "exactly nothing"
    if american - european > _least_visible(scenario):
        return fixed(american - european, decimals_for([american, -european]))
    return f"less than {size(2 * _least_visible(scenario), 1)}"  # twice, for the price's own error and the rounding


def _why_waiting_wins(option: Option, market: Market) -> str:
    """Why early exercise can never gain anything on this American contract. Empty if that is not certain."""
    if is_out_of_reach(option):
        return "This option is knocked out before it can pay, so there is never anything to exercise."
    return "" if _knock_out_destroys_payoff(option) else _why_plain_option_waits(option, market)


def _why_plain_option_waits(option: Option, market: Market) -> str:
    """The same, if no barrier could knock it out. In each case the discounted payoff rises on average."""
    rate, dividend = market.rate, market.dividend
    if option.payoff == "vanilla" and option.right == "call" and dividend <= min(rate, 0):
        if dividend == 0:
            return "With no dividend to collect, a call gains by waiting: its strike is paid later, or not at all."
        return "Owning this asset has a cost, so a call gains by waiting: it buys the asset later, or not at all."
    if option.payoff == "vanilla" and option.right == "put" and rate <= min(dividend, 0):
        return (
            "With no interest to earn on the strike, a put gains by waiting: it sells the asset later, or not at all."
        )
    if option.strike is None and (rate if option.payoff == "cash" else dividend) <= 0:
        income = "interest" if option.payoff == "cash" else "dividend"
        return (
            f"This option pays the same at any time, and with no {income} to earn there is no gain in being paid early."
        )
    return ""


def _knock_out_destroys_payoff(option: Option) -> bool:
    """Whether exercise just before a knock-out could pay more than the rebate."""
    if option.knock == "in" or not has_barrier(option):
        return False
    if option.payoff != "vanilla":
        return True
    spots = [barrier for barrier in (option.lower, option.upper) if barrier]
    if option.monitoring:  # on a date the asset may be found anywhere past the barrier
        spots += [0.0 if barrier == option.lower else np.inf for barrier in spots]
    return bool(intrinsic(option, np.array(spots)).max() > option.rebate)


def teach(case: Case, theme: Theme) -> Page:
    scenario, (option, _), spot = case.scenario, _both_styles(case.scenario), case.scenario.market.spot
    table = _prices(scenario, np.union1d(spot_grid(scenario, SPOTS), more := _more_spots(case)))
    american, european = table.loc[table.index == spot].to_numpy()[0]
    curves = {("American", "bil"): table["american"], ("European", "ink"): table["european"]}
    figure = profile_chart(theme, scenario, {"Price": curves})
    if (now := _exercised(scenario, option, table)).any():
        band = {"line": theme.line("extrapolated", width=10, dash="solid"), "opacity": 0.35, **NO_HOVER}
        figure["data"].insert(
            0, line(theme, EXERCISE, "extrapolated", table.index, table["american"].where(now), **band)
        )
        figure = with_key(
            theme, figure, [("▬", "extrapolated", "here it is best to exercise at once, so the price is the payoff")]
        )
    if _why_waiting_wins(option, scenario.market):
        worth = f"the American and the European contract are both worth {size(european, 4)}"
    else:
        first, second = (fixed(price, decimals_for([american, -european])) for price in (american, european))
        worth = f"the American contract is worth {first} and the European one {second}"
    summary = f"At today's spot, {level(spot)}, {worth}. {PREMIUM} {_premium(scenario, american, european)}."
    if not _why_plain_option_waits(option, scenario.market):
        summary += f" {ORDINARY_CALL}"
    code = f"""import numpy as np
import pandas as pd

spots, table = np.union1d({spot_grid_in_python(scenario, SPOTS)}, {more}), pd.DataFrame()
for style in ("american", "european"):
    styled = Option(**vars(option) | {{"exercise": style}})
    table[style] = pricing.spot_profile(styled, market, spots, "auto", {STEPS}, [], probability)["price"]"""
    heading = "The same contract as an American and as a European option"
    return Page("What is early exercise worth?", _idea(scenario, option, table), heading, figure, summary, table, code)


def _exercised(scenario: Scenario, option: Option, table: pd.DataFrame) -> np.ndarray:
    """The spots at which the holder exercises at once: a knock-in only once it is in, a knock-out until it is out."""
    spots = table.index.to_numpy()
    past = ((spots <= (option.lower or 0)) | (spots >= (option.upper or np.inf))) & (option.monitoring is None)
    payoff = intrinsic(option, spots)
    worth_it = np.isclose(table["american"], payoff, rtol=1e-9, atol=0) & _gains(scenario, table)
    return np.asarray((past == (option.knock == "in")) & (payoff > 0) & worth_it)


def _gains(scenario: Scenario, table: pd.DataFrame) -> np.ndarray:
    return np.asarray(table["american"] - table["european"] > _least_visible(scenario))


def _idea(scenario: Scenario, option: Option, table: pd.DataFrame) -> str:
    when = "at any time once it has knocked in" if option.knock == "in" else "at any time"
    start = (
        f"A European option is exercised at expiry, but an American one {when}. Each time, its holder takes the "
        "larger of what waiting is worth and what exercise pays."
    )
    return f"{start} {_finding(scenario, option, table)}"


def _finding(scenario: Scenario, option: Option, table: pd.DataFrame) -> str:
    if reason := _why_waiting_wins(option, scenario.market):
        return reason
    if not _gains(scenario, table).any():
        return "At these spots that choice is worth too little to see, and the two curves run together."
    if exercises_at_first_touch(option, scenario.market):
        if option.strike is None:
            return "This one can always pay, and waiting gains nothing, so it is exercised at once."
        return "An American digital like this is exercised as soon as it would pay, because waiting can bring no more."
    if option.payoff == "vanilla" and _why_plain_option_waits(option, scenario.market):
        return f"A plain {option.right} would always wait here, but it pays to exercise before a knock-out."
    return "The gap between the curves is what that choice is worth."


def read(case: Case) -> Readings:
    scenario = case.scenario
    american, european = _prices(scenario, np.array([scenario.market.spot])).to_numpy()[0]
    return {"American": size(american, 4), PREMIUM: _premium(scenario, american, european)}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, option = case.scenario, _both_styles(case.scenario)[0]
    changes = [*strike_moves(scenario, 0.7, 0.25, -0.5)]
    if option.payoff == "vanilla" and scenario.market.dividend < 0.08:
        dividend = Change("Pay a dividend of 12%", {"dividend": "12"})
        changes = [dividend, *changes] if option.right == "call" else [*changes, dividend]
    question = "add anything then" if _why_waiting_wins(option, scenario.market) else "add more, or less"
    for change in (*changes, Change("Set the rate to 15%", {"rate": "15"}), new_vol(scenario, 2)):
        yield Experiment(change, f"Guess first: will early exercise {question}?", PREMIUM)
    yield from (Experiment(change, "Watch both curves move.", "American") for change in changes)


LESSON = Lesson(
    6, "Early exercise", teach, read, experiments, keeps_when_pinned=lambda trace: trace["name"] != EXERCISE
)
