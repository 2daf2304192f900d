import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing import Market, Option, PricingError, affordable_steps, convergence, price, quote, work_limit
from tests import dated_oracles
from tests.cases import payout
from tests.dated_cases import DIGITAL, MARKET, PUT, dated_case


def assert_extrapolates_to(true, option, market):
    for steps, tolerance in ((400, 1e-4), (3200, 1e-5)):
        found = quote(option, market, "extrapolated", steps)
        assert abs(found.price - true) <= min(found.error, tolerance * payout(option, market))


@given(st.integers(0, 10_000), st.integers(3, 30))
def test_crr_is_the_textbook_tree(seed, steps):
    case = dated_case(seed, dates=(1, 2, 4, 7, 12, 100, 10_000))
    steps += 12 * (case[1].vol < 0.2)  # enough for a valid up-probability
    assert price(*case, "crr", steps) == pytest.approx(dated_oracles.tree(*case, steps), abs=1e-12 * payout(*case))


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_gives_the_single_prices(seed):
    case, counts = dated_case(seed), [401, 400, 30, 31, 24, 30, 150]
    frame = convergence(*case, counts)
    for method in ("crr", "bil"):
        alone = [price(*case, method, n) for n in counts]
        assert frame[method].tolist() == pytest.approx(alone, abs=1e-9 * payout(*case))
    assert frame["exact"].isna().all() == (case[0].exercise == "american")


def test_a_tree_cut_off_in_its_tails_is_still_the_textbook_tree():
    for option in (replace(PUT, lower=80, rebate=3), replace(PUT, knock="in"), DIGITAL):
        assert price(option, MARKET, "crr", 151) == pytest.approx(dated_oracles.tree(option, MARKET, 151), abs=1e-11)


def test_with_a_date_on_every_step_crr_is_the_tree_that_always_watches():
    always = price(replace(PUT, monitoring=None), MARKET, "crr", 60)
    assert price(replace(PUT, monitoring=252), MARKET, "crr", 60) == pytest.approx(always, abs=1e-12)


@pytest.mark.parametrize("option", [DIGITAL, replace(DIGITAL, upper=130, knock="in", payoff="vanilla", rebate=2)])
def test_bil_falls_smoothly_as_1_over_n_where_crr_oscillates(option):
    frame = convergence(option, MARKET, range(240, 1201, 24))
    crr, bil = ((frame[method] - frame["exact"]) * frame.index for method in ("crr", "bil"))
    assert np.ptp(bil) < 0.05 * bil.abs().min()
    assert np.ptp(crr) > 50 * np.ptp(bil)


@pytest.mark.parametrize(("dates", "steps", "taken"), [(12, 1, 24), (12, 400, 408), (12, 408, 408), (252, 400, 504)])
def test_bil_gives_each_date_an_even_number_of_steps(dates, steps, taken):
    option = replace(DIGITAL, monitoring=dates)
    assert (quote(option, MARKET, "bil", steps).steps, quote(option, MARKET, "crr", steps).steps) == (taken, steps)


@pytest.mark.parametrize("seed", range(30))
def test_european_extrapolation_meets_the_quadrature(seed):
    case = dated_case(seed, dates=(1, 4, 12, 52, 252), exercise="european")
    assert_extrapolates_to(price(*case, "exact"), *case)


@pytest.mark.parametrize("market", [Market(spot=100, rate=0.05, vol=0.01), Market(spot=100, rate=-0.1, vol=5)])
def test_extrapolation_holds_at_low_and_high_volatility(market):
    option = replace(DIGITAL, payoff="vanilla", strike=102, lower=100.2)
    assert_extrapolates_to(price(option, market, "exact"), option, market)


@pytest.mark.parametrize(("lower", "dates"), [(85, 1), (85, 12), (99, 4), (102, 12), (104.5, 4), (95, 52)])
def test_an_american_digital_is_a_first_passage(lower, dates):
    option = replace(DIGITAL, exercise="american", lower=lower, monitoring=dates)
    assert_extrapolates_to(dated_oracles.first_passage(option, MARKET), option, MARKET)


@pytest.mark.parametrize(
    "terms", [{"upper": 120}, {"upper": 97, "strike": 90}, {"upper": 125, "lower": 85}, {"upper": 115, "rebate": 8}]
)
def test_an_american_call_is_exercised_just_before_a_date_that_would_end_it(terms):
    """With no interest and no dividend, waiting costs nothing between dates."""
    option = Option(**{"maturity": 1, "strike": 100, "payoff": "vanilla", "exercise": "american"} | terms, monitoring=4)
    market = replace(MARKET, rate=0)
    assert_extrapolates_to(dated_oracles.integral(option, market, acts_before_dates=True), option, market)


