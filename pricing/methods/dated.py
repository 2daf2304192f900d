"""The methods for barriers watched on dates."""

from dataclasses import replace

import numpy as np

from ..analytic.quadrature import quadrature_values
from ..contract import Market, Option, PricingError, Probability
from ..core.arguments import finite
from ..core.budget import price_work, require, work_limit
from ..core.numerics import Array
from ..core.rules import is_exercised, within_bounds
from ..pde.limit import GLANCE_STRIDE, grid_work, rough_grid_price
from ..trees.crr import tree_spacing
from ..trees.dated.induction import values_today, work_today
from ..trees.dated.lattices import dated_trees, mesh_steps_for, require_valid_mesh
from ..trees.dated.reading import POINTS, mesh_values, mesh_work
from ..trees.dated.richardson import Extrapolation, coarsest_meshes, extrapolate, first_meshes, rough_mesh_price
from ..trees.steps import are_valid, require_valid
from .record import Method, Pricer, Values

WORST_ERROR = 2e-3  # of the payout; an extrapolated price less certain than this is refused


def _spot(market: Market) -> Array:
    return np.array([market.spot])


def _on_lattice(method: str, values: Values, option: Option, market: Market, steps: float) -> Pricer:
    return Pricer(method, values, float(tree_spacing(option, market, np.asarray(steps))), int(steps))


# Quadrature


def _exact_objection(option: Option, _market: Market) -> str | None:
    if option.exercise == "european":
        return None
    return "There is no exact formula for an American contract whose barriers are watched on dates."


def _exact_sweep(option: Option, market: Market, counts: Array, _probability: Probability) -> Array:
    return np.full(counts.shape, finite(quadrature_values(option, market, _spot(market)))[0])


EXACT = Method(
    name="exact",
    title="Black-Scholes",
    aligns=None,
    pricer=lambda *_: Pricer("exact", quadrature_values),
    sweep=_exact_sweep,
    cost=lambda *_: 0.0,
    objection=_exact_objection,
)


# The textbook tree


def _tree_values(option: Option, market: Market, counts: Array, spots: Array, probability: Probability) -> Array:
    trees = dated_trees(option, market, counts, spots, probability)
    return np.maximum(values_today(option, trees, np.zeros((trees.origin.size, 1)))[:, 0], 0.0)


def _crr_pricer(option: Option, market: Market, _spots: Array, steps: int, probability: Probability) -> Pricer:
    def values(option: Option, market: Market, spots: Array) -> Array:
        require_valid(option, market, steps, probability)
        return _tree_values(option, market, np.array([steps]), spots, probability)

    return replace(_on_lattice("crr", values, option, market, steps), rooted=True)


def _crr_sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    prices = np.full(counts.shape, np.nan)
    if (valid := are_valid(option, market, counts, probability)).any():
        prices[valid] = finite(_tree_values(option, market, counts[valid], _spot(market), probability))
    return prices


def _crr_cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    if not (valid := counts[are_valid(option, market, counts, probability)]).size:
        return 0.0
    return work_today(option, dated_trees(option, market, valid, _spot(market), probability), np.zeros((valid.size, 1)))


CRR = Method(
    name="crr",
    title="CRR",
    aligns="neither",
    pricer=_crr_pricer,
    sweep=_crr_sweep,
    cost=_crr_cost,
    updates=lambda _option, _market, counts, _probability: counts * (counts + 1) / 2,
)


# The Adjusted BIL


def _bil_pricer(option: Option, market: Market, _spots: Array, steps: int, probability: Probability) -> Pricer:
    taken = int(mesh_steps_for(option, steps))

    def values(option: Option, market: Market, spots: Array) -> Array:
        require_valid_mesh(option, market, steps, probability)
        prices = mesh_values(option, market, np.array([float(taken)]), spots, probability)[0]
        return within_bounds(prices, option, market, spots)

    return _on_lattice("bil", values, option, market, taken)


