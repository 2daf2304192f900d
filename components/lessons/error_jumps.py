"""Why the error jumps: the nodes slide past a level, and the level that the tree uses snaps to the next node."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricing import convergence, node_offsets
from pricing.explain import is_american_digital, least_steps, level_snaps, shifted_levels

from ..inputs.fields import MAX_DRAWN
from ..inputs.scenario import Scenario, texts_of
from ..numerals import level, signed
from ..results.levels import has_kink, level_names, strike_matters
from ..theme import Theme
from ..views.error.measurement import visible_jumps
from ..views.error.summary import moved_level, moves_sentence
from .changes import ALWAYS, barrier_moves, distance, strike_moves
from .error_jumps_chart import Trees, jumps_chart
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings
from .sweeps import swept

FIRST_DRAWN = 4  # smaller trees have layers too far apart to share a picture with the larger ones
DISTANT = 3.5  # standard deviations from the spot. A level beyond that is left out of the picture, if others remain.


def _steps_drawn(case: Case) -> range:
    """Small trees, whose nodes can be told apart. Under a strong drift they begin with the first that is valid."""
    scenario = case.scenario
    if not level_names(scenario.option):
        raise InapplicableError("This contract has no strike and no barrier for a node to cross.")
    if scenario.option.monitoring:
        raise InapplicableError(
            "On dates, the tree's steps also slide past the dates, which hides the pattern.", ALWAYS
        )
    least = least_steps(scenario.option, scenario.market, "crr", scenario.probability) or 1
    first = max(min(case.n, FIRST_DRAWN), least)
    return range(first, max(MAX_DRAWN, first + MAX_DRAWN // 2) + 1)


def _levels_drawn(scenario: Scenario) -> list[str]:
    fields = [field for field in level_names(scenario.option) if field != "strike" or strike_matters(scenario.option)]
    return [field for field in fields if abs(distance(scenario, field)) < DISTANT] or fields


def teach(case: Case, theme: Theme) -> Page:
    scenario, option, market = case.scenario, case.scenario.option, case.scenario.market
    steps, fields = _steps_drawn(case), _levels_drawn(scenario)
    comparison = swept(scenario, ["crr"])
    error = convergence(option, market, steps, scenario.probability, ["crr"])["crr"] - comparison.reference.price
    trees = _trees(scenario, steps, error, fields, case.n)
    figure = jumps_chart(theme, scenario, trees, case.n)
    summary = f"{moves_sentence(scenario, case.n)} {_one_jump(scenario, trees)}"

    # The table begins with the sweep's larger n, which programs read from this CSV, and goes on to the n on the chart.
    errors = comparison.errors(comparison.runs[0]).loc[scenario.steps // 4 :]
    errors = pd.concat([errors, error.drop(errors.index, errors="ignore")]).rename_axis("n")
    table = errors.to_frame("crr_error").join(node_offsets(option, market, errors.index).add_suffix("_offset"))
    code = f"""ns = {_in_python(errors.index.tolist())}
limit = pricing.price(option, market, "auto", {comparison.reference_steps}, probability)
table = pricing.node_offsets(option, market, ns).add_suffix("_offset")
table.insert(0, "crr_error", pricing.convergence(option, market, ns, probability, ["crr"])["crr"] - limit)"""
    title = "Why the error jumps"
    if fields == ["strike"] and has_kink(option, "strike"):
        title = "Why the error rises and falls"
    if trees.followed.size < error.size:
        summary += f" For clarity the lines join {'odd' if trees.followed[0] % 2 else 'even'} n only."
    return Page(title, _idea(scenario, fields), "One column of nodes for each tree", figure, summary, table, code)


def _followed(scenario: Scenario, steps: range, fields: list[str]) -> tuple["pd.Index[int]", pd.DataFrame]:
    """The n that the picture's lines join, and the snaps along those lines."""
    followed, snaps = pd.Index(steps), level_snaps(scenario.option, scenario.market, steps[0], steps[-1])
    snaps = snaps[snaps["level"].isin(fields)]
    if "strike" in fields and not is_american_digital(scenario.option):
        # Odd and even trees end on different layers, so a line through both would zigzag. Follow those with more snaps.
        parities = snaps.loc[snaps["level"] == "strike", "n"] % 2
        parity = int(parities.sum() > parities.size / 2)
        followed = pd.Index([n for n in steps if n % 2 == parity])
        snaps = snaps[(snaps["back"] == 1) | (snaps["n"] % 2 == parity)]
    return followed, snaps[snaps["n"].between(followed[0] + 1, followed[-1])]


