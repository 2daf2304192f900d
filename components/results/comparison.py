"""Several methods side by side on one scenario: each one's prices over n, their errors, and the work they take."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pricing import PricingError, convergence, work_limit
from pricing.explain import (
    MAX_STEPS,
    METHODS,
    Method,
    OverBudgetError,
    least_steps,
    objection,
    plain_updates,
    require,
    steps_taken,
    steps_within,
    unknown_steps,
)

from ..inputs.scenario import Scenario
from .compute import PAGE_SWEEP_WORK, ScenarioWithReference, extrapolations, most_steps_in_full, reference
from .sample import ErrorSample

BIL, EXTRAPOLATED = METHODS["bil"], METHODS["extrapolated"]
METHOD_WORK = 6e7  # node updates for one method's sweep, so that all of them and the reference fit in one request


@dataclass(frozen=True)
class Run:
    """One method's sweep, or the reason why it has none.

    Attributes
    ----------
    method : Method
    prices : pandas.Series
        By n, for the n that were priced and have a lattice.
    work : pandas.Series
        For the same n, the node updates of the method's plain form.
    unknown : numpy.ndarray
        The n whose prices are not known, because the sweep was thinned.
    reason : str
        Why there are no prices, as a sentence. Empty if there are some.
    """

    method: Method
    prices: "pd.Series[float]" = field(default_factory=lambda: pd.Series(dtype=float))
    work: "pd.Series[float]" = field(default_factory=lambda: pd.Series(dtype=float))
    unknown: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    reason: str = ""


@dataclass(frozen=True)
class Comparison(ScenarioWithReference):
    """The runs of several methods on one scenario."""

    runs: list[Run]

    @property
    def drawn(self) -> list[Run]:
        """The runs that have prices."""
        return [run for run in self.runs if not run.reason]

    @property
    def ranked(self) -> list[Run]:
        """The runs that can win. An extrapolation combines several meshes, so its n is not the others' n."""
        return [run for run in self.drawn if run.method is not EXTRAPOLATED]

    @property
    def last_doubling(self) -> tuple[int, int]:
        """The first and last n over which methods are compared at equal n."""
        return (self.scenario.steps + 1) // 2, self.scenario.steps

    def errors(self, run: Run) -> "pd.Series[float]":
        """The signed error at each n that has a price. To draw conclusions from them, use `sample`."""
        return run.prices - self.reference.price

    def sample(self, run: Run) -> ErrorSample:
        """A run's errors, with the n at which they are not known."""
        return ErrorSample(self.errors(run), run.unknown, self.rounding, self.floor)

    def at_equal_n(self, run: Run) -> ErrorSample:
        """A run's errors over the last doubling of n."""
        return self.sample(run).between(*self.last_doubling)

    def worst_at_equal_n(self, run: Run) -> float:
        """The largest of those errors, or NaN. It is only a lower bound unless that sample is complete."""
        return self.at_equal_n(run).largest

    def steps_taken(self, run: Run) -> float | None:
        """The steps that the method really takes at the largest n, if it has a price there."""
        option, market, last = self.scenario.option, self.scenario.market, self.scenario.steps
        with suppress(PricingError):
            if last in run.prices.index:
                return float(steps_taken(option, market, run.method.name, [last], self.scenario.probability)[0])
        return None


def compare(scenario: Scenario, names: Iterable[str], work: float = METHOD_WORK) -> Comparison:
    """Sweep each named method up to the scenario's `steps`, thinning any sweep that would take more than `work`."""
    return Comparison(scenario, *reference(scenario), [_run(scenario, METHODS[name], work) for name in names])


def steps_in_full(scenario: Scenario, names: Sequence[str], work: float = PAGE_SWEEP_WORK) -> int:
    """The largest `steps`, at most the scenario's own, at which none of these methods' sweeps is thinned."""
    covered = [name for name in names if not objection(scenario.option, scenario.market, name)]
    return min((most_steps_in_full(scenario, (name,), work) for name in covered), default=scenario.steps)


def _run(scenario: Scenario, method: Method, work: float) -> Run:
    if reason := objection(scenario.option, scenario.market, method.name):
        return Run(method, reason=reason)
    try:
        return _extrapolations(scenario) if method is EXTRAPOLATED else _sweep(scenario, method.name, work)
    except OverBudgetError:
        return Run(method, reason=_too_costly(method))
    except PricingError:
        return Run(method, reason=f"{method.title} cannot price this contract.")


@lru_cache(maxsize=64)  # both parts of a view ask for it, and switching one method on changes no other's
def _sweep(scenario: Scenario, name: str, work: float) -> Run:
    option, market, probability = scenario.option, scenario.market, scenario.probability
    steps = steps_within(option, market, name, scenario.steps, work, probability)
    with work_limit(2 * work):  # the cost is an estimate
        prices = convergence(option, market, steps, probability, [name])[name].dropna() if steps else pd.Series()
        if prices.empty:
            return Run(METHODS[name], reason=_why_no_lattice(scenario, METHODS[name]))
    return _with_work(scenario, name, prices, unknown_steps(option, market, name, steps, scenario.steps, probability))


@lru_cache(maxsize=16)
def _extrapolations(scenario: Scenario) -> Run:
    """Two prices in each of the last four doublings of n, the largest n first in case the work runs out."""
    steps = list(dict.fromkeys(int(np.ceil(scenario.steps / 2 ** (k / 2))) for k in range(9)))
    require(2 * METHOD_WORK)  # so that what is cached does not depend on what else the request has done
    with work_limit(2 * METHOD_WORK):
        prices = extrapolations(scenario, steps).sort_index()
    if prices.empty:
        return Run(EXTRAPOLATED, reason=f"{EXTRAPOLATED.title} gives no price at these n within the page's work limit.")
    return _with_work(scenario, EXTRAPOLATED.name, prices, np.setdiff1d(np.arange(1, scenario.steps + 1), prices.index))


def _with_work(scenario: Scenario, name: str, prices: "pd.Series[float]", unknown: NDArray[np.int64]) -> Run:
    work = plain_updates(scenario.option, scenario.market, name, prices.index, scenario.probability)
    return Run(METHODS[name], prices, pd.Series(work, prices.index), unknown)


def _why_no_lattice(scenario: Scenario, method: Method) -> str:
    least = least_steps(scenario.option, scenario.market, method.name, scenario.probability)
    if least is None:
        return f"{method.title} would need more than {MAX_STEPS:,} steps here."
    if least > scenario.steps:
        return f"{method.title} needs n of at least {least:,} here."
    return _too_costly(method)


def _too_costly(method: Method) -> str:
    return f"{method.title} takes more work than the page allows on this contract."
