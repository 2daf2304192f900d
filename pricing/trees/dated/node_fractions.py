"""The fraction of a node that counts as lying above a level that the mesh has not aligned.

Each function takes the `gap` from the level up to the node, in layers. The nodes of one step are two layers apart.
"""

import numpy as np

from ...core.numerics import Array, lagrange, stencil

BLEND_POINTS = 8  # the error then depends on where the level falls only at order 8 in the spacing


def blended(gap: Array) -> Array:
    """Move the level to the nearest places midway between nodes, where a node counts 0 or 1, and interpolate."""
    fraction = np.asarray(gap > 0, dtype=float)
    near = (np.abs(gap) < BLEND_POINTS - 1) & (gap % 2 != 1)  # a level that already lies midway needs no blend
    if near.any():
        midway = stencil(gap[near], BLEND_POINTS, 1, -np.inf, np.inf)
        fraction[near] = (lagrange(midway, gap[near]) * (midway > 0)).sum(axis=-1)
    return fraction


def ramped(gap: Array) -> Array:
    """The integral of a quadratic B-spline. Unlike a blend it stays in [0, 1], so early exercise cannot clip it."""
    inside = 1.5 - np.abs(gap) / 2
    tail = (np.maximum(inside, 0) ** 3 - 3 * np.maximum(inside - 1, 0) ** 3) / 6
    return np.asarray(np.where(gap > 0, 1 - tail, tail))


def kink_smoothing(gap: Array) -> Array:
    """What max(gap, 0) gains when it is averaged with triangular weights that reach the next node on either side."""
    return np.asarray(np.maximum(1 - np.abs(gap) / 2, 0) ** 3 / 3)
