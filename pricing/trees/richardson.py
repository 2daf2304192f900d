"""Richardson extrapolation of the Adjusted BIL to a spacing of zero, with an estimate of its own error."""

from dataclasses import dataclass

import numpy as np

from ..contract import Market, Option, Probability
from ..core.budget import OverBudgetError, price_work
from ..core.numerics import Array, lagrange
from ..core.rules import has_formula, payout_scale
from .crr import tree_spacing
from .interpolation import Interpolation, Order, interpolation
from .mesh import MeshFamily, steepness

LEVELS = 4  # meshes, from about n/8 steps to n
ROUNDING = 1e-12  # of the payout: the estimate never claims less


@dataclass(frozen=True)
class _Effort:
    """Each pair of `floors` bounds the coarsest mesh: its least steps, and its most drift per layer.

    A later pair serves only if the earlier ones cost too much.
    """

    order: Order
    corridor: int  # least layers between two walls on the coarsest mesh
    floors: tuple[tuple[int, float], ...]


# Interpolation must not be the larger error, and an exercise boundary needs finer layers than a barrier does.
BY_SUMS = _Effort(Order(space=8, time=6, loose=8), corridor=16, floors=((32, 0.1),))
BY_INDUCTION = _Effort(
    Order(space=8, time=4, loose=4), corridor=8, floors=((250, 0.2), (16, 0.2), (16, 0.5), (16, 0.9))
)
LOOSE_STEPS = 128  # least on the coarsest mesh when a level is loose, for its stencil may be one-sided


@dataclass(frozen=True)
class Ladder:
    """Meshes of one family, coarsest first."""

    family: MeshFamily
    layers: Array
    order: Order
    probability: Probability

    def interpolation(self, option: Option, market: Market, spots: Array) -> Interpolation:
        layers, spots = np.repeat(self.layers, spots.size), np.tile(spots, LEVELS)
        return interpolation(option, market, self.family, layers, spots, self.probability, self.order)

    def is_cheap(self, option: Option, market: Market, spots: Array, steps: int) -> bool:
        """Cheap enough to be repeated for every Greek."""
        try:
            return self.interpolation(option, market, spots[:1]).work(option, market) < price_work(steps) / 6
        except OverBudgetError:
            return False

    def levels(self, option: Option, market: Market, spots: Array) -> Array:
        """Prices with one mesh to a row and one spot to a column."""
        return self.interpolation(option, market, spots).values(option, market).reshape(LEVELS, -1)

    def limit(self, levels: Array, start: int = 0, stop: int = LEVELS) -> Array:
        """The error is a series in the spacing squared: follow the chosen levels' polynomial in it to zero."""
        return np.asarray(lagrange((self.layers[-1] / self.layers[start:stop]) ** 2, 0.0) @ levels[start:stop])

    def error(self, levels: Array, option: Option, market: Market) -> Array:
        """How far the limit may be off, from how much it moves when levels are left out."""
        best = self.limit(levels)
        without_coarsest = np.abs(best - self.limit(levels, 1))
        without_finest = np.abs(best - self.limit(levels, 0, LEVELS - 1))
        moved = np.maximum(without_coarsest, without_finest)
        if not has_formula(option, market):
            # An exercise boundary falls between layers, which adds an erratic error that one level may hide.
            pairs = [np.abs(best - self.limit(levels, start, start + 2)) for start in (1, 2)]
            moved = np.max([moved, *pairs], axis=0)
        # Interpolation leaves an error of high order that can be alike on every level, and so go unseen.
        length = min(float(tree_spacing(option, market, 1)), self.family.walls[1] - self.family.walls[0])
        unseen = 4 * (self.family.span / self.layers[-1] / length) ** 6
        return np.asarray(2 * moved + (unseen + ROUNDING) * payout_scale(option, market))


def ladder(
    option: Option, market: Market, family: MeshFamily, steps: int, spots: Array, probability: Probability
) -> Ladder:
    """Meshes from `steps` / 8 up to `steps`, or finer ones where the coarsest would not resolve the contract."""
    effort = BY_SUMS if has_formula(option, market) else BY_INDUCTION
    for least, tilt in effort.floors:
        coarsest = max(steps * family.finer**2 / 2 ** (LEVELS - 1), least, LOOSE_STEPS if family.loose else 0)
        widest = min(float(tree_spacing(option, market, 1)) / np.sqrt(coarsest), tilt / steepness(market))
        if family.is_corridor:
            widest = min(widest, family.span / effort.corridor)
        layers: list[float] = []
        for level in range(LEVELS):
            spacing = widest / 2 ** (level / 2)
            if layers:
                spacing = min(spacing, family.span / (layers[-1] * 1.25))  # close levels would amplify noise
            layers.append(float(family.layers(np.asarray(spacing))))
        meshes = Ladder(family, np.array(layers), effort.order, probability)
        if (least, tilt) == effort.floors[-1] or meshes.is_cheap(option, market, spots, steps):
            break
    return meshes
