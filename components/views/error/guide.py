"""The paragraphs of `/error` that introduce the paper's notation. Each appears only where it is true."""

from components.results.levels import strike_matters
from pricing import Option
from pricing.explain import has_barrier, is_american_digital


def is_in_paper(option: Option) -> bool:
    """Whether the paper's theorems cover a contract whose barriers are always watched."""
    is_cash_digital = option.payoff == "cash" and option.exercise == "european" and not option.rebate
    return is_cash_digital and not (option.lower and option.upper)


def notation_guide(option: Option, is_predicted: bool) -> str:
    """As Markdown, for a simplest contract."""
    paragraphs = [
        "The **error** is CRR's price minus the true one. A **layer** is a row of nodes at one asset price. "
        "As n grows the layers close in on today's price, so they slide past any other level."
    ]
    if has_barrier(option):
        paragraphs.append(_barrier_position(option))
    if option.strike is not None:
        paragraphs.append(_strike_position(option, is_predicted))
    if is_predicted:
        paragraphs.append(_prediction(option))
    return "\n\n".join(paragraphs)


def _barrier_position(option: Option) -> str:
    symbols = [symbol for symbol, level in (("**Δᴸ**", option.lower), ("**Δᴴ**", option.upper)) if level]
    subject = f"{symbols[0]} says how far beyond the"
    if len(symbols) == 2:
        subject = f"{symbols[0]} and {symbols[1]} say how far beyond each"
    if option.monitoring:
        effect = "On a date only every other layer has a node, so this position alone does not explain the error."
    else:
        effect = "A path on the tree touches the barrier only when it reaches that layer, so the barrier acts there."
    return f"{subject} barrier the first layer lies, from 0 to 1 layer. {effect}"


def _strike_position(option: Option, is_predicted: bool) -> str:
    if is_american_digital(option) and is_predicted:
        return (
            "An American digital can be exercised at any step, so its strike acts at the first layer that pays. "
            "**Δᴷ** says how many layers the strike lies above that one, and is negative if it lies below."
        )
    if not strike_matters(option):
        effect = "This strike is on or beyond a barrier that ends the contract, so its place has no effect."
    elif option.payoff == "vanilla":
        effect = "A vanilla pays nothing at its strike, so the error bends when a node crosses it, but does not jump."
    elif is_american_digital(option):
        effect = (
            "An American digital can be exercised at any step, so a layer crosses its strike at 0 as well as at ±1."
        )
    else:
        effect = "A node either pays or does not, so the tree acts as if the strike were midway."
    return (
        "**Δᴷ** says where the strike lies between two nodes at expiry: 0 is midway, and ±1 is on a node. "
        f"Trees with odd and even n end on alternate layers, so each kind has its own line. {effect}"
    )


def _prediction(option: Option) -> str:
    has_level = has_barrier(option) or option.strike is not None
    sentences = ["The **prediction** is the formula below, and the **residual** is the rest of the error."]
    if has_level:
        sentences.append("When the tree moves a level, the price changes. That change is the level's **part**.")
    if option.exercise == "american":
        sentences.append("For an American digital only these terms in 1/√n are known.")
    else:
        sentences.append(
            "The **1/n part** holds the terms that shrink faster, and O(…) stands for those that shrink faster still. "
            "The formula leaves out any term, and so any symbol, that is too small to matter."
        )
        if has_barrier(option):
            sentences.append(
                "An **ε** is 1 if the layer where that barrier acts has a node at expiry, and otherwise 0."
            )
    if is_in_paper(option):
        sentences.append(
            "The formula follows from the paper's Theorems 1 and 2, with the corrections listed under Paper."
        )
    else:
        sentences.append("The paper does not cover this contract.")
        sentences.append("The formula is our own derivation, checked by computation and not proved.")
    return " ".join(sentences)
