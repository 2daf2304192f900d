"""The four types of barrier option, and why a knock-in and a knock-out add up to the plain option."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing import Option
from pricing.explain import has_barrier, intrinsic, payout_scale

from ..charts.base import Spec, axis, figure, levels, line, note, span
from ..charts.legend import Entry, with_key
from ..inputs.scenario import Scenario
from ..numerals import size
from ..results.compute import reference
from ..results.wording import barrier_type
from ..theme import Theme
from ..views.greeks.chart import spot_grid
from .changes import barrier_moves, barriers, distance, move_level
from .decimals import decimals_for, fixed
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings

OUT, IN, PLAIN, SUM = "Knock-out", "Knock-in", "Plain", "In + out"
IDEA = (
    "A knock-out option dies when the asset touches its barrier. A knock-in option comes to life only then. The "
    "barrier lies below the spot (down) or above it (up), which makes four types: down-and-out, down-and-in, "
    "up-and-out and up-and-in."
)
ROUNDING = 1e-9  # of the payout, in an exact price
GAP = 0.06  # between panels, as a share of the figure
LEFT = 150  # pixels of margin, for the names of the rows
ABOVE: Spec = {"xanchor": "center", "yanchor": "bottom", "align": "center"}
CODE = """import pandas as pd

no_barrier = {{"lower": None, "upper": None, "rebate": 0}}
changes = {{"Knock-out": {{"knock": "out"}}, "Knock-in": {{"knock": "in"}}, "Plain": no_barrier}}
table = pd.DataFrame()
for (name, change), n in zip(changes.items(), {steps}):
    table.loc[name, "price"] = pricing.price(Option(**vars(option) | change), market, "auto", n, probability)
