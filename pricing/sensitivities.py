"""Greeks, at one spot or at many."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .contract import Market, Option, Probability, check_steps, one_of
from .core.arguments import checked, computing, finite, probability_name, several
from .core.budget import contract_work
from .methods.table import method_name
from .risk.differences import NAMES
from .risk.profile import profile


@dataclass(frozen=True)
class Greeks:
    """Theta is per year of calendar time; vega and rho are per unit (1.0 = 100%)."""

    delta: float
    gamma: float
    theta: float
    vega: float
    rho: float


def greeks(option: Option, market: Market, method: str = "auto", steps: int = 400) -> Greeks:
    """The price's sensitivities to spot, time, volatility and rate."""
    checked(option, market)
    row = spot_profile(option, market, [market.spot], method, steps).iloc[0]
    return Greeks(*(float(row[name]) for name in NAMES))


def spot_profile(
    option: Option,
    market: Market,
    spots: Iterable[float],
    method: str = "auto",
    steps: int = 400,
    greeks: Iterable[str] = NAMES,
    probability: Probability = "martingale",
) -> pd.DataFrame:
    """The price and the chosen Greeks at each of `spots`, indexed by spot. Far cheaper than a call for each."""
    checked(option, market)
    method, steps, probability = method_name(method), check_steps(steps), probability_name(probability)
    names: list[str] = [one_of("greeks", name, NAMES) for name in several("greeks", greeks, "['delta']")]
    prices = np.array([replace(market, spot=spot).spot for spot in several("spots", spots, "[90, 100]")])
    with computing(option, market, 8 * contract_work(option, steps)):
        table = finite(profile(option, market, prices, method, steps, probability, names))
    return pd.DataFrame(table + 0.0, index=pd.Index(prices, name="spot"), columns=["price", *names])