def test_an_american_knock_in_call_with_no_dividend_is_european():
    option = replace(DIGITAL, payoff="vanilla", knock="in", rebate=2)
    assert_extrapolates_to(dated_oracles.integral(option, MARKET), replace(option, exercise="american"), MARKET)


@pytest.mark.parametrize("knock", ["out", "in"])
def test_the_trees_of_an_american_put_scatter_around_its_extrapolation(knock):
    option = replace(PUT, knock=knock)
    trees = convergence(option, MARKET, range(1200, 2400, 24), methods=["crr"])["crr"]
    assert abs(trees.mean() - price(option, MARKET)) < 2 * trees.sem() + 2e-3


def test_an_american_put_whose_barrier_is_sure_to_be_seen_is_the_plain_put():
    option = replace(PUT, knock="in", upper=1e-3, monitoring=100)
    assert price(option, MARKET) == pytest.approx(price(replace(PUT, upper=None), MARKET), abs=2e-4)


def test_an_american_price_at_the_limit_of_dates_is_near_the_shifted_barrier():
    shifted = replace(PUT, monitoring=None, upper=115 * math.exp(0.5826 * 0.3 / 100))
    assert price(replace(PUT, monitoring=10_000), MARKET) == pytest.approx(price(shifted, MARKET), abs=5e-4)


def test_too_few_steps_for_the_drift_are_refused_and_left_out_of_a_sweep():
    option, market = replace(DIGITAL, monitoring=2), replace(MARKET, vol=0.01)
    for method in ("crr", "bil"):
        with pytest.raises(PricingError, match="at least 25 steps"):
            price(option, market, method, 24)
    frame = convergence(option, market, [24, 26])
    assert frame[["crr", "bil"]].isna().to_numpy().tolist() == [[True, True], [False, False]]


@pytest.mark.parametrize("option", [DIGITAL, replace(PUT, knock="in", monitoring=252)])
def test_a_thinned_sweep_keeps_to_its_work(option):
    counts = affordable_steps(option, MARKET, 1500, 5e7)
    assert 20 < len(counts) < 1500
    with work_limit(5.2e7):  # the exact column comes on top
        assert convergence(option, MARKET, counts)[["crr", "bil"]].notna().all(axis=None)


def test_coarse_meshes_that_agree_by_chance_do_not_understate_the_error():
    option, market = dated_case(630193, dates=(120,), exercise="american")
    with work_limit(4e6):
        coarse = quote(option, market)
    assert coarse.steps < 16 * option.monitoring
    assert abs(coarse.price - price(option, market, steps=3200)) <= coarse.error


def test_a_thousand_dates_get_the_work_that_an_american_price_needs():
    """Only a barrier beside the spot needs so much."""
    option = replace(DIGITAL, exercise="american", lower=99, monitoring=1000)
    assert quote(option, MARKET, steps=3200).error < 1e-5


def test_an_american_price_is_refined_to_its_documented_accuracy_by_default():
    option = replace(PUT, maturity=1.421, strike=172.88, upper=134.05)
    found = quote(option, Market(spot=122.281, rate=0.03, vol=0.487))
    assert abs(found.price - 50.606052) <= found.error <= 3e-5 * 122.281  # by finite differences


@pytest.mark.parametrize(
    ("terms", "market", "expected"),
    [
        (
            {"maturity": 3, "strike": 0.84179, "lower": 0.58135, "payoff": "vanilla"},
            Market(spot=1.1, rate=-0.006, dividend=0.112, vol=0.51),
            0.316357,
        ),
        (
            {"maturity": 5.548294, "strike": 142.649437, "upper": 143.071174, "rebate": 0.663405},
            Market(spot=104.942087, rate=0.0136432, dividend=0.046507, vol=0.548576),
            0.632764,
        ),
    ],
    ids=["large dividends over a long life", "a barrier beside a digital's strike"],
)
def test_the_estimate_covers_errors_that_all_the_meshes_share(terms, market, expected):
    """The expected values are by finite differences."""
    found = quote(Option(**terms, exercise="american", monitoring=36), market)
    assert abs(found.price - expected) <= found.error <= 3e-5 * max(market.spot if "payoff" in terms else 1, 1)
