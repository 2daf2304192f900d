"""A contract in plain words."""

import math
from collections.abc import Container
from typing import Any

from pricing import Market, Option
from pricing.explain import SCHEDULES

from ..inputs.fields import MARKET, SCENARIO, Field
from ..inputs.scenario import Scenario
from ..numerals import level


def contract_name(option: Option, term: str = "") -> str:
    """The contract as the field names it, as in "American down-and-in put, strike 100, barrier 85, 1 year".

    `term` words the maturity, where that is not a number of years.
    """
    terms = [_kind(option)]
    if option.strike is not None and not _pays_only_a_rebate(option):
        terms.append(f"strike {level(option.strike)}")
    if option.lower and option.upper:
        terms.append(f"barriers {level(option.lower)} and {level(option.upper)}")
    elif barrier := option.lower or option.upper:
        terms.append(f"barrier {level(barrier)}")
    terms.append((term or duration(option.maturity)) if option.maturity else "at expiry")
    return ", ".join(terms)


def barrier_type(option: Option) -> str:
    """As in "down-and-out" or "double knock-in". Empty if there is no barrier."""
    if option.lower and option.upper:
        return f"double knock-{option.knock}"
    if option.lower:
        return f"down-and-{option.knock}"
    if option.upper:
        return f"up-and-{option.knock}"
    return ""


def _kind(option: Option) -> str:
    style, barrier = option.exercise.title(), barrier_type(option)
    double = "double " if option.lower and option.upper else ""
    if _pays_only_a_rebate(option):
        return f"{double}one-touch".capitalize()
    if option.strike is not None:
        payoff = "" if option.payoff == "vanilla" else f"{option.payoff}-or-nothing"
        return " ".join(word for word in (style, barrier, payoff, option.right) if word)
    if not barrier:
        if option.exercise == "american":
            return "Payment on demand"
        return "Zero-coupon bond" if option.payoff == "cash" else "Prepaid forward"
    if option.payoff == "cash" and option.exercise == "european":
        touch = "no-touch" if option.knock == "out" else "one-touch paid at expiry"
        return f"{double}{touch}".capitalize()
    return f"{style} {barrier} {option.payoff}-or-nothing option"


def _pays_only_a_rebate(option: Option) -> bool:
    knocks_out = option.knock == "out" and bool(option.lower or option.upper)
    return option.payoff == "cash" and option.cash == 0 and knocks_out and option.rebate > 0


def describe(option: Option, term: str = "") -> str:
    """What the contract pays, in a sentence, and in another for its rebate."""
    term, dates = term or duration(option.maturity), _dates(option)
    barriers = " or ".join(level(barrier) for barrier in (option.lower, option.upper) if barrier)
    rebate = level(option.rebate)
    if _pays_only_a_rebate(option):
        if dates:
            return f"Pays {rebate} as soon as the asset is seen at or past {barriers}, watched {dates} over {term}."
        return f"Pays {rebate} the moment the asset touches {barriers}, if that happens within {term}."

    conditions = []
    if option.strike is not None:
        verb = "is then" if option.exercise == "american" else "ends"
        conditions.append(f"{verb} {_paying_side(option)} {level(option.strike)}")
    if barriers:
        touched = f"been seen at or past {barriers}, watched {dates}" if dates else f"touched {barriers}"
        conditions.append(f"has never {touched}" if option.knock == "out" else f"has {touched}")
    if not conditions:
        return f"Pays {_payment(option, term).rstrip(',')}, whatever happens."
    sentence = f"Pays {_payment(option, term)} if the asset {' and '.join(conditions)}."
    if not (barriers and option.rebate):
        return sentence
    if option.knock == "out":
        return f"{sentence} If it is knocked out, it pays {rebate} at once."
    return f"{sentence} If it is never knocked in, it pays {rebate} at expiry."


def _paying_side(option: Option) -> str:
    if option.right == "put":
        return "below"
    return "above" if option.payoff == "vanilla" else "at or above"


