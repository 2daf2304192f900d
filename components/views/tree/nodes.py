"""Which of a tree's nodes are drawn, and what they are called."""

from pricing import Tree
from pricing.explain import Node

MAX_WHOLE = 8  # steps of the largest tree that is drawn whole
FIRST_STEPS = 4  # that are drawn of a larger one


def last_drawn(tree: Tree) -> int:
    return tree.steps if tree.steps <= MAX_WHOLE else FIRST_STEPS


def drawn_nodes(tree: Tree) -> list[Node]:
    return [node for step in range(last_drawn(tree) + 1) for node in tree.column(step)]


def next_nodes(tree: Tree, node: Node) -> tuple[Node, Node]:
    """After a down move, and after an up move."""
    return tree.node(node.step + 1, node.ups), tree.node(node.step + 1, node.ups + 1)


def box_values(node: Node) -> list[float]:
    """A knock-in has two: if it is not yet in, and once it is in."""
    return [node.value] if node.value_knocked_in is None else [node.value, node.value_knocked_in]


def path(step: int, ups: int) -> str:
    """A node's name in a link, as in "uud"."""
    return "u" * ups + "d" * (step - ups) or "today"


def place(step: int, ups: int) -> str:
    return f"Step {step}, {ups} up and {step - ups} down" if step else "Today"
