"""The one warning about a table that could be read, but perhaps not as it was meant."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..contract import MAX_MATURITY, MAX_VOL
from ..core.numerics import Array
from ..core.parsing import as_thousands, tidy
from .book import Book, differ
from .checks import contradicts_levels
from .columns import DATES_A_YEAR, Column, as_numbers, is_plus_and_minus_one
from .headers import KINDS, REQUIRED, Match, is_unit, key_of, meanings, resembles
from .misread import THOUSANDS_REMEDY, has_decimal_commas, shift_remedy
from .words import CHOICES, is_unmistakable, mentions, names_other_product, read_phrase

_ROWS_NAMED = 5
_TEXTS_SEARCHED = 200  # of an ignored column, which may hold a different name in every row
_LONGEST_USUAL_MATURITY = 10  # years
_DAY_COUNT_GAP = 0.02  # of the maturity: a little more than lies between years of 360 and 365 days


def doubts(book: Book, frame: pd.DataFrame) -> list[str]:
    """The sentences of the warning, if any."""
    found = []
    if shifted := shifted_cells(book, frame):
        found.append(shifted)
    if ignored := [repr(column.label) for column in book.columns if _is_ignored_term(book, column)]:
        found.append(
            f"These columns look like terms of a contract, but were wholly or partly ignored: {', '.join(ignored)}. "
            "To use one, give it the name of a field of Option or Market that no other column has. Otherwise drop it."
        )
    for rows, doubt in (*_doubtful_units(book), *_doubtful_defaults(book)):
        if rows.any():
            found.append(f"In {_name_rows(frame.index, rows)}, {doubt}")
    return [*found, *_doubtful_layout(book)]


def shifted_cells(book: Book, frame: pd.DataFrame) -> str | None:
    """Many frames have an unnamed index, so it is taken as a sign of shifted cells only if no row makes sense."""
    numbers = book.numbers
    makes_sense = (numbers["spot"] > 0) & (numbers["maturity"] >= 0) & (np.abs(numbers["rate"]) < 1)
    makes_sense &= (numbers["vol"] > 0) & (numbers["vol"] <= MAX_VOL)
    makes_sense &= ~(np.abs(np.log10(numbers["strike"] / numbers["spot"])) > 1)
    makes_sense &= book.is_readable()
    return None if makes_sense.any() or not book.size else shift_remedy(frame)


def _name_rows(index: pd.Index, rows: Array) -> str:
    places = np.flatnonzero(rows)
    names = ", ".join(map(repr, index[places[:_ROWS_NAMED]].tolist()))
    if places.size > _ROWS_NAMED:
        return f"rows {names} and {places.size - _ROWS_NAMED:,} more"
    return f"row {names}" if places.size == 1 else f"rows {names}"


def _is_ignored_term(book: Book, column: Column) -> bool:
    reading = next((reading for reading in book.readings if reading.column is column), None)
    if reading is None:
        return (_header_suggests_term(book, column) or _cells_suggest_term(book, column)) and not column.is_empty
    term = reading.header.term
    if book.is_source(reading):
        overruled = {term: values for term, values in reading.values.items() if reading not in book.sources[term]}
        return _would_change(book, overruled)
    if term not in KINDS:
        return _would_change(book, reading.values) or _cells_suggest_term(book, column)
    is_vague = reading.header.match == Match.VAGUE and not reading.header.unit
    if term == "valuation date" or (term in REQUIRED and is_vague):  # such as `Time` beside `maturity`
        return False
    return _would_change(book, reading.values)


def _would_change(book: Book, values: Mapping[str, Array]) -> bool:
    """Whether these values say anything else than the contracts that are priced."""

    def is_other(term: str, said: Array) -> Array:
        if term == "side":
            return contradicts_levels(said, book.numbers)
        if term == "touch":
            return np.asarray(~np.isnan(said) & ~np.isnan(book.numbers["strike"]))
        if term == "maturity":  # two columns may count the days differently
            return np.asarray(np.abs(said - book.numbers[term]) > _DAY_COUNT_GAP * book.numbers[term])
        if term == "barrier":
            return is_other("lower", said) & is_other("upper", said)
        return np.asarray(differ(said, book.numbers[term]) | (~np.isnan(said) & np.isnan(book.numbers[term])))

    return any((is_other(term, said) & book.is_readable()).any() for term, said in values.items())


def _header_suggests_term(book: Book, column: Column) -> bool:
    """Whether the header brings to mind a term that no column gave, or anything more about a barrier."""
    terms = resembles(column.label)
    if key_of(column.label) != "level":  # a vague header whose cells did not suit it
        terms |= {header.term for header in meanings(column.label) if header.term in KINDS}
    return any(not book.sources.get(term) for term in terms)


def _cells_suggest_term(book: Book, column: Column) -> bool:
    """Whether the cells describe other contracts than those that are priced."""
    is_description = any(header.term not in KINDS and not header.answers for header in meanings(column.label))
    if column.is_numeric:
        return is_description and not book.sources["right"] and is_plus_and_minus_one(column)
    first_cells = [cell for cell in column.cells.dropna().head(_TEXTS_SEARCHED).tolist() if isinstance(cell, str)]
    first_words = set(map(tidy, first_cells))
    if first_words & DATES_A_YEAR.keys():
        return not book.sources["monitoring"] and bool(book.sources["lower"] or book.sources["upper"])
    is_calls_and_puts = "p" in first_words and first_words <= {"c", "p"} and not book.sources["right"]
    if not (is_description or is_calls_and_puts or any(map(is_unmistakable, first_words))):
        return False
    texts = column.texts[:_TEXTS_SEARCHED]
    if is_description and (column.rows_with(set(filter(names_other_product, texts))) & book.is_readable()).any():
        return True
    if all(read_phrase(text, "exercise") for text in texts):  # also A and E
        said = {text: read_phrase(text, "exercise") or {} for text in texts}
    else:
        said = {text: mentions(text) for text in texts}
    cells, places = column.distinct
    facts = [said.get(cell, {}) if isinstance(cell, str) else {} for cell in cells]
    return _would_change(book, as_numbers(facts, places))


def _doubtful_units(book: Book) -> Iterator[tuple[Array, str]]:
    for reading in book.number_sources():
        term, unit, label = reading.header.term, reading.header.unit, reading.column.label
        bare = np.where(reading.is_bare, reading.values[term], math.nan)
        per_cent = f"For per cent, write 5% in the cell or (%) in the header of {label!r}."
        if unit == "% of something":
            doubt = f"{label!r} was read as per cent of the spot. If that is right, write (% of spot) in its header."
            yield ~np.isnan(bare), doubt
        elif unit == "% of spot":
            doubt = f"{term} is below 2% of the spot, because {label!r} is in per cent. For 90%, write 90."
            yield bare < 0.02 * book.numbers["spot"], doubt
        elif unit == "%" and term == "vol":
            yield bare < 0.01, f"vol is below 1%, because {label!r} is in per cent. If it is not, rename it 'vol'."
        elif unit:
            continue
        elif term in ("rate", "dividend"):
            yield np.abs(bare) > 1, f"{term} is above 100% a year, because a bare 5 means 500%. {per_cent}"
        elif term == "vol" and (bare > MAX_VOL).any():  # the rows above the limit have a problem already
            yield (bare > 1) & (bare <= MAX_VOL), f"vol is above 100%, because a bare 5 means 500%. {per_cent}"
        elif term == "maturity" and reading.header.match >= Match.SPELLING:
            doubt = f"maturity is over {_LONGEST_USUAL_MATURITY} years. Write (years), (months) or (days) in the header"
            yield (bare > _LONGEST_USUAL_MATURITY) & (bare <= MAX_MATURITY), f"{doubt} of {label!r}."
        elif term == "monitoring" and "freq" in key_of(label):
            doubt = (
                f"{label!r} was read as the number of dates up to expiry. If it is not, add (per year) to its header."
            )
            yield ~np.isnan(bare) & (book.numbers["maturity"] != 1), doubt


def _doubtful_defaults(book: Book) -> Iterator[tuple[Array, str]]:
    """Someone who uses other headers may not know Option's defaults, and would take a "call" to be a vanilla one."""

    def has_other_header(field: str) -> bool:
        return any(reading.header.match >= Match.SPELLING for reading in book.sources[field])

    stated = book.stated
    is_readable = book.is_readable()
    has_own_payoff = book.sources["payoff"] and not has_other_header("payoff")
    if (has_other_header("right") or has_other_header("strike")) and not has_own_payoff:
        yield (
            is_readable & np.isnan(stated["payoff"]) & np.isnan(stated["cash"]) & ~np.isnan(stated["strike"]),
            "no payoff is given, so the contract is a digital that pays 1. For an ordinary call or put, add a column "
            "'payoff' that says 'vanilla'.",
        )
    if has_other_header("right") and not book.sources["strike"]:
        is_vanilla = stated["payoff"] == CHOICES["payoff"].index("vanilla")  # which is refused without a strike
        yield (
            is_readable & ~np.isnan(stated["right"]) & ~is_vanilla,
            "a call or put has no strike, so it pays whatever the asset's price is. Add a column 'strike'.",
        )


def _doubtful_layout(book: Book) -> Iterator[str]:
    numbers = book.number_sources()
    if 0 in book.problems:
        first_row = [reading.column.cells.iloc[0] for reading in numbers]
        if any(isinstance(cell, str) and is_unit(cell) for cell in first_row):
            yield "The first row seems to hold units, which were not applied. Give read_csv header=[0, 1]."
    has_commas = has_decimal_commas(numbers)
    has_floats = any(reading.column.cells.dtype.kind == "f" for reading in numbers)
    for reading in book.number_sources("level", "amount"):
        column = reading.column
        if column.is_numeric:  # read_csv has turned 4.500 into 4.5
            is_doubtful = has_commas and bool((reading.values[reading.header.term] % 1 > 0).any())
        else:  # read_csv leaves a column of numbers as text if it was told that a point is no decimal mark
            is_all_numbers = has_floats and column.plain_numbers is not None
            is_doubtful = is_all_numbers and not has_commas and any(map(as_thousands, column.texts))
        if is_doubtful:
            yield f"The points in {column.label!r} were read as decimal marks. {THOUSANDS_REMEDY}"
