"""A small binomial tree worked one node at a time, as in an exercise, with every intermediate number kept."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..contract import Market, Option, PricingError, Probability, refusal
from ..core.arguments import checked
from ..core.rules import decided_value
from ..trees.crr import tree_spacing
from ..trees.dated.lattices import dated_trees
from ..trees.general import TreeBatch, payoffs
from ..trees.steps import are_valid

MAX_FACTOR = 1000  # far past any exercise, and its powers stay well inside double precision
ROUNDING = 1e-14  # relative: what a few dozen operations on doubles can lose
LEAST_GAP = 1e-6  # between nodes, relative to the spot; any closer, and rounding reaches gamma's first digits


@dataclass(frozen=True)
class Move:
    """One time step. The factors are kept as logarithms, in which a small step keeps its digits."""

    dt: float
    log_up: float
    log_down: float
    p: float
    discount: float

    @property
    def up(self) -> float:
        return math.exp(self.log_up)

    @property
    def down(self) -> float:
        return math.exp(self.log_down)


class Worth(NamedTuple):
    value: float
    held: float | None = None  # the discounted mean of the next two values, where that enters
    exercised: bool = False  # early


@dataclass(frozen=True)
class Node:
    step: int
    ups: int
    spot: float
    payoff: float
    above_strike: bool  # or on it
    barrier: float | None  # the one that the spot is at or past
    touched: bool  # and it is watched at this step
    own: Worth  # if no barrier was touched before this node
    plain: Worth | None  # of the option that a knock-in turns into

    @property
    def exercised(self) -> bool:
        return (self.plain or self.own).exercised


@dataclass(frozen=True)
class Tree:
    option: Option  # in its simplest form
    move: Move
    watched: list[int]  # the steps at which a barrier acts
    columns: list[list[Node]]  # by step, and then by the number of up moves

    @property
    def steps(self) -> int:
        return len(self.columns) - 1

    @property
    def root(self) -> Node:
        return self.columns[0][0]

    @property
    def nodes(self) -> list[Node]:
        return [node for column in self.columns for node in column]


def textbook_tree(
    option: Option,
    market: Market,
    steps: int,
    probability: Probability = "martingale",
    up: float | None = None,
    down: float | None = None,
) -> Tree | float:
    """The CRR tree, or the tree with these factors; for a contract that is already decided, only its value."""
    option = checked(option, market)
    if (value := decided_value(option, market.spot)) is not None:
        return value
    with np.errstate(all="ignore"):  # a missing level is infinitely far
        move = _move(option, market, steps, probability, up, down)
        watched = _watched(option, market, steps)
        columns: list[list[Node]] = []
        for step in range(steps, -1, -1):
            columns.insert(0, _column(option, market, move, step, step in watched, columns[0] if columns else []))
    return Tree(option, move, watched, columns)


# One step


def _move(
    option: Option, market: Market, steps: int, probability: Probability, up: float | None, down: float | None
) -> Move:
    dt = option.maturity / steps
    carry = (market.rate - market.dividend) * dt
    drift = carry - market.vol**2 * dt / 2
    if up is None and down is None:
        if not are_valid(option, market, steps, probability):
            raise refusal("steps", "is too small: the drift outruns the tree, so p is outside [0, 1].")
        log_up = float(tree_spacing(option, market, steps))
        log_down = -log_up
    else:
        log_up, log_down = _given_factors(up, down)
        _require_no_arbitrage(log_up, log_down, carry, up, down)
        if probability == "log-drift" and not log_down <= drift <= log_up:
            raise PricingError(
                "With these factors the log-drift up-probability is below 0. Choose Martingale, or lower the "
                "volatility or the down factor.",
                "up" if down is None else "down",
            )
    width = log_up - log_down
    p = (drift - log_down) / width if probability == "log-drift" else math.expm1(carry - log_down) / math.expm1(width)
    return Move(dt, log_up, log_down, min(max(p, 0.0), 1.0), math.exp(-market.rate * dt))


def _given_factors(up: float | None, down: float | None) -> tuple[float, float]:
    """Their logarithms. One that is missing is the reciprocal of the other."""
    for field, factor, example in (("up", up, "A rise of 10% is 1.1."), ("down", down, "A fall of 10% is 0.9.")):
        if factor is not None and not 1 / MAX_FACTOR <= factor <= MAX_FACTOR:
            raise refusal(field, f"must be from {1 / MAX_FACTOR:g} to {MAX_FACTOR:,}, not {factor:g}. {example}")
    log_up, log_down = math.log(up or 1), math.log(down or 1)
    if down is None and log_up <= 0:
        raise refusal("up", "must be above 1 when the down factor is its reciprocal. A rise of 10% is 1.1.")
    if up is None and log_down >= 0:
        raise refusal("down", "must be below 1 when the up factor is its reciprocal. A fall of 10% is 0.9.")
    if up and down and log_up <= log_down:
        raise refusal("up", f"must be above the down factor, but {up:.10g} is not above {down:.10g}.")
    return log_up if up else -log_down, log_down if down else -log_up


def _require_no_arbitrage(log_up: float, log_down: float, carry: float, up: float | None, down: float | None) -> None:
    if log_down < carry < log_up:
        return
    growth = f"the growth factor of one step, {np.exp(carry):.7g}"
    if log_up <= carry:
        cause = f"u = {math.exp(log_up):.7g} is not above {growth}, so the asset never beats the bank"
        remedy, field = ("Raise the up factor", "up") if up else ("Lower the down factor", "down")
    else:
        cause = f"d = {math.exp(log_down):.7g} is not below {growth}, so the bank never beats the asset"
        remedy, field = ("Lower the down factor", "down") if down else ("Raise the up factor", "up")
    raise PricingError(f"These factors allow arbitrage: {cause}. {remedy}.", field)


# The nodes


def _watched(option: Option, market: Market, steps: int) -> list[int]:
    every = np.arange(steps + 1)
    if option.monitoring:
        dated = dated_trees(option, market, np.array([steps]), np.array([market.spot]), "martingale")
        every = every[dated.is_date(steps - every)]
    return list(every.tolist())


def _column(option: Option, market: Market, move: Move, step: int, watched: bool, later: list[Node]) -> list[Node]:
    """Levels are compared in layers, as in every other tree, so that rounding does not decide a tie."""
    spacing, slope = (move.log_up - move.log_down) / 2, (move.log_up + move.log_down) / 2
    grid = TreeBatch(*map(np.asarray, (step, spacing, slope, [[1 - move.p, move.p]])))
    lower, upper, strike = grid.levels(option, market, step)
    layers = np.arange(-step, step + 1, 2)
    spots = market.spot * np.exp(step * slope + layers * spacing)
    if option.strike:  # or rounding would pay a trifle on the strike, and call for exercise
        spots[abs(spots - option.strike) <= ROUNDING * option.strike] = option.strike
    paid = np.maximum(payoffs(option, spots, layers, strike), 0.0)

    nodes = []
    for ups, (layer, spot, payoff) in enumerate(zip(layers, spots.tolist(), paid.tolist(), strict=True)):
        barrier = option.lower if layer <= lower else option.upper if layer >= upper else None
        touched = watched and barrier is not None
        own, plain = _worths(option, move, payoff, touched, later[ups : ups + 2])
        nodes.append(Node(step, ups, spot, payoff, bool(layer >= strike), barrier, touched, own, plain))
    return nodes


def _worths(option: Option, move: Move, payoff: float, touched: bool, later: list[Node]) -> tuple[Worth, Worth | None]:
    """The contract's own, and for a knock-in the plain option's. `later` holds the next two nodes, the lower first."""
    american, own = option.exercise == "american", [node.own for node in later]
    if option.knock == "out":
        return Worth(option.rebate) if touched else _rolled_back(move, own, payoff, american), None
    plain = _rolled_back(move, [node.plain for node in later if node.plain], payoff, american)
    return Worth(plain.value) if touched else _rolled_back(move, own, option.rebate, american=False), plain


def _rolled_back(move: Move, later: list[Worth], payoff: float, american: bool) -> Worth:
    if not later:
        return Worth(payoff)
    held = move.discount * (move.p * later[1].value + (1 - move.p) * later[0].value)
    exercised = american and payoff > held * (1 + ROUNDING)
    return Worth(payoff if exercised else held, held, exercised)


# Greeks, as in Hull's "Options, Futures, and Other Derivatives"


def has_greeks(tree: Tree) -> bool:
    return tree.move.log_up - tree.move.log_down >= LEAST_GAP


def greeks(tree: Tree) -> dict[str, float | None]:
    """None for one that this tree cannot give."""
    first, second = has_greeks(tree), has_greeks(tree) and tree.steps > 1
    readers = {"delta": (delta, first), "gamma": (gamma, second), "theta": (theta, second)}
    return {name: read(tree) if possible else None for name, (read, possible) in readers.items()}


def slope(low: Node, high: Node) -> float:
    return _difference(high.own.value - low.own.value, [low, high]) / (high.spot - low.spot)


def delta(tree: Tree) -> float:
    return slope(*tree.columns[1])


def gamma(tree: Tree) -> float:
    low, middle, high = nodes = tree.columns[2]
    gap = middle.spot - low.spot
    return _difference((slope(middle, high) - slope(low, middle)) * gap, nodes[:2]) / gap / ((high.spot - low.spot) / 2)


def shift(tree: Tree) -> float:
    """How far the middle node of step 2 lies from today's spot: 0 if u·d = 1."""
    both = tree.move.log_up + tree.move.log_down
    return tree.root.spot * math.expm1(both) if abs(both) > ROUNDING else 0.0


def theta(tree: Tree) -> float:
    """Per year. What delta and gamma explain of a `shift` is taken out, so that only the passing of time is left."""
    root, middle, moved = tree.root, tree.columns[2][1], shift(tree)
    change = middle.own.value - root.own.value - moved * (delta(tree) + gamma(tree) * moved / 2)
    return _difference(change, [root, middle]) / (2 * tree.move.dt)


def _difference(amount: float, nodes: list[Node]) -> float:
    """0 where it is only the rounding in these nodes' values."""
    return amount if abs(amount) > 10 * ROUNDING * max(node.own.value for node in nodes) else 0.0
