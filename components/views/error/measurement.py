"""The numbers behind `/error`: CRR's error over n, the prediction of it, and the moments at which it jumps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from components.inputs.scenario import Scenario
from components.results import compute
from components.results.compute import Sweep
from components.results.levels import has_kink, strike_matters
from pricing import Option, error_terms, node_offsets
from pricing.explain import decided_value, level_snaps, simplest, why_no_expansion

VISIBLE = 1 / 20  # of the largest error: a few pixels of the chart


@dataclass(frozen=True)
class Measurement:
    """Over the last three quarters of the sweep. The first few trees have errors that would dwarf the rest."""

    scenario: Scenario  # with the contract in its simplest form
    sweep: Sweep
    error: "pd.Series[float]"
    terms: pd.DataFrame | None  # from `error_terms`, if it covers the contract

    def offsets(self) -> pd.DataFrame:
        always_watched = replace(self.scenario.option, monitoring=None)  # dates do not move the layers
        return node_offsets(always_watched, self.scenario.market, self.error.index)

    @cached_property
    def jumps(self) -> pd.DataFrame:
        """The snaps that show in the error. There are none if the contract is decided or has no prediction."""
        option, n = self.scenario.option, self.error.index
        if self.terms is None or decided_value(option, self.scenario.market.spot) is not None:
            return pd.DataFrame({"n": [], "level": [], "back": [], "jump": []})
        return visible_jumps(option, level_snaps(option, self.scenario.market, int(n[0]), int(n[-1])), self.error)

    def predicted(self, parts: Sequence[str]) -> "pd.Series[float] | None":
        """The sum of these columns of `terms`, leaving out a second order that is not known."""
        return None if self.terms is None else self.terms[list(parts)].sum(axis=1)


def measure(scenario: Scenario) -> Measurement:
    sweep, market = compute.sweep(scenario), scenario.market
    error = sweep.errors("crr").loc[scenario.steps // 4 :]
    if error.empty:
        compute.quote_at(scenario, "crr", scenario.steps)  # raises, naming the least n that works
    option = simplest(scenario.option, market)
    terms = None if why_no_expansion(option, market) else error_terms(option, market, error.index, scenario.probability)
    return Measurement(replace(scenario, option=option), sweep, error, terms)


def visible_jumps(option: Option, snaps: pd.DataFrame, error: "pd.Series[float]") -> pd.DataFrame:
    """Those rows of `level_snaps` whose jumps are large enough to be seen on a chart of this error."""
    if has_kink(option, "strike") or not strike_matters(option):
        snaps = snaps[snaps["level"] != "strike"]
    return snaps[snaps["jump"].abs() > VISIBLE * error.abs().max()]
