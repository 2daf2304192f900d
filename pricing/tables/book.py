"""A DataFrame of contracts, read as one array of numbers for each field of `Option` and `Market`."""

import math
import re
from collections.abc import Hashable, Iterable
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
import pandas as pd

from ..contract import WORDS, Market, Option, PricingError, refusal
from ..core.numerics import Array
from . import checks
from .checks import has_side
from .columns import Column, Reading, read_column
from .dates import is_date_like
from .headers import DEFAULTS, KINDS, REQUIRED, Header, Match, key_of, meanings, text_of
from .misread import missing_columns
from .words import CHOICES

# Each term is read after those that it may be counted from.
_READING_ORDER = ("spot", "valuation date", "maturity")
_FARTHEST_LEVEL = 5  # times the spot, for a column named only `B` or `U` to be taken for a barrier


class Book:
    """The contracts in a DataFrame. Raises PricingError for a fault of the whole table.

    Attributes
    ----------
    numbers : dict of str to array
        Each term's value in each row. A word is held as its place in CHOICES, and None as NaN.
    stated : dict of str to array
        The same before the defaults were filled in.
    problems : dict of int to str
        Why a row could not be read, by its position.
    columns : list of Column
        The frame's columns, and the named levels of its index.
    readings : list of Reading
        The columns whose headers and cells give a term.
    sources : dict of str to list of Reading
        Those of the readings from which each term was taken.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        if not isinstance(frame, pd.DataFrame):
            raise refusal("frame", f"must be a pandas DataFrame, as from read_csv, not a {type(frame).__name__}.")
        self.size = len(frame)
        self.columns = _columns(frame)
        self.stated = {term: np.full(self.size, math.nan) for term in (*KINDS, *CHOICES)}
        self.problems: dict[int, str] = {}
        self.readings: list[Reading] = []
        self.sources: dict[str, list[Reading]] = {term: [] for term in self.stated}

        self._report(checks.row_of_totals(self.columns, self.size))
        self._read_columns()
        if missing := [field for field in REQUIRED if not self.sources[field]]:
            raise PricingError(missing_columns(frame, missing), missing[0])
        self._take_words()
        self._refuse_repeated_headers()
        self._place_single_barrier()
        self._report(checks.descriptions_against_levels(self.sources["side"], self.stated))
        self._report(checks.points_among_decimal_commas(self.number_sources()))
        self.numbers = {field: self._with_default(field) for field in DEFAULTS}

    def contract(self, row: int) -> tuple[Option, Market]:
        """The contract in a row. Raises PricingError if the row could not be read or is not valid."""
        if row in self.problems:
            raise PricingError(self.problems[row])
        option, market = ({field.name: self._value(field.name, row) for field in fields(of)} for of in (Option, Market))
        return Option(**option), Market(**market)

    def is_readable(self) -> Array:
        return ~np.isin(np.arange(self.size), list(self.problems))

    def is_source(self, reading: Reading) -> bool:
        return any(reading in readings for readings in self.sources.values())

    def number_sources(self, *kinds: str) -> list[Reading]:
        """The columns from which numbers of these kinds were taken, or numbers of any kind."""
        terms = [term for term, kind in KINDS.items() if kind in kinds or not kinds]
        return list(dict.fromkeys(reading for term in terms for reading in self.sources[term]))

    def supplied(self) -> dict[Hashable, list[str]]:
        """The fields that each column supplied."""
        report: dict[Hashable, list[str]] = {column.label: [] for column in self.columns if not column.is_index}
        for field in DEFAULTS:
            readings = self.sources[field]
            if field == "maturity":
                readings = readings + self.sources["valuation date"]
            for label in dict.fromkeys(reading.column.label for reading in readings):
                report.setdefault(label, []).append(field)
        return report

    def _value(self, field: str, row: int) -> Any:
        number = float(self.numbers[field][row])
        if math.isnan(number) and DEFAULTS[field] is None:
            return None
        return CHOICES[field][int(number)] if field in CHOICES else number

    def _with_default(self, field: str) -> Array:
        default = DEFAULTS[field]
        if default in (None, MISSING):
            return self.stated[field]
        number = CHOICES[field].index(str(default)) if field in CHOICES else default
        return np.where(np.isnan(self.stated[field]), number, self.stated[field])

    def _report(self, faults: Iterable[tuple[Array, str]]) -> None:
        """Give these rows these problems. A row keeps the first that it gets."""
        for rows, message in faults:
            self.problems = dict.fromkeys(np.flatnonzero(rows).tolist(), message) | self.problems

    def _read_columns(self) -> None:
        """Give each column its meaning, and take the terms that are numbers."""
        keys = [key_of(column.label) for column in self.columns]
        headers = {column: meanings(self._original_label(column), keys) for column in self.columns}
        for term in _READING_ORDER:
            for column in [column for column in headers if headers[column] and headers[column][0].term == term]:
                self._read(column, headers.pop(column))
            if term != "valuation date":
                self._take_number(term)
            elif dates := [reading for reading in self.readings if reading.header.term == term]:
                self.stated[term] = dates[0].values[term]  # its faults count only if the maturity is a date
        for column, candidates in headers.items():
            if any(header.term in (*WORDS, "description") for header in candidates):
                self._report(checks.exotic_products(column))
            self._read(column, candidates)
        for term in KINDS:
            has_two_barriers = self.sources["lower"] or self.sources["upper"]
            if term not in _READING_ORDER and not (term == "barrier" and has_two_barriers):
                self._take_number(term)

    def _original_label(self, column: Column) -> Hashable:
        """`read_csv` renames a second `strike` to `strike.1`."""
        repeat = re.fullmatch(r"(.+)\.\d+", column.label, re.DOTALL) if isinstance(column.label, str) else None
        if repeat and any(other.label == repeat[1] for other in self.columns):
            return repeat[1]
        return column.label

    def _read(self, column: Column, candidates: list[Header]) -> None:
        """Keep the first meaning that the cells bear out, or else the first that the header leaves no doubt about."""
        readings = []
        for header in candidates:
            if header.match == Match.VAGUE and header.term not in KINDS and column.has_many_values:
                continue
            reading = read_column(column, header, self.stated)
            is_only_meaning = len(candidates) == 1 and header.match != Match.VAGUE
            if is_only_meaning or (reading.suits_cells and self._is_plausible(reading)):
                self.readings.append(reading)
                return
            readings.append(reading)
        self.readings += [reading for reading in readings if reading.header.match != Match.VAGUE][:1]

    def _is_plausible(self, reading: Reading) -> bool:
        """`b` is also the cost of carry, and `u` a tree's up factor. A barrier is of the spot's size."""
        if reading.header.match != Match.VAGUE:
            return True
        if reading.column.is_empty and self.size:
            return False
        if key_of(reading.column.label).startswith("barrier") and reading.header.term == "monitoring":
            return not reading.is_bare.any()  # a `Barrier type` of 2 is someone's code, not two dates
        if reading.header.term not in ("lower", "upper", "barrier"):
            return True
        has_barrier_type = any(re.match("barrier|knock", key_of(column.label)) for column in self.columns)
        if key_of(reading.column.label) == "level" and not has_barrier_type:  # it could be the spot's level
            return False
        ratios = reading.values[reading.header.term] / self.stated["spot"]
        ratios = ratios[~np.isnan(ratios)]
        return ratios.size == 0 or bool(1 / _FARTHEST_LEVEL < np.median(ratios) < _FARTHEST_LEVEL)

    def _take_number(self, term: str) -> None:
        readings = [reading for reading in self.readings if reading.header.term == term]
        if term == "maturity" and len(readings) > 1:  # a time to expiry beside the expiry date
            readings = [reading for reading in readings if not all(_dates_among(reading))] or readings
        chosen = _surest(readings)
        if term == "maturity" and any(any(_dates_among(reading)) for reading in chosen):
            self._take_number("valuation date")
        for reading in chosen[1:]:
            # Two columns that disagree in most rows are about different things, and no one row is at fault.
            first, second = chosen[0].values[term], reading.values[term]
            is_own_name = reading.header.match == Match.OWN_NAME
            if 2 * differ(first, second).sum() > self.size or (is_own_name and not _same_cells(chosen[0], reading)):
                raise _given_twice(term, chosen[0], reading)
        self._merge(term, chosen)

    def _take_words(self) -> None:
        """A column of words may give several fields, except those that have a column of their own name."""
        readings = [reading for reading in self.readings if reading.header.term not in KINDS or self.is_source(reading)]
        for field in WORDS:
            speakers = [reading for reading in readings if field in reading.values or _names(reading, field)]
            own = [reading for reading in speakers if _names(reading, field) and reading.header.match == Match.OWN_NAME]
            self._merge(field, _surest(own) or speakers)
        sides = [reading for reading in readings if "side" in reading.values]
        self._merge("side", [reading for reading in sides if self.is_source(reading) or self.sources["barrier"]])
        self._merge("touch", self.sources["payoff"])
        # A vague column that holds nothing but a spreadsheet's errors may have held anything.
        for reading in readings:
            if not reading.values and not self.sources["right"]:
                self.problems = reading.problems | self.problems

    def _merge(self, term: str, readings: list[Reading]) -> None:
        """Each column fills the rows that the earlier ones left empty. A row where two disagree has a problem."""
        self.sources[term] = readings
        for place, reading in enumerate(readings):
            self.problems = reading.problems | self.problems
            if term not in reading.values:
                continue
            self._report(_disagreements(term, readings[:place], reading))
            is_open = np.isnan(self.stated[term])
            if term == "side":  # a later column may say which side
                is_open |= has_side(self.stated[term], "any") & ~np.isnan(reading.values[term])
            self.stated[term] = np.where(is_open, reading.values[term], self.stated[term])

    def _refuse_repeated_headers(self) -> None:
        seen: dict[str, Reading] = {}
        for reading in self.readings:
            if reading.column.is_index or not self.is_source(reading):
                continue
            first = seen.setdefault(text_of(self._original_label(reading.column)).lower(), reading)
            if first is not reading and not _same_cells(first, reading):
                raise _given_twice(reading.header.term, first, reading)

    def _place_single_barrier(self) -> None:
        """The barrier's type gives its side. Without one, it is on the side of the spot where it lies."""
        if not self.sources["barrier"]:
            return
        level, spot, sides = self.stated["barrier"], self.stated["spot"], self.stated["side"]
        is_side_given = has_side(sides, "down") | has_side(sides, "up")
        is_upper = np.where(is_side_given, has_side(sides, "up"), level > spot)
        # A barrier that is always watched has then been touched, whichever its side.
        is_unclear = ~is_side_given & (level == spot) & ~np.isnan(self.stated["monitoring"])
        self._report(
            [(is_unclear, "The barrier is at the spot, so it could be a lower or an upper one. Give its type.")]
        )
        for field, rows in (("lower", ~is_upper), ("upper", is_upper)):
            self.stated[field] = np.where(rows, level, math.nan)
            if not np.isnan(self.stated[field]).all():
                self.sources[field] = self.sources["barrier"]


