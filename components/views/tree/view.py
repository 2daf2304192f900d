"""`/tree`: a small tree with its numbers, as a textbook draws it."""

import re
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
from dash import Output, html

from components.inputs.fields import TEXTBOOK_STEPS, Field
from components.inputs.scenario import Scenario
from components.numerals import level
from components.theme import Theme
from components.widgets import Props, chart_outputs, drawn
from pricing import PricingError, Tree
from pricing.explain import Node, UnreadableError, decided_value, read_number, simplest

from ..view import Drawing, Settings, View, part
from . import practice
from .calculation import node_sum
from .chart import box_sentence, key, no_tree, tree_chart
from .digits import factor
from .exercise import TERMS, Exercise, with_stand_ins
from .formulas import greek_formulas, step_formulas
from .layout import Layout
from .no_effect import notes
from .nodes import place
from .page import NODE, STEPPERS, STEPS, card, page, typeset
from .portfolio import portfolio_formulas, portfolio_line
from .summary import factors, rules, summary, working

COLUMN = Field("column", "Column", "word", "")  # the earliest step whose values are shown
PRACTICE = Field("practice", "Practice", "word", "")  # the seed of a question
FILLED = tuple(f"textbook-{name}" for name in ("key", "sum", "node", "portfolio", "step", "greeks", "rules"))
PRACTICE_FILLED = tuple(f"practice-{name}" for name in ("link", "question", "verdict", "working"))
HIDDEN = ("textbook-bar", "textbook-panels", "practice-panel", *(f"textbook-column-{step}" for step in STEPS))
RELEASED_COLUMNS = ["ups", "time", "node_spot", "value", "value_knocked_in", "watched", "touched", "exercised"]
NEWER_COLUMNS = ["held", "shares", "bond", "state_price"]


