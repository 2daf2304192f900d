"""A contract in plain words."""

from pricing import Market, Option

from .numerals import level
from .scenario import Scenario


def describe(option: Option) -> str:
    """One sentence that says what the contract pays."""
    term = f"{level(option.maturity)} year{'' if option.maturity == 1 else 's'}"
    barriers = " or ".join(level(barrier) for barrier in (option.lower, option.upper) if barrier)
    rebate, american = level(option.rebate), option.exercise == "american"
    if option.payoff == "cash" and option.cash == 0 and option.knock == "out" and barriers and option.rebate:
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
        conditions.append(f"has {'never ' if option.knock == 'out' else ''}touched {barriers}")
    if not conditions:
        return f"Pays {what} {when}{'' if option.strike else ', whatever happens'}."
    sentence = f"Pays {what} {when} if the asset {' and '.join(conditions)}"
    if barriers and option.rebate:
        sentence += (
            f"; a touch pays {rebate} at once" if option.knock == "out" else f"; no touch pays {rebate} at expiry"
        )
    return sentence + "."


def describe_market(market: Market) -> str:
    rates = {"volatility": market.vol, "interest rate": market.rate, "dividend yield": market.dividend}
    return f"Spot {level(market.spot)}, " + ", ".join(f"{name} {level(100 * rate)}%" for name, rate in rates.items())


def is_touched(scenario: Scenario) -> bool:
    option, spot = scenario.option, scenario.market.spot
    return spot <= (option.lower or 0) or spot >= (option.upper or float("inf"))


def status(scenario: Scenario) -> str:
    """What has already been decided, if anything."""
    if is_touched(scenario):
        if scenario.option.knock == "in":
            return "The spot is at or past the barrier: the option is already knocked in, and is priced as a plain one."
        worth = f"its rebate, {level(scenario.option.rebate)}" if scenario.option.rebate else "nothing"
        return f"The spot is at or past the barrier: the option is already knocked out, and is worth {worth}."
    if scenario.option.maturity == 0:
        return "The maturity is 0: the price is the payoff."
    return ""
