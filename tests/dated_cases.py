"""Contracts whose barriers are watched on dates."""

import random
from dataclasses import replace

from pricing import Market, Option
from tests.cases import random_case

MARKET = Market(spot=100, rate=0.05, vol=0.3)
DIGITAL = Option(maturity=1, strike=105, lower=85, monitoring=12)
PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", upper=115, exercise="american", monitoring=12)


def dated_case(seed, dates=(1, 2, 3, 5, 12), **fixed):
    """Any kind of contract with a barrier. One in four has the spot on a barrier or past it."""
    option, market = random_case(seed, ["l", "u", "lu"], **fixed)
    rng = random.Random(-seed - 1)
    if rng.random() < 0.25:
        market = replace(market, spot=option.lower * 0.98 if option.lower else option.upper)
    return replace(option, monitoring=rng.choice(dates)), market
