"""What `/error` says: where one tree puts the levels, three prices, and what its chart shows."""

import math
from collections.abc import Sequence

from dash.development.base_component import Component

from components.inputs.scenario import Scenario
from components.numerals import counted, level, money, signed, size
from components.results.levels import is_rounding, level_names, strike_matters
from components.widgets import card
from pricing import error_terms
from pricing.explain import decided_value, is_american_digital, shifted_levels, why_no_expansion

from .chart import PARTS
from .measurement import Measurement

POOR = 1 / 4  # a prediction that misses by this share of the largest error needs a word of warning


def moves_sentence(scenario: Scenario, n: int) -> str:
    """Where the tree of n steps puts the levels of a simplest contract."""
    option, market = scenario.option, scenario.market
    if decided_value(option, market.spot) is not None:
        return "The contract is already decided, so the tree has nothing to move."
    if option.monitoring:
        return "The tree watches a barrier only at its own steps and nodes, so the contract it prices changes with n."
    names, used = level_names(option), shifted_levels(option, market, [n]).iloc[0]
    if "strike" in names:
        is_between_barriers = used.get("lower", 0) < used["strike"] < used.get("upper", math.inf)
        if not (strike_matters(option) or is_between_barriers):
            del names["strike"]
    if not names:
        return "This contract has no strike or barrier for the tree to move."

    moved, kept = [], []
    for field, name in names.items():
        true = getattr(option, field)
        if math.isclose(true, used[field], rel_tol=1e-9):
            kept.append(f"the {name} at {level(true)}")
        else:
            moved.append(f"the {name} from {level(true)} to {moved_level(used[field], true)}")
    clauses = [f"{verb} {_in_a_row(items)}" for verb, items in (("moves", moved), ("leaves", kept)) if items]
    sentence = f"With {counted(n, 'step')} the tree {_in_a_row(clauses)}."
    if option.payoff == "vanilla" and "strike" in names:
        sentence += " The moved strike decides which nodes pay at expiry, but not how much."
    return sentence


def moved_level(price: float, true: float) -> str:
    """To the cent or to four digits, and to more where rounding would blur its distance from the true level."""
    digits = 4 if not 100 <= price < 1e6 else len(f"{price:.0f}") + 2
    while digits < 10 and abs(float(f"{price:.{digits}g}") - price) > abs(price - true) / 4:
        digits += 1
    return level(float(f"{price:.{digits}g}"))


def _in_a_row(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])}, and {items[-1]}" if len(items) > 1 else items[0]


def price_cards(measured: Measurement, n: int, crr: float) -> list[Component]:
    """CRR's price, the exact price of the contract that it really prices, and the true price. `crr` may be NaN."""
    scenario, sweep = measured.scenario, measured.sweep
    title = "Exact price with the levels moved"
    if math.isnan(crr):
        error, shifted = "There is no such tree.", card(title, "ink", "—")
    else:
        error = f"Its error is {signed(float(sweep.error_of(crr)))}."
        if measured.terms is None:
            shifted = card(title, "ink", "—", "Not known for this contract.")
        else:
            price = float(error_terms(scenario.option, scenario.market, [n], scenario.probability)["shifted"].iloc[0])
            gap = 0.0 if is_rounding(scenario, crr - price) else abs(crr - price)
            shifted = card(title, "ink", money(price), f"CRR differs from it by {size(gap)}.")
    source = "Exact, with the levels as written."
    if sweep.reference.method != "exact":
        accuracy = sweep.reference.error
        source = f"Computed to about {size(accuracy, 1)}." if accuracy else "Computed numerically."
    return [
        card(f"CRR with {counted(n, 'step')}", "crr", money(crr), error),
        shifted,
        card("True price", "ink", money(sweep.reference.price), source),
    ]


def chart_summary(measured: Measurement, parts: Sequence[str], n: int) -> str:
    scenario, error = measured.scenario, measured.error
    if decided_value(scenario.option, scenario.market.spot) is not None:
        return "The contract is already decided, so the tree has no error."
    if is_rounding(scenario, error):
        return "The tree has no error at the n shown, beyond rounding."
    sentences = [*_causes(measured), *_sizes(measured, parts)]
    if not error.index[0] <= n <= error.index[-1]:
        sentences.append(f"n = {n:,} is off the chart: click a point to choose another.")
    return " ".join(sentences)


def _causes(measured: Measurement) -> list[str]:
    option, market = measured.scenario.option, measured.scenario.market
    if measured.terms is None:
        return [why_no_expansion(option, market)]
    jumping, names = set(measured.jumps["level"]), level_names(option)
    by_layers = [f"the {name}" for field, name in names.items() if field in jumping]
    crossings = []
    if "strike" in jumping and not is_american_digital(option):
        crossings.append(f"a node at expiry crosses {by_layers.pop()}")
    if by_layers:
        crossings.insert(0, f"a layer of nodes crosses {' or '.join(by_layers)}")
    sentences = [f"The error jumps when {', or '.join(crossings)}."] if crossings else []
    if option.strike == market.spot and option.exercise == "european":
        sentences.append("The strike is on a node at even n and between two at odd n, so its effect alternates.")
    return sentences


def _sizes(measured: Measurement, parts: Sequence[str]) -> list[str]:
    error, predicted = measured.error, measured.predicted(parts)
    sample = measured.sweep.sample("crr").between(int(error.index[0]), int(error.index[-1]))
    sentences = [f"The largest error over this range is {sample.largest_text}."]
    if not sample.is_complete:
        sentences.insert(0, "To save work the chart leaves out some n, so it may miss the peaks.")
    if predicted is None or not parts:
        return sentences
    miss = float((error - predicted).abs().max())
    if len(parts) < len(PARTS):
        return [*sentences, f"With some parts switched off below, the prediction misses by up to {size(miss)}."]
    sentences.append(f"The prediction misses these points by at most {size(miss)}.")
    if miss > POOR * sample.largest:
        sentences.append("It is meant for large n, and this contract needs more steps.")
    return sentences
