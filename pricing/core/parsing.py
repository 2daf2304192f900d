"""Numbers as people type them, in the page's boxes and in the cells of a table: `4,500.00`, `$250k`, `6m`, `1/4`."""

import re
import unicodedata
from decimal import Decimal

MAX_LENGTH = 60
SCHEDULES = {"daily": 252, "weekly": 52, "monthly": 12}  # dates a year; daily means each trading day's close
CURRENCY_SIGNS = "$€£¥₹₩"
CURRENCY_CODES = ("usd", "eur", "gbp", "jpy", "chf", "cad", "aud", "nzd", "cny", "hkd", "sgd", "inr", "sek", "nok")
TIME_UNITS = {  # in years, as a numerator and a denominator
    **dict.fromkeys(("y", "yr", "yrs", "year", "years"), (1, 1)),
    **dict.fromkeys(("m", "mo", "mos", "mth", "mths", "month", "months"), (1, 12)),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), (7, 365)),
    **dict.fromkeys(("d", "day", "days"), (1, 365)),
}

_MULTIPLES = {"k": 3, "m": 6, "mm": 6, "mn": 6, "million": 6, "b": 9, "bn": 9, "billion": 9}  # powers of ten
_RATE_UNITS = {"%": -2, "pct": -2, "percent": -2, "per cent": -2, "bp": -4, "bps": -4}  # powers of ten
_EXAMPLES = {
    "years": "0.5, 6m, 90d or 5/12",
    "dates": "12, or daily, weekly or monthly",
    "factor": "1.1, 1/2 or −10%",
    "rate": "0.05 or 5%",
}

_ASCII_FORMS = str.maketrans(
    {"−": "-", "–": "-", "⁄": "/", "\ufeff": ""}
    | {chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | {sign: " " + unicodedata.normalize("NFKC", sign).replace("⁄", "/") for sign in "½⅓⅔¼¾⅛⅜⅝⅞"}
)
_CURRENCY = "|".join([f"[{CURRENCY_SIGNS}]", r"us\$", *CURRENCY_CODES])
_MONEY = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{_CURRENCY})? ?(?P<number>.*?) ?(?P<multiple>{'|'.join(_MULTIPLES)})? ?(?:{_CURRENCY})?"
)
_RATE = re.compile(rf"(?P<number>.*?) ?(?P<unit>{'|'.join(_RATE_UNITS)})?")
_TIME = re.compile(rf"(?:, | and )? ?(?P<count>[^a-z]+?)-?(?P<unit>{'|'.join(TIME_UNITS)})(?![a-z])")
_DECIMAL = re.compile(r"(?P<sign>[-+]?) ?(?P<digits>[\d.,](?:[\d.,'’ ]*[\d.,])?)(?P<exponent>e[-+]?\d{1,3})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,'’ ])(?:\d{2,3}(?P=mark))*\d{3}")


class UnreadableError(ValueError):
    """A text that cannot be read. The message says what to type instead."""


def read_number(text: str, kind: str) -> Decimal:
    """Read a typed number, in the library's units: years for a time, and a decimal for a rate.

    The decimal mark may be a point or a comma, and the digits may be grouped.

    Parameters
    ----------
    text : str
        What was typed.
    kind : str
        What the number measures, which decides the forms that it may take:

        - "level", "amount": money, such as `$100`, `100 EUR` or `250k`.
        - "rate": `0.25`, `25%`, `2500bp` or `1/4`.
        - "percent": a rate typed in a box that is labelled in per cent. The only difference is that `25` is 25%.
        - "years": `0.5`, `5/12`, `6m`, `3.5 months` or `1y 6m`. A month is 1/12 of a year and a day is 1/365.
        - "factor": `1.1`, `1/2`, or a move with its sign, so that `+10%` is 1.1 and `−10%` is 0.9.
        - "count", "dates": `3200` or `3,200`. The caller checks that the number is whole.

    Returns
    -------
    Decimal
        The number, which keeps the typed digits so that a link can repeat them.

    Raises
    ------
    UnreadableError
        If the text is not a number of this kind, or is ambiguous, as `1,250` is.

    Examples
    --------
    >>> [float(read_number(text, "factor")) for text in ("1/2", "+10%", "−10%")]
    [0.5, 1.1, 0.9]
    >>> float(read_number("1y 6m", "years"))
    1.5
    """
    try:
        if len(text) <= MAX_LENGTH:
            return _read(tidy(text), kind)
    except ArithmeticError:  # the readers below raise it for any other shape, and Decimal for a fraction over zero
        pass
    shown = text if len(text) <= 24 else text[:23] + "…"
    raise UnreadableError(f"“{shown}” is not a number. Type one such as {_EXAMPLES.get(kind, '25 or 0.5')}.")


def dates_in(schedule: str, maturity: float) -> int:
    """The whole number of dates that one of the SCHEDULES has in `maturity` years, and at least one."""
    return max(1, round(SCHEDULES[schedule] * maturity))


