"""Signs that `read_csv` was not told how a file is laid out, with the argument that puts each right."""

import re
from collections.abc import Iterable

import pandas as pd

from .columns import Reading
from .headers import REQUIRED, meanings, resembles

THOUSANDS_REMEDY = 'If a point groups thousands, give read_csv decimal="," and thousands=".".'
_SEPARATORS = {
    ";": ("semicolons", 'sep=";"'),
    "\t": ("tabs", r'sep="\t"'),
    "|": ("vertical bars", 'sep="|"'),
    ",": ("commas", 'sep=","'),
    " ": ("spaces", r'sep=r"\s+"'),
}
_ROWS_SEARCHED = 30
_DECIMAL_COMMA = re.compile(r"\d,(\d{1,2}|\d{4,})(?![\d,.])|\b0,\d")


def missing_columns(frame: pd.DataFrame, missing: list[str]) -> str:
    """The message for a table that lacks required fields."""
    fault = f"The table has no column {' or '.join(map(repr, missing))}."
    return f"{fault} {_layout_remedy(frame) or _naming_remedy(frame, missing)}"


def has_decimal_commas(readings: Iterable[Reading]) -> bool:
    columns = [reading.column for reading in readings if reading.column.plain_numbers is None]
    return any(_DECIMAL_COMMA.search(text) for column in columns for text in column.texts)


def shift_remedy(frame: pd.DataFrame) -> str | None:
    """If rows have more cells than the header, `read_csv` makes an index of the first ones and shifts the rest left."""
    if not _has_unnamed_index(frame):
        return None
    cause = "The cells may be under the wrong headers, because the file's rows seem to have more cells than its header."
    if frame.iloc[:, -1].isna().all():
        return f"{cause} If they end in a separator, give read_csv index_col=False."
    if frame.index.nlevels > 1 or not any(dtype.kind == "f" for dtype in frame.dtypes):
        return (
            f"{cause} If its numbers contain commas, save it with semicolons between the cells, and give read_csv "
            'sep=";" with decimal="," or thousands=",".'
        )
    return None


def _has_unnamed_index(frame: pd.DataFrame) -> bool:
    return not any(frame.index.names) and not frame.index.equals(pd.RangeIndex(len(frame)))


def _layout_remedy(frame: pd.DataFrame) -> str | None:
    lines = _first_lines(frame)
    for number, cells in enumerate(lines):
        separator = _separator(cells)
        if not separator and not (number and _is_header(cells)):
            continue
        causes, arguments = [], []
        if number and frame.columns.equals(pd.RangeIndex(frame.shape[1])):
            number -= 1  # the frame was read with header=None, so its numbered columns are no line of the file
            causes.append("its header was read as a row")
            arguments.append(f"header={number}")
        elif number:
            causes.append("a title stands above its header")
            arguments.append(f"skiprows={number} (or header={number}, which does not count blank lines)")
        if separator:
            name, argument = _SEPARATORS[separator]
            causes.append(f"its cells are separated by {name}")
            arguments.append(argument)
            if separator != "," and any(_DECIMAL_COMMA.search(",".join(row)) for row in lines[number + 1 :]):
                causes.append("its numbers have decimal commas")
                arguments.append('decimal=","')
        return f"The file was misread, because {' and '.join(causes)}. Give read_csv {' and '.join(arguments)}."
    if _is_header(frame.index[:_ROWS_SEARCHED]) or _is_header(cells[0] for cells in lines if cells):
        return "Its contracts are in columns, not in rows. Give read_csv index_col=0, and pass frame.T."
    return None


def _first_lines(frame: pd.DataFrame) -> list[list[str]]:
    """The cells of the file's first lines, as far as the frame still shows them."""
    lines = [[str(label) for label in frame.columns]]
    has_cells_in_index = _has_unnamed_index(frame)
    for key, *cells in frame.head(_ROWS_SEARCHED).itertuples(name=None):
        if has_cells_in_index:
            cells = [*key, *cells] if isinstance(key, tuple) else [key, *cells]
        lines.append([str(cell) for cell in cells if pd.isna(cell) is not True])
    return lines


def _separator(cells: list[str]) -> str | None:
    """The mark that divides one of these cells into a whole header."""
    return next((mark for mark in _SEPARATORS for cell in cells if mark in cell and _is_header(cell.split(mark))), None)


def _is_header(cells: Iterable[object]) -> bool:
    terms = {header.term for cell in cells for header in meanings(cell)}
    return len(terms.intersection(REQUIRED)) >= len(REQUIRED) - 1


def _naming_remedy(frame: pd.DataFrame, missing: list[str]) -> str:
    similar = [label for label in frame.columns if resembles(label).intersection(missing)]
    if similar:
        return f"If {' or '.join(map(repr, similar))} holds it, rename that column."
    if frame.shape[1] == 1:
        return f"Its one column is {frame.columns[0]!r}: check `sep`, `skiprows` and `encoding` in read_csv."
    return "Add it, or rename the column that holds it."
