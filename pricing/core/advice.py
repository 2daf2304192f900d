"""What to tell someone whose contract is valid but out of a method's reach.

A remedy must work. Changes to the call, such as fewer steps or another method, are therefore tried before they are
suggested. Changes to the contract are suggested only if asking for less does not help, and follow from what makes this
contract hard.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

from ..contract import MAX_STEPS, MAX_VOL, Market, Option, PricingError
from .budget import OutOfReachError, OverBudgetError, work_limit
from .rules import drift_in_deviations

Alternatives = Iterable[tuple[str, Callable[[], object]]]  # each remedy, with a call that follows it

TRIAL_WORK = 1e8  # for trying alternatives: a fifth of a second
# Beyond these a contract is hard for a lattice. Each is well short of where the usual budget refuses a price.
STRONG_DRIFT = 3  # standard deviations to maturity
LARGE_GROWTH = 3  # the log of the factor by which a negative yield, or the variance, can make a value grow
CLOSE_LEVELS = 0.2  # standard deviations
MANY_DATES = 50


def fewer_steps(
    steps: int, call: Callable[[int], object], remedy: str = "use fewer steps"
) -> Iterator[tuple[str, Callable[[], object]]]:
    """The same call at several counts below `steps`, because the smallest may be too few for a lattice."""
    return ((remedy, partial(call, count)) for count in (1, 10, 100, 1000, 10_000) if count < steps)


def more_steps(steps: int, call: Callable[[int], object]) -> int | None:
    """The first count at which the call works as `steps` is doubled, or None if a brief trial finds none."""
    with work_limit(TRIAL_WORK):
        while (steps := 2 * steps) <= MAX_STEPS:
            with suppress(PricingError):
                call(steps)
                return steps
    return None


def remedies(
    error: OutOfReachError, option: Option, market: Market, smaller: Alternatives, other_methods: Alternatives
) -> list[str]:
    """`smaller` are ways to ask the same method for less, which can help only if the work was too much."""
    if not isinstance(error, OverBudgetError):
        smaller = ()
    found = (_that_work(smaller) or error.remedies or _easier_contracts(option, market)) + _that_work(other_methods)
    if isinstance(error, OverBudgetError) and error.is_callers_limit:
        return [*found, "raise the limit given to work_limit"]
    return found or ["use fewer steps or spots" if isinstance(error, OverBudgetError) else "shorten the maturity"]


def _that_work(alternatives: Alternatives) -> list[str]:
    found: list[str] = []
    with work_limit(TRIAL_WORK):
        for remedy, call in alternatives:
            with suppress(PricingError):
                if remedy not in found:
                    call()
                    found.append(remedy)
    return found


def _easier_contracts(option: Option, market: Market) -> list[str]:
    deviation, drift = market.vol * math.sqrt(option.maturity), drift_in_deviations(option, market)
    levels = sorted({level for level in (option.lower, option.upper, option.strike) if level})
    gap = min((math.log(high / low) for low, high in pairwise(levels)), default=math.inf)
    # Dates fix a mesh's spacing, so with them it does not matter where the levels lie.
    has_close_levels = gap < CLOSE_LEVELS * deviation and not option.monitoring
    grows = max(-market.rate, -market.dividend, market.vol**2 / 2) * option.maturity > LARGE_GROWTH

    changes = []  # a shorter maturity removes every difficulty but the dates
    if grows or (has_close_levels and drift > STRONG_DRIFT):
        changes = ["shorten the maturity"]
    elif has_close_levels:
        which = "barriers" if option.lower and option.upper else "barrier"
        changes = [f"move the {which}{' and the strike' if option.strike else ''} further apart"]
    elif drift > STRONG_DRIFT:
        enough = market.vol * drift / STRONG_DRIFT  # the vol that would make the drift harmless
        can_raise_vol = enough <= MAX_VOL and enough**2 / 2 * option.maturity <= LARGE_GROWTH
        changes = ["raise vol", "shorten the maturity"] if can_raise_vol else ["shorten the maturity"]
    if (option.monitoring or 0) > MANY_DATES:
        return [f"{change} and watch on fewer dates" for change in changes[:1]] or ["watch on fewer dates"]
    return changes
