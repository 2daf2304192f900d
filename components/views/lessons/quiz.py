"""A part's questions as cards. The answers given so far are kept in the link."""

from collections.abc import Sequence
from string import ascii_lowercase

from dash import html
from dash.development.base_component import Component

from components.lessons.lesson import Choice, Question
from components.widgets import attributes

from ..view import Settings
from .navigation import ANSWERS, UNANSWERED, link_button


def question_cards(questions: Sequence[Question], settings: Settings) -> list[Component]:
    """Each question with its choices, and the feedback on the one that is chosen."""
    answers = settings[ANSWERS.name].ljust(len(questions), UNANSWERED)[: len(questions)]
    cards: list[Component] = []
    for index, question in enumerate(questions):
        number, choices = index + 1, dict(zip(ascii_lowercase, question.choices, strict=False))
        buttons = [
            link_button(
                choice.text,
                settings.link(answers=answers[:index] + letter + answers[index + 1 :]),
                f"answer-{number}{letter}",
                aria_pressed=str(letter == answers[index]).lower(),
            )
            for letter, choice in choices.items()
        ]
        parts = [
            html.P(question.text, id=f"question-{number}"),
            html.Div(buttons, className="choices", role="group", **attributes(aria_labelledby=f"question-{number}")),
            _feedback(choices.get(answers[index])),
        ]
        cards.append(html.Div(parts, className="panel"))
    return cards


def _feedback(chosen: Choice | None) -> Component:
    if chosen is None:
        return html.P(className="verdict", role="status")
    verdict, style = ("Right.", "verdict right") if chosen.is_right else ("No.", "verdict")
    return html.P([html.Strong(verdict), f" {chosen.reason}"], className=style, role="status")
