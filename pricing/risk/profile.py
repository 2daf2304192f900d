"""Prices and Greeks at many spots."""

from dataclasses import replace

import numpy as np

from ..contract import Market, Option, PricingError, Probability
from ..core.numerics import Array
from ..core.rules import (
    decided_value,
    has_barrier,
    has_formula,
    intrinsic,
    is_american_digital,
    is_exercised,
    is_touched,
    simplest,
)
from ..methods import integral
from ..methods.record import Method
from ..methods.table import choose
from ..pde.limit import grid_greeks
from ..trees.mesh import reach_labels
from .dated import dated_profile
from .differences import NAMES, Differences
from .integral import integral_greeks


def profile(
    option: Option, market: Market, spots: Array, method: str, steps: int, probability: Probability, names: list[str]
) -> Array:
    """One row for each spot: the price, then the named Greeks."""
    table = np.zeros((spots.size, 1 + len(names)))
    on_dates = option.monitoring and option.maturity and has_barrier(option)  # then today's spot decides nothing
    region = np.zeros(spots.shape) if on_dates else _regions(option, market, spots)
    for rows in (region == label for label in np.unique(region)):
        here = replace(market, spot=float(spots[rows][0]))
        found = _profile(simplest(option, here), here, spots[rows], method, steps, probability, names)
        table[rows] = np.transpose([found[name] for name in ("price", *names)])
    return table


def _regions(option: Option, market: Market, spots: Array) -> Array:
    """Spots with one label have no kink in the value between them, and get the mesh that each would get alone."""
    side = np.where(spots <= (option.lower or 0), 0, np.where(spots >= (option.upper or np.inf), 2, 1))
    pays = is_american_digital(option) & (spots >= (option.strike or 0))
    return np.asarray(side + pays - reach_labels(option, market, spots))  # each term rises with the spot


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
    if not record.has_greeks:
        return {"price": _one_by_one(option, market, spots, record, steps, probability)}
    chosen = record.pricer(option, market, spots, steps, probability)
    price = chosen.prices(option, market, spots)
    if names and record is integral.METHOD:
        found = integral_greeks(option, market, spots)
        if (unsettled := np.isnan(found["delta"])).any():
            for name, values in grid_greeks(option, market, spots[unsettled], steps, names).items():
                found[name][unsettled] = values
        return found | {"price": price}
    if names and chosen.error is not None and not has_formula(option, market):
        # A limit with an exercise boundary: bumps would cross it, and extrapolation would magnify its jitter.
        return {"price": price} | grid_greeks(option, market, spots, steps, names)
    differences = Differences(chosen, option, market, spots, probability)
    found, exercised = differences.greeks(names), is_exercised(price, option, spots) & ~differences.on_kink()
    return {"price": price} | {name: np.where(exercised, at_once[name], found[name]) for name in names}


def _one_by_one(
    option: Option, market: Market, spots: Array, record: Method, steps: int, probability: Probability
) -> Array:
    """A method with no Greeks may fit its lattice to the spot, so each spot gets its own."""
    prices = []
    for spot in spots[:, None]:
        here = replace(market, spot=float(spot[0]))
        prices.append(record.pricer(option, here, spot, steps, probability).prices(option, here, spot))
    return np.concatenate(prices)


def _paid_at_once(option: Option, spots: Array) -> dict[str, Array]:
    """For a contract that ends now. Only a payoff that moves with the spot has a Greek."""
    found = dict.fromkeys(NAMES, np.zeros(spots.shape)) | {"price": np.full(spots.shape, option.rebate)}
    if option.knock == "out" and not is_touched(option, spots[0]):
        found["price"] = intrinsic(option, spots)
        if option.payoff != "cash":
            slope = -1 if option.payoff == "vanilla" and option.right == "put" else 1
            found["delta"] = slope * intrinsic(replace(option, payoff="cash", cash=1), spots)
    return found
