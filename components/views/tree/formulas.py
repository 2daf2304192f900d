"""The numbers of one step, and the Greeks, each with its formula and that formula's numbers."""

from decimal import Decimal
from typing import NamedTuple

from pricing import Tree
from pricing.explain import Node, slope, spot_change

from .digits import Digits, Printed, factor, significant, worked
from .exercise import Exercise
from .layout import Layout
from .nodes import path


class Formula(NamedTuple):
    title: str
    result: str
    lines: list[str]


# One step


def step_formulas(exercise: Exercise, tree: Tree) -> list[Formula]:
    """In the order in which they are worked out. A rate per step is made continuous only if a formula needs that."""
    formulas, dt, discount = [], factor(tree.dt), factor(tree.discount)
    if exercise.is_in_years:
        length = worked("{} / {}", lambda years, n: years / n, [factor(tree.option.maturity), factor(tree.steps)], dt)
        formulas.append(Formula("Time step Δt, in years", str(dt), ["Δt = T / n", f"= {length}"]))
    if "step_rate" in exercise.terms:
        simple = factor(exercise.terms["step_rate"])
        discounting = ["1 / (1 + R)", f"= {worked('1 / (1 + {})', lambda rate: 1 / (1 + rate), [simple], discount)}"]
        if not _needs_only_the_step_rate(exercise):
            numbers = worked("ln(1 + {}) / {}", lambda rate, t: (1 + rate).ln() / t, [simple, dt], _rate(tree))
            formulas.append(Formula("Continuous rate r", str(_rate(tree)), ["r = ln(1 + R) / Δt", f"= {numbers}"]))
    else:
        numbers = worked("exp(−{} × {})", lambda r, t: (-r * t).exp(), [_rate(tree), dt], discount)
        discounting = ["exp(−r Δt)", f"= {numbers}"]
    rise, fall = _factors(exercise, tree)
    formulas += [
        Formula("Up factor u", str(factor(tree.up)), rise),
        Formula("Down factor d", str(factor(tree.down)), fall),
        Formula("Discount factor", str(discount), discounting),
        Formula("Risk-neutral probability p", str(factor(tree.p)), _probability(exercise, tree)),
    ]
    if present_value := tree.node(0, 0).dividend_value:
        operands = [factor(exercise.terms["cash_dividend"]), _rate(tree), factor(exercise.terms["ex_date"])]
        numbers = worked(
            "{} × exp(−{} × {})", lambda cash, r, t: cash * (-r * t).exp(), operands, factor(present_value)
        )
        lines = ["dividend × exp(−r × ex-date)", f"= {numbers}"]
        formulas.append(Formula("Dividend's present value", str(factor(present_value)), lines))
    return formulas


def _rate(tree: Tree) -> Printed:
    return factor(tree.move.interest / tree.dt)


def _needs_only_the_step_rate(exercise: Exercise) -> bool:
    scenario, terms = exercise.scenario, exercise.terms
    if "step_rate" not in terms or scenario.market.dividend or terms.get("cash_dividend"):
        return False
    return scenario.probability == "martingale" and (exercise.has_given_factors or "factors" not in terms)


def _carry(exercise: Exercise) -> tuple[str, str]:
    """The rate less any yield, in symbols and as a template whose first two operands are r and q."""
    return ("r − q", "{0} − {1}") if exercise.scenario.market.dividend else ("r", "{0}")


def _bracketed_carry(exercise: Exercise) -> tuple[str, str]:
    return ("(r − q)", "({0} − {1})") if exercise.scenario.market.dividend else ("r", "{0}")


def _factors(exercise: Exercise, tree: Tree) -> tuple[list[str], list[str]]:
    """The lines for u, and those for d."""
    u, d, terms = factor(tree.up), factor(tree.down), exercise.terms
    from_down = ["u = 1 / d", f"= {worked('1 / {}', lambda x: 1 / x, [d], u)}"]
    from_up = ["d = 1 / u", f"= {worked('1 / {}', lambda x: 1 / x, [u], d)}"]
    if exercise.has_given_factors:
        return ["As given."] if "up" in terms else from_down, ["As given."] if "down" in terms else from_up
    if "factors" in terms:
        return _drifting_factor(exercise, tree, "u"), _drifting_factor(exercise, tree, "d")
    operands = [factor(exercise.scenario.market.vol), factor(tree.dt)]
    rise = worked("exp({} × √{})", lambda vol, t: (vol * t.sqrt()).exp(), operands, u)
    return ["u = exp(σ √Δt)", f"= {rise}"], from_up


