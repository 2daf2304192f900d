import datetime
import math
import pickle
import re
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pricing
from pricing import Market, Option, PricingError, binomial_tree
from tests.cases import random_case
from tests.oracles import pays

CALL, AT_40 = Option(payoff="vanilla", strike=40, maturity=0.5), Market(spot=40, rate=0.08, vol=0.3)
PUT = replace(CALL, right="put", exercise="american")
SHREVE = {"up": 2, "down": 1 / 2, "step_rate": 1 / 4}


def dated_case(seed):
    option, market = random_case(seed)
    return replace(option, monitoring=[None, None, 1, 2, 3, 5, 12][seed % 7]), market


def by_paths(option, market, n, up, down, growth, dividend=0, ex_step=0):
    """Each node's spot and its value if no barrier was touched before it, following every path on its own.

    `growth` is what 1 in the bank grows to in one step.
    """
    p = (growth * math.exp(-market.dividend * option.maturity / n) - down) / (up - down)
    dates = option.monitoring
    watched = {max(1, int(Fraction(k * n, dates) + Fraction(1, 2))) for k in range(1, dates + 1)} if dates else None
    knock_in = option.knock == "in" and bool(option.lower or option.upper)

    def to_come(step):
        return dividend / growth ** (ex_step - step) if step < ex_step else 0

    def value(step, risky, is_in):
        spot = risky + to_come(step)
        spot = next((x for x in (option.strike, option.lower, option.upper) if x and math.isclose(x, spot)), spot)
        if (not dates or step in watched) and not (option.lower or 0) < spot < (option.upper or math.inf):
            if not knock_in:
                return option.rebate
            is_in = True
        if step == n:
            return pays(option, spot) if is_in else option.rebate
        held = (p * value(step + 1, risky * up, is_in) + (1 - p) * value(step + 1, risky * down, is_in)) / growth
        return max(held, pays(option, spot)) if is_in and option.exercise == "american" else held

    nodes = [(i, (market.spot - to_come(0)) * up**j * down ** (i - j)) for i in range(n + 1) for j in range(i + 1)]
    return np.array([(risky + to_come(step), value(step, risky, not knock_in)) for step, risky in nodes])


@pytest.mark.parametrize(
    ("option", "market", "n", "terms", "figures"),
    [
        (replace(CALL, strike=5), replace(AT_40, spot=4), 1, SHREVE, (1.2, 0.5, -0.8)),
        (replace(PUT, strike=5), replace(AT_40, spot=4), 2, SHREVE, (1.36, -0.433333, 3.093333)),
        (
            replace(PUT, strike=75),
            replace(AT_40, spot=72),
            2,
            {"up": 1.356, "down": 0.541, "step_rate": 0.03},
            (19.017096, -0.467518, 52.678428),
        ),
        (
            replace(CALL, maturity=1),
            replace(AT_40, spot=41),
            3,
            {"factors": "forward"},
            (7.073853, 0.706318, -21.885198),
        ),
        (
            replace(CALL, strike=800),
            Market(spot=810, vol=0.2, rate=0.05, dividend=0.02),
            2,
            {},
            (53.394716, 0.586197, -421.425094),
        ),
        (
            replace(PUT, strike=50, maturity=5 / 12),
            Market(spot=52, vol=0.4, rate=0.1),
            5,
            {"cash_dividend": 2.06, "ex_date": 3.5 / 12},
            (4.440360, -0.405995, 25.552120),
        ),
    ],
    ids=["Shreve's call", "Shreve's put", "simple interest", "McDonald's call", "Hull's index", "Hull's dividend"],
)
def test_textbook_exercises(option, market, n, terms, figures):
    tree = binomial_tree(option, market, n, **terms)
    assert (tree.price, tree.nodes.shares[0], tree.nodes.bond[0]) == pytest.approx(figures, abs=5e-7)


def test_hulls_greeks():
    tree = binomial_tree(replace(PUT, strike=50, maturity=5 / 12), Market(spot=50, rate=0.1, vol=0.4), 5)
    assert (round(tree.delta, 2), round(tree.gamma, 2), round(tree.theta, 1)) == (-0.41, 0.03, -4.3)


@pytest.mark.parametrize("probability", ["martingale", "log-drift"])
def test_the_price_is_the_librarys_crr(probability):
    for seed in range(160):
        (option, market), n = dated_case(seed), 500 - seed if seed % 53 == 0 else seed % 8 + 1
        try:
            price = pricing.price(option, market, "crr", n, probability)
        except PricingError:
            with pytest.raises(PricingError, match="outside"):
                binomial_tree(option, market, n, probability=probability)
        else:
            tree = binomial_tree(option, market, n, probability=probability)
            assert tree.price == pytest.approx(price, rel=1e-11, abs=1e-11), seed


