"""From today's nodes of a mesh to the price at a spot between them."""

from dataclasses import dataclass

import numpy as np

from ...analytic.quadrature import nearby
from ...contract import Market, Option, Probability
from ...core.budget import OverBudgetError
from ...core.numerics import Array, lagrange, log_ratio, stencil
from ...core.rules import intrinsic, is_exercised
from .induction import values_today, work_today
from .lattices import DatedBatch, dated_meshes, needs_strike_on_a_node

POINTS = 8  # interpolation must not be the larger error, or the prices could not be extrapolated
MAX_STEPS = 1e12  # times 2 · 10,000 dates, this still fits a 64-bit integer


@dataclass(frozen=True)
class Reading:
    """The nodes that give the price at each spot on each mesh."""

    meshes: DatedBatch
    spots: Array
    here: Array  # (meshes, spots), in layers
    layers: Array  # (meshes, spots, points)

    @classmethod
    def of(cls, option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> "Reading":
        if steps.max() > MAX_STEPS:
            raise OverBudgetError(
                f"The mesh would need {steps.max():.1e} time steps, over the budget of {MAX_STEPS:.0e}."
            )
        meshes = dated_meshes(option, market, steps, float(spots[0]), probability)
        here = log_ratio(spots, meshes.origin[0]) / meshes.walk.unit[:, None]
        low, high = np.full(spots.shape, -np.inf), np.full(spots.shape, np.inf)
        if needs_strike_on_a_node(option) and option.knock == "out" and option.strike == meshes.origin[0]:
            low[spots >= meshes.origin[0]] = high[spots < meshes.origin[0]] = 0  # never read across the kink
        return cls(meshes, spots, here, stencil(here, POINTS, meshes.parity[:, None], low, high))

    @property
    def weights(self) -> Array:
        return lagrange(self.layers, self.here)

    def values(self, option: Option) -> Array:
        layers = self.layers.reshape(len(self.layers), -1)
        nodes = values_today(option, self.meshes, layers).reshape(self.layers.shape)
        # Between two nodes that are exercised the value is the payoff, whatever the outer nodes suggest.
        taken = is_exercised(nodes, option, self.meshes.spots(layers).reshape(nodes.shape))
        now = (taken | (np.abs(self.layers - self.here[:, :, None]) >= 2)).all(axis=2)
        return np.where(now, intrinsic(option, self.spots), (self.weights * nodes).sum(axis=2))

    def work(self, option: Option) -> float:
        return work_today(option, self.meshes, self.layers.reshape(len(self.layers), -1))


def mesh_values(option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> Array:
    """Prices with one mesh to a row and one spot to a column."""
    values = np.empty((steps.size, spots.size))
    for group in nearby(option, market, spots):
        values[:, group] = Reading.of(option, market, steps, spots[group], probability).values(option)
    return values


def mesh_work(option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> float:
    groups = nearby(option, market, spots)
    return sum(Reading.of(option, market, steps, spots[group], probability).work(option) for group in groups)
