"""Four Adjusted BIL meshes, extrapolated to a spacing of zero. A graded grid stands in where they are unsure."""

from dataclasses import dataclass

import numpy as np

from ..contract import Market, Option, PricingError, Probability
from ..core.arguments import finite
from ..core.budget import price_work
from ..core.numerics import Array
from ..core.rules import AMERICAN_TOLERANCE, has_formula, is_american_digital, is_exercised, payouts, within_bounds
from ..pde.limit import grid_prices, grid_work, price_target, rough_grid_price
from ..trees.mesh import MeshFamily, mesh_family, steepness
from ..trees.richardson import MeshSequence, mesh_sequence
from ..trees.steps import are_valid
from . import bil, dated
from .record import Method, Pricer

WORST_ERROR = 2e-3  # of the payout, for a contract with a formula: beyond it the estimate itself is unreliable
GRID_WORK = 5e7  # about what the grid costs; at the default steps, meshes that cost more are not worth trying
GREEK_PRICES = 12  # that the Greeks take: the price, five spots, and two nudges each of maturity, vol and rate


def _pricer(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    if not has_formula(option, market):
        return _american_limit(option, market, spots, steps, probability)
    meshes = mesh_sequence(option, market, mesh_family(option, market, spots), steps, probability)
    if _is_narrow_corridor(option, market, steps, meshes):
        return bil.pricer(option, market, spots, steps, probability)
    return _limit_of_sums(option, market, spots, steps, meshes)


def _limit(option: Option, market: Market, spots: Array, meshes: MeshSequence) -> tuple[Array, Array]:
    """The extrapolated prices and their estimated errors."""
    levels = meshes.levels(option, market, spots)
    limit = np.where(is_exercised(levels[-1], option, spots), levels[-1], meshes.limit(levels))
    return within_bounds(limit, option, market, spots), meshes.error(levels, option, market, spots)


def _require_sure(errors: Array, allowed: Array) -> None:
    if (unsure := errors > allowed).any():
        raise PricingError(
            f"The meshes disagree, so the price is uncertain by {errors[unsure].max():.1g}. "
            "Use more steps, or raise vol.",
            "steps",
        )


def _is_narrow_corridor(option: Option, market: Market, steps: int, meshes: MeshSequence) -> bool:
    """Then even the plain mesh is very fine and can stand in, where four meshes for each Greek would cost too much."""
    family = meshes.family
    narrow = family.is_corridor and family.span * steepness(market) < 1
    return narrow and GREEK_PRICES * meshes.work(option, market) > 2 * price_work(steps)


def _limit_of_sums(option: Option, market: Market, spots: Array, steps: int, meshes: MeshSequence) -> Pricer:
    """The limit, or plain BIL's price at a spot where the limit is not surely the better."""
    prices, errors = _limit(option, market, spots, meshes)
    _require_sure(errors, WORST_ERROR * payouts(option, spots, prices))

    def values(option: Option, market: Market, spots: Array) -> Array:
        return _limit(option, market, spots, meshes)[0]

    made = bil.on_mesh("extrapolated", values, option, market, meshes.finest_spacing)
    method, taken = made.method, made.steps
    if are_valid(option, market, steps, meshes.probability, meshes.family):
        plain = bil.pricer(option, market, spots, steps, meshes.probability)
        plain_prices = plain.values(option, market, spots)
        correction = np.abs(prices - plain_prices)
        idle = correction <= 2 * errors  # only a correction of more than twice the error is sure to be a gain
        prices, errors = np.where(idle, plain_prices, prices), errors + idle * correction
        if idle.all():
            method, taken = plain.method, plain.steps
    return Pricer(method, made.values, made.spacing, taken, prices, errors)


def _american_limit(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    """Each spot keeps its surest price: from cheap meshes, else from the grid, else from costly meshes.

    The grid is the better at an exercise boundary or between close levels, and meshes where a drift moves a corner far.
    """
    family = mesh_family(option, market, spots)
    surest = _Surest(np.zeros(spots.shape), np.full(spots.shape, np.inf))

    def try_meshes(rows: Array, work: float) -> None:
        if rows.any() and (meshes := _affordable_meshes(option, market, family, steps, probability, work)):
            taken = bil.steps_taken(option, market, meshes.finest_spacing)
            surest.offer(rows, *_limit(option, market, spots[rows], meshes), taken)

    try_meshes(np.ones(spots.shape, dtype=bool), _cheap_work(steps))
    if (rows := surest.errors > price_target(option, market, spots, surest.prices)).any():
        grid = grid_prices(option, market, spots[rows], steps)
        surest.offer(rows, grid.values[0], grid.errors[0], grid.steps)
    left = price_work(steps) / 2  # the grid stops short of the other half
    try_meshes(surest.errors > AMERICAN_TOLERANCE * payouts(option, spots, surest.prices), left)
    _require_sure(finite(surest.errors), AMERICAN_TOLERANCE * payouts(option, spots, surest.prices))

    def values(option: Option, market: Market, spots: Array) -> Array:
        return _pricer(option, market, spots, steps, probability).prices(option, market, spots)

    prices = within_bounds(surest.prices, option, market, spots)
    return Pricer("extrapolated", values, None, surest.steps, prices, surest.errors)


@dataclass
class _Surest:
    """At each spot, the price with the least estimated error so far."""

    prices: Array
    errors: Array
    steps: int | None = None

    def offer(self, rows: Array, prices: Array, errors: Array, steps: int) -> None:
        if (surer := errors < self.errors[rows]).any():
            places = np.flatnonzero(rows)[surer]
            self.prices[places], self.errors[places], self.steps = prices[surer], errors[surer], steps


def _cheap_work(steps: int) -> float:
    return max(GRID_WORK, 40 * float(steps) ** 1.5)  # five ordinary trees of that many steps


def _affordable_meshes(
    option: Option, market: Market, family: MeshFamily, steps: int, probability: Probability, work: float
) -> MeshSequence | None:
    if family.loose and is_american_digital(option):
        return None  # moving a level can change the holder's strategy on every mesh alike, unseen by the estimate
    meshes = mesh_sequence(option, market, family, steps, probability, work)
    return meshes if meshes.work(option, market) <= work else None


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


def _sequences(option: Option, market: Market, counts: Array, probability: Probability) -> list[MeshSequence]:
    family = mesh_family(option, market, np.array([market.spot]))
    return [mesh_sequence(option, market, family, steps, probability, _cheap_work(steps)) for steps in counts.tolist()]


def _cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    spot, sequences = np.array([market.spot]), _sequences(option, market, counts, probability)
    if has_formula(option, market):
        return sum(meshes.interpolation(option, market, spot).work(option, market) for meshes in sequences)
    pairs = zip(counts.tolist(), (meshes.work(option, market) for meshes in sequences), strict=True)
    return counts.size * grid_work(option, market, spot) + sum(
        work for steps, work in pairs if work <= _cheap_work(steps)
    )


def _updates(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    sequences = _sequences(option, market, counts, probability)
    return np.array([bil.plain_updates(option, market, one.family.span / one.layers).sum() for one in sequences])


METHOD = Method(
    name="extrapolated",
    title="Extrapolated BIL",
    aligns="both",
    pricer=_pricer,
    sweep=_sweep,
    cost=_cost,
    updates=_updates,
    rough_price=rough_grid_price,
    on_dates=dated.EXTRAPOLATED,
)
