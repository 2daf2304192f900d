"""`/greeks`: the price and one Greek against spot, volatility or maturity, and where an American holder exercises."""

import math
from contextlib import suppress
from dataclasses import asdict

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from components.inputs.controls import choice, number, pin
from components.inputs.scenario import Scenario
from components.numerals import size
from components.results import compute
from components.theme import Theme
from components.widgets import BLANK, Props, card, chart, chart_outputs, drawn, filled_by
from pricing import PricingError, greeks, work_limit

from ..view import Drawing, Settings, View, part
from .chart import Curves, profile_chart
from .exercise_region import region_chart, region_code
from .implied import Implied, implied
from .profiles import Profile, has_formula, profile, title

UNITS = {
    "delta": "per 1 of spot",
    "gamma": "delta per 1 of spot",
    "theta": "per year",
    "vega": "per 100% of volatility",
    "rho": "per 100% of rate",
}
DESK_UNITS = {"theta": (365, "per day"), "vega": (100, "per point"), "rho": (100, "per point")}
AXIS_TITLES = {"theta": "Theta, per year", "vega": "Vega, per 100%", "rho": "Rho, per 100%"}
DATED_WORK = 4e8  # for sure American Greeks on dates; the rest of a request is for rough ones and the exercise region
NOISE = 1e-9  # of a Greek's natural size: rounding in the prices, over the square of the nudge that gives gamma


def layout() -> list[Component]:
    numbers = html.Div([html.Div(number("tree"), className="player"), number("price")], className="second")
    return [
        chart("profile", "Price and Greek", choice("axis"), choice("greek"), pin(), numbers, size="profile"),
        html.Div(id="greek-cards", className="cards five", **filled_by("region")),
        chart("region", "Early exercise"),
    ]


def _computed(scenario: Scenario, settings: Settings) -> tuple[Profile, Implied | None]:
    is_asked = settings["axis"] == "vol" and settings["price"] is not None
    solved = implied(scenario, settings["price"]) if is_asked else None
    return profile(
        scenario, settings["axis"], settings["greek"], settings["tree"], solved.vols if solved else ()
    ), solved


