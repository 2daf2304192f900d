"""Changes to a scenario, for a lesson to try or to offer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from pricing.explain import decided_value, least_steps, simplest

from ..inputs.fields import MAX_DRAWN
from ..inputs.scenario import Scenario, read, texts_of
from ..numerals import exact_text, level
from ..results.levels import level_names
from .lesson import Change, InapplicableError

ALWAYS = Change("Watch it always", {"monitoring": ""})


def still_open(scenario: Scenario) -> Scenario:
    """The scenario without terms that can no longer matter. Raises InapplicableError if its value is known."""
    option = simplest(scenario.option, scenario.market)
    if decided_value(option, scenario.market.spot) is not None:
        state = "is already knocked out" if option.maturity else "has expired"
        raise InapplicableError(f"This contract {state}, so its value is known and there is nothing left to price.")
    return replace(scenario, option=option)


def applied(change: Change, scenario: Scenario) -> Scenario:
    """The scenario after a change."""
    changed = read(texts_of(scenario) | dict(change.texts)).scenario
    if changed is None:
        raise InapplicableError("That is not a contract.")
    return changed


def require_lattice(scenario: Scenario, method: str, n: int) -> None:
    """Raises InapplicableError if the method has no lattice of n steps."""
    least = least_steps(scenario.option, scenario.market, method, scenario.probability)
    if least is None or least > n:
        offer = Change(f"Take n = {least}", {"n": str(least)}) if least and least <= MAX_DRAWN else None
        raise InapplicableError(drift_too_large(n), offer)


def drift_too_large(n: int) -> str:
    """Why there is no lattice of n steps."""
    return f"At n = {n} one step's drift is larger than its up or down move, so no risk-neutral p lies between 0 and 1."


def deviation(scenario: Scenario) -> float:
    """The standard deviation of the log price at expiry, capped so that a few of them stay on a chart."""
    return min(scenario.market.vol * math.sqrt(scenario.option.maturity), 1)


def distance(scenario: Scenario, field: str) -> float:
    """From the spot up to a level, in deviations."""
    return math.log(getattr(scenario.option, field) / scenario.market.spot) / deviation(scenario)


def barriers(scenario: Scenario) -> list[str]:
    """The fields of the contract's barriers, the nearest to the spot first."""
    fields = (field for field in level_names(scenario.option) if field != "strike")
    return sorted(fields, key=lambda field: abs(distance(scenario, field)))


def _round_price(scenario: Scenario, deviations: float) -> Decimal:
    """A round price about so many deviations above the spot."""
    price = scenario.market.spot * math.exp(deviations * deviation(scenario))
    unit = Decimal(1).scaleb(math.floor(math.log10(price * deviation(scenario) / 10)))
    return round(Decimal(price) / unit) * unit


def move_level(scenario: Scenario, field: str, deviations: float) -> Change:
    """Moves the strike or a barrier to about so many deviations above the spot, or adds it there."""
    price = _round_price(scenario, deviations)
    names, texts, at = level_names(scenario.option), {field: exact_text(price)}, level(float(price))
    if field in names:
        return Change(f"Move the {names[field]} to {at}", texts)
    if field == "strike":
        return Change(f"Add a strike at {at}", texts | {"right": scenario.option.right})
    other = "upper" if field == "lower" else "lower"
    cleared = {other: "", "knock": "out", "rebate": "0", "monitoring": ""}  # what an earlier barrier may have left
    return Change(f"Add a barrier at {at}", texts | cleared)


def new_spot(scenario: Scenario, deviations: float) -> Change:
    """Moves the spot up by about so many deviations."""
    price = _round_price(scenario, deviations)
    return Change(f"Move the spot to {level(float(price))}", {"spot": exact_text(price)})


def barrier_moves(scenario: Scenario, *deviations: float) -> Iterator[Change]:
    """Moves the nearest barrier, or adds a lower one, to each of these distances from the spot at which it is not."""
    field = next(iter(barriers(scenario)), "lower")
    for away in deviations:
        signed = away if field == "upper" else -away
        if not getattr(scenario.option, field) or abs(distance(scenario, field) - signed) > 0.1:
            yield move_level(scenario, field, signed)


def strike_moves(scenario: Scenario, *deviations: float) -> Iterator[Change]:
    """Moves the strike to each of these distances out of the money at which it is not."""
    for away in deviations:
        signed = away if scenario.option.right == "call" else -away
        if not scenario.option.strike or abs(distance(scenario, "strike") - signed) > 0.1:
            yield move_level(scenario, "strike", signed)


def new_vol(scenario: Scenario, factor: float) -> Change:
    """Multiplies the volatility by about this factor."""
    vol = f"{float(f'{100 * scenario.market.vol * factor:.2g}'):g}"
    return Change(f"{'Raise' if factor > 1 else 'Lower'} the volatility to {level(float(vol))}%", {"vol": vol})


def new_steps(steps: int) -> Change:
    """Sets the largest n of a sweep."""
    return Change(f"Go to {steps:,} steps", {"steps": str(steps)})
