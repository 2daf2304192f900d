"""Crank-Nicolson's time steps on a grid: all at once as sine modes if that is accurate, else one at a time."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from ..analytic.sine_modes import evolve, is_accurate, log_size_of
from ..contract import Market, Option
from ..core.budget import spend
from ..core.numerics import Array
from .uniform_grid import Region

DAMPED = 2  # the first steps, each taken as two implicit halves, or the payoff's jump would cause oscillation
TIE = 1e-14  # of the payoff: exercising and waiting this close in value are equal, to rounding
BATCH_NODES = 1500  # in a larger batch, some exercise boundary moves at every step and all must be solved again
# Measured, in node updates: the overhead and one node, of a sum of modes and of one tridiagonal solve.
SUM_WORK, SUM_NODE_WORK = 90_000, 70
SOLVE_WORK, SOLVE_NODE_WORK = 12_000, 11


def crank_nicolson_values(option: Option, market: Market, steps: Array) -> Array:
    """The price at each number of steps, of any contract but a European knock-in. `steps` must ascend."""
    spend(crank_nicolson_work(option, market, steps))
    region, values = Region.of(option, market), np.empty(steps.shape)
    cells, summed = region.cells(steps).T, _has_sums(region, steps)
    for row in np.flatnonzero(summed):
        nodes = region.nodes(cells[row])
        values[row] = region.at_spot(nodes, _sum(region, nodes, int(steps[row])))
    for rows in _batches(cells.sum(axis=1), ~summed):
        values[rows] = _step_back(region, [region.nodes(counts) for counts in cells[rows]], steps[rows])
    return values


def crank_nicolson_work(option: Option, market: Market, steps: Array) -> float:
    region = Region.of(option, market)
    cells, summed = region.cells(steps).sum(axis=0), _has_sums(region, steps)
    stepping = sum(
        SUM_WORK * rows.size + (steps[rows[-1]] + DAMPED) * (SOLVE_WORK + SOLVE_NODE_WORK * cells[rows].sum())
        for rows in _batches(cells, ~summed)
    )
    return float((SUM_WORK + SUM_NODE_WORK * cells[summed]).sum() + stepping * (2 if option.knock == "in" else 1))


def _batches(cells: Array, stepped: Array) -> Iterator[Array]:
    """Small grids lie end to end, to share NumPy's cost per step."""
    rows = np.flatnonzero(stepped)
    while rows.size:
        count = max(1, np.count_nonzero(np.cumsum(cells[rows[:BATCH_NODES]]) <= BATCH_NODES))
        yield rows[:count]
        rows = rows[count:]


def _has_sums(region: Region, steps: Array) -> Array:
    low, high = region.lines[0], region.lines[-1]
    cell = (high - low) / region.cells(steps).sum(axis=0)
    accurate = is_accurate(region.option, *region.weights(cell, cell, steps), cell, low / cell, high / cell)
    return accurate & (region.option.exercise == "european")


def _sum(region: Region, nodes: Array, steps: int) -> Array:
    cell = (nodes[-1] - nodes[0]) / (nodes.size - 1)
    terminal = np.where(region.touched(nodes), region.option.rebate, region.mean_payoff(nodes))
    loss = np.asarray(region.interest / steps)
    return evolve(terminal, nodes / cell, *region.weights(cell, cell, steps), loss, partial(_gain, steps))


def _gain(steps: int, change: Array) -> tuple[Array, Array]:
    """An implicit half step divides a mode by 1 − change/2, and an explicit one multiplies it by 1 + change/2."""
    explicit = max(steps - DAMPED, 0)
    log_size = (explicit - 2 * steps) * np.log1p(-change / 2)
    if explicit:
        log_size += explicit * log_size_of(change / 2)
    return log_size, (change < -2) & (explicit % 2 == 1)


