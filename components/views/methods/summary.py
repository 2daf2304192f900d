"""What a comparison of methods shows, in words."""

from contextlib import suppress

from components.numerals import money, size
from components.results.comparison import BIL, EXTRAPOLATED, Comparison, Run, steps_in_full
from components.results.compute import reference_phrase
from components.results.conclusions import TIE, is_tie, listed, steps_range, thinning
from components.results.sample import ErrorSample
from pricing import PricingError
from pricing.explain import least_steps

from .work import at_equal_work

Ranking = dict[str, ErrorSample]  # by the method's title, the least error first
MOST_REASONS = 2  # that the chart's summary gives in full; the table has them all


def price_summary(comparison: Comparison) -> str:
    """Each method's largest error, and why any line is short or missing."""
    where = steps_range(*comparison.last_doubling)
    target = f"{reference_phrase(comparison.reference)}, {money(comparison.reference.price)}"
    ranking = _ranking({run.method.title: comparison.at_equal_n(run) for run in comparison.ranked})
    if not ranking:
        lead = f"No method has a price at {where} to compare with {target}."
    elif all(sample.largest <= comparison.rounding for sample in ranking.values()):
        lead = f"At {where}, every price drawn equals {target}, to within rounding."
    else:
        errors = ", ".join(f"{title} {sample.largest_text}" for title, sample in ranking.items())
        lead = f"Largest error against {reference_phrase(comparison.reference)} at {where}: {errors}."
    extents = [_extent(comparison, run) for run in comparison.ranked]
    missing = [run for run in comparison.runs if run.reason]
    reasons = [run.reason for run in missing]
    if len(missing) > MOST_REASONS:
        reasons = [f"{listed([run.method.title for run in missing])} have no line: the table below says why."]
    return " ".join(filter(None, [lead, *extents, thinning(comparison), *reasons]))


def _extent(comparison: Comparison, run: Run) -> str:
    """A sentence if a line starts late, stops early, or stands for far more steps than its n."""
    (first, last), n, title = comparison.last_doubling, run.prices.index, run.method.title
    scenario = comparison.scenario
    if n[-1] < last:
        return f"{title} stops at n = {n[-1]:,}, because larger n take too long." if run.unknown.size else ""
    if n[0] > first:
        with suppress(PricingError):
            least = least_steps(scenario.option, scenario.market, run.method.name, scenario.probability)
            return f"{title} has no lattice below n = {least:,}."
    taken = comparison.steps_taken(run) or 0
    return f"{title} really takes {taken:,.0f} steps at n = {last:,}." if taken >= 2 * last else ""


def winner(comparison: Comparison, switched_off: list[str], work: float) -> str:
    """Which method has the smallest error at equal n, and at equal work.

    `switched_off` holds the titles of other methods that could price the contract, and `work` is what each sweep
    was allowed.
    """
    where = steps_range(*comparison.last_doubling)
    at_n = _ranking({run.method.title: comparison.at_equal_n(run) for run in comparison.ranked})
    if not at_n:
        return f"No method has a price at {where}, so there is no winner."
    if len(at_n) == 1:
        advice = f": switch on {listed(switched_off, 'or')}" if switched_off else ""
        return f"Only {next(iter(at_n))} has a price at {where}, so there is nothing to compare it with{advice}."
    leaders = _leaders(comparison, at_n)
    if unsure := [title for title in leaders if not at_n[title].is_complete]:
        steps = steps_in_full(comparison.scenario, [run.method.name for run in comparison.ranked], work)
        return (
            f"No winner can be named at {where}, because the largest error of {listed(unsure)} may lie at an n that "
            f"was skipped. Set the steps to {steps:,} or fewer to compare every n."
        )
    if all(sample.is_complete and sample.largest <= comparison.floor for sample in at_n.values()):
        return f"There is no winner at {where}, because every error is within {_floor_name(comparison)}."
    short = [run.method.title for run in comparison.ranked if run.method.title not in at_n]
    aside = f"which {listed(short)} cannot reach here, " if short else ""
    return f"At {where}, {aside}{_at_equal_n(comparison, at_n, leaders)}. {_at_equal_work(comparison, at_n, leaders)}"


def _ranking(samples: dict[str, ErrorSample]) -> Ranking:
    measured = [title for title, sample in samples.items() if sample.errors.size]
    return {title: samples[title] for title in sorted(measured, key=lambda title: samples[title].largest)}


def _leaders(comparison: Comparison, ranking: Ranking) -> list[str]:
    """Those that tie for the least error. If their samples are complete, a skipped n can only widen their lead."""
    best = next(iter(ranking.values())).largest
    return [title for title, sample in ranking.items() if is_tie(comparison, best, sample.largest)]


def _at_equal_n(comparison: Comparison, ranking: Ranking, leaders: list[str]) -> str:
    best, last = ranking[leaders[0]], ranking[leaders[-1]]
    if len(leaders) > 1:
        if last.largest > TIE * best.largest or last.largest <= comparison.floor:
            return f"{listed(leaders)} tie, because {_floor_name(comparison)} hides any difference"
        return f"{listed(leaders)} tie, with errors of up to {size(last.largest)}"
    beaten = [title for rank, title in enumerate(ranking) if rank == 1 or (rank > 1 and title == BIL.title)]
    others = listed([f"{ranking[title].largest_text} for {title}" for title in beaten])
    own = f"within {_floor_name(comparison)}" if best.largest <= comparison.floor else best.largest_text
    return f"{leaders[0]} wins: its largest error is {own}, against {others}"


def _at_equal_work(comparison: Comparison, at_n: Ranking, leaders_at_n: list[str]) -> str:
    ranking = _ranking({run.method.title: at_equal_work(comparison, run) for run in comparison.ranked})
    absent = [title for title in at_n if title not in ranking]
    lacking = f"{listed(absent)} {'has' if len(absent) == 1 else 'have'} no price at the cheapest method's work"
    if len(ranking) < 2:
        return f"They cannot be compared at equal work, because {lacking}."
    leaders = _leaders(comparison, ranking)
    if not all(ranking[title].is_complete for title in leaders):
        return "They cannot be compared at equal work, because some n were skipped."
    if set(leaders) == set(leaders_at_n):
        outcome = "It wins at equal work too" if len(leaders) == 1 else "They tie at equal work too"
    else:
        outcome = f"At equal work, {listed(leaders)} {'wins' if len(leaders) == 1 else 'tie'}"
    return f"{outcome} ({lacking})." if absent else f"{outcome}."


def extrapolation_note(comparison: Comparison) -> str:
    """Why Extrapolated BIL is drawn but cannot win, with its error at the largest n that it reached."""
    run = next((run for run in comparison.drawn if run.method is EXTRAPOLATED), None)
    if run is None or not run.work.any():
        return ""
    lead = f"{run.method.title} is not ranked, because"
    if comparison.reference.method not in ("exact", "integral"):
        return f"{lead} it gives the reference price."
    error = abs(float(comparison.errors(run).iloc[-1]))
    amount = f"within {_floor_name(comparison)}" if error <= comparison.floor else size(error)
    return f"{lead} it combines several meshes. At n = {run.prices.index[-1]:,} its error is {amount}."


def _floor_name(comparison: Comparison) -> str:
    if comparison.floor == comparison.rounding:
        return "rounding"
    return f"the reference price's own error of {size(comparison.floor, 1)}"
