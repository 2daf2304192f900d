"""The exercise boundary of a plain American call or put."""

import numpy as np
import pandas as pd

from ..analytic.integral import RESOLUTIONS, is_resolved, solve_boundaries
from ..contract import Market, Option
from ..core.arguments import checked
from ..methods.integral import equivalent_put, is_plain_american

POINTS = 101
LARGEST_MISS = 1e-5  # of the strike, between the value and the payoff on the boundary: far too little to see


def exercise_boundary(option: Option, market: Market) -> "pd.Series[float] | None":
    """The spot at which the holder starts to exercise, by years from today, from the integral equation.

    A put is exercised at or below it, and a call at or above it. The series is empty if early exercise never pays.
    The result is None if the equation does not cover the contract, or does not converge.
    """
    option = checked(option, market)
    if not is_plain_american(option) or option.maturity == 0:
        return None
    put = equivalent_put(option, market)
    if put.are_never_exercised().item():
        return pd.Series(dtype=float)
    times_left = np.linspace(1, 0, POINTS) ** 3  # close together near expiry, where the boundary is steep
    with np.errstate(all="ignore"):
        for resolution in RESOLUTIONS[2:]:  # a boundary needs more resolution than a price, which averages over it
            if is_resolved(put, resolution).item():
                solved = solve_boundaries(put, resolution)
                if solved.largest_miss().item() <= LARGEST_MISS:
                    log_boundary = solved.log_at(times_left)[0]
                    spots = (option.strike or 0.0) * np.exp(log_boundary if option.right == "put" else -log_boundary)
                    return pd.Series(spots, pd.Index(option.maturity * (1 - times_left), name="time"), name="spot")
    return None
