"""The values at a lattice's nodes, by the cheapest exact route: binomial sums, convolution or backward induction."""

import numpy as np

from ..analytic.formulas import closed_form
from ..analytic.laws import Walk
from ..analytic.reflection import image_count
from ..contract import Market, Option
from ..core.numerics import Array
from ..core.rules import has_formula
from .dated.convolution import convolution_work, convolve
from .induction import induct, induction_work
from .lattices import LatticeBatch

BLOCK = 4096  # nodes summed at a time, so that the series stay in the processor's cache
MAX_IMAGES = 200  # with more reflections than this, induction is cheaper
TERM_WORK = 500.0  # the mean cost of one term of a sum: its set-up, and half the time a binomial tail


def node_values(option: Option, market: Market, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> Array:
    """The values at the nodes (row, step, layer), which broadcast to flat arrays. On dates they must be today's."""
    row, step, layer = np.broadcast_arrays(row, step, layer)
    if option.monitoring:
        route = convolve if _can_convolve(option, lattices) else induct
        return route(option, lattices, row, step, layer)
    values = np.empty(row.shape)
    summed = _has_sums(option, market, lattices)[row]
    places = np.flatnonzero(summed)
    for start in range(0, places.size, BLOCK):
        block = places[start : start + BLOCK]
        values[block] = _sums(option, lattices, row[block], step[block], layer[block])
    if not summed.all():
        values[~summed] = induct(option, lattices, row[~summed], step[~summed], layer[~summed])
    return values


def node_work(option: Option, market: Market, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> float:
    """About what `node_values` would cost, in node updates."""
    row, step, layer = np.broadcast_arrays(row, step, layer)
    if option.monitoring:
        route_work = convolution_work if _can_convolve(option, lattices) else induction_work
        return route_work(option, lattices, row, step, layer)
    summed = _has_sums(option, market, lattices)[row]
    series = (2 if option.payoff == "vanilla" else 1) + (2 if option.rebate else 0)
    terms = np.where(np.isfinite(lattices.upper - lattices.lower), 4.0, 2.0) * series + 2 * _images(option, lattices)
    work = TERM_WORK * lattices.cuts.shape[1] * terms[row[summed]].sum()
    if not summed.all():
        work += induction_work(option, lattices, row[~summed], step[~summed], layer[~summed])
    return float(work)


def _can_convolve(option: Option, lattices: LatticeBatch) -> bool:
    """A mesh puts its dates an equal number of steps apart. A CRR tree does not."""
    return option.exercise == "european" and lattices.continuous


def _images(option: Option, lattices: LatticeBatch) -> Array:
    """The reflections that an American knock-in needs. Other contracts can switch to a short series of sine modes."""
    if option.exercise == "american" and option.knock == "in":
        return image_count(lattices.walk, lattices.upper - lattices.lower)
    return np.zeros(lattices.origin.shape)


def _has_sums(option: Option, market: Market, lattices: LatticeBatch) -> Array:
    usable = (_images(option, lattices) <= MAX_IMAGES) & has_formula(option, market)
    if option.rebate and option.knock == "out":
        usable &= np.isreal(lattices.walk.hit_tilt()[0]).all()  # a binomial tail takes no complex probability
    return np.asarray(usable)


def _sums(option: Option, lattices: LatticeBatch, row: Array, step: Array, layer: Array) -> Array:
    walk = lattices.walk[row]
    walk = Walk(walk.tilt, step, walk.rate, walk.unit)
    levels = (level - layer for level in (lattices.lower[row], lattices.upper[row], lattices.cuts[row].T))
    values = closed_form(option, walk, lattices.spots(row, layer), *levels)
    return np.asarray((values * lattices.blend[row].T).sum(axis=0))
