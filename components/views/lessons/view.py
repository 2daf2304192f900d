"""`/lessons`: the course in components/lessons, one screen at a time."""

from collections.abc import Mapping, Sequence

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from components.inputs.controls import pin
from components.inputs.fields import LESSON_STEPS, Field
from components.inputs.player import player
from components.inputs.presets import BOTH_LEVELS
from components.inputs.scenario import Scenario, query_from_texts, texts_of
from components.lessons import COURSE, trial
from components.lessons.changes import still_open
from components.lessons.lesson import Case, Change, InapplicableError, Lesson, Page, Question, example
from components.theme import Theme
from components.widgets import BLANK, Props, attributes, chart, chart_outputs, drawn, filled_by
from pricing import PricingError
from pricing.explain import OverBudgetError

from ..tree.view import COLUMN
from ..view import Drawing, Settings, View, part

TRIED = Field("tried", "Tried", "word", "")  # the inputs that "Try it" has changed since the pin
ANSWERS = Field("answers", "Answers", "word", "")  # a letter for each question, and "-" until it is answered
LETTERS = "abc"
FILLED = ("title", "steps", "idea", "figure-title", "tools", "offer", "questions")
SHOWN = ("figure-frame", "player", "try")


def layout() -> list[Component]:
    heading = html.Div([html.H2(id="lesson-title"), html.Div(id="lesson-steps", className="player")], className="tools")
    tools = html.Div(id="lesson-tools"), html.Div(player(), id="lesson-player"), pin()
    return [
        html.Section([heading, html.Div(id="lesson-idea")], className="lesson"),
        html.Div(id="lesson-offer"),
        html.Div(id="lesson-questions", **filled_by("lesson-figure")),
        chart("lesson-figure", "The lesson's figure", *tools, size="teaching"),
        html.P(id="lesson-try", className="try", **filled_by("lesson-try")),
    ]


def _lesson(settings: Settings) -> Lesson:
    return next(lesson for lesson in COURSE if lesson.number == int(settings["lesson"]))


def _case(scenario: Scenario, settings: Settings) -> Case:
    column = settings[COLUMN.name] or ""
    return Case(scenario, settings["n"], int(column) if column.isdecimal() and len(column) < 4 else 0, settings["pin"])


def _page(scenario: Scenario, settings: Settings, theme: Theme) -> Page:
    try:
        return _lesson(settings).teach(_case(still_open(scenario), settings), theme)
    except PricingError as error:
        cause = "takes more work than the page allows" if isinstance(error, OverBudgetError) else "is out of reach"
        raise InapplicableError(f"On this contract, what the lesson would draw {cause}.") from error


def _go(label: str, link: str, name: str, **more: str) -> Component:
    """By its id, the page finds a button's latest link, even if it was pressed while out of date."""
    return html.Button(label, id=name, **attributes(data_go=link, **more))


