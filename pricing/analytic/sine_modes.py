"""Many steps of a three-point scheme at once, as a sum of sine modes.

On evenly spaced nodes with the two ends held still, each sine mode is only rescaled by a step. So a European value
needs one sine transform and no induction, in a trinomial tree and in finite differences alike.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.fft import dst, idst

from ..contract import Option
from ..core.numerics import Array

MAX_CANCELLATION = 9.0  # the modes may be e^9 times larger than their sum: four digits lost at most

# From each mode's change per step to the factor by which all the steps scale it: ln |factor|, and whether it is < 0.
Gain = Callable[[Array], tuple[Array, Array]]


def is_accurate(option: Option, down: Array, up: Array, spacing: Array, first: Array, last: Array) -> Array:
    """Whether the sum is accurate on nodes from `first` to `last`, counted from the spot. Strong drift spoils it."""
    tilt = np.log(up / down) / 2
    growth = tilt + (0 if option.payoff == "cash" else spacing)
    return np.asarray(np.maximum(tilt * first, growth * last) <= MAX_CANCELLATION)


def evolve(values: Array, places: Array, down: Array, up: Array, loss: Array, gain: Gain) -> Array:
    """`values` after all the steps, along the last axis. `places` counts each node's cells from the spot.

    The scheme's change per step is down · (below − here) + up · (above − here) − loss · here.
    """
    cells = values.shape[-1] - 1
    weight, coupling = np.exp(np.log(up / down) / 2 * places), np.sqrt(up * down)  # these make the scheme symmetric
    tilted, half_angle = values * weight, np.arange(1, cells) * (np.pi / 2 / cells)
    change = -(loss + (np.sqrt(up) - np.sqrt(down)) ** 2 + 4 * coupling * np.sin(half_angle) ** 2)
    change[change == 0] = 1e-300  # a negative rate can hold a mode still; `inflow` below then has a limit

    log_size, negative = gain(change)
    size = np.exp(log_size)
    modes = np.where(negative, -size, size) * dst(tilted[..., 1:-1], type=1)
    if values[..., 0].any() or values[..., -1].any():
        ends = tilted[..., :1] - (1 - 2 * (np.arange(1, cells) % 2)) * tilted[..., -1:]
        inflow = np.where(negative, -size - 1, np.expm1(log_size)) / change
        modes += inflow * ends * (2 * coupling * np.sin(2 * half_angle))
    return np.concatenate([values[..., :1], idst(modes, type=1) / weight[..., 1:-1], values[..., -1:]], axis=-1)


def log_size_of(change: Array) -> Array:
    """ln |1 + change|, to full precision when the change is small."""
    return np.asarray(np.log1p(np.where(change < -1, -2 - change, change)))


def knock_outs(option: Option) -> list[tuple[float, Option]]:
    """A European knock-in as a weighted sum: the plain option, less the knock-out, plus a no-touch for the rebate."""
    if option.knock == "out" or option.exercise == "american":
        return [(1.0, option)]
    knock_out = replace(option, knock="out", rebate=0.0)
    no_touch = replace(knock_out, payoff="cash", cash=option.rebate, strike=None, right="call")
    parts = [(1.0, replace(knock_out, lower=None, upper=None)), (-1.0, knock_out)]
    return [*parts, (1.0, no_touch)] if option.rebate else parts
