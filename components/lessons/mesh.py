"""The tree becomes the mesh: slide it until one level is in place, and squeeze it until a second is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pricing import Option

from ..charts.base import Spec
from ..numerals import counted, level, size
from ..results.conclusions import listed
from ..results.levels import level_names, strike_matters
from ..theme import Theme
from .alignment import Grid, Mesh, is_midway, is_seen_below, mesh_of, tree_grid
from .changes import ALWAYS, barrier_moves, distance, require_lattice, strike_moves
from .lesson import Case, Experiment, InapplicableError, Lesson, Page, Readings
from .mesh_chart import MOST_LAYERS, stages_chart, window_of

FURTHEST = 6  # deviations from the spot, for a level to share a picture with it
ALIGNED = "Aligned levels"
COUNT = "How many"


@dataclass(frozen=True)
class Stages:
    mesh: Mesh
    grids: dict[str, Grid]  # by title
    fields: list[str]  # the levels on show: those that the mesh aligns, and then one across which it interpolates


def _stages(case: Case) -> Stages:
    scenario, option = case.scenario, case.scenario.option
    if option.monitoring:
        raise InapplicableError("A barrier that is watched on dates needs another kind of mesh.", ALWAYS)
    require_lattice(scenario, "bil", case.n)
    mesh, tree = mesh_of(scenario, case.n), tree_grid(scenario, case.n)
    fields = [one for one in (*mesh.aligned, mesh.interpolated) if one and abs(distance(scenario, one)) < FURTHEST]
    if not mesh.aligned or mesh.aligned != fields[: len(mesh.aligned)]:
        raise InapplicableError("The mesh aligns no strike or barrier that is near enough to the spot to draw.")
    low, high = window_of(scenario, fields, tree.spacing)
    if math.log(high / low) > MOST_LAYERS * mesh.grid.spacing:
        raise InapplicableError(f"This mesh takes {mesh.grid.steps:,} steps, and its layers are too close to draw.")
    last = "Squeeze" if mesh.aligned[1:] else "The mesh"
    return Stages(mesh, {"The tree": tree, "Slide": tree.slid_to(option, mesh.aligned[0]), last: mesh.grid}, fields)


def teach(case: Case, theme: Theme) -> Page:
    option, stages = case.scenario.option, _stages(case)
    figure = stages_chart(theme, case.scenario, stages.grids, stages.fields)
    rows = {
        title: {"spacing": grid.spacing} | {f"{one}_seen": grid.seen(option, one) for one in stages.fields}
        for title, grid in stages.grids.items()
    }
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("stage")
    heading = "The last steps"
    return Page(
        "The tree becomes a mesh",
        _idea(option, stages),
        heading,
        figure,
        _summary(case, stages),
        table,
        _code(case, stages),
    )


def _in_place(option: Option, field: str) -> str:
    place = "midway between two nodes at expiry" if is_midway(option, field) else "on a layer"
    return f"the {level_names(option)[field]} is {place}"


def _idea(option: Option, stages: Stages) -> str:
    first, *others = (_in_place(option, field) for field in stages.mesh.aligned)
    start = (
        "Unlike a tree, the Adjusted Binomial Interpolated Lattice (BIL) needs no node at today's price. Its layers of "
        f"nodes, the mesh, slide until {first}"
    )
    if others:
        return f"{start}, then squeeze until {others[0]}."
    return f"{start}. The mesh aligns only that level, at a spacing of its own."


def _summary(case: Case, stages: Stages) -> str:
    option, mesh, tree = case.scenario.option, stages.mesh, stages.grids["The tree"]
    names = level_names(option)
    moved = [
        f"the {names[one]} at {size(tree.seen(option, one), 4)}"
        for one in stages.fields
        if not tree.aligns(option, one) and (one != "strike" or option.payoff != "vanilla")
    ]
    sentences = [f"At n = {case.n} the tree prices the option as if it had {listed(moved)}."] if moved else []
    sentences.append(
        f"For the mesh, n is only a target: to fit, the mesh takes {counted(mesh.grid.steps, 'step')}. It estimates "
        "today's price from the nodes on both sides of the spot."
    )
    if mesh.interpolated:
        name = names[mesh.interpolated]
        sentences.append(f"The {name} is not aligned, so BIL estimates the price from nearby ones that are.")
    elif option.strike and not strike_matters(option):
        sentences.append("The strike lies at or past a barrier, so it needs no aligning.")
    elif any(is_midway(option, one) for one in mesh.aligned):
        sentences.append("A node stands for the prices nearest it, so payment really starts midway between two.")
    return " ".join(sentences)


def _code(case: Case, stages: Stages) -> str:
    option, places = case.scenario.option, []
    for field in stages.fields:
        if is_midway(option, field):
            layer = "2 * math.ceil(x / 2 - 1e-7) - 1"
        elif is_seen_below(option, field):
            layer = "math.floor(x + 1e-7)"
        else:
            layer = "math.ceil(x - 1e-7)"
        places.append(f'"{field}": lambda x: {layer}')
    first = stages.mesh.aligned[0]
    slid = f"option.{first} * math.exp(h)" if is_midway(option, first) else f"option.{first}"
    return f"""import math

import pandas as pd

mesh = pricing.lattice(option, market, "bil", {case.n}, probability, (market.spot, market.spot))
print("mesh steps", mesh.steps)
h = market.vol * math.sqrt(option.maturity / {case.n})
# Each grid is one of its nodes at expiry, and its spacing. Each level is seen at a whole number of layers from there.
grids = {{"The tree": (market.spot * math.exp({case.n % 2} * h), h), "Slide": ({slid}, h)}}
grids["{list(stages.grids)[-1]}"] = mesh.nodes["spot"][0], mesh.spacing
layers = {{{", ".join(places)}}}
table = pd.DataFrame({{"spacing": {{stage: h for stage, (_, h) in grids.items()}}}})
for name, layer in layers.items():
    level = getattr(option, name)
    table[f"{{name}}_seen"] = [node * math.exp(h * layer(math.log(level / node) / h)) for node, h in grids.values()]"""


def read(case: Case) -> Readings:
    option, stages = case.scenario.option, _stages(case)
    return {
        ALIGNED: listed([level(getattr(option, one)) for one in stages.mesh.aligned]),
        COUNT: str(len(stages.mesh.aligned)),
        "Mesh steps": f"{stages.mesh.grid.steps:,}",
    }


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    changes = [*barrier_moves(scenario, 1.25, 0.8, 0.5), *strike_moves(scenario, 0.7, 1.2)]
    for keeps in (COUNT, ""):
        for change in changes:
            yield Experiment(change, "The tree's nodes stay where they are. Watch the mesh.", ALIGNED, keeps)


def _shows_alignment(trace: Spec) -> bool:
    return str(trace["name"]).startswith(("Strike", "Barrier", "Nodes at"))


LESSON = Lesson(7, "The mesh", teach, read, experiments, has_player=True, keeps_when_pinned=_shows_alignment)
