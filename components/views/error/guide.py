"""The paragraphs of `/error` under “How to read it”. Each appears only where it is true."""

from components.results.causes import strike_matters
from pricing import Option
from pricing.explain import has_barrier, is_american_digital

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
