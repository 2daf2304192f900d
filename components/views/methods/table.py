"""The table of a contest: what each method aligns, how large its error is and how fast that falls."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from components.results.comparison import WORK_PER_DOUBLING, Comparison, Run
from components.results.compute import may_finish_on_a_grid
from components.results.conclusions import error_text, steps_range
from components.results.slopes import fit
from components.widgets import table

HEADS = ("Method", "Aligns", "Largest error", "Order", "At equal work", "Steps taken", "Work")
DOUBLINGS = 4  # over which an order is measured
CLEAR = 3  # times the least measurable error: a smaller error has no order to measure


def scores(field: Comparison) -> list[Component]:
    scored = table("The methods compared", HEADS, [_row(field, run) for run in field.runs])
    for row, run in zip(scored.children.children[1].children, field.runs, strict=True):
        if run.reason:
            row.children.append(html.Td(run.reason, colSpan=len(HEADS) - 2, className="reason"))
    least, most = field.equal_work
    if not most:
        return [scored]
    key = [
        "A method aligns the levels that it is built to allow for, by placing nodes or by interpolating.",
        f"The largest error is over {steps_range(*field.last_doubling)}; at equal work, over lattices of {least:,.0f} "
        f"to {most:,.0f} node updates. An error of order p falls as 1/nᵖ; ± gives two standard errors where it falls "
        f"unevenly. A dash means too little to measure. Steps and work are those at n = {field.scenario.steps:,}.",
        *filter(None, (_sampling(field, run) for run in field.drawn)),
    ]
    if may_finish_on_a_grid(field.scenario, field.reference) and len(field.drawn) > len(field.plain):
        key.append("An extrapolation may finish on a grid: its steps are then the grid's, and its work is the meshes'.")
    return [scored, html.P(" ".join(key), className="key")]


def _row(field: Comparison, run: Run) -> list[str]:
    about = [run.method.title, str(run.method.aligns)]
    if run.reason:
        return about
    at_n, at_work = (error_text(field, worst(run)) for worst in (field.worst_at_equal_n, field.worst_at_equal_work))
    counts = (field.steps_taken(run), run.work.get(field.scenario.steps))
    return [*about, at_n, _order(field, run), at_work, *("—" if count is None else f"{count:,.0f}" for count in counts)]


def _order(field: Comparison, run: Run) -> str:
    """Against n where the lattice grows with n and the error follows a power of it."""
    if not field.worst_at_equal_n(run) > CLEAR * field.floor:
        return "—"
    late = run.work[run.work.index >= run.work.index[-1] / 8]
    grows = late.nunique() > 2 and late.max() >= WORK_PER_DOUBLING**2 * late.min()
    found = fit(field.errors(run)) if grows else None
    return _tenths(-found.slope) if found else _rough_order(field, run)


def _rough_order(field: Comparison, run: Run) -> str:
    """For a few wide teeth or stairs: the root mean square error over each doubling of the steps really taken."""
    work, squares = run.work.to_numpy(), field.errors(run).to_numpy() ** 2
    doubling = np.floor(np.log(work.max() / work) / np.log(WORK_PER_DOUBLING))
    pools = [pool for k in range(DOUBLINGS) if squares[pool := doubling == k].any()]
    if len(pools) < 3:
        return "—"
    x, y = np.transpose([(np.log(work[pool]).mean() / 2, np.log(squares[pool].mean()) / 2) for pool in pools])
    (slope, _), covariance = np.polyfit(x, y, 1, cov=True)
    return f"{_tenths(-slope)} ± {_tenths(max(2 * np.sqrt(covariance[0, 0]), 0.1))}"


def _tenths(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")


def _sampling(field: Comparison, run: Run) -> str:
    first, last = field.last_doubling
    count = int((run.prices.index >= first).sum())
    is_sampled = field.is_thinned(run) and 0 < count <= last - first
    return f"{run.method.title} is measured at {count:,} of those n." if is_sampled else ""