@part("profile", *chart_outputs("profile"), pinned=("profile",))
def draw_curves(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    (found, solved), greek, axis = _computed(scenario, settings), settings["greek"], settings["axis"]
    prices, values = (_curves(found, column) for column in ("price", greek))
    sentences = [_gaps(prices, "price"), _gaps(values, greek), *found.remarks, *_on_dates(scenario, settings, found)]
    panels = {"Price": _through(prices, solved), AXIS_TITLES.get(greek, greek.title()): values}
    if solved:
        solutions = list(zip(solved.labels, solved.vols, strict=True))
        figure = profile_chart(theme, scenario, panels, axis, solved.price, solutions)
        is_limit = not solved.is_rough and "exact" not in found.frames
        beside = "The marks are for the limit of the lattices drawn." * is_limit
        sentences[:0] = [solved.sentence, beside] if solved.vols else []
    else:
        figure = profile_chart(theme, scenario, panels, axis)
    figure["layout"]["xaxis"]["title"]["text"] += f", with lattices of n = {settings['tree']}"
    return Drawing(
        drawn("profile", figure, " ".join(filter(None, sentences))),
        f"{found.code}\n{solved.code}" if solved else found.code,
        {"price": solved.refusal} if solved and solved.refusal else {},
    )


def _curves(found: Profile, column: str) -> Curves:
    return {(title(name), name.replace("exact", "ink")): frame[column] for name, frame in found.frames.items()}


def _through(prices: Curves, solved: Implied | None) -> Curves:
    """Each solution is a point of the exact curve, which straight pieces between the other points would miss."""
    if not solved or not solved.vols:
        return prices
    known = pd.Series(solved.price, solved.vols)
    return {key: values.combine_first(known) if key[1] == "ink" else values for key, values in prices.items()}


def _gaps(curves: Curves, column: str) -> str:
    *others, ((base, _), target) = sorted(curves.items(), key=lambda curve: ("crr", "bil", "ink").index(curve[0][1]))
    gaps = {name: float((values - target).abs().max()) for (name, _), values in others}
    if told := [f"{name} {size(gap)}" for name, gap in gaps.items() if not math.isnan(gap)]:
        return f"Largest gap from the {base} {column}: {' and '.join(told)}."
    least, most = (size(float(end), 3) for end in (target.min(), target.max()))
    return f"The {base} {column} {f'runs from {least} to {most}' if least != most else f'stays at {least}'}."


def _on_dates(scenario: Scenario, settings: Settings, found: Profile) -> list[str]:
    if not (dates := scenario.option.monitoring):
        return []
    held = f"Every maturity has {dates:,} watched date{'s' * (dates > 1)}."
    borrowed = "On dates a tree has no vega of its own, so CRR's is a mesh's."
    return [held] * (settings["axis"] == "maturity") + [borrowed] * (
        settings["greek"] == "vega" and "crr" in found.frames
    )


@part("region", *chart_outputs("region"), Output("region-frame", "hidden"), Output("greek-cards", "children"))
def draw_cards(scenario: Scenario, _settings: Settings, theme: Theme) -> Drawing:
    american, (values, method) = scenario.option.exercise == "american", _greeks(scenario)
    region, code = (BLANK, "No exercise region can be drawn for this contract."), []
    if values:
        code.append(f'print(pricing.greeks(option, market, "{method}"))')
    if american:
        with suppress(PricingError):
            region = region_chart(theme, scenario)
            code.append(region_code(scenario))
    props: Props = drawn("region", *region) | {"region-frame": {"hidden": not american}}
    return Drawing(props | {"greek-cards": {"children": _cards(scenario, values, method)}}, "\n".join(code))


def _greeks(scenario: Scenario) -> tuple[dict[str, float], str]:
    """With the method that gave them. An American contract on many dates gets rough ones, which the cards call so."""
    option, market = scenario.option, scenario.market
    is_costly = option.exercise == "american" and option.monitoring is not None
    with suppress(PricingError), work_limit(DATED_WORK if is_costly else math.inf):
        return asdict(greeks(option, market)), "auto"
    with suppress(PricingError):
        if is_costly:
            return asdict(greeks(option, market, "bil")), "bil"
    return {}, "auto"


def _cards(scenario: Scenario, values: dict[str, float], method: str) -> list[Component]:
    if not values:
        return [card(name.title(), "ink", "—", "out of the page's reach") for name in UNITS]
    exact = has_formula(scenario)
    digits, how = (5, "exact") if exact else (3, "numerical") if method == "auto" else (2, "rough")
    noise = _noise(scenario) if exact else dict.fromkeys(UNITS, 0.0)
    cards = []
    for name, value in values.items():
        is_noise, details = 0 < abs(value) < noise[name], [UNITS[name]]
        if name in DESK_UNITS and not is_noise:
            parts, unit = DESK_UNITS[name]
            details.append(f"{_rounded(value / parts, digits)} {unit}")
        cards.append(card(f"{name.title()}, {how}", "ink", "≈ 0" if is_noise else _rounded(value, digits), *details))
    return cards


def _noise(scenario: Scenario) -> dict[str, float]:
    """Below these, the Greeks of a formula are only its rounding."""
    option, market = scenario.option, scenario.market
    price, years = compute.quote_at(scenario, "exact", 1).price, option.maturity or 1
    move = market.spot * min(market.vol * math.sqrt(years), 1)
    over = {"delta": move, "gamma": move**2, "theta": years, "vega": market.vol, "rho": 1 / years}
    return {name: NOISE * price / distance for name, distance in over.items()}


def _rounded(value: float, digits: int) -> str:
    """A large contract's Greek is no surer than a small one's, so it ends in zeros."""
    return size(float(f"{value:.{digits}g}"), digits)


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """The curves; then the cards and the implied volatilities, which every row repeats."""
    found, solved = _computed(scenario, settings)
    curves = pd.concat([frame.add_prefix(f"{name}_") for name, frame in found.frames.items()], axis=1).sort_index()
    values, method = _greeks(scenario)
    prefix = "scenario" if method == "auto" else "scenario_rough"
    repeated = {f"{prefix}_{name}": value for name, value in values.items()}
    if solved:
        repeated |= {"market_price": solved.price} | {f"implied_vol_{k}": vol for k, vol in enumerate(solved.vols, 1)}
    return curves.assign(**repeated)


VIEW = View(
    "greeks",
    "Greeks",
    layout,
    (draw_curves, draw_cards),
    numbers,
    ("greek", "tree", "axis", "price", "pin"),
    uses_steps=False,
)
