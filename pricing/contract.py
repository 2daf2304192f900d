"""What is priced and in which market, with the limits on every input."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Literal, TypeGuard, TypeVar, get_args

import numpy as np

from .durations import in_years, is_date

Word = TypeVar("Word", bound=str)
Right = Literal["call", "put"]
Payoff = Literal["cash", "asset", "vanilla"]
Knock = Literal["out", "in"]
Exercise = Literal["european", "american"]
Probability = Literal["martingale", "log-drift"]

MAX_STEPS = 100_000
MAX_DATES = 10_000
MAX_MATURITY = 100
MAX_VOL = 5
# The next three keep exponents such as rate / vol² and ratios of prices inside double precision.
MIN_VOL = 1e-6
MAX_RATE = 100
MAX_AMOUNT = 1e100

PER_YEAR = {
    "rate": "The rate is a fraction per year: in code and links, 5% is 0.05.",
    "dividend": "The dividend is a yield per year, not an amount: in code and links, 5% is 0.05.",
}
WORDS = {"right": Right, "payoff": Payoff, "knock": Knock, "exercise": Exercise}
_HOW_TO_OMIT = {
    "strike": " For no strike, use None.",
    "lower": " For no barrier, use None.",
    "upper": " For no barrier, use None.",
    "monitoring": " For barriers that are always watched, use None.",
}
_USE_A_TABLE = " To price many contracts at once, use price_table."


class PricingError(ValueError):
    """An input that is not valid, or that cannot be priced reliably. The message gives the cause and a remedy.

    Parameters
    ----------
    message : str
        What is wrong and what to do about it.
    field : str or None, default None
        The argument or field at fault, such as "vol" or "steps", or None if no one input is. It is kept as the
        attribute `field`.

    Examples
    --------
    >>> try:
    ...     Market(spot=100, rate=0.05, vol=25)
    ... except PricingError as error:
    ...     print(error.field, "|", error)
    vol | vol must be at most 500%, not 2500%. In code and links, 25% is 0.25.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


def refusal(field: str, complaint: str) -> PricingError:
    """An error whose message begins with the field's name, which the page replaces by the control's label."""
    return PricingError(f"{field} {complaint}", field)


def one_of(field: str, value: object, allowed: Collection[Word]) -> Word:
    """The allowed word that `value` spells, in any letter case."""
    spelt = value.strip().lower() if isinstance(value, str) else None
    for word in allowed:
        if word == spelt:
            return word
    raise refusal(field, f"must be {' or '.join(map(repr, allowed))}, not {value!r}.")


def check_steps(value: object) -> int:
    if type(value) is int and 1 <= value <= MAX_STEPS:  # the usual case, thousands of times in a sweep
        return value
    return _count("steps", value, MAX_STEPS)


def _count(field: str, value: object, most: int) -> int:
    count = finite_number(field, value)
    if not count.is_integer() or not 1 <= count <= most:
        remedy = _HOW_TO_OMIT.get(field, "")
        raise refusal(field, f"must be a whole number from 1 to {most:,}, not {count:.10g}.{remedy}")
    return int(count)


def finite_number(field: str, value: object) -> float:
    """Any finite real scalar of Python or NumPy, or a Decimal, as a float."""
    # NumPy counts a duration as an integer, whatever its unit.
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        raise refusal(field, _not_a_number(field, value))
    try:
        number = float(value)
    except (OverflowError, ValueError):
        number = math.inf
    if not math.isfinite(number):
        remedy = _HOW_TO_OMIT.get(field, "")
        if math.isnan(number) and not remedy:
            remedy = " Fill in the missing value."
        raise refusal(field, f"must be a finite number, not {number}.{remedy}")
    return number


