"""One contract, one price."""

from dataclasses import dataclass

import numpy as np

from .contract import Market, Option, Probability, check_steps
from .core.arguments import checked, computing, finite, probability_name
from .core.budget import contract_work
from .core.rules import decided_value
from .methods.table import choose, method_name


@dataclass(frozen=True)
class Quote:
    """A price with how it was reached."""

    price: float
    method: str  # the one really used: "bil" when an extrapolation fell back, "exact" for a decided contract
    steps: int | None = None  # time steps of the lattice, or of the finest one
    error: float | None = None  # estimated, when an extrapolation was asked for


def quote(
    option: Option, market: Market, method: str = "auto", steps: int = 400, probability: Probability = "martingale"
) -> Quote:
    """As `price`, and also the method used, the steps taken and an extrapolation's estimated error."""
    option, steps = checked(option, market), check_steps(steps)
    method, probability = method_name(method), probability_name(probability)
    if (value := decided_value(option, market.spot)) is not None:
        return Quote(value, "exact")
    spots = np.array([market.spot])
    with computing(option, market, contract_work(option, steps)):
        chosen = choose(method, option, market).pricer(option, market, spots, steps, probability)
        values = finite(chosen.prices(option, market, spots))
    return Quote(
        float(values[0]), chosen.method, chosen.steps, None if chosen.error is None else float(chosen.error[0])
    )


def price(
    option: Option, market: Market, method: str = "auto", steps: int = 400, probability: Probability = "martingale"
) -> float:
    """The contract's value today. Raises PricingError rather than return a number that cannot be trusted."""
    return quote(option, market, method, steps, probability).price
