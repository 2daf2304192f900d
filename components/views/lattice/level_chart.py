"""The contract's price against one of its levels, on its side, so that it shares the lattices' vertical axis."""

from components.charts.base import NO_HOVER, Spec, axis, dots, line, span
from components.charts.convergence import NAMES
from components.inputs.scenario import Scenario
from components.results.causes import level_names
from components.results.compute import price_at
from components.theme import Theme

from .level_curve import Curve

LINES = {"exact": ("Black-Scholes", "ink"), "bil": (NAMES["bil"], "bil"), "crr": (NAMES["crr"], "crr")}  # name and role
NARROWEST = 0.005  # of the price: a shorter axis would need longer ticks than fit
SMALL_PRICE = 1e-3  # its ticks are so long that the last could run into the key


def level_panel(theme: Theme, scenario: Scenario, curve: Curve, n: int) -> tuple[list[Spec], Spec]:
    """Its traces and its horizontal axis."""
    here, name = getattr(scenario.option, curve.field), level_names(scenario.option)[curve.field]
    hover = f"%{{fullData.name}}<br>{name} %{{y:.6~g}}<br>price %{{x:.6~g}}<extra></extra>"
    traces = []
    for method in ("bil", "exact", "crr"):
        if (prices := curve.prices.get(method)) is not None:
            label, role = LINES[method]
            style = theme.line(role, width=1.8) if method == "crr" else theme.line(role)
            traces.append(line(theme, label, role, prices, prices.index, line=style, hovertemplate=hover))
    for method, label in NAMES.items():
        diameter, price = 12 if method == "crr" else 8, price_at(scenario, method, n)
        traces.append(dots(theme, f"{label} now", method, [price], [here], diameter, hovertemplate=hover))
    low, high = span(*(trace["x"] for trace in traces))
    low, high = min(low, high - NARROWEST * abs(high)), max(high, low + NARROWEST * abs(low))
    rungs = [(x, y) for layer in curve.layers for x, y in ((low, layer), (high, layer), (float("nan"), layer))]
    style = theme.line("faint", width=0.6)
    layers = line(theme, "Tree's layers", "faint", [x for x, _ in rungs], [y for _, y in rungs], line=style, **NO_HOVER)
    across = axis(theme, "Contract's price", range=[low, high], nticks=3 if theme.narrow else 4, tickangle=0)
    if high < SMALL_PRICE:
        across["ticklabeloverflow"] = "hide past domain"
    return [layers, *traces], across
