"""What a thinned sweep leaves unknown, and how long a sweep can be before it is thinned. The page uses these."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .comparison import plain_updates
from .contract import Market, Option, Probability
from .sweeps import affordable_steps


def unknown_steps(
    option: Option, market: Market, method: str, priced: Sequence[int], steps: int, probability: Probability
) -> NDArray[np.int64]:
    """Find the n whose prices a thinned sweep does not know.

    Adjusted BIL and Boyle-Lau use one lattice for many n, so a skipped n is known if it shares the lattice of an n
    that was priced. Two lattices of one method are the same if they take the same number of node updates.

    Parameters
    ----------
    option, market, method, probability
        As for `price`.
    priced : sequence of int
        The n of the sweep, each once.
    steps : int
        The largest n of interest.

    Returns
    -------
    numpy.ndarray
        The unknown n from 1 to `steps`, ascending.

    Examples
    --------
    >>> option = Option(payoff="cash", strike=105, lower=85, maturity=1)
    >>> market = Market(spot=100, vol=0.25, rate=0.1)
    >>> unknown_steps(option, market, "crr", [1, 2, 5], 6, "martingale").tolist()
    [3, 4, 6]
    >>> unknown_steps(option, market, "bil", [1, 2, 5], 6, "martingale").tolist()
    [6]
    """
    every = np.arange(1, steps + 1)
    if len(priced) == steps:
        return every[:0]
    is_priced = np.isin(every, priced)
    sizes = plain_updates(option, market, method, range(1, steps + 1), probability)
    return every[~is_priced & ~np.isin(sizes, sizes[is_priced])]


def longest_full_sweep(
    option: Option, market: Market, methods: Sequence[str], steps: int, work: float, probability: Probability
) -> int:
    """Find the largest n, at most `steps`, up to which `affordable_steps` keeps every n.

    Parameters
    ----------
    option, market, methods, steps, work, probability
        As for `affordable_steps`.

    Returns
    -------
    int
        `steps` itself, or a smaller number that is rounded down to two digits.

    Examples
    --------
    >>> option = Option(payoff="vanilla", right="put", exercise="american", strike=100, maturity=1)
    >>> market = Market(spot=100, vol=0.25, rate=0.1)
    >>> longest_full_sweep(option, market, ["crr"], 100, 1e8, "martingale")
    100
    >>> longest_full_sweep(option, market, ["crr"], 10_000, 1e8, "martingale") < 2_000
    True
    """

    def is_thinned(largest: int) -> bool:
        return len(affordable_steps(option, market, largest, work, probability, methods)) < largest

    if not is_thinned(steps):
        return steps
    round_numbers: list[int] = [*range(1, 100), *range(100, 1000, 10), *range(1000, steps, 100)]
    candidates = [n for n in round_numbers if n < steps]
    return candidates[bisect_left(candidates, True, lo=1, key=is_thinned) - 1]
