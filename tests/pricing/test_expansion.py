import math
import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pricing import Market, Option, PricingError, error_coefficients, error_terms, node_offsets, paper, price
from pricing.explain.expansion import shifted_levels
from tests.cases import AT_100, PAPER, TABLE_1, TABLE_2, random_case
from tests.dated_cases import DIGITAL
from tests.oracles import laplace, tree

MARKET = Market(spot=100, rate=0.07, vol=0.3, dividend=0.02)
EARLY, LATE = np.arange(100, 400), np.linspace(50_000, 100_000, 150).astype(int)
FROM_400, TO_40_000 = np.arange(400, 1600, 17), np.arange(20_000, 40_001, 625)
CORRIDOR = Option(maturity=1, strike=105, lower=80, upper=130)


def scaled_residual(option, market, steps, probability="martingale"):
    return (error_terms(option, market, steps, probability)["residual"] * steps**1.5).abs().max()


def seeded_contract(seed, exercise="european"):
    """Every kind in turn. The levels are far enough apart for 400 steps to separate them, unless they coincide."""
    rng = random.Random(seed)
    rate = rng.uniform(-0.03 if exercise == "european" else 0, 0.12)
    market = Market(spot=100, rate=rate, vol=rng.uniform(0.12, 0.5), dividend=rng.uniform(-0.02, 0.06))
    maturity = rng.uniform(0.2, 2)
    deviation = market.vol * math.sqrt(maturity)
    lower, upper = (100 * math.exp(side * rng.uniform(0.5, 1.6) * deviation) for side in (-1, 1))
    inside = 100 * math.exp(rng.choice([-1, 1]) * rng.uniform(0.2, 0.35) * deviation)
    strikes = [inside, inside, 100, lower, upper, lower / math.exp(0.3 * deviation), upper * math.exp(0.3 * deviation)]
    barriers = [
        {"lower": lower, "upper": upper},
        {"lower": lower},
        {"upper": upper},
        {"lower": lower, "upper": upper},
        {},
    ]
    payoff = ("cash", "asset", "vanilla")[seed % 3] if exercise == "european" else "cash"
    option = Option(
        maturity=maturity,
        payoff=payoff,
        exercise=exercise,
        strike=rng.choice(strikes + [None] * (payoff != "vanilla")),
        right=rng.choice(["call", "put"]),
        knock=rng.choice(["out", "in"]),
        rebate=rng.choice([0, rng.uniform(0.2, 1) * (1 if payoff == "cash" else 20)]),
        **barriers[seed % 5],
    )
    return option, market, rng.choice(["martingale", "log-drift"])


def assert_orders(option, market, probability, power=1.5):
    """From n = 400 to 40,000 a scaled remainder would grow about sixfold if its order were short by a half."""
    terms = error_terms(option, market, np.concatenate([FROM_400, TO_40_000]), probability)
    exact = price(option, market)
    rounding = 1e-11 * max(exact, 1)
    for remainder, order in ((terms["residual"], power), (terms["error"] + exact - terms["shifted"], 1)):
        scaled = (remainder.abs() - rounding).clip(lower=0) * terms.index**order
        assert scaled[TO_40_000].max() <= 2 * scaled[FROM_400].max(), (order, option, market)
    return terms


