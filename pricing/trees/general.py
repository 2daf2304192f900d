"""Backward induction on the trees of the other methods, which the loop in `induction` cannot hold.

They have three branches (trinomial), sloping layers (Leisen-Reimer) or an interpolated barrier (Derman-Kani). Each
grows from the spot and has at most one barrier. The trees lie in the rows of one array, to share NumPy's cost for each
step, and each is cut off where `induction` would cut it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..analytic.formulas import log_levels
from ..contract import Market, Option
from ..core.budget import spend
from ..core.numerics import Array
from ..core.rules import amount, has_barrier
from .crr import in_layers
from .lattices import REACH

BATCH_NODES = 16_000  # to fit the processor's cache
MARGIN = 3  # layers beyond a window, since the outermost node of a row is never updated
# Measured, in node updates, for each pass of NumPy over a batch: its overhead, and one node.
PASS_WORK, NODE_WORK = 900, 0.4


@dataclass(frozen=True)
class TreeBatch:
    """One tree to a row. After i steps, layer j lies at i · slope + j · spacing in log distance from the spot."""

    steps: Array
    spacing: Array
    slope: Array
    chances: Array  # of two branches or of three, the lowest first
    blend: Array | None = None  # Derman and Kani's weight on the last live layer, for an American knock-out

    def __getitem__(self, rows: Array) -> "TreeBatch":
        blend = None if self.blend is None else self.blend[rows]
        return TreeBatch(self.steps[rows], self.spacing[rows], self.slope[rows], self.chances[rows], blend)

    @property
    def stride(self) -> int:
        """Layers between the nodes of one step."""
        return 2 if self.chances.shape[1] == 2 else 1

    def layer_of(self, level: Array, elapsed: Array | int) -> Array:
        """Where a level lies after that many steps. One within rounding of a node is on it, unless that is the spot."""
        centre = elapsed * self.slope
        on_centre = (centre != 0) & (np.abs(level - centre) <= 16e-15)  # the tolerance of `in_layers`
        return np.where(on_centre, 0.0, in_layers(level - centre, self.spacing))

    def levels(self, option: Option, market: Market, elapsed: Array | int) -> tuple[Array, Array, Array]:
        """The first touched layers below and above, and the first at or above the strike."""
        lower, upper, strike = (self.layer_of(level, elapsed) for level in log_levels(option, market.spot))
        return np.floor(lower), np.ceil(upper), np.ceil(strike)

    def window(self, option: Option, market: Market) -> tuple[Array, Array]:
        """The lowest and highest layers that can matter."""
        moves = np.linspace(-1, 1, self.chances.shape[1])
        tilted = self.chances if option.payoff == "cash" else self.chances * np.exp((moves - 1) * self.spacing[:, None])
        fall = np.maximum(-self.chances @ moves, 0)
        rise = np.fmax(tilted @ moves / tilted.sum(axis=1), 0)  # the share measure drifts higher
        below, above = (
            np.minimum(np.ceil(REACH * np.sqrt(self.steps) + self.steps * drift), self.steps) + 1
            for drift in (fall, rise)
        )
        if option.knock == "in":
            return -below, above
        lower, upper, _ = self.levels(option, market, np.stack([np.zeros_like(self.steps), self.steps]))
        return np.maximum(-below, lower.min(axis=0)), np.minimum(above, upper.max(axis=0))


def payoffs(option: Option, spots: Array, layers: Array, strike: Array) -> Array:
    """What these nodes pay, where `strike` is the first layer at or above the strike."""
    return np.where(layers >= strike if option.right == "call" else layers < strike, amount(option, spots), 0.0)


def rollback_work(option: Option, market: Market, trees: TreeBatch) -> float:
    vectors, passes = _vectors(option, trees), 2 * trees.chances.shape[1] + 2
    if option.exercise == "american":
        passes += 5 if trees.slope.any() else 1
    return sum(
        passes * (PASS_WORK * float(trees.steps[rows[0]]) + NODE_WORK * vectors * width * trees.steps[rows].sum())
        for rows, width in _batches(option, market, trees)
    )


def roll_back(option: Option, market: Market, trees: TreeBatch) -> Array:
    """The value at the root of each tree."""
    spend(rollback_work(option, market, trees))
    values = np.empty(trees.steps.shape)
    for rows, width in _batches(option, market, trees):
        values[rows] = _Batch(option, market, trees[rows], width).roots()
    return values


def _vectors(option: Option, trees: TreeBatch) -> int:
    """A knock-in also carries the plain option, and a blended tree the unblended one. The contract's own is last."""
    return 2 if option.knock == "in" or trees.blend is not None else 1


