"""What the views ask of the library, within the work that one request may take."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pricing import PricingError, Quote, affordable_steps, convergence, quote, work_limit

from ..inputs.scenario import Scenario, message

Kind = Literal["crr", "bil"]

# In node updates, of which a core does about 5e8 a second.
REQUEST_WORK = 7e8
SWEEP_WORK = 1.5e8
QUOTE_WORK = 2e8

REFERENCE_STEPS = 3200
ROUNDING = 1e-13  # of the price; smaller errors are noise


@dataclass(frozen=True)
class Sweep:
    """Lattice prices by n, and the price that they are measured against."""

    prices: pd.DataFrame
    reference: Quote
    reference_steps: int
    thinned: bool

    @property
    def reference_name(self) -> str:
        return "Black-Scholes" if self.reference.method == "exact" else "Extrapolated"

    @property
    def steps_in_python(self) -> str:
        return str(self.prices.index.tolist()) if self.thinned else f"range(1, {self.prices.index[-1] + 1})"

    def error_of(self, price: float) -> float:
        return float(self._denoised(np.asarray(price)))

    def errors(self, method: str) -> "pd.Series[float]":
        errors = self._denoised(self.prices[method].to_numpy())
        valid = ~np.isnan(errors)
        return pd.Series(errors[valid], self.prices.index[valid])

    def _denoised(self, prices: NDArray[np.float64]) -> NDArray[np.float64]:
        errors = prices - self.reference.price
        return np.where(np.abs(errors) <= ROUNDING * self.reference.price, 0.0, errors)


def quote_at(scenario: Scenario, method: Literal["auto", "exact", "crr", "bil", "extrapolated"], steps: int) -> Quote:
    with work_limit(QUOTE_WORK):
        return quote(scenario.option, scenario.market, method, steps, scenario.probability)


def price_at(scenario: Scenario, method: Kind, steps: int) -> float:
    """NaN where the method refuses."""
    with suppress(PricingError):
        return quote_at(scenario, method, steps).price
    return np.nan


def has_formula(scenario: Scenario) -> bool:
    try:
        quote_at(scenario, "exact", 1)
    except PricingError as error:
        if error.field != "method":
            raise
        return False
    return True


def reference(scenario: Scenario) -> tuple[Quote, int]:
    """The exact price, or else an extrapolation from the finest meshes affordable; and the steps asked for."""
    for steps in sorted({max(REFERENCE_STEPS, scenario.steps), REFERENCE_STEPS}, reverse=True):
        with suppress(PricingError):
            return quote_at(scenario, "auto", steps), steps
    return quote_at(scenario, "auto", 400), 400


def european(scenario: Scenario) -> Scenario:
    return replace(scenario, option=replace(scenario.option, exercise="european"))


@lru_cache(maxsize=16)  # the parts of a view ask for the same sweep one after another, and a pinned one at every frame
def sweep(scenario: Scenario) -> Sweep:
    option, market, probability = scenario.option, scenario.market, scenario.probability
    limit = reference(scenario)
    steps = affordable_steps(option, market, scenario.steps, SWEEP_WORK, probability)
    return Sweep(convergence(option, market, steps, probability), *limit, len(steps) < scenario.steps)


def extrapolations(scenario: Scenario, steps: Iterable[int]) -> "pd.Series[float]":
    """As many of these extrapolated prices as can be had."""
    prices = {}
    with work_limit(QUOTE_WORK):
        for n in steps:
            with suppress(PricingError):
                prices[n] = quote_at(scenario, "extrapolated", n).price
    return pd.Series(prices, dtype=float)


def too_few_steps(scenario: Scenario, prices: pd.DataFrame) -> dict[str, str]:
    """A message for the steps control if even the largest n admits no tree."""
    try:
        if np.isnan(prices["crr"].iloc[-1]):
            quote_at(scenario, "crr", scenario.steps)
    except PricingError as error:
        return {"steps": message(error)}
    return {}


def why_not(name: str, error: PricingError) -> str:
    """Why a view with its own small n leaves a method out."""
    if error.field == "steps":
        return f"{name} has no valid lattice at this n, for the drift outruns it: raise n or the volatility."
    return message(error)


def doublings(steps: int) -> list[int]:
    """The paper's n = 100, 200, 400 … and the largest n; for short sweeps, smaller doublings."""
    first = 100 if steps > 400 else 25 if steps > 50 else 1
    return [*(n for n in (first << power for power in range(8)) if n < steps), steps]


def may_finish_on_a_grid(scenario: Scenario, reference: Quote) -> bool:
    """Whether an extrapolation's steps may be a grid's and not a mesh's, which its quote does not say."""
    return reference.method != "exact" and scenario.option.monitoring is None
