"""Durations of NumPy, pandas and datetime as years. A month is 1/12 of a year and a day 1/365."""

import datetime

import numpy as np
import pandas as pd

_OFFSET_SPANS = {"weeks", "days", "hours", "minutes", "seconds", "milliseconds", "microseconds"}
YEAR = datetime.timedelta(days=365)


def is_date(value: object) -> bool:
    return value is not pd.NaT and isinstance(value, datetime.date | np.datetime64 | pd.Period)


def in_years(value: object) -> float | None:
    """None for anything that is not a duration of a definite length."""
    if isinstance(value, datetime.timedelta):
        return value / YEAR
    if isinstance(value, np.timedelta64):
        unit = np.datetime_data(value.dtype)[0]
        if unit in ("Y", "M"):
            return float(value / np.timedelta64(12, "M"))
        if unit in ("fs", "as"):  # NumPy overflows on the way from these to seconds
            value = value.astype("m8[ps]")
        return None if unit == "generic" else float(value / np.timedelta64(1, "s")) / YEAR.total_seconds()
    if isinstance(value, pd.offsets.Day | pd.offsets.Tick):
        return value.nanos / 1e9 / YEAR.total_seconds()
    if isinstance(value, pd.offsets.Week) and value.kwds.get("weekday") is None:
        return 7 * value.n / 365
    if type(value) is pd.DateOffset and value.kwds and value.kwds.keys() <= {"years", "months", *_OFFSET_SPANS}:
        spans = datetime.timedelta(**{unit: count for unit, count in value.kwds.items() if unit in _OFFSET_SPANS})
        return float(value.n * (value.kwds.get("years", 0) + value.kwds.get("months", 0) / 12 + spans / YEAR))
    return None
