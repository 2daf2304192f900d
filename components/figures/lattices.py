"""The tree and the mesh side by side, with the strike and the barriers across them."""

import math

from pricing import Lattice, Option, PricingError, lattice

from ..results import Kind, why_not
from ..scenario import Scenario
from ..theme import Theme
from .base import Range, Spec, axis, figure, level_lines, levels, note
from .labels import end_labels
from .nodes import gaps, node_traces

Laid = dict[Kind, Lattice | str]  # each lattice, or why it cannot be drawn
MAX_MARKERS = 6_000  # more would be a smear, and slow to draw
TITLES = {"crr": "CRR tree", "bil": "Adjusted BIL mesh"}
# A panel's share of the figure, across and down.
_WHOLE: tuple[Range, Range] = ((0, 1), (0, 1))
_BESIDE: list[tuple[Range, Range]] = [((0, 0.485), (0, 1)), ((0.515, 1), (0, 1))]
_STACKED: list[tuple[Range, Range]] = [((0, 1), (0.56, 1)), ((0, 1), (0, 0.44))]


def price_window(scenario: Scenario) -> Range:
    """The spots worth showing. It does not depend on n, so that only the nodes move as n changes."""
    option, spot = scenario.option, scenario.market.spot
    deviation = min(scenario.market.vol * math.sqrt(option.maturity), 3)
    deviation = deviation if deviation > 1e-12 else 0.1  # at expiry there is no lattice, only the levels
    near = [d for _, _, price in levels(option) if abs(d := math.log(price / spot)) < 4.5 * deviation]
    low = math.log(option.lower / spot) if option.lower and option.knock == "out" else -1.2 * deviation
    high = math.log(option.upper / spot) if option.upper and option.knock == "out" else 1.2 * deviation
    low, high = min([max(low, -1.2 * deviation), 0, *near]), max([min(high, 1.2 * deviation), 0, *near])
    return spot * math.exp(low - 0.55 * deviation), spot * math.exp(high + 0.55 * deviation)


def lay_out(scenario: Scenario, method: Kind, n: int) -> Lattice | str:
    """The lattice, or why it cannot be drawn."""
    try:
        laid = lattice(scenario.option, scenario.market, method, n, scenario.probability, price_window(scenario))
    except PricingError as error:
        return why_not(f"The {TITLES[method]}", error)
    if len(laid.nodes) > MAX_MARKERS:
        return f"This mesh takes {laid.steps:,} steps, too many to draw. Spread the levels, or raise the volatility."
    return laid


def nodes_chart(theme: Theme, scenario: Scenario, lattices: Laid) -> Spec:
    """One panel for each method: side by side, or one above the other on a phone."""
    window, maturity = price_window(scenario), scenario.option.maturity
    y_range = (math.log10(window[0]), math.log10(window[1]))
    marks = [mark for mark in levels(scenario.option) if window[0] < mark[2] < window[1]]
    traces: list[Spec] = []
    shapes, annotations, axes = [], [_legend(theme, scenario.option, "bil" in lattices)], {}
    for index, (method, laid) in enumerate(lattices.items()):
        suffix, last, leftmost = "2" * index, index == len(lattices) - 1, theme.narrow or not index
        x, y = f"x{suffix}", f"y{suffix}"
        across, down = _WHOLE if len(lattices) == 1 else (_STACKED if theme.narrow else _BESIDE)[index]
        title, start = f"<b>{TITLES[method]}</b>", -0.08 * maturity
        shapes += level_lines(theme, marks, x, y)
        if isinstance(laid, str):
            annotations.append(note(theme, "Not drawn", "muted", sum(across) / 2, sum(down) / 2, xanchor="center"))
        else:
            title, start = f"{title}  {laid.steps} steps", min(start, laid.nodes["time"].min())
            traces += [trace | {"xaxis": x, "yaxis": y} for trace in node_traces(theme, scenario, method, laid, window)]
            if method == "crr":
                shaded, labels = gaps(theme, scenario, laid, window, x, y)
                shapes, annotations = shapes + shaded, annotations + labels
        annotations.append(note(theme, title, method, across[0], down[1], 14, yanchor="bottom"))
        if last or theme.narrow:
            ends = [(text, role, math.log10(price)) for text, role, price in marks]
            annotations += end_labels(theme, ends, y_range, domain=down)

        times = {"range": [start - 0.03 * maturity, 1.03 * maturity], "showline": True}
        prices = {"type": "log", "range": y_range, "tickvals": _ticks(window), "showticklabels": leftmost}
        axes[f"xaxis{suffix}"] = axis(theme, "Time in years" * last, domain=across, anchor=y, showgrid=False, **times)
        axes[f"yaxis{suffix}"] = axis(theme, "Asset price" * leftmost, domain=down, anchor=x, showgrid=False, **prices)
    margin = {"l": 58, "r": 96, "t": 26, "b": 76 if theme.narrow else 42}
    return figure(theme, traces, margin=margin, shapes=shapes, annotations=annotations, hovermode="closest", **axes)


def _ticks(window: Range) -> list[float] | None:
    """Round prices, where the window is too short for a logarithmic axis to find its own."""
    low, high = window
    if high > 8 * low:
        return None
    power = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= (high - low) / 8)
    return [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _legend(theme: Theme, option: Option, with_mesh: bool) -> Spec:
    knocked = f"knocked {option.knock}" + ", pays rebate" * (option.knock == "out" and option.rebate > 0)
    kinds = [
        ("●", "ink", "pays", True),
        ("●", "faint", "alive", True),
        ("×", "barrier", knocked, bool(option.lower or option.upper)),
        ("□", "bil", "used for ★, today's price", with_mesh),
        ("◆", "extrapolated", "exercised early", option.exercise == "american"),
    ]
    keys = [f'<span style="color:{theme.colour(role)}">{mark}</span> {text}' for mark, role, text, on in kinds if on]
    rows = ["    ".join(row) for row in ((keys[:3], keys[3:]) if theme.narrow else (keys,))]
    drop = (38 if theme.narrow else 22) * theme.scale
    return note(theme, "<br>".join(rows), "muted", 0, 0, 12, yanchor="top", yshift=-drop)
