import math
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest

from pricing import Market, Option, PricingError, error_coefficients, error_terms, node_offsets, paper, price
from tests.cases import AT_100, PAPER, TABLE_1, TABLE_2
from tests.dated_cases import DIGITAL
from tests.oracles import tree

MARKET = Market(spot=100, rate=0.07, vol=0.3, dividend=0.02)
EARLY, LATE = np.arange(100, 400), np.linspace(50_000, 100_000, 150).astype(int)


def scaled_residual(option, market, steps, probability="martingale"):
    terms = error_terms(option, market, steps, probability)
    return ((terms["error"] - terms["first_order"] - terms["second_order"]) * steps**1.5).abs().max()


@pytest.mark.parametrize("probability", ["martingale", "log-drift"])
@pytest.mark.parametrize("barrier", [{}, {"lower": 85}, {"upper": 120}])
def test_the_residual_times_n_to_the_three_halves_stays_bounded(barrier, probability):
    for strike, right, knock in product((None, 75, 85, 100, 108, 120, 135), ("call", "put"), ("in", "out")):
        option = Option(maturity=0.8, strike=strike, right=right, knock=knock, cash=2, **barrier)
        early, late = (scaled_residual(option, MARKET, steps, probability) for steps in (EARLY, LATE))
        assert late < 1.5 * early + 1e-4 < 3, option


@pytest.mark.parametrize(
    ("table", "corrected", "printed"), list(zip(paper.TABLES, (0.03, 0.21), (20, 5000), strict=True))
)
def test_the_printed_constants_fail_where_the_corrected_ones_hold(table, corrected, printed):
    assert scaled_residual(table.option, PAPER, np.concatenate([EARLY, LATE])) < corrected
    left = error_terms(table.option, PAPER, LATE)["error"] - paper.printed_expansion(table, LATE)
    assert (left * LATE**1.5).abs().max() > printed


def test_the_printed_proposition_misses_the_tree():
    option, market, n, printed = paper.printed_proposition()
    plain = tree(replace(option, lower=None), market, n)
    assert (plain - printed, plain - tree(option, market, n)) == pytest.approx((0.1907, 0.2652), abs=5e-5)


def test_the_offsets_follow_the_papers_definitions():
    for n, row in error_terms(TABLE_1, PAPER, range(30, 60)).iterrows():
        h = 0.25 / math.sqrt(n)
        assert row["delta_k"] == pytest.approx(1 - 2 * ((math.log(1.5) / (2 * h) - n / 2) % 1))
        assert row["delta_l"] == pytest.approx((math.log(0.4) / h + n) % 1)
        assert row["error"] == pytest.approx(tree(TABLE_1, PAPER, n) - price(TABLE_1, PAPER), abs=1e-13)


def test_a_strike_at_the_spot_is_on_a_node_at_even_n_and_midway_at_odd():
    assert node_offsets(Option(maturity=1, strike=100), AT_100, range(1, 5))["strike"].tolist() == [0, 1, 0, 1]


def test_a_strike_beyond_the_barrier_plays_no_part():
    assert not error_terms(TABLE_2, PAPER, EARLY)["strike_part"].any()


@pytest.mark.parametrize("terms", [{"upper": 200}, {"payoff": "asset"}, {"exercise": "american"}, {"rebate": 1}])
def test_outside_the_theorems_there_are_offsets_but_no_expansion(terms):
    option = replace(TABLE_1, **terms)
    with pytest.raises(PricingError, match="covers European cash digitals"):
        error_terms(option, PAPER, [100])
    assert {"strike", "lower"} <= set(node_offsets(option, PAPER, [100]))


def test_barriers_watched_on_dates_are_refused():
    calls = (error_coefficients, partial(error_terms, steps=[100]), partial(node_offsets, steps=[100]))
    for call in calls:
        with pytest.raises(PricingError, match="not those watched on dates") as refusal:
            call(DIGITAL, MARKET)
        assert refusal.value.field == "monitoring"