def _payment(option: Option, term: str) -> str:
    """What is paid, and when."""
    if option.payoff == "cash":
        amount = level(option.cash)
    elif option.payoff == "asset":
        amount = "the asset's price"
    elif option.right == "call":
        amount = f"the asset's price minus {level(option.strike or 0)}"
    else:
        amount = f"{level(option.strike or 0)} minus the asset's price"
    if option.maturity == 0:
        return f"{amount} now"
    if option.exercise == "american":
        return f"{amount} when the holder chooses, within {term},"
    return f"{amount} in {term}"


def duration(years: float) -> str:
    """In years, or in months or days where that is exact and the years would run to many digits."""
    for unit, count, places in (("year", years, 3), ("month", 12 * years, 1), ("day", 365 * years, 0)):
        if math.isclose(count, round(count, places), rel_tol=1e-9):
            return f"{level(count)} {unit}{'' if math.isclose(count, 1) else 's'}"
    return f"{level(years)} years"


def _dates(option: Option) -> str:
    """How often the barriers are watched; empty for always."""
    if (count := option.monitoring) is None:
        return ""
    if count == 1:
        return "at expiry only"
    word = next((word for word, yearly in SCHEDULES.items() if math.isclose(count, yearly * option.maturity)), "")
    return f"{word} ({count:,} dates)" if word else f"on {count:,} evenly spaced dates"


def describe_market(market: Market, omit: Container[str] = ()) -> str:
    """`omit` names the fields that the price on show does not use."""
    rates = [field for field in MARKET if field.kind == "percent" and field.name not in omit]
    terms = [f"{field.label.lower()} {level(100 * getattr(market, field.name))}%" for field in rates]
    return ", ".join([f"Spot {level(market.spot)}", *terms])


def differences(before: Scenario, after: Scenario) -> list[str]:
    """Each input that has changed, as in "volatility 25% → 30%"."""
    old, new = (vars(one.option) | vars(one.market) | vars(one) for one in (before, after))
    changes = []
    for field in SCENARIO:
        if old[field.name] != new[field.name]:
            change = f"{_in_words(field, old[field.name])} → {_in_words(field, new[field.name])}"
            changes.append(change if field.choices else f"{field.title.lower()} {change}")
    return changes


def _in_words(field: Field, value: Any) -> str:
    if field.choices:
        return dict(field.choices)[value]
    if field.kind == "years":
        return duration(value)
    if field.kind == "dates":
        return "always" if value is None else f"{value:,} dates"
    if value is None:
        return "none"
    if field.kind == "percent":
        return f"{level(float(f'{100 * value:.8g}'))}%"
    return level(float(f"{value:.8g}"))


def is_touched(scenario: Scenario) -> bool:
    """Whether the spot has already set off a barrier. Today is not one of the dates on which a barrier is watched."""
    option = scenario.option
    return _is_past(scenario) and (option.monitoring is None or option.maturity == 0)


def _is_past(scenario: Scenario) -> bool:
    option, spot = scenario.option, scenario.market.spot
    return spot <= (option.lower or 0) or spot >= (option.upper or math.inf)


def is_out_of_reach(option: Option) -> bool:
    """Whether the asset must knock the contract out on its way to the strike."""
    if option.knock == "in" or option.strike is None or (option.monitoring and option.exercise == "american"):
        return False
    return (
        option.strike >= (option.upper or math.inf) if option.right == "call" else option.strike <= (option.lower or 0)
    )


def status(scenario: Scenario) -> str:
    """What has already been decided, if anything."""
    option = scenario.option
    if is_touched(scenario):
        if option.knock == "in":
            return "The spot is at or past the barrier: the option is already knocked in, and is priced as a plain one."
        worth = f"its rebate, {level(option.rebate)}" if option.rebate else "nothing"
        return f"The spot is at or past the barrier: the option is already knocked out, and is worth {worth}."
    if option.maturity == 0:
        return "The maturity is 0: the price is the payoff."
    if is_out_of_reach(option):
        worth = "only the rebate has value" if option.rebate else "the price is 0"
        return f"The strike lies at or beyond the barrier: the option is knocked out before it can pay, so {worth}."
    if _is_past(scenario):
        return "The spot is at or past the barrier, but today is not a watched date, so nothing is decided yet."
    return ""
