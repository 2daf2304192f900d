"""Crank-Nicolson's time steps on a grid: summed as sine modes where those keep their digits, else one at a time."""

from functools import partial

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from ..contract import Market, Option
from ..core.budget import spend
from ..core.numerics import Array
from .grid import Region
from .modes import evolve, keeps_digits, log_size_of

DAMPED = 2  # the first steps, each taken as two implicit halves, or the payoff's jump would ring on
TIE = 1e-14  # of the payoff: exercising and waiting this close in value are equal, to rounding
# Measured, in node updates: the overhead and one node, of a sum of modes and of one tridiagonal solve.
SUM_WORK, SUM_NODE_WORK = 90_000, 70
SOLVE_WORK, SOLVE_NODE_WORK = 6_000, 10


def grid_values(option: Option, market: Market, steps: Array) -> Array:
    """The price at each number of steps, of any contract but a European knock-in."""
    spend(grid_work(option, market, steps))
    region, values = Region.of(option, market), np.empty(steps.shape)
    grids = zip(steps.astype(int).tolist(), region.cells(steps).T, _has_sums(region, steps), strict=True)
    for index, (count, cells, summed) in enumerate(grids):
        nodes = region.nodes(cells)
        values[index] = region.at_spot(nodes, (_sum if summed else _march)(region, nodes, count))
    return values


def grid_work(option: Option, market: Market, steps: Array) -> float:
    region = Region.of(option, market)
    cells, solves = region.cells(steps).sum(axis=0), (steps + DAMPED) * (2 if option.knock == "in" else 1)
    marching = SUM_WORK + solves * (SOLVE_WORK + SOLVE_NODE_WORK * cells)
    return float(np.where(_has_sums(region, steps), SUM_WORK + SUM_NODE_WORK * cells, marching).sum())


def _has_sums(region: Region, steps: Array) -> Array:
    low, high = region.lines[0], region.lines[-1]
    cell = (high - low) / region.cells(steps).sum(axis=0)
    accurate = keeps_digits(region.option, *region.weights(cell, cell, steps), cell, low / cell, high / cell)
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


def _march(region: Region, nodes: Array, steps: int) -> Array:
    """The edges keep their values at expiry: a barrier's by contract, and the others are out of reach."""
    option, touched = region.option, region.touched(nodes)
    terminal, floor = region.mean_payoff(nodes), np.full(nodes.shape, -np.inf)
    if option.knock == "out":
        terminal[touched] = option.rebate
    if option.exercise == "american":
        payoff = region.exercise_payoff(nodes)
        terminal, floor = np.maximum(terminal, payoff), np.where(payoff > 0, payoff, floor)
    edges = (nodes == nodes[0]) | (nodes == nodes[-1])
    holder = _Vector(region, nodes, steps, terminal, edges, np.where(edges, terminal, floor))
    waiting = None
    if option.knock == "in":  # then `holder` has the plain option
        unborn = np.where(touched, terminal, option.rebate)
        waiting = _Vector(region, nodes, steps, unborn, edges | touched, np.where(edges, unborn, -np.inf))
    damped = min(steps, DAMPED)
    for implicit in [True] * 2 * damped + [False] * (steps - damped):
        holder.step(implicit)
        if waiting:
            np.copyto(waiting.floor, holder.values, where=touched)
            waiting.step(implicit)
    return (waiting or holder).values


class _Vector:
    """Values that solve the pricing equation where they are above `floor`, and equal `floor` at the `fixed` nodes.

    Each step finds the nodes where the holder exercises by policy iteration, starting from those of the step before.
    A step's matrix is 1 − (the change over half a step), with each row scaled to a diagonal of 1.
    """

    def __init__(self, region: Region, nodes: Array, steps: int, values: Array, fixed: Array, floor: Array) -> None:
        gaps = np.diff(nodes)
        down, up = (np.pad(weight / 2, 1) for weight in region.weights(gaps[:-1], gaps[1:], steps))
        self.scale = 1 / (1 + down + up + region.interest / steps / 2)
        self.below, self.above = -(down * self.scale)[1:], -(up * self.scale)[:-1]
        self.values, self.product, self.floor = values, self._times(values), floor
        self.optional = ~fixed & np.isfinite(floor)
        self.has_choice, self.tie = self.optional.any(), TIE * np.where(self.optional, floor, 0.0)
        self.least = np.where(self.optional, floor - self.tie, -np.inf)
        self._pin(fixed)

    def step(self, implicit: bool) -> None:
        """Half a step if `implicit`; else a whole one, whose first half is explicit."""
        known = self.scale * self.values if implicit else 2 * self.scale * self.values - self.product
        self._solve(known)
        exercised = self.values < self.least
        while self.has_choice:
            changed = exercised | (self.pinned & self.optional & (known - self.product > self.tie))
            if not changed.any():
                break
            self._pin(self.pinned ^ changed)
            self._solve(known)
            exercised[:] = False  # from here on values only rise, so nodes are only freed, and the loop must end

    def _pin(self, pinned: Array) -> None:
        self.pinned = pinned
        below, above = np.where(pinned[1:], 0.0, self.below), np.where(pinned[:-1], 0.0, self.above)
        self.factors = dgttrf(below, np.ones(pinned.size), above)[:5]

    def _solve(self, known: Array) -> None:
        self.values = dgttrs(*self.factors, np.where(self.pinned, self.floor, known), overwrite_b=True)[0]
        self.product = self._times(self.values)

    def _times(self, values: Array) -> Array:
        product = values.copy()
        product[1:] += self.below * values[:-1]
        product[:-1] += self.above * values[1:]
        return product
