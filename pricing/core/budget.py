"""A cap on computing work, charged before the work is done.

The unit is one node update of backward induction, about 2 ns. Other work is converted at the measured rates below.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..contract import Option, PricingError, finite_number

STEP_WORK = 2_000  # NumPy's overhead for one time step, whatever its width
TAIL_WORK = 700  # one binomial tail probability
GRID_STEP_WORK = 40_000  # the overhead of one implicit step on a grid, with its search for the exercise boundary
GRID_NODE_WORK = 30  # and each node of that step
SWEEP_WORK = 2e10  # under a minute
MOST_DATED_STEPS = 160_000  # that dates alone may claim: their budget then stays under a sweep's


class OverBudgetError(PricingError):
    """The work asked for exceeds the limit in force. Raise it with the cause alone: `computing` adds the remedy."""


@dataclass
class _Allowance:
    limit: float
    spent: float = 0.0


_allowances: ContextVar[tuple[_Allowance, ...]] = ContextVar("allowances", default=())


def check_work(field: str, value: object) -> float:
    """Any number will do, and infinity sets no limit."""
    return value if isinstance(value, float) else finite_number(field, value)


@contextmanager
def work_limit(nodes: float) -> Iterator[None]:
    """Refuse, with a PricingError, whatever would take the pricing inside this block past `nodes` node updates."""
    token = _allowances.set((*_allowances.get(), _Allowance(check_work("nodes", nodes))))
    try:
        yield
    finally:
        _allowances.reset(token)


def price_work(steps: int) -> float:
    """The budget for one price: two seconds or so, or about 25 ordinary trees of that many steps if that is more."""
    return max(1e9, 200 * float(steps) ** 1.5)


def contract_work(option: Option, steps: int) -> float:
    """An American contract on dates needs steps to each date: 2 at the default of 400, and 128 at 3,200."""
    dates = option.monitoring or 0 if option.exercise == "american" else 0
    return price_work(max(steps, min(dates * 2 * steps**2 // 400**2, MOST_DATED_STEPS)))


def can_spend(nodes: float) -> bool:
    return all(allowance.spent + nodes <= allowance.limit for allowance in _allowances.get())


def require(nodes: float) -> None:
    for allowance in _allowances.get():
        if allowance.spent + nodes > allowance.limit:
            raise OverBudgetError(f"This would take more than the work budget of {allowance.limit:.2g} node updates.")


def spend(nodes: float) -> None:
    require(nodes)
    for allowance in _allowances.get():
        allowance.spent += nodes
