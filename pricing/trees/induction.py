"""Backward induction, for any contract on a CRR tree or an Adjusted BIL mesh.

At every step every node follows one rule: value = max(up · value above + down · value below, floor). Early exercise is
a floor. A knock-out barrier that is always watched is a floor with weights of zero. So many lattices can lie end to
end in one array, and share NumPy's cost for each step.

Any other barrier is an event that follows this rule on the steps at which it is watched: a node that touches it takes
the knocked-out value, or for a knock-in the plain option's value.

A node is named by three numbers: its `row`, which says which lattice it belongs to, its `step`, which counts back from
maturity, and its `layer`. The lattices are split into batches, and a lattice's `place` is its position in its batch.
"""

from dataclasses import dataclass

import numpy as np

from ..analytic.binomial import NEGLIGIBLE
from ..contract import Option
from ..core.arguments import finite
from ..core.budget import spend
from ..core.numerics import Array
from .extent import Extent
from .lattices import LatticeBatch, date_steps


def induct(option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> Array:
    """The values at the nodes (row, step, layer), which are given as flat arrays."""
    step = _steps_that_matter(option, lattices, row, step)
    batches = Extent.of(option, lattices, row, step, layer).batches(option)
    spend(sum(batch.work(option) for batch in batches))
    values = np.empty(row.shape)
    for batch in batches:
        place = np.full(lattices.origin.size, -1)
        place[batch.rows] = np.arange(batch.rows.size)
        asked = place[row] >= 0
        values[asked] = _Induction(option, lattices, batch).values_at(place[row[asked]], step[asked], layer[asked])
    return values


def induction_work(option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> float:
    """What `induct` is charged, in node updates."""
    extent = Extent.of(option, lattices, row, _steps_that_matter(option, lattices, row, step), layer)
    return sum(batch.work(option) for batch in extent.batches(option))


def _steps_that_matter(option: Option, lattices: LatticeBatch, row: Array, step: Array) -> Array:
    """A knock-out's value stops changing once no path can still be between its barriers, so later steps are skipped."""
    if option.knock == "in" or option.monitoring:
        return step
    walk, width = lattices.walk, lattices.upper - lattices.lower
    # The value falls like exp(−decay · step), at the rate of the corridor's slowest sine mode. After `horizon` steps
    # even the largest payoff in the corridor has decayed to a negligible amount.
    decay = walk.rate - walk.log_decay(np.pi / np.maximum(width, 3)) / walk.clock
    horizon = np.where(decay > 0, (-NEGLIGIBLE + (np.abs(walk.tilt) + walk.unit) * width) / decay, np.inf)
    return np.asarray(np.minimum(step, 2 * np.ceil(horizon[row] / 2) + step % 2))


@dataclass(frozen=True)
class _Hits:
    """The cells of one parity that touch a barrier."""

    cells: Array
    place: Array  # of each cell's lattice in the batch
    live: Array  # the fraction of each cell that does not touch it
    outcome: Array  # for a knock-out the value after a hit, and for a knock-in the cell that holds it


class _Induction:
    """The vectors of one batch, end to end in a flat array with one entry for each layer.

    Even entries are nodes of even steps, and odd entries of odd steps. Each parity is kept in an array of its own, in
    which entry i is cell i // 2, and each step computes one of the two arrays from the other.
    """

    def __init__(self, option: Option, lattices: LatticeBatch, batch: Extent) -> None:
        self._option, self._batch, self._done = option, batch, 0
        vectors, sizes = batch.first.shape[1], 2 * batch.pairs.astype(int).ravel()
        ends = np.cumsum(sizes)
        zero = ends - sizes - batch.first.ravel()  # the entry at which layer 0 of each vector would lie
        self._layer_zero, self._cells_up_to = zero[::vectors], ends[vectors - 1 :: vectors] // 2
        vector = np.repeat(np.arange(sizes.size), sizes)
        place, is_plain = vector // vectors, vector % vectors == 1
        row, layer = batch.rows[place], np.arange(ends[-1]) - zero[vector]

        discount, floor = np.exp(-lattices.walk.rate)[row], np.full(layer.shape, -np.inf)
        discount[ends - sizes] = discount[ends - 1] = 0.0  # the ends of a vector must not see its neighbours
        if option.exercise == "american":
            may_exercise = is_plain if option.knock == "in" else slice(None)
            floor[may_exercise] = lattices.exercise_payoff(option, row[may_exercise], layer[may_exercise])

        live = lattices.live(row, layer)
        hit = np.flatnonzero((live != 1) & ~is_plain)
        if option.knock == "in":
            outcome = (layer[hit] + zero[vector[hit] + 1]).astype(int) // 2
        else:
            outcome = lattices.knocked_out(option, row[hit], layer[hit])
        if option.knock == "out" and not option.monitoring:
            discount[hit], floor[hit] = 0.0, outcome
        else:
            parities = (hit % 2 == 0, hit % 2 == 1)
            self._hits = [_Hits(hit[on] // 2, place[hit[on]], live[hit[on]], outcome[on]) for on in parities]
        self._calendar = _calendar(option, lattices, batch)
        self._is_date = np.asarray(self._calendar.any(axis=1)).tolist()  # whether each step is a date of any lattice

        # Each array has one spare cell, so that the nodes above and below are plain slices of it.
        even = np.append(_at_expiry(option, lattices, row[::2], layer[::2], live[::2], is_plain[::2]), 0.0)
        odd = np.zeros(even.size)
        self._values = even[:-1], odd[1:]
        rule = *(discount * chance[row] for chance in lattices.walk.probabilities()), floor
        self._operands = [
            [self._values[parity], later[1:], later[:-1], *(array[parity::2].copy() for array in rule), later.copy()]
            for parity, later in enumerate((odd, even))
        ]

    def values_at(self, place: Array, step: Array, layer: Array) -> Array:
        """The values at nodes of the lattices at these places in the batch. Each is read as the loop passes it."""
        values, cell = np.empty(step.shape), (layer + self._layer_zero[place]).astype(int) // 2
        order = np.argsort(step, kind="stable")
        stops, starts = np.unique(step[order].astype(int), return_index=True)
        for stop, asked in zip(stops.tolist(), np.split(order, starts[1:]), strict=True):
            running = np.count_nonzero(self._batch.steps >= stop)
            self._roll_back(stop, self._cells_up_to[running - 1])
            values[asked] = self._values[stop & 1][cell[asked]]
        return values

    def _roll_back(self, stop: int, cells: int) -> None:
        """Go on to step `stop`, updating only the first `cells`."""
        views = [[array[:cells] for array in operands] for operands in self._operands]
        has_dates, is_date = self._option.monitoring is not None, self._is_date
        always_knocks_in = self._option.knock == "in" and not has_dates
        has_floor = self._option.exercise == "american" or not has_dates
        for step in range(self._done + 1, stop + 1):
            new, above, below, weight_up, weight_down, floor, scratch = views[step & 1]
            np.multiply(above, weight_up, new)
            np.multiply(below, weight_down, scratch)
            np.add(new, scratch, new)
            if has_floor:
                np.maximum(new, floor, out=new)
            if has_dates and is_date[step]:
                self._apply_date(step)
            elif always_knocks_in:
                values, hits = self._values[step & 1], self._hits[step & 1]
                values[hits.cells] = values[hits.outcome]
        self._done = stop

    def _apply_date(self, step: int) -> None:
        values, hits = self._values[step & 1], self._hits[step & 1]
        on_date = self._calendar[step].take(hits.place).nonzero()[0]
        cells, outcome = hits.cells[on_date], hits.outcome[on_date]
        if self._option.knock == "in":
            outcome = values[outcome]
        values[cells] = outcome + hits.live[on_date] * (values[cells] - outcome)


def _calendar(option: Option, lattices: LatticeBatch, batch: Extent) -> Array:
    """Whether each step, in rows, is a date of each lattice, in columns. With no dates it has no rows."""
    if not option.monitoring:
        return np.zeros((0, batch.rows.size), dtype=bool)
    calendar = np.zeros((int(batch.steps[0]) + 1, batch.rows.size), dtype=bool)
    calendar[date_steps(lattices.walk.clock[batch.rows], option.monitoring), np.arange(batch.rows.size)] = True
    return calendar


def _at_expiry(option: Option, lattices: LatticeBatch, row: Array, layer: Array, live: Array, is_plain: Array) -> Array:
    if option.knock == "out":
        return finite(lattices.at_expiry(option, row, layer, live))
    values = np.empty(layer.shape)
    values[is_plain] = lattices.plain_at_expiry(option, row[is_plain], layer[is_plain])
    values[~is_plain] = lattices.at_expiry(option, row[~is_plain], layer[~is_plain], live[~is_plain])
    return finite(values)
