import os
from contextlib import contextmanager

import pytest

from benchmarks.serving import APP, CHROMIUM, chromium, serving, settle


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need chromium on PATH.")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def site(browser):
    with serving(APP) as server:
        yield server.url


class Lab:
    """A page, used as a person would."""

    def __init__(self, page, site):
        self.page, self.site, self.errors = page, site, []
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on(
            "request", lambda r: r.url.startswith(("http://127.0.0.1", "blob:", "data:")) or self.errors.append(r.url)
        )

    def open(self, link="/"):
        self.page.goto(self.site + link)
        self.settle()

    def settle(self):
        settle(self.page)

    def type(self, field, text):
        self.page.fill(f"#{field}", text)
        self.settle()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    @contextmanager
    def held_up(self):
        """Requests made in this block are answered only after it."""
        held = []
        self.page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
        with self.page.expect_request("**/_dash-update-component*"):
            yield
        self.page.wait_for_timeout(100)
        held[0].continue_()
        self.settle()

    def plot(self, chart, expression):
        return self.page.eval_on_selector(f"#{chart} .js-plotly-plot", f"(plot) => {expression}")

    def traces(self, chart="convergence"):
        return {trace["name"]: trace for trace in self.plot(chart, "plot.data")}

    def exact(self):
        return self.traces()["Black-Scholes"]["y"][0]


@pytest.fixture
def lab(browser, site):
    """Every test also checks that the console stays clean and that nothing comes from another host."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 720}, permissions=["clipboard-read", "clipboard-write"]
    )
    lab = Lab(context.new_page(), site)
    yield lab
    context.close()
    assert lab.errors == []
