"""Where the Adjusted BIL puts its layers.

One spacing can align two levels. Those on either side of the spot come first; a level left over is *loose*: the
contract is priced with it at several aligned places, and the results are interpolated. The choice is made once for a
contract, whatever n, so that all of its meshes belong to one family and their errors lie on one smooth curve.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..analytic.laws import Walk
from ..contract import Market, Option, Probability
from ..core.numerics import Array, lagrange, log_ratio, stencil
from ..core.rules import exercises_at_first_chance, has_formula, is_american_digital
from .crr import tree_spacing
from .induction import LatticeBatch

OUT_OF_REACH = 12  # standard deviations beyond the drift; such a level is touched with probability 1e-32
APART = 0.5  # standard deviations; three layers in a smaller gap would mean over 36 steps, however small n is
APART_AMERICAN = 0.15  # the same, with no formula: moving a level can change the holder's strategy, so align more
STRONG_DRIFT = 1.5  # standard deviations to maturity. A walk loses drift²/n of its variance: this caps that at 2.25/n
MIN_CORRIDOR = 8  # layers, so that four nodes and four strikes always fit between two barriers

Count = Literal["even", "odd", "floor", "any"]


@dataclass(frozen=True)
class MeshFamily:
    """The meshes of one contract. A mesh divides `span` into a whole number of layers."""

    origin: float  # the price at layer 0
    span: float
    count: Count  # how the number of layers follows from n
    parity: int  # of the layers that hold terminal nodes
    levels: dict[str, float]  # "lower", "upper" and "strike", in log distance from the origin
    walls: tuple[float, float]  # the aligned levels next to the spot, which no interpolation may cross
    loose: str | None
    finer: float  # how much closer than CRR's the layers are put, to keep up with a strong drift

    @property
    def is_corridor(self) -> bool:
        return math.isfinite(self.walls[1] - self.walls[0])

    def layers_for(self, option: Option, market: Market, steps: Array | int) -> Array:
        """The number of layers in the span of the mesh that stands for a CRR tree of so many steps."""
        if self.finer > 1:  # squares only, or nearly every n would have a mesh of its own
            steps = (np.ceil(np.sqrt(steps)) * self.finer) ** 2
        return self.layers(tree_spacing(option, market, steps))

    def layers(self, spacing: Array) -> Array:
        """The number of layers in the span that aligns the levels and comes nearest to this spacing."""
        ratio = np.round(self.span / spacing, 9)
        if self.count == "any":
            return np.asarray(np.ceil(ratio))
        if self.count == "floor":
            return np.asarray(np.maximum(np.floor(ratio), 1))
        even = np.maximum(2 * np.ceil(ratio / 2), MIN_CORRIDOR if self.is_corridor else 2)
        return np.asarray(even + (self.count == "odd"))

    def placements(
        self, option: Option, market: Market, layers: Array, points: int, probability: Probability
    ) -> list[tuple[Array, LatticeBatch]]:
        """Weighted batches of lattices, one row for each entry of `layers`, whose sum prices the contract."""
        spacing = self.span / layers
        walk = Walk.of(market, spacing, mesh_steps(option, market, spacing) + 2, probability)
        where = {name: level / spacing for name, level in self.levels.items()}
        ones = np.ones(layers.shape)

        def lattices(at: dict[str, Array], strikes: Array, blend: Array) -> LatticeBatch:
            cuts = np.round(strikes) + (-0.5 if option.right == "call" else 0.5)
            lower, upper = np.round(at["lower"]), np.round(at["upper"])
            return LatticeBatch(walk, self.origin * ones, self.parity * ones, lower, upper, cuts, blend, True)

        if self.loose is None:
            return [(ones, lattices(where, where["strike"][:, None], ones[:, None]))]
        places = self._places(option, where, points)
        weights = lagrange(places, where[self.loose])
        if not is_american_digital(option):  # the strike acts at maturity alone: blend the terminal values
            return [(ones, lattices(where, places, weights))]
        moved = [where | {self.loose: place} for place in places.T]
        return [(w, lattices(at, at["strike"][:, None], ones[:, None])) for w, at in zip(weights.T, moved, strict=True)]

    def _places(self, option: Option, where: dict[str, Array], points: int) -> Array:
        """Aligned places for the loose level, all on its own side of every other level."""
        assert self.loose is not None
        at = where[self.loose]
        if option.exercise == "american" and option.payoff == "vanilla":
            # Early exercise would clip the large weights of a long or one-sided stencil.
            return stencil(at, 4, 1, -np.inf, np.inf)
        own = self.levels[self.loose]
        others = [name for name in self.levels if name != self.loose]
        low = np.max([np.round(where[n]) for n in others if self.levels[n] <= own] + [at - np.inf], axis=0)
        high = np.min([np.round(where[n]) for n in others if self.levels[n] > own] + [at + np.inf], axis=0)
        size = int(min(points, 2 * np.floor((high - low).min() / 4)))
        return stencil(at, size, 0 if is_american_digital(option) else 1, low, high)


def steepness(market: Market) -> float:
    """Drift over variance, under whichever of the cash and share measures makes it larger."""
    return abs(market.rate - market.dividend) / market.vol**2 + 0.5


def mesh_steps(option: Option, market: Market, spacing: Array) -> Array:
    """Maturity in time steps of a mesh, which need not be a whole number."""
    return np.asarray(np.round(option.maturity * (market.vol / spacing) ** 2, 9))


def mesh_family(option: Option, market: Market, spots: Array) -> MeshFamily:
    """The family for these spots, which no barrier (nor an American digital's strike) may separate."""
    prices = _levels_that_matter(option, market, spots)
    real = {name: price for name, price in prices.items() if 0 < price < math.inf}
    below, above = _walls(option, real, float(spots.min()))
    aligned = [price for price in (below, above) if 0 < price < math.inf]
    origin = aligned[0] if aligned else _free_origin(option, real, float(spots[0]))
    deviation = market.vol * math.sqrt(option.maturity)
    one_level = MeshFamily(
        origin=origin,
        span=deviation / math.sqrt(2),  # so that every mesh has an even number of steps, and one parity
        count="any",
        parity=0 if aligned else 1,
        levels={name: float(log_ratio(price, origin)) for name, price in prices.items()},
        walls=(float(log_ratio(below, origin)), float(log_ratio(above, origin))),
        loose=_left_over(option, real, aligned, origin),
        finer=max(deviation * steepness(market) / STRONG_DRIFT, 1) if has_formula(option, market) else 1,
    )
    return _with_second_level(one_level, option, market)


def reach_labels(option: Option, market: Market, spots: Array) -> Array:
    """Spots with one label are in reach of the same levels, so together they get the family that each would alone."""
    down, up = _reach(option, market)
    distances = log_ratio(
        np.array([option.lower or 0.0, option.upper or math.inf, option.strike or 0.0]), spots[:, None]
    )
    return np.asarray(((distances >= down).astype(int) + (distances > up)).sum(axis=1))  # each term falls with the spot


def _walls(option: Option, real: dict[str, float], spot: float) -> tuple[float, float]:
    """The nearest price on each side of the spot at which the value has a kink."""
    kinked = is_american_digital(option) and (option.knock == "out" or real.keys() == {"strike"})
    walls = [price for name, price in real.items() if name != "strike" or kinked]
    below = max((price for price in walls if price <= spot), default=0.0)
    return below, min((price for price in walls if price > spot), default=math.inf)


def _free_origin(option: Option, real: dict[str, float], spot: float) -> float:
    """With no wall, the strike. Out of its reach the value is linear and any origin does, but for early exercise."""
    if option.strike and option.exercise == "american" and option.payoff == "vanilla":
        return option.strike
    return real.get("strike", spot)


def _left_over(option: Option, real: dict[str, float], aligned: list[float], origin: float) -> str | None:
    if real.get("strike") in aligned and not is_american_digital(option):
        return "strike"  # on a barrier it would be a terminal node, not between two
    return next((name for name, price in real.items() if price not in (*aligned, origin)), None)


def _with_second_level(family: MeshFamily, option: Option, market: Market) -> MeshFamily:
    """Choose the span so that a second level is aligned too, if there is one far enough from the first."""
    if family.is_corridor:
        return replace(family, span=family.walls[1], count="even")
    deviation = market.vol * math.sqrt(option.maturity)
    apart = APART if has_formula(option, market) else APART_AMERICAN
    if family.loose and (gap := abs(family.levels[family.loose])) >= apart * deviation:
        return replace(family, span=gap, count="even" if is_american_digital(option) else "odd", loose=None)
    if 0 in family.walls and option.exercise == "european" and option.strike and math.isinf(family.levels["strike"]):
        # The paper's second example. This strike cannot matter, yet its table comes from putting a layer on it.
        gap = abs(float(log_ratio(option.strike, family.origin)))
        if deviation <= gap <= OUT_OF_REACH * deviation:
            return replace(family, span=gap, count="floor")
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
        if exercises_at_first_chance(option, market) and lower < strike < upper:
            lower, upper = (lower, math.inf) if option.right == "call" else (0.0, upper)

    def if_in_reach(price: float) -> float:
        distances = log_ratio(price, spots)
        return 0.0 if distances.max() < down else math.inf if distances.min() > up else price

    return {"lower": if_in_reach(lower), "upper": if_in_reach(upper), "strike": if_in_reach(strike)}
