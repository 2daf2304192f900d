"""What the right to exercise early is worth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pricing import Option, spot_profile, work_limit
from pricing.explain import exercises_at_first_chance, intrinsic, payout_scale

from ..charts.base import NO_HOVER, line
from ..charts.legend import with_key
from ..inputs.scenario import Scenario
from ..numerals import level, size
from ..results import compute
from ..theme import Theme
from ..views.greeks.chart import profile_chart, spot_grid, spot_grid_in_python, spot_window
from .changes import new_vol, strike_moves
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings

SPOTS = 97
STEPS = 400
VISIBLE = 1e-4  # of the payout: a premium below this is within the error of an American price
EXERCISE = "Exercise now"
PREMIUM = "Early exercise adds"


def _styled(scenario: Scenario) -> tuple[Option, Option]:
    option = scenario.option
    if option.payoff == "cash" and not option.cash:
        raise InapplicableError("This contract pays nothing on exercise, so its holder has no choice to make.")
    return replace(option, exercise="american"), replace(option, exercise="european")


def _prices(scenario: Scenario, spots: np.ndarray) -> pd.DataFrame:
    with work_limit(2 * compute.SWEEP_WORK):
        profiles = {
            option.exercise: spot_profile(option, scenario.market, spots, "auto", STEPS, [], scenario.probability)
            for option in _styled(scenario)
        }
    return pd.DataFrame({style: profile["price"] for style, profile in profiles.items()})


def _more_spots(case: Case) -> list[float]:
    """Today's, and those that carry the curves across an axis that a pin holds open."""
    (low, high), (start, end) = spot_window(case.scenario), spot_window(case.pinned or case.scenario)
    held = np.linspace(start, end, SPOTS // 3).tolist() if start < high and low < end else []  # with no gap to bridge
    return [case.scenario.market.spot, *(spot for spot in held if not low <= spot <= high)]


def _premium(scenario: Scenario, american: float, european: float) -> str:
    gain = american - european
    return size(gain, 3) if gain > VISIBLE * payout_scale(scenario.option, scenario.market) else "next to nothing"


def teach(case: Case, theme: Theme) -> Page:
    scenario, (option, _), spot = case.scenario, _styled(case.scenario), case.scenario.market.spot
    table = _prices(scenario, np.union1d(spot_grid(scenario, SPOTS), more := _more_spots(case)))
    american, european = table.loc[table.index == spot].to_numpy()[0]
    curves = {("American", "bil"): table["american"], ("European", "ink"): table["european"]}
    figure = profile_chart(theme, scenario, {"Price": curves})
    if (now := _exercised(scenario, option, table)).any():
        band = {"line": theme.line("extrapolated", width=10, dash="solid"), "opacity": 0.35, **NO_HOVER}
        figure["data"].insert(
            0, line(theme, EXERCISE, "extrapolated", table.index, table["american"].where(now), **band)
        )
        figure = with_key(theme, figure, [("▬", "extrapolated", "exercise at once: the price is the payoff")])
    summary = (
        f"At today's spot, {level(spot)}, the American contract is worth {size(american, 4)} and the European one "
        f"{size(european, 4)}. {PREMIUM} {_premium(scenario, american, european)}."
    )
    code = f"""import numpy as np
import pandas as pd

spots, table = np.union1d({spot_grid_in_python(scenario, SPOTS)}, {more}), pd.DataFrame()
for style in ("american", "european"):
    styled = Option(**vars(option) | {{"exercise": style}})
    table[style] = pricing.spot_profile(styled, market, spots, "auto", {STEPS}, [], probability)["price"]"""
    title = "What if it is American?" if scenario.option.exercise == "european" else "What is early exercise worth?"
    return Page(title, _idea(scenario, option, table), "Price against the spot", figure, summary, table, code)


def _exercised(scenario: Scenario, option: Option, table: pd.DataFrame) -> np.ndarray:
    """A knock-in can be exercised only once it is in, and a knock-out only until it is out."""
    spots = table.index.to_numpy()
    past = ((spots <= (option.lower or 0)) | (spots >= (option.upper or np.inf))) & (option.monitoring is None)
    payoff = intrinsic(option, spots)
    worth_it = np.isclose(table["american"], payoff, rtol=1e-9, atol=0) & _gains(scenario, table)
    return np.asarray((past == (option.knock == "in")) & (payoff > 0) & worth_it)


def _gains(scenario: Scenario, table: pd.DataFrame) -> np.ndarray:
    return np.asarray(table["american"] - table["european"] > VISIBLE * payout_scale(scenario.option, scenario.market))


def _idea(scenario: Scenario, option: Option, table: pd.DataFrame) -> str:
    start = "An American holder may exercise at any time, so each node takes the better of waiting and cashing in."
    if not _gains(scenario, table).any():
        return f"{start} Here that adds next to nothing, and the two prices run together."
    if not exercises_at_first_chance(option, scenario.market):
        return f"{start} The gap between the curves is what that choice is worth."
    when = "Once knocked in, this" if option.knock == "in" else "This"
    if option.strike is None:
        return f"{start} {when} one can always pay, and waiting gains nothing, so it is taken at once."
    return f"{start} {when} digital gains nothing by waiting, so it is taken as soon as it is in the money."


def read(case: Case) -> Readings:
    scenario = case.scenario
    american, european = _prices(scenario, np.array([scenario.market.spot])).to_numpy()[0]
    return {"American": size(american, 4), PREMIUM: _premium(scenario, american, european)}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, option = case.scenario, case.scenario.option
    changes = [*strike_moves(scenario, 0.7, 0.25, -0.5)]
    if option.payoff == "vanilla" and scenario.market.dividend < 0.08:
        changes.insert(len(changes) * (option.right == "put"), Change("Pay a dividend of 12%", {"dividend": "12"}))
    for change in (*changes, Change("Set the rate to 15%", {"rate": "15"}), new_vol(scenario, 2)):
        yield Experiment(change, "Guess first: will early exercise add more, or less?", PREMIUM)
    yield from (Experiment(change, "Watch both curves move.", "American") for change in changes)


LESSON = Lesson(6, "Early exercise", teach, read, experiments, leaves_ghost=lambda trace: trace["name"] != EXERCISE)
