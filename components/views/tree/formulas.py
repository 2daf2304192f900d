"""The numbers of one step, and the Greeks, each with its formula and that formula's numbers."""

from typing import NamedTuple

from components.inputs.scenario import Scenario
from pricing import Tree
from pricing.explain import Node, slope, spot_change

from .digits import Digits, Printed, factor, significant, worked
from .nodes import path


class Formula(NamedTuple):
    title: str
    result: str
    lines: list[str]


def step_formulas(tree: Tree, scenario: Scenario, up: float | None, down: float | None) -> list[Formula]:
    rate = factor(scenario.market.rate)
    dt, discount = factor(tree.dt), factor(tree.discount)
    length = worked("{} / {}", lambda years, n: years / n, [factor(tree.option.maturity), factor(tree.steps)], dt)
    discounting = worked("exp(−{} × {})", lambda r, t: (-r * t).exp(), [rate, dt], discount)
    rises, falls = _factors(tree, scenario, up, down)
    return [
        Formula("Time step Δt, in years", str(dt), ["Δt = T / n", f"= {length}"]),
        Formula("Up factor u", str(factor(tree.up)), rises),
        Formula("Down factor d", str(factor(tree.down)), falls),
        Formula("Discount factor", str(discount), ["exp(−r Δt)", f"= {discounting}"]),
        Formula("Up-probability p", str(factor(tree.p)), _probability(tree, scenario, given=bool(up or down))),
    ]


def _factors(tree: Tree, scenario: Scenario, up: float | None, down: float | None) -> tuple[list[str], list[str]]:
    u, d, vol = factor(tree.up), factor(tree.down), factor(scenario.market.vol)
    given = ["As given."]
    if up or down:
        rises = given if up else ["Not given, so u = 1 / d", f"= {worked('1 / {}', lambda x: 1 / x, [d], u)}"]
    else:
        rise = worked("exp({} × √{})", lambda vol, t: (vol * t.sqrt()).exp(), [vol, factor(tree.dt)], u)
        rises = ["u = exp(σ √Δt)", f"= {rise}"]
    reciprocal = ["Not given, so d = 1 / u" if up else "d = 1 / u", f"= {worked('1 / {}', lambda x: 1 / x, [u], d)}"]
    return rises, given if down else reciprocal


def _probability(tree: Tree, scenario: Scenario, given: bool) -> list[str]:
    market = scenario.market
    r, q, vol, dt, u, d, p = map(
        factor, (market.rate, market.dividend, market.vol, tree.dt, tree.up, tree.down, tree.p)
    )
    carry, rates = ("r − q", "{0} − {1}") if market.dividend else ("r", "{0}")
    if scenario.probability == "martingale":
        carry, rates = (f"({text})" if market.dividend else text for text in (carry, rates))
        formula = f"(exp({carry} Δt) − d) / (u − d)"
        numbers = worked(
            f"(exp({rates} × {{2}}) − {{4}}) / ({{3}} − {{4}})",
            lambda r, q, t, u, d: (((r - q) * t).exp() - d) / (u - d),
            [r, q, dt, u, d],
            p,
        )
    elif given:
        formula = f"(({carry} − σ²/2) Δt − ln d) / (ln u − ln d)"
        numbers = worked(
            f"(({rates} − {{2}}²/2) × {{3}} − ln {{5}}) / (ln {{4}} − ln {{5}})",
            lambda r, q, vol, t, u, d: ((r - q - vol**2 / 2) * t - d.ln()) / (u.ln() - d.ln()),
            [r, q, vol, dt, u, d],
            p,
        )
    else:
        formula = f"½ + ({carry} − σ²/2) √Δt / (2σ)"
        numbers = worked(
            f"½ + ({rates} − {{2}}²/2) × √{{3}} / (2 × {{2}})",
            lambda r, q, vol, t: (1 + (r - q - vol**2 / 2) * t.sqrt() / vol) / 2,
            [r, q, vol, dt],
            p,
        )
    return [f"p = {formula}", f"= {numbers}"]


