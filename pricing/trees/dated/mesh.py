"""The Adjusted BIL mesh for barriers watched on dates.

On a date the value jumps at a barrier, as a digital's does at its strike on expiry, so the barrier belongs midway
between two nodes. Every date gets the same even number of steps. That fixes the spacing, so only one level can be
aligned, and a node near any other level counts as lying partly on each side of it (see `node_fractions`).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...analytic.formulas import log_levels
from ...analytic.laws import Walk
from ...analytic.quadrature import date_deviation
from ...contract import Market, Option, Probability
from ...core.numerics import Array, log_ratio
from ...core.rules import amount, is_american_digital
from ..crr import tree_spacing
from ..lattices import REACH, LatticeBatch
from ..mesh import FARTHEST_ORIGIN
from .node_fractions import BLEND_POINTS, blended, kink_smoothing, ramped

AMERICAN_REACH = 5.5  # standard deviations, or a probability of 4e-8: far below the error of an American mesh


@dataclass(frozen=True)
class DatedMeshes(LatticeBatch):
    """Meshes whose `lower`, `upper` and `strike` keep their true places, which need not be whole layers."""

    strike: Array
    above: Callable[[Array], Array]  # the fraction of a node that lies above a level, from its distance above it

    smoothed_layers = BLEND_POINTS

    def live(self, row: Array, layer: Array) -> Array:
        return self._between(layer, self.lower[row], self.upper[row])

    def knocked_out(self, option: Option, row: Array, layer: Array) -> Array:
        if option.exercise == "american":
            return self._exercise_or_cash(option, row, layer, option.rebate)
        return np.full(layer.shape, option.rebate)

    def at_expiry(self, option: Option, row: Array, layer: Array, live: Array) -> Array:
        barriers = self.lower[row], self.upper[row]
        if option.knock == "in":
            anywhere = self._paid_between(option, row, layer, -np.inf, np.inf)
            return np.asarray(anywhere - self._paid_between(option, row, layer, *barriers) + live * option.rebate)
        if option.exercise == "american":
            paid = live * self.plain_at_expiry(option, row, layer)
        else:
            paid = self._paid_between(option, row, layer, *barriers)
        return np.asarray(paid + (1 - live) * self.knocked_out(option, row, layer))

    def plain_at_expiry(self, option: Option, row: Array, layer: Array) -> Array:
        if option.exercise == "american":
            return self._exercise_or_cash(option, row, layer, 0.0)
        return self._paid_between(option, row, layer, -np.inf, np.inf)

    def reach(self, option: Option) -> float:
        return AMERICAN_REACH if option.exercise == "american" else REACH

    def _exercise_or_cash(self, option: Option, row: Array, layer: Array, cash: float) -> Array:
        """The better of the two. The kink between them is smoothed, so that where it falls does not matter."""
        values = np.maximum(self.exercise_payoff(option, row, layer), cash)
        strike, sign = option.strike or 0.0, 1 if option.right == "call" else -1
        kink = strike + sign * cash if option.payoff == "vanilla" else cash
        if option.payoff == "cash" or kink <= 0 or sign * (kink - strike) < 0:
            return values
        kink_layer = log_ratio(kink, self.origin) / self.walk.unit
        return np.asarray(values + kink * self.walk.unit[row] * kink_smoothing(layer - kink_layer[row]))

    def _paid_between(self, option: Option, row: Array, layer: Array, low: Array | float, high: Array | float) -> Array:
        """The payoff at expiry, counting only the part of each node that lies between two levels."""
        strike = np.clip(self.strike[row], low, high)
        fraction = self._between(layer, strike, high) if option.right == "call" else self._between(layer, low, strike)
        return np.where(fraction == 0, 0.0, fraction * amount(option, self.spots(row, layer)))

    def _between(self, layer: Array, low: Array | float, high: Array | float) -> Array:
        return np.asarray(self.above(layer - low) - self.above(layer - high))


def dated_steps(option: Option, steps: Array | float) -> Array:
    """The least count from `steps` up that gives every date the same even number of steps."""
    multiple = 2 * (option.monitoring or 1)
    return np.asarray(multiple * np.ceil(steps / multiple))


def dated_origin(option: Option, market: Market, spot: float) -> float:
    """The level to align: the strike if it needs a node, or else the lower barrier, or else the upper."""
    levels = (option.strike if needs_strike_on_a_node(option) else None, option.lower, option.upper)
    farthest = FARTHEST_ORIGIN * date_deviation(option, market)
    return next((level for level in levels if level and abs(log_ratio(level, spot)) < farthest), spot)


def dated_meshes(option: Option, market: Market, steps: Array, origin: Array, probability: Probability) -> DatedMeshes:
    """One mesh for each pair of a count from `dated_steps` and an origin from `dated_origin`."""
    spacing, on_a_node = tree_spacing(option, market, steps), needs_strike_on_a_node(option)
    lower, upper, strike = (level / spacing for level in log_levels(option, origin))
    cuts = np.ceil(strike) - 0.5 if option.right == "call" else np.floor(strike) + 0.5  # the strike's own node pays
    # A blend's error is a third of a ramp's, but it overshoots near the level, and early exercise would clip that.
    # A lone barrier that lies midway has no overshoot, and a knock-in cannot be exercised where the blend acts.
    is_clipped = option.exercise == "american" and option.knock == "out" and option.lower and option.upper
    return DatedMeshes(
        walk=Walk.of(market, spacing, steps, probability),
        origin=origin,
        parity=np.full(steps.shape, 0 if on_a_node else 1),
        lower=lower,
        upper=upper,
        cuts=cuts[:, None],
        blend=np.ones((steps.size, 1)),
        continuous=True,
        strike=strike,
        above=ramped if is_clipped or on_a_node else blended,
    )


def needs_strike_on_a_node(option: Option) -> bool:
    """An American digital is exercised as the price reaches the strike, so its value has a kink there at all times."""
    return is_american_digital(option) and option.strike is not None


def unaligned_level(option: Option, origin: float) -> str | None:
    """The first of the contract's levels that a mesh with this origin does not align."""
    levels = {"lower": option.lower, "upper": option.upper, "strike": option.strike}
    candidates = ("strike",) if needs_strike_on_a_node(option) else tuple(levels)
    aligned = [name for name in candidates if levels[name] == origin]
    return next((name for name, level in levels.items() if level and name not in aligned), None)
