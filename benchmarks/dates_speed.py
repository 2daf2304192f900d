"""Barriers watched on dates, beside the Hilbert transform of `fourier-option-pricer`. Takes about a minute."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import foureng
import numpy as np

from pricing import Market, Option, affordable_steps, convergence, price, quote
from pricing.explain.shortcut import shortcut_table

from .report import duration, machine, ratio, seconds, table

MARKET = Market(spot=100, rate=0.05, vol=0.2, dividend=0.02)
CALL = Option(maturity=1, strike=100, payoff="vanilla", lower=80, monitoring=252)
PUT = replace(CALL, right="put", lower=None, upper=120)
TOLERANCE = 1e-9
GRIDS = 2 ** np.arange(8, 17)
SINC_STEPS = np.geomspace(0.1, 1.6, 13)
Row = list[object]


def hilbert(option: Option, **grid: float) -> float:
    value = foureng.hilbert_barrier_price(
        "bsm",
        foureng.ForwardSpec(S0=MARKET.spot, r=MARKET.rate, q=MARKET.dividend, T=option.maturity),
        foureng.BsmParams(MARKET.vol),
        strike=option.strike,
        barrier=option.lower or option.upper,
        maturity=option.maturity,
        barrier_type="down_out" if option.lower else "up_out",
        cp=1 if option.right == "call" else -1,
        n_monitor=option.monitoring,
        **grid,
    )
    return float(value)


def tuned_hilbert(option: Option, true: float) -> Callable[[], float]:
    """Its smallest grid that is within tolerance, with the best sinc step: a choice made by knowing the answer."""
    candidates = (partial(hilbert, option, N=int(size), h=float(step)) for size in GRIDS for step in SINC_STEPS)
    return next(candidate for candidate in candidates if abs(candidate() - true) <= TOLERANCE)


def beside_hilbert() -> Iterator[Row]:
    for name, contract in (("Down-and-out call", CALL), ("Up-and-out put", PUT)):
        for dates in (12, 52, 252):
            option = replace(contract, monitoring=dates)
            true, ours = hilbert(option), seconds(partial(price, option, MARKET))
            default, tuned = seconds(partial(hilbert, option)), seconds(tuned_hilbert(option, true))
            gap = f"{abs(price(option, MARKET) - true):.0e}"
            yield [name, dates, duration(ours), gap, duration(default), duration(tuned), ratio(tuned / ours)]


def growth() -> Iterator[Row]:
    before = None
    for dates in (10, 100, 1000, 10_000):
        call = partial(price, replace(CALL, monitoring=dates), MARKET)
        time_taken = seconds(call)
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [f"{dates:,}", duration(time_taken), ratio(time_taken / before) if before else "", f"{peak / 1e6:.2g} MB"]
        before = time_taken


def main_view(option: Option) -> None:
    """What the page asks of the library for its main view."""
    convergence(option, MARKET, affordable_steps(option, MARKET, 400, 1.5e8))
    for method in ("auto", "bil", "extrapolated"):
        quote(option, MARKET, method)
    shortcut_table(option, MARKET)


def main_views() -> Iterator[Row]:
    american = replace(PUT, exercise="american")
    contracts = {
        "Down-and-out digital": replace(CALL, payoff="cash"),
        "Double knock-in call with a rebate": replace(CALL, upper=130, knock="in", rebate=1),
        "American up-and-out put": american,
        "American up-and-in put": replace(american, knock="in"),
    }
    for name, option in contracts.items():
        yield [name, *(duration(seconds(partial(main_view, replace(option, monitoring=m)))) for m in (12, 252))]


def main() -> None:
    print(machine())
    heads = ["contract", "dates", "ours", "difference", "Hilbert, default", f"Hilbert, tuned to {TOLERANCE:g}", "ahead"]
    table("Exact prices on dates", heads, beside_hilbert())
    table("More dates", ["dates", "time", "growth", "peak memory"], growth())
    table("The main view's prices", ["contract", "monthly", "daily"], main_views())


if __name__ == "__main__":
    main()
