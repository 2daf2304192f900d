"""`/tree`: a small tree with its numbers, as a textbook draws it."""

import re

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from components.inputs.controls import button, number
from components.inputs.fields import MAX_TEXTBOOK, TEXTBOOK_STEPS, Field
from components.inputs.scenario import Scenario
from components.numerals import level
from components.results.wording import describe
from components.theme import Theme
from components.widgets import Props, attributes, chart, chart_outputs, drawn, filled_by
from pricing import PricingError, Tree, binomial_tree
from pricing.explain import Node, StepCountError, decided_value, simplest

from ..view import Drawing, Settings, View, part
from .calculation import node_sum
from .chart import box_sentence, key, no_tree, tree_chart
from .formulas import Formula, greek_formulas, step_formulas
from .layout import Layout
from .nodes import path, place
from .summary import factors, market_used, rules, summary
from .terms import complete

NODE = Field("node", "Node", "word", "")  # the chosen one, by a path to it
COLUMN = Field("column", "Column", "word", "")  # the earliest step whose values are shown
STEPS = range(MAX_TEXTBOOK + 1)
STEPPERS = {"textbook-back": "‹ Back a step", "textbook-forth": "Undo ›", "textbook-whole": "Show all"}
FILLED = ("textbook-key", "textbook-sum", "textbook-step", "textbook-greeks", "textbook-rules")
SYMBOLS = (
    "T is the maturity, σ the volatility, r the interest rate and q the dividend yield. Both rates compound "
    "continuously: for a simple rate R per step, type r = ln(1 + R) / Δt."
)
SUBSCRIPTS = "A subscript names a node by its moves: f<sub>ud</sub> is the value after one up and one down."
EXERCISES = {
    "A down-and-out call in three steps": (
        "payoff=vanilla&strike=95&lower=90&maturity=0.75&spot=100&vol=0.3&rate=0.05&n=3&column=3"
    ),
    "An American put in five steps": (
        "payoff=vanilla&exercise=american&right=put&strike=50&maturity=5m&spot=50&vol=0.4&rate=0.1&n=5&column=5"
    ),
    "A call in two steps, with u and d given": (
        "payoff=vanilla&strike=40&maturity=0.5&spot=40&vol=0.3&rate=0.08&n=2&up=1.1853&down=0.8781&column=2"
    ),
}


def page() -> list[Component]:
    greeks = html.Div(id="textbook-greeks", className="formulas")
    exercises = [html.Li(html.A(text, href=f"?{query}")) for text, query in EXERCISES.items()]
    return [
        _frame(),
        html.Div(
            [
                _panel("One step", html.Div(id="textbook-step", className="formulas"), html.P(_typeset(SYMBOLS))),
                _panel("How each value is found", html.Ol(id="textbook-rules")),
                _panel("Greeks from the first nodes", greeks, html.P(_typeset(SUBSCRIPTS))),
            ],
            id="textbook-panels",
            **filled_by("textbook"),
        ),
        _panel("Exercises: work one out, then step back to check it", html.Ul(exercises, id="textbook-exercises")),
    ]


def _panel(title: str, *body: Component) -> Component:
    return html.Section([html.H2(title), *body], className="panel")


def _frame() -> Component:
    """The usual chart, with a button over each node. The buttons lie beside the picture, for none may be inside one."""
    frame = chart("textbook", "Binomial tree", number(TEXTBOOK_STEPS), number("up"), number("down"), size="textbook")
    tools, plot, caption = frame.children
    columns = [
        html.Div([_node_button(step, ups) for ups in range(step, -1, -1)], id=f"textbook-column-{step}", hidden=True)
        for step in STEPS
    ]
    nodes = html.Div(columns, className="field nodes", role="group", **attributes(aria_label="Choose a node"))
    steppers = html.Div([html.Button(label, id=name) for name, label in STEPPERS.items()], className="steppers")
    frame.children = [
        tools,
        html.Div([html.Div(id="textbook-key"), steppers], id="textbook-bar"),
        html.Div(html.Div([plot, nodes], id="textbook-sheet"), className="scroller"),
        html.Div(id="textbook-sum", role="status"),
        caption,
    ]
    return frame


