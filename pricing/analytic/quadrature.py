"""Black-Scholes prices of European contracts whose barriers are watched on dates."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtr

from ..contract import Market, Option
from ..core.numerics import Array, log_ratio
from ..core.rules import within_bounds
from .formulas import exact_values, log_levels
from .panels import StoppedWalk

NEGLIGIBLE = 31.5  # paths are left out once their density has fallen by e^-31.5: 7.9 deviations, a chance of 2e-15
NEARBY = 16  # deviations to maturity; spots further apart than this have no paths in common


def date_deviation(option: Option, market: Market) -> float:
    """The standard deviation of the log price from one date to the next."""
    return market.vol * math.sqrt(option.maturity / (option.monitoring or 1))


def nearby(option: Option, market: Market, spots: Array) -> list[Array]:
    """The indices of the spots, in groups that are worth pricing in one pass."""
    if spots.size == 1:
        return [np.zeros(1, dtype=int)]
    label = np.floor(log_ratio(spots, spots.min()) / (NEARBY * market.vol * math.sqrt(option.maturity)))
    order = np.argsort(label, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(label[order])) + 1)


def quadrature_values(option: Option, market: Market, spots: Array) -> Array:
    """The price at each of these spots."""
    values = np.zeros(spots.shape)
    for group in nearby(option, market, spots):
        values[group] = _knock_out(option, market, spots[group])
        if option.knock == "in":
            values[group] = _plain(option, market, spots[group]) - values[group]
        if option.rebate:
            values[group] += option.rebate * _unit_rebate(option, market, spots[group])
    return within_bounds(values, option, market, spots)


def _plain(option: Option, market: Market, spots: Array) -> Array:
    return exact_values(replace(option, lower=None, upper=None, knock="out", rebate=0, monitoring=None), market, spots)


def _walk(option: Option, market: Market, spots: Array, in_shares: bool) -> tuple[StoppedWalk, Array, float]:
    """The log price under the cash or the share measure, then the spots and the strike in its units."""
    dates, deviation = option.monitoring or 1, date_deviation(option, market)
    lower, upper, strike = (float(level) / deviation for level in log_levels(option, spots[0]))
    drift = (market.rate - market.dividend) * deviation / market.vol**2 + deviation * (0.5 if in_shares else -0.5)
    growth = max(-(market.dividend if in_shares else market.rate) * option.maturity, 0)  # makes rarer paths count
    walk = StoppedWalk(drift, dates, lower, upper, math.sqrt(2 * (NEGLIGIBLE + growth)))
    return walk, log_ratio(spots, spots[0]) / deviation, strike


def _knock_out(option: Option, market: Market, spots: Array) -> Array:
    """The knock-out without its rebate, counted in shares or in cash, whichever keeps the payoff between 0 and 1."""
    if option.payoff == "cash" and not option.cash:
        return np.zeros(spots.shape)
    call = option.right == "call"
    in_shares = option.payoff == "asset" or (option.payoff == "vanilla" and call)
    walk, starts, strike = _walk(option, market, spots, in_shares)
    if not walk.can_stop(starts):
        return _plain(option, market, spots)
    low, high = (max(strike, walk.lower), walk.upper) if call else (walk.lower, min(strike, walk.upper))
    if low >= high:
        return np.zeros(spots.shape)

    def last(places: Array) -> Array:
        mean = places + walk.drift
        chance = ndtr(high - mean) - ndtr(low - mean)
        if option.payoff != "vanilla":
            return np.asarray(chance)
        # Less the mean of strike / price for a call, and of price / strike for a put, over the paying ends.
        deviation, sign = date_deviation(option, market), 1 if call else -1
        log_mean = sign * deviation * (strike - mean) + deviation**2 / 2
        near, far = (log_ndtr(sign * (mean - edge) - deviation) for edge in ((low, high) if call else (high, low)))
        return np.asarray(chance - np.exp(log_mean + near) + np.exp(log_mean + far))

    if in_shares:
        return spots * math.exp(-market.dividend * option.maturity) * walk.value(starts, last)
    most = option.cash if option.payoff == "cash" else option.strike or 0
    return most * math.exp(-market.rate * option.maturity) * walk.value(starts, last)


def _unit_rebate(option: Option, market: Market, spots: Array) -> Array:
    """A knock-in pays at expiry if no date saw a hit, and a knock-out on the first date that does."""
    walk, starts, _ = _walk(option, market, spots, in_shares=False)

    def survives(places: Array) -> Array:
        return np.asarray(ndtr(walk.upper - places - walk.drift) - ndtr(walk.lower - places - walk.drift))

    if option.knock == "in":
        chance = walk.value(starts, survives) if walk.can_stop(starts) else np.ones(spots.shape)
        return math.exp(-market.rate * option.maturity) * chance
    if not walk.can_stop(starts):
        return np.zeros(spots.shape)
    # The value less 1 is 0 once stopped, and until then it loses a date's interest on 1 at every step.
    interest = math.expm1(-market.rate * option.maturity / walk.dates)
    discount = math.exp(-market.rate * option.maturity / walk.dates)
    return 1 + walk.value(starts, lambda places: interest - discount * survives(places), discount, interest)
