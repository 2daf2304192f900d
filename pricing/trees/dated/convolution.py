"""Today's values of a European contract on meshes for dates, without visiting every step.

Nothing happens between two dates, and all dates are the same even number of steps apart. So the steps from one date
back to the one before are a single convolution with binomial weights.
"""

import numpy as np
from scipy.special import gammaln, log_expit

from ...contract import Option
from ...core.arguments import finite
from ...core.budget import spend
from ...core.numerics import Array
from ..extent import DATE_WORK, Extent
from ..lattices import LatticeBatch

# Measured, in node updates: laying out a mesh, laying out one of its nodes, and one product in a convolution.
MESH_WORK, NODE_WORK, PRODUCT_WORK = 200_000, 100, 0.15


def convolve(option: Option, meshes: LatticeBatch, row: Array, step: Array, layer: Array) -> Array:
    """The values at the nodes (row, step, layer), which must all be today's."""
    extent = Extent.of(option, meshes, row, step, layer)
    spend(_work(option, meshes, extent))
    values = np.empty(row.shape)
    for mesh, first, pairs in zip(extent.rows, extent.first[:, -1], extent.pairs[:, -1], strict=True):
        today, asked = _today(option, meshes, mesh, first + 2 * np.arange(pairs)), row == mesh
        values[asked] = today[(layer[asked] - first).astype(int) // 2]
    return values


def convolution_work(option: Option, meshes: LatticeBatch, row: Array, step: Array, layer: Array) -> float:
    """What `convolve` is charged, in node updates."""
    return _work(option, meshes, Extent.of(option, meshes, row, step, layer))


def _work(option: Option, meshes: LatticeBatch, extent: Extent) -> float:
    dates, vectors, nodes = option.monitoring or 1, extent.pairs.shape[1], extent.pairs[:, -1]
    products = np.add(*meshes.travel(option, extent.rows, extent.steps / dates)) / 2
    each_vector = NODE_WORK * nodes + dates * (DATE_WORK + nodes * (1 + PRODUCT_WORK * products))
    return float((MESH_WORK + vectors * each_vector).sum())


def _today(option: Option, meshes: LatticeBatch, mesh: Array, layer: Array) -> Array:
    row, weights = np.full(layer.shape, mesh), _binomial_weights(option, meshes, mesh)
    live = meshes.live(row, layer)
    touched, same_nodes = 1 - live, slice(weights.size // 2, weights.size // 2 + layer.size)
    vectors = [finite(meshes.at_expiry(option, row, layer, live))]
    if option.knock == "in":
        vectors.append(finite(meshes.plain_at_expiry(option, row, layer)))
    for date in reversed(range(option.monitoring or 1)):
        vectors = [np.correlate(vector, weights, "full")[same_nodes] for vector in vectors]
        if date > 0:  # today is not a date
            vectors[0] = live * vectors[0] + touched * (vectors[1] if option.knock == "in" else option.rebate)
    return vectors[0]


def _binomial_weights(option: Option, meshes: LatticeBatch, mesh: Array) -> Array:
    """The discounted probability of each move from one date to the next, from the largest fall to the largest rise."""
    walk = meshes.walk[mesh]
    steps = walk.clock / (option.monitoring or 1)
    most = min(np.max(meshes.travel(option, mesh, steps)) // 2, float(steps) / 2)
    ups = steps / 2 + np.arange(-most, most + 1)
    logs = ups * log_expit(2 * walk.tilt) + (steps - ups) * log_expit(-2 * walk.tilt)
    logs -= gammaln(ups + 1) + gammaln(steps - ups + 1)
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum() * np.exp(-walk.rate * steps))
