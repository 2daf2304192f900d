"""American calls and puts with no barrier, from the integral equation for the exercise boundary.

The method is that of Andersen, Lake and Offengenden, "High-performance American option pricing" (2016). A put with
strike 1 is worth the European put plus an early exercise premium: the interest earned on the strike, less the dividends
given up, whenever the spot is below the boundary B. At a spot of B the put must be worth 1 − B, which gives

    B(t) = N / D,    N = e^(−rt) Φ(d₋(t, B(t))) + r ∫₀ᵗ e^(−rs) Φ(d₋(s, B(t) / B(t − s))) ds,

where t is the time to expiry, and D is the same with q and d₊. That equation is iterated at a few times t. Between
them, ln²(B / B(0)) is a polynomial in √t. Interpolation is then a fixed matrix, so each contract is a row of an array.

The error estimate is the most by which the computed value misses 1 − B along the boundary. The value obeys the
Black-Scholes equation above the boundary, so that miss reaches today's spot only along paths that hit the boundary.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.special import ndtr, roots_legendre

from ..contract import Option, Right
from ..core.budget import spend
from ..core.numerics import Array, log_ratio
from .formulas import Amounts, closed_form
from .laws import Diffusion


class Resolution(NamedTuple):
    times: int  # at which the boundary is found. Each integral of the equation takes as many points
    iterations: int
    premium_points: int


RESOLUTIONS = (Resolution(12, 12, 48), Resolution(20, 16, 96), Resolution(32, 24, 192), Resolution(56, 32, 512))
TOLERANCE = 1e-6  # of the spot, or of the price if that is more: a larger estimated error calls for the next resolution
ROUNDING = 1e-15  # of the strike
POINTS_PER_DEVIATION = 4  # of drift. With fewer, the points of an integral could all miss a step in its integrand
BATCH_POINTS = 2**15  # in one array: enough to hide NumPy's overhead, and few enough to stay in the cache
POINT_WORK = 25  # node updates that take as long as one point of an integral
ITERATION_WORK = 20_000  # and as NumPy's overhead for one iteration


@dataclass(frozen=True)
class Puts:
    """American puts with strike 1 and maturity 1, one in each row. Every plain American option is such a put."""

    rate: Array
    dividend: Array
    vol: Array

    @classmethod
    def equivalent_to(
        cls, right: Right, maturity: Array | float, rate: Array | float, dividend: Array | float, vol: Array | float
    ) -> Self:
        """A call is a put with the rate and the dividend swapped, and with the spot and the strike swapped."""
        if right == "call":
            rate, dividend = dividend, rate
        terms = np.atleast_1d(rate * maturity, dividend * maturity, vol * np.sqrt(maturity))
        return cls(*np.broadcast_arrays(*terms))

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(self.rate[rows], self.dividend[rows], self.vol[rows])

    def are_never_exercised(self) -> Array:
        return np.asarray((self.rate <= 0) & (self.dividend >= self.rate))

    def have_two_boundaries(self) -> Array:
        """Such a put is exercised only between two spots, which this method does not cover."""
        return np.asarray((self.rate < 0) & (self.dividend < self.rate))

    def drift_in_deviations(self) -> Array:
        return np.asarray(np.abs(self.rate - self.dividend) / self.vol + self.vol / 2)

    def european_values(self, log_spots: Array) -> Array:
        d_minus = (log_spots + self.rate - self.dividend) / self.vol - self.vol / 2
        strike_leg, asset_leg = np.exp(-self.rate), np.exp(log_spots - self.dividend)
        return np.asarray(strike_leg * ndtr(-d_minus) - asset_leg * ndtr(-d_minus - self.vol))

    def log_boundary_at_expiry(self) -> Array:
        """ln B(0). Just before expiry a put is exercised if it is in the money and interest exceeds dividends."""
        return np.where(self.dividend > self.rate, np.log(self.rate / self.dividend), 0.0)


@dataclass(frozen=True)
class Boundaries:
    """The exercise boundary of each of some puts."""

    puts: Puts
    depths: Array  # ln(B(0) / B), with a column for each of the Chebyshev times. The last is today

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(self.puts[rows], self.depths[rows])

    def log_today(self) -> Array:
        return np.asarray(self.puts.log_boundary_at_expiry() - self.depths[:, -1])

    def log_at(self, times_left: Array) -> Array:
        """ln B at these times to expiry, as fractions of the maturity."""
        matrix = _interpolation_matrix(self.depths.shape[1], np.sqrt(times_left))
        return np.asarray(self.puts.log_boundary_at_expiry()[:, None] - _interpolated(self.depths, matrix))

    def premium(self, log_spots: Array, points: int, crowding: int = 1) -> tuple[Array, Array]:
        """What early exercise adds at each put's spot, and about how likely that spot is to reach the boundary."""
        spend(POINT_WORK * log_spots.size * points)
        wait, weights = _quadrature(points, crowding)
        rate, dividend, vol = (term[:, None] for term in vars(self.puts).values())
        depths = _interpolated(self.depths, _premium_matrix(self.depths.shape[1], points, crowding))
        distance = (log_spots - self.puts.log_boundary_at_expiry())[:, None] + depths
        deviation = vol * np.sqrt(wait)
        d_minus = (distance + (rate - dividend - vol**2 / 2) * wait) / deviation
        chance_below = ndtr(-d_minus)
        interest = rate * np.exp(-rate * wait) * chance_below
        dividends = dividend * np.exp(log_spots[:, None] - dividend * wait) * ndtr(-d_minus - deviation)
        # By reflection, about twice as many paths reach a level as end beyond it.
        return (interest - dividends) @ weights, np.minimum(2 * chance_below.max(axis=1), 1)

    def largest_miss(self) -> Array:
        """How far the value is from the payoff on the boundary: today, and midway between the times solved for."""
        equation = _Equation(self.puts, _checking_rule(self.depths.shape[1]))
        depths = _interpolated(self.depths, equation.rule.to_times)
        numerator, denominator = equation.sides(self.depths, depths)
        return np.asarray(np.abs(numerator - np.exp(equation.log_at_expiry - depths) * denominator).max(axis=1))


