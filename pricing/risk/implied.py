"""Every volatility at which a price curve meets a target.

The curve may rise, fall and lie flat, so one bracket will not do. It is scanned, scanned more finely wherever it comes
near the target, and cut at its turning points. Between two samples it then crosses the target once at most.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..contract import MAX_VOL, PricingError
from ..core.numerics import Array

LEAST_VOL = 0.001
FLAT_RATIO = 1.25  # vols this far apart that give one price are no longer one solution; a tangent is far narrower
EDGE_HALVINGS = 4  # place the end of such a flat range to 1%, from cells with a ratio of 1.12


@dataclass(frozen=True)
class Samples:
    """Points of the curve."""

    vols: Array
    prices: Array  # NaN where the contract cannot be priced
    noise: Array  # a price this close to the target cannot be told from it

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(self.vols[rows], self.prices[rows], self.noise[rows])

    def merged(self, other: Self) -> Self:
        both = type(self)(*map(np.append, vars(self).values(), vars(other).values()))
        return both[np.unique(both.vols, return_index=True)[1]]

    def priced(self) -> Self:
        return self[np.isfinite(self.prices)]

    def match(self, target: float) -> Array:
        return np.asarray(np.abs(self.prices - target) <= self.noise)

    def are_flat(self) -> bool:
        return bool((self.prices - self.noise).max() <= (self.prices + self.noise).min())

    def vol_range(self) -> tuple[float, float]:
        return float(self.vols[0]), float(self.vols[-1])


Curve = Callable[[Array], Samples]


@dataclass(frozen=True)
class Search:
    """How closely a curve is examined."""

    vols: Array  # of the first scan
    parts: int  # into which a cell near the target is cut
    rounds: int  # of such cutting
    turn_tolerance: float  # relative, in vol
    root_tolerance: float
    noise_fraction: float = 0.0  # a root is good enough once its price misses by less than this much of the noise


# The sharpest feature of a formula is 1 / (vol · √T) ≥ 0.02 wide in log vol. These cells start at 0.017, end at 3e-5.
DENSE = Search(np.geomspace(LEAST_VOL, MAX_VOL, 513), parts=8, rounds=3, turn_tolerance=1e-8, root_tolerance=1e-14)
# For exact prices that come one at a time, as on dates. Cells start at a ratio of 1.14 and end at 1.02.
MEDIUM = Search(np.geomspace(LEAST_VOL, MAX_VOL, 65), parts=2, rounds=3, turn_tolerance=1e-6, root_tolerance=1e-12)
# For prices that cost tens of milliseconds each, and more below a vol of 1%. Above it, ratios go from 1.56 to 1.12.
SPARSE = Search(
    np.append([LEAST_VOL, 0.003, 0.006], np.geomspace(0.01, MAX_VOL, 15)),
    parts=2,
    rounds=2,
    turn_tolerance=2e-3,
    root_tolerance=1e-8,
    noise_fraction=1.0,
)


@dataclass(frozen=True)
class Solutions:
    """What a search found. At most one of the last three fields is set, and it says why no vol can be implied."""

    searched: tuple[float, float]  # the least and the greatest vol that could be priced
    vols: tuple[float, ...] = ()  # that give the target, ascending, apart from those in a flat range
    flat_ranges: tuple[tuple[float, float], ...] = ()  # of vols that all give the target
    constant_price: float | None = None  # if the price is the same at every vol
    price_range: tuple[float, float] | None = None  # the least and the greatest price, if no vol gives the target


def solve(curve: Curve, search: Search, target: float, accurate: Curve | None = None) -> Solutions:
    """`curve` may be rough where it is clear of the target. Any price in the result then comes from `accurate`."""
    samples, accurate = curve(search.vols), accurate or curve
    if samples.priced().are_flat() and (scan := accurate(search.vols).priced()).are_flat():
        return Solutions(scan.vol_range(), constant_price=float(scan.prices[scan.noise.argmin()]))
    for _ in range(search.rounds):
        samples = samples.merged(curve(_closer_look(samples, target, search.parts)))
    samples = samples.priced()
    samples = _with_tips(curve, search, samples, *_turns_that_may_reach(samples, target))

    matches = _runs(samples.match(target))
    flat = [run for run in matches if samples.vols[run[-1]] >= FLAT_RATIO * samples.vols[run[0]]]
    vols = [
        _root(curve, search, target, samples.vols[low], samples.vols[high])
        for low, high in _brackets(samples, target)
        if not any(low < run[0] < high for run in flat)
    ]
    if flat:
        ranges = tuple(_flat_range(curve, samples, target, run) for run in flat)
        return Solutions(samples.vol_range(), tuple(vols), ranges)
    found = Solutions(samples.vol_range(), tuple(sorted(vols + _tangents(samples, target, matches, vols))))
    return found if found.vols else replace(found, price_range=_price_range(accurate, search, samples))


def _price_at(curve: Curve, vol: float) -> float:
    return float(curve(np.array([vol])).prices[0])


def _closer_look(samples: Samples, target: float, parts: int) -> Array:
    """New vols in each cell that is no further from the target than the price moves in it or beside it."""
    gaps, matches = np.abs(samples.prices - target), samples.match(target)
    moves = np.pad(np.abs(np.diff(samples.prices)), 1)
    reach = np.fmax.reduce([moves[:-2], moves[1:-1], moves[2:]])
    near = (np.fmin(gaps[:-1], gaps[1:]) <= reach) & ~(matches[:-1] & matches[1:])
    return np.asarray(np.geomspace(samples.vols[:-1][near], samples.vols[1:][near], parts + 1)[1:-1].ravel())


def _turns(samples: Samples) -> tuple[Array, Array]:
    """The samples that are peaks or troughs, and how far each stands out: up for a peak, down for a trough."""
    middle = samples.prices[1:-1]
    left, right = middle - samples.prices[:-2], middle - samples.prices[2:]
    heights = np.where(np.abs(left) > np.abs(right), left, right)
    turning = (np.sign(left) * np.sign(right) >= 0) & (np.abs(heights) > samples.noise[1:-1])
    return np.flatnonzero(turning) + 1, heights[turning]


def _turns_that_may_reach(samples: Samples, target: float) -> tuple[Array, Array]:
    """Those that stop short of the target by less than their height. A parabola rises a quarter of that at most."""
    rows, heights = _turns(samples)
    shortfalls = (target - samples.prices[rows]) * np.sign(heights)
    may_reach = (shortfalls >= -samples.noise[rows]) & (shortfalls <= np.abs(heights))
    return rows[may_reach], heights[may_reach]


def _with_tips(curve: Curve, search: Search, samples: Samples, rows: Array, heights: Array) -> Samples:
    """Add the very tip of each of these turns."""

    def depth(shift: float, vol: float, sign: float) -> float:
        value = _price_at(curve, vol * np.exp(shift))
        return float(-sign * value if np.isfinite(value) else np.abs(samples.prices).max())

    tips = []
    for row, height in zip(rows, heights, strict=True):
        vol = samples.vols[row]
        low, high = np.log(samples.vols[[row - 1, row + 1]] / vol)
        best = minimize_scalar(
            depth,
            bounds=(low, high),
            args=(vol, np.sign(height)),
            method="bounded",
            options={"xatol": search.turn_tolerance},
        )
        tips.append(vol * np.exp(best.x))
    return samples.merged(curve(np.array(tips))).priced()


def _runs(flags: Array) -> list[Array]:
    """The indices of each unbroken run of true flags."""
    rows = np.flatnonzero(flags)
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if rows.size else []


def _brackets(samples: Samples, target: float) -> list[tuple[int, int]]:
    """Pairs of samples on opposite sides of the target, with nothing but noise between them."""
    is_above, clear = samples.prices > target, np.flatnonzero(~samples.match(target))
    return [(low, high) for low, high in pairwise(clear.tolist()) if is_above[low] != is_above[high]]


def _root(curve: Curve, search: Search, target: float, low: float, high: float) -> float:
    def gap(vol: float) -> float:
        sample = curve(np.array([vol]))
        if np.isnan(miss := sample.prices.item() - target):
            raise PricingError(
                f"A vol between {low:.3g} and {high:.3g} gives this price, but the contract cannot be priced at "
                f"{vol:.3g}. Search there with `price` and another method.",
                "price",
            )
        return 0.0 if abs(miss) <= search.noise_fraction * sample.noise.item() else miss

    return float(brentq(gap, low, high, xtol=search.root_tolerance * low))


def _tangents(samples: Samples, target: float, matches: list[Array], roots: list[float]) -> list[float]:
    """Where the curve meets the target without crossing it: at the tip of a turn, or at an end of the range."""
    padded = np.concatenate([[0], samples.vols, [np.inf]])
    return [
        float(samples.vols[run[np.abs(samples.prices[run] - target).argmin()]])
        for run in matches
        if not any(padded[run[0]] < root < padded[run[-1] + 2] for root in roots)
    ]


def _flat_range(curve: Curve, samples: Samples, target: float, run: Array) -> tuple[float, float]:
    def edge(inside: int, outside: int) -> float:
        within, beyond = samples.vols[np.clip([inside, outside], 0, samples.vols.size - 1)]
        for _ in range(EDGE_HALVINGS if within != beyond else 0):
            middle = np.sqrt(within * beyond)
            if curve(np.array([middle])).match(target).item():
                within = middle
            else:
                beyond = middle
        return float(within)

    return edge(run[0], run[0] - 1), edge(run[-1], run[-1] + 1)


def _price_range(curve: Curve, search: Search, samples: Samples) -> tuple[float, float]:
    rows, heights = _turns(samples)
    tips = samples.prices[rows] + heights
    may_be_extreme = (tips > samples.prices.max()) | (tips < samples.prices.min())
    samples = _with_tips(curve, search, samples, rows[may_be_extreme], heights[may_be_extreme])
    extremes = samples[np.array([samples.prices.argmin(), samples.prices.argmax()])]
    accurate = np.array([_price_at(curve, vol) for vol in extremes.vols])
    least, most = np.where(np.isfinite(accurate), accurate, extremes.prices) + 0.0
    return float(least), float(most)
