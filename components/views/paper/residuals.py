"""The test of an expansion of the error: what it leaves over, times n√n, stays bounded as n grows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from components.charts.base import Spec, axis, figure, line, span
from components.charts.labels import end_labels
from components.theme import Theme

RUNS = np.geomspace(100, 99_981, 31).astype(int)[:, None] + np.arange(20)  # 31 runs of 20 consecutive n


def largest_scaled(residuals: Mapping[str, "pd.Series[float]"]) -> pd.DataFrame:
    """Given residuals at the n of RUNS, the largest residual times n√n in each run, by the run's first n."""
    scaled = {name: np.abs(values.to_numpy().reshape(RUNS.shape)) * RUNS**1.5 for name, values in residuals.items()}
    return pd.DataFrame({name: values.max(axis=1) for name, values in scaled.items()}, index=RUNS[:, 0])


def residual_chart(theme: Theme, scaled: pd.DataFrame) -> Spec:
    """`scaled` has two columns: an expansion that fails the test, and one that passes."""
    styles = (("muted", "dot"), ("ink", "solid"))
    y_range, traces, ends = span(np.log10(scaled)), [], []
    for name, (role, dash) in zip(scaled.columns, styles, strict=True):
        style = theme.line(role, width=2, dash=dash)
        traces.append(line(theme, name, role, scaled.index, scaled[name], digits=".3g", line=style))
        ends.append((name, role, float(np.log10(scaled[name].iloc[-1]))))
    return figure(
        theme,
        traces,
        xaxis=axis(theme, "Time steps, n", type="log", dtick=1, tickformat=","),
        yaxis=axis(theme, "Residual × n√n", type="log", range=list(y_range), dtick=1),
        annotations=end_labels(theme, ends, y_range),
    )
