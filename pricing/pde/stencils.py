"""Three-point differences on an uneven grid in log price.

They are exact for cash, for the share and for its logarithm. So a payoff's own drift is exact, which matters because it
decides exercise when the rate is near zero or near the dividend.
"""

from dataclasses import dataclass

import numpy as np

from ..contract import Market
from ..core.numerics import Array

SERIES = 1e-4  # below this, three terms of the series are more accurate than the quotient


@dataclass(frozen=True)
class Stencil:
    """At each inner node, the weights of the change to the node below and to the node above."""

    below: Array
    above: Array

    def __call__(self, values: Array) -> Array:
        change = values[1:] - values[:-1]
        return np.asarray(self.above * change[1:] - self.below * change[:-1])


def slope_and_curvature(nodes: Array) -> tuple[Stencil, Stencil]:
    """S·∂/∂S and S²·∂²/∂S²."""
    down, up = np.diff(nodes)[:-1], np.diff(nodes)[1:]
    less, more = -_excess(-down), _excess(up)
    total = less + more
    slope = Stencil(-more / (down * total), less / (up * total))
    return slope, Stencil((1 + more) / (down * total), (1 - less) / (up * total))


def generator(slope: Stencil, curvature: Stencil, market: Market) -> Stencil:
    """Diffusion and carry. A cell too wide for the carry gets just enough diffusion to keep its weights positive."""
    carry = market.rate - market.dividend
    least = np.maximum(-carry * slope.below / curvature.below, -carry * slope.above / curvature.above)
    diffusion = np.maximum(market.vol**2 / 2, least)
    below, above = diffusion * curvature.below + carry * slope.below, diffusion * curvature.above + carry * slope.above
    return Stencil(np.maximum(below, 0), np.maximum(above, 0))


def _excess(width: Array) -> Array:
    """(e^width − 1) / width − 1."""
    series = width / 2 * (1 + width / 3 * (1 + width / 4))
    return np.where(np.abs(width) < SERIES, series, np.expm1(width) / width - 1)
