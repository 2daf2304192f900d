"""Implied volatility."""

from .contract import MAX_VOL, Market, Option, PricingError, finite_number
from .core.arguments import checked
from .core.rules import decided_value
from .risk.implied import LEAST_VOL, Solutions
from .risk.vol_curves import search_vols

ANOTHER_CONTRACT = "Imply the vol from another contract."


def implied_vols(option: Option, market: Market, price: float) -> tuple[float, ...]:
    """Find every volatility from 0.001 to 5 at which a contract has a given price.

    The price of a digital or of a barrier option can rise and then fall with volatility, so there are often two.

    Parameters
    ----------
    option : Option
        The contract.
    market : Market
        The spot, rate and dividend. Its `vol` is not used.
    price : float
        The quoted price.

    Returns
    -------
    tuple of float
        At least one volatility, in ascending order. At each, `pricing.price` gives the quoted price back.

    Raises
    ------
    PricingError
        If no volatility gives the price, or if a whole range of them does, as for an American put that is quoted at
        its payoff. The message gives the prices that can be reached, or that range.

    Examples
    --------
    >>> market = Market(spot=50, rate=0.01, vol=0.3)
    >>> put = Option(maturity=1, strike=50, right="put", payoff="vanilla", exercise="american")
    >>> [round(vol, 4) for vol in implied_vols(put, market, 4.0)]
    [0.2123]
    >>> up_and_out_call = Option(maturity=1, strike=50, upper=65, payoff="vanilla")
    >>> [round(vol, 4) for vol in implied_vols(up_and_out_call, market, 1.5)]
    [0.0623, 0.2024]
    """
    option, target = checked(option, market), finite_number("price", price) + 0.0
    if (value := decided_value(option, market.spot)) is not None:
        cause = "expired" if option.maturity == 0 else "been knocked out"
        raise PricingError(
            f"The price does not depend on volatility: this contract has {cause}, and is worth {value:.10g}. "
            f"{ANOTHER_CONTRACT}",
            "price",
        )
    found = search_vols(option, market, target)
    if found.flat_ranges or not found.vols:
        raise PricingError(_why_none(found, target), "price")
    return found.vols


def _why_none(found: Solutions, target: float) -> str:
    searched, unpriced = _span(found.searched), _unpriced(*found.searched)
    if found.price_range:
        least, most = found.price_range
        digits = next((count for count in range(6, 17) if _told_apart(count, target, least, most)), 17)
        return (
            f"price {target:.{max(digits, 10)}g} cannot be reached: vols {searched} give prices from "
            f"{least:.{digits}g} to {most:.{digits}g}.{unpriced} Check the price, the contract and the market."
        )
    if found.flat_ranges:
        others = " and ".join(f"{vol:.6g}" for vol in found.vols)
        also = f", and so does {others}" if others else ""
        return (
            f"The price does not depend on volatility here: every vol {' and '.join(map(_span, found.flat_ranges))} "
            f"gives {target:.10g}, as nearly as can be computed{also}.{unpriced} {ANOTHER_CONTRACT}"
        )
    return (
        f"The price does not depend on volatility: this contract is worth {found.constant_price:.10g} at every vol "
        f"{searched}.{unpriced} {ANOTHER_CONTRACT}"
    )


def _told_apart(digits: int, *numbers: float) -> bool:
    return len({f"{number:.{digits}g}" for number in numbers}) == len(numbers)


def _span(vols: tuple[float, float]) -> str:
    return f"from {vols[0]:.3g} to {vols[1]:.3g}"


def _unpriced(least: float, most: float) -> str:
    """A sentence on the ends of the range that the search could not see, if any."""
    ends = []
    if least > LEAST_VOL:
        ends.append(f"below {least:.3g}")
    if most < MAX_VOL:
        ends.append(f"above {most:.3g}")
    return f" The vols tried {' and '.join(ends)} could not be priced." if ends else ""
