"""Greeks, at one spot or at many."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .contract import Market, Option, PricingError, Probability, check_steps, one_of, refusal
from .core.advice import more_steps
from .core.arguments import checked, computing, finite, probability_name, several
from .core.budget import OutOfReachError, contract_work
from .core.numerics import Array
from .methods.table import method_name
from .risk.differences import NAMES
from .risk.profile import profile


@dataclass(frozen=True)
class Greeks:
    """The sensitivities of a price, as `greeks` returns them.

    Attributes
    ----------
    delta : float
        The change in the price for a rise of 1 in the spot.
    gamma : float
        The change in delta for a rise of 1 in the spot.
    theta : float
        The change in the price as a year of calendar time passes. Divide by 365 for one day.
    vega : float
        The change in the price for a rise of 1.0 in `vol`. Divide by 100 for one percentage point.
    rho : float
        The change in the price for a rise of 1.0 in `rate`. At a rate of exactly 0, an American price can have a
        different slope on each side. Rho is then the slope below 0 for a vanilla put, and the slope above 0 for any
        other contract.

    Examples
    --------
    >>> call = Option(maturity=1, strike=100, payoff="vanilla")
    >>> found = greeks(call, Market(spot=100, rate=0.05, vol=0.2))
    >>> round(found.theta / 365, 4), round(found.vega / 100, 4)  # for one day, and for one point of volatility
    (-0.0176, 0.3752)
    """

    delta: float
    gamma: float
    theta: float
    vega: float
    rho: float


def greeks(option: Option, market: Market, method: str = "auto", steps: int = 400) -> Greeks:
    """Compute the sensitivities of a contract's price to the spot, time, the volatility and the rate.

    A contract that has expired, has been knocked out or is exercised now has the Greeks of its payoff.

    Parameters
    ----------
    option : Option
        The contract.
    market : Market
        The spot, rate, volatility and dividend.
    method : {"auto", "exact", "integral", "extrapolated", "bil", "crr"}, default "auto"
        As for `price`. With "auto", an American contract's Greeks are within 1% or are refused. "bil" and "crr" give
        the lattice's own Greeks, with no such check.
    steps : int, default 400
        The time steps of a lattice.

    Returns
    -------
    Greeks
        Delta, gamma, theta, vega and rho.

    Raises
    ------
    PricingError
        If `price` would, if the method gives no Greeks, or if they cannot be computed accurately.

    Examples
    --------
    >>> put = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
    >>> found = greeks(put, Market(spot=100, rate=0.05, vol=0.25))
    >>> round(found.delta, 4), round(found.gamma, 4)
    (-0.4095, 0.0177)
    """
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
    """Compute the price and the Greeks at many spots, far more quickly than one spot at a time.

    Parameters
    ----------
    option : Option
        The contract.
    market : Market
        The rate, volatility and dividend. Its `spot` is not used.
    spots : iterable of float
        In any order. A spot's price is that of `price`, whatever the other spots and the Greeks asked for.
    method : str, default "auto"
        As for `greeks`. With ``greeks=[]``, any method of `price`.
    steps : int, default 400
        The time steps of a lattice.
    greeks : iterable of str, default all five
        Any of "delta", "gamma", "theta", "vega" and "rho". `Greeks` gives their units.
    probability : {"martingale", "log-drift"}, default "martingale"
        How a lattice sets its up-probability.

    Returns
    -------
    pandas.DataFrame
        Indexed by `spot`, with the column `price` and then one column for each Greek.

    Raises
    ------
    PricingError
        If a spot or the name of a Greek is not valid, or if `greeks` would refuse one of the spots.

    Examples
    --------
    >>> call = Option(maturity=1, strike=100, lower=90, payoff="vanilla")
    >>> table = spot_profile(call, Market(spot=100, rate=0.05, vol=0.2), [85, 95, 105], greeks=["delta"])
    >>> table.round(3).to_dict("list")
    {'price': [0.0, 4.469, 12.827], 'delta': [0.0, 0.856, 0.839]}
    """
    checked(option, market)
    method, steps, probability = method_name(method), check_steps(steps), probability_name(probability)
    names: list[str] = [one_of("greeks", name, NAMES) for name in several("greeks", greeks, "['delta']")]
    prices = np.array([replace(market, spot=spot).spot for spot in several("spots", spots, "[90, 100]")])

    def compute(count: int) -> Array:
        return finite(profile(option, market, prices, method, count, probability, names))

    with computing(option, market, 8 * contract_work(option, steps)):
        try:
            table = compute(steps)
        except PricingError as error:
            # Greeks price nudged markets too, so the steps that are just enough for the price are often too few.
            has_too_few_steps = error.field == "steps" and not isinstance(error, OutOfReachError)
            if names and has_too_few_steps and (enough := more_steps(steps, compute)):
                complaint = f"is too small for Greeks, because the lattice is too coarse. Use {enough} steps."
                raise refusal("steps", complaint) from error
            raise
    return pd.DataFrame(table + 0.0, index=pd.Index(prices, name="spot"), columns=["price", *names])
