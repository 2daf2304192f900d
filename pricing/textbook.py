"""The binomial tree of textbooks and homework, with the numbers at every node kept."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from .contract import Market, Option, PricingError, Probability, finite_number, one_of, refusal
from .core.arguments import checked, probability_name
from .core.budget import STEP_WORK, spend
from .core.numerics import Array, log_ratio
from .core.rules import amount
from .durations import in_years
from .trees.factors import MAX_TREE_STEPS, ROUNDING, Factors, Move, MoveRule

LEAST_GAP = 1e-6  # between nodes, relative to the spot; any closer, and rounding reaches gamma's first digits
MAX_LOG = 690  # e^690 is 1e300, near the largest double
COLUMN_WORK, NODE_WORK = 30 * STEP_WORK, 60  # in the units of `work_limit`

Column = dict[str, Array]  # the nodes of one step, from the lowest, by the fields of Node and "next_gap"


class Node(NamedTuple):
    """One row of `Tree.nodes`, which describes the fields. None stands where the table has NaN."""

    step: int
    ups: int
    spot: float
    value: float
    shares: float | None
    bond: float | None
    state_price: float
    time: float
    payoff: float
    held: float | None
    exercised: bool
    watched: bool
    touched: bool
    value_knocked_in: float | None
    held_knocked_in: float | None
    dividend_value: float


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """A binomial tree with the numbers at every node, as `binomial_tree` returns it.

    Attributes
    ----------
    price : float
        The option's value today.
    up, down : float
        The factors u and d by which the asset's price moves in one step.
    p : float
        The risk-neutral probability of an up move. It is a weight in the price, and not a forecast.
    discount, dt : float
        The discount factor of one step, and the step's length in years.
    steps : int
        The number of steps. It is 0 if the maturity is 0.
    delta, gamma, theta : float or None
        Read off the nodes of steps 1 and 2, as in Hull's "Options, Futures, and Other Derivatives". Theta is per
        year. None if the tree is too short or its nodes too close, and for theta if an ex-date falls in those steps.
    option : Option
        The contract, without any term that can no longer have an effect.
    nodes : pandas.DataFrame
        One row for each node, ordered by step and then by up moves, with these columns:

        - ``step``, ``ups``, ``time``: the steps and the up moves since today, and the time in years.
        - ``spot``: the asset's price. ``dividend_value`` is the part of it that is a cash dividend still to come.
        - ``value``: the option's value, given that no barrier was touched at an earlier node.
        - ``held``: its value if it is held for one more step. ``payoff`` is what exercise would pay.
        - ``shares``, ``bond``: the number of shares and the money lent (borrowed, if negative) that are worth the
          same as the option after either move. Together they cost ``held``. All three are NaN at expiry and where
          the option is knocked out. With the log-drift probability, ``bond`` is still ``held - shares * spot``,
          so the portfolio copies the option only approximately.
        - ``state_price``: today's value of 1 paid at this node, by whichever path it is reached. Barriers are ignored.
        - ``watched``, ``touched``: whether barriers are watched at this step, and whether one acts at this node.
        - ``exercised``: whether early exercise pays more than holding. A knock-in must have knocked in first.
        - ``value_knocked_in``, ``held_knocked_in``: for a knock-in, the two values once it has knocked in.

    Examples
    --------
    >>> from pricing import Market, Option, binomial_tree
    >>> put = Option(payoff="vanilla", right="put", exercise="american", strike=50, maturity=5 / 12)
    >>> tree = binomial_tree(put, Market(spot=50, rate=0.1, vol=0.4), 5)
    >>> tree
    Tree(price=4.488459, steps=5, up=1.122401, down=0.8909473, p=0.5073193)
    >>> tree.nodes.query("exercised")[["step", "ups", "spot", "held", "value"]].round(2)
        step  ups   spot   held  value
    6      3    0  35.36  14.22  14.64
    10     4    0  31.50  18.08  18.50
    11     4    1  39.69   9.90  10.31
    """

    option: Option
    move: Move
    _columns: list[Column]

    def __repr__(self) -> str:
        numbers = (f"{name}={getattr(self, name):.7g}" for name in ("price", "steps", "up", "down", "p"))
        return f"Tree({', '.join(numbers)})"

    @property
    def price(self) -> float:
        return float(self._columns[0]["value"][0])

    @property
    def steps(self) -> int:
        return len(self._columns) - 1

    @property
    def up(self) -> float:
        return math.exp(self.move.log_up)

    @property
    def down(self) -> float:
        return math.exp(self.move.log_down)

    @property
    def p(self) -> float:
        return self.move.p

    @property
    def discount(self) -> float:
        return math.exp(-self.move.interest)

    @property
    def dt(self) -> float:
        return self.move.dt

    @cached_property
    def nodes(self) -> pd.DataFrame:
        return pd.DataFrame({name: np.concatenate([one[name] for one in self._columns]) for name in Node._fields})

    def column(self, step: int) -> list[Node]:
        """The rows of `nodes` at one step as named tuples, from the lowest price to the highest."""
        return [self.node(step, ups) for ups in range(step + 1)]

    def node(self, step: int, ups: int) -> Node:
        """The row of `nodes` after `step` steps of which `ups` went up, as a named tuple."""
        if not 0 <= ups <= step <= self.steps:
            raise IndexError(f"A tree of {self.steps} steps has no node at step {step} with {ups} up moves.")
        cells = (self._columns[step][name].item(ups) for name in Node._fields)
        return Node._make(None if math.isnan(cell) else cell for cell in cells)

    @property
    def delta(self) -> float | None:
        return slope(*self.column(1)) if self._has_distinct_nodes(1) else None

    @property
    def gamma(self) -> float | None:
        if not self._has_distinct_nodes(2):
            return None
        low, middle, high = self.column(2)
        gap = middle.spot - low.spot
        bend = _beyond_rounding((slope(middle, high) - slope(low, middle)) * gap, low, middle) / gap
        return bend / ((high.spot - low.spot) / 2)

    @property
    def theta(self) -> float | None:
        delta, gamma = self.delta, self.gamma
        if delta is None or gamma is None:
            return None
        today, middle = self.node(0, 0), self.node(2, 1)
        if today.dividend_value and not middle.dividend_value:
            return None
        # Unless u·d = 1 the middle node is not at today's spot. Take out what delta and gamma explain of that.
        moved = spot_change(today, middle)
        change = middle.value - today.value - moved * (delta + gamma * moved / 2)
        return _beyond_rounding(change, today, middle) / (2 * self.dt)

    def _has_distinct_nodes(self, step: int) -> bool:
        """The nodes may be too close for a slope if the moves are tiny, or if a dividend is nearly the whole spot."""
        if step > self.steps:
            return False
        spots = self._columns[step]["spot"]
        return bool((np.diff(spots) >= LEAST_GAP * spots[:-1]).all())


def slope(low: Node, high: Node) -> float:
    """The change in the option's value from one node to another, for each unit of change in the asset's price."""
    return _beyond_rounding(high.value - low.value, low, high) / (high.spot - low.spot)


def spot_change(earlier: Node, later: Node) -> float:
    """The change in the asset's price, or 0 if it is only rounding."""
    return 0.0 if math.isclose(later.spot, earlier.spot, rel_tol=ROUNDING) else later.spot - earlier.spot


