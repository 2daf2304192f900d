"""From a link or the controls to one validated scenario, and back to a link.

In between stand the *texts*: what each control shows. They keep bad input as it was typed.
"""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, cast
from urllib.parse import parse_qs, urlencode

from pricing import Market, Option, PricingError, paper
from pricing.explain import SCHEDULES, Probability, UnreadableError, dates_in, read_number

from ..numerals import exact_text, shortened
from .fields import CONTRACT, FIELDS, MARKET, SCENARIO, Field, field_of

Texts = dict[str, str]
Fields = Iterable[str | Field]
FIRST_EXAMPLE = "strike=100&lower=60&maturity=1&spot=150&vol=0.25&rate=0.1&steps=400"
LONGEST_TEXT = 100  # of unreadable input that is kept in a link
LONGEST_SCENARIO = 1000


@dataclass(frozen=True)
class Scenario:
    """What the controls on the left set, and what every view draws."""

    option: Option
    market: Market
    steps: int
    probability: Probability


@dataclass(frozen=True)
class Form:
    """What could be read of the texts, and what was wrong with the rest."""

    values: dict[str, Any]
    errors: dict[str, str]
    scenario: Scenario | None


def names_a_contract(query: str) -> bool:
    """Whether a link's query has any field of the contract or the market."""
    given = parse_qs(query.removeprefix("?"), keep_blank_values=True)
    return any(field.name in given for field in CONTRACT + MARKET)


def texts_from_query(query: str, settings: Fields = FIELDS, example: str = FIRST_EXAMPLE) -> Texts:
    """What each control shows when a link is opened.

    Parameters
    ----------
    query
        The link after its question mark. It holds decimals, where a box holds per cent.
    settings
        The fields to read besides the scenario's.
    example
        The query that supplies the scenario if this one has nothing of a contract or market.

    Examples
    --------
    >>> texts = texts_from_query("spot=100&vol=0.25")
    >>> texts["vol"], texts["right"], texts["maturity"]
    ('25', 'call', '')
    """
    given = parse_qs(query.removeprefix("?"), keep_blank_values=True)
    if not names_a_contract(query):
        given = parse_qs(example) | given
    texts = {}
    for field in _with_scenario(settings):
        distinct = dict.fromkeys(_shown(field, text.strip()) for text in given.get(field.name, []))
        texts[field.name] = " or ".join(distinct) or field.default or ""  # two values are an error, not a choice
    return texts


def texts_of(scenario: Scenario) -> Texts:
    """What the controls show for a scenario."""
    values = asdict(scenario.option) | asdict(scenario.market) | vars(scenario)
    given = {field.name: values[field.name] for field in SCENARIO if values[field.name] is not None}
    return texts_from_query(urlencode({name: str(value).removesuffix(".0") for name, value in given.items()}), ())


def _with_scenario(settings: Fields) -> list[Field]:
    return list(dict.fromkeys([*SCENARIO, *map(field_of, settings)]))


def _shown(field: Field, text: str) -> str:
    if field.kind in ("choice", "dates"):
        return text.lower()
    if field.has_box:  # a program writes 1e+06 into a link, where a plus means a space
        text = re.sub(r"(?<=\d[eE]) (?=\d+$)", "+", text)
    if field.kind == "percent" and "%" not in text:
        with suppress(UnreadableError):
            return exact_text(read_number(text, "rate").scaleb(2))
    return text


def query_from_texts(texts: Mapping[str, str], settings: Fields = ()) -> str:
    """The query of the link to the scenario and these settings. Defaults are left out.

    Examples
    --------
    >>> query_from_texts({"maturity": "6m", "spot": "$100", "vol": "25", "rate": "5", "right": "call"})
    'maturity=0.5&spot=100&vol=0.25&rate=0.05'
    """
    return query_of(texts, _with_scenario(settings))


def query_of(texts: Mapping[str, str], fields: Iterable[Field]) -> str:
    """The link to these fields' texts. Bad input goes in as it stands, so that it comes back with its message."""
    pairs = []
    for field in fields:
        text = _typed(field, texts)
        if field.default is not None and (not text or (text == field.default and field.name != "steps")):
            continue
        with suppress(UnreadableError):
            text = exact_text(_number(field, text, texts)) if field.has_box else text
        pairs.append((field.name, text[: LONGEST_SCENARIO if field.kind == "scenario" else LONGEST_TEXT]))
    return urlencode(pairs, errors="replace")