class AmericanPrices(NamedTuple):
    price: Array  # NaN where there are two boundaries, or where no resolution reaches the tolerance
    error: Array
    steps: Array  # the times of the resolution that settled the price


def american_prices(
    right: Right,
    spot: Array | float,
    strike: Array | float,
    maturity: Array | float,
    rate: Array | float,
    dividend: Array | float,
    vol: Array | float,
) -> AmericanPrices:
    """Price any number of valid, unexpired contracts, given as numbers or flat arrays, in batches of bounded size.

    A contract's result does not depend on the others. Call this with NumPy's floating-point warnings off.
    """
    spot, strike, maturity, rate, dividend, vol = np.broadcast_arrays(
        *np.atleast_1d(spot, strike, maturity, rate, dividend, vol)
    )
    puts = Puts.equivalent_to(right, maturity, rate, dividend, vol)
    put_spot, put_strike = (spot, strike) if right == "put" else (strike, spot)
    log_spots, payoff = log_ratio(put_spot, put_strike), np.maximum(put_strike - put_spot, 0)

    price, error = np.full(spot.shape, np.nan), np.full(spot.shape, np.nan)
    steps = np.full(spot.shape, RESOLUTIONS[0].times)
    if (rows := puts.are_never_exercised()).any():
        law = Diffusion.of_numbers(rate[rows], dividend[rows], vol[rows], maturity[rows])
        price[rows], error[rows] = np.maximum(_as_european(right, spot[rows], strike[rows], law), payoff[rows]), 0.0
    for resolution in RESOLUTIONS:
        if not (is_pending := np.isnan(price)).any():
            break
        for rows in batches(np.flatnonzero(is_pending & is_resolved(puts, resolution)), resolution.times**2):
            held, miss, is_exercised = _values(puts[rows], log_spots[rows], resolution)
            values = np.where(is_exercised, payoff[rows], np.maximum(put_strike[rows] * held, payoff[rows]))
            errors = put_strike[rows] * miss
            is_settled = (errors <= TOLERANCE * np.maximum(spot[rows], values)) & np.isfinite(values)
            settled = rows[is_settled]
            price[settled], error[settled], steps[settled] = values[is_settled], errors[is_settled], resolution.times
    return AmericanPrices(price, error, steps)


