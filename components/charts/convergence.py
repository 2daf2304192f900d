"""Lattice prices against the number of steps, n."""

import math
from collections.abc import Sequence

import numpy as np

from pricing.explain import Array

from ..numerals import money, size
from ..results.compute import Kind, Sweep, reference_phrase
from ..results.sample import ErrorSample
from ..theme import Theme
from .base import NO_HOVER, Range, Spec, axis, figure, line, note, span
from .labels import End, end_labels

NAMES: dict[Kind, str] = {"crr": "CRR", "bil": "Adjusted BIL"}
FEW = 40  # a line with fewer points than this has a marker on each
DIGITS = 10  # sent for each price: two more than the hover box shows
SETTLED = 12  # the price's scale ignores the first twelfth of the n, whose large errors would flatten the rest


def prices_against_n(
    theme: Theme, traces: list[Spec], ends: list[End], reference: End, steps: int, y_range: Range, gap: float = 0.06
) -> Spec:
    """A chart of prices from n = 1 to `steps`, over the straight line of the reference price.

    Parameters
    ----------
    traces, ends : list
        The methods' lines, and the labels beside them.
    reference : tuple
        The reference line's name, colour role and price. The line has two points, so the hover box's title gives its
        price at every n.
    gap : float
        As for `end_labels`.
    """
    name, role, price = reference
    x_axis = axis(theme, "Time steps, n", range=[0, steps + 0.5], showline=True, showgrid=False, tickangle=0)
    return figure(
        theme,
        [*traces, line(theme, name, role, [1, steps], [price, price], **NO_HOVER)],
        margin={"l": 60 if theme.narrow else 84, "r": max(112, 8.2 * len(name))},
        xaxis=x_axis | {"unifiedhovertitle": {"text": f"n = %{{x:,}}<br>{name} : {price:.8g}"}},
        yaxis=axis(theme, "" if theme.narrow else "Price", range=list(y_range), nticks=8),
        annotations=end_labels(theme, [*ends, reference], y_range, gap),
    )


def remark(theme: Theme, text: str) -> Spec:
    """A note in the top right corner of a plot."""
    return note(theme, text, "muted", 1, 1, 12, xanchor="right", yanchor="top", bgcolor=theme.colour("paper", 0.85))


def price_range(sweep: Sweep, methods: Sequence[Kind]) -> Range:
    """A vertical range that holds the reference price, and these methods' prices at all but the first few n."""
    settled = sweep.prices.index.to_numpy() >= sweep.scenario.steps / SETTLED
    return span([sweep.reference.price], *(sweep.columns[method][settled] for method in methods))


def price_chart(
    theme: Theme,
    sweep: Sweep,
    methods: Sequence[Kind] = ("crr", "bil"),
    y_range: Range | None = None,
    more_ends: Sequence[End] = (),
    remarks: Sequence[str] = (),
    gap: float | None = None,
) -> Spec:
    """A sweep's prices against n.

    Parameters
    ----------
    methods : sequence of str
        Those to draw.
    y_range : tuple, optional
        By default, `price_range` of those methods.
    more_ends, remarks : sequence
        Labels for lines that the caller will add, and notes for the top right corner.
    gap : float, optional
        As for `end_labels`.
    """
    n, steps = sweep.prices.index.to_numpy(), sweep.scenario.steps
    traces, ends = [], list(more_ends)
    for method in methods:
        prices = _rounded(sweep.columns[method])
        mode = "lines+markers" if np.isfinite(prices).sum() < FEW else "lines"
        traces.append(line(theme, NAMES[method], method, n, prices, mode=mode))
        ends.append((NAMES[method], method, float(prices[-1])))
    role = "extrapolated" if sweep.reference_name == "Extrapolated" else "ink"
    reference = (sweep.reference_name, role, sweep.reference.price)
    gap = gap or (0.085 if len(methods) == 1 else 0.06)
    chart = prices_against_n(theme, traces, ends, reference, steps, y_range or price_range(sweep, methods), gap)
    if sweep.thinned:
        remarks = [*remarks, f"Only {n.size:,} of the {steps:,} values of n are priced"]
    if remarks:
        chart["layout"]["annotations"].append(remark(theme, ("<br>" if theme.narrow else " · ").join(remarks)))
    return chart


def _rounded(prices: Array) -> Array:
    """To `DIGITS` digits of the largest, which makes a frame a quarter smaller. The CSV keeps every digit."""
    largest = np.nanmax(prices, initial=0)
    return prices.round(DIGITS - math.ceil(math.log10(largest))) if largest > 1e-12 else prices


def price_summary(sweep: Sweep, methods: Sequence[Kind] = ("crr", "bil")) -> str:
    """What `price_chart` shows over the last three quarters of the n, and no more than its points support."""
    last = sweep.scenario.steps
    first = max(1, last // 4)
    samples = {method: sweep.sample(method).between(first, last) for method in methods}
    target = reference_phrase(sweep.reference)
    where = f"From n = {first:,} to {last:,}" if first < last else f"At n = {last}"
    if all(sample.errors.empty for sample in samples.values()):
        return f"No n from {first:,} to {last:,} gives a valid lattice to compare with {target}."
    if not any(sample.largest > 0 for sample in samples.values()):
        return f"{where}, every lattice drawn gives {money(sweep.reference.price)}, so there is no error to remove."
    clauses = [_behaviour(method, sample, target) for method, sample in samples.items()]
    return f"{where}, {'; '.join(clauses)}."


def _behaviour(method: Kind, sample: ErrorSample, target: str) -> str:
    """How one method's price moves, and how far it is from the reference."""
    name, errors = NAMES[method], sample.errors.to_numpy()
    if not errors.size:
        return f"{name} has no valid lattice"
    if not errors.any():
        return f"{name} has no error at the n drawn"
    moves = np.diff(errors)
    turns = np.count_nonzero(np.diff(np.sign(moves[moves != 0])))
    if not sample.is_complete:
        return f"{name}'s largest error is {sample.largest_text} (some n were skipped)"
    largest = size(sample.largest)
    if method == "crr":
        swings = f"changes direction {turns:,} times and " if turns > 1 else ""
        return f"{name} {swings}is up to {largest} away from {target}"
    if not moves.any():
        return f"{name} stays within {largest} and does not move"
    if turns == 0 and (np.diff(np.abs(errors)) <= 0).all():
        return f"{name} stays within {largest} and converges monotonically"
    return f"{name} stays within {largest}, but not monotonically"
