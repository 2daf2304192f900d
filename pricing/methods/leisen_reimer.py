"""Leisen and Reimer (1996): a binomial tree of an odd number of steps, whose last nodes are centred on the strike.

With f the second inversion of Peizer and Pratt, p = f(d₂), u = e^(ρΔt) · f(d₁)/p, and d makes the tree a martingale.
A barrier acts at the nodes at or past it. A contract with no strike is centred on the spot.
"""

import numpy as np
from scipy.special import expit

from ..analytic.formulas import closed_form, log_levels
from ..analytic.laws import Walk
from ..core.budget import TAIL_WORK
from ..core.numerics import Array, log_ratio
from ..trees.general import TreeBatch, roll_back, rollback_work
from .adapter import LatticeMethod


class LeisenReimer(LatticeMethod):
    name, title, aligns = "leisen-reimer", "Leisen-Reimer", "strike"

    def steps(self, counts: Array) -> Array:
        return np.asarray(counts + 1 - counts % 2)

    def has_lattice(self, counts: Array) -> Array:
        return np.ones(counts.shape, dtype=bool)

    def values(self, steps: Array) -> Array:
        option, market, (trees, tilt) = self.option, self.market, self._trees(steps)
        if not self._has_sums():
            return roll_back(option, market, trees)
        walk = Walk(tilt, steps, market.rate * option.maturity / steps, trees.spacing)
        lower, upper, _ = log_levels(option, market.spot)
        cut = np.clip(trees.levels(option, market, steps)[2], -steps - 1, steps + 1) - 0.5
        centre = market.spot * np.exp(steps * trees.slope)
        return np.asarray(np.maximum(closed_form(option, walk, centre, lower, upper, cut), 0.0))

    def work(self, steps: Array) -> float:
        if self._has_sums():
            return 2.0 * TAIL_WORK * steps.size
        return rollback_work(self.option, self.market, self._trees(steps)[0])

    def _has_sums(self) -> bool:
        """The layers slope, so a barrier or an exercise level crosses them and nothing can be reflected."""
        return self.barrier is None and self.option.exercise == "european"

    def _trees(self, steps: Array) -> tuple[TreeBatch, Array]:
        """The trees, and half the log odds of an up move, because f itself rounds to 0 or 1 far from the money.

        With y = scale · z² and s = √(1 − e^−y), half the log odds of f(z) are sign(z) · (ln(1 + s) + y/2).
        """
        option, market = self.option, self.market
        carry, deviation = (market.rate - market.dividend) * option.maturity, market.vol * np.sqrt(option.maturity)
        moneyness = log_ratio(market.spot, option.strike or market.spot) + carry
        d1, d2 = moneyness / deviation + deviation / 2, moneyness / deviation - deviation / 2
        scale = (steps + 1 / 6) / (steps + 1 / 3 + 0.1 / (steps + 1)) ** 2
        root1, root2 = (np.sign(z) * np.log1p(np.sqrt(-np.expm1(-scale * z**2))) for z in (d1, d2))
        squares = abs(moneyness) if d1 * d2 > 0 else (d1**2 + d2**2) / 2  # (d₁|d₁| − d₂|d₂|)/2, without cancellation
        # The spacing is never less than √scale · deviation; rounding alone could make it so.
        spacing = np.maximum(root1 - root2 + scale * squares, np.sqrt(scale) * deviation)
        tilt = root2 + scale * d2 * abs(d2) / 2
        chances = np.column_stack([expit(-2 * tilt), expit(2 * tilt)])
        return TreeBatch(steps, spacing, carry / steps - scale * moneyness, chances), tilt


METHOD = LeisenReimer.record()
