"""A contract in plain words."""

import math

from pricing import Market, Option
from pricing.explain import SCHEDULES

from ..inputs.fields import SCENARIO
from ..inputs.scenario import Scenario
from ..numerals import level


def describe(option: Option) -> str:
    """One sentence that says what the contract pays."""
    term, dates = duration(option.maturity), _dates(option)
    barriers = " or ".join(level(barrier) for barrier in (option.lower, option.upper) if barrier)
    rebate, american = level(option.rebate), option.exercise == "american"
    if option.payoff == "cash" and option.cash == 0 and option.knock == "out" and barriers and option.rebate:
        if dates:
            return f"Pays {rebate} as soon as the asset is seen at or past {barriers}, watched {dates} over {term}."
        return f"Pays {rebate} the moment the asset touches {barriers}, if that happens within {term}."

    strike = level(option.strike or 0)
    excess = f"the asset's price less {strike}" if option.right == "call" else f"{strike} less the asset's price"
    what = {"cash": level(option.cash), "asset": "the asset", "vanilla": excess}[option.payoff]
    when = f"on demand within {term}" if american else f"in {term}"
    when = when if option.maturity else "now"
    conditions = []
    if option.payoff == "vanilla":
        what += ", if positive,"
    elif option.strike:
        side = "at or above" if option.right == "call" else "below"
        conditions.append(f"{'is then' if american else 'ends'} {side} {strike}")
    if barriers:
        touched = f"been seen at or past {barriers}, watched {dates}" if dates else f"touched {barriers}"
        conditions.append(f"has {'never ' if option.knock == 'out' else ''}{touched}")
    if not conditions:
        return f"Pays {what} {when}{'' if option.strike else ', whatever happens'}."
    sentence = f"Pays {what} {when} if the asset {' and '.join(conditions)}"
    if barriers and option.rebate:
        hit = "hit" if dates else "touch"
        knocks_out = option.knock == "out"
        sentence += f"; a {hit} pays {rebate} at once" if knocks_out else f"; with no {hit}, it pays {rebate} at expiry"
    return sentence + "."


def duration(years: float) -> str:
    """In years, or in months or days where that is exact and the years would run to many digits."""
    for unit, count in (("year", years), ("month", 12 * years), ("day", 365 * years)):
        if math.isclose(count, round(count, 3 if unit == "year" else 0), rel_tol=1e-9):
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


def describe_market(market: Market) -> str:
    rates = {"volatility": market.vol, "interest rate": market.rate, "dividend yield": market.dividend}
    return f"Spot {level(market.spot)}, " + ", ".join(f"{name} {level(100 * rate)}%" for name, rate in rates.items())


def differences(before: Scenario, after: Scenario) -> list[str]:
    """Each input that has changed, as in "volatility 25% → 30%"."""
    old, new = (vars(one.option) | vars(one.market) | vars(one) for one in (before, after))
    changes = []
    for field in SCENARIO:
        if (pair := [old[field.name], new[field.name]])[0] == pair[1]:
            continue
        if field.choices:
            changes.append(" → ".join(dict(field.choices)[value] for value in pair))
        elif field.kind == "years":
            changes.append(f"{field.title.lower()} {' → '.join(map(duration, pair))}")
        else:
            scale, unit = (100, "%") if field.kind == "percent" else (1, " dates" * (field.kind == "dates"))
            absent = "always" if field.kind == "dates" else "none"
            words = (absent if value is None else level(float(f"{scale * value:.8g}")) + unit for value in pair)
            changes.append(f"{field.title.lower()} {' → '.join(words)}")
    return changes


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
