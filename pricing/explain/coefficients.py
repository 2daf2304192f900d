"""The coefficients of CRR's error, derived from the tree's own sums.

The tree's price is exactly a sum of binomial tails, or of sine modes in a narrow corridor (analytic/reflection.py).
Those sums depend on n only through the distance between layers and the distances by which the levels have moved, which
are all of order 1/√n. This module evaluates the same sums on Taylor polynomials in those small quantities. The constant
term is the Black-Scholes price, and the other terms are the error. No price of any tree is used.

Lengths are log prices in units of σ√T, measured from the spot. Layers are then 1/√n apart, and expiry is at time 1.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from ..analytic.formulas import log_levels
from ..contract import Market, Option, PricingError, Probability
from ..core.numerics import Array
from .taylor import Taylor

# The small quantities: 1/√n, and that times Δᴷ, Δᴸ, Δᴴ and each barrier's ε.
NAMES = ("layer", "strike", "lower", "upper", "lower_parity", "upper_parity")
LAYER, STRIKE, LOWER, UPPER, LOWER_PARITY, UPPER_PARITY = Taylor.variables(len(NAMES))
ONE_OVER_N = LAYER * LAYER
ZERO = LAYER * 0

FAR = 1e70  # stands for a missing level: beyond any real one, and yet its cube is finite
NARROW = 2.0  # below this width a corridor's sine modes converge faster than its images
TERMS = 8  # at that width, the first term left out of either series is below e^-90
NEGLIGIBLE = 60.0  # e^-60 of the payout
MAX_IMAGES = 10_000  # a corridor that needs more is narrower than one layer of the largest tree
LEAST_ROOT = 1e-5  # prices depend on the root's square, so keeping it from 0 changes them by about 1e-10


@dataclass(frozen=True)
class _Level:
    """A barrier or a strike, as the tree applies it."""

    at: Taylor
    parity: Taylor = ZERO  # for a barrier: one layer if its own layer holds a terminal node, and otherwise 0

    @property
    def true(self) -> float:
        return float(self.at.value.item())

    @property
    def exists(self) -> bool:
        return abs(self.true) < FAR

    def mirrored(self) -> "_Level":
        return _Level(-self.at, self.parity)


NO_LOWER, NO_UPPER = _Level(ZERO - FAR), _Level(ZERO + FAR)


@dataclass(frozen=True)
class _Walk:
    """The tree's log price: a symmetric walk reweighted by e^(tilt · x), which stops at the barriers."""

    tilt: Taylor
    rate: Taylor  # the interest until expiry
    lower: _Level
    upper: _Level

    def mirrored(self) -> "_Walk":
        return _Walk(-self.tilt, self.rate, self.upper.mirrored(), self.lower.mirrored())


def price_polynomial(option: Option, market: Market, probability: Probability) -> Taylor:
    """CRR's price as a polynomial in the quantities of NAMES. An American digital's is right to first order."""
    maturity, vol, carry = option.maturity, market.vol, market.rate - market.dividend
    deviation = vol * math.sqrt(maturity)
    lower, upper, strike = np.clip(np.array(log_levels(option, market.spot)) / deviation, -FAR, FAR).tolist()

    # The log-drift probability gives the log price its true mean. The martingale one adds the paper's 2β·T^1.5/n.
    drift = (carry - vol**2 / 2) * maturity / deviation
    extra = (vol**4 - 4 * vol**2 * carry + 12 * carry**2) / (24 * vol) * maturity**1.5
    added, missing = (extra, 0.0) if probability == "martingale" else (0.0, extra)
    walk = _Walk(
        tilt=drift + (added + drift**3 / 3) * ONE_OVER_N,
        rate=ZERO + market.rate * maturity,
        lower=_Level(-LOWER + lower, LOWER_PARITY),
        upper=_Level(UPPER + upper, UPPER_PARITY),
    )
    edge = _Level(-STRIKE + strike)

    if option.exercise == "american":
        price = _first_touch(option, walk, edge)
    else:
        share_rate = market.dividend * maturity + deviation * missing * ONE_OVER_N
        in_shares = replace(walk, tilt=walk.tilt + deviation, rate=share_rate)
        if option.payoff == "cash":
            price = option.cash * _digital(option, walk, edge)
        else:
            price = market.spot * _digital(option, in_shares, edge)
        if option.payoff == "vanilla":
            price -= (option.strike or 0) * _digital(option, walk, edge)
            price *= 1 if option.right == "call" else -1
        if option.rebate and option.knock == "out":
            price += option.rebate * (_arrival(walk) + _arrival(walk.mirrored()))
    if option.rebate and option.knock == "in":
        price += option.rebate * _survival(walk, NO_LOWER, NO_UPPER)
    return price


