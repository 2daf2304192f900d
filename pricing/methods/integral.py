"""The integral equation for the exercise boundary of a plain American call or put."""

import numpy as np

from ..analytic.integral import AmericanPrices, Puts, american_prices
from ..contract import Market, Option, Probability
from ..core.numerics import Array
from ..core.rules import has_barrier
from . import extrapolated
from .record import Method, Pricer

TYPICAL_WORK = 5e5  # node updates that take as long as one price


def is_plain_american(option: Option) -> bool:
    return option.exercise == "american" and option.payoff == "vanilla" and not has_barrier(option)


def equivalent_put(option: Option, market: Market) -> Puts:
    return Puts.equivalent_to(option.right, option.maturity, market.rate, market.dividend, market.vol)


def solve(option: Option, market: Market, spots: Array) -> AmericanPrices:
    return american_prices(
        option.right, spots, option.strike or 0.0, option.maturity, market.rate, market.dividend, market.vol
    )


def _objection(option: Option, market: Market) -> str | None:
    if not is_plain_american(option):
        return "The integral equation covers only American calls and puts with no barrier."
    if equivalent_put(option, market).have_two_boundaries().item():
        return f"At this negative rate and dividend the {option.right} has two exercise boundaries, not one."
    return None


def _pricer(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    """`steps` and `probability` matter only at spots where the equation does not converge, which are extrapolated."""
    prices, errors, times = solve(option, market, spots)
    method, taken = METHOD.name, int(times.max())
    if (unsettled := np.isnan(prices)).any():
        fallback = extrapolated.METHOD.pricer(option, market, spots[unsettled], steps, probability)
        prices[unsettled], errors[unsettled] = fallback.prices(option, market, spots[unsettled]), fallback.error
        method, taken = fallback.method, fallback.steps or taken

    def values(option: Option, market: Market, spots: Array) -> Array:
        return _pricer(option, market, spots, steps, probability).prices(option, market, spots)

    return Pricer(method, values, steps=taken, known=prices, error=errors)


def _sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    price = solve(option, market, np.array([market.spot])).price.item()
    if np.isnan(price):
        return extrapolated.METHOD.sweep(option, market, counts, probability)
    return np.full(counts.shape, price)


def _cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    if np.isnan(solve(option, market, np.array([market.spot])).price.item()):
        return extrapolated.METHOD.cost(option, market, counts, probability)
    return TYPICAL_WORK


METHOD: Method = Method(
    name="integral",
    title="Integral equation",
    aligns=None,
    pricer=_pricer,
    sweep=_sweep,
    cost=_cost,
    objection=_objection,
)
