"""The expansion of the error as a typeset formula, with one contract's constants in it."""

import math
import zlib
from collections.abc import Mapping

from dash import dcc
from dash.development.base_component import Component

from pricing import Option

FIRST_ORDER = {"k": r"\Delta^K", "l": r"\Delta^L", "h": r"\Delta^H"}  # by the name of each coefficient
SECOND_ORDER = {
    "one": "",
    "kk": r"(\Delta^K)^2",
    "kl": r"\Delta^K\Delta^L",
    "ll": r"(\Delta^L)^2",
    "parity": r"\varepsilon^L",
    "kh": r"\Delta^K\Delta^H",
    "lh": r"\Delta^L\Delta^H",
    "hh": r"(\Delta^H)^2",
    "parity_h": r"\varepsilon^H",
}
SMALLEST_SHOWN = 1e-4  # of the largest coefficient


def typeset_formula(option: Option, coefficients: Mapping[str, float], narrow: bool) -> Component | None:
    """dcc.Markdown typesets its mathematics only when it is new, so each formula gets a component of its own."""
    if not any(coefficients.values()):
        return None
    formula = _formula(coefficients, narrow)
    if not option.lower:  # the library calls a single barrier L, whichever its side
        formula = formula.replace("^L", "^H")
    return dcc.Markdown(formula, id=f"formula-{zlib.crc32(formula.encode())}", mathjax=True)


def _formula(coefficients: Mapping[str, float], narrow: bool) -> str:
    """Kept short enough to be seen whole: a common power of ten is taken out, and long sums are broken into lines."""
    largest = max(map(abs, coefficients.values()))
    power = 0 if 0.01 <= largest < 1000 else math.floor(math.log10(largest))
    per_line, fractions, count = 2 if narrow else 5, [], 0
    for denominator, symbols in ((r"\sqrt{n}", FIRST_ORDER), ("n", SECOND_ORDER)):
        shown = [
            _number(coefficients[name] / 10.0**power) + symbol
            for name, symbol in symbols.items()
            if abs(coefficients.get(name, 0)) > SMALLEST_SHOWN * largest
        ]
        count += len(shown)
        for first in range(0, len(shown), per_line):
            numerator = "".join(shown[first : first + per_line]).removeprefix("+")
            fractions.append(rf"\frac{{{numerator}}}{{{denominator}}}")
    plus = r" \\[4pt] &+ " if narrow or count > 6 else " + "
    remainder = "O(n^{-3/2})" if "one" in coefficients else "O(1/n)"
    error = rf"\frac{{\text{{error}}}}{{10^{{{power}}}}}" if power else r"\text{error}"
    total = plus.join(fractions) + (plus if narrow else " + ") + remainder
    return rf"$$\begin{{aligned}}{error} &= {total}\end{{aligned}}$$"


def _number(value: float) -> str:
    mantissa, _, exponent = f"{value:+.3g}".partition("e")
    return rf"{mantissa}\cdot 10^{{{int(exponent)}}}" if exponent else mantissa
