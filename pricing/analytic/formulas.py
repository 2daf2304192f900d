"""Prices that need no induction: Black-Scholes formulas under a Diffusion, binomial sums under a Walk.

Single barriers agree with Reiner and Rubinstein (1991) and with Propositions 1 and 2 of Appolloni and Ligori.
"""

from typing import NamedTuple

import numpy as np

from ..contract import Market, Option
from ..core.numerics import Array, log_ratio
from ..core.rules import within_bounds
from .laws import Diffusion, Law
from .reflection import arrival, survival


class Amounts(NamedTuple):
    """The sums of money in a contract, or in a flat array of contracts of one kind."""

    cash: Array | float
    strike: Array | float
    rebate: Array | float


def log_levels(option: Option, origin: Array | float) -> tuple[Array, Array, Array]:
    """Lower barrier, upper barrier and strike in log distance from `origin`. A missing level is infinitely far."""
    return (
        log_ratio(option.lower or 0.0, origin),
        log_ratio(option.upper or np.inf, origin),
        log_ratio(option.strike or 0.0, origin),
    )


def exact_values(option: Option, market: Market, spots: Array) -> Array:
    """The Black-Scholes price at each of these spots, for a contract that has a formula and no dates."""
    values = closed_form(option, Diffusion.of(market, option.maturity), spots, *log_levels(option, spots))
    return within_bounds(values, option, market, spots)


def values_at_vols(option: Option, market: Market, vols: Array) -> Array:
    """Like `exact_values`, at the market's spot and each of these volatilities."""
    law, spot = Diffusion.of_numbers(market.rate, market.dividend, vols, option.maturity), np.asarray(market.spot)
    return within_bounds(closed_form(option, law, spot, *log_levels(option, spot)), option, market, spot)


def closed_form(
    option: Option, law: Law, spot: Array, lower: Array, upper: Array, cut: Array, *, amounts: Amounts | None = None
) -> Array:
    """The value of a European contract, or of an American cash digital that is exercised as soon as it pays.

    Levels are distances from the start in the law's units. A call pays above `cut`, and a put below it.
    `amounts` replace the option's own, so that one call prices many contracts. The option still decides whether
    there is a rebate at all.
    """
    amounts = amounts or Amounts(option.cash, option.strike or 0.0, option.rebate)
    arrays = np.broadcast_arrays(law.tilt, law.clock, law.rate, law.unit, spot, lower, upper, cut)
    *terms, spot, lower, upper, cut = (array.astype(float).ravel() for array in arrays)
    law = type(law)(*terms)
    if option.exercise == "european":
        values = _european(option, amounts, law, spot, lower, upper, cut)
    elif option.right == "call":
        values = _first_touch(option, amounts, law, lower, upper, cut + law.half)
    else:
        values = _first_touch(option, amounts, law.mirrored(), -upper, -lower, law.half - cut)
    if option.knock == "in" and option.rebate:
        far = np.full(cut.shape, np.inf)
        values += amounts.rebate * survival(law, lower, upper, -far, far)
    return np.asarray(values.reshape(arrays[0].shape) + 0.0)  # a worthless put is 0, not -0


def _european(option: Option, amounts: Amounts, law: Law, spot: Array, lower: Array, upper: Array, cut: Array) -> Array:
    far = np.full(cut.shape, np.inf)
    paying = (cut, far) if option.right == "call" else (-far, cut)

    def digital(measure: Law) -> Array:
        knock_out = survival(measure, lower, upper, *paying)
        return knock_out if option.knock == "out" else survival(measure, -far, far, *paying) - knock_out

    values = amounts.cash * digital(law) if option.payoff == "cash" else spot * digital(law.share_measure())
    if option.payoff == "vanilla":
        values = (values - amounts.strike * digital(law)) * (1 if option.right == "call" else -1)
    if option.knock == "out" and option.rebate:
        here = np.zeros(cut.shape)
        values += amounts.rebate * (arrival(law, upper, lower, here) + arrival(law.mirrored(), -lower, -upper, here))
    return np.asarray(values)


def _first_touch(option: Option, amounts: Amounts, law: Law, lower: Array, upper: Array, entry: Array) -> Array:
    """An American cash call, which the holder exercises on first being alive at or above `entry`."""
    here = np.zeros(entry.shape)
    if np.isposinf(entry).all() and option.knock == "in":
        return here
    if option.knock == "in":
        from_upper = arrival(law, upper, lower, np.maximum(entry - upper, 0))
        return np.asarray(
            amounts.cash * (from_upper + arrival(law.mirrored(), -lower, -upper, -np.maximum(entry - lower, 0)))
        )
    values = np.full(entry.shape, amounts.cash)
    if (rows := entry > 0).any():
        law, lower, here, top = law[rows], lower[rows], here[rows], np.minimum(entry, upper)[rows]
        values[rows] = np.where(entry < upper, amounts.cash, amounts.rebate)[rows] * arrival(law, top, lower, here)
        if option.rebate:
            values[rows] += np.full(entry.shape, amounts.rebate)[rows] * arrival(law.mirrored(), -lower, -top, here)
    return values
