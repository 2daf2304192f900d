"""`/lessons`: six steps from the contract to the cure, each with one idea, one live figure and one thing to try."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd
from dash import Output, html
from dash.development.base_component import Component

from pricing import spot_profile, work_limit

from .. import results
from ..figures.base import Spec
from ..figures.convergence import price_chart, price_summary
from ..figures.lattices import Laid, lay_out, nodes_chart
from ..figures.paths import paths_chart
from ..figures.profile import profile_chart, spot_grid
from ..figures.teeth import teeth_chart
from ..numerals import level, money
from ..player import player
from ..scenario import Scenario, query_from_texts, texts_of
from ..theme import Theme
from ..widgets import attributes, chart, chart_outputs, drawn
from . import error, lattice
from .view import Drawing, Settings, View, part

Figure = tuple[Spec, str]


@dataclass(frozen=True)
class Lesson:
    title: str
    idea: str
    heading: str  # of the figure
    figure: Callable[[Scenario, Settings, Theme], Figure]
    experiment: Callable[[Scenario], tuple[str, str, dict[str, str]]]  # button, what to watch, and the texts it sets
    code: str


def _tree(scenario: Scenario, settings: Settings, theme: Theme) -> Figure:
    lattices: Laid = {"crr": lay_out(scenario, "crr", settings["n"])}
    return nodes_chart(theme, scenario, lattices), lattice.summary(scenario, lattices)


def _oscillation(scenario: Scenario, _settings: Settings, theme: Theme) -> Figure:
    sweep = results.sweep(scenario)
    return price_chart(theme, sweep, ["crr"]), price_summary(sweep, ["crr"])


def _cause(scenario: Scenario, _settings: Settings, theme: Theme) -> Figure:
    measured, offsets, terms, _ = error.measure(scenario)
    return teeth_chart(theme, measured, offsets), error.OUTSIDE if terms is None else error.cause(terms)


def _cure(scenario: Scenario, _settings: Settings, theme: Theme) -> Figure:
    sweep = results.sweep(scenario)
    return price_chart(theme, sweep, close_up=True), price_summary(sweep)


def _american(scenario: Scenario, _settings: Settings, theme: Theme) -> Figure:
    american = replace(scenario, option=replace(scenario.option, exercise="american"))
    european, market, spots = results.european(scenario), scenario.market, spot_grid(scenario, 200)
    with work_limit(results.SWEEP_WORK):
        curves = {
            ("American", "bil"): spot_profile(
                american.option, market, spots, "bil", scenario.steps, [], scenario.probability
            )["price"],
            ("European", "ink"): spot_profile(european.option, market, spots, greeks=[])["price"],
        }
    prices = [money(results.quote_at(one, "auto", 400).price) for one in (american, european)]
    summary = f"At today's spot the American contract is worth {prices[0]} and the European one {prices[1]}."
    return profile_chart(theme, scenario, {"Price": curves}), summary


def _away(scenario: Scenario, deviations: float) -> str:
    """A round price this many standard deviations from the spot."""
    distance = deviations * min(scenario.market.vol * math.sqrt(scenario.option.maturity), 1)
    return f"{float(f'{scenario.market.spot * math.exp(distance):.3g}'):g}"


def _strike_at_spot(scenario: Scenario) -> tuple[str, str, dict[str, str]]:
    watch = "Then every even tree has a node on the strike, and no odd tree has."
    return (
        f"Move the strike to the spot, {level(scenario.market.spot)}",
        watch,
        {"strike": repr(scenario.market.spot).removesuffix(".0")},
    )


def _set(name: str, label: str, deviations: float, watch: str) -> Callable[[Scenario], tuple[str, str, dict[str, str]]]:
    return lambda scenario: (
        f"Put the {label} at {_away(scenario, deviations)}",
        watch,
        {name: _away(scenario, deviations)},
    )


_SWEEP = "print(pricing.convergence(option, market, range(max(1, steps - 9), steps + 1), probability))"
LESSONS = (
    Lesson(
        "What is a digital barrier option?",
        "A bet with two conditions. The strike asks where the asset ends; the barrier asks where it has been. "
        "A digital pays all or nothing, so its price is the chance of paying, discounted.",
        "Some possible futures",
        lambda scenario, _settings, theme: paths_chart(theme, scenario),
        _set("lower", "lower barrier", -0.6, "Count the paths that it catches on their way."),
        "print(pricing.price(option, market))",
    ),
    Lesson(
        "A tree prices it",
        "Cut time into n steps, and let the asset move up or down in each. Mark the last nodes that pay, then average "
        "backwards. But the tree can only see its nodes, and strike and barrier fall between them.",
        "The Cox-Ross-Rubinstein (CRR) tree",
        _tree,
        lambda _: ("Take 6 steps", "Then press Play, and watch the shaded gap open and close.", {"n": "6"}),
        "print(pricing.convergence(option, market, range(1, 61), probability).to_string())",
    ),
    Lesson(
        "More steps hardly help",
        "The tree's price does approach the true one, but it jumps about on the way, and its error shrinks only as "
        "1/√n. One more digit takes a hundred times the steps.",
        "The tree's price against its steps",
        _oscillation,
        lambda _: ("Go to 1,600 steps", "Four times as many as 400, and the swings only halve.", {"steps": "1600"}),
        _SWEEP,
    ),
    Lesson(
        "Each tooth has a cause",
        "As n grows, the nodes slide past the strike and the barrier. Δᴷ and Δᴸ say where each level lies between its "
        "nodes. For a digital, the main error is a constant times each Δ, over √n.",
        "The error, above the positions that cause it",
        _cause,
        _strike_at_spot,
        "print(pricing.node_offsets(option, market, range(max(1, steps // 4), steps + 1)))",
    ),
    Lesson(
        "Why BIL is monotone",
        "Choose the spacing to fit the contract: the barrier on a layer, the strike midway between nodes. Then both Δ "
        "are 0 for every n. What remains is close to one constant over n, and so it shrinks from one side.",
        "The Adjusted Binomial Interpolated Lattice (BIL), close up",
        _cure,
        _set("strike", "strike", -1.2, "The mesh follows it, and the staircase keeps its shape."),
        _SWEEP,
    ),
    Lesson(
        "What if it is American?",
        "The holder may exercise at any time, so each node takes the better of waiting and cashing in. A cash digital "
        "is taken the moment it is in the money (unless rates are negative): the strike becomes a second barrier.",
        "Price against the spot",
        _american,
        _set("strike", "strike", 0.7, "The American digital needs only to touch it; the European must end there."),
        "for style in ('american', 'european'):\n"
        "    styled = Option(**vars(option) | {'exercise': style})\n"
        "    print(style, pricing.price(styled, market, probability=probability))",
    ),
)


def layout() -> list[Component]:
    heading = html.Div([html.H2(id="lesson-title"), html.Div(id="lesson-steps", className="player")], className="tools")
    return [
        html.Section([heading, html.P(id="lesson-idea")], className="lesson"),
        chart("lesson-figure", "The lesson's figure", html.Div(player(), id="lesson-player"), size="teaching"),
        html.P(id="lesson-try", className="try"),
    ]


def _steps(number: int, settings: Settings) -> list[Component]:
    """Leaving a lesson undoes its experiment."""
    undone = texts_of(settings["pin"]) | {"pin": ""} if settings["pin"] else {}

    def to(target: int) -> str:
        return settings.link(**undone, lesson=str(min(max(target, 1), len(LESSONS))))

    numbered = [
        html.Button(str(k), **attributes(data_go=to(k), aria_pressed=str(k == number).lower()))
        for k in range(1, len(LESSONS) + 1)
    ]
    back = attributes(data_go=to(number - 1), data_keys="ArrowLeft PageUp", aria_label="Previous lesson")
    forward = attributes(data_go=to(number + 1), data_keys="ArrowRight PageDown", aria_label="Next lesson")
    return [
        html.Button("‹", id="lesson-back", **back),
        html.Div(numbered, id="lesson", className="segments", role="group", **attributes(aria_label="Lesson")),
        html.Button("›", id="lesson-forward", **forward),
    ]


@part(
    "lesson-figure",
    *chart_outputs("lesson-figure"),
    *(Output(f"lesson-{name}", "children") for name in ("title", "figure-title", "idea", "try", "steps")),
    Output("lesson-player", "hidden"),
)
def draw(scenario: Scenario, settings: Settings, theme: Theme) -> Drawing:
    number = int(settings["lesson"])
    lesson = LESSONS[number - 1]
    label, watch, texts = lesson.experiment(scenario)
    if settings["pin"]:
        label, link = "Undo", settings.link(**texts_of(settings["pin"]), pin="")
    else:
        link = settings.link(**texts, pin=query_from_texts(settings.texts))
    button = html.Button(label, id="try", **attributes(data_go=link))
    props = drawn("lesson-figure", *lesson.figure(scenario, settings, theme))
    props |= {
        "lesson-title": {"children": f"{number}. {lesson.title}"},
        "lesson-figure-title": {"children": lesson.heading},
        "lesson-steps": {"children": _steps(number, settings)},
        "lesson-idea": {"children": lesson.idea},
        "lesson-player": {"hidden": lesson.figure is not _tree},
        "lesson-try": {"children": [html.Strong("Try it"), button, html.Span(watch)]},
    }
    return Drawing(props, lesson.code)


def numbers(scenario: Scenario, _settings: Settings) -> pd.DataFrame:
    return results.sweep(scenario).prices


VIEW = View("lessons", "Lessons", layout, (draw,), numbers, ("lesson", "n", "pin"), folded=True)
