"""How much of a node counts as lying above a level, given the `gap` from the level up to the node, in layers.

The nodes of one step are two layers apart.
"""

import math

import numpy as np

from ...core.numerics import Array, lagrange, stencil

BLEND_POINTS = 8  # the error then depends on where the level falls only at order 8 in the spacing
RAMP_DEGREE = 3


def sharp(gap: Array) -> Array:
    """All or nothing, as in a textbook tree."""
    return np.asarray(gap > 0, dtype=float)


def blended(gap: Array) -> Array:
    """The sharp shares that the level would give from the nearest places midway between nodes, interpolated."""
    share, near = sharp(gap), np.abs(gap) < BLEND_POINTS - 1
    if near.any():
        midway = stencil(gap[near], BLEND_POINTS, 1, -np.inf, np.inf)
        share[near] = (lagrange(midway, gap[near]) * (midway > 0)).sum(axis=-1)
    return share


def ramped(gap: Array) -> Array:
    """The integral of a B-spline. Unlike a blend it stays in [0, 1], so early exercise finds nothing to clip."""
    beyond = np.maximum(RAMP_DEGREE / 2 - np.abs(gap) / 2, 0)
    terms = ((-1) ** j * math.comb(RAMP_DEGREE, j) * np.maximum(beyond - j, 0) ** RAMP_DEGREE for j in range(2))
    tail = sum(terms) / math.factorial(RAMP_DEGREE)
    return np.where(gap > 0, 1 - tail, tail)
