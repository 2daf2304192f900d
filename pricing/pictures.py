"""A lattice laid open node by node, for drawing."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .contract import Market, Option, PricingError, Probability, check_steps, one_of
from .core.arguments import checked, computing, probability_name, several
from .core.budget import price_work
from .core.rules import decided_value
from .explain.layout import lay_out
from .methods.table import DRAWABLE
from .trees.crr import tree_spacing


@dataclass(frozen=True)
class Lattice:
    """`nodes` has the columns time, spot, value, state and weight.

    A state is "live", "touched" (at or past a barrier), "paying" (at maturity) or "exercise" (early).
    With barriers watched on dates, nodes are touched only on the steps that stand for those dates.
    Weight is NaN except on the nodes that give the price. It is the sum of weight times value (one node of a
    tree, eight of a mesh), held to its no-arbitrage bounds.
    """

    nodes: pd.DataFrame
    steps: int
    spacing: float  # between layers, in log price
    lower: float | None  # the barriers as the lattice applies them
    upper: float | None
    strike: float | None  # where a digital's payoff jumps as the lattice sees it
    interpolated: str | None  # the level that the mesh could not align, and prices at several aligned places


def lattice(
    option: Option,
    market: Market,
    method: str,
    steps: int,
    probability: Probability = "martingale",
    spots: tuple[float, float] | None = None,
) -> Lattice:
    """The nodes that price the contract, between `spots` (by default three standard deviations around the spot)."""
    option, steps = checked(option, market), check_steps(steps)
    record, probability = DRAWABLE[one_of("method", method, DRAWABLE)], probability_name(probability)
    if decided_value(option, market.spot) is not None:
        raise PricingError("The contract has expired or been knocked out, so no lattice is needed to price it.")
    with computing(option, market, price_work(steps)):
        edges = market.spot * np.exp(np.array([-3, 3]) * tree_spacing(option, market, 1))
        if spots is not None:
            edges = np.sort([replace(market, spot=edge).spot for edge in several("spots", spots, "(80, 120)")])
        return Lattice(*lay_out(option, market, record.aligns == "both", steps, probability, edges[[0, -1]]))
