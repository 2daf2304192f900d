"""What the course is made of. A lesson is one idea, one figure and one thing to try. A part ends with questions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..charts.base import Spec
from ..inputs.fields import Field
from ..inputs.presets import PRESETS
from ..inputs.scenario import Scenario, texts_from_query
from ..theme import Theme

Readings = dict[str, str]  # a lesson's main numbers by name, which "Try it" reports before and after


@dataclass(frozen=True)
class Case:
    """What a lesson is taught on. The contract has no terms that cannot matter, and is still open."""

    scenario: Scenario
    n: int  # the steps of a lattice that is drawn
    column: int = 0  # the earliest step of a tree whose values are shown
    pinned: Scenario | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # the values of `Lesson.settings`, by name


@dataclass(frozen=True)
class Change:
    """A button's label, and what it types into the controls, by field."""

    label: str
    texts: Mapping[str, str]


@dataclass(frozen=True)
class Experiment:
    """Something for "Try it" to offer, provided that it does change one reading and leaves another alone."""

    change: Change
    prompt: str
    changes: str = ""  # the name of a reading, or empty for any
    keeps: str = ""


@dataclass(frozen=True)
class Page:
    """One lesson, as it stands for one contract."""

    title: str
    idea: str | Sequence[str]  # a paragraph, or a list
    heading: str  # of the figure
    figure: Spec
    summary: str  # under the figure
    table: pd.DataFrame  # the numbers on show, for the CSV
    code: str  # Python that leaves the same numbers in `table`
    tools: Sequence[Change] = ()  # buttons above the figure
    least_height: float = 0  # of the figure's plot, in pixels: the page scrolls rather than give it less


@dataclass(frozen=True)
class Lesson:
    """What a lesson's file defines. `teach` and `read` raise InapplicableError on a contract that they do not suit."""

    number: int  # the value of `lesson` in a link
    name: str
    teach: Callable[[Case, Theme], Page]
    read: Callable[[Case], Readings]
    experiments: Callable[[Case], Iterable[Experiment]]  # the best first
    has_player: bool = False  # whether it shows the control for `Case.n`
    leaves_ghost: Callable[[Spec], bool] = field(default=lambda _trace: True)  # the traces to draw for a pin
    settings: tuple[Field, ...] = ()  # its own link parameters; a number gets a control above the figure


@dataclass(frozen=True)
class Choice:
    """One answer to a question, and why it is right or wrong."""

    text: str
    reason: str
    is_right: bool = False


@dataclass(frozen=True)
class Question:
    """A question with one right choice."""

    text: str
    choices: Sequence[Choice]


@dataclass(frozen=True)
class Part:
    """About one lecture: some lessons, and then a screen of questions."""

    numeral: str
    title: str
    lessons: tuple[Lesson, ...]
    questions: tuple[Question, ...]


class InapplicableError(Exception):
    """Why a lesson does not apply to a contract, and a change after which it should."""

    def __init__(self, reason: str, offer: Change | None = None) -> None:
        super().__init__(reason)
        self.offer = offer


def example(name: str = "Both levels matter") -> Change:
    """The change that opens one of the page's examples."""
    return Change(f"Open the example “{name}”", texts_from_query(PRESETS[name], ()))
