"""Prices of barriers watched on dates, written as plainly as possible. They share no code with the product."""

import math
from fractions import Fraction

import numpy as np
from scipy.stats import norm


def payoff(option, spot):
    if option.strike is not None and (spot >= option.strike) != (option.right == "call"):
        return 0.0
    if option.payoff == "vanilla":
        return abs(spot - option.strike)
    return option.cash if option.payoff == "cash" else spot


def is_past(option, spot):
    return spot <= (option.lower or 0) or spot >= (option.upper or math.inf)


def date_steps(dates, steps):
    return {max(math.floor(Fraction(i * steps, dates) + Fraction(1, 2)), 1) for i in range(1, dates + 1)}


def tree(option, market, steps):
    """The textbook tree, node by node."""
    dt = option.maturity / steps
    h = market.vol * math.sqrt(dt)
    p = (math.exp((market.rate - market.dividend) * dt) - math.exp(-h)) / (math.exp(h) - math.exp(-h))
    watched = date_steps(option.monitoring, steps)

    def held(values, ups):
        return math.exp(-market.rate * dt) * (p * values[ups + 1] + (1 - p) * values[ups])

    own = plain = None
    for step in range(steps, -1, -1):
        nodes = []
        for ups in range(step + 1):
            spot = market.spot * math.exp((2 * ups - step) * h)
            now = payoff(option, spot)
            if step == steps:
                free, value = now, now if option.knock == "out" else option.rebate
            else:
                free, value = held(plain, ups), held(own, ups)
                if option.exercise == "american":
                    free, value = max(free, now), max(value, now) if option.knock == "out" else value
            if step in watched and is_past(option, spot):
                value = option.rebate if option.knock == "out" else free
            nodes.append((value, free))
        own, plain = zip(*nodes, strict=True)
    return own[0]


def _rule(edges, points=90):
    """One long Gauss-Legendre rule between each pair of edges."""
    x, w = np.polynomial.legendre.leggauss(points)
    low, width = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
    return (low + width * (x + 1) / 2).ravel(), (width * w / 2).ravel()


def _terms(option, market):
    dt = option.maturity / option.monitoring
    drift = (market.rate - market.dividend - market.vol**2 / 2) * dt
    far = 8 * market.vol * math.sqrt(option.maturity) + (abs(drift) + market.vol**2 * dt) * option.monitoring
    return drift, market.vol * math.sqrt(dt), math.exp(-market.rate * dt), far


def integral(option, market, acts_before_dates=False):
    """Carries the density of the untouched paths forward from date to date, on a dense grid. For up to 12 dates or so.

    With `acts_before_dates`, the holder of a knock-out takes the payoff just before a date that would end it.
    """
    drift, deviation, discount, far = _terms(option, market)
    levels = [math.log(level / market.spot) for level in (option.lower, option.upper, option.strike) if level]
    x, weights = _rule(sorted({-far, 0.0, far, *(level for level in levels if abs(level) < far)}))
    spots = market.spot * np.exp(x)
    past, paid = (np.array([rule(option, spot) for spot in spots]) for rule in (is_past, payoff))
    step = discount * weights * norm.pdf(x - x[:, None], drift, deviation)
    untouched = everything = discount * weights * norm.pdf(x, drift, deviation)
    at_hits = 0.0
    for date in range(option.monitoring):
        if date:
            untouched, everything = untouched @ step, everything @ step
        at_hits += (untouched * past) @ np.maximum(paid * acts_before_dates, option.rebate)
        untouched = untouched * ~past
    if option.knock == "out":
        return untouched @ paid + at_hits
    return (everything - untouched) @ paid + option.rebate * untouched.sum()


def first_passage(option, market):
    """An American cash call below its strike, with a lower knock-out and a rate of at least 0.

    It pays on first reaching the strike. Between dates that is the reflection principle and the one-touch formula.
    """
    drift, deviation, discount, _ = _terms(option, market)
    lower, strike = (math.log(level / market.spot) for level in (option.lower, option.strike))
    tilt = drift / deviation**2
    root = math.sqrt(tilt**2 + 2 * market.rate / market.vol**2)
    x, weights = _rule([lower, strike])

    def back(starts, later):
        gap, moves = strike - starts, x - starts[:, None]
        touch = sum(
            np.exp((tilt + sign * root) * gap) * norm.cdf(-gap / deviation - sign * root * deviation)
            for sign in (1, -1)
        )
        untouched = 1 - np.exp(-2 * gap[:, None] * (strike - x) / deviation**2)
        return touch + discount * (norm.pdf(moves, drift, deviation) * untouched) @ (weights * later)

    values = np.zeros(x.size)
    for _ in range(option.monitoring - 1):
        values = back(x, values)
    return option.cash * back(np.zeros(1), values)[0]
