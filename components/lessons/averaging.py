"""How a tree gives a price: each node is the discounted average of the two after it."""

from collections.abc import Iterator

import pandas as pd

from pricing import PricingError
from pricing.explain.textbook import Node, Tree, textbook_tree

from ..figures.averaging import MOST_STEPS, averaging_chart
from ..figures.base import Spec
from ..figures.lattices import lay_out, nodes_chart
from ..findings.contest import reference
from ..inputs.scenario import Scenario
from ..numerals import money
from ..textbook.digits import Digits
from ..textbook.script import script
from ..textbook.sums import node_sum, place
from ..theme import Theme
from .changes import barrier_moves, new_vol, require_lattice, still_open, strike_moves
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings

TODAY = "The tree's price"
TABLE = """
import pandas as pd

rows = [(*node, S[node], f[node]) for node in sorted(f)]
table = pd.DataFrame(rows, columns=["step", "ups", "node_spot", "value"]).set_index("step")"""


def _tree(scenario: Scenario, n: int) -> Tree:
    require_lattice(scenario, "crr", n)
    tree = textbook_tree(scenario.option, scenario.market, n, scenario.probability)
    assert isinstance(tree, Tree)
    return tree


def teach(case: Case, theme: Theme) -> Page:
    scenario, tree = case.scenario, _tree(case.scenario, case.n)
    numbered, digits = case.n <= MOST_STEPS[theme.narrow], Digits.of(tree)
    first = min(case.column, case.n) * numbered
    chosen = max(tree.columns[first], key=lambda node: _contrast(tree, node))
    worked = " ".join(node_sum(tree, digits, chosen)[1:]).removeprefix("Value: ")
    summary = f"{place(chosen.step, chosen.ups)}{'.' if chosen.plain else ':'} {worked}"
    if not first:
        summary += f" The true price is {money(reference(scenario)[0].price)}."
    if numbered:
        figure, tools = averaging_chart(theme, tree, first, chosen, _pinned_tree(case)), _tools(first, case.n)
    else:
        figure = nodes_chart(theme, scenario, {"crr": lay_out(scenario, "crr", case.n)})
        tools = [Change("Show the numbers", {"n": str(MOST_STEPS[True])})]
    rows = [(node.step, node.ups, node.spot, node.own.value) for node in tree.nodes]
    table = pd.DataFrame(rows, columns=["step", "ups", "node_spot", "value"]).set_index("step")
    code = script(tree, scenario, None, None) + TABLE
    return Page("A tree prices it", _idea(tree), "The CRR tree", figure, summary, table, code, tools)


def _contrast(tree: Tree, node: Node) -> float:
    """The most telling average is that of two values far apart."""
    if node.step == tree.steps or node.own.held is None:
        return -1 / (1 + node.own.value)
    low, high = tree.columns[node.step + 1][node.ups : node.ups + 2]
    return abs(high.own.value - low.own.value)


def _pinned_tree(case: Case) -> Tree | None:
    try:
        return _tree(still_open(case.pinned), case.n) if case.pinned else None
    except (InapplicableError, PricingError):
        return None


def _tools(first: int, n: int) -> list[Change]:
    if first:
        return [Change("Average back a step", {"column": str(first - 1 or "")})]
    return [Change("Start at expiry", {"column": str(n)})]


def _idea(tree: Tree) -> str:
    option = tree.option
    sentences = [
        "In each step of the Cox-Ross-Rubinstein (CRR) tree the asset goes up, with chance p, or down. "
        "At expiry the payoff is known. Before that, a node is worth the discounted average of the next two"
        + (", or what exercise pays if that is more." if option.exercise == "american" else ".")
    ]
    if any(node.touched for node in tree.nodes):
        worth = "the plain option" if option.knock == "in" else "the rebate" if option.rebate else "0"
        sentences.append(f"A node that {'knocks in' if option.knock == 'in' else 'is knocked out'} is worth {worth}.")
    return " ".join(sentences)


def read(case: Case) -> Readings:
    tree = _tree(case.scenario, case.n)
    return {TODAY: str(Digits.of(tree).value(tree.root.own.value))}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    for change in (*barrier_moves(scenario, 0.3, 0.8, 1.3), *strike_moves(scenario, 1.2, 0.3), new_vol(scenario, 2)):
        yield Experiment(change, "Follow the change back through the averages to today.", TODAY)


def _is_level(trace: Spec) -> bool:
    return str(trace["name"]).startswith(("Strike", "Barrier", "Knocked ", "Pays")) and "fill" not in trace


LESSON = Lesson(2, "The tree", teach, read, experiments, has_player=True, leaves_ghost=_is_level)
