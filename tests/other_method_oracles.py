"""The other lattice methods as their authors give them, one node at a time. They share no code with the product."""

import math
from dataclasses import replace
from itertools import count, pairwise

import numpy as np
from scipy.integrate import quad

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


def grid(option, market, n):
    """Log distances from the spot, and the lines among them."""
    deviation = market.vol * math.sqrt(option.maturity)
    drift = (market.rate - market.dividend) * option.maturity - deviation**2 / 2
    low = min(drift, 0) - 6 * deviation
    high = max(drift + deviation**2 * (option.payoff != "cash"), 0) + 6 * deviation
    kink = option.strike if option.exercise == "american" and option.payoff != "vanilla" else None
    lower, upper, kink = (level and math.log(level / market.spot) for level in (option.lower, option.upper, kink))
    if option.knock == "out":
        low, high = max(low, lower or low), min(high, upper or high)
    lines = sorted({low, high} | {x for x in (lower, upper, kink) if x is not None and low < x < high})
    nodes = [low]
    for start, end in pairwise(lines):
        nodes += np.linspace(start, end, max(3, math.ceil((end - start) / (high - low) * n)) + 1)[1:].tolist()
    return nodes, lines


def crank_nicolson(option, market, n):
    """Dense matrices, cell averages by quadrature, and early exercise by projected Gauss-Seidel."""
    knock_in, american = option.knock == "in" and (option.lower or option.upper), option.exercise == "american"
    if knock_in and not american:
        out = replace(option, knock="out", rebate=0)
        no_touch = replace(out, payoff="cash", cash=option.rebate, strike=None)
        plain = replace(out, lower=None, upper=None)
        return sum(sign * crank_nicolson(part, market, n) for sign, part in ((1, plain), (-1, out), (1, no_touch)))
    x, lines = grid(option, market, n)
    spots = [snapped(option, market.spot * math.exp(node)) for node in x]
    touched, size = [is_touched(option, spot) for spot in spots], len(x)

    half = np.zeros((size, size))  # the change over half a step
    for j in range(1, size - 1):
        _, slope, bend = np.linalg.inv(np.vander(np.array(x[j - 1 : j + 2]) - x[j], increasing=True))
        half[j, j - 1 : j + 2] = market.vol**2 * bend + (market.rate - market.dividend - market.vol**2 / 2) * slope
        half[j, j] -= market.rate
    half *= option.maturity / n / 2

    def average(j):
        start, end = (x[max(j - 1, 0)] + x[j]) / 2, (x[j] + x[min(j + 1, size - 1)]) / 2
        strike = min(max(math.log((option.strike or 1e-99) / market.spot), start), end)
        pieces = ((start, strike), (strike, end))
        return sum(quad(lambda y: pays(option, market.spot * math.exp(y)), *piece)[0] for piece in pieces) / (
            end - start
        )

    def exercise(spot):
        """The better of the two sides of a node, of those that the holder can be on."""
        sides = (side for side in (spot * (1 - 1e-14), spot * (1 + 1e-14)) if knock_in or not is_touched(option, side))
        return max(pays(option, side) for side in sides) or -math.inf

    def step(values, implicit, floor, fixed):
        known = values if implicit else values + half @ values
        matrix = np.eye(size) - half
        for j, value in fixed.items():
            matrix[j], known = np.eye(size)[j], np.where(np.arange(size) == j, value, known)
        new = np.linalg.solve(matrix, known)
        moved = (new < floor).any()
        while moved:
            before = new.copy()
            for j in range(size):
                new[j] = max(floor[j], new[j] + (known[j] - matrix[j] @ new) / matrix[j, j])
            moved = np.abs(new - before).max() > 1e-14 * np.abs(new).max()
        return new

    no_floor = np.full(size, -math.inf)
    floor = np.array([exercise(spot) for spot in spots]) if american else no_floor
    held = np.maximum([option.rebate if touched[j] and not knock_in else average(j) for j in range(size)], floor)
    unborn = np.where(touched, held, option.rebate)
    for implicit in [True] * 2 * min(n, 2) + [False] * (n - 2):
        held = step(held, implicit, floor, {})
        if knock_in:
            unborn = step(unborn, implicit, no_floor, {j: held[j] for j in range(size) if touched[j]})

    start, end = max(line for line in lines if line <= 0), min(line for line in lines if line > 0)
    near = sorted((j for j in range(size) if start <= x[j] <= end), key=lambda j: abs(x[j]))[:4]
    cell = abs(x[near[0]] - x[near[1]])
    return np.polyfit([x[j] / cell for j in near], (unborn if knock_in else held)[near], 3)[-1]
