"""The tree and the mesh side by side, with the strike and the barriers across them."""

import math
from dataclasses import dataclass, replace

from components.charts.base import Range, Spec, axis, figure, level_lines, levels, line, note
from components.charts.labels import end_labels
from components.inputs.scenario import Scenario, message
from components.results.causes import level_names
from components.results.compute import Kind, price_at
from components.theme import Theme
from pricing import Lattice, Option, PricingError, lattice
from pricing.explain import OverBudgetError

from .level_chart import LINES, level_panel
from .level_curve import Curve
from .nodes import MAX_DATES, gaps, node_traces, reaches_today

Laid = dict[Kind, Lattice | str]  # each lattice, or why it cannot be drawn
MAX_MARKERS = 4_000  # more would be a smear, and slow to draw
LAST_STEPS = 40  # of a mesh that has more markers than that
TITLES = {"crr": "CRR tree", "bil": "Adjusted BIL mesh"}
KEY_LETTERS, PHONE_KEY_LETTERS = 105, 58  # that fit in a row of the key


@dataclass(frozen=True)
class Touchable:
    """What a picture needs for its levels to be dragged: a vertical axis that holds still, and the price beside it."""

    window: Range
    n: int
    curve: Curve | None


def is_shown(level: float | None, window: Range) -> bool:
    """A level dragged to the window's edge may be rounded a little past it."""
    return level is not None and -0.005 <= math.log(level / window[0]) / math.log(window[1] / window[0]) <= 1.005


def price_window(scenario: Scenario) -> Range:
    """The spots worth showing. It does not depend on n, so that only the nodes move as n changes."""
    option, spot = scenario.option, scenario.market.spot
    deviation = min(scenario.market.vol * math.sqrt(option.maturity), 3)
    deviation = deviation if deviation > 1e-12 else 0.1  # at expiry there is no lattice, only the levels
    near = [d for _, _, price in levels(option) if abs(d := math.log(price / spot)) < 4.5 * deviation]
    below = math.log(option.lower / spot) if option.lower and option.knock == "out" else -math.inf
    above = math.log(option.upper / spot) if option.upper and option.knock == "out" else math.inf
    low, high = min([max(below, -0.8 * deviation), 0, *near]), max([min(above, 0.8 * deviation), 0, *near])
    return spot * math.exp(low - 0.75 * deviation), spot * math.exp(high + 0.75 * deviation)


def lay_out(scenario: Scenario, method: Kind, n: int, window: Range | None = None) -> Lattice | str:
    """The lattice, or its last steps if it is dense, or why it cannot be drawn."""
    option, window = scenario.option, window or price_window(scenario)
    try:
        laid = lattice(option, scenario.market, method, n, scenario.probability, window)
    except OverBudgetError:
        return f"The {TITLES[method]} has too many nodes to draw."
    except PricingError as error:
        if error.field != "steps":
            return message(error)
        return (
            f"The {TITLES[method]} is not valid at this n, because its up-probability is not between 0 and 1. "
            "Raise n or the volatility."
        )
    if len(laid.nodes) <= MAX_MARKERS:
        return laid
    last = laid.nodes[laid.nodes["time"].rank(method="dense", ascending=False) <= LAST_STEPS + 1]
    if len(last) > MAX_MARKERS or last["weight"].notna().any():
        return f"The {TITLES[method]} takes {laid.steps:,} steps, and has too many nodes to draw."
    return replace(laid, nodes=last)


def _panels(theme: Theme, lattices: int, priced: bool) -> list[tuple[Range, Range]]:
    """The share of the figure, across and down, of each lattice and then of the price."""
    if lattices == 1:
        return [((0, 1), (0, 1))]
    if theme.narrow:
        top, bottom = (0.57, 1), (0, 0.43)
        return [((0, 0.54 if priced else 1), top), ((0, 1), bottom), ((0.62, 1), top)]
    columns = [(0, 0.3), (0.335, 0.715), (0.75, 1)] if priced else [(0, 0.485), (0.515, 1)]
    return [(across, (0, 1)) for across in columns]


