"""Where Adjusted BIL puts its layers, for barriers that are always watched.

A level (a barrier or the strike) is *aligned* when it lies where it causes no first-order error: a barrier on a layer,
and the strike midway between two nodes at maturity. One spacing can align two levels. Those on either side of the spot
come first. If a third is left unaligned, the contract is priced with that level moved to several aligned places, and
the results are interpolated.

The choice is made once for a contract, whatever n, so that all its meshes belong to one *family* and their errors lie
on one smooth curve.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..analytic.laws import Walk
from ..contract import Market, Option, Probability
from ..core.numerics import Array, lagrange, log_ratio, stencil
from ..core.rules import exercises_at_first_touch, has_formula, is_american_digital
from .crr import tree_spacing
from .lattices import LatticeBatch

OUT_OF_REACH = 12  # standard deviations beyond the drift; such a level is touched with probability 1e-32
# The least gap between two levels that are both aligned, in standard deviations. Three layers in a smaller gap would
# mean over 36 steps, however small n is. With no formula it is smaller, as moving a level can change when to exercise.
LEAST_GAP, LEAST_GAP_AMERICAN = 0.5, 0.15
STRONG_DRIFT = 1.5  # standard deviations to maturity. A walk loses drift²/n of its variance: this caps that at 2.25/n
FARTHEST_ORIGIN = 1e7  # standard deviations from the spot; layers counted from further off would lose digits
MIN_CORRIDOR = 8  # layers, so that four nodes and four strikes always fit between two barriers

Rounding = Literal["even", "odd", "floor", "any"]


@dataclass(frozen=True)
class MeshFamily:
    """The meshes of one contract. A mesh divides `span` into a whole number of layers."""

    origin: float  # the price at layer 0
    span: float  # in log price
    rounding: Rounding  # how the number of layers in the span follows from n
    parity: int  # of the layers that hold terminal nodes
    levels: dict[str, float]  # "lower", "upper" and "strike", in log distance from the origin
    kinks: tuple[float, float]  # the aligned levels next to the spot, which no interpolation may cross
    unaligned: str | None  # the name of the level that is left over
    refinement: float  # how much closer than CRR's the layers are put, to keep up with a strong drift

    @property
    def is_corridor(self) -> bool:
        return math.isfinite(self.kinks[1] - self.kinks[0])

    def layers_for(self, option: Option, market: Market, steps: Array | int) -> Array:
        """The number of layers in the span of the mesh that stands for a CRR tree of so many steps."""
        if self.refinement > 1:  # n is rounded up to a square, or nearly every n would need a mesh of its own
            steps = (np.ceil(np.sqrt(steps)) * self.refinement) ** 2
        return self.layers(tree_spacing(option, market, steps))

    def layers(self, spacing: Array) -> Array:
        """The number of layers in the span that aligns the levels and comes nearest to this spacing."""
        ratio = np.round(self.span / spacing, 9)
        if self.rounding == "any":
            return np.asarray(np.ceil(ratio))
        if self.rounding == "floor":
            return np.asarray(np.maximum(np.floor(ratio), 1))
        even = np.maximum(2 * np.ceil(ratio / 2), MIN_CORRIDOR if self.is_corridor else 2)
        return np.asarray(even + 1 if self.rounding == "odd" else even)

    def placements(
        self, option: Option, market: Market, layers: Array, points: int, probability: Probability
    ) -> list[tuple[Array, LatticeBatch]]:
        """Batches of lattices whose weighted sum prices the contract. Each has a row for each entry of `layers`."""
        spacing = self.span / layers
        walk = Walk.of(market, spacing, mesh_steps(option, market, spacing) + 2, probability)
        where = {name: level / spacing for name, level in self.levels.items()}
        ones = np.ones(layers.shape)

        def lattices(at: dict[str, Array], strikes: Array, blend: Array) -> LatticeBatch:
            cuts = np.round(strikes) + (-0.5 if option.right == "call" else 0.5)
            lower, upper = np.round(at["lower"]), np.round(at["upper"])
            return LatticeBatch(walk, self.origin * ones, self.parity * ones, lower, upper, cuts, blend, True)

        if self.unaligned is None:
            return [(ones, lattices(where, where["strike"][:, None], ones[:, None]))]
        places = self._aligned_places(option, where, points)
        weights = lagrange(places, where[self.unaligned])
        if not is_american_digital(option):  # the strike acts at maturity alone: blend the terminal values
            return [(ones, lattices(where, places, weights))]
        moved = [where | {self.unaligned: place} for place in places.T]
        return [(w, lattices(at, at["strike"][:, None], ones[:, None])) for w, at in zip(weights.T, moved, strict=True)]

    def _aligned_places(self, option: Option, where: dict[str, Array], points: int) -> Array:
        """Aligned places for the unaligned level, all on its own side of every other level."""
        assert self.unaligned is not None
        at = where[self.unaligned]
        if option.exercise == "american" and option.payoff == "vanilla":
            # Early exercise would clip the large weights of a long or one-sided stencil.
            return stencil(at, 4, 1, -np.inf, np.inf)
        own = self.levels[self.unaligned]
        others = [name for name in self.levels if name != self.unaligned]
        low = np.max([np.round(where[n]) for n in others if self.levels[n] <= own] + [at - np.inf], axis=0)
        high = np.min([np.round(where[n]) for n in others if self.levels[n] > own] + [at + np.inf], axis=0)
        size = int(min(points, 2 * np.floor((high - low).min() / 4)))
        return stencil(at, size, 0 if is_american_digital(option) else 1, low, high)


def drift_over_variance(market: Market) -> float:
    """Drift over variance, under whichever of the cash and share measures makes it larger."""
    return abs(market.rate - market.dividend) / market.vol**2 + 0.5


def mesh_steps(option: Option, market: Market, spacing: Array) -> Array:
    """Maturity in time steps of a mesh, which need not be a whole number."""
    return np.asarray(np.round(option.maturity * (market.vol / spacing) ** 2, 9))


def steps_taken(option: Option, market: Market, spacing: Array) -> Array:
    """The paper's N: two steps past the last that fits before maturity, so that steps N and N − 2 bracket today."""
    return np.asarray(np.floor(mesh_steps(option, market, spacing)) + 2)


