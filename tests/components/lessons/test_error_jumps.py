"""The lesson on why the error jumps says only what its nodes and errors show."""

import re

import numpy as np
import pytest

from tests.oracles import tree

from .course import BASE, changed, lesson, opened, said, taught


def points(screen, name):
    n, y = screen.curve(name)
    return {int(steps): height for steps, height in zip(n, y, strict=True) if not np.isnan(steps)}


def test_the_dots_are_nodes_at_expiry_and_the_thick_lines_are_where_the_words_put_them():
    screen = opened(f"?{BASE}&lesson=4&n=25")
    steps, prices = screen.curve("Nodes at expiry")
    assert set(steps) == set(range(5, 60, 2))
    for n, strike in points(screen, "Tree's strike").items():
        nodes = 100 * np.exp(0.25 / np.sqrt(n) * np.arange(-n, n + 1, 2))
        assert np.isclose(prices[steps == n][:, None], nodes).any(axis=1).all()
        assert strike == pytest.approx(np.sqrt(nodes[nodes < 105].max() * nodes[nodes >= 105].min()))
        layers = 100 * np.exp(-0.25 / np.sqrt(n) * np.arange(n))
        assert points(screen, "Tree's barrier")[n] == pytest.approx(layers[layers <= 85].max())
    assert (
        "With 25 steps the tree moves the barrier from 85 to 81.87, and the strike from 105 to 100." in screen.summary
    )
    assert "Between 25 and 27 steps its strike snaps from 100 to 110.1" in screen.summary


def test_the_jump_that_is_pointed_out_is_the_trees_own():
    screens = [screen for screen in taught(4) if "error jumps from" in screen.summary]
    assert len(screens) > 8
    for screen in screens:
        first, second = map(int, said("Between # and # steps", screen.summary))
        name = re.search("steps its (.*?) snaps", screen.summary)[1]
        used, error = points(screen, f"Tree's {name}"), points(screen, "Measured error")
        assert said("snaps from # to #", screen.summary) == pytest.approx([used[first], used[second]], rel=1e-3)
        assert said(r"jumps from \+?# to \+?#", screen.summary) == pytest.approx(
            [error[first], error[second]], rel=0.05
        )
        change = tree(screen.option, screen.market, second) - tree(screen.option, screen.market, first)
        assert change == pytest.approx(error[second] - error[first], abs=1e-9)
        assert abs(change) > max(map(abs, error.values())) / 40


@pytest.mark.parametrize(("name", "level"), [("Paper: Table 2", "barrier"), ("Paper: Table 1", "strike")])
def test_try_it_counts_the_breaks_in_the_thick_line(name, level):
    after = lesson(4, name).press("try")
    breaks = [np.isnan(after.curve(f"Tree's {level}{suffix}")[1]).sum() for suffix in (", pinned", "")]
    assert said(f"{level}: # → #", after.page.text("lesson-try")) == breaks


def test_no_jump_is_promised_where_there_is_none():
    put = lesson(4, "put")
    assert "jump" not in put.title + put.summary
    assert "no level snaps" in opened(f"?{changed(BASE, 'strike=&lower=99.5')}&lesson=4").summary


def test_under_a_strong_drift_the_picture_begins_with_the_first_valid_tree():
    screen = opened(f"?{changed(BASE, 'vol=0.01&strike=&lower=&upper=111')}&lesson=4")
    assert min(points(screen, "Measured error")) == 100