def _beyond_rounding(difference: float, *nodes: Node) -> float:
    """The difference, or 0 if it is only the rounding in these nodes' values."""
    return difference if abs(difference) > 10 * ROUNDING * max(node.value for node in nodes) else 0.0


def binomial_tree(
    option: Option,
    market: Market,
    steps: int,
    *,
    factors: Factors = "crr",
    up: float | None = None,
    down: float | None = None,
    step_rate: float | None = None,
    cash_dividend: float | None = None,
    ex_date: float | datetime.timedelta | None = None,
    probability: Probability = "martingale",
) -> Tree:
    """Price an option on a textbook binomial tree, and keep the numbers at every node.

    The tree has no correction of any kind, so it reproduces an exercise worked by hand. A barrier acts at the nodes at
    or past it, before any exercise. A barrier watched on dates acts at the step nearest each date (the later on a tie,
    and never today). With no keyword arguments the price is that of ``price(option, market, "crr", steps)``.

    Parameters
    ----------
    option : Option
    market : Market
    steps : int
        From 1 to 500.
    factors : {"crr", "forward", "jarrow-rudd"}
        How u and d follow from the volatility σ, the rate r, the dividend yield q and the step's length Δt.
        They are exp(m ± σ√Δt), where m is 0 for "crr", (r − q)Δt for "forward" and (r − q − σ²/2)Δt for "jarrow-rudd".
    up, down : float, optional
        u and d themselves, in place of `factors`: 1.1 for a rise of 10% and 0.9 for a fall of 10%. If only one is
        given, the other is its reciprocal. ``market.vol`` is then used only by the log-drift probability.
    step_rate : float, optional
        Simple interest R for one step, such as 0.03. It replaces ``market.rate``: exp(rΔt) becomes 1 + R.
    cash_dividend : float, optional
        One dividend, as an amount per share. As in Hull's textbook, the tree grows from the spot less the dividend's
        present value, which is added back at each node before the ex-date. Payoff, exercise and barriers use the sum.
    ex_date : float or timedelta, optional
        The time from today, in years, at which the price drops by the dividend. A node on that date is already
        without it. A dividend after the maturity has no effect.
    probability : {"martingale", "log-drift"}
        "martingale" is p = (exp((r − q)Δt) − d) / (u − d), which leaves no arbitrage. "log-drift" matches the drift of
        the log price instead, which with Jarrow-Rudd factors gives p = ½.

    Returns
    -------
    Tree
        Its `price`, `up`, `down` and `p`, and the table `nodes`.

    Raises
    ------
    PricingError
        If an argument is out of range, the factors allow arbitrage or give no probability between 0 and 1, or the
        dividend has no ex-date or is not smaller than the spot.

    Examples
    --------
    A call from Shreve's "Stochastic Calculus for Finance I". The market's rate and volatility are not used.

    >>> from pricing import Market, Option, binomial_tree
    >>> call = Option(payoff="vanilla", strike=5, maturity=1)
    >>> tree = binomial_tree(call, Market(spot=4, rate=0, vol=0.2), 1, up=2, down=1 / 2, step_rate=1 / 4)
    >>> round(tree.price, 6), round(tree.p, 6)
    (1.2, 0.5)
    >>> tree.nodes[["step", "ups", "spot", "value", "shares", "bond", "state_price"]]
       step  ups  spot  value  shares  bond  state_price
    0     0    0   4.0    1.2     0.5  -0.8          1.0
    1     1    0   2.0    0.0     NaN   NaN          0.4
    2     1    1   8.0    3.0     NaN   NaN          0.4

    Hull's American put on a share that pays 2.06 in three and a half months:

    >>> put = Option(payoff="vanilla", right="put", exercise="american", strike=50, maturity=5 / 12)
    >>> tree = binomial_tree(put, Market(spot=52, rate=0.1, vol=0.4), 5, cash_dividend=2.06, ex_date=3.5 / 12)
    >>> round(tree.price, 2)
    4.44
    """
    option, steps = checked(option, market), _step_count(steps)
    rule = MoveRule(
        one_of("factors", factors, get_args(Factors)),
        None if up is None else finite_number("up", up),
        None if down is None else finite_number("down", down),
        None if step_rate is None else _step_rate(step_rate),
        probability_name(probability),
    )
    if option.maturity == 0:
        # There is no step to take, so these are the limits as a step's length goes to 0.
        steps, move = 0, Move(dt=0.0, log_up=0.0, log_down=0.0, interest=0.0, p=0.5, martingale_p=0.5)
    else:
        move = rule.move(market, option.maturity, steps)
    _require_representable(option, market, move, steps)
    dividend_values = _dividend_values(market, move, steps, cash_dividend, ex_date)
    spend((steps + 1) * (COLUMN_WORK + NODE_WORK * steps / 2))
    with np.errstate(all="ignore"):  # a missing level is infinitely far, and a remote state price underflows
        columns = _grow(option, market, move, dividend_values)
        _roll_back(option, market, move, columns)
    return Tree(option, move, columns)