def _node_button(step: int, ups: int) -> Component:
    named = attributes(aria_label=place(step, ups), aria_pressed="false")
    return button("", NODE.name, "set", path(step, ups), style={"--step": step, "--ups": ups}, **named)


@part(
    "textbook",
    *chart_outputs("textbook"),
    *(Output(name, "children") for name in (*FILLED, "textbook-back")),
    *(Output(name, key) for name in STEPPERS for key in ("data-go", "data-keys", "disabled")),
    *(Output(name, "hidden") for name in ("textbook-bar", "textbook-panels", *(f"textbook-column-{i}" for i in STEPS))),
    Output("textbook-sheet", "style"),
    Output("textbook-bar", "className"),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    tree = _tree(scenario, settings)
    if not isinstance(tree, Tree):
        return Drawing(_decided(theme, scenario, tree), _python(settings))
    layout = Layout.of(tree, _first(tree, settings[COLUMN.name]), theme)
    chosen, given = _chosen(layout, settings[NODE.name]), (settings["up"], settings["down"])
    figure = tree_chart(layout, chosen)
    figure["layout"]["meta"] = [
        describe(scenario.option),
        f"{market_used(scenario, any(given))}.",
        factors(tree),
        box_sentence(tree),
    ]
    contents = {
        "textbook-key": [html.Span(text, className=f"mark {kind}") for kind, text in key(layout)],
        "textbook-sum": [html.P(_typeset(text)) for text in node_sum(tree, layout.digits, chosen)],
        "textbook-step": list(map(_card, step_formulas(tree, scenario, *given))),
        "textbook-greeks": list(map(_card, greek_formulas(tree, layout.digits, layout.first))),
        "textbook-rules": list(map(html.Li, rules(tree))),
    }
    props = drawn("textbook", figure, summary(tree, layout.digits, layout.first, *given))
    props |= {name: {"children": children} for name, children in contents.items()}
    props |= _visible(range(layout.first, tree.steps + 1)) | _steppers(layout, settings)
    props["textbook-sheet"] = {"style": _measures(layout)}
    props["textbook-bar"]["className"] = "inside" if layout.has_key_inside else ""
    return Drawing(props, _python(settings))


def _tree(scenario: Scenario, settings: Settings) -> Tree | float:
    """The tree, or the value of a contract that needs none."""
    option, market = simplest(scenario.option, scenario.market), scenario.market
    if (value := decided_value(option, market.spot)) is not None:
        return value
    try:
        return binomial_tree(
            option, market, settings["n"], up=settings["up"], down=settings["down"], probability=scenario.probability
        )
    except StepCountError as error:
        raise PricingError(error.message(MAX_TEXTBOOK), "n") from None


def _python(settings: Settings) -> str:
    arguments = f"{settings['n']}, up={settings['up']}, down={settings['down']}, probability=probability"
    return f"tree = pricing.binomial_tree(option, market, {arguments})\nprint(tree.nodes.to_string())"


def _decided(theme: Theme, scenario: Scenario, value: float) -> Props:
    state = "has expired" if scenario.option.maturity == 0 else "is already knocked out"
    sentence = f"The contract {state} and is worth {level(value)}, so there is no tree to work back through."
    props = drawn("textbook", no_tree(theme, "No tree is needed."), sentence) | _visible(range(0))
    props |= {name: {"children": []} for name in FILLED} | {name: {"disabled": True} for name in STEPPERS}
    return props | {"textbook-sheet": {"style": {}}}


def _first(tree: Tree, column: str | None) -> int:
    return min(int(column), tree.steps) if column and re.fullmatch(r"[0-9]{1,3}", column) else 0


def _chosen(layout: Layout, moves: str | None) -> Node:
    """The node at the end of these moves if its value is on show; else the middle of the earliest column that is."""
    moves = (moves or "").lower()
    if re.fullmatch("[ud]+", moves) and layout.first <= len(moves) <= layout.last:
        return layout.tree.node(len(moves), moves.count("u"))
    return layout.tree.node(layout.first, (layout.first + 1) // 2)


def _visible(steps: range) -> Props:
    props = {f"textbook-column-{step}": {"hidden": step not in steps} for step in STEPS}
    return props | {name: {"hidden": not steps} for name in ("textbook-bar", "textbook-panels")}


def _steppers(layout: Layout, settings: Settings) -> Props:
    """From the whole tree, the way back starts at expiry. A presenter's clicker sends the page keys."""
    first, last, clicker = layout.first, layout.tree.steps, layout.theme.present
    stepping = first > 0 or settings[COLUMN.name] == "0"

    def to(step: int | str, keys: str, enabled: bool) -> dict[str, object]:
        link = settings.link(column=str(step), node="")
        return {"data-go": link, "data-keys": keys if enabled else "", "disabled": not enabled}

    label = STEPPERS["textbook-back"] if first else "Start at expiry"
    return {
        "textbook-back": to(first - 1 if first else last, "ArrowLeft PageDown" if clicker else "ArrowLeft", True)
        | {"children": label},
        "textbook-forth": to(
            min(first + 1, last), "ArrowRight PageUp" if clicker else "ArrowRight", stepping and first < last
        ),
        "textbook-whole": to("", "", first > 0),
    }


def _measures(layout: Layout) -> dict[str, object]:
    """What assets/tree.css needs to size the picture, and to lay each button over its node."""
    (wide, high), (width, height) = layout.span, layout.size
    units = {
        "n": layout.tree.steps,
        "down-share": layout.down_share,
        "wide": wide,
        "high": high,
        "aspect": height / width,
    }
    units["font"] = layout.font_size / height
    pixels = layout.margin | {"width": layout.least_width, "height": layout.least_height}
    measures = units | {name: f"{size:.0f}px" for name, size in pixels.items()}
    return {f"--{name}": measure for name, measure in measures.items()}


def _card(formula: Formula) -> Component:
    lines = [html.P(_typeset(line)) for line in formula.lines]
    return html.Div([html.H3(formula.title), html.P(formula.result, className="figure"), *lines], className="card ink")


def _typeset(text: str) -> list[Component | str]:
    """Our own <sub> and <sup> as components."""
    pieces = re.split(r"(<su[bp]>.*?)</su[bp]>", text)
    tags = {"<sub>": html.Sub, "<sup>": html.Sup}
    return [tags[piece[:5]](piece[5:]) if piece[:5] in tags else piece for piece in pieces if piece]


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """Every node, whichever are on show."""
    tree = _tree(scenario, settings)
    if not isinstance(tree, Tree):
        only = {"step": 0, "ups": 0, "time": 0.0, "node_spot": scenario.market.spot, "value": tree}
        return pd.DataFrame([only]).set_index("step")
    columns = ["ups", "time", "node_spot", "value", "value_knocked_in", "watched", "touched", "exercised"]
    table = tree.nodes.rename(columns={"spot": "node_spot"}).set_index("step")[columns]
    table = table.assign(n=tree.steps, up=tree.up, down=tree.down, p=tree.p, discount=tree.discount)
    unstated = {} if settings.texts.get("vol", "").strip() else {"vol": None}
    return table.assign(delta=tree.delta, gamma=tree.gamma, theta=tree.theta, **unstated)


SETTINGS = (TEXTBOOK_STEPS, "up", "down", NODE, COLUMN)
VIEW = View("tree", "Tree", page, (draw,), numbers, SETTINGS, uses_steps=False, folded=True, complete=complete)
