"""Crank-Nicolson's evenly spaced grid, in log distance from the spot, and what a contract pays on it."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from ..analytic.formulas import log_levels
from ..contract import Market, Option
from ..core.numerics import Array, lagrange
from ..core.rules import amount, is_american_digital

REACH = 6.0  # standard deviations beyond the drift; a path gets this far with probability 2e-9
STENCIL = 4  # nodes that the price is interpolated from, all between two neighbouring lines
SAME_LINE = 1e-9  # a strike this near a line, relative to its distance from the spot, is on it: no cell is empty


@dataclass(frozen=True)
class Region:
    """What a contract's grids share, whatever n. Between two neighbouring lines the nodes are evenly spaced."""

    option: Option
    spot: float
    drift: float  # of the log price; this and the next two are over the contract's whole life
    variance: float
    interest: float
    lower: float
    upper: float
    strike: float
    lines: list[float]  # the two edges, and the levels between them where the value has a kink at all times

    @classmethod
    def of(cls, option: Option, market: Market) -> Self:
        variance = market.vol**2 * option.maturity
        drift = (market.rate - market.dividend) * option.maturity - variance / 2
        lower, upper, strike = map(float, log_levels(option, market.spot))
        rise = drift + (0 if option.payoff == "cash" else variance)  # the share measure drifts higher
        low, high = min(drift, 0) - REACH * math.sqrt(variance), max(rise, 0) + REACH * math.sqrt(variance)
        if option.knock == "out":
            low, high = max(low, lower), min(high, upper)
        lines = [low, *(level for level in (lower, upper) if low < level < high), high]
        if is_american_digital(option) and low < strike < high:
            strike = next((line for line in lines if math.isclose(line, strike, rel_tol=SAME_LINE)), strike)
            lines = sorted({*lines, strike})
        return cls(option, market.spot, drift, variance, market.rate * option.maturity, lower, upper, strike, lines)

    def cells(self, steps: Array) -> Array:
        """A row for each two neighbouring lines: their part of the n cells, and at least enough for a stencil."""
        parts = np.diff(self.lines) / (self.lines[-1] - self.lines[0])
        return np.asarray(np.maximum(np.ceil(parts[:, None] * steps), STENCIL - 1))

    def nodes(self, cells: Array) -> Array:
        pieces = (
            start + (end - start) / count * np.arange(count)
            for (start, end), count in zip(pairwise(self.lines), cells, strict=True)
        )
        return np.concatenate([*pieces, self.lines[-1:]])

    def weights(self, below: Array, above: Array, steps: Array | int) -> tuple[Array, Array]:
        """The weights of neighbours at these distances in a node's change over one step, by central differences."""
        span = (below + above) * steps
        return (self.variance - self.drift * above) / below / span, (self.variance + self.drift * below) / above / span

    def touched(self, nodes: Array) -> Array:
        return np.asarray((nodes <= self.lower) | (nodes >= self.upper))

    def mean_payoff(self, nodes: Array) -> Array:
        """The mean payoff over each node's cell, which reaches halfway to its neighbours."""
        option = self.option
        edges = np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])
        paying = np.maximum(edges, self.strike) if option.right == "call" else np.minimum(edges, self.strike)
        length, cell = paying[1:] - paying[:-1], edges[1:] - edges[:-1]
        if option.payoff == "cash":
            return np.asarray(option.cash * length / cell)
        mean_spot = self.spot * np.exp(paying[:-1]) * np.expm1(length) / length
        return np.where(length > 0, amount(option, mean_spot) * length / cell, 0.0)

    def exercise_payoff(self, nodes: Array) -> Array:
        """The limit from the paying side at the strike, and from the live side at a knock-out's barrier."""
        option = self.option
        if option.right == "call":
            pays, reachable = nodes >= self.strike, (option.strike or 0) < (option.upper or math.inf)
        else:
            pays, reachable = nodes <= self.strike, (option.strike or 0) > (option.lower or 0)
        return np.where(pays & (reachable or option.knock == "in"), amount(option, self.spot * np.exp(nodes)), 0.0)

    def at_spot(self, nodes: Array, values: Array) -> float:
        """The value at the spot, by a cubic interpolation that crosses no line."""
        above = next(index for index, line in enumerate(self.lines) if line > 0)
        least, here, most = np.searchsorted(nodes, [self.lines[above - 1], 0.0, self.lines[above]]).tolist()
        start = min(max(here - STENCIL // 2, least), most - STENCIL + 1)
        return float(lagrange(nodes[start : start + STENCIL], 0.0) @ values[start : start + STENCIL])
