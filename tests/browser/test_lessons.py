import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from components.views.lessons.navigation import SCREENS


def test_a_presenter_walks_the_course_by_arrow_keys_and_each_lesson_has_a_thing_to_try(lab):
    lab.open("/lessons?present=on")
    for screen in SCREENS:
        if screen.is_quiz:
            expect(lab.page.locator("#lesson-title")).to_have_text(f"Questions on part {screen.part.numeral}")
        else:
            expect(lab.page.locator("#lesson-title")).to_have_text(re.compile(rf"^{screen.place}\. "))
            expect(lab.page.locator("#lower")).to_have_value("85")  # the last experiment is undone
            before = lab.traces("lesson-figure")
            lab.page.click("#try")
            lab.settle()
            assert lab.traces("lesson-figure") != before
            expect(lab.page.locator("#lesson-try")).to_contain_text("→")
        assert lab.page.evaluate("document.documentElement.scrollHeight") <= 720, screen.lesson.name
        lab.page.keyboard.press("ArrowRight")
        lab.settle()
    lab.page.keyboard.press("ArrowLeft")
    expect(lab.page.locator("#lesson-title")).to_contain_text("13. Recap")
    lab.page.go_back()
    expect(lab.page.locator("#lesson-title")).to_have_text("Questions on part III")


def test_moving_the_real_chance_changes_the_arbitrage_and_not_the_price(lab):
    lab.open("/lessons?lesson=11")
    summary, price = lab.page.locator("#lesson-figure-summary"), lab.traces("lesson-figure")["Price"]["y"]
    expect(summary).to_contain_text("sell the option and buy the copy")
    lab.page.press("#chance-slider", "Home")
    expect(summary).to_contain_text(re.compile("chance of 1% .* buy the option and sell the copy"))
    lab.type("quote", "0.6")
    expect(summary).to_contain_text("0.6000 − 0.5845 = 0.0155")
    assert lab.traces("lesson-figure")["Price"]["y"] == price
    lab.type("chance", "100")
    expect(lab.page.locator("#chance-message [role=alert]")).to_contain_text("below 100%")


def test_presenter_mode_hides_the_controls_and_enlarges_the_chart(lab):
    lab.open("/lessons?lesson=3")
    width = lab.traces("lesson-figure")["CRR"]["line"]["width"]
    lab.press("Present")
    expect(lab.page.locator("#strike")).to_be_hidden()
    assert lab.traces("lesson-figure")["CRR"]["line"]["width"] == pytest.approx(1.45 * width)
    lab.page.keyboard.press("Escape")
    expect(lab.page.locator("#strike")).to_be_visible()


def test_a_question_is_answered_by_keyboard_and_marked(lab):
    lab.open("/lessons?lesson=10&answers=-")
    for button, verdict in (("#answer-1a", "No."), ("#answer-1b", "Right.")):
        lab.page.press(button, "Enter")
        lab.settle()
        expect(lab.page.locator(".verdict").first).to_contain_text(verdict)
        expect(lab.page.locator(button)).to_be_focused()
    found = Axe().run(lab.page).response["violations"]
    assert [one["id"] for one in found if one["impact"] in ("serious", "critical")] == []


def test_on_a_phone_a_lesson_that_does_not_apply_leads_to_a_figure(lab):
    lab.page.set_viewport_size({"width": 390, "height": 844})
    lab.open("/lessons?lesson=9&strike=100&spot=100&vol=0.25&rate=0.1&maturity=1")
    expect(lab.page.locator("#spot")).to_be_hidden()
    expect(lab.page.locator("#lesson-figure")).to_be_hidden()
    lab.press("Open the example “Watched monthly”")
    expect(lab.page.locator("#lesson-figure .annotation", has_text="Shortcut")).to_be_in_viewport(ratio=1)
    assert lab.page.locator("#lesson-figure .main-svg").first.bounding_box()["width"] == pytest.approx(356, abs=4)
