"""The method "integral", against QuantLib, the perpetual put's formula and the grid."""

import math
import tracemalloc
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.american_speed import book, contracts, quantlib_price
from pricing import Market, Option, PricingError, convergence, greeks, price, quote, spot_profile, work_limit
from pricing.analytic.integral import american_prices
from pricing.explain import exercise_boundary

PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
CALL = replace(PUT, right="call")
MARKET = Market(spot=100, rate=0.05, vol=0.25)
QUANTLIBS_ERROR = 1e-6  # of its high-precision scheme, on a spot of 100


def test_ordinary_contracts_agree_with_quantlib_within_the_estimated_error():
    cases = contracts(book(25, seed=1))
    quotes = [quote(*case) for case in cases]
    misses = np.abs([found.price - quantlib_price(*case) for found, case in zip(quotes, cases, strict=True)])
    assert {(found.method, type(found.steps)) for found in quotes} == {("integral", int)}
    assert misses.max() < 1e-6 * 100
    assert np.median(misses) < 1e-8 * 100
    assert (misses <= np.array([found.error for found in quotes]) + QUANTLIBS_ERROR).all()


@pytest.mark.parametrize(("rate", "vol"), [(0.3, 0.3), (0.2, 0.05), (0.5, 1.0)])
def test_a_put_of_a_hundred_years_is_the_perpetual_put(rate, vol):
    exponent = 2 * rate / vol**2
    boundary = 100 * exponent / (1 + exponent)
    option, market = replace(PUT, maturity=100), Market(spot=100, rate=rate, vol=vol)
    found = quote(option, market)
    assert found.method == "integral"
    assert abs(found.price - (100 - boundary) * (100 / boundary) ** -exponent) <= found.error <= 1e-4
    assert exercise_boundary(option, market).iloc[0] == pytest.approx(boundary, rel=1e-4)


@pytest.mark.parametrize(
    ("option", "rate", "dividend"),
    [(CALL, 0.05, 0), (CALL, 0, 0), (CALL, -0.01, -0.02), (PUT, 0, 0.03), (PUT, -0.01, 0), (PUT, -0.02, -0.02)],
)
def test_where_early_exercise_never_pays_the_results_are_exactly_the_european_ones(option, rate, dividend):
    market, european = replace(MARKET, rate=rate, dividend=dividend), replace(option, exercise="european")
    assert price(option, market) == price(european, market)
    assert greeks(option, market) == greeks(european, market)


@pytest.mark.parametrize(("option", "rate", "dividend"), [(PUT, 0, -0.05), (CALL, -0.05, 0), (PUT, 0.02, -0.05)])
def test_a_negative_rate_or_yield_with_one_boundary_agrees_with_the_meshes(option, rate, dividend):
    market = replace(MARKET, rate=rate, dividend=dividend)
    ours, meshes = quote(option, market), quote(option, market, "extrapolated")
    assert ours.method == "integral"
    assert abs(ours.price - meshes.price) <= ours.error + meshes.error
    assert ours.price > price(replace(option, exercise="european"), market) + 0.1


def test_two_boundaries_are_left_to_the_meshes():
    market = replace(MARKET, rate=-0.01, dividend=-0.05)
    assert quote(PUT, market) == quote(PUT, market, "extrapolated")
    with pytest.raises(PricingError, match="two exercise boundaries"):
        price(PUT, market, "integral")


def test_a_drift_that_the_equation_cannot_follow_is_left_to_the_meshes():
    option, market = replace(PUT, strike=120), Market(spot=100, rate=0.01, dividend=0.5, vol=1e-3)
    found = quote(option, market)
    assert found.method == "extrapolated"
    assert found.price == pytest.approx(120 * math.exp(-0.01) - 100 * math.exp(-0.5), abs=1e-3)


@pytest.mark.parametrize("terms", [{"upper": 130}, {"payoff": "cash"}, {"exercise": "european"}])
def test_other_contracts_are_refused(terms):
    with pytest.raises(PricingError, match="covers only American calls and puts with no barrier"):
        price(replace(PUT, **terms), MARKET, "integral")


def test_the_price_does_not_depend_on_the_steps():
    assert set(convergence(PUT, MARKET, [1, 400], methods=["integral"])["integral"]) == {price(PUT, MARKET)}


