"""Books of contracts beside QuantLib in a loop, and the time to imply a volatility."""

import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import QuantLib as ql

from pricing import Option, implied_vols, price, price_table

from . import peer
from .contracts import AMERICAN_PUT, AT_100, CONTRACTS
from .report import duration, machine, ratio, seconds, table

Row = list[object]


def single_barrier_book(size: int) -> pd.DataFrame:
    """Calls and puts, up and down, in and out, half of them with a rebate, and each in a market of its own."""
    rng = np.random.default_rng(0)
    spot, is_down = rng.uniform(80, 120, size), rng.random(size) < 0.5
    return pd.DataFrame(
        {
            "payoff": "vanilla",
            "right": rng.choice(["call", "put"], size),
            "knock": rng.choice(["in", "out"], size),
            "spot": spot,
            "strike": rng.uniform(80, 120, size),
            "lower": np.where(is_down, spot * rng.uniform(0.6, 0.99, size), np.nan),
            "upper": np.where(is_down, np.nan, spot * rng.uniform(1.01, 1.5, size)),
            "rebate": rng.choice([0.0, 2.0], size),
            "maturity": rng.integers(30, 3 * peer.DAYS, size) / peer.DAYS,
            "rate": rng.uniform(0, 0.1, size),
            "dividend": rng.uniform(0, 0.05, size),
            "vol": rng.uniform(0.1, 0.6, size),
        }
    )


def american_book(size: int) -> pd.DataFrame:
    """The same calls and puts without their barriers, and with early exercise."""
    return single_barrier_book(size).drop(columns=["knock", "lower", "upper", "rebate"]).assign(exercise="american")


def quantlib_loop(book: pd.DataFrame) -> list[float]:
    kinds = (book["lower"].isna().map({False: "Down", True: "Up"}) + book["knock"].str.title()).map(
        partial(getattr, ql.Barrier)
    )
    barriers = zip(kinds, book["lower"].fillna(book["upper"]), book["rebate"], strict=True)
    contracts = (
        ql.BarrierOption(*barrier, payoff, ql.EuropeanExercise(expiry))
        for barrier, (payoff, expiry) in zip(barriers, _payoffs_and_expiries(book), strict=True)
    )
    return _values(book, contracts, ql.AnalyticBarrierEngine)


def quantlib_american_loop(book: pd.DataFrame) -> list[float]:
    contracts = (
        ql.VanillaOption(payoff, ql.AmericanExercise(peer.TODAY, expiry))
        for payoff, expiry in _payoffs_and_expiries(book)
    )
    scheme = ql.QdFpAmericanEngine.accurateScheme()
    return _values(book, contracts, lambda process: ql.QdFpAmericanEngine(process, scheme))


def _payoffs_and_expiries(book: pd.DataFrame) -> Iterator[tuple[Any, Any]]:
    rights = book["right"].map({"call": ql.Option.Call, "put": ql.Option.Put})
    days = (book["maturity"] * peer.DAYS).round().astype(int)
    for right, strike, day in zip(rights, book["strike"], days, strict=True):
        yield ql.PlainVanillaPayoff(right, strike), peer.TODAY + day


def _values(book: pd.DataFrame, contracts: Iterable[Any], make_engine: Callable[[Any], Any]) -> list[float]:
    """QuantLib at its fastest: one engine for all the rows, whose market moves by quotes."""
    ql.Settings.instance().evaluationDate = peer.TODAY
    quotes = spot, dividend, rate, vol = [ql.SimpleQuote(1.0) for _ in range(4)]
    curves = (ql.FlatForward(peer.TODAY, ql.QuoteHandle(level), ql.Actual360()) for level in (dividend, rate))
    surface = ql.BlackConstantVol(peer.TODAY, ql.NullCalendar(), ql.QuoteHandle(vol), ql.Actual360())
    engine = make_engine(
        ql.BlackScholesMertonProcess(
            ql.QuoteHandle(spot), *map(ql.YieldTermStructureHandle, curves), ql.BlackVolTermStructureHandle(surface)
        )
    )
    markets = book[["spot", "dividend", "rate", "vol"]].to_numpy().tolist()
    prices = []
    for market, contract in zip(markets, contracts, strict=True):
        for quote, level in zip(quotes, market, strict=True):
            quote.setValue(level)
        contract.setPricingEngine(engine)
        prices.append(contract.NPV())
    return prices


def peak_memory(book: pd.DataFrame) -> str:
    tracemalloc.start()
    price_table(book)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.0f} MB"


def books() -> Iterator[Row]:
    """QuantLib is timed only where its loop takes a few seconds."""
    for name, make_book, size, loop in [
        ("Single barrier", single_barrier_book, 10_000, None),
        ("Single barrier", single_barrier_book, 100_000, quantlib_loop),
        ("Single barrier", single_barrier_book, 1_000_000, None),
        ("American", american_book, 10_000, quantlib_american_loop),
        ("American", american_book, 100_000, None),
    ]:
        book = make_book(size)
        ours = seconds(partial(price_table, book), 1)
        row: Row = [name, f"{size:,}", duration(ours), peak_memory(book), "", "", ""]
        if loop:
            theirs = seconds(partial(loop, book), 3)
            difference = np.abs(price_table(book)["price"].to_numpy() - loop(book)).max()
            row[4:] = duration(theirs), ratio(theirs / ours), f"{difference:.0e}"
        yield row


def implied() -> Iterator[Row]:
    up_and_out = Option(maturity=1, strike=110, upper=140, payoff="vanilla")
    contracts = {
        "Up-and-out call": up_and_out,
        "Double-barrier digital": CONTRACTS["Corridor"][0],
        "American put": AMERICAN_PUT,
        "American down-and-out put": replace(AMERICAN_PUT, lower=80),
        "American down-and-in put": replace(AMERICAN_PUT, lower=80, knock="in"),
    }
    for name, option in contracts.items():
        solve = partial(implied_vols, option, AT_100, price(option, AT_100))
        yield [name, ", ".join(f"{vol:.4f}" for vol in solve()), duration(seconds(solve))]


def main() -> None:
    print(machine())
    heads = ["book", "rows", "ours", "peak memory", "QuantLib in a loop", "ratio", "largest difference"]
    table("Books of calls and puts", heads, books())
    table("Implied volatility, from the price at 25%", ["contract", "solutions", "time"], implied())


if __name__ == "__main__":
    main()
