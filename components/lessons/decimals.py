"""Rounding for a sum that a student will check on a calculator."""

import math
from collections.abc import Sequence

DIGITS = 4  # significant ones, in the largest number of a sum
MOST_DECIMALS = 10


def decimals_for(terms: Sequence[float]) -> int:
    """Decimals for about four significant digits, chosen so that the rounded terms add up to their rounded sum."""
    total = sum(terms)
    largest = max(abs(total), *map(abs, terms)) or 1
    least = min(max(DIGITS - 1 - math.floor(math.log10(largest)), 0), MOST_DECIMALS)
    for decimals in (least, least + 1, max(least - 1, 0), least + 2, least + 3, least + 4):
        if round(sum(round(term, decimals) for term in terms), decimals) == round(total, decimals):
            return decimals
    return least


def fixed(value: float, decimals: int) -> str:
    """A number with so many decimals, or with none if it is exactly whole."""
    if value == round(value):
        decimals = 0
    return f"{value:z,.{decimals}f}".replace("-", "−")
