"""Finite differences that never step over a kink in the value and never move a lattice's layers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..analytic.formulas import log_levels
from ..analytic.laws import is_valid_spacing
from ..contract import MAX_MATURITY, MAX_RATE, MAX_VOL, MIN_VOL, Market, Option, PricingError, Probability
from ..core.numerics import Array, log_ratio
from ..core.rules import is_american_digital, is_exercised
from ..methods.record import Pricer
from ..trees.crr import in_layers

NAMES = ("delta", "gamma", "theta", "vega", "rho")
NUDGE = 0.02  # of the distance over which the price bends; balances truncation against rounding for 7 points
BOUNDARY_LAYERS = 20  # this many of its depths from a kink, a boundary layer has fallen to e^-40
SMALLEST_NUDGE = 1e-14  # of the spot; below this, nudged spots round to one another


@dataclass(frozen=True)
class Differences:
    """Derivatives of one pricer's values, at spots that no barrier separates."""

    pricer: Pricer
    option: Option
    market: Market
    spots: Array
    probability: Probability

    def greeks(self, names: list[str]) -> dict[str, Array]:
        found = {}
        if "delta" in names or "gamma" in names:
            found["delta"], found["gamma"] = self.in_spot()
        return found | {name: getattr(self, name)() for name in names if name not in found}

    def in_spot(self) -> tuple[Array, Array]:
        """Delta and gamma."""
        points, nudge, below, above = self._spot_stencil()
        if nudge.min() < SMALLEST_NUDGE:
            raise PricingError(
                "The price changes too abruptly for Greeks. Raise maturity or vol, or widen the corridor."
            )
        offsets = _offsets(points, below, above)
        moved, values = self._moved(offsets, nudge)
        room = below, above

        # Gamma jumps at an exercise boundary, so that is one more limit to stay inside.
        exercised = is_exercised(values, self.option, moved)
        below = np.minimum(below, np.where(exercised & (offsets < 0), -offsets - 1, np.inf).min(axis=1))
        above = np.minimum(above, np.where(exercised & (offsets > 0), offsets - 1, np.inf).min(axis=1))
        inside = np.where((below + above >= points - 1)[:, None], _offsets(points, below, above), offsets)
        if (inside != offsets).any():
            offsets, (moved, values) = inside, self._moved(inside, nudge)

        unit = self.spots * nudge
        distances, changes = (moved - self.spots[:, None]) / unit[:, None], values - values[offsets == 0, None]
        slope, curvature = _derivatives(distances, changes)
        if (too_narrow := room[0] + room[1] < points - 1).any():
            slope[too_narrow], curvature[too_narrow] = _chord(distances, changes, offsets, *room)[too_narrow], 0.0
        return slope / unit, curvature / unit**2

    def on_kink(self) -> Array:
        """Where a tree's root is the last node at which a digital pays. The spot itself lies beside the kink."""
        if not (self.pricer.rooted and self.pricer.spacing):
            return np.zeros(self.spots.shape, dtype=bool)
        return np.asarray(np.minimum(*self._layers_to_kinks(self.pricer.spacing)) == 0)

    def _nearest_kinks(self) -> tuple[float, float]:
        """The nearest price on each side of the spots at which the value has a kink."""
        option = self.option
        kinks = [level for level in (option.lower, option.upper, self._strike_kink()) if level]
        low = max((kink for kink in kinks if kink <= self.spots[0]), default=0.0)
        return low, min((kink for kink in kinks if kink > self.spots[0]), default=math.inf)

    def _strike_kink(self) -> float | None:
        return self.option.strike if is_american_digital(self.option) and self.option.knock == "out" else None

    def _spot_stencil(self) -> tuple[int, Array, Array, Array]:
        """The number of points, their distance in log price, and how many of those fit below and above each spot."""
        market, spacing, (low, high) = self.market, self.pricer.spacing, self._nearest_kinks()
        below, above, width = log_ratio(self.spots, low), log_ratio(high, self.spots), float(log_ratio(high, low))
        if spacing is None:
            depth = market.vol**2 / (abs(market.rate - market.dividend) + market.vol**2 / 2)
            # Where the drift runs towards or away from a barrier, the price bends within a thin boundary layer.
            in_layer = np.minimum(below, above) < BOUNDARY_LAYERS * depth
            scale = min(market.vol * math.sqrt(self.option.maturity), width, 1)
            points, nudge = 7, NUDGE * np.minimum(scale, np.where(in_layer, depth, 1))
        elif self.pricer.rooted:
            # Nodes of the same tree: any other spot has a tree with another error.
            below, above = self._layers_to_kinks(spacing)
            layers = np.where(np.floor(below / 2) + np.floor(above / 2) >= 2, 2, 1)
            return 3, layers * spacing, np.floor(below / layers), np.floor(above / layers)
        else:  # five nodes of one parity, or closer points if those would not fit between the kinks
            points, nudge = 5, np.full(self.spots.shape, min(2 * spacing, width / 6))
        return points, nudge, np.floor(below / nudge), np.floor(above / nudge)

    def _layers_to_kinks(self, spacing: float) -> tuple[Array, Array]:
        """A tree applies a barrier at the first layer at or past it, and has its kink at the last layer that pays."""
        option = self.option
        lower, upper, strike = (in_layers(level, np.asarray(spacing)) for level in log_levels(option, self.spots))
        below, above = np.maximum(-np.floor(lower), 1), np.maximum(np.ceil(upper), 1)
        if (kink := self._strike_kink()) and (option.lower or 0) < kink < (option.upper or math.inf):
            last_paying = np.ceil(strike) - (option.right == "put")
            if kink <= self.spots[0]:
                return np.minimum(below, -last_paying), above
            return below, np.minimum(above, last_paying)
        return below, above

    def _moved(self, offsets: Array, nudge: Array) -> tuple[Array, Array]:
        moved = self.spots[:, None] * np.exp(offsets * nudge[:, None])
        for level in (self.option.lower, self.option.upper, self.option.strike):
            if level:  # a node on a level must stay on it
                moved = np.where((np.abs(moved / level - 1) < SMALLEST_NUDGE / 2) & (offsets != 0), level, moved)
        return moved, self.pricer.values(self.option, self.market, moved.ravel()).reshape(moved.shape)

    def theta(self) -> Array:
        maturity, (nudge, room) = self.option.maturity, self._variance_nudge()
        return self._slope(
            lambda k: (replace(self.option, maturity=maturity * (1 + k * nudge)), self.market),
            -maturity * nudge,
            room,
            (MAX_MATURITY / maturity - 1) / nudge,
        )

    def vega(self) -> Array:
        vol, (nudge, room) = self.market.vol, self._variance_nudge()
        return self._slope(
            lambda k: (self.option, replace(self.market, vol=vol * math.sqrt(1 + k * nudge))),
            vol * nudge / 2,
            min(room, (1 - (MIN_VOL / vol) ** 2) / nudge),
            ((MAX_VOL / vol) ** 2 - 1) / nudge,
        )

    def rho(self) -> Array:
        rate, maturity = self.market.rate, self.option.maturity
        nudge = NUDGE / 4 * min(self.market.vol / math.sqrt(maturity), 1 / maturity, 1)
        if self.option.exercise == "american" and self.option.payoff == "vanilla":
            # The exercise boundary moves with the logarithm of the rate, and of its excess over the dividend.
            nudge = float(np.clip(min(abs(rate), abs(rate - self.market.dividend)) / 10, nudge / 1000, nudge))
        least, most = -MAX_RATE, MAX_RATE
        if self.option.exercise == "american":
            # Early exercise changes character as the rate passes zero, so the nudges stay on one side. At zero itself,
            # a put takes the side on which early exercise earns no interest, as a call does and as the grid does.
            is_vanilla_put = self.option.payoff == "vanilla" and self.option.right == "put"
            least, most = (least, 0) if rate < 0 or (rate == 0 and is_vanilla_put) else (0, most)
        return self._slope(
            lambda k: (self.option, replace(self.market, rate=rate + k * nudge)),
            nudge,
            (rate - least) / nudge,
            (most - rate) / nudge,
        )

    def _variance_nudge(self) -> tuple[float, float]:
        """The relative nudge in vol² · T, and how many of them can be taken off."""
        option, market = self.option, self.market
        deviation = market.vol * math.sqrt(option.maturity)
        drift = (abs(market.rate - market.dividend) + market.vol**2) * option.maturity / deviation
        width = float(log_ratio(option.upper or math.inf, option.lower or 0.0))
        # The rates at which the price changes with ln T: by diffusion, drift, discount, and a corridor's slowest mode,
        # π²/2 · (deviation / width)², which past 50 has left nothing to differentiate.
        nudge = NUDGE / (2 + drift + abs(market.rate) * option.maturity + min(5 * (deviation / width) ** 2, 50))
        if self.pricer.spacing is None:
            return nudge, 0.5 / nudge
        # Adding or removing whole pairs of steps leaves every layer where it is.
        steps = round((deviation / self.pricer.spacing) ** 2, 9)
        added = 2 * math.ceil(steps * nudge / 8)
        return added / steps, max(steps - 1, 0) / added

    def _slope(
        self, inputs: Callable[[float], tuple[Option, Market]], unit: float, below: float, above: float
    ) -> Array:
        spacing = self.pricer.spacing
        offsets = _offsets(3 if spacing else 5, below, above)
        if offsets[0] < -below or (
            spacing and not all(is_valid_spacing(inputs(k)[1], np.asarray(spacing), self.probability) for k in offsets)
        ):
            raise PricingError("The lattice is too coarse for its inputs to be nudged. Use more steps.", "steps")
        used = offsets if offsets.sum() else offsets[offsets != 0]  # a central slope gives the middle no weight
        values = np.array([self.pricer.values(*inputs(k), self.spots) for k in used]).T
        return _derivatives(used, values - values[:, :1])[0] / unit


