"""Price against n, and the error against n on logarithmic axes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..numerals import money, size
from ..results.compute import Kind, Sweep
from ..results.slopes import fit
from ..theme import Theme
from .base import NO_HOVER, Spec, axis, dots, figure, line, note, span
from .labels import end_labels

NAMES: dict[Kind, str] = {"crr": "CRR", "bil": "Adjusted BIL"}
ORDERS: dict[Kind, tuple[float, str]] = {"crr": (0.5, "1/√n"), "bil": (1.0, "1/n")}


def price_chart(
    theme: Theme,
    sweep: Sweep,
    methods: Sequence[Kind] = ("crr", "bil"),
    close_up: bool = False,
    extrapolated: "pd.Series[float] | None" = None,
    european: float | None = None,
    compact: bool = False,
) -> Spec:
    compact = compact and not theme.slide
    n, limit = sweep.prices.index.to_numpy(), sweep.reference.price
    settled = sweep.prices[n >= n[-1] / 12]  # the first few n are wild enough to flatten the rest
    y_range = span([limit], *(settled[method] for method in (("bil",) if close_up else methods)))
    traces = []
    ends: list[tuple[str, str, float]] = []
    for method in methods:
        trace = line(theme, NAMES[method], method, n, sweep.prices[method])
        if method == "crr" and close_up:
            trace["line"]["color"] = theme.colour("crr", 0.11)
        if sweep.prices[method].count() < 40:
            trace["mode"] = "lines+markers"
        traces.append(trace)
        ends.append((NAMES[method], method, float(sweep.prices[method].iloc[-1])))

    exact = sweep.reference.method == "exact"
    role = "ink" if exact else "extrapolated"
    traces.append(line(theme, sweep.reference_name, role, n, np.full(n.shape, limit)))
    ends.append((sweep.reference_name, role, limit))
    if extrapolated is not None and extrapolated.size:
        name, style = "Extrapolated" if exact else "Extrapolated at n", {"symbol": "diamond"}
        traces.append(
            dots(theme, name, "extrapolated", extrapolated.index, extrapolated, 8, marker=style, mode="lines+markers")
        )
        ends += [(name, "extrapolated", float(extrapolated.iloc[-1]))] * exact

    remarks = []
    if european is not None:
        traces.append(line(theme, "European", "muted", n[[0, -1]], [european] * 2))
        if y_range[0] < european < y_range[1]:
            ends.append(("European", "muted", european))
        else:
            remarks.append(f"European: {money(european)}, {'below' if european < limit else 'above'} the scale")
    if sweep.thinned:
        remarks.append(f"Thinned: {n.size:,} of {n[-1]:,} n, odd and even")
    annotations = end_labels(
        theme, ends, y_range, gap=0.3 / theme.scale if compact else 0.085 if len(methods) == 1 else 0.06
    )
    if remarks:
        text = ("<br>" if theme.narrow else " · ").join(remarks)
        annotations.append(
            note(
                theme,
                text,
                "muted",
                1,
                1,
                12,
                xanchor="right",
                yanchor="top",
                bgcolor=theme.colour("paper", 0.85),
            )
        )
    return figure(
        theme,
        traces,
        margin={"l": 84, "b": 20 if compact else 44} | ({"l": 60} if theme.narrow else {}),
        xaxis=axis(
            theme,
            "" if compact else "Time steps, n",
            range=[0, int(n[-1]) + 0.5],
            showline=True,
            showgrid=False,
            tickangle=0,
        ),
        yaxis=axis(theme, "" if theme.narrow else "Price", range=list(y_range), nticks=4 if compact else 8),
        annotations=annotations,
    )


def price_summary(sweep: Sweep, methods: Sequence[Kind] = ("crr", "bil")) -> str:
    """What the data show, and no more: monotone is said only where it is so."""
    top = int(sweep.prices.index[-1])
    start = max(1, top // 4)
    errors = {method: sweep.errors(method).loc[start:] for method in methods}
    target = f"the {'Black-Scholes' if sweep.reference.method == 'exact' else 'extrapolated'} price"
    where = f"From n = {start:,} to {top:,}" if start < top else f"At n = {top}"
    if all(error.empty for error in errors.values()):
        return f"No n from {start:,} to {top:,} gives a valid lattice to set beside {target}."
    if not any(error.any() for error in errors.values()):
        return f"{where}, every lattice gives {money(sweep.reference.price)}, so there is no error to remove."

    clauses = []
    for method, error in errors.items():
        worst, moves = size(float(error.abs().max())), np.diff(error.to_numpy())
        turns = np.count_nonzero(np.diff(np.sign(moves[moves != 0])))
        if error.empty:
            clauses.append(f"{NAMES[method]} has no valid lattice")
        elif not error.any():
            clauses.append(f"{NAMES[method]} has no error")
        elif method == "crr":
            how = f"changes direction {turns:,} times and strays" if turns > 1 else "strays"
            clauses.append(f"CRR {how} up to {worst} from {target}")
        else:
            closing = not turns and moves.any() and (np.diff(error.abs().to_numpy()) <= 0).all()
            how = (
                "and closes in monotonically"
                if closing
                else "but not monotonically"
                if moves.any()
                else "and does not move"
            )
            clauses.append(f"Adjusted BIL stays within {worst} {how}")
    return f"{where}, {'; '.join(clauses)}."


def fitted_slope(errors: "pd.Series[float]") -> float | None:
    found = fit(errors)
    return None if found is None else found.slope


def order_chart(theme: Theme, sweep: Sweep) -> tuple[Spec, str]:
    """The chart and its summary."""
    top = int(sweep.prices.index[-1])
    ends_n = np.array([min(5, max(top // 4, 1)), top])
    traces, extent = [], []
    ends: list[tuple[str, str, float]] = []
    for method, (power, guide) in ORDERS.items():
        errors = sweep.errors(method)
        n, sizes = errors.index.to_numpy(), np.abs(errors.to_numpy())
        shown = (n >= ends_n[0]) & (sizes > 0)
        if not shown.any():
            continue
        late = shown & (n >= n[shown][-1] / 2)
        along = 1.6 * (sizes * n**power)[late].max() / ends_n**power
        traces.append(line(theme, f"{NAMES[method]} error", method, n[shown], sizes[shown], digits=".2e"))
        traces.append(line(theme, guide, "muted", ends_n, along, **NO_HOVER))
        typical = float(np.log10(np.median(sizes[late])))
        ends += [(guide, "muted", float(np.log10(along[1]))), (NAMES[method], method, typical)]
        extent += [*np.log10(along), typical - 0.8]
    y_range = span(extent or [-6, 0], pad=0.03)
    chart = figure(
        theme,
        traces,
        xaxis=axis(
            theme,
            "Time steps, n",
            type="log",
            range=np.log10(ends_n + np.array([0, 0.5])).tolist(),
            dtick="D2",
            tickformat="d",
        ),
        yaxis=axis(
            theme,
            "Absolute error",
            type="log",
            range=list(y_range),
            dtick=max(1, int(y_range[1] - y_range[0]) // 5),
            minexponent=0,
        ),
        annotations=end_labels(theme, ends, y_range, gap=0.075),
    )
    return chart, _order_summary(sweep)


def _order_summary(sweep: Sweep) -> str:
    slopes, unfitted = [], []
    for method, name in NAMES.items():
        errors = sweep.errors(method)
        last = errors.loc[sweep.prices.index[-1] // 2 :].abs()
        if errors.empty:
            unfitted.append(f"{name} has no valid lattice.")
        elif not last.any():
            unfitted.append(f"{name} has no error left to measure.")
        elif last.max() < 3 * (sweep.reference.error or 0):
            unfitted.append(f"{name}'s error is too near the reference's own to give a slope.")
        elif found := fit(errors):
            slopes.append(f"{size(found.slope, 2)} for {name} from n = {found.start:,}")
        else:
            unfitted.append(f"{name}'s error follows no one slope at these n.")
    if not slopes:
        return " ".join(unfitted)
    key = "An error of order 1/√n has slope −0.5, one of order 1/n has −1."
    return " ".join([f"Fitted slope: {' and '.join(slopes)}.", *unfitted, key])
