"""`/greeks`: the price and one Greek against the spot, and where an American holder exercises."""

from contextlib import suppress
from dataclasses import asdict
from typing import Literal

import pandas as pd
from dash import html
from dash.development.base_component import Component

from pricing import PricingError, greeks, spot_profile, work_limit

from .. import results
from ..controls import choice
from ..figures.base import figure
from ..figures.convergence import NAMES
from ..figures.profile import profile_chart, region_chart, spot_grid
from ..numerals import size
from ..scenario import Scenario
from ..theme import Theme
from ..widgets import card, chart, drawn
from .view import Drawing, Settings, View

MEANINGS = {
    "delta": "per 1 of spot",
    "gamma": "delta per 1 of spot",
    "theta": "per year",
    "vega": "per 100% of volatility",
    "rho": "per 100% of rate",
}
INDUCTION_STEPS = 400  # without a formula, each spot needs a tree of its own


def layout() -> list[Component]:
    return [
        html.Div(
            [
                chart("price-profile", "Price against spot", size="hero"),
                chart("greek-profile", "Greek", choice("greek"), size="hero"),
            ],
            className="pair",
        ),
        html.Div(id="greek-cards", className="cards five"),
        chart("region", "Early exercise"),
    ]


def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    option, market, name = scenario.option, scenario.market, settings["greek"]
    exact = results.has_formula(scenario)
    steps = scenario.steps if exact else min(scenario.steps, INDUCTION_STEPS)
    with work_limit(results.SWEEP_WORK):
        values = asdict(greeks(option, market))

    methods: dict[tuple[str, str], Literal["crr", "bil", "exact"]] = {
        (NAMES["crr"], "crr"): "crr",
        (NAMES["bil"], "bil"): "bil",
    }
    if exact:
        methods["Black-Scholes", "ink"] = "exact"
    profiles, refusals = {}, []
    for key, method in methods.items():
        try:
            profiles[key] = _profile(scenario, method, steps, name, 400 if exact else 160)
        except PricingError as error:
            refusals.append(error)
    if not profiles:
        raise refusals[0]
    missing = (
        f" Not drawn: {', '.join(key[0] for key in methods if key not in profiles)}. {refusals[0]}" if refusals else ""
    )

    props = {
        "greek-cards": {
            "children": [card(key.title(), "ink", size(value, 5), MEANINGS[key]) for key, value in values.items()]
        }
    }
    for target, column in (("price-profile", "price"), ("greek-profile", name)):
        curves = {key: profile[column] for key, profile in profiles.items()}
        props |= drawn(
            target,
            profile_chart(theme, scenario, column.title(), curves),
            _summary(curves, column, steps) + missing * (column == name),
        )
    region = figure(theme, []), "No exercise region can be drawn for this contract."
    if option.exercise == "american":
        with suppress(PricingError):
            region = region_chart(theme, scenario)
    props |= drawn("region", *region)
    code = "print(pricing.greeks(option, market))"
    return Drawing(props | {"region-frame": {"hidden": option.exercise != "american"}}, code)


def _profile(
    scenario: Scenario, method: Literal["crr", "bil", "exact"], steps: int, name: str, count: int
) -> pd.DataFrame:
    with work_limit(results.SWEEP_WORK):
        return spot_profile(
            scenario.option, scenario.market, spot_grid(scenario, count), method, steps, [name], scenario.probability
        )


def _summary(curves: dict[tuple[str, str], "pd.Series[float]"], column: str, steps: int) -> str:
    *others, ((base, _), target) = curves.items()
    gaps = [f"{name} within {size(float((values - target).abs().max()))}" for (name, _), values in others]
    sentence = f"The {column} runs from {size(float(target.min()), 3)} to {size(float(target.max()), 3)}."
    return sentence + f" At n = {steps:,}: {' and '.join(gaps)} of {base}." * bool(gaps)


VIEW = View("Greeks", layout, draw, ("greek",))
