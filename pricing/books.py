"""Many contracts at once.

Rows of one kind share a formula, and are priced in one pass. Every other row goes to `quote`, which also has the last
word on anything doubtful, so a table's prices and messages are those of `price`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from .analytic.formulas import Amounts, closed_form
from .analytic.laws import Diffusion
from .contract import (
    MAX_AMOUNT,
    MAX_DATES,
    MAX_MATURITY,
    MAX_RATE,
    MAX_VOL,
    MIN_VOL,
    Option,
    PricingError,
    check_steps,
)
from .core.budget import OverBudgetError, work_limit
from .core.columns import CHOICES, Columns
from .core.numerics import Array, log_ratio
from .core.rules import MAX_GROWTH, is_touched, simplest
from .methods import exact
from .methods.table import choose, method_name
from .prices import quote

BATCH_ROWS = 4096  # enough to hide NumPy's overhead, and few enough to stay in the cache
BATCH_WORK = 5e7  # about 80 terms a row, twice what ordinary corridors take; it bounds the memory


@dataclass(frozen=True)
class _Results:
    price: Array
    method: Array
    error: Array
    problem: Array

    @classmethod
    def blank(cls, size: int) -> Self:
        return cls(np.full(size, np.nan), np.full(size, None), np.full(size, np.nan), np.full(size, None))

    def frame(self, index: pd.Index) -> pd.DataFrame:
        columns = {name: pd.Series(values, dtype=values.dtype) for name, values in vars(self).items()}
        return pd.DataFrame(columns).set_axis(index.copy())


def price_table(frame: pd.DataFrame, method: str = "auto", steps: int = 400) -> pd.DataFrame:
    """Price each row of a table whose columns are named as the fields of `Option` and `Market`.

    The result has the same index, and the columns `price`, `method` and `error` as in a Quote. A row that cannot be
    priced has a NaN price and its message in `problem`.
    """
    method, steps, columns = method_name(method), check_steps(steps), Columns.of(frame)
    results = _Results.blank(len(frame))
    with np.errstate(all="ignore"):
        for rows in _kinds(columns.numbers):
            results.price[rows] = _price_together(columns, rows, method)
    priced = ~np.isnan(results.price)
    results.method[priced] = exact.METHOD.name
    for row in np.flatnonzero(~priced).tolist():
        try:
            found = quote(*columns.contract(row), method, steps)
        except PricingError as error:
            results.problem[row] = str(error)
        else:
            results.price[row], results.method[row], results.error[row] = found.price, found.method, found.error
    return results.frame(frame.index)


def _is_ordinary(book: dict[str, Array]) -> Array:
    """Rows that are sure to be valid, and have not expired."""

    def within(field: str, least: float, most: float) -> Array:
        return np.asarray((book[field] >= least) & (book[field] <= most))

    def level(field: str) -> Array:
        return within(field, 1 / MAX_AMOUNT, MAX_AMOUNT)

    checks = [
        *(np.isfinite(book[field]) for field in CHOICES),
        *(level(field) | np.isnan(book[field]) for field in ("strike", "lower", "upper")),
        *(within(field, 0, MAX_AMOUNT) for field in ("cash", "rebate")),
        *(within(field, -MAX_RATE, MAX_RATE) for field in ("rate", "dividend")),
        np.minimum(book["rate"], book["dividend"]) * book["maturity"] >= -MAX_GROWTH,
        level("spot"),
        within("vol", MIN_VOL, MAX_VOL),
        within("maturity", 1 / MAX_AMOUNT, MAX_MATURITY),
        np.isnan(book["monitoring"]) | (within("monitoring", 1, MAX_DATES) & (book["monitoring"] % 1 == 0)),
        ~(book["lower"] >= book["upper"]),
    ]
    return np.asarray(np.logical_and.reduce(checks))


def _kinds(book: dict[str, Array]) -> Iterator[Array]:
    """Groups of ordinary rows that agree on all that the contract rules ask, so that one row can answer for all."""
    facts = [
        *(book[field] == place for field, words in CHOICES.items() for place in range(1, len(words))),
        *(np.isnan(book[field]) for field in ("strike", "lower", "upper", "monitoring")),
        (book["spot"] <= book["lower"]) | (book["spot"] >= book["upper"]),
        book["cash"] == 0,
        book["rebate"] == 0,
        book["rebate"] > book["cash"],
        book["rate"] < 0,
    ]
    ordinary = np.flatnonzero(_is_ordinary(book))
    kind = np.ravel_multi_index([fact[ordinary] for fact in facts], [2] * len(facts))
    for places in pd.Series(kind).groupby(kind).indices.values():
        yield ordinary[places]


def _price_together(columns: Columns, rows: Array, method: str) -> Array | float:
    """The prices of rows of one kind. NaN leaves a row to `quote`."""
    try:
        given, market = columns.contract(rows[0])
        option = simplest(given, market)
        if is_touched(option, market.spot):
            return np.asarray(columns.numbers["rebate"][rows])
        if choose(method, option, market) is not exact.METHOD:
            return np.nan
    except PricingError:
        return np.nan
    batches = np.split(rows, range(BATCH_ROWS, rows.size, BATCH_ROWS))
    return np.concatenate([_within_budget(option, columns.numbers, batch) for batch in batches])


def _within_budget(option: Option, book: dict[str, Array], rows: Array) -> Array:
    """One very narrow corridor can lengthen the series for a whole batch. Halving the batch singles it out."""
    try:
        with work_limit(BATCH_WORK):
            return _by_formula(option, {field: numbers[rows] for field, numbers in book.items()})
    except OverBudgetError:
        if rows.size == 1:
            return np.array([np.nan])
        return np.concatenate([_within_budget(option, book, half) for half in np.array_split(rows, 2)])


def _by_formula(option: Option, batch: dict[str, Array]) -> Array:
    """`option` is the first row of the kind in its simplest form: a term that it lacks has no effect in any row."""

    def term(field: str, absent: float) -> Array | float:
        return batch[field] if getattr(option, field) else absent

    law = Diffusion.of_numbers(batch["rate"], batch["dividend"], batch["vol"], batch["maturity"])
    amounts = Amounts(term("cash", 0.0), term("strike", 0.0), term("rebate", 0.0))
    levels = term("lower", 0.0), term("upper", np.inf), amounts.strike
    lower, upper, cut = (log_ratio(level, batch["spot"]) for level in levels)
    values = closed_form(option, law, batch["spot"], lower, upper, cut, amounts=amounts)
    return np.where(np.isfinite(values), np.maximum(values, 0.0), np.nan)  # rounding can leave a price just below 0
