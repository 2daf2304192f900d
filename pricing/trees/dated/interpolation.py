"""From today's nodes of a mesh for dates to the price at a spot between them."""

import numpy as np

from ...analytic.quadrature import nearby
from ...contract import Market, Option, Probability
from ...core.budget import require
from ...core.numerics import Array, lagrange, log_ratio, stencil
from ..interpolation import WEIGHT_WORK, Interpolation, require_mesh_size
from ..lattices import LatticeBatch
from ..steps import require_valid
from .mesh import dated_meshes, dated_origin, needs_strike_on_a_node, unaligned_level

POINTS = 8  # interpolation must not be the larger error, or the prices could not be extrapolated


def dated_interpolation(
    option: Option, market: Market, steps: Array, spots: Array, probability: Probability
) -> Interpolation:
    """How to price at each of `spots` on the mesh of each of `steps`, which come from `dated_steps`."""
    require_mesh_size(steps)
    require(WEIGHT_WORK * steps.size * spots.size * POINTS)
    require_valid(option, market, int(steps.min()), probability)
    # Spots so far apart that they have no paths in common get separate copies of each mesh.
    groups, group = nearby(option, market, spots), np.empty(spots.size, dtype=int)
    for number, members in enumerate(groups):
        group[members] = number
    origins = [dated_origin(option, market, float(spots[members[0]])) for members in groups]
    meshes = dated_meshes(option, market, np.repeat(steps, len(groups)), np.tile(origins, steps.size), probability)

    row, spots = (len(groups) * np.arange(steps.size)[:, None] + group).ravel(), np.tile(spots, steps.size)
    origin = meshes.origin[row]
    here = log_ratio(spots, origin) / meshes.walk.unit[row]
    low, high = np.full(spots.shape, -np.inf), np.full(spots.shape, np.inf)
    if needs_strike_on_a_node(option) and option.knock == "out":  # never interpolate across the kink at the strike
        at_strike = origin == option.strike
        low[at_strike & (spots >= origin)] = high[at_strike & (spots < origin)] = 0
    layers = stencil(here, POINTS, meshes.parity[row], low, high)
    today, weights = meshes.walk.clock[row, None], lagrange(layers, here)[:, None, :]
    placements: list[tuple[Array, LatticeBatch]] = [(np.ones(meshes.origin.shape), meshes)]
    return Interpolation(placements, row, spots, today, layers, weights, unaligned_level(option, origins[0]))
