import math
from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import norm

from pricing import Market, Option, PricingError, price, quote, spot_profile, work_limit
from tests import dated_oracles
from tests.cases import payout
from tests.dated_cases import DIGITAL, MARKET, PUT, dated_case


def spread(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda x: min(max(math.exp(x), low), high))


@st.composite
def anywhere(draw):
    """European contracts over the whole range of inputs, with levels where paths go and far from there."""
    maturity, vol = draw(spread(1e-3, 100) | spread(1e-100, 1)), draw(spread(0.01, 5) | spread(1e-6, 5))
    rate, dividend = (draw(st.floats(-0.2, 0.2) | st.floats(-1.9, 100)) for _ in range(2))
    market = Market(spot=draw(st.just(100) | spread(1e-50, 1e50)), rate=rate, dividend=dividend, vol=vol)

    def level():
        on_the_way = draw(st.floats(0, 1)) * (rate - dividend) * maturity
        distance = draw(st.floats(-3, 3)) * draw(st.sampled_from([vol * math.sqrt(maturity), 1e-9, 1])) + on_the_way
        return market.spot * math.exp(min(max(distance, -100), 100))

    lower, upper = sorted([level(), level()])
    sides = draw(st.sampled_from([{"lower": lower}, {"upper": upper}, {"lower": lower, "upper": upper}]))
    assume(len(sides) == 1 or lower < upper)
    words = {"payoff": ["cash", "asset", "vanilla"], "right": ["call", "put"], "monitoring": [1, 2, 3, 12, 252]}
    terms = {name: draw(st.sampled_from(choices)) for name, choices in words.items()}
    return Option(maturity=maturity, strike=level(), **sides, **terms), market


def size(option, market):
    growth = math.exp(max(-market.rate, -market.dividend, 0) * option.maturity)
    return growth * (1 if option.payoff == "cash" else max(market.spot, option.strike))


@pytest.mark.parametrize("seed", range(50))
def test_quadrature_agrees_with_a_dense_forward_integration(seed):
    case = dated_case(seed, exercise="european")
    assert price(*case, "exact") == pytest.approx(dated_oracles.integral(*case), abs=1e-11 * payout(*case))


@pytest.mark.parametrize(("lower", "dates", "published"), [(89, 5, 6.28076), (99, 5, 4.48917), (98, 500, 2.50259)])
def test_the_prices_of_fusai_abrahams_and_sgarra(lower, dates, published):
    option = Option(maturity=0.2, strike=100, payoff="vanilla", lower=lower, monitoring=dates)
    assert price(option, Market(spot=100, rate=0.1, vol=0.3)) == pytest.approx(published, abs=1e-5)


@pytest.mark.parametrize("dates", [1, 2, 252, 10_000])
def test_a_fair_walk_from_the_barrier_survives_as_sparre_andersen_says(dates):
    option, market = Option(maturity=1, lower=100, monitoring=dates), Market(spot=100, rate=0, dividend=-0.02, vol=0.2)
    assert price(option, market) == pytest.approx(math.comb(2 * dates, dates) / 4**dates, abs=1e-12)


@given(anywhere())
def test_the_dates_lie_between_expiry_alone_and_always(case):
    option, market = case
    always, twice, dated, once = (
        price(replace(option, monitoring=dates), market)
        for dates in (None, 2 * option.monitoring, option.monitoring, 1)
    )
    slack = 1e-9 * size(*case)
    assert always - slack <= twice <= dated + slack
    assert dated <= once + slack


@given(anywhere())
def test_a_rebate_with_no_interest_is_a_one_touch(case):
    option, market = replace(case[0], payoff="cash", strike=None), replace(case[1], rate=0)
    assert price(replace(option, cash=0, rebate=1), market) == pytest.approx(1 - price(option, market), abs=1e-10)


@given(anywhere())
def test_a_vanilla_is_the_asset_less_the_strike(case):
    option, market = case
    asset, cash, vanilla = (price(replace(option, payoff=payoff), market) for payoff in ("asset", "cash", "vanilla"))
    difference = (asset - option.strike * cash) * (1 if option.right == "call" else -1)
    assert vanilla == pytest.approx(difference, abs=1e-9 * size(replace(option, payoff="vanilla"), market))


