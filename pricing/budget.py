"""A cap on computing work, charged before the work is done.

The unit is one node update of backward induction, about 2 ns. Other work is converted at the measured rates below.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .contract import PricingError

STEP_WORK = 2_000  # NumPy's overhead for one time step, whatever its width
TAIL_WORK = 700  # one binomial tail probability
SWEEP_WORK = 2e10


class OverBudgetError(PricingError):
    """The work asked for exceeds the limit in force."""


@dataclass
class _Purse:
    limit: float
    spent: float = 0.0


_purses: ContextVar[tuple[_Purse, ...]] = ContextVar("purses", default=())


@contextmanager
def work_limit(nodes: float) -> Iterator[None]:
    """Refuse, with a PricingError, whatever would take the pricing inside this block past `nodes` node updates."""
    token = _purses.set((*_purses.get(), _Purse(nodes)))
    try:
        yield
    finally:
        _purses.reset(token)


def price_work(steps: int) -> float:
    """The budget for one price: two seconds or so, or about 25 ordinary trees of that many steps if that is more."""
    return max(1e9, 200 * float(steps) ** 1.5)


def require(nodes: float) -> None:
    for purse in _purses.get():
        if purse.spent + nodes > purse.limit:
            raise OverBudgetError(
                f"This would take more than the work budget of {purse.limit:.2g} node updates. "
                "Move barriers and strike further apart, raise vol, or use fewer steps."
            )


def spend(nodes: float) -> None:
    require(nodes)
    for purse in _purses.get():
        purse.spent += nodes
