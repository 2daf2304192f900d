"""A DataFrame of contracts, read as one array of numbers for each field of `Option` and `Market`."""

import math
import re
import unicodedata
from dataclasses import MISSING, dataclass, fields
from decimal import Decimal
from typing import Any, Self, get_args

import numpy as np
import pandas as pd

from ..contract import WORDS, Market, Option, PricingError, finite_number, one_of, refusal
from ..durations import YEAR, in_years
from .numerics import Array

DEFAULTS = {field.name: field.default for record in (Option, Market) for field in fields(record)}
REQUIRED = [name for name, default in DEFAULTS.items() if default is MISSING]
CHOICES = {name: get_args(words) for name, words in WORDS.items()}
FRACTIONS = ("rate", "dividend", "vol")  # may be written with a per cent sign
EMPTY, UNREADABLE = math.nan, math.inf

_DAYS = re.compile(r"-?\d+ days?(,? \+?\d+:\d\d:\d\d(\.\d+)?)?")  # a duration as `to_csv` writes it


@dataclass(frozen=True)
class Columns:
    """A word is held as its place in CHOICES, and None as NaN."""

    numbers: dict[str, Array]
    cells: dict[str, Array]  # as given, for the messages about those that are UNREADABLE

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self:
        given = _by_field(frame)
        numbers, cells = {}, {}
        for field, default in DEFAULTS.items():
            read = _read_column(field, given[field]) if field in given else np.full(len(frame), EMPTY)
            fill = EMPTY if default in (None, MISSING) else _read_cell(field, default)
            numbers[field] = np.where(np.isnan(read), fill, read)
            if np.isinf(read).any():
                cells[field] = given[field].to_numpy(dtype=object)
        return cls(numbers, cells)

    def contract(self, row: int) -> tuple[Option, Market]:
        """Raises what `Option` or `Market` has to say about the row."""
        option, market = ({field.name: self._value(field.name, row) for field in fields(of)} for of in (Option, Market))
        return Option(**option), Market(**market)

    def _value(self, field: str, row: int) -> Any:
        number = float(self.numbers[field][row])
        if math.isinf(number):
            return self.cells[field][row]
        if math.isnan(number) and DEFAULTS[field] is None:
            return None
        return CHOICES[field][int(number)] if field in CHOICES else number


def _by_field(frame: pd.DataFrame) -> dict[str, pd.Series]:
    if not isinstance(frame, pd.DataFrame):
        raise refusal("frame", f"must be a pandas DataFrame, as from pandas.read_csv, not a {type(frame).__name__}.")
    given: dict[str, pd.Series] = {}
    for label, column in frame.items():
        if (field := _tidy(str(label)).lower()) not in DEFAULTS:
            continue
        if field in given and not column.equals(given[field]):
            raise refusal(field, f"is given twice, in the columns {given[field].name!r} and {label!r}. Drop one.")
        given[field] = column
    if missing := [field for field in REQUIRED if field not in given]:
        remedy = _remedy(frame, missing)
        raise PricingError(f"The table has no column {' or '.join(map(repr, missing))}. {remedy}", missing[0])
    return given


def _remedy(frame: pd.DataFrame, missing: list[str]) -> str:
    if any(_tidy(str(name)).lower() in missing for name in frame.index.names):
        return "It is in the index: call reset_index() first."
    if frame.shape[1] == 1:
        return f"Its one column is {frame.columns[0]!r}: check `sep` and `skiprows` in read_csv."
    return "Add it, or rename the column that holds it."


def _tidy(text: str) -> str:
    """Without the full-width forms, byte-order mark, typographic minus and padding that spreadsheets leave."""
    return unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("−", "-").strip()


def _read_column(field: str, column: pd.Series) -> Array:
    if field == "maturity" and column.dtype.kind == "m":
        return np.asarray(column.to_numpy(dtype="timedelta64[us]") / np.timedelta64(YEAR))
    if field not in CHOICES and column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=EMPTY)
    numbers, filled = np.full(len(column), EMPTY), column.notna().to_numpy()
    cells = column.to_numpy(dtype=object)[filled].tolist()
    texts = {text: _read_cell(field, text) for text in {cell for cell in cells if type(cell) is str}}
    numbers[filled] = [texts[cell] if type(cell) is str else _read_cell(field, cell) for cell in cells]
    return numbers


def _read_cell(field: str, cell: object) -> float:
    if isinstance(cell, str) and not (cell := _tidy(cell)):
        return EMPTY
    try:
        if field in CHOICES:
            return CHOICES[field].index(one_of(field, cell, CHOICES[field]))
        if isinstance(cell, str):
            return _read_text(field, cell)
        years = in_years(cell) if field == "maturity" else None
        return finite_number(field, cell if years is None else years)
    except (ValueError, ArithmeticError):
        return UNREADABLE


def _read_text(field: str, text: str) -> float:
    """Commas are left unread: 1,234 means one thing in London and another in Paris."""
    if field == "maturity" and _DAYS.fullmatch(text):
        return pd.Timedelta(text) / pd.Timedelta(YEAR)
    number = float(Decimal(text[:-1]) / 100 if field in FRACTIONS and text.endswith("%") else text)
    return number if math.isfinite(number) else UNREADABLE
