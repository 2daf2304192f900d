"""Why Adjusted BIL's error is a staircase, and whether it is monotone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..charts.base import NO_HOVER, dots
from ..charts.legend import with_key
from ..inputs.scenario import Scenario
from ..numerals import size
from ..results.causes import level_names
from ..results.comparison import Comparison
from ..results.conclusions import thinning
from ..theme import Theme
from .alignment import mesh_of
from .changes import barrier_moves, new_steps
from .error_chart import signed_errors_chart
from .lesson import Case, Experiment, Lesson, Page, Readings
from .sweeps import CLEAR, error_code, error_table, swept

STAIRS = "Stairs"
MOST_MARKED = 60


def _measured(scenario: Scenario) -> tuple[Comparison, int, "pd.Series[float]"]:
    """The first n on show, and the error at each n that starts a new mesh."""
    field = swept(scenario, ["bil"])
    errors = field.errors(field.runs[0]).loc[scenario.steps // 8 :]
    return field, int(errors.index[0]), errors[errors.diff() != 0]


def teach(case: Case, theme: Theme) -> Page:
    scenario, (field, first, stairs) = case.scenario, _measured(case.scenario)
    sizes, sure = stairs.abs().to_numpy(), bool(stairs.abs().min() > CLEAR * field.floor)
    one_side = sure and np.unique(np.sign(stairs)).size == 1
    monotone = one_side and stairs.size > 2 and bool((np.diff(sizes) < 0).all())
    if monotone:
        shape = f"It shrinks at every stair, and the price is always too {'high' if stairs.iloc[0] > 0 else 'low'}."
    elif stairs.size <= 2:
        shape = "So few stairs show no trend."
    elif not sure:
        shape = "The true price is not known closely enough to tell whether it shrinks at every stair."
    elif one_side:
        shape = "Here it is not monotone: it grows at some stairs."
    else:
        shape = "Here it changes sign on the way."
    count = f"are {stairs.size:,} stairs" if stairs.size > 1 else "is 1 stair"
    summary = f"From n = {first:,} to {scenario.steps:,} there {count}. The error ends at {size(stairs.iloc[-1])}."
    figure = signed_errors_chart(theme, field, first)
    if stairs.size <= MOST_MARKED:
        figure["data"].append(dots(theme, "New mesh", "bil", stairs.index, stairs, 8, **NO_HOVER))
        figure = with_key(theme, figure, [("●", "bil", "one dot for each mesh")])
    title = "Why BIL is monotone here" if monotone else "Why BIL moves in stairs"
    idea = f"{_why_stairs(field)} Many values of n therefore share one mesh and one price: a flat stair."
    idea += " No node slides past a locked level, so the teeth are gone." * (
        monotone and bool(level_names(scenario.option))
    )
    summary = f"{summary} {shape} {thinning(field)}".strip()
    heading = "The error of Adjusted BIL, close up"
    return Page(title, idea, heading, figure, summary, error_table(field, first), error_code(field, first))


def _why_stairs(field: Comparison) -> str:
    scenario, coarsest = field.scenario, int(field.runs[0].prices.index[0])
    if scenario.option.monitoring:
        return "A mesh must take the same even number of steps from each date to the next."
    names, locked = level_names(scenario.option), mesh_of(scenario, coarsest).locked
    if locked[1:]:
        return f"Only a whole number of layers fits between the {names[locked[0]]} and the {names[locked[1]]}."
    return "A mesh divides a fixed range of prices into a whole number of layers."


def read(case: Case) -> Readings:
    stairs = _measured(case.scenario)[2]
    return {STAIRS: f"{stairs.size:,}", "Last error": size(stairs.iloc[-1])}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    moves = [] if scenario.option.monitoring else [*barrier_moves(scenario, 1.4, 0.6)][:1]
    for change in (*moves, new_steps(2 * scenario.steps), new_steps(scenario.steps // 2)):
        yield Experiment(change, "Guess first: more stairs, or fewer?", STAIRS)
    yield Experiment(new_steps(8 * scenario.steps), "Guess first: how many stairs?", STAIRS)


LESSON = Lesson(5, "The staircase", teach, read, experiments)
