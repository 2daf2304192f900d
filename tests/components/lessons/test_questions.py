"""The questions: how they are marked, and that the choice marked right is the one that the library computes."""

import math
from dataclasses import replace
from itertools import accumulate, product

import pytest

from components.lessons import PARTS
from pricing import Market, Option, binomial_tree, convergence, price, quote
from tests import oracles

from .course import opened

MARKET = Market(spot=100, rate=0.1, vol=0.25)
CALL = Option(payoff="vanilla", strike=100, maturity=1)


def right_answers(part):
    return [next(choice.text for choice in question.choices if choice.is_right) for question in part.questions]


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.numeral)
def test_each_question_has_one_right_choice_and_every_choice_gives_its_own_reason(part):
    for question in part.questions:
        assert sum(choice.is_right for choice in question.choices) == 1
        assert len({choice.reason for choice in question.choices}) == len(question.choices) >= 3
    screen = opened(f"?lesson={part.lessons[-1].number}&answers=-")
    assert "Right." not in screen.page.text("lesson-questions")
    for place, letter in enumerate("abc"):
        for number in range(1, len(part.questions) + 1):
            screen = screen.press(f"answer-{number}{letter}")
        for choice in (question.choices[place] for question in part.questions):
            assert f"{'Right.' if choice.is_right else 'No.'}  {choice.reason}" in screen.page.text("lesson-questions")


def test_a_released_link_with_three_answers_opens_the_last_questions():
    assert opened("?lesson=10&answers=ba-").page.text("lesson-questions").count("Right.") == 2
    assert opened("?lesson=3&answers=abc").figure["data"]


def test_the_answers_on_pricing():
    one_step, trade, node, early = right_answers(PARTS[0])
    tree = binomial_tree(CALL, MARKET, 1, up=1.2, down=0.8, step_rate=0)
    assert (tree.price, tree.node(0, 0).shares, tree.node(0, 0).bond) == pytest.approx((float(one_step), 0.5, -40))
    assert trade == "Buy the option, and sell the copy"
    assert float(node) == pytest.approx(0.9 * (0.6 * 20 + 0.4 * 10))
    assert early == "Sell it"
    assert oracles.tree(replace(CALL, strike=50, exercise="american"), MARKET, 20) > 100 - 50 + 1


def test_the_answers_on_barriers():
    knock_in, survivors, steps, moved = right_answers(PARTS[1])
    assert int(knock_in) == 8 - 5
    paths = [list(accumulate(moves)) for moves in product((1, -1), repeat=4) if sum(moves) == 0]
    assert (len(paths), sum(min(path) > -1 for path in paths)) == (6, int(survivors))
    assert 0.02 * math.sqrt(100 / int(steps.replace(",", ""))) == pytest.approx(0.002)
    market = replace(MARKET, spot=92**2 / 88, vol=math.log(92 / 88) * math.sqrt(8))
    before, after = (oracles.tree(replace(CALL, lower=barrier), market, 8) for barrier in (91, 89))
    assert (moved, before) == ("It stays the same", after)


def test_the_answers_on_fixing_the_tree():
    strike, same_price, slowest, monthly = right_answers(PARTS[2])

    def digital_error(layer):
        digital = Option(strike=100 * math.exp(layer * 0.025), maturity=1)
        return abs(oracles.tree(digital, MARKET, 100) - price(digital, MARKET))

    assert (strike, digital_error(1) < digital_error(2) / 10) == ("Midway between two nodes", True)
    digital = Option(strike=105, lower=85, maturity=1)
    meshes = [quote(digital, MARKET, "bil", n) for n in (200, 201)]
    assert ("same mesh" in same_price, meshes[0].price) == (True, meshes[1].price)

    def gain_from_100_times_the_steps(option):
        sweeps = (convergence(option, MARKET, range(n, 3 * n, n // 25), methods=["boyle-lau"]) for n in (100, 10_000))
        early, late = ((sweep["boyle-lau"] - price(option, MARKET)).abs().max() for sweep in sweeps)
        return early / late

    options = {"One with no strike": replace(digital, strike=None), "A digital call": digital}
    options["A vanilla call"] = replace(digital, payoff="vanilla")
    assert [name for name, option in options.items() if gain_from_100_times_the_steps(option) < 20] == [slowest]
    put = replace(CALL, right="put", lower=90, knock="in")
    assert (monthly, price(replace(put, monitoring=12), MARKET) < price(put, MARKET)) == ("It falls", True)
