"""The course, in the order in which it is taught. A lesson's `number` is its name in a link, and never changes."""

from . import american, averaging, contract, dates, mesh, one_level, pace, recap, staircase, teeth
from .lesson import Lesson

COURSE: tuple[Lesson, ...] = tuple(
    module.LESSON for module in (contract, averaging, pace, teeth, mesh, staircase, one_level, american, dates, recap)
)
