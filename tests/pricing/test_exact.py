import math
from dataclasses import replace
from itertools import product

import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import peer
from pricing import Market, Option, PricingError, price
from tests.cases import AT_100, BENCHMARKS, formula_cases, payout, random_case
from tests.oracles import bridge_integral, laplace

MARKET = Market(spot=100, rate=0.06, vol=0.3, dividend=0.02)
SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize(("option", "market", "expected"), BENCHMARKS)
def test_benchmark_contracts(option, market, expected):
    assert price(option, market) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("option", "market"), formula_cases(120))
def test_every_kind_of_contract_agrees_with_the_laplace_transform(option, market):
    assert price(option, market, "exact") == pytest.approx(laplace(option, market), abs=1e-12 * payout(option, market))


@pytest.mark.parametrize("payoff", ["cash", "asset", "vanilla"])
def test_single_barriers_agree_with_quantlib(payoff):
    binary = payoff != "vanilla"
    engine = (ql.AnalyticBinaryBarrierEngine if binary else ql.AnalyticBarrierEngine)(peer.process(MARKET))
    for right, knock, strike, barrier in product(
        ("call", "put"), ("in", "out"), (80, 90, 100, 115, 130), ({"lower": 90}, {"upper": 115})
    ):
        option = Option(
            maturity=0.5, payoff=payoff, right=right, knock=knock, strike=strike, rebate=0 if binary else 3, **barrier
        )
        assert price(option, MARKET) == pytest.approx(peer.value(option, engine, binary), abs=1e-10)


@pytest.mark.parametrize(("right", "knock", "width"), list(product(("call", "put"), ("in", "out"), (1.1, 1.3, 2))))
def test_double_barriers_agree_with_quantlib(right, knock, width):
    option = Option(
        maturity=0.5, payoff="vanilla", right=right, knock=knock, strike=102, lower=100 / width, upper=100 * width
    )
    engine = ql.AnalyticDoubleBarrierEngine(peer.process(MARKET), 20)
    assert price(option, MARKET) == pytest.approx(peer.value(option, engine), abs=1e-10)


HARD = {
    "double no-touch, one day": (Option(maturity=1 / 365, lower=60, upper=170), MARKET),
    "double no-touch, low volatility": (Option(maturity=1, lower=85, upper=112), replace(MARKET, vol=0.03)),
    "narrow corridor, long maturity": (Option(maturity=20, lower=99, upper=101.5, rebate=0.4), MARKET),
    "corridor of a cent": (Option(maturity=1, lower=99.995, upper=100.005, rebate=0.4), MARKET),
    "paid at the hit, imaginary root": (
        Option(maturity=3, upper=108, cash=0, rebate=1),
        Market(spot=100, rate=-0.03, vol=0.1, dividend=-0.03),
    ),
    "corridor rebate at the perpetual claim's pole": (
        Option(maturity=30, lower=100 / math.e**0.5, upper=100 * math.e**0.5, cash=0, rebate=1),
        Market(spot=100, rate=-(math.pi**2) * 0.005, vol=0.1, dividend=-(math.pi**2) * 0.005 - 0.005),
    ),
    "corridor rebate, no drift and no rate": (
        Option(maturity=2, lower=90, upper=115, cash=0, rebate=1),
        Market(spot=100, rate=0, vol=0.5, dividend=-0.125),
    ),
    "one-touch paid at the hit": (Option(maturity=1, upper=112, cash=0, rebate=1), MARKET),
    "one-touch paid at expiry": (Option(maturity=1, upper=112, knock="in"), MARKET),
    "barrier a hair from the spot": (Option(maturity=1, strike=104, lower=99.9999), MARKET),
    "strike at the barrier": (Option(maturity=1, strike=92, lower=92), MARKET),
    "strike next to the barrier": (Option(maturity=1, strike=92.001, lower=92), MARKET),
    "American knock-in": (Option(maturity=1, strike=108, lower=93, knock="in", exercise="american"), MARKET),
    "American double knock-in": (
        Option(maturity=1, strike=102, lower=96, upper=105, knock="in", exercise="american", rebate=2),
        MARKET,
    ),
    "American put struck at its barrier": (
        Option(maturity=1, strike=92, lower=92, right="put", exercise="american", rebate=0.3),
        MARKET,
    ),
    "double barrier with a rebate": (
        Option(maturity=1, strike=98, payoff="vanilla", lower=75, upper=125, rebate=4),
        MARKET,
    ),
    "strike outside the corridor": (
        Option(maturity=1, strike=140, payoff="vanilla", right="put", lower=75, upper=125),
        MARKET,
    ),
    "volatility 5": (Option(maturity=2, strike=100, payoff="vanilla", lower=20), replace(MARKET, vol=5)),
}


