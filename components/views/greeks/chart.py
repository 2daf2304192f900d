"""Price and Greeks against the spot, the volatility or the maturity."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from components.charts.base import NO_HOVER, Range, Spec, axis, dots, figure, levels, line, note, span
from components.charts.labels import End, end_labels
from components.inputs.scenario import Scenario
from components.numerals import level
from components.results.wording import duration
from components.theme import Theme
from pricing import Option

Curves = Mapping[tuple[str, str], "pd.Series[float]"]  # by name and role
Mark = tuple[str, str, float]  # label, role and place
TITLES = {"spot": "Spot", "vol": "Volatility", "maturity": "Maturity in years"}
MOST_TICKS = 400  # of dates: about two pixels each
LETTERS_ACROSS = (76, 36)  # of a mark's label that fit across the plot: in a small window, and on a phone


def spot_window(scenario: Scenario) -> Range:
    """Where the price changes: around the spot and the levels near it, but not far past a knock-out."""
    option, spot = scenario.option, scenario.market.spot
    reach = math.exp(min(max(scenario.market.vol * math.sqrt(option.maturity), 0.01), 0.6))
    near = [spot, *(price for _, _, price in levels(option) if spot / reach**4.5 < price < spot * reach**4.5)]
    low, high = min(near) / reach**1.5, max(near) * reach**1.5
    if option.knock == "out":
        # Watched on dates, a spot past the barrier can still come back before the first of them.
        past = reach ** (2.5 / math.sqrt(option.monitoring)) if option.monitoring else 1
        low = max(low, min((option.lower or 0) / past, spot))
        high = min(high, max((option.upper or math.inf) * past, spot))
    margin = 0.04 * (high - low)
    return max(low - margin, low / 2), high + margin


def spot_grid(scenario: Scenario, count: int) -> NDArray[np.float64]:
    """Evenly spaced, with a point on either side of each level so that kinks and jumps are sharp."""
    return np.union1d(np.linspace(*spot_window(scenario), count), _beside_levels(scenario))


def spot_grid_in_python(scenario: Scenario, count: int) -> str:
    low, high = spot_window(scenario)
    return f"np.union1d(np.linspace({low!r}, {high!r}, {count}), {_beside_levels(scenario)})"


def _beside_levels(scenario: Scenario) -> list[float]:
    low, high = spot_window(scenario)
    beside = [price * (1 + side * 1e-7) for _, _, price in levels(scenario.option) for side in (-1, 1)]
    return [price for price in beside if low < price < high]


def profile_chart(
    theme: Theme,
    scenario: Scenario,
    panels: Mapping[str, Curves],
    against: str = "spot",
    market_price: float | None = None,
    solutions: Sequence[tuple[str, float]] = (),
) -> Spec:
    """One or two panels, by title, over one axis. A Greek's scale ignores CRR's spikes.

    `solutions` are the label and the place of each point at which the contract is worth `market_price`.
    """
    places = np.concatenate([values.index for curves in panels.values() for values in curves.values()])
    window = (0.0 if against == "maturity" else float(places.min()), float(places.max()))
    traces, annotations, axes = [], [], {}
    domains = [(0.0, 1.0)] if len(panels) == 1 else [(0.53, 1.0), (0.0, 0.47)]
    for suffix, domain, (title, curves) in zip(("", "2"), domains, panels.items(), strict=False):
        scaled = [values for (_, role), values in curves.items() if role != "crr" or len(curves) == 1 or not suffix]
        ends: list[End] = [(name, role, float(values.dropna().iloc[-1])) for (name, role), values in curves.items()]
        traces += [_curve(theme, *key, values) | {"yaxis": f"y{suffix}"} for key, values in curves.items()]
        # A price far from any that can be reached would flatten the curves.
        if market_price is not None and not suffix and (solutions or _within(span(*scaled, pad=0.5), market_price)):
            traces += _market(theme, window, market_price, solutions)
            ends.append(("Market price", "extrapolated", market_price))
            scaled.append(pd.Series([market_price]))
        low, high = span(*scaled, pad=0.3)
        y_range = span(*scaled, *(values[values.between(low, high)] for values in curves.values()), pad=0.08)
        axes[f"yaxis{suffix}"] = axis(theme, title, range=list(y_range), domain=list(domain), **_ticks(y_range))
        annotations += end_labels(theme, ends, y_range, 0.05, domain)
        axes["xaxis"] = _x_axis(theme, against, window) | {"anchor": f"y{suffix}"}

    if against == "maturity" and (ticks := date_ticks(theme, scenario.option, [y_range[0]], yaxis=f"y{suffix}")):
        traces += [tick | {"cliponaxis": False} for tick in ticks]
        beside: Spec = {"xref": "x", "yanchor": "bottom", "xshift": 4}
        annotations.append(note(theme, "← Watched dates", "barrier", scenario.option.maturity, 0, 12, **beside))
    marks = [*_marks(scenario, against), *((f"Implied {text}", "extrapolated", vol) for text, vol in solutions)]
    marks = [mark for mark in marks if _within(window, mark[2])]
    labels, rows = _mark_labels(theme, marks, axes["xaxis"])
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shapes = [upright | {"x0": x, "x1": x, "line": theme.line(role, width=1.2)} for _, role, x in marks]
    longest_name = max(len(name) for curves in panels.values() for name, _ in curves)
    margin = {"t": 6 + 13 * max(rows, 2), "r": max(120, 8.5 * longest_name)}
    return figure(
        theme, traces, margin=margin, shapes=shapes, annotations=annotations + labels, hoversubplots="axis", **axes
    )


def date_ticks(theme: Theme, option: Option, heights: Sequence[float], **more: object) -> list[Spec]:
    """On an axis of years from today, a tick on each watched date at each height; none if they would merge."""
    if not (dates := option.monitoring) or dates > MOST_TICKS:
        return []
    x, y = np.meshgrid(option.maturity * np.arange(1, dates + 1) / dates, heights)
    tick = {"symbol": "line-ns", "line": {"color": theme.colour("barrier"), "width": 2 if dates < 60 else 1}}
    return [dots(theme, "Watched dates", "barrier", x.ravel(), y.ravel(), 10, marker=tick, **NO_HOVER, **more)]


def _ticks(ends: Range) -> Spec:
    """Large amounts read 250k and 1M, as they may be typed."""
    return {"nticks": 6, "minexponent": 4} | ({"exponentformat": "B"} if 1 < max(map(abs, ends)) < 1e12 else {})


def _within(ends: Range, value: float) -> bool:
    return ends[0] <= value <= ends[1]


def _curve(theme: Theme, name: str, role: str, values: "pd.Series[float]") -> Spec:
    style = theme.line(role, width=1.6) if role == "crr" else theme.line(role)
    return line(theme, name, role, values.index, values, digits=",.6~r", line=style)


def _market(theme: Theme, window: Range, price: float, solutions: Sequence[tuple[str, float]]) -> list[Spec]:
    vols, ring = [vol for _, vol in solutions], {"line": {"color": theme.colour("paper"), "width": 1.5}}
    return [
        line(theme, "Market price", "extrapolated", window, [price] * 2, **NO_HOVER),
        dots(theme, "Implied volatility", "extrapolated", vols, [price] * len(vols), 11, marker=ring, **NO_HOVER),
    ]


def _x_axis(theme: Theme, against: str, window: Range) -> Spec:
    plain = axis(theme, TITLES[against], range=list(window), showline=True, showgrid=False)
    if against != "vol":
        return plain
    # Implied volatilities run from 0.1% to 500%, so the axis is logarithmic.
    ticks = "D2" if window[1] / window[0] < (60 if theme.narrow else 1000) else 1
    ends = [math.log10(end) for end in window]
    return plain | {"type": "log", "range": ends, "dtick": ticks, "tickformat": ".3~p", "minorloglabels": "complete"}


def _marks(scenario: Scenario, against: str) -> list[Mark]:
    market, maturity = scenario.market, scenario.option.maturity
    if against == "vol":
        return [(f"Volatility {level(100 * market.vol)}%", "muted", market.vol)]
    if against == "maturity":
        return [(f"Maturity {duration(maturity)}", "muted", maturity)]
    marks = []
    for text, role, price in levels(scenario.option):
        on_dates = role == "barrier" and scenario.option.monitoring
        marks.append((f"{text} on dates" if on_dates else text, role, price))
    return [*marks, (f"Spot {level(market.spot)}", "muted", market.spot)]


def _mark_labels(theme: Theme, marks: Iterable[Mark], x_axis: Spec) -> tuple[list[Spec], int]:
    """Above the plot, each in the lowest row that has room for it; and the number of rows."""
    (low, high), labels = x_axis["range"], []
    taken: list[float] = []  # by row, how far across the plot its labels reach
    for text, role, place in sorted(marks, key=lambda mark: mark[2]):
        x = math.log10(place) if x_axis.get("type") == "log" else place
        middle, width = (x - low) / (high - low), (len(text) + 1) / LETTERS_ACROSS[theme.narrow]
        # A phone's margins hold a fifth of the plot's width.
        anchor = "center"
        if middle + width / 2 > 1.2:
            anchor = "right"
        elif middle - width / 2 < -0.2:
            anchor = "left"
        left = middle - width * {"left": 0, "center": 0.5, "right": 1}[anchor]
        row = next((row for row, reach in enumerate(taken) if reach <= left), len(taken))
        taken[row : row + 1] = [left + width]
        above: Spec = {"xref": "x", "xanchor": anchor, "yanchor": "bottom", "yshift": 13 * theme.scale * row}
        labels.append(note(theme, text, role, x, 1, 12, **above))
    return labels, len(taken)
