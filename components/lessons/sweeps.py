"""What the lessons that follow a method's error over n have in common.

A costly sweep skips some n, and those can hold the highest peaks. A lesson must therefore check that the sample is
complete before it states a largest error, a rate or a winner.
"""

from collections.abc import Sequence

import pandas as pd

from ..charts.base import Spec, axis, figure, line, note, span
from ..charts.labels import End, end_labels
from ..inputs.fields import MAX_SWEEP
from ..inputs.scenario import Scenario
from ..numerals import size
from ..results.comparison import METHOD_WORK, Comparison, compare, steps_in_full
from ..results.compute import PAGE_SWEEP_WORK, steps_in_python
from ..results.conclusions import thinning
from ..theme import Theme
from .changes import new_steps
from .lesson import Change, InapplicableError

FEWEST_STEPS = 32  # in a sweep from which anything can be told
USUAL_STEPS = 400
CLEAR = 10  # times the least error that can be measured: above that, an error's sign and size can be trusted


def swept(scenario: Scenario, names: Sequence[str]) -> Comparison:
    """Sweep these methods. Raises InapplicableError unless each reaches the last n, and some error can be measured."""
    if scenario.steps < FEWEST_STEPS:
        raise InapplicableError(f"This lesson needs a sweep of at least {FEWEST_STEPS} steps.", new_steps(USUAL_STEPS))
    # The larger budget is spent only where it buys every n.
    work = PAGE_SWEEP_WORK if steps_in_full(scenario, names) == scenario.steps else METHOD_WORK
    comparison = compare(scenario, names, work)
    for run in comparison.runs:
        if run.reason or run.prices.index[-1] < scenario.steps:
            reason = run.reason or f"{run.method.title} takes more work than the page allows here."
            raise InapplicableError(reason, new_steps(MAX_SWEEP if scenario.steps <= MAX_SWEEP // 4 else USUAL_STEPS))
    if max(map(comparison.worst_at_equal_n, comparison.runs)) <= CLEAR * comparison.floor:
        if comparison.floor > comparison.rounding:
            known = f"The true price is known only to about {size(comparison.floor, 1)}"
            raise InapplicableError(f"{known}, which is too rough to measure so small an error.")
        raise InapplicableError("On this contract the error is too small to measure, so there is nothing to explain.")
    return comparison


def every_n_button(comparison: Comparison) -> list[Change]:
    """For a sweep that skips some n, a button for a shorter one that skips none."""
    if all(comparison.sample(run).is_complete for run in comparison.runs):
        return []
    steps = steps_in_full(comparison.scenario, [run.method.name for run in comparison.runs])
    return [Change(f"Price every n up to {steps:,}", {"steps": str(steps)})] if steps >= FEWEST_STEPS else []


def largest_errors(comparison: Comparison) -> dict[str, str]:
    """By method, its largest error over the last doubling of n. One that may have been missed says "at least"."""
    return {run.method.title: comparison.at_equal_n(run).largest_text for run in comparison.runs}


def error_chart(theme: Theme, comparison: Comparison, first: int) -> Spec:
    """The signed errors from n = `first` on. Unlike prices, the errors of two contracts share a scale."""
    errors = [(run.method, comparison.errors(run).loc[first:]) for run in comparison.runs]
    x_range, y_range = span([first, comparison.scenario.steps], pad=0.006), span([0], *(error for _, error in errors))
    traces = [line(theme, method.title, method.name, error.index, error, digits=".3g") for method, error in errors]
    ends: list[End] = [(method.title, method.name, float(error.iloc[-1])) for method, error in errors]
    labels = end_labels(theme, ends, y_range, gap=0.07)
    if theme.slide and (thinned := thinning(comparison)):  # a saved picture has no summary to say so
        labels.append(note(theme, thinned, "muted", 1, 1, 11, xanchor="right", yanchor="top"))
    zero = {"zeroline": True, "zerolinecolor": theme.colour("muted")}
    return figure(
        theme,
        traces,
        margin={"l": 80, "r": 120},
        xaxis=axis(theme, "Time steps, n", range=list(x_range), showline=True, showgrid=False),
        yaxis=axis(theme, "Price − true price", range=list(y_range), nticks=7, minexponent=4, **zero),
        annotations=labels,
    )


def error_table(comparison: Comparison, first: int) -> pd.DataFrame:
    """The same errors, with a column for each method."""
    errors = {f"{run.method.name}_error": comparison.errors(run).loc[first:] for run in comparison.runs}
    return pd.DataFrame(errors).rename_axis("n")


def error_code(comparison: Comparison, first: int) -> str:
    """Python that leaves `error_table` in `table`."""
    sweeps = ", ".join(
        f'"{run.method.name}": {steps_in_python(run.prices.loc[first:].index)}' for run in comparison.runs
    )
    return f"""import pandas as pd

limit = pricing.price(option, market, "auto", {comparison.reference_steps}, probability)
sweeps = {{{sweeps}}}
prices = {{name: pricing.convergence(option, market, ns, probability, [name])[name] for name, ns in sweeps.items()}}
table = (pd.DataFrame(prices) - limit).add_suffix("_error")
print("true price", limit)"""
