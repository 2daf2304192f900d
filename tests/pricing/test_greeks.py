from dataclasses import asdict, astuple, replace

import numpy as np
import pytest
import QuantLib as ql

from benchmarks import peer
from pricing import Market, Option, PricingError, greeks, price, spot_profile
from pricing.methods.table import METHODS
from tests.cases import AT_100, BENCHMARKS, formula_cases, payout, random_case, roomy_cases
from tests.oracles import laplace, tree

PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
MARKET = Market(spot=100, rate=0.05, vol=0.3)


@pytest.mark.parametrize("payoff", ["cash", "asset", "vanilla"])
@pytest.mark.parametrize(("vol", "days", "strike"), [(0.3, 180, 95), (0.001, 360, 103), (0.2, 1, 100.5), (5, 720, 100)])
def test_plain_options_agree_with_quantlib(payoff, vol, days, strike):
    option = Option(maturity=days / peer.DAYS, strike=strike, payoff=payoff, right="put")
    market = Market(spot=100, rate=0.05, vol=vol, dividend=0.02)
    theirs = peer.instrument(option)
    theirs.setPricingEngine(ql.AnalyticEuropeanEngine(peer.process(market)))
    for name, value in asdict(greeks(option, market)).items():
        assert value == pytest.approx(getattr(theirs, name)(), rel=1e-5), name


NEAR_A_WALL = [
    (Option(maturity=1, strike=105, lower=99.999), MARKET),
    (Option(maturity=1, strike=90, upper=100.001, payoff="vanilla", rebate=2), MARKET),
    (Option(maturity=1, strike=105, lower=99.999, knock="in"), MARKET),
    (Option(maturity=1, strike=100.001, lower=80, exercise="american"), replace(MARKET, rate=0)),
]


@pytest.mark.parametrize(("option", "market"), NEAR_A_WALL + formula_cases(12))
def test_auto_agrees_with_the_laplace_transform(option, market):
    value = laplace(option, market)

    def slope(record, field, step):
        """One-sided and of second order, with steps too small to reach a barrier."""
        moved = [replace(record, **{field: getattr(record, field) + k * step}) for k in (1, 2)]
        values = [laplace(*((one, market) if record is option else (option, one))) for one in moved]
        return (4 * values[0] - 3 * value - values[1]) / (2 * step)

    delta, vega, rho = (slope(market, field, 1e-5) for field in ("spot", "vol", "rate"))
    theta = -slope(option, "maturity", 1e-5)
    exercised = option.exercise == "american" and value == option.cash
    carry = (market.rate - market.dividend) * market.spot * delta
    gamma = 0 if exercised else 2 * (market.rate * value - theta - carry) / (market.vol * market.spot) ** 2
    floor = 1e-9 * payout(option, market)
    assert astuple(greeks(option, market)) == pytest.approx((delta, gamma, theta, vega, rho), rel=1e-4, abs=floor)


@pytest.mark.parametrize(("option", "market", "_"), BENCHMARKS)
@pytest.mark.parametrize(
    ("method", "steps", "tolerance"), [("crr", 50_000, 0.05), ("bil", 3200, 3e-3), ("extrapolated", 400, 1e-4)]
)
def test_lattice_greeks_converge(option, market, _, method, steps, tolerance):
    units = np.array([market.spot * market.vol, (market.spot * market.vol) ** 2, 1, market.vol, market.vol])
    ours, exact = (units * astuple(greeks(option, market, how, steps)) for how in (method, "exact"))
    assert np.abs(ours - exact).max() < tolerance * np.abs(exact).max()


def test_extrapolated_theta_keeps_up_with_a_strong_drift():
    option, market = Option(maturity=1, strike=110.5), Market(spot=100, rate=0.1, vol=0.001)
    assert greeks(option, market, "extrapolated").theta == pytest.approx(greeks(option, market).theta, rel=1e-3)


@pytest.mark.parametrize("case", roomy_cases(24))
@pytest.mark.parametrize("method", ["auto", "crr", "bil"])
def test_a_longer_life_is_the_same_as_more_variance_and_more_interest(case, method):
    """With no dividend a price depends on time only through vol² · T and rate · T, which ties theta to vega and rho."""
    option, market = case[0], replace(case[1], dividend=0)
    found = greeks(option, market, method, 100)
    terms = np.array([found.theta * option.maturity, found.vega * market.vol / 2, found.rho * market.rate])
    assert abs(terms.sum()) <= 0.01 * np.abs(terms).sum() + 1e-5 * payout(option, market)


@pytest.mark.parametrize("spot", [70, 72, 85, 100, 130])
def test_an_american_put_obeys_the_pricing_equation_where_it_is_held(spot):
    market = replace(MARKET, spot=spot)
    g = greeks(PUT, market)
    assert -1 < g.delta < 0 < g.gamma
    growth = g.theta + market.rate * spot * g.delta + (market.vol * spot) ** 2 * g.gamma / 2
    assert growth == pytest.approx(market.rate * price(PUT, market), abs=1e-4)


@pytest.mark.parametrize("method", ["auto", "crr", "bil"])
def test_an_exercised_or_decided_contract_has_the_greeks_of_its_payoff(method):
    assert astuple(greeks(PUT, replace(MARKET, spot=67), method)) == (-1, 0, 0, 0, 0)
    assert astuple(greeks(replace(PUT, maturity=0, strike=110), MARKET, method)) == (-1, 0, 0, 0, 0)
    assert astuple(greeks(replace(PUT, upper=100, rebate=1), MARKET, method)) == (0, 0, 0, 0, 0)
    digital = Option(maturity=1, strike=120, exercise="american")
    assert astuple(greeks(digital, replace(AT_100, spot=122), method)) == (0, 0, 0, 0, 0)


