"""The one backward induction, for any contract on any lattice.

Every node follows the same rule, value = max(up · above + down · below, floor). Early exercise is a floor; a barrier
is a floor with no weights. So many lattices can lie end to end in one array and share NumPy's cost per step.
"""

from dataclasses import dataclass

import numpy as np

from ..analytic.binomial import NEGLIGIBLE
from ..analytic.laws import Walk
from ..contract import Option, refusal
from ..core.budget import STEP_WORK, spend
from ..core.numerics import Array
from ..core.rules import amount

REACH = 7.5  # standard deviations; a path gets this far with probability 1e-13
BATCH_NODES = 16_000  # seven arrays of this many doubles fit a 1 MB cache
SETUP_WORK = 150  # laying out one node, in node updates, as timed


@dataclass(frozen=True)
class LatticeBatch:
    """A batch of lattices, one to a row. Levels are in layers, and layer 0 is at the price `origin`."""

    walk: Walk
    origin: Array
    parity: Array  # of the layers that hold terminal nodes
    lower: Array
    upper: Array
    cuts: Array  # half-integer strikes, several to a row
    blend: Array  # their weights in the terminal values
    continuous: bool  # stands for continuous time, where the holder can exercise an instant before a knock-out

    def spots(self, row: Array, layer: Array) -> Array:
        return np.asarray(self.origin[row] * np.exp(layer * self.walk.unit[row]))

    def terminal_payoff(self, option: Option, row: Array, layer: Array) -> Array:
        pays = (layer[:, None] > self.cuts[row]) == (option.right == "call")
        share = (pays * self.blend[row]).sum(axis=1)
        return np.where(share == 0, 0.0, share * amount(option, self.spots(row, layer)))

    def exercise_payoff(self, option: Option, row: Array, layer: Array) -> Array:
        if option.payoff == "vanilla":
            return np.maximum(amount(option, self.spots(row, layer)), 0.0)
        return self.terminal_payoff(option, row, layer)


@dataclass(frozen=True)
class _Extent:
    """For each lattice that is asked about: its steps, and the layers from `first` that each value vector holds.

    Column 0 is the contract's own vector. A knock-in has a second: the plain option that it turns into.
    """

    rows: Array
    steps: Array
    first: Array
    pairs: Array

    def __getitem__(self, part: Array) -> "_Extent":
        return _Extent(self.rows[part], self.steps[part], self.first[part], self.pairs[part])

    def batches(self) -> list["_Extent"]:
        """Longest lattice first, so that those still running are always a prefix."""
        order = np.argsort(-self.steps, kind="stable")
        batch = np.cumsum(self.pairs.sum(axis=1)[order]) // BATCH_NODES
        return [self[part] for part in np.split(order, np.flatnonzero(np.diff(batch)) + 1)]

    def work(self) -> float:
        overhead = STEP_WORK * self.pairs.shape[1] * sum(float(batch.steps[0]) for batch in self.batches())
        return float((self.pairs.sum(axis=1) * (self.steps + SETUP_WORK)).sum() + overhead)