@part(
    "textbook",
    *chart_outputs("textbook"),
    *(Output(name, "children") for name in (*FILLED, *PRACTICE_FILLED, "textbook-back")),
    *(Output(name, key) for name in STEPPERS for key in ("data-go", "data-keys", "disabled")),
    *(Output(name, "data-go") for name in ("practice-start", "practice-next", "practice-leave")),
    *(Output(name, "hidden") for name in HIDDEN),
    Output("textbook-sheet", "style"),
    Output("textbook-bar", "className"),
    Output("textbook-terms", "open"),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    exercise, seed = _exercise(scenario, settings), _seed(settings)
    if seed is not None:
        return _practice(exercise, seed, settings, theme)
    props: Props = {
        "practice-panel": {"hidden": True},
        "practice-start": {"data-go": _practice_link(settings, "1")},
        **{name: {"children": []} for name in PRACTICE_FILLED},
    }
    if exercise.terms and not theme.present:  # Present mode states them in the heading
        props["textbook-terms"] = {"open": True}
    if (value := _known_value(scenario)) is not None:
        return Drawing(props | _no_tree(theme, scenario, value), exercise.python(), heading=exercise.heading())
    tree = exercise.tree()
    layout = Layout.of(tree, _first_shown(tree, settings), theme)
    props |= _tree(exercise, layout, settings)
    without_effect = notes(exercise, tree, values_hidden=layout.first > 0)
    return Drawing(props, exercise.python(), notes=without_effect, heading=exercise.heading())


def _complete(texts: Mapping[str, str]) -> Mapping[str, str]:
    return with_stand_ins(practice.with_question(texts))


def _exercise(scenario: Scenario, settings: Settings) -> Exercise:
    return Exercise.of(scenario, settings.values, practice.with_question(settings.texts))


def _known_value(scenario: Scenario) -> float | None:
    return decided_value(simplest(scenario.option, scenario.market), scenario.market.spot)


# The tree


def _tree(exercise: Exercise, layout: Layout, settings: Settings) -> Props:
    """The chart and everything that explains it. If no value is revealed, nothing that is computed shows."""
    tree, digits, heading = layout.tree, layout.digits, exercise.heading()
    chosen = _chosen(layout, settings[NODE.name])
    figure = tree_chart(layout, chosen, exercise.is_in_years)
    figure["layout"]["meta"] = [heading.payment, f"{heading.market}.", box_sentence(tree)]
    contents: dict[str, object] = {name: [] for name in FILLED}
    contents["textbook-key"] = [html.Span(text, className=f"mark {kind}") for kind, text in key(layout)]
    caption = "The option's values are hidden until you answer."
    if layout.revealed:
        figure["layout"]["meta"].insert(2, factors(tree))
        caption = summary(exercise, layout)
        where, *values = node_sum(tree, digits, chosen)
        lines = [
            f"{where} State price {factor(chosen.state_price)}.",
            *values,
            portfolio_line(exercise, digits, chosen),
        ]
        contents |= {
            "textbook-sum": [html.P(typeset(line)) for line in lines],
            "textbook-node": f"Copying the option at the chosen node: {place(chosen.step, chosen.ups).lower()}",
            "textbook-portfolio": list(map(card, portfolio_formulas(exercise, tree, digits, chosen))),
            "textbook-step": list(map(card, step_formulas(exercise, tree))),
            "textbook-greeks": list(map(card, greek_formulas(exercise, layout))),
            "textbook-rules": list(map(html.Li, rules(tree))),
        }
    props = drawn("textbook", figure, caption) | {name: {"children": one} for name, one in contents.items()}
    props |= _clickable(range(layout.first, layout.last + 1)) | _steppers(layout, settings)
    props["textbook-sheet"] = {"style": _measures(layout)}
    props["textbook-bar"] = {"hidden": False, "className": "inside" if layout.has_key_inside else ""}
    props["textbook-panels"] = {"hidden": not layout.revealed}
    return props


def _no_tree(theme: Theme, scenario: Scenario, value: float) -> Props:
    state = "has expired" if scenario.option.maturity == 0 else "is already knocked out"
    sentence = f"The contract {state} and is worth {level(value)}, so there is no tree to work back through."
    props = drawn("textbook", no_tree(theme, "No tree is needed."), sentence) | _clickable(range(0))
    props |= {name: {"children": []} for name in FILLED} | {name: {"disabled": True} for name in STEPPERS}
    props |= {name: {"hidden": True} for name in ("textbook-bar", "textbook-panels")}
    return props | {"textbook-sheet": {"style": {}}}


def _first_shown(tree: Tree, settings: Settings) -> int:
    """The earliest step whose values are shown. Only a tree that is drawn whole can be revealed from expiry."""
    column = settings[COLUMN.name] or ""
    if tree.steps in STEPS and re.fullmatch("[0-9]{1,3}", column):
        return min(int(column), tree.steps)
    return 0


def _chosen(layout: Layout, moves: str | None) -> Node:
    """The node at the end of these moves if its value is shown, or else the middle of the earliest column that is."""
    moves = (moves or "").lower()
    if re.fullmatch("[ud]+", moves) and layout.first <= len(moves) <= layout.last:
        return layout.tree.node(len(moves), moves.count("u"))
    step = min(layout.first, layout.last)
    return layout.tree.node(step, (step + 1) // 2)


def _clickable(steps: range) -> Props:
    return {f"textbook-column-{step}": {"hidden": step not in steps} for step in STEPS}


def _steppers(layout: Layout, settings: Settings) -> Props:
    """From the whole tree, the way back starts at expiry. A presenter's clicker sends the page keys."""
    first, last = layout.first, layout.last
    can_step = last == layout.tree.steps and bool(layout.revealed)
    is_stepping = can_step and (first > 0 or settings[COLUMN.name] == "0")
    back_keys, forth_keys = "ArrowLeft", "ArrowRight"
    if layout.theme.present:
        back_keys, forth_keys = "ArrowLeft PageDown", "ArrowRight PageUp"

    def to(step: int | str, keys: str, enabled: bool) -> dict[str, object]:
        link = settings.link(column=str(step), node="")
        return {"data-go": link, "data-keys": keys if enabled else "", "disabled": not enabled}

    back = to(first - 1 if first else last, back_keys, can_step)
    back["children"] = STEPPERS["textbook-back"] if first else "Start at expiry"
    return {
        "textbook-back": back,
        "textbook-forth": to(min(first + 1, last), forth_keys, is_stepping and first < last),
        "textbook-whole": to("", "", is_stepping and first > 0),
    }


def _measures(layout: Layout) -> dict[str, object]:
    """What assets/tree.css needs to size the picture, and to lay each button over its node."""
    (wide, high), (width, height) = layout.span, layout.size
    units = {"n": layout.last, "down-share": layout.down_share, "wide": wide, "high": high}
    ratios = {"aspect": height / width, "font": layout.font_size / height}
    pixels = layout.margin | {"width": layout.least_width, "height": layout.least_height}
    measures = units | ratios | {name: f"{size:.0f}px" for name, size in pixels.items()}
    return {f"--{name}": measure for name, measure in measures.items()}


# Practice


def _seed(settings: Settings) -> int | None:
    seed = practice.seed_of(settings.texts)
    if seed is None and settings[PRACTICE.name]:
        raise PricingError("In this link, practice must be a whole number, as in practice=7.", PRACTICE.name)
    return seed


def _practice_link(settings: Settings, seed: str) -> str:
    """It keeps the visitor's own inputs, which come back when practice ends."""
    return settings.link(practice=seed, answer="", node="", column="")


def _answer(settings: Settings) -> tuple[float | None, dict[str, str]]:
    """The typed answer if there is one, and a message for its box if that cannot be read."""
    if not (text := settings.texts.get("answer", "").strip()):
        return None, {}
    try:
        return float(read_number(text, "amount")), {}
    except UnreadableError as error:
        return None, {"answer": str(error)}


def _practice(exercise: Exercise, seed: int, settings: Settings, theme: Theme) -> Drawing:
    question, tree, (answer, messages) = practice.question(seed), exercise.tree(), _answer(settings)
    layout = Layout.of(tree, tree.steps + 1 if answer is None else _first_shown(tree, settings), theme)
    own_link = f"?practice={seed}&present=on" if theme.present else f"?practice={seed}"
    props = _tree(exercise, layout, settings)
    props |= {
        "practice-panel": {"hidden": False},
        "practice-link": {"children": html.A(f"Question {seed}", href=own_link, title="Its link, without an answer")},
        "practice-question": {"children": list(map(html.P, practice.wording(question)))},
        "practice-next": {"data-go": _practice_link(settings, str(seed + 1))},
        "practice-leave": {"data-go": _practice_link(settings, "")},
        "practice-verdict": {"children": []},
        "practice-working": {"children": []},
    }
    drawing = Drawing(props, "# The code for this tree appears once the question is answered.", messages)
    if answer is not None:
        is_right, reason = practice.mark(question, answer)
        verdict = html.Strong("Right." if is_right else "Not right.")
        lines = [html.Li(typeset(line)) for line in working(exercise, tree, layout.digits)]
        props["practice-verdict"] = {
            "children": html.P([verdict, f" {reason}"], className="right" if is_right else "wrong")
        }
        props["practice-working"] = {"children": [html.H2("The working"), html.Ol(lines)]}
        drawing = replace(drawing, code=exercise.python())
    return replace(drawing, heading=exercise.heading())


# The CSV


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """Every node, whichever are drawn. An unanswered question has only the asset's prices."""
    exercise = _exercise(scenario, settings)
    if (value := _known_value(scenario)) is not None:
        only = {"step": 0, "ups": 0, "time": 0.0, "node_spot": scenario.market.spot, "value": value}
        return pd.DataFrame([only]).set_index("step").assign(**dict.fromkeys(sorted(exercise.unstated)))
    tree = exercise.tree()
    table = tree.nodes.rename(columns={"spot": "node_spot"}).set_index("step")[RELEASED_COLUMNS + NEWER_COLUMNS]
    table = table.assign(n=tree.steps, up=tree.up, down=tree.down, p=tree.p, discount=tree.discount)
    table = table.assign(delta=tree.delta, gamma=tree.gamma, theta=tree.theta)

    blank = sorted(exercise.unstated)
    if not exercise.is_in_years:
        blank.append("time")
    if _seed(settings) is not None and _answer(settings)[0] is None:
        blank += ["value", "value_knocked_in", "exercised", "p", "delta", "gamma", "theta", *NEWER_COLUMNS]
    terms = {name: exercise.terms.get(name) for name in ("step_rate", "cash_dividend", "ex_date")}
    terms["factors"] = None if exercise.has_given_factors else settings["factors"]
    table = table.assign(**dict.fromkeys(blank), **terms)
    table.attrs["after_scenario"] = [*NEWER_COLUMNS, *terms]
    return table


SETTINGS = (TEXTBOOK_STEPS, *TERMS, NODE, COLUMN, PRACTICE, "answer")
VIEW = View("tree", "Tree", page, (draw,), numbers, SETTINGS, uses_steps=False, folded=True, complete=_complete)
