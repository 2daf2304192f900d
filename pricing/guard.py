"""What every public function does before and after it computes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from .budget import work_limit
from .contract import Market, Method, Option, PricingError, Probability, check_choice, check_steps, refusal
from .numerics import Array
from .rules import simplest

Item = TypeVar("Item")


@contextmanager
def computing(work: float) -> Iterator[None]:
    """Infinite levels and underflow are routine in here, so NumPy stays quiet and `finite` checks the result."""
    with np.errstate(all="ignore"), work_limit(work):
        yield


def checked(option: Option, market: Market, method: Method = "auto", probability: Probability = "martingale") -> Option:
    """Validate the arguments, and return the contract in its simplest form."""
    if not isinstance(option, Option) or not isinstance(market, Market):
        raise PricingError("Pass an Option and then a Market.")
    check_choice("method", method, Method)
    check_choice("probability", probability, Probability)
    return simplest(option, market)


def several(field: str, values: Iterable[Item], example: str) -> list[Item]:
    if isinstance(values, str) or not np.iterable(values):
        raise refusal(field, f"must be several values, such as {example}, not {values!r}.")
    return list(values)


def step_counts(steps: Iterable[int]) -> Array:
    return np.array([check_steps(count) for count in several("steps", steps, "range(1, 401)")], dtype=int)


def finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise PricingError("These inputs overflow double precision. Use a smaller rate, dividend, vol or maturity.")
    return values
