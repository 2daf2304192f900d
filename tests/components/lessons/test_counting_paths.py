"""Counting paths by reflection, against walking every path and against working back through a tree."""

import math
from collections import Counter
from itertools import accumulate, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing import Market, Option, binomial_tree
from pricing.explain import count_paths, has_barrier, simplest
from tests import oracles
from tests.cases import random_case

from .course import CONTRACTS, lesson, opened, said


def touching_by_walking(option, market, n):
    """By up moves, how many of the 2ⁿ paths touch the barrier."""
    spacing = market.vol * math.sqrt(option.maturity / n)
    low, high = (math.log(level / market.spot) / spacing for level in (option.lower or 1e-99, option.upper or 1e99))
    paths = (list(accumulate(moves)) for moves in product((1, -1), repeat=n))
    counts = Counter((path[-1] + n) // 2 for path in paths if min(path) <= low + 1e-9 or max(path) >= high - 1e-9)
    return [counts[ups] for ups in range(n + 1)]


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(5, 9), st.sampled_from(["martingale", "log-drift"]))
def test_the_count_is_that_of_every_path_and_gives_the_trees_price(seed, n, probability):
    option, market = random_case(seed, barriers=["l", "u"], exercise="european", rebate=0, rate=0.02)
    counts = count_paths(binomial_tree(option, market, n, probability=probability))
    assert counts["touching"].tolist() == touching_by_walking(option, market, n)
    assert counts["contribution"].sum() == pytest.approx(oracles.tree(option, market, n, probability), abs=1e-10)


def test_the_case_in_which_the_papers_printed_index_is_wrong():
    option, market = Option(strike=103, lower=91, maturity=0.7), Market(spot=100, rate=0.03, vol=0.3)
    counts = count_paths(binomial_tree(option, market, 50))
    assert counts["contribution"].sum() == pytest.approx(oracles.tree(option, market, 50), rel=1e-12)


@pytest.mark.parametrize("name", CONTRACTS)
def test_the_lesson_shows_that_count_or_leads_to_a_contract_that_has_one(name):
    screen = lesson(13, name)
    screen = screen if screen.applies else screen.press("offer")
    option = simplest(screen.option, screen.market)
    assert has_barrier(option)
    price = oracles.tree(option, screen.market, 8)
    assert said("discounted, is #.* also gives #", screen.summary) == pytest.approx([price, price], rel=1e-3)
    touching = touching_by_walking(option, screen.market, 8)
    assert [math.comb(8, ups) - count for ups, count in enumerate(touching)] == [
        *map(int, screen.traces("Survive")[0]["text"])
    ]
    if screen.traces("Touching path"):
        ups = int(screen.curve("Touching path")[1][-1] + 8) // 2
        assert said("touch and # − # = #", screen.summary) == [
            math.comb(8, ups),
            touching[ups],
            math.comb(8, ups) - touching[ups],
        ]
    else:
        assert all(count in (0, math.comb(8, ups)) for ups, count in enumerate(touching))


def test_the_button_goes_through_every_touching_path_and_mirrors_each_from_its_first_touch():
    screen, seen = opened("?lesson=13&path_steps=7"), set()
    count = int(said("of #", screen.button("lesson-tool")["children"])[0])
    for _ in range(count):
        path, (steps, image), barrier = (
            screen.curve("Touching path")[1],
            screen.curve("Mirror image"),
            screen.curve("Barrier")[1][0],
        )
        assert (set(np.abs(np.diff(path))), steps[0]) == ({1}, path.tolist().index(barrier))
        assert (image + path[int(steps[0]) :] == 2 * barrier).all()
        seen.add(tuple(path))
        screen = screen.press("lesson-tool")
    assert len(seen) == count == said("− # =", screen.summary)[0] > 1
