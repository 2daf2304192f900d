"""From the texts to the contents of one part of a view, within the work that a request may take."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from pricing import PricingError, work_limit

from .charts.labels import zoomed
from .charts.pinned import with_pinned
from .inputs.scenario import FIRST_EXAMPLE, Scenario, message, texts_from_query
from .results.compute import REQUEST_WORK
from .results.wording import differences
from .theme import Theme
from .views.view import Drawing, Part, Settings, View

Result = TypeVar("Result")


class InputError(Exception):
    """Why nothing can be computed, by field ("" for the scenario as a whole)."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__(" ".join(problems.values()))
        self.problems = problems


def inputs(view: View, texts: Mapping[str, str]) -> tuple[Scenario, Settings]:
    """Read the texts as a view's scenario and settings.

    Raises
    ------
    InputError
        With a message for every text that is wrong.
    """
    form = view.read(texts if view.uses_scenario else {**texts, **texts_from_query(FIRST_EXAMPLE, ())})
    if form.errors or form.scenario is None:
        raise InputError(form.errors)
    return form.scenario, Settings(form.values, texts, view.fields)


def within_budget(scenario: Scenario, compute: Callable[[], Result]) -> Result:
    """Call `compute` within the work budget of one request.

    Raises
    ------
    InputError
        With the library's reason if it refuses. Any other failure is logged with the scenario, and not shown.
    """
    try:
        with work_limit(REQUEST_WORK):
            return compute()
    except PricingError as error:
        raise InputError({error.field or "": message(error)}) from None
    except Exception:
        logging.getLogger(__name__).exception("Could not draw %s", scenario)
        failure = "Barrier Lab failed to draw this scenario. Try other values, and please report this link."
        raise InputError({"": failure}) from None


def draw(part: Part, scenario: Scenario, settings: Settings, theme: Theme, zooms: Mapping[str, Any]) -> Drawing:
    """Draw a part, add any pinned scenario, and apply `zooms`: by chart, the ranges that the visitor has chosen.

    Raises
    ------
    InputError
        If the library refuses the scenario.
    """

    def compute() -> Drawing:
        drawing = part.draw(scenario, settings, theme)
        if part.pinned and settings["pin"]:
            drawing = _with_pinned(part, drawing, scenario, settings, theme)
        charts = {name: props["figure"] for name, props in drawing.props.items() if "figure" in props and name in zooms}
        return _with_figures(drawing, {name: zoomed(theme, chart, zooms[name]) for name, chart in charts.items()})

    return within_budget(scenario, compute)


def _with_pinned(part: Part, drawing: Drawing, scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    before = Drawing({})
    with suppress(PricingError):
        before = part.draw(settings["pin"], settings, theme)
    changes = differences(settings["pin"], scenario)
    figures = {
        name: with_pinned(theme, drawing.props[name]["figure"], before.props.get(name, {}).get("figure"), changes)
        for name in part.pinned
        if "figure" in drawing.props.get(name, {})
    }
    return _with_figures(drawing, figures)


def _with_figures(drawing: Drawing, figures: Mapping[str, Any]) -> Drawing:
    changed = {name: drawing.props[name] | {"figure": figure} for name, figure in figures.items()}
    return replace(drawing, props=drawing.props | changed)
