"""What a column's header may mean: which term of the contract, and in which unit."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import MISSING, dataclass, field, fields, replace
from enum import IntEnum

from ..contract import Market, Option
from ..core.parsing import CURRENCY_CODES, CURRENCY_SIGNS, TIME_UNITS
from .words import Facts, read_phrase, split_words

DEFAULTS = {field.name: field.default for record in (Option, Market) for field in fields(record)}
REQUIRED = [name for name, default in DEFAULTS.items() if default is MISSING]

# A term is a field, a single barrier whose side is not yet known, or the date from which an expiry date is counted.
# These are the terms that hold numbers, each with its kind as `read_number` knows it.
KINDS = {
    **dict.fromkeys(("spot", "strike", "lower", "upper", "barrier"), "level"),
    **dict.fromkeys(("cash", "rebate"), "amount"),
    **dict.fromkeys(("rate", "dividend", "vol"), "rate"),
    "valuation date": "date",
    "maturity": "years",
    "monitoring": "dates",
}


class Match(IntEnum):
    """How surely a header names its term. Of two columns for one term, the surer is read."""

    OWN_NAME = 0
    OWN_NAME_WITH_UNIT = 1
    SPELLING = 2
    VAGUE = 3  # read only if the cells suit the term


@dataclass(frozen=True)
class Header:
    """One meaning of a header."""

    term: str
    match: Match
    unit: str = ""  # a key of UNITS
    implies: Facts = field(default_factory=dict)  # for a filled cell: a `KO level` is also a knock-out
    answers: tuple[str, str] | None = None  # what yes and no mean under a header such as `Is call`


# A header is compared in lower case, without spaces and punctuation.
_SPELLINGS = {
    "spot": r"s[0t]?|(current|ref|fx)?spot(price|px|level|rate|value|ref|fx)?|initial(spot|stockprice)"
    r"|(current)?(underlying|underlier|und|stock|share|asset|index)(asset)?(price|px|spot|spotprice|level|value|last)",
    "strike": r"[kx]|strk|(option)?strikes?(price|px|level|rate|value)?|(exercise|ex)price",
    "lower": r"lb|(lower|low|lo)(barrier|bound|level|limit)(level|price)?|barrier(lower|low|lo|down|l)|lower",
    "upper": r"ub|(upper|high|hi)(barrier|bound|level|limit)(level|price)?|barrier(upper|high|hi|up|u)|upper",
    "barrier": r"barrier(level|lvl|price|px|value|rate)?|(trigger|knock)(level|price)",
    "cash": r"(cash|digital|binary|fixed)(amount|payout|payoff|payment|paid)|(payout|payoff)amount|cash",
    "rebate": r"(cash|barrier|ko|knockout)?rebate(amount|amt|value|paid)?",
    "rate": r"r[df]?|rfr|ir|rate|(riskfree|riskless|rf|domestic|dom)(interest)?(rate)?|(interest|int|discount)rate"
    r"|interest",
    "dividend": r"[qδ]|(dividends?|divs?|dvd)(yield|yld|rate)?|(foreign|for)(interest|riskfree)?rate",
    "vol": r"σ|sigma|sig|iv|ivol|(implied|impl|imp|bs|atm)?(vol|vola|volatility)",
    "valuation date": r"(valuation|val|pricing|evaluation|eval|asof|quote|current)date|asof|today",
    "maturity": r"τ|t|tau|tt[me]|tenor|(maturity|expiry|expiration|exp|mat)(date|time)?|expires|exercisedate"
    r"|(time|term)?(to|until)(maturity|expiry|expiration|exp|mat)|yearfrac(tion)?",
    "monitoring": r"(barrier)?(monitoring|monitor|monitored|observations?|obs|watched)"
    r"(frequency|freq|dates|count|schedule|type)?|(n|no|num|number)(of)?(monitoring)?(dates|observations|obs|fixings)"
    r"|fixings|(barrier|fixing)(frequency|freq)",
    "right": r"(option)?right|(call(or)?put|put(or)?call|cp|pc)(flag|type|indicator|ind)?",
    "payoff": r"(payoff|payout)(type|style|kind)|payoff",
    "knock": r"knock(type|style|kind|direction)?|(knock)?(in(or)?out|out(or)?in)|kiko|koki|up(or)?down"
    r"|barrier(type|kind|style|direction|dir|side)|typeofbarrier",
    "exercise": r"exercise(type|style|kind)?|ex(type|style)|americaneuropean|europeanamerican|ameu|euam|ae",
}
_VAGUE_SPELLINGS = {
    "spot": r"underlying|underlier|stock|asset|current(price|level)",
    "lower": r"l",
    "upper": r"u",
    "barrier": r"[bh]|level|trigger",
    "cash": r"payout",
    "dividend": r"yield|dy",
    "vol": r"v",
    "maturity": r"term|time|life|",  # the empty name is a header that is only a unit, such as `Days`
    "monitoring": r"frequency|freq|dates|schedule|barrier(type|style)",
    "right": r"(option|opt)(type|kind)|typeofoption|phi",
    "payoff": r"payout",
    "knock": r"barrier|direction",
    "exercise": r"(option|opt)?style",
    # These two may give any of the words.
    "description": r"(product|instrument|contract|trade|deal|security)?(type|kind)|product|instrument|flag|side",
    "name": r"(product|instrument|contract|option)?(name|description|desc|class|category)"
    r"|contract|option|structure|strategy|trade",
}
_SYMBOLS = {
    "spot": ("s", "s0"),
    "strike": ("k", "x"),
    "lower": ("l",),
    "upper": ("u", "h"),
    "barrier": ("h", "b"),
    "rate": ("r",),
    "dividend": ("q",),
    "vol": ("σ", "sigma", "iv"),
    "maturity": ("t",),
}
_QUESTIONS = {
    "call": ("right", "call", "put"),
    "put": ("right", "put", "call"),
    "european": ("exercise", "european", "american"),
    **dict.fromkeys(("american", "earlyexercise"), ("exercise", "american", "european")),
    **dict.fromkeys(("digital", "binary"), ("payoff", "cash", "vanilla")),
    **dict.fromkeys(("knockin", "ki"), ("knock", "knock in", "out")),
    **dict.fromkeys(("knockout", "ko"), ("knock", "knock out", "no barrier")),
}

# For each unit: the kind of number that it suits, its spellings, and its size as a numerator and a denominator.
_PER_CENT = "%|pct|perc|percent|percentage"
UNITS = {
    "%": ("rate", _PER_CENT, 1, 100),
    "bp": ("rate", "bps?|basispoints", 1, 10_000),
    "decimal": ("rate", "decimal|fraction", 1, 1),
    "% of spot": ("level", f"({_PER_CENT})(of)?spot", 1, 100),
    "% of something": ("level", _PER_CENT, 1, 100),
    "years": ("years", "years?|yrs?|y", *TIME_UNITS["years"]),
    "months": ("years", "months?|mths?|mos?|m", *TIME_UNITS["months"]),
    "weeks": ("years", "weeks?|wks?|w", *TIME_UNITS["weeks"]),
    "days": ("years", "(calendar)?days?|d", *TIME_UNITS["days"]),
    "trading days": ("years", "(trading|business)days", 1, 252),
    "a year": ("dates", "(per|a)?(year|yr|annum)|pa", 1, 1),
}
# Words beside a name that change nothing.
_CURRENCIES = "|".join([f"[{CURRENCY_SIGNS}]", *CURRENCY_CODES])
_REMARKS = {
    "level": f"in|pts|points|{_CURRENCIES}",
    "amount": f"in|{_CURRENCIES}",
    "rate": "in|pa|(per)?(annum|year|yr)|ann|annual|annuali[sz]ed|cc|cont|continuous(ly)?|compounded",
    "years": "in|remaining|left",
}

# Parts of a header that suggest a field. The empty field is for those that matter whichever columns were read.
_STEMS = {
    "spot": r"spot|underl|price|close|last",
    "rate": r"rate|interest",
    "vol": r"vol(?!ume)|sigma",
    "maturity": r"matur|expir|tenor|days",
    "strike": r"strike|moneyness",
    "dividend": r"divid|\b(divs?|dvd|repo|fwd)\b|yield|carry|borrow|foreign|forward|^[bdy]$",
    "rebate": r"rebate|^reb$|refund",
    "cash": r"payout",
    "payoff": r"payoff|digital|binary",
    "exercise": r"exercis|american|european|bermud",
    "right": r"\b(call put|put call|cp)\b|^(option|opt) ?(type|kind)$",
    "monitoring": r"monitor|observ|fixing|discrete",
    "": r"barr(ier|$)|knock|trigger|threshold|touch|^down$|\b(k[io]|lower|upper)\b|^[hb] ?[12lu]$|^(strike|k) ?\d$"
    r"|\b(cash|discrete|ex) div|\bdiv\w* (amount|date)|rebate (at|timing|paid|type)|quanto|compounding|day ?count",
}


def meanings(label: object, keys: Collection[str] = ()) -> list[Header]:
    """What a header may mean, the likeliest first. `keys` are the table's other headers, as `key_of` gives them."""
    if isinstance(label, tuple):  # two rows of headers, such as ("Vol", "%") or ("Market", "Spot")
        parts = _parts(label)
        if len(parts) > 1:
            found = meanings(" ".join(parts), keys) or meanings(parts[-1], keys)
            return [replace(header, match=max(header.match, Match.OWN_NAME_WITH_UNIT)) for header in found]
    text, key = text_of(label), key_of(label)
    if text.lower() in DEFAULTS:
        return [Header(text.lower(), Match.OWN_NAME)]
    if not key:
        return []
    if key == "rf" and any(re.fullmatch(r"rd?|(domestic|dom).*", other) for other in keys):
        return [Header("dividend", Match.SPELLING)]  # beside a domestic rate, it is the foreign one
    if key == "dte":
        return [Header("maturity", Match.SPELLING, "days")]
    return [
        *_question(key),
        *_named(text, _SPELLINGS, Match.SPELLING),
        *_typed_barrier(text),
        *_named(text, _VAGUE_SPELLINGS, Match.VAGUE),
    ]


