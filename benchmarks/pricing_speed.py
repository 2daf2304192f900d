"""The library beside QuantLib, in one run. Takes a few minutes, nearly all of them QuantLib's."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import QuantLib as ql

from pricing import Market, Option, convergence, error_terms, price

from . import peer
from .contracts import AMERICAN_PUT, AT_100, CONTRACTS
from .report import duration, machine, ratio, seconds, table

TOLERANCE = 1e-6
# An engine gets no more steps once one price takes this many seconds: a short while for each, longer for the best.
SHORT_TRIAL, LONG_TRIAL = 0.3, 3.0
TREES = ("CRR", "JR", "EQP", "Trigeorgis", "Tian", "LR", "J4")
EVERY_N = range(1, 3201)
WIDE_CALL_NAME = "Wide double-barrier call with a rebate"
WIDE_CALL = replace(CONTRACTS["Corridor"][0], payoff="vanilla", lower=60, upper=150, rebate=1)
Row = list[object]
Engine = Callable[[int], float]


def sweeps() -> Iterator[Row]:
    for name, (option, market) in CONTRACTS.items():
        ours = seconds(partial(convergence, option, market, EVERY_N))
        row: Row = [name, duration(ours), "", ""]
        if name == "Table 2":
            process, start = peer.process(market), time.perf_counter()
            for n in EVERY_N[1:]:  # it needs two steps; capping the steps at n spares it Boyle and Lau's extra ones
                peer.value(option, ql.BinomialCRRBarrierEngine(process, n, n))
            theirs = time.perf_counter() - start
            row[2:] = duration(theirs), ratio(theirs / ours)
        yield row
    yield [WIDE_CALL_NAME, duration(seconds(partial(convergence, WIDE_CALL, AT_100, EVERY_N))), "", ""]


def explained_sweeps() -> Iterator[Row]:
    """Explaining the error should take at most three times as long as measuring it."""
    for name, (option, market) in (CONTRACTS | {WIDE_CALL_NAME: (WIDE_CALL, AT_100)}).items():
        explained, measured = (seconds(partial(call, option, market, EVERY_N)) for call in (error_terms, convergence))
        yield [name, duration(explained), duration(measured), ratio(explained / measured)]


@dataclass(frozen=True)
class Attempt:
    name: str
    steps: int
    error: float
    time: float
    is_accurate: bool


def time_to_tolerance(name: str, engine: Engine, exact: float, patience: float) -> Attempt:
    """The first n of 25, 50, 100 … that is within tolerance, if the next n is too: one lucky n does not count."""
    tries: list[Attempt] = []
    while not tries or tries[-1].time < patience or tries[-1].is_accurate:
        steps, start = 25 * 2 ** len(tries), time.perf_counter()
        error = abs(engine(steps) - exact)
        tries.append(Attempt(name, steps, error, time.perf_counter() - start, error <= TOLERANCE))
        if len(tries) > 1 and tries[-2].is_accurate and tries[-1].is_accurate:
            return replace(tries[-2], time=seconds(partial(engine, tries[-2].steps), 0.2))
    return replace(min(tries, key=lambda attempt: attempt.error), is_accurate=False)


def peer_engines(option: Option, market: Market) -> dict[str, Engine]:
    """Its trees with the Derman-Kani correction (and Boyle-Lau, for CRR), and finite differences where they apply."""
    process, kind = peer.process(market), "DoubleBarrier" if option.lower and option.upper else "Barrier"

    def tree(name: str, steps: int) -> float:
        odd = name in ("LR", "J4")  # these two are defined for odd n
        return peer.value(option, getattr(ql, f"Binomial{name}{kind}Engine")(process, steps + odd))

    def grid(time_steps_per_cell: float, steps: int) -> float:
        return peer.value(
            option, ql.FdBlackScholesBarrierEngine(process, max(int(steps * time_steps_per_cell), 4), steps, 2)
        )

    engines: dict[str, Engine] = {f"{name} tree": partial(tree, name) for name in TREES}
    if kind == "Barrier" and option.exercise == "european":
        engines |= {f"finite differences, time grid {ratio}×": partial(grid, ratio) for ratio in (1, 0.25, 0.05)}
    return engines


def times_to_tolerance() -> Iterator[Row]:
    for name, (option, market) in CONTRACTS.items():
        exact = price(option, market, "exact")
        ours = time_to_tolerance("extrapolated", partial(price, option, market, "extrapolated"), exact, LONG_TRIAL)
        grid = time_to_tolerance("crank-nicolson", partial(price, option, market, "crank-nicolson"), exact, LONG_TRIAL)
        on_grid = (
            f"{duration(grid.time)}, n = {grid.steps:,}" if grid.is_accurate else f"not reached: error {grid.error:.0e}"
        )
        engines = peer_engines(option, market)
        attempts = [time_to_tolerance(label, engine, exact, SHORT_TRIAL) for label, engine in engines.items()]
        for family in ("tree", "finite"):
            if tried := [attempt for attempt in attempts if family in attempt.name]:
                best = min(tried, key=lambda one: (not one.is_accurate, one.time if one.is_accurate else one.error))
                best = best if best.is_accurate else time_to_tolerance(best.name, engines[best.name], exact, LONG_TRIAL)
                outcome = ratio(best.time / ours.time) if best.is_accurate else f"not reached: error {best.error:.0e}"
                yield [
                    name,
                    duration(ours.time),
                    on_grid,
                    f"{best.name}, n = {best.steps:,}",
                    duration(best.time),
                    outcome,
                ]


def single_prices() -> Iterator[Row]:
    option, market = CONTRACTS["Table 2"]
    formula = ql.AnalyticBinaryBarrierEngine(peer.process(market))
    american = ql.QdFpAmericanEngine(peer.process(AT_100), ql.QdFpAmericanEngine.accurateScheme())
    pairs = {
        "Table 2 by formula": (partial(price, option, market), partial(peer.value, option, formula, True)),
        "American put, against QdFpAmericanEngine": (
            partial(price, AMERICAN_PUT, AT_100),
            partial(peer.value, AMERICAN_PUT, american),
        ),
    }
    for name, calls in pairs.items():
        ours, theirs = map(seconds, calls)
        yield [name, duration(ours), duration(theirs), ratio(theirs / ours)]


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> Iterator[Row]:
    for name in ("Table 1", "Table 2", "Corridor"):
        for top in (1000, 10_000):
            small, large = (partial(convergence, *CONTRACTS[name], range(1, n + 1)) for n in (top, 10 * top))
            growth = (f"{measure(large) / measure(small):.1f}×" for measure in (seconds, peak_bytes))
            yield [name, f"{top:,} to {10 * top:,}", *growth]


def largest() -> Iterator[Row]:
    option = replace(AMERICAN_PUT, lower=90, knock="in")
    for call in (
        partial(price, option, AT_100, "crr", 100_000),
        partial(price, option, AT_100, "extrapolated", 100_000),
    ):
        yield [call.args[2], duration(seconds(call)), f"{peak_bytes(call) / 1e6:.1f} MB"]


def main() -> None:
    print(f"{machine()}, QuantLib {ql.__version__}")
    table("Every n from 1 to 3,200", ["contract", "ours: CRR and BIL", "QuantLib: CRR", "ratio"], sweeps())
    table("The error explained, to n = 3,200", ["contract", "error_terms", "convergence", "ratio"], explained_sweeps())
    heads = ["contract", "ours", "our Crank-Nicolson", "QuantLib's best", "its time", "ratio"]
    table("Time to an error of 1e-6", heads, times_to_tolerance())
    table("One price", ["contract", "ours", "QuantLib", "ratio"], single_prices())
    table("Ten times the steps", ["contract", "largest n", "time", "memory"], scaling())
    table("An American knock-in put at 100,000 steps", ["method", "time", "peak allocation"], largest())


if __name__ == "__main__":
    main()
