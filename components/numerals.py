"""Numbers as people type them, and as the page prints them."""

import math
import re
from decimal import Decimal

from .fields import Kind

MAX_LENGTH = 60

_SHAPE = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥]?) ?(?P<late_sign>-?)(?P<digits>[\d.,](?:[\d.,'’ ]*[\d.,])?)"
    r"(?P<exponent>e[-+]?\d{1,3})? ?(?P<after>[%$€£¥]?)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,'’ ])(?:\d{2,3}(?P=mark))*\d{3}")


class UnreadableError(ValueError):
    pass


def read_number(text: str, kind: Kind) -> Decimal:
    """The number in `text`, in the unit that its control shows. A per cent sign changes nothing."""
    plain = " ".join(text.lower().translate(str.maketrans("−–％，．", "--%,.")).split())
    shape = _SHAPE.fullmatch(plain) if len(text) <= MAX_LENGTH else None
    unreadable = UnreadableError(f"“{shortened(text)}” is not a number. Type one such as 25 or 0.5.")
    if not shape or (shape["sign"] and shape["late_sign"]):
        raise unreadable
    units = {"percent": "%", "level": "$€£¥", "amount": "$€£¥"}.get(kind, "")
    for unit in shape["before"] + shape["after"]:
        if unit not in units:
            raise UnreadableError(f"“{unit}” is not this input's unit. Leave it out.")

    whole, fraction = _split(shape["digits"], kind)
    if _GROUPED.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdecimal():
        raise unreadable
    return Decimal(f"{shape['sign']}{shape['late_sign']}{whole}.{fraction}{shape['exponent'] or ''}")


def _split(digits: str, kind: Kind) -> tuple[str, str]:
    """Before and after the decimal mark, which is the last point or comma unless that one is repeated."""
    at = max(digits.rfind("."), digits.rfind(","))
    if at < 0 or digits.count(digits[at]) > 1:
        return digits, ""
    whole, fraction = digits[:at], digits[at + 1 :]
    if _GROUPED.fullmatch(digits):  # one mark and three digits after it
        if kind == "count":  # a whole number has no decimals
            return digits, ""
        if digits[at] == ",":
            raise UnreadableError(f"“{digits}” is ambiguous. Type {whole}{fraction} or {whole}.{fraction}.")
    return whole, fraction


def shortened(text: str) -> str:
    return text if len(text) <= 24 else text[:23] + "…"


def exact_text(number: Decimal) -> str:
    """Every digit, and no zeros to spare."""
    if abs(number.adjusted()) > 15 and number:
        return f"{number:e}".replace("e+", "e")
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _minus(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text).replace("-", "−")


def level(value: float) -> str:
    """An input, repeated back."""
    return _minus(f"{value:,.10g}")


def money(value: float) -> str:
    """A price: six decimals as in the paper, or more digits where those would hide it."""
    if not math.isfinite(value):
        return "—"
    return _minus(f"{value:,.6f}" if value == 0 or 1e-4 <= abs(value) < 1e9 else f"{value:.4e}")


def size(value: float, digits: int = 2, sign: str = "") -> str:
    """An error or a Greek, to a few significant digits."""
    if not math.isfinite(value):
        return "—"
    if value == 0:
        return "0"
    if not (1e-5 if digits <= 2 else 1e-3) <= abs(value) < 1e7:
        return _minus(f"{value:{sign}.{digits - 1}e}")
    return _minus(f"{value:{sign},.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}")


def signed(value: float) -> str:
    return size(value, sign="+")
