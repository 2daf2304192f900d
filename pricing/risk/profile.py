"""Prices and Greeks at many spots."""

from dataclasses import replace

import numpy as np

from ..contract import Market, Option, PricingError, Probability
from ..core.numerics import Array
from ..core.rules import decided_value, has_barrier, intrinsic, is_american_digital, is_exercised, is_touched, simplest
from ..methods import bil
from ..methods.table import choose
from .dated import dated_profile
from .differences import Differences

NAMES = ("delta", "gamma", "theta", "vega", "rho")
BOUNDARY_STEPS = 8000


def profile(
    option: Option, market: Market, spots: Array, method: str, steps: int, probability: Probability, names: list[str]
) -> Array:
    """One row for each spot: the price, then the named Greeks."""
    table = np.zeros((spots.size, 1 + len(names)))
    on_dates = option.monitoring and option.maturity and has_barrier(option)  # then today's spot decides nothing
    region = np.zeros(spots.shape) if on_dates else _regions(option, spots)
    for rows in (region == label for label in np.unique(region)):
        here = replace(market, spot=float(spots[rows][0]))
        found = _profile(simplest(option, here), here, spots[rows], method, steps, probability, names)
        table[rows] = np.transpose([found[name] for name in ("price", *names)])
    return table


def _regions(option: Option, spots: Array) -> Array:
    """Spots with one label have no kink in the value between them."""
    side = np.where(spots <= (option.lower or 0), 0, np.where(spots >= (option.upper or np.inf), 2, 1))
    return np.asarray(2 * side + (is_american_digital(option) & (spots >= (option.strike or 0))))


def _profile(
    option: Option, market: Market, spots: Array, method: str, steps: int, probability: Probability, names: list[str]
) -> dict[str, Array]:
    at_once = _paid_at_once(option, spots)
    if decided_value(option, market.spot) is not None:
        return at_once
    record = choose(method, option, market)
    if names and not record.has_greeks:
        raise PricingError(f"Method {record.name!r} gives prices but no Greeks. Use method 'auto'.", "method")
    if option.monitoring:
        return dated_profile(option, market, spots, record, steps, probability, names)
    chosen = record.pricer(option, market, spots, steps, probability)
    price = chosen.prices(option, market, spots)
    differences, found = Differences(chosen, option, market, spots, probability), {"price": price}
    if names and chosen.known is not None and differences.near_exercise_boundary():
        # Extrapolation would magnify the boundary's jitter between layers. A finer plain mesh does better.
        finer = bil.pricer(option, market, spots, max(chosen.steps or 0, BOUNDARY_STEPS), probability)
        differences = replace(differences, pricer=finer)
        found["price"] = price = finer.values(option, market, spots)
    if "delta" in names or "gamma" in names:
        found["delta"], found["gamma"] = differences.in_spot()
    found |= {name: getattr(differences, name)() for name in names if name not in found}
    return {name: np.where(is_exercised(price, option, spots), at_once[name], value) for name, value in found.items()}


def _paid_at_once(option: Option, spots: Array) -> dict[str, Array]:
    """For a contract that ends now. Only a payoff that moves with the spot has a Greek."""
    found = dict.fromkeys(NAMES, np.zeros(spots.shape)) | {"price": np.full(spots.shape, option.rebate)}
    if option.knock == "out" and not is_touched(option, spots[0]):
        found["price"] = intrinsic(option, spots)
        if option.payoff != "cash":
            slope = -1 if option.payoff == "vanilla" and option.right == "put" else 1
            found["delta"] = slope * intrinsic(replace(option, payoff="cash", cash=1), spots)
    return found