@pytest.mark.parametrize("seed", range(60))
def test_a_european_contracts_remainders_have_their_orders(seed):
    terms = assert_orders(*seeded_contract(seed))
    total = terms[["strike_part", "barrier_part", "second_order", "residual"]].sum(axis=1)
    assert total.tolist() == pytest.approx(terms["error"].tolist(), abs=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_an_american_digitals_first_order_leaves_one_over_n(seed):
    option, market, probability = seeded_contract(seed, "american")
    assert assert_orders(option, market, probability, power=1)["second_order"].isna().all()
    assert set(error_coefficients(option, market)) <= {"k", "l", "h"}


@pytest.mark.parametrize("probability", ["martingale", "log-drift"])
@pytest.mark.parametrize(
    ("terms", "market"),
    [
        pytest.param({"lower": 88, "upper": 113, "strike": 104}, AT_100, id="narrow"),
        pytest.param({"lower": 92, "upper": 109, "strike": 97, "knock": "in", "rebate": 1}, AT_100, id="narrow, in"),
        pytest.param({"lower": 97, "upper": 103.5, "rebate": 1}, AT_100, id="no path survives"),
        pytest.param({"lower": 80, "upper": 130, "strike": 80, "payoff": "vanilla"}, AT_100, id="strike on lower"),
        pytest.param({"lower": 80, "upper": 130, "strike": 130, "right": "put"}, AT_100, id="strike on upper"),
        pytest.param({"lower": 80, "upper": 130, "strike": 70, "payoff": "vanilla"}, AT_100, id="strike beyond"),
        pytest.param({"lower": 85, "upper": 120, "rebate": 2}, Market(spot=100, rate=-0.02, vol=0.2), id="zero root"),
        pytest.param({"upper": 110, "rebate": 2}, Market(spot=100, rate=0.1, vol=0.03), id="low volatility"),
    ],
)
def test_the_orders_hold_in_the_hard_cases(terms, market, probability):
    assert_orders(Option(maturity=1, **terms), market, probability)


def test_a_rebate_is_expanded_where_its_change_of_measure_is_imaginary():
    option, market = Option(maturity=1, lower=85, upper=120, rebate=2), replace(AT_100, rate=-0.05, dividend=-0.08)
    few = np.array([400, 401]), np.array([20_000, 20_001])  # these trees need backward induction
    early, late = (scaled_residual(option, market, steps) for steps in few)
    assert late < 2 * early < 3


@pytest.mark.parametrize(
    ("option", "constants", "largest"),
    [
        (CORRIDOR, (0.013027, -0.257022), (0.047, 0.0024, 0.20)),
        (
            Option(maturity=1, payoff="vanilla", strike=100, lower=70, upper=150),
            (6.27898, -11.81277),
            (0.84, 0.066, 5.5),
        ),
    ],
)
def test_two_double_barrier_calls_have_the_figures_found_by_integrating_the_density(option, constants, largest):
    found, terms = error_coefficients(option, AT_100), error_terms(option, AT_100, range(100, 200))
    assert (found["one"], found["parity_h"]) == pytest.approx(constants, rel=2e-6, abs=5e-7)
    assert found["parity"] == 0
    from_shifted = terms["error"] + price(option, AT_100) - terms["shifted"]
    rest = (from_shifted - (found["one"] + found["parity_h"] * terms["epsilon_h"]) / terms.index) * terms.index**1.5
    assert [float(f"{one.abs().max():.2g}") for one in (terms["error"], from_shifted, rest)] == list(largest)


@pytest.mark.parametrize("seed", range(12))
def test_shifted_is_the_exact_price_of_the_contract_with_its_levels_on_the_nodes(seed):
    option, market, probability = seeded_contract(seed, "american" if seed % 4 == 3 else "european")
    option, n = replace(option, strike=(option.strike or 100) * 1.001), 37 + seed
    layers = market.spot * np.exp(market.vol * math.sqrt(option.maturity / n) * np.arange(-n, n + 1))
    paying = layers[::2] >= option.strike
    moved = {
        "lower": option.lower and layers[layers <= option.lower].max(),
        "upper": option.upper and layers[layers >= option.upper].min(),
        "strike": layers[2 * paying.argmax() - 1],
    }
    if option.exercise == "american":
        moved["strike"] = layers[(layers >= option.strike).argmax() - (option.right == "put")]
    expected = laplace(replace(option, **moved), market)
    if option.payoff == "vanilla":  # it pays its distance to the true strike, which adds a digital
        digital = laplace(replace(option, **moved, payoff="cash", rebate=0), market)
        expected += (moved["strike"] - option.strike) * digital * (1 if option.right == "call" else -1)
    assert error_terms(option, market, [n], probability)["shifted"].item() == pytest.approx(expected, abs=1e-9)
    levels = shifted_levels(option, market, [n]).iloc[0].to_dict()
    assert levels == pytest.approx({name: level for name, level in moved.items() if level})


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_over_the_whole_range_in_and_out_add_up_to_the_plain_contract(seed):
    option, market = random_case(seed, ["l", "u", "lu"], wide=True, exercise="european", rebate=0)
    assume(abs(market.rate - market.dividend) * math.sqrt(option.maturity) < 50 * market.vol)  # so a tree is valid
    kinds = ({"knock": "in"}, {"knock": "out"}, {"lower": None, "upper": None})
    knock_in, knock_out, plain = (
        error_terms(replace(option, **kind), market, [5000, 5001])[
            ["first_order", "second_order", "shifted"]
        ].to_numpy()
        for kind in kinds
    )
    assert knock_in + knock_out == pytest.approx(plain, rel=1e-8, abs=1e-10 * np.abs(knock_out).max() + 1e-12)


def test_new_columns_follow_the_released_ones_and_a_second_barrier_adds_its_own():
    released = ["delta_k", "delta_l", "epsilon", "error", "first_order", "second_order", "strike_part", "barrier_part"]
    assert list(error_terms(TABLE_1, PAPER, [100])) == [*released, "residual", "shifted"]
    assert list(error_terms(CORRIDOR, AT_100, [])) == [*released, "residual", "shifted", "delta_h", "epsilon_h"]
    assert list(error_coefficients(replace(CORRIDOR, lower=None), AT_100)) == [
        "k",
        "l",
        "one",
        "kk",
        "kl",
        "ll",
        "parity",
    ]


def test_a_decided_contract_has_no_error_and_nothing_to_shift():
    row = error_terms(replace(CORRIDOR, lower=101, rebate=0.3), AT_100, [50]).iloc[0]
    assert row.pop("shifted") == 0.3
    assert not row.any()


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


@pytest.mark.parametrize(
    ("terms", "rate", "cause"),
    [
        ({"payoff": "vanilla"}, 0.1, "American vanilla option"),
        ({"payoff": "asset"}, 0.1, "pays the asset"),
        ({"rebate": 2}, 0.1, "rebate exceeds its cash"),
        ({}, -0.01, "rate is negative"),
    ],
)
def test_an_american_contract_with_no_formula_is_told_why_and_still_has_offsets(terms, rate, cause):
    option, market = replace(TABLE_1, exercise="american", **terms), replace(PAPER, rate=rate)
    with pytest.raises(PricingError, match=cause):
        error_terms(option, market, [100])
    assert {"strike", "lower"} <= set(node_offsets(option, market, [100]))


def test_barriers_watched_on_dates_are_refused():
    calls = (error_coefficients, partial(error_terms, steps=[100]), partial(node_offsets, steps=[100]))
    for call in calls:
        with pytest.raises(PricingError, match="not those watched on dates") as refusal:
            call(DIGITAL, MARKET)
        assert refusal.value.field == "monitoring"