def is_abbreviated(text: str) -> bool:
    """Whether a readable text has a unit or a fraction in it, and so deserves to be repeated back."""
    return bool(re.search(r"[a-df-z/]", tidy(text)))


def as_thousands(text: str) -> str | None:
    """The other reading of a text such as `5.800`, which is read as 5.8 because `1.085` is an exchange rate."""
    digits = tidy(text).strip(CURRENCY_SIGNS + " ")
    return digits.replace(".", "") if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits) else None


def tidy(text: str) -> str:
    """In lower case, with single spaces and the ASCII forms of signs. `10²` stays as it is, and is not 102."""
    return " ".join(text.translate(_ASCII_FORMS).lower().split())


def _read(text: str, kind: str) -> Decimal:
    if kind in ("level", "amount"):
        return _money(text)
    if kind in ("rate", "percent"):
        return _rate(text, kind)
    if kind == "years":
        return _years(text)
    if kind == "factor":
        return _factor(text)
    return _decimal(text, kind)


def _match(pattern: re.Pattern[str], text: str) -> re.Match[str]:
    if match := pattern.fullmatch(text):
        return match
    raise ArithmeticError


def _money(text: str) -> Decimal:
    parts = _match(_MONEY, text)
    number = _decimal(parts["sign"] + parts["number"], "amount")
    return number.scaleb(_MULTIPLES[parts["multiple"]]) if parts["multiple"] else number


def _rate(text: str, kind: str) -> Decimal:
    parts = _match(_RATE, text)
    number = _fraction(parts["number"], kind)
    if parts["unit"]:
        return number.scaleb(_RATE_UNITS[parts["unit"]])
    # Textbooks write a rate of 25% as 1/4, while `5 1/4` is how a rate in per cent is quoted.
    is_simple_fraction = re.fullmatch(r"[-+]? ?[^ ]+ ?/.*", text)
    return number.scaleb(-2) if kind == "percent" and not is_simple_fraction else number


def _factor(text: str) -> Decimal:
    if not text.endswith("%"):
        return _fraction(text, "factor")
    move = _rate(text, "rate")
    if not text.startswith(("+", "-")):
        raise UnreadableError(f"“{text}” needs a sign. Type +{text} for a rise or −{text} for a fall.")
    return 1 + move


def _years(text: str) -> Decimal:
    """A number or a fraction of years, or terms with units, as in `1y 6m`."""
    terms = list(_TIME.finditer(text))
    if not terms or "".join(term[0] for term in terms) != text:
        return _fraction(text, "years")
    if len(terms) > 1 and "-" in text:  # `3m-6m` is a range, not a difference
        raise ArithmeticError
    years = Decimal()
    for term in terms:
        numerator, denominator = TIME_UNITS[term["unit"]]
        years += _ratio(term["count"].strip(), "years") * numerator / denominator
    return _as_double(years)


def _fraction(text: str, kind: str) -> Decimal:
    return _as_double(_ratio(text, kind)) if "/" in text else _decimal(text, kind)


def _as_double(number: Decimal) -> Decimal:
    """No more digits than a link needs to give the same price."""
    return Decimal(repr(float(number))) if abs(number) < 1e300 else number


def _ratio(text: str, kind: str) -> Decimal:
    """A decimal, a fraction such as `5/12`, or a mixed number such as `1 1/2`."""
    numerator, slash, denominator = (part.strip() for part in text.partition("/"))
    if not slash:
        return _decimal(text, kind)
    whole, _, numerator = numerator.rpartition(" ")
    if whole and not (whole.isdecimal() and numerator.isdecimal()):
        raise ArithmeticError
    return int(whole or 0) + _decimal(numerator, kind) / _decimal(denominator, kind)


def _decimal(text: str, kind: str) -> Decimal:
    bare = text.strip(f"%{CURRENCY_SIGNS} ")
    parts = _match(_DECIMAL, bare)
    if bare != text:
        raise UnreadableError(f"“{text.replace(bare, '').strip()}” is not this input's unit. Leave it out.")
    whole, decimals = _split_at_decimal_mark(parts["digits"], kind)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + decimals).isdecimal():
        raise ArithmeticError
    return Decimal(f"{parts['sign']}{whole}.{decimals}{parts['exponent'] or ''}")


def _split_at_decimal_mark(digits: str, kind: str) -> tuple[str, str]:
    """The decimal mark is the last point or comma, unless that one is repeated."""
    at = max(digits.rfind("."), digits.rfind(","))
    if at < 0 or digits.count(digits[at]) > 1:
        return digits, ""
    whole, decimals = digits[:at], digits[at + 1 :]
    if _GROUPED.fullmatch(digits):  # one mark and three digits after it
        if kind in ("count", "dates"):  # a whole number has no decimals
            return digits, ""
        if digits[at] == "," and kind != "factor":  # no tree moves by a factor of a thousand
            raise UnreadableError(f"“{digits}” is ambiguous. Type {whole}{decimals} or {whole}.{decimals}.")
    return whole, decimals
