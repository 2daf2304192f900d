"""A class of 30, each changing an input once a second for a minute, against the Procfile's command on loopback."""

import gzip
import json
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from http.client import HTTPConnection, HTTPException
from typing import Any

import psutil

from components.inputs.scenario import FIRST_EXAMPLE, texts_from_query
from components.views.registry import VIEWS
from pricing import paper, price

from .report import duration, machine, table
from .serving import procfile, serving
from .visitor import CALLBACK, callback_body

STUDENTS = 30
CHANGES = 60
TARGET = 0.5  # seconds, for 95% of the replies


@dataclass(frozen=True)
class Visit:
    vol: str
    latency: float
    shown: float | None  # the exact price on the chart; None after an error


def student(port: int, number: int, start: float) -> list[Visit]:
    """No two requests of the class have the same volatility, so a reply meant for another would show."""
    visits, offset = [], random.Random(number).random()
    for change in range(CHANGES):
        due, vol = start + change + offset, f"{15 + change / 2 + number / 100:.2f}"
        time.sleep(max(0.0, due - time.monotonic()))
        shown = ask(port, vol) if time.monotonic() < start + 2 * CHANGES else None
        visits.append(Visit(vol, time.monotonic() - due, shown))  # counted from when it was due, so that queues show
    return visits


def ask(port: int, vol: str) -> float | None:
    """One change, to the end: each part of the main view, then the shell."""
    request = {"address": "/", "texts": texts_from_query(FIRST_EXAMPLE) | {"vol": vol}}
    shown: dict[str, Any] = {}
    connection = HTTPConnection("127.0.0.1", port, timeout=10)
    try:
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        for to in (*(part.name for part in VIEWS[""].parts), "shell"):
            connection.request("POST", CALLBACK, json.dumps(callback_body(to, request)), headers)
            response = connection.getresponse()
            body = gzip.decompress(response.read()) if response.getheader("Content-Encoding") else response.read()
            shown |= json.loads(body)["response"]
        return float(shown["convergence"]["figure"]["data"][2]["y"][0])
    except (OSError, HTTPException, KeyError, ValueError):
        return None
    finally:
        connection.close()


def main() -> None:
    with serving(procfile()) as server, ThreadPoolExecutor(STUDENTS) as pool:
        start, memory = time.monotonic() + 1, []
        lessons = [pool.submit(student, server.port, number, start) for number in range(STUDENTS)]
        for moment in (10, 35, 60):
            time.sleep(max(0.0, start + moment - time.monotonic()))
            memory.append(sum(worker.memory_info().rss for worker in psutil.Process(server.process.pid).children()))
        visits = [visit for lesson in lessons for visit in lesson.result()]

    errors = sum(visit.shown is None for visit in visits)
    wrong = sum(
        abs(visit.shown - price(paper.TABLES[0].option, replace(paper.MARKET, vol=float(visit.vol) / 100))) > 1e-12
        for visit in visits
        if visit.shown is not None
    )
    latencies = statistics.quantiles([visit.latency for visit in visits], n=100)
    rows = [
        ["Changes, errors, wrong results", f"{len(visits):,}, {errors}, {wrong}"],
        ["Latency: median, 95%, 99%", ", ".join(duration(latencies[k]) for k in (49, 94, 98))],
        ["Workers' memory at 10, 35 and 60 s", ", ".join(f"{size / 1e6:.0f} MB" for size in memory)],
    ]
    print(machine())
    table(f"A class of {STUDENTS}", ["what", "result"], rows)
    sys.exit(bool(errors or wrong or latencies[94] > TARGET or memory[-1] > 1.1 * memory[0]))


if __name__ == "__main__":
    main()
