"""What a comparison of methods needs to know beside their prices. For the page; not part of the public API."""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np

from .contract import MAX_STEPS, Market, Option, Probability
from .core.arguments import checked, computing, step_counts
from .core.budget import SWEEP_WORK
from .core.numerics import Array
from .core.rules import decided_value
from .methods.table import METHODS, choose
from .sweeps import DOUBLINGS, affordable_steps


def objection(option: Option, market: Market, method: str) -> str | None:
    """Why the method does not cover this contract, in one sentence; None if it does."""
    option = checked(option, market)
    return METHODS[method].objection(option, market) if decided_value(option, market.spot) is None else None


def plain_updates(
    option: Option, market: Market, method: str, steps: Iterable[int], probability: Probability = "martingale"
) -> Array:
    """The node updates of the method's textbook form at each n. Meaningless where `convergence` gives NaN."""
    option, counts = checked(option, market), step_counts(steps)
    if decided_value(option, market.spot) is not None:
        return np.zeros(counts.shape)
    with computing(option, market, SWEEP_WORK):
        return choose(method, option, market).updates(option, market, counts, probability)


def steps_taken(
    option: Option, market: Market, method: str, steps: Iterable[int], probability: Probability = "martingale"
) -> Array:
    """The lattice's steps at each n: 0 if the price needs no lattice, and NaN where that n admits none."""
    option, counts = checked(option, market), step_counts(steps)
    if decided_value(option, market.spot) is not None:
        return np.zeros(counts.shape)
    with computing(option, market, SWEEP_WORK):
        return choose(method, option, market).taken(option, market, counts, probability)


def least_steps(option: Option, market: Market, method: str, probability: Probability = "martingale") -> int | None:
    """The least n at which the method has a lattice; None if there is none within the limit."""

    def is_enough(count: int) -> bool:
        return not np.isnan(steps_taken(option, market, method, [count], probability)[0])

    enough = 1
    while not is_enough(enough):  # small n first, since asking may cost as much as a price
        if enough == MAX_STEPS:
            return None
        enough = min(2 * enough, MAX_STEPS)
    return bisect_left(range(enough), True, lo=enough // 2 + 1, key=is_enough)


def steps_within(
    option: Option, market: Market, method: str, steps: int, work: float, probability: Probability = "martingale"
) -> list[int]:
    """As `affordable_steps` for one method, but never over `work`: at worst only some of 25, 50, 100 and so on."""
    counts = np.array(affordable_steps(option, market, steps, work, probability, [method]))
    option = checked(option, market)
    if decided_value(option, market.spot) is None:
        with computing(option, market, SWEEP_WORK):
            record = choose(method, option, market)
            while counts.size and record.cost(option, market, counts, probability) > work:
                sparse = counts[np.isin(counts, DOUBLINGS) | (counts < DOUBLINGS[0]) | (counts == steps)]
                counts = sparse if sparse.size < counts.size else counts[:-1]
    return [int(count) for count in counts]
