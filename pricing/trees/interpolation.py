"""The Adjusted Binomial Interpolated Lattice: node values on an aligned mesh, interpolated to today's spot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..contract import Market, Option, Probability
from ..core.budget import OverBudgetError, require
from ..core.numerics import Array, lagrange, log_ratio, stencil
from ..core.rules import intrinsic, is_exercised
from .lattices import LatticeBatch
from .mesh import MeshFamily, mesh_steps
from .nodes import node_values, node_work

MAX_MESH_STEPS = 1e10  # binomial sums cost the same at any size, but lose about one digit in every factor of 100
WEIGHT_WORK = 100  # laying out one node's weight for one spot, in node updates


@dataclass(frozen=True)
class Order:
    """How many points each interpolation uses."""

    space: int
    time: int
    unaligned: int  # places for the level that the mesh cannot align


PAPER = Order(space=4, time=2, unaligned=4)


@dataclass(frozen=True)
class Interpolation:
    """The nodes and weights that give a price, for each pair of a mesh and a spot."""

    placements: list[tuple[Array, LatticeBatch]]  # weighted batches: several if an unaligned level is moved about
    row: Array  # the mesh of each pair
    spots: Array
    steps: Array  # (pairs, time points), counted back from maturity
    layers: Array  # (pairs, space points)
    weights: Array  # (pairs, time points, space points)
    unaligned: str | None = None  # the name of a level that the meshes do not align

    @cached_property
    def _distinct(self) -> tuple[list[Array], Array]:
        """The row, step and layer of each distinct node, and for each weight the index of its node among them."""
        nodes = np.broadcast_arrays(self.row[:, None, None], self.steps[:, :, None], self.layers[:, None, :])
        # A complex number holds all three exactly, and sorts much faster than the rows of an array.
        key = nodes[1] * (self.row.max() + 1) + nodes[0] + 1j * nodes[2]
        _, first, place = np.unique(key.ravel(), return_index=True, return_inverse=True)
        return [part.ravel()[first] for part in nodes], place.reshape(key.shape)

    def values(self, option: Option, market: Market) -> Array:
        """The price for each pair."""
        if len(self.placements) > 1:
            require(self.work(option, market))  # refuse before the first of them, not after the last but one
        total = np.zeros(self.row.shape)
        for weight, lattices in self.placements:
            values = node_values(option, market, lattices, *self._distinct[0])[self._distinct[1]]
            prices = (self.weights * values).sum(axis=(1, 2))
            if option.exercise == "american":
                # Between two nodes that are exercised the value is the payoff, whatever the outer nodes suggest.
                node_spots = lattices.spots(self.row[:, None], self.layers)
                taken = np.min(is_exercised(values, option, node_spots[:, None, :]), axis=1)
                between = (node_spots[:, :-1] <= self.spots[:, None]) & (self.spots[:, None] <= node_spots[:, 1:])
                now = (between & taken[:, :-1] & taken[:, 1:]).any(axis=1)
                prices = np.where(now, intrinsic(option, self.spots), prices)
            total += weight[self.row] * prices
        return total

    def work(self, option: Option, market: Market) -> float:
        return sum(node_work(option, market, lattices, *self._distinct[0]) for _, lattices in self.placements)


def require_mesh_size(steps: Array) -> None:
    if steps.max() > MAX_MESH_STEPS:
        raise OverBudgetError(
            f"The mesh would need {steps.max():.1e} time steps, over the budget of {MAX_MESH_STEPS:.0e}."
        )


def interpolation(
    option: Option,
    market: Market,
    family: MeshFamily,
    layers: Array,
    spots: Array,
    probability: Probability,
    order: Order = PAPER,
) -> Interpolation:
    """How to price at each of `spots` on the family's mesh with each of these numbers of `layers`."""
    require(WEIGHT_WORK * layers.size * spots.size * order.space * order.time)
    row, spots = np.repeat(np.arange(layers.size), spots.size), np.tile(spots, layers.size)
    spacing = family.span / layers[row]
    today, here = mesh_steps(option, market, spacing), log_ratio(spots, family.origin) / spacing
    require_mesh_size(today)
    low, high = (np.round(kink / spacing) for kink in family.kinks)

    # On its own meshes the paper reads steps N and N − 2, whatever their parity. Elsewhere we read even steps:
    # the curve in n is smoother, and a barrier next to the spot is then a node that anchors the one-sided stencil.
    clear = np.minimum(here - low, high - here) > order.space
    step_parity = np.where(clear & (order == PAPER) & (family.rounding in ("odd", "floor")), np.floor(today) % 2, 0)
    steps = stencil(today, order.time, step_parity, 1, np.inf)
    size = int(min(order.space, 2 * np.floor((high - low + 2).min() / 4)))
    nodes = stencil(here, size, (step_parity + family.parity) % 2, low, high)

    offsets = nodes - here[:, None]
    if order == PAPER:  # it interpolates in the price; longer stencils behave better in its logarithm
        offsets = np.expm1(offsets * spacing[:, None]) / spacing[:, None]
    weights = lagrange(steps, today)[:, :, None] * lagrange(offsets, 0.0)[:, None, :]
    placements = family.placements(option, market, layers, order.unaligned, probability)
    return Interpolation(placements, row, spots, steps, nodes, weights, family.unaligned)
