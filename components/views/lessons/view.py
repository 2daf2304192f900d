"""`/lessons`: the course in components/lessons, one screen at a time."""

from collections.abc import Mapping

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from components.inputs.controls import number, pin
from components.inputs.fields import LESSON_STEPS, SCENARIO, Field
from components.inputs.player import player
from components.inputs.presets import BOTH_LEVELS
from components.inputs.scenario import Scenario, query_from_texts, texts_of
from components.lessons import COURSE, trial
from components.lessons.changes import still_open
from components.lessons.lesson import Case, Change, InapplicableError, Page, example
from components.theme import Theme
from components.widgets import BLANK, Props, chart, chart_outputs, drawn, filled_by
from pricing import PricingError
from pricing.explain import OverBudgetError

from ..tree.view import COLUMN
from ..view import Drawing, Settings, View, part
from .navigation import ANSWERS, LESSON, link_button, navigation, screen_of
from .quiz import question_cards

TRIED = Field("tried", "Tried", "word", "")  # the inputs that "Try it" has changed since the pin
OWN_SETTINGS = tuple(field for lesson in COURSE for field in lesson.settings)
CONTROLS = [field for field in OWN_SETTINGS if field.has_box]
# The elements, each with "lesson-" before its name, whose contents a screen sets and those that it shows or hides.
FILLED = ("title", "steps", "idea", "figure-title", "tools", "offer", "questions")
SHOWN = ("figure-frame", "player", "try", *(f"control-{field.name}" for field in CONTROLS))


def layout() -> list[Component]:
    heading = html.Div([html.H2(id="lesson-title"), html.Div(id="lesson-steps")], className="lesson-heading")
    controls = [
        html.Div(number(field), id=f"lesson-control-{field.name}", className="lesson-control", hidden=True)
        for field in CONTROLS
    ]
    tools = *controls, html.Div(id="lesson-tools"), html.Div(player(), id="lesson-player"), pin()
    return [
        html.Section([heading, html.Div(id="lesson-idea")], className="lesson"),
        html.Div(id="lesson-offer"),
        html.Div(id="lesson-questions", **filled_by("lesson-figure")),
        chart("lesson-figure", "The lesson's figure", *tools, size="teaching"),
        html.P(id="lesson-try", className="try", **filled_by("lesson-try")),
    ]


def _case(scenario: Scenario, settings: Settings) -> Case:
    text = settings[COLUMN.name] or ""
    column = int(text) if text.isdecimal() and len(text) < 4 else 0
    return Case(scenario, settings["n"], column, settings["pin"], settings.values)


def _page(scenario: Scenario, settings: Settings, theme: Theme) -> Page:
    lesson = screen_of(settings).lesson
    try:
        return lesson.teach(_case(still_open(scenario), settings), theme)
    except PricingError as error:
        if any(field.name == error.field for field in lesson.settings):
            raise  # its message belongs beside that control
        cause = "takes more work than the page allows" if isinstance(error, OverBudgetError) else "cannot be computed"
        raise InapplicableError(f"On this contract, what the lesson would draw {cause}.") from error


