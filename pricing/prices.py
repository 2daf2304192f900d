"""The price of one contract."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .contract import Market, Option, Probability, check_steps
from .core.advice import fewer_steps
from .core.arguments import checked, computing, finite, probability_name
from .core.budget import contract_work
from .core.rules import decided_value
from .methods.table import choose, method_name


@dataclass(frozen=True)
class Quote:
    """A price, and how it was reached. `quote` returns one.

    Attributes
    ----------
    price : float
        The contract's value today.
    method : str
        The method really used, which is never "auto". It is "exact" for a contract that has expired or been knocked
        out, "bil" where extrapolation would not surely have improved the price, and "extrapolated" where the integral
        equation did not converge.
    steps : int or None
        The time steps really taken, by the finest mesh or grid if there were several. For "integral" it is the number
        of times at which the exercise boundary was found. None for a formula.
    error : float or None
        The estimated error of an "extrapolated" or "integral" price. None for the other methods, and where two barriers
        were too close together to extrapolate.

    Examples
    --------
    >>> quote(Option(maturity=1, lower=90, rebate=0.25), Market(spot=85, rate=0.05, vol=0.2))  # already knocked out
    Quote(price=0.25, method='exact', steps=None, error=None)
    """

    price: float
    method: str
    steps: int | None = None
    error: float | None = None


def price(
    option: Option, market: Market, method: str = "auto", steps: int = 400, probability: Probability = "martingale"
) -> float:
    """Price a contract in a Black-Scholes market.

    Parameters
    ----------
    option : Option
        The contract. Its payoff is a cash digital unless you set ``payoff="vanilla"`` or ``"asset"``.
    market : Market
        The spot, rate, volatility and dividend yield, with rates as decimals per year.
    method : str, default "auto"
        - "auto": the first of "exact", "integral" and "extrapolated" that covers the contract. Use it unless you are
          studying a method.
        - "exact": the formula. It covers every European contract. It also covers an American cash digital with no
          dates, if the rate is not negative and a knock-out's rebate is no more than its cash.
        - "integral": the integral equation for the exercise boundary of an American call or put with no barrier.
        - "extrapolated": four "bil" meshes extrapolated to zero spacing, or a finite-difference grid for an American
          price that they leave unsure. It covers every contract.
        - "crr": the textbook Cox-Ross-Rubinstein tree, with no correction.
        - "bil": the Adjusted Binomial Interpolated Lattice, whose nodes are aligned with the barriers and the strike.
        - "boyle-lau", "derman-kani", "trinomial", "leisen-reimer": other corrections of the tree, for at most one
          barrier and no dates.
        - "crank-nicolson": textbook finite differences, for any contract with no dates.
    steps : int, default 400
        The number of time steps, from 1 to 100,000. Some lattices adjust it to fit the contract, and "extrapolated"
        treats it as a minimum. `quote` reports the steps really taken. "exact" and "integral" do not use it.
    probability : {"martingale", "log-drift"}, default "martingale"
        The up-probability of a binomial tree: the one that makes the discounted price a martingale, as in Hull, or the
        one that matches the drift of the log price, as in QuantLib.

    Returns
    -------
    float
        The value today, which is never NaN.

    Raises
    ------
    PricingError
        If an input is invalid, if the method does not cover the contract, if `steps` is too small for an
        up-probability in [0, 1], if an extrapolated price is too uncertain, or if a limit below would be passed. The
        message gives the cause and a remedy.

    See Also
    --------
    quote : The price with the method used, the steps taken and the estimated error.
    price_table : Many contracts at once.
    convergence : One contract at many step counts.

    Notes
    -----
    One price may take 1e9 node updates (about two seconds), or 200 · steps^1.5 if that is more. An American contract
    with many dates is allowed more. A mesh between close levels can need far more steps than were asked for. No mesh
    may have more than 1e10, but only binomial sums get near that. Backward induction, which is used when there is no
    formula, passes the work limit at a few hundred thousand. Use `work_limit` to set a lower limit.

    Examples
    --------
    A down-and-out call, by its formula and on two lattices:

    >>> call = Option(maturity=1, strike=100, payoff="vanilla", lower=90)
    >>> market = Market(spot=95, rate=0.1, vol=0.25)
    >>> [round(price(call, market, method), 4) for method in ("auto", "crr", "bil")]
    [5.9968, 6.6505, 5.9987]

    An American put:

    >>> put = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
    >>> round(price(put, Market(spot=100, rate=0.05, vol=0.2)), 4)
    6.0904
    """
    return quote(option, market, method, steps, probability).price


def quote(
    option: Option, market: Market, method: str = "auto", steps: int = 400, probability: Probability = "martingale"
) -> Quote:
    """Price a contract, and report the method used, the steps taken and the estimated error.

    Parameters
    ----------
    option, market, method, steps, probability
        As for `price`.

    Returns
    -------
    Quote

    Raises
    ------
    PricingError
        As for `price`.

    Examples
    --------
    >>> put = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american", upper=120)
    >>> result = quote(put, Market(spot=100, rate=0.05, vol=0.2))
    >>> round(result.price, 3), result.method, result.error < 0.003
    (5.869, 'extrapolated', True)
    """
    option, steps = checked(option, market), check_steps(steps)
    method, probability = method_name(method), probability_name(probability)
    if (value := decided_value(option, market.spot)) is not None:
        return Quote(value, "exact")

    def compute(method: str, steps: int) -> Quote:
        spot = np.array([market.spot])
        pricer = choose(method, option, market).pricer(option, market, spot, steps, probability)
        value = float(finite(pricer.prices(option, market, spot))[0])
        return Quote(value, pricer.method, pricer.steps, None if pricer.error is None else float(pricer.error[0]))

    smaller = fewer_steps(steps, partial(compute, method))
    other_methods = [] if method == "auto" else [("use method 'auto'", partial(compute, "auto", steps))]
    with computing(option, market, contract_work(option, steps), smaller, other_methods):
        return compute(method, steps)