def _digital(option: Option, walk: _Walk, edge: _Level) -> Taylor:
    """The value of 1 paid at expiry if the option pays."""
    paying = (edge, NO_UPPER) if option.right == "call" else (NO_LOWER, edge)
    knock_out = _survival(walk, *paying)
    if option.knock == "out":
        return knock_out
    return _survival(replace(walk, lower=NO_LOWER, upper=NO_UPPER), *paying) - knock_out


def _first_touch(option: Option, walk: _Walk, entry: _Level) -> Taylor:
    """An American cash digital, which is exercised as soon as it is alive and has reached `entry`."""
    pays_now = entry.true <= 0 if option.right == "call" else entry.true > 0
    if option.right == "put":
        walk, entry = walk.mirrored(), entry.mirrored()
    if option.knock == "in":
        from_upper = entry.at - walk.upper.at if entry.true >= walk.upper.true else None
        from_lower = entry.at - walk.lower.at if entry.true >= walk.lower.true else None
        return option.cash * (_arrival(walk, from_upper) + _arrival(walk.mirrored(), from_lower, direction=-1))
    if pays_now:
        return ZERO + option.cash
    paid_at_top = option.rebate
    if entry.true < walk.upper.true:
        walk, paid_at_top = replace(walk, upper=entry), option.cash
    return paid_at_top * _arrival(walk) + option.rebate * _arrival(walk.mirrored())


