import pytest

from tests.components.claims import PUT
from tests.components.lessons.course import BASE, Screen, changed, opened, taught

INDEX_PUT = changed(PUT, "lower=4900&rate=0.04")


def test_the_rules_that_are_stated_are_those_of_the_contract():
    for screen in taught(2):
        assert "risk-neutral probability" in screen.idea
        assert "chance" not in screen.idea + screen.summary
        is_waiting = bool(screen.traces("Value once knocked in"))
        american = screen.option.exercise == "american"
        assert ("If exercise pays more" in screen.idea) == (american and not is_waiting)
        assert ("knocked-out node" in screen.idea) == bool(screen.traces("Knocked out"))
        assert ("Once knocked in" in screen.idea) == bool(screen.traces("Knocks in"))


def test_an_american_knock_in_is_exercised_only_once_it_is_in():
    screen = opened(
        f"?{changed(BASE, 'payoff=vanilla&right=put&strike=130&lower=70&knock=in&exercise=american')}&lesson=2"
    )
    assert "only then can it be exercised" in screen.idea
    assert float(screen.traces("Value")[0]["text"][0]) < 130 - 100


def test_there_is_something_to_try_on_a_put_whose_barrier_is_far():
    assert "→" in opened(f"?{INDEX_PUT}&lesson=2").press("try").page.text("lesson-try")


@pytest.mark.parametrize("query", [BASE, INDEX_PUT, changed(INDEX_PUT, "upper=6300&knock=in")])
def test_on_a_phone_each_line_is_named_in_the_plot(query):
    screen = Screen(f"?{query}&lesson=2", narrow=True)
    labels = [one["text"].replace("<br>", " ") for one in screen.figure["layout"]["annotations"]]
    lines = [one["name"] for one in screen.figure["data"] if one["name"].startswith(("Strike", "Barrier"))]
    assert len(lines) >= 2
    assert all(f"<b>{name}</b>" in labels for name in lines)
