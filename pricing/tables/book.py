"""A DataFrame of contracts, read as one array of numbers for each field of `Option` and `Market`."""

import math
import re
from collections.abc import Hashable
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
import pandas as pd

from ..contract import WORDS, Market, Option, PricingError, refusal
from ..core.numerics import Array
from ..core.parsing import as_thousands
from .columns import Column, Reading, read_column
from .dates import is_date_like
from .headers import DEFAULTS, KINDS, REQUIRED, Header, Match, key_of, meanings, text_of
from .misread import THOUSANDS_REMEDY, has_decimal_commas, missing_columns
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

        self._read_columns()
        if missing := [field for field in REQUIRED if not self.sources[field]]:
            raise PricingError(missing_columns(frame, missing), missing[0])
        self._refuse_repeated_headers()
        self._take_words()
        self._place_single_barrier()
        self._check_sides()
        self._check_thousands()
        self.numbers = {field: self._with_default(field) for field in DEFAULTS}

    def contract(self, row: int) -> tuple[Option, Market]:
        """The contract in a row. Raises PricingError if the row could not be read or is not valid."""
        if row in self.problems:
            raise PricingError(self.problems[row])
        option, market = ({field.name: self._value(field.name, row) for field in fields(of)} for of in (Option, Market))
        return Option(**option), Market(**market)

    def is_readable(self) -> Array:
        return ~np.isin(np.arange(self.size), list(self.problems))

    def supplied(self) -> dict[Hashable, list[str]]:
        """The fields that each column supplied."""
        report: dict[Hashable, list[str]] = {column.label: [] for column in self.columns if not column.is_index}
        for field in DEFAULTS:
            readings = self.sources[field]
            if field == "maturity" and any(map(_holds_dates, readings)):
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

    def _report(self, rows: Array, message: str) -> None:
        """A row keeps its first problem."""
        self.problems = dict.fromkeys(np.flatnonzero(rows).tolist(), message) | self.problems

    def _read_columns(self) -> None:
        """Give each column its meaning, and take the terms that are numbers."""
        keys = [key_of(column.label) for column in self.columns]
        headers = {column: meanings(self._original_label(column), keys) for column in self.columns}
        for term in _READING_ORDER:
            for column in [column for column in headers if headers[column] and headers[column][0].term == term]:
                self._read(column, headers.pop(column))
            self._take_number(term)
        for column, candidates in headers.items():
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
        if reading.column.is_empty:
            return False
        if reading.header.term not in ("lower", "upper", "barrier"):
            return True
        if key_of(reading.column.label) == "level":  # it could be the spot's level, or anyone's
            return any(re.match("barrier|knock", key_of(column.label)) for column in self.columns)
        ratios = reading.values[reading.header.term] / self.stated["spot"]
        ratios = ratios[~np.isnan(ratios)]
        return ratios.size == 0 or bool(1 / _FARTHEST_LEVEL < np.median(ratios) < _FARTHEST_LEVEL)

    def _take_number(self, term: str) -> None:
        readings = [reading for reading in self.readings if reading.header.term == term]
        if term == "maturity" and len(readings) > 1:  # a time to expiry beside the expiry date
            readings = [reading for reading in readings if not _holds_dates(reading)] or readings
        chosen = _surest(readings)
        for reading in chosen[1:]:
            # Two columns that disagree in most rows are about different things, and no one row is at fault.
            first, second = chosen[0].values[term], reading.values[term]
            is_own_name = reading.header.match == Match.OWN_NAME
            if 2 * differ(first, second).sum() > self.size or (is_own_name and not _same_cells(chosen[0], reading)):
                raise _given_twice(term, chosen[0], reading)
        self._merge(term, chosen)

    def _take_words(self) -> None:
        """A column of words may give several fields, except those that have a column of their own name."""
        is_taken = {reading for readings in self.sources.values() for reading in readings}
        readings = [reading for reading in self.readings if reading.header.term not in KINDS or reading in is_taken]
        for field in WORDS:
            speakers = [reading for reading in readings if field in reading.values or _names(reading, field)]
            own = [reading for reading in speakers if _names(reading, field) and reading.header.match == Match.OWN_NAME]
            self._merge(field, _surest(own) or speakers)
        is_taken = {reading for readings in self.sources.values() for reading in readings}
        sides = [reading for reading in readings if "side" in reading.values]
        self._merge("side", [reading for reading in sides if reading in is_taken or self.sources["barrier"]])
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
            for earlier in readings[:place]:
                if term in earlier.values:
                    labels = f"{earlier.column.label!r} and {reading.column.label!r}"
                    rows = contradict(term, earlier.values[term], reading.values[term])
                    self._report(rows, f"The columns {labels} disagree about {_subject(term)}. Correct one of them.")
            is_open = np.isnan(self.stated[term])
            if term == "side":
                is_open |= _is(self.stated, "any") & ~np.isnan(reading.values[term])
            self.stated[term] = np.where(is_open, reading.values[term], self.stated[term])

    def _refuse_repeated_headers(self) -> None:
        seen: dict[str, Reading] = {}
        for reading in self.readings:
            term = reading.header.term
            is_unused = term in KINDS and reading not in self.sources[term]
            if reading.column.is_index or is_unused:
                continue
            first = seen.setdefault(text_of(self._original_label(reading.column)).lower(), reading)
            if first is not reading and not _same_cells(first, reading):
                raise _given_twice(term, first, reading)

    def _place_single_barrier(self) -> None:
        """The barrier's type gives its side. Without one, it is on the side of the spot where it lies."""
        if not self.sources["barrier"]:
            return
        level, spot = self.stated["barrier"], self.stated["spot"]
        has_side = _is(self.stated, "down") | _is(self.stated, "up")
        is_upper = np.where(has_side, _is(self.stated, "up"), level > spot)
        self._report(
            ~has_side & (level == spot) & ~np.isnan(self.stated["monitoring"]),
            "The barrier is at the spot, so it could be a lower or an upper one. Give its type, such as down-and-out.",
        )
        for field, rows in (("lower", ~is_upper), ("upper", is_upper)):
            self.stated[field] = np.where(rows, level, math.nan)
            if not np.isnan(self.stated[field]).all():
                self.sources[field] = self.sources["barrier"]

    def contradicts_levels(self, sides: Array) -> Array:
        """Where these sides are not those on which the rows have barriers."""
        has_lower, has_upper = (~np.isnan(self.stated[field]) for field in ("lower", "upper"))
        agrees = {
            "down": has_lower & ~has_upper,
            "up": has_upper & ~has_lower,
            "double": has_lower & has_upper,
            "any": has_lower | has_upper,
            "none": ~has_lower & ~has_upper,
        }
        return np.asarray(np.any([_is({"side": sides}, side) & ~rows for side, rows in agrees.items()], axis=0))

    def _check_sides(self) -> None:
        remedies = {
            "down": "a lower barrier and no upper one",
            "up": "an upper barrier and no lower one",
            "double": "two barriers, in the columns 'lower' and 'upper'",
            "any": "a barrier's level",
            "none": "its barrier to be left empty",
        }
        for reading in self.sources["side"]:
            is_wrong = self.contradicts_levels(reading.values["side"])
            for side, needs in remedies.items():
                message = f"The contract described in the column {reading.column.label!r} needs {needs}."
                self._report(is_wrong & _is(reading.values, side), f"{message} Correct the level or the description.")

    def _check_thousands(self) -> None:
        """Where other cells have decimal commas, `4.500` is more likely 4500 than 4.5."""
        if not has_decimal_commas(self.number_sources()):
            return
        for reading in self.number_sources("level", "amount"):
            for text in filter(as_thousands, reading.column.texts):
                cells, places = reading.column.distinct
                message = f"{reading.header.term} {text!r} is ambiguous, because other cells have decimal commas."
                self._report(places == cells.index(text), f"{message} {THOUSANDS_REMEDY}")

    def number_sources(self, *kinds: str) -> list[Reading]:
        """The columns from which numbers of these kinds were taken, or numbers of any kind."""
        terms = [term for term, kind in KINDS.items() if kind in kinds or not kinds]
        return list(dict.fromkeys(reading for term in terms for reading in self.sources[term]))


def differ(first: Array, second: Array) -> Array:
    """Where both have a number, and not the same one."""
    return np.asarray(np.abs(first - second) > 1e-9 * np.abs(first))


def contradict(term: str, first: Array, second: Array) -> Array:
    rows = differ(first, second)
    if term == "side":  # "any" agrees with every side, and `_check_sides` catches it beside "none"
        rows &= ~_is({"side": first}, "any") & ~_is({"side": second}, "any")
    return rows


def _is(values: dict[str, Array], side: str) -> Array:
    return np.asarray(values["side"] == CHOICES["side"].index(side))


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


def _holds_dates(reading: Reading) -> bool:
    return not reading.column.is_numeric and any(map(is_date_like, reading.column.distinct[0]))


def _same_cells(first: Reading, second: Reading) -> bool:
    return first.column.cells.equals(second.column.cells)


def _subject(term: str) -> str:
    return "the barrier's side" if term == "side" else term


def _given_twice(term: str, first: Reading, second: Reading) -> PricingError:
    labels = f"{first.column.label!r} and {second.column.label!r}"
    message = f"{term} is given twice, in the columns {labels}. Drop or rename one."
    return PricingError(message, term if term in DEFAULTS else None)
