"""What all lessons share: the order, "Try it", the offer where one does not apply, and what can be taken away."""

import re

import numpy as np
import pytest

from components.callbacks import pictures
from components.callbacks.request import Request
from components.inputs.presets import BOTH_LEVELS, PRESETS
from components.lessons import COURSE
from pricing.core.rules import simplest
from tests.components.claims import axis_titles, csv_of, run_python, scenario_of

from .course import BASE, CONTRACTS, Screen, changed, lesson, opened, said, taught

NUMBERS = [one.number for one in COURSE]


def test_the_arrows_walk_three_parts_and_released_numbers_keep_their_topics():
    screens = [opened("?")]
    for _ in range(len(COURSE) + 2):
        screens.append(screens[-1].press("lesson-forward"))
    assert screens[1].scenario == scenario_of(BOTH_LEVELS)
    order = ["quiz" if screen.page.text("lesson-questions") else int(screen.page.texts["lesson"]) for screen in screens]
    assert order == [1, 11, 2, 6, "quiz", 12, 13, 3, 4, "quiz", 7, 5, 8, 9, 10, "quiz"]
    titles = {number: screen.title for number, screen in zip(order, screens, strict=True) if number != "quiz"}
    assert [int(title.partition(".")[0]) for title in titles.values()] == list(range(1, 14))
    topics = {1: "digital barrier option", 3: "More steps", 6: "early exercise", 7: "mesh", 9: "watched", 10: "Recap"}
    assert all(topic in titles[number] for number, topic in topics.items())


@pytest.mark.parametrize("number", NUMBERS)
def test_try_it_makes_the_change_that_it_names_and_shows_both_sides(number):
    offered = [screen for screen in taught(number) if "nothing to try" not in screen.page.text("lesson-try")]
    ordinary = [scenario_of(CONTRACTS[name]) for name in (*PRESETS, "put", "index put")]
    assert all(screen in offered for screen in taught(number) if screen.scenario in ordinary)
    for before in offered[number % 2 :: 2]:  # odd and even lessons share the contracts, to keep the test quick
        label, after = before.button("try")["children"], before.press("try")
        assert after.applies, label
        old, new = (
            vars(simplest(one.option, one.market)) | vars(one.market) | {"steps": one.scenario.steps}
            for one in (before, after)
        )
        lapsing = ("right", "knock", "rebate") if "Remove" in label else ()  # with the level that is removed
        ((field, value),) = [(name, new[name]) for name in new if new[name] != old[name] and name not in lapsing]
        assert {"lower": "barrier", "upper": "barrier", "monitoring": "dates"}.get(field, field) in label
        assert (
            ("Remove" in label) if value is None else said("#", label) == [pytest.approx(value * 100 ** ("%" in label))]
        )
        assert scenario_of(after.page.texts["pin"]) == before.scenario
        faint = [trace for trace in after.figure["data"] if trace["name"].endswith(", pinned")]
        assert faint or number == 2
        assert [trace for trace in after.figure["data"] if trace not in faint] != before.figure["data"]
        assert "→" in after.page.text("lesson-try")
        for way_back in ("try", "lesson-back" if number > 1 else "lesson-forward"):
            link = after.button(way_back)["data-go"]
            assert (scenario_of(link), "pin=" in link) == (before.scenario, False)


def test_the_numbers_before_and_after_are_those_of_the_two_screens():
    before, after = lesson(1, "Both levels matter"), lesson(1, "Both levels matter").press("try")
    counts = [said("payment on #", screen.summary)[0] for screen in (before, after)]
    assert said("Paths that pay: # → #", after.page.text("lesson-try")) == counts
    before, after = lesson(2, "Both levels matter"), lesson(2, "Both levels matter").press("try")
    values = [screen.traces("Value")[0]["text"] for screen in (before, after)]
    notes = [note["text"].replace("<br>", " ") for note in after.figure["layout"]["annotations"]]
    assert (
        [text for text in notes if text.startswith("was")]
        == [f"was {old}" for old, new in zip(*values, strict=True) if old != new]
        != []
    )


