"""The screens of the course in their order, and the buttons that move between them."""

from collections.abc import Mapping
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from components.inputs.fields import Field
from components.lessons import COURSE, PARTS
from components.lessons.lesson import CoursePart, Lesson
from components.widgets import attributes

from ..view import Settings

LESSON = Field("lesson", "Lesson", "choice", "1", choices=tuple((str(one.number), one.name) for one in COURSE))
# A letter for each question, or "-" until it is answered. On a part's last lesson, any text opens the questions.
ANSWERS = Field("answers", "Answers", "word", "")
UNANSWERED = "-"


@dataclass(frozen=True)
class Screen:
    """A lesson, or the questions that follow the last lesson of a part."""

    part: CoursePart
    lesson: Lesson
    is_quiz: bool = False

    @property
    def place(self) -> int:
        """The lesson's number on screen, counted from 1."""
        return COURSE.index(self.lesson) + 1

    @property
    def texts(self) -> dict[str, str]:
        """The link parameters that open it."""
        return {LESSON.name: str(self.lesson.number), ANSWERS.name: UNANSWERED if self.is_quiz else ""}


SCREENS = [
    screen
    for part in PARTS
    for screen in (*(Screen(part, lesson) for lesson in part.lessons), Screen(part, part.lessons[-1], is_quiz=True))
]


def screen_of(settings: Settings) -> Screen:
    """The screen that a link opens."""
    screens = [screen for screen in SCREENS if str(screen.lesson.number) == settings[LESSON.name]]
    return screens[-1] if settings[ANSWERS.name] else screens[0]


def link_button(label: str, link: str, name: str, **more: str) -> Component:
    """A button that opens a link. By its id the page finds its latest link, even if it is pressed when out of date."""
    return html.Button(label, id=name, **attributes(data_go=link, **more))


def navigation(settings: Settings, on_leaving: Mapping[str, str], is_revealing: bool) -> list[Component]:
    """Back, a group of buttons for each part, and forward. `on_leaving` holds the texts to set on any other screen.

    While a tree `is_revealing` its values, the left arrow key steps back through the tree and not through the course.
    """
    back_keys = "PageUp" if is_revealing else "ArrowLeft PageUp"
    current = screen_of(settings)

    def link(screen: Screen) -> str:
        return settings.link() if screen == current else settings.link(**{**on_leaving, **screen.texts})

    def button(screen: Screen) -> Component:
        if screen.is_quiz:
            label, name, title = "Quiz", f"quiz-{screen.part.numeral}", f"Questions on part {screen.part.numeral}"
        else:
            label, name, title = str(screen.place), str(screen.lesson.number), screen.lesson.name
        pressed = str(screen == current).lower()
        return link_button(label, link(screen), f"lesson-to-{name}", title=title, aria_pressed=pressed)

    def group(part: CoursePart) -> Component:
        title = f"{part.numeral}. {part.title}"
        buttons = html.Div([button(screen) for screen in SCREENS if screen.part is part], className="segments")
        return html.Div([html.Span(title), buttons], role="group", **attributes(aria_label=title))

    here = SCREENS.index(current)
    before, after = SCREENS[max(here - 1, 0)], SCREENS[min(here + 1, len(SCREENS) - 1)]
    return [
        link_button("‹", link(before), "lesson-back", data_keys=back_keys, aria_label="Previous lesson"),
        html.Div([group(part) for part in PARTS], id="lesson"),
        link_button("›", link(after), "lesson-forward", data_keys="ArrowRight PageDown", aria_label="Next lesson"),
    ]
