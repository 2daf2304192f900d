"""Richardson extrapolation of Adjusted BIL to a spacing of zero, for barriers that are always watched."""

from dataclasses import dataclass

import numpy as np

from ..contract import MAX_AMOUNT, Market, Option, Probability
from ..core.budget import OverBudgetError
from ..core.numerics import Array
from ..core.richardson import Approximations, Estimate
from ..core.rules import has_formula, is_exercised, payouts, within_bounds
from .crr import tree_spacing
from .interpolation import Interpolation, Order, interpolation
from .mesh import MeshFamily, drift_over_variance, mesh_steps, steps_taken

MESHES = 4  # from about n/8 steps to n
ROUNDING = 1e-12  # of the payout: what the binomial sums lose, so the estimate never claims less
ROUNDING_PER_STEP = 1e-17  # and more on a very fine mesh: 8e-9 has been seen at 6e9 steps
UNALIGNED_STEPS = 128  # the least on the coarsest mesh if a level is unaligned, because its stencil may be one-sided
LEAST_RATIO = 1.25  # of the layers of successive meshes; nearer to 1, the extrapolation's weights would be large


@dataclass(frozen=True)
class _Resolution:
    """What the coarsest mesh needs for its error to follow the series in the spacing."""

    order: Order  # long enough that interpolation is not the larger error
    corridor: int  # the least layers between two kinks, so that the stencil in space fits
    steps: int
    drifts: tuple[float, ...]  # the most drift per step, in layers: the best choice, then cheaper ones


BY_SUMS = _Resolution(Order(space=8, time=6, unaligned=8), corridor=16, steps=32, drifts=(0.1,))
# An exercise boundary falls between layers, and only a fine mesh makes that error small. Induction pays for each step,
# so under a strong drift it may have to accept a drift just short of 1, where the up-probability leaves [0, 1].
BY_INDUCTION = _Resolution(Order(space=8, time=4, unaligned=4), corridor=8, steps=250, drifts=(0.2, 0.5, 0.9))


def mesh_limit(found: Approximations, option: Option, market: Market, spots: Array) -> Array:
    """The extrapolated prices. Where the finest mesh exercises at once, its price is already exact."""
    finest = found.prices[-1]
    return within_bounds(np.where(is_exercised(finest, option, spots), finest, found.limit()), option, market, spots)


@dataclass(frozen=True)
class MeshSequence:
    """Meshes of one family, the coarsest first."""

    family: MeshFamily
    layers: Array
    order: Order
    probability: Probability

    @property
    def spacings(self) -> Array:
        return np.asarray(self.family.span / self.layers)

    def interpolation(self, option: Option, market: Market, spots: Array) -> Interpolation:
        return interpolation(option, market, self.family, self.layers, spots, self.probability, self.order)

    def work(self, option: Option, market: Market) -> float:
        """The cost at the spot that the drift carries to the origin, so that no choice depends on the real spot."""
        start = np.clip((market.dividend - market.rate) * option.maturity, *self.family.kinks)
        spot = np.clip(self.family.origin * np.exp([start]), 1 / MAX_AMOUNT, MAX_AMOUNT)
        try:
            return self.interpolation(option, market, spot).work(option, market)
        except OverBudgetError:
            return np.inf

    def estimate(self, option: Option, market: Market, spots: Array) -> Estimate:
        """The limit. Its error is twice the most that it moves when meshes are left out, plus what they all share."""
        prices = self.interpolation(option, market, spots).values(option, market).reshape(MESHES, -1)
        found, steps = Approximations(self.spacings**2, prices), steps_taken(option, market, self.spacings)
        subsets = [slice(1, None), slice(-1)]
        rounding = ROUNDING + ROUNDING_PER_STEP * mesh_steps(option, market, self.spacings[-1])
        shared = (self._interpolation_error(option, market) + rounding) * payouts(option, spots, prices[-1])
        if not has_formula(option, market):
            subsets += [slice(1, 3), slice(2, 4)]  # an exercise boundary adds an erratic error, which one mesh may hide
            # A mesh misplaces the boundary by up to a layer, which can cost the payoff's income over half a step.
            shared = shared + exercise_income(option, market, spots) * (self.spacings[-1] / market.vol) ** 2 / 2
        return Estimate(mesh_limit(found, option, market, spots), 2 * found.disagreement(*subsets) + shared, steps)

    def _interpolation_error(self, option: Option, market: Market) -> float:
        """It is of high order, but can be alike on every mesh. The factor is fitted to random contracts."""
        length = min(float(tree_spacing(option, market, 1)), self.family.kinks[1] - self.family.kinks[0])
        return float(4 * (self.spacings[-1] / length) ** 6)


def exercise_income(option: Option, market: Market, spots: Array) -> Array:
    """The most that the holder gives up in a year by not exercising: interest on the cash, or the dividends."""
    if option.payoff == "vanilla":
        sign = 1 if option.right == "put" else -1
        income = np.maximum(sign * market.rate * (option.strike or 0), -sign * market.dividend * spots)
    else:
        income = np.asarray(market.rate * option.cash if option.payoff == "cash" else market.dividend * spots)
    return np.asarray(np.maximum(income, 0))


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
    """The layers in the family's span, for each mesh. Each has about twice the steps of the one before."""
    coarsest = max(steps * family.refinement**2 / 2 ** (MESHES - 1), needs.steps)
    if family.unaligned:
        coarsest = max(coarsest, UNALIGNED_STEPS)
    widest = min(float(tree_spacing(option, market, 1)) / np.sqrt(coarsest), drift / drift_over_variance(market))
    if family.is_corridor:
        widest = min(widest, family.span / needs.corridor)
    layers: list[float] = []
    for mesh in range(MESHES):
        spacing = widest / 2 ** (mesh / 2)
        if layers:
            spacing = min(spacing, family.span / (layers[-1] * LEAST_RATIO))
        layers.append(float(family.layers(np.asarray(spacing))))
    return np.array(layers)
