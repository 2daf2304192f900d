"""Reference prices that share no code, and as far as possible no method, with the product."""

import math
from itertools import pairwise

import mpmath as mp
import numpy as np
from scipy.linalg.lapack import dgtsv


def pays(option, spot):
    if option.strike is not None and (spot >= option.strike) != (option.right == "call"):
        return 0.0
    return {"cash": option.cash, "asset": spot, "vanilla": abs(spot - (option.strike or 0))}[option.payoff]


def tree(option, market, n, probability="martingale"):
    """The CRR tree, one node at a time. A node within 1e-13 of a level is on it."""
    dt = option.maturity / n
    h = market.vol * math.sqrt(dt)
    carry = market.rate - market.dividend
    p = (math.expm1(carry * dt) - math.expm1(-h)) / (2 * math.sinh(h))
    if probability == "log-drift":
        p = 0.5 + (carry - market.vol**2 / 2) * dt / (2 * h)
    assert 0 <= p <= 1
    levels = [level for level in (option.strike, option.lower, option.upper) if level]

    def spot_at(layer):
        spot = market.spot * math.exp(layer * h)
        return next((level for level in levels if abs(spot / level - 1) < 1e-13), spot)

    spots = {layer: spot_at(layer) for layer in range(-n, n + 1)}
    knock_in = option.knock == "in" and (option.lower or option.upper)
    plain, barred = {}, {}
    for i in range(n, -1, -1):
        for layer in range(-i, i + 1, 2):
            spot = spots[layer]
            now = pays(option, spot)
            if i == n:
                free, held = now, option.rebate if knock_in else now
            else:
                free, held = (
                    math.exp(-market.rate * dt) * (p * v[layer + 1] + (1 - p) * v[layer - 1]) for v in (plain, barred)
                )
                if option.exercise == "american":
                    free, held = max(free, now), held if knock_in else max(held, now)
            if spot <= (option.lower or 0) or spot >= (option.upper or math.inf):
                held = free if knock_in else option.rebate
            plain[layer], barred[layer] = free, held
    return barred[0]


def laplace(option, market):
    """The price from the Laplace transform in time of the pricing equation, inverted in 60-digit arithmetic.

    European contracts, and American cash digitals that are exercised at the first chance. Needs moderate drift.
    """
    with mp.workdps(60):
        spot, r, q, vol = map(mp.mpf, (market.spot, market.rate, market.dividend, market.vol))
        low, high = (mp.log(x / spot) if x else None for x in (option.lower, option.upper))
        k = mp.log(option.strike / spot) if option.strike else None
        mu, call = r - q - vol**2 / 2, option.right == "call"
        cash, asset = {"cash": (option.cash, 0), "asset": (0, 1)}.get(option.payoff) or (
            (-option.strike, 1) if call else (option.strike, -1)
        )

        def transform(s):
            root = mp.sqrt(mu**2 + 2 * vol**2 * (r + s))
            rise, fall = (root - mu) / vol**2, (-root - mu) / vol**2

            def exits(low, high, at_low, at_high):
                """The homogeneous solution at 0 that has these boundary values."""
                if low is None or high is None:
                    ends = ((low, at_low, fall), (high, at_high, rise))
                    return sum(at(x) * mp.exp(-power * x) for x, at, power in ends if x is not None)
                via_high = mp.exp(-rise * high) * mp.expm1((rise - fall) * low)
                via_low = mp.exp(-fall * low) * mp.expm1((fall - rise) * high)
                return (at_high(high) * via_high + at_low(low) * via_low) / mp.expm1((fall - rise) * (high - low))

            def plain(x):
                paying = k is None or (x >= k) == call
                if option.exercise == "american":
                    return cash / s * (1 if paying else mp.exp((rise if call else fall) * (x - k)))
                whole = cash / (s + r) + asset * spot * mp.exp(x) / (s + q)
                if k is None:
                    return whole
                slope = asset * spot * mp.exp(k) / (s + q)
                level = cash / (s + r) + slope
                own, other = (fall, rise) if x >= k else (rise, fall)
                kink = (slope - other * level) / (own - other) * mp.exp(own * (x - k))
                return whole - kink if paying else kink

            def rebate(_):
                return option.rebate / s

            def shortfall(x):
                return rebate(x) - plain(x)

            if option.knock == "in" and (option.lower or option.upper):
                waiting = option.rebate / (s + r)
                return waiting + exits(low, high, *[lambda x: plain(x) - waiting] * 2)
            if option.exercise == "european":
                return plain(0) + exits(low, high, shortfall, shortfall)
            if k is None or (k <= 0) == call:
                return cash / s
            if call and (high is None or k < high):
                return exits(low, k, rebate, plain)
            if not call and (low is None or k > low):
                return exits(k, high, plain, rebate)
            return exits(low, high, rebate, rebate)

        shift = max(0, -r, -q)
        value = mp.invertlaplace(lambda s: transform(s + shift), option.maturity, method="talbot", degree=70)
        return float(value * mp.exp(shift * option.maturity))


