"""One column of a table, read as numbers. NaN stands for an empty cell, and a word for its place in CHOICES."""

import math
import re
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..contract import PricingError, finite_number
from ..core.numerics import Array
from ..core.parsing import CURRENCY_SIGNS, SCHEDULES, UnreadableError, read_number, tidy
from ..durations import YEAR, in_years
from .dates import day_number, is_date_like
from .headers import KINDS, UNITS, Header, Match
from .words import CHOICES, Facts, is_unmistakable, read_phrase

_MOST_PHRASES = 1000
_SERIAL_DATES = 40_000  # a spreadsheet counts days from 1900, and has been past this number since 2009
_ABSENT = {"", "-", "--", "—", "none", "null", "nil", "n/a", "na", "n.a."}
_YES, _NO = {"yes", "y", "true", "t", "1", "1.0"}, {"no", "n", "false", "f", "0", "0.0"}
_ALWAYS = {"always", "continuous", "continuously", "cont", "american"}
_AT_EXPIRY = {"at expiry", "expiry", "at maturity", "maturity", "european"}
DATES_A_YEAR = SCHEDULES | {
    "quarterly": 4,
    "semiannual": 2,
    "semiannually": 2,
    "annual": 1,
    "annually": 1,
    "yearly": 1,
}

_PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_TIMEDELTA = re.compile(r"-?\d+ days?,? \+?\d+:\d\d:\d\d(\.\d+)?")  # as `to_csv` writes it
_SPREADSHEET_ERROR = re.compile(r" *(#[^\W\d][\w/ ]*[!?]?|#{2,}|Err:\d+) *")
_EXAMPLES = {
    "level": "a number such as 100 or $100",
    "amount": "a number such as 1.5 or $100",
    "rate": "a number such as 0.05 or 5%",
    "years": "a time such as 0.5, 6m, 90d or 5/12",
    "dates": "a count of dates such as 12, or daily, weekly, monthly or continuous",
    "date": "a date such as 2027-06-18",
}


@dataclass(eq=False)
class Column:
    """A column or a level of the index, as it was given."""

    label: Hashable
    cells: pd.Series
    is_index: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.cells.dtype.kind in "iuf"

    @cached_property
    def plain_numbers(self) -> Array | None:
        """The cells, if each is empty or a number without a unit. Large tables are of this kind, so it is quick."""
        if self.is_numeric:
            return self.cells.to_numpy(dtype=float, na_value=math.nan)
        filled = self.cells.dropna().to_numpy(dtype=object)
        if pd.api.types.infer_dtype(filled) == "string" and all(map(_PLAIN_NUMBER.fullmatch, filled)):
            return self.cells.to_numpy(dtype=object, na_value=math.nan).astype(float)
        return None

    @cached_property
    def distinct(self) -> tuple[list[object], Array]:
        """The cells without repeated texts, so that each is read once, and the place of each row among them.

        The first entry is None, which stands for every empty cell.
        """
        cells = self.cells.to_numpy(dtype=object)
        if self.cells.dtype.kind in "iufb" or pd.api.types.infer_dtype(self.cells) == "string":
            places, cells = pd.factorize(cells)
        else:  # other cells may be unhashable, or equal without being alike, as 1 and True are
            places = np.where(self.cells.isna(), -1, np.arange(cells.size))
            is_text = np.array([isinstance(cell, str) for cell in cells], dtype=bool)
            first_place: dict[str, int] = {}
            places[is_text] = [first_place.setdefault(cells[row], row) for row in np.flatnonzero(is_text).tolist()]
        kept = [place for place in np.unique(places).tolist() if place >= 0 and not _is_absent(cells[place])]
        new_place = np.zeros(cells.size + 1, dtype=int)  # the last entry serves the place -1
        new_place[kept] = np.arange(1, len(kept) + 1)
        return [None, *cells[kept]], new_place[places]

    @cached_property
    def texts(self) -> list[str]:
        """The distinct texts, apart from a spreadsheet's errors, which say nothing about what the column holds."""
        cells = [] if self.is_numeric else self.distinct[0]
        return [cell for cell in cells if isinstance(cell, str) and not _is_spreadsheet_error(cell)]

    def rows_with(self, texts: Collection[str]) -> Array:
        cells, places = self.distinct
        return np.array([isinstance(cell, str) and cell in texts for cell in cells])[places]

    @property
    def has_many_values(self) -> bool:
        """Too many to be contract words, as in a column of names."""
        if self.is_numeric:
            return self.cells.nunique() > _MOST_PHRASES
        return len(self.texts) > _MOST_PHRASES

    @property
    def is_empty(self) -> bool:
        return bool(self.cells.isna().all()) if self.is_numeric else len(self.distinct[0]) == 1


