"""The volatilities that a market price implies, in the page's words."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from pricing import Market, Option, PricingError, implied_vols, work_limit
from pricing.core.budget import OverBudgetError

from . import results
from .numerals import level
from .profiles import CURVE_WORK
from .scenario import Scenario
from .verdict import listed

_NUMBER = r"\d[\d.]*(?<!\.)(?:e[-+]\d+)?"
_VOLS = re.compile(rf"\b(?:vols?(?: tried)?|so does|priced at)(?: (?:from|to|and|below|above|between|{_NUMBER})\b)+")


@dataclass(frozen=True)
class Implied:
    price: float
    vols: tuple[float, ...] = ()
    refusal: str = ""  # why there is none
    digits: int = 4  # that can be vouched for

    @property
    def labels(self) -> list[str]:
        """In per cent, with more digits where solutions lie too close to be told apart."""
        spellings = ([percent(vol, digits) for vol in self.vols] for digits in range(self.digits, 18))
        return next(labels for labels in spellings if len(set(labels)) == len(labels))

    @property
    def sentence(self) -> str:
        if not self.vols:
            return ""
        if len(self.vols) == 1:
            return f"One volatility gives a price of {level(self.price)}: {self.labels[0]}."
        return f"{len(self.vols)} volatilities give a price of {level(self.price)}: {listed(self.labels)}."

    @property
    def code(self) -> str:
        return f"""try:
    print("Implied vols", pricing.implied_vols(option, market, {self.price!r}))
except pricing.PricingError as refusal:
    print(refusal)"""


def percent(fraction: float, digits: int = 10) -> str:
    return f"{100 * fraction:.{digits}g}%"


def implied(scenario: Scenario, price: float) -> Implied:
    try:
        with work_limit(results.REQUEST_WORK - CURVE_WORK):
            found = _solved(scenario.option, replace(scenario.market, vol=1), price)
    except OverBudgetError:
        return Implied(
            price, refusal="This search takes more work than the page allows. Copy Python has no such limit."
        )
    return found if results.has_formula(scenario) else replace(found, digits=3)


@lru_cache(maxsize=16)  # it does not depend on the scenario's own volatility, nor on the view's other settings
def _solved(option: Option, market: Market, price: float) -> Implied:
    try:
        return Implied(price, implied_vols(option, market, price))
    except OverBudgetError:
        raise
    except PricingError as error:
        return Implied(price, refusal=in_per_cent(str(error)))


def in_per_cent(message: str) -> str:
    """The library gives volatilities as fractions, and the page's box takes per cent."""

    def converted(clause: re.Match[str]) -> str:
        return re.sub(_NUMBER, lambda number: percent(float(number[0])), clause[0])

    text = re.sub(
        r"\bvol(s?)\b", lambda word: "volatilities" if word[1] else "volatility", _VOLS.sub(converted, message)
    )
    return re.sub(r"^price ", "A price of ", text)
