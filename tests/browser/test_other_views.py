import re

import pytest
from playwright.sync_api import expect


def test_changing_view_keeps_the_scenario_and_back_works(lab):
    lab.open()
    lab.type("lower", "120")
    exact = lab.exact()
    for view in ("Lattice", "Paper", "Lessons"):
        lab.press(view, "link")
        assert re.search(rf"/{view.lower()}\?.*lower=120", lab.page.url)
        expect(lab.page.locator("#convergence")).to_have_count(0)
    for _ in range(3):
        lab.page.go_back()
    lab.settle()
    assert lab.exact() == exact
    expect(lab.page.locator("#lower")).to_have_value("120")


def test_changing_view_with_a_bad_input_can_be_recovered_from(lab):
    lab.open("/lattice")
    lab.type("vol", "")
    lab.press("Convergence", "link")
    expect(lab.page.locator("#vol-row").get_by_role("alert")).to_contain_text("a value is needed")
    lab.type("vol", "25")
    assert lab.exact() == pytest.approx(0.878666638819)


def test_the_typeset_formula_follows_the_scenario(lab):
    lab.open("/error")
    digits = "(math) => [...math.querySelectorAll('use')].map((g) => String.fromCodePoint('0x' + g.dataset.c)).join('')"
    for cash, coefficient in (("1", "0.0597"), ("2", "0.119")):
        lab.type("cash", cash)
        assert coefficient in lab.page.locator("#formula mjx-container").evaluate(digits)


def test_switching_off_the_strikes_part_leaves_it_in_the_residual(lab):
    lab.open("/error")
    expect(lab.page.locator("#formula mjx-container")).to_be_visible()
    assert max(map(abs, lab.traces("error-parts")["Residual"]["y"])) < 1e-4
    lab.press("Strike's part")
    assert "Strike's part" not in lab.traces("error-parts")
    assert max(map(abs, lab.traces("error-parts")["Residual"]["y"])) > 3e-3


def test_a_click_on_the_error_chooses_n(lab):
    lab.open("/error?strike=105&lower=85&maturity=1&spot=100&vol=0.25&rate=0.1")
    box = lab.page.locator("#error .nsewdrag").bounding_box()
    assert box["y"] + box["height"] < 720
    lab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    expect(lab.page.locator("#moves")).to_contain_text("With 250 steps")
    expect(lab.page.locator("#n")).to_have_value("250")
    lab.settle()
    assert "n=250" in lab.page.url


def test_the_paper_is_reproduced_with_either_probability(lab):
    lab.open("/paper")
    expect(lab.page.locator("#agreement")).to_contain_text("23 of the 24")
    expect(lab.page.locator("#errata li")).to_have_count(6)
    expect(lab.page.get_by_role("link", name="arXiv:1401.2900")).to_be_visible()
    expect(lab.page.locator("#open-formula mjx-container")).to_be_visible()
    lab.press("Martingale")
    expect(lab.page.locator("#table-0")).to_contain_text("0.880342")
