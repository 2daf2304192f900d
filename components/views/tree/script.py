"""Copy Python for the tree: a plain loop that a student can read, since the library takes no up and down factors."""

from components.inputs.scenario import Scenario
from pricing import Option
from pricing.explain import Tree, textbook

_CHANCES = {
    "martingale": "(math.exp((market.rate - market.dividend) * dt) - d) / (u - d)",
    "log-drift": "((market.rate - market.dividend - market.vol**2 / 2) * dt - math.log(d)) / math.log(u / d)",
}
_GREEKS = """
def slope(step, ups):
    return (f[step, ups + 1] - f[step, ups]) / (S[step, ups + 1] - S[step, ups])

print("delta", delta := slope(1, 0))"""
_LATER_GREEKS = """
print("gamma", gamma := (slope(2, 1) - slope(2, 0)) / ((S[2, 2] - S[2, 0]) / 2))
moved = S[2, 1] - S[0, 0]
print("theta", theta := (f[2, 1] - f[0, 0] - delta * moved - gamma * moved**2 / 2) / (2 * dt))"""


def library_price(steps: int) -> str:
    return f'print("CRR", pricing.price(option, market, "crr", {steps}, probability))'


def script(tree: Tree, scenario: Scenario, up: float | None, down: float | None) -> str:
    option = tree.option
    rise = up or (f"1 / {down}" if down else "math.exp(market.vol * math.sqrt(dt))")
    levels = [price for price in (option.strike, option.lower, option.upper) if price]
    tables = "S, f, plain" if option.knock == "in" else "S, f"
    rules = "\n".join(f"        {line}" for line in _rules(tree))
    unused = "# With these factors and this probability, market.vol is not used.\n"
    code = f"""import math

{unused * (bool(up or down) and scenario.probability == "martingale")}n = {tree.steps}
dt = option.maturity / n
u = {rise}
d = {down or "1 / u"}
p = {_CHANCES[scenario.probability]}
discount = math.exp(-market.rate * dt)
print("u", u, "d", d, "p", p, "discount", discount)

def held(values, step, ups):
    return discount * (p * values[step + 1, ups + 1] + (1 - p) * values[step + 1, ups])

{tables} = {", ".join("{}" for _ in tables.split())}
print("step, ups, {tables}")
for step in range(n, -1, -1):
    for ups in range(step, -1, -1):
        node, spot = (step, ups), market.spot * u**ups * d ** (step - ups)
        # Rounding must not take a node off a level that it is on.
        S[node] = spot = next((level for level in {levels} if math.isclose(level, spot, rel_tol=1e-14)), spot)
{rules}
        print(step, ups, {", ".join(f"{name}[node]" for name in tables.split(", "))})
"""
    if textbook.has_greeks(tree):
        code += _GREEKS + _LATER_GREEKS * (tree.steps > 1) + "\n"
    return code + library_price(tree.steps) * (not (up or down))


def _rules(tree: Tree) -> list[str]:
    option = tree.option
    table = "plain" if option.knock == "in" else "f"
    before = f"max(held({table}, *node), payoff)" if option.exercise == "american" else f"held({table}, *node)"
    lines = [f"payoff = {_payoff(option)}", f"{table}[node] = payoff if step == n else {before}"]
    if option.knock == "in":
        lines.append("f[node] = option.rebate if step == n else held(f, *node)")
    sides = ["spot <= option.lower"] * bool(option.lower) + ["spot >= option.upper"] * bool(option.upper)
    if past := " or ".join(sides):
        lines.append(f"if step in {tree.watched} and ({past}):" if option.monitoring else f"if {past}:")
        lines.append(f"    f[node] = {'plain[node]' if option.knock == 'in' else 'option.rebate'}")
    return lines


def _payoff(option: Option) -> str:
    call = option.right == "call"
    if option.payoff == "vanilla":
        return "max(spot - option.strike, 0)" if call else "max(option.strike - spot, 0)"
    amount = "option.cash" if option.payoff == "cash" else "spot"
    return f"{amount} if spot {'>=' if call else '<'} option.strike else 0" if option.strike else amount
