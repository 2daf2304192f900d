"""The page in Chromium, served by the Procfile's command on loopback."""

import statistics
from collections.abc import Iterator
from functools import partial

import psutil
from playwright.sync_api import Browser

from components.presets import PRESETS
from components.router import respond
from components.views import VIEWS

from .report import duration, machine, seconds, table
from .serving import chromium, procfile, serving, settle

EXAMPLES = {name: query for name, query in PRESETS.items() if name.startswith("Paper")}

# From the input event to the first frame after the main chart has been redrawn.
REPAINT = """(text) => new Promise((done) => {
    const box = document.getElementById("vol"), start = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
    document.querySelector("#convergence .js-plotly-plot").once("plotly_afterplot", painted);
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(box, text);
    box.dispatchEvent(new Event("input", {bubbles: true}));
})"""
FIRST_CHART = "document.querySelector('#convergence .trace path') && performance.now() / 1000"


def repaint(browser: Browser, url: str) -> float:
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        page.goto(url)
        times = []
        for vol in range(30):
            settle(page)
            times.append(float(page.evaluate(REPAINT, str(20.5 + vol))))
    return statistics.median(times)


def cold_load(browser: Browser, url: str) -> float:
    """Each new page has a browser context of its own, and so an empty cache."""
    with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
        for _ in range(40):  # opening a window keeps Chromium busy for a while, which is no cost of the page's
            if psutil.cpu_percent(0.25) < 10:
                break
        page.goto(url, wait_until="commit")
        return float(page.wait_for_function(FIRST_CHART).json_value())


def in_browser() -> Iterator[list[str]]:
    with serving(procfile()) as server, chromium() as browser:
        loads = [cold_load(browser, server.url) for _ in range(7)]
        yield ["First chart, a new server's first visitor", duration(loads[0])]
        yield ["First chart, empty browser cache, median of 6", duration(statistics.median(loads[1:]))]
        for name, query in EXAMPLES.items():
            for steps in (400, 3200):
                link = f"{server.url}/?{query.replace('steps=400', f'steps={steps}')}"
                yield [f"Input to repaint, {name}, n to {steps:,}, median of 30", duration(repaint(browser, link))]


def on_server() -> Iterator[list[str]]:
    def slowest(view: str, queries: list[str]) -> str:
        return duration(max(seconds(partial(respond, {"view": view, "query": query}), 0.2) for query in queries))

    for view, page in VIEWS.items():
        lessons = range(1, 7 if view == "lessons" else 2)
        yield [page.title, slowest(view, [f"{query}&lesson={k}" for query in EXAMPLES.values() for k in lessons])]
    for steps in (400, 3200, 10_000):
        query = PRESETS["American up-and-out put"].replace("steps=400", f"steps={steps}")
        yield [f"Convergence, American put, n to {steps:,}", slowest("", [query])]


def main() -> None:
    print(machine())
    table("In the browser", ["what", "time"], in_browser())
    table("Computing a view (the slower of the paper's examples)", ["view", "time"], on_server())


if __name__ == "__main__":
    main()
