"""Small numerical tools with no finance in them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def log_ratio(top: Array | float, bottom: Array | float) -> Array:
    """ln(top / bottom), to full relative precision even when the two are almost equal."""
    ratio = np.divide(top, bottom)
    return np.where(np.abs(ratio - 1) < 0.5, np.log1p(np.subtract(top, bottom) / bottom), np.log(ratio))


def lagrange(nodes: Array, at: Array | float) -> Array:
    """Weights that interpolate values given on the last axis of `nodes` to the point `at`."""
    own = np.eye(nodes.shape[-1], dtype=bool)
    gaps = np.where(own, 1.0, nodes[..., :, None] - nodes[..., None, :])
    reach = (np.asarray(at)[..., None] - nodes)[..., None, :]
    return np.asarray(np.where(own, 1.0, reach / gaps).prod(axis=-1))


def stencil(at: Array, size: int, parity: Array | int, low: Array | float, high: Array | float) -> Array:
    """`size` consecutive integers of one parity around `at`, moved aside if need be to stay in [low, high]."""
    first = 2 * np.floor((at - parity) / 2) - (size - 2) + parity
    least = 2 * np.ceil((low - parity) / 2) + parity
    most = 2 * np.floor((high - parity) / 2) + parity - 2 * (size - 1)
    return np.asarray(np.clip(first, least, most)[..., None] + 2 * np.arange(size))