@part(
    "lesson-figure",
    *chart_outputs("lesson-figure"),
    *(Output(f"lesson-{name}", "children") for name in FILLED),
    *(Output(f"lesson-{name}", "hidden") for name in SHOWN),
    Output("lesson-figure-frame", "style"),
    pinned=("lesson-figure",),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    lesson, is_ghost = _lesson(settings), scenario is settings["pin"]
    try:
        page = _page(scenario, settings, theme)
    except InapplicableError as refusal:
        return Drawing({}) if is_ghost else _refused(lesson, scenario, settings, refusal)
    if is_ghost:
        return Drawing(
            drawn("lesson-figure", page.figure | {"data": [*filter(lesson.leaves_ghost, page.figure["data"])]}, "")
        )
    contents = {
        "idea": html.P(page.idea) if isinstance(page.idea, str) else html.Ul([*map(html.Li, page.idea)]),
        "figure-title": page.heading,
        "tools": [_go(one.label, settings.link(**one.texts), "lesson-tool") for one in page.tools],
        "questions": _questions(page.questions, settings),
    }
    props = _screen(lesson, settings, page.title, contents) | drawn("lesson-figure", page.figure, page.summary)
    margin = page.figure["layout"]["margin"]
    props["lesson-figure-frame"]["style"] = {"--least": f"{page.least_height + margin['t'] + margin['b']:.0f}px"}
    return Drawing(props, f"{page.code}\nprint(table.to_string(float_format=str))")


def _screen(lesson: Lesson, settings: Settings, title: str, contents: Mapping[str, object]) -> Props:
    """What is not in `contents` is emptied, and with no figure its frame is hidden."""
    heading = {"title": f"{COURSE.index(lesson) + 1}. {title}", "steps": _steps(lesson, settings)}
    props: Props = {f"lesson-{name}": {"children": {**heading, **contents}.get(name)} for name in FILLED}
    has_figure = "figure-title" in contents
    hidden = {"figure-frame": not has_figure, "try": not has_figure, "player": not lesson.has_player}
    return props | {f"lesson-{name}": {"hidden": hidden[name]} for name in SHOWN}


def _refused(lesson: Lesson, scenario: Scenario, settings: Settings, refusal: InapplicableError) -> Drawing:
    offer = trial.way_out(lesson, _case(scenario, settings), refusal.offer)
    words = [html.H3("This lesson does not apply to this contract"), html.P(str(refusal))]
    panel = html.Div([*words, _go(offer.label, _afresh(offer, settings), "offer")], className="panel")
    props = _screen(lesson, settings, lesson.name, {"offer": panel}) | drawn("lesson-figure", BLANK, str(refusal))
    return Drawing(props, "# This lesson does not apply to this contract, so it has no numbers to print.")


def _afresh(change: Change, settings: Settings) -> str:
    return settings.link(**change.texts, pin="", tried="")


def _undone(settings: Settings) -> dict[str, str]:
    """The texts that let the pin go, and take back what "Try it" changed. What the visitor changed stays."""
    before = texts_of(settings["pin"]) if settings["pin"] else {}
    tried = (settings[TRIED.name] or "").split()
    return {name: text for name, text in before.items() if name in tried} | {"pin": "", TRIED.name: ""}


def _steps(lesson: Lesson, settings: Settings) -> list[Component]:
    """Leaving a lesson undoes its experiment."""
    place, fresh = COURSE.index(lesson), _undone(settings) | {COLUMN.name: "", ANSWERS.name: ""}

    def to(target: int) -> str:
        if target == place or not 0 <= target < len(COURSE):
            return settings.link()
        return settings.link(**fresh, lesson=str(COURSE[target].number))

    numbered = [
        _go(str(k + 1), to(k), f"lesson-to-{one.number}", title=one.name, aria_pressed=str(k == place).lower())
        for k, one in enumerate(COURSE)
    ]
    return [
        _go("‹", to(place - 1), "lesson-back", data_keys="ArrowLeft PageUp", aria_label="Previous lesson"),
        html.Div(numbered, id="lesson", className="segments", role="group", **attributes(aria_label="Lesson")),
        _go("›", to(place + 1), "lesson-forward", data_keys="ArrowRight PageDown", aria_label="Next lesson"),
    ]


def _questions(questions: Sequence[Question], settings: Settings) -> list[Component]:
    given = (settings[ANSWERS.name] or "").ljust(len(questions), "-")[: len(questions)]
    cards: list[Component] = []
    for k, question in enumerate(questions):
        choices = dict(zip(LETTERS, question.choices, strict=True))
        buttons = [
            _go(
                text,
                settings.link(answers=given[:k] + letter + given[k + 1 :]),
                f"answer-{k + 1}{letter}",
                aria_pressed=str(letter == given[k]).lower(),
            )
            for letter, text in choices.items()
        ]
        is_right = choices.get(given[k]) == question.right
        told: list[Component | str] = [html.Strong("Right." if is_right else "No."), f" {question.why}"]
        parts = [
            html.P(question.text, id=f"question-{k + 1}"),
            html.Div(buttons, className="segments", role="group", **attributes(aria_labelledby=f"question-{k + 1}")),
            html.P(told * (given[k] in choices), className="verdict right" if is_right else "verdict", role="status"),
        ]
        cards.append(html.Div(parts, className="panel"))
    return cards


@part("lesson-try", Output("lesson-try", "children"))
def draw_experiment(scenario: Scenario, settings: Settings, _theme: Theme) -> Drawing:
    lesson, case = _lesson(settings), _case(scenario, settings)
    if tried_it := bool(settings["pin"] and settings[TRIED.name]):
        label, link, words = "Undo", settings.link(**_undone(settings)), trial.outcome(lesson, case)
    elif found := trial.experiment(lesson, case):
        tried = [name for name, text in found.change.texts.items() if text != settings.texts.get(name)]
        marks = {"pin": query_from_texts(settings.texts), TRIED.name: " ".join(tried)}
        label, link, words = found.change.label, settings.link(**found.change.texts, **marks), found.prompt
    else:
        label, link, words = example().label, _afresh(example(), settings), "This contract leaves nothing to try."
    row = [
        html.Strong("Try it"),
        _go(label, link, "try", data_tried=str(tried_it).lower()),
        html.Span(words, role="status"),
    ]
    return Drawing({"lesson-try": {"children": row}})


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    try:
        return _page(scenario, settings, Theme()).table
    except InapplicableError as refusal:
        raise PricingError(f"This lesson does not apply to this contract. {refusal}") from None


VIEW = View(
    "lessons",
    "Lessons",
    layout,
    (draw, draw_experiment),
    numbers,
    ("lesson", LESSON_STEPS, "pin", TRIED, COLUMN, ANSWERS),
    example=BOTH_LEVELS,
    folded=True,
)
