"""The paragraphs of `/lattice` under “How to read it”. Each appears only where it is true."""

from pricing import Option
from pricing.explain import has_barrier


def lattice_guide(option: Option) -> str:
    knock_in = has_barrier(option) and option.knock == "in"
    paragraphs = (
        "**Drag** a level's line up or down, or use its slider. The price's panel shares the vertical axis: it prices "
        "the contract afresh with one level at each height, and its dots are the contract as it stands."
        * (option.maturity > 0 and (has_barrier(option) or option.strike is not None)),
        "The lattices are cropped to the prices that matter. A **layer** is a row of nodes at one asset price. "
        "Hover over a node for its value"
        + (", which is the value before any knock-in, except on the nodes that knock." if knock_in else "."),
        "The **tree** takes n steps from today's spot, and its layers fall wherever n puts them."
        + " It cannot see where a barrier lies between two layers." * has_barrier(option)
        + " It looks at the barrier only on the step after today that is nearest to each date."
        * bool(option.monitoring),
        "The **mesh** rounds n up until every date has the same even number of steps. That fixes its spacing, so it "
        "can choose the place of only one level. The price is interpolated from today's nodes around the spot."
        if option.monitoring
        else "The **mesh** takes n only as a guide: it starts from a level, if there is one, and picks a spacing that "
        "suits the levels. So it may take more steps than n, or fewer, and no step need fall on today. "
        "The price is interpolated from the nodes around the spot, on two steps near today.",
    )
    return "\n\n".join(filter(None, paragraphs))
