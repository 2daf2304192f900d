"""The Greeks of a plain American call or put: the European ones, plus those of the early exercise premium.

Gamma jumps at the exercise boundary, and the boundary moves with the volatility and the rate. The premium is a smooth
function of its inputs, so it is differenced with steps far too small to carry the boundary past a spot.
"""

from dataclasses import replace

import numpy as np

from ..analytic.integral import RESOLUTIONS, Boundaries, Puts, Resolution, batches, is_resolved, solve_boundaries
from ..contract import Market, Option
from ..core.numerics import Array, log_ratio
from ..core.rules import intrinsic_slope
from ..methods import exact
from ..methods.integral import equivalent_put
from ..pde.limit import GREEK_FLOOR, GREEK_TOLERANCE
from .differences import NAMES, Differences, theta_from_equation

SPOT_STEP = 1e-4  # of the distance over which the premium bends
MARKET_STEP = 1e-5  # relative, for the volatility and the rate
CROWDING = 2  # with it, the premium's integral resolves a spot that lies one step from the boundary
MARGIN = 4  # two resolutions must agree this many times more closely than the documented accuracy


def integral_greeks(option: Option, market: Market, spots: Array, names: list[str]) -> dict[str, Array]:
    """The named Greeks at each spot. They are NaN where no two resolutions agree."""
    european_option = replace(option, exercise="european")
    formula = exact.METHOD.pricer(european_option, market, spots, 1, "martingale")
    by_name = Differences(formula, european_option, market, spots, "martingale").greeks(names)
    put, asked = equivalent_put(option, market), [NAMES.index(name) for name in names]
    if put.are_never_exercised().item():
        return by_name

    european = np.array([by_name[name] for name in names])
    floors = GREEK_FLOOR * _natural_sizes(option, market, spots)[asked]
    when_exercised = np.outer([name == "delta" for name in names], intrinsic_slope(option, spots))
    found, previous = np.full(european.shape, np.nan), np.full(european.shape, np.nan)
    for resolution in RESOLUTIONS:
        pending = np.flatnonzero(np.isnan(found[0]))
        if not pending.size or not is_resolved(put, resolution).item():
            continue
        boundaries = _with_nudged_markets(option, market, resolution)
        for rows in batches(pending, 2 * resolution.premium_points):
            premium, is_exercised = _premium_greeks(option, market, spots[rows], boundaries, resolution)
            when_held = european[:, rows] + premium[asked]
            tolerance = GREEK_TOLERANCE * np.abs(when_held) + floors[:, rows]
            agree = (MARGIN * np.abs(when_held - previous[:, rows]) <= tolerance).all(axis=0)
            found[:, rows] = np.where(agree, np.where(is_exercised, when_exercised[:, rows], when_held), np.nan)
            previous[:, rows] = when_held
    return dict(zip(names, found, strict=True))


def _natural_sizes(option: Option, market: Market, spots: Array) -> Array:
    """About how large each Greek is at the money, in the order of NAMES."""
    years, move = option.maturity, spots * market.vol * np.sqrt(option.maturity)
    return np.array([np.ones(spots.shape), 1 / move, move / years, move / market.vol, spots * years])


def _bending_distance(put: Puts) -> float:
    """In log spot: one standard deviation, or less under a strong drift."""
    return float(min(put.vol[0], 1) / (1 + put.drift_in_deviations()[0]))


def _rate_step(option: Option, market: Market) -> float:
    """The boundary moves with the logarithm of the income from exercise, and must move far less than that distance.

    The step makes exercise more attractive. So it adds no second boundary, and at r = q the boundary's end stays still.
    """
    put = equivalent_put(option, market)
    income = max(put.rate.item(), -put.dividend.item())
    step = float(MARKET_STEP * min(income, 1) * _bending_distance(put) / option.maturity)
    return step if option.right == "put" else -step


def _with_nudged_markets(option: Option, market: Market, resolution: Resolution) -> Boundaries:
    """Three boundaries: in this market, at a higher volatility, and at a nudged rate."""
    vols = market.vol * np.array([1, 1 + MARKET_STEP, 1])
    rates = market.rate + np.array([0, 0, _rate_step(option, market)])
    return solve_boundaries(Puts.equivalent_to(option.right, option.maturity, rates, market.dividend, vols), resolution)


def _premium_greeks(
    option: Option, market: Market, spots: Array, boundaries: Boundaries, resolution: Resolution
) -> tuple[Array, Array]:
    """The premium's Greeks, in the order of NAMES, and where the holder exercises today.

    A spot at or past the boundary gets the values that hold just short of it.
    """
    strike, log_boundary = option.strike or 0.0, boundaries.log_today()[0]
    step = SPOT_STEP * _bending_distance(boundaries.puts)
    log_spots = log_ratio(spots, strike) if option.right == "put" else log_ratio(strike, spots)
    centre = np.maximum(log_spots, log_boundary + 2 * step)

    def premium(boundary: int, shift: float) -> Array:
        rows = np.full(spots.shape, boundary)
        return boundaries[rows].premium(centre + shift, 2 * resolution.premium_points, CROWDING)[0]

    value, above, below = premium(0, 0), premium(0, step), premium(0, -step)
    slope, curvature = (above - below) / (2 * step), (above - 2 * value + below) / step**2
    if option.right == "put":
        unit, delta = np.full(spots.shape, strike), strike * slope / spots
    else:
        unit, delta = spots, value - slope
    gamma = unit * (curvature - slope) / spots / spots
    theta = theta_from_equation(market, spots, unit * value, delta, gamma)
    vega = unit * (premium(1, 0) - value) / (MARKET_STEP * market.vol)
    rho = unit * (premium(2, 0) - value) / _rate_step(option, market)
    return np.array([delta, gamma, theta, vega, rho]), log_spots <= log_boundary
