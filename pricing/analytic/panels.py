"""A Gaussian random walk that is stopped when it lands outside an interval: one integral for each date.

Lengths are in deviations of one step. Gauss-Legendre panels tile the interval from a barrier, so that no panel holds a
jump. The panels are alike, so one small block of weights takes the values on every panel back by a date.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.legendre import leggauss

from ..core.budget import STEP_WORK, spend
from ..core.numerics import Array

# Measured: with 16 points on 4 deviations a price on 10,000 dates is within 2e-13 of that with twice the points.
POINTS = 16
WIDEST_PANEL = 4.0
PRODUCT_WORK = 0.05  # one multiplication inside a matrix product, in node updates
DENSITY_WORK = 10  # one Gaussian density
_NODES, _WEIGHTS = (part / 2 for part in leggauss(POINTS))
_NODES += 0.5


@dataclass(frozen=True)
class StoppedWalk:
    """The log price on the dates, until the first on which it is at or beyond a barrier."""

    drift: float  # of one step
    dates: int
    lower: float
    upper: float
    reach: float  # paths that stray more deviations than this from their mean are left out

    def can_stop(self, starts: Array) -> bool:
        """Whether any path that counts can reach a barrier."""
        low, high = self._spans(starts)
        return bool(self.lower > low.min() or self.upper < high.max())

    def _spans(self, starts: Array) -> tuple[Array, Array]:
        """How low and how high a path can be on each date."""
        date = np.arange(1, self.dates + 1)
        spread = self.reach * np.sqrt(date)
        return starts.min() + self.drift * date - spread, starts.max() + self.drift * date + spread

    def value(self, starts: Array, last: Callable[[Array], Array], discount: float = 1.0, income: float = 0.0) -> Array:
        """Follows v(x) = income + discount · E[v(next x), if it is inside] back from v = `last` a date before the end.

        The walk must be one that `can_stop`.
        """
        if self.dates == 1:
            return last(starts)
        low, high = self._spans(starts)
        lower = self.lower if self.lower > low.min() else -math.inf
        upper = self.upper if self.upper < high.max() else math.inf
        panels = _Panels.between(lower, upper)
        first, stop = panels.covering(low[:-1], high[:-1])
        alive = int(np.logical_and.accumulate(first < stop).sum())  # the dates that some path gets through
        if not alive:
            return np.full(starts.shape, income)
        first, stop = first[:alive], stop[:alive]
        places = panels.places(np.arange(first[-1], stop[-1]))
        values = last(places) if alive == self.dates - 1 else np.full(places.shape, income)
        if alive > 1:
            values = self._roll_back(panels, first, stop, values, discount, income)
        return income + discount * self._first_step(panels, starts, first[0], values)

    def _roll_back(
        self, panels: "_Panels", first: Array, stop: Array, values: Array, discount: float, income: float
    ) -> Array:
        """From the values on the last date's panels to those on the first date's."""
        moves = panels.moves(self.drift, self.reach)
        gaps = (moves[:, None, None] + _NODES[:, None] - _NODES) * panels.width - self.drift
        block = (discount * panels.width * _WEIGHTS[:, None] * _density(gaps)).reshape(-1, POINTS)
        spend(STEP_WORK * first.size + PRODUCT_WORK * block.size * float((stop - first).sum()))

        # The store of values follows the drift, so that it stays small however far the walk travels.
        middle = moves.size // 2
        travel = moves[middle] * np.arange(first.size)
        corner = (first - travel).min()
        firsts, stops = ((edge - travel - corner).astype(int).tolist() for edge in (first, stop))
        padded = np.zeros((max(stops) + moves.size, POINTS))
        store, neighbours = padded[middle:], sliding_window_view(padded.ravel(), len(block))[::POINTS]
        held = store[firsts[-1] : stops[-1]]
        held[:] = values
        for start, end in zip(firsts[-2::-1], stops[-2::-1], strict=True):
            later = neighbours[start:end].copy()
            held.fill(0.0)
            held = store[start:end]
            np.dot(later, block, held)
            if income:
                held += income
        return held

    def _first_step(self, panels: "_Panels", starts: Array, first: float, values: Array) -> Array:
        count = min(math.ceil(2 * self.reach / panels.width) + 1, len(values))
        spend(DENSITY_WORK * POINTS * count * starts.size)
        nearest = np.floor((starts + self.drift - self.reach - panels.origin) / panels.width) - first
        near = np.clip(nearest, 0, len(values) - count).astype(int)[:, None] + np.arange(count)
        gaps = panels.places(first + near) - (starts + self.drift)[:, None, None]
        return np.asarray(panels.width * (_density(gaps) * values[near]).sum(axis=1) @ _WEIGHTS)


@dataclass(frozen=True)
class _Panels:
    """Panel i begins at origin + i · width. Those from `first` up to `stop` lie between the barriers."""

    origin: float
    width: float
    first: float
    stop: float

    @classmethod
    def between(cls, lower: float, upper: float) -> "_Panels":
        if lower == -math.inf:
            return cls(upper, WIDEST_PANEL, -math.inf, 0)
        if upper == math.inf:
            return cls(lower, WIDEST_PANEL, 0, math.inf)
        count = float(math.ceil((upper - lower) / WIDEST_PANEL))  # 0 if rounding has closed the corridor
        return cls(lower, (upper - lower) / count if count else WIDEST_PANEL, 0, count)

    def places(self, panels: Array) -> Array:
        return np.asarray(self.origin + (panels[..., None] + _NODES) * self.width)

    def covering(self, low: Array, high: Array) -> tuple[Array, Array]:
        return (
            np.maximum(np.floor((low - self.origin) / self.width), self.first),
            np.minimum(np.ceil((high - self.origin) / self.width), self.stop),
        )

    def moves(self, drift: float, reach: float) -> Array:
        """By how many panels one step can move a path that stays between the barriers."""
        most = self.stop - self.first - 1
        least, greatest = np.floor((drift - reach) / self.width), np.ceil((drift + reach) / self.width)
        return np.arange(min(max(least, -most), most), min(max(greatest, -most), most) + 1, dtype=float)


def _density(gaps: Array) -> Array:
    return np.asarray(np.exp(-0.5 * gaps**2) / math.sqrt(2 * math.pi))