def nodes_chart(theme: Theme, scenario: Scenario, lattices: Laid, touch: Touchable | None = None) -> Spec:
    """A panel for each lattice and one for the price, side by side; on a phone the mesh goes below."""
    option, window = scenario.option, touch.window if touch else price_window(scenario)
    curve = touch.curve if touch else None
    marks = [mark for mark in levels(option) if is_shown(mark[2], window)]
    panels = _panels(theme, len(lattices), curve is not None)
    rows = {down: "2" * index for index, down in enumerate(dict.fromkeys(down for _, down in panels))}
    traces: list[Spec] = []
    shapes, notes, axes = [], [], {}

    def add(index: int, title: str, role: str, drawn: list[Spec], across_axis: Spec) -> tuple[str, str]:
        (across, down), number = panels[index], str(index + 1) * (index > 0)
        x, y = f"x{number}", f"y{rows[down]}"
        traces.extend(trace | {"xaxis": x, "yaxis": y} for trace in drawn)
        for shape, (_, kind, _) in zip(level_lines(theme, marks, x, y), marks, strict=True):
            between_dates = option.monitoring and kind == "barrier"
            shapes.append(shape | {"line": theme.line(kind, width=1, dash="dash")} if between_dates else shape)
        notes.append(note(theme, title, role, across[0], down[1], 13, yanchor="bottom"))
        axes[f"xaxis{number}"] = across_axis | {"domain": across, "anchor": y, "showgrid": False, "showline": True}
        return x, y

    for index, (method, laid) in enumerate(lattices.items()):
        times, title = _time_axis(theme, option, laid), f"<b>{TITLES[method]}</b>"
        if isinstance(laid, str):
            across, down = panels[index]
            drawn = [line(theme, "Not drawn", "faint", [], [])]  # Plotly leaves out the axes of a panel with no trace
            notes.append(note(theme, "Not drawn", "muted", sum(across) / 2, sum(down) / 2, xanchor="center"))
        else:
            price = price_at(scenario, method, touch.n) if touch else None
            title, drawn = (
                f"{title}  {steps_text(laid.steps)}",
                node_traces(theme, scenario, method, laid, window, price),
            )
        x, y = add(index, title, method, drawn, times)
        if method == "crr" and isinstance(laid, Lattice):
            shaded, labels = gaps(theme, scenario, laid, window, x, y)
            shapes += shaded
            notes += labels
    if touch and curve:
        title = f"<b>Price by {level_names(option)[curve.field]}</b>"
        add(len(lattices), title, "ink", *level_panel(theme, scenario, curve, touch.n))

    y_range = (math.log10(window[0]), math.log10(window[1]))
    prices: Spec = {"type": "log", "range": y_range, "tickvals": _ticks(window), "showgrid": False}
    prices |= {"exponentformat": "B", "minexponent": 3} if window[1] > 5e4 else {}  # the margin holds five digits
    for down, number in rows.items():
        labels = end_labels(theme, [(text, role, math.log10(at)) for text, role, at in marks], y_range, domain=down)
        notes += map(dict, labels) if touch else labels  # plain ones do not follow a zoom, which is then only sideways
        held = {"fixedrange": theme.narrow or touch is not None}
        axes[f"yaxis{number}"] = axis(theme, "Asset price", domain=down, anchor=f"x{number}", **prices | held)
    keys, key_rows = _keys(theme, option, "bil" in lattices, curve)
    notes += keys
    margin = {"l": 58, "r": 112, "t": 22, "b": 50 + 16 * key_rows}
    return figure(theme, traces, margin=margin, shapes=shapes, annotations=notes, hovermode="closest", **axes)


def steps_text(steps: int) -> str:
    return f"{steps:,} step{'s' * (steps != 1)}"


def _time_axis(theme: Theme, option: Option, laid: Lattice | str) -> Spec:
    end, first = option.maturity or 1, 0.0 if isinstance(laid, str) else float(laid.nodes["time"].min())
    start = min(first, -0.05 * end) if isinstance(laid, str) or reaches_today(laid) else first
    room = 0.04 * (end - start)
    return axis(theme, "Time in years", range=[start - room, end + room], nticks=5, tickangle=0)


def _ticks(window: Range) -> list[float] | None:
    """Round prices, where the window is too short for a logarithmic axis to find its own."""
    low, high = window
    if high > 8 * low:
        return None
    power = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= (high - low) / 8)
    return [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _keys(theme: Theme, option: Option, with_mesh: bool, curve: Curve | None) -> tuple[list[Spec], int]:
    """With the rows that they take, which follow the contract and not the nodes, so that a drag moves nothing."""
    knocked = f"knocked {option.knock}" + ", pays rebate" * (option.knock == "out" and option.rebate > 0)
    of_nodes = [
        ("●", "ink", "pays", True),
        ("●", "faint", "alive", True),
        ("×", "barrier", knocked, bool(option.lower or option.upper)),
        ("┃", "barrier", "date watched", 0 < (option.monitoring or 0) <= MAX_DATES),
        ("◆", "extrapolated", "exercised early", option.exercise == "american"),
        ("★", "muted", "today's price", True),
        ("□", "bil", "interpolated for ★", with_mesh),
    ]
    of_prices = [
        ("─●", "crr", LINES["crr"][0], bool(curve)),
        ("━●", "bil", LINES["bil"][0], bool(curve)),
        ("- -", "ink", LINES["exact"][0], curve is not None and "exact" in curve.prices),
        ("──", "faint", "tree's layers", bool(curve)),
    ]
    below = _rows(theme, of_nodes + of_prices * theme.narrow, PHONE_KEY_LETTERS if theme.narrow else KEY_LETTERS)
    keys = [note(theme, "<br>".join(below), "muted", 0, 0, 12, yanchor="top", yshift=-42 * theme.scale)]
    if curve and not theme.narrow:
        beside = "<br>".join(_rows(theme, of_prices, 0))
        keys.append(note(theme, beside, "muted", 1, 0, 11, yanchor="top", xshift=10, yshift=-2))
    return keys, len(below)


def _rows(theme: Theme, kinds: list[tuple[str, str, str, bool]], letters: int) -> list[str]:
    """Each kind is a mark, its role, its meaning and whether it applies."""
    rows: list[list[str]] = []
    used = letters
    for mark, role, text, _ in (kind for kind in kinds if kind[3]):
        if (used := used + len(mark + text) + 4) > letters:
            rows, used = [*rows, []], len(mark + text) + 4
        rows[-1].append(f'<span style="color:{theme.colour(role)}">{mark}</span> {text}')
    return ["    ".join(row) for row in rows]