def resembles(label: object) -> set[str]:
    """The fields that a header brings to mind, misspelt or among other words."""
    words = split_words(text_of(label))
    for word in list(words):
        if len(word) > 4:
            words += difflib.get_close_matches(word, [*DEFAULTS, "barrier"], n=1, cutoff=0.85)
    text = " ".join(dict.fromkeys(words))
    return {field for field, stems in _STEMS.items() if re.search(stems, text)}


def is_unit(text: str) -> bool:
    return any(re.fullmatch(spellings, key_of(text)) for _, spellings, _, _ in UNITS.values())


def text_of(label: object) -> str:
    """A header without the full-width forms, byte-order mark and padding that spreadsheets leave."""
    text = " ".join(_parts(label)) if isinstance(label, tuple) else str(label)
    return unicodedata.normalize("NFKC", re.sub("\ufeff|ï»¿", "", text)).strip()


def key_of(label: object) -> str:
    return "".join(_tokens(text_of(label)))


def _parts(label: tuple[object, ...]) -> list[str]:
    return [str(part) for part in label if str(part) and not str(part).startswith("Unnamed:")]


def _tokens(text: str) -> list[str]:
    return re.findall(rf"[^\W_]+|[%{CURRENCY_SIGNS}]", " ".join(split_words(text)))