def _step_back(region: Region, grids: list[Array], steps: Array) -> list[float]:
    """The price on each grid. An edge keeps its value at expiry: it is a barrier, or out of reach."""
    option, nodes = region.option, np.concatenate(grids)
    sizes = [grid.size for grid in grids]
    edges, touched = np.isin(nodes, (region.lines[0], region.lines[-1])), region.touched(nodes)
    matrix = _Matrix(region, nodes, np.repeat(steps, sizes), edges)
    terminal, floor = _payments(region, grids)
    exercisable = own = _Vector(matrix, terminal, edges, np.where(edges, terminal, floor))
    if option.knock == "in":  # then `exercisable` is the plain option
        not_knocked_in = np.where(touched, terminal, option.rebate)
        own = _Vector(matrix, not_knocked_in, edges | touched, np.where(edges, not_knocked_in, -np.inf))

    prices, done = [], 0
    for grid, end, count in zip(grids, np.cumsum(sizes), steps.astype(int).tolist(), strict=True):
        solves = count + min(count, DAMPED)
        for solve in range(done, solves):
            exercisable.step(implicit=solve < 2 * DAMPED)
            if own is not exercisable:
                np.copyto(own.floor, exercisable.values, where=touched)
                own.step(implicit=solve < 2 * DAMPED)
        prices.append(region.at_spot(grid, own.values[end - grid.size : end]))
        done = solves
    return prices


def _payments(region: Region, grids: list[Array]) -> tuple[Array, Array]:
    """Each node's value at expiry, and the least that it is worth before."""
    option, nodes = region.option, np.concatenate(grids)
    terminal = np.concatenate([region.mean_payoff(grid) for grid in grids])
    if option.knock == "out":
        terminal[region.touched(nodes)] = option.rebate
    payoff = region.exercise_payoff(nodes) if option.exercise == "american" else np.zeros(nodes.shape)
    floor = np.where(payoff > 0, payoff, -np.inf)
    return np.maximum(terminal, floor), floor


class _Matrix:
    """1 − (the change over half a step), with each row multiplied by `scale` to give a diagonal of 1."""

    def __init__(self, region: Region, nodes: Array, steps: Array, edges: Array) -> None:
        gaps = np.diff(nodes, prepend=np.nan, append=np.nan)
        down, up = (np.where(edges, 0.0, weight / 2) for weight in region.weights(gaps[:-1], gaps[1:], steps))
        self.scale = 1 / (1 + down + up + region.interest / steps / 2)
        self.below, self.above = -(down * self.scale)[1:], -(up * self.scale)[:-1]

    def times(self, values: Array) -> Array:
        product = values.copy()
        product[1:] += self.below * values[:-1]
        product[:-1] += self.above * values[1:]
        return product

    def solver(self, pinned: Array) -> Callable[[Array], Array]:
        """For the system in which the rows of `pinned` nodes are the identity's."""
        below, above = np.where(pinned[1:], 0.0, self.below), np.where(pinned[:-1], 0.0, self.above)
        factors = dgttrf(below, np.ones(pinned.size), above)[:5]
        return lambda known: dgttrs(*factors, known, overwrite_b=True)[0]


class _Vector:
    """Values that solve the pricing equation where they are above `floor`, and equal `floor` at the `fixed` nodes.

    Each step finds the nodes where the holder exercises by policy iteration, starting from those of the step before.
    """

    def __init__(self, matrix: _Matrix, values: Array, fixed: Array, floor: Array) -> None:
        self.matrix, self.values, self.product, self.floor = matrix, values, matrix.times(values), floor
        optional = ~fixed & np.isfinite(floor)
        self.has_choice, self.tie = optional.any(), np.where(optional, TIE * floor, np.inf)
        self.least, self.twice_scale = np.where(optional, floor - self.tie, -np.inf), 2 * matrix.scale
        self._pin(fixed)

    def step(self, implicit: bool) -> None:
        """Half a step if `implicit`; else a whole one, whose first half is explicit."""
        known = self.matrix.scale * self.values if implicit else self.twice_scale * self.values - self.product
        self._solve(known)
        if not self.has_choice:
            return
        changed = (self.values < self.least) | (known - self.product > self.freed_above)
        while np.count_nonzero(changed):
            self._pin(self.pinned ^ changed)
            self._solve(known)
            changed = known - self.product > self.freed_above  # values now only rise, so nodes are only freed

    def _pin(self, pinned: Array) -> None:
        self.pinned, self.solver = pinned, self.matrix.solver(pinned)
        self.freed_above = np.where(pinned, self.tie, np.inf)

    def _solve(self, known: Array) -> None:
        self.values = self.solver(np.where(self.pinned, self.floor, known))
        self.product = self.matrix.times(self.values)
