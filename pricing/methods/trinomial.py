"""Ritchken (1995): a trinomial tree, stretched so that a layer lies on the barrier.

With η the barrier's distance in CRR layers, the stretch is λ = η/⌊η⌋, and p± = 1/(2λ²) ± μ√Δt/(2λσ).
"""

import math

import numpy as np

from ..core.numerics import Array
from ..trees.crr import in_layers, tree_spacing
from ..trees.general import TreeBatch
from ..trees.steps import require_enough
from ..trees.trinomial import trinomial_values, trinomial_work
from .adapter import LatticeMethod

FREE_STRETCH = math.sqrt(1.5)  # with no barrier: Kamrad and Ritchken's (1991), which gives the middle branch a third


class Trinomial(LatticeMethod):
    name, title, aligns = "trinomial", "Trinomial", "barrier"

    def has_lattice(self, counts: Array) -> Array:
        """A layer must fit between spot and barrier, and neither p± may be negative, give or take rounding."""
        stretch = self._stretch(counts)
        return np.asarray(np.isfinite(stretch) & (np.abs(self._drift(counts)) * stretch <= 1 + 1e-14))

    def require_lattice(self, count: int) -> None:
        if np.isinf(self._stretch(np.array([count]))).all():
            cause = "the barrier is less than one layer from the spot"
            require_enough(
                count, self.has_lattice_at, cause, self.is_affordable, ["move the barrier away from the spot"]
            )
        cause = "the drift outruns the tree, so a branch has a negative probability"
        require_enough(count, self.has_lattice_at, cause, self.is_affordable)

    def values(self, steps: Array) -> Array:
        return trinomial_values(self.option, self.market, self._trees(steps))

    def work(self, steps: Array) -> float:
        return trinomial_work(self.option, self.market, self._trees(steps))

    def updates(self, steps: Array) -> Array:
        return np.asarray(steps**2)

    def _stretch(self, steps: Array) -> Array:
        """λ; infinite where η < 1."""
        if self.barrier is None:
            return np.full(steps.shape, FREE_STRETCH)
        layers = in_layers(np.abs(self.barrier), tree_spacing(self.option, self.market, steps))
        return np.asarray(layers / np.floor(layers))

    def _drift(self, steps: Array) -> Array:
        """μ√Δt/σ."""
        market = self.market
        return np.asarray(
            (market.rate - market.dividend - market.vol**2 / 2) * np.sqrt(self.option.maturity / steps) / market.vol
        )

    def _trees(self, steps: Array) -> TreeBatch:
        stretch = self._stretch(steps)
        moving, drift = 1 / stretch**2, self._drift(steps) / stretch
        chances = np.maximum(np.column_stack([(moving - drift) / 2, 1 - moving, (moving + drift) / 2]), 0.0)
        spacing = stretch * tree_spacing(self.option, self.market, steps)
        if self.barrier is not None:  # the same, but rounded once, so that the barrier stays on its layer
            spacing = abs(self.barrier) / np.round(abs(self.barrier) / spacing)
        return TreeBatch(steps, spacing, np.zeros(steps.shape), chances)


METHOD = Trinomial.record()
