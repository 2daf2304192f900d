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
_IF_ABSENT = {
    "strike": " For no strike, use None.",
    "lower": " For no barrier, use None.",
    "upper": " For no barrier, use None.",
    "monitoring": " For barriers that are always watched, use None.",
}
_MANY = " To price many contracts at once, use price_table."


class PricingError(ValueError):
    """An input that cannot be priced. The message gives cause and remedy; `field` names the input, if one."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


def refusal(field: str, complaint: str) -> PricingError:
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
        raise refusal(field, f"must be a whole number from 1 to {most:,}, not {count:.10g}.{_IF_ABSENT.get(field, '')}")
    return int(count)


def finite_number(field: str, value: object) -> float:
    # NumPy counts a duration as an integer, whatever its unit.
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        raise refusal(field, _not_a_number(field, value))
    try:
        number = float(value)
    except (OverflowError, ValueError):
        number = math.inf
    if not math.isfinite(number):
        remedy = _IF_ABSENT.get(field, " Fill in the missing value." if math.isnan(number) else "")
        raise refusal(field, f"must be a finite number, not {number}.{remedy}")
    return number


def _not_a_number(field: str, value: object) -> str:
    if field == "monitoring":
        return (
            f"must be a count of evenly spaced dates, such as 12 for monthly over one year, not {_briefly(value)}."
            f"{_IF_ABSENT[field]}{_MANY if _is_several(value) else ''}"
        )
    if field == "maturity" and is_date(value):
        return f"must be a length of time, not the date {value}. Subtract today's date: maturity=expiry - date.today()."
    if field != "steps" and _is_several(value):
        return f"must be one number, not {_briefly(value)}.{' Ask for each in turn.' if field == 'price' else _MANY}"
    if isinstance(value, str) and "," in value:
        return f"must be a number, not {value!r}. Leave out the comma, or give read_csv its `thousands` or `decimal`."
    if field == "maturity":
        return f"must be a number of years or a duration such as timedelta(days=90), not {value!r}."
    return f"must be a number, not {value!r}.{_IF_ABSENT.get(field, '')}"


def _is_several(value: object) -> TypeGuard[Collection[object]]:
    return isinstance(value, Collection) and not isinstance(value, str | bytes) and np.iterable(value)


def _briefly(value: object) -> str:
    return f"a sequence of {len(value):,}" if _is_several(value) else repr(value)


def _store(record: object, field: str) -> float:
    """Replace a frozen record's field by a plain float, so that NumPy scalars and integers behave alike."""
    number = finite_number(field, getattr(record, field))
    object.__setattr__(record, field, number)
    return number


def _check_word(record: object, field: str, allowed: tuple[str, ...]) -> None:
    value = getattr(record, field)
    if not isinstance(value, str) and np.iterable(value):
        raise refusal(field, f"must be one word.{_MANY}")
    object.__setattr__(record, field, one_of(field, value, allowed))


def _check_level(field: str, level: float) -> None:
    if level <= 0:
        raise refusal(field, f"must be greater than 0, not {level:g}.{_IF_ABSENT.get(field, '')}")
    if not 1 / MAX_AMOUNT <= level <= MAX_AMOUNT:
        remedy = f"Quote it in another unit.{_IF_ABSENT.get(field, '')}"
        raise refusal(field, f"must lie between {1 / MAX_AMOUNT:g} and {MAX_AMOUNT:g}. {remedy}")


@dataclass(frozen=True, kw_only=True)
class Option:
    """A contract. A call pays when S ≥ strike, a put when S < strike; with no strike it pays whatever S is."""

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
    monitoring: int | None = None  # m: barriers are watched only at T/m, 2T/m … T

    def __post_init__(self) -> None:
        for field, choices in WORDS.items():
            _check_word(self, field, get_args(choices))
        if type(self.maturity) is not float and (years := in_years(self.maturity)) is not None:
            object.__setattr__(self, "maturity", years)
        if self.monitoring is not None:
            object.__setattr__(self, "monitoring", _count("monitoring", self.monitoring, MAX_DATES))
        if not 0 <= _store(self, "maturity") <= MAX_MATURITY:
            remedy = " If that is in days, divide it by 365." if self.maturity > 0 else ""
            raise refusal("maturity", f"must be from 0 to {MAX_MATURITY} years, not {self.maturity:g}.{remedy}")
        if 0 < self.maturity < 1 / MAX_AMOUNT:
            raise refusal("maturity", "is too small to compute with. Use 0 for the payoff.")
        for field in ("strike", "lower", "upper"):
            if getattr(self, field) is not None:
                _check_level(field, _store(self, field))
        for field in ("cash", "rebate"):
            amount = _store(self, field)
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
    """A Black-Scholes market. Rates and volatility are decimals per year, continuously compounded."""

    spot: float
    rate: float
    vol: float
    dividend: float = 0.0

    def __post_init__(self) -> None:
        _check_level("spot", _store(self, "spot"))
        for field in ("rate", "dividend"):
            if abs(_store(self, field)) > MAX_RATE:
                raise refusal(field, f"must be within ±{MAX_RATE:,.0%}. {PER_YEAR[field]}")
        vol = _store(self, "vol")
        if vol <= 0:
            raise refusal("vol", "must be greater than 0. For an almost certain path, use 0.1% (0.001 in code).")
        if vol < MIN_VOL:
            raise refusal("vol", f"is too small to compute with. Use at least {MIN_VOL:.4%} ({MIN_VOL:g} in code).")
        if vol > MAX_VOL:
            raise refusal("vol", f"must be at most {MAX_VOL:.0%}, not {100 * vol:g}%. In code and links, 25% is 0.25.")
