"""Richardson extrapolation of the meshes for dates, refined until its estimated error is small enough."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...contract import Market, Option, Probability
from ...core.budget import can_spend, contract_work
from ...core.numerics import Array, log_ratio
from ...core.richardson import Approximations, Estimate, refine
from ...core.rules import AMERICAN_TOLERANCE, intrinsic, is_exercised, payout_scale, payouts
from ..crr import tree_spacing
from ..interpolation import MAX_MESH_STEPS
from ..mesh import drift_over_variance
from ..richardson import exercise_income, mesh_limit
from .interpolation import dated_interpolation
from .mesh import dated_steps, needs_strike_on_a_node

# The steps of each mesh, as multiples of the coarsest.
DOUBLING = np.array([1, 2, 4, 8])
CLOSE = np.array([1, 2, 3, 4])  # half the steps, but it amplifies noise, so it is the last resort
GOAL = 1e-5 * 3200  # divided by the steps asked for, the estimated error to aim at per unit of payout

# Errors that are not smooth in the steps, so that comparing the meshes can miss them. All but the first are fitted to
# random contracts, with a margin.
ROUNDING = 1e-11  # of the payout
INTERPOLATION = 2e-2  # of the payout, divided by the coarsest mesh's steps and the square of its steps between dates
# An exercise boundary falls between layers. The more the holder earns by exercising, the more that costs, and over a
# long life the boundary hardly moves, so the cost does not average out. Both are divided by the finest mesh's steps.
EXERCISE = 5e-3  # of the payout
LATE_EXERCISE = 0.25  # of what exercise earns over the contract's life
CROWDED = 3  # layers: the smoothing of a barrier reaches this far

# What the coarsest mesh needs: its least steps between dates, its least steps in all, and its most drift per step in
# layers. Each later choice is used only if the earlier ones cost too much.
EUROPEAN_NEEDS = ((16, 64, 0.1), (8, 64, 0.2), (4, 32, 0.3), (2, 16, 0.5))
AMERICAN_NEEDS = ((4, 250, 0.2), (2, 64, 0.3), (2, 16, 0.5))
ROUGH_NEEDS = (2, 64, 0.5)
ROUGH_MARGIN = 4  # layers of a rough price's coarsest mesh, which misplaces an exercise boundary by about one


def dated_limit(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Estimate:
    """The extrapolated price at each spot."""
    goal = min(GOAL / steps, AMERICAN_TOLERANCE) if option.exercise == "american" else GOAL / steps
    estimates = _estimates(option, market, spots, steps, probability)
    return refine(estimates, lambda prices: goal * payouts(option, spots, prices))


def mesh_prices(
    option: Option, market: Market, meshes: Array, spots: Array, probability: Probability
) -> Approximations:
    """The prices on the meshes with these numbers of steps. The square of the spacing is proportional to 1 / steps."""
    prices = dated_interpolation(option, market, meshes, spots, probability).values(option, market)
    return Approximations(meshes[-1] / meshes, prices.reshape(meshes.size, -1))


def mesh_work(option: Option, market: Market, meshes: Array, spots: Array, probability: Probability) -> float:
    if meshes.max() > MAX_MESH_STEPS:
        return np.inf
    return dated_interpolation(option, market, meshes, spots, probability).work(option, market)


def first_meshes(option: Option, market: Market, steps: int, probability: Probability) -> Array:
    """Step counts from `steps` / 8 up to `steps`, or more where the coarsest mesh would not resolve the contract."""

    def is_affordable(meshes: Array) -> bool:
        work = mesh_work(option, market, meshes, np.array([market.spot]), probability)
        return work <= _allowance(option, steps) and can_spend(work)

    for needs in AMERICAN_NEEDS if option.exercise == "american" else EUROPEAN_NEEDS:
        least = max(steps / DOUBLING[-1], _least_steps(option, market, *needs))
        meshes = dated_steps(option, least) * DOUBLING
        if is_affordable(meshes):
            return np.asarray(meshes)
    meshes = dated_steps(option, max(least, steps / CLOSE[-2])) * CLOSE
    return np.asarray(meshes if is_affordable(meshes) else meshes[:-1])


def coarsest_meshes(option: Option, market: Market) -> Array:
    """The three cheapest step counts that give an estimate of the error."""
    return np.asarray(dated_steps(option, _least_steps(option, market, *ROUGH_NEEDS)) * CLOSE[:-1])


def rough_mesh_price(option: Option, market: Market) -> tuple[float, float]:
    """A rough price and its estimated error, which is 0 well inside the region where the holder exercises."""
    meshes = coarsest_meshes(option, market)
    around = market.spot * np.exp(np.array([0, -1, 1]) * ROUGH_MARGIN * tree_spacing(option, market, meshes[0]))
    found = mesh_prices(option, market, meshes, around, "martingale")
    if is_exercised(found.prices, option, around).all():
        return float(intrinsic(option, around)[0]), 0.0
    return float(found.limit()[0]), float(_error(option, market, around, meshes, found)[0])


def _estimates(
    option: Option, market: Market, spots: Array, steps: int, probability: Probability
) -> Iterator[Estimate]:
    """While the work allows, the coarsest mesh gives way to one with twice the steps of the finest."""
    meshes = first_meshes(option, market, steps, probability)
    found = mesh_prices(option, market, meshes, spots, probability)
    yield Estimate(mesh_limit(found, option, market, spots), _error(option, market, spots, meshes, found), meshes)
    spent = mesh_work(option, market, meshes, spots, probability)
    while (spent := spent + mesh_work(option, market, 2 * meshes[-1:], spots, probability)) <= _allowance(
        option, steps
    ):
        meshes = np.append(meshes[1:], 2 * meshes[-1])
        finest = mesh_prices(option, market, meshes[-1:], spots, probability).prices
        found = Approximations(meshes[-1] / meshes, np.vstack([found.prices[1:], finest]))
        yield Estimate(mesh_limit(found, option, market, spots), _error(option, market, spots, meshes, found), meshes)


def _error(option: Option, market: Market, spots: Array, meshes: Array, found: Approximations) -> Array:
    """How far the limit may be off: from how much it moves when meshes are left out, and what they can all share."""
    between_dates = meshes[0] / (option.monitoring or 1)
    moved = found.disagreement(slice(1, None), slice(-1), slice(-2, None))
    safety = 2 if between_dates > 2 else 3  # two steps hardly resolve a date
    is_coarse = between_dates == 2 and meshes[-1] < DOUBLING[-1] * meshes[0]
    if is_coarse or _is_crowded(option, market, meshes[0]):
        # Such meshes can agree by chance, so much of the correction itself is in doubt.
        moved = np.maximum(moved, np.abs(found.limit() - found.prices[-1]) / 4)
    scales = np.array([payout_scale(option, replace(market, spot=spot)) for spot in spots.tolist()])
    shared = (ROUNDING + INTERPOLATION / (between_dates**2 * meshes[0])) * scales
    if option.exercise == "american":
        earned = exercise_income(option, market, spots) * option.maturity
        shared += np.maximum(EXERCISE * scales, LATE_EXERCISE * earned) / meshes[-1]
    return np.asarray(safety * moved + shared)


def _is_crowded(option: Option, market: Market, steps: Array) -> bool:
    """Whether an American digital knock-out pays in a band between strike and barrier that is too thin to resolve."""
    if option.knock == "in" or not needs_strike_on_a_node(option):
        return False
    strike = option.strike or 0.0
    low, high = (strike, option.upper or np.inf) if option.right == "call" else (option.lower or 0.0, strike)
    return bool(0 < log_ratio(high, low) < CROWDED * tree_spacing(option, market, steps))


def _least_steps(option: Option, market: Market, between_dates: int, in_all: int, most_drift: float) -> float:
    for_drift = option.maturity * (market.vol * drift_over_variance(market) / most_drift) ** 2
    return max(between_dates * (option.monitoring or 1), in_all, for_drift)


def _allowance(option: Option, steps: int) -> float:
    """Little enough that the Greeks can repeat it eleven times within their budget of eight prices."""
    return 0.7 * contract_work(option, steps)
