"""Four Adjusted BIL meshes, extrapolated to a spacing of zero."""

from dataclasses import replace

import numpy as np

from ..contract import Market, Option, PricingError, Probability
from ..core.arguments import finite
from ..core.numerics import Array
from ..core.rules import has_formula, is_exercised, payout_scale, within_bounds
from ..trees.mesh import mesh_family, steepness
from ..trees.richardson import Ladder, ladder
from ..trees.steps import are_valid
from . import bil, dated
from .record import Method, Pricer

WORST_ERROR = 2e-3  # of the payout; an extrapolated price less certain than this is refused


def _pricer(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    family = mesh_family(option, market, spots)
    meshes = ladder(option, market, family, steps, spots, probability)

    def bounded(levels: Array, option: Option, market: Market, spots: Array) -> Array:
        limit = np.where(is_exercised(levels[-1], option, spots), levels[-1], meshes.limit(levels))
        return within_bounds(limit, option, market, spots)

    def values(option: Option, market: Market, spots: Array) -> Array:
        return bounded(meshes.levels(option, market, spots), option, market, spots)

    # A narrow corridor makes even the plain mesh very fine, so it can stand in. Anywhere else it could be far off.
    if family.is_corridor and family.span * steepness(market) < 1 and not meshes.is_cheap(option, market, spots, steps):
        return bil.pricer(option, market, spots, steps, probability)
    levels = meshes.levels(option, market, spots)
    limit, error = bounded(levels, option, market, spots), meshes.error(levels, option, market)
    if error.max() > WORST_ERROR * max(payout_scale(option, market), limit.max()):
        raise PricingError(
            f"The meshes disagree, so the price is uncertain by {error.max():.1g}. Use more steps, or raise vol.",
            "steps",
        )
    result = bil.on_mesh("extrapolated", values, option, market, family.span / meshes.layers[-1])
    if are_valid(option, market, steps, probability, family):
        plain = bil.pricer(option, market, spots, steps, probability)
        prices = plain.values(option, market, spots)
        correction = np.abs(limit - prices)
        # A correction of more than twice the error is sure to be an improvement. A smaller one is not.
        # With no formula the estimate is padded about twofold already.
        if (correction <= (2 if has_formula(option, market) else 1) * error).all():
            return replace(result, method="bil", steps=plain.steps, known=prices, error=error + correction)
    return replace(result, known=limit, error=error)


def _sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    """NaN where the meshes disagree too much to give a price."""
    prices, spot = np.full(counts.shape, np.nan), np.array([market.spot])
    for index, steps in enumerate(counts.tolist()):
        try:
            prices[index] = finite(_pricer(option, market, spot, steps, probability).prices(option, market, spot))[0]
        except PricingError as error:
            if error.field != "steps":
                raise
    return prices


def _ladders(option: Option, market: Market, counts: Array, probability: Probability) -> list[Ladder]:
    spot = np.array([market.spot])
    family = mesh_family(option, market, spot)
    return [ladder(option, market, family, steps, spot, probability) for steps in counts.tolist()]


def _cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    spot, ladders = np.array([market.spot]), _ladders(option, market, counts, probability)
    return sum(meshes.interpolation(option, market, spot).work(option, market) for meshes in ladders)


def _updates(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    ladders = _ladders(option, market, counts, probability)
    return np.array([bil.plain_updates(option, market, one.family.span / one.layers).sum() for one in ladders])


METHOD = Method(
    name="extrapolated",
    title="Extrapolated BIL",
    aligns="both",
    pricer=_pricer,
    sweep=_sweep,
    cost=_cost,
    updates=_updates,
    on_dates=dated.EXTRAPOLATED,
)
