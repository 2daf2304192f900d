"""The grid's price and Greeks at a spacing of zero, each with an estimate of its error.

Three grids give two Richardson limits, and their difference is the estimate. Each spot stops at the first three that
settle it, so that its numbers do not depend on the other spots.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..contract import Market, Option
from ..core.budget import UncertainError, price_work
from ..core.numerics import Array
from ..core.richardson import Estimate, refine
from ..core.rules import AMERICAN_TOLERANCE, drift_in_deviations, payouts
from .grid import LEAST_DATE_STEPS, Grid, GridFamily, grid_family
from .solution import COLUMNS, solution_work, solve

GREEK_TOLERANCE = 0.01  # of the Greek: its documented accuracy
GREEK_FLOOR = 2e-4  # added to that, in the Greek's natural unit, for a Greek may pass through 0
SHARED_ERROR = 1e-7  # of the value at stake: the boundary's jitter between nodes, which three grids can share
ABOVE_ZERO = 1e-12  # at a rate of 0, cash now and cash later tie and rho jumps: it is taken from above, as by formula
FIRST_CUTS = (1, 2, 4)  # of each cell and step of the coarsest grid
PILOTS = [(2, 1)] * 2  # such cuts in space and time. The first finds the boundary to 0.05 deviations, the next to 0.003
ROUGH_STRIDE = 4  # a glance takes one time step for this many, and no pilots: a sixth of a price's cost
ROUGH_SHARED_ERROR = 3e-4  # of the value at stake: what its cells, not crowded at the exercise boundary, can all miss
ROUGH_MARGIN = 0.3  # deviations: two of its coarsest cells
ROUGH_DRIFT = 10  # deviations to maturity; from about here its steps and cells smear the value
ROUGH_SMEAR = 1 / 8  # of the drift: about four times the width of that smear


def price_target(option: Option, market: Market, spots: Array, prices: Array) -> Array:
    """An error small enough to stop at. At a low volatility the payout dwarfs the price, and the stake is the guide."""
    return np.minimum(
        AMERICAN_TOLERANCE / 2 * payouts(option, spots, prices), GREEK_FLOOR * _value_scale(option, market, spots)
    )


def grid_work(option: Option, market: Market, spots: Array, greeks: bool = False) -> float:
    """About what a price, or the Greeks, cost if the first three grids settle it."""
    boundary = np.array([market.vol * math.sqrt(option.maturity)])  # a typical one
    family = grid_family(option, market, spots, boundary)
    pilots = sum(solution_work(option, family.grid(*cuts), False) for cuts in PILOTS)
    return pilots + sum(solution_work(option, family.grid(cuts, cuts), greeks) for cuts in FIRST_CUTS)


def grid_prices(option: Option, market: Market, spots: Array, steps: int) -> Estimate:
    limit = _refined(option, market, spots, steps, False, partial(price_target, option, market, spots))
    return Estimate(limit.values[0], limit.errors[0], limit.steps)


def rough_grid_price(option: Option, market: Market) -> tuple[float, float]:
    """A rough price and its estimated error, which is 0 well inside the region where the holder exercises."""
    drift, around = drift_in_deviations(option, market), _around(option, market)
    family = grid_family(option, market, around, np.zeros(0))
    family = replace(family, steps=np.maximum(family.steps // ROUGH_STRIDE, LEAST_DATE_STEPS))
    grids = [family.grid(cuts, cuts) for cuts in FIRST_CUTS]
    levels = [solve(option, market, grid, False).at(option, market, around) for grid in grids]
    (prices,), (errors,) = _extrapolate(levels, _keeps_up(option, market, grids[-1]))
    if all(exercised.all() for _, exercised in levels):
        return float(prices[0]), 0.0
    error = errors[0] + ROUGH_SHARED_ERROR * _value_scale(option, market, around)[0]
    if drift > ROUGH_DRIFT:  # all three grids may smear a corner or a jump alike, so any bend nearby is in doubt
        chord = np.interp(around, around[[1, -1]], prices[[1, -1]])
        error += np.abs(prices - chord).max()
    return float(prices[0]), float(error)


def _around(option: Option, market: Market) -> Array:
    """The spot, then a run of spots as far to each side as a glance's grids may blur the value."""
    width = max(ROUGH_MARGIN, ROUGH_SMEAR * drift_in_deviations(option, market))
    spots = market.spot * np.exp(np.linspace(-1, 1, 9) * min(width * market.vol * math.sqrt(option.maturity), 10))
    walls = (0.0, np.inf) if option.monitoring else (option.lower or 0.0, option.upper or np.inf)
    return np.append(market.spot, np.clip(spots, *walls))


