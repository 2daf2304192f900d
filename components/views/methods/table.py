"""The table that compares the methods: what each aligns, how large its error is and how fast that falls."""

from dash import html
from dash.development.base_component import Component

from components.results.comparison import Comparison, Run
from components.results.conclusions import steps_range
from components.widgets import table

from .work import WORK_PER_DOUBLING, at_equal_work, equal_work

HEADS = ("Method", "Aligns", "Largest error", "Order", "At equal work", "Steps taken", "Work")


def scores(comparison: Comparison) -> list[Component]:
    """The table, with a row for each method that is switched on, and a paragraph that explains its columns."""
    scored = table("The methods compared", HEADS, [_row(comparison, run) for run in comparison.runs])
    for row, run in zip(scored.children.children[1].children, comparison.runs, strict=True):
        if run.reason:
            row.children.append(html.Td(run.reason, colSpan=len(HEADS) - 2, className="reason"))
    least, most = equal_work(comparison)
    if not most:
        return [scored]
    key = [
        "A method aligns the strike or the barrier if it places its nodes, or interpolates, to allow for that level.",
        f"The largest error is taken over {steps_range(*comparison.last_doubling)}.",
        "Work is the number of node values that the method computes, and the error at equal work is the largest over "
        f"lattices of {least:,.0f} to {most:,.0f} nodes.",
        "An error of order p falls as 1/nᵖ. Where it falls unevenly, ± gives two standard errors of p.",
        f"Steps and work are those at n = {comparison.scenario.steps:,}.",
        "Where some n were skipped, the largest error is “at least” the one found, and no order is given.",
    ]
    has_extrapolation = len(comparison.drawn) > len(comparison.ranked)
    if has_extrapolation and comparison.may_finish_on_a_grid:
        key.append("An extrapolation may finish on a grid: its steps are then the grid's, and its work is the meshes'.")
    return [scored, html.P(" ".join(key), className="key")]


def _row(comparison: Comparison, run: Run) -> list[str]:
    about = [run.method.title, str(run.method.aligns)]
    if run.reason:
        return about
    counts = (comparison.steps_taken(run), run.work.get(comparison.scenario.steps))
    return [
        *about,
        comparison.at_equal_n(run).largest_text,
        _order(comparison, run),
        at_equal_work(comparison, run).largest_text,
        *("—" if count is None else f"{count:,.0f}" for count in counts),
    ]


def _order(comparison: Comparison, run: Run) -> str:
    """A dash unless the lattice really grows with n: near a barrier, one lattice can serve every n."""
    late = run.work[run.work.index >= run.work.index[-1] / 8]
    grows = late.nunique() > 2 and late.max() >= WORK_PER_DOUBLING**2 * late.min()
    order = comparison.sample(run).order() if grows else None
    if order is None:
        return "—"
    if order.is_steady:
        return _tenths(order.power)
    return f"{_tenths(order.power)} ± {_tenths(max(order.margin, 0.1))}"


def _tenths(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")  # adding 0.0 turns −0.0 into 0.0