def test_the_tree_lessons_experiment_leaves_an_average_to_follow():
    assert said("→ #", lesson(2, "put").press("try").page.text("lesson-try"))[0] > 0


def test_leaving_takes_back_the_experiment_and_not_the_visitors_own_change():
    tried = opened("?lesson=1").button("try")["data-go"]
    left = Screen(tried, typed={"vol": "40"}).press("lesson-forward")
    assert (left.option.lower, left.market.vol) == (85, 0.4)
    pinned_elsewhere = opened("?" + changed(tried[1:], "tried=")).press("lesson-forward")
    assert (pinned_elsewhere.option.lower, pinned_elsewhere.page.texts["pin"]) == (94, "")


@pytest.mark.parametrize("number", NUMBERS)
def test_a_lesson_that_does_not_apply_offers_a_contract_that_it_does_apply_to(number):
    refusals = [screen for name in CONTRACTS if not (screen := lesson(number, name)).applies]
    assert lesson(number, "knocked out") in refusals
    for screen in refusals:
        assert screen.page.props["lesson-figure-frame"]["hidden"]
        assert screen.press("offer").applies


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize(
    "name", ["Both levels matter", "American up-and-out put", "dated knock-in", "Corridor digital"]
)
def test_the_csv_and_the_python_give_the_numbers_on_show(number, name):
    if not (screen := lesson(number, name)).applies:
        screen = screen.press("offer")
    table, computed = csv_of(screen.page), run_python(screen.page)["table"].select_dtypes("number")
    assert computed.size >= 4
    for column in computed:
        assert table[column].to_numpy() == pytest.approx(computed[column].to_numpy(), rel=1e-9, abs=1e-12, nan_ok=True)
    cells = np.sort(table.select_dtypes("number").to_numpy().ravel())
    drawn = {1: "Pays at expiry", 3: "CRR", 4: "Measured error", 6: "early exercise", 7: "Gap", 9: "On dates"}
    for trace in screen.traces(drawn.get(number, "Adjusted BIL"))[-1:]:
        heights = [y for y in trace["y"] if y is not None]
        assert np.isclose(np.array(heights)[:, None], cells, rtol=1e-12, atol=0).any(axis=1).all()


@pytest.mark.parametrize("number", NUMBERS)
def test_a_saved_picture_has_its_axis_titles_its_scenario_and_its_pinned_curves(number):
    texts = lesson(number, "Both levels matter").press("try").page.texts
    picture = pictures.answer(Request({"chart": "lesson-figure", "texts": texts, "title": "A lesson"}))["picture"]
    assert all(axis_titles(picture).values())
    assert "Spot 100" in picture["layout"]["title"]["subtitle"]["text"]
    assert any("as pinned" in note["text"] for note in picture["layout"]["annotations"])


@pytest.mark.parametrize("number", [1, 5, 7, 9, 11, 13])
def test_every_marker_is_in_the_key(number):
    glyphs = {"circle": "●•", "circle-open": "○◯", "x": "✖", "diamond": "◆", "square-open": "□", "star": "★"}
    glyphs |= {"triangle-right": "▶", "line-ns-open": "❙"}
    for screen in taught(number):
        key = re.sub("<.*?>", "", screen.figure["layout"]["annotations"][-1]["text"])
        for trace in screen.figure["data"]:
            if "markers" in trace["mode"] and trace["x"]:
                assert set(glyphs[trace["marker"].get("symbol", "circle")]) & set(key), (trace["name"], key)


def test_the_tree_lesson_draws_any_n_and_leads_back_to_the_numbers():
    large = opened(f"?{BASE}&lesson=2&n=60")
    assert not large.traces("Value")
    assert large.press("lesson-tool").traces("Value")
    outrun = opened(f"?{changed(BASE, 'vol=0.02')}&lesson=2")
    assert outrun.button("offer")["children"] == "Take n = 25"
    assert outrun.press("offer").scenario == outrun.scenario
