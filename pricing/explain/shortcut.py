"""The price against the number of dates, beside the shortcut of Broadie, Glasserman and Kou (1997).

The shortcut prices a barrier watched on dates as one that is always watched but lies a little further out.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import zeta

from ..analytic.quadrature import date_deviation
from ..contract import MAX_AMOUNT, Market, Option, PricingError
from ..core.arguments import checked, computing, finite
from ..core.budget import work_limit
from ..core.rules import decided_value, has_barrier
from ..methods.table import choose

BETA = -float(zeta(0.5)) / math.sqrt(2 * math.pi)  # 0.5826: a walk's mean overshoot of a far level, in deviations
# Evenly spread on a log axis. An American price costs ten times a European one.
DATES = {"european": (1, 2, 3, 4, 6, 12, 26, 52, 126, 252, 500), "american": (1, 2, 4, 12, 52)}
STEPS = 100  # for an American price. Its error is then aimed at 3e-4 of the payout, about a pixel of a chart
WORK = 2e8  # a third of a second
ROW_SHARE = 0.5  # of the work, so that one costly m leaves some for the others


def shifted(option: Option, market: Market) -> Option:
    """The contract that the shortcut prices in place of one that is watched on dates."""
    factor = math.exp(BETA * date_deviation(option, market))
    lower = max(option.lower / factor, 1 / MAX_AMOUNT) if option.lower else None
    upper = min(option.upper * factor, MAX_AMOUNT) if option.upper else None
    return replace(option, lower=lower, upper=upper, monitoring=None)


def shortcut_table(option: Option, market: Market, work: float = WORK) -> pd.DataFrame:
    """Indexed by m, ascending: the `dated` price, the `shortcut`, the `continuous` limit, and `error`.

    `error` is the sum of the three prices' estimated errors, which is 0 for a European contract. The contract's own m
    is priced first. An m is left out if it cannot be priced, or not within what is left of `work`.
    """
    checked(option, market)
    if not has_barrier(option):
        raise PricingError("With no barrier the dates change nothing. Give a lower or an upper barrier.")
    rows = {}
    with computing(option, market, work):
        limit, limit_error = _price(replace(option, monitoring=None), market)
        for dates in dict.fromkeys((option.monitoring or 1, *DATES[option.exercise])):
            watched = replace(option, monitoring=dates)
            with suppress(PricingError), work_limit(ROW_SHARE * work):
                shortcut, error = _price(shifted(watched, market), market)
                dated, dated_error = _price(watched, market)
                rows[dates] = (dated, shortcut, limit, dated_error + error + limit_error)
    index = pd.Index(sorted(rows), name="m", dtype=int)
    return pd.DataFrame([rows[m] for m in index], index, ["dated", "shortcut", "continuous", "error"], dtype=float)


def _price(option: Option, market: Market) -> tuple[float, float]:
    """The price and its estimated error."""
    option, spot = checked(option, market), np.array([market.spot])
    if (value := decided_value(option, market.spot)) is not None:
        return value, 0.0
    pricer = choose("auto", option, market).pricer(option, market, spot, STEPS, "martingale")
    error = 0.0 if pricer.error is None else float(pricer.error[0])
    return float(finite(pricer.prices(option, market, spot))[0]), error
