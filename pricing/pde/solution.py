"""The pricing equation of an American contract, solved back from maturity on one uneven grid.

Time steps use the second-order backward differentiation formula (BDF). The unknown is the *premium*: the value less
the payoff, which is 0 where the holder exercises.

Vega and rho solve the same equation with a source term of their own, so no input is bumped. They are 0 where the holder
exercises, because the boundary is optimal and so its own movement has no first-order effect.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline

from ..contract import Market, Option
from ..core.budget import GRID_NODE_WORK, GRID_STEP_WORK, spend
from ..core.numerics import Array, log_ratio
from ..core.rules import intrinsic, is_american_digital
from .exercise import ImplicitStep
from .grid import Grid
from .stencils import Stencil, generator, slope_and_curvature

COLUMNS = ("price", "delta", "gamma", "theta", "vega", "rho")
Ends = Callable[[int], Array]  # from the number of a step in its period, a claim's state at its two end nodes


@dataclass(frozen=True)
class _Payoff:
    """At each of some spots, a payment of `cash` plus shares worth `stock`, if it `pays` at all."""

    pays: Array
    cash: float
    stock: Array

    @classmethod
    def of(cls, option: Option, spots: Array, pays: Array) -> "_Payoff":
        if option.payoff == "cash":
            return cls(pays, option.cash, np.zeros(spots.shape))
        if option.payoff == "asset":
            return cls(pays, 0.0, spots)
        sign = 1 if option.right == "call" else -1
        return cls(pays, -sign * (option.strike or 0), sign * spots)

    def values(self) -> Array:
        return np.asarray(self.pays * (self.cash + self.stock))

    def kink(self, stencil: Stencil) -> Array:
        """What a stencil makes of the payoff's kink or jump. The straight parts are left to algebra."""
        amount, switch = self.cash + self.stock, np.diff(self.pays.astype(float))
        return np.asarray(stencil.above * switch[1:] * amount[2:] - stencil.below * switch[:-1] * amount[:-2])

    def far_from_levels(self, market: Market, time: Array | float, american: bool) -> tuple[Array, Array]:
        """`COLUMNS` in log price where no level is in reach, and whether it is then taken now, not at maturity."""
        cash, stock = self.pays * self.cash, self.pays * self.stock
        gain = cash * np.expm1(-market.rate * time) + stock * np.expm1(-market.dividend * time)
        now = american & (gain < 0)
        wait = np.where(now, 0.0, time)
        cash, stock, zero = cash * np.exp(-market.rate * wait), stock * np.exp(-market.dividend * wait), 0 * wait
        theta = ~now * (market.rate * cash + market.dividend * stock)
        return np.array([cash + stock, stock, zero, theta, zero, -wait * cash]), now


class _Claim:
    """A value that is rolled back on some nodes. `state` has a row for its premium, and if asked for vega and rho."""

    def __init__(self, nodes: Array, payoff: _Payoff, market: Market, rows: int, premium: float = 0.0) -> None:
        self.nodes, self.payoff, self._market = nodes, payoff.values(), market
        self._slope, self._curvature = slope_and_curvature(nodes)
        self._generator = generator(self._slope, self._curvature, market)
        cash, stock = payoff.pays[1:-1] * payoff.cash, (payoff.pays * payoff.stock)[1:-1]
        self._income = payoff.kink(self._generator) - market.rate * cash - market.dividend * stock
        self._payoff_rho, self._payoff_curvature = payoff.kink(self._slope) - cash, payoff.kink(self._curvature)
        self.step = ImplicitStep(self._generator, self.payoff[1:-1] > 0)
        self.state = np.zeros((rows, nodes.size))
        self.state[0] = premium
        self._earlier, self._minus_theta = self.state, np.zeros(nodes.size - 2)

    def advance(self, weights: Array, ends: Array) -> None:
        """One step. `weights` combine three states into a time derivative, and `ends` holds the boundary values."""
        new, last, earlier = weights.tolist()
        state = -last * self.state - earlier * self._earlier
        known = state[:, 1:-1]
        past = known[0].copy()
        known[0] += self._income
        known[:, 0] += self._generator.below[0] * ends[:, 0]
        known[:, -1] += self._generator.above[-1] * ends[:, 1]
        state[:, 0], state[:, -1] = ends.T
        known[0] = self.step.premium(new + self._market.rate, known[0])
        if len(state) > 1:
            known[1] += self._market.vol * (self._curvature(state[0]) + self._payoff_curvature)
            known[2] += self._slope(state[0]) - known[0] + self._payoff_rho
            known[1:] = self.step.held(known[1:])
        self._earlier, self.state, self._minus_theta = self.state, state, new * known[0] - past

    def unchanged_ends(self, _step: int) -> Array:
        """With dates, the ends are out of every spot's reach, so they can keep their values."""
        return self.state[:, [0, -1]]

    def restart(self, state: Array) -> None:
        """A date has changed the values, so that the holder may again exercise wherever there is no premium."""
        self.state = self._earlier = state
        self.step.reconsider(state[0, 1:-1] <= 0)

    def boundaries(self, strike: float) -> Array:
        """Where exercise begins, other than at the strike."""
        edges = np.flatnonzero(np.diff(self.step.exercised))
        left, right = self.nodes[edges + 1], self.nodes[edges + 2]
        return np.asarray(((left + right) / 2)[(left != strike) & (right != strike)])

    def columns(self) -> Array:
        """`COLUMNS` at the inner nodes, with S·delta and S²·gamma. Without vega and rho, only the price."""
        premium, price = self.state[0], (self.state[0] + self.payoff)[1:-1]
        if len(self.state) == 1:
            return np.asarray(price[None])
        delta = self._slope(premium) + self._payoff_rho + self.payoff[1:-1]
        return np.array(
            [price, delta, self._curvature(premium) + self._payoff_curvature, -self._minus_theta, *self.state[1:, 1:-1]]
        )


