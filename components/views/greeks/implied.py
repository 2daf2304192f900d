"""The volatilities that a market price implies, in the page's words."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import chain, pairwise

import numpy as np
from scipy.optimize import brentq

import pricing
from components.inputs.scenario import Scenario
from components.numerals import level
from components.results import compute
from components.results.conclusions import listed
from pricing import Market, Option, PricingError, implied_vols, work_limit
from pricing.explain import (
    LEAST_VOL,
    MAX_VOL,
    NUMERICAL_ROUNDING,
    SPARSE,
    Array,
    OverBudgetError,
    Samples,
    payout_scale,
    require,
    solutions,
)

from .profiles import CURVE_WORK, has_formula

SEARCH_WORK = compute.REQUEST_WORK - CURVE_WORK
TOO_MUCH = "The page cannot settle this search within its limit of work. Copy Python runs it in full."
SCAN, SCAN_STEPS = replace(SPARSE, root_tolerance=1e-3), 600
MESH, MESH_WORK = f"Adjusted BIL at n = {SCAN_STEPS}", SEARCH_WORK / 16  # the work is for one price of the scan
BRACKETS = (1.01, 1.25)  # how far from the mesh's solution the true one is looked for: usually, and on a flat curve
_NUMBER = r"\d[\d.]*(?<!\.)(?:e[-+]\d+)?"
_VOLS = re.compile(rf"\b(?:vols?(?: tried)?|so does|priced at)(?: (?:from|to|and|below|above|between|{_NUMBER})\b)+")


@dataclass(frozen=True)
class Implied:
    price: float
    vols: tuple[float, ...] = ()
    refusal: str = ""  # why there is none
    digits: int = 4  # that can be vouched for
    searched: tuple[float, float] = (LEAST_VOL, MAX_VOL)
    is_settled: bool = True  # otherwise the solutions are only those of the mesh that scanned

    @property
    def labels(self) -> list[str]:
        """In per cent, with more digits where solutions lie too close to be told apart."""
        spellings = ([percent(vol, digits) for vol in self.vols] for digits in range(self.digits, 18))
        return next(labels for labels in spellings if len(set(labels)) == len(labels))

    @property
    def sentence(self) -> str:
        if not self.vols:
            return ""
        count = "one volatility gives" if len(self.vols) == 1 else f"{len(self.vols)} volatilities give"
        low, high = (percent(vol, 3) for vol in self.searched)
        by = "" if self.is_settled else f" by {MESH}"
        return f"From {low} to {high}, {count} a price of {level(self.price)}{by}: {listed(self.labels)}."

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
        return _solved(scenario.option, replace(scenario.market, vol=1), price, has_formula(scenario))
    except OverBudgetError:
        return Implied(price, refusal=TOO_MUCH)


@lru_cache(maxsize=16)  # it does not depend on the scenario's own volatility, nor on the view's other settings
def _solved(option: Option, market: Market, price: float, is_exact: bool) -> Implied:
    require(SEARCH_WORK)  # so that what is cached does not depend on what else the request has done
    try:
        with work_limit(SEARCH_WORK):
            if is_exact:
                return Implied(price, implied_vols(option, market, price))
            return _without_a_formula(option, market, price)
    except PricingError as error:
        return Implied(price, refusal=TOO_MUCH if isinstance(error, OverBudgetError) else in_per_cent(str(error)))


def _without_a_formula(option: Option, market: Market, price: float) -> Implied:
    """`implied_vols` would cost more than a request may. So a plain mesh scans, and `price` settles each solution."""
    scan = _on_a_mesh(option, market, SCAN.vols)
    if not (priced := scan.priced().vols).size:
        return Implied(price, refusal=TOO_MUCH)
    try:
        rough = solutions(lambda vols: scan if vols is SCAN.vols else _on_a_mesh(option, market, vols), SCAN, price)
    except PricingError as error:
        if error.field != "price":
            raise
        return Implied(price, refusal=f"{in_per_cent(str(error))} (By {MESH}.)")

    @cache
    def gap(vol: float) -> float:
        return pricing.price(option, replace(market, vol=vol)) - price

    found = Implied(price, rough, digits=3, searched=(priced[0], priced[-1]), is_settled=False)
    fences = [LEAST_VOL, *(math.sqrt(low * high) for low, high in pairwise(rough)), MAX_VOL]
    with suppress(PricingError):
        if all(settled := [_settled(gap, *places) for places in zip(rough, fences, fences[1:], strict=False)]):
            return replace(found, vols=tuple(chain(*settled)), is_settled=True)
    return found


def _settled(gap: Callable[[float], float], vol: float, least: float, most: float) -> list[float]:
    """The zeros of `gap` near a solution on the mesh: one, or two where the mesh only touched a turn of the curve."""

    def root(low: float, high: float) -> float:
        return float(brentq(gap, low, high, xtol=1e-6 * vol))

    for ratio in BRACKETS:
        if gap(low := max(vol / ratio, least)) * gap(high := min(vol * ratio, most)) < 0:
            return [root(low, high)]
    return [root(low, vol), root(vol, high)] if gap(vol) * gap(low) < 0 else []


def _on_a_mesh(option: Option, market: Market, vols: Array) -> Samples:
    """A mesh of half the steps has twice the error, so their difference measures it. That is doubled, to be safe."""
    fine, coarse = (
        np.array([_mesh_price(option, replace(market, vol=vol), steps) for vol in vols.tolist()])
        for steps in (SCAN_STEPS, SCAN_STEPS // 2)
    )
    rounding = np.full(vols.shape, NUMERICAL_ROUNDING * payout_scale(option, market))
    return Samples(vols, fine + 0 * coarse, 2 * np.abs(fine - coarse) + rounding, rounding)


def _mesh_price(option: Option, market: Market, steps: int) -> float:
    """NaN where the mesh is invalid or costly, as between close barriers at a high volatility."""
    require(MESH_WORK)
    with suppress(PricingError), work_limit(MESH_WORK):
        return pricing.price(option, market, "bil", steps)
    return math.nan


def in_per_cent(message: str) -> str:
    """The library gives volatilities as fractions, and the page's box takes per cent."""

    def converted(clause: re.Match[str]) -> str:
        return re.sub(_NUMBER, lambda number: percent(float(number[0])), clause[0])

    text = re.sub(
        r"\bvol(s?)\b", lambda word: "volatilities" if word[1] else "volatility", _VOLS.sub(converted, message)
    )
    return re.sub(r"^price ", "A price of ", text)
