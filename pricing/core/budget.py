"""A cap on computing work, charged before the work is done.

The unit is one node update of backward induction, about 2 ns. Other work is converted at the measured rates below.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..contract import Option, PricingError, finite_number

STEP_WORK = 2_000  # NumPy's overhead for one time step, whatever its width
TAIL_WORK = 700  # one binomial tail probability
GRID_STEP_WORK = 40_000  # the overhead of one implicit step on a grid, with its search for the exercise boundary
GRID_NODE_WORK = 30  # and each node of that step
SWEEP_WORK = 2e10  # under a minute
MOST_DATED_STEPS = 160_000  # that dates alone may claim, which keeps their budget under a sweep's


class OutOfReachError(PricingError):
    """The input is valid, but this method cannot price it.

    Raise it with the cause, and with `remedies` only if they do not follow from the contract. `computing` completes
    the message.
    """

    def __init__(self, cause: str, field: str | None = None, remedies: Sequence[str] = ()) -> None:
        super().__init__(cause, field)
        self.cause, self.remedies = cause, list(remedies)

    def advise(self, remedies: list[str]) -> None:
        advice = ", or ".join(remedies)
        self.args = (f"{self.cause} {advice[0].upper()}{advice[1:]}.",)


class UncertainError(OutOfReachError):
    """An extrapolation's estimated error is too large for its result to be trusted."""


class OverBudgetError(OutOfReachError):
    """The work asked for exceeds a limit in force."""

    is_callers_limit = False  # it was set by `work_limit`, and not by the library


@dataclass
class _Allowance:
    limit: float
    is_callers: bool
    spent: float = 0.0


_allowances: ContextVar[tuple[_Allowance, ...]] = ContextVar("allowances", default=())


def check_work(field: str, value: object) -> float:
    """Any number will do, and infinity sets no limit."""
    return value if isinstance(value, float) and not math.isnan(value) else finite_number(field, value)


@contextmanager
def work_limit(nodes: float) -> Iterator[None]:
    """Limit the computing that all the pricing inside a ``with`` block may do together.

    Work is charged before it is done, so a call that would pass the limit is refused without running to it. A method
    that refines its result stops refining instead, and reports a larger estimated error. Limits may be nested, and
    none can raise the library's own limits, which `price` lists.

    Parameters
    ----------
    nodes : float
        The limit, in node updates of a binomial tree. One core does about 5e8 a second.

    Raises
    ------
    PricingError
        If `nodes` is not a number, and from any call in the block that would pass the limit.

    Examples
    --------
    >>> from pricing import Market, Option, price
    >>> put = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
    >>> with work_limit(1e7):
    ...     price(put, Market(spot=100, rate=0.05, vol=0.2), "crr", steps=50_000)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pricing.core.budget.OverBudgetError: This would take more than the work budget of 1e+07 node updates. Use fewer...
    """
    with _allowing(_Allowance(check_work("nodes", nodes), is_callers=True)):
        yield


def library_limit(nodes: float) -> AbstractContextManager[None]:
    """As `work_limit`, for a limit that the library sets and the caller cannot raise."""
    return _allowing(_Allowance(nodes, is_callers=False))


@contextmanager
def _allowing(allowance: _Allowance) -> Iterator[None]:
    token = _allowances.set((*_allowances.get(), allowance))
    try:
        yield
    finally:
        _allowances.reset(token)


def price_work(steps: int) -> float:
    """The budget for one price: two seconds or so, or about 25 ordinary trees of that many steps if that is more."""
    return max(1e9, 200 * float(steps) ** 1.5)


def contract_work(option: Option, steps: int) -> float:
    """As `price_work`, but an American contract may take 2 steps between dates at n = 400, and 128 at n = 3,200."""
    if option.monitoring and option.exercise == "american":
        steps = max(steps, min(option.monitoring * 2 * steps**2 // 400**2, MOST_DATED_STEPS))
    return price_work(steps)


def can_spend(nodes: float) -> bool:
    return all(allowance.spent + nodes <= allowance.limit for allowance in _allowances.get())


def require(nodes: float) -> None:
    """Refuse if this much work would pass a limit. The library's is named first, because raising no other helps."""
    if passed := [allowance for allowance in _allowances.get() if allowance.spent + nodes > allowance.limit]:
        named = min(passed, key=lambda allowance: allowance.is_callers)
        error = OverBudgetError(f"This would take more than the work budget of {named.limit:.2g} node updates.")
        error.is_callers_limit = named.is_callers
        raise error


def spend(nodes: float) -> None:
    require(nodes)
    for allowance in _allowances.get():
        allowance.spent += nodes
