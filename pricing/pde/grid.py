"""Where the uneven grid's nodes lie: on every level, and close together wherever the value bends fast.

The grid depends on the contract and not on the spot, so one solution serves every spot. With dates, the spots decide
only how far it extends. Distances are in log price. The *bending length* is the distance over which the value bends
near a level: one standard deviation to maturity, or less with many dates, a strong drift or a narrow corridor.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..contract import MAX_AMOUNT, Market, Option
from ..core.budget import OutOfReachError
from ..core.numerics import Array, log_ratio
from ..core.rules import drift_in_deviations

REACH = 7.0  # standard deviations beyond the drift; a level further off is touched with probability 3e-12

# The coarsest grid. With it and two halvings, ordinary contracts meet the tolerances of `limit.py`.
GROWTH = 0.1  # of a cell's width over its neighbour's
WIDEST = 0.15  # standard deviations, within reach of a level
WIDEST_LOG = 0.25  # in log price, anywhere: a cubic must still follow the spot itself
AT_LEVEL = 0.01  # a cell at a barrier or the strike, in bending lengths
AT_BOUNDARY = 6e-4  # and at today's exercise boundary: vega and rho are off by a cell over the distance from it
STEPS = 40
DATE_BEND = 5  # one-date deviations to a bending length, for the jump that each date leaves at a barrier
LEAST_DATE_STEPS = 2  # from one date to the next
FIRST_DATE_STEPS = 16  # up to the first date; the nearest dates shape the Greeks, so later ones take ever fewer

LEAST_CELLS = 4  # between two levels, however close, so that a cubic fits
MOST_DRIFT_CELLS = 300  # along the drift's path; past that, refinement decides whether more are worth their cost
MOST_DRIFT_STEPS = 2  # times as many as usual, likewise
SAME_LEVEL = 1e-7  # standard deviations; across a smaller gap, elimination would lose half of its digits
FINEST_CELL = 1e-11  # of its distance from the origin, so that its nodes stay distinct when it is halved


class TooFineError(OutOfReachError):
    """The grid would need cells that double precision cannot hold."""


@dataclass(frozen=True)
class Grid:
    origin: float  # the price at 0
    nodes: Array  # log distances from the origin
    periods: tuple[Array, ...]  # the times back from maturity, and from each earlier date; each starts at 0
    lower: float  # the levels as log distances; each is a node, or else lies beyond the ends
    upper: float
    strike: float

    @property
    def steps(self) -> int:
        return sum(times.size - 1 for times in self.periods)


@dataclass(frozen=True)
class GridFamily:
    """The grids of one contract, which differ by halving every cell and time step."""

    origin: float
    levels: tuple[float, float, float]  # lower, upper and strike
    knots: Array  # the two ends and the levels between them
    samples: Array  # log distances
    cells: Array  # how many cells of the coarsest grid lie below each sample
    maturity: float
    steps: Array  # in each period

    def grid(self, space: int, time: int) -> Grid:
        """The coarsest grid, with each cell cut in `space` parts and each step in `time`."""
        pieces = [self.knots[:1]]
        for start, end in pairwise(self.knots):
            first, last = np.interp([start, end], self.samples, self.cells)
            count = space * max(math.ceil(last - first), LEAST_CELLS)
            inner = np.interp(np.linspace(first, last, count + 1), self.cells, self.samples)
            if last - first < 1:  # too short a piece for the table to resolve
                inner = np.linspace(start, end, count + 1)
            pieces += [inner[1:-1], np.array([end])]
        # An exercise boundary moves as the square root of the time left, so the steps are even in that root.
        counts, period = self.steps.tolist(), self.maturity / self.steps.size
        times = {count: period * np.linspace(0, 1, time * count + 1) ** 2 for count in set(counts)}
        return Grid(self.origin, np.concatenate(pieces), tuple(times[count] for count in counts), *self.levels)


def grid_family(option: Option, market: Market, spots: Array, boundaries: Array) -> GridFamily:
    """Grids that are also fine around `boundaries`, the log distances at which exercise begins today."""
    deviation = market.vol * math.sqrt(option.maturity)
    origin = option.strike or option.lower or option.upper or 1.0
    lower, upper, _ = levels = _levels(option, origin, deviation)
    low, high = (lower, upper) if _ends_at_barriers(option) else (-math.inf, math.inf)
    on_nodes = [level for level in levels if math.isfinite(level) and low <= level <= high]
    on_nodes += [
        x for x in _rebate_kink(option, origin) if np.abs(x - np.array(on_nodes)).min() > SAME_LEVEL * deviation
    ]
    bends = np.array([*on_nodes, *(x for x in _break_even(option, market) if low < x < high)] or [0.0])

    below, above = _reach(option, market)
    starts, stops = bends - below, bends + above
    if option.monitoring:  # the values at the ends are not known, so no path from a spot may get there
        here = log_ratio(spots, origin)
        starts, stops = np.append(starts, here - above), np.append(stops, here + below)
    ends = low if math.isfinite(low) else starts.min(), high if math.isfinite(high) else stops.max()
    bend = min(
        deviation * min(1, DATE_BEND / math.sqrt(option.monitoring or 1)), 2 * _diffusion_length(market), high - low
    )
    centres = np.concatenate([bends, boundaries])
    if AT_LEVEL * deviation < FINEST_CELL * np.abs([*ends, *centres]).max():
        raise TooFineError(
            "The price moves too little by maturity for a grid to resolve.", remedies=["raise the maturity"]
        )
    finest = bend * np.concatenate([np.full(bends.size, AT_LEVEL), np.full(boundaries.size, AT_BOUNDARY)])
    finest = np.maximum(finest, FINEST_CELL * np.abs(centres))
    samples = _samples(centres, finest, *ends)

    widest = max(min(WIDEST * deviation, _diffusion_length(market)), (below + above) / MOST_DRIFT_CELLS)
    outside = np.maximum(_distance_to_nearest(samples, (starts + stops) / 2) - (below + above) / 2, 0)
    graded = np.hypot(finest[:, None], GROWTH * (samples - centres[:, None])).min(axis=0)
    density = 1 / np.minimum(np.minimum(graded, widest + GROWTH * outside), WIDEST_LOG)
    cells = np.append(0.0, np.cumsum(np.diff(samples) * (density[1:] + density[:-1]) / 2))
    return GridFamily(
        origin, levels, np.unique([*ends, *on_nodes]), samples, cells, option.maturity, _steps(option, market)
    )


def _ends_at_barriers(option: Option) -> bool:
    return option.knock == "out" and not option.monitoring


def _levels(option: Option, origin: float, deviation: float) -> tuple[float, float, float]:
    """Lower barrier, upper barrier and strike. A strike that is almost on a barrier is moved onto it."""
    lower, upper, strike = (
        float(log_ratio(price, origin))
        for price in (option.lower or 0.0, option.upper or math.inf, option.strike or 0.0)
    )
    if not _ends_at_barriers(option):
        strike = next((barrier for barrier in (lower, upper) if abs(barrier - strike) < SAME_LEVEL * deviation), strike)
    return lower, upper, strike


def _rebate_kink(option: Option, origin: float) -> list[float]:
    """Where payoff and rebate are equal, if that is past a barrier: on a date the holder takes the better of them."""
    if not (option.monitoring and option.knock == "out" and option.rebate) or option.payoff == "cash":
        return []
    sign = 1 if option.right == "call" else -1
    kink = option.rebate if option.payoff == "asset" else (option.strike or 0) + sign * option.rebate
    is_past = kink > 0 and not (option.lower or 0) < kink < (option.upper or math.inf)
    return [float(log_ratio(kink, origin))] if is_past else []


def _break_even(option: Option, market: Market) -> list[float]:
    """Where a paying vanilla's interest on the strike equals its dividends: an exercise boundary starts there."""
    if option.payoff != "vanilla" or market.rate * market.dividend <= 0:
        return []
    ratio = market.rate / market.dividend
    pays = (ratio > 1) == (option.right == "call")
    return [math.log(ratio)] if pays and 1 / MAX_AMOUNT < ratio < MAX_AMOUNT else []


