"""Signed errors against n. Unlike prices, those of two contracts share a scale."""

from ..contest import Contest
from ..theme import Theme
from ..verdict import thinning
from .base import Spec, axis, figure, line, note, span
from .labels import End, end_labels


def signed_errors_chart(theme: Theme, field: Contest, first: int) -> Spec:
    """From n = `first` on."""
    errors = [(run.method, field.errors(run).loc[first:]) for run in field.runs]
    top, y_range = field.scenario.steps, span([0], *(error for _, error in errors))
    traces = [line(theme, method.title, method.name, error.index, error, digits=".3g") for method, error in errors]
    ends: list[End] = [(method.title, method.name, float(error.iloc[-1])) for method, error in errors]
    thinned = note(theme, thinning(field), "muted", 1, 1, 11, xanchor="right", yanchor="top")
    return figure(
        theme,
        [line(theme, "No error", "ink", [first, top], [0, 0], hoverinfo="skip", hovertemplate=None), *traces],
        margin={"l": 76, "r": 120},
        xaxis=axis(theme, "Time steps, n", range=[first - 0.5, top + 0.5], showline=True, showgrid=False),
        yaxis=axis(theme, "Error", range=list(y_range), nticks=7, minexponent=4),
        annotations=end_labels(theme, [*ends, ("No error", "ink", 0)], y_range)
        + [thinned] * (theme.slide and bool(thinned["text"])),
    )
