"""The uneven grid's price and Greeks, extrapolated to a spacing of zero, each with an estimate of its error.

Three grids, each with half the cells and steps of the next, give two Richardson limits. Their difference is the
estimate. While it is too large, the coarsest grid gives way to a finer one.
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
GREEK_FLOOR = 2e-4  # added to that, in the Greek's natural unit, because a Greek may pass through 0
SHARED_ERROR = 1e-7  # of `_value_scale`: an exercise boundary falls between nodes, and may do so alike on three grids
ABOVE_ZERO = 1e-12  # at a rate of 0 a digital's rho jumps. It is taken from above, as the formula takes it
FIRST_SPLITS = (1, 2, 4)  # the parts into which the first three grids split each cell and step of the coarsest
# Two quick solutions, with these splits in space and in time, find the exercise boundary to 0.05 and 0.003 deviations.
TRIAL_SPLITS = [(2, 1)] * 2

# A rough price skips those and most of the time steps, so it costs a sixth as much.
ROUGH_STRIDE = 4  # it takes one time step for this many
ROUGH_SHARED_ERROR = 3e-4  # of `_value_scale`, because its cells are not fine at the exercise boundary
ROUGH_MARGIN = 0.3  # deviations: two of its coarsest cells
ROUGH_DRIFT = 10  # deviations to maturity; from about here its steps and cells blur the value
ROUGH_BLUR = 1 / 8  # of the drift: about four times the width of that blur


def price_target(option: Option, market: Market, spots: Array, prices: Array) -> Array:
    """An error small enough to stop at. At a low volatility the payout dwarfs the price, so the target is tighter."""
    return np.minimum(
        AMERICAN_TOLERANCE / 2 * payouts(option, spots, prices), GREEK_FLOOR * _value_scale(option, market, spots)
    )


def grid_work(option: Option, market: Market, spots: Array, greeks: bool = False) -> float:
    """About what a price, or the Greeks, cost if the first three grids settle it."""
    boundary = np.array([market.vol * math.sqrt(option.maturity)])  # a typical one
    family = grid_family(option, market, spots, boundary)
    trials = sum(solution_work(option, family.grid(*parts), False) for parts in TRIAL_SPLITS)
    return trials + sum(solution_work(option, family.grid(parts, parts), greeks) for parts in FIRST_SPLITS)


def grid_prices(option: Option, market: Market, spots: Array, steps: int) -> Estimate:
    limit = _refined(option, market, spots, steps, False, partial(price_target, option, market, spots))
    return Estimate(limit.values[0], limit.errors[0], limit.steps)


def rough_grid_price(option: Option, market: Market) -> tuple[float, float]:
    """A rough price and its estimated error, which is 0 well inside the region where the holder exercises."""
    drift, around = drift_in_deviations(option, market), _spots_around(option, market)
    family = grid_family(option, market, around, np.zeros(0))
    family = replace(family, steps=np.maximum(family.steps // ROUGH_STRIDE, LEAST_DATE_STEPS))
    grids = [family.grid(parts, parts) for parts in FIRST_SPLITS]
    solutions = [solve(option, market, grid, False).at(option, market, around) for grid in grids]
    (prices,), (errors,) = _extrapolate(solutions, _keeps_up(option, market, grids[-1]))
    if all(exercised.all() for _, exercised in solutions):
        return float(prices[0]), 0.0
    error = errors[0] + ROUGH_SHARED_ERROR * _value_scale(option, market, around)[0]
    if drift > ROUGH_DRIFT:  # all three grids may blur a kink or a jump alike, so any bend nearby is in doubt
        chord = np.interp(around, around[[1, -1]], prices[[1, -1]])
        error += np.abs(prices - chord).max()
    return float(prices[0]), float(error)


def _spots_around(option: Option, market: Market) -> Array:
    """The spot, then a run of spots as far to each side as a rough price's grids may blur the value."""
    width = max(ROUGH_MARGIN, ROUGH_BLUR * drift_in_deviations(option, market))
    spots = market.spot * np.exp(np.linspace(-1, 1, 9) * min(width * market.vol * math.sqrt(option.maturity), 10))
    barriers = (0.0, np.inf) if option.monitoring else (option.lower or 0.0, option.upper or np.inf)
    return np.append(market.spot, np.clip(spots, *barriers))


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
    """For each of the columns: `_value_scale`, divided by the change of input that moves the spot by one deviation."""
    deviation = market.vol * math.sqrt(option.maturity)
    changes = np.array([1, deviation, deviation**2, option.maturity, market.vol, deviation / option.maturity])
    return np.asarray(_value_scale(option, market, spots) / changes[:, None])


def _fitted_family(option: Option, market: Market, spots: Array) -> GridFamily:
    """Grids that are fine around today's exercise boundary, which quick trial solutions find."""
    family = grid_family(option, market, spots, np.zeros(0))
    for parts in TRIAL_SPLITS:
        if not (boundaries := solve(option, market, family.grid(*parts), False).boundaries).size:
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
    solutions: list[tuple[Array, Array]] = []
    while len(solutions) < len(FIRST_SPLITS) or solution_work(option, grid, greeks) <= most:
        solutions.append(solve(option, market, grid, greeks).at(option, market, spots))
        if len(solutions) >= len(FIRST_SPLITS):
            yield Estimate(*_extrapolate(solutions, _keeps_up(option, market, grid)), np.array([grid.steps]))
        grid = family.grid(2 ** len(solutions), 2 ** len(solutions))


def _keeps_up(option: Option, market: Market, grid: Grid) -> bool:
    """Whether the drift moves the value by under half a deviation in the longest step. If not, the grid blurs it."""
    before, end = grid.periods[0][-2:]
    return bool(drift_in_deviations(option, market) * (end - before) / option.maturity < 0.5)


def _extrapolate(solutions: list[tuple[Array, Array]], keeps_up: bool) -> tuple[Array, Array]:
    """The limit from the last three grids, whose error falls fourfold from one to the next, and its error."""
    (coarse, middle, fine), exercised = (np.array(part) for part in zip(*solutions[-3:], strict=True))
    best, rougher = fine + (fine - middle) / 3, middle + (middle - coarse) / 3
    errors = 1.5 * np.abs(best - rougher)
    # Three values can line up by chance, so the price is never trusted beyond a quarter of its last correction.
    errors[0] = errors[0] + np.abs(best - fine)[0] / 4
    if not keeps_up:  # a blur shrinks with the root of the spacing, so the changes still to come add up to 2.4 times
        errors += 2.4 * np.maximum(np.abs(fine - middle), np.abs(middle - coarse) / 4)
    # Gamma jumps at the exercise boundary. A spot so near that the grids disagree on its side takes the finest's value.
    on_boundary = exercised.any(axis=0) & ~exercised.all(axis=0)
    errors[1:, on_boundary] = 0.0
    return np.where(on_boundary, fine, best), errors
