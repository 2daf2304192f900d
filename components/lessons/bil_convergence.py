"""Why Adjusted BIL's error is a staircase, and whether it shrinks at every stair."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..charts.base import NO_HOVER, dots
from ..charts.legend import with_key
from ..inputs.scenario import Scenario
from ..numerals import size
from ..results.comparison import Comparison
from ..results.levels import level_names
from ..results.sample import ErrorSample
from ..theme import Theme
from .alignment import mesh_of
from .changes import barrier_moves, new_steps
from .lesson import Case, Experiment, Lesson, Page, Readings
from .sweeps import CLEAR, error_chart, error_code, error_table, every_n_button, swept

MESHES = "Meshes"
MOST_DOTS = 60


def _measured(scenario: Scenario) -> tuple[Comparison, ErrorSample]:
    """The sweep, and the part of it that is on show."""
    comparison = swept(scenario, ["bil"])
    return comparison, comparison.sample(comparison.runs[0]).between(scenario.steps // 8, scenario.steps)


def _stairs(sample: ErrorSample) -> "pd.Series[float]":
    """The error at each n that starts a new mesh."""
    return sample.errors[sample.errors.diff() != 0]


def _mesh_count(sample: ErrorSample) -> str:
    count = _stairs(sample).size
    return f"{count:,}" if sample.is_complete else f"at least {count:,}"


def teach(case: Case, theme: Theme) -> Page:
    comparison, sample = _measured(case.scenario)
    stairs, (is_monotone, trend) = _stairs(sample), _trend(sample)
    first, last = int(stairs.index[0]), case.scenario.steps
    idea = f"{_why_stairs(comparison)} Many values of n therefore share one mesh and one price: a flat stair."
    if is_monotone and level_names(case.scenario.option):
        idea += " The levels stay aligned as n grows, so the error does not swing as the tree's does."
    count = f"{_mesh_count(sample)} {'mesh' if stairs.size == 1 else 'meshes'}"
    figure = error_chart(theme, comparison, first)
    if stairs.size <= MOST_DOTS:
        figure["data"].append(dots(theme, "New mesh", "bil", stairs.index, stairs, 8, **NO_HOVER))
        figure = with_key(theme, figure, [("●", "bil", "a new mesh")])
    return Page(
        "BIL's error falls steadily" if is_monotone else "BIL's error moves in stairs",
        idea,
        "The error of Adjusted BIL, close up",
        figure,
        f"From n = {first:,} to {last:,} BIL uses {count}, and its error ends at {size(stairs.iloc[-1])}. {trend}",
        error_table(comparison, first),
        error_code(comparison, first),
        every_n_button(comparison),
    )


def _trend(sample: ErrorSample) -> tuple[bool, str]:
    """Whether the error is known to shrink at every stair, and a sentence that says what it does."""
    stairs = _stairs(sample)
    if not sample.is_complete:
        return False, "To save time the page skips some meshes, so it cannot tell whether the error always shrinks."
    if stairs.size <= 2:
        return False, "So few stairs show no trend."
    if stairs.abs().min() <= CLEAR * sample.floor:
        return False, "The true price is not known closely enough to tell whether it shrinks at every stair."
    if np.unique(np.sign(stairs)).size > 1:
        return False, "Here it changes sign on the way."
    if not (np.diff(stairs.abs()) < 0).all():
        return False, "Here it is not monotone, because it grows at some stairs."
    side = "high" if stairs.iloc[0] > 0 else "low"
    return True, f"Here it is monotone: it shrinks at every stair, and the price is always too {side}."


def _why_stairs(comparison: Comparison) -> str:
    scenario, coarsest = comparison.scenario, int(comparison.runs[0].prices.index[0])
    if scenario.option.monitoring:
        return "Adjusted BIL's mesh must take the same even number of steps from each watched date to the next."
    names, aligned = level_names(scenario.option), mesh_of(scenario, coarsest).aligned
    if len(aligned) > 1:
        return f"Only certain spacings let Adjusted BIL align both the {names[aligned[0]]} and the {names[aligned[1]]}."
    return "Adjusted BIL divides a fixed range of prices into a whole number of layers."


def read(case: Case) -> Readings:
    sample = _measured(case.scenario)[1]
    return {MESHES: _mesh_count(sample), "Last error": size(sample.errors.iloc[-1])}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    moves = [] if scenario.option.monitoring else [*barrier_moves(scenario, 1.4, 0.6)][:1]
    for change in (*moves, new_steps(2 * scenario.steps), new_steps(scenario.steps // 2)):
        yield Experiment(change, "Guess first: more meshes, or fewer?", MESHES)
    yield Experiment(new_steps(8 * scenario.steps), "Guess first: how many meshes?", MESHES)


LESSON = Lesson(5, "BIL's convergence", teach, read, experiments)
