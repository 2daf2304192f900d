"""Practice: a question drawn from a seed, its wording, and the marking of an answer.

A lecturer sets a question by its number, so any change to the draws below changes questions that are already set.
"""

import math
import random
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

from components.inputs.fields import TEXTBOOK_STEPS
from components.inputs.scenario import texts_from_query
from components.numerals import level
from components.results.wording import barrier_type, duration
from pricing import Market, Option, Tree, binomial_tree

from .exercise import FACTOR_NAMES, TERMS

# Consecutive questions go through these in turn. A barrier is named by its field, and its level is drawn.
CONTRACTS: tuple[tuple[dict[str, Any], str | None], ...] = (
    ({"right": "put"}, None),
    ({"right": "call"}, None),
    ({"right": "put", "exercise": "american"}, None),
    ({"right": "call", "knock": "out"}, "lower"),
    ({"right": "put", "knock": "in"}, "lower"),
    ({"right": "call", "payoff": "cash", "cash": 10}, None),
    ({"right": "put", "knock": "out"}, "upper"),
)
ALLOWANCE, RELATIVE_ALLOWANCE = 0.01, 0.005  # added together: more than rounding to four decimals and to cents loses
CLEARANCE = 0.003  # of a node from a barrier or a digital's strike, so that rounding cannot put it on the other side


@dataclass(frozen=True)
class Question:
    option: Option
    market: Market
    steps: int
    terms: Mapping[str, Any]  # keyword arguments of `binomial_tree`

    def tree(self) -> Tree:
        return binomial_tree(self.option, self.market, self.steps, **self.terms)


def seed_of(texts: Mapping[str, str]) -> int | None:
    text = texts.get("practice", "").strip()
    return int(text) if re.fullmatch("[0-9]{1,20}", text) else None


def with_question(texts: Mapping[str, str]) -> Mapping[str, str]:
    """In practice, the question takes the place of every input. The answer is left for `mark`."""
    if (seed := seed_of(texts)) is None:
        return {**texts, "answer": ""}
    asked = question(seed)
    values = asdict(asked.option) | asdict(asked.market) | dict(asked.terms) | {"n": asked.steps}
    if "up" in asked.terms:
        del values["vol"]
    if "step_rate" in asked.terms:
        del values["rate"], values["maturity"]
    query = urlencode({name: value for name, value in values.items() if value is not None})
    return {**texts, **texts_from_query(query, (TEXTBOOK_STEPS, *TERMS, "answer"))}


@lru_cache(maxsize=256)
def question(seed: int) -> Question:
    draws = random.Random(seed)
    while True:
        candidate = _draw(draws, *CONTRACTS[seed % len(CONTRACTS)])
        if _is_fair(candidate):
            return candidate


def _draw(draws: random.Random, contract: dict[str, Any], barrier: str | None) -> Question:
    def pick(*choices: Any) -> Any:
        return choices[int(draws.random() * len(choices))]  # of its methods, Python promises to keep only `random`

    spot, steps = pick(40, 50, 60, 75, 80, 100, 120), pick(2, 3)
    levels = {"strike": round(spot * pick(0.85, 0.9, 0.95, 1, 1.05, 1.1, 1.15))}
    if barrier:
        away = pick(0.05, 0.1, 0.15, 0.2, 0.25)
        levels[barrier] = round(spot * (1 - away if barrier == "lower" else 1 + away))
    market = Market(spot=spot, rate=pick(0.04, 0.05, 0.06, 0.08, 0.1), vol=pick(0.2, 0.25, 0.3, 0.35, 0.4))
    maturity = steps * pick(0.25, 0.5)
    given = {"up": pick(1.1, 1.15, 1.2, 1.25, 1.3), "down": pick(0.75, 0.8, 0.85, 0.9)}
    terms = pick(given | {"step_rate": pick(0.02, 0.03, 0.04, 0.05)}, given, {}, {"factors": "forward"})
    option = Option(**{"payoff": "vanilla", "maturity": maturity, **contract, **levels})
    return Question(option, market, steps, terms)


