"""The rivals of Adjusted BIL as their authors give them, one node at a time. They share no code with the product."""

import math
from itertools import count

from tests.oracles import pays, tree


def snapped(option, spot):
    """A node within 1e-13 of a level is on it."""
    levels = (level for level in (option.strike, option.lower, option.upper) if level)
    return next((level for level in levels if abs(spot / level - 1) < 1e-13), spot)


def is_touched(option, spot):
    return spot <= (option.lower or 0) or spot >= (option.upper or math.inf)


def roll(option, market, n, spot_at, chances, amend=None):
    """Node (i, j) leads to (i + 1, j), (i + 1, j + 1) … with these chances. Returns the value of every node."""
    discount = math.exp(-market.rate * option.maturity / n)
    knock_in = option.knock == "in" and (option.lower or option.upper)
    plain, barred = {}, {}
    for i in range(n, -1, -1):
        for j in range(i * (len(chances) - 1) + 1):
            spot = snapped(option, spot_at(i, j))
            now = pays(option, spot)
            if i == n:
                free, held = now, option.rebate if knock_in else now
            else:
                free, held = (
                    discount * sum(p * v[i + 1, j + k] for k, p in enumerate(chances)) for v in (plain, barred)
                )
            if option.exercise == "american":
                free = max(free, now)
            if_touched = free if knock_in else option.rebate
            if amend:
                held = amend(i, j, held, if_touched)
            if option.exercise == "american" and not knock_in:
                held = max(held, now)
            plain[i, j], barred[i, j] = free, if_touched if is_touched(option, spot) else held
    return barred


def distance(option, market):
    return abs(math.log((option.lower or option.upper) / market.spot))


def boyle_lau_steps(option, market, n):
    if not (option.lower or option.upper):
        return n
    unit = market.vol**2 * option.maturity / distance(option, market) ** 2
    return next(steps for k in count(1) if (steps := math.floor(k * k * unit + 1e-9)) >= n)


def boyle_lau(option, market, n, probability="martingale"):
    return tree(option, market, boyle_lau_steps(option, market, n), probability)


def derman_kani(option, market, n, probability="martingale"):
    dt, carry = option.maturity / n, market.rate - market.dividend
    u = math.exp(market.vol * math.sqrt(dt))
    p = (math.exp(carry * dt) - 1 / u) / (u - 1 / u)
    if probability == "log-drift":
        p = 0.5 + (carry - market.vol**2 / 2) * math.sqrt(dt) / (2 * market.vol)

    def spot_at(i, j):
        return market.spot * u ** (2 * j - i)

    def amend(i, j, held, if_touched):
        here = spot_at(i, j)
        beyond = snapped(option, here / u if option.lower else here * u)
        if not is_touched(option, beyond):
            return held
        weight = (here - (option.lower or option.upper)) / (here - beyond)
        return weight * uncorrected[i, j] + (1 - weight) * if_touched

    uncorrected = roll(option, market, n, spot_at, (1 - p, p))
    return roll(option, market, n, spot_at, (1 - p, p), amend)[0, 0]


def trinomial(option, market, n, probability=None):
    root_dt, stretch = math.sqrt(option.maturity / n), math.sqrt(1.5)
    if option.lower or option.upper:
        eta = distance(option, market) / (market.vol * root_dt)
        stretch = eta / math.floor(eta + 1e-12)
    drift = (market.rate - market.dividend - market.vol**2 / 2) * root_dt / (2 * stretch * market.vol)
    chances = (1 / (2 * stretch**2) - drift, 1 - 1 / stretch**2, 1 / (2 * stretch**2) + drift)
    assert min(chances) > -1e-12
    spacing = stretch * market.vol * root_dt
    return roll(option, market, n, lambda i, j: market.spot * math.exp((j - i) * spacing), chances)[0, 0]


def leisen_reimer_moves(option, market, n):
    """The up-probability and the two factors, for an odd n."""

    def f(z):
        root = math.sqrt(1 - math.exp(-((z / (n + 1 / 3 + 0.1 / (n + 1))) ** 2) * (n + 1 / 6)))
        return 0.5 + math.copysign(root, z) / 2

    deviation, carry = market.vol * math.sqrt(option.maturity), (market.rate - market.dividend) * option.maturity
    d1 = (math.log(market.spot / (option.strike or market.spot)) + carry) / deviation + deviation / 2
    p, growth = f(d1 - deviation), math.exp(carry / n)
    up = growth * f(d1) / p
    return p, up, (growth - p * up) / (1 - p)


def leisen_reimer(option, market, n, probability=None):
    n += 1 - n % 2
    p, up, down = leisen_reimer_moves(option, market, n)
    return roll(option, market, n, lambda i, j: market.spot * up**j * down ** (i - j), (1 - p, p))[0, 0]


TREES = {"boyle-lau": boyle_lau, "derman-kani": derman_kani, "trinomial": trinomial, "leisen-reimer": leisen_reimer}
