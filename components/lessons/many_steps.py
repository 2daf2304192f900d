"""How a tree gives a price: each node is the discounted average of the two after it."""

from collections.abc import Iterator

from pricing import PricingError, Tree, binomial_tree
from pricing.explain import Node

from ..charts.base import Spec
from ..inputs.scenario import Scenario
from ..numerals import money
from ..results.comparison import reference
from ..results.wording import describe, describe_market
from ..theme import Theme
from ..views.lattice.chart import lay_out, nodes_chart
from ..views.tree.calculation import value_sum
from ..views.tree.chart import box_sentence
from ..views.tree.digits import Digits, factor
from ..views.tree.nodes import next_nodes, place
from .changes import applied, barrier_moves, new_vol, require_lattice, still_open, strike_moves
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings
from .many_steps_chart import MOST_STEPS, averaging_chart, least_height

TODAY = "The tree's price"
PYTHON = """tree = pricing.binomial_tree(option, market, {n}, probability=probability)
table = tree.nodes.rename(columns={{"spot": "node_spot"}}).set_index("step")[["ups", "node_spot", "value"]]"""


def _tree(scenario: Scenario, n: int) -> Tree:
    require_lattice(scenario, "crr", n)
    return binomial_tree(scenario.option, scenario.market, n, probability=scenario.probability)


def teach(case: Case, theme: Theme) -> Page:
    scenario, tree = case.scenario, _tree(case.scenario, case.n)
    numbered, digits = case.n <= MOST_STEPS[theme.narrow], Digits.of(tree)
    first = min(case.column, case.n) if numbered else 0
    chosen = max(tree.column(first), key=lambda node: _contrast(tree, node))
    state = ", if not yet in" if tree.option.knock == "in" else ""
    summary = f"{place(chosen.step, chosen.ups)}{state}: {value_sum(tree, digits, chosen)}."
    if chosen.held is not None:
        summary = f"Here p is {factor(tree.p)} and the discount {factor(tree.discount)}. {summary}"
    if not first:
        summary += f" The true price is {money(reference(scenario)[0].price)}."
    if numbered:
        figure, tools = averaging_chart(theme, tree, first, chosen, _pinned_tree(case)), _tools(first, case.n)
        figure["layout"]["meta"] = [describe(scenario.option), describe_market(scenario.market), box_sentence(tree)]
    else:
        figure = nodes_chart(theme, scenario, {"crr": lay_out(scenario, "crr", case.n)})
        tools = [Change("Show the numbers", {"n": str(MOST_STEPS[True])})]
    table = tree.nodes.rename(columns={"spot": "node_spot"}).set_index("step")[["ups", "node_spot", "value"]]
    code = PYTHON.format(n=case.n)
    least = least_height(theme, tree) if numbered else 0
    return Page(
        "A tree prices it", _idea(tree), "The CRR tree", figure, summary, table, code, tools, least_height=least
    )


def _contrast(tree: Tree, node: Node) -> float:
    """The most telling average is that of two values far apart."""
    if node.step == tree.steps or node.held is None:
        return -1 / (1 + node.value)
    low, high = next_nodes(tree, node)
    return abs(high.value - low.value)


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
    if tree.nodes.touched.any():
        worth = "the plain option" if option.knock == "in" else "the rebate" if option.rebate else "0"
        sentences.append(f"A node that {'knocks in' if option.knock == 'in' else 'is knocked out'} is worth {worth}.")
    return " ".join(sentences)


def read(case: Case) -> Readings:
    tree = _tree(case.scenario, case.n)
    return {TODAY: str(Digits.of(tree).value(tree.price))}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, prompt = case.scenario, "Follow the change back through the averages to today."
    if case.n > min(MOST_STEPS):
        prompt = "Guess first: will the tree's price rise or fall?"
    for change in (*barrier_moves(scenario, 0.3, 0.8, 1.3), *strike_moves(scenario, 1.2, 0.3), new_vol(scenario, 2)):
        if _leaves_a_value(change, case):
            yield Experiment(change, prompt, TODAY)


def _leaves_a_value(change: Change, case: Case) -> bool:
    """A tree of zeros has no average to follow."""
    try:
        return _tree(still_open(applied(change, case.scenario)), case.n).price > 0
    except (InapplicableError, PricingError):
        return False


def _is_level(trace: Spec) -> bool:
    return str(trace["name"]).startswith(("Strike", "Barrier", "Knocked ", "Pays")) and "fill" not in trace


LESSON = Lesson(2, "The tree", teach, read, experiments, has_player=True, leaves_ghost=_is_level)
