"""Four Adjusted BIL meshes, extrapolated to a spacing of zero, with an estimate of the error.

There are three cases. With a formula, the meshes are binomial sums and their error is smooth. An American contract with
no formula has an erratic error, so a finite-difference grid takes over where the meshes are unsure. With dates, the
meshes are refined until they agree.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.budget import OverBudgetError, UncertainError, price_work
from ..core.numerics import Array
from ..core.richardson import Estimate
from ..core.rules import (
    AMERICAN_TOLERANCE,
    has_formula,
    intrinsic,
    is_american_digital,
    is_exercised,
    payout_scale,
    payouts,
    within_bounds,
)
from ..pde.grid import TooFineError
from ..pde.limit import ROUGH_STRIDE, grid_prices, grid_work, price_target, rough_grid_price
from ..trees.crr import tree_spacing
from ..trees.dated.richardson import (
    coarsest_meshes,
    dated_limit,
    first_meshes,
    mesh_prices,
    mesh_work,
    rough_mesh_price,
)
from ..trees.mesh import drift_over_variance, mesh_family, steps_taken
from ..trees.richardson import MeshSequence, mesh_limit, mesh_sequence
from .bil import AdjustedBil
from .record import Method, Pricer

NAME = "extrapolated"
WORST_ERROR = 2e-3  # of the payout, with a formula or with dates: beyond it the estimate itself is unreliable
GRID_WORK = 5e7  # about what the grid costs; at the default steps, meshes that cost more are not worth trying
SMALL_ERROR = 1e-7  # of the spot: the grid would not do better
COST_SAMPLES = 100  # values of n from which the cost of a longer sweep is estimated
GREEK_PRICES = 12  # that the Greeks take: the price, five spots, and two bumps each of maturity, vol and rate


def _pricer(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    if option.monitoring:
        return _on_dates(option, market, spots, steps, probability)
    if has_formula(option, market):
        return _with_formula(option, market, spots, steps, probability)
    return _without_formula(option, market, spots, steps, probability)


def _with_formula(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    """The limit, or plain BIL's price at a spot where the limit is not surely the better."""
    bil = AdjustedBil(option, market, spots, probability)
    meshes = mesh_sequence(option, market, bil.family, steps, probability)
    is_narrow = bil.family.is_corridor and bil.family.span * drift_over_variance(market) < 1
    if is_narrow and GREEK_PRICES * meshes.work(option, market) > 2 * price_work(steps):
        return bil.pricer(steps)  # four meshes would cost too much, and even the plain mesh is very fine

    def values(option: Option, market: Market, spots: Array) -> Array:
        return meshes.estimate(option, market, spots).values

    limit = meshes.estimate(option, market, spots)
    _require_sure(limit.errors, WORST_ERROR * payouts(option, spots, limit.values))
    pricer = Pricer(NAME, values, float(meshes.spacings[-1]), int(limit.steps[-1]), limit.values, limit.errors)
    if not bil.has_lattice_at(steps):
        return pricer
    plain = bil.pricer(steps)
    plain_prices = plain.values(option, market, spots)
    correction = np.abs(limit.values - plain_prices)
    beats_plain_bil = correction > 2 * limit.errors
    prices = np.where(beats_plain_bil, limit.values, plain_prices)
    errors = np.where(beats_plain_bil, limit.errors, limit.errors + correction)
    used = pricer if beats_plain_bil.any() else plain
    return replace(pricer, method=used.method, steps=used.steps, known=prices, error=errors)