def _reach(option: Option, market: Market) -> tuple[float, float]:
    """From how far below and above a level can be reached, under either the cash or the share measure."""
    carry, variance = (market.rate - market.dividend) * option.maturity, market.vol**2 * option.maturity
    spread = REACH * math.sqrt(variance)
    return spread + max(carry + variance / 2, 0), spread + max(variance / 2 - carry, 0)


def _diffusion_length(market: Market) -> float:
    """The distance below which diffusion moves the price more than the drift does."""
    return market.vol**2 / (abs(market.rate - market.dividend) + market.vol**2 / 2)


def _distance_to_nearest(points: Array, targets: Array) -> Array:
    targets = np.sort(targets)
    nearest = np.searchsorted((targets[1:] + targets[:-1]) / 2, points)
    return np.asarray(np.abs(points - targets[nearest]))


def _samples(centres: Array, finest: Array, low: float, high: float) -> Array:
    """Points at which to tabulate the spacing: five to a cell around each centre."""
    runs = [np.array([low, high])]
    for centre, width in zip(centres, finest / GROWTH, strict=True):
        first, last = np.arcsinh((np.array([low, high]) - centre) / width)
        runs.append(centre + width * np.sinh(np.arange(first, last, GROWTH / 5)[1:]))
    return np.unique(np.concatenate(runs))


def _steps(option: Option, market: Market) -> Array:
    """The time steps in each period: more if the drift carries the payoff's kink far, or the value grows fast.

    The usual steps are enough for a drift of 3 deviations, when the last step moves the kink by one cell, and for
    growth by a factor of e^2 under a negative yield, when the last step adds a tenth.
    """
    growth = max(-market.rate, -market.dividend, 0) * option.maturity
    in_all = STEPS * max(1, min(drift_in_deviations(option, market) / 3, MOST_DRIFT_STEPS), growth / 2)
    dates = option.monitoring or 1
    # Each date starts the steps afresh, but the jump that it leaves is the smaller, the more dates there are.
    usual = max(in_all / dates ** (2 / 3), LEAST_DATE_STEPS)
    return np.ceil(np.maximum(usual, FIRST_DATE_STEPS / np.sqrt(np.arange(dates, 0, -1)))).astype(int)
