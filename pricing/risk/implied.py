"""Every volatility at which a price curve meets a target.

The curve may rise, fall and lie flat, so one bracket will not do. It is scanned, scanned more finely wherever it comes
near the target, and cut at its turning points. Between two samples it then crosses the target once at most.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..contract import MAX_VOL, PricingError, refusal
from ..core.numerics import Array

LEAST_VOL = 0.001
STRETCH = 1.25  # vols this far apart that give one price are no longer one solution; a tangent is far narrower
CLOSE_ENOUGH = 1e-3  # of a price's own error: solving more closely only chases its jitter
EDGE_HALVINGS = 4  # place the end of such a stretch to 1%, from cells with a ratio of 1.12


@dataclass(frozen=True)
class Samples:
    """Points of the curve."""

    vols: Array
    prices: Array  # NaN where the contract cannot be priced
    errors: Array  # how far each may be from the true price
    rounding: Array  # the part of that which is not worth solving for

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def merged(self, other: Self) -> Self:
        both = type(self)(*map(np.append, vars(self).values(), vars(other).values()))
        return both[np.unique(both.vols, return_index=True)[1]]

    def priced(self) -> Self:
        return self[np.isfinite(self.prices)]


Curve = Callable[[Array], Samples]


@dataclass(frozen=True)
class Search:
    """How closely a curve is examined."""

    vols: Array  # of the first scan
    parts: int  # into which a cell near the target is cut
    rounds: int  # of such cutting
    turn_tolerance: float  # relative, in vol
    root_tolerance: float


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
)


def solutions(curve: Curve, search: Search, target: float, sure: Curve | None = None) -> tuple[float, ...]:
    """Ascending. Raises if there is none, or a whole stretch of them.

    `curve` may be rough where it is clear of the target. The prices that a refusal quotes then come from `sure`.
    """
    samples, sure = curve(search.vols), sure or curve
    if _is_flat(samples.priced()):
        _require_dependence(sure(search.vols).priced())
    for _ in range(search.rounds):
        samples = samples.merged(curve(_closer_look(samples, target, search.parts)))
    samples = samples.priced()
    samples = _with_turns(curve, search, samples, _turns_that_may_reach(samples, target))
    matches = _runs(np.abs(samples.prices - target) <= samples.errors)
    if stretches := [run for run in matches if samples.vols[run[-1]] >= STRETCH * samples.vols[run[0]]]:
        raise _undetermined(curve, search, samples, target, stretches)
    found = [_root(curve, search, target, *samples.vols[bracket]) for bracket in _brackets(samples, target)]
    found += _touches(samples, target, matches, found)
    if not found:
        raise _out_of_reach(sure, search, samples, target)
    return tuple(sorted(found))


def _price_at(curve: Curve, vol: float) -> float:
    return float(curve(np.array([vol])).prices[0])


def _is_flat(samples: Samples) -> bool:
    return bool((samples.prices - samples.errors).max() <= (samples.prices + samples.errors).min())


def _require_dependence(samples: Samples) -> None:
    if _is_flat(samples):
        value = samples.prices[samples.errors.argmin()]
        raise PricingError(
            f"The price does not depend on volatility: this contract is worth {value:.10g} at every vol "
            f"{_span(samples)}.{_unpriced(samples)} Imply the vol from another contract.",
            "price",
        )


def _closer_look(samples: Samples, target: float, parts: int) -> Array:
    """New vols in each cell that is no further from the target than the price moves in it or beside it."""
    gaps = np.abs(samples.prices - target)
    moves = np.pad(np.abs(np.diff(samples.prices)), 1)
    reach = np.fmax.reduce([moves[:-2], moves[1:-1], moves[2:]])
    matches = gaps <= samples.errors
    near = (np.fmin(gaps[:-1], gaps[1:]) <= reach) & ~(matches[:-1] & matches[1:])
    return np.asarray(np.geomspace(samples.vols[:-1][near], samples.vols[1:][near], parts + 1)[1:-1].ravel())


def _turns(samples: Samples) -> tuple[Array, Array]:
    """The samples that are peaks or troughs, and how far each stands out: up for a peak, down for a trough."""
    middle = samples.prices[1:-1]
    left, right = middle - samples.prices[:-2], middle - samples.prices[2:]
    height = np.where(np.abs(left) > np.abs(right), left, right)
    turning = (np.sign(left) * np.sign(right) >= 0) & (np.abs(height) > samples.errors[1:-1])
    return np.flatnonzero(turning) + 1, height[turning]


def _turns_that_may_reach(samples: Samples, target: float) -> tuple[Array, Array]:
    """Those that stop short of the target by less than their height. A parabola rises a quarter of that at most."""
    rows, height = _turns(samples)
    short = (target - samples.prices[rows]) * np.sign(height)
    may_reach = (short >= -samples.errors[rows]) & (short <= np.abs(height))
    return rows[may_reach], height[may_reach]


def _with_turns(curve: Curve, search: Search, samples: Samples, turns: tuple[Array, Array]) -> Samples:
    """Add the very tip of each of these turns."""

    def depth(shift: float, vol: float, sign: float) -> float:
        value = _price_at(curve, vol * np.exp(shift))
        return float(-sign * value if np.isfinite(value) else np.abs(samples.prices).max())

    tips = []
    for row, height in zip(*turns, strict=True):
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


def _brackets(samples: Samples, target: float) -> list[Array]:
    """Pairs of samples on opposite sides of the target, with nothing but rounding between them."""
    gaps = samples.prices - target
    clear = np.flatnonzero(np.abs(gaps) > samples.rounding)
    return [np.array([low, high]) for low, high in pairwise(clear) if (gaps[low] > 0) != (gaps[high] > 0)]


def _root(curve: Curve, search: Search, target: float, low: float, high: float) -> float:
    def gap(vol: float) -> float:
        sample = curve(np.array([vol]))
        if not np.isfinite(miss := sample.prices.item() - target):
            raise PricingError(
                f"A vol between {low:.3g} and {high:.3g} gives this price, but the contract cannot be priced at "
                f"{vol:.3g}. Search there with `price` and more steps.",
                "price",
            )
        return 0.0 if abs(miss) <= CLOSE_ENOUGH * sample.errors.item() else miss

    return float(brentq(gap, low, high, xtol=search.root_tolerance * low))


def _touches(samples: Samples, target: float, matches: list[Array], roots: list[float]) -> list[float]:
    """Where the curve meets the target without crossing it: at a tangent, or at an end of the range."""
    fenced = np.concatenate([[0], samples.vols, [np.inf]])
    return [
        float(samples.vols[run[np.abs(samples.prices[run] - target).argmin()]])
        for run in matches
        if not any(fenced[run[0]] < root < fenced[run[-1] + 2] for root in roots)
    ]


def _extent(curve: Curve, samples: Samples, target: float, stretch: Array) -> str:
    """By the stretch's typical error, for the one at its edge can be far larger, as at an exercise boundary."""
    tolerance = np.median(samples.errors[stretch])
    first, last = stretch[np.abs(samples.prices[stretch] - target) <= tolerance][[0, -1]]

    def edge(inside: int, outside: int) -> float:
        within, beyond = samples.vols[np.clip([inside, outside], 0, samples.vols.size - 1)]
        for _ in range(EDGE_HALVINGS if within != beyond else 0):
            middle = np.sqrt(within * beyond)
            matches = abs(_price_at(curve, middle) - target) <= tolerance
            within, beyond = (middle, beyond) if matches else (within, middle)
        return float(within)

    return f"from {edge(first, first - 1):.3g} to {edge(last, last + 1):.3g}"