def _bil_sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    prices, taken, spot = np.full(counts.shape, np.nan), mesh_steps_for(option, counts), _spot(market)
    if (valid := are_valid(option, market, taken, probability)).any():
        meshes, which = np.unique(taken[valid], return_inverse=True)
        with work_limit(price_work(counts.max())):  # a mesh too fine for one price is too fine for a sweep
            require(mesh_work(option, market, meshes[-1:], spot, probability))
        values = finite(mesh_values(option, market, meshes, spot, probability)[:, 0])
        prices[valid] = within_bounds(values, option, market, spot)[which]
    return prices


def _bil_cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    meshes = np.unique(mesh_steps_for(option, counts))
    meshes = meshes[are_valid(option, market, meshes, probability)]
    return mesh_work(option, market, meshes, _spot(market), probability) if meshes.size else 0.0


def _plain_updates(steps: Array) -> Array:
    """A triangle that narrows to the nodes around the spot."""
    return np.asarray(steps * (steps + 2 * POINTS - 1) / 2)


BIL = Method(
    name="bil",
    title="Adjusted BIL",
    aligns="both",
    pricer=_bil_pricer,
    sweep=_bil_sweep,
    cost=_bil_cost,
    updates=lambda option, _market, counts, _probability: _plain_updates(mesh_steps_for(option, counts)),
)


# Four meshes, extrapolated


def _limit(found: Extrapolation, option: Option, market: Market, spots: Array) -> Array:
    finest = found.levels[-1]
    return within_bounds(np.where(is_exercised(finest, option, spots), finest, found.limit()), option, market, spots)


def _extrapolated_pricer(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    limit, error = np.zeros((2, spots.size))
    for rows, found in extrapolate(option, market, spots, steps, probability):
        limit[rows], error[rows] = _limit(found, option, market, spots)[rows], found.error(option)[rows]
    if (error > WORST_ERROR * np.maximum(found.payouts, limit)).any():
        raise PricingError(
            f"The meshes disagree, so the price is uncertain by {error.max():.1g}. Use more steps, or raise vol.",
            "steps",
        )

    def values(option: Option, market: Market, spots: Array) -> Array:
        require_valid(option, market, int(found.steps[0]), probability)
        levels = mesh_values(option, market, found.steps, spots, probability)
        return _limit(replace(found, levels=levels), option, market, spots)

    return replace(_on_lattice("extrapolated", values, option, market, found.steps[-1]), known=limit, error=error)


def _extrapolated_sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    """NaN where the meshes disagree too much to give a price."""
    prices, spot = np.full(counts.shape, np.nan), _spot(market)
    for index, steps in enumerate(counts.tolist()):
        try:
            pricer = _extrapolated_pricer(option, market, spot, steps, probability)
            prices[index] = finite(pricer.prices(option, market, spot))[0]
        except PricingError as error:
            if error.field != "steps":
                raise
    return prices


def _extrapolated_cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    """Of the first four meshes. Any refinement comes on top."""
    ladders = (first_meshes(option, market, steps, probability) for steps in counts.tolist())
    return sum(mesh_work(option, market, meshes, _spot(market), probability) for meshes in ladders)


def _extrapolated_updates(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    ladders = (first_meshes(option, market, steps, probability) for steps in counts.tolist())
    return np.array([_plain_updates(meshes).sum() for meshes in ladders])


def _glance(option: Option, market: Market) -> tuple[float, float]:
    """Meshes are the cheaper, unless a strong drift needs many steps."""
    work = mesh_work(option, market, coarsest_meshes(option, market), _spot(market), "martingale")
    by_grid = work > grid_work(option, market, _spot(market)) / GLANCE_STRIDE
    return rough_grid_price(option, market) if by_grid else rough_mesh_price(option, market)


EXTRAPOLATED = Method(
    name="extrapolated",
    title="Extrapolated BIL",
    aligns="both",
    pricer=_extrapolated_pricer,
    sweep=_extrapolated_sweep,
    cost=_extrapolated_cost,
    updates=_extrapolated_updates,
    rough_price=_glance,
)
