"""The words that describe a contract, such as `P`, `digital` or `Down & In Put`."""

import difflib
import re
from typing import get_args

from ..contract import WORDS
from ..core.parsing import tidy

Facts = dict[str, str]  # from a key of CHOICES to one of its words

# The last two are not fields of Option, but are checked against its levels. The side says which barriers the contract
# has, where "any" means at least one. A no-touch has no strike.
CHOICES: dict[str, tuple[str, ...]] = {
    **{field: get_args(words) for field, words in WORDS.items()},
    "side": ("down", "up", "double", "any", "none"),
    "touch": ("no-touch",),
}

_VOCABULARY: dict[str, Facts] = {
    **{word: {"right": "call"} for word in ("call", "calls")},
    **{word: {"right": "put"} for word in ("put", "puts")},
    **{word: {"exercise": "european"} for word in ("european", "euro")},
    **{word: {"exercise": "american"} for word in ("american", "amer")},
    **{word: {"payoff": "vanilla"} for word in ("vanilla", "plain")},
    **{word: {"payoff": "cash"} for word in ("cash", "digital", "binary")},
    **{word: {"side": "any"} for word in ("barrier", "knock", "single")},
    **{word: {"side": "down"} for word in ("down", "lower")},
    **{word: {"side": "up"} for word in ("up", "upper")},
    **{word: {"side": "double"} for word in ("double", "corridor")},
    "asset": {"payoff": "asset"},
    "in": {"knock": "in"},
    "out": {"knock": "out"},
    "nobarrier": {"side": "none"},
    "notouch": {"payoff": "cash", "knock": "out", "side": "any", "touch": "no-touch"},
    **{word: {} for word in ("and", "or", "nothing", "option", "options", "style", "long", "buy", "reverse")},
}
_WORD = re.compile("|".join(sorted(_VOCABULARY, key=len, reverse=True)))

_BARRIER_TYPES = {"do": "down out", "di": "down in", "uo": "up out", "ui": "up in"}
_ABBREVIATIONS = {
    "c": "call",
    "p": "put",
    "ce": "european call",
    "pe": "european put",
    "ko": "knock out",
    "ki": "knock in",
    "rko": "knock out",
    "rki": "knock in",
    "dko": "double out",
    "dki": "double in",
    "dnt": "double notouch",
    **_BARRIER_TYPES,
    **{f"{code[0]}a{code[1]}": words for code, words in _BARRIER_TYPES.items()},
    **{code + right[0]: f"{words} {right}" for code, words in _BARRIER_TYPES.items() for right in ("call", "put")},
    **{right[0] + code: f"{words} {right}" for code, words in _BARRIER_TYPES.items() for right in ("call", "put")},
}
# These mean something only under a header that names the field.
_UNDER_HEADER = {
    "exercise": dict.fromkeys(("a", "am", "us"), "american") | dict.fromkeys(("e", "eu", "eur"), "european"),
    "knock": {"i": "in", "o": "out", "d": "down", "u": "up", "vanilla": "nobarrier", "plain": "nobarrier"},
    "payoff": {"v": "vanilla", "standard": "vanilla", "con": "cash", "aon": "asset"},
}
# A column of these, or of abbreviations, may well be about something else: an account's type can be cash or margin.
_EVERYDAY_WORDS = {"cash", "asset", "in", "out", "up", "down", "lower", "upper", "single", "double", "euro", "plain"}
_EXOTIC = re.compile(r"\b(asian|bermudan?|lookback|parisian|chooser|compound|cliquet|autocall\w*|quanto|one ?touch)\b")
# A row may be one leg of these, and then it is an ordinary option.
_STRATEGY = re.compile(r"\b(basket|straddle|strangle|spread|collar|butterfly|forward|futures?|swap)\b")


def split_words(text: str) -> list[str]:
    """The words of a text in lower case, divided at spaces, at ordinary punctuation and in camel case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^-—\s_&/+,.:;()\[\]{}*'\"]+", tidy(spaced))


def read_phrase(text: str, field: str = "") -> Facts | None:
    """What a text under the header of `field` says. None if a word is unknown, or if two contradict each other."""
    words = _vocabulary_words(text, field)
    if not words:
        return None
    if "asset" in words:  # an asset-or-nothing option is also called a digital
        words = [word for word in words if word not in ("digital", "binary")]
    facts: Facts = {}
    for term, choices in CHOICES.items():
        said = {_VOCABULARY[word][term] for word in words if term in _VOCABULARY[word]}
        if len(said) > 1 and term == "side":
            said.discard("any")
        if len(said) > 1:
            return None
        facts.update((term, choice) for choice in choices if choice in said)
    if field == "payoff" and "right" in facts:  # a payoff that is just "put" is the ordinary one
        facts.setdefault("payoff", "vanilla")
    if field == "knock" and "exercise" in facts and "right" not in facts:
        return None  # a European barrier is one that is watched only at expiry
    return facts


def is_unmistakable(text: str) -> bool:
    """Whether a text could only be describing an option, whatever the header above it."""
    facts = read_phrase(text)
    if not facts:
        return False
    spelt_out = set(_WORD.findall("".join(split_words(text))))
    is_barrier_type = {"side", "knock"} <= facts.keys() and bool(spelt_out)
    return is_barrier_type or any(_VOCABULARY[word] for word in spelt_out - _EVERYDAY_WORDS)


def mentions(text: str) -> Facts:
    """What a free text such as "SPX Dec puts" seems to say, allowing for misspellings."""
    if tidy(text) not in _EVERYDAY_WORDS and (whole := read_phrase(text)):
        return whole
    known = [word for word, facts in _VOCABULARY.items() if facts and word not in _EVERYDAY_WORDS]
    facts: Facts = {}
    for word in split_words(text):
        if word.isalpha():
            close = difflib.get_close_matches(word, known, n=1, cutoff=0.85)
            if close or word in ("c", "p", "ko", "ki"):
                facts |= read_phrase(close[0] if close else word) or {}
    return facts


def exotic_problem(text: str) -> str | None:
    """Why a row cannot be priced, if its text names a product that an Option cannot describe without more terms."""
    found = _EXOTIC.search(" ".join(split_words(text)))
    if found is None:
        return None
    if found[0].endswith("touch"):
        return (
            "A one-touch that pays at expiry is a 'digital knock-in' with no strike. One that pays at the hit is a "
            "'digital knock-out' with a cash of 0 and a rebate. Write the one that is meant."
        )
    return f"There is no method here for a product described as {text!r}. Drop the row."


def names_other_product(text: str) -> bool:
    return bool(exotic_problem(text) or _STRATEGY.search(" ".join(split_words(text))))


def _vocabulary_words(text: str, field: str) -> list[str] | None:
    abbreviations = _ABBREVIATIONS | _UNDER_HEADER.get(field, {})
    text = re.sub(r"(?i)\b([duk]) ?[-&/. ] ?([io])\b", lambda pair: (pair[1] + pair[2]).lower(), text)  # D&O
    words = split_words(text)
    if len(words) > 1:  # alone, these are a time of day and a region
        abbreviations |= {"am": "american", "eu": "european"}
    if words in (["input"], ["output"]):
        return None
    # The words are joined so that `Knock-out`, `knockout` and `KNOCK OUT` are found alike.
    joined = "".join(abbreviations.get(word, word) for word in words).replace(" ", "")
    found = _WORD.findall(joined)
    return found if "".join(found) == joined else None
