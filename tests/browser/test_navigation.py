"""Back, the tabs and the links within a view."""

from playwright.sync_api import expect


def back(lab):
    lab.page.go_back()
    lab.settle()


def test_back_undoes_one_change_at_a_time(lab):
    lab.open("/?steps=40")
    first, entries = lab.exact(), lab.page.evaluate("history.length")
    lab.page.evaluate("() => { performance.now = () => 0; }")  # a busy machine must not look like a slow typist
    lab.type("vol", "3")
    lab.page.keyboard.type("5")
    lab.settle()
    second = lab.exact()
    lab.type("vol", "40")
    assert lab.page.evaluate("history.length") == entries + 2
    back(lab)
    assert (lab.page.input_value("#vol"), lab.exact()) == ("35", second)
    back(lab)
    assert (lab.page.input_value("#vol"), lab.exact()) == ("25", first)
    lab.page.go_forward()
    expect(lab.page.locator("#vol-slider")).to_have_value("35")


def test_an_exercise_keeps_present_mode_and_a_tree_keeps_its_settings(lab):
    lab.open("/tree?present=on")
    lab.page.locator("#view a[href*='up=']").first.click()
    lab.settle()
    assert "present=on" in lab.page.url
    entries = lab.page.evaluate("history.length")
    settings = [lab.page.input_value(f"#{name}") for name in ("n", "up", "down")]
    lab.press("Lattice", "link")
    lab.press("Tree", "link")
    assert [lab.page.input_value(f"#{name}") for name in ("n", "up", "down")] == settings != ["3", "", ""]
    assert lab.page.evaluate("history.length") == entries + 2
    lab.page.select_option("#preset", label="Down-and-out call")
    lab.settle()
    assert [lab.page.input_value(f"#{name}") for name in ("n", "up", "down")] == ["3", "", ""]
    assert "present=on" in lab.page.url


def test_the_left_arrow_steps_through_a_tree_that_is_being_revealed(lab):
    lab.open("/lessons?lesson=2&n=2")
    title = lab.page.inner_text("#lesson-title")
    lab.press("Start at expiry")
    for unknown in (1, 0):
        lab.page.keyboard.press("ArrowLeft")
        lab.settle()
        expect(lab.page.locator("#lesson-figure").get_by_text("?", exact=True)).to_have_count(unknown)
        expect(lab.page.locator("#lesson-title")).to_have_text(title)
    lab.page.keyboard.press("ArrowLeft")
    expect(lab.page.locator("#lesson-title")).not_to_have_text(title)
