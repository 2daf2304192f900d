"""Many contracts at once.

Rows of one kind that have a formula, or are plain American options, are priced as arrays. Every other row goes to
`quote`, which also has the last word on anything doubtful, so a table's prices and refusals are those of `price`.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from .analytic.formulas import Amounts, closed_form
from .analytic.integral import Puts, american_prices
from .analytic.laws import Diffusion
from .contract import (
    MAX_AMOUNT,
    MAX_DATES,
    MAX_MATURITY,
    MAX_RATE,
    MAX_VOL,
    MIN_VOL,
    WORDS,
    Option,
    PricingError,
    check_steps,
)
from .core.budget import OverBudgetError, work_limit
from .core.numerics import Array, log_ratio
from .core.rules import MAX_GROWTH, is_touched, simplest
from .methods import exact, integral
from .methods.table import choose, method_name
from .prices import quote
from .tables.book import Book
from .tables.doubts import doubts, shifted_cells
from .tables.words import CHOICES

BATCH_ROWS = 4096  # enough to hide NumPy's overhead, and few enough to stay in the cache
BATCH_WORK = 5e7  # about 80 terms of a formula a row, twice what ordinary corridors take; it bounds the memory


@dataclass(frozen=True)
class _Results:
    price: Array
    method: Array
    error: Array
    problem: Array

    @classmethod
    def blank(cls, size: int) -> Self:
        return cls(np.full(size, np.nan), np.full(size, None), np.full(size, np.nan), np.full(size, None))

    def record(self, rows: Array, prices: Array, method: str, errors: Array | float = np.nan) -> None:
        """A row whose price is not finite stays blank, and so is left to `quote`."""
        is_priced = np.isfinite(prices)
        priced = rows[is_priced]
        self.price[priced], self.method[priced] = prices[is_priced], method
        self.error[priced] = np.broadcast_to(errors, rows.shape)[is_priced]

    def frame(self, index: pd.Index) -> pd.DataFrame:
        columns = {name: pd.Series(values, dtype=values.dtype) for name, values in vars(self).items()}
        return pd.DataFrame(columns).set_axis(index.copy())


def price_table(frame: pd.DataFrame, method: str = "auto", steps: int = 400) -> pd.DataFrame:
    """Price each row of a table of contracts. A row that cannot be priced gets a message, and stops no other.

    Parameters
    ----------
    frame : pandas.DataFrame
        One contract in each row. It is left unchanged. A header may be a field of `Option` or `Market`, or a usual
        spelling of one such as `Strike Price`, `K`, `Call/Put` or `Volatility (%)`. A cell may be a number or a text
        such as `5%`, `$100`, `6m`, `monthly` or `Down-and-out`. The spot, rate, vol and maturity are required. Any
        other term that is missing or empty takes its default, so a row without a payoff is a digital that pays 1.
        docs/books.md has the rules in full.
    method : str, default "auto"
        The pricing method for every row, as in `price`.
    steps : int, default 400
        The time steps of a lattice, from 1 to 100,000, as in `price`.

    Returns
    -------
    pandas.DataFrame
        With the index of `frame`, and these columns:

        - `price`: what `price` gives for the row, to rounding, or NaN if the row has a problem.
        - `method`, `error`: as in a `Quote`. The error is NaN where there is no estimate.
        - `problem`: why the row could not be read or priced, or None.

        Its `attrs["columns"]` maps each column of `frame` to the list of fields that it supplied, which is empty if
        the column was ignored.

    Raises
    ------
    PricingError
        Only for a fault of the whole call: a required column is missing, a field is given twice, or `method` or
        `steps` is not valid.

    Warns
    -----
    UserWarning
        Once, if the table may not mean what was priced: for example, if an ignored column looks like a term of the
        contract, or if a rate is a bare 5, which is 500%.

    Examples
    --------
    >>> import pandas as pd
    >>> book = pd.DataFrame(
    ...     {
    ...         "Product": ["Vanilla call", "Down-and-out vanilla put", "Digital put"],
    ...         "Spot": 100,
    ...         "Strike Price": [100, 100, "#REF!"],
    ...         "Barrier": ["-", 90, "-"],
    ...         "Expiry": ["1y", "6m", "90d"],
    ...         "Rate": "5%",
    ...         "Volatility (%)": 20,
    ...     }
    ... )
    >>> result = price_table(book)
    >>> result["price"].round(4).tolist()
    [10.4506, 0.3726, nan]
    >>> print(result["problem"][2])  # doctest: +ELLIPSIS
    strike cannot be read from '#REF!' in the column 'Strike Price'. ...
    >>> result.attrs["columns"]["Product"]
    ['right', 'payoff', 'knock']
    """
    method, steps = method_name(method), check_steps(steps)
    with np.errstate(all="ignore"):
        book = Book(frame)
        if sentences := doubts(book, frame):
            warnings.warn(" ".join(sentences), stacklevel=2)
        results = _Results.blank(book.size)
        for rows in _kinds(book):
            with suppress(Exception):  # the rows stay blank, and each meets the fault again below if it has it
                _price_together(book, rows, method, results)
        shifted = shifted_cells(book, frame)
    for row in np.flatnonzero(np.isnan(results.price)).tolist():
        try:
            found = quote(*book.contract(row), method, steps)
        except PricingError as error:
            results.problem[row] = f"{error} {shifted}" if shifted else str(error)
        except Exception as error:  # a fault in the library must not cost the other rows their prices
            results.problem[row] = f"Pricing failed unexpectedly with {error!r}. Try another method."
        else:
            results.price[row], results.method[row], results.error[row] = found.price, found.method, found.error
    table = results.frame(frame.index)
    table.attrs["columns"] = book.supplied()
    return table


def _is_ordinary(numbers: dict[str, Array]) -> Array:
    """Rows that are sure to be valid, and have not expired."""

    def within(field: str, least: float, most: float) -> Array:
        return np.asarray((numbers[field] >= least) & (numbers[field] <= most))

    def level(field: str) -> Array:
        return within(field, 1 / MAX_AMOUNT, MAX_AMOUNT)

    checks = [
        *(level(field) | np.isnan(numbers[field]) for field in ("strike", "lower", "upper")),
        *(within(field, 0, MAX_AMOUNT) for field in ("cash", "rebate")),
        *(within(field, -MAX_RATE, MAX_RATE) for field in ("rate", "dividend")),
        np.minimum(numbers["rate"], numbers["dividend"]) * numbers["maturity"] >= -MAX_GROWTH,
        level("spot"),
        within("vol", MIN_VOL, MAX_VOL),
        within("maturity", 1 / MAX_AMOUNT, MAX_MATURITY),
        np.isnan(numbers["monitoring"]) | (within("monitoring", 1, MAX_DATES) & (numbers["monitoring"] % 1 == 0)),
        ~(numbers["lower"] >= numbers["upper"]),
    ]
    return np.asarray(np.logical_and.reduce(checks))


def _kinds(book: Book) -> Iterator[Array]:
    """Groups of ordinary rows that agree on all that the contract rules ask, so that one row can answer for all."""
    numbers = book.numbers
    dynamics = [numbers[field] for field in ("maturity", "rate", "dividend", "vol")]
    facts = [
        *(numbers[field] == place for field in WORDS for place in range(1, len(CHOICES[field]))),
        *(np.isnan(numbers[field]) for field in ("strike", "lower", "upper", "monitoring")),
        (numbers["spot"] <= numbers["lower"]) | (numbers["spot"] >= numbers["upper"]),
        numbers["cash"] == 0,
        numbers["rebate"] == 0,
        numbers["rebate"] > numbers["cash"],
        numbers["rate"] < 0,
        Puts.equivalent_to("call", *dynamics).have_two_boundaries(),
        Puts.equivalent_to("put", *dynamics).have_two_boundaries(),
    ]
    ordinary = np.flatnonzero(_is_ordinary(numbers) & book.is_readable())
    kind = np.ravel_multi_index([fact[ordinary] for fact in facts], [2] * len(facts))
    for places in pd.Series(kind).groupby(kind).indices.values():
        yield ordinary[places]


def _price_together(book: Book, rows: Array, method: str, results: _Results) -> None:
    """Price rows of one kind, if their method takes arrays."""
    given, market = book.contract(rows[0])
    option = simplest(given, market)
    if is_touched(option, market.spot):
        results.record(rows, book.numbers["rebate"][rows], exact.METHOD.name)
        return
    chosen = choose(method, option, market)
    if option.monitoring or (chosen is not exact.METHOD and chosen is not integral.METHOD):
        return
    price_batch = _by_formula if chosen is exact.METHOD else _by_integral_equation
    batches = np.split(rows, range(BATCH_ROWS, rows.size, BATCH_ROWS))[::-1]
    while batches:
        batch = batches.pop()
        try:
            prices, errors = price_batch(option, {field: values[batch] for field, values in book.numbers.items()})
        except OverBudgetError:
            # One very narrow corridor can lengthen the series for a whole batch. Halving the batch singles it out.
            if batch.size > 1:
                batches += np.array_split(batch, 2)[::-1]
        else:
            results.record(batch, prices, chosen.name, errors)


def _by_formula(option: Option, batch: dict[str, Array]) -> tuple[Array, Array]:
    """`option` is the first row of the kind in its simplest form: a term that it lacks has no effect in any row."""

    def term(field: str, absent: float) -> Array | float:
        return batch[field] if getattr(option, field) else absent

    law = Diffusion.of_numbers(batch["rate"], batch["dividend"], batch["vol"], batch["maturity"])
    amounts = Amounts(term("cash", 0.0), term("strike", 0.0), term("rebate", 0.0))
    levels = term("lower", 0.0), term("upper", np.inf), amounts.strike
    lower, upper, strike = (log_ratio(level, batch["spot"]) for level in levels)
    with work_limit(BATCH_WORK):
        values = closed_form(option, law, batch["spot"], lower, upper, strike, amounts=amounts)
    prices = np.where(np.isfinite(values), np.maximum(values, 0.0), np.nan)  # rounding can leave a price just below 0
    return prices, np.full(prices.shape, np.nan)


def _by_integral_equation(option: Option, batch: dict[str, Array]) -> tuple[Array, Array]:
    """A price is NaN where the equation does not converge."""
    found = american_prices(
        option.right, *(batch[field] for field in ("spot", "strike", "maturity", "rate", "dividend", "vol"))
    )
    return found.price, found.error
