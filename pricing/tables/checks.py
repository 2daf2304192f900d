"""Rows whose cells can each be read, but which do not make the contract that the cells alone would give."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ..core.numerics import Array
from ..core.parsing import as_thousands, tidy
from .columns import Column, Reading
from .headers import KINDS
from .misread import THOUSANDS_REMEDY, has_decimal_commas
from .words import CHOICES, exotic_problem

Faults = Iterator[tuple[Array, str]]  # which rows, and their problem

_SIDE_NEEDS = {
    "down": "a lower barrier and no upper one",
    "up": "an upper barrier and no lower one",
    "double": "two barriers, in the columns 'lower' and 'upper'",
    "any": "a barrier's level",
    "none": "its barrier to be left empty",
}


def has_side(sides: Array, side: str) -> Array:
    return np.asarray(sides == CHOICES["side"].index(side))


def contradicts_levels(sides: Array, terms: Mapping[str, Array]) -> Array:
    """Where these sides are not those on which the rows have barriers."""
    has_lower, has_upper = ~np.isnan(terms["lower"]), ~np.isnan(terms["upper"])
    agrees = {
        "down": has_lower & ~has_upper,
        "up": has_upper & ~has_lower,
        "double": has_lower & has_upper,
        "any": has_lower | has_upper,
        "none": ~has_lower & ~has_upper,
    }
    return np.asarray(np.any([has_side(sides, side) & ~rows for side, rows in agrees.items()], axis=0))


def descriptions_against_levels(side_readings: list[Reading], terms: Mapping[str, Array]) -> Faults:
    for reading in side_readings:
        sides = reading.values["side"]
        is_wrong = contradicts_levels(sides, terms)
        for side, needs in _SIDE_NEEDS.items():
            message = f"The contract described in the column {reading.column.label!r} needs {needs}."
            yield is_wrong & has_side(sides, side), f"{message} Correct the level or the description."
    no_touch_with_strike = ~np.isnan(terms["touch"]) & ~np.isnan(terms["strike"])
    yield no_touch_with_strike, "A no-touch has no strike. Leave it empty, or call the contract a digital."


def exotic_products(column: Column) -> Faults:
    if not column.has_many_values:
        for text in column.texts:
            if problem := exotic_problem(text):
                yield column.rows_with({text}), problem


def points_among_decimal_commas(number_readings: list[Reading]) -> Faults:
    """Where other cells have decimal commas, `4.500` is more likely 4500 than 4.5."""
    if not has_decimal_commas(number_readings):
        return
    for reading in number_readings:
        column = reading.column
        if KINDS[reading.header.term] in ("level", "amount") and (texts := set(filter(as_thousands, column.texts))):
            doubt = f"The point in {column.label!r} is ambiguous, because other cells have decimal commas."
            yield column.rows_with(texts), f"{doubt} {THOUSANDS_REMEDY}"


def row_of_totals(columns: list[Column], size: int) -> Faults:
    """The sums at the foot of a spreadsheet can happen to make a valid contract."""
    last_cells = [column.cells.iloc[-1] for column in columns if size > 1]
    if any(isinstance(cell, str) and re.fullmatch(r"(grand )?totals?:?", tidy(cell)) for cell in last_cells):
        yield np.arange(size) == size - 1, "This row is a total, not a contract. Drop it."
