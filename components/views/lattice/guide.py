"""The paragraphs of `/lattice` under “How to read it”. Each sentence appears only where it is true."""

from pricing import Option
from pricing.explain import has_barrier

DRAG = (
    "**Drag** the line of the strike or a barrier up or down, or use its slider. The third panel shares the vertical "
    "axis. It shows what the option would be worth with that level at each height, and its dots mark your contract."
)
NODES = (
    "A **layer** is a row of nodes at one asset price. The lattices are cropped to the prices that matter. "
    "Hover over a node to see the option's value there."
)
KNOCK_IN = "That is its value if it has not yet knocked in, except on the nodes at which it knocks in."
TREE = "The CRR **tree** takes n steps from today's price, so its layers fall wherever n happens to put them."
TREE_BARRIER = "It cannot tell where a barrier lies between two layers, and acts as if it were on the outer one."
TREE_DATES = "It checks the barrier only on the step after today that is nearest to each date."
MESH = (
    "Adjusted BIL's **mesh** takes n only as a guide. It chooses a spacing that suits the strike and the barriers, so "
    "it may take more steps than n, or fewer. Its nodes need not include today's date or today's price, so the "
    "option's price is interpolated from the nearest nodes on two steps."
)
MESH_DATES = (
    "Adjusted BIL's **mesh** rounds n up until there is the same even number of steps from each date to the next. "
    "That fixes its spacing, so it can align only one level. The option's price is interpolated from the nodes around "
    "today's price."
)


def lattice_guide(option: Option) -> str:
    """The guide for this contract, as Markdown."""
    nodes, tree = [NODES], [TREE]
    if has_barrier(option):
        tree.append(TREE_BARRIER)
        if option.knock == "in":
            nodes.append(KNOCK_IN)
    if option.monitoring:
        tree.append(TREE_DATES)
    paragraphs = [" ".join(nodes), " ".join(tree), MESH_DATES if option.monitoring else MESH]
    if option.maturity > 0 and (has_barrier(option) or option.strike is not None):
        paragraphs.insert(0, DRAG)
    return "\n\n".join(paragraphs)