def finite_differences(option, market, cells=1500, steps=1500):
    """An American price by implicit finite differences on a grid that has a point on every level."""
    width = 7 * market.vol * math.sqrt(option.maturity) + abs(market.rate - market.dividend) * option.maturity
    levels = {math.log(x / market.spot): x for x in (option.lower, option.upper, option.strike, market.spot) if x}
    knots = sorted({-width, width, *(x for x in levels if abs(x) < width)})
    pieces = [np.linspace(a, b, max(int(cells * (b - a) / (2 * width)), 8), endpoint=False) for a, b in pairwise(knots)]
    x = np.concatenate([*pieces, [width]])
    spots = np.array([levels.get(point, market.spot * math.exp(point)) for point in x])
    closed = np.array([max(pays(option, s), pays(option, s * (1 - 1e-14))) for s in spots])
    inward = np.array([pays(option, s * (1 + 1e-14 * np.sign(market.spot - s))) for s in spots])
    dead = (spots <= (option.lower or 0)) | (spots >= (option.upper or math.inf))
    ends = (x == x[0]) | (x == x[-1])

    left, right = np.diff(x, prepend=x[0] - 1), np.diff(x, append=x[-1] + 1)
    mu = market.rate - market.dividend - market.vol**2 / 2
    below = (market.vol**2 - mu * right) / (left * (left + right))
    above = (market.vol**2 + mu * left) / (right * (left + right))

    def advance(history, floor, fixed, fixed_values, dt, ratio):
        """One BDF2 step, with the exercise region found by policy iteration."""
        lead = (1 + 2 * ratio) / (1 + ratio)
        known = (1 + ratio) * history[-1] - ratio**2 / (1 + ratio) * history[0]
        middle = lead + dt * (below + above + market.rate)
        stop = history[-1] <= floor
        for _ in range(200):
            held = fixed | stop
            rows = -dt * (below * ~held)[1:], np.where(held, 1, middle), -dt * (above * ~held)[:-1]
            new = dgtsv(*rows, np.where(fixed, fixed_values, np.where(stop, floor, known)))[3]
            excess = middle * new - known
            excess[1:-1] -= dt * (below[1:-1] * new[:-2] + above[1:-1] * new[2:])  # the two ends are always fixed
            better = np.where(stop, excess > -1e-11, new < floor - 1e-11)
            if (better == stop)[~fixed].all():
                break
            stop = better
        return [history[-1], new]

    knock_in = option.knock == "in" and (option.lower or option.upper)
    at_barrier = np.where(dead, np.maximum(inward, option.rebate), closed)
    plain, barred = [closed], [np.where(dead, closed, option.rebate) if knock_in else at_barrier]
    dts = np.diff(option.maturity * np.linspace(0, 1, steps + 1) ** 2)
    for i, dt in enumerate(dts):
        ratio = dt / dts[i - 1] if i > 2 else 0
        if knock_in:
            plain = advance(plain, closed, ends, closed, dt, ratio)
            barred = advance(barred, closed - 1e300, dead | ends, np.where(dead, plain[-1], option.rebate), dt, ratio)
        else:
            barred = advance(barred, closed, dead | ends, at_barrier, dt, ratio)
    return float(barred[-1][x == 0][0])


def bridge_integral(option, market):
    """A European cash digital with one barrier and no rebate, as an integral over where the asset ends.

    A Brownian bridge gives the chance of having touched on the way. Good at any volatility.
    """
    with mp.workdps(40):
        variance = mp.mpf(market.vol) ** 2 * option.maturity
        mean, deviation = mp.mpf(market.rate - market.dividend) * option.maturity - variance / 2, mp.sqrt(variance)
        barrier = mp.log(mp.mpf(option.lower or option.upper) / market.spot)

        def worth(x):
            touched = min(1, mp.exp(-2 * barrier * (barrier - x) / variance))
            chance = touched if option.knock == "in" else 1 - touched
            return mp.npdf(x, mean, deviation) * chance * pays(option, market.spot * mp.exp(x))

        knots = [mean + k * deviation for k in range(-12, 13, 2)] + [
            barrier + k * variance / barrier for k in (-9, 0, 9)
        ]
        knots.append(mp.log(mp.mpf(option.strike or market.spot) / market.spot))
        return float(mp.exp(-mp.mpf(market.rate) * option.maturity) * mp.quad(worth, sorted(knots)))


def forward_tree(option, market, n):
    """A European knock-out on the CRR tree, by pushing probability forward. Fast enough for large n."""
    h = market.vol * math.sqrt(option.maturity / n)
    p = (math.expm1((market.rate - market.dividend) * option.maturity / n) - math.expm1(-h)) / (2 * math.sinh(h))
    spots = market.spot * np.exp(h * np.arange(-n, n + 1))
    dead = (spots <= (option.lower or 0)) | (spots >= (option.upper or math.inf))
    mass, rebates = np.zeros(2 * n + 1), 0.0
    mass[n] = 1
    for _ in range(n):
        mass = math.exp(-market.rate * option.maturity / n) * (p * np.roll(mass, 1) + (1 - p) * np.roll(mass, -1))
        rebates += option.rebate * mass[dead].sum()
        mass[dead] = 0
    return rebates + sum(weight * pays(option, spot) for weight, spot in zip(mass, spots, strict=True) if weight)
