"""Each method as a Pricer: a geometry chosen for one contract, then held still while its inputs are nudged."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .bil import reading
from .contract import Market, Method, Option, PricingError, Probability
from .crr import crr_values, tree_spacing
from .extrapolation import ladder
from .formulas import exact_values
from .mesh import mesh_family, mesh_steps, steepness
from .numerics import Array
from .rules import has_formula, is_exercised, payout_scale, within_bounds
from .validity import are_valid, require_valid

Values = Callable[[Option, Market, Array], Array]
WORST_ERROR = 2e-3  # of the payout; an extrapolated price less certain than this is refused


@dataclass(frozen=True)
class Pricer:
    method: Method  # the one really used
    values: Values
    spacing: float | None = None  # between layers, in log price
    steps: int | None = None
    known: Array | None = None  # the prices for the inputs it was made for, if choosing it has settled them
    error: Array | None = None  # estimated, for those values


def pricer(
    option: Option, market: Market, spots: Array, method: Method, steps: int, probability: Probability
) -> Pricer:
    """For an open contract in its simplest form, at spots that no barrier separates."""
    if method == "auto":
        method = "exact" if has_formula(option, market) else "extrapolated"
    if method == "exact":
        return _exact(option, market)
    make = {"crr": _crr, "bil": _bil, "extrapolated": _extrapolated}[method]
    return make(option, market, spots, steps, probability)


def _exact(option: Option, market: Market) -> Pricer:
    if has_formula(option, market):
        return Pricer("exact", exact_values)
    why = f"an American {option.payoff} payoff"
    if option.payoff == "cash":
        why = f"an American digital when {'the rate is negative' if market.rate < 0 else 'the rebate exceeds the cash'}"
    raise PricingError(f"There is no exact formula for {why}. Use method 'auto' or 'extrapolated'.", "method")


def _crr(option: Option, market: Market, _spots: Array, steps: int, probability: Probability) -> Pricer:
    require_valid(option, market, steps, probability)
    spacing = float(tree_spacing(option, market, steps))

    def values(option: Option, market: Market, spots: Array) -> Array:
        count = round(option.maturity * (market.vol / spacing) ** 2)
        return crr_values(option, market, np.array([count]), spots, probability)

    return Pricer("crr", values, spacing, steps)


def _bil(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    family = mesh_family(option, market, spots)
    require_valid(option, market, steps, probability, family)
    layers = family.layers_for(option, market, steps)

    def values(option: Option, market: Market, spots: Array) -> Array:
        prices = reading(option, market, family, layers, spots, probability).values(option, market)
        return within_bounds(prices, option, market, spots)

    return _on_mesh("bil", values, option, market, family.span / layers)


def _on_mesh(method: Method, values: Values, option: Option, market: Market, spacing: Array) -> Pricer:
    return Pricer(method, values, float(spacing), int(mesh_steps(option, market, spacing)) + 2)


def _extrapolated(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    family = mesh_family(option, market, spots)
    meshes = ladder(option, market, family, steps, spots, probability)

    def bounded(levels: Array, option: Option, market: Market, spots: Array) -> Array:
        limit = np.where(is_exercised(levels[-1], option, spots), levels[-1], meshes.limit(levels))
        return within_bounds(limit, option, market, spots)

    def values(option: Option, market: Market, spots: Array) -> Array:
        return bounded(meshes.levels(option, market, spots), option, market, spots)

    # A narrow corridor makes even the plain mesh very fine, so it can stand in. Anywhere else it could be far off.
    if family.is_corridor and family.span * steepness(market) < 1 and not meshes.is_cheap(option, market, spots, steps):
        return _bil(option, market, spots, steps, probability)
    levels = meshes.levels(option, market, spots)
    limit, error = bounded(levels, option, market, spots), meshes.error(levels, option, market)
    if error.max() > WORST_ERROR * max(payout_scale(option, market), limit.max()):
        raise PricingError(
            f"The meshes disagree, so the price is uncertain by {error.max():.1g}. Use more steps, or raise vol.",
            "steps",
        )
    result = _on_mesh("extrapolated", values, option, market, family.span / meshes.layers[-1])
    if are_valid(option, market, steps, probability, family):
        plain = _bil(option, market, spots, steps, probability)
        prices = plain.values(option, market, spots)
        correction = np.abs(limit - prices)
        # A correction of more than twice the error is sure to be an improvement. A smaller one is not.
        # With no formula the estimate is padded about twofold already.
        if (correction <= (2 if has_formula(option, market) else 1) * error).all():
            return replace(result, method="bil", steps=plain.steps, known=prices, error=error + correction)
    return replace(result, known=limit, error=error)
