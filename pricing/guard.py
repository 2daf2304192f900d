"""What every public function does before and after it computes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from .budget import work_limit
from .contract import Market, Method, Option, PricingError, Probability, check_choice, check_steps, refusal
from .numerics import Array
from .rules import simplest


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


def step_counts(steps: Iterable[int]) -> Array:
    if not isinstance(steps, Iterable) or isinstance(steps, str):
        raise refusal("steps", f"must be several step counts, such as range(1, 401), not {steps!r}.")
    return np.array([check_steps(count) for count in steps], dtype=int)


def finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise PricingError("These inputs overflow double precision. Use a smaller rate, dividend, vol or maturity.")
    return values
