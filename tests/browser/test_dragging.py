"""A held slider, whose frames are computed ahead."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from pricing import price
from tests.cases import PAPER, TABLE_1

# What the box and the chart show in each animation frame.
WATCH = """() => {
    const plot = document.querySelector("#convergence .js-plotly-plot");
    window.seen = new Set();
    (function look() {
        const exact = plot.data.find((trace) => trace.name === "Black-Scholes").y[0];
        window.seen.add(JSON.stringify([document.getElementById("vol").value, exact]));
        requestAnimationFrame(look);
    })();
}"""


def exact_at(vol, **terms):
    return pytest.approx(price(replace(TABLE_1, **terms), replace(PAPER, vol=float(vol) / 100)), rel=1e-9)


def point_at(lab, fraction):
    box = lab.page.locator("#vol-slider").bounding_box()
    lab.page.mouse.move(box["x"] + fraction * box["width"], box["y"] + box["height"] / 2)


def grab(lab, fraction):
    point_at(lab, fraction)
    lab.page.mouse.down()


def release(lab):
    lab.page.mouse.up()
    lab.settle()


def answer_as(lab, costly):
    """Sets how costly the server says that a chart is, which would otherwise depend on the machine.

    Returns a list that collects the positions asked for in each batch.
    """
    batches = []

    def answer(route):
        request = route.request.post_data_json["inputs"][0].get("value") or {}
        if "positions" in request:
            batches.append(request["positions"])
        response = route.fetch()
        body = response.text().replace(f'"costly":{json.dumps(not costly)}', f'"costly":{json.dumps(costly)}')
        route.fulfill(response=response, body=body)

    lab.page.route("**/_dash-update-component*", answer)
    return batches


def test_every_frame_belongs_to_the_box_and_the_whole_drag_is_one_step_back(lab):
    batches = answer_as(lab, costly=False)
    lab.open("/?steps=20")
    entries = lab.page.evaluate("history.length")
    lab.page.evaluate(WATCH)
    grab(lab, 0.4)
    point_at(lab, 0.5)
    lab.settle()  # a rest in the drag, in which the store fills and the rest of the page catches up
    expect(lab.page.locator("[data-waiting]")).to_have_count(0)
    asked = len(batches)
    assert {position for batch in batches for position in batch} == set(range(1, 101))
    for fraction in (0.6, 0.7, 0.8, 0.9):
        point_at(lab, fraction)
        expect(lab.page.locator("#vol")).to_have_value(lab.page.input_value("#vol-slider"))
    release(lab)
    assert len(batches) == asked
    seen = [json.loads(pair) for pair in lab.page.evaluate("[...window.seen]")]
    assert len(seen) >= 6
    assert [exact for _, exact in seen] == [exact_at(vol) for vol, _ in seen]
    vol = lab.page.input_value("#vol")
    assert (float(vol) > 90, lab.exact()) == (True, exact_at(vol))
    assert f"vol={float(vol) / 100:g}&" in lab.page.url
    expect(lab.page.locator("#cards")).to_contain_text(f"{lab.exact():.6f}")
    assert lab.page.evaluate("history.length") == entries + 1

    lab.page.go_back()
    lab.settle()
    assert (lab.page.input_value("#vol"), lab.page.input_value("#vol-slider")) == ("25", "25")
    assert lab.exact() == exact_at(25)

    lab.type("strike", "120")  # which must discard the frames
    grab(lab, 0.6)
    lab.page.wait_for_function("document.getElementById('vol').value === document.getElementById('vol-slider').value")
    assert lab.exact() == exact_at(lab.page.input_value("#vol"), strike=120)


def test_a_release_before_any_frame_has_come_still_draws_the_last_value(lab):
    lab.open("/?steps=20")
    with lab.held_up():
        grab(lab, 0.4)
        point_at(lab, 0.8)
        lab.page.mouse.up()
    vol = lab.page.input_value("#vol")
    assert (float(vol) > 75, lab.exact()) == (True, exact_at(vol))


def test_a_costly_chart_is_computed_only_where_the_pointer_is_and_builds_no_backlog(lab):
    batches = answer_as(lab, costly=True)
    lab.open("/?steps=20")
    with lab.held_up():
        grab(lab, 0.4)
        first = int(lab.page.input_value("#vol"))
        for fraction in (0.5, 0.6, 0.7):
            point_at(lab, fraction)
            expect(lab.page.locator("#vol")).to_have_value(lab.page.input_value("#vol-slider"))
    last = int(lab.page.input_value("#vol"))
    assert {position for batch in batches for position in batch} - {first} == {last}
    assert lab.exact() == exact_at(last)
    release(lab)


@pytest.mark.parametrize(
    ("track", "start"),
    [
        ({"min": 1, "max": 100, "step": 0.5}, [1, 2, 3]),
        ({"min": 0.05, "max": 5, "step": 0.05}, [0.05, 0.1, 0.15]),
        ({"min": -5, "max": 20, "step": 0.25}, [-5, -4.75, -4.5]),
        ({"min": 30, "max": 1e9, "step": 1}, [30, 1e7, 2e7]),
    ],
)
def test_a_slider_stops_at_round_numbers_and_the_store_has_a_fixed_size(lab, track, start):
    lab.page.goto(f"{lab.site}/healthz")
    script = "async (track) => (await import('/assets/scripts/positions.js')).positionsOf(track)"
    positions = lab.page.evaluate(script, track)
    assert (positions[:3], positions[-1]) == (start, track["max"])
    assert len(positions) <= 120
    lab.errors.clear()  # that page has no icon


def test_a_presenter_chooses_one_slider_and_the_market_follows_its_drag(lab):
    lab.open("/?steps=20&present=on")
    lab.page.select_option("#slider-menu", label="Volatility")
    lab.settle()
    assert [slider.get_attribute("id") for slider in lab.page.locator(".slider input:visible").all()] == ["vol-slider"]
    grab(lab, 0.25)
    point_at(lab, 0.6)
    release(lab)
    vol = lab.page.locator("#vol").input_value()
    assert float(vol) > 50
    expect(lab.page.locator("#contract")).to_contain_text(f"Spot 150, volatility {vol}%, interest rate 10%")
    assert "slider=vol" in lab.page.url
