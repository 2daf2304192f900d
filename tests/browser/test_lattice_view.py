import re

import pytest
from playwright.sync_api import expect

from components.inputs.presets import BOTH_LEVELS
from pricing import Market, Option, price


def centre(box):
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def handle(lab, field):
    return centre(lab.page.locator(f"[data-drag={field}]").bounding_box())


def tick(lab, text):
    """The height on screen of an asset price."""
    return centre(lab.page.locator("#nodes .ytick").get_by_text(text, exact=True).bounding_box())[1]


def test_a_dragged_level_follows_the_mouse_on_axes_that_hold_still(lab):
    lab.open(f"/lattice?{BOTH_LEVELS}")
    for chart in lab.page.locator(".chart").all():
        assert chart.bounding_box()["y"] + chart.bounding_box()["height"] <= 720
    expect(lab.page.locator("[data-drag=upper]")).to_be_hidden()
    before, target = lab.plot("nodes", "plot.layout.yaxis.range"), tick(lab, "120")
    x, y = handle(lab, "strike")
    lab.page.mouse.move(x, y)
    lab.page.mouse.down()
    lab.page.mouse.move(x, target, steps=4)
    lab.settle()
    strike = float(lab.page.input_value("#strike"))
    assert strike == pytest.approx(120, abs=0.7)
    assert handle(lab, "strike")[1] == pytest.approx(target, abs=1.5)
    assert lab.plot("nodes", "plot.layout.yaxis.range") == before
    expect(lab.page.locator("#nodes")).to_contain_text("Price by strike")
    lab.page.mouse.up()
    lab.page.mouse.move(x, y)
    lab.settle()
    assert f"strike={strike:g}&" in lab.page.url
    tree = price(Option(maturity=1, strike=strike, lower=85), Market(spot=100, rate=0.1, vol=0.25), "crr", 16)
    assert lab.traces("nodes")["CRR now"]["x"] == [pytest.approx(tree, abs=1e-12)]


def test_a_finger_drags_the_barrier_and_does_not_scroll(lab):
    lab.page.set_viewport_size({"width": 390, "height": 844})
    lab.device.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    lab.open(f"/lattice?{BOTH_LEVELS}")
    (x, y), target = handle(lab, "lower"), tick(lab, "100") + 10
    for kind, height in (("touchStart", y), ("touchMove", (y + target) / 2), ("touchMove", target)):
        lab.device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": height}]})
        lab.settle()
    assert handle(lab, "lower")[1] == pytest.approx(target, abs=1.5)
    lab.device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    lab.settle()
    assert 92 < float(lab.page.input_value("#lower")) < 99
    assert lab.page.evaluate("scrollY") == 0


def test_a_click_on_the_main_chart_opens_that_lattice(lab):
    lab.open(f"/?{BOTH_LEVELS.replace('steps=400', 'steps=50')}")
    x = centre(lab.page.locator("#convergence .xtick").get_by_text("20", exact=True).bounding_box())[0]
    lab.page.mouse.move(x, centre(lab.page.locator("#convergence").bounding_box())[1])  # Plotly clicks what it hovers
    expect(lab.page.locator("#convergence .hoverlayer")).to_contain_text("CRR")
    lab.page.mouse.down()
    lab.page.mouse.up()
    expect(lab.page).to_have_url(re.compile(r"/lattice\?.*lower=85.*&n=20"))
    lab.settle()
    expect(lab.page.locator("#nodes")).to_contain_text("CRR tree 20 steps")


def test_stepping_and_playing_move_the_tree_and_the_dot(lab):
    lab.open("/lattice")
    lab.press("One step more")
    assert lab.traces("lattice-prices")["CRR now"]["x"] == [17]
    assert len(lab.traces("nodes")["Interpolation node"]["x"]) == 8
    lab.page.click("#play")
    lab.page.wait_for_function("Number(document.getElementById('n').value) >= 20")
    lab.press("Pause")
    n = lab.page.input_value("#n")
    lab.page.wait_for_timeout(700)
    expect(lab.page.locator("#nodes")).to_contain_text(f"CRR tree {n} steps")


def test_hovering_over_a_node_gives_its_spot_and_value(lab):
    lab.open("/lattice")
    box = lab.page.locator("#nodes .subplot.xy .trace").last.locator("path").bounding_box()
    lab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(lab.page.locator("#nodes .hoverlayer")).to_contain_text(re.compile(r"spot 150.*value 0\.8"))
