"""The size of each lattice's error against n on logarithmic axes, where the slope is the order of convergence."""

import numpy as np

from components.charts.base import NO_HOVER, Spec, axis, figure, line, span
from components.charts.convergence import NAMES
from components.charts.labels import End, end_labels
from components.numerals import size
from components.results.compute import Kind, Sweep, most_steps_in_full
from components.theme import Theme

GUIDES: dict[Kind, tuple[float, str]] = {"crr": (0.5, "1/√n"), "bil": (1.0, "1/n")}  # each one's power and label
GUIDE_LIFT = 1.6  # times the method's highest late error, so that the guide runs clear above its line


def order_chart(theme: Theme, sweep: Sweep) -> Spec:
    """Each method's absolute error, under a dotted guide that falls at that method's usual rate."""
    last = sweep.scenario.steps
    n_range = np.array([min(5, max(last // 4, 1)), last])
    traces, heights = [], []
    ends: list[End] = []
    for method, (power, guide_name) in GUIDES.items():
        errors = sweep.errors(method)
        n, sizes = errors.index.to_numpy(), np.abs(errors.to_numpy())
        shown = (n >= n_range[0]) & (sizes > 0)
        if not shown.any():
            continue
        late = shown & (n >= n[shown][-1] / 2)
        guide = GUIDE_LIFT * (sizes * n**power)[late].max() / n_range**power
        traces.append(line(theme, f"{NAMES[method]} error", method, n[shown], sizes[shown], digits=".2e"))
        traces.append(line(theme, guide_name, "muted", n_range, guide, **NO_HOVER))
        typical = float(np.log10(np.median(sizes[late])))
        ends += [(guide_name, "muted", float(np.log10(guide[1]))), (NAMES[method], method, typical)]
        heights += [*np.log10(guide), typical - 0.8]
    x_range, y_range = np.log10([n_range[0], last + 0.5]).tolist(), span(heights or [-6, 0], pad=0.03)
    decades_per_tick = max(1, int(y_range[1] - y_range[0]) // 5)
    return figure(
        theme,
        traces,
        xaxis=axis(theme, "Time steps, n", type="log", range=x_range, dtick="D2", tickformat="d"),
        yaxis=axis(theme, "Absolute error", type="log", range=list(y_range), dtick=decades_per_tick, minexponent=0),
        annotations=end_labels(theme, ends, y_range, gap=0.075),
    )


def order_summary(sweep: Sweep) -> str:
    """The slope fitted to each method's error, or why there is none."""
    slopes, reasons = [], []
    for method, name in NAMES.items():
        sample = sweep.sample(method)
        if sample.errors.empty:
            reasons.append(f"{name} has no valid lattice.")
        elif not sample.is_measurable:
            reasons.append(f"{name}'s error is too small to give a slope.")
        elif not sample.supports_order:
            enough = most_steps_in_full(sweep.scenario)
            reasons.append(f"{name} skips some n, so no slope is fitted: set the steps to {enough:,} or fewer.")
        elif (order := sample.order()) and order.is_steady:
            slopes.append(f"{size(-order.power, 2)} for {name} from n = {order.start:,}")
        else:
            reasons.append(f"No single slope can be fitted to {name}'s error at these n.")
    if not slopes:
        return " ".join(reasons)
    key = "An error that falls as 1/√n has slope −0.5, and one that falls as 1/n has slope −1."
    return " ".join([f"Fitted slope: {' and '.join(slopes)}.", *reasons, key])
