"""The textbook Cox-Ross-Rubinstein tree, with no correction."""

import numpy as np

from ..analytic.formulas import log_levels
from ..analytic.laws import Walk
from ..contract import Market, Option, Probability
from ..core.numerics import Array
from .lattices import LatticeBatch
from .nodes import node_values, node_work


def tree_spacing(option: Option, market: Market, steps: Array | int) -> Array:
    """The distance between layers in log price, which is the log of the up factor."""
    return np.asarray(market.vol * np.sqrt(option.maturity) / np.sqrt(steps))


def in_layers(distance: Array, spacing: Array) -> Array:
    """A log distance from the spot in layers. A level within rounding of a layer is on it, so that ties are ties."""
    layers = distance / spacing
    nearest = np.round(layers)
    tie = (np.abs(layers - nearest) * spacing <= 1e-15 * (16 + np.abs(nearest))) & (nearest != 0)
    return np.where(tie, nearest, layers)


def tree_levels(option: Option, spots: Array, spacing: Array) -> tuple[Array, Array, Array]:
    """The first layer at or past each barrier, and the half layer above which the price is at or above the strike."""
    # Past 1e15 layers, far beyond any node, a double could no longer hold a half-integer.
    lower, upper, strike = (
        np.where(np.isinf(level), level, np.clip(in_layers(level, spacing), -1e15, 1e15))
        for level in log_levels(option, spots)
    )
    return np.floor(lower), np.ceil(upper), np.ceil(strike) - 0.5


def trees(option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> LatticeBatch:
    """One tree for each pair of a step count and a spot. A barrier acts at the first layer at or past it."""
    steps, spots = np.broadcast_arrays(steps.astype(float), spots)
    spacing = tree_spacing(option, market, steps)
    lower, upper, cut = tree_levels(option, spots, spacing)
    walk = Walk.of(market, spacing, steps, probability)
    return LatticeBatch(walk, spots, steps % 2, lower, upper, cut[:, None], np.ones((cut.size, 1)), continuous=False)


def crr_values(option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> Array:
    """The price for each pair of a step count and a spot."""
    lattices = trees(option, market, steps, spots, probability)
    return np.maximum(node_values(option, market, lattices, *_roots(lattices)), 0.0)


def crr_work(option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> float:
    lattices = trees(option, market, steps, spots, probability)
    return node_work(option, market, lattices, *_roots(lattices))


def _roots(lattices: LatticeBatch) -> tuple[Array, Array, Array]:
    return np.arange(lattices.origin.size), lattices.walk.clock, np.zeros(1)
