"""What a pricing method provides. Contracts arrive here undecided, and in their simplest form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..contract import Market, Option, Probability
from ..core.numerics import Array

Aligns = Literal["neither", "barrier", "strike", "both"]
Values = Callable[[Option, Market, Array], Array]
OverSteps = Callable[[Option, Market, Array, Probability], Array]


@dataclass(frozen=True)
class Pricer:
    """A geometry chosen for one contract, then held still while its inputs are nudged."""

    method: str  # the one really used
    values: Values
    spacing: float | None = None  # between layers, in log price
    steps: int | None = None  # really taken
    known: Array | None = None  # the prices for the inputs it was made for, if choosing it has settled them
    error: Array | None = None  # estimated, for those values
    rooted: bool = False  # the lattice grows from the spot, so that each spot has its own

    def prices(self, option: Option, market: Market, spots: Array) -> Array:
        """For the inputs that it was made for."""
        return self.values(option, market, spots) if self.known is None else self.known


MakePricer = Callable[[Option, Market, Array, int, Probability], Pricer]


def covers_all(_option: Option, _market: Market) -> None:
    return None


def no_lattice(_option: Option, _market: Market, counts: Array, _probability: Probability) -> Array:
    return np.zeros(counts.shape)


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    title: str
    aligns: Aligns | None  # the levels put in place; None for a formula
    pricer: MakePricer  # for spots that no barrier separates, and a number of steps
    sweep: OverSteps  # the price at each n; NaN where that n admits no lattice
    cost: Callable[[Option, Market, Array, Probability], float]  # about what that sweep is charged, in node updates
    updates: OverSteps = no_lattice  # the node updates that the method's plain form would make at each n
    taken: OverSteps | None = None  # the steps really taken at each n, NaN as in `sweep`; None: ask `pricer` for each
    objection: Callable[[Option, Market], str | None] = covers_all  # why it does not cover a contract: one sentence
    has_greeks: bool = True
    rough_price: Callable[[Option, Market], tuple[float, float]] | None = None  # a cheap American price, and its error
    on_dates: "Method | None" = None  # the same method for barriers watched on dates, if it has one
