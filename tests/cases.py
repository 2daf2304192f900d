"""Contracts for the tests: the paper's, the benchmarks, and seeded random ones."""

import math
import random
from dataclasses import replace

from benchmarks.contracts import CONTRACTS
from pricing import Market, Option

(TABLE_1, PAPER), (TABLE_2, _) = CONTRACTS["Table 1"], CONTRACTS["Table 2"]
AT_100 = CONTRACTS["Corridor"][1]
_EXACT = (0.878666638819, 0.845658488148, 0.524204108645, 0.137933743170)
BENCHMARKS = [(*contract, exact) for contract, exact in zip(CONTRACTS.values(), _EXACT, strict=True)]


def payout(option, market):
    return max(option.cash, option.rebate) if option.payoff == "cash" else market.spot


def has_formula(option, market):
    first_chance = market.rate >= 0 and (option.knock == "in" or option.rebate <= option.cash)
    return option.exercise == "european" or (option.payoff == "cash" and first_chance)


def _log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _usual_market(rng):
    rate, vol = rng.uniform(-0.03, 0.12), rng.uniform(0.08, 0.6)
    market = Market(spot=100, rate=rate, vol=vol, dividend=rng.choice([0, rng.uniform(-0.03, 0.08)]))
    return market, _log_uniform(rng, 0.05, 3)


def _any_market(rng):
    """Half of each input's draws reach to its limits, and half stay where a lattice is most likely to be used."""
    vol = _log_uniform(rng, *rng.choice([(1e-6, 5), (2e-3, 2)]))
    maturity = _log_uniform(rng, *rng.choice([(1e-8, 100), (0.01, 30)]))

    def a_yield():
        size = rng.choice([0, _log_uniform(rng, 1e-6, 100), rng.uniform(0, 0.2), rng.uniform(0, 0.2)])
        return rng.choice([-1, 1, 1]) * min(size, 190 / maturity)

    return Market(spot=100, rate=a_yield(), vol=vol, dividend=a_yield()), maturity


def random_case(seed, barriers=None, wide=False, **fixed):
    """Any kind of contract, with levels often close to the spot or to each other.

    A `wide` one comes from the whole documented range, and its levels often lie where the drift takes the spot.
    """
    rng = random.Random(seed)
    market, maturity = (_any_market if wide else _usual_market)(rng)
    market = replace(market, rate=fixed.pop("rate", market.rate))
    deviation = market.vol * math.sqrt(maturity)
    drift = abs(market.rate - market.dividend - market.vol**2 / 2) * maturity

    def away():
        distance = deviation * rng.choice([rng.uniform(0.005, 0.2), rng.uniform(0.2, 1), rng.uniform(0.5, 2.5)])
        if wide and rng.random() < 0.5:
            distance = abs(drift + rng.choice([-1, 1]) * distance)
        return math.exp(min(distance, 100))

    sides = rng.choice(barriers or ["", "l", "l", "u", "u", "lu", "lu"])
    lower, upper = (100 / away() if "l" in sides else None), (100 * away() if "u" in sides else None)
    payoff = fixed.pop("payoff", rng.choice(["cash", "cash", "asset", "vanilla"]))
    near = rng.choice([lower, upper]) or 100
    strikes = [100 * away(), 100 / away(), 100 * away(), 100 / away(), 100, near, near * rng.uniform(0.99, 1.01)]
    terms = {
        "strike": rng.choice(strikes + [None] * (payoff != "vanilla")),
        "right": rng.choice(["call", "put"]),
        "knock": rng.choice(["out", "in"]),
        "exercise": rng.choice(["european", "american"]),
        "rebate": rng.choice([0, 0, rng.uniform(0, 1.5 if payoff == "cash" else 10)]) if sides else 0,
    }
    return Option(maturity=maturity, lower=lower, upper=upper, payoff=payoff, **terms | fixed), market


def formula_cases(count):
    cases = (random_case(seed) for seed in range(3 * count))
    return [case for case in cases if has_formula(*case)][:count]


def roomy_cases(count):
    """Random cases, less those that the page may refuse: no formula, and the spot squeezed between two levels."""

    def is_roomy(option, market):
        levels = (option.lower, option.upper, option.strike)
        below = max((level for level in levels if level and level <= market.spot), default=1e-99)
        above = min((level for level in levels if level and level > market.spot), default=1e99)
        return has_formula(option, market) or math.log(above / below) > 0.1 * market.vol * math.sqrt(option.maturity)

    return [case for case in map(random_case, range(2 * count)) if is_roomy(*case)][:count]
