"""Root values of trinomial trees: by sine modes where those are accurate, and otherwise by backward induction."""

from collections.abc import Iterator

import numpy as np
from scipy.fft import next_fast_len

from ..analytic.sine_modes import evolve, is_accurate, knock_outs, log_size_of
from ..contract import Market, Option
from ..core.budget import spend
from ..core.numerics import Array
from .general import BATCH_NODES, TreeBatch, payoffs, roll_back, rollback_work

# Measured, in node updates: summing the modes of one batch, and of one node in it.
BATCH_WORK, NODE_WORK = 150_000, 45


def trinomial_values(option: Option, market: Market, trees: TreeBatch) -> Array:
    values, summed = np.zeros(trees.steps.shape), _has_sums(option, market, trees)
    spend(_sums_work(option, market, trees[summed]))
    if not summed.all():
        values[~summed] = roll_back(option, market, trees[~summed])
    for weight, part in knock_outs(option):
        for rows, cells in _batches(part, market, trees[summed]):
            chosen = np.flatnonzero(summed)[rows]
            values[chosen] += weight * _sums(part, market, trees[chosen], cells)
    return np.asarray(np.maximum(values, 0.0))


def trinomial_work(option: Option, market: Market, trees: TreeBatch) -> float:
    summed = _has_sums(option, market, trees)
    return _sums_work(option, market, trees[summed]) + rollback_work(option, market, trees[~summed])


def _has_sums(option: Option, market: Market, trees: TreeBatch) -> Array:
    down, _, up = trees.chances.T
    accurate = is_accurate(option, down, up, trees.spacing, *trees.window(option, market))
    return accurate & (option.exercise == "european")


def _sums_work(option: Option, market: Market, trees: TreeBatch) -> float:
    batches = (batch for _, part in knock_outs(option) for batch in _batches(part, market, trees))
    return float(sum(BATCH_WORK + NODE_WORK * rows.size * cells for rows, cells in batches))


def _batches(option: Option, market: Market, trees: TreeBatch) -> Iterator[tuple[Array, int]]:
    """Rows whose windows round up to one number of cells, for which the sine transform is fast."""
    first, last = trees.window(option, market)
    sizes = np.array([next_fast_len(int(width), real=True) for width in last - first])
    for cells in np.unique(sizes).tolist():
        rows = np.flatnonzero(sizes == cells)
        for batch in np.array_split(rows, min(rows.size, 1 + rows.size * cells // BATCH_NODES)):
            yield batch, cells


def _sums(option: Option, market: Market, trees: TreeBatch, cells: int) -> Array:
    """A European knock-out. The window is widened on the side away from its barrier."""
    first, last = trees.window(option, market)
    first = last - cells if option.upper else first
    layers, steps = first[:, None] + np.arange(cells + 1), trees.steps[:, None]
    lower, upper, strike = (level[:, None] for level in trees.levels(option, market, 0))
    terminal = payoffs(option, market.spot * np.exp(layers * trees.spacing[:, None]), layers, strike)
    terminal[:, [0, -1]] = 0.0  # out of reach, unless on the barrier
    terminal[(layers <= lower) | (layers >= upper)] = option.rebate

    interest = market.rate * option.maturity / steps
    down, _, up = trees.chances.T[..., None] * np.exp(-interest)

    def gain(change: Array) -> tuple[Array, Array]:
        return steps * log_size_of(change), (change < -1) & (steps % 2 == 1)

    values = evolve(terminal, layers, down, up, -np.expm1(-interest), gain)
    return np.asarray(values[layers == 0])
