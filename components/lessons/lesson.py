"""What a lesson is: one idea, one figure, and one thing to try."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ..charts.base import Spec
from ..inputs.presets import PRESETS
from ..inputs.scenario import Scenario, texts_from_query
from ..theme import Theme

Readings = dict[str, str]  # the figure's main numbers, by name


@dataclass(frozen=True)
class Case:
    """What a lesson is taught on. Its scenarios are in their simplest form, and not yet decided."""

    scenario: Scenario
    n: int  # the steps of a lattice that is drawn
    column: int = 0  # the earliest step of a tree whose values are shown
    pinned: Scenario | None = None


@dataclass(frozen=True)
class Change:
    """A button, and the texts that it sets."""

    label: str
    texts: Mapping[str, str]


@dataclass(frozen=True)
class Experiment:
    """It is offered only after a trial has shown that one reading `changes`, and that another it `keeps` does not."""

    change: Change
    prompt: str
    changes: str
    keeps: str = ""


@dataclass(frozen=True)
class Question:
    text: str
    choices: Sequence[str]
    right: str
    why: str


@dataclass(frozen=True)
class Page:
    title: str
    idea: str | Sequence[str]  # a paragraph, or a list
    heading: str  # of the figure
    figure: Spec
    summary: str
    table: pd.DataFrame  # the numbers on show
    code: str  # Python that leaves them in `table`
    tools: Sequence[Change] = ()
    questions: Sequence[Question] = ()
    least_height: float = 0  # of the figure's plot, in pixels: the page scrolls rather than give it less


@dataclass(frozen=True)
class Lesson:
    """`teach` and `read` raise InapplicableError where the contract has nothing to show."""

    number: int
    name: str
    teach: Callable[[Case, Theme], Page]
    read: Callable[[Case], Readings]
    experiments: Callable[[Case], Iterable[Experiment]]  # the best first
    has_player: bool = False
    leaves_ghost: Callable[[Spec], bool] = field(default=lambda _trace: True)


def example(name: str = "Both levels matter") -> Change:
    return Change(f"Open the example “{name}”", texts_from_query(PRESETS[name], ()))


class InapplicableError(Exception):
    """Why a lesson does not apply, and a change after which it should."""

    def __init__(self, reason: str, offer: Change | None = None) -> None:
        super().__init__(reason)
        self.offer = offer