def test_a_tree_with_few_nodes_in_its_corridor_still_has_a_delta():
    option, market = Option(maturity=0.25, strike=98.5, lower=97.5, exercise="american"), replace(AT_100, spot=98)
    assert greeks(option, market, "crr", 100).delta == pytest.approx(
        1 / (2 * 98 * 0.0125), rel=0.01
    )  # 0 to 1 in two layers


@pytest.mark.parametrize("method", ["exact", "crr", "bil"])
@pytest.mark.parametrize("knock", ["in", "out"])
def test_a_profile_matches_single_calls_on_both_sides_of_every_level(method, knock):
    option = Option(maturity=1, strike=105, lower=80, upper=130, knock=knock, exercise="american", rebate=0.2)
    profile = spot_profile(option, AT_100, [140, 70, 80, 80.1, 100, 105, 120, 130], method)
    for spot, row in profile.iterrows():
        market = replace(AT_100, spot=spot)
        expected = (price(option, market, method), *astuple(greeks(option, market, method)))
        assert tuple(row) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("right", ["call", "put"])
@pytest.mark.parametrize("layers", [-2.5, -1.05, -0.4, 0.4, 1.05, 2.5])
def test_a_trees_delta_stays_on_its_side_of_a_digitals_kink(right, layers):
    market = Market(spot=100, rate=-0.0022, vol=0.156, dividend=0.0501)
    strike = 100 * np.exp(layers * market.vol * np.sqrt(1.1056 / 400))
    option = Option(maturity=1.1056, strike=strike, right=right, exercise="american")
    ours, limit = (greeks(option, market, method).delta for method in ("crr", "auto"))
    assert ours == pytest.approx(limit, rel=0.1, abs=1e-4)  # across the kink it changes a hundredfold


def test_a_tree_with_two_nodes_between_its_kink_and_a_barrier_takes_their_chord():
    option, market = Option(maturity=1, strike=99, upper=101, rebate=2, exercise="american"), replace(MARKET, vol=0.2)
    chord = (2 - tree(option, market, 100)) / (100 * np.expm1(0.02))
    assert astuple(greeks(option, market, "crr", 100))[:2] == pytest.approx((chord, 0))


@pytest.mark.parametrize(
    ("option", "market", "method"),
    [
        (
            replace(PUT, strike=173.64, maturity=1.4355),
            Market(spot=100, rate=0.0148, vol=0.646, dividend=0.0699),
            "auto",
        ),
        (replace(PUT, strike=120, upper=140), replace(MARKET, rate=0.12), "auto"),
        (replace(PUT, maturity=0.01, lower=50), MARKET, "bil"),
        (Option(maturity=0.02, strike=103, lower=40, upper=190), MARKET, "bil"),
        (Option(maturity=0.5, strike=103, lower=70, payoff="vanilla"), MARKET, "extrapolated"),
    ],
)
def test_a_spots_price_depends_neither_on_the_other_spots_nor_on_the_greeks_asked(option, market, method):
    spots = [20, 42, 71, 100, 135, 200]
    alone = [price(option, replace(market, spot=spot), method) for spot in spots]
    for names in ([], ["gamma"]):
        together = spot_profile(option, market, spots, method, greeks=names)["price"]
        assert together.tolist() == pytest.approx(alone, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize(("seed", "dates"), [(90207, 12), (90280, 4)])
def test_on_dates_a_spot_is_not_refined_for_the_sake_of_another(seed, dates):
    option, market = random_case(seed, monitoring=dates)
    spots = market.spot * np.exp(market.vol * np.sqrt(option.maturity) * np.array([-15, -2, -0.3, 0, 0.4, 3]))
    together = spot_profile(option, market, spots, "extrapolated", greeks=[]).loc[market.spot, "price"]
    assert together == pytest.approx(price(option, market, "extrapolated"), abs=1e-8 * payout(option, market))


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if not method.has_greeks])
def test_a_method_with_no_greeks_still_has_a_profile_of_prices(method):
    option, spots = Option(maturity=1, strike=105, lower=80), [70, 90, 120]
    alone = [price(option, replace(MARKET, spot=spot), method, 50) for spot in spots]
    assert spot_profile(option, MARKET, spots, method, 50, [])["price"].tolist() == alone
    with pytest.raises(PricingError, match=f"'{method}' gives prices but no Greeks"):
        spot_profile(option, MARKET, spots, method, 50, ["delta"])


@pytest.mark.parametrize("method", ["auto", "bil"])
@pytest.mark.parametrize(
    ("option", "side"),
    [
        (replace(PUT, strike=120, lower=80, upper=110), -1),
        (replace(PUT, strike=70, lower=80, upper=110, right="call"), 1),
        (replace(PUT, strike=110, payoff="cash"), 1),
    ],
)
def test_at_a_rate_of_zero_rho_is_from_below_for_a_vanilla_put_and_otherwise_from_above(option, side, method):
    market, step = replace(MARKET, rate=0), 1e-4
    at_zero = price(option, market, "bil")
    slopes = {way: (price(option, replace(market, rate=way * step), "bil") - at_zero) / (way * step) for way in (-1, 1)}
    assert abs(slopes[1] - slopes[-1]) > 0.3
    assert greeks(option, market, method).rho == pytest.approx(slopes[side], rel=0.01, abs=1e-6)
