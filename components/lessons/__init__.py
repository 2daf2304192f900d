"""The course, in the order in which it is taught. A lesson's `number` is its name in a link, and never changes."""

from . import (
    bil_convergence,
    contract,
    early_exercise,
    error_jumps,
    many_steps,
    mesh,
    more_steps,
    other_methods,
    recap,
    watched_dates,
)
from .lesson import Lesson

COURSE: tuple[Lesson, ...] = (
    contract.LESSON,
    many_steps.LESSON,
    more_steps.LESSON,
    error_jumps.LESSON,
    mesh.LESSON,
    bil_convergence.LESSON,
    other_methods.LESSON,
    early_exercise.LESSON,
    watched_dates.LESSON,
    recap.LESSON,
)
