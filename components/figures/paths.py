"""A few possible futures of the asset, sorted by what the contract pays. An illustration, never a price."""

import math

import numpy as np

from ..scenario import Scenario
from ..theme import Theme
from .base import Spec, axis, dots, figure, level_lines, levels, line, span
from .labels import end_labels

PATHS = 40
MOVES = 200


def paths_chart(theme: Theme, scenario: Scenario) -> tuple[Spec, str]:
    """The chart and its summary. The draws are fixed, so that paths bend with the inputs instead of flickering."""
    option, market = scenario.option, scenario.market
    time = np.linspace(0, option.maturity, MOVES + 1)
    shocks = np.random.default_rng(1401).standard_normal((PATHS, MOVES + 1)) * np.sqrt(np.diff(time, prepend=0))
    drift = (market.rate - market.dividend - market.vol**2 / 2) * time
    paths = market.spot * np.exp(np.clip(drift + market.vol * shocks.cumsum(axis=1), -50, 50))

    touched = np.logical_or.accumulate((paths <= (option.lower or 0)) | (paths >= (option.upper or math.inf)), axis=1)
    knock_in = option.knock == "in" and bool(option.lower or option.upper)
    paying = touched if knock_in else ~touched
    if option.strike:
        paying = paying & ((paths >= option.strike) == (option.right == "call"))
    pays = paying.any(axis=1) if option.exercise == "american" else paying[:, -1]
    pays &= option.payoff != "cash" or option.cash > 0
    out = touched[:, -1] & ~pays & (not knock_in)
    rebated = (~touched[:, -1] if knock_in else out) & (option.rebate > 0)
    stop = np.where(out, touched.argmax(axis=1), MOVES)
    fates = (
        ("Pays", "bil", pays),
        ("Pays the rebate", "extrapolated", rebated),
        ("Knocked out", "barrier", out & ~rebated),
        ("Pays nothing", "muted", ~pays & ~out & ~rebated),
    )

    traces, ends = [], []
    for name, role, rows in fates:
        if rows.any():
            y = np.where(np.arange(MOVES + 2) <= stop[rows, None], np.pad(paths[rows], ((0, 0), (0, 1))), np.nan)
            x = np.tile(np.append(time, np.nan).round(6), rows.sum())
            style = {"line": theme.line(role, width=1, dash="solid"), "opacity": 0.5 if role == "bil" else 0.8}
            traces.append(line(theme, name, role, x, y.ravel(), **style))
            last = paths[rows, stop[rows]]
            marker = {"symbol": "x" if role == "barrier" else "circle" if role == "bil" else "circle-open"}
            traces.append(dots(theme, name, role, time[stop[rows]], last, 7, marker=marker, cliponaxis=False))
            ends.append((name, role, float(np.median(last))))
    marks = [mark for mark in levels(option) if paths.min() / 2 < mark[2] < paths.max() * 2]
    y_range = span(paths, [price for _, _, price in marks], pad=0.04)
    chart = figure(
        theme,
        traces,
        xaxis=axis(theme, "Time in years", range=[0, option.maturity * 1.01 or 1], showline=True, showgrid=False),
        yaxis=axis(theme, "Asset price", range=list(y_range)),
        shapes=level_lines(theme, marks),
        annotations=end_labels(theme, ends + marks, y_range),
        hovermode=False,
    )
    counts = ", ".join(f"{name.lower()} ({rows.sum()})" for name, _, rows in fates if rows.any())
    return chart, f"How these {PATHS} simulated paths end: {counts}."