def theta_from_equation(market: Market, spots: Array, price: Array, delta: Array, gamma: Array) -> Array:
    """Theta by the Black-Scholes equation, which holds wherever the contract is neither exercised nor ended."""
    carry = (market.rate - market.dividend) * spots * delta
    return np.asarray(market.rate * price - carry - market.vol**2 * spots * (spots * gamma) / 2)


def _offsets(points: int, below: Array | float, above: Array | float) -> Array:
    """Whole nudges around 0, shifted to one side when there is room for only `below` down or `above` up."""
    first = np.clip(-(points // 2), -np.floor(below), np.floor(above) - points + 1)
    return np.asarray(np.asarray(first)[..., None] + np.arange(points))


def _chord(distances: Array, changes: Array, offsets: Array, below: Array, above: Array) -> Array:
    """The slope to the one neighbour of a tree's root that lies between the kinks; 0 if there is none."""
    within = (offsets != 0) & (-below[:, None] <= offsets) & (offsets <= above[:, None])
    return np.asarray(np.where(within, changes / distances, 0.0).sum(axis=1))


def _derivatives(offsets: Array, changes: Array) -> tuple[Array, Array]:
    """First and second derivative at 0 of the polynomial through the points."""
    powers = offsets[..., None] ** np.arange(offsets.shape[-1])
    coefficients = np.linalg.solve(powers, changes[..., None])[..., 0]
    return coefficients[..., 1], 2 * coefficients[..., 2:3].sum(axis=-1)
