from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from components.inputs.presets import PRESETS
from pricing import convergence, price
from tests.cases import PAPER, TABLE_1, TABLE_2

SECOND = "/?spot=150&strike=60&lower=100&rate=0.1&vol=0.25&maturity=1&steps=800"


def test_it_opens_on_the_papers_first_example(lab):
    lab.open()
    expected, traces = convergence(TABLE_1, PAPER, range(1, 401)), lab.traces()
    for name, column in {"CRR": "crr", "Adjusted BIL": "bil"}.items():
        assert traces[name]["x"] == list(range(1, 401))
        assert traces[name]["y"] == pytest.approx(expected[column].tolist(), abs=5e-11)  # ten digits are drawn
    assert traces["Black-Scholes"]["x"] == [1, 400]
    assert traces["Black-Scholes"]["y"] == pytest.approx([price(TABLE_1, PAPER)] * 2, abs=1e-13)
    expect(lab.page.locator("#cards")).to_contain_text("444 steps taken")
    expect(lab.page.locator("#order-summary")).to_contain_text("−0.5")


def test_a_typed_input_changes_the_chart_and_the_link_brings_it_back(lab):
    lab.open(SECOND)
    lab.type("vol", "30,5 %")
    lab.press("Put")
    lab.press("Knock-in")
    lab.press("Close-up on BIL")
    assert lab.exact() == pytest.approx(price(replace(TABLE_2, right="put", knock="in"), replace(PAPER, vol=0.305)))
    before = lab.traces(), lab.plot("convergence", "plot.layout.yaxis.range")
    lab.page.reload()
    lab.settle()
    assert (lab.traces(), lab.plot("convergence", "plot.layout.yaxis.range")) == before
    expect(lab.page.locator("#vol")).to_have_value("30.5")
    expect(lab.page.locator("#vol-slider")).to_have_value("30.5")
    expect(lab.page.get_by_role("button", name="Put")).to_have_attribute("aria-pressed", "true")


def test_the_close_up_fills_the_chart_with_bil(lab):
    lab.open()
    wide = lab.plot("convergence", "plot.layout.yaxis.range")
    lab.press("Close-up on BIL")
    low, high = lab.plot("convergence", "plot.layout.yaxis.range")
    assert high - low < (wide[1] - wide[0]) / 20
    assert low < lab.exact() < lab.traces()["Adjusted BIL"]["y"][50] < high
    lab.press("Extrapolated")
    assert lab.traces()["Extrapolated"]["y"][-1] == pytest.approx(lab.exact(), abs=1e-7)


def test_fast_typing_loses_no_key(lab):
    lab.open()
    lab.page.fill("#spot", "")
    lab.page.locator("#spot").press_sequentially("123.456789", delay=25)
    lab.settle()
    expect(lab.page.locator("#spot")).to_have_value("123.456789")
    assert lab.exact() == pytest.approx(price(TABLE_1, replace(PAPER, spot=123.456789)), abs=1e-13)


def test_bad_input_is_explained_beside_its_control_and_the_chart_marked(lab):
    lab.open(SECOND)
    lab.type("spot", "1,250")
    expect(lab.page.locator("#spot-row").get_by_role("alert")).to_contain_text("ambiguous")
    expect(lab.page.locator("#spot")).to_have_attribute("aria-invalid", "true")
    expect(lab.page.locator("#strike")).to_have_value("60")
    expect(lab.page.locator("#notice")).to_contain_text("Out of date")
    expect(lab.page.locator("#convergence-frame .plot")).to_have_css("opacity", "0.3")
    lab.type("spot", "$120")
    expect(lab.page.get_by_role("alert")).to_have_count(0)
    assert lab.exact() == pytest.approx(price(TABLE_2, replace(PAPER, spot=120)))


def test_text_from_a_link_stays_text_and_can_be_corrected(lab):
    lab.open(SECOND.replace("0.25", "<img src=x id=injected>"))
    expect(lab.page.get_by_role("alert")).to_contain_text("<img src=x id=injected>")
    expect(lab.page.locator("#injected, .trace")).to_have_count(0)
    lab.type("vol", "25")
    assert lab.exact() == pytest.approx(price(TABLE_2, PAPER))


def test_an_edit_made_while_a_preset_loads_is_kept(lab):
    lab.open("/?zoom=close")
    with lab.held_up():
        lab.page.select_option("#preset", label="Paper: Table 2")
        lab.page.fill("#vol", "40")
    assert lab.exact() == pytest.approx(price(TABLE_2, replace(PAPER, vol=0.4)))
    assert "zoom=close" in lab.page.url


def test_only_the_controls_that_apply_are_visible(lab):
    lab.open()
    lab.press("Asset")
    lab.press("Remove the lower barrier")
    lab.press("Remove the strike")
    for name in ("cash", "rebate", "knock", "right"):
        expect(lab.page.locator(f"#{name}")).to_be_hidden()
    assert lab.exact() == pytest.approx(150)


