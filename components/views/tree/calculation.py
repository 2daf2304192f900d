"""How one node gets its value, with the numbers in it."""

from components.numerals import level
from pricing import Tree
from pricing.explain import Node

from .digits import Digits, factor, worked
from .nodes import box_values, next_nodes, place


def node_sum(tree: Tree, digits: Digits, node: Node) -> list[str]:
    """Where the node is, and then a line for each of its values."""
    where = f"{place(node.step, node.ups)}: the asset is at {_spot(tree, digits, node)}.{_barrier(tree, node)}"
    if node.value_knocked_in is None:
        return [where, f"Value: {value_sum(tree, digits, node)}."]
    once_in = _hold_or_exercise(tree, digits, node, knocked_in=True)
    return [where, f"If not yet in: {value_sum(tree, digits, node)}.", f"Once in: {once_in}."]


def value_sum(tree: Tree, digits: Digits, node: Node) -> str:
    """The node's value if no barrier was touched before it, as a clause."""
    value, has_rebate = digits.value(node.value), tree.option.rebate > 0
    if tree.option.knock == "out":
        if not node.touched:
            return _hold_or_exercise(tree, digits, node, knocked_in=False)
        return f"knocked out, it pays the rebate, {value}" if has_rebate else f"knocked out, with no rebate, {value}"
    if node.touched:
        return f"it knocks in here, so it takes the plain option's value, {value}"
    if node.step < tree.steps:
        return _held(tree, digits, node, knocked_in=False)
    return f"it expires unused, and pays the rebate, {value}" if has_rebate else f"it expires unused, and pays {value}"


def _spot(tree: Tree, digits: Digits, node: Node) -> str:
    if not node.step:
        return str(digits.spot(node.spot))
    ups, downs, today = node.ups, node.step - node.ups, tree.node(0, 0)
    template = "({0} − {3})" if today.dividend_value else "{0}"
    for operand, count in (("{1}", ups), ("{2}", downs)):
        if count:
            template += f" × {operand}" if count == 1 else f" × {operand}<sup>{count}</sup>"
    if node.dividend_value:
        template += " + {4}"
    dividends = [factor(one.dividend_value) for one in (today, node)]
    return worked(
        template,
        lambda spot, u, d, taken, added: (spot - taken) * u**ups * d**downs + added,
        [digits.spot(today.spot), factor(tree.up), factor(tree.down), *dividends],
        digits.spot(node.spot),
    )


def _barrier(tree: Tree, node: Node) -> str:
    lower, upper = tree.option.lower, tree.option.upper
    if lower and node.spot <= lower:
        side = f"at or below the barrier {level(lower)}"
    elif upper and node.spot >= upper:
        side = f"at or above the barrier {level(upper)}"
    else:
        return ""
    return f" That is {side}." if node.watched else f" That is {side}, which is not watched at this step."


def _hold_or_exercise(tree: Tree, digits: Digits, node: Node, knocked_in: bool) -> str:
    """The value of an option that can pay: its payoff at expiry, and before that the better of holding and exercise."""
    if node.step == tree.steps:
        return f"at expiry it pays {_payoff(tree, digits, node)}"
    held = _held(tree, digits, node, knocked_in)
    if tree.option.exercise == "european":
        return held
    choice, value = "exercise" if node.exercised else "hold", digits.value(box_values(node)[-1])
    return f"held, {held}; exercised, {_payoff(tree, digits, node)}. So {choice}: {value}"


def _held(tree: Tree, digits: Digits, node: Node, knocked_in: bool) -> str:
    low, high = (box_values(one)[-1] if knocked_in else one.value for one in next_nodes(tree, node))
    held = node.held_knocked_in if knocked_in else node.held
    return worked(
        "{} × ({} × {} + {} × {})",
        lambda discount, p, above, q, below: discount * (p * above + q * below),
        [factor(tree.discount), factor(tree.p), digits.value(high), factor(1 - tree.p), digits.value(low)],
        digits.value(held or 0.0),
    )


def _payoff(tree: Tree, digits: Digits, node: Node) -> str:
    option, paid = tree.option, digits.value(node.payoff)
    if option.payoff == "vanilla":
        pair = [digits.spot(node.spot), factor(option.strike or 0)]
        operands = pair if option.right == "call" else pair[::-1]
        return worked("max({} − {}, 0)", lambda first, second: max(first - second, 0 * first), operands, paid)
    what = str(paid)
    if node.payoff:
        what = f"the cash, {paid}" if option.payoff == "cash" else f"the asset, {paid}"
    if option.strike is None:
        return what
    side = "at or above" if node.spot >= option.strike else "below"
    return f"{what}, because the price is {side} the strike {level(option.strike)}"
