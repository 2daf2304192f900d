"""The contract rules that every method shares: what is already decided, what is paid, and what it can be worth."""

import math
from dataclasses import replace

import numpy as np

from ..contract import Market, Option, refusal
from .numerics import Array

MAX_GROWTH = 200  # e^200 times the largest amount is still a finite double
AMERICAN_TOLERANCE = 3e-5  # of the payout: the documented accuracy of an American price with no formula


def has_barrier(option: Option) -> bool:
    return option.lower is not None or option.upper is not None


def is_dated(option: Option) -> bool:
    """Whether a barrier is watched on dates that are all still to come. At maturity 0 the last date is today."""
    return option.monitoring is not None and option.maturity > 0 and has_barrier(option)


def is_touched(option: Option, spot: float) -> bool:
    """Whether this spot has touched a barrier. With dates it has not, because today is not one of them."""
    if is_dated(option):
        return False
    return (option.lower is not None and spot <= option.lower) or (option.upper is not None and spot >= option.upper)


def simplest(option: Option, market: Market) -> Option:
    """The same contract as it stands today, without the terms that can no longer have any effect."""
    for field in ("rate", "dividend"):
        if getattr(market, field) * option.maturity < -MAX_GROWTH:
            raise refusal(field, f"times maturity must be above -{MAX_GROWTH}. Raise it, or shorten the maturity.")
    if not has_barrier(option) or (option.knock == "in" and is_touched(option, market.spot)):
        option = replace(option, lower=None, upper=None, knock="out", rebate=0.0, monitoring=None)
    if option.monitoring and not is_dated(option):
        option = replace(option, monitoring=None)
    if option.strike is None:
        option = replace(option, right="call")
    if option.payoff == "cash" and option.cash == 0:
        option = replace(option, exercise="european", strike=None, right="call")
    return option


def decided_value(option: Option, spot: float) -> float | None:
    """The value of a contract, in its simplest form, that has expired or been knocked out. None if it is open."""
    if is_touched(option, spot):
        return option.rebate
    if option.maturity == 0:
        return option.rebate if option.knock == "in" else float(intrinsic(option, np.asarray(spot)))
    return None


def amount(option: Option, spots: Array) -> Array:
    """What the contract pays at these spots, given that it pays."""
    if option.payoff == "cash":
        return np.full(np.shape(spots), option.cash)
    if option.payoff == "asset" or option.strike is None:
        return spots
    return spots - option.strike if option.right == "call" else option.strike - spots


def intrinsic(option: Option, spots: Array) -> Array:
    """What exercise at these spots would pay."""
    pays = True if option.strike is None else (spots >= option.strike) == (option.right == "call")
    return np.where(pays, amount(option, spots), 0.0)


def intrinsic_slope(option: Option, spots: Array) -> Array:
    """The delta of what exercise at these spots would pay."""
    if option.payoff == "cash":
        return np.zeros(np.shape(spots))
    slope = -1 if option.payoff == "vanilla" and option.right == "put" else 1
    return slope * intrinsic(replace(option, payoff="cash", cash=1), spots)


def is_exercised(values: Array, option: Option, spots: Array) -> Array:
    """Where these values of a live contract show that its holder takes the payoff now."""
    if option.exercise == "european" or option.knock == "in":
        return np.zeros(values.shape, dtype=bool)
    payoff = intrinsic(option, spots)
    return np.asarray((payoff > 0) & (values <= payoff * (1 + 1e-13)))


def is_american_digital(option: Option) -> bool:
    """Such a contract's value has a kink at the strike at all times, and not only at expiry."""
    return option.exercise == "american" and option.payoff != "vanilla"


def exercises_at_first_touch(option: Option, market: Market) -> bool:
    """Whether this is an American digital that is exercised as soon as it pays anything.

    Taking the payment now beats taking it later, unless its yield is negative or a knock-out's rebate could be larger.
    """
    if option.payoff == "cash":
        income, least = market.rate, option.cash
    else:
        income, least = market.dividend, 0.0
        if option.lower and not is_dated(option):  # between dates the price may be anywhere
            least = option.lower
        if option.strike and option.right == "call":
            least = max(least, option.strike)
    return is_american_digital(option) and income >= 0 and (option.knock == "in" or option.rebate <= least)


def has_formula(option: Option, market: Market) -> bool:
    """Whether there is an exact price. With dates it is a chain of integrals, which allows no early exercise."""
    if option.exercise == "european":
        return True
    return option.payoff == "cash" and not is_dated(option) and exercises_at_first_touch(option, market)


def drift_in_deviations(option: Option, market: Market) -> float:
    """How many standard deviations the carry, rate less dividend, moves the price by maturity."""
    return abs(market.rate - market.dividend) * math.sqrt(option.maturity) / market.vol


def payout_scale(option: Option, market: Market) -> float:
    """The payout: the size against which a price's error is judged."""
    if option.payoff == "cash":
        return max(option.cash, option.rebate)
    if option.right == "put" and option.strike:
        return max(market.spot, option.rebate, option.strike)
    return max(market.spot, option.rebate)


def payouts(option: Option, spots: Array, prices: Array) -> Array:
    """The payout at each spot, once the prices are known: the cash or the spot, or a larger rebate or price."""
    return np.maximum(np.maximum(option.cash if option.payoff == "cash" else spots, option.rebate), prices)


def within_bounds(values: Array, option: Option, market: Market, spots: Array) -> Array:
    """Clip to the no-arbitrage bounds, which rounding or interpolation on a coarse mesh can overstep."""
    american = option.exercise == "american"

    def largest_discount(rate: float, any_time: bool) -> float:
        at_maturity = math.exp(-rate * option.maturity)
        return max(at_maturity, 1.0) if any_time else at_maturity

    rebate = option.rebate * largest_discount(market.rate, option.knock == "out")
    if option.payoff == "cash":
        most = np.asarray(max(option.cash * largest_discount(market.rate, american), rebate))
    elif option.payoff == "vanilla" and option.right == "put":
        most = np.asarray(max((option.strike or 0) * largest_discount(market.rate, american), rebate))
    else:
        most = spots * largest_discount(market.dividend, american) + rebate
    least = intrinsic(option, spots) if american and option.knock == "out" else 0.0
    return np.clip(values, least, most)
