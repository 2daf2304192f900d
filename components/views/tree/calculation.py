"""How one node gets its value, with the numbers in it."""

from components.numerals import level
from pricing.explain import Node, Tree, Worth

from .digits import Digits, factor, worked


def path(step: int, ups: int) -> str:
    """A node's name in a link, as in "uud"."""
    return "u" * ups + "d" * (step - ups) or "today"


def place(step: int, ups: int) -> str:
    return f"Step {step}, {ups} up and {step - ups} down" if step else "Today"


def node_sum(tree: Tree, digits: Digits, node: Node) -> list[str]:
    """Where the node is, and then a line for each of its values."""
    lines = [f"{place(node.step, node.ups)}: {_spot(tree, digits, node)}.{_barrier(tree, node)}"]
    own = digits.value(node.own.value)
    if node.plain:
        if node.touched:
            waiting = f"it knocks in here, so it takes the plain option's value, {own}"
        elif node.step == tree.steps:
            waiting = f"it expires unused, and pays {'the rebate, ' * bool(tree.option.rebate)}{own}"
        else:
            waiting = _held(tree, digits, node, plain=False)
        plain = _live(tree, digits, node, node.plain, plain=True)
        return [*lines, f"If not yet in: {waiting}.", f"Once in: {plain}."]
    if node.touched:
        return [
            *lines,
            f"Value: knocked out, {'it pays the rebate' if tree.option.rebate else 'with no rebate'}, {own}.",
        ]
    return [*lines, f"Value: {_live(tree, digits, node, node.own, plain=False)}."]


def _spot(tree: Tree, digits: Digits, node: Node) -> str:
    if not node.step:
        return f"the asset is at {digits.spot(node.spot)}"
    ups, downs = node.ups, node.step - node.ups
    powers = [
        f" × {{{index}}}" + f"<sup>{count}</sup>" * (count > 1) for index, count in ((1, ups), (2, downs)) if count
    ]
    operands = [digits.spot(tree.root.spot), factor(tree.move.up), factor(tree.move.down)]
    return "the asset is at " + worked(
        "".join(["{0}", *powers]), lambda s, u, d: s * u**ups * d**downs, operands, digits.spot(node.spot)
    )


def _barrier(tree: Tree, node: Node) -> str:
    if node.barrier is None:
        return ""
    side = "below" if node.barrier == tree.option.lower else "above"
    unseen = "" if node.touched else ", which is not watched at this step"
    return f" That is at or {side} the barrier {level(node.barrier)}{unseen}."


def _live(tree: Tree, digits: Digits, node: Node, worth: Worth, plain: bool) -> str:
    """The value of an option that can pay: its payoff at expiry, and before that the better of holding and exercise."""
    if worth.held is None:
        return f"at expiry it pays {_payoff(tree, digits, node)}"
    held = _held(tree, digits, node, plain)
    if tree.option.exercise == "european":
        return held
    verdict = "exercise" if worth.exercised else "hold"
    return f"held, {held}; exercised, {_payoff(tree, digits, node)}. So {verdict}: {digits.value(worth.value)}"


def _held(tree: Tree, digits: Digits, node: Node, plain: bool) -> str:
    here, low, high = (
        (plain and one.plain) or one.own for one in (node, *tree.columns[node.step + 1][node.ups : node.ups + 2])
    )
    move = tree.move
    return worked(
        "{} × ({} × {} + {} × {})",
        lambda discount, p, above, q, below: discount * (p * above + q * below),
        [factor(move.discount), factor(move.p), digits.value(high.value), factor(1 - move.p), digits.value(low.value)],
        digits.value(here.held or 0.0),
    )


def _payoff(tree: Tree, digits: Digits, node: Node) -> str:
    option, paid = tree.option, digits.value(node.payoff)
    if option.payoff == "vanilla":
        pair = [digits.spot(node.spot), factor(option.strike or 0)]
        operands = pair if option.right == "call" else pair[::-1]
        return worked("max({} − {}, 0)", lambda first, second: max(first - second, 0 * first), operands, paid)
    what = "the cash" if option.payoff == "cash" else "the asset"
    if option.strike is None:
        return f"{what}, {paid}"
    side = f"{'at or above' if node.above_strike else 'below'} the strike {level(option.strike)}"
    return f"{f'{what}, ' * (node.above_strike == (option.right == 'call'))}{paid}, being {side}"
