"""What every public function does before and after it computes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar, get_args

import numpy as np

from ..contract import PER_YEAR, Market, Option, PricingError, Probability, check_steps, one_of, refusal
from .advice import Alternatives, remedies
from .budget import OutOfReachError, library_limit
from .numerics import Array
from .rules import simplest

Item = TypeVar("Item")
MAX_VALUES = 1_000_000  # in one argument: step counts, spots or vols


@contextmanager
def computing(
    option: Option, market: Market, work: float, smaller: Alternatives = (), other_methods: Alternatives = ()
) -> Iterator[None]:
    """Work within a budget, and complete any refusal with the remedies that fit this contract.

    Infinite levels and underflow are routine in here, so NumPy stays quiet and `finite` checks the result.
    """
    with np.errstate(all="ignore"):
        try:
            with library_limit(work):
                yield
        except PricingError as error:
            if isinstance(error, OutOfReachError):
                error.advise(remedies(error, option, market, smaller, other_methods))
            for field, hint in PER_YEAR.items():
                # More than 100% a year is seldom meant, and is then the likeliest cause of any refusal.
                if abs(getattr(market, field)) > 1 and error.field != "method" and hint not in str(error):
                    error.args = (f"{error} {hint}",)
            raise


def checked(option: Option, market: Market) -> Option:
    """Validate the two records, and return the contract in its simplest form."""
    if not isinstance(option, Option) or not isinstance(market, Market):
        raise PricingError("Pass an Option and then a Market.")
    return simplest(option, market)


def probability_name(value: object) -> Probability:
    allowed: tuple[Probability, ...] = get_args(Probability)
    return one_of("probability", value, allowed)


def several(field: str, values: Iterable[Item], example: str) -> list[Item]:
    """The values as a list. An iterable that is too long, or endless, is refused without being read to its end."""
    if isinstance(values, str) or not np.iterable(values):
        raise refusal(field, f"must be several values, such as {example}, not {values!r}.")
    items = list(islice(values, MAX_VALUES + 1))
    if len(items) > MAX_VALUES:
        raise refusal(field, f"must have at most {MAX_VALUES:,} values. Use fewer, such as {example}.")
    return items


def step_counts(steps: Iterable[int]) -> Array:
    return np.array([check_steps(count) for count in several("steps", steps, "range(1, 401)")], dtype=int)


def finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise OutOfReachError("These inputs overflow double precision.")
    return values
