"""Our contracts in QuantLib's terms, for the benchmarks and as an oracle in the tests."""

from typing import Any

import QuantLib as ql

from pricing import Market, Option

TODAY = ql.Date(1, 1, 2024)
DAYS = 360  # to the year, so that whole days give exact maturities


def process(market: Market) -> Any:
    ql.Settings.instance().evaluationDate = TODAY
    dividend, rate = (
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, level, ql.Actual360()))
        for level in (market.dividend, market.rate)
    )
    vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), market.vol, ql.Actual360()))
    return ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(market.spot)), dividend, rate, vol)


def instrument(option: Option, binary_formula: bool = False) -> Any:
    """QuantLib's formula for binary barriers wants an American exercise that pays at expiry."""
    right = ql.Option.Call if option.right == "call" else ql.Option.Put
    if option.payoff == "cash":
        payoff = ql.CashOrNothingPayoff(right, option.strike, option.cash)
    else:
        payoff = (ql.AssetOrNothingPayoff if option.payoff == "asset" else ql.PlainVanillaPayoff)(right, option.strike)
    expiry = TODAY + round(option.maturity * DAYS)
    exercise = ql.EuropeanExercise(expiry)
    if binary_formula or option.exercise == "american":
        exercise = ql.AmericanExercise(TODAY, expiry, binary_formula)
    if option.lower and option.upper:
        kind = getattr(ql.DoubleBarrier, f"Knock{option.knock.title()}")
        return ql.DoubleBarrierOption(kind, option.lower, option.upper, option.rebate, payoff, exercise)
    if option.lower or option.upper:
        kind = getattr(ql.Barrier, ("Down" if option.lower else "Up") + option.knock.title())
        return ql.BarrierOption(kind, option.lower or option.upper, option.rebate, payoff, exercise)
    return ql.VanillaOption(payoff, exercise)


def value(option: Option, engine: Any, binary_formula: bool = False) -> float:
    contract = instrument(option, binary_formula)
    contract.setPricingEngine(engine)
    return float(contract.NPV())
