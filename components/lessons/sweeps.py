"""What the lessons that follow a method over n have in common."""

from collections.abc import Sequence

import pandas as pd

from ..inputs.fields import MAX_SWEEP
from ..inputs.scenario import Scenario
from ..numerals import size
from ..results.comparison import Comparison, Run, compare
from .changes import USUAL_STEPS, new_steps, require_steps
from .lesson import InapplicableError

CLEAR = 10  # times the least error that can be measured: above that, an error's sign and size are its own


def swept(scenario: Scenario, names: Sequence[str]) -> Comparison:
    """Each method has a price in the last doubling of n, and some error is worth a lesson."""
    require_steps(scenario)
    field = compare(scenario, names)
    for run in field.runs:
        if run.reason or run.prices.index[-1] < scenario.steps:
            reason = run.reason or f"{run.method.title} takes more work than the page allows here."
            raise InapplicableError(reason, new_steps(MAX_SWEEP) if scenario.steps <= MAX_SWEEP // 4 else USUAL_STEPS)
    if max(map(field.worst_at_equal_n, field.runs)) <= CLEAR * field.floor:
        if field.floor > field.rounding:
            known = f"The true price is known only to about {size(field.floor, 1)}"
            raise InapplicableError(f"{known}, which is too rough to measure so small an error.")
        raise InapplicableError("On this contract the error is too small to measure, so there is nothing to explain.")
    return field


def since(field: Comparison, run: Run, first: int) -> "pd.Series[float]":
    return field.errors(run).loc[first:]


def error_table(field: Comparison, first: int) -> pd.DataFrame:
    errors = {f"{run.method.name}_error": since(field, run, first) for run in field.runs}
    return pd.DataFrame(errors).rename_axis("n")


def error_code(field: Comparison, first: int) -> str:
    def listed(run: Run) -> str:
        n = since(field, run, first).index.tolist()
        return f"range({n[0]}, {n[-1] + 1})" if n[-1] - n[0] < len(n) else str(n)

    sweeps = ", ".join(f'"{run.method.name}": {listed(run)}' for run in field.runs)
    return f"""import pandas as pd

limit = pricing.price(option, market, "auto", {field.reference_steps}, probability)
sweeps = {{{sweeps}}}
prices = {{name: pricing.convergence(option, market, ns, probability, [name])[name] for name, ns in sweeps.items()}}
table = (pd.DataFrame(prices) - limit).add_suffix("_error")
print("true price", limit)"""
