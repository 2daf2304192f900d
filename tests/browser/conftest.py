import json
import os
from contextlib import contextmanager

import pytest

from benchmarks.serving import APP, CHROMIUM, chromium, serving, settle


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all the browser tests, so that there is one Chromium and one server."""
    for item in items:
        if "lab" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))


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
        self.device, self.listeners = page.context.new_cdp_session(page), []
        self.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.on("pageerror", lambda error: self.errors.append(str(error)))
        self.on(
            "request", lambda r: r.url.startswith(("http://127.0.0.1", "blob:", "data:")) or self.errors.append(r.url)
        )
        page.set_viewport_size({"width": 1280, "height": 720})
        page.emulate_media(color_scheme="light")

    def on(self, event, listener):
        self.page.on(event, listener)
        self.listeners.append((event, listener))

    def close(self):
        """Leaves the tab as the next test expects it."""
        for event, listener in self.listeners:
            self.page.remove_listener(event, listener)
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.goto("about:blank")
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        self.device.send("Page.resetNavigationHistory")
        self.device.detach()  # which also ends any emulation of touch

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
        held[0].fallback()
        self.settle()

    def plot(self, chart, expression):
        """As one text, for Playwright is slow to carry thousands of numbers one by one."""
        script = f"(selector) => ((plot) => JSON.stringify({expression}))(document.querySelector(selector))"
        return json.loads(self.page.evaluate(script, f"#{chart} .js-plotly-plot"))

    def traces(self, chart="convergence"):
        return {trace["name"]: trace for trace in self.plot(chart, "plot.data")}

    def exact(self):
        return self.plot("convergence", "plot.data.find((trace) => trace.name === 'Black-Scholes').y[0]")


@pytest.fixture(scope="session")
def tab(browser):
    """One tab serves every test: a new one would compile Dash and Plotly again, which takes longer than most tests."""
    return browser.new_context(permissions=["clipboard-read", "clipboard-write"]).new_page()


@pytest.fixture
def lab(tab, site):
    """Every test also checks that the console stays clean and that nothing comes from another host."""
    lab = Lab(tab, site)
    yield lab
    lab.close()
    assert lab.errors == []
