"""What a tree shows, and the rules by which this contract's values are found."""

import re

from components.inputs.scenario import Scenario
from components.numerals import level
from components.results.wording import describe_market
from pricing import Option, Tree

from .digits import Digits, factor, significant
from .nodes import MAX_WHOLE


def factors(tree: Tree) -> str:
    u, d, p, discount = map(factor, (tree.up, tree.down, tree.p, tree.discount))
    return f"Each step: u = {u}, d = {d}, p = {p}, discount {discount}."


def market_used(scenario: Scenario, given: bool) -> str:
    """With `given` factors, only the log-drift probability has a use for the volatility."""
    market = describe_market(scenario.market)
    return re.sub("volatility [^%]*%, ", "", market) if given and scenario.probability == "martingale" else market


def summary(tree: Tree, digits: Digits, first: int, up: float | None, down: float | None) -> str:
    """While stepping back, it does not give the answer away."""
    if first:
        sentences = [f"Now work out step {first - 1}." if first > 1 else "Now work out today."]
    else:
        sentences = [f"Worth {_price(tree, digits)} today."]
    sentences.append(factors(tree))
    if up and not down:
        sentences.append("Only u is given, so d is its reciprocal.")
    if down and not up:
        sentences.append("Only d is given, so u is its reciprocal.")
    for barrier in unreached_barriers(tree).values():
        sentences.append(
            f"No {'watched node' if tree.option.monitoring else 'node'} reaches the barrier {level(barrier)}."
        )
    dates = tree.option.monitoring
    if dates and tree.steps % dates:
        remedy = f"n = {dates} has a step on each" if dates <= MAX_WHOLE else f"a step on each takes n = {dates:,}"
        sentences.append(f"Dates between steps are moved to the nearest one; {remedy}.")
    return " ".join(sentences)


def _price(tree: Tree, digits: Digits) -> str:
    boxed = digits.value(tree.price)
    return str(boxed if boxed.rounded() or not tree.price else significant(tree.price))


def unreached_barriers(tree: Tree) -> dict[str, float]:
    """The barriers that act at no node, by the names of their fields."""
    touched, lower, upper = tree.nodes.spot[tree.nodes.touched], tree.option.lower, tree.option.upper
    unreached = {}
    if lower and not (touched <= lower).any():
        unreached["lower"] = lower
    if upper and not (touched >= upper).any():
        unreached["upper"] = upper
    return unreached


def rules(tree: Tree) -> list[str]:
    """How to fill in the tree by hand."""
    option = tree.option
    mean = "discount factor × (p × the value after an up move + (1 − p) × the value after a down move)"
    steps = ["From today's price, multiply by u for each up move and by d for each down move."]
    steps.append(f"At expiry the {'plain option' if option.knock == 'in' else 'option'} pays {_payoff(option)}.")
    steps.append(f"Go back a column at a time. Held for one more step, a node is worth: {mean}.")
    if option.exercise == "american":
        steps.append("If exercise at that node, by the same formula as at expiry, pays more, take that instead.")
    if option.lower or option.upper:
        steps += _barrier_rules(option)
    if option.monitoring:
        steps.append(_dates(tree, option.monitoring))
    return [*steps, "A sum shows more digits than the boxes where it needs them to add up."]


def _payoff(option: Option) -> str:
    strike, call = level(option.strike or 0), option.right == "call"
    if option.payoff == "vanilla":
        return f"max(S − {strike}, 0)" if call else f"max({strike} − S, 0)"
    amount = level(option.cash) if option.payoff == "cash" else "S"
    return f"{amount} if S {'≥' if call else '<'} {strike}, and otherwise 0" if option.strike else amount


def _barrier_rules(option: Option) -> list[str]:
    rebate, american = f"the rebate of {level(option.rebate)}" if option.rebate else "0", option.exercise == "american"
    sides = [f"S {sign} {level(price)}" for sign, price in (("≤", option.lower), ("≥", option.upper)) if price]
    node = f"{'node at a watched step' if option.monitoring else 'node'} where {' or '.join(sides)}"
    if option.knock == "out":
        ending = ", and cannot be exercised." if american else "."
        return [f"But a {node} is knocked out, at expiry too: it is worth {rebate}{ending}"]
    ending = ", because it cannot be exercised until it has knocked in." if american else "."
    return [
        "That gives the last number in each box: the value once knocked in, when the barrier no longer matters.",
        f"The bold number is the value if no earlier node has knocked the option in. A {node} knocks it in, so "
        f"there copy the last number. Elsewhere it is {rebate} at expiry, and before that the discounted average of "
        f"the next two bold numbers{ending} Today's bold number is the price.",
    ]


def _dates(tree: Tree, dates: int) -> str:
    text = (
        "Each date is watched at its nearest step other than today, the later on a tie. Those steps are marked ◆. "
        "A barrier's line is solid there and dotted elsewhere."
    )
    return f"{text} The {dates:,} dates outnumber the steps, so some share one." if dates > tree.steps else text
