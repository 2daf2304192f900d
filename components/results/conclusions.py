"""What a contest of methods shows, in words."""

import math
from collections.abc import Callable, Sequence

from ..numerals import money, size
from .comparison import BIL, EXTRAPOLATED, Comparison, Run

TIE = 1.1  # errors closer than this are a tie: a sawtooth's peak moves by as much with the range of n


def error_text(contest: Comparison, error: float) -> str:
    """No digits that the reference cannot vouch for."""
    if contest.floor == contest.rounding:
        return "rounding" if error <= contest.floor else size(error)
    return f"under {size(3 * contest.floor, 1)}" if error <= 1.5 * contest.floor else size(error)


def price_summary(contest: Comparison) -> str:
    where, price = steps_range(*contest.last_doubling), money(contest.reference.price)
    target = "the Black-Scholes price" if contest.is_exact else "the extrapolated reference"
    errors = _measured(contest, contest.worst_at_equal_n)
    if not errors:
        lead = f"No method has a price at {where} to set beside {target}, {price}."
    elif max(errors.values()) <= contest.rounding:
        lead = f"At {where}, every line drawn is on {target}, {price}."
    else:
        gaps = ", ".join(f"{title} {error_text(contest, error)}" for title, error in errors.items())
        lead = f"Largest gap from {target}, {where}: {gaps}."
    extents = (_extent(contest, run) for run in contest.plain)
    return " ".join(filter(None, [lead, *extents, thinning(contest), *_absences(contest)]))


def _extent(contest: Comparison, run: Run) -> str:
    """Where a line starts late, stops early, or stands for far more steps than its n."""
    (first, last), n, title = contest.last_doubling, run.prices.index, run.method.title
    if n[-1] < last:
        return f"{title} stops at n = {n[-1]:,}, for the work it takes." if contest.is_thinned(run) else ""
    if n[0] > first and (least := contest.least_steps(run)):
        return f"{title} has no lattice below n = {least:,}."
    taken = contest.steps_taken(run) or 0
    return f"{title} really takes {taken:,.0f} steps at n = {last:,}." if taken >= 2 * last else ""


def _absences(contest: Comparison) -> list[str]:
    """Methods with one reason share a sentence."""
    titles: dict[str, list[str]] = {}
    for run in contest.runs:
        if run.reason:
            titles.setdefault(run.reason.replace(run.method.title, "{}", 1), []).append(run.method.title)
    return [
        reason.replace("{}", f"Each of {listed(names)}" if len(names) > 1 else names[0])
        for reason, names in titles.items()
    ]


def thinning(contest: Comparison) -> str:
    thinned = [f"{run.method.title} at {run.tried:,}" for run in contest.plain if contest.is_thinned(run)]
    return f"Thinned: {listed(thinned)} of the {contest.scenario.steps:,} values of n." if thinned else ""


def verdict(contest: Comparison) -> str:
    """Who wins at equal n, and whether the work changes that."""
    at_n, at_work = (_measured(contest, worst) for worst in (contest.worst_at_equal_n, contest.worst_at_equal_work))
    where = steps_range(*contest.last_doubling)
    if not at_n:
        return f"No method has a price at {where}, so there is no winner."
    if len(at_n) == 1:
        spare = listed([method.title for method in contest.spare], "or")
        advice = f": switch on {spare}" if spare else ""
        return f"Only {next(iter(at_n))} has a price at {where}, so there is no contest{advice}."
    leaders = _leaders(contest, at_n)
    if max(at_n.values()) <= contest.floor:
        return f"There is no winner at {where}: every error is within {_floor_name(contest)}."
    short = [run.method.title for run in contest.plain if run.method.title not in at_n]
    aside = f"which {listed(short)} cannot reach here, " if short else ""
    first, second = _at_equal_n(contest, at_n, leaders), _at_equal_work(contest, at_n, at_work, leaders)
    return f"At {where}, {aside}{first}; {second}."


def _measured(contest: Comparison, worst: Callable[[Run], float]) -> dict[str, float]:
    """By title, the least error first."""
    errors = [(run.method.title, worst(run)) for run in contest.plain]
    return dict(sorted((pair for pair in errors if not math.isnan(pair[1])), key=lambda pair: pair[1]))


def _leaders(contest: Comparison, errors: dict[str, float]) -> list[str]:
    """The reference's own error can add to one method's and take from another's."""
    best = min(errors.values())
    return [title for title, error in errors.items() if error <= max(TIE * best, best + 2 * contest.floor)]


def _at_equal_n(contest: Comparison, errors: dict[str, float], leaders: Sequence[str]) -> str:
    best, last = errors[leaders[0]], errors[leaders[-1]]
    if len(leaders) > 1:
        if last > TIE * best or last <= contest.floor:
            return f"{listed(leaders)} tie, for {_floor_name(contest)} hides any difference"
        return f"{listed(leaders)} tie, with errors of up to {size(last)}"
    beaten = [title for rank, title in enumerate(errors) if rank == 1 or (rank and title == BIL.title)]
    others = listed([f"{size(errors[title])} for {title}" for title in beaten])
    told = error_text(contest, best)
    own = f"errors {told}" if told.startswith("under") else f"errors of up to {told}"
    own = f"no error beyond {_floor_name(contest)}" if best <= contest.floor else own
    return f"{leaders[0]} wins, with {own} against {others}"


def _at_equal_work(contest: Comparison, at_n: dict[str, float], errors: dict[str, float], before: Sequence[str]) -> str:
    absent = [title for title in at_n if title not in errors]
    lacking = f"{listed(absent)} {'has' if len(absent) == 1 else 'have'} no lattice at that work" if absent else ""
    if len(errors) < 2:
        return f"equal work cannot be compared, for {lacking.replace('that work', 'the work of the cheapest')}"
    leaders = _leaders(contest, errors)
    if set(leaders) == set(before):
        outcome = "it wins at equal work too" if len(leaders) == 1 else "they tie at equal work too"
    else:
        outcome = f"at equal work {listed(leaders)} {'wins' if len(leaders) == 1 else 'tie'}"
    return outcome + f" ({lacking})" * bool(absent)


def beside_the_winner(contest: Comparison) -> str:
    """Extrapolation, which does not compete."""
    run = next((run for run in contest.drawn if run.method is EXTRAPOLATED), None)
    if run is None or math.isnan(error := contest.worst_at_equal_n(run)) or not run.work.any():
        return ""
    if not contest.is_exact:
        return f"{run.method.title} does not compete, for it gives the reference."
    reaches = f"stays within {_floor_name(contest) if error <= contest.floor else size(error)}"
    return f"{run.method.title} does not compete, for it combines several meshes; it {reaches}."


def _floor_name(contest: Comparison) -> str:
    return "rounding" if contest.floor == contest.rounding else f"the reference's own error of {size(contest.floor, 1)}"


def steps_range(first: int, last: int) -> str:
    return f"n = {first:,} to {last:,}" if first < last else f"n = {last}"


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
