"""The Adjusted Binomial Interpolated Lattice of Appolloni and Ligori (arXiv:1401.2900)."""

from functools import cached_property

import numpy as np

from ..analytic.laws import is_valid_spacing
from ..contract import Market, Option, Probability
from ..core.budget import library_limit, price_work, require
from ..core.numerics import Array
from ..core.rules import within_bounds
from ..trees.crr import tree_spacing
from ..trees.dated.interpolation import POINTS, dated_interpolation
from ..trees.dated.mesh import dated_steps
from ..trees.interpolation import PAPER, Interpolation, interpolation
from ..trees.mesh import MeshFamily, mesh_family, steps_taken
from ..trees.steps import are_valid
from .adapter import LatticeMethod
from .record import Pricer


class AdjustedBil(LatticeMethod):
    """For barriers that are always watched. A mesh's size is the number of layers in its family's span."""

    name, title, aligns = "bil", "Adjusted BIL", "both"
    covers_two_barriers = covers_dates = has_greeks = True
    points = PAPER.space  # the nodes around the spot that the price is interpolated from

    @classmethod
    def applied_to(cls, option: Option, market: Market, spots: Array, probability: Probability) -> "AdjustedBil":
        kind = AdjustedBilOnDates if option.monitoring else AdjustedBil
        return kind(option, market, spots, probability)

    @cached_property
    def family(self) -> MeshFamily:
        return mesh_family(self.option, self.market, self.spots)

    def has_lattice(self, counts: Array) -> Array:
        layers = self.family.layers(tree_spacing(self.option, self.market, counts))
        return is_valid_spacing(self.market, self.spacing(layers), self.probability)

    def sizes(self, counts: Array) -> Array:
        return self.family.layers_for(self.option, self.market, counts)

    def spacing(self, sizes: Array) -> Array:
        return np.asarray(self.family.span / sizes)

    def steps(self, counts: Array) -> Array:
        return steps_taken(self.option, self.market, self.spacing(self.sizes(counts)))

    def interpolation(self, option: Option, market: Market, sizes: Array, spots: Array) -> Interpolation:
        """The inputs may differ a little from those that the meshes were chosen for, as they do for the Greeks."""
        return interpolation(option, market, self.family, sizes, spots, self.probability)

    def values(self, sizes: Array) -> Array:
        return self._prices(self.option, self.market, sizes, self.spots)

    def work(self, sizes: Array) -> float:
        return self.interpolation(self.option, self.market, sizes, self.spots).work(self.option, self.market)

    def updates(self, steps: Array) -> Array:
        """A triangle that narrows to the nodes around the spot."""
        return np.asarray(steps * (steps + 2 * self.points - 1) / 2)

    def pricer(self, count: int) -> Pricer:
        self.require_lattice(count)
        size, steps = self.sizes(np.array([count])), int(self.steps(np.array([count]))[0])

        def values(option: Option, market: Market, spots: Array) -> Array:
            return self._prices(option, market, size, spots)

        return Pricer(self.name, values, float(self.spacing(size)[0]), steps)

    def sweep(self, counts: Array) -> Array:
        with library_limit(price_work(counts.max())):  # a mesh too fine for one price is too fine for a sweep
            require(self.cost(counts.max(keepdims=True)))
        return super().sweep(counts)

    def _prices(self, option: Option, market: Market, sizes: Array, spots: Array) -> Array:
        prices = self.interpolation(option, market, sizes, spots).values(option, market)
        return within_bounds(prices, option, market, spots)


class AdjustedBilOnDates(AdjustedBil):
    """For barriers watched on dates. A mesh's size is its number of steps."""

    points = POINTS

    def has_lattice(self, counts: Array) -> Array:
        return are_valid(self.option, self.market, self.steps(counts), self.probability)

    def sizes(self, counts: Array) -> Array:
        return self.steps(counts)

    def spacing(self, sizes: Array) -> Array:
        return tree_spacing(self.option, self.market, sizes)

    def steps(self, counts: Array) -> Array:
        return dated_steps(self.option, counts)

    def interpolation(self, option: Option, market: Market, sizes: Array, spots: Array) -> Interpolation:
        return dated_interpolation(option, market, sizes, spots, self.probability)


METHOD = AdjustedBil.record()