def _step_count(steps: object) -> int:
    count = finite_number("steps", steps)
    if not count.is_integer() or not 1 <= count <= MAX_TREE_STEPS:
        remedy = ' For the price alone on a larger CRR tree, use price(option, market, "crr", steps).'
        complaint = f"must be a whole number from 1 to {MAX_TREE_STEPS}, not {count:.10g}."
        raise refusal("steps", complaint + remedy if count > MAX_TREE_STEPS else complaint)
    return int(count)


def _step_rate(step_rate: object) -> float:
    rate = finite_number("step_rate", step_rate)
    if not -1 < rate <= 100:
        complaint = f"must be above -100% and at most 10,000%, not {100 * rate:g}%. In code and links, 3% is 0.03."
        raise refusal("step_rate", complaint)
    return rate


def _require_representable(option: Option, market: Market, move: Move, steps: int) -> None:
    """Refuse a tree whose outer nodes, or the values discounted from them, lie beyond double precision."""
    size = max(abs(math.log(market.spot)), math.log(max(option.strike or 1, option.cash, option.rebate)))
    growth = max(move.log_up, -move.log_down) + max(-move.interest, 0)
    if size + steps * growth > MAX_LOG:
        raise PricingError(
            "The outer nodes of this tree are too large or too small to compute with. "
            "Use fewer steps, a shorter maturity or smaller moves."
        )


