"""Where the layers lie, which steps are dates, and what each node is paid."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...analytic.formulas import log_levels
from ...analytic.laws import Walk
from ...analytic.quadrature import date_deviation
from ...contract import Market, Option, Probability, refusal
from ...core.numerics import Array, log_ratio
from ...core.rules import amount, is_american_digital
from ..crr import tree_levels, tree_spacing
from ..steps import OUTRUN, are_valid, require_enough
from .node_fractions import blended, ramped, rounding, sharp

FARTHEST_ORIGIN = (
    1e7  # one-date deviations; no affordable mesh gets this far, and layers counted from there lose digits
)


@dataclass(frozen=True)
class DatedBatch:
    """A batch of lattices, one to a row. Levels are in layers, and layer 0 is at the price `origin`."""

    walk: Walk  # its clock is the number of steps
    origin: Array
    parity: Array  # of the layers that hold terminal nodes
    lower: Array
    upper: Array
    strike: Array
    dates: int
    above: Callable[[Array], Array]  # one of `shares`
    continuous: bool  # stands for continuous time, where the holder can exercise an instant before a date

    def __getitem__(self, rows: Array) -> "DatedBatch":
        arrays = {name: getattr(self, name)[rows] for name in ("walk", "origin", "parity", "lower", "upper", "strike")}
        return replace(self, **arrays)

    @property
    def steps(self) -> Array:
        return self.walk.clock.astype(np.int64)

    def is_date(self, step: Array) -> Array:
        """For steps counted back from maturity. A date falls on the nearest step after today, the later on a tie."""
        taken = self.steps - step
        next_date = -((1 - 2 * taken) * self.dates // (2 * self.steps))  # the first that is not before taken − ½
        return np.asarray((taken > 0) & (2 * next_date * self.steps < (2 * taken + 1) * self.dates))

    # From here on `layers` has one row for each lattice.

    def spots(self, layers: Array) -> Array:
        return np.asarray(self.origin[:, None] * np.exp(layers * self.walk.unit[:, None]))

    def live(self, layers: Array) -> Array:
        """The share of each node that a date leaves untouched."""
        return self._between(layers, self.lower, self.upper)

    def exercise_payoff(self, option: Option, layers: Array) -> Array:
        amounts = amount(option, self.spots(layers))
        if option.payoff == "vanilla":
            return np.maximum(amounts, 0.0)
        pays = layers >= self.strike[:, None] if option.right == "call" else layers <= self.strike[:, None]
        return np.where(pays, amounts, 0.0)

    def knocked_out(self, option: Option, layers: Array) -> Array:
        """The value of a node that a date knocks out."""
        if option.exercise == "american" and self.continuous:
            return self._better_of(option, layers, option.rebate)
        return np.full(layers.shape, option.rebate)

    def _better_of(self, option: Option, layers: Array, cash: float) -> Array:
        """Exercise or `cash`. A mesh rounds the kink between the two, so that where it falls does not matter."""
        values = np.maximum(self.exercise_payoff(option, layers), cash)
        strike, sign = option.strike or 0.0, 1 if option.right == "call" else -1
        kink = strike + sign * cash if option.payoff == "vanilla" else cash
        if not self.continuous or option.payoff == "cash" or kink <= 0 or sign * (kink - strike) < 0:
            return values
        unit = self.walk.unit[:, None]
        return np.asarray(values + kink * unit * rounding(layers - log_ratio(kink, self.origin)[:, None] / unit))

    def at_expiry(self, option: Option, layers: Array) -> Array:
        """Indexed by lattice, vector and layer. A knock-in's second vector is the plain option that it turns into."""
        american, live, far = option.exercise == "american", self.live(layers), np.full(self.lower.shape, np.inf)
        if option.knock == "out":
            paid = live * self._better_of(option, layers, 0.0) if american else self._paid(option, layers)
            vectors = [paid + (1 - live) * self.knocked_out(option, layers)]
        else:
            plain = replace(self, lower=-far, upper=far)._paid(option, layers)
            own = plain - self._paid(option, layers) + live * option.rebate
            vectors = [own, self._better_of(option, layers, 0.0) if american else plain]
        if not np.isfinite(vectors).all():
            raise refusal("vol", "spreads the lattice past the largest number a computer holds. Lower it or maturity.")
        return np.stack(vectors, axis=1)

    def _paid(self, option: Option, layers: Array) -> Array:
        """The payoff at expiry, between the barriers only."""
        strike = np.clip(self.strike, self.lower, self.upper)
        share = self._between(layers, *((strike, self.upper) if option.right == "call" else (self.lower, strike)))
        return np.where(share == 0, 0.0, share * amount(option, self.spots(layers)))

    def _between(self, layers: Array, low: Array, high: Array) -> Array:
        return np.asarray(self.above(layers - low[:, None]) - self.above(layers - high[:, None]))


def dated_trees(option: Option, market: Market, steps: Array, spots: Array, probability: Probability) -> DatedBatch:
    """One CRR tree for each pair of a step count and a spot."""
    steps, spots = np.broadcast_arrays(steps.astype(float), spots)
    spacing = tree_spacing(option, market, steps)
    lower, upper, cut = tree_levels(option, spots, spacing)
    walk = Walk.of(market, spacing, steps, probability)
    return DatedBatch(walk, spots, steps % 2, lower + 0.5, upper - 0.5, cut, option.monitoring or 1, sharp, False)


def mesh_steps_for(option: Option, steps: Array | float) -> Array:
    """The least count from `steps` up that gives every date the same even number of steps."""
    pair = 2 * (option.monitoring or 1)
    return np.asarray(pair * np.ceil(steps / pair))


def require_valid_mesh(option: Option, market: Market, steps: int, probability: Probability) -> None:
    require_enough(steps, lambda n: bool(are_valid(option, market, mesh_steps_for(option, n), probability)), OUTRUN)


def dated_meshes(option: Option, market: Market, steps: Array, spot: float, probability: Probability) -> DatedBatch:
    """One Adjusted BIL mesh for each count from `mesh_steps_for`.

    The dates fix the spacing, so only one level can be put in place: a barrier midway between two nodes, unless the
    strike needs a node.
    """
    levels = (option.strike if needs_strike_on_a_node(option) else None, option.lower, option.upper)
    farthest = FARTHEST_ORIGIN * date_deviation(option, market)
    origin = next((level for level in levels if level and abs(log_ratio(level, spot)) < farthest), spot)
    spacing, ones = tree_spacing(option, market, steps), np.ones(steps.shape)
    lower, upper, strike = (level / spacing for level in log_levels(option, origin))
    walk, parity = Walk.of(market, spacing, steps, probability), ones * (not needs_strike_on_a_node(option))
    return DatedBatch(walk, origin * ones, parity, lower, upper, strike, option.monitoring or 1, _share(option), True)


def needs_strike_on_a_node(option: Option) -> bool:
    """An American digital is exercised as the price reaches the strike, so its value has a kink there at all times."""
    return is_american_digital(option) and option.strike is not None


def _share(option: Option) -> Callable[[Array], Array]:
    """A blend's error is a third of a ramp's. But it rings across a kink, and exercise would clip its overshoot.

    A lone barrier that lies midway has no overshoot, and a knock-in cannot be exercised where the blend acts.
    """
    clipped = option.exercise == "american" and option.knock == "out" and option.lower and option.upper
    return ramped if clipped or needs_strike_on_a_node(option) else blended
