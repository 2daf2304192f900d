import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

EXERCISE = "/tree?payoff=vanilla&strike=95&lower=90&maturity=0.75&spot=100&vol=0.3&rate=0.05"
MILLION = "/tree?strike=1.1&lower=1.02&upper=1.2&spot=1.085&vol=0.08&rate=0.04&maturity=1&cash=1000000&n=8"
BOUNDS = "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"


def test_an_exercise_is_worked_by_pointer_and_keyboard(lab):
    lab.open(EXERCISE)
    said = lab.page.locator("#textbook-sum")
    lab.press("Step 1, 0 up and 1 down")
    expect(said).to_contain_text("86.07. That is at or below the barrier 90.")
    lab.page.keyboard.press("Tab")
    lab.page.keyboard.press("Enter")
    expect(said).to_contain_text("Step 2, 2 up and 0 down")
    assert [v["id"] for v in Axe().run(lab.page).response["violations"] if v["impact"] in ("serious", "critical")] == []

    lab.press("Start at expiry")
    for key, unknown in (("ArrowLeft", 3), ("ArrowRight", 6), ("ArrowLeft", 3), ("ArrowLeft", 1), ("ArrowLeft", 0)):
        lab.page.keyboard.press(key)
        expect(lab.page.locator("#textbook").get_by_text("?", exact=True)).to_have_count(unknown)
        lab.settle()
    expect(lab.page.locator("#textbook-summary")).to_contain_text("Worth 12.78 today")

    lab.page.get_by_text("More terms").click()
    lab.type("up", "1.001")
    expect(lab.page.get_by_role("alert")).to_contain_text("allow arbitrage")


@pytest.mark.parametrize(("width", "height", "more"), [(1280, 720, ""), (1024, 768, "&present=on"), (390, 844, "")])
def test_every_number_is_on_screen_under_its_own_button(lab, width, height, more):
    lab.page.set_viewport_size({"width": width, "height": height})
    lab.open(MILLION + more)
    texts = lab.page.locator("#textbook .textpoint text").evaluate_all(BOUNDS)
    buttons = lab.page.locator(".nodes button:visible").evaluate_all(BOUNDS)
    assert len(texts) == 2 * len(buttons) == 90
    for button in buttons:
        inside = [
            text
            for text in texts
            if button["left"] <= text["left"] <= text["right"] <= button["right"]
            and button["top"] < text["top"] + text["height"] / 2 < button["bottom"]
        ]
        assert len(inside) == 2
        assert 0 <= button["left"] < button["right"] <= width
    assert lab.page.eval_on_selector(".scroller", "(one) => one.scrollWidth <= one.clientWidth")
    assert width == 390 or lab.page.locator("#textbook-sum").evaluate_all(BOUNDS)[0]["bottom"] <= height


def test_a_practice_answer_is_marked_only_when_it_is_finished(lab):
    lab.open("/tree?practice=1")
    verdict = lab.page.locator("#practice-verdict")
    lab.press("Next question")
    lab.page.locator("#answer").press_sequentially("12.2", delay=80)  # dcc.Input needs time to place its caret
    lab.settle()
    expect(verdict).to_be_empty()
    lab.press("Check")
    expect(verdict).to_contain_text("Right. The price is 12.21")
    expect(lab.page.locator("#practice-working")).to_contain_text("So exercise: 33.84.")

    lab.press("Next question")
    expect(lab.page.locator("#answer")).to_have_value("")
    lab.page.locator("#answer").press_sequentially("999\n", delay=80)
    expect(verdict).to_contain_text("Not right.")
    lab.press("Leave practice")
    expect(lab.page.locator("#spot")).to_be_visible()
