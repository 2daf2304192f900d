import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from components.views.registry import VIEWS

LINKS = [f"/{path}" for path in VIEWS if path != "lessons"] + ["/lessons?lesson=2"]


def assert_a_projector_shows_it_whole(lab):
    chart = lab.page.locator(".chart").first.bounding_box()
    assert chart["y"] + chart["height"] <= 720
    assert lab.page.eval_on_selector("#controls", "(side) => side.scrollHeight <= side.clientHeight")


def assert_axe_finds_nothing_serious(lab):
    """In the dark only the colours differ, so only their rules are run again."""
    for scheme, rules in (("light", {}), ("dark", {"runOnly": ["cat.color"]})):
        lab.page.emulate_media(color_scheme=scheme)
        lab.settle()
        found = Axe().run(lab.page, options={"resultTypes": ["violations"], **rules}).response
        assert "color-contrast" in [rule["id"] for rule in found["passes"]]
        serious = [rule for rule in found["violations"] if rule["impact"] in ("serious", "critical")]
        assert [(rule["id"], rule["nodes"][0]["html"]) for rule in serious] == []


@pytest.mark.parametrize("link", LINKS)
def test_a_view_suits_a_projector_and_a_phone_and_passes_axe_in_light_and_dark(lab, link):
    lab.open(link)
    if not link.startswith(("/paper", "/lessons")):  # the paper scrolls, and the lessons have their own test
        assert_a_projector_shows_it_whole(lab)
    assert_axe_finds_nothing_serious(lab)
    lab.page.set_viewport_size({"width": 390, "height": 844})
    lab.settle()
    assert lab.page.evaluate("document.documentElement.scrollWidth") == 390
    plot = lab.page.locator(".plot").first
    if link.startswith(("/lessons", "/error")):  # their words come first, so they open with the inputs folded
        lab.open(link)
        box = plot.bounding_box()
        assert lab.page.locator("#controls").bounding_box()["y"] - box["y"] > min(340, box["height"])
    else:
        assert link == "/paper" or plot.bounding_box()["y"] < 400
    if link == "/":
        expect(lab.page.locator("#lower")).to_be_in_viewport(ratio=1)  # the open sheet shows its first numbers


def test_an_out_of_date_chart_and_its_message_pass_axe(lab):
    lab.open("/?zoom=close")
    lab.type("vol", "x")
    assert_axe_finds_nothing_serious(lab)


@pytest.mark.parametrize("link", ["/lessons", "/lessons?present=on"])
def test_a_projector_shows_a_lesson_whole(lab, link):
    lab.open(link)
    assert_a_projector_shows_it_whole(lab)


def test_the_charts_follow_the_system_into_the_dark(lab):
    lab.open()
    lab.page.emulate_media(color_scheme="dark")
    expect(lab.page.locator("#convergence .main-svg").first).to_have_css("background-color", "rgb(23, 27, 33)")
    expect(lab.page.locator("#convergence-frame")).to_have_css("background-color", "rgb(23, 27, 33)")


def test_every_control_is_reached_and_worked_by_keyboard(lab):
    lab.open()
    controls = lab.page.locator(":is(a, button, input, select):visible")
    for _ in range(controls.count() + 3):
        lab.page.keyboard.press("Tab")
        lab.page.evaluate("document.activeElement.reached = true")
    assert controls.evaluate_all("(all) => all.filter((one) => !one.reached).map((one) => one.outerHTML)") == []
    lab.page.get_by_role("slider", name="Volatility").press("ArrowRight")
    lab.page.get_by_role("button", name="Put").press("Space")
    lab.settle()
    assert "right=put" in lab.page.url
    assert "vol=0.255" in lab.page.url