def _batches(option: Option, market: Market, trees: TreeBatch) -> Iterator[tuple[Array, int]]:
    """Rows and their common width. Longest tree first, so that those still running are always a prefix."""
    first, last = trees.window(option, market)
    widths = (last - first + 2 * MARGIN) // trees.stride + 2
    waiting = np.argsort(-trees.steps, kind="stable")
    while waiting.size:
        count = max(1, int(BATCH_NODES // widths[waiting[0]]))
        rows, waiting = waiting[:count], waiting[count:]
        yield rows, int(widths[rows].max())


class _Batch:
    """Steps count back from maturity. A binomial tree's columns move up one layer on odd steps, and back on even."""

    def __init__(self, option: Option, market: Market, trees: TreeBatch, width: int) -> None:
        self.option, self.trees, self.sloping = option, trees, bool(trees.slope.any())
        first, last = trees.window(option, market)
        self.first = first - MARGIN - (first - MARGIN - trees.steps) % trees.stride
        columns = self.first[:, None] + trees.stride * np.arange(width)
        # Columns that only pad a row repeat its top layer, where a higher one might overflow.
        self.layers = [np.minimum(columns + odd, last[:, None] + MARGIN) for odd in range(trees.stride)]
        self.spots = [market.spot * np.exp(layers * trees.spacing[:, None]) for layers in self.layers]

        back = np.arange(trees.steps[0] + 1 if self.sloping else trees.stride)
        elapsed = np.maximum(trees.steps - back[:, None], 0)
        self.lower, self.upper, self.strike = (level[..., None] for level in trees.levels(option, market, elapsed))
        self.growth = np.exp(elapsed * trees.slope)[..., None]
        self.weights = (trees.chances.T * np.exp(-market.rate * option.maturity / trees.steps))[..., None]
        self.level_payoffs = [] if self.sloping else [self._payoffs(step, trees.steps.size) for step in back]

    def roots(self) -> Array:
        option, trees = self.option, self.trees
        values = np.stack([self._payoffs(0, trees.steps.size)] * _vectors(option, trees))
        if option.knock == "in":
            values[-1] = option.rebate
        self._apply_terms(values, 0)
        roots, done = np.empty(trees.steps.shape), 0
        for row in reversed(range(trees.steps.size)):
            steps, running = int(trees.steps[row]), values[:, : row + 1]
            for step in range(done + 1, steps + 1):
                self._expect(running, step)
                self._apply_terms(running, step)
            roots[row], done = values[-1, row, int(-self.first[row]) // trees.stride], steps
        return roots

    def _expect(self, values: Array, step: int) -> None:
        """Replace each value by the discounted mean of those one step later."""
        weights = self.weights[:, : values.shape[1]]
        count = values.shape[2] - len(weights) + 1
        mean = weights[0] * values[..., :count]
        for branch in range(1, len(weights)):
            mean += weights[branch] * values[..., branch : branch + count]
        start = 1 - step % self.trees.stride
        values[..., start : start + count] = mean

    def _payoffs(self, step: int, rows: int) -> Array:
        odd = step % self.trees.stride
        when = step if self.sloping else odd
        spots = self.spots[odd][:rows] * self.growth[when, :rows]
        return payoffs(self.option, spots, self.layers[odd][:rows], self.strike[when, :rows])

    def _apply_terms(self, values: Array, step: int) -> None:
        """Exercise, then the barrier: a touched node is knocked out before it can be exercised."""
        option, rows, odd = self.option, values.shape[1], step % self.trees.stride
        layers, when = self.layers[odd][:rows], step if self.sloping else odd
        barrier = (self.lower if option.lower else self.upper)[when, :rows]
        if option.exercise == "american":
            payoff = self._payoffs(step, rows) if self.sloping else self.level_payoffs[odd][:rows]
            np.maximum(values[0], payoff, out=values[0])
            if self.trees.blend is not None:
                blended = option.rebate + self.trees.blend[:rows, None] * (values[0] - option.rebate)
                np.copyto(values[1], blended, where=layers == barrier + (1 if option.lower else -1))
                np.maximum(values[1], payoff, out=values[1])
        if has_barrier(option):
            touched = layers <= barrier if option.lower else layers >= barrier
            if option.knock == "in":
                np.copyto(values[1], values[0], where=touched)
            else:
                np.copyto(values, option.rebate, where=touched)
