"""What the views ask of the library, within the work that one request may take."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pricing import PricingError, Quote, affordable_steps, convergence, quote, work_limit
from pricing.explain import OverBudgetError, longest_full_sweep, payout_scale, unknown_steps

from ..inputs.scenario import Scenario
from .sample import ErrorSample

Kind = Literal["crr", "bil"]

# In node updates, of which a core does about 5e8 a second.
REQUEST_WORK = 7e8
PAGE_SWEEP_WORK = 1.5e8
QUOTE_WORK = 2e8

REFERENCE_STEPS = 3200
ROUNDING = 1e-13  # of the price; smaller errors are noise
LATTICE_ROUNDING = 1e-12  # of the payout: one rounding error for each of the 10,000 steps that the page allows


@dataclass(frozen=True)
class ScenarioWithReference:
    """A scenario and the reference price that its errors are measured from.

    Attributes
    ----------
    scenario : Scenario
        Its `steps` is the largest n.
    reference : Quote
    reference_steps : int
        The `steps` argument that gave the reference price.
    """

    scenario: Scenario
    reference: Quote
    reference_steps: int

    @property
    def reference_name(self) -> str:
        return reference_name(self.reference)

    @property
    def reference_code(self) -> str:
        """Python that prints the reference price, and leaves it in the variable `reference`."""
        price = f'pricing.price(option, market, "auto", {self.reference_steps}, probability)'
        return f'reference = {price}\nprint("{self.reference_name}", reference)'

    @property
    def rounding(self) -> float:
        """The error that rounding alone can cause in a lattice's price."""
        scale = max(payout_scale(self.scenario.option, self.scenario.market), self.reference.price)
        return LATTICE_ROUNDING * (scale or 1)

    @property
    def floor(self) -> float:
        """The least error that can be measured."""
        return max(self.rounding, self.reference.error or 0)

    @property
    def may_finish_on_a_grid(self) -> bool:
        """Whether an extrapolation's steps may be a grid's and not a mesh's, which its quote does not say."""
        return self.reference.method != "exact" and self.scenario.option.monitoring is None


@dataclass(frozen=True)
class Sweep(ScenarioWithReference):
    """The prices of CRR and Adjusted BIL by n, as `convergence` gives them. If `thinned`, some n have no row."""

    prices: pd.DataFrame

    @cached_property
    def columns(self) -> dict[str, NDArray[np.float64]]:
        """The columns of `prices` as arrays, which are quicker to read for every frame of a drag."""
        return dict(zip(self.prices.columns, self.prices.to_numpy().T, strict=True))

    @property
    def thinned(self) -> bool:
        return len(self.prices) < self.scenario.steps

    def errors(self, method: str) -> "pd.Series[float]":
        """The signed error at each n that has a price. To draw conclusions from them, use `sample`."""
        errors = self.error_of(self.columns[method])
        valid = ~np.isnan(errors)
        return pd.Series(errors[valid], self.prices.index[valid])

    def error_of(self, prices: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """The signed errors of some prices, with 0 in place of rounding noise."""
        errors = prices - self.reference.price
        return np.where(np.abs(errors) <= ROUNDING * self.reference.price, 0.0, errors)

    def sample(self, method: str) -> ErrorSample:
        """A method's errors, with the n at which they are not known."""
        scenario, priced = self.scenario, self.prices.index.tolist()
        unknown = unknown_steps(scenario.option, scenario.market, method, priced, scenario.steps, scenario.probability)
        return ErrorSample(self.errors(method), unknown, self.rounding, self.floor)


@lru_cache(maxsize=16)  # the parts of a view ask for the same sweep one after another, and a pinned one at every frame
def sweep(scenario: Scenario) -> Sweep:
    """Price CRR and Adjusted BIL at every n up to the scenario's `steps`, or at as many as the page can afford."""
    option, market, probability = scenario.option, scenario.market, scenario.probability
    if option.exercise == "european" and option.monitoring is None:
        # These lattices are sums in closed form, so every n nearly always fits. Checking first takes a third longer.
        with suppress(OverBudgetError), work_limit(PAGE_SWEEP_WORK):
            prices = convergence(option, market, range(1, scenario.steps + 1), probability)
            return Sweep(scenario, Quote(float(prices["exact"].iloc[0]), "exact"), REFERENCE_STEPS, prices)
    steps = affordable_steps(option, market, scenario.steps, PAGE_SWEEP_WORK, probability)
    return Sweep(scenario, *reference(scenario), convergence(option, market, steps, probability))


@lru_cache(maxsize=64)
def most_steps_in_full(
    scenario: Scenario, methods: tuple[str, ...] = ("crr", "bil"), work: float = PAGE_SWEEP_WORK
) -> int:
    """The largest `steps`, at most the scenario's own, at which one sweep of these methods is not thinned."""
    return longest_full_sweep(scenario.option, scenario.market, methods, scenario.steps, work, scenario.probability)


def reference(scenario: Scenario) -> tuple[Quote, int]:
    """The best price of the contract that the page can afford, and the `steps` argument that gave it.

    It does not depend on the scenario's `steps`, so that an error does not move with the length of the sweep.
    """
    return _reference(replace(scenario, steps=1))


@lru_cache(maxsize=16)
def _reference(scenario: Scenario) -> tuple[Quote, int]:
    with suppress(PricingError):
        return quote_at(scenario, "auto", REFERENCE_STEPS), REFERENCE_STEPS
    return quote_at(scenario, "auto", 400), 400


def reference_name(reference: Quote) -> str:
    """The label of the reference price's line, which says how that price was found."""
    return {"exact": "Black-Scholes", "integral": "Integral equation"}.get(reference.method, "Extrapolated")


def reference_phrase(reference: Quote) -> str:
    """The reference price as a sentence names it."""
    phrases = {"exact": "the Black-Scholes price", "integral": "the integral equation's price"}
    return phrases.get(reference.method, "the extrapolated price")


def quote_at(scenario: Scenario, method: Literal["auto", "exact", "crr", "bil", "extrapolated"], steps: int) -> Quote:
    """Quote the scenario's contract. Raises PricingError if the method refuses, or needs more than `QUOTE_WORK`."""
    with work_limit(QUOTE_WORK):
        return quote(scenario.option, scenario.market, method, steps, scenario.probability)


def extrapolations(scenario: Scenario, steps: Iterable[int]) -> "pd.Series[float]":
    """The extrapolated price at each of these n, leaving out those that fail or no longer fit in `QUOTE_WORK`."""
    prices = {}
    with work_limit(QUOTE_WORK):
        for n in steps:
            with suppress(PricingError):
                prices[n] = quote_at(scenario, "extrapolated", n).price
    return pd.Series(prices, dtype=float)


def steps_in_python(steps: "pd.Index[int]") -> str:
    """Ascending values of n as Python source, for Copy Python."""
    has_gaps = steps[-1] - steps[0] >= steps.size
    return str(steps.tolist()) if has_gaps else f"range({steps[0]}, {steps[-1] + 1})"
