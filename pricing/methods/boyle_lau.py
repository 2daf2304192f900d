"""Boyle and Lau (1994): the CRR tree, at only those step counts that put a layer just past the barrier."""

import numpy as np

from ..contract import MAX_STEPS
from ..core.budget import OutOfReachError
from ..core.numerics import Array
from ..trees.crr import crr_values, crr_work, in_layers, tree_spacing
from ..trees.steps import are_valid
from .adapter import LatticeMethod


class BoyleLau(LatticeMethod):
    name, title, aligns = "boyle-lau", "Boyle-Lau", "barrier"

    def steps(self, counts: Array) -> Array:
        """The least count ⌊k²σ²T/d²⌋, k = 1, 2 …, that is at least n. With no barrier, n."""
        if self.barrier is None:
            return counts
        distance = abs(self.barrier)
        k = np.ceil(self._layers(distance, counts))
        exact = (k * tree_spacing(self.option, self.market, 1) / distance) ** 2
        # The floor of a whole number must not be left to rounding.
        steps = np.where(self._layers(distance, np.round(exact)) == k, np.round(exact), np.floor(exact))
        return np.asarray(np.maximum(steps, counts))

    def has_lattice(self, counts: Array) -> Array:
        within_limit = self._fewest_steps() <= MAX_STEPS
        return are_valid(self.option, self.market, self.steps(counts), self.probability) & within_limit

    def require_lattice(self, count: int) -> None:
        if (fewest := self._fewest_steps()) > MAX_STEPS:
            raise OutOfReachError(
                f"The barrier is so near the spot that the smallest Boyle-Lau tree has {fewest:,.12g} steps, more than "
                f"the limit of {MAX_STEPS:,}.",
                "method",
                ["move the barrier away from the spot"],
            )
        super().require_lattice(count)

    def values(self, steps: Array) -> Array:
        return crr_values(self.option, self.market, steps, self.spots, self.probability)

    def work(self, steps: Array) -> float:
        return crr_work(self.option, self.market, steps, self.spots, self.probability)

    def _layers(self, distance: float, steps: Array) -> Array:
        return in_layers(np.asarray(distance), tree_spacing(self.option, self.market, steps))

    def _fewest_steps(self) -> float:
        return float(self.steps(np.ones(1))[0])


METHOD = BoyleLau.record()
