"""Why a tree gives a price: shares and a bond copy the option, and any other price allows arbitrage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from pricing import PricingError, Tree, binomial_tree

from ..charts.base import Spec, axis, dots, figure, line, note, span
from ..charts.labels import end_labels
from ..charts.legend import Entry, with_key
from ..inputs.fields import Field
from ..inputs.scenario import Scenario
from ..numerals import level, size
from ..theme import Theme
from .changes import barrier_moves, new_vol, strike_moves
from .decimals import decimals_for, fixed
from .lesson import Case, Change, Experiment, InapplicableError, Lesson, Page, Readings

CHANCE = Field("chance", "Real chance of a rise", "percent", "85", (1, 99, 1))
QUOTE = Field("quote", "Other price", "amount", "")
IDEA = (
    "Suppose the volatility moves the asset just once, by a factor u = {up} or d = {down}. That is too crude for the "
    "true price, but it shows the method. Shares and a bond (a loan or deposit) can copy, or replicate, the option in "
    "both outcomes. So it must cost what the copy costs: any other price allows arbitrage, a riskless profit."
)
PRICE, SHARES = "Price", "Shares"
PHONE_HEIGHT = 440  # of the plot, in pixels, with the tree above the chart
CODE = """import math

import pandas as pd

tree = pricing.binomial_tree(option, market, 1, factors={factors!r})
today, (fall, rise) = tree.node(0, 0), tree.column(1)
table = pd.DataFrame(index=["today", "rise", "fall"])
table["asset"] = [today.spot, rise.spot, fall.spot]
table["option"] = [today.value, rise.value, fall.value]
years = pd.Series([0, option.maturity, option.maturity], table.index)
table["in_shares"] = today.shares * table["asset"] * math.e ** (market.dividend * years)  # with dividends reinvested
table["in_bond"] = today.bond * math.e ** (market.rate * years)
average = tree.discount * ({chance!r} * rise.value + (1 - {chance!r}) * fall.value)
print("shares", today.shares, "risk-neutral p", tree.p, "discounted average at the real chance", average)"""


@dataclass(frozen=True)
class OneStep:
    """A tree of one step, and the portfolio that copies the option on it."""

    tree: Tree
    shares: float
    table: pd.DataFrame  # today, after a rise and after a fall: the asset, the option and the copy's two parts

    @property
    def decimals(self) -> int:
        """Of every amount of money. Sums are worked from the rounded amounts, as they would be by hand."""
        return decimals_for([self.tree.price])

    @property
    def asset_decimals(self) -> int:
        """Enough to tell the asset's two outcomes apart."""
        _, rise, fall = self.table["asset"]
        return decimals_for([rise - fall])

    def rounded(self, when: str) -> tuple[float, float, float, float]:
        """A row of the table, with its amounts rounded so that the copy's two parts add up to the option."""
        asset, option, _, in_bond = self.table.loc[when].to_numpy(dtype=float)
        option, in_bond = round(option, self.decimals), round(in_bond, self.decimals)
        return asset, option, option - in_bond, in_bond

    def average(self, chance: float) -> float:
        """The discounted average payoff, if a rise has this chance."""
        _, rise, fall = self.table["option"]
        return float(self.tree.discount * (chance * rise + (1 - chance) * fall))


def _factors(scenario: Scenario) -> Literal["crr", "forward"]:
    """CRR's moves, unless both would beat the bond or both lose to it. Moves around the forward price never do."""
    market = scenario.market
    drift = abs(market.rate - market.dividend) * math.sqrt(scenario.option.maturity)
    return "crr" if drift < market.vol else "forward"


def _one_step(scenario: Scenario) -> OneStep:
    option, market = scenario.option, scenario.market
    tree = binomial_tree(option, market, 1, factors=_factors(scenario))
    today, (fall, rise) = tree.node(0, 0), tree.column(1)
    if today.exercised and option.knock == "out":
        raise InapplicableError(
            "With one step, exercising today pays more than waiting, so there is no later payoff to copy.",
            Change("Make it European", {"exercise": "european"}),
        )
    shares, bond = today.shares or 0.0, today.bond or 0.0
    # After the step, the shares have grown by their reinvested dividends and the bond by its interest.
    shares_later, bond_later = shares * math.exp(market.dividend * tree.dt), bond / tree.discount
    rows = {
        "today": (today.spot, today.value, shares * today.spot, bond),
        "rise": (rise.spot, rise.value, shares_later * rise.spot, bond_later),
        "fall": (fall.spot, fall.value, shares_later * fall.spot, bond_later),
    }
    table = pd.DataFrame.from_dict(rows, "index", columns=["asset", "option", "in_shares", "in_bond"])
    return OneStep(tree, shares, table.rename_axis("when"))