def is_resolved(puts: Puts, resolution: Resolution) -> Array:
    """Which puts have one boundary, and a drift that this resolution can follow."""
    has_one_boundary = ~(puts.are_never_exercised() | puts.have_two_boundaries())
    return np.asarray(
        has_one_boundary & (POINTS_PER_DEVIATION * puts.drift_in_deviations() <= resolution.premium_points)
    )


def batches(rows: Array, points_per_row: int) -> list[Array]:
    size = max(BATCH_POINTS // points_per_row, 1)
    return [rows[start : start + size] for start in range(0, rows.size, size)]


def solve_boundaries(puts: Puts, resolution: Resolution) -> Boundaries:
    """Iterate B = N / D. The count of iterations is fixed, so the result is a smooth function of the inputs."""
    spend(resolution.iterations * (ITERATION_WORK + POINT_WORK * puts.rate.size * resolution.times**2))
    equation = _Equation(puts, _solving_rule(resolution.times))
    depths = _first_guess(puts, equation.rule.times)
    for _ in range(resolution.iterations):
        numerator, denominator = equation.sides(depths, depths)
        depths = np.maximum(equation.log_at_expiry - np.log(numerator / denominator), 0)
    return Boundaries(puts, depths)


def _as_european(right: Right, spot: Array, strike: Array, law: Diffusion) -> Array:
    """By the code that prices a European contract, so that the two agree to the last digit."""
    kind = Option(maturity=1, strike=1, right=right, payoff="vanilla")  # the other arguments carry the numbers
    no_barrier, cut = np.asarray(np.inf), log_ratio(strike, spot)
    return closed_form(kind, law, spot, -no_barrier, no_barrier, cut, amounts=Amounts(0.0, strike, 0.0))


def _values(puts: Puts, log_spots: Array, resolution: Resolution) -> tuple[Array, Array, Array]:
    """Each put's value if it is held, the estimated error, and whether the put is exercised today."""
    distinct, own = _distinct(puts)
    solved = solve_boundaries(distinct, resolution)
    boundaries = solved[own]
    premium, chance_of_exercise = boundaries.premium(log_spots, resolution.premium_points)
    rougher, _ = boundaries.premium(log_spots, resolution.premium_points * 3 // 4)
    error = solved.largest_miss()[own] * chance_of_exercise + np.abs(premium - rougher) + ROUNDING
    return puts.european_values(log_spots) + np.maximum(premium, 0), error, log_spots <= boundaries.log_today()


def _distinct(puts: Puts) -> tuple[Puts, Array]:
    """The different puts among these, and the place of each one there. A chain of strikes shares one boundary."""
    places: dict[tuple[float, ...], int] = {}
    rows = zip(puts.rate.tolist(), puts.dividend.tolist(), puts.vol.tolist(), strict=True)
    own = np.array([places.setdefault(terms, len(places)) for terms in rows])
    return Puts(*np.array(list(places)).T), own


def _first_guess(puts: Puts, times: Array) -> Array:
    """Depths that start as a multiple of σ√t and level off at the boundary of the perpetual put."""
    rate, dividend, vol = (term[:, None] for term in vars(puts).values())
    drift = rate - dividend - vol**2 / 2
    exponent = (drift + np.sqrt(drift**2 + 2 * rate * vol**2)) / vol**2  # the perpetual put falls as spot^−exponent
    perpetual = puts.log_boundary_at_expiry()[:, None] + np.log1p(1 / exponent)
    near_expiry = np.where(dividend > rate, 0.8, 2.0) * vol * np.sqrt(times)
    return np.asarray(1 / (1 / perpetual + 1 / near_expiry))


@dataclass(frozen=True)
class _Rule:
    """The integrals from 0 to t, for several t. It depends on no contract."""

    times: Array
    waits: Array  # the values of s, with a row for each time
    weights: Array
    to_times: Array  # interpolates from the Chebyshev times to t
    to_later_times: Array  # and to each t − s


class _Equation:
    """N and D at a rule's times. What does not depend on the boundary is computed once."""

    def __init__(self, puts: Puts, rule: _Rule) -> None:
        self.rule, self.log_at_expiry = rule, puts.log_boundary_at_expiry()[:, None]
        rate, dividend, vol = (term[:, None, None] for term in vars(puts).values())
        # The term outside the integral has the same form, with s = t and the strike for a boundary. It comes last.
        waits = np.column_stack([rule.waits, rule.times])
        self.deviation, self.drift = vol * np.sqrt(waits), (rate - dividend - vol**2 / 2) * waits
        self.rate_weights, self.dividend_weights = np.exp(-rate * waits), np.exp(-dividend * waits)
        self.rate_weights[..., :-1] *= rate * rule.weights
        self.dividend_weights[..., :-1] *= dividend * rule.weights

    def sides(self, chebyshev_depths: Array, depths: Array) -> tuple[Array, Array]:
        """N and D, given the boundary's depths at the Chebyshev times and at the rule's own."""
        later = np.empty(self.drift.shape)
        later[..., :-1] = _interpolated(chebyshev_depths, self.rule.to_later_times).reshape(-1, *self.rule.waits.shape)
        later[..., -1] = self.log_at_expiry
        d_minus = (later - depths[..., None] + self.drift) / self.deviation
        numerator = np.vecdot(self.rate_weights, ndtr(d_minus))
        return numerator, np.vecdot(self.dividend_weights, ndtr(d_minus + self.deviation))


def _interpolated(depths: Array, matrix: Array) -> Array:
    return np.asarray(np.sqrt(np.maximum(depths**2 @ matrix, 0)))


def _chebyshev_roots(count: int) -> Array:
    """√t at the Chebyshev times, without t = 0, where the depth is 0."""
    return np.asarray(np.sin(np.pi / 2 * np.arange(1, count + 1) / count) ** 2)


def _interpolation_matrix(count: int, root_times: Array) -> Array:
    known, wanted = (chebvander(2 * roots.ravel() - 1, count) for roots in (_chebyshev_roots(count), root_times))
    at_expiry = chebvander(-1.0, count)
    return np.asarray(np.linalg.solve(np.vstack([at_expiry, known]).T, wanted.T)[1:])


@cache
def _quadrature(points: int, crowding: int = 1) -> tuple[Array, Array]:
    """Gauss-Legendre points s and weights on [0, 1]. Putting s = sin²φ removes the square roots at both ends.

    A `crowding` above 1 moves points towards s = 0, where the gamma of a spot beside the boundary arises.
    """
    nodes, weights = roots_legendre(points)
    fraction = (nodes + 1) / 2
    angle, angle_slope = np.pi / 2 * fraction**crowding, np.pi / 4 * crowding * fraction ** (crowding - 1)
    return np.sin(angle) ** 2, weights * angle_slope * np.sin(2 * angle)


@cache
def _premium_matrix(count: int, points: int, crowding: int) -> Array:
    return _interpolation_matrix(count, np.sqrt(1 - _quadrature(points, crowding)[0]))


def _rule(count: int, root_times: Array, points: int) -> _Rule:
    times, (fractions, weights) = root_times**2, _quadrature(points)
    waits = np.outer(times, fractions)
    to_times, to_later = (
        _interpolation_matrix(count, roots) for roots in (root_times, np.sqrt(times[:, None] - waits))
    )
    return _Rule(times, waits, np.outer(times, weights), to_times, to_later)


@cache
def _solving_rule(count: int) -> _Rule:
    return _rule(count, _chebyshev_roots(count), count)


@cache
def _checking_rule(count: int) -> _Rule:
    """It has other times and more points than the rule that solved, so it sees that rule's errors."""
    return _rule(count, np.append(_chebyshev_roots(2 * count)[::2], 1.0), count * 3 // 2)
