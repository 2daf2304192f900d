"""An exercise: the scenario, the terms that only `/tree` has, and the inputs that those terms make unnecessary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from components.inputs.fields import MAX_TEXTBOOK, TEXTBOOK_STEPS
from components.inputs.scenario import Scenario
from components.numerals import level
from components.results.wording import contract_name, describe, describe_market, duration
from pricing import PricingError, Tree, binomial_tree
from pricing.explain import SCHEDULES, StepCountError, UnreadableError, read_number

from ..view import Heading

TERMS = ("factors", "up", "down", "step_rate", "cash_dividend", "ex_date")  # also the arguments of `binomial_tree`
FACTOR_NAMES = {"crr": "Cox-Ross-Rubinstein", "forward": "forward", "jarrow-rudd": "Jarrow-Rudd"}


def unused_inputs(texts: Mapping[str, str]) -> set[str]:
    """Those of the volatility, the rate and the maturity that these terms replace."""
    given = {name for name, text in texts.items() if text.strip()}
    unused = set()
    if given & {"up", "down"} and texts.get("probability") != "log-drift":
        unused.add("vol")
    if "step_rate" in given:
        unused.add("rate")
    has_dividend = _number(texts, "dividend") != 0 or _number(texts, "cash_dividend") != 0
    has_calendar = texts.get("monitoring", "").strip().lower() in SCHEDULES
    if unused == {"vol", "rate"} and not has_dividend and not has_calendar:
        unused.add("maturity")
    return unused


def with_stand_ins(texts: Mapping[str, str]) -> Mapping[str, str]:
    """Fills in the unused inputs that are left empty, because an Option and a Market must have them.

    The maturity is as many years as there are steps, so that a figure per year is a figure per step.
    """
    steps = _number(texts, "n") or float(TEXTBOOK_STEPS.default or 1)
    stand_ins = {"vol": "20", "rate": "0", "maturity": f"{min(max(steps, 1), MAX_TEXTBOOK):g}"}
    return {**texts, **{name: stand_ins[name] for name in unused_inputs(texts) if not texts.get(name, "").strip()}}


def _number(texts: Mapping[str, str], name: str) -> float:
    """0 for an empty box. An unreadable one gets its own message, so any other number will do for it."""
    try:
        return float(read_number(texts.get(name, "").strip() or "0", "percent" if name == "dividend" else "amount"))
    except UnreadableError:
        return 1.0


@dataclass(frozen=True)
class Exercise:
    scenario: Scenario
    steps: int
    terms: Mapping[str, Any]  # those of TERMS that are given
    unused: set[str]  # the scenario's inputs that the terms replace
    unstated: set[str]  # those of them that were left empty, and hold a stand-in

    @classmethod
    def of(cls, scenario: Scenario, values: Mapping[str, Any], texts: Mapping[str, str]) -> "Exercise":
        terms = {name: values[name] for name in TERMS if values[name] not in (None, "crr")}
        unused = unused_inputs(texts)
        return cls(scenario, values["n"], terms, unused, {name for name in unused if not texts.get(name, "").strip()})

    @property
    def has_given_factors(self) -> bool:
        return "up" in self.terms or "down" in self.terms

    @property
    def is_in_years(self) -> bool:
        """If not, no maturity is stated and time is counted in steps."""
        return "maturity" not in self.unstated

    def tree(self) -> Tree:
        option, market, probability = self.scenario.option, self.scenario.market, self.scenario.probability
        try:
            return binomial_tree(option, market, self.steps, probability=probability, **self.terms)
        except StepCountError as error:
            raise PricingError(f"{error.message(MAX_TEXTBOOK)} The factors are under “More terms”.", "n") from None

    def heading(self) -> Heading:
        option, terms = self.scenario.option, self.terms
        life = "" if self.is_in_years else f"{self.steps} {'step' if self.steps == 1 else 'steps'}"
        omitted = self.unused | {"dividend"} if terms and not self.scenario.market.dividend else self.unused
        market = [describe_market(self.scenario.market, omit=omitted)]
        if self.has_given_factors:
            market += [f"{name} factor {terms[name]:.7g}" for name in ("up", "down") if name in terms]
        elif "factors" in terms:
            market.append(f"{FACTOR_NAMES[terms['factors']]} factors")
        if "step_rate" in terms:
            market.append(f"simple interest {level(100 * terms['step_rate'])}% per step")
        if terms.get("cash_dividend") and "ex_date" in terms:
            market.append(f"cash dividend {level(terms['cash_dividend'])} in {duration(terms['ex_date'])}")
        return Heading(contract_name(option, life), describe(option, life), ", ".join(market))

    def python(self) -> str:
        """For Copy Python, after the lines that define `option`, `market` and `probability`."""
        arguments = [str(self.steps), *(f"{name}={value!r}" for name, value in self.terms.items())]
        lines = [
            f"tree = pricing.binomial_tree(option, market, {', '.join(arguments)}, probability=probability)",
            'print("price", tree.price)',
            'print("u", tree.up, "d", tree.down, "p", tree.p, "discount", tree.discount)',
            'print("delta", tree.delta, "gamma", tree.gamma, "theta", tree.theta)',
            "print(tree.nodes.to_string())",
        ]
        if self.unused:
            lines.insert(
                0, f"# With the terms below, these have no effect on the price: {', '.join(sorted(self.unused))}."
            )
        return "\n".join(lines)