table.loc["In + out"] = table.loc["Knock-out"] + table.loc["Knock-in"]"""


@dataclass(frozen=True)
class Parity:
    """The prices of the knock-out, the knock-in, the plain option and the sum of the first two, by name."""

    prices: dict[str, float]
    texts: Readings  # rounded so that the sum on screen adds up
    steps: list[int]  # that each price was asked for

    @property
    def holds(self) -> bool:
        return self.texts[SUM] == self.texts[PLAIN]


def _parity(scenario: Scenario) -> Parity:
    option = scenario.option
    if not has_barrier(option):
        raise InapplicableError("This contract has no barrier left to touch.", next(barrier_moves(scenario, 0.6)))
    options = {
        OUT: replace(option, knock="out"),
        IN: replace(option, knock="in"),
        PLAIN: replace(option, lower=None, upper=None, rebate=0, monitoring=None),
    }
    priced = {name: reference(replace(scenario, option=one)) for name, one in options.items()}
    prices = {name: quote.price for name, (quote, _) in priced.items()}
    prices[SUM] = prices[OUT] + prices[IN]
    accuracy = sum(quote.error or 0 for quote, _ in priced.values()) + ROUNDING * payout_scale(option, scenario.market)
    decimals = decimals_for([prices[OUT], prices[IN]])
    texts = {name: fixed(price, decimals) for name, price in prices.items()}
    if prices[SUM] < prices[PLAIN] - accuracy:  # which no contract allows
        raise InapplicableError("The page cannot price these three options accurately enough to compare them.")
    if prices[SUM] <= prices[PLAIN] + accuracy:
        texts[PLAIN] = texts[SUM]  # or a difference in the last digit would look like a failure
    return Parity(prices, texts, [steps for _, steps in priced.values()])


def teach(case: Case, theme: Theme) -> Page:
    scenario, parity = case.scenario, _parity(case.scenario)
    return Page(
        "The barrier types",
        IDEA,
        "Prices and payoffs",
        _payoff_chart(theme, scenario, parity),
        _summary(scenario.option, parity),
        pd.DataFrame({"price": parity.prices}).rename_axis("contract"),
        CODE.format(steps=parity.steps),
        list(_tools(scenario)),
    )


def _summary(option: Option, parity: Parity) -> str:
    texts = parity.texts
    added = f"{texts[OUT]} + {texts[IN]} = {texts[SUM]}"
    if option.exercise == "european" and not option.rebate:
        return (
            f"Exactly one of the two is alive at expiry, so out + in = plain, the same option with no barrier: "
            f"{added}. This fails with a rebate, which is cash paid on the dead option. It can also fail with "
            "American exercise, because the knock-out may be exercised before the knock-in comes to life."
        )
    reasons = []
    if option.rebate:
        reasons.append("whichever option is dead pays a rebate on top")
    if option.exercise == "american":
        reasons.append("the holder may exercise the knock-out early and still keep the knock-in")
    because = ", and ".join(reasons)
    if parity.holds:
        return f"Here out + in = plain to the digits shown: {added}. The pair can be worth more, because {because}."
    return f"Here out + in = plain fails: {added}, which is more than the plain {texts[PLAIN]}, because {because}."


def _tools(scenario: Scenario) -> Iterator[Change]:
    option = scenario.option
    if len(fields := barriers(scenario)) == 1:
        other, side = ("upper", "above") if option.lower else ("lower", "below")
        away = max(abs(distance(scenario, fields[0])), 0.3)
        moved = move_level(scenario, other, away if option.lower else -away)
        yield Change(f"Put the barrier {side}", {fields[0]: "", other: moved.texts[other]})
    if option.rebate:
        yield Change("Remove the rebate", {"rebate": "0"})
    else:
        share = 0.1 if option.payoff == "cash" else 0.02
        yield Change("Add a rebate", {"rebate": f"{share * payout_scale(option, scenario.market) or 1:.1g}"})
    style = "european" if option.exercise == "american" else "american"
    yield Change(f"Make it {style.title()}", {"exercise": style})


def _payoff_chart(theme: Theme, scenario: Scenario, parity: Parity) -> Spec:
    """A column for each of the three options, and a row for each thing that can happen at the barrier."""
    option = scenario.option
    spots = spot_grid(replace(scenario, option=replace(option, knock="in")), 2)  # a knock-in's reaches past the barrier
    payoff, rebate = intrinsic(option, spots), np.full(spots.shape, option.rebate)
    untouched = (spots > (option.lower or 0)) & (spots < (option.upper or np.inf))
    columns = {  # the title, and what it pays if the barrier is never touched and if it is
        OUT: (barrier_type(replace(option, knock="out")).capitalize(), payoff, rebate),
        IN: (barrier_type(replace(option, knock="in")).capitalize(), rebate, payoff),
        PLAIN: ("Plain option", payoff, payoff),
    }
    marks = [mark for mark in levels(option) if spots[0] < mark[2] < spots[-1]]
    y_range, width = span([0], payoff, rebate, pad=0.14), (1 + GAP) / 3
    traces, notes, shapes, axes = [], [], [], {}
    for column, (name, (title, never, touched)) in enumerate(columns.items()):
        x, left = f"x{column + 1 if column else ''}", column * width
        style = {"xaxis": x, "fill": "tozeroy", "fillcolor": theme.colour("bil", 0.12)}
        traces += [
            line(theme, f"{name}, never touched", "bil", spots[untouched], never[untouched], yaxis="y2", **style),
            line(theme, f"{name}, touched", "bil", spots, touched, **style),
        ]
        for y in ("y", "y2"):
            upright = {"type": "line", "xref": x, "yref": f"{y} domain", "y0": 0, "y1": 1, "layer": "below"}
            shapes += [upright | {"x0": at, "x1": at, "line": theme.line(role)} for _, role, at in marks]
        heading = f"<b>{title}</b>{'<br>' if theme.narrow else ': '}{parity.texts[name]}"
        centre = left + (width - GAP) / 2
        notes.append(note(theme, heading, "ink", centre, 1, 12 if theme.narrow else 13, **ABOVE))
        x_title = "Asset price at expiry" if column == 1 or theme.slide else ""
        ticks = {"nticks": 4, "tickangle": 0, "showgrid": False}
        across = (left, min(left + width - GAP, 1))
        axes[f"xaxis{x[1:]}"] = axis(theme, x_title, range=spots[[0, -1]].tolist(), domain=across, **ticks)
    for place, sign in enumerate(("+", "=" if parity.holds else ">"), 1):
        notes.append(note(theme, f"<b>{sign}</b>", "ink", place * width - GAP / 2, 1, 16, **ABOVE))
    for y, row, domain in (("yaxis2", "Barrier<br>untouched", (0.54, 1)), ("yaxis", "Barrier<br>touched", (0, 0.46))):
        axes[y] = axis(theme, row if theme.narrow else "Pays", range=list(y_range), domain=domain, nticks=4)
        if not theme.narrow:
            notes.append(note(theme, f"<b>{row}</b>", "barrier", 0, sum(domain) / 2, xshift=-LEFT * theme.scale))
    margin = {"l": 76, "t": 40} if theme.narrow else {"l": LEFT, "t": 26}
    chart = figure(theme, traces, margin=margin, annotations=notes, shapes=shapes, hovermode=False, **axes)
    chart["layout"]["margin"]["r"] = 16  # no line has a label at its end, so a phone needs no room there
    key: list[Entry] = [("▬", "bil", "payoff, if not exercised early" if option.exercise == "american" else "payoff")]
    key += [("│" if role == "barrier" else "┊", role, text.lower()) for text, role, _ in marks]
    return with_key(theme, chart, key)


def read(case: Case) -> Readings:
    parity = _parity(case.scenario)
    readings = {name: size(price, 4) for name, price in parity.prices.items()}
    return readings | {SUM: readings[PLAIN]} if parity.holds else readings


def experiments(case: Case) -> Iterator[Experiment]:
    for change in barrier_moves(case.scenario, 0.25, 0.9, 0.5):
        yield Experiment(change, "Guess first: which of the three prices will change?")


LESSON = Lesson(12, "The barrier types", teach, read, experiments)
