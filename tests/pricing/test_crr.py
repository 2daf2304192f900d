import math
from dataclasses import replace
from itertools import product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from pricing import Market, Option, convergence, price
from pricing.analytic.binomial import weighted_tail
from tests.cases import AT_100, payout, random_case
from tests.oracles import forward_tree, tree


@pytest.mark.parametrize("seed", range(150))
def test_every_kind_of_contract_equals_a_node_by_node_tree(seed):
    (option, market), probability = random_case(seed), ("martingale", "log-drift")[seed % 2]
    prices = convergence(option, market, [1, 2, 3, 4, 7, 12, 25, 40], probability)["crr"].dropna()
    assert 40 in prices
    for n, value in prices.items():
        assert value == pytest.approx(tree(option, market, n, probability), abs=1e-12 * payout(option, market))


@pytest.mark.parametrize("n", [9, 10, 16])
def test_a_node_exactly_on_a_level_is_not_decided_by_rounding(n):
    up = math.exp(AT_100.vol * math.sqrt(1 / n))
    levels = product((100, 100 * up, 100 / up**2, 100 / up**3), (None, 100 / up**3), (None, 100 * up**4))
    kinds = product(("call", "put"), ("in", "out"), ("european", "american"))
    for (strike, lower, upper), (right, knock, exercise) in product(levels, kinds):
        option = Option(
            maturity=1, strike=strike, lower=lower, upper=upper, right=right, knock=knock, exercise=exercise
        )
        assert price(option, AT_100, "crr", n) == pytest.approx(tree(option, AT_100, n), abs=1e-13)


def test_a_barrier_just_below_the_spot_is_not_yet_touched():
    option = Option(maturity=1, lower=100 * (1 - 1e-15))
    assert price(option, AT_100, "crr", 10) == pytest.approx(tree(replace(option, lower=99.9), AT_100, 10), abs=1e-13)


@pytest.mark.parametrize(
    ("terms", "market"),
    [
        ({"upper": 105.2, "strike": 105}, Market(spot=100, rate=0.05, vol=0.001)),
        ({"upper": 105.1, "lower": 99.999, "rebate": 0.5}, Market(spot=100, rate=0.05, vol=0.002)),
        ({"upper": 103, "lower": 98, "rebate": 0.5}, AT_100),
        ({"upper": 105, "rebate": 1}, Market(spot=100, rate=-0.01, vol=0.1, dividend=-0.01)),
        ({"upper": 160, "lower": 65, "strike": 101, "payoff": "vanilla", "rebate": 2}, AT_100),
    ],
)
@pytest.mark.parametrize("n", [3000, 3001])
def test_large_trees_even_where_the_reflection_weight_overflows(terms, market, n):
    option = Option(maturity=1, **terms)
    assert price(option, market, "crr", n) == pytest.approx(
        forward_tree(option, market, n), abs=1e-11 * payout(option, market)
    )


@pytest.mark.parametrize(
    ("terms", "market", "n"),
    [
        ({"maturity": 1, "strike": 90, "upper": 116.8}, Market(spot=100, rate=0.15, vol=0.01), 373),
        ({"maturity": 1, "lower": 84.4}, Market(spot=100, rate=0, vol=0.0115, dividend=0.174), 335),
        ({"maturity": 2, "upper": 125.2}, Market(spot=100, rate=0.116, vol=0.0108), 348),
    ],
)
def test_a_reflected_tail_near_underflow_keeps_its_digits(terms, market, n):
    option = Option(**terms)
    assert price(option, market, "crr", n) == pytest.approx(forward_tree(option, market, n), abs=1e-11)


@pytest.mark.parametrize(("trials", "p"), [(373, 0.11), (373, 0.001), (3000, 0.5), (100_000, 0.93)])
def test_a_binomial_tail_is_right_at_every_depth(trials, p):
    counts = np.unique(np.linspace(trials * p + 1, min(trials, trials * p + 3500), 40).round())
    tails, term, total = {}, mp.mpf(p) ** trials, 0
    for count in range(trials, int(counts[0]) - 1, -1):
        total += term
        tails[count], term = float(mp.log(total)), term * count / (trials - count + 1) * (1 - p) / p
    logs = np.array([tails[count] for count in counts])
    assert logs.min() < -750
    with np.errstate(divide="ignore"):
        ours = weighted_tail(*np.broadcast_arrays(counts, trials, math.log(p / (1 - p)), -logs))
    assert ours == pytest.approx(1, rel=1e-9)


@given(st.integers(0, 10**6), st.sampled_from([1.02, 1.5, 3]))
def test_any_input_in_the_documented_range_equals_the_tree(seed, spare):
    option, market = random_case(seed, wide=True)
    least = (market.rate - market.dividend) ** 2 * option.maturity / market.vol**2
    n, fast = int(spare * least) + 7 + seed % 20, (option.exercise, option.knock) == ("european", "out")
    assume(n < (600 if fast else 80))
    expected = (forward_tree if fast else tree)(option, market, n)
    assert price(option, market, "crr", n) == pytest.approx(expected, rel=1e-10, abs=1e-10 * payout(option, market))


def test_induction_cuts_off_no_tail_that_matters():
    """Without dividends an American call is never exercised, so induction must meet the binomial sums."""
    call, market = Option(maturity=5, strike=110, payoff="vanilla"), replace(AT_100, vol=0.9)
    by_induction = price(replace(call, exercise="american"), market, "crr", 5000)
    assert by_induction == pytest.approx(price(call, market, "crr", 5000), abs=1e-9)


def test_an_up_probability_of_exactly_one_is_a_valid_tree():
    market = Market(spot=100, rate=0.1, vol=0.1)
    assert price(Option(maturity=1, strike=105, lower=95), market, "crr", 1) == pytest.approx(math.exp(-0.1), abs=1e-14)


@given(st.integers(0, 10**6), st.integers(30, 90))
def test_the_right_to_exercise_early_costs_nothing_less(seed, n):
    option, market = random_case(seed, exercise="european")
    assert price(replace(option, exercise="american"), market, "crr", n) >= price(option, market, "crr", n) - 1e-11