def _chance_and_quote(case: Case) -> tuple[float, float | None]:
    chance, quote = case.settings[CHANCE.name], case.settings[QUOTE.name]
    if not 0 < chance < 1:
        raise PricingError(
            f"The real chance must be above 0% and below 100%, not {level(100 * chance)}%. Both moves can happen.",
            CHANCE.name,
        )
    if quote is not None and quote < 0:
        raise PricingError(f"A price must be 0 or more, not {level(quote)}.", QUOTE.name)
    return chance, quote


def teach(case: Case, theme: Theme) -> Page:
    step, (chance, quote) = _one_step(case.scenario), _chance_and_quote(case)
    return Page(
        "One step and no arbitrage",
        IDEA.format(up=size(step.tree.up, 4), down=size(step.tree.down, 4)),
        "Copying the option",
        _chart(theme, case.scenario, step, chance, quote),
        f"{_arbitrage(step, chance, quote)} {_risk_neutral(step)}",
        step.table,
        CODE.format(chance=chance, factors=_factors(case.scenario)),
        least_height=PHONE_HEIGHT if theme.narrow else 0,
    )


def _arbitrage(step: OneStep, chance: float, quote: float | None) -> str:
    """The trade against the price that was typed, or else against the average at the real chance."""
    decimals = step.decimals
    price, other = round(step.tree.price, decimals), round(step.average(chance) if quote is None else quote, decimals)
    other_text, profit = fixed(other, decimals), fixed(abs(other - price), decimals)
    high, low = fixed(max(other, price), decimals), fixed(min(other, price), decimals)
    if quote is None:
        average = f"At a real chance of {level(100 * chance)}% the discounted average payoff is {other_text}."
        start = f"{average} At that price"
    else:
        start = f"At a price of {other_text}"
    if high == low:
        return f"{start} the option costs what its copy costs, so there is no arbitrage."
    trade = "sell the option and buy the copy" if other > price else "buy the option and sell the copy"
    return f"{start}, {trade}: you keep {high} − {low} = {profit} today, and owe nothing later."


def _risk_neutral(step: OneStep) -> str:
    if not step.shares:
        return "Both outcomes pay the same here, so the copy needs no shares and every chance gives the price."
    return "Only the risk-neutral probability p makes the average equal the price. It is a weight, not a forecast."


def _chart(theme: Theme, scenario: Scenario, step: OneStep, chance: float, quote: float | None) -> Spec:
    """The tree with the copy's worth at each node, and beside it the price against the real chance."""
    price, p = step.tree.price, step.tree.p
    other, averages = step.average(chance) if quote is None else quote, [step.average(0), step.average(1)]
    profit_style = theme.line("crr", width=4)
    traces = [
        line(theme, "Average payoff", "ink", [0, 100], averages),
        line(theme, "Price", "bil", [0, 100], [price, price]),
        line(theme, "Riskless profit", "crr", [100 * chance] * 2, [price, other], line=profit_style),
        dots(theme, "Other price", "crr", [100 * chance], [other], 9),
        dots(theme, "Risk-neutral p", "bil", [100 * p], [price], 12, marker={"symbol": "diamond"}),
    ]
    y_range = span([0, price, other], averages, pad=0.1)
    across, height = ((0, 1), (0, 0.42)) if theme.narrow else ((0.73, 1), (0, 1))
    average_label = "Average payoff" if theme.narrow else "Discounted<br>average"
    ends = [("Price", "bil", price), (average_label, "ink", averages[1])]
    labels = end_labels(theme, ends, y_range, gap=0.05 if theme.narrow else 0.08, domain=height)
    clear_side = "right" if averages[1] >= averages[0] else "left"  # of the sloping line
    beside: Spec = {"xref": "x", "yref": "y", "xanchor": clear_side, "yanchor": "bottom", "yshift": 4}
    labels.append(note(theme, f"p = {100 * p:.1f}%", "bil", 100 * p, price, **beside))
    boxes, branches = _tree_diagram(theme, step)
    chart = figure(
        theme,
        traces,
        margin={"l": 60 if theme.narrow else 4, "r": 96, "t": 6},
        xaxis=axis(
            theme, "Real chance of a rise", range=[0, 100], domain=across, ticksuffix="%", dtick=50, showline=True
        ),
        yaxis=axis(theme, "Value today", range=list(y_range), domain=height, nticks=7),
        annotations=labels + boxes,
        shapes=branches,
        hovermode=False,
    )
    return with_key(theme, chart, _key(scenario, step))


