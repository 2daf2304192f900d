"""Prices over many step counts at once."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .contract import Market, Option, Probability, check_steps, one_of
from .core.advice import fewer_steps
from .core.arguments import checked, computing, finite, probability_name, several, step_counts
from .core.budget import SWEEP_WORK, check_work
from .core.numerics import Array
from .core.rules import decided_value
from .methods import exact
from .methods.table import METHODS, choose

DOUBLINGS = 25 * 2 ** np.arange(12)  # the rows of the paper's tables, which no thinning drops
EXACT = exact.METHOD.name


def convergence(
    option: Option,
    market: Market,
    steps: Iterable[int],
    probability: Probability = "martingale",
    methods: Iterable[str] = ("crr", "bil"),
) -> pd.DataFrame:
    """Price one contract at many step counts, to see how each method approaches the exact price.

    This is far faster than calling `price` for each count.

    Parameters
    ----------
    option, market, probability
        As for `price`.
    steps : iterable of int
        The step counts n, each from 1 to 100,000, in any order. There may be up to a million of them.
    methods : iterable of str, default ("crr", "bil")
        Any of the methods of `price` except "auto".

    Returns
    -------
    pandas.DataFrame
        Indexed by ``n``, with a column for each method and then ``exact``, which is NaN if there is no formula. A
        method's price is NaN at an n that is too small for its lattice, or where an extrapolation is too uncertain.

    Raises
    ------
    PricingError
        If an input is invalid, if a method does not cover the contract, or if the sweep would take more than 2e10 node
        updates (under a minute). `affordable_steps` chooses counts that fit a budget.

    Examples
    --------
    >>> option, market = Option(maturity=1, strike=60, lower=100), Market(spot=150, rate=0.1, vol=0.25)
    >>> convergence(option, market, [100, 400]).round(4)  # doctest: +NORMALIZE_WHITESPACE
            crr     bil   exact
    n
    100  0.8559  0.8450  0.8457
    400  0.8495  0.8455  0.8457
    """
    option, counts, probability = checked(option, market), step_counts(steps), probability_name(probability)
    names, decided = [*_names(methods), EXACT], decided_value(option, market.spot)
    columns = {name: np.full(counts.shape, np.nan if decided is None else decided) for name in names}

    def sweep(counts: Array) -> dict[str, Array]:
        covered = names[:-1] if exact.METHOD.objection(option, market) else names
        chosen = [choose(name, option, market) for name in covered]  # refuse before any work is done
        return {method.name: method.sweep(option, market, counts, probability) for method in chosen}

    def price_all_at(count: int) -> None:
        finite(np.array([*sweep(np.array([count])).values()]))

    if decided is None and counts.size:
        smaller = fewer_steps(int(counts.sum()), price_all_at, "use fewer and smaller step counts")
        with computing(option, market, SWEEP_WORK, smaller):
            columns |= sweep(counts)
    return pd.DataFrame(columns, index=pd.Index(counts, name="n"))


def affordable_steps(
    option: Option,
    market: Market,
    steps: int,
    work: float,
    probability: Probability = "martingale",
    methods: Iterable[str] = ("crr", "bil"),
) -> list[int]:
    """Choose the step counts for a `convergence` sweep that must fit a budget.

    Parameters
    ----------
    option, market, probability, methods
        As for `convergence`.
    steps : int
        The largest n.
    work : float
        The budget in node updates. One core does about 5e8 a second.

    Returns
    -------
    list of int
        Every n from 1 to `steps` if they fit, and otherwise a thinned list. Thinning keeps neighbouring pairs, so that
        odd and even n both show. It also keeps the first few n, which cost little, and 25, 50, 100, 200 and so on.
        A few n are kept however small `work` is.

    Raises
    ------
    PricingError
        If an input is invalid, or if a method does not cover the contract.

    Examples
    --------
    >>> put = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
    >>> market = Market(spot=100, rate=0.05, vol=0.2)
    >>> affordable_steps(put, market, 5, work=1e8)
    [1, 2, 3, 4, 5]
    >>> counts = affordable_steps(put, market, 3200, work=1e8)
    >>> len(counts) < 3200, counts[-2:]
    (True, [3199, 3200])
    """
    option, steps, work = checked(option, market), check_steps(steps), check_work("work", work)
    probability, names = probability_name(probability), _names(methods)
    counts = every = np.arange(1, steps + 1)
    pairs = steps / 2
    with computing(option, market, SWEEP_WORK):
        while decided_value(option, market.spot) is None and pairs > 4:
            cost = sum(choose(name, option, market).cost(option, market, counts, probability) for name in names)
            excess = cost / max(work, 1)
            if excess <= 1:
                break
            pairs = max(4, pairs / max(excess, 1.25))
            firsts = np.round(np.linspace(1, steps - 1, int(pairs)))
            counts = every[np.isin(every, np.concatenate([firsts, firsts + 1, every[: int(pairs) // 4], DOUBLINGS]))]
    return [int(count) for count in counts]


def _names(methods: Iterable[str]) -> list[str]:
    """Each once, and without the exact price, which always comes last."""
    names = [one_of("methods", name, METHODS) for name in several("methods", methods, "('crr', 'bil')")]
    return [name for name in dict.fromkeys(names) if name != EXACT]
