"""The usual cures align the barrier or the strike. Where both matter, one is not enough."""

from collections.abc import Iterator

from ..inputs.scenario import Scenario
from ..results.causes import level_names, strike_matters
from ..results.comparison import Comparison
from ..results.conclusions import TIE, error_text, listed, thinning
from ..theme import Theme
from .changes import ALWAYS, barrier_moves, barriers, distance, strike_moves
from .error_chart import signed_errors_chart
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings
from .sweeps import error_code, error_table, swept

METHODS = ("boyle-lau", "leisen-reimer", "bil")
BARRIER_CURE, STRIKE_CURE, BIL = "Boyle-Lau", "Leisen-Reimer", "Adjusted BIL"
CURES = (
    "Two usual cures for the teeth: Boyle-Lau picks its steps to put a layer just past a barrier, and Leisen-Reimer "
    "centres its nodes on a strike."
)
NEAR = 2  # deviations from the spot; few paths go further
FAR_BEHIND = 5  # times BIL's error. Methods of one order differ by less, through their constants


def _contest(scenario: Scenario) -> Comparison:
    option = scenario.option
    if not level_names(option):
        raise InapplicableError("This contract has no strike and no barrier to cure.")
    if option.monitoring:
        raise InapplicableError("The usual cures do not cover a barrier that is watched on dates.", ALWAYS)
    if option.lower and option.upper:
        far = barriers(scenario)[1]
        raise InapplicableError(
            "The usual cures take one barrier at most.", Change(f"Remove the {far} barrier", {far: ""})
        )
    return swept(scenario, METHODS)


def teach(case: Case, theme: Theme) -> Page:
    field, first = _contest(case.scenario), case.scenario.steps // 8
    worst = {run.method.title: max(field.worst_at_equal_n(run), field.floor) for run in field.runs}
    title, verdict = _verdict(case.scenario, worst)
    idea = f"{CURES} {verdict}"
    low, high = field.last_doubling
    errors = ", ".join(f"{name} {error}" for name, error in _readings(field).items())
    summary = f"Largest error for n = {low:,} to {high:,}: {errors}. {thinning(field)}".strip()
    figure = signed_errors_chart(theme, field, first)
    return Page(
        title, idea, "The error of each cure", figure, summary, error_table(field, first), error_code(field, first)
    )


def _verdict(scenario: Scenario, worst: dict[str, float]) -> tuple[str, str]:
    """The title, and how the cures compare with BIL."""
    close = [title for title in (BARRIER_CURE, STRIKE_CURE) if worst[title] <= FAR_BEHIND * worst[BIL]]
    if close:
        ahead = [title for title in close if TIE * worst[title] < worst[BIL]]
        groups = {"beat{} BIL": ahead, "keep{} near BIL": [title for title in close if title not in ahead]}
        told = [f"{listed(cures)} {how.format('s' * (len(cures) == 1))}" for how, cures in groups.items() if cures]
        return "Here one cure is enough", f"Here {', and '.join(told)}.{_why(scenario, close)}"
    ratio = min(worst[BARRIER_CURE], worst[STRIKE_CURE]) / worst[BIL]
    behind = f"Here even the better one has {ratio:,.0f} times BIL's error."
    if barriers(scenario) and strike_matters(scenario.option):
        return "Curing one level is not enough", f"Each leaves the other level to chance. {behind}"
    return "The usual cures fall behind", behind


def _why(scenario: Scenario, close: list[str]) -> str:
    option = scenario.option
    if BARRIER_CURE in close and barriers(scenario):
        if option.strike is None:
            return " There is no strike to cure."
        if not strike_matters(option):
            return " The strike lies at or past the barrier, so it needs no cure."
        if option.payoff == "vanilla":
            return " A vanilla's payoff has no jump at the strike."
    if STRIKE_CURE in close and not _has_near_barrier(scenario):
        return " The barrier is far from the spot." if barriers(scenario) else " There is no barrier to cure."
    return ""


def _has_near_barrier(scenario: Scenario) -> bool:
    return any(abs(distance(scenario, field)) < NEAR for field in barriers(scenario))


def _readings(field: Comparison) -> Readings:
    return {run.method.title: error_text(field, field.worst_at_equal_n(run)) for run in field.runs}


def read(case: Case) -> Readings:
    return {f"{title}'s error": error for title, error in _readings(_contest(case.scenario)).items() if title != BIL}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, option = case.scenario, case.scenario.option
    prompt = "Guess first: which of the two cures will have the smaller error?"
    at_barrier, at_strike = (f"{title}'s error" for title in (BARRIER_CURE, STRIKE_CURE))
    if strike_matters(option) and _has_near_barrier(scenario):
        yield Experiment(Change("Remove the strike", {"strike": ""}), prompt, at_barrier)
        yield Experiment(Change("Remove the barrier", {"lower": "", "upper": ""}), prompt, at_strike)
    if option.payoff != "vanilla" and not strike_matters(option):
        yield from (Experiment(change, prompt, at_barrier) for change in strike_moves(scenario, 0.3))
    yield from (Experiment(change, prompt, at_strike) for change in barrier_moves(scenario, 0.6, 1))


LESSON = Lesson(8, "The usual cures", teach, read, experiments)
