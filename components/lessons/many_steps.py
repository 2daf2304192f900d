"""How a tree gives a price: each node is the discounted average of the two after it."""

from collections.abc import Iterator

from pricing import PricingError, Tree, binomial_tree
from pricing.explain import Node

from ..charts.base import Spec
from ..inputs.scenario import Scenario
from ..numerals import money
from ..results.compute import reference
from ..results.wording import describe, describe_market
from ..theme import Theme
from ..views.lattice.chart import lay_out, nodes_chart
from ..views.tree.calculation import value_sum
from ..views.tree.chart import box_sentence
from ..views.tree.digits import Digits
from ..views.tree.nodes import next_nodes, place
from ..views.tree.summary import factors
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
    chosen = max(tree.column(first), key=lambda node: _difference(tree, node))
    state = ", if not yet in" if tree.option.knock == "in" else ""
    summary = f"{place(chosen.step, chosen.ups)}{state}: {value_sum(tree, digits, chosen)}."
    if chosen.held is not None:
        summary = f"{factors(tree)} {summary}"
    if not first:
        summary += f" The true price, which more steps approach, is {money(reference(scenario)[0].price)}."
    if numbered:
        figure, tools = averaging_chart(theme, tree, first, chosen, _pinned_tree(case)), _tools(first, case.n)
        figure["layout"]["meta"] = [describe(scenario.option), describe_market(scenario.market), box_sentence(tree)]
    else:
        figure = nodes_chart(theme, scenario, {"crr": lay_out(scenario, "crr", case.n)})
        tools = [Change("Show the numbers", {"n": str(MOST_STEPS[True])})]
    table = tree.nodes.rename(columns={"spot": "node_spot"}).set_index("step")[["ups", "node_spot", "value"]]
    code = PYTHON.format(n=case.n)
    least = least_height(theme, tree) if numbered else 0
    idea = _idea(tree, scenario)
    return Page("Many steps make a tree", idea, "The CRR tree", figure, summary, table, code, tools, least)


def _difference(tree: Tree, node: Node) -> float:
    """Between the next two values, because an average is clearest where they differ most. Nodes with none rank last."""
    if node.held is None:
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


def _idea(tree: Tree, scenario: Scenario) -> str:
    weight = "the risk-neutral probability p"
    if scenario.probability == "log-drift":
        weight = "the log-drift p, in place of the risk-neutral probability"
    sentences = [
        "In the Cox-Ross-Rubinstein (CRR) tree, a step multiplies the price by "
        "u = exp(volatility × √(step length)) or by d = 1/u.",
        f"Each box, or node, is worth the discounted average of the next two, weighted by {weight}.",
    ]
    option, is_touched = tree.option, tree.nodes.touched.any()
    if option.knock == "in":
        if not is_touched:
            sentences.append("No node of this tree knocks in, so the option never comes alive.")
        elif option.exercise == "american":
            sentences.append("Once knocked in, the contract is the plain option, and only then can it be exercised.")
        else:
            sentences.append("Once knocked in, the contract is the plain option.")
        return " ".join(sentences)
    if option.exercise == "american":
        sentences.append("If exercise pays more, it is worth that instead.")
    if is_touched:
        sentences.append(f"A knocked-out node is worth {'the rebate' if option.rebate else '0'}.")
    return " ".join(sentences)


def read(case: Case) -> Readings:
    tree = _tree(case.scenario, case.n)
    return {TODAY: str(Digits.of(tree).value(tree.price))}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, prompt = case.scenario, "Follow the change back through the averages to today."
    if case.n > min(MOST_STEPS):
        prompt = "Guess first: will the tree's price rise or fall?"
    # The levels are in standard deviations from the spot. A short tree ignores a small move, so there are several.
    changes = (*barrier_moves(scenario, 0.3, 0.8, 1.3, 1.8), *strike_moves(scenario, 1.2, 0.3, -0.5))
    for change in (*changes, new_vol(scenario, 2), new_vol(scenario, 0.75)):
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


LESSON = Lesson(2, "Many steps", teach, read, experiments, has_player=True, keeps_when_pinned=_is_level)
