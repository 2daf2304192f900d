"""Numbers as the page prints them."""

import math
import re
from decimal import Decimal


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
    """A price: six decimals as in the paper, fewer from 100 up, and an exponent where decimals would hide it."""
    if not math.isfinite(value):
        return "—"
    if value and not 1e-4 <= abs(value) < 1e12:
        return _minus(f"{value:.4e}")
    whole_digits = len(f"{abs(value):.6f}") - 7
    return _minus(f"{value:,.{0 if whole_digits > 8 else min(6, max(2, 8 - whole_digits))}f}")


def size(value: float, digits: int = 2, sign: str = "") -> str:
    """An error or a Greek, to a few significant digits."""
    if not math.isfinite(value):
        return "—"
    if value == 0:
        return "0"
    if not (1e-5 if digits <= 2 else 1e-3) <= abs(value) < 1e7:
        return _minus(f"{value:{sign}.{digits - 1}e}")
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])  # after rounding, which may carry
    return _minus(f"{value:{sign},.{max(0, digits - 1 - power)}f}")


def signed(value: float) -> str:
    return size(value, sign="+")
