"""Richardson extrapolation over the steps to a date, refined until its own error estimate is small enough."""

from dataclasses import dataclass, replace

import numpy as np

from ...contract import Market, Option, Probability
from ...core.budget import OverBudgetError, can_spend, contract_work
from ...core.numerics import Array, lagrange
from ...core.rules import AMERICAN_TOLERANCE, intrinsic, is_exercised, payout_scale, payouts
from ..crr import tree_spacing
from ..mesh import steepness
from .lattices import mesh_steps_for
from .reading import mesh_values, mesh_work

DOUBLING = np.array([1, 2, 4, 8])
CLOSE = np.array([1, 2, 3, 4])  # half the steps, at the cost of amplifying noise: only when nothing else is affordable
GOAL = 1e-5 * 3200  # over the steps asked for, the estimated error to aim for per unit of payout
# Errors that are not smooth in the steps, and that the levels can therefore hide, per unit of payout. The last two are
# a few times the most that was seen on a thousand random contracts.
ROUNDING = 1e-11
INTERPOLATION = 2e-2  # over the coarsest mesh's steps, and the square of its steps to a date
EXERCISE = 5e-3  # over the finest mesh's steps: an exercise boundary falls between layers

# Bounds on the coarsest mesh: its least steps to a date, its least steps in all, and its most drift per layer.
# A later row serves only if the earlier ones cost too much.
EUROPEAN_FLOORS = ((16, 64, 0.1), (8, 64, 0.2), (4, 32, 0.3), (2, 16, 0.5))
AMERICAN_FLOORS = ((4, 250, 0.2), (2, 64, 0.3), (2, 16, 0.5))
GLANCE_FLOOR = (2, 64, 0.5)
GLANCE_MARGIN = 4  # layers of its coarsest mesh, which misplaces an exercise boundary by about one


@dataclass(frozen=True)
class Extrapolation:
    steps: Array  # of each mesh, the coarsest first
    levels: Array  # prices, with one mesh to a row and one spot to a column
    payouts: Array  # against which each spot's error is judged

    def limit(self, start: int = 0, stop: int | None = None) -> Array:
        """The error is a series in 1 / steps: follow the chosen levels' polynomial in it to zero."""
        return np.asarray(lagrange(self.steps[-1] / self.steps[start:stop], 0.0) @ self.levels[start:stop])

    def error(self, option: Option) -> Array:
        """How far the limit may be off, from how much it moves when levels are left out."""
        best, to_a_date = self.limit(), self.steps[0] / (option.monitoring or 1)
        moved = np.max([np.abs(best - self.limit(*part)) for part in ((1, None), (0, -1), (-2, None))], axis=0)
        safety = 2 if to_a_date > 2 else 3  # two steps hardly resolve a date
        if to_a_date == 2 and self.steps[-1] < DOUBLING[-1] * self.steps[0]:
            # Meshes this coarse and this close can agree by chance, so most of the correction itself is in doubt.
            moved = np.maximum(moved, np.abs(best - self.levels[-1]) / 4)
        unseen = ROUNDING + INTERPOLATION / (to_a_date**2 * self.steps[0])
        if option.exercise == "american":
            unseen += EXERCISE / self.steps[-1]
        return np.asarray(safety * moved + unseen * self.payouts)


def first_meshes(option: Option, market: Market, steps: int, probability: Probability) -> Array:
    """Step counts from `steps` / 8 up to `steps`, or more where the coarsest would not resolve the contract."""

    def is_affordable(meshes: Array) -> bool:
        work = mesh_work(option, market, meshes, np.array([market.spot]), probability)
        return work <= _allowance(option, steps) and can_spend(work)

    for floor in AMERICAN_FLOORS if option.exercise == "american" else EUROPEAN_FLOORS:
        least = max(steps / DOUBLING[-1], _least_steps(option, market, *floor))
        meshes = mesh_steps_for(option, least) * DOUBLING
        if is_affordable(meshes):
            return np.asarray(meshes)
    meshes = mesh_steps_for(option, max(least, steps / CLOSE[-2])) * CLOSE
    return np.asarray(meshes if is_affordable(meshes) else meshes[:-1])


def _least_steps(option: Option, market: Market, to_a_date: int, in_all: int, tilt: float) -> float:
    for_drift = option.maturity * (market.vol * steepness(market) / tilt) ** 2
    return max(to_a_date * (option.monitoring or 1), in_all, for_drift)


def coarsest_meshes(option: Option, market: Market) -> Array:
    """The three cheapest step counts that give an estimate of the error."""
    return np.asarray(mesh_steps_for(option, _least_steps(option, market, *GLANCE_FLOOR)) * CLOSE[:-1])


def rough_mesh_price(option: Option, market: Market) -> tuple[float, float]:
    """A rough price and its estimated error, which is 0 well inside the region where the holder exercises."""
    meshes = coarsest_meshes(option, market)
    around = market.spot * np.exp(np.array([0, -1, 1]) * GLANCE_MARGIN * tree_spacing(option, market, meshes[0]))
    levels = mesh_values(option, market, meshes, around, "martingale")
    if is_exercised(levels, option, around).all():
        return float(intrinsic(option, around)[0]), 0.0
    found = Extrapolation(meshes, levels[:, :1], np.array([payout_scale(option, market)]))
    return found.limit().item(), found.error(option).item()


def extrapolate(
    option: Option, market: Market, spots: Array, steps: int, probability: Probability
) -> list[tuple[Array, Extrapolation]]:
    """While an error is above the goal and work allows, the coarsest mesh gives way to one twice as fine as any.

    Each stage comes with the spots that were still unsure, so that none is refined for the sake of another.
    """
    meshes = first_meshes(option, market, steps, probability)
    scales = np.array([payout_scale(option, replace(market, spot=spot)) for spot in spots.tolist()])
    found = Extrapolation(meshes, mesh_values(option, market, meshes, spots, probability), scales)
    spent, unsure = mesh_work(option, market, meshes, spots, probability), np.ones(spots.shape, dtype=bool)
    stages = [(unsure, found)]
    goal = min(GOAL / steps, AMERICAN_TOLERANCE if option.exercise == "american" else np.inf)
    while (unsure := unsure & (found.error(option) > goal * payouts(option, spots, found.levels[-1]))).any():
        finer = 2 * found.steps[-1:]
        if (spent := spent + mesh_work(option, market, finer, spots, probability)) > _allowance(option, steps):
            break
        try:
            level = mesh_values(option, market, finer, spots, probability)
        except OverBudgetError:  # the caller's own limit is tighter, and the estimate says how far we got
            break
        found = Extrapolation(np.append(found.steps[1:], finer), np.vstack([found.levels[1:], level]), scales)
        stages.append((unsure, found))
    return stages


def _allowance(option: Option, steps: int) -> float:
    """Little enough to be repeated eleven times, for the Greeks, within their budget of eight prices."""
    return 0.7 * contract_work(option, steps)