@pytest.mark.parametrize(("option", "market"), HARD.values(), ids=HARD)
def test_hard_cases(option, market):
    expected, scale = laplace(option, market), payout(option, market)
    assert price(option, market) == pytest.approx(expected, abs=1e-11 * scale)
    assert price(option, market, "extrapolated", 3200) == pytest.approx(expected, abs=1e-7 * scale)
    if option.maturity < 30:  # BIL needs more steps for that one: see docs/method.md
        assert price(option, market, "bil", 3200) == pytest.approx(expected, abs=3e-4 * scale)


@pytest.mark.parametrize(
    ("terms", "rate"),
    [
        ({"upper": 106.2, "knock": "in"}, 0.06),
        ({"upper": 106.25, "strike": 106.1}, 0.06),
        ({"lower": 94.1, "strike": 94.2, "right": "put"}, -0.06),
        ({"lower": 99.9995, "strike": 106.2}, 0.06),
    ],
)
def test_volatility_of_a_tenth_of_a_per_cent(terms, rate):
    option, market = Option(maturity=1, **terms), Market(spot=100, rate=rate, vol=0.001)
    expected = bridge_integral(option, market)
    assert 0.05 < expected < 0.9
    assert price(option, market) == pytest.approx(expected, abs=1e-10)
    assert price(option, market, "extrapolated") == pytest.approx(expected, abs=1e-6)
    assert price(option, market, "bil", 4000) == pytest.approx(expected, abs=3e-4)  # near the least valid n


@pytest.mark.parametrize(
    ("terms", "rate"),
    [
        ({"payoff": "vanilla", "lower": 80}, 0.1),
        ({"payoff": "asset"}, 0.1),
        ({}, -0.01),
        ({"lower": 80, "rebate": 2}, 0.1),
    ],
)
def test_where_there_is_no_formula_exact_raises_and_auto_extrapolates(terms, rate):
    option, market = Option(maturity=1, strike=110, exercise="american", **terms), replace(AT_100, rate=rate)
    with pytest.raises(PricingError, match="no exact formula"):
        price(option, market, "exact")
    assert price(option, market) == price(option, market, "extrapolated")


@given(SEEDS, st.sampled_from(["exact", "crr"]))
def test_in_plus_out_is_plain(seed, method):
    option, market = random_case(seed, ["l", "u", "lu"], exercise="european", rebate=0)
    parts = sum(price(replace(option, knock=knock), market, method) for knock in ("in", "out"))
    assert parts == pytest.approx(price(replace(option, lower=None, upper=None), market, method), abs=1e-11)


@given(SEEDS, st.sampled_from(["exact", "crr"]))
def test_call_plus_put_pays_whatever_the_spot_is(seed, method):
    option, market = random_case(seed, payoff="cash", strike=101, exercise="european", rebate=0)
    parts = sum(price(replace(option, right=right), market, method) for right in ("call", "put"))
    assert parts == pytest.approx(price(replace(option, strike=None), market, method), abs=1e-12)


@given(SEEDS, st.floats(1e-6, 1e6))
def test_the_unit_of_the_asset_does_not_matter(seed, unit):
    option, market = random_case(seed, payoff="cash", exercise="european")
    levels = {name: level * unit for name in ("strike", "lower", "upper") if (level := getattr(option, name))}
    assert price(replace(option, **levels), replace(market, spot=100 * unit)) == pytest.approx(
        price(option, market), abs=1e-11
    )
