import math
import re
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from benchmarks import peer
from benchmarks.contracts import AMERICAN_PUT
from pricing import Market, Option, PricingError, implied_vols, price, work_limit
from pricing.analytic.formulas import values_at_vols
from pricing.core.arguments import checked, computing
from pricing.pde.limit import rough_grid_price
from pricing.risk.implied import DENSE, SPARSE, Samples, solve
from pricing.risk.vol_curves import CLEAR
from tests.cases import AT_100, formula_cases, has_formula, payout, random_case

CALL = Option(maturity=1, strike=100, payoff="vanilla")
DIGITAL = Option(maturity=1, strike=130)
# A digital call out of the money pays N(-m / vol - vol / 2), which peaks at vol = √(2m).
MONEYNESS = math.log(1.3) - AT_100.rate
PEAK_VOL = math.sqrt(2 * MONEYNESS)
PEAK = math.exp(-AT_100.rate) * norm.cdf(-PEAK_VOL)


def at(vol, market=AT_100):
    return replace(market, vol=vol)


def quantlibs_american(option, vol):
    return peer.value(option, ql.QdFpAmericanEngine(peer.process(at(vol)), ql.QdFpAmericanEngine.highPrecisionScheme()))


def prices_at_vols(option, market, vols):
    with np.errstate(all="ignore"):
        return values_at_vols(checked(option, market), market, np.array(vols))


def numbers_after(words, error):
    return [float(number) for number in re.search(rf"{words} from (\S+) to (\S+?)\.? ", str(error.value)).groups()]


@pytest.mark.parametrize("right", ["call", "put"])
@pytest.mark.parametrize(("strike", "worth"), [(95, 16), (110, 8), (130, 40)])
def test_a_vanilla_has_the_one_vol_that_quantlib_finds(right, strike, worth):
    option = replace(CALL, strike=strike, right=right)
    expected = peer.instrument(option).impliedVolatility(worth, peer.process(AT_100), 1e-13, 200)
    assert implied_vols(option, AT_100, worth) == pytest.approx([expected], rel=1e-10)


def test_quantlib_gives_a_barriers_price_back_at_both_vols():
    option = replace(CALL, strike=115, upper=140)
    low, high = implied_vols(option, AT_100, 1.0)
    assert high > 2 * low
    for vol in (low, high):
        assert peer.value(option, ql.AnalyticBarrierEngine(peer.process(at(vol)))) == pytest.approx(1, abs=1e-11)


@pytest.mark.parametrize("shortfall", [0.1, 1e-3, 1e-6, 1e-9, 1e-12])
def test_both_solutions_are_found_however_close_they_lie(shortfall):
    d = -norm.ppf((PEAK - shortfall) * math.exp(AT_100.rate))
    apart = math.sqrt(d**2 - 2 * MONEYNESS)
    assert implied_vols(DIGITAL, AT_100, PEAK - shortfall) == pytest.approx([d - apart, d + apart], abs=1e-3 * apart)


def test_a_tangent_is_one_solution():
    assert implied_vols(DIGITAL, AT_100, PEAK) == pytest.approx([PEAK_VOL], rel=1e-6)


@pytest.mark.parametrize("roots", [(0.3, 0.3005, 0.301), (0.002, 0.7, 0.7001, 4.9)])
def test_solutions_within_one_cell_of_the_scan_are_told_apart(roots):
    def curve(vols):
        return Samples(vols, np.log(vols[:, None] / roots).prod(axis=1), 1e-15 + 0 * vols)

    assert solve(curve, DENSE, 0.0).vols == pytest.approx(roots, rel=1e-9)


def test_a_solution_beside_vols_that_cannot_be_priced_is_found():
    def curve(vols):
        return Samples(vols, np.where(vols > 0.0015, vols, np.nan), 1e-12 + 0 * vols)

    assert solve(curve, SPARSE, 0.002).vols == pytest.approx([0.002])
    assert solve(curve, SPARSE, 6).searched == (0.003, 5)


@pytest.mark.parametrize("vol", [0.001, 5])
def test_the_ends_of_the_range_count(vol):
    market = Market(spot=100, rate=0, vol=vol)
    assert implied_vols(CALL, market, price(CALL, market)) == pytest.approx([vol], rel=1e-10)


def test_a_price_far_out_of_the_money_still_gives_its_vol():
    option = replace(CALL, strike=400)
    assert price(option, at(0.1)) < 1e-30
    assert implied_vols(option, AT_100, price(option, at(0.1))) == pytest.approx([0.1], rel=1e-10)


@pytest.mark.parametrize("worth", [-1, PEAK + 1e-10, 2])
def test_a_price_out_of_reach_is_told_the_range(worth):
    with pytest.raises(PricingError, match="cannot be reached") as error:
        implied_vols(DIGITAL, AT_100, worth)
    least, most = numbers_after("prices", error)
    assert (least, most) == pytest.approx((0, PEAK), abs=1e-6)
    assert not least <= worth <= most
    assert error.value.field == "price"


