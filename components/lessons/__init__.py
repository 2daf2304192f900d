"""The course, in the order in which it is taught.

To add a lesson, write a file in this folder that defines `LESSON`, and put its name in `PARTS`. A lesson's `number`
is its name in a link. It never changes, so it need not be the lesson's place in the course.
"""

from importlib import import_module

from . import questions
from .lesson import Lesson, Part


def _lessons(*files: str) -> tuple[Lesson, ...]:
    return tuple(import_module(f"{__name__}.{file}").LESSON for file in files)


PARTS = (
    Part(
        "I",
        "Pricing on a tree",
        _lessons("contract", "one_step", "many_steps", "early_exercise"),
        questions.PRICING_ON_A_TREE,
    ),
    Part(
        "II",
        "Barriers",
        _lessons("barrier_types", "counting_paths", "more_steps", "error_jumps"),
        questions.BARRIERS,
    ),
    Part(
        "III",
        "Fixing the tree",
        _lessons("mesh", "bil_convergence", "other_methods", "watched_dates", "recap"),
        questions.FIXING_THE_TREE,
    ),
)
COURSE = tuple(lesson for part in PARTS for lesson in part.lessons)
