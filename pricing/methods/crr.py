"""The tree of Cox, Ross and Rubinstein (1979), with no correction."""

import numpy as np

from ..contract import Market, Option
from ..core.numerics import Array
from ..trees.crr import crr_values, crr_work, tree_spacing
from ..trees.steps import are_valid
from .adapter import LatticeMethod
from .record import Pricer


class CoxRossRubinstein(LatticeMethod):
    name, title, aligns = "crr", "CRR", "neither"
    covers_two_barriers = covers_dates = has_greeks = True

    def has_lattice(self, counts: Array) -> Array:
        return are_valid(self.option, self.market, counts, self.probability)

    def values(self, steps: Array) -> Array:
        return crr_values(self.option, self.market, steps, self.spots, self.probability)

    def work(self, steps: Array) -> float:
        return crr_work(self.option, self.market, steps, self.spots, self.probability)

    def pricer(self, count: int) -> Pricer:
        self.require_lattice(count)
        spacing = float(tree_spacing(self.option, self.market, count))

        def values(option: Option, market: Market, spots: Array) -> Array:
            steps = round(option.maturity * (market.vol / spacing) ** 2)  # bumped inputs must not move the layers
            return crr_values(option, market, np.array([steps]), spots, self.probability)

        return Pricer(self.name, values, spacing, count, rooted=True)


METHOD = CoxRossRubinstein.record()