def _not_a_number(field: str, value: object) -> str:
    """The complaint about a value that is not a number, with the remedy for what it seems to be instead."""
    if field == "monitoring":
        return (
            f"must be a count of evenly spaced dates, such as 12 for monthly over one year, not {_briefly(value)}."
            f"{_HOW_TO_OMIT[field]}{_USE_A_TABLE if _is_several(value) else ''}"
        )
    if field == "maturity" and is_date(value):
        return f"must be a length of time, not the date {value}. Subtract today's date: maturity=expiry - date.today()."
    if field != "steps" and _is_several(value):
        remedy = " Ask for each in turn." if field == "price" else _USE_A_TABLE
        return f"must be one number, not {_briefly(value)}.{remedy}"
    if isinstance(value, str) and "," in value:
        return f"must be a number, not {value!r}. Leave out the comma, or give read_csv its `thousands` or `decimal`."
    if field == "maturity":
        return f"must be a number of years or a duration such as timedelta(days=90), not {value!r}."
    return f"must be a number, not {value!r}.{_HOW_TO_OMIT.get(field, '')}"


def _is_several(value: object) -> TypeGuard[Collection[object]]:
    return isinstance(value, Collection) and not isinstance(value, str | bytes) and np.iterable(value)


def _briefly(value: object) -> str:
    return f"a sequence of {len(value):,}" if _is_several(value) else repr(value)


def _store_as_float(record: object, field: str) -> float:
    """Replace a frozen record's field by a plain float, so that NumPy scalars and integers behave alike."""
    number = finite_number(field, getattr(record, field))
    object.__setattr__(record, field, number)
    return number


def _check_word(record: object, field: str, allowed: tuple[str, ...]) -> None:
    value = getattr(record, field)
    if not isinstance(value, str) and np.iterable(value):
        raise refusal(field, f"must be one word.{_USE_A_TABLE}")
    object.__setattr__(record, field, one_of(field, value, allowed))


def _check_level(field: str, level: float) -> None:
    if level <= 0:
        raise refusal(field, f"must be greater than 0, not {level:g}.{_HOW_TO_OMIT.get(field, '')}")
    if not 1 / MAX_AMOUNT <= level <= MAX_AMOUNT:
        remedy = f"Quote it in another unit.{_HOW_TO_OMIT.get(field, '')}"
        raise refusal(field, f"must lie between {1 / MAX_AMOUNT:g} and {MAX_AMOUNT:g}. {remedy}")


