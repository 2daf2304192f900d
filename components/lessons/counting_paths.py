"""The reflection principle: count the paths that survive a barrier, and add them up to the tree's price."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pricing import Tree, binomial_tree
from pricing.explain import barrier_layer, count_paths, has_barrier, least_steps, reflected_pairs

from ..charts.base import Spec, axis, dots, figure, line, note
from ..charts.legend import Entry, with_key
from ..inputs.fields import Field
from ..inputs.scenario import Scenario
from ..numerals import brief, size
from ..theme import Theme
from .changes import barrier_moves, barriers, drift_too_large, new_vol
from .decimals import decimals_for, fixed
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings

MOST_STEPS = 12
STEPS = Field("path_steps", "Steps n", "count", "8", (2, MOST_STEPS, 1), most=MOST_STEPS)
PATH = Field("path", "Path", "word", "")  # which of the touching paths is drawn, counted from 0
IDEA = (
    "The price is a sum over the tree's paths, so we count them. Take a path that touches the barrier, and reflect the "
    "rest of it there. It now ends at the mirror node, as many moves away on the barrier's other side. "
    "Every path to the mirror node arises in this way exactly once, so the two counts are equal."
)
TOUCHING, PRICE = "Paths that touch", "Price"
ROW = 14  # pixels that a row of the table needs
CODE = """import math

import pandas as pd

n = {n}
tree = pricing.binomial_tree(option, market, n, probability=probability)
b = {barrier}  # the first layer at or past the barrier, in up moves less down moves
table = pd.DataFrame()
for node in tree.column(n):
    paths, mirror = math.comb(n, node.ups), n + b - node.ups
    touching = paths if node.touched else math.comb(n, mirror) if 0 <= mirror <= n else 0
    one_path = tree.p**node.ups * (1 - tree.p) ** (n - node.ups)
    paying = touching if option.knock == "in" else paths - touching
    row = [paths, touching, paths - touching, tree.discount**n * paying * one_path * node.payoff]
    table.loc[node.ups, ["paths", "touching", "surviving", "contribution"]] = row
