"""Prices and Greeks at many spots, for barriers watched on dates."""

from ..contract import Market, Option, PricingError, Probability
from ..core.numerics import Array
from ..methods.record import Method


def dated_profile(
    option: Option, market: Market, spots: Array, method: Method, steps: int, probability: Probability, names: list[str]
) -> dict[str, Array]:
    """The price and each named Greek at each spot, for a contract in its simplest form."""
    raise PricingError("Greeks do not cover barriers watched on dates.", "monitoring")
