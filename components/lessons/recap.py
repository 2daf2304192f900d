"""The course in three lines, and three questions about the contract on screen."""

from collections.abc import Iterator
from dataclasses import replace

from pricing.explain import MAX_VOL

from ..inputs.scenario import Scenario
from ..numerals import level, money, size
from ..results import compute
from ..results.comparison import Comparison, reference
from ..results.conclusions import error_text, thinning
from ..theme import Theme
from .changes import barrier_moves, new_vol
from .error_chart import signed_errors_chart
from .lesson import Case, Experiment, Lesson, Page, Question, Readings
from .sweeps import error_code, error_table, swept

RECAP = (
    "A tree averages backwards, but sees a strike or a barrier only at its nodes.",
    "As n grows, nodes slide past a barrier or a digital's strike, and each crossing makes a tooth.",
    "Adjusted BIL fits its mesh to the levels, so that more steps only make it finer.",
)


def _contest(scenario: Scenario) -> Comparison:
    return swept(scenario, ["crr", "bil"])


def teach(case: Case, theme: Theme) -> Page:
    field, first = _contest(case.scenario), case.scenario.steps // 8
    low, high = field.last_doubling
    errors = " and ".join(f"{run.method.title} {error_text(field, field.worst_at_equal_n(run))}" for run in field.runs)
    summary = f"Largest error for n = {low:,} to {high:,}: {errors}. {thinning(field)}".strip()
    questions = [_one_more_step(field), _steps_to_match(field), _more_volatility(field)]
    figure, table, code = (
        signed_errors_chart(theme, field, first, gap=0.11),
        error_table(field, first),
        error_code(field, first),
    )
    figure["layout"]["yaxis"]["nticks"] = 4  # the questions leave it little height
    return Page(
        "Recap, and three questions", RECAP, "The two errors", figure, summary, table, code, questions=questions
    )


def _compared(first: float, second: float, tolerance: float, choices: tuple[str, str, str]) -> str:
    """The choices are for a rise, a fall and neither."""
    return choices[2] if abs(second - first) <= tolerance else choices[second < first]


def _one_more_step(field: Comparison) -> Question:
    n, choices = field.scenario.steps, ("Grows", "Shrinks", "Stays")
    before, after = (
        abs(compute.quote_at(field.scenario, "crr", one).price - field.reference.price) for one in (n, n + 1)
    )
    right = _compared(before, after, 2 * field.floor, choices)
    digits = next((count for count in range(2, 8) if size(before, count) != size(after, count)), 2)
    why = (
        f"It stays near {size(before)}."
        if right == "Stays"
        else f"It goes from {size(before, digits)} to {size(after, digits)}."
    )
    return Question(
        f"Give CRR {n + 1:,} steps instead of {n:,}. What does the size of its error do?", choices, right, why
    )


def _steps_to_match(field: Comparison) -> Question:
    """In the steps that the mesh really takes, which can be many more than its n."""
    (low, high), (tree, mesh) = field.last_doubling, field.runs
    target, errors = field.worst_at_equal_n(tree), field.errors(mesh).abs()
    within = errors.index[errors[::-1].cummax()[::-1] <= target]
    taken = compute.quote_at(field.scenario, "bil", int(within[0]) if within.size else high).steps or 0
    bounds = (high // 16, high // 4)
    choices = (f"Up to {bounds[0]:,}", f"{bounds[0] + 1:,} to {bounds[1]:,}", "More")
    text = f"With {low:,} to {high:,} steps CRR is within {size(target)}. How many does BIL need for that?"
    if not within.size:
        return Question(text, choices, "More", f"With {taken:,} it is still off by {size(errors.iloc[-1])}.")
    return Question(
        text, choices, choices[sum(taken > bound for bound in bounds)], f"A mesh of {taken:,} steps is enough."
    )


def _more_volatility(field: Comparison) -> Question:
    scenario, choices = field.scenario, ("Rises", "Falls", "Stays")
    vol = float(f"{scenario.market.vol * (1.2 if 1.3 * scenario.market.vol < MAX_VOL else 0.8):.2g}")
    after = reference(replace(scenario, market=replace(scenario.market, vol=vol)))[0]
    before = field.reference.price
    right = _compared(before, after.price, max(field.floor + (after.error or 0), 1e-6 * before), choices)
    why = (
        f"It stays near {money(before)}."
        if right == "Stays"
        else f"It goes from {money(before)} to {money(after.price)}."
    )
    text = (
        f"Volatility goes from {level(100 * scenario.market.vol)}% to {level(100 * vol)}%. What does the true price do?"
    )
    return Question(text, choices, right, why)


def read(case: Case) -> Readings:
    field = _contest(case.scenario)
    return {f"{run.method.title}'s largest error": error_text(field, field.worst_at_equal_n(run)) for run in field.runs}


def experiments(case: Case) -> Iterator[Experiment]:
    for change in (*barrier_moves(case.scenario, 0.3, 0.9), new_vol(case.scenario, 1.5)):
        yield Experiment(change, "The questions follow the contract. Do your answers hold?", "CRR's largest error")


LESSON = Lesson(10, "Recap", teach, read, experiments)
