import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from components.inputs.presets import PRESETS

# The labels that stick out of their chart.
CLIPPED = """(labels) => labels.filter((label) => {
    const own = label.getBoundingClientRect(), frame = label.closest(".plot").getBoundingClientRect();
    return own.left < frame.left - 1 || own.right > frame.right + 1 || own.top < frame.top - 1;
}).map((label) => label.textContent)"""


def test_greeks_and_the_exercise_region(lab):
    lab.open("/greeks")
    expect(lab.page.locator("#region")).to_be_hidden()
    lab.page.select_option("#preset", PRESETS["American up-and-out put"])
    lab.settle()
    lab.press("Gamma")
    assert lab.plot("profile", "plot.layout.yaxis2.title.text") == "Gamma"
    region = lab.traces("region")["Exercise"]
    assert 80 < region["y"][2] < 86
    assert lab.page.locator("#region .main-svg").first.bounding_box()["width"] > 800


def test_a_typed_market_price_is_marked_on_the_volatility_axis_or_refused(lab):
    lab.open("/greeks?strike=130&maturity=1&spot=100&vol=0.25&rate=0.02&cash=1000000")
    expect(lab.page.locator("#price")).to_be_hidden()
    lab.press("Volatility")
    lab.type("price", "200k")
    expect(lab.page.locator("#profile")).to_contain_text(re.compile(r"Implied 38\.04%.*Implied 127\.4%"))
    expect(lab.page).to_have_url(re.compile("axis=vol&price=200000"))
    lab.type("price", "900k")
    expect(lab.page.locator("#price-message")).to_contain_text("cannot be reached")
    expect(lab.page.locator("#profile")).not_to_contain_text("Implied")


def test_a_switch_adds_a_method_and_an_example_changes_the_winner(lab):
    lab.open("/methods")
    chart = lab.page.locator("#method-prices-frame").bounding_box()
    assert chart["y"] + chart["height"] <= 720
    lab.press("Leisen-Reimer")
    assert "Leisen-Reimer" in lab.traces("method-prices")
    expect(lab.page.locator("#winner")).to_contain_text("Leisen-Reimer wins")
    lab.press("Vanilla: trinomial beats BIL")
    expect(lab.page.locator("#winner")).to_contain_text("Trinomial wins")
    expect(lab.page.locator("#lower")).to_have_value("90")
    lab.press("Work")
    assert lab.traces("method-errors")["Trinomial"]["x"][-1] == 400**2


@pytest.mark.parametrize(("width", "height", "scheme"), [(1280, 720, "light"), (390, 844, "dark")])
def test_every_method_has_a_whole_label_and_axe_finds_nothing_serious(lab, width, height, scheme):
    lab.page.set_viewport_size({"width": width, "height": height})
    lab.page.emulate_media(color_scheme=scheme)
    lab.open("/methods?crr=on&derman-kani=on&leisen-reimer=on&crank-nicolson=on")
    labels = lab.page.locator(".annotation-text")
    expect(labels).to_have_count(16)
    assert labels.evaluate_all(CLIPPED) == []
    found = Axe().run(lab.page).response["violations"]
    assert [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")] == []