@dataclass(eq=False)
class Reading:
    """A column read under one meaning of its header."""

    column: Column
    header: Header
    values: dict[str, Array]  # for each term that it speaks of; NaN where it says nothing
    problems: dict[int, str] = field(default_factory=dict)  # by row
    is_bare: Array = field(default_factory=lambda: np.array(False))  # where the cell is a number with no unit

    @property
    def suits_cells(self) -> bool:
        """Whether the cells bear out this meaning. A few bad cells do not count against it."""
        column = self.column
        unreadable = sum(not _is_spreadsheet_error(cell) for cell in column.cells.iloc[list(self.problems)])
        if unreadable == 0:
            return True
        if self.header.term == "name":  # contracts may be named anything, and only some of them after their terms
            return False
        if self.header.term not in KINDS and self.values and any(map(is_unmistakable, column.texts)):
            return True
        return bool(unreadable < np.any([~np.isnan(values) for values in self.values.values()], axis=0).sum())


def read_column(column: Column, header: Header, known: Mapping[str, Array]) -> Reading:
    """`known` has the terms that others may be counted from: the spot, the valuation date and the maturity."""
    if header.term not in KINDS:
        return _read_words(column, header)
    if header.term != "valuation date" and (numbers := column.plain_numbers) is not None:
        reading = Reading(column, header, {header.term: numbers}, is_bare=np.full(numbers.size, True))
    elif header.term == "maturity" and column.cells.dtype.kind == "m":
        years = column.cells.to_numpy(dtype="timedelta64[us]") / np.timedelta64(YEAR)
        reading = Reading(column, header, {"maturity": np.asarray(years)})
    else:
        reading = _read_numbers(column, header, known)
    numbers = reading.values[header.term]
    if header.unit:
        numbers = reading.values[header.term] = _in_unit(numbers, reading.is_bare, header.unit, known)
    if header.term == "maturity":
        for row in np.flatnonzero(reading.is_bare & (numbers > _SERIAL_DATES) & (numbers < math.inf)).tolist():
            reading.problems[row] = (
                f"maturity must be a length of time, but {numbers[row]:.10g} in the column {column.label!r} looks like "
                "a date. Write it as 2027-06-18, and give today's date in a column 'Valuation date'."
            )
    for term, word in header.implies.items():
        reading.values[term] = np.where(np.isnan(numbers), math.nan, CHOICES[term].index(word))
    return reading


def as_numbers(facts: list[Facts], places: Array) -> dict[str, Array]:
    """From what each distinct cell says, an array for each term that any of them speaks of."""
    return {
        term: np.array([choices.index(said[term]) if term in said else math.nan for said in facts])[places]
        for term, choices in CHOICES.items()
        if any(term in said for said in facts)
    }


def _read_each(
    column: Column, term: str, read: Callable[[object], Any], blank: Any
) -> tuple[list[Any], dict[int, str]]:
    """What `read` makes of each distinct cell, and the problem of each row whose cell it refuses."""
    cells, places = column.distinct
    results, messages = [blank], {}
    for place, cell in enumerate(cells[1:], 1):
        try:
            if _is_spreadsheet_error(cell):
                raise UnreadableError("That is a spreadsheet's error. Correct the cell's formula.")
            results.append(read(cell))
        except UnreadableError as error:
            results.append(blank)
            messages[place] = f"{term} cannot be read from {cell!r:.60} in the column {column.label!r}. {error}"
        except PricingError as error:
            results.append(blank)
            messages[place] = str(error)
    rows = np.flatnonzero(np.isin(places, list(messages)))
    return results, {row: messages[places[row]] for row in rows.tolist()}


def _is_spreadsheet_error(cell: object) -> bool:
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def _is_absent(cell: object) -> bool:
    return isinstance(cell, str) and not cell[-1:].isdigit() and tidy(cell) in _ABSENT


def _read_words(column: Column, header: Header) -> Reading:
    has_signs = header.term == "right" and is_plus_and_minus_one(column)

    def read(cell: object) -> Facts:
        text = str(cell) if isinstance(cell, str | int | float | np.number | np.bool_) else "?"
        if header.answers:
            if tidy(text) not in _YES | _NO:
                raise UnreadableError("Write yes or no.")
            text = header.answers[0] if tidy(text) in _YES else header.answers[1]
        elif has_signs:
            text = "call" if float(text) > 0 else "put"
        facts = read_phrase(text, header.term)
        must_give_term = header.match != Match.VAGUE and header.term != "knock"  # a barrier's type may be just `Down`
        if facts is None or (must_give_term and header.term not in facts):
            raise UnreadableError(_word_remedy(header.term))
        return facts

    subject = header.term if header.term in CHOICES else "The contract"
    facts, problems = _read_each(column, subject, read, {})
    return Reading(column, header, as_numbers(facts, column.distinct[1]), problems)


