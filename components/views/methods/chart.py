"""Several methods' prices against n, and their errors against n or against work."""

import math

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Range, Spec, axis, figure, line, span
from components.charts.convergence import FEW, prices_against_n, remark
from components.charts.labels import End, end_labels
from components.numerals import size
from components.results.comparison import EXTRAPOLATED, Comparison, Run
from components.results.compute import reference_phrase
from components.results.conclusions import listed, thinning
from components.theme import Theme

from .summary import price_summary
from .work import envelope

SETTLED = 8  # the price's scale ignores the first eighth of the n, whose large errors would flatten the rest
DOUBLINGS_SHOWN = 5  # of n, on the error's chart


def prices_chart(theme: Theme, comparison: Comparison) -> tuple[Spec, str]:
    """The chart of prices and its summary, which says why any method has no line."""
    runs, limit, name = comparison.ranked, comparison.reference.price, comparison.reference_name
    if name == "Extrapolated":  # that would be confused with the method Extrapolated BIL
        name = "Reference"
    chart = prices_against_n(
        theme,
        [_line(theme, run, run.prices) for run in runs],
        [(run.method.title, run.method.name, float(run.prices.iloc[-1])) for run in runs],
        reference=(name, "ink", limit),
        steps=comparison.scenario.steps,
        y_range=span([limit], *(run.prices[run.prices.index >= run.prices.index[-1] / SETTLED] for run in runs)),
    )
    return _finished(theme, comparison, chart), price_summary(comparison)


def errors_chart(theme: Theme, comparison: Comparison, against: str) -> tuple[Spec, str]:
    """The chart of errors and its summary. `against` is "n" or "work"."""
    floor = comparison.floor
    envelopes = [(run, _shown(comparison, run, against)) for run in comparison.drawn]
    envelopes = [(run, errors) for run, errors in envelopes if errors.size]
    if not any(errors.max() > floor for _, errors in envelopes):
        blank = figure(theme, [], xaxis={"visible": False}, yaxis={"visible": False})
        return blank, "There is no error here large enough to draw."
    x_range = _at_least_a_decade(span(*(np.log10(errors.index) for _, errors in envelopes), pad=0.015))
    y_range = _at_least_a_decade(span(*(np.log10(errors) for _, errors in envelopes), pad=0.05))
    traces = [_line(theme, run, errors, digits=".2e") for run, errors in envelopes]
    ends: list[End] = [(_label(run), run.method.name, math.log10(errors.iloc[-1])) for run, errors in envelopes]
    if reaches_floor := any(errors.min() <= floor for _, errors in envelopes):
        name = "Rounding" if floor == comparison.rounding else "Reference's error"
        traces.insert(0, line(theme, name, "faint", 10 ** np.array(x_range), [floor, floor], **NO_HOVER))
        ends.append((name, "muted", math.log10(floor)))
    if against == "n":
        x_axis = axis(theme, "Time steps, n", dtick="D2", tickformat=",d")
    else:
        x_axis = axis(theme, "Work: node values computed", dtick=1)
    y_axis = axis(theme, "Largest recent error", dtick=max(1, int(y_range[1] - y_range[0]) // 5))
    chart = figure(
        theme,
        traces,
        xaxis=x_axis | {"type": "log", "range": list(x_range), "minexponent": 0},
        yaxis=y_axis | {"type": "log", "range": list(y_range), "minexponent": 0},
        annotations=end_labels(theme, ends, y_range),
        hovermode="x unified" if against == "n" else "closest",
    )
    return _finished(theme, comparison, chart), _errors_summary(comparison, against, reaches_floor)


def _finished(theme: Theme, comparison: Comparison, chart: Spec) -> Spec:
    """Makes room for the methods' long names. A saved picture has no summary, so it says itself if n were skipped."""
    chart["layout"]["margin"]["r"] = round((76 if theme.narrow else 140) * theme.scale)
    if theme.slide and (words := thinning(comparison)):
        chart["layout"]["annotations"].append(remark(theme, words))
    return chart


def _shown(comparison: Comparison, run: Run, against: str) -> "pd.Series[float]":
    first = run.prices.index[-1] / 2**DOUBLINGS_SHOWN
    least = first if against == "n" else max(1, run.work[run.work.index >= first].min())
    errors = envelope(comparison, run, against)
    return errors[errors.index >= least].clip(lower=comparison.floor)


def _at_least_a_decade(ends: Range) -> Range:
    """So that a logarithmic axis has a tick. It grows downwards, because lines are labelled where they end."""
    return min(ends[0], ends[1] - 1.1), ends[1] + 0.01


def _errors_summary(comparison: Comparison, against: str, reaches_floor: bool) -> str:
    over = "from n/2 to n" if against == "n" else "from a quarter of that work up to that work"
    sentences = [f"An error can be small by luck at one n, so each point shows the largest error found {over}."]
    if comparison.reference.method != "exact":
        within = f", which is itself good to about {size(comparison.floor, 1)}" if comparison.reference.error else ""
        sentences.append(f"Errors are measured from {reference_phrase(comparison.reference)}{within}.")
    if reaches_floor:
        sentences.append("Errors too small to measure are drawn on the grey line.")
    if sampled := [run.method.title for run in comparison.drawn if run.unknown.size]:
        sentences.append(f"Some n were skipped for {listed(sampled)}, so the true largest error may be higher.")
    return " ".join(sentences)


def _label(run: Run) -> str:
    return "Extrapolated" if run.method is EXTRAPOLATED else run.method.title


def _line(theme: Theme, run: Run, values: "pd.Series[float]", digits: str = ".8~g") -> Spec:
    trace = line(theme, run.method.title, run.method.name, values.index, values, digits=digits)
    if values.size < FEW:
        trace |= {"mode": "lines+markers", "marker": {"color": theme.colour(run.method.name), "size": 5 * theme.scale}}
    return trace