print("by counting", table["contribution"].sum(), "by working back", tree.price)"""


@dataclass(frozen=True)
class Reflection:
    """One path that touches the barrier, and its mirror image. Each is the layer at every step."""

    path: np.ndarray
    image: np.ndarray
    index: int  # among the touching paths that end at the same node
    count: int

    @property
    def ends(self) -> list[int]:
        """The up moves of the path and of its image."""
        return [int(layers[-1] + len(layers) - 1) // 2 for layers in (self.path, self.image)]


def _tree(case: Case) -> Tree:
    scenario, n = case.scenario, case.settings[STEPS.name]
    _require_countable(scenario)
    least = least_steps(scenario.option, scenario.market, "crr", scenario.probability)
    if least is None or least > n:
        raise InapplicableError(drift_too_large(n), new_vol(scenario, 4))
    return binomial_tree(scenario.option, scenario.market, n, probability=scenario.probability)


def _require_countable(scenario: Scenario) -> None:
    option = scenario.option
    if not has_barrier(option):
        raise InapplicableError("This contract has no barrier left to touch.", next(barrier_moves(scenario, 0.6)))
    obstacles: list[tuple[str, dict[str, str]]] = []
    if option.lower and option.upper:
        obstacles.append(("A second barrier needs repeated reflections.", {barriers(scenario)[1]: ""}))
    if option.monitoring:
        obstacles.append(("On dates, a path can touch the barrier unseen.", {"monitoring": ""}))
    if option.exercise == "american":
        obstacles.append(("With early exercise, the payment depends on the whole path.", {"exercise": "european"}))
    if option.rebate:
        obstacles.append(("A rebate needs a sum of its own.", {"rebate": "0"}))
    if obstacles:
        texts = {name: text for _, change in obstacles for name, text in change.items()}
        needs = "This count is for a European option with one barrier, always watched, and no rebate."
        reason = " ".join([needs, *(why for why, _ in obstacles)])
        raise InapplicableError(reason, Change("Simplify the contract to that", texts))


def _reflection(case: Case, tree: Tree, counts: pd.DataFrame) -> Reflection | None:
    """To the node at which the barrier matters most. None if no path touches the barrier and comes back."""
    returned, barrier = counts[(counts["touching"] > 0) & (counts["surviving"] > 0)], barrier_layer(tree)
    if returned.empty or barrier is None:
        return None
    removed = returned["touching"] * returned["path_probability"] * returned["node_payoff"]
    importance = removed if removed.any() else returned["touching"]
    pairs = reflected_pairs(tree.steps, barrier, int(returned.index[int(importance.argmax())]))
    text = case.settings[PATH.name] or ""
    index = int(text) % len(pairs) if text.isdecimal() and len(text) < 5 else 0
    middle = len(pairs) // 2  # the first few hug the edge of the tree
    return Reflection(*pairs[(index + middle) % len(pairs)], index, len(pairs))


def teach(case: Case, theme: Theme) -> Page:
    tree = _tree(case)
    counts = count_paths(tree)
    shown = _reflection(case, tree, counts)
    tools = []
    if shown and shown.count > 1:
        tools.append(Change(f"Next path ({shown.index + 1} of {shown.count})", {PATH.name: str(shown.index + 1)}))
    out_of_reach = tree.steps + 1
    return Page(
        "Counting paths",
        IDEA,
        "The reflection principle",
        _chart(theme, tree, counts, shown),
        f"{_example(counts, shown)} {_total(tree, counts)}",
        counts,
        CODE.format(n=tree.steps, barrier=barrier_layer(tree) or out_of_reach),
        tools,
        least_height=ROW * theme.scale * len(counts),
    )


def _example(counts: pd.DataFrame, shown: Reflection | None) -> str:
    if shown is None:
        if counts["touching"].any():
            return "On this tree no path touches the barrier and comes back, so there is nothing to mirror."
        return "On this tree no path reaches the barrier, so there is nothing to mirror."
    end, mirror = (size(counts["node_spot"].iloc[ups], 4) for ups in shown.ends)
    paths = counts["paths"].iloc[shown.ends[0]]
    return (
        f"{paths} paths end at {end}, and {shown.count} at its mirror node, {mirror}. "
        f"So {shown.count} touch and {paths} − {shown.count} = {paths - shown.count} survive."
    )


def _total(tree: Tree, counts: pd.DataFrame) -> str:
    paying = "touching" if tree.option.knock == "in" else "surviving"
    return (
        f"The sum of {paying} paths × probability × payoff, discounted, is {size(counts['contribution'].sum(), 4)}. "
        f"Working back through the tree also gives {size(tree.price, 4)}."
    )


def _chart(theme: Theme, tree: Tree, counts: pd.DataFrame, shown: Reflection | None) -> Spec:
    """The tree on the left, and beside each of its last nodes a row of the table."""
    n, split = tree.steps, 0.36 if theme.narrow else 0.42
    barrier_traces, key = _barrier(theme, tree)
    traces, shapes = [*_lattice(theme, n), *barrier_traces], []
    if shown:
        steps, touch = np.arange(n + 1), int((shown.path == barrier_layer(tree)).argmax())
        image_style = theme.line("bil", width=2.5, dash="dot")
        traces += [
            line(theme, "Mirror image", "bil", steps[touch:], shown.image[touch:], line=image_style),
            line(theme, "Touching path", "crr", steps, shown.path, line=theme.line("crr", width=3)),
            dots(theme, "First touch", "crr", [touch], [shown.path[touch]], 10),
        ]
        key = [("●", "crr", "a touching path"), ("┄", "bil", "its mirror image"), *key]
        for role, layer in (("crr", int(shown.path[-1])), ("bil", int(shown.image[-1]))):
            band = {"type": "rect", "xref": "paper", "x0": split, "x1": 1, "y0": layer - 1, "y1": layer + 1}
            shapes.append(band | {"fillcolor": theme.colour(role, 0.13), "line": {"width": 0}, "layer": "below"})

    columns = _table_columns(theme, counts, shown)
    layers, headings = np.arange(-n, n + 1, 2), []
    for place, (heading, cells) in enumerate(columns.items()):
        cell_style: Spec = {"mode": "text", "text": cells, "textfont": theme.font("ink", 12), "xaxis": "x2"}
        traces.append(line(theme, heading.replace("<br>", " "), "ink", [place] * (n + 1), layers, **cell_style))
        above: Spec = {"xref": "x2", "xanchor": "center", "yanchor": "bottom", "align": "center"}
        headings.append(note(theme, heading, "muted", place, 1, 11 if theme.narrow else 12, **above))
    bare = {"showgrid": False, "showticklabels": False, "fixedrange": True, "showline": False}
    formula = "p<sup>ups</sup>(1 − p)<sup>downs</sup>"
    table_title = f"A path's probability is {formula}, with the risk-neutral p = {tree.p:.4f}"
    if theme.narrow:
        table_title = f"Risk-neutral p = {tree.p:.4f}"
    chart = figure(
        theme,
        traces,
        margin={"l": 26, "t": 36, "b": 22},
        xaxis=axis(theme, f"{n} steps", range=[-0.2, n + 0.15], domain=(0, split), **bare),
        xaxis2=axis(theme, table_title, range=[-0.5, len(columns) - 0.5], domain=(split, 1), **bare),
        yaxis=axis(theme, "Asset price", range=[-n - 1, n + 1], **bare),
        annotations=headings,
        shapes=shapes,
        hovermode=False,
    )
    chart["layout"]["margin"]["r"] = 4  # no line has a label at its end
    return with_key(theme, chart, key)


def _lattice(theme: Theme, n: int) -> list[Spec]:
    nodes = [(step, layer) for step in range(n) for layer in range(-step, step + 1, 2)]
    x = [place for step, _ in nodes for place in (step + 1, step, step + 1, math.nan)]
    y = [place for _, layer in nodes for place in (layer + 1, layer, layer - 1, math.nan)]
    return [line(theme, "Moves", "faint", x, y, line=theme.line("faint", width=0.7))]


def _barrier(theme: Theme, tree: Tree) -> tuple[list[Spec], list[Entry]]:
    """The line in which paths are mirrored, and its entry in the key."""
    barrier, layer = tree.option.lower or tree.option.upper or 0, barrier_layer(tree)
    if layer is None:
        return [], [("", "barrier", f"the barrier, {brief(barrier)}, lies beyond every node")]
    trace = line(theme, "Barrier", "barrier", [0, tree.steps], [layer, layer])
    price = tree.node(abs(layer), max(layer, 0)).spot
    return [trace], [("━", "barrier", f"{size(price, 4)}, the first nodes at or past barrier {brief(barrier)}")]


def _table_columns(theme: Theme, counts: pd.DataFrame, shown: Reflection | None) -> dict[str, list[str]]:
    """By heading. The two counts that reflection shows to be equal are bold."""
    paths, touching = [str(count) for count in counts["paths"]], [str(count) for count in counts["touching"]]
    if shown:
        end, mirror = shown.ends
        touching[end] = f'<b><span style="color:{theme.colour("crr")}">{touching[end]}</span></b>'
        paths[mirror] = f'<b><span style="color:{theme.colour("bil")}">{paths[mirror]}</span></b>'
    decimals = decimals_for([counts["contribution"].sum()])
    columns = {
        "Ends at": [size(spot, 4) for spot in counts["node_spot"]],
        "All<br>paths": paths,
        "Touch": touching,
        "Survive": [str(count) for count in counts["surviving"]],
        "Probability<br>of a path": [size(one, 3) for one in counts["path_probability"]],
        "Payoff": [size(payoff, 4).removesuffix(".000") for payoff in counts["node_payoff"]],
        "Discounted<br>product": [fixed(one, decimals) for one in counts["contribution"]],
    }
    if theme.narrow:
        del columns["Probability<br>of a path"], columns["Discounted<br>product"]
    return columns


def read(case: Case) -> Readings:
    counts = count_paths(_tree(case))
    touching = f"{counts['touching'].sum():,} of {counts['paths'].sum():,}"
    return {TOUCHING: touching, PRICE: size(counts["contribution"].sum(), 4)}


def experiments(case: Case) -> Iterator[Experiment]:
    for change in barrier_moves(case.scenario, 0.25, 0.6, 0.9):
        yield Experiment(change, "Guess first: will more paths touch it, or fewer?", TOUCHING)


LESSON = Lesson(
    13,
    "Counting paths",
    teach,
    read,
    experiments,
    keeps_when_pinned=lambda trace: trace["name"] in ("Moves", "Barrier"),
    settings=(STEPS, PATH),
)
