"""The price as a function of volatility, and its inverse."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from .analytic.formulas import values_at_vols
from .contract import Market, Option, PricingError, check_steps, finite_number
from .core.arguments import checked, computing, finite, several
from .core.budget import SWEEP_WORK, OverBudgetError, contract_work, require, work_limit
from .core.numerics import Array
from .core.rules import decided_value, exercises_at_first_chance, has_formula, payout_scale
from .methods import exact
from .methods.table import choose, method_name
from .prices import Quote, quote
from .risk.implied import DENSE, MEDIUM, SPARSE, Curve, Samples, solutions

STEPS = 400  # as `price` takes by default, so that it gives the price back at each solution
FEW_DATES = 1000  # with more, an exact price costs as much as a lattice
FORMULA_ROUNDING = 5e-14  # of a formula's largest term
EXPONENT_ROUNDING = 1e-15  # and this much more for each unit of the exponents in it: a few machine epsilons
NEGLIGIBLE = 1e-100  # of the payout: such a price counts as 0, well before its terms underflow
NUMERICAL_ROUNDING = 1e-11  # of the payout, after thousands of steps or dates
GLANCE_WORK = 0.1  # of a price's budget: a rough price that costs more saves nothing
CLEAR = 5  # a rough price this many of its errors from the target is surely on that side of it


def implied_vols(option: Option, market: Market, price: float) -> tuple[float, ...]:
    """Every vol from 0.001 to 5 at which the contract is worth `price`, ascending. `market.vol` is not used.

    Raises PricingError if there is none, or if the price does not depend on volatility there.
    """
    option, target = checked(option, market), finite_number("price", price) + 0.0
    if (value := decided_value(option, market.spot)) is not None:
        why = "expired" if option.maturity == 0 else "been knocked out"
        raise PricingError(
            f"The price does not depend on volatility: this contract has {why}, and is worth {value:.10g}. "
            "Imply the vol from another contract.",
            "price",
        )
    with computing(option, market, SWEEP_WORK):
        if _is_closed_form(same := _in_cash(option, market), market, "auto"):
            return solutions(partial(_formula_samples, same, market), DENSE, target)
        curve = _numerical_curve(option, market)
        if has_formula(option, market):
            return solutions(curve, MEDIUM if (option.monitoring or 0) <= FEW_DATES else SPARSE, target)
        return solutions(_rough_where_clear(option, market, curve, target), SPARSE, target, sure=curve)


def prices_at_vols(
    option: Option, market: Market, vols: Iterable[float], method: str = "auto", steps: int = STEPS
) -> Array:
    """What `price` gives at each vol, and NaN where it refuses that vol. A formula takes them all in one pass."""
    option, method, steps = checked(option, market), method_name(method), check_steps(steps)
    markets = [replace(market, vol=vol) for vol in several("vols", vols, "[0.1, 0.2]")]
    if (value := decided_value(option, market.spot)) is not None:
        return np.full(len(markets), value)
    if _is_closed_form(option, market, method):
        with computing(option, market, SWEEP_WORK):
            return finite(values_at_vols(option, market, np.array([each.vol for each in markets])))
    quotes = (_attempt(option, each, method, steps) for each in markets)
    return np.array([each.price if isinstance(each, Quote) else np.nan for each in quotes])


def _in_cash(option: Option, market: Market) -> Option:
    """An asset digital that is exercised at the first chance pays a known sum: the spot, or else the strike."""
    if option.payoff != "asset" or option.knock == "in" or not exercises_at_first_chance(option, market):
        return option
    nearest = max if option.right == "call" else min
    return replace(option, payoff="cash", cash=nearest(market.spot, option.strike or 0.0))


def _is_closed_form(option: Option, market: Market, method: str) -> bool:
    return choose(method, option, market) is exact.METHOD


def _formula_samples(option: Option, market: Market, vols: Array) -> Samples:
    prices = finite(values_at_vols(option, market, vols))
    size = np.maximum(prices, _largest_term(option, market, vols))
    exponent = (abs(market.rate) + abs(market.dividend) + vols**2) * option.maturity
    rounding = (FORMULA_ROUNDING + EXPONENT_ROUNDING * exponent) * size + NEGLIGIBLE * payout_scale(option, market)
    return Samples(vols, prices, rounding, rounding)


def _largest_term(option: Option, market: Market, vols: Array) -> Array:
    """A formula subtracts terms no larger than the plain digital, so a price far out of the money keeps its digits."""
    digital = replace(option, lower=None, upper=None, knock="out", rebate=0.0)
    if option.payoff == "vanilla":
        digital = replace(digital, payoff="asset" if option.right == "call" else "cash", cash=option.strike or 0)
    return values_at_vols(digital, market, vols) + option.rebate


def _numerical_curve(option: Option, market: Market) -> Curve:
    """Priced one vol at a time. If a whole scan is refused, that refusal is the answer."""
    attempt = cache(lambda vol: _attempt(option, replace(market, vol=vol), "auto", STEPS))

    def curve(vols: Array) -> Samples:
        quotes = [attempt(vol) for vol in vols.tolist()]
        refusals = [each for each in quotes if isinstance(each, PricingError)]
        if len(refusals) == vols.size >= SPARSE.vols.size:
            raise refusals[len(refusals) // 2]
        found = [(each.price, each.error or 0) if isinstance(each, Quote) else (np.nan, 0) for each in quotes]
        prices, errors = np.reshape(found, (-1, 2)).T
        rounding = NUMERICAL_ROUNDING * np.fmax(prices, payout_scale(option, market))
        return Samples(vols, prices, np.maximum(errors, rounding), rounding)

    return curve


def _rough_where_clear(option: Option, market: Market, curve: Curve, target: float) -> Curve:
    """The same curve, but with a cheap price at each vol where that tells on which side of the target it lies."""
    glance = choose("auto", option, market).rough_price

    @cache
    def rough(vol: float) -> tuple[float, float]:
        try:
            with work_limit(GLANCE_WORK * contract_work(option, STEPS)):
                return glance(option, replace(market, vol=vol)) if glance else (np.nan, np.nan)
        except PricingError:
            return np.nan, np.nan

    def mixed(vols: Array) -> Samples:
        prices, errors = np.reshape([rough(vol) for vol in vols.tolist()], (-1, 2)).T
        clear = np.abs(prices - target) >= CLEAR * errors
        errors = np.maximum(errors, NUMERICAL_ROUNDING * payout_scale(option, market))
        return Samples(vols, prices, errors, errors)[clear].merged(curve(vols[~clear]))

    return mixed


def _attempt(option: Option, market: Market, method: str, steps: int) -> Quote | PricingError:
    """A vol may be out of a method's range. Running out of a caller's `work_limit` is another matter, and raises."""
    try:
        return quote(option, market, method, steps)
    except PricingError as error:
        budget = contract_work(option, steps)
        if isinstance(error, OverBudgetError) and _cost(option, market, method, steps) <= budget:
            require(budget)
        return error


def _cost(option: Option, market: Market, method: str, steps: int) -> float:
    try:
        with np.errstate(all="ignore"):
            return choose(method, option, market).cost(option, market, np.array([steps]), "martingale")
    except PricingError:
        return np.inf
