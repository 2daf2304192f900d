"""`lattice`: every node of a tree or mesh, for drawing a picture of it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .contract import Market, Option, PricingError, Probability, check_steps, one_of, refusal
from .core.advice import fewer_steps
from .core.arguments import checked, computing, probability_name, several
from .core.budget import price_work
from .core.numerics import Array
from .core.rules import decided_value
from .explain.layout import lay_out
from .methods.table import DRAWABLE
from .trees.crr import tree_spacing


@dataclass(frozen=True)
class Lattice:
    """The nodes of a CRR tree or an Adjusted BIL mesh. `lattice` returns one.

    Attributes
    ----------
    nodes : pandas.DataFrame
        A row for each node, from maturity back, with these columns:

        - ``time``: years from today. A mesh may start a little before today.
        - ``spot`` and ``value``: the asset's price and the contract's value.
        - ``state``: "touched" (at or past a barrier), "paying" (at maturity), "exercise" (early) or "live". With dates,
          nodes are touched only on the steps that stand for the dates.
        - ``weight``: NaN except on the nodes that the price is read from, which are a tree's root or eight nodes of a
          mesh. The price is the sum of weight times value, kept within its no-arbitrage bounds.
    steps : int
        The number of time steps.
    spacing : float
        The distance between layers of nodes, in log price.
    lower, upper : float or None
        The barriers where the lattice really applies them.
    strike : float or None
        Where a digital's payoff jumps on the lattice. None for a vanilla payoff.
    interpolated : str or None
        The level, "lower", "upper" or "strike", that a mesh could not align, and so prices at several aligned places.

    Examples
    --------
    A tree of ten steps knocks out well below the true barrier:

    >>> tree = lattice(Option(maturity=1, strike=100, lower=90), Market(spot=100, rate=0.05, vol=0.2), "crr", 10)
    >>> round(tree.lower, 2)
    88.12
    """

    nodes: pd.DataFrame
    steps: int
    spacing: float
    lower: float | None
    upper: float | None
    strike: float | None
    interpolated: str | None


def lattice(
    option: Option,
    market: Market,
    method: str,
    steps: int,
    probability: Probability = "martingale",
    spots: tuple[float, float] | None = None,
) -> Lattice:
    """Lay out the nodes of the tree or mesh that prices a contract.

    Parameters
    ----------
    option, market, steps, probability
        As for `price`.
    method : {"crr", "bil"}
        The textbook tree, or the Adjusted BIL mesh.
    spots : (float, float), optional
        The lowest and highest price to include. The default is three standard deviations on each side of the spot.

    Returns
    -------
    Lattice

    Raises
    ------
    PricingError
        As for `price`. Also if the contract has expired or been knocked out, and if the steps and the range of prices
        span more than 100,000 nodes.

    Examples
    --------
    >>> option, market = Option(maturity=1, strike=100, payoff="vanilla"), Market(spot=100, rate=0.05, vol=0.2)
    >>> lattice(option, market, "crr", 1).nodes.round(2)
       time    spot  value   state  weight
    0   1.0   81.87   0.00    live     NaN
    1   1.0  122.14  22.14  paying     NaN
    2   0.0  100.00  12.16    live     1.0
    """
    option, steps = checked(option, market), check_steps(steps)
    is_mesh = DRAWABLE[one_of("method", method, DRAWABLE)].aligns == "both"
    probability, edges = probability_name(probability), _edges(option, market, spots)
    if decided_value(option, market.spot) is not None:
        raise PricingError("The contract has expired or been knocked out, so no lattice is needed to price it.")

    def compute(steps: int, edges: Array = edges) -> Lattice:
        return Lattice(*lay_out(option, market, is_mesh, steps, probability, edges))

    alternatives = [*fewer_steps(steps, compute)]
    if spots is not None:
        alternatives.append(("narrow the range of spots", lambda: compute(steps, np.full(2, market.spot))))
    with computing(option, market, price_work(steps), alternatives):
        return compute(steps)


def _edges(option: Option, market: Market, spots: tuple[float, float] | None) -> Array:
    if spots is None:
        return np.asarray(market.spot * np.exp(np.array([-3, 3]) * tree_spacing(option, market, 1)))
    prices = [replace(market, spot=spot).spot for spot in several("spots", spots, "(80, 120)")]
    if not prices:
        raise refusal("spots", "must give the lowest and the highest price, such as (80, 120).")
    return np.array([min(prices), max(prices)])