@part(
    "lesson-figure",
    *chart_outputs("lesson-figure"),
    *(Output(f"lesson-{name}", "children") for name in FILLED),
    *(Output(f"lesson-{name}", "hidden") for name in SHOWN),
    Output("lesson-figure-frame", "style"),
    pinned=("lesson-figure",),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    screen, is_pinned = screen_of(settings), scenario is settings["pin"]
    if screen.is_quiz:
        return _quiz(settings)
    try:
        page = _page(scenario, settings, theme)
    except InapplicableError as refusal:
        return Drawing({}) if is_pinned else _refused(scenario, settings, refusal)
    if is_pinned:
        traces = [trace for trace in page.figure["data"] if screen.lesson.keeps_when_pinned(trace)]
        return Drawing(drawn("lesson-figure", page.figure | {"data": traces}, ""))
    # A tool that moves a tree's earliest column goes on with the reveal, once that has begun.
    steps_back = [tool for tool in page.tools if COLUMN.name in tool.texts and _case(scenario, settings).column > 0]
    contents = {
        "title": f"{screen.place}. {page.title}",
        "idea": html.P(page.idea) if isinstance(page.idea, str) else html.Ul([html.Li(line) for line in page.idea]),
        "figure-title": page.heading,
        "tools": [
            link_button(
                tool.label,
                _link_to_try(tool, settings),
                f"lesson-tool-{index}" if index else "lesson-tool",
                data_keys="ArrowLeft" if tool in steps_back else "",
            )
            for index, tool in enumerate(page.tools)
        ],
    }
    props = _screen_props(settings, contents, bool(steps_back)) | drawn("lesson-figure", page.figure, page.summary)
    margin = page.figure["layout"]["margin"]
    props["lesson-figure-frame"]["style"] = {"--least": f"{page.least_height + margin['t'] + margin['b']:.0f}px"}
    return Drawing(props, f"{page.code}\nprint(table.to_string(float_format=str))")


def _screen_props(settings: Settings, contents: Mapping[str, object], is_revealing: bool = False) -> Props:
    """What is not in `contents` is emptied. With no figure, its frame and "Try it" are hidden."""
    lesson = screen_of(settings).lesson
    on_leaving = _undone(settings) | {field.name: "" for field in (COLUMN, *OWN_SETTINGS)}
    contents = {"steps": navigation(settings, on_leaving, is_revealing), **contents}
    shown = {f"control-{field.name}" for field in lesson.settings}
    if lesson.has_player:
        shown.add("player")
    if "figure-title" in contents:
        shown |= {"figure-frame", "try"}
    props: Props = {f"lesson-{name}": {"children": contents.get(name)} for name in FILLED}
    return props | {f"lesson-{name}": {"hidden": name not in shown} for name in SHOWN}


def _quiz(settings: Settings) -> Drawing:
    finished = screen_of(settings).part
    contents = {
        "title": f"Questions on part {finished.numeral}",
        "questions": question_cards(finished.questions, settings),
    }
    props = _screen_props(settings, contents) | drawn("lesson-figure", BLANK, "The questions have no figure.")
    return Drawing(props, "# These questions are worked by hand, so there are no numbers to print.")


def _refused(scenario: Scenario, settings: Settings, refusal: InapplicableError) -> Drawing:
    screen = screen_of(settings)
    offer = trial.working_offer(screen.lesson, _case(scenario, settings), refusal.offer)
    words = [html.H3("This lesson does not apply to this contract"), html.P(str(refusal))]
    panel = html.Div([*words, link_button(offer.label, _link_to_keep(offer, settings), "offer")], className="panel")
    props = _screen_props(settings, {"title": f"{screen.place}. {screen.lesson.name}", "offer": panel})
    props |= drawn("lesson-figure", BLANK, str(refusal))
    return Drawing(props, "# This lesson does not apply to this contract, so it has no numbers to print.")


def _link_to_keep(change: Change, settings: Settings) -> str:
    """A link that makes a change for good."""
    return settings.link(**change.texts, pin="", tried="")


def _link_to_try(change: Change, settings: Settings) -> str:
    """A link that makes a change. One to the scenario also pins the scenario as it was, so that it can be undone."""
    inputs = [field.name for field in SCENARIO]
    changed = [name for name, text in change.texts.items() if name in inputs and text != settings.texts.get(name)]
    if not changed:
        return settings.link(**change.texts)
    if _is_trying(settings):
        return settings.link(**change.texts, tried=" ".join(dict.fromkeys(settings[TRIED.name].split() + changed)))
    return settings.link(**change.texts, pin=query_from_texts(settings.texts), tried=" ".join(changed))


def _is_trying(settings: Settings) -> bool:
    return bool(settings["pin"] and settings[TRIED.name])


def _undone(settings: Settings) -> dict[str, str]:
    """The texts that let the pin go, and take back what "Try it" changed. What the visitor changed stays."""
    before = texts_of(settings["pin"]) if settings["pin"] else {}
    tried = (settings[TRIED.name] or "").split()
    return {name: text for name, text in before.items() if name in tried} | {"pin": "", TRIED.name: ""}


@part("lesson-try", Output("lesson-try", "children"))
def draw_experiment(scenario: Scenario, settings: Settings, _theme: Theme) -> Drawing:
    screen, case = screen_of(settings), _case(scenario, settings)
    if screen.is_quiz:
        return Drawing({"lesson-try": {"children": None}})
    if _is_trying(settings):
        label, link, words = "Undo", settings.link(**_undone(settings)), trial.outcome(screen.lesson, case)
    elif found := trial.experiment(screen.lesson, case):
        label, link, words = found.change.label, _link_to_try(found.change, settings), found.prompt
    else:
        label, link, words = example().label, _link_to_keep(example(), settings), "This contract leaves nothing to try."
    button = link_button(label, link, "try", data_tried=str(_is_trying(settings)).lower())
    return Drawing({"lesson-try": {"children": [html.Strong("Try it"), button, html.Span(words, role="status")]}})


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
    (LESSON, LESSON_STEPS, "pin", TRIED, COLUMN, ANSWERS, *OWN_SETTINGS),
    example=BOTH_LEVELS,
    folded=True,
    on_leaving=lambda settings: _undone(settings) if _is_trying(settings) else {},
)
