"""What every public function does before and after it computes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar, get_args

import numpy as np

from ..contract import PER_YEAR, Market, Option, PricingError, Probability, check_steps, one_of, refusal
from .budget import OverBudgetError, work_limit
from .numerics import Array
from .rules import simplest

Item = TypeVar("Item")


@contextmanager
def computing(option: Option, market: Market, work: float) -> Iterator[None]:
    """Work within a budget, and give any refusal the advice that fits this contract.

    Infinite levels and underflow are routine in here, so NumPy stays quiet and `finite` checks the result.
    """
    try:
        with np.errstate(all="ignore"), work_limit(work):
            yield
    except PricingError as error:
        for advice in _advice(error, option, market):
            if advice not in str(error):  # these blocks may be nested
                error.args = (f"{error} {advice}",)
        raise


def _advice(error: PricingError, option: Option, market: Market) -> list[str]:
    # More than 100% a year is seldom meant, and it is then the likeliest cause of any refusal.
    slips = [hint for field, hint in PER_YEAR.items() if abs(getattr(market, field)) > 1]
    if error.field == "method":
        return []
    if slips or not isinstance(error, OverBudgetError):
        return slips
    remedies = []
    if option.monitoring:  # the dates fix a mesh's spacing, wherever the levels lie
        remedies += ["watch on fewer dates"] * (option.monitoring > 1)
    elif option.lower and option.upper:
        remedies.append(f"move the barriers{' and the strike' if option.strike else ''} further apart")
    elif (option.lower or option.upper) and option.strike:
        remedies.append("move the barrier and the strike further apart")
    remedies += ["raise vol", "or use fewer steps."]
    return [", ".join(remedies).capitalize()]


def checked(option: Option, market: Market) -> Option:
    """Validate the two records, and return the contract in its simplest form."""
    if not isinstance(option, Option) or not isinstance(market, Market):
        raise PricingError("Pass an Option and then a Market.")
    return simplest(option, market)


def probability_name(value: object) -> Probability:
    allowed: tuple[Probability, ...] = get_args(Probability)
    return one_of("probability", value, allowed)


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
