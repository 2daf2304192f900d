"""Sums that add up as printed: each operand shows as many digits as its result needs."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from itertools import product

from pricing import Option, Tree

from .nodes import box_values, drawn_nodes

MOST_PLACES = 8  # with more decimals, or from LARGEST up, a number takes an exponent
LARGEST = 1e11  # with two decimals, 13 digits: a tree's doubles hold no more
LARGEST_GREEK = 1e7  # a difference of differences has fewer good digits still
MOST_EXTRA = 12  # digits on top of an operand's usual ones, which brings it to all that a double has
_DOUBLE = Context(prec=15)  # drops the binary noise in 0.125 − 1e-17, so that halves round up as they do by hand


@dataclass(frozen=True)
class Printed:
    """A number with its usual decimals. A `trimmed` one drops its trailing zeros, as all do outside the boxes."""

    value: float
    places: int
    trimmed: bool = False
    largest: float = LARGEST

    @property
    def has_exponent(self) -> bool:
        tiny = abs(self.value) < 1e-4 if self.trimmed else self.places > MOST_PLACES
        return bool(self.value) and (tiny or abs(self.value) >= self.largest)

    def like(self, number: Decimal, extra: int = 0) -> Decimal:
        """A number rounded where this one is."""
        places = 3 - _magnitude(self.value) if self.has_exponent else min(self.places, MOST_PLACES)
        return number.quantize(Decimal(1).scaleb(-places - extra), ROUND_HALF_UP)

    def rounded(self, extra: int = 0) -> Decimal:
        return self.like(_DOUBLE.create_decimal_from_float(self.value), extra)

    def text(self, extra: int = 0) -> str:
        number = self.rounded(extra) + 0  # not −0
        if self.trimmed:
            number = number.normalize()
        elif number == self.rounded():
            number = self.like(number)
        return (f"{number:e}".replace("e+", "e") if self.has_exponent else f"{number:,f}").replace("-", "−")

    def __str__(self) -> str:
        return self.text()


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value else 0


def factor(value: float) -> Printed:
    """A probability, a factor, a rate or a time."""
    return Printed(value, 6, trimmed=True)


def precise(value: float) -> Printed:
    """A price or a holding to check an answer against: six decimals, or fewer from 1,000 up."""
    return Printed(value, max(2, min(6, 8 - _magnitude(value))), trimmed=True)


def significant(value: float) -> Printed:
    """A Greek: four significant digits, and at least two decimals."""
    return Printed(value, max(2, 3 - _magnitude(value)), trimmed=not value, largest=LARGEST_GREEK)


def worked(template: str, formula: Callable[..., Decimal], operands: list[Printed], result: Printed) -> str:
    """`template` with its operands, and the result. Those from the boxes are the last to be given more digits."""
    sign = "≈"  # where not even all of a double's digits are enough
    for boxed, others in product(range(MOST_EXTRA + 1), repeat=2):
        if others > boxed + MOST_EXTRA // 2:
            continue
        extras = [others if one.trimmed else boxed for one in operands]
        with suppress(ArithmeticError):  # too few digits can leave a divisor of 0
            if result.like(formula(*map(Printed.rounded, operands, extras))) == result.rounded():
                sign = "="
                break
    texts = (f"({text})" if text[0] == "−" else text for text in map(Printed.text, operands, extras))
    return f"{template.format(*texts)} {sign} {result}"


@dataclass(frozen=True)
class Digits:
    """The decimals of one tree's spots and values."""

    spot_places: int
    value_places: int

    @classmethod
    def of(cls, tree: Tree) -> "Digits":
        """Two, as in a textbook; four or more where the numbers are small; and enough to tell a node from a level."""
        nodes, spot = drawn_nodes(tree), tree.node(0, 0).spot
        largest = max(value for node in nodes for value in box_values(node))
        spots, gap = [node.spot for node in nodes], tree.node(1, 1).spot - tree.node(1, 0).spot
        places = _places(spot)
        while places < MOST_PLACES and not (gap >= 10.0 ** (1 - places) and _keeps_sides(tree.option, spots, places)):
            places += 1
        return cls(places, max(_places(largest), 4 if 0 < tree.price < 1 else 2))

    def spot(self, price: float) -> Printed:
        return Printed(price, self.spot_places)

    def value(self, amount: float) -> Printed:
        return Printed(amount, self.value_places)


def _places(size: float) -> int:
    return 2 if size >= 10 or not size else max(4, 3 - _magnitude(size))


def _keeps_sides(option: Option, spots: list[float], places: int) -> bool:
    """Whether each spot, rounded to so many places, is still on its own side of every level."""

    def sides(spot: float) -> tuple[bool, bool, bool]:
        return spot <= (option.lower or -1), spot >= (option.upper or math.inf), spot >= (option.strike or 0)

    return all(sides(round(spot, places)) == sides(spot) for spot in spots)
