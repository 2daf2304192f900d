"""The Adjusted Binomial Interpolated Lattice of Appolloni and Ligori (arXiv:1401.2900)."""

import numpy as np

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.budget import price_work, require, work_limit
from ..core.numerics import Array
from ..core.rules import within_bounds
from ..trees.interpolation import interpolation
from ..trees.mesh import mesh_family, mesh_steps
from ..trees.steps import are_valid, require_valid
from . import dated
from .record import Method, Pricer, Values


def pricer(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    family = mesh_family(option, market, spots)
    require_valid(option, market, steps, probability, family)
    layers = family.layers_for(option, market, steps)

    def values(option: Option, market: Market, spots: Array) -> Array:
        prices = interpolation(option, market, family, layers, spots, probability).values(option, market)
        return within_bounds(prices, option, market, spots)

    return on_mesh("bil", values, option, market, family.span / layers)


def on_mesh(method: str, values: Values, option: Option, market: Market, spacing: Array) -> Pricer:
    return Pricer(method, values, float(spacing), steps_taken(option, market, spacing))


def steps_taken(option: Option, market: Market, spacing: Array) -> int:
    """The paper's N: two steps past the last that fits before maturity, so that steps N and N − 2 bracket today."""
    return int(mesh_steps(option, market, spacing)) + 2


def plain_updates(option: Option, market: Market, spacing: Array) -> Array:
    """A mesh as the paper rolls it back: a triangle of N steps that narrows to the four nodes around the spot."""
    steps = np.floor(mesh_steps(option, market, spacing)) + 2
    return np.asarray(steps * (steps + 7) / 2)


def _sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    prices, spot = np.full(counts.shape, np.nan), np.array([market.spot])
    family = mesh_family(option, market, spot)
    if (valid := are_valid(option, market, counts, probability, family)).any():
        meshes, which = np.unique(family.layers_for(option, market, counts[valid]), return_inverse=True)
        with work_limit(price_work(counts.max())):  # a mesh too fine for one price is too fine for a sweep
            require(interpolation(option, market, family, meshes[-1:], spot, probability).work(option, market))
        values = interpolation(option, market, family, meshes, spot, probability).values(option, market)
        prices[valid] = within_bounds(finite(values), option, market, spot)[which]
    return prices


def _cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    spot = np.array([market.spot])
    family = mesh_family(option, market, spot)
    if not (valid := counts[are_valid(option, market, counts, probability, family)]).size:
        return 0.0
    meshes = np.unique(family.layers_for(option, market, valid))
    return interpolation(option, market, family, meshes, spot, probability).work(option, market)


def _updates(option: Option, market: Market, counts: Array, _probability: Probability) -> Array:
    family = mesh_family(option, market, np.array([market.spot]))
    return plain_updates(option, market, family.span / family.layers_for(option, market, counts))


METHOD = Method(
    name="bil",
    title="Adjusted BIL",
    aligns="both",
    pricer=pricer,
    sweep=_sweep,
    cost=_cost,
    updates=_updates,
    on_dates=dated.BIL,
)