def test_every_node_is_worth_what_its_paths_pay_and_its_portfolio_copies_it():
    for seed in range(240):
        (option, market), n = dated_case(seed), seed % 8 + 1
        dt, terms = option.maturity / n, {}
        growth, spread = math.exp(market.rate * dt), market.vol * math.sqrt(dt)
        if seed % 5 < 2:
            growth, terms["step_rate"] = 1.02, 0.02
        forward = growth * math.exp(-market.dividend * dt)
        up, down = forward * math.exp(spread), forward * math.exp(-spread)
        if seed % 3 == 0:
            terms |= {"up": up, "down": (down := down * 0.97)}
        elif seed % 3 == 1:
            terms["factors"] = "forward"
        else:
            up, down, terms["factors"] = up / math.exp(spread**2 / 2), down / math.exp(spread**2 / 2), "jarrow-rudd"
        dividend, ex_step = (0.04 * market.spot, (seed % (2 * n) + 1) / 2) if seed % 11 < 5 else (0, 0)
        tree = binomial_tree(option, market, n, cash_dividend=dividend, ex_date=ex_step * dt, **terms)
        expected = by_paths(option, market, n, up, down, growth, dividend, ex_step)
        assert tree.nodes[["spot", "value"]].to_numpy() == pytest.approx(expected, rel=1e-11, abs=1e-11), seed

        for node in (node for step in range(n) for node in tree.column(step)):
            assert (node.shares is None) == (node.touched and option.knock == "out")
            if node.shares is None:
                continue
            for later in tree.column(node.step + 1)[node.ups : node.ups + 2]:
                # The yield is reinvested in the share, and a cash dividend earns interest once it is paid.
                share = (later.spot - later.dividend_value) * math.exp(market.dividend * dt)
                share += node.dividend_value * growth
                owed = later.value_knocked_in if node.touched else later.value
                assert node.shares * share + node.bond * growth == pytest.approx(owed, rel=1e-9, abs=1e-8), seed


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    n=st.integers(1, 60),
    factors=st.sampled_from(["forward", "jarrow-rudd"]),
    vol=st.floats(0.01, 1),
    rate=st.floats(-0.05, 0.3),
    lower=st.floats(20, 39.9),
)
def test_state_prices_and_parities(n, factors, vol, rate, lower):
    market = replace(AT_40, vol=vol, rate=rate)
    plain, knock_out, knock_in = (
        binomial_tree(replace(CALL, **barrier), market, n, factors=factors)
        for barrier in ({}, {"lower": lower}, {"lower": lower, "knock": "in"})
    )
    last = plain.nodes[plain.nodes.step == n]
    assert last.state_price.sum() == pytest.approx(math.exp(-rate / 2))
    assert last.state_price @ last.spot == pytest.approx(40)
    assert last.state_price @ last.payoff == pytest.approx(plain.price)
    assert knock_in.price + knock_out.price == pytest.approx(plain.price)


def test_jarrow_rudd_with_the_log_drift_has_equal_probabilities():
    assert binomial_tree(CALL, AT_40, 4, factors="Jarrow-Rudd", probability="log-drift").p == pytest.approx(0.5)


@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_call_is_exercised_early_only_just_before_a_dividend(rate):
    call, market = replace(CALL, exercise="american"), replace(AT_40, rate=rate)
    assert not binomial_tree(call, market, 200).nodes.exercised.any()
    nodes = binomial_tree(call, market, 10, cash_dividend=3, ex_date=0.3).nodes
    assert set(nodes.step[nodes.exercised]) == {5}


def test_a_dividend_counts_up_to_expiry_and_not_after():
    def price(ex_date):
        return binomial_tree(CALL, AT_40, 3, cash_dividend=2, ex_date=ex_date).price

    assert price(0.5) == pytest.approx(binomial_tree(CALL, replace(AT_40, spot=40 - 2 * math.exp(-0.04)), 3).price)
    assert price(0.501) == binomial_tree(CALL, AT_40, 3).price
    assert price(datetime.timedelta(days=73)) == price(0.2)


def test_a_decided_contract_has_its_known_value():
    assert binomial_tree(replace(CALL, lower=41, rebate=3), AT_40, 2).price == 3
    assert binomial_tree(replace(CALL, lower=41, knock="in"), AT_40, 2).price == binomial_tree(CALL, AT_40, 2).price
    expired = binomial_tree(replace(CALL, strike=33, maturity=0), AT_40, 2)
    assert (expired.price, len(expired.nodes), expired.delta) == (7, 1, None)