def _dividend_values(market: Market, move: Move, steps: int, cash_dividend: object, ex_date: object) -> Array:
    """At each step, the present value of the cash dividend if it is still to come, and otherwise 0."""
    cash = 0.0 if cash_dividend is None else finite_number("cash_dividend", cash_dividend)
    if cash < 0:
        raise refusal("cash_dividend", f"must be 0 or more, not {cash:g}.")
    if cash == 0:
        return np.zeros(steps + 1)
    too_large = f"must be smaller than the spot, {market.spot:g}, because it is paid out of the share's price."
    if cash >= market.spot:
        raise refusal("cash_dividend", f"{too_large} Lower it from {cash:g}.")
    if ex_date is None:
        raise refusal("ex_date", "is needed for a cash dividend. Give the time from today at which it is paid.")
    years = finite_number("ex_date", ex_date if (duration := in_years(ex_date)) is None else duration)
    if years <= 0:
        raise refusal("ex_date", f"must be after today, not {years:g}. Leave out a dividend that is already paid.")

    # In steps. Rounding puts a date that is meant to be on a step exactly on it.
    ex_step = max(round(years / move.dt, 9), 1e-9) if steps else math.inf
    if ex_step > steps:
        return np.zeros(steps + 1)
    steps_left = years / move.dt - np.arange(steps + 1)
    values = np.where(np.arange(steps + 1) < ex_step, cash * np.exp(-move.interest * np.maximum(steps_left, 0)), 0.0)
    if values[0] >= market.spot:
        raise refusal("cash_dividend", f"{too_large} Its present value is {values[0]:.6g}, so lower it.")
    return values


