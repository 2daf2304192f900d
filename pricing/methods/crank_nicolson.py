"""Crank and Nicolson (1947): finite differences in log price, with n time steps and about n cells.

Barriers lie on the grid's lines, the payoff is averaged over cells, and the first two steps are four implicit half
steps (Rannacher 1984). A European knock-in is the plain option less the knock-out.
"""

import numpy as np

from ..analytic.sine_modes import knock_outs
from ..core.numerics import Array
from ..core.rules import within_bounds
from ..pde.crank_nicolson import crank_nicolson_values, crank_nicolson_work
from ..pde.uniform_grid import Region
from ..trees.steps import require_enough
from .adapter import LatticeMethod


class CrankNicolson(LatticeMethod):
    name, title, aligns = "crank-nicolson", "Crank-Nicolson", "both"
    covers_two_barriers = True

    def has_lattice(self, counts: Array) -> Array:
        """No neighbour may have a negative weight, and no step more than 100% of interest."""
        region = Region.of(self.option, self.market)
        cell = (region.lines[-1] - region.lines[0]) / counts
        diffuses = abs(region.drift) * cell <= region.variance
        return np.asarray(diffuses & (abs(region.interest) <= counts))

    def require_lattice(self, count: int) -> None:
        cause = "the drift outruns the grid, so a neighbour has a negative weight"
        if abs(self.market.rate) * self.option.maturity > count:
            cause = "one step would earn or lose more than 100% of interest"
        require_enough(count, self.has_lattice_at, cause, self.is_affordable)

    def values(self, steps: Array) -> Array:
        values = sum(
            weight * crank_nicolson_values(part, self.market, steps) for weight, part in knock_outs(self.option)
        )
        return within_bounds(np.asarray(values), self.option, self.market, self.spots)

    def work(self, steps: Array) -> float:
        return sum(crank_nicolson_work(part, self.market, steps) for _, part in knock_outs(self.option))

    def updates(self, steps: Array) -> Array:
        """Each inner node, once for each step or half step."""
        return np.asarray(
            (steps + np.minimum(steps, 2)) * (Region.of(self.option, self.market).cells(steps).sum(0) - 1)
        )


METHOD = CrankNicolson.record()
