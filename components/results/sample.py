"""What may be said about a method's errors when a sweep may have skipped some n.

A costly sweep is thinned, and the n that it skips can hold the highest peaks. Every sentence about a largest error, a
rate or a winner therefore starts from an `ErrorSample`, which knows whether it is complete. An incomplete one gives
only a lower bound of the largest error, and no rate.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pricing.explain import FIT_SPAN, FittedOrder, fit_order

from ..numerals import size, size_rounded_down

MEASURABLE = 3  # times the floor: a smaller error has no rate to measure


@dataclass(frozen=True)
class ErrorSample:
    """One method's errors over a range of n.

    Attributes
    ----------
    errors : pandas.Series
        The signed error at each n that has a price.
    unknown : numpy.ndarray
        The n whose error is not known, because the sweep skipped them.
    rounding : float
        The error that rounding alone can cause.
    floor : float
        The least error that can be measured: `rounding`, or the reference price's own error if that is larger.

    Examples
    --------
    >>> sample = ErrorSample(pd.Series({1: 0.5, 2: -0.25, 4: 0.126}), np.array([3]), 1e-12, 1e-12)
    >>> sample.between(1, 2).largest_text, sample.between(3, 4).largest_text
    ('0.50', 'at least 0.12')
    """

    errors: "pd.Series[float]"
    unknown: NDArray[np.int64]
    rounding: float
    floor: float

    def between(self, first: int, last: int) -> "ErrorSample":
        """The part from n = `first` to n = `last`, both included."""
        unknown = self.unknown[(first <= self.unknown) & (self.unknown <= last)]
        return replace(self, errors=self.errors.loc[first:last], unknown=unknown)

    @property
    def is_complete(self) -> bool:
        """Whether the error is known at every n that has a lattice."""
        return self.unknown.size == 0

    @property
    def largest(self) -> float:
        """The largest absolute error found, or NaN if there is none. It is a lower bound unless `is_complete`."""
        return float(np.abs(self.errors.to_numpy()).max()) if self.errors.size else math.nan

    @property
    def largest_text(self) -> str:
        """The largest error, as in "0.012", "at least 0.012", "under 0.0003" or "rounding"."""
        largest = self.largest
        if not self.is_complete and largest > MEASURABLE * self.floor:
            return f"at least {size_rounded_down(largest - self.floor)}"
        text = size(largest)
        if self.floor == self.rounding and largest <= self.floor:
            text = "rounding"
        elif self.floor > self.rounding and largest <= 1.5 * self.floor:  # its digits would be the reference's error
            text = f"under {size(3 * self.floor, 1)}"
        return text if self.is_complete or self.errors.empty else f"{text} at the n priced"

    @property
    def supports_order(self) -> bool:
        """Whether the error is known at every n that a fit of its order would cover."""
        return self.is_complete or (self.errors.size > 0 and self.unknown[-1] < self.errors.index[-1] / FIT_SPAN)

    @property
    def is_measurable(self) -> bool:
        """Whether the errors of the last doubling of n stand clear of the floor."""
        if self.errors.empty:
            return False
        last = int(self.errors.index[-1])
        return self.between(last // 2, last).largest > MEASURABLE * self.floor

    def order(self) -> FittedOrder | None:
        """The fitted order of convergence, or None if these errors cannot support one."""
        return fit_order(self.errors) if self.supports_order and self.is_measurable else None