@pytest.mark.parametrize(
    "option",
    [
        Option(maturity=1),
        Option(maturity=1, payoff="asset"),
        Option(maturity=0, strike=90),
        Option(maturity=1, lower=100, rebate=2),
        Option(maturity=1, strike=90, exercise="american"),
        Option(maturity=1, strike=130, upper=120),
        Option(maturity=1, strike=90, payoff="asset", exercise="american"),
    ],
)
def test_a_price_that_never_depends_on_volatility_says_so(option):
    with pytest.raises(PricingError, match=f"does not depend on volatility: .* worth {price(option, AT_100):.10g}"):
        implied_vols(option, AT_100, price(option, AT_100))


def test_rounding_over_a_long_life_is_not_taken_for_solutions():
    option, market = Option(maturity=90, strike=92, payoff="asset"), replace(AT_100, dividend=0.002)
    with pytest.raises(PricingError, match=r"every vol from 0\.001 to \S+ and from \S+ to 5 gives [\d.]+, [a-z ]+\."):
        implied_vols(option, market, 100 * math.exp(-0.18))


def test_an_american_put_at_its_intrinsic_value_names_the_flat_range():
    option = replace(AMERICAN_PUT, strike=120)
    with pytest.raises(PricingError, match="does not depend on volatility here") as error:
        implied_vols(option, AT_100, 20)
    low, high = numbers_after("every vol", error)
    assert low < 0.002
    assert quantlibs_american(option, high) < 20.001 < quantlibs_american(option, 1.03 * high)


def test_a_flat_range_does_not_hide_a_solution_elsewhere():
    option = replace(CALL, upper=200)
    with pytest.raises(PricingError, match="does not depend on volatility here") as error:
        implied_vols(option, AT_100, 100 - 100 * math.exp(-0.1))
    other = float(re.search(r"so does (\S+)\. ", str(error.value))[1])
    assert price(option, at(other)) == pytest.approx(100 - 100 * math.exp(-0.1), rel=1e-5)


@pytest.mark.parametrize("vol", [0.08, 0.6])
def test_an_american_put_gives_back_quantlibs_vol(vol):
    assert implied_vols(AMERICAN_PUT, AT_100, quantlibs_american(AMERICAN_PUT, vol)) == pytest.approx([vol], abs=1e-7)


@pytest.mark.parametrize(("right", "strike", "vol"), [("call", 110, 0.0058), ("call", 110, 0.2), ("put", 95, 0.2)])
def test_an_asset_digital_that_is_exercised_at_its_strike_takes_no_lattice(right, strike, vol):
    option = Option(maturity=1, strike=strike, right=right, payoff="asset", lower=90, exercise="american")
    worth = price(replace(option, payoff="cash", cash=strike), at(vol))
    with work_limit(1e7):
        assert pytest.approx(vol) in implied_vols(option, AT_100, worth)


@pytest.mark.parametrize("vol", [0.001, 0.003, 0.0058, 0.05, 1])
@pytest.mark.parametrize("strike", [105, 110, 110.5])
def test_a_rough_price_is_honest_where_the_drift_ends_beside_the_strike(strike, vol):
    option = Option(maturity=1, strike=strike, payoff="asset", lower=90, exercise="american")
    with computing(option, at(vol), 1e8):
        rough, error = rough_grid_price(option, at(vol))
    assert abs(rough - price(replace(option, payoff="cash", cash=strike), at(vol))) < CLEAR / 2 * error


def test_the_range_of_an_american_price_is_not_a_rough_one():
    with pytest.raises(PricingError, match="cannot be reached") as error, work_limit(4e8):
        implied_vols(replace(AMERICAN_PUT, lower=1e-30), AT_100, 200)
    assert numbers_after("prices", error)[1] == pytest.approx(quantlibs_american(AMERICAN_PUT, 5), abs=3e-3)


def test_a_barrier_watched_only_at_expiry_has_the_vols_of_a_digital():
    """Even with the spot past the barrier, for today is not a date."""
    watched = Option(maturity=1, lower=130, monitoring=1)
    for worth in (0.1, PEAK - 1e-7):
        assert implied_vols(watched, AT_100, worth) == pytest.approx(implied_vols(DIGITAL, AT_100, worth), rel=1e-7)
    assert implied_vols(watched, AT_100, PEAK) == pytest.approx([PEAK_VOL], rel=1e-4)


@pytest.mark.parametrize("exercise", ["european", "american"])
def test_a_vol_comes_back_from_a_price_on_dates(exercise):
    option = replace(AMERICAN_PUT, lower=80, monitoring=12, exercise=exercise)
    found = implied_vols(option, AT_100, price(option, AT_100))
    assert len(found) == (2 if exercise == "european" else 1)
    assert found[-1] == pytest.approx(AT_100.vol, rel=1e-6)


def test_the_markets_own_vol_plays_no_part():
    assert implied_vols(DIGITAL, at(1e-6), 0.2) == implied_vols(DIGITAL, at(5), 0.2)


