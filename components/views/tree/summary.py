"""What a tree shows, and the rules by which this contract's values are found."""

from components.inputs.fields import MAX_TEXTBOOK
from components.numerals import level
from pricing import Option, Tree

from .calculation import node_sum
from .digits import Digits, factor, precise, significant
from .exercise import Exercise
from .formulas import step_formulas
from .layout import Layout
from .nodes import box_values, path


def factors(tree: Tree) -> str:
    u, d, p, discount = map(factor, (tree.up, tree.down, tree.p, tree.discount))
    return f"Each step: u = {u}, d = {d}, p = {p}, discount {discount}."


def summary(exercise: Exercise, layout: Layout) -> str:
    """While stepping back, it does not give the answer away."""
    tree, first, up, down = layout.tree, layout.first, "up" in exercise.terms, "down" in exercise.terms
    if first:
        sentences = [f"Now work out step {first - 1}." if first > 1 else "Now work out today."]
    else:
        sentences = [_price(tree, layout.digits)]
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
        remedy = f"n = {dates} has a step on each" if dates <= MAX_TEXTBOOK else f"a step on each takes n = {dates:,}"
        sentences.append(f"Dates between steps are moved to the nearest one; {remedy}.")
    return " ".join(sentences)


def _price(tree: Tree, digits: Digits) -> str:
    """As in its box, and to more digits if it has more."""
    boxed, longer = digits.value(tree.price), precise(tree.price)
    if tree.price and not boxed.rounded():
        return f"Worth {significant(tree.price)} today."
    if boxed.has_exponent or longer.places <= boxed.places or longer.rounded() == boxed.rounded():
        return f"Worth {boxed} today."
    return f"Worth {boxed} today ({longer})."


def working(exercise: Exercise, tree: Tree, digits: Digits) -> list[str]:
    """The whole solution: the numbers of one step, the payoffs, and every earlier node back to today."""
    lines = []
    for formula in step_formulas(exercise, tree):
        numbers = " ".join(formula.lines) if len(formula.lines) > 1 else formula.result
        lines.append(f"{formula.title}: {numbers}.")
    payoffs = []
    for node in reversed(tree.column(tree.steps)):
        value, *once_in = map(digits.value, box_values(node))
        if once_in and str(once_in[0]) != str(value):
            payoffs.append(f"{once_in[0]} at {digits.spot(node.spot)} if it has knocked in")
        else:
            payoffs.append(f"{value} at {digits.spot(node.spot)}")
    lines.append(f"At expiry it pays {', '.join(payoffs)}.")
    for step in reversed(range(tree.steps)):
        for node in reversed(tree.column(step)):
            name = f"Node {path(step, node.ups)}" if step else "Today"
            lines.append(f"{name}, at {digits.spot(node.spot)}. {' '.join(node_sum(tree, digits, node)[1:])}")
    return lines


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
    if tree.node(0, 0).dividend_value:
        steps = [
            "Take the dividend's present value off today's price. Multiply the rest by u for each up move and by d "
            "for each down move. At a node before the ex-date, add back the dividend's present value at that time. "
            "The boxes are placed by the part that moves, so the line of a strike or a barrier jumps at the ex-date."
        ]
    steps.append(f"At expiry the {'plain option' if option.knock == 'in' else 'option'} pays {_payoff(option)}.")
    steps.append(f"Go back a column at a time. Held for one more step, a node is worth: {mean}.")
    if option.exercise == "american":
        steps.append("If exercise at that node, by the same formula as at expiry, pays more, take that instead.")
    if option.lower or option.upper:
        steps += _barrier_rules(option)
    if option.monitoring:
        steps.append(_dates(tree, option.monitoring))
    return steps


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