@dataclass(frozen=True)
class Solution:
    """Today's values at the inner nodes of a grid."""

    grid: Grid
    nodes: Array  # with both ends
    columns: Array
    exercised: Array
    boundaries: Array  # the log distances at which exercise begins, for a knock-in those of the plain option

    def at(self, option: Option, market: Market, spots: Array) -> tuple[Array, Array]:
        """A row for each of the columns carried, with S·delta and S²·gamma; and where the holder exercises."""
        here, inner = log_ratio(spots, self.grid.origin), self.nodes[1:-1]
        payoff = _Payoff.of(option, spots, intrinsic(option, spots) > 0)
        if option.knock == "in":
            payoff = _rebate(option, spots.size)
        table, now = payoff.far_from_levels(market, np.full(spots.shape, option.maturity), option.knock == "out")
        # Between the grid's ends a spot is exercised, unless it lies in one of the runs of held nodes below.
        covered = (self.nodes[0] <= here) & (here <= self.nodes[-1])
        table, now = table[: len(self.columns)], now | covered
        for run in self._smooth_runs(option):
            rows = covered & (self.nodes[run[0]] <= here) & (here <= self.nodes[run[-1] + 2])
            if option.knock == "out" and is_american_digital(option):  # rounding must not move a spot over the strike
                rows &= (spots >= (option.strike or 0)) == (inner[run[0]] > self.grid.strike)
            if rows.any():
                spline = make_interp_spline(
                    inner[run], self.columns[:, run], min(3, run.size - 1), axis=1, check_finite=False
                )
                table[:, rows], now[rows] = spline(here[rows]), False
        taken = np.zeros((len(COLUMNS), spots.size))
        taken[:2] = payoff.values(), payoff.pays * payoff.stock
        return np.where(now, taken[: len(table)], table), now

    def _smooth_runs(self, option: Option) -> list[Array]:
        """Runs of held inner nodes with no kink among them."""
        kinked = option.knock == "out" and is_american_digital(option)
        held = np.flatnonzero(~self.exercised & ~(kinked & (self.nodes[1:-1] == self.grid.strike)))
        return [run for run in np.split(held, np.flatnonzero(np.diff(held) > 1) + 1) if run.size]


def solution_work(option: Option, grid: Grid, greeks: bool) -> float:
    claims = 1.6 if option.knock == "in" else 1  # a knock-in's own value needs no search for a boundary
    return claims * (1.6 if greeks else 1) * (grid.steps + 1) * (GRID_STEP_WORK + GRID_NODE_WORK * grid.nodes.size)


def solve(option: Option, market: Market, grid: Grid, greeks: bool) -> Solution:
    """Roll the contract back, one period at a time. Dates divide its life into periods; without them there is one.

    A knock-out is a single claim. A knock-in is two: the plain option, and the claim that has not knocked in yet.
    """
    spend(solution_work(option, grid, greeks))
    payoff = _Payoff.of(option, grid.origin * np.exp(grid.nodes), _pays(option, grid))
    own = exercisable = _Claim(grid.nodes, payoff, market, rows=3 if greeks else 1)
    claims = [(exercisable, _exercisable_ends(option, market, grid, exercisable, payoff))]
    if option.knock == "in":
        own, own_ends = _not_knocked_in(option, market, grid, exercisable)
        claims.append((own, own_ends))
    outside = _fraction_outside(grid.nodes, grid.lower, grid.upper)
    distinct = {times.tobytes(): times for times in grid.periods}
    weights = {key: _bdf_weights(times) for key, times in distinct.items()}
    for period, times in enumerate(grid.periods):
        if option.monitoring:
            own.restart((1 - outside) * own.state + _after_hit(option, grid, exercisable, outside, period == 0))
        for step, step_weights in enumerate(weights[times.tobytes()]):
            for claim, ends in claims:
                claim.advance(step_weights, ends(step))
    return Solution(grid, own.nodes, own.columns(), own.step.exercised, exercisable.boundaries(grid.strike))


