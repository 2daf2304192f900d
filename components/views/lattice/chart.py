"""The tree and the mesh side by side, with the strike and the barriers across them."""

import math
from dataclasses import dataclass, replace

from components.charts.base import Range, Spec, axis, figure, level_lines, levels, line, note
from components.charts.labels import end_labels
from components.charts.legend import Entry, key_rows, with_key
from components.inputs.scenario import Scenario, message
from components.numerals import counted
from components.results.compute import Kind
from components.results.levels import level_names
from components.theme import Theme
from pricing import Lattice, Option, PricingError, lattice
from pricing.explain import LevelSweep, OverBudgetError

from .level_panel import level_panel, price_at
from .nodes import MAX_DATES, effective_level_marks, node_traces, reaches_today

Lattices = dict[Kind, Lattice | str]  # each lattice, or why it cannot be drawn
MAX_MARKERS = 4_000  # more could not be told apart, and would be slow to draw
LAST_STEPS = 40  # that are drawn of a mesh with more nodes than that
TITLES = {"crr": "CRR tree", "bil": "Adjusted BIL mesh"}


@dataclass(frozen=True)
class Draggable:
    """What a chart needs for its levels to be dragged: a fixed price axis, and the option's price by level."""

    window: Range
    n: int
    curve: LevelSweep | None


def is_shown(level: float | None, window: Range) -> bool:
    """Whether a level lies in the window. One that was dragged to the edge may be rounded a little past it."""
    return level is not None and -0.005 <= math.log(level / window[0]) / math.log(window[1] / window[0]) <= 1.005


def price_window(scenario: Scenario) -> Range:
    """The asset prices worth showing. It does not depend on n, so that only the nodes move as n changes."""
    option, spot = scenario.option, scenario.market.spot
    deviation = min(scenario.market.vol * math.sqrt(option.maturity), 3)
    deviation = deviation if deviation > 1e-12 else 0.1  # at expiry there is no lattice, only the levels
    distances = [math.log(price / spot) for _, _, price in levels(option)]
    near = [distance for distance in distances if abs(distance) < 4.5 * deviation]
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


def _domains(theme: Theme, lattices: int, has_curve: bool) -> list[tuple[Range, Range]]:
    """The share of the figure, across and down, of each lattice's panel and then of the price's."""
    if lattices == 1:
        return [((0, 1), (0, 1))]
    if theme.narrow:
        top, bottom = (0.57, 1), (0, 0.43)
        return [((0, 0.54 if has_curve else 1), top), ((0, 1), bottom), ((0.62, 1), top)]
    columns = [(0, 0.3), (0.335, 0.715), (0.75, 1)] if has_curve else [(0, 0.485), (0.515, 1)]
    return [(across, (0, 1)) for across in columns]


