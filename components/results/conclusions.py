"""Phrases about a comparison of methods that several views share."""

from collections.abc import Sequence

from ..numerals import size
from .comparison import Comparison, Run
from .sample import MEASURABLE

TIE = 1.1  # errors within this ratio are a tie, because an oscillating error's peak moves as much with the range of n


def is_tie(comparison: Comparison, smaller: float, larger: float) -> bool:
    """Whether two errors are too close to rank. The reference's own error can add to one and take from the other."""
    return larger <= max(TIE * smaller, smaller + 2 * comparison.floor)


def relative_error(comparison: Comparison, run: Run, other: Run) -> str:
    """One method's largest error beside another's, over the last doubling of n.

    Returns
    -------
    str
        Words that complete "Its largest error is", such as "3.1 times Adjusted BIL's", "about the same as Adjusted
        BIL's" or "0.40 times Adjusted BIL's".
    """
    own, theirs = comparison.at_equal_n(run), comparison.at_equal_n(other)
    whose = f"{other.method.title}'s"
    if not all(sample.is_complete and sample.errors.size for sample in (own, theirs)):
        return f"not known well enough to compare with {whose}"
    smaller, larger = sorted([own.largest, theirs.largest])
    if is_tie(comparison, smaller, larger):
        return f"about the same as {whose}" if larger <= TIE * smaller else f"too small to tell from {whose}"
    if smaller <= MEASURABLE * comparison.floor:  # a ratio would be mostly the reference's own error
        return f"{'larger' if own.largest > theirs.largest else 'smaller'} than {whose}"
    return f"{size(own.largest / theirs.largest)} times {whose}"


def thinning(comparison: Comparison) -> str:
    """A sentence that names the methods whose sweeps skip some n; empty if none does."""
    thinned = [f"{run.method.title} at {run.prices.size:,}" for run in comparison.ranked if run.unknown.size]
    if not thinned:
        return ""
    return f"To save time, the page prices {listed(thinned)} of the {comparison.scenario.steps:,} values of n."


def steps_range(first: int, last: int) -> str:
    """A range of n in words: "n = 200 to 400"."""
    return f"n = {first:,} to {last:,}" if first < last else f"n = {last}"


def listed(words: Sequence[str], last: str = "and") -> str:
    """Words joined as in a sentence: "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"
