"""One contract, one price."""

from dataclasses import dataclass

import numpy as np

from .budget import price_work
from .contract import Market, Method, Option, Probability, check_steps
from .guard import checked, computing, finite
from .methods import pricer
from .rules import decided_value


@dataclass(frozen=True)
class Quote:
    """A price with how it was reached."""

    price: float
    method: Method  # the one really used: "bil" when an extrapolation fell back, "exact" for a decided contract
    steps: int | None = None  # time steps of the lattice, or of the finest one
    error: float | None = None  # estimated, when an extrapolation was asked for


def quote(
    option: Option, market: Market, method: Method = "auto", steps: int = 400, probability: Probability = "martingale"
) -> Quote:
    """As `price`, and also the method used, the steps taken and an extrapolation's estimated error."""
    option, steps = checked(option, market, method, probability), check_steps(steps)
    if (value := decided_value(option, market.spot)) is not None:
        return Quote(value, "exact")
    spots = np.array([market.spot])
    with computing(price_work(steps)):
        chosen = pricer(option, market, spots, method, steps, probability)
        values = finite(chosen.values(option, market, spots) if chosen.known is None else chosen.known)
    return Quote(
        float(values[0]), chosen.method, chosen.steps, None if chosen.error is None else float(chosen.error[0])
    )


def price(
    option: Option, market: Market, method: Method = "auto", steps: int = 400, probability: Probability = "martingale"
) -> float:
    """The contract's value today. Raises PricingError rather than return a number that cannot be trusted."""
    return quote(option, market, method, steps, probability).price