@dataclass(frozen=True, kw_only=True)
class Option:
    """A contract: a digital or vanilla option, with no barrier, one or two.

    It takes keywords only, is checked when it is made and cannot be changed: use `dataclasses.replace` for a variant.
    Words are read in any letter case. The default payoff is a digital, so an ordinary call needs `payoff="vanilla"`.

    Parameters
    ----------
    maturity : float or duration
        Years to expiry: 0, or from 1e-100 to 100. At 0 the price is the payoff. A `timedelta` or an offset such as
        `pandas.DateOffset(months=6)` is converted, with a month as 1/12 of a year and a day as 1/365.
    strike : float or None, default None
        From 1e-100 to 1e100. With None the contract pays whatever the asset's price S is.
    right : {"call", "put"}, default "call"
        A call pays when S ≥ strike, and a put when S < strike.
    payoff : {"cash", "asset", "vanilla"}, default "cash"
        What is paid: the amount `cash`, the asset, or the distance from S to the strike. "vanilla" needs a strike.
    lower, upper : float or None, default None
        The barriers, from 1e-100 to 1e100, with `lower` below `upper`. Touching one counts as crossing it.
    knock : {"out", "in"}, default "out"
        Whether a barrier ends the contract or starts it. It has no effect without a barrier.
    exercise : {"european", "american"}, default "european"
        Whether it is exercised at expiry or at any time. A knock-in can be exercised only once it has knocked in.
    cash : float, default 1.0
        What a "cash" payoff pays, from 0 to 1e100.
    rebate : float, default 0.0
        From 0 to 1e100. A knock-out pays it at the hit, and a knock-in pays it at expiry if it never knocked in.
    monitoring : int or None, default None
        With a count m from 1 to 10,000, the barriers are watched only on the dates T/m, 2T/m … T, of which today is
        not one. With None they are always watched.

    Raises
    ------
    PricingError
        If a field is outside its range or of the wrong type. Texts and booleans are not taken for numbers.

    Examples
    --------
    An American down-and-out put:

    >>> put = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american", lower=80)
    >>> put.knock, put.upper
    ('out', None)

    A one-touch that pays 1 when the price first reaches 120, if it does within 73 days:

    >>> from datetime import timedelta
    >>> Option(maturity=timedelta(days=73), upper=120, cash=0, rebate=1).maturity
    0.2
    """

    maturity: float
    strike: float | None = None
    right: Right = "call"
    payoff: Payoff = "cash"
    lower: float | None = None
    upper: float | None = None
    knock: Knock = "out"
    exercise: Exercise = "european"
    cash: float = 1.0
    rebate: float = 0.0
    monitoring: int | None = None

    def __post_init__(self) -> None:
        for field, choices in WORDS.items():
            _check_word(self, field, get_args(choices))
        if type(self.maturity) is not float and (years := in_years(self.maturity)) is not None:
            object.__setattr__(self, "maturity", years)
        if self.monitoring is not None:
            object.__setattr__(self, "monitoring", _count("monitoring", self.monitoring, MAX_DATES))
        if not 0 <= _store_as_float(self, "maturity") <= MAX_MATURITY:
            remedy = " If that is in days, divide it by 365." if self.maturity > 0 else ""
            raise refusal("maturity", f"must be from 0 to {MAX_MATURITY} years, not {self.maturity:g}.{remedy}")
        if 0 < self.maturity < 1 / MAX_AMOUNT:
            raise refusal("maturity", "is too small to compute with. Use 0 for the payoff.")
        for field in ("strike", "lower", "upper"):
            if getattr(self, field) is not None:
                _check_level(field, _store_as_float(self, field))
        for field in ("cash", "rebate"):
            amount = _store_as_float(self, field)
            if amount < 0:
                raise refusal(field, f"must be 0 or more, not {amount:g}. For a short position, negate the price.")
            if amount > MAX_AMOUNT:
                raise refusal(field, f"must be at most {MAX_AMOUNT:g}. Quote it in another unit.")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise refusal("lower", f"must be below upper, but {self.lower:g} is not below {self.upper:g}.")
        if self.payoff == "vanilla" and self.strike is None:
            raise refusal("strike", "is needed for a vanilla payoff. Give one, or choose a cash or asset payoff.")


@dataclass(frozen=True, kw_only=True)
class Market:
    """A Black-Scholes market. It takes keywords only, is checked when it is made and cannot be changed.

    Parameters
    ----------
    spot : float
        The asset's price today, from 1e-100 to 1e100.
    rate : float
        The risk-free rate, continuously compounded, as a decimal per year: 5% is 0.05. From -100 to 100.
    vol : float
        The volatility, as a decimal per year: 25% is 0.25. From 1e-6 to 5.
    dividend : float, default 0.0
        The dividend yield, or a currency's foreign rate, in the same unit and range as `rate`.

    Raises
    ------
    PricingError
        If a field is outside its range or is not a number.

    Examples
    --------
    >>> Market(spot=100, rate=0.05, vol=0.25)
    Market(spot=100.0, rate=0.05, vol=0.25, dividend=0.0)
    """

    spot: float
    rate: float
    vol: float
    dividend: float = 0.0

    def __post_init__(self) -> None:
        _check_level("spot", _store_as_float(self, "spot"))
        for field in ("rate", "dividend"):
            if abs(_store_as_float(self, field)) > MAX_RATE:
                raise refusal(field, f"must be within ±{MAX_RATE:,.0%}. {PER_YEAR[field]}")
        vol = _store_as_float(self, "vol")
        if vol <= 0:
            raise refusal("vol", "must be greater than 0. For an almost certain path, use 0.1% (0.001 in code).")
        if vol < MIN_VOL:
            raise refusal("vol", f"is too small to compute with. Use at least {MIN_VOL:.4%} ({MIN_VOL:g} in code).")
        if vol > MAX_VOL:
            raise refusal("vol", f"must be at most {MAX_VOL:.0%}, not {100 * vol:g}%. In code and links, 25% is 0.25.")
