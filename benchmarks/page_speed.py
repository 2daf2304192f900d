"""The page in Chromium, served by the Procfile's command on loopback.

    python -m benchmarks.page_speed [--against FOLDER]

FOLDER is another checkout of Barrier Lab, which is then measured in the same run.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page

from components.inputs.presets import PRESETS
from components.lessons import COURSE
from components.views.methods.view import SWITCHES
from components.views.registry import VIEWS

from .report import duration, machine, ratio, seconds, table
from .serving import ROOT, chromium, delayed, procfile, serving, settle
from .visitor import visit

ROUNDS = 3  # the checkouts take turns, so that a busy spell on the machine falls on both
DRAG_SECONDS = 4
DELAY = 0.1  # seconds added to each request, as for a class that uses a hosted page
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
def opened(browser: Browser, url: str) -> Iterator[tuple[Page, float]]:
    """A new page, which has an empty cache, and the seconds that it took to draw its first chart."""
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        for _ in range(6):  # opening a window keeps Chromium busy for a while, which is no cost of the page's
            if psutil.cpu_percent(0.25) < 10:
                break
        page.goto(url, wait_until="commit")
        first_chart = float(page.wait_for_function(FIRST_CHART).json_value())
        settle(page)
        yield page, first_chart


def repaint(page: Page) -> float:
    """The median seconds from a typed change to the repainted chart."""
    times = []
    for vol in range(5):
        times.append(float(page.evaluate(REPAINT, str(20.25 + vol))))
        settle(page)
    return statistics.median(times)


def drag_rate(page: Page) -> float:
    """Frames a second from the moment of the grab, while the volatility's slider goes to and fro, a second each way."""
    box = page.locator("#vol-slider").bounding_box()
    assert box
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 0.2 * box["width"], middle)
    page.evaluate(COUNT_FRAMES)
    start = time.monotonic()
    page.mouse.down()
    while (elapsed := time.monotonic() - start) < DRAG_SECONDS:
        page.mouse.move(box["x"] + (0.85 - 0.65 * abs(elapsed % 2 - 1)) * box["width"], middle)
    frames = float(page.evaluate("window.shown"))
    page.mouse.up()
    return frames / elapsed


def one_round(browser: Browser, url: str, delayed_url: str) -> dict[str, float]:
    figures = {}
    with opened(browser, url) as (page, figures["load"]):
        figures["typing"] = repaint(page)
        figures["drag"] = drag_rate(page)
        settle(page)
        figures["plotly"] = float(page.evaluate(PLOTLY_ALONE))
    with opened(browser, delayed_url) as (page, figures["delayed load"]):
        figures["delayed drag"] = drag_rate(page)
    return figures


def in_browser(checkouts: Sequence[Path]) -> Iterator[list[str]]:
    """Rows with the median for each checkout and, if there are two, how many times better the first is."""
    with ExitStack() as stack:
        servers = [stack.enter_context(serving(procfile(folder), cwd=folder)) for folder in checkouts]
        urls = [(server.url, stack.enter_context(delayed(server, DELAY))) for server in servers]
        browser = stack.enter_context(chromium())
        rounds = [[one_round(browser, *pair) for pair in urls] for _ in range(ROUNDS)]

    def row(what: str, key: str, written: Callable[[float], str]) -> list[str]:
        ours, *others = (statistics.median(one[key] for one in turns) for turns in zip(*rounds, strict=True))
        gains = [other / ours if written is duration else ours / other for other in others]
        return [what, *map(written, (ours, *others)), *map(ratio, gains)]

    rate = "{:.1f}".format
    yield row("Frames a second in a drag", "drag", rate)
    yield row(f"The same with {duration(DELAY)} added to each request", "delayed drag", rate)
    yield row("Frames a second of Plotly alone", "plotly", rate)
    yield row("Typed change to repainted chart", "typing", duration)
    yield row("First chart with an empty browser cache", "load", duration)
    yield row(f"The same with {duration(DELAY)} added to each request", "delayed load", duration)


def computing(*links: str) -> str:
    """The slowest of these links, with every part of its view computed afresh."""

    modules = [module for name, module in sys.modules.items() if name.startswith(("components.", "pricing."))]
    caches = {one for module in modules for one in vars(module).values() if hasattr(type(one), "cache_clear")}

    def afresh(link: str) -> None:
        for cached in caches:
            cached.cache_clear()
        visit(link)

    return duration(max(seconds(partial(afresh, link), 0.1) for link in links))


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
    parser = argparse.ArgumentParser(description="Measure the page in Chromium and on the server.")
    parser.add_argument("--against", type=Path, metavar="FOLDER", help="another checkout to measure in the same run")
    other = parser.parse_args().against
    print(machine())
    if other:
        table("In the browser", ["what", "this checkout", other.name, "gain"], in_browser([ROOT, other]))
    else:
        table("In the browser", ["what", "result"], in_browser([ROOT]))
    table("Computing a view (the slower of the paper's examples)", ["view", "time"], on_server())


if __name__ == "__main__":
    main()