def _key(scenario: Scenario, step: OneStep) -> list[Entry]:
    spot, rise, fall = step.table["asset"]
    forward = spot * math.exp((scenario.market.rate - scenario.market.dividend) * step.tree.dt)
    ahead, high, low = (fixed(price, step.asset_decimals) for price in (forward, rise, fall))
    _, after_rise, after_fall = (fixed(payoff, step.decimals) for payoff in step.table["option"])
    shares, growth = f"number of shares = ({after_rise} − {after_fall}) / ({high} − {low})", "with continuous interest"
    if scenario.market.dividend:
        shares, growth = f"{shares}, with reinvested dividends", "with interest less dividends"
    key: list[Entry] = [
        ("", "ink", shares),
        ("●┃", "crr", "a wrong price, its riskless profit"),
        ("◆", "bil", f"p = ({ahead} − {low}) / ({high} − {low})"),
        ("", "ink", f"{ahead} is today's {level(spot)} {growth}"),
    ]
    if scenario.probability == "log-drift":
        key.append(("", "ink", "this lesson does not use the log-drift p"))
    return key


def _tree_diagram(theme: Theme, step: OneStep) -> tuple[list[Spec], list[Spec]]:
    """The three boxes and the two branches, placed in fractions of the plot."""
    if theme.narrow:
        places = {"today": (-0.2, 0.745), "rise": (1.27, 0.93), "fall": (1.27, 0.56)}
        fork, tips = 0.4, 0.9
    else:
        places = {"today": (0, 0.45), "rise": (0.655, 0.8), "fall": (0.655, 0.1)}
        fork, tips = 0.2, 0.42
    frame: Spec = {"bordercolor": theme.colour("faint"), "borderpad": 5, "bgcolor": theme.colour("paper")}
    boxes, points = [], 11 if theme.present else 13
    for when, (x, y) in places.items():
        text = _today_box(step) if when == "today" else _outcome_box(step, when)
        boxes.append(note(theme, text, "ink", x, y, points, xanchor="left" if when == "today" else "right", **frame))
    branch = {"type": "line", "xref": "paper", "yref": "paper", "line": theme.line("muted", dash="solid", width=1.5)}
    start = {"x0": fork, "y0": places["today"][1]}
    return boxes, [branch | start | {"x1": tips, "y1": places[when][1]} for when in ("rise", "fall")]


def _today_box(step: OneStep) -> str:
    (asset, cost, in_shares, in_bond), decimals = step.rounded("today"), step.decimals
    lines = [f"<b>Today: asset {level(asset)}</b>"]
    if step.shares:
        trade = "Buy" if step.shares > 0 else "Sell"
        lines.append(f"{trade} {size(abs(step.shares), 4)} shares for {fixed(abs(in_shares), decimals)}")
    lines.append(f"{'Borrow' if in_bond < 0 else 'Deposit'} {fixed(abs(in_bond), decimals)}")
    return "<br>".join([*lines, f"This copy costs <b>{fixed(cost, decimals)}</b>"])


def _outcome_box(step: OneStep, when: str) -> str:
    (asset, payoff, in_shares, in_bond), decimals = step.rounded(when), step.decimals
    shares, bond, paid = (fixed(abs(amount), decimals) for amount in (in_shares, in_bond, payoff))
    if not step.shares:
        copy = "The deposit"
    elif step.shares < 0:
        copy = f"Deposit {bond} − shares owed {shares}"
    else:
        copy = f"Shares worth {shares} {'− loan' if in_bond < 0 else '+ deposit'} {bond}"
    title = f"<b>After a {when}: asset {fixed(asset, step.asset_decimals)}</b>"
    return "<br>".join([title, f"The option pays <b>{paid}</b>", f"{copy} = <b>{paid}</b>"])


def read(case: Case) -> Readings:
    step = _one_step(case.scenario)
    return {PRICE: size(step.tree.price, 4), SHARES: size(step.shares, 4), "p": f"{step.tree.p:.1%}"}


def experiments(case: Case) -> Iterator[Experiment]:
    scenario = case.scenario
    if _one_step(scenario).shares:
        for factor in (1.6, 0.6):
            yield Experiment(new_vol(scenario, factor), "The real chance does not move the price. Will this?", PRICE)
    changes = [*strike_moves(scenario, 0), *barrier_moves(scenario, 0.5, 1.5), new_vol(scenario, 0.4)]
    for change in changes:
        yield Experiment(change, "Guess first: will the copy buy shares, or sell them?", SHARES)


LESSON = Lesson(11, "One step and no arbitrage", teach, read, experiments, settings=(CHANCE, QUOTE))
