"""From a link or the controls to one validated scenario, and back to a link.

In between stand the *texts*: what each control shows. They keep bad input as it was typed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal, cast
from urllib.parse import parse_qs, urlencode

from pricing import Market, Option, PricingError, paper

from .fields import CONTRACT, FIELDS, MARKET, SCENARIO, Field
from .numerals import UnreadableError, exact_text, read_number, shortened

Texts = dict[str, str]
Probability = Literal["martingale", "log-drift"]
FIRST_EXAMPLE = "strike=100&lower=60&maturity=1&spot=150&vol=0.25&rate=0.1&steps=400"


@dataclass(frozen=True)
class Scenario:
    option: Option
    market: Market
    steps: int
    probability: Probability


@dataclass(frozen=True)
class Reading:
    """What could be read of the texts, and what was wrong with the rest."""

    values: dict[str, Any]
    errors: dict[str, str]
    scenario: Scenario | None


def texts_from_query(query: str) -> Texts:
    """A link with nothing of a contract or market in it opens the paper's first example."""
    given = parse_qs(query.removeprefix("?"), keep_blank_values=True)
    if not any(field.name in given for field in CONTRACT + MARKET):
        given = parse_qs(FIRST_EXAMPLE) | given
    texts = {}
    for name, field in FIELDS.items():
        distinct = dict.fromkeys(_shown(field, text.strip()) for text in given.get(name, []))
        texts[name] = " or ".join(distinct) or field.default or ""  # two different values are an error, not a choice
    return texts


def _shown(field: Field, text: str) -> str:
    if field.kind == "choice":
        return text.lower()
    if field.kind == "percent" and "%" not in text:
        try:
            return exact_text(read_number(text, field.kind).scaleb(2))
        except UnreadableError:
            pass
    return text


def query_from_texts(texts: Mapping[str, str], settings: Iterable[str] = ()) -> str:
    """The link to these texts. Bad input goes in as it stands, so that it comes back with its message."""
    pairs = []
    for field in (*SCENARIO, *(FIELDS[name] for name in settings)):
        text = texts[field.name].strip()
        if field.default is not None and (not text or (text == field.default and field.name != "steps")):
            continue
        if field.kind != "choice":
            try:
                text = exact_text(_number(field, text))
            except UnreadableError:
                text = text[:100]
        pairs.append((field.name, text))
    return urlencode(pairs, errors="replace")


def _number(field: Field, text: str) -> Decimal:
    number = read_number(text, field.kind)
    return number.scaleb(-2) if field.kind == "percent" else number


def read(texts: Mapping[str, str], settings: Iterable[str] = ()) -> Reading:
    values: dict[str, Any] = {}
    errors: dict[str, str] = {}
    for field in (*SCENARIO, *(FIELDS[name] for name in settings)):
        try:
            values[field.name] = _value(field, texts[field.name].strip() or field.default)
        except UnreadableError as error:
            errors[field.name] = f"{field.label}: {error}"
        except PricingError as error:
            errors[field.name] = message(error)
    if any(field.name in errors for field in SCENARIO):
        return Reading(values, errors, None)
    try:
        option = Option(**{field.name: values[field.name] for field in CONTRACT})
    except PricingError as error:
        return Reading(values, errors | {error.field or "": message(error)}, None)
    market = Market(**{field.name: values[field.name] for field in MARKET})
    return Reading(values, errors, Scenario(option, market, values["steps"], values["probability"]))


def _value(field: Field, text: str | None) -> object:
    if text is None:
        raise UnreadableError("a value is needed. Type a number.")
    if not text:
        return None
    if field.kind == "choice":
        if text not in dict(field.choices):
            raise UnreadableError(
                f"“{shortened(text)}” is not a choice. Pick one of: {', '.join(dict(field.choices))}."
            )
        return text
    number = float(_number(field, text))
    if field.kind == "count":
        if not (1 <= number <= field.most and number.is_integer()):
            raise PricingError(f"{field.title} must be a whole number from 1 to {field.most:,}, not {shortened(text)}.")
        return int(number)
    # The library owns the limits. Trying each value alone lets every bad one get its message at once.
    replace(paper.MARKET if field in MARKET else Option(maturity=1), **cast(Any, {field.name: number}))
    return number


def message(error: PricingError, scenario: Scenario | None = None) -> str:
    """The library's message, opening with the control's label in place of the argument's name."""
    text = str(error)
    if error.field in FIELDS and text.startswith(f"{error.field} "):
        text = FIELDS[error.field].title + text.removeprefix(error.field)
    if error.field == "steps" and scenario and (vol := 100 * scenario.market.vol) < 1:
        text += f" Volatility is read in per cent: for {100 * vol:g}%, type {100 * vol:g}."
    return text
