"""Expiry and valuation dates in the cells of a table."""

import datetime
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from ..core.parsing import UnreadableError, tidy
from ..durations import is_date

_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# `6/2027` and `6/27` are months, although the parser would take either for a fraction of a year.
_DATE_LIKE = re.compile(
    rf"\d+([-/.])\d+\1\d+.*|.*({_MONTH}).*|\d\d?/20\d\d|20\d\d[-/]\d\d?|0\d/\d\d|(1[0-2]|\d)/(2[5-9]|3\d)"
)
_FORMATS = (
    *("%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"),
    *("%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y", "%d%b%Y", "%d%b%y"),
)


def is_date_like(cell: object) -> bool:
    return bool(_DATE_LIKE.fullmatch(tidy(cell))) if isinstance(cell, str) else is_date(cell)


def day_number(cell: object) -> float:
    """The days from 1970 to a date. Its time of day counts, in UTC if it has a time zone."""
    if isinstance(cell, str):
        cell = _date_in(cell)
    if isinstance(cell, datetime.date | np.datetime64):
        with suppress(ValueError, OverflowError):
            return pd.Timestamp(cell).timestamp() / 86_400
    raise UnreadableError("Write a whole date, such as 2027-06-18.")


def _date_in(text: str) -> datetime.datetime | None:
    with suppress(ValueError):
        return datetime.datetime.fromisoformat(text)
    spaced, found = re.sub(r"[-/., ]+", " ", tidy(text)), set()
    for pattern in _FORMATS:
        with suppress(ValueError):
            found.add(datetime.datetime.strptime(spaced, pattern))
    if len(found) > 1:
        raise UnreadableError(
            "Its day and month could be swapped. Write dates as 2027-06-18, or give read_csv `parse_dates` and "
            "`dayfirst`."
        )
    return found.pop() if found else None