def _trees(scenario: Scenario, steps: range, error: "pd.Series[float]", fields: list[str], chosen: int) -> Trees:
    followed, snaps = _followed(scenario, steps, fields)
    jumps = visible_jumps(scenario.option, snaps, error)
    after = np.searchsorted(followed, jumps["n"])
    jumps = jumps.assign(before=followed[after - 1], after=followed[after])

    # The example is the nearest to the chosen n among those in which the error follows this one snap.
    change = error[jumps["after"]].to_numpy() - error[jumps["before"]].to_numpy()
    clear = jumps[(change / jumps["jump"] > 0.5) & ~jumps["after"].duplicated(keep=False)]
    example = clear.iloc[int(np.argmin(np.abs(clear["n"] - chosen)))].to_dict() if len(clear) else None
    return Trees(
        error, shifted_levels(scenario.option, scenario.market, steps)[fields], followed, snaps, jumps, example
    )


def _in_python(steps: list[int]) -> str:
    """A list display with a range for each run of consecutive numbers."""
    runs = [[steps[0], steps[0]]]
    for n in steps[1:]:
        if n == runs[-1][1] + 1:
            runs[-1][1] = n
        else:
            runs.append([n, n])
    return f"[{', '.join(f'*range({first}, {last + 1})' for first, last in runs)}]"


def _idea(scenario: Scenario, fields: list[str]) -> str:
    option, places = scenario.option, []
    if fields != ["strike"]:
        places.append("a barrier to the first layer at or past it")
    if "strike" in fields:
        places.append(
            "this strike to the first layer that pays"
            if is_american_digital(option)
            else "the strike to the layer midway between two nodes at expiry"
        )
    crossed = " or ".join(dict.fromkeys("the strike" if field == "strike" else "a barrier" for field in fields))
    effect = "That changes the contract, so the error can jump."
    if fields == ["strike"] and has_kink(option, "strike"):
        effect = "A vanilla pays nothing at its strike, so there the error bends and does not jump."
    if left_out := [f"the {name}" for field, name in level_names(option).items() if field not in fields]:
        effect += f" The picture leaves out {' and '.join(left_out)}, for clarity."
    return (
        f"A tree sees only its nodes, which lie in rows called layers. So it moves {', and '.join(places)}. "
        "As n grows, the layers slide towards the spot. "
        f"When nodes cross {crossed}, the tree's version snaps to another layer. {effect}"
    )


def _one_jump(scenario: Scenario, trees: Trees) -> str:
    if trees.snaps.empty:
        return "Along the thick lines no level snaps."
    if trees.example is None:
        return "Each break in a thick line is a snap."
    field, steps = trees.example["level"], [trees.example["before"], trees.example["after"]]
    levels = [moved_level(price, getattr(scenario.option, field)) for price in trees.levels.loc[steps, field]]
    errors = [signed(error) for error in trees.error[steps]]
    return (
        f"Between {steps[0]} and {steps[1]} steps its {level_names(scenario.option)[field]} snaps from {levels[0]} "
        f"to {levels[1]}, and the error jumps from {errors[0]} to {errors[1]}."
    )


def _reading(name: str) -> str:
    return f"Snaps of the {name}"


def read(case: Case) -> Readings:
    scenario, steps = case.scenario, _steps_drawn(case)
    swept(scenario, ["crr"])  # it refuses a contract whose error cannot be measured
    fields, names = _levels_drawn(scenario), level_names(scenario.option)
    snapped = _followed(scenario, steps, fields)[1]["level"]
    return {_reading(names[field]): str((snapped == field).sum()) for field in fields}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, names = case.scenario, level_names(case.scenario.option)
    for change in [*barrier_moves(scenario, 0.25, 1, 0.6), *strike_moves(scenario, 0.8, 0.3)]:
        if name := names.get(next(iter(change.texts))):
            yield Experiment(change, "Guess first: will it snap more often, or less?", _reading(name))
    if "strike" in names:
        change = Change(
            f"Move the strike to the spot, {level(scenario.market.spot)}", {"strike": texts_of(scenario)["spot"]}
        )
        yield Experiment(change, "A layer always lies there, so none can cross it.", _reading("strike"))


LESSON = Lesson(
    4,
    "Why the error jumps",
    teach,
    read,
    experiments,
    has_player=True,
    keeps_when_pinned=lambda trace: trace["name"].startswith(("Tree's", "Measured")),
)