def _typed(field: Field, texts: Mapping[str, str]) -> str:
    text = texts.get(field.name, "").strip()
    return "" if field.kind == "dates" and text.lower() == "always" else text


def _number(field: Field, text: str, texts: Mapping[str, str]) -> Decimal:
    if field.kind == "dates" and text.lower() in SCHEDULES:
        maturity = read_number(texts.get("maturity", ""), "years")
        return Decimal(dates_in(text.lower(), float(min(abs(maturity), Decimal(1000)))))
    return read_number(text, field.kind)


def read(texts: Mapping[str, str], settings: Fields = ()) -> Form:
    """Read the texts of the scenario and of these settings. Bad input raises nothing: it is in the form's errors.

    Examples
    --------
    >>> form = read({"maturity": "6m", "spot": "100", "vol": "25"})
    >>> form.values["maturity"], form.errors, form.scenario
    (0.5, {'rate': 'Interest rate: a value is needed. Type a number.'}, None)
    """
    values: dict[str, Any] = {}
    errors: dict[str, str] = {}
    fields = _with_scenario(settings)
    for field in fields:
        try:
            values[field.name] = _value(field, _typed(field, texts) or field.default, texts)
        except UnreadableError as error:
            errors[field.name] = f"{field.label}: {error}"
        except PricingError as error:
            errors[field.name] = message(error)
    if "maturity" in errors and texts.get("monitoring", "").strip().lower() in SCHEDULES:
        errors.pop("monitoring", None)  # the dates cannot be counted, and that is the maturity's fault
    if any(field.name in errors for field in SCENARIO):
        return Form(values, errors, None)
    terms = {field.name: values[field.name] for field in CONTRACT}
    if not (terms["lower"] or terms["upper"]):
        terms["monitoring"] = None  # its box is hidden, and there is nothing to watch
    try:
        option = Option(**terms)
    except PricingError as error:
        return Form(values, errors | {error.field or "": message(error)}, None)
    market = Market(**{field.name: values[field.name] for field in MARKET})
    return Form(values, errors, Scenario(option, market, values["steps"], values["probability"]))


def _value(field: Field, text: str | None, texts: Mapping[str, str]) -> object:
    if text is None:
        raise UnreadableError("a value is needed. Type a number.")
    if not text:
        return None
    if field.kind == "scenario":
        return _other_scenario(text)
    if field.choices and text not in dict(field.choices):
        raise UnreadableError(f"“{shortened(text)}” is not a choice. Pick one of: {', '.join(dict(field.choices))}.")
    if not field.has_box:
        return text
    number = float(_number(field, text, texts))
    if field.kind in ("count", "dates"):
        return _count(field, number, text)
    if field in SCENARIO:  # the library owns the limits; trying each value alone gives every bad one its message
        _check_alone(field, number)
    elif not math.isfinite(number):
        raise UnreadableError(f"“{shortened(text)}” is too large. Type a smaller number.")
    return number


def _other_scenario(query: str) -> Scenario:
    scenario = read(texts_from_query(query, ())).scenario if names_a_contract(query) else None
    if scenario is None:
        raise UnreadableError("the scenario in this link cannot be read. Press Pin to remove it.")
    return scenario


def _count(field: Field, number: float, text: str) -> int:
    if 1 <= number <= field.most and number.is_integer():
        return int(number)
    if field.kind == "dates":
        given = f"{number:,.0f}" if text.lower() in SCHEDULES else shortened(text)
        raise PricingError(f"The dates watched must number from 1 to {field.most:,}, not {given}.")
    raise PricingError(f"{field.title} must be a whole number from 1 to {field.most:,}, not {shortened(text)}.")


@lru_cache(maxsize=256)  # in a drag, all values but one are as they were
def _check_alone(field: Field, number: float) -> None:
    replace(paper.MARKET if field in MARKET else Option(maturity=1), **cast(Any, {field.name: number}))


def message(error: PricingError) -> str:
    """The library's message, in terms of the controls and not of Python's arguments."""
    text = str(error).replace("use None.", "leave it empty.")
    text = text.replace(", or raise the limit given to work_limit", "").replace(
        " Raise the limit given to work_limit.", ""
    )
    if error.field in FIELDS and text.startswith(f"{error.field} "):
        text = FIELDS[error.field].title + text.removeprefix(error.field)
    return text