def _grow(option: Option, market: Market, move: Move, dividend_values: Array) -> list[Column]:
    """Forward from today: everything about each node that does not depend on later nodes."""
    steps = len(dividend_values) - 1
    watched = _watched_steps(option.monitoring, steps)
    centre, spread = (move.log_up + move.log_down) / 2, (move.log_up - move.log_down) / 2
    base = market.spot - dividend_values[0]
    state_prices, columns = np.ones(1), []
    for step, dividend_value in enumerate(dividend_values):
        ups = np.arange(step + 1)
        log_moves = step * centre + (2 * ups - step) * spread
        spots = base * np.exp(log_moves) + dividend_value if step else np.array([market.spot])

        # Each node's log distance above each level. A node within rounding of a level is put exactly on it.
        above = []
        for level in (option.lower or 0.0, option.upper or math.inf, option.strike or 0.0):
            distance = log_moves - log_ratio(max(level - dividend_value, 0.0), base)
            on_level = (np.abs(distance) <= min(1e-15 * (16 + step), spread / 2)) & (log_moves != 0)
            spots[on_level] = level
            above.append(np.where(on_level, 0.0, distance))
        above_lower, above_upper, above_strike = above

        pays = above_strike >= 0 if option.right == "call" else above_strike < 0
        columns.append(
            {
                "step": np.full(step + 1, step),
                "ups": ups,
                "time": np.full(step + 1, step * move.dt),
                "spot": spots,
                # Between the next two nodes' prices. Subtracting them would lose the digits of a small gap.
                "next_gap": base * np.exp(log_moves + move.log_down) * math.expm1(2 * spread),
                "dividend_value": np.full(step + 1, dividend_value),
                "state_price": state_prices,
                "payoff": np.where(pays, np.maximum(amount(option, spots), 0.0), 0.0),
                "watched": np.full(step + 1, step in watched),
                "touched": ((above_lower <= 0) | (above_upper >= 0)) & (step in watched),
            }
        )
        state_prices = math.exp(-move.interest) * np.convolve(state_prices, [1 - move.p, move.p])
    return columns


def _watched_steps(dates: int | None, steps: int) -> set[int]:
    """Every step, or the one nearest each date: the later on a tie, and never today."""
    if dates is None:
        return set(range(steps + 1))
    return {max(1, (2 * date * steps + dates) // (2 * dates)) for date in range(1, dates + 1)}


def _roll_back(option: Option, market: Market, move: Move, columns: list[Column]) -> None:
    """Backward from expiry: add each node's values and its replicating portfolio to its column."""
    discount, after_yield = math.exp(-move.interest), math.exp(-market.dividend * move.dt)
    later: Column | None = None
    for column in reversed(columns):
        missing, touched = np.full(len(column["ups"]), np.nan), column["touched"]

        # The contract's values after an up move and after a down move. NaN if it has no next step.
        after_up, after_down = (missing, missing) if later is None else (later["value"][1:], later["value"][:-1])

        if option.knock == "out":
            after_up, after_down = np.where(touched, np.nan, after_up), np.where(touched, np.nan, after_down)
            held = discount * (move.p * after_up + (1 - move.p) * after_down)
            value, exercised = _hold_or_exercise(option, column, held)
            value, held_in, value_in = np.where(touched, option.rebate, value), missing, missing
        else:  # it turns into the plain option at the barrier, so that option is rolled back beside it
            plain = np.full(len(missing) + 1, np.nan) if later is None else later["value_knocked_in"]
            held_in = discount * (move.p * plain[1:] + (1 - move.p) * plain[:-1])
            value_in, exercised = _hold_or_exercise(option, column, held_in)
            after_up, after_down = np.where(touched, plain[1:], after_up), np.where(touched, plain[:-1], after_down)
            held = discount * (move.p * after_up + (1 - move.p) * after_down)
            value = np.where(touched, value_in, option.rebate if later is None else held)

        # Values that differ only by rounding need no shares.
        is_flat = np.abs(after_up - after_down) <= 10 * ROUNDING * after_up
        shares = np.where(is_flat, 0.0, after_yield * (after_up - after_down) / column["next_gap"])
        column.update(value=value, held=held, exercised=exercised, shares=shares, bond=held - shares * column["spot"])
        column.update(value_knocked_in=value_in, held_knocked_in=held_in)
        later = column


def _hold_or_exercise(option: Option, column: Column, held: Array) -> tuple[Array, Array]:
    """The values of an option that may be exercised, and where it is exercised early. `held` is NaN at expiry."""
    payoff = column["payoff"]
    if option.exercise == "european":
        return np.where(np.isnan(held), payoff, held), np.zeros(len(held), dtype=bool)
    # A gain that is only rounding is no reason to exercise. At a rate of 0 a call has such gains.
    scale = payoff if option.payoff == "cash" else np.maximum(payoff, column["spot"])
    return np.fmax(payoff, held), payoff - held > 10 * ROUNDING * scale
