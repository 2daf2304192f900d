"""Default prices and Greeks of American contracts with no formula."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest
import QuantLib as ql

from benchmarks import peer
from pricing import Market, Option, PricingError, greeks, price, quote, spot_profile, work_limit
from pricing.pde import exercise
from tests.cases import has_formula, payout, random_case
from tests.oracles import finite_differences

PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
MARKET = Market(spot=100, rate=0.05, vol=0.3)


def quantlib(option, market):
    engine = ql.QdFpAmericanEngine(peer.process(market), ql.QdFpAmericanEngine.highPrecisionScheme())
    return peer.value(option, engine)


def bumped(value, option, market, share):
    """The Greeks of a held contract from another pricer, moving the spot by `share` of a standard deviation."""

    def around(field, step):
        return [value(option, replace(market, **{field: getattr(market, field) + k * step})) for k in (-1, 1)]

    def slope(field, step):
        return np.diff(around(field, step))[0] / (2 * step)

    spot, vol, here = market.spot, market.vol, value(option, market)
    step = share * spot * vol * math.sqrt(option.maturity)
    down, up = around("spot", step)
    delta, gamma = (up - down) / (2 * step), (up + down - 2 * here) / step**2
    theta = market.rate * here - (market.rate - market.dividend) * spot * delta - (vol * spot) ** 2 * gamma / 2
    return delta, gamma, theta, slope("vol", share * vol / 10), slope("rate", share * abs(market.rate) / 10)


def assert_within_one_per_cent(option, market, expected, method="auto"):
    deviation = market.vol * math.sqrt(option.maturity)
    move = market.spot * deviation
    scale = max(move if option.payoff == "vanilla" else payout(option, market), option.rebate)
    floors = 2e-4 * scale / np.array([move, move**2, option.maturity, market.vol, deviation / option.maturity])
    misses = np.abs(np.subtract(astuple(greeks(option, market, method)), expected)) / (0.01 * np.abs(expected) + floors)
    assert misses.max() <= 1, misses


@pytest.mark.parametrize(
    ("terms", "market"),
    [
        ({"maturity": 0.25}, Market(spot=75, rate=0.001, vol=0.2)),
        ({"maturity": 4.025, "strike": 96.47}, Market(spot=100, rate=0.062, vol=0.066, dividend=0.0002)),
        ({"maturity": 0.025}, Market(spot=100, rate=0.005, vol=0.1, dividend=0.005)),
        # Each of these is 0.01 standard deviations from its exercise boundary.
        ({"maturity": 3.375}, Market(spot=39.584, rate=0.07852, vol=0.45584, dividend=0.07952)),
        ({"maturity": 33 / 360}, Market(spot=86.85, rate=0.11208, vol=0.3153, dividend=0.0001)),
        ({"maturity": 2776 / 360, "right": "call"}, Market(spot=218.533, rate=0.06145, vol=0.30818, dividend=0.06045)),
    ],
)
def test_the_grid_agrees_with_quantlib_near_a_zero_rate_a_zero_carry_and_the_boundary(terms, market):
    option = replace(PUT, **terms)
    assert_within_one_per_cent(option, market, bumped(quantlib, option, market, 0.003), "extrapolated")
    result = quote(option, market, "extrapolated")
    assert abs(result.price - quantlib(option, market)) <= result.error <= 3e-5 * market.spot


@pytest.mark.parametrize(
    ("option", "market"),
    [
        (replace(PUT, lower=85, upper=125, rebate=3), MARKET),
        (replace(PUT, lower=88, knock="in"), MARKET),
        (replace(PUT, strike=108), Market(spot=100, rate=-0.01, vol=0.15, dividend=-0.04)),  # two boundaries
        (Option(maturity=1, strike=90, exercise="american"), replace(MARKET, rate=-0.03)),
        (replace(PUT, payoff="asset", strike=92, upper=115, knock="in", rebate=5), MARKET),
    ],
)
def test_barriers_digitals_and_negative_rates_agree_with_bumped_finite_differences(option, market):
    assert_within_one_per_cent(
        option, market, bumped(lambda *case: finite_differences(*case, 1000, 60), option, market, 0.05)
    )


def never_exercised(seed, wide):
    """A vanilla whose holder earns on what exercise would give up, and pays for what it would bring."""
    option, market = random_case(seed, wide=wide, payoff="vanilla", knock="in", exercise="american")
    sign, most = 1 if option.right == "call" else -1, 190 / option.maturity
    market = replace(market, rate=sign * min(abs(market.rate), most), dividend=-sign * min(abs(market.dividend), most))
    return option, market, replace(option, exercise="european")


def exercised_at_the_barrier(seed, wide):
    """An asset that gains from a negative yield is kept until the last instant, so the barrier pays it as a rebate."""
    option, market = random_case(seed, ["l", "u"], wide, payoff="asset", strike=None, knock="out", rebate=0)
    market = replace(market, dividend=-min(abs(market.dividend), 190 / option.maturity))
    twin = replace(option, exercise="european", rebate=option.lower or option.upper)
    return replace(option, exercise="american"), market, twin


@pytest.mark.parametrize("rule", [never_exercised, exercised_at_the_barrier])
@pytest.mark.parametrize(("wide", "seed"), [(False, seed) for seed in range(5)] + [(True, seed) for seed in range(14)])
def test_a_known_exercise_rule_gives_its_european_twin_unless_the_drift_is_extreme(rule, wide, seed):
    option, market, twin = rule(seed, wide)
    try:
        with work_limit(3e8):
            result, exact = quote(option, market), price(twin, market)
            assert abs(result.price - exact) <= result.error <= 3e-5 * max(market.spot, exact)
            assert_within_one_per_cent(option, market, astuple(greeks(twin, market)))
    except PricingError:
        assert abs(market.rate - market.dividend) * math.sqrt(option.maturity) > 20 * market.vol


def test_a_tie_between_waiting_and_exercise_costs_no_more_than_its_charge(monkeypatch):
    option = Option(
        maturity=1.56, strike=92.46, right="put", payoff="asset", upper=385, knock="in", exercise="american"
    )
    solves, solve = [], exercise.dgtsv
    monkeypatch.setattr(exercise, "dgtsv", lambda *bands: solves.append(1) or solve(*bands))
    assert price(option, Market(spot=100, rate=-0.0235, vol=0.001)) == 0
    assert 0 < len(solves) < 2 * 1440  # five grids with 720 steps in all, for two claims


@pytest.mark.parametrize(
    "seed", [seed for seed in range(100, 125) if not has_formula(*random_case(seed, exercise="american"))]
)
def test_default_prices_agree_with_finite_differences(seed):
    option, market = random_case(seed, exercise="american")
    result = quote(option, market)
    assert result.method == "extrapolated"
    assert result.price == pytest.approx(
        finite_differences(option, market, 1500, 150), abs=3e-5 * payout(option, market)
    )


def test_a_knock_in_gets_no_coarser_price_than_was_computed():
    option = replace(PUT, maturity=3, strike=95, lower=80, knock="in")
    result = quote(option, Market(spot=106.8, rate=0.0644, vol=0.77, dividend=0.0047))
    assert abs(result.price - 35.73747) <= result.error <= 3e-5 * 106.8


def test_a_strike_next_to_a_barrier_with_a_larger_rebate_is_priced():
    option = Option(maturity=0.1781, strike=85.48, right="put", lower=84.89, rebate=1.05, exercise="american")
    with work_limit(2e8):
        value = price(option, Market(spot=100, rate=0.0064, vol=0.529, dividend=0.0691))
    assert value == pytest.approx(0.547272, abs=2e-6)


def test_a_knock_in_with_a_corridor_too_narrow_for_any_mesh_is_the_plain_option():
    option = replace(PUT, lower=99.95, upper=100.05, knock="in")
    assert price(option, MARKET) == pytest.approx(quantlib(PUT, MARKET), abs=3e-4)


@pytest.mark.parametrize("vol", [1e-6, 0.0005, 0.003])
def test_under_a_strong_carry_a_put_is_perpetual_and_its_estimate_is_honest(vol):
    market = Market(spot=100, rate=0.05, vol=vol, dividend=0.02)
    drift = 0.03 - vol**2 / 2
    power = (drift + math.sqrt(drift**2 + 2 * market.rate * vol**2)) / vol**2
    perpetual = 100 / (1 + power) * math.exp(-power * math.log1p(1 / power))
    result = quote(replace(PUT, maturity=0.5), market)
    assert abs(result.price - perpetual) <= result.error < 0.02 * perpetual


def test_a_jump_that_the_drift_carries_too_far_for_any_grid_is_refused():
    option = Option(maturity=1, strike=100 * math.exp(-0.05), right="put", exercise="american")
    with pytest.raises(PricingError, match=r"uncertain.*Raise vol"):
        price(option, Market(spot=100, rate=-0.05, vol=1e-5))


@pytest.mark.parametrize(("spot", "expected"), [(1e-3, (-1, 0, 0, 0, 0)), (1e9, (0, 0, 0, 0, 0))])
def test_a_spot_beyond_the_grid_has_the_greeks_of_its_payoff(spot, expected):
    assert astuple(greeks(PUT, replace(MARKET, spot=spot))) == expected


def test_at_a_rate_of_zero_a_digitals_rho_is_that_of_a_rise():
    option = Option(maturity=0.1, strike=90, lower=80, rebate=1.01, exercise="american")
    assert greeks(option, replace(MARKET, rate=0)).rho == 0  # it is exercised, and at a negative rate would be held


def test_a_whole_curve_of_greeks_costs_no_more_than_one_quote_of_the_page():
    option, spots = replace(PUT, upper=130), np.linspace(50, 140, 181)
    with work_limit(2e8):
        curves = spot_profile(option, MARKET, spots)
    assert tuple(curves.loc[100.0])[1:] == pytest.approx(astuple(greeks(option, MARKET)), rel=1e-12)
