"""Plain American calls and puts by the integral equation, beside QuantLib's engine for the same equation."""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import QuantLib as ql

from pricing import Market, Option, greeks, implied_vols, price, price_table

from . import peer
from .report import duration, machine, ratio, table

ACCURATE, HIGH_PRECISION = ql.QdFpAmericanEngine.accurateScheme(), ql.QdFpAmericanEngine.highPrecisionScheme()
PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
MARKET = Market(spot=100, rate=0.1, vol=0.25)
ROUNDS = 5
Contract = tuple[Option, Market]


def book(rows: int, seed: int = 0) -> pd.DataFrame:
    """Ordinary contracts. No two share an exercise boundary, and each has one, so none is a mere formula."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "spot": 100.0,
            "strike": random.uniform(70, 130, rows),
            "maturity": random.integers(7, 3 * peer.DAYS, rows) / peer.DAYS,
            "rate": random.uniform(0.001, 0.1, rows),
            "dividend": random.uniform(0.001, 0.08, rows),
            "vol": random.uniform(0.08, 0.6, rows),
            "right": random.choice(["call", "put"], rows),
            "payoff": "vanilla",
            "exercise": "american",
        }
    )


def contracts(frame: pd.DataFrame) -> list[Contract]:
    rows: list[Any] = frame.to_dict("records")
    return [
        (
            replace(PUT, strike=row["strike"], maturity=row["maturity"], right=row["right"]),
            Market(spot=row["spot"], rate=row["rate"], dividend=row["dividend"], vol=row["vol"]),
        )
        for row in rows
    ]


def quantlib_price(option: Option, market: Market, scheme: Any = HIGH_PRECISION) -> float:
    return peer.value(option, ql.QdFpAmericanEngine(peer.process(market), scheme))


def taking_turns(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The median processor time of each."""

    def seconds(call: Callable[[], object]) -> float:
        start = time.process_time()
        call()
        return time.process_time() - start

    rounds = [(seconds(ours), seconds(theirs)) for _ in range(ROUNDS)]
    return statistics.median(first for first, _ in rounds), statistics.median(second for _, second in rounds)


def accuracy() -> Iterator[list[str]]:
    cases = contracts(book(300))
    reference = np.array([quantlib_price(*case) for case in cases])
    for name, prices in (
        ("integral", [price(*case) for case in cases]),
        ("QuantLib's accurate scheme", [quantlib_price(*case, ACCURATE) for case in cases]),
    ):
        errors = np.abs(prices - reference) / MARKET.spot
        yield [name, f"{np.median(errors):.0e}", f"{errors.max():.0e}"]


def speed() -> Iterator[list[str]]:
    frame = book(2000)
    cases, quoted = contracts(frame), price(PUT, MARKET)
    few = cases[:200]
    # A barrier that cannot be reached leaves the price as it is, but rules out the integral equation.
    on_meshes = replace(PUT, upper=1e6)

    def row(task: str, count: int, ours: Callable[[], object], other: str, theirs: Callable[[], object]) -> list[str]:
        our_time, their_time = taking_turns(ours, theirs)
        return [task, duration(our_time / count), other, duration(their_time / count), ratio(their_time / our_time)]

    def loop(some: list[Contract]) -> Callable[[], object]:
        return lambda: [quantlib_price(*case, ACCURATE) for case in some]

    yield row("one price", len(few), lambda: [price(*case) for case in few], "QuantLib", loop(few))
    yield row("a row of price_table", len(cases), lambda: price_table(frame), "QuantLib", loop(cases))
    yield row("five Greeks", 1, lambda: greeks(PUT, MARKET), "the grid", lambda: greeks(PUT, MARKET, "extrapolated"))
    yield row(
        "implied volatility",
        1,
        lambda: implied_vols(PUT, MARKET, quoted),
        "meshes and the grid",
        lambda: implied_vols(on_meshes, MARKET, quoted),
    )


def memory() -> Iterator[list[str]]:
    for rows in (10_000, 100_000):
        frame = book(rows)
        tracemalloc.start()
        price_table(frame)
        yield [f"{rows:,}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"]
        tracemalloc.stop()


def main() -> None:
    print(machine())
    table("Error against QuantLib's high-precision scheme, per unit of spot", ["", "median", "worst"], accuracy())
    table(
        "Processor time. QuantLib uses its accurate scheme", ["", "ours", "beside", "its time", "its ÷ ours"], speed()
    )
    table("Peak memory of price_table", ["rows", "memory"], memory())


if __name__ == "__main__":
    main()
