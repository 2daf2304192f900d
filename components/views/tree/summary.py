"""What a tree shows, and the rules by which this contract's values are found."""

import re

from components.inputs.fields import MAX_TEXTBOOK
from components.inputs.scenario import Scenario
from components.numerals import level
from components.results.wording import describe_market
from pricing import Option
from pricing.explain import Tree

from .digits import Digits, factor, significant


def factors(tree: Tree) -> str:
    u, d, p, discount = map(factor, (tree.move.up, tree.move.down, tree.move.p, tree.move.discount))
    return f"Each step: u = {u}, d = {d}, p = {p}, discount {discount}."


def market_used(scenario: Scenario, given: bool) -> str:
    """With `given` factors, only the log-drift probability has a use for the volatility."""
    market = describe_market(scenario.market)
    return re.sub("volatility [^%]*%, ", "", market) if given and scenario.probability == "martingale" else market


def summary(tree: Tree, digits: Digits, first: int, up: float | None, down: float | None) -> str:
    """While stepping back, it does not give the answer away."""
    boxed = digits.value(tree.root.own.value)
    price = boxed if boxed.rounded() or not boxed.value else significant(boxed.value)
    lead = f"Now work out {f'step {first - 1}' if first > 1 else 'today'}." if first else f"Worth {price} today."
    sentences = [lead, factors(tree)]
    if bool(up) != bool(down):
        sentences.append(
            "Only u is given, so d is its reciprocal." if up else "Only d is given, so u is its reciprocal."
        )
    for barrier in filter(None, (tree.option.lower, tree.option.upper)):
        if not any(node.touched and node.barrier == barrier for node in tree.nodes):
            sentences.append(
                f"No {'watched ' * bool(tree.option.monitoring)}node reaches the barrier {level(barrier)}."
            )
    return " ".join([*sentences, *_misfit(tree)])


def _misfit(tree: Tree) -> list[str]:
    """Why the steps that are watched are not the contract's dates, if they are not."""
    dates = tree.option.monitoring
    if not dates or tree.steps % dates == 0:
        return []
    remedy = f"n = {dates} has a step on each" if dates <= MAX_TEXTBOOK else f"a step on each takes n = {dates:,}"
    return [f"Dates between steps are moved to the nearest one; {remedy}."]


def rules(tree: Tree) -> list[str]:
    option = tree.option
    mean = "discount factor × (p × the value after an up move + (1 − p) × the value after a down move)"
    steps = [
        "From today's price, multiply by u for each up move and by d for each down move.",
        f"At expiry the {'plain ' * (option.knock == 'in')}option pays {_payoff(option)}.",
        f"Go back a column at a time. Held for one more step, a node is worth: {mean}.",
    ]
    if option.exercise == "american":
        steps.append("If exercise at that node, by the same formula as at expiry, pays more, take that instead.")
    return [*steps, *_barrier_rules(tree), "A sum shows more digits than the boxes where it needs them to add up."]


def _payoff(option: Option) -> str:
    strike, call = level(option.strike or 0), option.right == "call"
    if option.payoff == "vanilla":
        return f"max(S − {strike}, 0)" if call else f"max({strike} − S, 0)"
    amount = level(option.cash) if option.payoff == "cash" else "S"
    return f"{amount} if S {'≥' if call else '<'} {strike}, and otherwise 0" if option.strike else amount


def _barrier_rules(tree: Tree) -> list[str]:
    option, rebate = tree.option, f"the rebate, {level(tree.option.rebate)}" if tree.option.rebate else "0"
    sides = [f"S {sign} {level(price)}" for sign, price in (("≤", option.lower), ("≥", option.upper)) if price]
    if not sides:
        return []
    where = f"{'at a watched step ' * bool(option.monitoring)}where {' or '.join(sides)}"
    if option.knock == "out":
        barred = ", and cannot be exercised" * (option.exercise == "american")
        return [f"But a node {where} is knocked out, at expiry too: it is worth {rebate}{barred}.", *_dates(tree)]
    waits = ", with no exercise" * (option.exercise == "american")
    return [
        "That gives the last number in each box: the value once knocked in, when the barrier no longer matters.",
        f"The bold number is the value if no earlier node has knocked the option in. A node {where} knocks it in, so "
        f"there copy the last number. Elsewhere it is {rebate}{',' * bool(option.rebate)} at expiry, and before that "
        f"the same sum over the next two bold numbers{waits}. Today's bold number is the price.",
        *_dates(tree),
    ]


def _dates(tree: Tree) -> list[str]:
    if not (dates := tree.option.monitoring):
        return []
    *others, last = map(str, tree.watched)
    steps = f"steps {', '.join(others)} and {last}" if others else f"step {last}"
    shared = f" The {dates:,} dates outnumber the steps, so some share one." * (dates > tree.steps)
    return [
        f"Each date is watched at its nearest step other than today, the later on a tie: here {steps}, marked ◆. "
        f"A barrier's line is solid there and dotted elsewhere.{shared}"
    ]
