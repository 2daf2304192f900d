"""The other lattice methods: their speed beside QuantLib's nearest engines, in one run, and their errors."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import QuantLib as ql

from pricing import Market, Option, convergence, price
from pricing.methods.table import METHODS

from . import peer
from .contracts import AMERICAN_PUT, AT_100, BARRIER_CALL, CONTRACTS
from .report import duration, machine, ratio, seconds, table

OTHER_METHODS = ("boyle-lau", "derman-kani", "trinomial", "leisen-reimer", "crank-nicolson")
STEPS, SWEEP = 3200, range(25, 401)  # from 25, where all five have a lattice
BARRIER_PUT = (replace(AMERICAN_PUT, upper=115), AT_100)
MEASURED = {
    "digital": (Option(maturity=1, strike=105, lower=85), AT_100),
    "Table 2": CONTRACTS["Table 2"],
    "call": BARRIER_CALL,
    "plain call": (Option(maturity=1, strike=105, payoff="vanilla"), AT_100),
    "American digital": CONTRACTS["American"],
}
Row = list[object]


def quantlib_price(method: str, option: Option, market: Market, steps: int) -> float:
    """QuantLib has no trinomial tree for barriers, so its corrected CRR tree stands in.

    In one dimension its Douglas scheme is Crank-Nicolson. The scheme of that name is only first order at a barrier.
    """
    process = peer.process(market)
    if method == "crank-nicolson":
        grid = ql.FdBlackScholesBarrierEngine if option.lower or option.upper else ql.FdBlackScholesVanillaEngine
        return peer.value(option, grid(process, steps, steps, 2, ql.FdmSchemeDesc.Douglas()))
    if method == "leisen-reimer":
        return peer.value(option, ql.BinomialLRBarrierEngine(process, steps | 1, steps | 1))
    most = () if method == "boyle-lau" else (steps,)  # capping the steps at n turns Boyle-Lau off
    return peer.value(option, ql.BinomialCRRBarrierEngine(process, steps, *most))


def quantlib_sweep(method: str, option: Option, market: Market) -> list[float]:
    return [quantlib_price(method, option, market, steps) for steps in SWEEP]


def speeds(option: Option, market: Market) -> Iterator[Row]:
    for method in OTHER_METHODS:
        if method == "crank-nicolson" and option.exercise == "american":
            option = replace(option, upper=None)  # QuantLib's grids take a barrier or early exercise, not both
        row: Row = [METHODS[method].title]
        for our_call, their_call in (
            (partial(price, option, market, method, STEPS), partial(quantlib_price, method, option, market, STEPS)),
            (
                partial(convergence, option, market, SWEEP, methods=[method]),
                partial(quantlib_sweep, method, option, market),
            ),
        ):
            ours, theirs = seconds(our_call), seconds(their_call)
            row += duration(ours), duration(theirs), ratio(theirs / ours)
        yield row


def errors() -> Iterator[Row]:
    """At every n where that is quick, else at 17 spread over the range."""
    every, some = np.arange(STEPS // 2, STEPS + 1), np.arange(STEPS // 2, STEPS + 1, 99)
    for method in ("crr", "bil", *OTHER_METHODS):
        row: Row = [METHODS[method].title]
        for option, market in MEASURED.values():
            with np.errstate(all="ignore"):
                is_quick = METHODS[method].cost(option, market, every, "martingale") < 1e9
            prices = convergence(option, market, every if is_quick else some, methods=[method])
            row.append(f"{(prices[method] - prices['exact']).abs().max():.1e}{'' if is_quick else '*'}")
        yield row


def main() -> None:
    print(f"{machine()}, QuantLib {ql.__version__}")
    heads = ["method", f"n = {STEPS:,}", "QuantLib", "ratio", f"n = {SWEEP[0]} to {SWEEP[-1]}", "QuantLib", "ratio"]
    table("A European down-and-out call", heads, speeds(*BARRIER_CALL))
    table("An American up-and-out put", heads, speeds(*BARRIER_PUT))
    table(f"Largest error from n = {STEPS // 2:,} to {STEPS:,} (* sampled)", ["method", *MEASURED], errors())


if __name__ == "__main__":
    main()
