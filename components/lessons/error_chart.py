"""Signed errors against n. Unlike prices, those of two contracts share a scale."""

from ..charts.base import Spec, axis, figure, line, note, span
from ..charts.labels import End, end_labels
from ..results.comparison import Comparison
from ..results.conclusions import thinning
from ..theme import Theme


def signed_errors_chart(theme: Theme, field: Comparison, first: int, gap: float = 0.06) -> Spec:
    """From n = `first` on. `gap` is the least between labels, as a share of the height."""
    errors = [(run.method, field.errors(run).loc[first:]) for run in field.runs]
    top, y_range = field.scenario.steps, span([0], *(error for _, error in errors))
    traces = [line(theme, method.title, method.name, error.index, error, digits=".3g") for method, error in errors]
    ends: list[End] = [(method.title, method.name, float(error.iloc[-1])) for method, error in errors]
    labels = end_labels(theme, ends, y_range, gap=gap)
    if theme.slide and (thinned := thinning(field)):  # a saved picture has no summary to say so
        labels.append(note(theme, thinned, "muted", 1, 1, 11, xanchor="right", yanchor="top"))
    zero = {"zeroline": True, "zerolinecolor": theme.colour("muted")}
    return figure(
        theme,
        traces,
        margin={"l": 80, "r": 120},
        xaxis=axis(theme, "Time steps, n", range=list(span([first, top], pad=0.006)), showline=True, showgrid=False),
        yaxis=axis(theme, "Error", range=list(y_range), nticks=7, minexponent=4, **zero),
        annotations=labels,
    )
