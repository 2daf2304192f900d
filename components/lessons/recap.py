"""The course in three lines."""

from collections.abc import Iterator

from ..inputs.scenario import Scenario
from ..results.comparison import Comparison
from ..results.conclusions import error_text, thinning
from ..theme import Theme
from .changes import barrier_moves, new_vol
from .error_chart import signed_errors_chart
from .lesson import Case, Experiment, Lesson, Page, Readings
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
    figure = signed_errors_chart(theme, field, first)
    return Page("Recap", RECAP, "The two errors", figure, summary, error_table(field, first), error_code(field, first))


def read(case: Case) -> Readings:
    field = _contest(case.scenario)
    return {f"{run.method.title}'s largest error": error_text(field, field.worst_at_equal_n(run)) for run in field.runs}


def experiments(case: Case) -> Iterator[Experiment]:
    for change in (*barrier_moves(case.scenario, 0.3, 0.9), new_vol(case.scenario, 1.5)):
        yield Experiment(change, "Guess first: which method will have the smaller error?", "CRR's largest error")


LESSON = Lesson(10, "Recap", teach, read, experiments)
