"""Nothing is offered to a visitor until it has been tried here."""

from dataclasses import replace

from pricing import PricingError

from ..inputs.scenario import Scenario
from ..results.wording import is_out_of_reach
from .changes import applied, still_open
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Readings, example


def readings(lesson: Lesson, case: Case, change: Change | None = None) -> Readings:
    """Empty where the lesson does not apply."""
    try:
        if change:
            case = replace(case, scenario=applied(change, case.scenario), n=int(change.texts.get("n", case.n)))
        return lesson.read(replace(case, scenario=still_open(case.scenario)))
    except (InapplicableError, PricingError):
        return {}


def experiment(lesson: Lesson, case: Case) -> Experiment | None:
    """The first that does what it promises."""
    if not (before := readings(lesson, case)):
        return None
    for one in lesson.experiments(replace(case, scenario=still_open(case.scenario))):
        after = readings(lesson, case, one.change)
        changed = {name for name in before.keys() & after.keys() if after[name] != before[name]}
        if one.changes in changed and one.keeps not in changed and not _spoils(one.change, case.scenario):
            return one
    return None


def _spoils(change: Change, scenario: Scenario) -> bool:
    return is_out_of_reach(applied(change, scenario).option) and not is_out_of_reach(scenario.option)


def outcome(lesson: Lesson, case: Case) -> str:
    """The readings of the pinned scenario, and what has become of them."""
    before, after = (
        readings(lesson, replace(case, scenario=one)) if one else {} for one in (case.pinned, case.scenario)
    )
    shared = [name for name in after if name in before]
    changed = [f"{name}: {before[name]} → {after[name]}." for name in shared if before[name] != after[name]]
    return " ".join(changed or [f"{name}: still {after[name]}." for name in shared])


def way_out(lesson: Lesson, case: Case, offer: Change | None) -> Change:
    """The lesson's own offer, if it does apply after that."""
    return offer if offer and readings(lesson, case, offer) else example()