def test_an_almost_certain_path_is_caught_on_the_first_date_past_the_barrier():
    option = Option(maturity=1, upper=100 * math.exp(0.1 * 0.4), cash=0, rebate=1, monitoring=12)
    assert price(option, Market(spot=100, rate=0.1, vol=1e-6)) == pytest.approx(math.exp(-0.1 * 5 / 12), abs=1e-12)


def test_an_almost_certain_path_escapes_before_the_first_date_or_meets_the_barrier_on_it():
    market = Market(spot=100, rate=0.12, vol=1e-6)
    for distance, chance in ((0.005, 1), (0.01, 0.5), (0.015, 0)):
        option = Option(maturity=1, lower=100 * math.exp(distance), monitoring=12)
        assert price(option, market) == pytest.approx(chance * math.exp(-0.12), abs=1e-6)


def test_rare_paths_count_when_a_negative_rate_makes_them_valuable():
    option, market = Option(maturity=50, lower=100, monitoring=2), Market(spot=100, rate=-2, dividend=-0.6, vol=1)
    z = -1.9 * 5  # the drift to the first date, in deviations
    both = norm.expect(lambda x: norm.cdf(x + 2 * z), lb=-z, ub=-z + 8, epsabs=0)
    rebate = math.exp(50) * norm.cdf(-z) + math.exp(100) * (norm.cdf(z) - both)
    assert price(replace(option, cash=0, rebate=1), market) == pytest.approx(rebate, rel=1e-9)


def test_a_spot_past_the_barrier_decides_nothing_until_a_date():
    past, plain = replace(MARKET, spot=80), replace(DIGITAL, lower=None)
    out, knock_in = price(DIGITAL, past), price(replace(DIGITAL, knock="in"), past)
    assert 0 < out < price(plain, past)
    assert out + knock_in == pytest.approx(price(plain, past), abs=1e-14)


@pytest.mark.parametrize("exercise", ["european", "american"])
def test_at_maturity_0_the_last_date_is_now(exercise):
    option = replace(DIGITAL, maturity=0, strike=70, rebate=0.25, exercise=exercise)
    for knock, values in (("out", [0.25, 1]), ("in", [1, 0.25])):
        contract = replace(option, knock=knock)
        assert [price(contract, replace(MARKET, spot=spot)) for spot in (80, 90)] == values
        assert spot_profile(contract, MARKET, [80, 90])["price"].tolist() == values


@pytest.mark.parametrize("method", ["exact", "crr", "bil", "extrapolated"])
def test_with_no_barrier_the_dates_change_nothing(method):
    option = replace(DIGITAL, lower=None)
    assert quote(option, MARKET, method) == quote(replace(option, monitoring=None), MARKET, method)


def test_spots_too_far_apart_to_share_paths_are_priced_alike():
    market, spots = replace(MARKET, vol=0.002), [300, 84.7, 1e-3, 100, 84.6, 85]
    option = replace(DIGITAL, strike=None, rebate=0.3)
    alone = [price(option, replace(market, spot=spot)) for spot in spots]
    assert spot_profile(option, market, spots, greeks=[])["price"].tolist() == pytest.approx(alone, abs=1e-11)


@pytest.mark.parametrize("option", [PUT, replace(DIGITAL, exercise="american")])
def test_an_american_contract_has_no_exact_price(option):
    with pytest.raises(PricingError, match="no exact formula for an American contract"):
        price(option, MARKET, "exact")
    assert quote(option, MARKET).method == "extrapolated"


@pytest.mark.parametrize("method", ["exact", "crr", "bil", "extrapolated"])
def test_the_work_is_charged(method):
    with work_limit(1e6), pytest.raises(PricingError, match=r"work budget of 1e\+06"):
        price(replace(DIGITAL, monitoring=10_000), MARKET, method, 3200)
