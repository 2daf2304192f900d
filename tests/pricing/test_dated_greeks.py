import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy.stats import norm

from pricing import Greeks, Market, Option, PricingError, greeks, price, spot_profile, work_limit
from tests import dated_oracles
from tests.cases import payout
from tests.dated_cases import DIGITAL, MARKET, PUT, dated_case


def bumped(oracle, option, market):
    """Delta, gamma, vega and rho by central differences."""

    def at(field, nudge):
        return oracle(option, replace(market, **{field: getattr(market, field) + nudge}))

    ds = 1e-3 * market.spot * market.vol * math.sqrt(option.maturity / option.monitoring)
    up, down = at("spot", ds), at("spot", -ds)
    slopes = [(at(field, 1e-5) - at(field, -1e-5)) / 2e-5 for field in ("vol", "rate")]
    return [(up - down) / (2 * ds), (up - 2 * oracle(option, market) + down) / ds**2, *slopes]


@pytest.mark.parametrize("seed", range(8))
def test_the_greeks_are_those_of_an_independent_integration(seed):
    case = dated_case(seed, dates=(1, 2, 4), exercise="european")
    found = greeks(*case)
    expected = pytest.approx(bumped(dated_oracles.integral, *case), rel=2e-5, abs=1e-8 * payout(*case))
    assert [found.delta, found.gamma, found.vega, found.rho] == expected


@pytest.mark.parametrize("spot", [100, 85, 80])
def test_theta_is_time_passing_while_the_dates_stay(spot):
    """Two dates, at 0.5 and 1: on the first, a survivor holds a plain digital."""

    def value(elapsed):
        first, drift = 0.5 - elapsed, 0.05 - 0.3**2 / 2
        law = norm(math.log(spot) + drift * first, 0.3 * math.sqrt(first))
        chance = law.expect(lambda x: norm.cdf(x + drift / 2, math.log(105), 0.3 * 0.5**0.5), lb=math.log(85), ub=8)
        return math.exp(-0.05 * (1 - elapsed)) * chance

    theta = greeks(replace(DIGITAL, monitoring=2), replace(MARKET, spot=spot)).theta
    assert theta == pytest.approx((value(1e-4) - value(-1e-4)) / 2e-4, abs=1e-8)


def test_the_greeks_of_fusai_abrahams_and_sgarra():
    option = Option(maturity=0.2, strike=100, payoff="vanilla", lower=98, monitoring=200)
    found = greeks(option, Market(spot=100, rate=0.1, vol=0.3))
    assert (found.delta, found.gamma) == pytest.approx((1.03087, -0.01936), abs=1e-5)


@pytest.mark.parametrize(("method", "tolerance"), [("crr", 0.1), ("bil", 2e-3), ("extrapolated", 1e-4)])
def test_the_lattices_give_the_same_greeks(method, tolerance):
    assert astuple(greeks(DIGITAL, MARKET, method, 3200)) == pytest.approx(
        astuple(greeks(DIGITAL, MARKET)), rel=tolerance
    )


@pytest.mark.parametrize("spot", [84, 100, 104.9])
def test_an_american_digital_has_the_greeks_of_its_first_passage(spot):
    case = replace(DIGITAL, exercise="american"), replace(MARKET, spot=spot)
    found, units = greeks(*case, steps=3200), np.array([30, 30**2, 0.3, 0.3])  # a deviation in each input
    errors = np.array([found.delta, found.gamma, found.vega, found.rho]) - bumped(dated_oracles.first_passage, *case)
    assert np.abs(errors * units).tolist() == pytest.approx([0] * 4, abs=2e-3 if spot > 104 else 1e-4)


@pytest.mark.parametrize(
    ("option", "market", "expected"),
    [
        (
            replace(PUT, maturity=3.241, strike=113.4, upper=121.97, monitoring=4),
            Market(spot=100, rate=0.0368, vol=0.183),
            (-0.672759, 0.0209206, -0.45252, 43.6706, -77.265),
        ),
        (  # just outside the exercise region, and past the barrier
            replace(PUT, maturity=0.595, strike=85.15, lower=96.1, upper=None, rebate=1.08, monitoring=4),
            Market(spot=65.129, rate=0.0488, vol=0.376),
            (-0.992008, 0.0149071, -0.33978, 0.43964, -0.63162),
        ),
        (
            replace(
                PUT, maturity=0.508, strike=94.85, right="call", payoff="asset", upper=126.18, knock="in", rebate=2.03
            ),
            Market(spot=126.99, rate=0.0318, vol=0.179),
            (4.21399, -0.439953, 100.262, -20.7318, 66.423),
        ),
    ],
)
def test_american_greeks_are_those_of_bumped_finite_differences(option, market, expected):
    """The figures come from a separate solver in the spot itself, on several thousand nodes."""
    assert astuple(greeks(option, market)) == pytest.approx(expected, rel=2e-3)


def test_a_drift_that_carries_the_spot_far_from_every_level_stays_on_the_grid():
    option = replace(PUT, maturity=4, strike=60, lower=62, upper=None, knock="in", rebate=5, monitoring=2)
    assert greeks(option, Market(spot=100, rate=0.06, vol=0.02)).rho == pytest.approx(-20 * math.exp(-0.24), rel=1e-4)


def test_a_tight_limit_gives_the_same_american_greeks_or_names_a_rough_method():
    with work_limit(2e8):
        within = greeks(PUT, MARKET)
    assert within == greeks(PUT, MARKET)
    with work_limit(2e8), pytest.raises(PricingError, match='Use method="bil" for rough ones'):
        greeks(replace(PUT, monitoring=252), MARKET)


def test_an_american_put_far_from_its_barrier_has_the_plain_greeks():
    plain = greeks(replace(PUT, upper=None), MARKET)
    assert astuple(greeks(replace(PUT, upper=1000), MARKET)) == pytest.approx(astuple(plain), rel=2e-3)


def test_a_contract_that_is_exercised_now_has_the_greeks_of_its_payoff():
    assert greeks(PUT, replace(MARKET, spot=50)) == Greeks(-1, 0, 0, 0, 0)


@pytest.mark.parametrize("method", ["auto", "crr", "bil"])
@pytest.mark.parametrize("option", [DIGITAL, replace(DIGITAL, exercise="american"), replace(PUT, knock="in")])
def test_a_profile_runs_across_the_barrier(option, method):
    spots = [80, 85, 100, 110, 120]
    profile = spot_profile(option, MARKET, spots, method)
    alone = [price(option, replace(MARKET, spot=spot), method) for spot in spots]
    assert profile["price"].tolist() == pytest.approx(alone, abs=1e-5 * payout(option, MARKET))
    assert np.isfinite(profile).all(axis=None)
    assert (profile["price"] > 0).all()