def differ(first: Array, second: Array) -> Array:
    """Where both have a number, and not the same one."""
    return np.asarray(np.abs(first - second) > 1e-9 * np.abs(first))


def _disagreements(term: str, earlier: list[Reading], reading: Reading) -> checks.Faults:
    for other in earlier:
        if term not in other.values:
            continue
        first, second = other.values[term], reading.values[term]
        rows = differ(first, second)
        if term == "side":  # "any" agrees with every side, and the check against the levels catches it beside "none"
            rows &= ~has_side(first, "any") & ~has_side(second, "any")
        labels = f"{other.column.label!r} and {reading.column.label!r}"
        yield rows, f"The columns {labels} disagree about {term}. Correct one of them."


def _columns(frame: pd.DataFrame) -> list[Column]:
    columns = [Column(label, cells) for label, cells in frame.items()]
    for level, name in enumerate(frame.index.names):
        if name is not None and meanings(name):
            columns.append(Column(name, pd.Series(frame.index.get_level_values(level)), is_index=True))
    return columns


def _surest(readings: list[Reading]) -> list[Reading]:
    """Those whose headers name the term most surely. A column comes before a level of the index."""

    def doubt(reading: Reading) -> tuple[Match, bool]:
        return reading.header.match, reading.column.is_index

    least = min(map(doubt, readings), default=None)
    return [reading for reading in readings if doubt(reading) == least]


def _names(reading: Reading, field: str) -> bool:
    return reading.header.term == field and reading.header.match != Match.VAGUE


def _dates_among(reading: Reading) -> list[bool]:
    """Whether each distinct cell is a date."""
    column = reading.column
    if column.plain_numbers is not None or column.cells.dtype.kind == "m":
        return [False]
    return [is_date_like(cell) for cell in column.distinct[0][1:]]


def _same_cells(first: Reading, second: Reading) -> bool:
    return first.column.cells.equals(second.column.cells)


def _given_twice(term: str, first: Reading, second: Reading) -> PricingError:
    labels = f"{first.column.label!r} and {second.column.label!r}"
    complaint = f"is given twice, in the columns {labels}. Drop or rename one."
    return refusal(term, complaint) if term in DEFAULTS else PricingError(f"The {term} {complaint}")
