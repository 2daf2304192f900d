"""The course in five lines, with the errors of the tree and of the mesh side by side."""

from collections.abc import Iterator

from ..results.conclusions import steps_range, thinning
from ..theme import Theme
from .changes import barrier_moves, new_vol
from .lesson import Case, Experiment, Lesson, Page, Readings
from .sweeps import error_chart, error_code, error_table, every_n_button, largest_errors, swept

METHODS = ("crr", "bil")
RECAP = (
    "An option costs what its copy in shares and a bond costs: a discounted average with the risk-neutral p.",
    "The CRR tree repeats that step. An American holder takes the better of waiting and exercise at each node.",
    "Knock-in + knock-out = plain, if European with no rebate. Reflection counts the paths that touch a barrier.",
    "A tree sees a barrier or a digital's strike only at its nodes, so its error jumps whenever nodes cross one.",
    "Adjusted BIL aligns its mesh with those levels. A barrier watched only on dates is hit less often.",
)


def teach(case: Case, theme: Theme) -> Page:
    comparison, first = swept(case.scenario, METHODS), case.scenario.steps // 8
    errors = " and ".join(f"{error} for {title}" for title, error in largest_errors(comparison).items())
    return Page(
        "Recap",
        RECAP,
        "The errors of the tree and of the mesh",
        error_chart(theme, comparison, first),
        f"For {steps_range(*comparison.last_doubling)}, the largest error is {errors}. {thinning(comparison)}".strip(),
        error_table(comparison, first),
        error_code(comparison, first),
        every_n_button(comparison),
    )


def read(case: Case) -> Readings:
    return {f"{title}'s error": error for title, error in largest_errors(swept(case.scenario, METHODS)).items()}


def experiments(case: Case) -> Iterator[Experiment]:
    for change in (*barrier_moves(case.scenario, 0.3, 0.9), new_vol(case.scenario, 1.5)):
        yield Experiment(change, "Guess first: will the tree's error grow or shrink?", "CRR's error")


LESSON = Lesson(10, "Recap", teach, read, experiments)
