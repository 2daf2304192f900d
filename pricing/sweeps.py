"""Prices over many step counts at once."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .contract import Market, Option, Probability, check_steps, one_of
from .core.arguments import checked, computing, probability_name, several, step_counts
from .core.budget import SWEEP_WORK, check_work
from .core.rules import decided_value
from .methods import exact
from .methods.table import METHODS, choose, objection

DOUBLINGS = 25 * 2 ** np.arange(12)  # the rows of the paper's tables, which no thinning drops
EXACT = exact.METHOD.name


def convergence(
    option: Option,
    market: Market,
    steps: Iterable[int],
    probability: Probability = "martingale",
    methods: Iterable[str] = ("crr", "bil"),
) -> pd.DataFrame:
    """A column of prices for each method and then the exact price, indexed by n.

    `exact` is NaN where no formula exists; a lattice price is NaN where its up-probability is outside [0, 1].
    """
    option, counts, probability = checked(option, market), step_counts(steps), probability_name(probability)
    names, decided = [*_names(methods), EXACT], decided_value(option, market.spot)
    columns = {name: np.full(counts.shape, np.nan if decided is None else decided) for name in names}
    if decided is None and counts.size:
        with computing(option, market, SWEEP_WORK):
            covered = names[:-1] if objection(EXACT, option, market) else names
            for method in [choose(name, option, market) for name in covered]:  # refuse before any work is done
                columns[method.name] = method.sweep(option, market, counts, probability)
    return pd.DataFrame(columns, index=pd.Index(counts, name="n"))


def affordable_steps(
    option: Option,
    market: Market,
    steps: int,
    work: float,
    probability: Probability = "martingale",
    methods: Iterable[str] = ("crr", "bil"),
) -> list[int]:
    """Every n from 1 to `steps` if `convergence` can do them in about `work` node updates; else a thinned list.

    Thinning keeps neighbouring pairs, so that odd and even n both show, and the first few n, which cost little.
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
