import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import pricing
from pricing import Market, Option, PricingError
from pricing.explain import textbook
from pricing.explain.textbook import textbook_tree
from tests.cases import random_case
from tests.oracles import pays

CALL, AT_40 = Option(payoff="vanilla", strike=40, maturity=0.5), Market(spot=40, rate=0.08, vol=0.3)


def dated_case(seed):
    option, market = random_case(seed)
    return replace(option, monitoring=[None, None, 1, 2, 3, 5, 12][seed % 7]), market


def by_paths(option, market, n, up, down):
    """Each node's value if no barrier was touched before it, by following every path from it on its own."""
    dt = option.maturity / n
    p = (math.exp((market.rate - market.dividend) * dt) - down) / (up - down)
    dates = option.monitoring
    watched = {max(1, int(Fraction(k * n, dates) + Fraction(1, 2))) for k in range(1, dates + 1)} if dates else None
    knock_in = option.knock == "in" and bool(option.lower or option.upper)

    def value(step, spot, is_in):
        spot = next((x for x in (option.strike, option.lower, option.upper) if x and math.isclose(x, spot)), spot)
        if (not dates or step in watched) and not (option.lower or 0) < spot < (option.upper or math.inf):
            if not knock_in:
                return option.rebate
            is_in = True
        if step == n:
            return pays(option, spot) if is_in else option.rebate
        mean = p * value(step + 1, spot * up, is_in) + (1 - p) * value(step + 1, spot * down, is_in)
        held = math.exp(-market.rate * dt) * mean
        return max(held, pays(option, spot)) if is_in and option.exercise == "american" else held

    return {
        (step, ups): value(step, market.spot * up**ups * down ** (step - ups), not knock_in)
        for step in range(n + 1)
        for ups in range(step + 1)
    }


def test_hulls_american_put():
    put = Option(payoff="vanilla", right="put", exercise="american", strike=50, maturity=5 / 12)
    tree = textbook_tree(put, Market(spot=50, rate=0.1, vol=0.4), 5)
    move = tree.move
    assert [round(x, 4) for x in (move.up, move.down, move.p)] == [1.1224, 0.8909, 0.5073]
    assert [round(x, 2) for x in (tree.root.own.value, textbook.delta(tree), textbook.gamma(tree))] == [
        4.49,
        -0.41,
        0.03,
    ]
    assert round(textbook.theta(tree), 1) == -4.3
    assert {(node.step, node.ups) for node in tree.nodes if node.exercised} == {(3, 0), (4, 0), (4, 1)}


def test_a_call_with_given_factors():
    assert round(textbook_tree(CALL, AT_40, 2, up=1.18530, down=0.87810).root.own.value, 2) == 4.11


@pytest.mark.parametrize("probability", ["martingale", "log-drift"])
def test_the_price_is_the_librarys_crr(probability):
    for seed in range(160):
        (option, market), n = dated_case(seed), seed % 8 + 1
        try:
            price = pricing.price(option, market, "crr", n, probability)
        except PricingError:
            with pytest.raises(PricingError, match="drift outruns"):
                textbook_tree(option, market, n, probability)
        else:
            value = textbook_tree(option, market, n, probability).root.own.value
            assert value == pytest.approx(price, rel=1e-11, abs=1e-11), seed


def test_every_node_is_worth_what_its_paths_pay():
    for seed in range(160):
        (option, market), n = dated_case(seed), seed % 8 + 1
        dt = option.maturity / n
        drift, spread = (market.rate - market.dividend) * dt, market.vol * math.sqrt(dt)
        up, down = math.exp(drift + spread), math.exp(drift - spread * (0.5 + seed % 3 / 2))
        values = {
            (one.step, one.ups): one.own.value for one in textbook_tree(option, market, n, up=up, down=down).nodes
        }
        assert values == pytest.approx(by_paths(option, market, n, up, down), rel=1e-11, abs=1e-11), seed


@pytest.mark.parametrize(("spot", "up", "down"), list(product([40, 100, 5800], [1.1, 1.25], [0.8, 0.9])))
def test_a_node_on_a_level_is_on_it_whatever_the_rounding(spot, up, down):
    for ups, downs in ((0, 1), (2, 0), (2, 1), (1, 3)):
        level = round(spot * up**ups * down**downs, 8)
        side = "lower" if level < spot else "upper"
        option = Option(maturity=1, strike=level, **{side: level})
        node = textbook_tree(option, replace(AT_40, spot=spot), 4, up=up, down=down).columns[ups + downs][ups]
        assert node.touched
        assert node.above_strike


@pytest.mark.parametrize("right", ["call", "put"])
@pytest.mark.parametrize(("spot", "up", "down"), list(product([40, 100, 1.085], [1.1, 1.25], [0.8, 0.9])))
def test_a_node_on_the_strike_pays_nothing(spot, up, down, right):
    option = replace(CALL, right=right, strike=round(spot * up * down, 8))
    assert textbook_tree(option, replace(AT_40, spot=spot), 2, up=up, down=down).columns[2][1].own.value == 0


def test_theta_leaves_out_the_move_of_the_middle_node():
    forward = Option(payoff="asset", maturity=1)  # worth the spot at all times
    assert textbook.theta(textbook_tree(forward, AT_40, 3, up=1.3, down=0.9)) == 0


@pytest.mark.parametrize(
    ("up", "down", "field", "words"),
    [
        (1.01, 0.9, "up", "allow arbitrage.*Raise the up factor"),
        (1.2, 1.05, "down", "allow arbitrage.*Lower the down factor"),
        (None, 0.99, "down", "allow arbitrage.*Lower the down factor"),
        (0.9, 1.1, "up", "above the down factor"),
        (0.1, None, "up", "must be above 1"),
        (None, 1.1, "down", "must be below 1"),
        (1e9, 0.5, "up", "must be from"),
    ],
)
def test_bad_factors_are_refused_with_a_remedy(up, down, field, words):
    with pytest.raises(PricingError, match=words) as refused:
        textbook_tree(CALL, AT_40, 2, up=up, down=down)
    assert refused.value.field == field