def grid_greeks(option: Option, market: Market, spots: Array, steps: int, names: list[str]) -> dict[str, Array]:
    """The named Greeks, or a refusal if the grids disagree on one."""

    def tolerance(values: Array) -> Array:
        return np.asarray(GREEK_TOLERANCE * np.abs(values) + GREEK_FLOOR * _units(option, market, spots))

    if option.payoff == "cash" and market.rate == 0:
        market = replace(market, rate=ABOVE_ZERO)
    limit = _refined(option, market, spots, steps, True, tolerance)
    unsure = dict(zip(COLUMNS, limit.errors > tolerance(limit.values), strict=True))
    if doubted := [name for name in names if unsure[name].any()]:
        raise UncertainError(f"The grids disagree on {doubted[0]} by more than 1%.")
    found = dict(zip(COLUMNS, limit.values, strict=True))
    found["delta"], found["gamma"] = found["delta"] / spots, found["gamma"] / spots / spots
    return {name: found[name] for name in names}


def _value_scale(option: Option, market: Market, spots: Array) -> Array:
    """About how much the value changes over one standard deviation."""
    if option.payoff == "cash":
        return np.full(spots.shape, max(option.cash, option.rebate))
    moved = market.vol * math.sqrt(option.maturity) if option.payoff == "vanilla" else 1
    return np.maximum(moved * spots, option.rebate)


def _units(option: Option, market: Market, spots: Array) -> Array:
    """For each of the columns: the value at stake, over the change of input that moves the spot by one deviation."""
    deviation = market.vol * math.sqrt(option.maturity)
    changes = np.array([1, deviation, deviation**2, option.maturity, market.vol, deviation / option.maturity])
    return np.asarray(_value_scale(option, market, spots) / changes[:, None])


def _fitted_family(option: Option, market: Market, spots: Array) -> GridFamily:
    """Grids that crowd around today's exercise boundary, which quick first solutions find."""
    family = grid_family(option, market, spots, np.zeros(0))
    for cuts in PILOTS:
        if not (boundaries := solve(option, market, family.grid(*cuts), False).boundaries).size:
            break
        family = grid_family(option, market, spots, boundaries)
    return family


def _refined(
    option: Option, market: Market, spots: Array, steps: int, greeks: bool, tolerance: Callable[[Array], Array]
) -> Estimate:
    """A row for the price, and if asked one for each Greek, in the order of `COLUMNS`."""
    limit = refine(_estimates(option, market, spots, steps, greeks), tolerance)
    limit.errors[0] += SHARED_ERROR * np.maximum(_value_scale(option, market, spots), limit.values[0])
    return limit


def _estimates(option: Option, market: Market, spots: Array, steps: int, greeks: bool) -> Iterator[Estimate]:
    """One from the first three grids, and another for each further halving that does not cost too much."""
    family = _fitted_family(option, market, spots)
    most = price_work(steps) * (2 if greeks else 1 / 3)  # with the coarser grids, under half of the call's budget
    grid = family.grid(1, 1)
    levels: list[tuple[Array, Array]] = []
    while len(levels) < len(FIRST_CUTS) or solution_work(option, grid, greeks) <= most:
        levels.append(solve(option, market, grid, greeks).at(option, market, spots))
        if len(levels) >= len(FIRST_CUTS):
            yield Estimate(*_extrapolate(levels, _keeps_up(option, market, grid)), np.array([grid.steps]))
        grid = family.grid(2 ** len(levels), 2 ** len(levels))


def _keeps_up(option: Option, market: Market, grid: Grid) -> bool:
    """Whether the drift moves the value by under half a deviation in the longest step. If not, the grid smears it."""
    before, end = grid.periods[0][-2:]
    return bool(drift_in_deviations(option, market) * (end - before) / option.maturity < 0.5)


def _extrapolate(levels: list[tuple[Array, Array]], in_order: bool) -> tuple[Array, Array]:
    """The limit from the last three grids, whose error falls fourfold from one to the next, and its error."""
    (coarse, middle, fine), exercised = (np.array(part) for part in zip(*levels[-3:], strict=True))
    best, rougher = fine + (fine - middle) / 3, middle + (middle - coarse) / 3
    errors = 1.5 * np.abs(best - rougher)
    # Three values can line up by chance, so the price is never trusted beyond a quarter of its last correction.
    errors[0] = errors[0] + np.abs(best - fine)[0] / 4
    if not in_order:  # a smear shrinks with the root of the spacing, so the changes still to come add up to 2.4 times
        errors += 2.4 * np.maximum(np.abs(fine - middle), np.abs(middle - coarse) / 4)
    # Gamma jumps at the exercise boundary. A spot so near that the grids disagree on its side takes the finest's word.
    on_boundary = exercised.any(axis=0) & ~exercised.all(axis=0)
    errors[1:, on_boundary] = 0.0
    return np.where(on_boundary, fine, best), errors
