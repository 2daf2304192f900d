"""Backward induction in which the barriers act only on dates.

On a date, value = live · value + (1 − live) · what a hit brings. Lattices of like size are rolled back as the rows of
one array, to share NumPy's cost per step. Cell c of a row is on layer first + 2c, or one higher on odd steps.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, log_expit

from ...contract import Option
from ...core.budget import STEP_WORK, spend
from ...core.numerics import Array
from .lattices import DatedBatch
from .node_fractions import BLEND_POINTS

REACH = 7.5  # standard deviations; a path gets this far with probability 1e-13
AMERICAN_REACH = 5.5  # 4e-8: far below the error of an American mesh
SHEET_CELLS = 16_000  # fits the processor's cache
SHEET_STEPS = 2e6  # of all its lattices together, which keeps their calendar of dates to some tens of megabytes
# Measured, in node updates: laying out a sheet and one of its cells, a date, and one product in a convolution.
SHEET_WORK, CELL_WORK, DATE_WORK, PRODUCT_WORK = 200_000, 100, 4_000, 0.15


@dataclass(frozen=True)
class _Sheet:
    """Lattices that are rolled back together, the longest first, and the cells that each holds."""

    lattices: DatedBatch
    rows: Array  # their places in the batch
    first: Array
    cells: int

    def layers(self, step: int) -> Array:
        return np.asarray(self.first[:, None] + 2 * np.arange(self.cells) + step % 2)


@dataclass(frozen=True)
class _Plan:
    """How a batch is cut into sheets. The arrays are in the order of `rows`, the longest lattice first."""

    option: Option
    lattices: DatedBatch
    rows: Array
    first: Array
    cells: Array
    starts: Array  # where each sheet begins
    leaps: bool  # from date to date, one mesh to a sheet

    @classmethod
    def of(cls, option: Option, lattices: DatedBatch, layers: Array, leaps: bool) -> "_Plan":
        rows = np.argsort(-lattices.steps, kind="stable")
        lattices = lattices[rows]
        first, cells = _extent(option, lattices, layers[rows])
        room = np.maximum(cells / SHEET_CELLS, lattices.steps / SHEET_STEPS)
        sheet = np.arange(rows.size) if leaps else np.floor(np.cumsum(room))
        return cls(option, lattices, rows, first, cells, np.flatnonzero(np.diff(sheet, prepend=-1)), leaps)

    def sheets(self) -> Iterator[_Sheet]:
        spend(self.work())
        for part in np.split(np.arange(self.rows.size), self.starts[1:]):
            yield _Sheet(self.lattices[part], self.rows[part], self.first[part], int(self.cells[part].max()))

    def work(self) -> float:
        steps, dates = self.lattices.walk.clock, self.lattices.dates
        vectors, cells = 2 if self.option.knock == "in" else 1, np.maximum.reduceat(self.cells, self.starts)
        if self.leaps:
            products = np.add(*_travel(self.option, self.lattices, steps / dates)) / 2
            rolling = vectors * dates * (DATE_WORK + cells * (1 + PRODUCT_WORK * products))
            return float((SHEET_WORK + vectors * CELL_WORK * cells + rolling).sum())
        longest, on_dates = steps[self.starts], np.add.reduceat(np.minimum(steps, dates), self.starts)
        overhead = SHEET_WORK + STEP_WORK * longest + DATE_WORK * np.minimum(on_dates, longest)
        updates = vectors * np.add.reduceat(steps + CELL_WORK, self.starts) + 2 * on_dates
        return float((overhead + cells * updates).sum())


def values_today(option: Option, lattices: DatedBatch, layers: Array) -> Array:
    """The values of today's nodes on `layers`, which has one row for each lattice."""
    leaps, values = _can_leap(option, lattices), np.empty(layers.shape)
    for sheet in _Plan.of(option, lattices, layers, leaps).sheets():
        steps, cells = sheet.lattices.steps, ((layers[sheet.rows] - sheet.first[:, None]) // 2).astype(int)
        for step, own in _by_dates(option, sheet) if leaps else _by_steps(option, sheet, np.unique(steps).tolist()):
            done = np.flatnonzero(steps == step)
            values[sheet.rows[done]] = own[done[:, None], cells[done]]
    return values


def work_today(option: Option, lattices: DatedBatch, layers: Array) -> float:
    """What `values_today` is charged."""
    return _Plan.of(option, lattices, layers, _can_leap(option, lattices)).work()


def node_values(option: Option, lattice: DatedBatch, step: Array, layer: Array) -> Array:
    """The values at the nodes (step, layer) of one lattice. Steps count back from maturity, and must ascend."""
    (sheet,) = _Plan.of(option, lattice, layer[None], leaps=False).sheets()
    stops, starts = np.unique(step.astype(int), return_index=True)
    cells = np.split(((layer - sheet.first) // 2).astype(int), starts[1:])
    rolled = _by_steps(option, sheet, stops.tolist())
    return np.concatenate([own[0, asked] for (_, own), asked in zip(rolled, cells, strict=True)])


def _can_leap(option: Option, lattices: DatedBatch) -> bool:
    """Whether nothing happens between dates, and all of them are the same even number of steps apart."""
    return option.exercise == "european" and lattices.continuous


def _extent(option: Option, lattices: DatedBatch, layers: Array) -> tuple[Array, Array]:
    """The first layer and the number of cells that hold every path from `layers` that can matter."""
    low, high = layers.min(axis=1), layers.max(axis=1)
    down, up = _travel(option, lattices, lattices.walk.clock)
    first, last = low - down, high + up
    if option.knock == "out":  # a path that is past a barrier and its blend ends at the next date
        down, up = _travel(option, lattices, np.ceil(lattices.walk.clock / lattices.dates) + 1)
        first = np.maximum(first, np.minimum(np.floor(lattices.lower) - BLEND_POINTS, low) - down)
        last = np.minimum(last, np.maximum(np.ceil(lattices.upper) + BLEND_POINTS, high) + up)
    first -= (first - lattices.parity) % 2
    return first, (last - first) // 2 + 2


def _travel(option: Option, lattices: DatedBatch, steps: Array) -> tuple[Array, Array]:
    """How many layers down and up a path can get in so many steps."""
    walk = lattices.walk
    spread = (AMERICAN_REACH if option.exercise == "american" and lattices.continuous else REACH) * np.sqrt(steps)
    tilt_up = walk.tilt + (0 if option.payoff == "cash" else walk.unit)  # the share measure drifts higher
    down, up = (np.minimum(spread + steps * np.tanh(np.maximum(tilt, 0)), steps) for tilt in (-walk.tilt, tilt_up))
    return np.ceil(down) + 1, np.ceil(up) + 1


def _by_steps(option: Option, sheet: _Sheet, stops: list[int]) -> Iterator[tuple[int, Array]]:
    """The contract's values at each of the ascending `stops`, counted back from maturity, which include every end."""
    lattices = sheet.lattices
    expiry = lattices.at_expiry(option, sheet.layers(0))
    up, down = (_weights(lattices, chance, expiry.shape) for chance in lattices.walk.probabilities())
    floors = [_floor(option, lattices, sheet.layers(side), expiry.shape) for side in (0, 1)]
    live = [lattices.live(sheet.layers(side)) for side in (0, 1)]
    knocked_out = [lattices.knocked_out(option, sheet.layers(side)) for side in (0, 1)]
    is_date = lattices.is_date(np.arange(stops[-1] + 1)[:, None])
    any_date, american = (is_date.sum(axis=1) > 0).tolist(), option.exercise == "american"

    # Even steps and odd steps each have a flat array with one spare cell, and each is computed from the other.
    even, odd = np.append(expiry, 0.0), np.zeros(expiry.size + 1)
    flat, spare = (even[:-1], odd[1:]), np.empty(expiry.size)
    values = [array.reshape(expiry.shape) for array in flat]
    operands = [(flat[side], old[1:], old[:-1], up, down, floors[side], spare) for side, old in enumerate((odd, even))]
    done = 0
    for stop in stops:
        running = np.count_nonzero(lattices.steps >= stop) * expiry[0].size
        views = [[array[:running] for array in side] for side in operands]
        for step in range(done + 1, stop + 1):
            side = step & 1
            new, higher, lower, weight_up, weight_down, floor, term = views[side]
            np.multiply(higher, weight_up, new)
            np.multiply(lower, weight_down, term)
            np.add(new, term, new)
            if american:
                np.maximum(new, floor, out=new)
            if any_date[step]:
                rows = is_date[step].nonzero()[0]
                hit = values[side][rows, 1] if option.knock == "in" else knocked_out[side][rows]
                share = live[side][rows]
                values[side][rows, 0] = share * values[side][rows, 0] + (1 - share) * hit
        done = stop
        yield stop, values[stop & 1][:, 0]


def _weights(lattices: DatedBatch, chance: Array, shape: tuple[int, ...]) -> Array:
    weights = np.zeros(shape)  # the ends of a vector must not see its neighbours
    weights[:, :, 1:-1] = (chance * np.exp(-lattices.walk.rate))[:, None, None]
    return weights.ravel()


def _floor(option: Option, lattices: DatedBatch, layers: Array, shape: tuple[int, ...]) -> Array:
    floor = np.full(shape, -np.inf)  # a knock-in cannot be exercised until it has become the plain option
    if option.exercise == "american":
        floor[:, -1] = lattices.exercise_payoff(option, layers)
    return floor.ravel()


def _by_dates(option: Option, sheet: _Sheet) -> Iterator[tuple[int, Array]]:
    """Today's values on one mesh that `_can_leap`: the steps between two dates are one convolution."""
    lattices, layers = sheet.lattices, sheet.layers(0)
    weights = _binomial_weights(option, lattices)
    live, start = lattices.live(layers)[0], weights.size // 2
    dead = 1 - live
    vectors = list(lattices.at_expiry(option, layers)[0])
    for date in range(lattices.dates - 1, -1, -1):
        vectors = [np.correlate(vector, weights, "full")[start : start + sheet.cells] for vector in vectors]
        if date:
            vectors[0] = live * vectors[0] + dead * (vectors[1] if option.knock == "in" else option.rebate)
    yield int(lattices.steps[0]), vectors[0][None]


def _binomial_weights(option: Option, lattices: DatedBatch) -> Array:
    """Discounted chances of each move from one date to the next, in cells, from −most to most."""
    walk, steps = lattices.walk, lattices.walk.clock / lattices.dates
    most = min(np.max(_travel(option, lattices, steps)) // 2, steps[0] / 2)
    ups = steps / 2 + np.arange(-most, most + 1)
    logs = ups * log_expit(2 * walk.tilt) + (steps - ups) * log_expit(-2 * walk.tilt)
    logs -= gammaln(ups + 1) + gammaln(steps - ups + 1)
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum() * np.exp(-walk.rate * steps))
