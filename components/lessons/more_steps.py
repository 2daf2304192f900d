"""How much four times the steps do for the tree."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ..charts.base import NO_HOVER, Spec, line, note
from ..charts.labels import with_ranges
from ..charts.legend import with_key
from ..inputs.fields import MAX_SWEEP
from ..numerals import size
from ..results.comparison import Comparison
from ..results.conclusions import thinning
from ..theme import Theme
from ..views.methods.chart import prices_chart
from .changes import new_steps
from .lesson import Case, Experiment, InapplicableError, Lesson, Page, Readings
from .sweeps import error_code, swept

WORST = "Largest error in the last box"
PACES = (  # the title, the words, and the fitted slopes and the gains from four times the steps that deserve them
    ("More steps hardly help", "1/√n: one more digit takes about a hundred times the steps", (-0.7, -0.3), (1.3, 2.8)),
    ("More steps help, slowly", "1/n: one more digit takes about ten times the steps", (-1.2, -0.8), (2.9, 5.5)),
)


@dataclass(frozen=True)
class Box:
    """One doubling of n, and the largest error in it."""

    first: int
    last: int
    worst: float


def _measured(case: Case) -> tuple[Comparison, "pd.Series[float]", Box, Box]:
    field = swept(case.scenario, ["crr"])
    errors, top = field.errors(field.runs[0]), case.scenario.steps
    if errors.index[0] > top // 8:
        raise InapplicableError(
            f"Below n = {errors.index[0]:,} the drift outruns the tree.", new_steps(min(8 * top, MAX_SWEEP))
        )
    early, late = (
        Box(-(-last // 2), last, float(errors.loc[-(-last // 2) : last].abs().max())) for last in (top // 4, top)
    )
    if not early.worst > 0:
        raise InapplicableError("The smaller trees have no error to set the larger ones' against.")
    return field, errors, early, late


def teach(case: Case, theme: Theme) -> Page:
    field, errors, early, late = _measured(case)
    gain, found = early.worst / late.worst, field.sample(field.runs[0]).order()
    title, pace = "Do more steps help?", "At these n it keeps to neither of the usual paces, 1/√n and 1/n."
    for heading, words, slopes, gains in PACES:
        if found and found.is_steady and slopes[0] < -found.power < slopes[1] and gains[0] < gain < gains[1]:
            title, pace = heading, f"That is near the pace of {words}."
    effect = f"divide the largest error by {size(gain)}" if gain >= 1.05 else "leave the largest error no smaller"
    effect = "barely change the largest error" if 0.95 < gain < 1.05 else effect
    moves = errors.loc[early.first :].diff().dropna()
    swings = ((moves * moves.shift()) < 0).sum() > 3
    how = "swings as the number of steps, n, grows" if swings else "changes with the number of steps, n"
    idea = f"The tree's price {how}. Here, four times the steps {effect}. {pace}"
    boxes = " and ".join(f"{size(box.worst)} for n = {box.first:,} to {box.last:,}" for box in (early, late))
    summary = (
        f"The dashed line is the true price. Each box spans the tree's largest error on either side of it: {boxes}."
    )
    summary = f"{summary} {thinning(field)}".strip()
    table = pd.DataFrame({"crr": field.runs[0].prices, "crr_error": errors}).rename_axis("n")
    code = error_code(field, 1) + '\ntable.insert(0, "crr", prices["crr"])'
    return Page(
        title, idea, "The tree's price against its steps", _figure(theme, field, early, late), summary, table, code
    )


def _figure(theme: Theme, field: Comparison, *boxes: Box) -> Spec:
    chart, limit = prices_chart(theme, field)[0], field.reference.price
    tallest = 1.3 * max(box.worst for box in boxes)
    for box in boxes:
        x = [box.first, box.last, box.last, box.first, box.first]
        y = [limit + side * box.worst for side in (-1, -1, 1, 1, -1)]
        style = {"fill": "toself", "fillcolor": theme.colour("ink", 0.06), "line": theme.line("muted", dash="solid")}
        chart["data"].insert(0, line(theme, "Largest error", "muted", x, y, **NO_HOVER | style))
        place: Spec = {
            "xref": "x",
            "yref": "y",
            "xanchor": "left",
            "yanchor": "bottom",
            "bgcolor": theme.colour("paper", 0.8),
        }
        chart["layout"]["annotations"].append(note(theme, f"±{size(box.worst)}", "ink", box.first, y[2], 12, **place))
    chart["layout"]["yaxis"]["title"]["text"] = "Price"
    chart = with_ranges(theme, chart, {"yaxis": (limit - tallest, limit + tallest)})
    # A saved picture has no summary to say what the boxes are.
    return with_key(theme, chart, [("□", "muted", "the largest error at these n")]) if theme.slide else chart


def read(case: Case) -> Readings:
    return {WORST: size(_measured(case)[3].worst)}


def experiments(case: Case) -> Iterator[Experiment]:
    steps = case.scenario.steps
    guess = "Guess first: what error will the last box show?"
    yield Experiment(new_steps(4 * steps), f"Four times as many. {guess}", WORST)
    yield Experiment(new_steps(steps // 4), f"A quarter as many. {guess}", WORST)


LESSON = Lesson(3, "More steps", teach, read, experiments)