def test_an_example_shows_its_own_price_and_back_undoes_it(lab):
    lab.open()
    lab.page.select_option("#preset", label="Paper: Table 2")
    lab.settle()
    assert lab.exact() == pytest.approx(price(TABLE_2, PAPER))
    lab.page.go_back()
    lab.settle()
    assert lab.exact() == pytest.approx(price(TABLE_1, PAPER))
    expect(lab.page.locator("#preset")).to_have_value(PRESETS["Paper: Table 1"])


def test_slow_work_shows_progress_keeps_the_watched_chart_and_fades_the_rest(lab):
    lab.open()
    with lab.held_up():
        lab.page.fill("#vol", "40")
        expect(lab.page.locator("#progress")).to_have_css("opacity", "1")
        expect(lab.page.locator("#convergence-frame .plot")).to_have_css("opacity", "1")
        expect(lab.page.locator("#order-frame .plot")).to_have_css("opacity", "0.35")
    expect(lab.page.locator("#progress")).to_have_css("opacity", "0")
    expect(lab.page.locator("#order-frame .plot")).to_have_css("opacity", "1")


def test_a_box_and_its_slider_agree_after_a_drag_and_a_typed_value(lab):
    lab.open()
    lab.page.locator("#vol-slider").click(position={"x": 60, "y": 8})
    lab.settle()
    dragged = lab.page.input_value("#vol")
    assert (dragged != "25", dragged) == (True, lab.page.input_value("#vol-slider"))
    lab.type("vol", "25")
    expect(lab.page.locator("#vol-slider")).to_have_value("25")
    assert lab.exact() == pytest.approx(price(TABLE_1, PAPER))


def test_an_offer_is_taken_with_one_click_and_a_million_fits_its_box(lab):
    lab.open()
    lab.type("spot", "5.800")
    lab.press("Use 5800")
    lab.type("maturity", "6m")
    lab.type("cash", "1,000,000")
    expect(lab.page.locator("#spot")).to_have_value("5800")
    expect(lab.page.locator("#maturity")).to_have_value("6m")
    assert "maturity=0.5&cash=1000000&spot=5800&" in lab.page.url
    assert lab.page.eval_on_selector("#cash", "(box) => box.scrollWidth <= box.clientWidth")


def test_monthly_dates_show_crr_oscillating_beside_a_smooth_bil(lab):
    lab.open(f"/?{PRESETS['Barrier close to spot']}")
    lab.page.select_option("#monitoring-menu", label="Monthly")
    lab.settle()
    assert "monitoring=12" in lab.page.url
    expect(lab.page.locator("#contract")).to_contain_text("watched monthly")
    crr, bil = (np.abs(np.diff(lab.traces()[name]["y"][-20:])).sum() for name in ("CRR", "Adjusted BIL"))
    assert crr > 50 * bil
    expect(lab.page.locator("#dates .main-svg").first).to_be_visible()


def test_a_pin_outlasts_a_change_and_a_reload(lab):
    lab.open()
    before = lab.traces()["CRR"]["y"]
    lab.press("Pin")
    lab.type("strike", "105")
    lab.page.reload()
    lab.settle()
    assert lab.traces()["CRR, pinned"]["y"] == before != lab.traces()["CRR"]["y"]
    expect(lab.page.locator("#convergence")).to_contain_text("strike 100 → 105")
    lab.press("Pin")
    assert "CRR, pinned" not in lab.traces()


def test_a_zoom_moves_the_labels_and_a_double_click_undoes_it(lab):
    lab.open()
    whole = lab.plot("convergence", "plot.layout")
    box = lab.page.locator("#convergence .nsewdrag").bounding_box()
    lab.page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 0.1 * box["height"])
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.7 * box["height"], steps=3)
    lab.page.mouse.up()
    lab.settle()
    zoomed = lab.plot("convergence", "plot.layout")
    assert zoomed["xaxis"]["range"] == pytest.approx([80, 200], abs=3)
    assert zoomed["annotations"] != whole["annotations"]
    # Plotly times a double click by the clock, and a busy machine can take too long between the two.
    lab.page.evaluate("() => { const now = Date.now() + 1000; Date.prototype.getTime = () => now; }")
    lab.page.mouse.move(box["x"] + 50, box["y"] + 20)
    expect(lab.page.locator("#convergence .hoverlayer")).to_contain_text("CRR")  # Plotly clicks what it hovers over
    lab.page.mouse.dblclick(box["x"] + 50, box["y"] + 20)
    lab.page.wait_for_timeout(400)
    lab.settle()
    assert lab.plot("convergence", "plot.layout.yaxis.range") == whole["yaxis"]["range"]
    expect(lab.page.locator("#toast")).to_be_empty()  # neither half of it counted as a click on a point
