"""Price and Greeks against the spot."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..numerals import level
from ..scenario import Scenario
from ..theme import Theme
from .base import Range, Spec, axis, figure, levels, line, note, span
from .labels import end_labels

Curves = Mapping[tuple[str, str], "pd.Series[float]"]  # by name and role


def spot_window(scenario: Scenario) -> Range:
    """Where the price changes: around the spot and the levels near it, but not far past a knock-out."""
    option, spot = scenario.option, scenario.market.spot
    reach = math.exp(min(max(scenario.market.vol * math.sqrt(option.maturity), 0.01), 0.6))
    near = [spot, *(price for _, _, price in levels(option) if spot / reach**4.5 < price < spot * reach**4.5)]
    low, high = min(near) / reach**1.5, max(near) * reach**1.5
    if option.knock == "out":
        low, high = max(low, min(option.lower or 0, spot)), min(high, max(option.upper or math.inf, spot))
    margin = 0.04 * (high - low)
    return max(low - margin, low / 2), high + margin


def spot_grid(scenario: Scenario, count: int) -> NDArray[np.float64]:
    """Evenly spaced, with a point on either side of each level so that kinks and jumps are sharp."""
    low, high = spot_window(scenario)
    beside = [price * (1 + side * 1e-7) for _, _, price in levels(scenario.option) for side in (-1, 1)]
    return np.unique([*np.linspace(low, high, count), *(price for price in beside if low < price < high)])


def profile_chart(theme: Theme, scenario: Scenario, panels: Mapping[str, Curves]) -> Spec:
    """One or two panels, by title, over one axis of spot. A Greek's scale ignores CRR's spikes."""
    low, high = spot_window(scenario)
    traces, shapes, annotations, axes = [], [], [], {}
    domains = [(0.0, 1.0)] if len(panels) == 1 else [(0.53, 1.0), (0.0, 0.47)]
    for suffix, domain, (title, curves) in zip(("", "2"), domains, panels.items(), strict=False):
        y_range = span(
            *(values for (_, role), values in curves.items() if role != "crr" or len(curves) == 1 or not suffix),
            pad=0.1,
        )
        axes[f"yaxis{suffix}"] = axis(theme, title, range=list(y_range), domain=list(domain), minexponent=4, nticks=6)
        for (name, role), values in curves.items():
            style = theme.line(role, width=1.6) if role == "crr" else theme.line(role)
            traces.append(line(theme, name, role, values.index, values, digits=".6~g", yaxis=f"y{suffix}", line=style))
        ends = [(name, role, float(values.iloc[-1])) for (name, role), values in curves.items()]
        annotations += end_labels(theme, ends, y_range, 0.05, domain)
        axes["xaxis"] = axis(theme, "Spot", range=[low, high], showline=True, showgrid=False, anchor=f"y{suffix}")

    marks = [*levels(scenario.option), (f"Spot {level(scenario.market.spot)}", "muted", scenario.market.spot)]
    raised, previous = False, -math.inf
    for text, role, price in sorted((mark for mark in marks if low < mark[2] < high), key=lambda mark: mark[2]):
        upright = {"type": "line", "x0": price, "x1": price, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        shapes.append(upright | {"line": theme.line(role, width=1.2)})
        raised, previous = not raised and price - previous < (high - low) * (0.35 if theme.narrow else 0.12), price
        anchor = "right" if theme.narrow and high - price < 0.1 * (high - low) else "center"
        place: Spec = {"xref": "x", "xanchor": anchor, "yanchor": "bottom", "yshift": 13 * theme.scale * raised}
        annotations.append(note(theme, text, role, price, 1, 12, **place))
    return figure(theme, traces, margin={"t": 32}, shapes=shapes, annotations=annotations, hoversubplots="axis", **axes)
