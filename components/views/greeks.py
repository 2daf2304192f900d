"""`/greeks`: the price and one Greek against the spot, and where an American holder exercises."""

from contextlib import suppress
from dataclasses import asdict
from typing import Literal

import numpy as np
import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from pricing import PricingError, greeks, spot_profile, work_limit

from .. import results
from ..controls import choice, number
from ..figures.convergence import NAMES
from ..figures.profile import Curves, profile_chart, spot_grid
from ..figures.region import region_chart
from ..numerals import size
from ..scenario import Scenario
from ..theme import Theme
from ..widgets import BLANK, Props, card, chart, chart_outputs, drawn, filled_by
from .view import Drawing, Settings, View, part

MEANINGS = {
    "delta": "per 1 of spot",
    "gamma": "delta per 1 of spot",
    "theta": "per year",
    "vega": "per 100% of volatility",
    "rho": "per 100% of rate",
}
METHODS: dict[tuple[str, str], Literal["crr", "bil", "exact"]] = {
    (NAMES["bil"], "bil"): "bil",
    (NAMES["crr"], "crr"): "crr",
    ("Black-Scholes", "ink"): "exact",
}


def layout() -> list[Component]:
    steps = html.Div(number("tree"), className="player")
    return [
        chart("profile", "Against the spot", steps, choice("greek"), size="profile"),
        html.Div(id="greek-cards", className="cards five", **filled_by("region")),
        chart("region", "Early exercise"),
    ]


@part("profile", *chart_outputs("profile"))
def draw_curves(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    name, steps = settings["greek"], settings["tree"]
    exact = results.has_formula(scenario)
    profiles, missing = _profiles(scenario, name, steps, exact)
    panels = {column.title(): {key: frame[column] for key, frame in profiles.items()} for column in ("price", name)}
    summary = " ".join([*(_summary(curves, title.lower()) for title, curves in panels.items()), *missing])
    figure = profile_chart(theme, scenario, panels)
    figure["layout"]["xaxis"]["title"]["text"] += f", with lattices of n = {steps}"
    return Drawing(drawn("profile", figure, summary))


@part("region", *chart_outputs("region"), Output("region-frame", "hidden"), Output("greek-cards", "children"))
def draw_cards(scenario: Scenario, _settings: Settings, theme: Theme) -> Drawing:
    american, exact = scenario.option.exercise == "american", results.has_formula(scenario)
    region = BLANK, "No exercise region can be drawn for this contract."
    if american:
        with suppress(PricingError):
            region = region_chart(theme, scenario)
    props: Props = drawn("region", *region) | {"region-frame": {"hidden": not american}}
    return Drawing(
        props | {"greek-cards": {"children": _cards(scenario, exact)}}, "print(pricing.greeks(option, market))"
    )


def _profiles(
    scenario: Scenario, name: str, steps: int, exact: bool
) -> tuple[dict[tuple[str, str], pd.DataFrame], list[str]]:
    """Each method's curves, and a sentence for any that cannot be had."""
    option, market = scenario.option, scenario.market
    spots = spot_grid(scenario, 400 if exact else 200)
    profiles, missing = {}, []
    for key, method in METHODS.items():
        try:
            with work_limit(results.SWEEP_WORK):
                if exact or method != "exact":
                    profiles[key] = spot_profile(option, market, spots, method, steps, [name], scenario.probability)
        except PricingError as error:
            missing.append((key[0], error))
    if not profiles:
        raise missing[0][1]
    return profiles, [results.why_not(name, error) for name, error in missing]


def _summary(curves: Curves, column: str) -> str:
    *others, ((base, _), target) = sorted(curves.items(), key=lambda curve: ("crr", "bil", "ink").index(curve[0][1]))
    if not others:
        return f"The {column} runs from {size(float(target.min()), 3)} to {size(float(target.max()), 3)}."
    gaps = " and ".join(f"{name} {size(float(np.abs(values - target).max()))}" for (name, _), values in others)
    return f"Largest gap from the {base} {column}: {gaps}."


def _cards(scenario: Scenario, exact: bool) -> list[Component]:
    digits, how = (5, "exact") if exact else (3, "extrapolated")
    try:
        values = asdict(greeks(scenario.option, scenario.market))
    except PricingError:
        return [card(name.title(), "ink", "—", "out of the page's reach") for name in MEANINGS]
    return [
        card(f"{name.title()}, {how}", "ink", size(value, digits), MEANINGS[name]) for name, value in values.items()
    ]


def numbers(scenario: Scenario, settings: Settings) -> pd.DataFrame:
    profiles, _ = _profiles(scenario, settings["greek"], settings["tree"], results.has_formula(scenario))
    return pd.concat([frame.add_prefix(f"{METHODS[key]}_") for key, frame in profiles.items()], axis=1)


VIEW = View("greeks", "Greeks", layout, (draw_curves, draw_cards), numbers, ("greek", "tree"), uses_steps=False)
