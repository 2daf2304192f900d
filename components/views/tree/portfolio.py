"""The shares and bond that copy a node's next step, and the node's state price."""

import math
from decimal import Decimal

from pricing import Tree
from pricing.explain import Node

from .digits import Digits, factor, precise, worked
from .exercise import Exercise
from .formulas import Formula
from .nodes import box_values, next_nodes

STATE_PRICE = "Today's value of 1 paid at this node, by any path."


def portfolio_line(exercise: Exercise, digits: Digits, node: Node) -> str:
    """For the calculation under the tree."""
    if node.shares is None or node.bond is None or node.held is None:
        return "The option ends here, so there is nothing to copy."
    shares, bond = precise(abs(node.shares)), precise(abs(node.bond))
    is_short, is_loan = node.shares < 0, node.bond < 0

    def total(shares: Decimal, spot: Decimal, bond: Decimal) -> Decimal:
        return (-shares if is_short else shares) * spot + (-bond if is_loan else bond)

    template = ("−{} × {}" if is_short else "{} × {}") + (" − {}" if is_loan else " + {}")
    cost = worked(template, total, [shares, digits.spot(node.spot), bond], digits.value(node.held))
    trade = f"{'sell' if is_short else 'buy'} {shares} shares and {'borrow' if is_loan else 'lend'} {bond}"

    # Where a knock-in is not yet in, `exercised` is about the option once it is.
    is_exercised = node.exercised and (node.touched or node.value_knocked_in is None)
    if is_exercised:
        copy = "To copy it if held"
    elif node.value_knocked_in is not None and not node.touched:
        copy = "To copy it if not yet in"
    else:
        copy = "To copy it"
    caveat = " With the log-drift p the copy is not exact." if _is_approximate(exercise, node) else ""
    return f"{copy}, {trade}: {cost}.{caveat}"


def _is_approximate(exercise: Exercise, node: Node) -> bool:
    return exercise.scenario.probability == "log-drift" and node.shares != 0


def portfolio_formulas(exercise: Exercise, tree: Tree, digits: Digits, node: Node) -> list[Formula]:
    if node.shares is None or node.bond is None or node.held is None:
        return [_state_price(tree, node)]
    low, high = next_nodes(tree, node)
    down_value, up_value = (box_values(one)[-1] if node.touched else one.value for one in (low, high))
    shares, bond, dividend = precise(node.shares), precise(node.bond), exercise.scenario.market.dividend

    formula, template = "(f<sub>u</sub> − f<sub>d</sub>) / (S<sub>u</sub> − S<sub>d</sub>)", "({0} − {1}) / ({2} − {3})"
    if dividend:
        formula, template = f"exp(−q Δt) {formula}", f"exp(−{{4}} × {{5}}) × {template}"
    operands = [digits.value(up_value), digits.value(down_value), digits.spot(high.spot), digits.spot(low.spot)]
    shares_sum = worked(
        template,
        lambda f_up, f_down, s_up, s_down, q, t: (-q * t).exp() * (f_up - f_down) / (s_up - s_down),
        [*operands, factor(dividend), factor(tree.dt)],
        shares,
    )
    bond_sum = worked(
        "{} − {} × {}",
        lambda held, shares, spot: held - shares * spot,
        [digits.value(node.held), shares, digits.spot(node.spot)],
        bond,
    )
    bond_lines = ["value if held − shares × S", f"= {bond_sum}"]
    if _is_approximate(exercise, node):
        p = tree.move.martingale_p
        cost = precise(tree.discount * (p * up_value + (1 - p) * down_value))
        bond_lines.append(f"An exact copy costs {cost}, not {precise(node.held)}, because p is the log-drift one.")
    return [
        Formula("Shares, sold short" if node.shares < 0 else "Shares", str(shares), [formula, f"= {shares_sum}"]),
        Formula("Bond: money borrowed" if node.bond < 0 else "Bond: money lent", str(bond), bond_lines),
        _state_price(tree, node),
    ]


def _state_price(tree: Tree, node: Node) -> Formula:
    result, ups, downs = factor(node.state_price), node.ups, node.step - node.ups
    meaning = f"{STATE_PRICE} It ignores barriers." if tree.option.lower or tree.option.upper else STATE_PRICE
    if not node.step:
        return Formula("State price", str(result), [meaning])
    paths = math.comb(node.step, ups)
    powers = [f"{{{index}}}<sup>{count}</sup>" for index, count in enumerate((ups, downs, node.step)) if count]
    numbers = worked(
        " × ".join([str(paths), *powers]),
        lambda p, q, discount: math.prod([p] * ups + [q] * downs, start=paths * discount**node.step),
        [factor(tree.p), factor(1 - tree.p), factor(tree.discount)],
        result,
    )
    formula = "paths × p<sup>ups</sup> × (1 − p)<sup>downs</sup> × discount<sup>steps</sup>"
    return Formula("State price", str(result), [formula, f"= {numbers}", meaning])
