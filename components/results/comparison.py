"""The methods side by side on one scenario: each one's prices over n, their errors, and the work that they take."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from pricing import PricingError, Quote, convergence, work_limit
from pricing.explain import (
    MAX_STEPS,
    METHODS,
    Method,
    OverBudgetError,
    least_steps,
    objection,
    payout_scale,
    plain_updates,
    require,
    steps_taken,
    steps_within,
)

from ..inputs.scenario import Scenario
from . import compute

BIL, EXTRAPOLATED = METHODS["bil"], METHODS["extrapolated"]
OTHER_METHODS = [method for method in METHODS.values() if method.aligns and method not in (BIL, EXTRAPOLATED)]

METHOD_WORK = 5e7  # node updates for one method's sweep, so that all of them and the reference fit in one request
ROUNDING = 1e-12  # of the payout: one rounding error for each of the 10,000 steps that the page allows
WORK_PER_DOUBLING = 4  # a lattice of twice the steps is twice as wide


@dataclass(frozen=True)
class Run:
    """One method's sweep, or the reason why it has none."""

    method: Method
    prices: "pd.Series[float]" = field(default_factory=lambda: pd.Series(dtype=float))  # by n, where it has a lattice
    work: "pd.Series[float]" = field(default_factory=lambda: pd.Series(dtype=float))  # node updates of the plain form
    tried: int = 0  # how many n were asked for
    reason: str = ""


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    reference: Quote
    reference_steps: int
    runs: list[Run]

    @property
    def drawn(self) -> list[Run]:
        return [run for run in self.runs if not run.reason]

    @property
    def plain(self) -> list[Run]:
        """Those that can win. An extrapolation combines several meshes, so its n is not the others' n."""
        return [run for run in self.drawn if run.method is not EXTRAPOLATED]

    @property
    def spare(self) -> list[Method]:
        """The rivals that cover the contract and are switched off."""
        option, market, entered = self.scenario.option, self.scenario.market, [run.method for run in self.runs]
        return [one for one in OTHER_METHODS if one not in entered and not objection(option, market, one.name)]

    @property
    def is_exact(self) -> bool:
        return self.reference.method == "exact"

    @property
    def reference_name(self) -> str:
        return "Black-Scholes" if self.is_exact else "Reference"

    @property
    def rounding(self) -> float:
        return ROUNDING * (max(payout_scale(self.scenario.option, self.scenario.market), self.reference.price) or 1)

    @property
    def floor(self) -> float:
        """The least error that can be measured."""
        return max(self.rounding, self.reference.error or 0)

    @property
    def last_doubling(self) -> tuple[int, int]:
        return -(-self.scenario.steps // 2), self.scenario.steps

    @property
    def equal_work(self) -> tuple[float, float]:
        """The last doubling of the cheapest method, in node updates."""
        most = min((float(run.work.max()) for run in self.plain), default=0.0)
        return most / WORK_PER_DOUBLING, most

    def errors(self, run: Run) -> "pd.Series[float]":
        return run.prices - self.reference.price

    def worst_at_equal_n(self, run: Run) -> float:
        """NaN where it has no lattice in the range, as below."""
        return float(self.errors(run)[run.prices.index >= self.last_doubling[0]].abs().max())

    def worst_at_equal_work(self, run: Run) -> float:
        return float(self.errors(run)[run.work.between(*self.equal_work)].abs().max())

    def envelope(self, run: Run, against: str) -> "pd.Series[float]":
        """By n or by work, the largest error over the doubling that ends there."""
        places, reach = (run.work, WORK_PER_DOUBLING) if against == "work" else (run.prices.index, 2)
        sizes = self.errors(run).abs().groupby(np.asarray(places)).max()
        x, values = sizes.index.to_numpy(), np.append(sizes.to_numpy(), 0)
        windows = np.column_stack([np.searchsorted(x, x / reach), np.arange(x.size) + 1])
        return pd.Series(np.maximum.reduceat(values, windows.ravel())[::2], x)

    def steps_taken(self, run: Run) -> float | None:
        """At the largest n, if it has a price there."""
        option, market, top = self.scenario.option, self.scenario.market, self.scenario.steps
        with suppress(PricingError):
            if top in run.prices.index:
                return float(steps_taken(option, market, run.method.name, [top], self.scenario.probability)[0])
        return None

    def least_steps(self, run: Run) -> int | None:
        """The first n with a lattice, which a thinned sweep may have skipped."""
        if not self.is_thinned(run):
            return int(run.prices.index[0])
        with suppress(PricingError):
            return least_steps(self.scenario.option, self.scenario.market, run.method.name, self.scenario.probability)
        return None

    def is_thinned(self, run: Run) -> bool:
        return run.tried < self.scenario.steps


def compare(scenario: Scenario, names: Iterable[str]) -> Comparison:
    return Comparison(scenario, *reference(scenario), [_run(scenario, METHODS[name]) for name in names])


def reference(scenario: Scenario) -> tuple[Quote, int]:
    """One for all n, so that an error does not move with the length of the sweep."""
    return _reference(replace(scenario, steps=1))


_reference = lru_cache(maxsize=16)(compute.reference)


def _run(scenario: Scenario, method: Method) -> Run:
    if reason := objection(scenario.option, scenario.market, method.name):
        if scenario.option.monitoring and method.on_dates is None:
            reason = f"{method.title} applies a barrier at every step, so it cannot watch one on dates."
        return Run(method, reason=reason)
    try:
        return _extrapolations(scenario) if method is EXTRAPOLATED else swept(scenario, method.name)
    except PricingError as error:
        cause = "takes more work than the page allows" if isinstance(error, OverBudgetError) else "is out of reach"
        return Run(method, reason=f"{method.title} {cause} on this contract.")


@lru_cache(maxsize=64)  # both parts of the view ask for it, and a switch changes no other method's
def swept(scenario: Scenario, name: str) -> Run:
    option, market, probability = scenario.option, scenario.market, scenario.probability
    steps = steps_within(option, market, name, scenario.steps, METHOD_WORK, probability)
    with work_limit(2 * METHOD_WORK):  # the cost is an estimate
        prices = convergence(option, market, steps, probability, [name])[name].dropna() if steps else pd.Series()
        if prices.empty:
            return Run(METHODS[name], reason=_no_lattice(scenario, METHODS[name]))
    return _priced(scenario, METHODS[name], prices, len(steps))


@lru_cache(maxsize=16)
def _extrapolations(scenario: Scenario) -> Run:
    """Two to each of the last four doublings, the largest n first in case the work runs out."""
    steps = list(dict.fromkeys(int(np.ceil(scenario.steps / 2 ** (k / 2))) for k in range(9)))
    require(2 * METHOD_WORK)  # so that what is cached does not depend on what else the request has done
    with work_limit(2 * METHOD_WORK):
        prices = compute.extrapolations(scenario, steps).sort_index()
    if prices.empty:
        return Run(EXTRAPOLATED, reason=f"{EXTRAPOLATED.title} is out of the page's reach at these n.")
    return _priced(scenario, EXTRAPOLATED, prices, prices.size)


def _priced(scenario: Scenario, method: Method, prices: "pd.Series[float]", tried: int) -> Run:
    work = plain_updates(scenario.option, scenario.market, method.name, prices.index, scenario.probability)
    return Run(method, prices, pd.Series(work, prices.index), tried)


def _no_lattice(scenario: Scenario, method: Method) -> str:
    least = least_steps(scenario.option, scenario.market, method.name, scenario.probability)
    if least is None:
        return f"{method.title} would need more than {MAX_STEPS:,} steps here."
    if least > scenario.steps:
        return f"{method.title} needs n of at least {least:,} here."
    return f"{method.title} takes more work than the page allows on this contract."
