"""The order of convergence, measured as the slope of the error against n on logarithmic axes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FIT_SPAN = 16  # a fit covers n from a sixteenth of the largest n upwards, which is four doublings
BINS = 6
LEAST_POINTS = 8
MAX_SCATTER = 0.3  # of the bins about the fitted line, in natural logs; beyond it the error follows no power of n


@dataclass(frozen=True)
class FittedOrder:
    """A fitted order of convergence.

    Attributes
    ----------
    power : float
        The error falls as 1 / n**power.
    margin : float
        Two standard errors of `power`.
    is_steady : bool
        Whether the error stays close to the fitted line. If not, quote `power` only with its margin.
    start : int
        The least n that the fit covers.
    """

    power: float
    margin: float
    is_steady: bool
    start: int


def fit_order(errors: "pd.Series[float]") -> FittedOrder | None:
    """Fit a power of n to a method's errors over the last four doublings of n.

    CRR's error passes through zero all the time, so the errors are first pooled in bins of log n, and the line is
    fitted to each bin's root mean square. A smooth error that passes through zero once grows again before it falls at
    its true rate, so its fit starts well after that peak.

    Parameters
    ----------
    errors : pandas.Series
        Signed errors, indexed by ascending n.

    Returns
    -------
    FittedOrder or None
        None if there are too few errors, or too short a range of n, to fit.

    Examples
    --------
    >>> n = np.arange(1, 401)
    >>> round(fit_order(pd.Series(np.sin(n) / np.sqrt(n), n)).power, 1)
    0.5
    """
    late = errors[errors.index >= max(errors.index.to_numpy().max(initial=0) / FIT_SPAN, 4)]
    if late.size >= LEAST_POINTS and (peak := _late_peak(late)) is not None:
        late = late[late.index >= 2 * peak]
    n, values = late.index.to_numpy(), late.to_numpy()
    if n.size < LEAST_POINTS or n[-1] < 1.5 * n[0]:
        return None
    log_n = np.log(n)
    bins = np.minimum(BINS * (log_n - log_n[0]) / (log_n[-1] - log_n[0]), BINS - 1).astype(int)
    counts, squares = np.bincount(bins), np.bincount(bins, values**2)
    used = squares > 0
    if used.sum() < 3:
        return None
    x, y = np.bincount(bins, log_n)[used] / counts[used], np.log(squares[used] / counts[used]) / 2
    line, covariance = np.polyfit(x, y, 1, cov=True)
    is_steady = bool(np.std(y - np.polyval(line, x)) <= MAX_SCATTER)
    return FittedOrder(-float(line[0]), 2 * float(np.sqrt(covariance[0, 0])), is_steady, int(n[0]))


def _late_peak(errors: "pd.Series[float]") -> int | None:
    """The n at which a smooth error is largest after its last change of sign, unless it falls from the start."""
    moved = errors[(errors.diff() != 0) & (errors != 0)]
    crossings = np.flatnonzero(np.diff(np.sign(moved.to_numpy())))
    turns = np.count_nonzero(np.diff(np.sign(np.diff(moved.to_numpy()))))
    oscillates = crossings.size > 2 or (crossings.size == 0 and turns > 1)
    if oscillates or moved.empty:
        return None
    since = moved.iloc[crossings[-1] + 1 :] if crossings.size else moved
    peak = int(since.index[int(since.abs().argmax())])
    return None if peak == moved.index[0] else peak