def _without_formula(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    """Each spot keeps the price with the least estimated error: from cheap meshes, the grid, or costly meshes.

    The grid is better at an exercise boundary or between close levels. Meshes are better under a strong drift.
    """
    family = mesh_family(option, market, spots)
    # Moving an unaligned level can change a digital holder's strategy on every mesh alike, unseen by the estimate.
    meshes_are_reliable = not (family.unaligned and is_american_digital(option))

    def try_meshes(best: Estimate, unsure: Array, work: float) -> Estimate:
        if unsure.any() and meshes_are_reliable:
            meshes = mesh_sequence(option, market, family, steps, probability, work)
            if meshes.work(option, market) <= work:
                return _keep_smaller_errors(best, unsure, meshes.estimate(option, market, spots[unsure]))
        return best

    best = Estimate(np.zeros(spots.shape), np.full(spots.shape, np.inf), np.zeros(1))
    best = try_meshes(best, np.ones(spots.shape, dtype=bool), _cheap_work(steps))
    unsure = best.errors > price_target(option, market, spots, best.values)
    if (unsure := unsure | _is_time_value_unsure(option, spots, best)).any():
        with suppress(TooFineError):
            best = _keep_smaller_errors(best, unsure, grid_prices(option, market, spots[unsure], steps))
    unsure = best.errors > AMERICAN_TOLERANCE * payouts(option, spots, best.values)
    best = try_meshes(best, unsure, price_work(steps) / 2)  # the grid used at most half the budget
    _require_sure(finite(best.errors), AMERICAN_TOLERANCE * payouts(option, spots, best.values))

    def values(option: Option, market: Market, spots: Array) -> Array:
        return _pricer(option, market, spots, steps, probability).prices(option, market, spots)

    prices = within_bounds(best.values, option, market, spots)
    return Pricer(NAME, values, None, int(best.steps[-1]), prices, best.errors)


def _on_dates(option: Option, market: Market, spots: Array, steps: int, probability: Probability) -> Pricer:
    limit = dated_limit(option, market, spots, steps, probability)
    scales = [payout_scale(option, replace(market, spot=spot)) for spot in spots.tolist()]
    _require_sure(limit.errors, WORST_ERROR * np.maximum(scales, limit.values))

    def values(option: Option, market: Market, spots: Array) -> Array:
        return mesh_limit(mesh_prices(option, market, limit.steps, spots, probability), option, market, spots)

    finest = int(limit.steps[-1])
    best = _beside_the_boundary(option, market, spots, steps, probability, limit)
    return Pricer(NAME, values, float(tree_spacing(option, market, finest)), finest, best.values, best.errors)


def _is_time_value_unsure(option: Option, spots: Array, found: Estimate) -> Array:
    """Where an American call or put is worth so nearly its payoff that the meshes' error swamps the difference.

    Beside the exercise boundary, their price can jump by more than a tick. The grid's does not.
    """
    if option.exercise == "european" or option.payoff != "vanilla" or option.knock == "in":
        return np.zeros(spots.shape, dtype=bool)
    payoff = intrinsic(option, spots)
    return np.asarray((payoff > 0) & (found.values - payoff < 3 * found.errors) & (found.errors > SMALL_ERROR * spots))


def _beside_the_boundary(
    option: Option, market: Market, spots: Array, steps: int, probability: Probability, limit: Estimate
) -> Estimate:
    """On dates, use a cheap grid where the time value is uncertain, except well inside the exercise region."""
    unsure = _is_time_value_unsure(option, spots, limit)
    if not unsure.any() or grid_work(option, market, spots[unsure][:1]) > 2 * GRID_WORK:
        return limit
    layers_out = 2 if option.right == "put" else -2
    outside = spots[unsure] * np.exp(layers_out * tree_spacing(option, market, limit.steps[0]))
    (prices,) = mesh_prices(option, market, limit.steps[:1], outside, probability).prices
    unsure[unsure] = ~is_exercised(prices, option, outside)
    if unsure.any():
        with suppress(TooFineError, OverBudgetError):
            return _keep_smaller_errors(limit, unsure, grid_prices(option, market, spots[unsure], steps))
    return limit


def _keep_smaller_errors(best: Estimate, tried: Array, found: Estimate) -> Estimate:
    """`found` covers the spots that were `tried`, and replaces `best` wherever its error is smaller."""
    is_smaller = found.errors < best.errors[tried]
    return best.replaced_at(np.flatnonzero(tried)[is_smaller], found[is_smaller]) if is_smaller.any() else best


def _require_sure(errors: Array, allowed: Array) -> None:
    if (unsure := errors > allowed).any():
        raise UncertainError(f"The meshes disagree, so the price is uncertain by {errors[unsure].max():.1g}.")


def _cheap_work(steps: int) -> float:
    return max(GRID_WORK, 40 * float(steps) ** 1.5)  # five ordinary trees of that many steps


def _prices_and_steps(option: Option, market: Market, counts: Array, probability: Probability) -> tuple[Array, Array]:
    """The price and the steps taken at each n. Both are NaN where the meshes disagree too much."""
    (prices, taken), spot = np.full((2, counts.size), np.nan), np.array([market.spot])
    for index, steps in enumerate(counts.tolist()):
        with suppress(UncertainError):
            pricer = _pricer(option, market, spot, steps, probability)
            prices[index], taken[index] = finite(pricer.prices(option, market, spot))[0], pricer.steps
    return prices, taken


def _sequences(option: Option, market: Market, counts: Array, probability: Probability) -> list[MeshSequence]:
    family = mesh_family(option, market, np.array([market.spot]))
    return [mesh_sequence(option, market, family, steps, probability, _cheap_work(steps)) for steps in counts.tolist()]


def _cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    """The cost of the first meshes and grids for each n. Any refinement comes on top."""
    if counts.size > COST_SAMPLES:
        sample = np.sort(counts)[np.linspace(0, counts.size - 1, COST_SAMPLES).astype(int)]
        return _cost(option, market, sample, probability) * counts.size / COST_SAMPLES
    spot = np.array([market.spot])
    if option.monitoring:
        firsts = (first_meshes(option, market, steps, probability) for steps in counts.tolist())
        return sum(mesh_work(option, market, meshes, spot, probability) for meshes in firsts)
    sequences = _sequences(option, market, counts, probability)
    if has_formula(option, market):
        return sum(meshes.interpolation(option, market, spot).work(option, market) for meshes in sequences)
    works = zip(counts.tolist(), (meshes.work(option, market) for meshes in sequences), strict=True)
    cheap_meshes = sum(work for steps, work in works if work <= _cheap_work(steps))
    return cheap_meshes + counts.size * grid_work(option, market, spot)


def _updates(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    """Those of plain BIL, added up over the first meshes for each n."""
    if option.monitoring:
        steps = [first_meshes(option, market, count, probability) for count in counts.tolist()]
    else:
        steps = [steps_taken(option, market, one.spacings) for one in _sequences(option, market, counts, probability)]
    bil = AdjustedBil.applied_to(option, market, np.array([market.spot]), probability)
    return np.array([bil.updates(meshes).sum() for meshes in steps])


def _rough_price(option: Option, market: Market) -> tuple[float, float]:
    """From the grid. With dates the meshes are cheaper, unless a strong drift needs many steps."""
    if option.monitoring:
        spot = np.array([market.spot])
        work = mesh_work(option, market, coarsest_meshes(option, market), spot, "martingale")
        if work <= grid_work(option, market, spot) / ROUGH_STRIDE:
            return rough_mesh_price(option, market)
    return rough_grid_price(option, market)


METHOD = Method(
    name=NAME,
    title="Extrapolated BIL",
    aligns="both",
    pricer=_pricer,
    sweep=lambda *inputs: _prices_and_steps(*inputs)[0],
    taken=lambda *inputs: _prices_and_steps(*inputs)[1],
    cost=_cost,
    updates=_updates,
    rough_price=_rough_price,
)
