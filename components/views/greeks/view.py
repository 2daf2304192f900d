"""`/greeks`: the price and one Greek against spot, volatility or maturity, and where an American holder exercises."""

import math
from contextlib import suppress
from dataclasses import asdict

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from components.inputs.controls import choice, number, pin
from components.inputs.scenario import Scenario
from components.numerals import counted, size
from components.results import compute
from components.theme import Theme
from components.widgets import BLANK, Props, card, chart, chart_outputs, drawn, filled_by
from pricing import PricingError, greeks, work_limit

from ..view import Drawing, Settings, View, part
from .chart import Curves, profile_chart
from .exercise_region import Region, exercise_chart
from .implied import Implied, implied
from .profiles import PLURALS, Profile, profile, reference_method, title

DEFINITIONS = {
    "delta": "Delta is how fast the price changes as the spot rises.",
    "gamma": "Gamma is how fast delta changes as the spot rises.",
    "theta": "Theta is how fast the price changes as time passes.",
    "vega": "Vega is how fast the price changes as volatility rises.",
    "rho": "Rho is how fast the price changes as the interest rate rises.",
}
UNITS = {
    "delta": "per unit of spot",
    "gamma": "delta per unit of spot",
    "theta": "per year",
    "vega": "per 100% of volatility",
    "rho": "per 100% of rate",
}
DESK_UNITS = {"theta": (365, "per day"), "vega": (100, "per 1%"), "rho": (100, "per 1%")}
AXIS_TITLES = {"theta": "Theta, per year", "vega": "Vega, per 100%", "rho": "Rho, per 100%"}
LATTICES = ("crr", "bil")
DATED_WORK = 4e8  # for accurate American Greeks on dates; the rest is for rough ones and the exercise region
NOISE = 1e-9  # of a Greek's natural size: rounding in the prices, over the square of the nudge that gives gamma


def layout() -> list[Component]:
    numbers = html.Div([html.Div(number("tree"), className="player"), number("price")], className="second")
    return [
        chart("profile", "Price and Greek", choice("axis"), choice("greek"), pin(), numbers, size="profile"),
        html.Div(id="greek-cards", className="cards five", **filled_by("region")),
        chart("region", "Early exercise"),
    ]


def _computed(scenario: Scenario, settings: Settings) -> tuple[Profile, Implied | None]:
    solved = None
    if settings["axis"] == "vol" and settings["price"] is not None:
        solved = implied(scenario, settings["price"])
    marked = solved.vols if solved else ()
    return profile(scenario, settings["axis"], settings["greek"], settings["tree"], marked), solved


@part("profile", *chart_outputs("profile"), pinned=("profile",))
def draw_curves(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    (found, solved), greek, axis = _computed(scenario, settings), settings["greek"], settings["axis"]
    prices, values = (_curves(found, column) for column in ("price", greek))
    panels = {"Price": _through(prices, solved), AXIS_TITLES.get(greek, greek.title()): values}
    sentences = []
    if solved:
        solutions = list(zip(solved.labels, solved.vols, strict=True))
        figure = profile_chart(theme, scenario, panels, axis, solved.price, solutions)
        if solved.vols:
            sentences.append(solved.sentence)
            if not solved.is_rough and set(found.frames) <= set(LATTICES):
                sentences.append("Each dot is computed more accurately than the curves, so it may lie off them.")
    else:
        figure = profile_chart(theme, scenario, panels, axis)
    sentences += [DEFINITIONS[greek], _distances(found, axis, greek), *found.remarks]
    sentences += _on_dates(scenario, settings, found)
    figure["layout"]["xaxis"]["title"]["text"] += f" (CRR and BIL take n = {settings['tree']} steps)"
    return Drawing(
        drawn("profile", figure, " ".join(filter(None, sentences))),
        f"{found.code}\n{solved.code}" if solved else found.code,
        {"price": solved.refusal} if solved and solved.refusal else {},
    )


def _curves(found: Profile, column: str) -> Curves:
    return {(title(name), name if name in LATTICES else "ink"): frame[column] for name, frame in found.frames.items()}


def _through(prices: Curves, solved: Implied | None) -> Curves:
    """Each solution is a point of the reference curve, which straight pieces between the other points would miss."""
    if not solved or not solved.vols:
        return prices
    known = pd.Series(solved.price, solved.vols)
    return {key: values.combine_first(known) if key[1] == "ink" else values for key, values in prices.items()}


def _distances(found: Profile, axis: str, greek: str) -> str:
    """How far the trees lie from the best curve.

    A tree's error can peak between two points, so the sentence speaks only of the points drawn. Thinned curves have too
    few for that to be of use.
    """
    if found.is_thinned:
        return ""
    *others, best = (method for method in (*LATTICES, "integral", "exact") if method in found.frames)
    clauses = []
    for method in others:
        gaps = (found.frames[method] - found.frames[best]).abs().max()
        if gaps.notna().all():
            clauses.append((title(method), f"{size(gaps['price'])} in price and {size(gaps[greek])} in {greek}"))
    if not clauses:
        return ""
    (first, amounts), *rest = clauses
    more = "".join(f", and {name} by up to {theirs}" for name, theirs in rest)
    points = f"{len(found.frames[best])} {PLURALS[axis]}"
    name = "the integral equation" if best == "integral" else title(best)
    return f"At the {points} drawn, {first} differs from {name} by up to {amounts}{more}."


def _on_dates(scenario: Scenario, settings: Settings, found: Profile) -> list[str]:
    dates, sentences = scenario.option.monitoring, []
    if dates and settings["axis"] == "maturity":
        sentences.append(f"At every maturity, the barrier is watched on {counted(dates, 'date')}.")
    if dates and settings["greek"] == "vega" and "crr" in found.frames:
        sentences.append("With watched dates CRR's price jumps as volatility moves, so its vega is taken from BIL.")
    return sentences


@part("region", *chart_outputs("region"), Output("region-frame", "hidden"), Output("greek-cards", "children"))
def draw_cards(scenario: Scenario, _settings: Settings, theme: Theme) -> Drawing:
    american, (values, method) = scenario.option.exercise == "american", _greeks(scenario)
    region, code = Region(BLANK, "The page cannot compute where this contract is exercised."), []
    if values:
        code.append(f'print(pricing.greeks(option, market, "{method}"))')
    if american:
        with suppress(PricingError):
            region = exercise_chart(theme, scenario)
            code.append(region.code)
    props: Props = drawn("region", region.figure, region.summary) | {"region-frame": {"hidden": not american}}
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
        return [card(name.title(), "ink", "—", "could not be computed on this page") for name in UNITS]
    digits, how, noise = 3, "numerical", dict.fromkeys(UNITS, 0.0)
    if reference_method(scenario.option, scenario.market) == "exact":
        digits, how, noise = 5, "exact", _noise(scenario)
    elif method == "bil":
        digits, how = 2, "rough"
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
    """To significant digits, so that a large Greek ends in zeros and does not look more accurate than it is."""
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
    table = curves.assign(**repeated)
    table.attrs["after_scenario"] = [column for column in table if str(column).startswith("integral_")]
    return table


VIEW = View(
    "greeks",
    "Greeks",
    layout,
    (draw_curves, draw_cards),
    numbers,
    ("greek", "tree", "axis", "price", "pin"),
    uses_steps=False,
)