def _exercisable_ends(option: Option, market: Market, grid: Grid, claim: _Claim, payoff: _Payoff) -> Ends:
    """Each end is a knock-out's barrier, or out of every level's reach."""
    if option.monitoring:
        return claim.unchanged_ends
    ends = _far_ends(payoff, market, grid.periods[0][1:], american=True)[:, : len(claim.state)]
    ends[:, 0] -= claim.payoff[[0, -1]]
    for side, barrier in ((0, grid.lower), (-1, grid.upper)):
        if option.knock == "out" and np.isfinite(barrier):  # the holder may exercise an instant before the hit
            ends[:, :, side] = 0.0
            ends[:, 0, side] = max(option.rebate - claim.payoff[side], 0)
    return lambda step: ends[step]


def _not_knocked_in(option: Option, market: Market, grid: Grid, plain: _Claim) -> tuple[_Claim, Ends]:
    """The claim that cannot be exercised yet, and ends with the rebate. On a barrier it is worth the plain option."""
    live = np.flatnonzero((grid.lower <= grid.nodes) & (grid.nodes <= grid.upper))
    nodes, rows = grid.nodes if option.monitoring else grid.nodes[live], len(plain.state)
    nothing = _Payoff(np.zeros(nodes.size, dtype=bool), 0.0, np.zeros(nodes.size))
    claim = _Claim(nodes, nothing, market, rows, premium=option.rebate)
    if option.monitoring:
        return claim, claim.unchanged_ends
    edges, is_barrier = live[[0, -1]], np.isfinite([grid.lower, grid.upper])
    far_ends = _far_ends(_rebate(option, 2), market, grid.periods[0][1:], american=False)[:, :rows]

    def ends(step: int) -> Array:
        knocked_in = plain.state[:, edges]
        knocked_in[0] += plain.payoff[edges]
        return np.where(is_barrier, knocked_in, far_ends[step])

    return claim, ends


def _after_hit(option: Option, grid: Grid, exercisable: _Claim, outside: Array, at_expiry: bool) -> Array:
    """The state that a date gives to the fraction of each node that is `outside` the barriers."""
    if option.knock == "out":  # the holder may exercise an instant before the date
        state = np.zeros(exercisable.state.shape)
        state[0] = outside * np.maximum(option.rebate - exercisable.payoff, 0)
    else:
        state = outside * exercisable.state
        state[0] += _paid_past_barriers(option, grid, exercisable.payoff) if at_expiry else outside * exercisable.payoff
    return state


def _fraction_outside(nodes: Array, low: float, high: float) -> Array:
    """How much of each node's cell lies below `low` or above `high`. A node on a jump takes the mean of both sides."""
    cells = np.diff(nodes, prepend=nodes[0], append=nodes[-1])
    before = cells[:-1] / (cells[:-1] + cells[1:])
    return np.asarray(before * ((nodes <= low) | (nodes > high)) + (1 - before) * ((nodes < low) | (nodes >= high)))


def _paid_past_barriers(option: Option, grid: Grid, payoff: Array) -> Array:
    """What a knock-in gets from a first hit at expiry, when the strike is a jump too."""
    pays = (grid.strike, np.inf) if option.right == "call" else (-np.inf, grid.strike)
    live = max(pays[0], grid.lower), min(pays[1], grid.upper)
    unpaid = _fraction_outside(grid.nodes, *pays)
    return np.asarray(payoff * ((_fraction_outside(grid.nodes, *live) if live[0] < live[1] else 1) - unpaid))


def _rebate(option: Option, size: int) -> _Payoff:
    return _Payoff(np.ones(size, dtype=bool), option.rebate, np.zeros(size))


def _pays(option: Option, grid: Grid) -> Array:
    """The strike's own node pays, because the price crosses it at once. An end node counts as the cell inside it."""
    side = (grid.nodes - grid.strike) * (1 if option.right == "call" else -1)
    side[[0, -1]] = np.where(side[[0, -1]] == 0, side[[1, -2]], side[[0, -1]])
    return np.asarray(side >= 0)


def _far_ends(payoff: _Payoff, market: Market, times: Array, american: bool) -> Array:
    """Price, vega and rho at two end nodes that no level reaches: (times, 3, 2)."""
    ends = _Payoff(payoff.pays[[0, -1]], payoff.cash, payoff.stock[[0, -1]])
    columns = ends.far_from_levels(market, times[:, None], american)[0]
    return np.asarray(columns[[COLUMNS.index(name) for name in ("price", "vega", "rho")]].swapaxes(0, 1))


def _bdf_weights(times: Array) -> Array:
    """For each step, the derivative at its end of the parabola through three times. The first step has only two."""
    steps = np.diff(times)
    ratio = np.array([0.0, *(step / before for before, step in pairwise(steps))])
    return np.asarray((np.array([(1 + 2 * ratio) / (1 + ratio), -1 - ratio, ratio**2 / (1 + ratio)]) / steps).T)
