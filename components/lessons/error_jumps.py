"""Why the tree's error has teeth: its nodes slide past the levels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricing import node_offsets
from pricing.explain import is_american_digital

from ..inputs.scenario import Scenario, texts_of
from ..numerals import level
from ..results.causes import Cause, causes, explanation, level_names
from ..results.comparison import Comparison
from ..results.conclusions import listed, thinning
from ..theme import Theme
from ..views.error.chart import teeth_chart
from .changes import ALWAYS, barrier_moves, strike_moves
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings
from .sweeps import error_code, error_table, swept

SYMBOLS = {"strike": "Δᴷ", "lower": "Δᴸ", "upper": "Δᴴ"}
PANEL = 44  # pixels, on average, that keep the ticks of two panels apart


def _measured(scenario: Scenario) -> tuple[Comparison, "pd.Series[float]", pd.DataFrame]:
    if not level_names(scenario.option):
        raise InapplicableError("This contract has no strike and no barrier for a node to cross.")
    if scenario.option.monitoring:
        raise InapplicableError(
            "On dates, the tree's steps also slide past the dates, which hides the pattern.", ALWAYS
        )
    field = swept(scenario, ["crr"])
    error = field.errors(field.runs[0]).loc[scenario.steps // 4 :]
    return field, error, node_offsets(scenario.option, scenario.market, error.index)


def teach(case: Case, theme: Theme) -> Page:
    scenario, (field, error, offsets) = case.scenario, _measured(case.scenario)
    found = causes(scenario, error)
    figure = teeth_chart(theme, error, offsets, held=case.pinned is not None)
    if theme.present:  # large titles would run into each other, and each of these panels has its symbol
        for k in range(offsets.shape[1]):
            figure["layout"][f"yaxis{k + 2}"]["title"]["text"] = ""
    summary = " ".join(filter(None, [explanation(scenario, error), _unseen(scenario, found), thinning(field)]))
    table = error_table(field, int(error.index[0])).join(offsets.add_suffix("_offset"))
    code = error_code(field, int(error.index[0]))
    code += '\ntable = table.join(pricing.node_offsets(option, market, table.index).add_suffix("_offset"))'
    heading = "CRR's error, and what causes it"
    least = PANEL * theme.scale * (1 + offsets.shape[1])
    return Page(_title(found), _idea(scenario, found), heading, figure, summary, table, code, least_height=least)


def _title(found: list[Cause]) -> str:
    if not (crossed := [cause for cause in found if cause.crossed]):
        return "Where the error comes from"
    return f"Each {'tooth' if any(cause.jumps for cause in crossed) else 'kink'} has a cause"


def _unseen(scenario: Scenario, found: list[Cause]) -> str:
    """The levels that have a panel, but leave no mark on the error."""
    seen = {cause.field for cause in found}
    names = [f"the {name}" for field, name in level_names(scenario.option).items() if field not in seen]
    return f"In the error, any teeth from {' or '.join(names)} are too small to see." if seen and names else ""


def _idea(scenario: Scenario, found: list[Cause]) -> str:
    names = level_names(scenario.option)
    sentences = ["The tree sees only its nodes, whose rows, or layers, slide towards the spot as n grows."]
    if "strike" in names:
        sentences.append("Δᴷ is the strike's place between two nodes at expiry, with a line each for even and odd n.")
    if symbols := [SYMBOLS[field] for field in names if field != "strike"]:
        subject = f"{listed(symbols)} are the gaps from each" if symbols[1:] else f"{symbols[0]} is the gap from the"
        sentences.append(f"{subject} barrier to the first layer at or past it.")
    if any(cause.crossed and cause.jumps for cause in found) and not is_american_digital(scenario.option):
        sentences.append("Look below each jump for its cause.")
    return " ".join(sentences)


def _crossings(scenario: Scenario, field: str, n: "pd.Index[int]") -> int:
    """How many layers pass a level between the first n and the last. Each holds nodes at expiry for every other n."""
    away = abs(np.log(getattr(scenario.option, field) / scenario.market.spot)) / scenario.market.vol
    first, last = np.ceil(np.round(away * np.sqrt(n[[0, -1]] / scenario.option.maturity), 9))
    return int(last - first)


def _reading(name: str) -> str:
    return f"Layers that cross the {name}"


def read(case: Case) -> Readings:
    error, names = _measured(case.scenario)[1], level_names(case.scenario.option)
    return {_reading(name): str(_crossings(case.scenario, field, error.index)) for field, name in names.items()}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, option = case.scenario, case.scenario.option
    names, found = level_names(option), causes(scenario, _measured(scenario)[1])
    if any(cause.field == "strike" and cause.crossed for cause in found):
        change = Change(
            f"Move the strike to the spot, {level(scenario.market.spot)}", {"strike": texts_of(scenario)["spot"]}
        )
        yield Experiment(change, "A layer always lies there, so none can cross it.", _reading("strike"))
    moves = [*barrier_moves(scenario, 0.25, 1, 0.6), *strike_moves(scenario, 0.8, 0.3)]
    for change in moves:
        if name := names.get(next(iter(change.texts))):
            yield Experiment(change, "Guess first: will more layers cross it, or fewer?", _reading(name))


LESSON = Lesson(4, "The teeth", teach, read, experiments)