def mesh_family(option: Option, market: Market, spots: Array) -> MeshFamily:
    """The family for these spots, which no barrier (nor an American digital's strike) may separate."""
    prices = _levels_that_matter(option, market, spots)
    present = {name: price for name, price in prices.items() if 0 < price < math.inf}
    below, above = _nearest_kinks(option, present, float(spots.min()))
    aligned = [price for price in (below, above) if 0 < price < math.inf]
    origin = aligned[0] if aligned else _free_origin(option, market, present, float(spots[0]))
    deviation = market.vol * math.sqrt(option.maturity)
    one_level = MeshFamily(
        origin=origin,
        span=deviation / math.sqrt(2),  # so that every mesh has an even number of steps, and one parity
        rounding="any",
        parity=0 if aligned else 1,
        levels={name: float(log_ratio(price, origin)) for name, price in prices.items()},
        kinks=(float(log_ratio(below, origin)), float(log_ratio(above, origin))),
        unaligned=_unaligned_level(option, present, aligned, origin),
        refinement=max(deviation * drift_over_variance(market) / STRONG_DRIFT, 1) if has_formula(option, market) else 1,
    )
    return _with_second_level(one_level, option, market)


def reach_labels(option: Option, market: Market, spots: Array) -> Array:
    """Spots with one label are in reach of the same levels, so together they get the family that each would alone."""
    down, up = _reach(option, market)
    distances = log_ratio(
        np.array([option.lower or 0.0, option.upper or math.inf, option.strike or 0.0]), spots[:, None]
    )
    return np.asarray(((distances >= down).astype(int) + (distances > up)).sum(axis=1))  # each term falls with the spot


def _nearest_kinks(option: Option, present: dict[str, float], spot: float) -> tuple[float, float]:
    """The nearest price on each side of the spot at which the value has a kink."""
    kinked = is_american_digital(option) and (option.knock == "out" or present.keys() == {"strike"})
    kinks = [price for name, price in present.items() if name != "strike" or kinked]
    below = max((price for price in kinks if price <= spot), default=0.0)
    return below, min((price for price in kinks if price > spot), default=math.inf)


def _free_origin(option: Option, market: Market, present: dict[str, float], spot: float) -> float:
    """With no kink, the strike. Out of its reach the value is linear and any origin does, unless there is exercise."""
    if option.strike and option.exercise == "american" and option.payoff == "vanilla":
        distance = abs(log_ratio(option.strike, spot)) / tree_spacing(option, market, 1)
        return option.strike if distance < FARTHEST_ORIGIN else spot
    return present.get("strike", spot)


def _unaligned_level(option: Option, present: dict[str, float], aligned: list[float], origin: float) -> str | None:
    if present.get("strike") in aligned and not is_american_digital(option):
        return "strike"  # on a barrier it would be a terminal node, not between two
    return next((name for name, price in present.items() if price not in (*aligned, origin)), None)


def _with_second_level(family: MeshFamily, option: Option, market: Market) -> MeshFamily:
    """Choose the span so that a second level is aligned too, if there is one far enough from the first."""
    if family.is_corridor:
        return replace(family, span=family.kinks[1], rounding="even")
    deviation = market.vol * math.sqrt(option.maturity)
    least_gap = LEAST_GAP if has_formula(option, market) else LEAST_GAP_AMERICAN
    if family.unaligned and (gap := abs(family.levels[family.unaligned])) >= least_gap * deviation:
        return replace(family, span=gap, rounding="even" if is_american_digital(option) else "odd", unaligned=None)
    if 0 in family.kinks and option.exercise == "european" and option.strike and math.isinf(family.levels["strike"]):
        # The paper's second example. This strike cannot matter, yet its table comes from putting a layer on it.
        gap = abs(float(log_ratio(option.strike, family.origin)))
        if deviation <= gap <= OUT_OF_REACH * deviation:
            return replace(family, span=gap, rounding="floor")
    return family


def _reach(option: Option, market: Market) -> tuple[float, float]:
    """The log distances from the spot between which a level can matter."""
    carry = (market.rate - market.dividend) * option.maturity
    variance = market.vol**2 * option.maturity
    margin = OUT_OF_REACH * math.sqrt(variance) + variance / 2
    return min(carry, 0) - margin, max(carry, 0) + margin


def _levels_that_matter(option: Option, market: Market, spots: Array) -> dict[str, float]:
    """Barriers and strike as prices, with those that cannot affect the value moved to 0 or infinity."""
    down, up = _reach(option, market)
    lower, upper, strike = option.lower or 0.0, option.upper or math.inf, option.strike or 0.0
    if option.knock == "out":
        strike = 0.0 if strike <= lower else math.inf if strike >= upper else strike
        if exercises_at_first_touch(option, market) and lower < strike < upper:
            lower, upper = (lower, math.inf) if option.right == "call" else (0.0, upper)

    def if_in_reach(price: float) -> float:
        distances = log_ratio(price, spots)
        return 0.0 if distances.max() < down else math.inf if distances.min() > up else price

    return {"lower": if_in_reach(lower), "upper": if_in_reach(upper), "strike": if_in_reach(strike)}