def _question(key: str) -> Iterator[Header]:
    """A header that is answered by yes or no, such as `Is call` or `American`."""
    word = key.removeprefix("is").removesuffix("flag")
    if word in _QUESTIONS:
        term, if_yes, if_no = _QUESTIONS[word]
        yield Header(term, Match.SPELLING if key.startswith("is") else Match.VAGUE, answers=(if_yes, if_no))


def _typed_barrier(text: str) -> Iterator[Header]:
    """A level whose header gives the barrier's type, such as `KO level` or `Down-and-in barrier`."""
    for name, rest in _divisions(text):
        facts = read_phrase(" ".join(name).removesuffix("level").removesuffix("price")) or {}
        side, unit = facts.get("side"), _unit("barrier", rest, text)
        is_barrier = "knock" in facts or "barrier" in name  # `Up` alone is a tree's factor
        if is_barrier and side in ("down", "up", "any") and facts.keys() <= {"side", "knock"} and unit is not None:
            term = {"down": "lower", "up": "upper", "any": "barrier"}[side]
            yield Header(term, Match.SPELLING, unit, {"knock": facts["knock"]} if "knock" in facts else {})
            return


def _named(text: str, spellings: dict[str, str], match: Match) -> Iterator[Header]:
    for term, pattern in spellings.items():
        for name, rest in _divisions(text):
            if not re.fullmatch(pattern, "".join(name)):
                continue
            # A name may be followed by its symbol, as in `Strike (K)` or `Barrier H`.
            unit = _unit(term, [word for word in rest if not name or word not in _SYMBOLS.get(term, ())], text)
            is_lone_unit = bool(unit) and key_of(text).endswith("s")  # `Years` is a length of time, and `Year` is not
            if unit is not None and (name or is_lone_unit):
                is_own = "".join(name) == term and term in DEFAULTS
                yield Header(term, Match.OWN_NAME_WITH_UNIT if is_own else match, unit)
                break


def _divisions(text: str) -> Iterator[tuple[list[str], list[str]]]:
    """Each way to take a run of a header's words as its name, the longest first, with the words that are left."""
    words = _tokens(text)
    if len(words) == 1:  # MATURITYDAYS
        words = [part for part in re.split(r"(days|weeks|months|years|pct|percent|bps)", words[0]) if part]
    if len(words) > 12:  # a title or a sentence
        return
    for length in range(len(words), -1, -1):
        for start in range(len(words) - length + 1):
            yield words[start : start + length], words[:start] + words[start + length :]


def _unit(term: str, words: list[str], text: str) -> str | None:
    """The unit that these words of a header give, or "" if they give none. None if they say anything else."""
    rest, kind = "".join(words), KINDS.get(term)
    if not rest:
        return ""
    if kind is None:  # `Type (C/P)` lists its choices
        is_legend = bool(re.search(r"\(.*/.*\)", text)) and all(read_phrase(word, term) for word in words)
        return "" if is_legend else None
    if len(rest) == 1 and rest.isalpha() and not re.search(rf"[(\[]{rest}", text.lower()):
        return None  # `maturity_y` is left by a merge, while `Maturity (Y)` is in years
    remarks = f"({_REMARKS.get(kind, '')})*"
    for unit, (suits, spellings, _, _) in UNITS.items():
        if suits == kind and re.fullmatch(f"{remarks}({spellings}){remarks}", rest):
            return None if term == "spot" else unit
    return "" if re.fullmatch(remarks, rest) else None
