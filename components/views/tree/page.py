"""The fixed components of `/tree`, which view.py fills."""

import re

from dash import html
from dash.development.base_component import Component

from components.inputs.controls import button, choice, number
from components.inputs.fields import TEXTBOOK_STEPS, Field
from components.widgets import attributes, chart, filled_by

from .exercise import TERMS
from .formulas import Formula
from .nodes import MAX_WHOLE, path, place

NODE = Field("node", "Node", "word", "")  # the chosen one, by a path to it
STEPS = range(MAX_WHOLE + 1)  # that may be drawn
STEPPERS = {"textbook-back": "‹ Back a step", "textbook-forth": "Undo ›", "textbook-whole": "Show all"}
PORTFOLIO = (
    "Shares and a bond copy the option if they are worth the same as it after either move. Their cost is then its "
    "value if held. "
    "f<sub>u</sub> and f<sub>d</sub> are the option's next two values, and S<sub>u</sub> and S<sub>d</sub> the asset's."
)
SYMBOLS = (
    "Where they appear, T is the maturity, σ the volatility, r the interest rate and q the dividend yield. "
    "r and q compound continuously, and R is simple interest per step. "
    "p is the weight that prices the option, and not a forecast of a rise."
)
SUBSCRIPTS = (
    "Delta is how much the value changes with the asset's price, gamma how much delta does, and theta how much the "
    "value changes with time. A subscript names a node by its moves: f<sub>ud</sub> is the value after one up and one "
    "down. The boxes are rounded, so a sum may show more digits than they do."
)
AMERICAN_PUT = "payoff=vanilla&exercise=american&right=put"
EXERCISES = {
    "A down-and-out call in three steps": (
        "payoff=vanilla&strike=95&lower=90&maturity=0.75&spot=100&vol=0.3&rate=0.05&n=3&column=3"
    ),
    "An American put in five steps, from Hull": (
        f"{AMERICAN_PUT}&strike=50&maturity=5m&spot=50&vol=0.4&rate=0.1&n=5&column=5"
    ),
    "A call in two steps, with u and d given": (
        "payoff=vanilla&strike=40&maturity=0.5&spot=40&rate=0.08&n=2&up=1.1853&down=0.8781&column=2"
    ),
    "An American put with simple interest per step, from Shreve": (
        f"{AMERICAN_PUT}&strike=5&spot=4&n=2&up=2&down=1/2&step_rate=1/4&column=2"
    ),
    "A call on a forward tree, from McDonald": (
        "payoff=vanilla&strike=40&maturity=1&spot=41&vol=0.3&rate=0.08&n=3&factors=forward&column=3"
    ),
    "An American put with a cash dividend, from Hull": (
        f"{AMERICAN_PUT}&strike=50&maturity=5m&spot=52&vol=0.4&rate=0.1&n=5&cash_dividend=2.06&ex_date=3.5m&column=5"
    ),
}


def page() -> list[Component]:
    def formulas(name: str, footnote: str) -> list[Component]:
        return [html.Div(id=f"textbook-{name}", className="formulas"), html.P(typeset(footnote))]

    panels = [
        _panel(html.H2(id="textbook-node"), *formulas("portfolio", PORTFOLIO)),
        _panel(html.H2("One step"), *formulas("step", SYMBOLS)),
        _panel(html.H2("How each value is found"), html.Ol(id="textbook-rules")),
        _panel(html.H2("Greeks from the first nodes"), *formulas("greeks", SUBSCRIPTS)),
    ]
    exercises = [html.Li(html.A(text, href=f"?{query}")) for text, query in EXERCISES.items()]
    return [
        _practice(),
        _frame(),
        html.Section(id="practice-working", className="panel"),
        html.Div(panels, id="textbook-panels", **filled_by("textbook")),
        _panel(
            html.H2("Exercises: work one out, then step back to check it"), html.Ul(exercises, id="textbook-exercises")
        ),
    ]


def _panel(*children: Component) -> Component:
    return html.Section(list(children), className="panel")


def _frame() -> Component:
    """The usual chart, with a button over each node. The buttons lie beside the picture, because it is an image."""
    hint = "Price a question by hand, and have it marked"
    start = html.Button("Practice", id="practice-start", title=hint, **attributes(data_go="?practice=1"))
    frame = chart("textbook", "Binomial tree", number(TEXTBOOK_STEPS), start, size="textbook")
    tools, plot, caption = frame.children
    terms = html.Div([choice(name, labelled=True) if name == "factors" else number(name) for name in TERMS])
    fold = html.Details([html.Summary("More terms: u and d, rate per step, dividend"), terms], id="textbook-terms")
    columns = [
        html.Div([_node_button(step, ups) for ups in range(step, -1, -1)], id=f"textbook-column-{step}", hidden=True)
        for step in STEPS
    ]
    nodes = html.Div(columns, className="field nodes", role="group", **attributes(aria_label="Choose a node"))
    steppers = html.Div([html.Button(label, id=name) for name, label in STEPPERS.items()], className="steppers")
    frame.children = [
        tools,
        fold,
        html.Div([html.Div(id="textbook-key"), steppers], id="textbook-bar"),
        html.Div(html.Div([plot, nodes], id="textbook-sheet"), className="scroller"),
        html.Div(id="textbook-sum", role="status"),
        caption,
    ]
    return frame


def _node_button(step: int, ups: int) -> Component:
    named = attributes(aria_label=place(step, ups), aria_pressed="false")
    return button("", NODE.name, "set", path(step, ups), style={"--step": step, "--ups": ups}, **named)


def _practice() -> Component:
    answer = number("answer")
    # A half-typed answer must not be marked, so the box reports only on Enter or when it loses the focus.
    # Pressing Check takes the focus, which is all that the button has to do.
    answer["answer"].debounce = True
    answer["answer"].placeholder = ""
    answer.children.insert(-1, html.Button("Check", id="practice-check"))
    onward = [html.Button("Next question", id="practice-next"), html.Button("Leave practice", id="practice-leave")]
    children = [
        html.H2(id="practice-link"),
        html.Div(id="practice-question"),
        answer,
        html.Div(id="practice-verdict", role="status"),
        html.Div(onward, className="onward"),
    ]
    return html.Section(children, id="practice-panel", className="panel", hidden=True)


def card(formula: Formula) -> Component:
    lines = [html.P(typeset(line)) for line in formula.lines]
    return html.Div([html.H3(formula.title), html.P(formula.result, className="figure"), *lines], className="card ink")


def typeset(text: str) -> list[Component | str]:
    """Our own <sub> and <sup> as components."""
    pieces = re.split(r"(<su[bp]>.*?)</su[bp]>", text)
    tags = {"<sub>": html.Sub, "<sup>": html.Sup}
    return [tags[piece[:5]](piece[5:]) if piece[:5] in tags else piece for piece in pieces if piece]
