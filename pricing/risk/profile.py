"""Prices and Greeks at many spots. This is the one place that chooses how a contract's Greeks are computed."""

from dataclasses import replace

import numpy as np

from ..contract import Market, Option, PricingError, Probability
from ..core.budget import OverBudgetError, can_spend
from ..core.numerics import Array
from ..core.rules import (
    decided_value,
    has_formula,
    intrinsic,
    intrinsic_slope,
    is_american_digital,
    is_dated,
    is_exercised,
    is_touched,
    simplest,
)
from ..methods import integral
from ..methods.record import Method
from ..methods.table import choose
from ..pde.limit import grid_greeks, grid_work
from ..trees.mesh import reach_labels
from .dated import dated_greeks
from .differences import Differences
from .integral import integral_greeks

Columns = dict[str, Array]  # "price" or a Greek's name, and its value at each spot


def profile(
    option: Option, market: Market, spots: Array, method: str, steps: int, probability: Probability, names: list[str]
) -> Array:
    """One row for each spot: the price, then the named Greeks."""
    table, regions = np.zeros((spots.size, 1 + len(names))), _regions(option, market, spots)
    for rows in (regions == label for label in np.unique(regions)):
        here = replace(market, spot=float(spots[rows][0]))
        found = _in_one_region(simplest(option, here), here, spots[rows], method, steps, probability, names)
        table[rows] = np.transpose([found[name] for name in ("price", *names)])
    return table


def _regions(option: Option, market: Market, spots: Array) -> Array:
    """Spots with one label have no kink in the value between them, and get the mesh that each would get alone."""
    past_strike = is_american_digital(option) & (spots >= (option.strike or 0))
    if is_dated(option):  # today is not a date, so no barrier puts a kink in today's value
        return np.asarray(past_strike)
    side = np.where(spots <= (option.lower or 0), 0, np.where(spots >= (option.upper or np.inf), 2, 1))
    return np.asarray(side + past_strike - reach_labels(option, market, spots))  # each term rises with the spot


def _in_one_region(
    option: Option, market: Market, spots: Array, method: str, steps: int, probability: Probability, names: list[str]
) -> Columns:
    if decided_value(option, market.spot) is not None:
        return _paid_now(option, spots, names)
    record = choose(method, option, market)
    if not record.has_greeks:
        if names:
            raise PricingError(f"Method {record.name!r} gives prices but no Greeks. Use method 'auto'.", "method")
        return {"price": _one_by_one(option, market, spots, record, steps, probability)}
    pricer = record.pricer(option, market, spots, steps, probability)
    price = pricer.prices(option, market, spots)
    if not names:
        greeks = {}
    elif record is integral.METHOD:
        greeks = integral_greeks(option, market, spots, names)
        if (unsettled := np.isnan(greeks[names[0]])).any():
            for name, values in _by_grid(option, market, spots[unsettled], steps, names).items():
                greeks[name][unsettled] = values
    elif pricer.error is not None and not has_formula(option, market):
        greeks = _by_grid(option, market, spots, steps, names)
    else:
        greeks = _by_differences(Differences(pricer, option, market, spots, probability), price, names)
    return greeks | {"price": price}


def _by_grid(option: Option, market: Market, spots: Array, steps: int, names: list[str]) -> Columns:
    """Differences of an extrapolated price would cross the exercise boundary, and magnify its jitter."""
    if option.monitoring and not can_spend(grid_work(option, market, spots, True)):
        raise OverBudgetError(
            "American Greeks within 1% on these dates would pass the work budget.",
            remedies=['use method="bil" for rough ones'],
        )
    return grid_greeks(option, market, spots, steps, names)


def _by_differences(differences: Differences, price: Array, names: list[str]) -> Columns:
    """Where the holder exercises, the Greeks are those of the payoff."""
    option, spots = differences.option, differences.spots
    greeks, held = _paid_now(option, spots, names), ~is_exercised(price, option, spots)
    if not option.monitoring:
        held |= differences.on_kink()
    if held.any():
        where_held = replace(differences, spots=spots[held])
        found = dated_greeks(where_held, price[held], names) if option.monitoring else where_held.greeks(names)
        for name in names:
            greeks[name][held] = found[name]
    if "rho" in names and differences.market.rate == 0 and not held.all():
        # Exercising may be only as good as waiting, and then the least change in the rate makes waiting better.
        greeks["rho"] = differences.rho()
    return greeks


def _one_by_one(
    option: Option, market: Market, spots: Array, record: Method, steps: int, probability: Probability
) -> Array:
    """A method with no Greeks may fit its lattice to the spot, so each spot gets its own."""
    prices = []
    for spot in spots[:, None]:
        here = replace(market, spot=float(spot[0]))
        prices.append(record.pricer(option, here, spot, steps, probability).prices(option, here, spot))
    return np.concatenate(prices)


def _paid_now(option: Option, spots: Array, names: list[str]) -> Columns:
    """For a contract that ends now. Only a payoff that moves with the spot has a Greek."""
    found = {name: np.zeros(spots.shape) for name in names}
    if option.knock == "in" or is_touched(option, spots[0]):
        return found | {"price": np.full(spots.shape, option.rebate)}
    return found | {"price": intrinsic(option, spots), "delta": intrinsic_slope(option, spots).astype(float)}
