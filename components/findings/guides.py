"""The paragraphs under “How to read it”. Each appears only for the contracts of which it is true."""

from pricing import Option
from pricing.core.rules import has_barrier, is_american_digital

from .causes import strike_matters

_LAYER = "A **layer** is a row of nodes at one asset price"


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def error_guide(option: Option, exact: bool, covered: bool) -> str:
    """`exact` if there is a formula to measure against, and `covered` if the paper's theorems apply."""
    limit = "the exact one" if exact else "an extrapolated one, for this contract has no formula"
    return _paragraphs(
        f"The **error** is the tree's price less {limit}. {_LAYER}, and a **terminal node** is one at maturity. "
        "As n grows the layers close in on the spot, so they slide past any other level.",
        _strike_position(option),
        _barrier_position(option),
        "The **prediction** adds up the parts that are switched on, and the **residual** is the rest of the error. The "
        "formula leaves out terms too small to matter. Where it has an **ε**, that is 1 when the first layer at or "
        "beyond the barrier holds a terminal node." * covered,
    )


def _strike_position(option: Option) -> str:
    if option.strike is None:
        return ""
    if not strike_matters(option):
        effect = "This strike is not on the live side of the barrier, so its place among the nodes has no effect."
    elif option.payoff == "vanilla":
        effect = "A vanilla pays nothing at its strike, so a node crosses it without a jump: only the slope changes."
    elif is_american_digital(option):
        effect = (
            "An American digital can be taken at any step, so its strike acts on every layer, as a barrier does. "
            "A layer crosses it each time Δᴷ passes 0 or ±1."
        )
    else:
        effect = (
            "The tree pays whole nodes, so it acts as if the strike were midway. "
            "When a node crosses the strike, all that it pays changes sides."
        )
    return (
        "**Δᴷ** is where the strike lies between the two terminal nodes around it: 0 is midway, ±1 is on a node. "
        f"Odd and even n end on alternate layers, so each has its own line. {effect}"
    )


def _barrier_position(option: Option) -> str:
    if not has_barrier(option):
        return ""
    symbols = " or ".join(symbol for symbol, level in (("**Δᴸ**", option.lower), ("**Δᴴ**", option.upper)) if level)
    effect = (
        "On a date only every other layer has a node, so this position alone does not explain the error."
        if option.monitoring
        else "The tree first knocks on that layer, so it acts as if the barrier were there until the next slides in."
    )
    return f"{symbols} is how far beyond the barrier the first layer lies, from 0 to 1. {effect}"


def lattice_guide(option: Option) -> str:
    knock_in = has_barrier(option) and option.knock == "in"
    return _paragraphs(
        "**Drag** a level's line up or down, or use its slider. The price's panel shares the vertical axis: it prices "
        "the contract afresh with one level at each height, and its dots are the contract as it stands."
        * (option.maturity > 0 and (has_barrier(option) or option.strike is not None)),
        f"The lattices are cropped to the prices that matter. {_LAYER}. Hover over a node for its value"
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
