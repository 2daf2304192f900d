"""How much of each lattice backward induction must cover, how lattices are batched, and what that costs."""

from dataclasses import dataclass

import numpy as np

from ..contract import Option
from ..core.budget import STEP_WORK
from ..core.numerics import Array
from .lattices import LatticeBatch

BATCH_NODES = 16_000  # seven arrays of this many doubles fit a 1 MB cache
BATCH_STEPS = 2e6  # of a batch's lattices together, which keeps its calendar of dates to some tens of megabytes
SETUP_WORK = 150  # laying out one node, in node updates, as timed
DATE_WORK = 4_000  # NumPy's overhead for applying the barriers on one date


@dataclass(frozen=True)
class Extent:
    """For each lattice in `rows`: its steps, and the layers that its vectors of values cover.

    `first` and `pairs` have a column for each vector. The first is the contract's own. A knock-in has a second, for
    the plain option that it turns into.
    """

    rows: Array
    steps: Array
    first: Array  # the lowest layer, which holds a node at maturity
    pairs: Array  # of layers from there up, which is also the number of nodes at any one step

    @classmethod
    def of(cls, option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> "Extent":
        """The layers that can affect the values at these nodes."""
        rows, place = np.unique(row, return_inverse=True)
        steps, low, high = np.zeros(rows.size), np.full(rows.size, np.inf), np.full(rows.size, -np.inf)
        np.maximum.at(steps, place, step)
        np.minimum.at(low, place, layer)
        np.maximum.at(high, place, layer)

        # The contract's own vector ends at a barrier, or on dates as far past it as a path gets before the next date.
        floor = np.minimum(np.floor(lattices.lower[rows]) - lattices.smoothed_layers, low)
        ceiling = np.maximum(np.ceil(lattices.upper[rows]) + lattices.smoothed_layers, high)
        if option.monitoring:
            down, up = lattices.travel(option, rows, np.ceil(steps / option.monitoring) + 1)
            floor, ceiling = floor - down, ceiling + up
        down, up = lattices.travel(option, rows, steps)
        vectors = 2 if option.knock == "in" else 1
        first = np.stack([np.maximum(low - down, floor), low - down][:vectors], axis=1)
        last = np.stack([np.minimum(high + up, ceiling), high + up][:vectors], axis=1)
        first -= (first - lattices.parity[rows, None]) % 2
        return cls(rows, steps, first, (last - first) // 2 + 1)

    def __getitem__(self, part: Array) -> "Extent":
        return Extent(self.rows[part], self.steps[part], self.first[part], self.pairs[part])

    def batches(self, option: Option) -> list["Extent"]:
        """Groups that fit the cache. The longest lattice comes first, so that those still running are a prefix."""
        order = np.argsort(-self.steps, kind="stable")
        room = self.pairs.sum(axis=1) / BATCH_NODES
        if option.monitoring:
            room = np.maximum(room, self.steps / BATCH_STEPS)
        batch = np.floor(np.cumsum(room[order]))
        return [self[part] for part in np.split(order, np.flatnonzero(np.diff(batch)) + 1)]

    def work(self, option: Option) -> float:
        """The cost of one batch, in node updates."""
        longest = self.steps[0]
        work = (self.pairs.sum(axis=1) * (self.steps + SETUP_WORK)).sum() + STEP_WORK * longest
        if option.monitoring:
            dates = np.minimum(self.steps, option.monitoring)
            work += DATE_WORK * min(dates.sum(), longest) + 2 * dates @ self.pairs[:, 0]
        elif option.knock == "in":
            work += STEP_WORK * longest
        return float(work)
