"""Greeks by finite differences that never step over a barrier and never move a lattice's layers."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from .budget import price_work
from .contract import (
    MAX_MATURITY,
    MAX_RATE,
    MAX_VOL,
    MIN_VOL,
    Market,
    Method,
    Option,
    PricingError,
    Probability,
    check_steps,
)
from .crr import in_layers
from .guard import checked, computing, finite
from .laws import is_valid_spacing
from .methods import Pricer, pricer
from .numerics import Array, log_ratio
from .rules import decided_value, intrinsic, is_american_digital, is_touched

NUDGE = 0.02  # of the distance over which the price bends; balances truncation against rounding for 7 points


@dataclass(frozen=True)
class Greeks:
    """Theta is per year of calendar time; vega and rho are per unit (1.0 = 100%)."""

    delta: float
    gamma: float
    theta: float
    vega: float
    rho: float


NAMES = tuple(field.name for field in fields(Greeks))


def greeks(option: Option, market: Market, method: Method = "auto", steps: int = 400) -> Greeks:
    """The price's sensitivities to spot, time, volatility and rate."""
    checked(option, market)
    row = spot_profile(option, market, [market.spot], method, steps).iloc[0]
    return Greeks(*(float(row[name]) for name in NAMES))


def spot_profile(
    option: Option,
    market: Market,
    spots: Iterable[float],
    method: Method = "auto",
    steps: int = 400,
    greeks: Iterable[str] = NAMES,
    probability: Probability = "martingale",
) -> pd.DataFrame:
    """The price and the chosen Greeks at each of `spots`, indexed by spot. Far cheaper than a call for each."""
    checked(option, market, method, probability)
    steps, names = check_steps(steps), list(greeks)
    if unknown := set(names) - set(NAMES):
        raise PricingError(f"greeks must be among {', '.join(NAMES)}, not {unknown.pop()!r}.", "greeks")
    prices = np.array([replace(market, spot=spot).spot for spot in spots])
    table = np.zeros((prices.size, 1 + len(names)))
    with computing(8 * price_work(steps)):
        region = _regions(option, prices)
        for rows in (region == label for label in np.unique(region)):
            here = replace(market, spot=float(prices[rows][0]))
            table[rows] = _profile(checked(option, here), here, prices[rows], method, steps, probability, names).T
    return pd.DataFrame(finite(table) + 0.0, index=pd.Index(prices, name="spot"), columns=["price", *names])


def _regions(option: Option, spots: Array) -> Array:
    """Spots with one label have no kink in the value between them."""
    side = np.where(spots <= (option.lower or 0), 0, np.where(spots >= (option.upper or np.inf), 2, 1))
    return 2 * side + (is_american_digital(option) & (spots >= (option.strike or 0)))


def _profile(
    option: Option, market: Market, spots: Array, method: Method, steps: int, probability: Probability, names: list[str]
) -> Array:
    if decided_value(option, market.spot) is not None:
        return _decided(option, spots, names)
    chosen = pricer(option, market, spots, method, steps, probability)
    found = _in_spot(chosen, option, market, spots, bool({"delta", "gamma"} & set(names)))
    for name in set(names) - set(found):
        found[name] = _in_input(chosen, option, market, spots, name, found["price"], probability)
    return np.array([found[name] for name in ("price", *names)])


def _decided(option: Option, spots: Array, names: list[str]) -> Array:
    """Nothing is left to happen, so only a payoff that moves with the spot has a Greek."""
    found = dict.fromkeys(names, np.zeros(spots.shape))
    found["price"] = np.full(spots.shape, option.rebate)
    if option.knock == "out" and not is_touched(option, spots[0]):
        found["price"] = intrinsic(option, spots)
        if option.payoff != "cash":
            slope = -1 if option.payoff == "vanilla" and option.right == "put" else 1
            found["delta"] = slope * intrinsic(replace(option, payoff="cash", cash=1), spots)
    return np.array([found[name] for name in ("price", *names)])


