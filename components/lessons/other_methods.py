"""Other methods align the barrier or the strike. Where both matter, aligning one is not enough."""

from collections.abc import Iterator

from ..inputs.scenario import Scenario
from ..results.comparison import Comparison
from ..results.conclusions import is_tie, relative_error, steps_range, thinning
from ..results.levels import level_names, strike_matters
from ..theme import Theme
from .changes import ALWAYS, barrier_moves, barriers, distance, strike_moves
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings
from .sweeps import error_chart, error_code, error_table, every_n_button, largest_errors, swept

METHODS = ("boyle-lau", "leisen-reimer", "bil")
IDEA = (
    "Two older methods, named after their authors, also correct the tree. Boyle-Lau aligns only the barrier: it picks "
    "a number of steps that puts a layer just past it. Leisen-Reimer aligns only the strike, by centring on it."
)
NEUTRAL_TITLE = "Other methods"
NEAR = 2  # deviations from the spot; few paths go further
FAR_BEHIND = 5  # times BIL's error. Methods with the same rate differ by less, through their constants


def _comparison(scenario: Scenario) -> Comparison:
    option = scenario.option
    if not level_names(option):
        raise InapplicableError("This contract has no strike and no barrier to align.")
    if option.monitoring:
        raise InapplicableError("The other methods do not cover a barrier that is watched on dates.", ALWAYS)
    if option.lower and option.upper:
        far = barriers(scenario)[1]
        offer = Change(f"Remove the {far} barrier", {far: ""})
        raise InapplicableError("Boyle-Lau can align only one barrier, and this contract has two.", offer)
    return swept(scenario, METHODS)


def teach(case: Case, theme: Theme) -> Page:
    comparison, first = _comparison(case.scenario), case.scenario.steps // 8
    title, reason = _finding(comparison)
    return Page(
        title,
        f"{IDEA} {reason}".strip(),
        "The error of each method",
        error_chart(theme, comparison, first),
        _summary(comparison),
        error_table(comparison, first),
        error_code(comparison, first),
        every_n_button(comparison),
    )


def _is_complete(comparison: Comparison) -> bool:
    return all(comparison.at_equal_n(run).is_complete for run in comparison.runs)


def _summary(comparison: Comparison) -> str:
    errors, (*others, bil) = largest_errors(comparison), comparison.runs
    sentences = [
        f"For {steps_range(*comparison.last_doubling)}, Adjusted BIL's largest error is {errors[bil.method.title]}."
    ]
    for run in others:
        ratio = f", which is {relative_error(comparison, run, bil)}" if _is_complete(comparison) else ""
        sentences.append(f"{run.method.title}'s is {errors[run.method.title]}{ratio}.")
    return " ".join([*sentences, thinning(comparison)]).strip()


def _finding(comparison: Comparison) -> tuple[str, str]:
    """The title, and the reason for it that the contract gives, if any."""
    if not _is_complete(comparison):
        return NEUTRAL_TITLE, "This sweep skips some n, so it cannot show which method is best."
    scenario = comparison.scenario
    boyle_lau, leisen_reimer, bil = (max(comparison.worst_at_equal_n(run), comparison.floor) for run in comparison.runs)
    best = min(boyle_lau, leisen_reimer)
    if best > FAR_BEHIND * bil:
        if barriers(scenario) and strike_matters(scenario.option):
            return "Aligning one level is not enough", "Here both levels matter, and only Adjusted BIL aligns both."
        return "Other methods fall behind", ""
    reason = _why_strike_matters_little(scenario) if boyle_lau <= FAR_BEHIND * bil else ""
    if not reason and leisen_reimer <= FAR_BEHIND * bil and not _has_near_barrier(scenario):
        reason = (
            "Here the barrier is far from the spot." if barriers(scenario) else "Here there is no barrier to align."
        )
    is_enough = best < bil or is_tie(comparison, bil, best)
    return "Here one correction is enough" if is_enough else NEUTRAL_TITLE, reason


def _why_strike_matters_little(scenario: Scenario) -> str:
    option = scenario.option
    if not barriers(scenario):
        return ""
    if option.strike is None:
        return "Here there is no strike to align."
    if not strike_matters(option):
        return "Here the strike lies at or past the barrier, so it needs no aligning."
    if option.payoff == "vanilla":
        return "Here the strike matters less, because a vanilla's payoff has no jump there."
    return ""


def _has_near_barrier(scenario: Scenario) -> bool:
    return any(abs(distance(scenario, field)) < NEAR for field in barriers(scenario))


def read(case: Case) -> Readings:
    errors = largest_errors(_comparison(case.scenario))
    return {f"{title}'s error": errors[title] for title in ("Boyle-Lau", "Leisen-Reimer")}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario, option = case.scenario, case.scenario.option
    prompt = "Guess first: which older method will do better?"
    boyle_lau, leisen_reimer = "Boyle-Lau's error", "Leisen-Reimer's error"
    if strike_matters(option) and _has_near_barrier(scenario):
        yield Experiment(
            Change("Remove the strike", {"strike": ""}), f"Only the barrier then decides. {prompt}", boyle_lau
        )
        yield Experiment(Change("Remove the barrier", {"lower": "", "upper": ""}), prompt, leisen_reimer)
    if option.payoff != "vanilla" and not strike_matters(option):
        yield from (Experiment(change, prompt, boyle_lau) for change in strike_moves(scenario, 0.3))
    yield from (Experiment(change, prompt, leisen_reimer) for change in barrier_moves(scenario, 0.6, 1))


LESSON = Lesson(8, "Other methods", teach, read, experiments)
