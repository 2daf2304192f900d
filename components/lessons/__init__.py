"""The course, in the order in which it is taught.

To add a lesson, write a file in this folder that defines `LESSON`, and list that in `PARTS`. A lesson's `number`
is its name in a link. It never changes, so it need not be the lesson's place in the course.
"""

from . import (
    barrier_types,
    bil_convergence,
    contract,
    counting_paths,
    early_exercise,
    error_jumps,
    many_steps,
    mesh,
    more_steps,
    one_step,
    other_methods,
    questions,
    recap,
    watched_dates,
)
from .lesson import CoursePart

PARTS = (
    CoursePart(
        "I",
        "Pricing on a tree",
        (contract.LESSON, one_step.LESSON, many_steps.LESSON, early_exercise.LESSON),
        questions.PRICING_ON_A_TREE,
    ),
    CoursePart(
        "II",
        "Barriers",
        (barrier_types.LESSON, counting_paths.LESSON, more_steps.LESSON, error_jumps.LESSON),
        questions.BARRIERS,
    ),
    CoursePart(
        "III",
        "Fixing the tree",
        (mesh.LESSON, bil_convergence.LESSON, other_methods.LESSON, watched_dates.LESSON, recap.LESSON),
        questions.FIXING_THE_TREE,
    ),
)
COURSE = tuple(lesson for part in PARTS for lesson in part.lessons)