def _offsets(points: int, below: Array | float, above: Array | float) -> Array:
    """Whole nudges around 0, shifted to one side when there is room for only `below` down or `above` up."""
    first = np.clip(-(points // 2), -np.floor(below), np.floor(above) - points + 1)
    return np.asarray(first)[..., None] + np.arange(points)


def _derivatives(offsets: Array, changes: Array) -> tuple[Array, Array]:
    """First and second derivative at 0 of the polynomial through the points."""
    powers = offsets[..., None] ** np.arange(offsets.shape[-1])
    coefficients = np.linalg.solve(powers, changes[..., None])
    return coefficients[..., 1, 0], 2 * coefficients[..., 2, 0]


def _in_spot(chosen: Pricer, option: Option, market: Market, spots: Array, wanted: bool) -> dict[str, Array]:
    if not wanted:
        return {"price": chosen.values(option, market, spots)}
    kinked = is_american_digital(option) and option.knock == "out"
    walls = [level for level in (option.lower, option.upper, option.strike if kinked else None) if level]
    low = max((wall for wall in walls if wall <= spots[0]), default=0.0)
    high = min((wall for wall in walls if wall > spots[0]), default=math.inf)
    below, above = log_ratio(spots, low), log_ratio(high, spots)
    width = float(log_ratio(high, low))

    if chosen.spacing is None:
        carry = abs(market.rate - market.dividend) + market.vol**2 / 2
        near_wall = np.minimum(below, above) < 20 * market.vol**2 / carry  # inside the layer where drift fights it
        scale = np.minimum(
            min(market.vol * math.sqrt(option.maturity), width, 1), np.where(near_wall, market.vol**2 / carry, 1)
        )
        points, nudge = 7, NUDGE * scale
    elif chosen.method == "crr":  # neighbouring nodes: any other spot has its own tree, with its own error
        points, nudge = 3, np.full(spots.shape, 2 * chosen.spacing)
        below, above = (np.ceil(in_layers(room, nudge / 2)) * nudge / 2 * (1 + 1e-9) for room in (below, above))
    else:
        points, nudge = 5, np.full(spots.shape, min(2 * chosen.spacing, width / 6))
    if (np.floor(below / nudge) + np.floor(above / nudge) < points - 1).any():
        raise PricingError("The tree has too few nodes in this corridor to give a delta. Use more steps.", "steps")

    offsets = _offsets(points, below / nudge, above / nudge)
    moved = spots[:, None] * np.exp(offsets * nudge[:, None])
    values = chosen.values(option, market, moved.ravel()).reshape(moved.shape)
    price = values[offsets == 0]
    unit = spots * nudge
    slope, bend = _derivatives((moved - spots[:, None]) / unit[:, None], values - price[:, None])
    return {"price": price, "delta": slope / unit, "gamma": bend / unit**2}


def _in_input(
    chosen: Pricer, option: Option, market: Market, spots: Array, name: str, price: Array, probability: Probability
) -> Array:
    """Theta, vega or rho."""
    maturity, vol, rate = option.maturity, market.vol, market.rate
    deviation = vol * math.sqrt(maturity)
    if chosen.spacing is None:
        pace = (abs(rate - market.dividend) + vol**2) * maturity / deviation + abs(rate) * maturity
        width = float(log_ratio(option.upper or math.inf, option.lower or 0.0))
        points, stretch = 5, NUDGE / (2 + pace + min(5 * (deviation / width) ** 2, 50))
    else:
        # Scaling vol² · T so as to add or remove a pair of steps leaves every layer where it is.
        count = (deviation / chosen.spacing) ** 2
        points, stretch = 3, 2 * math.ceil(count / 500) / count
    room = 1 / stretch - 0.25 if chosen.method == "crr" else 1 / stretch - 2

    def slope(unit: float, least: float, most: float, inputs: Callable[[float], tuple[Option, Market]]) -> Array:
        """`least` and `most` bound the nudge, in its units."""
        if chosen.spacing and not all(
            is_valid_spacing(inputs(k)[1], np.asarray(chosen.spacing), probability) for k in _offsets(3, least, most)
        ):
            raise PricingError(f"Nudging for {name} takes the up-probability outside [0, 1]. Use more steps.", "steps")
        offsets = _offsets(points, least, most)
        changes = [chosen.values(*inputs(k), spots) - price if k else 0 * price for k in offsets]
        return _derivatives(offsets, np.array(changes).T)[0] / unit

    if name == "theta":
        return slope(
            -maturity * stretch,
            max(room, 0),
            (MAX_MATURITY / maturity - 1) / stretch,
            lambda k: (replace(option, maturity=maturity * (1 + k * stretch)), market),
        )
    if name == "vega":
        return slope(
            vol * stretch / 2,
            min(max(room, 0), (1 - (MIN_VOL / vol) ** 2) / stretch),
            ((MAX_VOL / vol) ** 2 - 1) / stretch,
            lambda k: (option, replace(market, vol=vol * math.sqrt(1 + k * stretch))),
        )
    nudge = NUDGE / 4 * min(vol / math.sqrt(maturity), 1 / maturity, 1)
    # Early exercise changes character as the rate passes zero, so an American contract stays on its side.
    least = 0 if option.exercise == "american" and rate >= 0 else -MAX_RATE
    most = 0 if option.exercise == "american" and rate < 0 else MAX_RATE
    return slope(
        nudge, (rate - least) / nudge, (most - rate) / nudge, lambda k: (option, replace(market, rate=rate + k * nudge))
    )
