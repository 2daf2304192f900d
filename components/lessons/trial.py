"""Chooses what to offer a visitor. Each change is tried here first, so that no button leads to a dead end."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from pricing import PricingError

from ..inputs.scenario import Scenario
from ..results.wording import is_out_of_reach
from .changes import applied, new_spot, new_vol, still_open
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Readings, example


def readings(lesson: Lesson, case: Case, change: Change | None = None) -> Readings:
    """The lesson's main numbers, after the change if there is one. Empty where the lesson does not apply."""
    try:
        if change:
            case = replace(case, scenario=applied(change, case.scenario), n=int(change.texts.get("n", case.n)))
        return lesson.read(replace(case, scenario=still_open(case.scenario)))
    except (InapplicableError, PricingError):
        return {}


def experiment(lesson: Lesson, case: Case) -> Experiment | None:
    """The first of the lesson's experiments that does what it promises, or else a change to the market that does."""
    if not (before := readings(lesson, case)):
        return None
    scenario = still_open(case.scenario)
    for one in chain(lesson.experiments(replace(case, scenario=scenario)), _market_changes(scenario)):
        after = readings(lesson, case, one.change)
        changed = {name for name in before.keys() & after.keys() if after[name] != before[name]}
        delivers = one.changes in changed if one.changes else bool(changed)
        if delivers and one.keeps not in changed and not _makes_worthless(one.change, case.scenario):
            return one
    return None


def _market_changes(scenario: Scenario) -> Iterator[Experiment]:
    vols = [new_vol(scenario, factor) for factor in (0.6, 1.5, 3)]
    for change in (*vols, new_spot(scenario, 0.5), new_spot(scenario, -0.5)):
        yield Experiment(change, "Guess first: what will change?")


def _makes_worthless(change: Change, scenario: Scenario) -> bool:
    return is_out_of_reach(applied(change, scenario).option) and not is_out_of_reach(scenario.option)


def outcome(lesson: Lesson, case: Case) -> str:
    """The readings of the pinned scenario, and what has become of them."""
    before = readings(lesson, replace(case, scenario=case.pinned)) if case.pinned else {}
    after = readings(lesson, case)
    shared = [name for name in after if name in before]
    changed = [f"{name}: {before[name]} → {after[name]}." for name in shared if before[name] != after[name]]
    return " ".join(changed or [f"{name}: still {after[name]}." for name in shared])


def working_offer(lesson: Lesson, case: Case, offer: Change | None) -> Change:
    """The lesson's own offer, if the lesson does apply after it. Otherwise, the course's example."""
    return offer if offer and readings(lesson, case, offer) else example()
