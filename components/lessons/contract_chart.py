"""A few possible futures of the asset, each drawn until the contract is settled."""

import numpy as np
import pandas as pd

from pricing import Option
from pricing.explain import watched_moves

from ..charts.base import Spec, axis, dots, figure, levels, line, span
from ..charts.labels import end_labels
from ..charts.legend import Entry, with_key
from ..theme import Theme

MOST_TICKS = 60  # of dates; more would read as a solid line
STYLES = {  # by fate: its name, role, marker and the marker's glyph
    "pays": ("Pays at expiry", "bil", "circle", "●"),
    "exercised": ("Exercised early", "extrapolated", "diamond", "◆"),
    "worthless": ("Pays nothing", "muted", "circle-open", "○"),
    "knocked out": ("Knocked out", "barrier", "x", "✖"),
    "never knocked in": ("Never knocked in", "barrier", "square-open", "□"),
}


def paths_chart(theme: Theme, option: Option, paths: pd.DataFrame, outcomes: pd.DataFrame) -> Spec:
    """The paths coloured by how they end, with the strike and the barriers."""
    time = paths.index.to_numpy()
    traces: list[Spec] = []
    key: list[Entry] = []
    for fate, (name, role, symbol, glyph) in STYLES.items():
        ends = outcomes[outcomes["fate"] == fate]
        if ends.empty:
            continue
        if role == "barrier" and option.rebate:
            name, role = "Pays the rebate", "bil"
        parts = [
            _drawn_part(paths[path], *end)
            for path, end in zip(ends.index, ends[["time", "asset"]].to_numpy(), strict=True)
        ]
        x, y = np.hstack(parts)
        style = {"line": theme.line(role, width=1, dash="solid"), "opacity": 0.5}
        traces.insert(0, line(theme, name, role, x, y, **style))  # so that the paying paths lie on top
        traces.append(
            dots(theme, name, role, ends["time"], ends["asset"], 8, marker={"symbol": symbol}, cliponaxis=False)
        )
        meaning = "alive at expiry, but pays nothing" if fate == "worthless" else name.lower()
        key.append((glyph, role, f"{meaning} ({len(ends)})"))
    drawn = np.concatenate([np.array(trace["y"], dtype=float) for trace in traces])
    if option.knock == "in" and (entered := outcomes["touched"].dropna()).size:
        there = paths.to_numpy()[time.searchsorted(entered), entered.index]
        there = there if option.monitoring else np.clip(there, option.lower, option.upper)
        traces.append(dots(theme, "Knocks in", "barrier", entered, there, 8, marker={"symbol": "triangle-right"}))
        key.append(("▶", "barrier", "knocks in"))

    marks = [mark for mark in levels(option) if np.nanmin(drawn) / 2 < mark[2] < np.nanmax(drawn) * 2]
    for text, role, price in marks:
        if role == "barrier" and option.monitoring and option.monitoring <= MOST_TICKS:
            dates, tick = time[watched_moves(option)], {"symbol": "line-ns-open", "line": {"width": 2.5}}
            traces.append(
                line(theme, text, role, time[[0, -1]], [price] * 2, line=theme.line(role, width=1, dash="dot"))
            )
            traces.append(dots(theme, "Watched", role, dates, [price] * dates.size, 11, marker=tick))
            key.append(("❙", role, "a watched date"))
        else:
            traces.append(line(theme, text, role, time[[0, -1]], [price] * 2))
    y_range = span(drawn, [price for _, _, price in marks], pad=0.05)
    chart = figure(
        theme,
        traces,
        margin={"l": 60},
        xaxis=axis(theme, "Time in years", range=[0, option.maturity * 1.01], showline=True, showgrid=False),
        yaxis=axis(theme, "Asset price", range=list(y_range)),
        annotations=end_labels(theme, marks, y_range),
        hovermode=False,
    )
    return with_key(theme, chart, dict.fromkeys(key))


def _drawn_part(path: "pd.Series[float]", end: float, asset: float) -> np.ndarray:
    """A row of times and a row of prices, up to where the path is settled. They end in NaN, which lifts the pen."""
    before = path[path.index < end]
    return np.array([[*before.index, end, np.nan], [*before, asset, np.nan]])
