"""Barriers watched on dates, beside the Hilbert transform of `fourier-option-pricer`. Takes about a minute."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

import foureng
import numpy as np

from components.results import compute
from components.views.convergence.dates_chart import prices_by_dates
from pricing import Market, Option, price

from .report import duration, machine, ratio, seconds, table
from .visitor import visit

MARKET = Market(spot=100, rate=0.05, vol=0.2, dividend=0.02)
CALL = Option(maturity=1, strike=100, payoff="vanilla", lower=80, monitoring=252)
PUT = replace(CALL, right="put", lower=None, upper=120)
DIGITAL = replace(CALL, payoff="cash")
LATTICES, STEPS = ("crr", "bil", "extrapolated"), (400, 3200)
TOLERANCE = 1e-9
GRIDS = 2 ** np.arange(8, 17)
SINC_STEPS = np.geomspace(0.1, 1.6, 13)
Row = list[object]


def hilbert(option: Option, **grid: Any) -> float:
    value = foureng.hilbert_barrier_price(
        "bsm",
        foureng.ForwardSpec(S0=MARKET.spot, r=MARKET.rate, q=MARKET.dividend, T=option.maturity),
        foureng.BsmParams(MARKET.vol),
        strike=option.strike or 0,
        barrier=option.lower or option.upper or 0,
        maturity=option.maturity,
        barrier_type="down_out" if option.lower else "up_out",
        cp=1 if option.right == "call" else -1,
        n_monitor=option.monitoring or 0,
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


def lattice_errors() -> Iterator[Row]:
    for dates in (4, 12, 52, 252):
        option = replace(DIGITAL, monitoring=dates)
        true = price(option, MARKET)
        errors = (price(option, MARKET, method, n) - true for method in LATTICES for n in STEPS)
        yield [dates, f"{true:.6f}", *(f"{abs(error):.0e}" for error in errors)]


def main_view(option: Option) -> None:
    """Every request that the page makes for `/`, with nothing remembered."""
    compute.sweep.cache_clear()
    prices_by_dates.cache_clear()
    terms = {name: value for name, value in (asdict(option) | asdict(MARKET)).items() if value is not None}
    if not visit(f"/?{urlencode(terms)}").is_current:
        raise RuntimeError(f"The page refused {option}.")


def main_views() -> Iterator[Row]:
    american = replace(PUT, exercise="american")
    contracts = {
        "Down-and-out digital": DIGITAL,
        "Double knock-in call with a rebate": replace(CALL, upper=130, knock="in", rebate=1),
        "American up-and-out put": american,
        "American up-and-in put": replace(american, knock="in"),
    }
    for name, option in contracts.items():
        yield [name, *(duration(seconds(partial(main_view, replace(option, monitoring=m)))) for m in (12, 252))]


def main() -> None:
    print(machine())
    heads = ["dates", "price", *(f"{method}, {n:,}" for method in LATTICES for n in STEPS)]
    table("Errors of the lattices", heads, lattice_errors())
    heads = ["contract", "dates", "ours", "difference", "Hilbert, default", f"Hilbert, tuned to {TOLERANCE:g}", "ahead"]
    table("Exact prices on dates", heads, beside_hilbert())
    table("More dates", ["dates", "time", "growth", "peak memory"], growth())
    table("The main view", ["contract", "monthly", "daily"], main_views())


if __name__ == "__main__":
    main()