def test_its_work_is_charged():
    with pytest.raises(PricingError, match="work budget"), work_limit(1e4):
        price(PUT, MARKET)


def test_a_batch_gives_each_contracts_own_price_in_bounded_memory():
    frame = book(5000).assign(right="put")
    columns = [frame[name].to_numpy() for name in ("spot", "strike", "maturity", "rate", "dividend", "vol")]
    tracemalloc.start()
    with np.errstate(all="ignore"):
        together = american_prices("put", *columns).price
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6  # in one piece, they would take 50 MB
    assert together[::250] == pytest.approx([price(*case) for case in contracts(frame[::250])], rel=1e-12)


@pytest.mark.parametrize(("option", "dividend", "side"), [(PUT, 0, 1), (CALL, 0.05, -1), (CALL, 0.08, -1)])
def test_greeks_agree_with_the_grid_right_up_to_the_boundary(option, dividend, side):
    market = replace(MARKET, dividend=dividend)
    spots = exercise_boundary(option, market).iloc[0] * np.exp(side * np.array([-0.01, 0.003, 0.05, 0.3, 0.7]))
    ours, grids = (spot_profile(option, market, spots, method) for method in ("integral", "extrapolated"))
    assert ours.to_numpy() == pytest.approx(grids.to_numpy(), rel=0.01, abs=1e-3)
    assert ours["gamma"].tolist() == pytest.approx(grids["gamma"].tolist(), rel=0.01)


@pytest.mark.parametrize(("option", "dividend"), [(PUT, 0.01), (CALL, 0.08)])
def test_greeks_are_the_slopes_of_quantlibs_price(option, dividend):
    market = replace(MARKET, dividend=dividend)

    def moved(field, step):
        return [quantlib_price(option, replace(market, **{field: getattr(market, field) + k * step})) for k in (-1, 1)]

    steps = {"spot": 0.1, "vol": 1e-3, "rate": 1e-4}
    delta, vega, rho = (np.diff(moved(field, step)).item() / (2 * step) for field, step in steps.items())
    gamma = (sum(moved("spot", 0.1)) - 2 * quantlib_price(option, market)) / 0.01
    sooner, later = (quantlib_price(replace(option, maturity=days / 360), market) for days in (359, 361))
    assert astuple(greeks(option, market)) == pytest.approx((delta, gamma, 180 * (sooner - later), vega, rho), rel=1e-4)


def test_rho_is_right_beside_a_boundary_that_moves_fast_with_the_rate():
    option, market = replace(PUT, maturity=6 / 360), Market(spot=100, rate=0.0012, dividend=0.15, vol=0.04)
    market, step = replace(market, spot=exercise_boundary(option, market).iloc[0] * (1 + 5e-5)), 1e-9
    lower, higher = (quantlib_price(option, replace(market, rate=market.rate + k * step)) for k in (-1, 1))
    assert greeks(option, market).rho == pytest.approx((higher - lower) / (2 * step), rel=0.01)


@settings(max_examples=60)
@given(
    right=st.sampled_from(["call", "put"]),
    deviations=st.floats(-4, 4),
    maturity=st.floats(0.001, 30),
    rate=st.floats(0, 0.3),
    dividend=st.floats(0, 0.3),
    vol=st.floats(0.03, 3),
    log_unit=st.floats(-50, 50),
)
def test_the_premium_lies_between_zero_and_all_the_income(right, deviations, maturity, rate, dividend, vol, log_unit):
    spot = math.exp(log_unit)
    strike = spot * math.exp(deviations * min(vol * math.sqrt(maturity), 1))
    option = replace(PUT, right=right, strike=strike, maturity=maturity)
    market = Market(spot=spot, rate=rate, dividend=dividend, vol=vol)
    found, european = quote(option, market), price(replace(option, exercise="european"), market)
    income = -strike * math.expm1(-rate * maturity) if right == "put" else -spot * math.expm1(-dividend * maturity)
    slack = found.error + 1e-14 * max(spot, strike)
    assert -slack <= found.price - european <= income + slack
    assert found.price >= (strike - spot if right == "put" else spot - strike)
