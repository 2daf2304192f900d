"""Several methods' prices against n, and their errors against n or work."""

import math

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Spec, axis, figure, line, note, span
from components.charts.labels import End, end_labels
from components.numerals import size
from components.results.comparison import EXTRAPOLATED, Comparison, Run
from components.results.conclusions import price_summary, thinning
from components.theme import Theme

FEW = 40  # points, below which each is marked
SETTLED = 8  # the price's scale ignores the first eighth of the n, which are wild enough to flatten the rest
DOUBLINGS_SHOWN = 5  # of n, on the error's chart


def prices_chart(theme: Theme, field: Comparison) -> tuple[Spec, str]:
    """The chart and its summary, which says why any method has no line."""
    top, limit = field.scenario.steps, field.reference.price
    y_range = span([limit], *(run.prices[run.prices.index >= run.prices.index[-1] / SETTLED] for run in field.plain))
    traces = [_line(theme, run, run.prices) for run in field.plain]
    n = np.unique(np.concatenate([[1, top], *(run.prices.index for run in field.plain)]))
    traces.append(line(theme, field.reference_name, "ink", n, np.full(n.shape, limit)))
    ends: list[End] = [(run.method.title, run.method.name, float(run.prices.iloc[-1])) for run in field.plain]
    chart = figure(
        theme,
        traces,
        margin={"l": 60 if theme.narrow else 84},
        xaxis=axis(theme, "Time steps, n", range=[0, top + 0.5], showline=True, showgrid=False),
        yaxis=axis(theme, "" if theme.narrow else "Price", range=list(y_range), nticks=8),
        annotations=end_labels(theme, [*ends, (field.reference_name, "ink", limit)], y_range) + _thinned(theme, field),
    )
    return _with_room(theme, chart), price_summary(field)


def errors_chart(theme: Theme, field: Comparison, against: str) -> tuple[Spec, str]:
    """The chart and its summary."""
    envelopes = [(run, _shown(field, run, against)) for run in field.drawn]
    envelopes = [(run, errors) for run, errors in envelopes if errors.size]
    if not any(errors.max() > field.floor for _, errors in envelopes):
        envelopes = []
    x_range = span(*(np.log10(errors.index) for _, errors in envelopes), [], pad=0.015)
    y_range = span(*(np.log10(errors) for _, errors in envelopes), [], pad=0.05)
    x_range, y_range = (_at_least_a_decade(ends) for ends in (x_range, y_range))
    traces = [_line(theme, run, errors, digits=".2e") for run, errors in envelopes]
    ends: list[End] = [(_label(run), run.method.name, math.log10(errors.iloc[-1])) for run, errors in envelopes]
    if floored := any(errors.min() <= field.floor for _, errors in envelopes):
        name = "Rounding" if field.floor == field.rounding else "Noise floor"
        traces.insert(0, line(theme, name, "faint", 10 ** np.array(x_range), [field.floor] * 2, **NO_HOVER))
        ends.append((name, "muted", math.log10(field.floor)))
    decades = y_range[1] - y_range[0]
    by_n: Spec = {"dtick": "D2", "tickformat": ",d"}
    x_axis = axis(theme, "Time steps, n", **by_n) if against == "n" else axis(theme, "Work, in node updates", dtick=1)
    chart = figure(
        theme,
        traces,
        xaxis=x_axis | {"type": "log", "range": list(x_range), "minexponent": 0, "visible": bool(traces)},
        yaxis=axis(theme, "Largest error over a doubling", type="log", range=list(y_range), visible=bool(traces))
        | {"dtick": max(1, int(decades) // 5), "minexponent": 0},
        annotations=end_labels(theme, ends, y_range) + _thinned(theme, field),
        hovermode="x unified" if against == "n" else "closest",
    )
    summary = _errors_summary(field, against, floored) if traces else "There is no error here large enough to draw."
    return _with_room(theme, chart), summary


def _with_room(theme: Theme, chart: Spec) -> Spec:
    """The methods' names are longer than other charts' labels."""
    chart["layout"]["margin"]["r"] = round((76 if theme.narrow else 128) * theme.scale)
    return chart


def _shown(field: Comparison, run: Run, against: str) -> "pd.Series[float]":
    first = run.prices.index[-1] / 2**DOUBLINGS_SHOWN
    least = first if against == "n" else max(1, run.work[run.work.index >= first].min())
    envelope = field.envelope(run, against)
    return envelope[envelope.index >= least].clip(lower=field.floor)


def _at_least_a_decade(ends: tuple[float, float]) -> tuple[float, float]:
    """So that a logarithmic axis has a tick. It grows downwards, for lines are labelled where they end."""
    return min(ends[0], ends[1] - 1.1), ends[1] + 0.01


def _errors_summary(field: Comparison, against: str, floored: bool) -> str:
    sentences = ["Each line is the envelope of a method's error: at n, the largest error from n/2 to n."]
    if against == "work":
        sentences = [
            "Each line is the envelope of a method's error: the largest from a quarter of that work up to it.",
            "Work is the node updates of the method's plain form, extra steps included.",
        ]
    if not field.is_exact:
        within = f", itself good to about {size(field.floor, 1)}" if field.reference.error else ""
        sentences.append(f"With no formula, errors are measured from an extrapolated price{within}.")
    if floored:
        sentences.append("Errors too small to measure are drawn on the grey line.")
    return " ".join(filter(None, [*sentences, thinning(field)]))


def _label(run: Run) -> str:
    return "Extrapolated" if run.method is EXTRAPOLATED else run.method.title


def _line(theme: Theme, run: Run, values: "pd.Series[float]", digits: str = ".8~g") -> Spec:
    trace = line(theme, run.method.title, run.method.name, values.index, values, digits=digits)
    marker = {"color": theme.colour(run.method.name), "size": 5 * theme.scale}
    return trace | ({"mode": "lines+markers", "marker": marker} if values.size < FEW else {})


def _thinned(theme: Theme, field: Comparison) -> list[Spec]:
    """A saved picture has no summary to say so."""
    words = thinning(field)
    place: Spec = {"xanchor": "right", "yanchor": "top", "bgcolor": theme.colour("paper", 0.85)}
    return [note(theme, words, "muted", 1, 1, 11, **place)] if theme.slide and words else []
