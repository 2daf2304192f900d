"""Where the holder of an American contract exercises: from the integral equation, or else read off a BIL mesh."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from components.charts.base import NO_HOVER, Range, Spec, axis, figure, level_lines, levels, line, note
from components.charts.labels import end_labels
from components.inputs.scenario import Scenario
from components.numerals import level, size
from components.results.conclusions import listed
from components.theme import Theme
from pricing import Market, Option, lattice
from pricing.explain import Array, exercise_boundary, has_barrier, intrinsic

from .chart import date_ticks, spot_window

STEPS = 250


@dataclass(frozen=True)
class Region:
    """The chart of early exercise."""

    figure: Spec
    summary: str
    code: str = ""  # Python that prints its numbers


def exercise_chart(theme: Theme, scenario: Scenario) -> Region:
    """Raises PricingError if neither the equation nor the mesh can be solved."""
    boundary = exercise_boundary(*_held(scenario))
    return _from_mesh(theme, scenario) if boundary is None else _from_boundary(theme, scenario, boundary)


def _held(scenario: Scenario) -> tuple[Option, Market]:
    """A live contract. For a knock-in, it is the plain option which that turns into."""
    option, market = scenario.option, scenario.market
    if option.knock == "in":
        return replace(option, lower=None, upper=None, monitoring=None, knock="out", rebate=0), market
    alive = min(max(market.spot, (option.lower or 0) * 1.000001), (option.upper or math.inf) / 1.000001)
    return option, replace(market, spot=alive)


def _holder(option: Option) -> str:
    return "Once knocked in, the holder" if option.knock == "in" and has_barrier(option) else "The holder"


def _from_boundary(theme: Theme, scenario: Scenario, boundary: "pd.Series[float]") -> Region:
    option, (low, high) = scenario.option, spot_window(scenario)
    code = f"""from pricing.explain import exercise_boundary

print(exercise_boundary{_held(scenario)!r}.to_string(float_format=str))"""
    if boundary.empty:
        return Region(_figure(theme, scenario, [], (low, high)), _why_never(scenario), code)

    # Widen the chart to show the whole boundary, unless it lies so far off that the spot and the levels would merge.
    low, high = max(min(low, 0.93 * boundary.min()), low / 4), min(max(high, 1.07 * boundary.max()), 4 * high)
    edge, side = (low, "below") if option.right == "put" else (high, "above")
    times, spots = boundary.index.to_numpy(), boundary.to_numpy()
    outline = np.append(times, [option.maturity, 0]), np.append(spots.clip(low, high), [edge, edge])
    traces = [_shading(theme, *outline), line(theme, "Exercise boundary", "extrapolated", times, spots)]
    chart = _figure(theme, scenario, traces, (low, high))
    chart["layout"]["annotations"].append(_caption(theme, option, "Boundary by the integral equation."))
    summary = (
        f"{_holder(option)} exercises as soon as the asset's price is at or {side} the exercise boundary. By the "
        f"integral equation, that is {size(spots[0], 4)} today and {size(spots[-1], 4)} just before expiry."
    )
    return Region(chart, summary, code)


def _why_never(scenario: Scenario) -> str:
    option, market = scenario.option, scenario.market
    if option.right == "call" and market.dividend == 0:
        reason = "the asset pays no dividend, and paying the strike sooner gains nothing"
    elif option.right == "call":
        reason = "the asset's yield is negative, and no higher than the interest rate"
    elif market.rate == 0:
        reason = "receiving the strike sooner earns no interest"
    else:
        reason = "the interest rate is negative, and no higher than the dividend yield"
    return f"Exercising this {option.right} early never pays, because {reason}."


def _from_mesh(theme: Theme, scenario: Scenario) -> Region:
    option, market, (low, high) = scenario.option, scenario.market, spot_window(scenario)
    code = f"""held = {_held(scenario)!r}
