"""The page in Chromium, served by the Procfile's command on loopback, beside the first release."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page

from components.inputs.presets import PRESETS
from components.lessons import COURSE
from components.views.methods.view import SWITCHES
from components.views.registry import VIEWS

from .report import duration, machine, ratio, seconds, table
from .serving import ROOT, chromium, procfile, serving, settle
from .visitor import visit

RELEASE = "76eafeb"
ROUNDS = 5  # the two versions take turns, so that a busy spell on the machine falls on both
DRAG_SECONDS = 4
EXAMPLES = {name: query for name, query in PRESETS.items() if name.startswith("Paper")}

# From the input event to the first frame after the main chart has been redrawn.
REPAINT = """(text) => new Promise((done) => {
    const box = document.getElementById("vol"), start = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
    document.querySelector("#convergence .js-plotly-plot").once("plotly_afterplot", painted);
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, text);
    box.dispatchEvent(new Event("input", {bubbles: true}));
})"""
# Counts the animation frames in which the main chart shows other data than in the frame before.
COUNT_FRAMES = """() => {
    const plot = document.querySelector("#convergence .js-plotly-plot");
    let last = plot.data[0].y.at(-1);
    window.shown = 0;
    (function look() {
        if (last !== (last = plot.data[0].y.at(-1))) window.shown++;
        requestAnimationFrame(look);
    })();
}"""
# The ceiling: Plotly redrawing the main chart in every frame, with no server and no Dash.
PLOTLY_ALONE = """async () => {
    const plot = document.querySelector("#convergence .js-plotly-plot"), {data, layout} = plot;
    const start = performance.now();
    for (let k = 1; k <= 40; k++) {
        const moved = structuredClone(layout), by = (value) => value * (1 + k / 2000);
        moved.yaxis.range = moved.yaxis.range.map(by);
        await Plotly.react(plot, data.map((trace) => ({...trace, y: trace.y.map(by)})), moved);
        await new Promise(requestAnimationFrame);
    }
    return 40000 / (performance.now() - start);
}"""
FIRST_CHART = "document.querySelector('#convergence .trace path') && performance.now() / 1000"


@contextmanager
def opened(browser: Browser, url: str) -> Iterator[Page]:
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        page.goto(url)
        page.wait_for_function(FIRST_CHART)
        settle(page)
        yield page


def repaint(browser: Browser, url: str) -> float:
    with opened(browser, url) as page:
        times = []
        for vol in range(10):
            settle(page)
            times.append(float(page.evaluate(REPAINT, str(20.5 + vol))))
    return statistics.median(times)


def drag_rate(browser: Browser, url: str) -> float:
    """Frames a second while the mouse takes the volatility's slider to and fro, once a second each way."""
    with opened(browser, url) as page:
        box = page.locator("#vol-slider").bounding_box()
        assert box
        page.mouse.move(box["x"] + 0.28 * box["width"], y := box["y"] + box["height"] / 2)
        page.mouse.down()
        page.evaluate(COUNT_FRAMES)
        start = time.monotonic()
        while (elapsed := time.monotonic() - start) < DRAG_SECONDS:
            page.mouse.move(box["x"] + (0.85 - 0.65 * abs(elapsed % 2 - 1)) * box["width"], y)
        return float(page.evaluate("window.shown") / elapsed)


def cold_load(browser: Browser, url: str) -> float:
    """Each new page has a browser context of its own, and so an empty cache."""
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        for _ in range(40):  # opening a window keeps Chromium busy for a while, which is no cost of the page's
            if psutil.cpu_percent(0.25) < 10:
                break
        page.goto(url, wait_until="commit")
        return float(page.wait_for_function(FIRST_CHART).json_value())


@contextmanager
def released() -> Iterator[str]:
    """The address of the first release, taken from this repository's history."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        command = ["sh", "-c", "exec gunicorn app:server --bind 127.0.0.1:$PORT --workers 2 --threads 4 --preload"]
        with serving(command, cwd=Path(folder), OPENBLAS_NUM_THREADS="1") as server:
            yield server.url


def in_browser() -> Iterator[list[str]]:
    with serving(procfile()) as server, released() as old, chromium() as browser:

        def both(measure: Callable[[Browser, str], float], link: str) -> tuple[float, float]:
            runs = [(measure(browser, server.url + link), measure(browser, old + link)) for _ in range(ROUNDS)]
            return statistics.median(run[0] for run in runs), statistics.median(run[1] for run in runs)

        def times(what: str, now: float, then: float) -> list[str]:
            return [what, duration(now), duration(then), ratio(then / now)]

        yield times(
            "First chart, a new server's first visitor", cold_load(browser, server.url), cold_load(browser, old)
        )
        yield times("First chart, empty browser cache", *both(cold_load, "/"))
        for name, query in EXAMPLES.items():
            now, then = both(drag_rate, f"/?{query}")
            yield [f"Frames a second in a drag, {name}", f"{now:.1f}", f"{then:.1f}", ratio(now / then)]
            for steps in (400, 3200):
                link = f"/?{query.replace('steps=400', f'steps={steps}')}"
                yield times(f"Typing to repaint, {name}, n to {steps:,}", *both(repaint, link))
        with opened(browser, server.url) as page:
            yield ["Frames a second of Plotly alone", f"{page.evaluate(PLOTLY_ALONE):.1f}", "", ""]


def computing(*links: str) -> str:
    """The slowest of these links, with every part of its view computed afresh."""

    modules = [module for name, module in sys.modules.items() if name.startswith(("components.", "pricing."))]
    caches = {one for module in modules for one in vars(module).values() if hasattr(type(one), "cache_clear")}

    def afresh(link: str) -> None:
        for cached in caches:
            cached.cache_clear()
        visit(link)

    return duration(max(seconds(partial(afresh, link), 0.2) for link in links))


def on_server() -> Iterator[list[str]]:
    for path, view in VIEWS.items():
        lessons = [lesson.number for lesson in COURSE] if path == "lessons" else [1]
        yield [view.title, computing(*(f"/{path}?{query}&lesson={k}" for query in EXAMPLES.values() for k in lessons))]
    every_method = "&".join(f"{name}=on" for name in SWITCHES)
    yield ["Methods, all of them", computing(*(f"/methods?{query}&{every_method}" for query in EXAMPLES.values()))]
    yield ["Greeks against volatility", computing(*(f"/greeks?{query}&axis=vol" for query in EXAMPLES.values()))]
    american = PRESETS["American up-and-out put"]
    yield ["Methods, all of them, American put", computing(f"/methods?{american}&{every_method}")]
    yield ["Greeks with an implied volatility, American put", computing(f"/greeks?{american}&axis=vol&price=6")]
    for steps in (400, 3200, 10_000):
        query = american.replace("steps=400", f"steps={steps}")
        yield [f"Convergence, American put, n to {steps:,}", computing(f"/?{query}")]


def main() -> None:
    print(machine())
    table("In the browser", ["what", "now", RELEASE, "gain"], in_browser())
    table("Computing a view (the slower of the paper's examples)", ["view", "time"], on_server())


if __name__ == "__main__":
    main()
