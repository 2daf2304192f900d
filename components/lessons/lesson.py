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
    """One lesson, as it stands for one contract.

    Attributes
    ----------
    title : str
        At most about 34 letters, or it takes a second line.
    idea : str or sequence of str
        A paragraph of two or three lines, or the items of a list.
    heading, figure, summary
        The figure's title, the figure, and the words under it.
    table : pandas.DataFrame
        The numbers on show, for the CSV.
    code : str
        Python that leaves the same numbers in `table`, given `option`, `market`, `steps` and `probability`.
    tools : sequence of Change
        Buttons above the figure.
    least_height : float
        Of the figure's plot, in pixels. The page scrolls rather than give it less.
    """

    title: str
    idea: str | Sequence[str]
    heading: str
    figure: Spec
    summary: str
    table: pd.DataFrame
    code: str
    tools: Sequence[Change] = ()
    least_height: float = 0


@dataclass(frozen=True)
class Lesson:
    """What a lesson's file defines.

    Attributes
    ----------
    number : int
        The value of `lesson` in a link.
    name : str
        A short name that suits any contract.
    teach : callable
        Gives the words and the figure. It raises InapplicableError on a contract that the lesson does not suit.
    read : callable
        Gives the numbers that "Try it" reports before and after. It raises the same error.
    experiments : callable
        Gives what "Try it" may offer, the best first.
    has_player : bool
        Whether the lesson shows the control for `Case.n`.
    keeps_when_pinned : callable
        Whether a trace of the figure is also drawn, faintly, for a pinned scenario.
    settings : tuple of Field
        The lesson's own link parameters. One that is a number gets a control above the figure.
    """

    number: int
    name: str
    teach: Callable[[Case, Theme], Page]
    read: Callable[[Case], Readings]
    experiments: Callable[[Case], Iterable[Experiment]]
    has_player: bool = False
    keeps_when_pinned: Callable[[Spec], bool] = field(default=lambda _trace: True)
    settings: tuple[Field, ...] = ()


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
class CoursePart:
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