def _survival(walk: _Walk, low: _Level, high: _Level) -> Taylor:
    """The value of 1 paid at expiry if the walk ends between `low` and `high` and has touched neither barrier."""
    lower, upper = walk.lower, walk.upper
    if max(low.true, lower.true) >= min(high.true, upper.true):
        return ZERO
    # A sum over terminal nodes runs between points that lie midway between two of them.
    start = low.at if low.true > lower.true else lower.at + lower.parity
    end = high.at if high.true < upper.true else upper.at - upper.parity
    if upper.true - lower.true < NARROW:
        return _sine_modes(walk, start, end)

    def image(shift: Taylor) -> Taylor:
        log_weight = walk.tilt * shift - walk.rate
        # The difference of the two smaller tails can neither overflow nor cancel.
        side = np.where((start + end - 2 * (shift + walk.tilt)).value < 0, -1.0, 1.0)
        tails = [_tail(side * walk.tilt, side * (point - shift), log_weight) for point in (start, end)]
        return (tails[0] - tails[1]) * side

    if lower.exists and upper.exists:
        shifts = 2 * _series(-TERMS // 2, TERMS // 2 + 1) * (upper.at - lower.at)
        return (image(shifts) - image(shifts + 2 * upper.at)).sum()
    value = image(ZERO)
    for barrier in (lower, upper):
        if barrier.exists:
            value -= image(2 * barrier.at)
    return value


def _sine_modes(walk: _Walk, start: Taylor, end: Taylor) -> Taylor:
    """`_survival` in a narrow corridor."""
    lower, per_width = walk.lower.at, (walk.upper.at - walk.lower.at).reciprocal()
    wave = 1j * np.pi * _series(1, TERMS + 1) * per_width
    exponent = walk.tilt + wave
    log_size = _log_growth(wave) - _log_growth(walk.tilt) - walk.rate
    divisor = exponent + exponent * exponent * exponent * ONE_OVER_N * (1 / 6)  # √n · sinh(exponent / √n)
    ends = [(log_size + exponent * point - wave * lower).exp() for point in (start, end)]
    over_nodes = ((ends[1] - ends[0]) * divisor.reciprocal()).imag()
    return (2 * per_width * (-wave * lower).exp().imag() * over_nodes).sum()


def _arrival(walk: _Walk, onward: Taylor | None = None, direction: int = 1) -> Taylor:
    """The value of 1 paid when the walk touches the upper barrier before the lower one, if that is before expiry.

    With `onward`, payment waits until the walk has then moved that much further up, or down if `direction` is −1.
    """
    target, other = walk.upper, walk.lower
    if not target.exists:
        return ZERO
    root, width = _discounting_tilt(walk), target.at - other.at
    true_width = target.true - other.true
    if onward is None and (math.pi / true_width) ** 2 / 2 + walk.rate.value.item() > NEGLIGIBLE:
        # No path that counts is still inside at expiry, so the claim is worth as much as one that never expires.
        ratio = (2 * root * other.at).expm1() * (-2 * root * width).expm1().reciprocal()
        return (((walk.tilt - root) * target.at).exp() * ratio).real()
    onward = onward or ZERO
    log_weight = walk.tilt * (target.at + direction * onward)

    def passage(distance: Taylor) -> Taylor:
        ends_beyond = _tail(root, distance - target.parity, log_weight - root * distance)
        comes_back = _tail(-root, distance + target.parity, log_weight + root * distance)
        return (ends_beyond + comes_back).real()

    if not other.exists:
        return passage(target.at + onward)
    count = math.ceil(math.sqrt(NEGLIGIBLE / 2) / true_width) + 1
    if count > MAX_IMAGES:
        raise PricingError("The barriers are too close together to expand the error. Move them further apart.")
    distances = target.at + onward + 2 * _series(0, count) * width
    return (passage(distances) - passage(distances - 2 * other.at)).sum()


def _discounting_tilt(walk: _Walk) -> Taylor:
    """The tilt whose `_log_growth` exceeds the walk's by the interest. It is imaginary for some negative rates."""
    square = walk.tilt * walk.tilt
    square += 2 * walk.rate + walk.rate * (square + walk.rate) * ONE_OVER_N * (2 / 3)
    if abs(square.value.item()) < LEAST_ROOT**2:
        square += 2 * LEAST_ROOT**2
    return square.sqrt()


def _log_growth(tilt: Taylor) -> Taylor:
    """n · ln cosh(tilt / √n), which is the log of the mean of e^(tilt · x) at the symmetric walk's end."""
    square = tilt * tilt
    return 0.5 * square - square * square * ONE_OVER_N * (1 / 12)


def _tail(tilt: Taylor, level: Taylor, log_weight: Taylor) -> Taylor:
    """e^log_weight · P(the walk ends above level), for a level midway between two terminal nodes.

    It is Φ(d) + φ(d)·g(d)/n, as in Appendix A of Appolloni and Ligori with the corrections in docs/error.md.
    """
    t = tilt.value
    distance = tilt - ONE_OVER_N * (t**3 / 3) - level  # from the level up to the walk's mean
    d = distance.value
    mass = np.exp(log_weight.value + log_ndtr(d))
    density = np.exp(log_weight.value - d * d / 2) / math.sqrt(2 * math.pi)
    g = t * t * d / 2 + (t / 3 - d / 12) * (1 - d * d)
    tail: Taylor = distance.apply(mass, density, -d * density) + ONE_OVER_N * (density * g)
    return (log_weight - log_weight.value).exp() * tail


def _series(first: int, stop: int) -> Array:
    """Whole numbers along the axis on which a Taylor holds the terms of a series."""
    return np.arange(first, stop)[:, None, None]
