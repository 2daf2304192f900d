"""Timing, and results as Markdown tables."""

import os
import platform
import statistics
import time
from collections.abc import Callable, Iterable, Sequence


def seconds(call: Callable[[], object], patience: float = 0.5) -> float:
    """The median of as many runs as fit in `patience` seconds, and at least one."""
    times: list[float] = []
    while sum(times) < patience and len(times) < 200:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def duration(time_taken: float) -> str:
    return f"{time_taken:.3g} s" if time_taken >= 0.9995 else f"{1000 * time_taken:.3g} ms"


def ratio(times: float) -> str:
    return f"{times:,.0f}×" if times >= 10 else f"{times:.2g}×"


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(heads)} |\n|{'---|' * len(heads)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def machine() -> str:
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
