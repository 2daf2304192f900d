"""Numbers as the page prints them."""

import math
import re
from decimal import Decimal


def shortened(text: str) -> str:
    """Typed text, cut to a length that a message can quote."""
    return text if len(text) <= 24 else text[:23] + "…"


def exact_text(number: Decimal) -> str:
    """A number with all of its digits and no trailing zeros."""
    if abs(number.adjusted()) > 15 and number:
        return f"{number:e}".replace("e+", "e")
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _minus(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text).replace("-", "−")


def level(value: float) -> str:
    """An input such as a strike, with up to ten digits.

    >>> level(5800.0)
    '5,800'
    """
    return _minus(f"{value:,.10g}")


def brief(value: float) -> str:
    """A level in the few letters that a chart's margin holds: 250k, 1.25M, ≈103.26."""
    if value < 1e5 and len(text := level(value)) <= 7:
        return text
    unit, suffix = 1.0, ""
    if value >= 1e5:
        unit, suffix = next(pair for pair in ((1e9, "B"), (1e6, "M"), (1e3, "k")) if pair[0] <= value)
    rounded = float(f"{value / unit:.5g}")
    return f"{'' if math.isclose(rounded * unit, value, rel_tol=1e-12) else '≈'}{level(rounded)}{suffix}"


def money(value: float) -> str:
    """A price: six decimals as in the paper, fewer from 100 up, and an exponent where decimals would hide it.

    >>> money(0.87866666), money(1234.56789), money(3e-7)
    ('0.878667', '1,234.5679', '3.0000e−7')
    """
    if not math.isfinite(value):
        return "—"
    if value and not 1e-4 <= abs(value) < 1e12:
        return _minus(f"{value:.4e}")
    whole_digits = len(f"{abs(value):.6f}") - 7
    decimals = 0 if whole_digits > 8 else min(6, max(2, 8 - whole_digits))
    return _minus(f"{value:,.{decimals}f}")


def size(value: float, digits: int = 2, sign: str = "") -> str:
    """An error or a Greek, to a few significant digits. With `sign="+"`, a positive value has its sign too.

    >>> size(0.0016754), size(-2.5e-8)
    ('0.0017', '−2.5e−8')
    """
    if not math.isfinite(value):
        return "—"
    if value == 0:
        return "0"
    if not (1e-5 if digits <= 2 else 1e-3) <= abs(value) < 1e9:
        return _minus(f"{value:{sign}.{digits - 1}e}")
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding, which may carry
    return _minus(f"{value:{sign},.{max(0, digits - 1 - power)}f}")


def size_rounded_down(value: float) -> str:
    """A positive lower bound to two digits, rounded down so that it is still a lower bound."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return size(math.floor(value / unit) * unit)


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 step", "1,600 steps"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def signed(value: float) -> str:
    """An error to two digits, with its sign."""
    return size(value, sign="+")
