"""Prices and Greeks at many spots, for barriers watched on dates.

Until the first date no barrier acts. So today's value is that of a contract with no barrier that matures on that date:
it is smooth across the barriers, and it obeys the Black-Scholes equation, which gives theta with the dates held still.
"""

from dataclasses import replace

import numpy as np

from ..contract import MAX_AMOUNT, Market, Option, Probability
from ..core.budget import OverBudgetError, can_spend
from ..core.numerics import Array
from ..core.rules import intrinsic_slope, is_american_digital, is_exercised
from ..methods.record import Method, Pricer
from ..methods.table import choose
from ..pde.limit import grid_greeks, grid_work
from .differences import Differences

BOUNDARY_STEPS = 8000


def dated_profile(
    option: Option, market: Market, spots: Array, method: Method, steps: int, probability: Probability, names: list[str]
) -> dict[str, Array]:
    """The price and each named Greek at each spot, for a contract in its simplest form."""
    pricer = method.pricer(option, market, spots, steps, probability)
    price = pricer.prices(option, market, spots)
    if names and pricer.error is not None and option.exercise == "american":
        _require_grid(option, market, spots)
        return {"price": price} | grid_greeks(option, market, spots, steps, names)
    found = {name: np.zeros(spots.shape) for name in names} | {"delta": intrinsic_slope(option, spots)}
    held = ~is_exercised(price, option, spots)
    past_kink = (spots >= (option.strike or 0)) & is_american_digital(option)
    for rows in (held & past_kink, held & ~past_kink):
        if names and rows.any():
            greeks = _greeks(Differences(pricer, option, market, spots[rows], probability), price[rows], names)
            for name in names:
                found[name][rows] = greeks[name]
    return found | {"price": price}


def _require_grid(option: Option, market: Market, spots: Array) -> None:
    """Differences of the meshes are no substitute: they estimate no error, and can be far off near the boundary."""
    if not can_spend(grid_work(option, market, spots, True)):
        raise OverBudgetError(
            'American Greeks within 1% on these dates would pass the work budget; method="bil" gives rough ones.'
        )


def _greeks(differences: Differences, price: Array, names: list[str]) -> dict[str, Array]:
    market, spots = differences.market, differences.spots
    found: dict[str, Array] = {}
    if differences.pricer.known is not None and _until_first_date(differences).near_exercise_boundary():
        # Extrapolation would magnify the boundary's jitter between layers. A finer plain mesh does better.
        differences = replace(differences, pricer=_mesh(differences, BOUNDARY_STEPS))
    if {"delta", "gamma", "theta"} & set(names):
        delta, gamma = _until_first_date(differences).in_spot()
        carry, bend = (market.rate - market.dividend) * spots * delta, market.vol**2 * spots * (spots * gamma) / 2
        found |= {"delta": delta, "gamma": gamma, "theta": market.rate * price - carry - bend}
    if "vega" in names:
        # The dates tie the spacing to vol. A tree's price jumps as its layers cross a level, and a mesh's does not.
        smooth = _mesh(differences, 1) if differences.pricer.rooted else differences.pricer
        found["vega"] = replace(differences, pricer=replace(smooth, spacing=None)).vega()
    if "rho" in names:
        found["rho"] = differences.rho()
    return found


def _mesh(differences: Differences, least_steps: int) -> Pricer:
    steps = max(differences.pricer.steps or 0, least_steps)
    option, market = differences.option, differences.market
    return choose("bil", option, market).pricer(option, market, differences.spots, steps, differences.probability)


def _until_first_date(differences: Differences) -> Differences:
    """The same values, with the stencils that suit a contract that has no barrier and ends on the first date."""
    option, pricer = differences.option, differences.pricer
    maturity = max(option.maturity / (option.monitoring or 1), 1 / MAX_AMOUNT)
    return replace(
        differences,
        option=replace(option, maturity=maturity, lower=None, upper=None, monitoring=None),
        pricer=replace(pricer, values=lambda _option, market, spots: pricer.values(option, market, spots)),
    )
