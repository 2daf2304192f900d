"""Numbers as people type them: with any decimal mark and grouping, as `250k`, and as `6 months` or `5/12`."""

import re
from decimal import Decimal

from ..numerals import shortened
from .fields import Kind

MAX_LENGTH = 60
SCHEDULES = {"daily": 252, "weekly": 52, "monthly": 12}  # dates a year; daily means each trading day's close

_MULTIPLES = {"k": 3, "m": 6, "mm": 6, "mn": 6, "million": 6, "b": 9, "bn": 9, "billion": 9}  # powers of ten
_SPANS = {  # in years, as a numerator and a denominator
    **dict.fromkeys(("y", "yr", "yrs", "year", "years"), (1, 1)),
    **dict.fromkeys(("m", "mo", "mos", "mth", "mths", "month", "months"), (1, 12)),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), (7, 365)),
    **dict.fromkeys(("d", "day", "days"), (1, 365)),
}
_EXAMPLES = {"years": "0.5, 6m, 90d or 5/12", "dates": "12, or daily, weekly or monthly", "factor": "1.1 or 0.9"}

_SHAPE = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥]?) ?(?P<late_sign>-?)(?P<digits>[\d.,](?:[\d.,'’ ]*[\d.,])?)"
    r"(?P<exponent>e[-+]?\d{1,3})? ?(?P<multiple>[a-z]*) ?(?P<after>[%$€£¥]?)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,'’ ])(?:\d{2,3}(?P=mark))*\d{3}")
_TERM = re.compile(rf" ?(?P<count>[^a-z]+)(?P<unit>{'|'.join(_SPANS)})(?![a-z])")


class UnreadableError(ValueError):
    pass


def read_number(text: str, kind: Kind) -> Decimal:
    """The number in `text`, in the unit that its control shows. A per cent sign changes nothing."""
    try:
        if len(text) <= MAX_LENGTH:
            return _years(_tidy(text)) if kind == "years" else _plain(_tidy(text), kind)
    except ArithmeticError:  # no digits, or a fraction over zero
        pass
    raise UnreadableError(f"“{shortened(text)}” is not a number. Type one such as {_EXAMPLES.get(kind, '25 or 0.5')}.")


def is_abbreviated(text: str) -> bool:
    """Whether a readable text has a unit or a fraction in it, and so deserves to be repeated back."""
    return bool(re.search(r"[a-df-z/]", _tidy(text)))


def as_thousands(text: str) -> str | None:
    """5800 for `5.800`, which is read as 5.8 because `1.085` is an exchange rate."""
    digits = _tidy(text).strip("$€£¥ ")
    return digits.replace(".", "") if _GROUPED.fullmatch(digits) and re.fullmatch(r"\d+\.\d{3}", digits) else None


def _tidy(text: str) -> str:
    return " ".join(text.lower().translate(str.maketrans("−–％，．⁄", "--%,./")).split())


def _years(text: str) -> Decimal:
    """A number or a fraction of years, or terms with units, as in `1y 6m`."""
    terms = list(_TERM.finditer(text))
    if not terms or "".join(term[0] for term in terms) != text:
        return _fraction(text) if "/" not in text else _as_double(_fraction(text))
    spans = [(_fraction(term["count"].strip()), *_SPANS[term["unit"]]) for term in terms]
    if len(spans) > 1 and "-" in text:  # `3m-6m` is a range, not a difference
        raise ArithmeticError
    return _as_double(sum((count * above / below for count, above, below in spans), Decimal()))


def _as_double(number: Decimal) -> Decimal:
    """No more digits than a link needs to give the same price."""
    return Decimal(repr(float(number))) if abs(number) < 1e300 else number


def _fraction(text: str) -> Decimal:
    above, slash, below = text.partition("/")
    if slash and " " in above.strip():  # `1 1/2`
        whole, _, above = above.strip().partition(" ")
        if whole.isdecimal() and above.isdecimal():
            return int(whole) + _fraction(f"{above}/{below}")
        raise ArithmeticError
    return _plain(above.strip(), "years") / _plain(below.strip(), "years") if slash else _plain(text, "years")


def _plain(text: str, kind: Kind) -> Decimal:
    shape, is_money = _SHAPE.fullmatch(text), kind in ("level", "amount")
    if not shape or (shape["sign"] and shape["late_sign"]):
        raise ArithmeticError
    if shape["multiple"] and not (is_money and shape["multiple"] in _MULTIPLES):
        raise ArithmeticError
    for unit in shape["before"] + shape["after"]:
        if unit not in ("$€£¥" if is_money else "%" if kind == "percent" else ""):
            raise UnreadableError(f"“{unit}” is not this input's unit. Leave it out.")

    whole, fraction = _split(shape["digits"], kind)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdecimal():
        raise ArithmeticError
    number = Decimal(f"{shape['sign']}{shape['late_sign']}{whole}.{fraction}{shape['exponent'] or ''}")
    return number.scaleb(_MULTIPLES[shape["multiple"]]) if shape["multiple"] else number


def _split(digits: str, kind: Kind) -> tuple[str, str]:
    """Before and after the decimal mark, which is the last point or comma unless that one is repeated."""
    at = max(digits.rfind("."), digits.rfind(","))
    if at < 0 or digits.count(digits[at]) > 1:
        return digits, ""
    whole, fraction = digits[:at], digits[at + 1 :]
    if _GROUPED.fullmatch(digits):  # one mark and three digits after it
        if kind in ("count", "dates"):  # a whole number has no decimals
            return digits, ""
        if digits[at] == "," and kind != "factor":  # no tree moves by a factor of a thousand
            raise UnreadableError(f"“{digits}” is ambiguous. Type {whole}{fraction} or {whole}.{fraction}.")
    return whole, fraction


def dates_in(schedule: str, maturity: float) -> int:
    return max(1, round(SCHEDULES[schedule] * maturity))
