"""The one table of methods. To add a method, write its file and list it here."""

from ..contract import Market, Option, PricingError, one_of
from . import bil, boyle_lau, crank_nicolson, crr, derman_kani, exact, extrapolated, integral, leisen_reimer, trinomial
from .record import Method

METHODS = {
    method.name: method
    for method in (
        exact.METHOD,
        crr.METHOD,
        bil.METHOD,
        extrapolated.METHOD,
        boyle_lau.METHOD,
        derman_kani.METHOD,
        trinomial.METHOD,
        leisen_reimer.METHOD,
        crank_nicolson.METHOD,
        integral.METHOD,
    )
}
DRAWABLE = {method.name: method for method in (crr.METHOD, bil.METHOD)}  # those that `lattice` lays open
AUTO = (exact.METHOD, integral.METHOD, extrapolated.METHOD)  # "auto" is the first that covers the contract


def method_name(value: object) -> str:
    return one_of("method", value, ("auto", *METHODS))


def objection(name: str, option: Option, market: Market) -> str | None:
    """Why this method cannot price a contract in its simplest form; None if it can."""
    method = METHODS[name]
    if option.monitoring is None:
        return method.objection(option, market)
    if method.on_dates is None:
        return f"{method.title} does not cover barriers watched on dates."
    return method.on_dates.objection(option, market)


def choose(name: str, option: Option, market: Market) -> Method:
    """The record that prices a contract in its simplest form, or a refusal."""
    if name == "auto":
        name = next((method for method in AUTO if not objection(method.name, option, market)), AUTO[-1]).name
    if reason := objection(name, option, market):
        raise PricingError(f"{reason} Use method 'auto'.", "method")
    method = METHODS[name]
    if option.monitoring and method.on_dates:
        return method.on_dates
    return method