def nodes_chart(theme: Theme, scenario: Scenario, lattices: Lattices, drag: Draggable | None = None) -> Spec:
    """A panel for each lattice and one for the price, side by side. On a phone the mesh goes below."""
    option, window = scenario.option, drag.window if drag else price_window(scenario)
    curve = drag.curve if drag else None
    panels: list[tuple[str, str, list[Spec], Spec]] = []  # each one's title, colour role, traces and horizontal axis
    for method, laid in lattices.items():
        title = f"<b>{TITLES[method]}</b>"
        if isinstance(laid, str):  # Plotly leaves out the axes of a panel with no trace
            title, drawn = f"{title}  not drawn", [line(theme, "Not drawn", "faint", [], [])]
        else:
            title += f"  {counted(laid.steps, 'step')}"
            price = price_at(scenario, method, drag.n) if drag else None
            drawn = node_traces(theme, scenario, method, laid, window, price)
        panels.append((title, method, drawn, _time_axis(theme, option, laid)))
    if drag and curve:
        title = f"<b>Price by {level_names(option)[curve.field]}</b>"
        panels.append((title, "ink", *level_panel(theme, scenario, curve, drag.n)))

    marks = [mark for mark in levels(option) if is_shown(mark[2], window)]
    traces, shapes, notes, axes = [], [], [], {}
    domains = _domains(theme, len(lattices), curve is not None)
    for number, (title, role, drawn, x_axis), (across, down) in zip(("", "2", "3"), panels, domains, strict=False):
        row = "" if down[1] == 1 else "2"
        x, y = f"x{number}", f"y{row}"
        traces += [trace | {"xaxis": x, "yaxis": y} for trace in drawn]
        for shape, (_, kind, _) in zip(level_lines(theme, marks, x, y), marks, strict=True):
            is_dated = option.monitoring and kind == "barrier"
            shapes.append(shape | {"line": theme.line(kind, width=1, dash="dash")} if is_dated else shape)
        notes.append(note(theme, title, role, across[0], down[1], 13, yanchor="bottom"))
        axes[f"xaxis{number}"] = x_axis | {"domain": across, "anchor": y, "showgrid": False, "showline": True}
        if f"yaxis{row}" not in axes:  # the first panel of a row gives it its price axis
            y_axis: Spec = _price_axis(theme, window) | {"fixedrange": theme.narrow or drag is not None}
            axes[f"yaxis{row}"] = y_axis | {"domain": down, "anchor": x}
            ends = [(text, kind, math.log10(price)) for text, kind, price in marks]
            labels = end_labels(theme, ends, y_axis["range"], domain=down)
            notes += map(dict, labels) if drag else labels  # plain ones ignore a zoom, which is then only sideways
    if isinstance(tree := lattices.get("crr"), Lattice):
        shading, labels = effective_level_marks(theme, scenario, tree, window)
        shapes += shading
        notes += labels

    key = _node_key(option, "bil" in lattices)
    if curve and theme.narrow:
        key += _curve_key(curve)
    elif curve:
        beside = "<br>".join(key_rows(theme, _curve_key(curve), letters=0))
        notes.append(note(theme, beside, "muted", 1, 0, 11, yanchor="top", xshift=10, yshift=-2))
    margin = {"l": 58, "t": 22}
    chart = figure(theme, traces, margin=margin, shapes=shapes, annotations=notes, hovermode="closest", **axes)
    return with_key(theme, chart, key)


def _time_axis(theme: Theme, option: Option, laid: Lattice | str) -> Spec:
    end = option.maturity or 1
    start = -0.05 * end  # a mesh may start a little before today
    if isinstance(laid, Lattice):
        first = float(laid.nodes["time"].min())
        start = min(first, start) if reaches_today(laid) else first
    room = 0.04 * (end - start)
    return axis(theme, "Time in years", range=[start - room, end + room], nticks=5, tickangle=0)


def _price_axis(theme: Theme, window: Range) -> Spec:
    low, high = window
    spec = axis(theme, "Asset price", type="log", range=(math.log10(low), math.log10(high)), showgrid=False)
    if high <= 8 * low:  # too short for a logarithmic axis to find round prices by itself
        power = 10.0 ** math.floor(math.log10((high - low) / 8))
        step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= (high - low) / 8)
        spec["tickvals"] = [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if high > 5e4:  # the margin holds five digits
        spec |= {"exponentformat": "B", "minexponent": 3}
    return spec


def _node_key(option: Option, has_mesh: bool) -> list[Entry]:
    """It follows the contract and not the nodes, so that it keeps its height during a drag."""
    key = [("●", "ink", "pays"), ("●", "faint", "other node")]
    if option.lower or option.upper:
        pays_rebate = option.knock == "out" and option.rebate > 0
        key.append(("×", "barrier", "knocked out, pays rebate" if pays_rebate else f"knocked {option.knock}"))
    if option.monitoring and option.monitoring <= MAX_DATES:
        key.append(("┃", "barrier", "date watched"))
    if option.exercise == "american":
        key.append(("◆", "extrapolated", "exercised early"))
    key.append(("★", "muted", "today's price"))
    if has_mesh:
        key.append(("□", "bil", "used to interpolate ★"))
    return key


def _curve_key(curve: LevelSweep) -> list[Entry]:
    exact = [("- -", "ink", "Black-Scholes")] if "exact" in curve.prices else []
    return [("─●", "crr", "CRR"), ("━●", "bil", "Adjusted BIL"), *exact, ("──", "faint", "tree's layers")]
