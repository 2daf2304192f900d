"""A class of 30 against the Procfile's command on loopback. First they all type, and then they all drag."""

import gzip
import json
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from http.client import HTTPConnection, HTTPException
from math import isclose
from typing import Any

import psutil

from components.callbacks.frames import MOST_FRAMES
from components.inputs.scenario import FIRST_EXAMPLE, texts_from_query
from components.views.registry import VIEWS
from pricing import paper, price

from .report import duration, machine, table
from .serving import procfile, serving
from .visitor import CALLBACK, callback_body

STUDENTS = 30
TYPISTS = 4  # who type while the class drags
SECONDS = 18  # for the typing, and for each round of dragging
DRAGS = 2  # rounds. The first fills the caches and starts the threads, so memory that grows in the second is a leak
TARGET = 0.5  # seconds from a typed change to its chart, for 95% of them
FAILURES = (OSError, HTTPException, LookupError, ValueError)
TEXTS = texts_from_query(FIRST_EXAMPLE)


@dataclass(frozen=True)
class Chart:
    """The last price on each line of the main chart. No two people have the same spot, so a mix-up would show."""

    spot: float
    vol: float  # in per cent
    prices: dict[str, float]

    @classmethod
    def of(cls, props: dict[str, Any], spot: float, vol: float) -> "Chart":
        return cls(spot, vol, {trace["name"]: trace["y"][-1] for trace in props["convergence"]["figure"]["data"]})

    def is_right(self, with_lattices: bool) -> bool:
        option, market = paper.TABLES[0].option, replace(paper.MARKET, spot=self.spot, vol=self.vol / 100)
        expected = {"Black-Scholes": price(option, market)}
        if with_lattices:
            expected |= {"CRR": price(option, market, "crr", 400), "Adjusted BIL": price(option, market, "bil", 400)}
        return all(isclose(self.prices[name], value, rel_tol=1e-9) for name, value in expected.items())


@dataclass(frozen=True)
class Answer:
    charts: Sequence[Chart] = ()  # none after an error
    to_chart: float = 0  # seconds from when a typed change was due, so that queues show
    to_end: float = 0


def post(port: int, to: str, request: dict[str, Any]) -> dict[str, Any]:
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    with closing(HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
        connection.request("POST", CALLBACK, json.dumps(callback_body(to, request)), headers)
        response = connection.getresponse()
        body = gzip.decompress(response.read()) if response.getheader("Content-Encoding") else response.read()
    return dict(json.loads(body)["response"])


def typing(port: int, spot: float, start: float) -> Iterator[Answer]:
    """A new volatility once a second, each followed to the end: every part of the main view, then the shell."""
    first, *others = [*(part.name for part in VIEWS[""].parts), "shell"]
    offset = random.Random(spot).random()
    for second in range(SECONDS):
        due, vol = start + second + offset, 15.5 + second
        time.sleep(max(0.0, due - time.monotonic()))
        request = {"address": "/", "texts": TEXTS | {"spot": str(spot), "vol": str(vol)}}
        try:
            if time.monotonic() > start + SECONDS + 5:
                raise TimeoutError
            chart = Chart.of(post(port, first, request), spot, vol)
            to_chart = time.monotonic() - due
            for to in others:
                post(port, to, request)
            yield Answer([chart], to_chart, time.monotonic() - due)
        except FAILURES:
            yield Answer()


def dragging(port: int, spot: float, start: float) -> Iterator[Answer]:
    """Asks for a full batch as soon as the last one arrives, as a browser does while its store is not yet full."""
    request = {"texts": TEXTS | {"spot": str(spot)}, "part": "convergence", "field": "vol"}
    chooser = random.Random(spot)
    while time.monotonic() < start + SECONDS:
        positions = chooser.sample(range(5, 101), MOST_FRAMES)
        try:
            frames = post(port, "frames", request | {"positions": positions})["reply"]["data"]["frames"]
            yield Answer([Chart.of(frame["props"], spot, frame["position"]) for frame in frames])
        except FAILURES:
            yield Answer()


def together(port: int, activities: Sequence[Callable[[int, float, float], Iterator[Answer]]]) -> list[list[Answer]]:
    """Each person's answers."""
    start = time.monotonic()
    people = [activity(port, 120.0 + number, start) for number, activity in enumerate(activities)]
    with ThreadPoolExecutor(len(people)) as pool:
        return list(pool.map(list, people))


def percentiles(times: Sequence[float]) -> tuple[float, float]:
    """The median and the 95th percentile."""
    return statistics.median(times), statistics.quantiles(times, n=20)[-1]


def memory(pid: int) -> int:
    return sum(worker.memory_info().rss for worker in psutil.Process(pid).children())


def main() -> None:
    with serving(procfile()) as server:
        run = partial(together, server.port)
        typed = [answer for person in run([typing] * STUDENTS) for answer in person]
        dragged, typed_in_drags, sizes = [], [], []
        for _ in range(DRAGS):
            people = run([dragging] * STUDENTS + [typing] * TYPISTS)
            dragged += [answer for person in people[:STUDENTS] for answer in person]
            typed_in_drags += [answer for person in people[STUDENTS:] for answer in person]
            sizes.append(memory(server.process.pid))

    answers = typed + dragged + typed_in_drags
    charts = [chart for answer in answers for chart in answer.charts]
    errors = sum(not answer.charts for answer in answers)
    wrong = sum(not chart.is_right(with_lattices=index % 10 == 0) for index, chart in enumerate(charts))
    rows = [["Charts, errors, wrong results", f"{len(charts):,}, {errors}, {wrong}"]]
    slowest = 0.0
    for activity, changes in (("type once a second", typed), ("drag", typed_in_drags)):
        to_chart = percentiles([answer.to_chart for answer in changes if answer.charts])
        to_end = percentiles([answer.to_end for answer in changes if answer.charts])
        slowest = max(slowest, to_chart[1])
        rows.append([f"While all {activity}, a typed change's chart: median, 95%", ", ".join(map(duration, to_chart))])
        rows.append(["The same until the whole page is up to date", ", ".join(map(duration, to_end))])
    frames = sum(len(answer.charts) for answer in dragged)
    rows.append(["New frames a second for each person dragging", f"{frames / STUDENTS / SECONDS / DRAGS:.1f}"])
    rows.append(["Workers' memory after each round of dragging", ", ".join(f"{size / 1e6:.0f} MB" for size in sizes)])
    print(machine())
    table(f"A class of {STUDENTS}", ["what", "result"], rows)
    sys.exit(bool(errors or wrong or slowest > TARGET or sizes[-1] > 1.2 * sizes[0]))


if __name__ == "__main__":
    main()
