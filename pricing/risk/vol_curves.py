"""A contract's price as a function of volatility, computed in the cheapest way that suits it, and searched."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..analytic.formulas import values_at_vols
from ..analytic.integral import american_prices
from ..contract import MAX_VOL, Market, Option, PricingError
from ..core.arguments import checked, computing, finite
from ..core.budget import SWEEP_WORK, OverBudgetError, contract_work, library_limit, require
from ..core.numerics import Array
from ..core.rules import decided_value, exercises_at_first_touch, has_formula, is_exercised, payout_scale
from ..methods import exact, extrapolated, integral
from ..methods.record import Method
from ..methods.table import choose
from .implied import DENSE, LEAST_VOL, MEDIUM, SPARSE, Curve, Samples, Solutions, solve

STEPS = 400  # as `price` takes by default, so that it gives the price back at each solution
FEW_DATES = 1000  # with more, an exact price costs as much as a lattice
FORMULA_ROUNDING = 5e-14  # of a formula's largest term
EXPONENT_ROUNDING = 1e-15  # and this much more for each unit of the exponents in it: a few machine epsilons
NEGLIGIBLE = 1e-100  # of the payout: such a price counts as 0, well before its terms underflow
NUMERICAL_ROUNDING = 1e-11  # of the payout, after thousands of steps or dates
# Of the price: how much it jitters where it does not depend on volatility. `Quote.error` is no guide to that. It must
# cover the worst case, so it can be a thousand times more, and exceed a tick of a large price.
JITTER = 1e-8
ROUGH_WORK = 0.1  # of a price's budget: a rough price that costs more saves nothing
CLEAR = 5  # a rough price this many of its errors from the target is surely on that side of it


def search_vols(option: Option, market: Market, target: float, method: str = "auto", steps: int = STEPS) -> Solutions:
    """The vols at which this method gives the target price, or why none can be implied."""
    option = _cheapest_equivalent(checked(option, market), market)
    if (value := decided_value(option, market.spot)) is not None:
        return Solutions((LEAST_VOL, MAX_VOL), constant_price=value)
    with computing(option, market, SWEEP_WORK):
        record = choose(method, option, market)
        if record is exact.METHOD and not option.monitoring:
            return solve(partial(_formula_samples, option, market), DENSE, target)
        accurate = _one_at_a_time(option, market, method, steps)
        if has_formula(option, market):
            return solve(accurate, MEDIUM if (option.monitoring or 0) <= FEW_DATES else SPARSE, target)
        if record is integral.METHOD:
            fallback = _rough_where_clear(option, market, extrapolated.METHOD, accurate, target)
            return solve(partial(_integral_samples, option, market, fallback), SPARSE, target, accurate)
        return solve(_rough_where_clear(option, market, record, accurate, target), SPARSE, target, accurate)


def _cheapest_equivalent(option: Option, market: Market) -> Option:
    """A contract with a formula that has the same price at every vol, if there is one."""
    if integral.is_plain_american(option) and integral.equivalent_put(option, market).are_never_exercised().item():
        return replace(option, exercise="european")
    if option.payoff == "asset" and option.knock == "out" and exercises_at_first_touch(option, market):
        # It pays a known sum: the spot if it is exercised now, and otherwise the strike.
        nearest = max if option.right == "call" else min
        return replace(option, payoff="cash", cash=nearest(market.spot, option.strike or 0.0))
    return option


def _formula_samples(option: Option, market: Market, vols: Array) -> Samples:
    prices = finite(values_at_vols(option, market, vols))
    size = np.maximum(prices, _largest_term(option, market, vols))
    exponent = (abs(market.rate) + abs(market.dividend) + vols**2) * option.maturity
    rounding = (FORMULA_ROUNDING + EXPONENT_ROUNDING * exponent) * size + NEGLIGIBLE * payout_scale(option, market)
    return Samples(vols, prices, rounding)


def _largest_term(option: Option, market: Market, vols: Array) -> Array:
    """A formula subtracts terms no larger than the plain digital, so a price far out of the money keeps its digits."""
    digital = replace(option, lower=None, upper=None, knock="out", rebate=0.0)
    if option.payoff == "vanilla":
        digital = replace(digital, payoff="asset" if option.right == "call" else "cash", cash=option.strike or 0)
    return values_at_vols(digital, market, vols) + option.rebate


def _numerical_samples(option: Option, market: Market, vols: Array, prices: Array, errors: Array) -> Samples:
    is_payoff = is_exercised(prices, option, np.asarray(market.spot))
    jitter = np.where(is_payoff, 0.0, np.minimum(errors, JITTER * prices))
    return Samples(vols, prices, jitter + NUMERICAL_ROUNDING * np.fmax(prices, payout_scale(option, market)))


def _integral_samples(option: Option, market: Market, fallback: Curve, vols: Array) -> Samples:
    terms = market.spot, option.strike or 0.0, option.maturity, market.rate, market.dividend
    prices, errors, _ = american_prices(option.right, *terms, vols)
    samples = _numerical_samples(option, market, vols, prices, errors)
    return samples.priced().merged(fallback(vols[np.isnan(prices)]))


def _one_at_a_time(option: Option, market: Market, method: str, steps: int) -> Curve:
    """NaN at a vol that the method refuses. If it refuses a whole scan, that refusal is the answer."""
    attempt = cache(lambda vol: _attempt(option, replace(market, vol=vol), method, steps))

    def curve(vols: Array) -> Samples:
        results = [attempt(vol) for vol in vols.tolist()]
        refusals = [each for each in results if isinstance(each, PricingError)]
        if len(refusals) == vols.size >= SPARSE.vols.size:
            raise refusals[len(refusals) // 2]
        found = [(np.nan, 0.0) if isinstance(each, PricingError) else each for each in results]
        return _numerical_samples(option, market, vols, *np.reshape(found, (-1, 2)).T)

    return curve


def _rough_where_clear(option: Option, market: Market, record: Method, curve: Curve, target: float) -> Curve:
    """The same curve, but with a cheap price at each vol where that tells on which side of the target it lies."""
    if not (rough_price := record.rough_price):
        return curve

    @cache
    def rough(vol: float) -> tuple[float, float]:
        try:
            with library_limit(ROUGH_WORK * contract_work(option, STEPS)):
                return rough_price(option, replace(market, vol=vol))
        except PricingError:
            return np.nan, np.nan

    def mixed(vols: Array) -> Samples:
        prices, errors = np.reshape([rough(vol) for vol in vols.tolist()], (-1, 2)).T
        clear = np.abs(prices - target) >= CLEAR * errors
        samples = Samples(vols, prices, errors + NUMERICAL_ROUNDING * payout_scale(option, market))
        return samples[clear].merged(curve(vols[~clear]))

    return mixed


def _attempt(option: Option, market: Market, method: str, steps: int) -> tuple[float, float] | PricingError:
    """The price and its estimated error, or the refusal of a vol that is out of the method's range.

    Running out of a caller's `work_limit` is another matter, and raises.
    """
    record, spot, budget = choose(method, option, market), np.array([market.spot]), contract_work(option, steps)
    try:
        with library_limit(budget):
            pricer = record.pricer(option, market, spot, steps, "martingale")
            price = finite(pricer.prices(option, market, spot)).item()
    except PricingError as error:
        if isinstance(error, OverBudgetError) and _cost(option, market, record, steps) <= budget:
            require(budget)
        return error
    return price, 0.0 if pricer.error is None else pricer.error.item()


def _cost(option: Option, market: Market, record: Method, steps: int) -> float:
    try:
        return record.cost(option, market, np.array([steps]), "martingale")
    except PricingError:
        return np.inf