def greek_formulas(tree: Tree, digits: Digits, first: int) -> list[Formula]:
    """`first` is the earliest step whose values are on show."""
    formulas = []
    for title, work, steps in (("Delta", _delta, [1]), ("Gamma", _gamma, [2]), ("Theta, per year", _theta, [0, 2])):
        if tree.steps < steps[-1]:
            formulas.append(Formula(title, "—", ["It is read off step 2, so it needs n of 2 or more."]))
        elif tree.delta is None:
            formulas.append(Formula(title, "—", ["The nodes lie too close together to read it off."]))
        elif first > steps[0]:
            formulas.append(Formula(title, "?", [f"Step back to {f'step {steps[0]}' if steps[0] else 'today'} first."]))
        else:
            result, lines, used = work(tree, digits)
            formulas.append(Formula(title, str(result), lines + _caveat(tree, used)))
    return formulas


WorkedGreek = tuple[Printed, list[str], list[Node]]  # a Greek, its lines, and the nodes that enter


def _slope(digits: Digits, name: str, low: Node, high: Node) -> list[str]:
    up, down = (f"<sub>{path(node.step, node.ups)}</sub>" for node in (high, low))
    operands = [digits.value(high.value), digits.value(low.value), *map(digits.spot, (high.spot, low.spot))]
    result = significant(slope(low, high))
    numbers = worked("({} − {}) / ({} − {})", lambda f, g, s, t: (f - g) / (s - t), operands, result)
    return [f"{name} = (f{up} − f{down}) / (S{up} − S{down})", f"= {numbers}"]


def _delta(tree: Tree, digits: Digits) -> WorkedGreek:
    return significant(tree.delta or 0.0), _slope(digits, "Δ", *tree.column(1)), tree.column(1)


def _gamma(tree: Tree, digits: Digits) -> WorkedGreek:
    (low, middle, high), result = tree.column(2), significant(tree.gamma or 0.0)
    slopes = [significant(slope(*pair)) for pair in ((middle, high), (low, middle))]
    operands = [*slopes, digits.spot(high.spot), digits.spot(low.spot)]
    numbers = worked("({} − {}) / (({} − {}) / 2)", lambda a, b, s, t: (a - b) / ((s - t) / 2), operands, result)
    lines = [
        *_slope(digits, "Δ<sub>u</sub>", middle, high),
        *_slope(digits, "Δ<sub>d</sub>", low, middle),
        "Γ = (Δ<sub>u</sub> − Δ<sub>d</sub>) / ((S<sub>uu</sub> − S<sub>dd</sub>) / 2)",
        f"= {numbers}",
    ]
    return result, lines, tree.column(2)


def _theta(tree: Tree, digits: Digits) -> WorkedGreek:
    middle, result = tree.column(2)[1], significant(tree.theta or 0.0)
    operands = [digits.value(middle.value), digits.value(tree.price), factor(tree.dt)]
    if not (shift := spot_change(tree.node(0, 0), middle)):
        numbers = worked("({} − {}) / (2 × {})", lambda later, now, t: (later - now) / (2 * t), operands, result)
        return result, ["Θ = (f<sub>ud</sub> − f) / (2 Δt)", f"= {numbers}"], [middle]
    numbers = worked(
        "({0} − {1} − {3} × {5} − {4} × {5}² / 2) / (2 × {2})",
        lambda later, now, t, delta, gamma, move: (later - now - delta * move - gamma * move**2 / 2) / (2 * t),
        [*operands, significant(tree.delta or 0.0), significant(tree.gamma or 0.0), factor(shift)],
        result,
    )
    lines = [
        "Θ = (f<sub>ud</sub> − f − Δ ε − Γ ε² / 2) / (2 Δt)",
        f"= {numbers}",
        "As u × d is not 1, the asset has moved by ε = S<sub>ud</sub> − S, and that part of the change is taken out.",
    ]
    return result, lines, tree.column(1) + tree.column(2)


def _caveat(tree: Tree, used: list[Node]) -> list[str]:
    if not any(node.touched for node in used):
        return []
    return [f"A knocked-{tree.option.knock} node enters, so this reaches across the barrier and is a rough guide only."]
