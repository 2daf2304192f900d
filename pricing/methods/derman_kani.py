"""Derman, Kani, Ergener and Bardhan (1995): the CRR tree, interpolated between the two layers around the barrier.

With U the last live layer, D the next and L the barrier, a node on U gets w · V + (1 − w) · its value if touched,
where w = (U − L)/(U − D) and V is its value in the plain tree. Those values are then rolled back. Rolling back is
linear unless the holder has a choice, so the price is mostly the same blend of two plain trees, knocked at D and at U.
"""

from dataclasses import replace

import numpy as np

from ..core.numerics import Array
from ..core.rules import has_formula
from ..trees.crr import in_layers, trees
from ..trees.general import TreeBatch, roll_back, rollback_work
from ..trees.lattices import LatticeBatch
from ..trees.nodes import node_values, node_work
from ..trees.steps import are_valid
from .adapter import LatticeMethod


class DermanKani(LatticeMethod):
    name, title, aligns = "derman-kani", "Derman-Kani", "barrier"

    def has_lattice(self, counts: Array) -> Array:
        return are_valid(self.option, self.market, counts, self.probability)

    def values(self, steps: Array) -> Array:
        if not self._is_linear():
            return roll_back(self.option, self.market, self._blended_trees(steps))
        values = sum(
            weight * node_values(self.option, self.market, lattices, np.arange(steps.size), steps, np.zeros(1))
            for weight, lattices in self._plain_trees(steps)
        )
        return np.asarray(np.maximum(values, 0.0))

    def work(self, steps: Array) -> float:
        if not self._is_linear():
            return rollback_work(self.option, self.market, self._blended_trees(steps))
        return sum(
            node_work(self.option, self.market, lattices, np.arange(steps.size), steps, np.zeros(1))
            for _, lattices in self._plain_trees(steps)
        )

    def updates(self, steps: Array) -> Array:
        """The plain tree, and then the corrected one."""
        return super().updates(steps) * (1 if self.barrier is None else 2)

    def _is_linear(self) -> bool:
        return self.barrier is None or self.option.knock == "in" or has_formula(self.option, self.market)

    def _plain_trees(self, steps: Array) -> list[tuple[Array, LatticeBatch]]:
        """The CRR trees that knock at D and at U, each with its weight in the price."""
        option = self.option
        outer = trees(option, self.market, steps, self.spots, self.probability)
        if self.barrier is None:
            return [(np.ones(steps.shape), outer)]
        inner = replace(outer, lower=outer.lower + 1, upper=outer.upper - 1)
        last_live = inner.lower if option.lower else inner.upper
        inside = np.clip(in_layers(np.asarray(self.barrier), outer.walk.unit) - last_live, -1, 1)
        weight = np.abs(np.expm1(inside * outer.walk.unit) / np.expm1(np.sign(self.barrier) * outer.walk.unit))
        if option.exercise == "american" and option.knock == "out" and self._is_linear():
            # This digital is exercised on U if it pays there, which overrides the blend.
            weight[outer.exercise_payoff(option, np.arange(steps.size), last_live) > 0] = 1
        return [(weight, outer), (1 - weight, inner)]

    def _blended_trees(self, steps: Array) -> TreeBatch:
        weight, plain = self._plain_trees(steps)[0]
        up, down = plain.walk.probabilities()
        return TreeBatch(steps, plain.walk.unit, np.zeros(steps.shape), np.column_stack([down, up]), weight)


METHOD = DermanKani.record()
