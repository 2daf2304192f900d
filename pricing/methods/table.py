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
DRAWABLE = {method.name: method for method in (crr.METHOD, bil.METHOD)}  # those that `lattice` can lay out
AUTO = (exact.METHOD, integral.METHOD, extrapolated.METHOD)  # "auto" is the first that covers the contract


def method_name(value: object) -> str:
    return one_of("method", value, ("auto", *METHODS))


def choose(name: str, option: Option, market: Market) -> Method:
    """The method of this name, or a refusal if it does not cover the contract, which must be in its simplest form."""
    if name == "auto":
        return next(method for method in AUTO if not method.objection(option, market))
    if reason := METHODS[name].objection(option, market):
        raise PricingError(f"{reason} Use method 'auto'.", "method")
    return METHODS[name]
