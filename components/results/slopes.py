"""The order of convergence, measured: the slope of the error against n on logarithmic axes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

BINS = 6
MAX_SCATTER = 0.3  # of the bins about the fitted line, in natural logs; beyond it the error follows no power of n


@dataclass(frozen=True)
class Fit:
    slope: float
    start: int  # the least n that it covers


def fit(errors: "pd.Series[float]") -> Fit | None:
    """Over the last four doublings of n, if the error follows a power of n there.

    Errors are pooled in bins of log n first, for CRR's pass through zero all the time. A smooth error that passes
    through zero once grows again before it falls at its true rate, so its fit starts well after that hump.
    """
    late = errors[errors.index >= max(errors.index.to_numpy().max(initial=0) / 16, 4)]
    if late.size >= 8 and (peak := _hump(late)) is not None:
        late = late[late.index >= 2 * peak]
    n, values = late.index.to_numpy(), late.to_numpy()
    if n.size < 8 or n[-1] < 1.5 * n[0]:
        return None
    log_n = np.log(n)
    bins = np.minimum(BINS * (log_n - log_n[0]) / (log_n[-1] - log_n[0]), BINS - 1).astype(int)
    counts, squares = np.bincount(bins), np.bincount(bins, values**2)
    if (used := squares > 0).sum() < 3:
        return None
    x, y = np.bincount(bins, log_n)[used] / counts[used], np.log(squares[used] / counts[used]) / 2
    line = np.polyfit(x, y, 1)
    return Fit(float(line[0]), int(n[0])) if np.std(y - np.polyval(line, x)) <= MAX_SCATTER else None


def _hump(errors: "pd.Series[float]") -> int | None:
    """The n at which a smooth error is largest after its last change of sign, unless it falls from the start."""
    moved = errors[(errors.diff() != 0) & (errors != 0)]
    crossings = np.flatnonzero(np.diff(np.sign(moved.to_numpy())))
    turns = np.count_nonzero(np.diff(np.sign(np.diff(moved.to_numpy()))))
    if crossings.size > 2 or (not crossings.size and turns > 1) or moved.empty:
        return None
    since = moved.iloc[crossings[-1] + 1 if crossings.size else 0 :]
    peak = int(since.index[int(since.abs().argmax())])
    return None if peak == moved.index[0] else peak
