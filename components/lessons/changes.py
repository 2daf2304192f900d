"""Changes to a scenario, for a lesson to try or to offer."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from pricing.explain import decided_value, least_steps, simplest

from ..inputs.fields import MAX_DRAWN
from ..inputs.scenario import Scenario, read, texts_of
from ..numerals import exact_text, level
from ..results.causes import level_names
from .lesson import Change, InapplicableError

ALWAYS = Change("Watch it always", {"monitoring": ""})
USUAL_STEPS = Change("Go to 400 steps", {"steps": "400"})
FEWEST_STEPS = 32  # in a sweep from which anything can be told


def still_open(scenario: Scenario) -> Scenario:
    """Without the terms that can no longer matter."""
    option = simplest(scenario.option, scenario.market)
    if decided_value(option, scenario.market.spot) is not None:
        state = "is already knocked out" if option.maturity else "has expired"
        raise InapplicableError(f"This contract {state}, so its value is known and there is nothing left to price.")
    return replace(scenario, option=option)


def applied(change: Change, scenario: Scenario) -> Scenario:
    changed = read(texts_of(scenario) | dict(change.texts)).scenario
    if changed is None:
        raise InapplicableError("That is not a contract.")
    return changed


def require_steps(scenario: Scenario) -> None:
    if scenario.steps < FEWEST_STEPS:
        raise InapplicableError(f"This lesson needs a sweep of at least {FEWEST_STEPS} steps.", USUAL_STEPS)


def require_lattice(scenario: Scenario, method: str, n: int) -> None:
    least = least_steps(scenario.option, scenario.market, method, scenario.probability)
    if least is None or least > n:
        offer = Change(f"Take n = {least}", {"n": str(least)}) if least and least <= MAX_DRAWN else None
        raise InapplicableError(
            f"At n = {n} the drift outruns the lattice: no chance of an up move can match it.", offer
        )


def deviation(scenario: Scenario) -> float:
    """The standard deviation of the log price at expiry, capped so that a few of them stay on a chart."""
    return min(scenario.market.vol * math.sqrt(scenario.option.maturity), 1)


def distance(scenario: Scenario, field: str) -> float:
    """From the spot up to a level, in deviations."""
    return math.log(getattr(scenario.option, field) / scenario.market.spot) / deviation(scenario)


def barriers(scenario: Scenario) -> list[str]:
    """The nearest first."""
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
    """The nearest barrier, or else a new lower one, at each of these distances that is not about where it is."""
    field = next(iter(barriers(scenario)), "lower")
    for away in deviations:
        signed = away if field == "upper" else -away
        if not getattr(scenario.option, field) or abs(distance(scenario, field) - signed) > 0.1:
            yield move_level(scenario, field, signed)


def strike_moves(scenario: Scenario, *deviations: float) -> Iterator[Change]:
    """At each of these distances out of the money that is not about where it is."""
    for away in deviations:
        signed = away if scenario.option.right == "call" else -away
        if not scenario.option.strike or abs(distance(scenario, "strike") - signed) > 0.1:
            yield move_level(scenario, "strike", signed)


def new_vol(scenario: Scenario, factor: float) -> Change:
    vol = f"{float(f'{100 * scenario.market.vol * factor:.2g}'):g}"
    return Change(f"{'Raise' if factor > 1 else 'Lower'} the volatility to {level(float(vol))}%", {"vol": vol})


def new_steps(steps: int) -> Change:
    return Change(f"Go to {steps:,} steps", {"steps": str(steps)})