@pytest.mark.parametrize(("spot", "up", "down"), list(product([40, 1.085, 5800], [1.1, 1.25], [0.8, 0.9])))
def test_a_node_on_a_level_is_on_it_whatever_the_rounding(spot, up, down):
    for ups, downs in ((0, 1), (2, 0), (2, 1), (1, 3)):
        level, market = round(spot * up**ups * down**downs, 12), replace(AT_40, spot=spot)
        option = Option(maturity=1, strike=level, **{"lower" if level < spot else "upper": level})
        node = binomial_tree(option, market, 4, up=up, down=down).node(ups + downs, ups)
        assert (node.spot, node.touched, node.payoff) == (level, True, 1)
    for right in ("call", "put"):
        option = replace(CALL, right=right, strike=round(spot * up * down, 8))
        assert binomial_tree(option, market, 2, up=up, down=down).node(2, 1).value == 0


def test_theta_leaves_out_the_move_of_the_middle_node():
    share = Option(payoff="asset", maturity=1)  # worth the spot at all times
    assert binomial_tree(share, AT_40, 3, up=1.3, down=0.9).theta == 0


@pytest.mark.parametrize(
    ("terms", "field", "words"),
    [
        ({"up": 1.01, "down": 0.9}, "up", "allow arbitrage.*Raise the up factor"),
        ({"up": 1.1, "down": 0.9, "step_rate": 0.1}, "up", "allow arbitrage"),
        ({"up": 1.2, "down": 1.05}, "down", "allow arbitrage.*Lower the down factor"),
        ({"down": 0.99}, "down", "allow arbitrage.*Lower the down factor"),
        ({"up": 0.9, "down": 1.1}, "up", "above the down factor"),
        ({"up": 0.1}, "up", "must be above 1"),
        ({"down": 1.1}, "down", "must be below 1"),
        ({"up": 1e9, "down": 0.5}, "up", "must be from"),
        ({"up": "2"}, "up", "must be a number"),
        ({"down": math.nan}, "down", "finite"),
        ({"up": 1000, "steps": 500}, None, "too large or too small"),
        ({"factors": "tian"}, "factors", "'crr' or 'forward'"),
        ({"step_rate": -1}, "step_rate", "above -100%"),
        ({"cash_dividend": 41, "ex_date": 0.4}, "cash_dividend", "smaller than the spot"),
        ({"cash_dividend": 39, "ex_date": 0.4, "step_rate": -0.1}, "cash_dividend", "present value"),
        ({"cash_dividend": -1, "ex_date": 0.4}, "cash_dividend", "0 or more"),
        ({"cash_dividend": 1}, "ex_date", "is needed"),
        ({"cash_dividend": 1, "ex_date": 0}, "ex_date", "after today"),
        ({"steps": 501}, "steps", "from 1 to 500"),
        ({"steps": 2.5}, "steps", "whole number"),
    ],
)
def test_bad_terms_are_refused_with_their_cause(terms, field, words):
    with pytest.raises(PricingError, match=words) as refused:
        binomial_tree(CALL, AT_40, **{"steps": 2} | terms)
    assert refused.value.field == field


@pytest.mark.parametrize(
    ("vol", "terms"), [(0.01, {}), (0.3, {"step_rate": 0.1}), (0.01, {"probability": "log-drift"})]
)
def test_both_remedies_for_an_impossible_probability_work(vol, terms):
    market = replace(AT_40, vol=vol)
    with pytest.raises(PricingError, match="outside") as refused:
        binomial_tree(CALL, market, 8, **terms)
    factors, n = re.search(r"Choose (\S+) factors, or use n = (\d+)", str(refused.value)).groups()
    assert 0 <= binomial_tree(CALL, market, int(n), **terms).p <= 1
    assert 0 <= binomial_tree(CALL, market, 8, factors=factors, **terms).p <= 1
    assert str(pickle.loads(pickle.dumps(refused.value))) == str(refused.value)


def test_a_dividend_of_nearly_the_whole_spot_leaves_the_nodes_too_close_for_greeks():
    tree = binomial_tree(PUT, replace(AT_40, rate=0), 50, cash_dividend=40 - 1e-14, ex_date=0.25)
    assert (tree.delta, tree.gamma, tree.theta) == (None, None, None)
    assert tree.price == pytest.approx(40)