def is_plus_and_minus_one(column: Column) -> bool:
    """Formulas write +1 for a call and −1 for a put. Without a −1 in the column, a 1 could be either."""
    numbers = column.plain_numbers
    return numbers is not None and set(numbers[~np.isnan(numbers)].tolist()) in ({-1}, {-1, 1})


def _word_remedy(term: str) -> str:
    if term in CHOICES:
        return f"Write {' or '.join(map(repr, CHOICES[term]))}."
    return "Write words such as 'put', 'American digital' or 'down-and-out call'."


def _read_numbers(column: Column, header: Header, known: Mapping[str, Array]) -> Reading:
    results, problems = _read_each(column, header.term, lambda cell: _number(cell, header), (math.nan, "complete"))
    places = column.distinct[1]
    numbers, forms = (np.array(part)[places] for part in zip(*results, strict=True))
    if header.term == "monitoring":
        numbers = np.where(forms == "a year", _count_dates(numbers, known), numbers)
    if header.term == "maturity":
        is_date = forms == "date"
        numbers = np.where(is_date, (numbers - known["valuation date"]) / 365, numbers)
        for row in np.flatnonzero(is_date & np.isnan(numbers)).tolist():
            problems[row] = (
                f"maturity must be a length of time, not the date {column.cells.iloc[row]} in the column "
                f"{column.label!r}. Subtract today's date, or give that in a column 'Valuation date'."
            )
    return Reading(column, header, {header.term: numbers}, problems, forms == "bare")


def _number(cell: object, header: Header) -> tuple[float, str]:
    """A cell's number and its form.

    The form is "bare" if the header's unit applies, "date" for a day's number, "a year" for a frequency of dates,
    and otherwise "complete".
    """
    term, kind = header.term, KINDS[header.term]
    if isinstance(cell, str) and kind != "date" and _PLAIN_NUMBER.fullmatch(cell):
        return float(cell), "bare"
    if kind == "date" or (kind == "years" and is_date_like(cell)):
        return day_number(cell), "date"
    if term == "barrier" and (cell is False or (isinstance(cell, str) and tidy(cell) in ("no", "n", "false"))):
        return math.nan, "complete"
    if isinstance(cell, str):
        return _number_in_text(tidy(cell), header)
    if kind == "years" and (years := in_years(cell)) is not None:
        return years, "complete"
    return finite_number(term, cell), "bare"


def _number_in_text(text: str, header: Header) -> tuple[float, str]:
    kind = KINDS[header.term]
    if kind == "dates":
        if text in _ALWAYS:
            return math.nan, "complete"
        if text in _AT_EXPIRY:
            return 1, "complete"
        if schedule := DATES_A_YEAR.get(re.sub("[- ]", "", text)):
            return schedule, "a year"
    if kind == "years" and _TIMEDELTA.fullmatch(text):
        try:
            return pd.Timedelta(text) / pd.Timedelta(YEAR), "complete"
        except (ValueError, OverflowError):
            raise UnreadableError(f"Write {_EXAMPLES[kind]}.") from None
    if kind == "level" and header.unit:  # a per cent sign under a header in per cent
        text = text.removesuffix("%").strip()
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text), "bare"
    try:
        number = float(read_number(text, kind))
    except UnreadableError as error:
        if "ambiguous" in str(error):
            raise UnreadableError(
                'The comma is ambiguous. Give read_csv thousands="," if it groups digits, or decimal="," if it is a '
                "decimal comma."
            ) from None
        raise UnreadableError(f"Write {_EXAMPLES[kind]}.") from None
    has_unit = re.search(f"[a-df-z%{CURRENCY_SIGNS}]", text)
    return number, "complete" if has_unit else "bare"


def _in_unit(numbers: Array, is_bare: Array, unit: str, known: Mapping[str, Array]) -> Array:
    """A cell with a unit of its own keeps it, so that `20%` under `Vol (%)` is not divided twice."""
    kind, _, numerator, denominator = UNITS[unit]
    if kind == "dates":
        scaled = _count_dates(numbers, known)
    elif kind == "level":
        scaled = numbers * known["spot"] / denominator
    else:
        scaled = numbers * numerator / denominator
    return np.where(is_bare, scaled, numbers)


def _count_dates(dates_a_year: Array, known: Mapping[str, Array]) -> Array:
    """As `dates_in`, for arrays. A frequency of 0 or less is kept, so that Option refuses it."""
    return np.where(dates_a_year > 0, np.maximum(1, np.round(dates_a_year * known["maturity"])), dates_a_year)