nodes = pricing.lattice(*held, "bil", {STEPS}, probability, {(low, high)}).nodes
print(nodes[nodes["state"] == "exercise"].groupby("time")["spot"].agg(["min", "max"]).to_string())"""
    mesh = lattice(*_held(scenario), "bil", STEPS, scenario.probability, (low, high))
    nodes = mesh.nodes[mesh.nodes["state"] == "exercise"].sort_values(["time", "spot"])
    time, spot = nodes["time"].to_numpy(), nodes["spot"].to_numpy()

    # One box for each unbroken run of exercised nodes at one time. It is two steps wide, as a layer's nodes are.
    breaks = (np.diff(time, prepend=-np.inf) > 0) | (np.diff(np.log(spot), prepend=-np.inf) > 3 * mesh.spacing)
    firsts, lasts, step = np.flatnonzero(breaks), np.flatnonzero(np.roll(breaks, -1)), (mesh.spacing / market.vol) ** 2
    bottom, top = spot[firsts] * math.exp(-mesh.spacing / 2), spot[lasts] * math.exp(mesh.spacing / 2)
    beyond = math.exp(2 * mesh.spacing)  # a run whose next node is off the chart reaches its edge
    bottom = np.where(spot[firsts] / beyond < low, np.minimum(bottom, low), bottom)
    top = np.where(spot[lasts] * beyond > high, np.maximum(top, high), top)
    x = time[firsts, None] + step * np.array([-1, 1, 1, -1, np.nan])
    y = np.stack([bottom, bottom, top, top, top * np.nan], axis=1)
    chart = _figure(theme, scenario, [_shading(theme, x.ravel(), y.ravel())], (low, high))

    sentences = [_at_the_last_moment(option, (low, high))]
    if (seen := (spot >= low) & (spot <= high)).any():
        chart["layout"]["annotations"].append(_caption(theme, option, "Region by Adjusted BIL."))
        start = max(time[seen][0], 0)
        when = "Today it lies" if start < step else f"It begins after about {size(start)} years,"
        where = _spot_ranges(spot[seen & (time <= start + 2 * step)], mesh.spacing, (low, high))
        sentences.insert(0, f"{_holder(option)} exercises in the shaded region, found by Adjusted BIL. {when} {where}.")
    else:
        other = "other " if sentences[0] else ""
        sentences.append(f"Adjusted BIL finds no {other}node on this chart at which early exercise pays.")
    if any(trace["name"] == "Watched dates" for trace in chart["data"]):
        sentences.append("The ticks show the barrier on the dates when it is watched.")
    return Region(chart, " ".join(filter(None, sentences)), code)


def _shading(theme: Theme, times: Array, spots: Array) -> Spec:
    shade = NO_HOVER | {"fill": "toself", "fillcolor": theme.colour("region"), "line": {"width": 0}}
    return line(theme, "Exercise", "extrapolated", times, spots, **shade)


def _caption(theme: Theme, option: Option, method: str) -> Spec:
    """It makes the chart readable by itself, as in a saved picture."""
    words = f"Shaded: {_holder(option).lower()} exercises." + ("<br>" if theme.narrow else " ") + method
    return note(theme, words, "extrapolated", 0, 1, yanchor="bottom", align="left")


def _figure(theme: Theme, scenario: Scenario, traces: list[Spec], window: Range) -> Spec:
    """The axes and the contract's levels, around these traces."""
    option, (low, high) = scenario.option, window
    marks = [mark for mark in levels(option) if low < mark[2] < high]
    barriers = [price for _, role, price in marks if role == "barrier"]
    ticks = date_ticks(theme, option, barriers, cliponaxis=False) if barriers else []
    return figure(
        theme,
        traces + ticks,
        margin={"t": 40 if theme.narrow else 24},
        xaxis=axis(theme, "Years from today", range=[0, option.maturity], showline=True, showgrid=False),
        yaxis=axis(theme, "Asset price", range=[low, high]),
        shapes=level_lines(theme, [mark for mark in marks if not ticks or mark[1] != "barrier"]),
        annotations=end_labels(theme, marks, window),
    )


def _at_the_last_moment(option: Option, window: Range) -> str:
    """Exercise just before a knock-out, which has no width to shade. On dates the spot may by then be far past."""
    sides = []
    for barrier, inward, edge in ((option.lower, 1 + 1e-9, window[0]), (option.upper, 1 - 1e-9, window[1])):
        if barrier and option.knock == "out":
            spots = [barrier / inward, edge] if option.monitoring else [barrier * inward]
            if window[0] < barrier < window[1] and intrinsic(option, np.array(spots)).max() > option.rebate:
                sides.append(level(barrier))
    if not sides:
        return ""
    where = f"Just before a knock-out at {' or '.join(sides)}, the holder exercises"
    return f"{where} wherever that is worth more than waiting." if option.monitoring else f"{where}."


def _spot_ranges(spots: Array, spacing: float, window: Range) -> str:
    """Each unbroken run of these spots. One that reaches the chart's edge is not said to end there."""
    spots, words = np.sort(spots), []
    for run in np.split(spots, np.flatnonzero(np.diff(np.log(spots)) > 3 * spacing) + 1):
        first, last = (
            size(edge, 3) if abs(math.log(edge / end)) > 2 * spacing else f"the chart's {side}"
            for edge, end, side in zip(run[[0, -1]], window, ("bottom", "top"), strict=True)
        )
        words.append(f"from {first} to {last}" if first != last else f"equal to {first}")
    return f"at spots roughly {listed(words)}"
