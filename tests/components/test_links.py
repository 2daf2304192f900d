"""Which settings go along when a tab or an example is chosen."""

from urllib.parse import parse_qsl

import pytest

from benchmarks.visitor import visit
from components.inputs.presets import PRESETS
from components.views.registry import VIEWS
from components.views.view import SHARED

CALL = "payoff=vanilla&strike=40&maturity=0.5&spot=40&vol=0.3&rate=0.08"
GIVEN_FACTORS = f"/tree?{CALL}&n=2&up=1.1853&down=0.8781"


def by_tab(page, name):
    link = page.props[f"to-{name}"]["href"]
    return visit(link, texts=page.texts, settings_by_view=page.shell["settings_by_view"])


def by_example(page, path, name):
    example = page.shell["example"]
    link = f"/{path}?{PRESETS[name]}&{example['query']}"
    return visit(link, texts=page.texts, settings_by_view=example["settings_by_view"])


def test_a_tree_has_the_same_price_after_a_visit_to_another_view():
    tree = visit(GIVEN_FACTORS)
    lattice = by_tab(tree, "lattice")
    assert lattice.texts["n"] == "16"
    back = by_tab(lattice, "tree")
    assert [back.texts[name] for name in ("n", "up", "down")] == ["2", "1.1853", "0.8781"]
    assert back.text("textbook-summary") == tree.text("textbook-summary")


def test_a_bad_setting_stays_in_its_own_view_and_present_mode_goes_along():
    lessons = by_tab(visit("/lattice?n=100&present=on&slider=vol"), "lessons")
    assert lessons.is_current
    assert (lessons.texts["present"], lessons.texts["slider"]) == ("on", "vol")
    assert "n=100" in lessons.props["to-lattice"]["href"]


@pytest.mark.parametrize("chosen_on", ["tree", "lattice"])
def test_an_example_has_its_own_price_on_the_tree_wherever_it_is_chosen(chosen_on):
    name = "Down-and-out call"
    page = by_example(by_tab(visit(GIVEN_FACTORS), chosen_on), chosen_on, name)
    assert by_tab(page, "tree").figures == visit(f"/tree?{PRESETS[name]}").figures


def test_no_setting_that_outlasts_an_example_changes_the_trees_price():
    def numbers(link):
        return visit(link).shell["python"], visit(link).text("textbook-summary")

    settings = [field for field in VIEWS["tree"].fields if field.name not in SHARED]
    chosen = {field.name: field.choices[-1][0] if field.choices else "2" for field in settings}
    query = visit(f"/tree?{CALL}", chosen).shell["example"]["query"]
    assert numbers(f"/tree?{CALL}&{query}") == numbers(f"/tree?{CALL}")


def test_an_example_keeps_the_choice_of_what_to_look_at():
    query = visit(f"/greeks?{CALL}&steps=20&greek=vega&price=4&present=on").shell["example"]["query"]
    assert dict(parse_qsl(query)) == {"greek": "vega", "present": "on"}


def test_try_it_is_undone_on_leaving_by_a_tab():
    lesson = visit("/lessons?lesson=3")
    _, button, _ = lesson.props["lesson-try"]["children"]
    tried = visit(f"/lessons{button['props']['data-go']}")
    assert tried.shell["scenario"] != lesson.shell["scenario"]
    elsewhere = by_tab(tried, "sweep")
    assert (elsewhere.shell["scenario"], elsewhere.texts["pin"]) == (lesson.shell["scenario"], "")
    assert by_tab(elsewhere, "lessons").figures == lesson.figures


def test_a_pin_of_the_visitors_own_goes_along():
    assert by_tab(visit(f"/lessons?{CALL}", {"pin": CALL}), "sweep").texts["pin"] == CALL
