"""Errors against work, for comparing methods whose n steps do not cost the same."""

import numpy as np
import pandas as pd

from components.results.comparison import Comparison, Run
from components.results.sample import ErrorSample

WORK_PER_DOUBLING = 4  # a lattice with twice the steps is also twice as wide


def equal_work(comparison: Comparison) -> tuple[float, float]:
    """The range of work over which methods are compared: the cheapest method's last doubling, in node updates."""
    most = min((float(run.work.max()) for run in comparison.ranked), default=0.0)
    return most / WORK_PER_DOUBLING, most


def at_equal_work(comparison: Comparison, run: Run) -> ErrorSample:
    """A run's errors over that range. A skipped n at either end may lie inside it, so it counts as unknown."""
    least, most = equal_work(comparison)
    n, work = run.work.index.to_numpy(), run.work.to_numpy()
    first = n[work < least].max(initial=0) + 1
    last = n[work > most].min(initial=comparison.scenario.steps + 1) - 1
    return comparison.sample(run).between(first, last)


def envelope(comparison: Comparison, run: Run, against: str) -> "pd.Series[float]":
    """At each n, or each amount of work, the largest error found over the doubling of n that ends there."""
    places, ratio = (run.work, WORK_PER_DOUBLING) if against == "work" else (run.prices.index, 2)
    sizes = comparison.errors(run).abs().groupby(np.asarray(places)).max()
    x, values = sizes.index.to_numpy(), np.append(sizes.to_numpy(), 0)
    windows = np.column_stack([np.searchsorted(x, x / ratio), np.arange(x.size) + 1])
    return pd.Series(np.maximum.reduceat(values, windows.ravel())[::2], x)