def _is_fair(asked: Question) -> bool:
    """Whether rounding by hand cannot change the mark, and no usual mistake can earn it."""
    tree, option = asked.tree(), asked.option
    jumps = [option.lower, option.upper, option.strike if option.payoff == "cash" else None]
    if tree.price < 1 or any(((tree.nodes.spot / jump - 1).abs() < CLEARANCE).any() for jump in jumps if jump):
        return False
    return all(abs(wrong - tree.price) > 2 * _allowance(tree.price) for wrong in _mistakes(asked, tree).values())


def _allowance(price: float) -> float:
    return ALLOWANCE + RELATIVE_ALLOWANCE * price


def _mistakes(asked: Question, tree: Tree) -> dict[str, float]:
    """The price that each usual mistake leads to, by a description of it."""
    option = asked.option

    def price_with(p: float, discount: float) -> float:
        """On the same nodes, in the market whose rate and yield give this p and this discount factor."""
        rate = -math.log(discount) / tree.dt
        dividend = rate - math.log(p * tree.up + (1 - p) * tree.down) / tree.dt
        market = replace(asked.market, rate=rate, dividend=dividend)
        return binomial_tree(option, market, asked.steps, up=tree.up, down=tree.down).price

    mistakes = {
        "with p = ½, but p must be the risk-neutral probability": price_with(0.5, tree.discount),
        "without discounting, but each step back must be discounted": price_with(tree.p, 1.0),
    }
    if option.exercise == "american":
        european = replace(asked, option=replace(option, exercise="european"))
        mistakes["without early exercise, but each node must compare it with holding"] = european.tree().price
    if option.lower or option.upper:
        plain = replace(asked, option=replace(option, lower=None, upper=None))
        mistakes["of the same option without its barrier"] = plain.tree().price
    return mistakes


def wording(asked: Question) -> list[str]:
    """Three paragraphs: the market, the contract, and the task."""
    option, market, terms = asked.option, asked.market, asked.terms
    share = f"A share costs {level(market.spot)} today and pays no dividend."
    if "up" in terms:
        moves = f"In each step its price rises by {terms['up'] - 1:.0%} or falls by {1 - terms['down']:.0%}."
        kind = "a tree"
    else:
        moves = f"Its volatility is {market.vol:.0%} a year."
        kind = f"a {FACTOR_NAMES[terms.get('factors', 'crr')]} tree"
    if "step_rate" in terms:
        interest, life = f"Money earns simple interest of {terms['step_rate']:.0%} per step.", f"{asked.steps} steps"
    else:
        interest = f"The interest rate is {market.rate:.0%} a year, compounded continuously."
        life = duration(option.maturity)

    digital = "cash-or-nothing" if option.payoff == "cash" else ""
    name = " ".join(word for word in (barrier_type(option), digital, option.right) if word)
    style, strike = "An American" if option.exercise == "american" else "A European", level(option.strike or 0)
    contract = f"{style} {name} has a strike of {strike} and expires in {life}."
    if digital:
        contract += f" It pays {level(option.cash)} if the price ends at or above the strike."
    if barrier := option.lower or option.upper:
        effect = "It becomes worthless" if option.knock == "out" else "It can pay only"
        contract += (
            f" {effect} if the price is at or {'below' if option.lower else 'above'} {level(barrier)} at some step."
        )

    task = f"What is it worth today, on {kind} of {asked.steps} steps?"
    if "factors" in terms:
        task += " Its factors are exp(rΔt ± σ√Δt)."
    return [f"{share} {moves} {interest}", contract, f"{task} Keep four decimals as you work, and answer to two."]


def mark(asked: Question, answer: float) -> tuple[bool, str]:
    """Whether the answer is right, and the reason."""
    tree = asked.tree()
    price, allowance = f"The price is {tree.price:.2f}", _allowance(tree.price)
    if f"{answer:.2f}" == f"{tree.price:.2f}":
        return True, f"{price}."
    if abs(answer - tree.price) <= allowance:
        return True, f"{price}, and {level(answer)} is within what rounding by hand can explain."
    for description, wrong in _mistakes(asked, tree).items():
        if abs(answer - wrong) <= _allowance(wrong):
            return False, f"{price}. Your {level(answer)} matches the price {description}."
    return False, f"{price}, not {level(answer)}. Compare your nodes with the tree's, starting at expiry."
