"""What a pricing method provides. Contracts arrive here still open, and in their simplest form (see `core.rules`)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..contract import Market, Option, Probability
from ..core.numerics import Array

Aligns = Literal["neither", "barrier", "strike", "both"]
Values = Callable[[Option, Market, Array], Array]  # the price at each of an array of spots
OverSteps = Callable[[Option, Market, Array, Probability], Array]  # a number for each of an array of step counts n


@dataclass(frozen=True)
class Pricer:
    """A method that has been fitted to one contract.

    The Greeks call `values` with slightly different inputs. The lattice is not fitted again, so that its own error
    changes smoothly and cancels in a difference.
    """

    method: str  # the one really used
    values: Values
    spacing: float | None = None  # between layers, in log price
    steps: int | None = None  # really taken
    known: Array | None = None  # the prices for the original inputs, if fitting has already computed them
    error: Array | None = None  # the estimated error of those prices
    rooted: bool = False  # the lattice is a tree whose root is the spot, so each spot has its own

    def prices(self, option: Option, market: Market, spots: Array) -> Array:
        """The prices for the inputs that it was fitted to."""
        return self.values(option, market, spots) if self.known is None else self.known


def _no_lattice(_option: Option, _market: Market, counts: Array, _probability: Probability) -> Array:
    return np.zeros(counts.shape)


@dataclass(frozen=True, kw_only=True)
class Method:
    """One row of the table of methods. For a lattice, `adapter.LatticeMethod` fills it in."""

    name: str  # as `price` takes it
    title: str  # as the page shows it
    aligns: Aligns | None  # the levels that its nodes are aligned with; None if it has no lattice
    # Fits the method to a contract, for a number of steps and for spots that no barrier separates.
    pricer: Callable[[Option, Market, Array, int, Probability], Pricer]
    sweep: OverSteps  # the price at each n; NaN where it has none
    cost: Callable[[Option, Market, Array, Probability], float]  # about what that sweep is charged, in node updates
    updates: OverSteps = _no_lattice  # the node updates that the method's textbook form would make at each n
    taken: OverSteps = _no_lattice  # the steps really taken at each n; NaN as in `sweep`
    # One sentence on why it does not cover a contract, or None if it does.
    objection: Callable[[Option, Market], str | None] = lambda _option, _market: None
    has_greeks: bool = True
    rough_price: Callable[[Option, Market], tuple[float, float]] | None = None  # a cheap American price, and its error
