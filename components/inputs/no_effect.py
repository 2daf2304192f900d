"""The inputs that are on screen but cannot change the price, each with the reason."""

from pricing import Option

from .scenario import Scenario


def inputs_without_effect(scenario: Scenario) -> dict[str, str]:
    """A sentence for each such input, by the name of its field."""
    option, market = scenario.option, scenario.market
    reasons = {}
    if option.payoff == "cash" and option.cash == 0:
        if option.strike is not None:
            reasons["strike"] = "the cash paid is 0"
        if option.exercise == "american":
            reasons["exercise"] = "the cash paid is 0"
    elif barrier := _barrier_before_strike(option):
        reasons["strike"] = f"the asset cannot reach it without touching the {barrier} barrier"
    elif _paying_implies_knocking_in(option):
        # The option is as good as a plain one, so a second barrier can be removed, and so can a single one.
        on_the_way, other = ("upper", "lower") if option.right == "call" else ("lower", "upper")
        spare = other if getattr(option, other) is not None else on_the_way
        reasons[spare] = f"the asset cannot pass the strike without knocking in at the {on_the_way} barrier"

    if option.exercise == "american" and option.payoff == "vanilla" and not (option.lower or option.upper):
        if option.right == "call" and market.dividend <= 0 <= market.rate:
            reasons["exercise"] = "with no dividend to collect, a call is never exercised early"
        if option.right == "put" and market.rate <= 0 <= market.dividend:
            reasons["exercise"] = "with no interest to earn, a put is never exercised early"
    return {name: f"No effect on the price, because {reason}." for name, reason in reasons.items()}


def _pays_only_when_watched(option: Option) -> bool:
    """Expiry is always a watched date, but an American holder can also exercise between the dates."""
    return option.exercise == "european" or option.monitoring is None


def _barrier_before_strike(option: Option) -> str | None:
    """The barrier that knocks a digital out before the asset can get to the losing side of its strike."""
    if option.strike is None or option.payoff == "vanilla" or option.knock == "in":
        return None
    if not _pays_only_when_watched(option):
        return None
    if option.right == "call" and option.lower is not None and option.strike <= option.lower:
        return "lower"
    if option.right == "put" and option.upper is not None and option.strike >= option.upper:
        return "upper"
    return None


def _paying_implies_knocking_in(option: Option) -> bool:
    if option.strike is None or option.knock == "out" or option.rebate or not _pays_only_when_watched(option):
        return False
    if option.right == "call":
        return option.upper is not None and option.strike >= option.upper
    return option.lower is not None and option.strike <= option.lower
