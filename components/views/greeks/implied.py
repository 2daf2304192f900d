"""The volatilities that a market price implies, in the page's words."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from components.inputs.scenario import Scenario
from components.numerals import level
from components.results import compute
from components.results.conclusions import listed
from pricing import Market, Option, PricingError, work_limit
from pricing.explain import Solutions, decided_value, require, search_vols, simplest

from .profiles import CURVE_WORK, reference_method

SEARCH_WORK = compute.REQUEST_WORK - CURVE_WORK
ROUGH_STEPS = 600  # of the Adjusted BIL search that stands in when the accurate one costs too much
UNFINISHED = "This search cannot be finished within the page's limit on work. Copy Python runs it in full."


@dataclass(frozen=True)
class Implied:
    """The answer to a market price: its implied volatilities, or the reason that it has none."""

    price: float
    vols: tuple[float, ...] = ()
    searched: str = ""  # the range of volatilities, in words
    refusal: str = ""
    is_rough: bool = False  # the search used Adjusted BIL's prices and not the most accurate ones

    @property
    def labels(self) -> list[str]:
        """In per cent, with more digits where solutions lie too close to be told apart."""
        least_digits = 3 if self.is_rough else 4
        spellings = ([_percent(vol, digits) for vol in self.vols] for digits in range(least_digits, 18))
        return next(labels for labels in spellings if len(set(labels)) == len(labels))

    @property
    def sentence(self) -> str:
        count = "one volatility gives" if len(self.vols) == 1 else f"{len(self.vols)} volatilities give"
        method = f" by Adjusted BIL with {ROUGH_STEPS} steps" if self.is_rough else ""
        return f"In the range {self.searched}, {count} a price of {level(self.price)}{method}: {listed(self.labels)}."

    @property
    def code(self) -> str:
        return f"""try:
    print("Implied vols", pricing.implied_vols(option, market, {self.price!r}))
except pricing.PricingError as refusal:
    print(refusal)"""


def implied(scenario: Scenario, price: float) -> Implied:
    """Search for the volatilities at which the scenario's contract is worth `price`."""
    option, market = scenario.option, replace(scenario.market, vol=1)
    if (value := decided_value(simplest(option, market), market.spot)) is not None:
        cause = "expired" if option.maturity == 0 else "been knocked out"
        return Implied(price, refusal=f"This contract has {cause}, so it is worth {level(value)} at any volatility.")
    with suppress(PricingError):
        return _searched(option, market, price)
    return Implied(price, refusal=UNFINISHED)


@lru_cache(maxsize=16)  # it does not depend on the scenario's own volatility, nor on the view's other settings
def _searched(option: Option, market: Market, price: float) -> Implied:
    require(SEARCH_WORK)  # so that what is cached does not depend on what else the request has done
    answer = Implied(price, refusal=UNFINISHED)
    with work_limit(SEARCH_WORK):
        if not reference_method(option, market):  # the cheap search goes first, in case the work then runs out
            with suppress(PricingError):
                answer = _in_words(search_vols(option, market, price, "bil", ROUGH_STEPS), price, is_rough=True)
        with suppress(PricingError):
            answer = _in_words(search_vols(option, market, price), price, is_rough=False)
    return answer


def _in_words(found: Solutions, price: float, is_rough: bool) -> Implied:
    searched = _span(found.searched)
    if found.price_range:
        least, most = (_beside(end, price) for end in found.price_range)
        reason = (
            f"A price of {level(price)} cannot be reached: volatilities {searched} give prices from {least} to {most}."
        )
    elif found.flat_ranges:
        also = f" So does {listed([_percent(vol, 4) for vol in found.vols])}." if found.vols else ""
        ranges = listed([_span(vols) for vols in found.flat_ranges])
        reason = f"There is no single answer, because every volatility {ranges} gives a price of {level(price)}.{also}"
    elif found.constant_price is not None:
        worth = level(found.constant_price)
        reason = f"The price does not depend on volatility: it is {worth} at every volatility {searched}."
    else:
        return Implied(price, found.vols, searched, is_rough=is_rough)
    if is_rough:
        reason += f" This is by Adjusted BIL with {ROUGH_STEPS} steps."
    return Implied(price, refusal=reason)


def _beside(value: float, price: float) -> str:
    """To six digits, or to ten if it would otherwise look like the market price."""
    rounded = float(f"{value:.6g}")
    return level(value if rounded == float(f"{price:.6g}") else rounded)


def _span(vols: tuple[float, float]) -> str:
    return f"from {_percent(vols[0], 3)} to {_percent(vols[1], 3)}"


def _percent(fraction: float, digits: int) -> str:
    return f"{100 * fraction:.{digits}g}%"