def induction_work(option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> float:
    return _extent(option, lattices, row, _shortened(option, lattices, row, step), layer).work()


def induct(option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> Array:
    """Values at the nodes (row, step, layer), given as flat arrays. Steps count back from maturity."""
    step = _shortened(option, lattices, row, step)
    extent = _extent(option, lattices, row, step, layer)
    spend(extent.work())
    values = np.empty(row.shape)
    for batch in extent.batches():
        place = np.full(lattices.origin.size, -1)
        place[batch.rows] = np.arange(batch.rows.size)
        asked = place[row] >= 0
        values[asked] = _roll_back(option, lattices, batch, place[row[asked]], step[asked], layer[asked])
    return values


def _shortened(option: Option, lattices: LatticeBatch, row: Array, step: Array) -> Array:
    """A knock-out's value stops changing once no path can still be inside its corridor: skip the steps after that."""
    if option.knock == "in":
        return step
    walk, width = lattices.walk, lattices.upper - lattices.lower
    decay = walk.rate - walk.log_decay(np.pi / np.maximum(width, 3)) / walk.clock
    horizon = np.where(decay > 0, (-NEGLIGIBLE + (np.abs(walk.tilt) + walk.unit) * width) / decay, np.inf)
    return np.asarray(np.minimum(step, 2 * np.ceil(horizon[row] / 2) + step % 2))


def _extent(option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> _Extent:
    rows, place = np.unique(row, return_inverse=True)
    steps, low, high = np.zeros(rows.size), np.full(rows.size, np.inf), np.full(rows.size, -np.inf)
    np.maximum.at(steps, place, step)
    np.minimum.at(low, place, layer)
    np.maximum.at(high, place, layer)

    walk = lattices.walk[rows]
    tilt_up = walk.tilt + (0 if option.payoff == "cash" else walk.unit)  # the share measure drifts higher
    spread = REACH * np.sqrt(steps)
    first = low - np.ceil(np.minimum(spread - steps * np.tanh(np.minimum(walk.tilt, 0)), steps)) - 1
    last = high + np.ceil(np.minimum(spread + steps * np.tanh(np.maximum(tilt_up, 0)), steps)) + 1
    firsts = [np.maximum(first, np.minimum(lattices.lower[rows], low)), first]
    lasts = [np.minimum(last, np.maximum(lattices.upper[rows], high)), last]
    vectors = 2 if option.knock == "in" else 1
    first, last = np.stack(firsts[:vectors], axis=1), np.stack(lasts[:vectors], axis=1)
    first -= (first - lattices.parity[rows, None]) % 2
    return _Extent(rows, steps, first, (last - first) // 2 + 1)


@dataclass(frozen=True)
class _Nodes:
    """The value vectors of a batch, end to end in one flat array of layers."""

    starts: Array  # of each vector
    ends: Array
    zero: Array  # where layer 0 of each vector would lie
    vector: Array  # the rest are for each node
    rows: Array
    layers: Array
    own: Array  # belongs to the contract itself, not to the plain option that a knock-in turns into
    touched: Array

    @classmethod
    def of(cls, lattices: LatticeBatch, batch: _Extent) -> "_Nodes":
        vectors, sizes = batch.first.shape[1], 2 * batch.pairs.astype(int).ravel()
        ends = np.cumsum(sizes)
        zero = ends - sizes - batch.first.ravel()
        vector = np.repeat(np.arange(sizes.size), sizes)
        rows, layers = batch.rows[vector // vectors], np.arange(ends[-1]) - zero[vector]
        own = vector % vectors == 0
        touched = own & ((layers <= lattices.lower[rows]) | (layers >= lattices.upper[rows]))
        return cls(ends - sizes, ends, zero, vector, rows, layers, own, touched)

    def weights(self, walk: Walk) -> list[Array]:
        """The discounted chances of a move up and down."""
        discount = np.where(self.touched, 0.0, np.exp(-walk.rate[self.rows]))
        discount[self.starts] = discount[self.ends - 1] = 0.0  # the ends of a vector must not see its neighbours
        return [discount * chance[self.rows] for chance in walk.probabilities()]

    def knock_ins(self) -> list[tuple[Array, Array]]:
        """For even and for odd steps: the cells that have knocked in, and the plain option's cells that they copy."""
        twin = np.flatnonzero(self.touched)
        source = (self.layers[twin] + self.zero[self.vector[twin] + 1]).astype(int)
        return [(twin[twin % 2 == side] // 2, source[twin % 2 == side] // 2) for side in (0, 1)]


class _Induction:
    """Even places of the flat array hold the nodes of even steps, and odd places those of odd steps."""

    def __init__(self, option: Option, lattices: LatticeBatch, nodes: _Nodes) -> None:
        terminal, floor = _payments(option, lattices, nodes.rows, nodes.layers, nodes.own, nodes.touched)
        rule = (*nodes.weights(lattices.walk), floor)
        even, odd = np.append(terminal[::2], 0.0), np.zeros(terminal.size // 2 + 1)  # each with one spare cell
        self._values, self._done = (even[:-1], odd[1:]), 0
        self._operands = [
            [self._values[side], before[1:], before[:-1], *(array[side::2].copy() for array in rule), before.copy()]
            for side, before in enumerate((odd, even))
        ]
        self._knock_ins = nodes.knock_ins() if option.knock == "in" else None

    def run_to(self, step: int, cells: int) -> Array:
        """The values at `step`, updating only the first `cells` on the way."""
        views = [[array[:cells] for array in side] for side in self._operands]
        values, knock_ins = self._values, self._knock_ins
        for count in range(self._done + 1, step + 1):
            new, above, below, weight_up, weight_down, floor, spare = views[count & 1]
            np.multiply(above, weight_up, new)
            np.multiply(below, weight_down, spare)
            np.add(new, spare, new)
            np.maximum(new, floor, out=new)
            if knock_ins:
                knocked_in, plain = knock_ins[count & 1]
                values[count & 1][knocked_in] = values[count & 1][plain]
        self._done = step
        return values[step & 1]


def _roll_back(
    option: Option, lattices: LatticeBatch, batch: _Extent, place: Array, step: Array, layer: Array
) -> Array:
    """Values at the asked nodes of one batch, each read as the induction passes its step."""
    nodes, vectors = _Nodes.of(lattices, batch), batch.first.shape[1]
    induction, answers = _Induction(option, lattices, nodes), np.empty(step.shape)
    cell = (layer + nodes.zero[place * vectors]).astype(int) // 2
    order = np.argsort(step, kind="stable")
    stops, starts = np.unique(step[order].astype(int), return_index=True)
    for stop, asked in zip(stops.tolist(), np.split(order, starts[1:]), strict=True):
        running = nodes.ends[np.count_nonzero(batch.steps >= stop) * vectors - 1] // 2
        answers[asked] = induction.run_to(stop, running)[cell[asked]]
    return answers


def _payments(
    option: Option, lattices: LatticeBatch, rows: Array, layers: Array, own: Array, touched: Array
) -> tuple[Array, Array]:
    """Each node's value at maturity, and the least that it is worth before."""
    terminal = lattices.terminal_payoff(option, rows, layers)
    if not np.isfinite(terminal).all():
        raise refusal("vol", "spreads the lattice past the largest number a computer holds. Lower it or the maturity.")
    american = option.exercise == "american"
    floor = lattices.exercise_payoff(option, rows, layers) if american else np.full(layers.shape, -np.inf)
    if option.knock == "in":
        return np.where(own & ~touched, option.rebate, terminal), np.where(own, -np.inf, floor)
    at_barrier = np.maximum(floor, option.rebate) if lattices.continuous else option.rebate
    return np.where(touched, at_barrier, terminal), np.where(touched, at_barrier, floor)
