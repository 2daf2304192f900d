"""How much four times the steps do for the tree."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from ..charts.base import NO_HOVER, Spec, line, note
from ..charts.labels import with_ranges
from ..charts.legend import with_key
from ..inputs.fields import MAX_SWEEP
from ..numerals import size
from ..results.comparison import Comparison, steps_in_full
from ..results.conclusions import thinning
from ..results.sample import ErrorSample
from ..theme import Theme
from ..views.methods.chart import prices_chart
from .changes import new_steps
from .lesson import Case, Experiment, InapplicableError, Lesson, Page, Readings
from .sweeps import error_code, every_n_button, swept

LARGEST = "Largest error in the last box"
OPEN_TITLE = "Do more steps help?"


@dataclass(frozen=True)
class Rate:
    """A usual rate of convergence, and the measurements that deserve its name."""

    title: str
    words: str
    powers: tuple[float, float]  # of n, as fitted
    gains: tuple[float, float]  # from four times the steps


RATES = (
    Rate(
        "More steps help very slowly",
        "1/√n, which would give 2. At that rate, a tenth of the error takes 100 times the steps",
        (0.3, 0.7),
        (1.3, 2.8),
    ),
    Rate(
        "More steps help, slowly",
        "1/n, which would give 4. At that rate, a tenth of the error takes 10 times the steps",
        (0.8, 1.2),
        (2.9, 5.5),
    ),
)


@dataclass(frozen=True)
class Box:
    """One doubling of n, and the errors in it."""

    first: int
    last: int
    sample: ErrorSample


def _measured(case: Case) -> tuple[Comparison, Box, Box]:
    """The tree's sweep, and the doublings of n that end at a quarter of its steps and at all of them."""
    comparison, steps = swept(case.scenario, ["crr"]), case.scenario.steps
    sample = comparison.sample(comparison.runs[0])
    if (least := sample.errors.index[0]) > steps // 8:
        reason = f"This contract has no valid tree below about n = {least:,}, so there are too few n to compare."
        raise InapplicableError(reason, new_steps(min(8 * steps, MAX_SWEEP)))
    early, late = (Box((last + 1) // 2, last, sample.between((last + 1) // 2, last)) for last in (steps // 4, steps))
    if not early.sample.largest > 0:
        raise InapplicableError("The smaller trees have no error to compare with that of the larger ones.")
    return comparison, early, late


def teach(case: Case, theme: Theme) -> Page:
    comparison, early, late = _measured(case)
    run = comparison.runs[0]
    errors = comparison.errors(run)
    moves = errors.loc[early.first :].diff().dropna()
    verb = "swings" if ((moves * moves.shift()) < 0).sum() > 3 else "changes"
    title, finding = _finding(comparison, early, late)
    idea = f"The tree's error, its price less the true price, {verb} as the steps n grow. {finding}"
    boxes = " and ".join(f"{box.sample.largest_text} for n = {box.first:,} to {box.last:,}" for box in (early, late))
    if comparison.reference.method == "exact":
        source = "from Black-Scholes theory. Many options have no such formula and need a tree, so we test it here"
    else:
        source = "from a far more accurate method, because this option has no formula"
    summary = f"The dashed line is the true price, {source}. The boxes show the tree's largest error: {boxes}."
    return Page(
        title,
        idea,
        "The CRR tree's price against its steps",
        _chart(theme, comparison, early, late),
        f"{summary} {thinning(comparison)}".strip(),
        pd.DataFrame({"crr": run.prices, "crr_error": errors}).rename_axis("n"),
        error_code(comparison, 1) + '\ntable.insert(0, "crr", prices["crr"])',
        every_n_button(comparison),
    )


def _finding(comparison: Comparison, early: Box, late: Box) -> tuple[str, str]:
    """The title, and what four times the steps do."""
    if not (early.sample.is_complete and late.sample.is_complete):
        return OPEN_TITLE, "This sweep skips some n, which may hold the highest peaks, so it cannot show a rate."
    gain = early.sample.largest / late.sample.largest
    if gain >= 1.05:
        effect = f"With four times as many steps, the largest error here is {size(gain)} times smaller."
    elif gain > 0.95:
        effect = "Here, four times the steps barely change the largest error."
    else:
        effect = "Here, the largest error is even greater with four times the steps."
    order = comparison.sample(comparison.runs[0]).order()
    if order is None or not order.is_steady:
        return OPEN_TITLE, f"{effect} These n are too few, or the error too uneven, to show a rate."
    for rate in RATES:
        if rate.powers[0] < order.power < rate.powers[1] and rate.gains[0] < gain < rate.gains[1]:
            return rate.title, f"{effect} That is close to the rate {rate.words}."
    return OPEN_TITLE, f"{effect} At these n it does not clearly follow either of the usual rates, 1/√n and 1/n."


def _chart(theme: Theme, comparison: Comparison, *boxes: Box) -> Spec:
    chart, limit = prices_chart(theme, comparison)[0], comparison.reference.price
    style = {"fill": "toself", "fillcolor": theme.colour("ink", 0.06), "line": theme.line("muted", dash="solid")}
    corner: Spec = {"xref": "x", "yref": "y", "yanchor": "bottom", "bgcolor": theme.colour("paper", 0.8)}
    for box in boxes:
        largest = box.sample.largest
        x = [box.first, box.last, box.last, box.first, box.first]
        y = [limit + side * largest for side in (-1, -1, 1, 1, -1)]
        chart["data"].insert(0, line(theme, "Largest error", "muted", x, y, **NO_HOVER | style))
        label = f"±{size(largest)}" if box.sample.is_complete else box.sample.largest_text
        chart["layout"]["annotations"].append(note(theme, label, "ink", box.first, limit + largest, 12, **corner))
    chart["layout"]["yaxis"]["title"]["text"] = "Price"
    reach = 1.3 * max(box.sample.largest for box in boxes)
    chart = with_ranges(theme, chart, {"yaxis": (limit - reach, limit + reach)})
    # A saved picture has no summary to say what the boxes are.
    return with_key(theme, chart, [("□", "muted", "the largest error at these n")]) if theme.slide else chart


def read(case: Case) -> Readings:
    return {LARGEST: _measured(case)[2].sample.largest_text}


def experiments(case: Case) -> Iterator[Experiment]:
    steps, guess = case.scenario.steps, "Guess first: what error will the last box show?"
    for other, words in ((4 * steps, "Four times as many."), (steps // 4, "A quarter as many.")):
        if other <= MAX_SWEEP and steps_in_full(replace(case.scenario, steps=other), ["crr"]) == other:
            yield Experiment(new_steps(other), f"{words} {guess}", LARGEST)


LESSON = Lesson(3, "More steps", teach, read, experiments)