@pytest.mark.parametrize("bad", [math.nan, math.inf, "0.2", None, True, [0.1, 0.2]])
def test_the_price_must_be_one_finite_number(bad):
    with pytest.raises(PricingError, match=r"^price must be"):
        implied_vols(DIGITAL, AT_100, bad)


@pytest.mark.parametrize(("option", "worth"), [(AMERICAN_PUT, 6), (Option(maturity=1, lower=80, upper=130), 0.2)])
def test_a_work_limit_refuses_and_never_drops_a_solution(option, worth):
    with pytest.raises(PricingError, match="work budget"), work_limit(1e4):
        implied_vols(option, AT_100, worth)


def test_the_solutions_are_the_crossings_of_a_dense_scan():
    vols, counts = np.geomspace(0.001, 5, 2001), set()
    for option, market in formula_cases(60):
        curve = prices_at_vols(option, market, vols)
        if np.ptp(curve) < 1e-6:
            continue
        for share in (0.03, 0.97):
            worth = curve.min() + share * np.ptp(curve)
            crossings = vols[np.flatnonzero(np.diff(curve > worth))]
            assert implied_vols(option, market, worth) == pytest.approx(crossings, rel=5e-3)
            counts.add(crossings.size)
    assert {1, 2} <= counts


@given(st.integers(0, 10**6), st.floats(0.001, 5), st.floats(-4, 4.6), st.floats(-50, 50))
def test_a_vol_comes_back_from_its_price(seed, vol, log_maturity, log_unit):
    option, market = random_case(seed)
    if not has_formula(option, market):
        option = replace(option, exercise="european")
    unit = math.exp(log_unit)
    amounts = {name: getattr(option, name) for name in ("strike", "lower", "upper", "cash", "rebate")}
    option = replace(option, maturity=math.exp(log_maturity), **{k: v * unit for k, v in amounts.items() if v})
    market = replace(market, spot=market.spot * unit, vol=vol)
    worth, rounding = price(option, market), 1e-10 * payout(option, market)
    nearby = prices_at_vols(option, market, [0.99 * vol, min(1.01 * vol, 5)])
    try:
        found = implied_vols(option, market, worth)
    except PricingError as error:
        if "does not depend" not in str(error) or (np.ptp(nearby) > rounding and "so does" not in str(error)):
            raise
        return
    assert list(found) == sorted(set(found))
    assert [price(option, at(each, market)) for each in found] == pytest.approx([worth] * len(found), abs=rounding)
    assert min(abs(each / vol - 1) for each in found) < (1e-5 if np.ptp(nearby) > rounding else 0.25)


INDEX = Market(spot=4500, rate=0.05, dividend=0.01, vol=0.2)


@pytest.mark.parametrize(("strike", "quoted", "vol"), [(4950, 450.05, 0.109277), (3600, 0.01, 0.07226)])
def test_an_index_put_just_above_its_floor_has_one_vol(strike, quoted, vol):
    assert implied_vols(replace(AMERICAN_PUT, strike=strike), INDEX, quoted) == pytest.approx([vol], abs=5e-6)


@pytest.mark.parametrize("spot", [1, 4500, 1e7])
@pytest.mark.parametrize(
    ("right", "moneyness", "dividend"),
    [("put", 1.1, 0.01), ("put", 0.8, 0.01), ("call", 0.9, 0.01), ("call", 0.8, 0.1)],
)
def test_a_plain_american_one_tick_above_its_floor_is_solved(spot, right, moneyness, dividend):
    option = replace(AMERICAN_PUT, right=right, strike=moneyness * spot)
    market = replace(INDEX, spot=spot, dividend=dividend)
    quoted = price(option, at(0.001, market)) + 0.01
    (vol,) = implied_vols(option, market, quoted)
    assert price(option, at(0.999 * vol, market)) < quoted < price(option, at(1.001 * vol, market))


@pytest.mark.parametrize(
    ("strike", "terms"),
    [(4950, {"upper": 9000, "monitoring": 3}), (3600, {"upper": 5400, "monitoring": 12}), (3600, {"lower": 3000})],
)
def test_an_american_barrier_one_tick_above_its_floor_is_solved(strike, terms):
    option, quoted = replace(AMERICAN_PUT, strike=strike, **terms), max(strike - 4500, 0) + 0.01
    (vol,) = implied_vols(option, INDEX, quoted)
    assert price(option, at(vol, INDEX)) == pytest.approx(quoted, abs=1e-4)
    # At so low a vol, the barrier is nearly out of reach.
    assert [vol] == pytest.approx(implied_vols(replace(AMERICAN_PUT, strike=strike), INDEX, quoted), rel=1e-3)


def test_a_barriers_price_does_not_jump_by_a_tick_beside_the_exercise_boundary():
    plain = replace(AMERICAN_PUT, right="call", strike=90_000, maturity=0.5)
    for vol in (0.1396, 0.1397):
        market = Market(spot=100_000, rate=0.01, dividend=0.06, vol=vol)
        with_far_barriers = price(replace(plain, lower=70_000, upper=135_000), market)
        assert with_far_barriers == pytest.approx(price(plain, market), abs=2e-3)
