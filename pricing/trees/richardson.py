"""Richardson extrapolation of the Adjusted BIL to a spacing of zero, with an estimate of its own error."""

from dataclasses import dataclass

import numpy as np

from ..contract import MAX_AMOUNT, Market, Option, Probability
from ..core.budget import OverBudgetError
from ..core.numerics import Array, lagrange
from ..core.rules import has_formula, payouts
from .crr import tree_spacing
from .interpolation import Interpolation, Order, interpolation
from .mesh import MeshFamily, mesh_steps, steepness

LEVELS = 4  # meshes, from about n/8 steps to n
ROUNDING = 1e-12  # of the payout: what the binomial sums lose, so the estimate never claims less
ROUNDING_PER_STEP = 1e-17  # and more on a very fine mesh: 8e-9 has been seen at 6e9 steps
LOOSE_STEPS = 128  # least on the coarsest mesh when a level is loose, for its stencil may be one-sided
LEAST_RATIO = 1.25  # of the layers of successive meshes; the weights grow as one over its distance from 1


@dataclass(frozen=True)
class _Resolution:
    """What the coarsest mesh needs for its error to follow the series in the spacing."""

    order: Order  # long enough that interpolation is not the larger error
    corridor: int  # layers between two walls, so that the space stencil fits
    steps: int
    drifts: tuple[float, ...]  # most per step, in layers, for the series is also one in its square; the best first


BY_SUMS = _Resolution(Order(space=8, time=6, loose=8), corridor=16, steps=32, drifts=(0.1,))
# An exercise boundary falls between layers, and only a fine mesh makes that error small. Each step is paid for here,
# so a strong drift may have to make do with one just short of 1, where the up-probability leaves [0, 1].
BY_INDUCTION = _Resolution(Order(space=8, time=4, loose=4), corridor=8, steps=250, drifts=(0.2, 0.5, 0.9))


@dataclass(frozen=True)
class MeshSequence:
    """Meshes of one family, coarsest first."""

    family: MeshFamily
    layers: Array
    order: Order
    probability: Probability

    @property
    def finest_spacing(self) -> Array:
        return np.asarray(self.family.span / self.layers[-1])

    def interpolation(self, option: Option, market: Market, spots: Array) -> Interpolation:
        layers, spots = np.repeat(self.layers, spots.size), np.tile(spots, LEVELS)
        return interpolation(option, market, self.family, layers, spots, self.probability, self.order)

    def work(self, option: Option, market: Market) -> float:
        """For a price at the spot that the drift carries to the origin, so that no choice depends on the real spot."""
        start = np.clip((market.dividend - market.rate) * option.maturity, *self.family.walls)
        spot = np.clip(self.family.origin * np.exp([start]), 1 / MAX_AMOUNT, MAX_AMOUNT)
        try:
            return self.interpolation(option, market, spot).work(option, market)
        except OverBudgetError:
            return np.inf

    def levels(self, option: Option, market: Market, spots: Array) -> Array:
        """Prices with one mesh to a row and one spot to a column."""
        return self.interpolation(option, market, spots).values(option, market).reshape(LEVELS, -1)

    def limit(self, levels: Array, start: int = 0, stop: int = LEVELS) -> Array:
        """The error is a series in the spacing squared: follow the chosen levels' polynomial in it to zero."""
        return np.asarray(lagrange((self.layers[-1] / self.layers[start:stop]) ** 2, 0.0) @ levels[start:stop])

    def error(self, levels: Array, option: Option, market: Market, spots: Array) -> Array:
        """How far the limit may be off: twice the most that it moves when levels are left out, and what they share."""
        subsets = [(1, LEVELS), (0, LEVELS - 1)]
        rounding = ROUNDING + ROUNDING_PER_STEP * mesh_steps(option, market, self.finest_spacing)
        shared = (self._interpolation_error(option, market) + rounding) * payouts(option, spots, levels[-1])
        if not has_formula(option, market):
            subsets += [(1, 3), (2, 4)]  # an exercise boundary adds an erratic error, which one level may hide
            shared = shared + self._late_exercise(option, market, spots)
        moved = np.max([np.abs(self.limit(levels) - self.limit(levels, *subset)) for subset in subsets], axis=0)
        return np.asarray(2 * moved + shared)

    def _interpolation_error(self, option: Option, market: Market) -> float:
        """Of high order, and it can be alike on every level. The factor is fitted to random contracts."""
        length = min(float(tree_spacing(option, market, 1)), self.family.walls[1] - self.family.walls[0])
        return float(4 * (self.finest_spacing / length) ** 6)

    def _late_exercise(self, option: Option, market: Market, spots: Array) -> Array:
        """A mesh misplaces the boundary by up to a layer, which can cost the payoff's income over half a step."""
        if option.payoff == "vanilla":
            sign = 1 if option.right == "put" else -1
            income = np.maximum(sign * market.rate * (option.strike or 0), -sign * market.dividend * spots)
        else:
            income = np.asarray(market.rate * option.cash if option.payoff == "cash" else market.dividend * spots)
        return np.asarray(np.maximum(income, 0) * (self.finest_spacing / market.vol) ** 2 / 2)


def mesh_sequence(
    option: Option, market: Market, family: MeshFamily, steps: int, probability: Probability, work: float = np.inf
) -> MeshSequence:
    """Meshes from `steps` / 8 up to `steps`, or finer ones where the coarsest would not resolve the contract.

    They are the best that cost no more than `work`, or else the cheapest.
    """
    needs = BY_SUMS if has_formula(option, market) else BY_INDUCTION
    for drift in needs.drifts:
        meshes = MeshSequence(family, _layers(option, market, family, steps, needs, drift), needs.order, probability)
        if drift == needs.drifts[-1] or meshes.work(option, market) <= work:
            break
    return meshes


def _layers(option: Option, market: Market, family: MeshFamily, steps: int, needs: _Resolution, drift: float) -> Array:
    coarsest = max(steps * family.finer**2 / 2 ** (LEVELS - 1), needs.steps, LOOSE_STEPS if family.loose else 0)
    widest = min(float(tree_spacing(option, market, 1)) / np.sqrt(coarsest), drift / steepness(market))
    if family.is_corridor:
        widest = min(widest, family.span / needs.corridor)
    layers: list[float] = []
    for level in range(LEVELS):
        spacing = widest / 2 ** (level / 2)
        if layers:
            spacing = min(spacing, family.span / (layers[-1] * LEAST_RATIO))
        layers.append(float(family.layers(np.asarray(spacing))))
    return np.array(layers)
