"""A batch of binomial lattices: where their nodes lie, and what a contract pays at each.

A *layer* is a row of nodes at one price. Neighbouring layers are one up-move apart, so the nodes of one step lie on
every second layer. Steps count back from maturity. A node is named by its lattice's `row` in the batch, its `step` and
its `layer`, and the functions of this package take many nodes at once as flat arrays of these.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..analytic.laws import Walk
from ..contract import Option
from ..core.numerics import Array
from ..core.rules import amount

REACH = 7.5  # standard deviations; a path gets this far with probability 1e-13


@dataclass(frozen=True)
class LatticeBatch:
    """Lattices for one contract. Each array has one row for each lattice, and levels are measured in layers."""

    walk: Walk  # the size and probability of a move; its clock is the number of steps
    origin: Array  # the price on layer 0
    parity: Array  # 0 if the nodes at maturity lie on the even layers, else 1
    lower: Array  # a node on or beyond one of these layers touches the barrier
    upper: Array
    cuts: Array  # a call pays above this half-integer and a put below. A row holds several if the strike is blended
    blend: Array  # the weight of each cut
    continuous: bool  # it approximates continuous time, where the holder can exercise an instant before a knock-out

    smoothed_layers: ClassVar[int] = 0  # how far to each side a barrier is spread

    def spots(self, row: Array, layer: Array) -> Array:
        return np.asarray(self.origin[row] * np.exp(layer * self.walk.unit[row]))

    def live(self, row: Array, layer: Array) -> Array:
        """The fraction of each node that lies between the barriers. Here it is 0 or 1."""
        return np.asarray((self.lower[row] < layer) & (layer < self.upper[row]), dtype=float)

    def exercise_payoff(self, option: Option, row: Array, layer: Array) -> Array:
        if option.payoff == "vanilla":
            return np.maximum(amount(option, self.spots(row, layer)), 0.0)
        return self._payoff(option, row, layer)

    def knocked_out(self, option: Option, row: Array, layer: Array) -> Array:
        """The value of a node at the moment when a barrier knocks it out."""
        if option.exercise == "american" and self.continuous:
            return np.maximum(self.exercise_payoff(option, row, layer), option.rebate)
        return np.full(layer.shape, option.rebate)

    def at_expiry(self, option: Option, row: Array, layer: Array, live: Array) -> Array:
        """The value at maturity of nodes with these `live` fractions, if no barrier has been touched before."""
        is_live, payoff = live > 0, self._payoff(option, row, layer)
        if option.knock == "in":
            return np.where(is_live, option.rebate, payoff)
        return np.where(is_live, payoff, self.knocked_out(option, row, layer))

    def plain_at_expiry(self, option: Option, row: Array, layer: Array) -> Array:
        """The value at maturity of the plain option that a knock-in turns into."""
        return self._payoff(option, row, layer)

    def reach(self, option: Option) -> float:
        """The standard deviations beyond the drift at which the lattice may be cut off."""
        return REACH

    def travel(self, option: Option, row: Array, steps: Array) -> tuple[Array, Array]:
        """How many layers down and up a path that matters can get in so many steps, with one to spare."""
        tilt, spread = self.walk.tilt[row], self.reach(option) * np.sqrt(steps)
        # A payoff that grows with the price gives more weight to rising paths.
        upward_tilt = tilt if option.payoff == "cash" else tilt + self.walk.unit[row]
        down = spread + steps * np.tanh(np.maximum(-tilt, 0))
        up = spread + steps * np.tanh(np.maximum(upward_tilt, 0))
        return np.ceil(np.minimum(down, steps)) + 1, np.ceil(np.minimum(up, steps)) + 1

    def _payoff(self, option: Option, row: Array, layer: Array) -> Array:
        pays = (layer[:, None] > self.cuts[row]) == (option.right == "call")
        fraction = (pays * self.blend[row]).sum(axis=1)
        return np.where(fraction == 0, 0.0, fraction * amount(option, self.spots(row, layer)))


def date_steps(steps: Array | int, dates: int) -> Array:
    """The step, counted back from maturity, on which each date falls: a row for each date, a column for each lattice.

    A date falls on the nearest step after today, and on the later one in a tie.
    """
    counts = np.asarray(steps, dtype=np.int64)
    dates = min(dates, int(counts.max()))  # every step is a date by then
    elapsed = (2 * np.arange(1, dates + 1)[:, None] * counts + dates) // (2 * dates)
    return np.asarray(counts - np.maximum(elapsed, 1))
