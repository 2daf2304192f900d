"""Lattice and exact prices of barrier options under Black-Scholes. The names below are the public API."""

from . import paper
from .books import price_table
from .contract import Market, Option, PricingError
from .core.budget import work_limit
from .explain.expansion import error_coefficients, error_terms, node_offsets
from .pictures import Lattice, lattice
from .prices import Quote, price, quote
from .sensitivities import Greeks, greeks, spot_profile
from .sweeps import affordable_steps, convergence
from .textbook import Tree, binomial_tree
from .volatility import implied_vols

__version__ = "1.2.0"

__all__ = [
    "Greeks",
    "Lattice",
    "Market",
    "Option",
    "PricingError",
    "Quote",
    "Tree",
    "affordable_steps",
    "binomial_tree",
    "convergence",
    "error_coefficients",
    "error_terms",
    "greeks",
    "implied_vols",
    "lattice",
    "node_offsets",
    "paper",
    "price",
    "price_table",
    "quote",
    "spot_profile",
    "work_limit",
]
