"""Appolloni and Ligori (arXiv:1401.2900) as printed, misprints included, to set beside what the library computes.

Nothing here is used for pricing.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from .contract import Market, Option
from .core.numerics import Array
from .explain.expansion import error_terms

__all__ = ["MARKET", "STEPS", "TABLES", "Table", "printed_expansion", "printed_proposition"]

MARKET = Market(spot=150, rate=0.1, vol=0.25)
STEPS = (100, 200, 400, 800, 1600, 3200)


@dataclass(frozen=True)
class Table:
    """One of the paper's two tables, as printed. Its market is `MARKET`.

    Attributes
    ----------
    option : Option
        The contract, a down-and-out call that pays 1.
    crr, bil : tuple of float
        The printed prices of CRR and Adjusted BIL at each n in `STEPS`.
    exact : float
        The printed Black-Scholes price.

    Examples
    --------
    >>> from pricing import paper, price
    >>> table = paper.TABLES[0]
    >>> table.crr[0], round(price(table.option, paper.MARKET, "crr", paper.STEPS[0], "log-drift"), 6)
    (0.883147, 0.883147)
    """

    option: Option
    crr: tuple[float, ...]
    bil: tuple[float, ...]
    exact: float


TABLES = (
    Table(
        Option(maturity=1, strike=100, lower=60),
        crr=(0.883147, 0.879006, 0.880340, 0.876786, 0.878863, 0.877873),
        bil=(0.878791, 0.878732, 0.878700, 0.878684, 0.878676, 0.878671),
        exact=0.878667,
    ),
    Table(
        Option(maturity=1, strike=60, lower=100),
        crr=(0.855913, 0.846415, 0.849497, 0.846188, 0.846107, 0.846252),
        bil=(0.844983, 0.845304, 0.845484, 0.845571, 0.845615, 0.845637),
        exact=0.845659,
    ),
)


def printed_expansion(table: Table, steps: Iterable[int]) -> Array:
    """CRR's error on a table's contract as the paper's Appendix A predicts it, misprints included.

    The empty root in the constant Ẽ₂ is read as √T. `error_terms` gives the corrected prediction.

    Parameters
    ----------
    table : Table
        One of `TABLES`.
    steps : iterable of int
        The step counts n, each from 1 to 100,000.

    Returns
    -------
    numpy.ndarray
        The predicted error at each n.

    Raises
    ------
    PricingError
        If a step count is out of range.

    Examples
    --------
    >>> from pricing import error_terms, paper
    >>> table = paper.TABLES[1]
    >>> paper.printed_expansion(table, [400]).round(4).tolist()
    [0.0069]
    >>> error_terms(table.option, paper.MARKET, [400])["error"].round(4).tolist()
    [0.0038]
    """
    s, r, vol, t = MARKET.spot, MARKET.rate, MARKET.vol, table.option.maturity
    strike, lower, root = table.option.strike or 0, table.option.lower or 0, math.sqrt(t)
    terms = error_terms(table.option, MARKET, steps)
    n, dk, dl, eps = (terms.reset_index()[name].to_numpy() for name in ("n", "delta_k", "delta_l", "epsilon"))

    alpha, beta = (r - vol**2 / 2) / (2 * vol), (vol**4 - 4 * vol**2 * r + 12 * r**2) / (48 * vol)
    alpha_hat, beta_hat, a = alpha + vol / 2, -beta - vol * r / 6, 4 * alpha * root
    weight, i = (s / lower) ** (1 - 2 * r / vol**2), (4 * beta + 16 * alpha**3 / 3) / vol * math.log(s / lower) * t
    ratios = np.array([s / strike, lower**2 / (s * strike), s / lower, lower / s])
    d = (np.log(ratios) + (r - vol**2 / 2) * t) / (vol * root)
    pdf, cdf = np.exp(-(d**2) / 2) / math.sqrt(2 * math.pi), ndtr(d)
    g = 2 * t * (alpha_hat**2 * d + beta_hat * root) + (2 * alpha_hat * root / 3 - d / 12) * (1 - d**2)

    if strike > lower:  # Theorem 1
        d1, d2 = d[0] + vol * root, d[0]
        c = (d1**3 + d1 * d2**2 + 2 * d2 - 4 * d1) / 24 + (2 - d1 * d2 - d1**2) * root * r / (6 * vol)
        c += t * d1 * r**2 / (2 * vol**2)
        first = (pdf[0] - weight * pdf[1]) * dk + weight * (2 * pdf[1] + a * cdf[1]) * dl
        image = g[1] * pdf[1] - i * cdf[1] - d[1] / 2 * pdf[1] * dk**2 + pdf[1] * (2 * d[1] - a) * dk * dl
        image += (pdf[1] * (2 * a - 2 * d[1]) + a * a / 2 * cdf[1]) * dl**2
        second = pdf[0] * (-d2 / 2 + c * dk**2) - weight * image
    else:  # Theorem 2
        first = weight * pdf[3] - eps * pdf[2] + (pdf[2] + weight * (pdf[3] + a * cdf[3])) * dl
        second = pdf[2] * (g[2] - d[2] / 2 * eps) + weight * (pdf[3] * (d[3] / 2 * eps - g[3]) + i * cdf[3])
        second += eps * (pdf[2] * d[2] + weight * (pdf[3] * d[3] - a)) * dl
        second += (weight * (pdf[3] * (d[3] / 2 - a) - a * a / 2 * cdf[3]) - d[2] / 2 * pdf[2]) * dl**2
    return np.asarray(math.exp(-r * t) * (first / np.sqrt(n) + second / n))


def printed_proposition() -> tuple[Option, Market, int, float]:
    """An example in which the paper's Proposition 1, as printed with j̃_L in place of j_L, misses the tree's price.

    Returns
    -------
    option : Option
        A down-and-in call that pays 1.
    market : Market
        Its market.
    steps : int
        The tree's number of steps.
    price : float
        What the printed proposition gives.

    Examples
    --------
    >>> from pricing import paper, price
    >>> option, market, steps, printed = paper.printed_proposition()
    >>> round(printed, 4), round(price(option, market, "crr", steps), 4)
    (0.2277, 0.1533)
    """
    strike, lower, n = 103, 91, 50
    option, market = Option(maturity=0.7, strike=strike, lower=lower, knock="in"), Market(spot=100, rate=0.03, vol=0.3)
    h = market.vol * math.sqrt(option.maturity / n)
    p = (math.exp(market.rate * option.maturity / n) - math.exp(-h)) / (2 * math.sinh(h))
    j_k = math.ceil((math.log(strike / market.spot) / h + n) / 2)
    twice_j_l = math.floor(math.log(lower / market.spot) / h + n)
    top = twice_j_l + twice_j_l % 2  # 2·j̃_L = 2·j_L + 1 − ε
    paths = sum(math.comb(n, top - j) * p**j * (1 - p) ** (n - j) for j in range(j_k, top + 1))
    return option, market, n, math.exp(-market.rate * option.maturity) * paths