def _undetermined(
    curve: Curve, search: Search, samples: Samples, target: float, stretches: list[Array]
) -> PricingError:
    spans = [_extent(curve, samples, target, run) for run in stretches]
    apart = [
        bracket
        for bracket in _brackets(samples, target)
        if not any(bracket[0] <= run[-1] and run[0] <= bracket[1] for run in stretches)
    ]
    others = " and ".join(f"{_root(curve, search, target, *samples.vols[bracket]):.6g}" for bracket in apart)
    return PricingError(
        f"The price does not depend on volatility here: every vol {' and '.join(spans)} gives {target:.10g}, as nearly "
        f"as can be computed{f', and so does {others}' if others else ''}.{_unpriced(samples)} "
        "Imply the vol from another contract.",
        "price",
    )


def _out_of_reach(curve: Curve, search: Search, samples: Samples, target: float) -> PricingError:
    rows, height = _turns(samples)
    tips = samples.prices[rows] + height
    may_be_extreme = (tips > samples.prices.max()) | (tips < samples.prices.min())
    samples = _with_turns(curve, search, samples, (rows[may_be_extreme], height[may_be_extreme]))
    extremes = samples[np.array([samples.prices.argmin(), samples.prices.argmax()])]
    surer = np.array([_price_at(curve, vol) for vol in extremes.vols])
    least, most = np.where(np.isfinite(surer), surer, extremes.prices) + 0.0
    digits = next((count for count in range(6, 17) if _told_apart(count, target, least, most)), 17)
    return refusal(
        "price",
        f"{target:.{max(digits, 10)}g} cannot be reached: vols {_span(samples)} give prices from {least:.{digits}g} "
        f"to {most:.{digits}g}.{_unpriced(samples)} Check the price, the contract and the market.",
    )


def _told_apart(digits: int, *numbers: float) -> bool:
    return len({f"{number:.{digits}g}" for number in numbers}) == len(numbers)


def _span(samples: Samples) -> str:
    return f"from {samples.vols[0]:.3g} to {samples.vols[-1]:.3g}"


def _unpriced(samples: Samples) -> str:
    """A sentence on the ends of the range that the search could not see, if any."""
    least, most = samples.vols[[0, -1]]
    ends = [f"below {least:.3g}"] * int(least > LEAST_VOL) + [f"above {most:.3g}"] * int(most < MAX_VOL)
    return f" The vols tried {' and '.join(ends)} could not be priced." if ends else ""