def _drifting_factor(exercise: Exercise, tree: Tree, name: str) -> list[str]:
    """u or d of a forward or a Jarrow-Rudd tree."""
    market, is_forward = exercise.scenario.market, exercise.terms["factors"] == "forward"
    sign, direction, result = ("+", 1, tree.up) if name == "u" else ("−", -1, tree.down)
    if is_forward:
        drift, template = _bracketed_carry(exercise)
    else:
        carry, rates = _carry(exercise)
        drift, template = f"({carry} − σ²/2)", f"({rates} − {{2}}²/2)"

    def value(r: Decimal, q: Decimal, vol: Decimal, t: Decimal) -> Decimal:
        growth = r - q if is_forward else r - q - vol**2 / 2
        return (growth * t + direction * vol * t.sqrt()).exp()

    operands = [_rate(tree), *map(factor, (market.dividend, market.vol, tree.dt))]
    numbers = worked(f"exp({template} × {{3}} {sign} {{2}} × √{{3}})", value, operands, factor(result))
    return [f"{name} = exp({drift} Δt {sign} σ √Δt)", f"= {numbers}"]


def _probability(exercise: Exercise, tree: Tree) -> list[str]:
    market, r = exercise.scenario.market, _rate(tree)
    q, vol, dt, u, d, p = map(factor, (market.dividend, market.vol, tree.dt, tree.up, tree.down, tree.p))
    carry, rates = _carry(exercise)
    if _needs_only_the_step_rate(exercise):
        formula = "(1 + R − d) / (u − d)"
        operands = [factor(exercise.terms["step_rate"]), u, d]
        numbers = worked("(1 + {0} − {2}) / ({1} − {2})", lambda rate, u, d: (1 + rate - d) / (u - d), operands, p)
    elif exercise.scenario.probability == "martingale":
        carry, rates = _bracketed_carry(exercise)
        formula = f"(exp({carry} Δt) − d) / (u − d)"
        numbers = worked(
            f"(exp({rates} × {{2}}) − {{4}}) / ({{3}} − {{4}})",
            lambda r, q, t, u, d: (((r - q) * t).exp() - d) / (u - d),
            [r, q, dt, u, d],
            p,
        )
    elif exercise.has_given_factors or "factors" in exercise.terms:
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


# Greeks


def greek_formulas(exercise: Exercise, layout: Layout) -> list[Formula]:
    tree, formulas = layout.tree, []
    theta = "Theta, per year" if exercise.is_in_years else "Theta, per step"
    for title, work, steps in (("Delta", _delta, [1]), ("Gamma", _gamma, [2]), (theta, _theta, [0, 2])):
        if tree.steps < steps[-1]:
            formulas.append(Formula(title, "—", ["It is read off step 2, so it needs n of 2 or more."]))
        elif tree.delta is None:
            formulas.append(Formula(title, "—", ["The nodes lie too close together to read it off."]))
        elif title == theta and tree.theta is None:
            formulas.append(Formula(title, "—", ["The dividend is paid by step 2, and its drop would hide theta."]))
        elif layout.first > steps[0]:
            formulas.append(Formula(title, "?", [f"Step back to {f'step {steps[0]}' if steps[0] else 'today'} first."]))
        else:
            result, lines, used = work(tree, layout.digits)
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
        "The asset has also moved, by ε = S<sub>ud</sub> − S, and that part of the change is taken out.",
    ]
    return result, lines, tree.column(1) + tree.column(2)


def _caveat(tree: Tree, used: list[Node]) -> list[str]:
    if not any(node.touched for node in used):
        return []
    return [f"A knocked-{tree.option.knock} node is used, so this reaches across the barrier and is a rough guide."]
