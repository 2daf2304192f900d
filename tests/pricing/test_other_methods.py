"""Boyle-Lau, Derman-Kani, the trinomial tree, Leisen-Reimer and Crank-Nicolson."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks import peer
from benchmarks.contracts import AMERICAN_PUT, AT_100, BARRIER_CALL, CONTRACTS
from pricing import (
    Market,
    Option,
    PricingError,
    affordable_steps,
    comparison,
    convergence,
    greeks,
    price,
    quote,
    spot_profile,
    work_limit,
)
from tests import other_method_oracles as oracles
from tests.cases import payout, random_case

TREES = list(oracles.TREES)
OTHER_METHODS = [*TREES, "crank-nicolson"]
ONE_BARRIER = ["", "l", "u", "l", "u"]
DIGITAL = Option(maturity=1, strike=105, lower=85)
PLAIN_CALL = Option(maturity=1, strike=105, payoff="vanilla")
NEAR = Option(maturity=1, strike=100, lower=99.5, payoff="vanilla")


@pytest.mark.parametrize("method", TREES)
def test_a_tree_equals_its_node_by_node_version(method):
    kinds = set()
    for seed in range(250):
        option, market = random_case(seed, ONE_BARRIER)
        n, probability = (1, 4, 13, 24, 31)[seed % 5], ("martingale", "log-drift")[seed % 2]
        if comparison.steps_taken(option, market, method, [n], probability)[0] <= 45:
            expected = oracles.TREES[method](option, market, n, probability)
            got = price(option, market, method, n, probability)
            assert got == pytest.approx(expected, abs=1e-12 * payout(option, market)), seed
            kinds.add((option.payoff, option.right, option.knock, option.exercise))
    assert len(kinds) == 24


@pytest.mark.parametrize("method", TREES)
@pytest.mark.parametrize(
    ("option", "market"),
    [
        (Option(maturity=1, strike=110, upper=117, rebate=0.3), Market(spot=100, rate=0.15, vol=0.02)),
        (Option(maturity=4, strike=90, lower=40, payoff="vanilla", knock="in"), Market(spot=100, rate=0, vol=1.5)),
        (Option(maturity=9, lower=70, cash=0, rebate=1), Market(spot=100, rate=-0.1, dividend=-0.12, vol=0.2)),
    ],
    ids=["strong drift", "high vol", "negative rate"],
)
def test_a_tree_that_is_cut_off_or_cannot_be_summed_still_equals_it(method, option, market):
    assert price(option, market, method, 120) == pytest.approx(oracles.TREES[method](option, market, 120), rel=1e-10)


def test_crank_nicolson_equals_its_dense_version():
    for seed in range(90):
        option, market = random_case(seed)
        n = max((7, 16, 21)[seed % 3], comparison.least_steps(option, market, "crank-nicolson"))
        lines = oracles.grid(option, market, n)[1]
        if option.exercise == "american" and min(np.diff(lines)) < 0.3 * market.vol * math.sqrt(option.maturity):
            continue  # Gauss-Seidel crawls on tiny cells
        expected = max(oracles.crank_nicolson(option, market, n), 0)
        if option.payoff == "asset" and market.dividend == 0:  # so coarse a grid can overstep this bound
            expected = min(expected, market.spot + option.rebate)
        got = price(option, market, "crank-nicolson", n)
        assert got == pytest.approx(expected, abs=1e-10 * payout(option, market)), seed


@pytest.mark.parametrize("n", [1, 2, 3, 4, 60])
def test_crank_nicolson_takes_its_first_steps_alike_when_summed_and_when_stepped(n):
    calm, strong = Market(spot=100, rate=0.03, vol=0.25), Market(spot=100, rate=0.1, vol=0.04)
    option, market = Option(maturity=1, strike=105, lower=80, upper=130, rebate=0.2), strong if n == 60 else calm
    assert price(option, market, "crank-nicolson", n) == pytest.approx(oracles.crank_nicolson(option, market, n), 1e-11)


def test_crank_nicolson_approaches_the_price_of_every_kind_of_contract():
    for seed in range(40):
        option, market = random_case(seed)
        got, expected = price(option, market, "crank-nicolson", 300), price(option, market, "auto", 800)
        assert got == pytest.approx(expected, abs=2e-4 * payout(option, market)), seed


@pytest.mark.parametrize("exercise", ["european", "american"])
@pytest.mark.parametrize("right", ["call", "put"])
@pytest.mark.parametrize("method", TREES)
def test_levels_on_nodes_are_ties_whichever_way_they_round(method, right, exercise):
    n, layer = 25, math.exp(0.25 / 5)
    option = Option(maturity=1, strike=100 * layer, lower=100 / layer**3, right=right, exercise=exercise, rebate=0.1)
    if method == "leisen-reimer":
        _, up, down = oracles.leisen_reimer_moves(option, AT_100, n)
        option = replace(option, lower=100 * up * down**4)
    expected = oracles.TREES[method](option, AT_100, n)
    for nudge in (1 - 4e-16, 1, 1 + 4e-16):
        nudged = replace(option, strike=option.strike * nudge, lower=option.lower * nudge)
        result = quote(nudged, AT_100, method, n)
        assert (result.price, result.steps) == (pytest.approx(expected, abs=1e-13), n)


@pytest.mark.parametrize("method", OTHER_METHODS)
def test_an_american_digital_at_its_strike_is_exercised_only_if_it_pays(method):
    call = Option(maturity=1, strike=100, lower=80, exercise="american")
    assert price(call, AT_100, method, 51) == 1
    if method in TREES:
        assert price(replace(call, right="put"), AT_100, method, 51) < 0.99


@pytest.mark.parametrize("exercise", ["european", "american"])
def test_leisen_reimer_is_quantlibs(exercise):
    option = replace(AMERICAN_PUT, strike=108, exercise=exercise)
    for n in (25, 401):
        expected = peer.value(option, ql.BinomialLRVanillaEngine(peer.process(AT_100), n))
        assert price(option, AT_100, "leisen-reimer", n) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("n", [100, 400, 800])
def test_boyle_lau_takes_quantlibs_steps_and_derman_kani_nearly_gives_its_price(n):
    """QuantLib applies both corrections, but interpolates between two nodes of one step, which are two layers apart."""
    option, market = BARRIER_CALL
    process, steps = peer.process(market), quote(option, market, "boyle-lau", n).steps
    theirs = peer.value(option, ql.BinomialCRRBarrierEngine(process, n))
    assert theirs == peer.value(option, ql.BinomialCRRBarrierEngine(process, steps, steps))
    assert price(option, market, "derman-kani", steps, "log-drift") == pytest.approx(theirs, abs=0.1 / steps)


@pytest.mark.parametrize("knock", ["out", "in"])
def test_crank_nicolson_agrees_with_quantlibs(knock):
    option, market = replace(BARRIER_CALL[0], knock=knock), BARRIER_CALL[1]
    engine = ql.FdBlackScholesBarrierEngine(peer.process(market), 800, 800, 2, ql.FdmSchemeDesc.Douglas())
    assert price(option, market, "crank-nicolson", 800) == pytest.approx(peer.value(option, engine), abs=1e-4)


@pytest.mark.parametrize(
    ("method", "contract", "order"),
    [
        *((method, (DIGITAL, AT_100), 0.5) for method in TREES),
        *((method, BARRIER_CALL, 1) for method in ("boyle-lau", "derman-kani", "trinomial")),
        ("leisen-reimer", BARRIER_CALL, 0.5),
        ("leisen-reimer", (PLAIN_CALL, AT_100), 2),
        *(("crank-nicolson", contract, 2) for contract in ((DIGITAL, AT_100), BARRIER_CALL, CONTRACTS["Corridor"])),
        ("crank-nicolson", CONTRACTS["American"], 2),
    ],
)
def test_order_of_convergence(method, contract, order):
    """Of the largest error over a doubling of n. Boyle-Lau has few trees to a doubling until n is large."""
    marched = method == "crank-nicolson" and contract[0].exercise == "american"
    low, high, samples = (2000, 50_000, 200) if method == "boyle-lau" else (50, 200, 4) if marched else (100, 1600, 24)

    def worst(n):
        prices = convergence(*contract, np.linspace(n, 2 * n, samples).astype(int), methods=[method])
        return (prices[method] - prices["exact"]).abs().max()

    assert math.log(worst(low) / worst(high), high / low) == pytest.approx(order, abs=0.2)


@given(st.integers(0, 10**6), st.sampled_from(OTHER_METHODS), st.lists(st.integers(1, 60), min_size=1, max_size=4))
def test_a_sweep_is_its_quotes(seed, method, counts):
    option, market = random_case(seed, ONE_BARRIER)
    taken = comparison.steps_taken(option, market, method, counts)
    assume(not (taken > 3000).any())
    swept = convergence(option, market, counts, methods=[method])[method]
    for n, value, steps in zip(counts, swept, taken, strict=True):
        if np.isnan(steps):
            assert np.isnan(value)
            with pytest.raises(PricingError):
                price(option, market, method, n)
        else:
            result = quote(option, market, method, n)
            assert (result.method, result.steps) == (method, steps)
            assert result.price == pytest.approx(value, abs=1e-11 * payout(option, market))


@given(st.integers(0, 10**6), st.sampled_from(["derman-kani", "leisen-reimer"]), st.integers(30, 200))
def test_in_plus_out_is_plain_and_exercise_adds_value(seed, method, n):
    option, market = random_case(seed, ["l", "u"], rebate=0, exercise="european", knock="out")
    changes = ({}, {"knock": "in"}, {"lower": None, "upper": None}, {"exercise": "american"})
    out, knock_in, plain, american = (price(replace(option, **change), market, method, n) for change in changes)
    assert out + knock_in == pytest.approx(plain, abs=1e-11 * payout(option, market))
    assert american >= out - 1e-11 * payout(option, market)


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@pytest.mark.parametrize("method", TREES)
def test_a_tree_refuses_two_barriers(method):
    contract = CONTRACTS["Corridor"]
    reason = comparison.objection(*contract, method)
    assert reason.endswith("covers one barrier, not two.")
    for ask in (lambda: price(*contract, method), lambda: convergence(*contract, [50], methods=["bil", method])):
        with pytest.raises(PricingError, match=reason):
            ask()
    assert comparison.objection(contract[0], replace(AT_100, spot=70), method) is None  # knocked out already


@pytest.mark.parametrize(
    ("method", "option", "vol"),
    [("trinomial", NEAR, 0.25), *((method, DIGITAL, 0.01) for method in OTHER_METHODS if method != "leisen-reimer")],
)
def test_too_few_steps_names_the_least_that_work(method, option, vol):
    market = replace(AT_100, vol=vol)
    with pytest.raises(PricingError, match="steps is too small") as refusal:
        price(option, market, method, 10)
    least = int(re.search(r"at least (\d+) steps", str(refusal.value))[1])
    assert comparison.least_steps(option, market, method) == least
    assert convergence(option, market, [least - 1, least], methods=[method])[method].isna().tolist() == [True, False]


@pytest.mark.parametrize("method", ["boyle-lau", "trinomial"])
def test_a_barrier_very_near_the_spot_is_over_the_limit(method):
    option = replace(NEAR, lower=99.99)
    with pytest.raises(PricingError, match=r"more than the limit of 100,000\. Move the barrier away"):
        price(option, AT_100, method)
    assert convergence(option, AT_100, [400, 100_000], methods=[method])[method].isna().all()
    assert comparison.least_steps(option, AT_100, method) is None


def test_steps_really_taken_and_their_plain_work():
    """With S 95 and L 90, Boyle and Lau's counts run 21, 85, 192, 342, 534."""
    assert comparison.steps_taken(*BARRIER_CALL, "boyle-lau", [1, 21, 22, 400]).tolist() == [21, 21, 85, 534]
    assert comparison.steps_taken(*BARRIER_CALL, "leisen-reimer", [99, 100]).tolist() == [99, 101]
    assert comparison.steps_taken(*BARRIER_CALL, "bil", [400]).tolist() == [quote(*BARRIER_CALL, "bil").steps]
    updates = [comparison.plain_updates(*BARRIER_CALL, method, [100])[0] for method in OTHER_METHODS]
    assert updates == [192 * 193 / 2, 100 * 101, 100**2, 101 * 102 / 2, 102 * 99]


@pytest.mark.parametrize("exercise", ["european", "american"])
@pytest.mark.parametrize("method", OTHER_METHODS)
def test_the_work_budget_holds(method, exercise):
    option, work = replace(AMERICAN_PUT, upper=115, exercise=exercise), 2e7
    with pytest.raises(PricingError, match=r"work budget.*limit given to work_limit"), work_limit(1000):
        price(option, AT_100, method, 3200)
    counts = comparison.steps_within(option, AT_100, method, 3200, work)
    assert 400 in counts
    assert set(counts) <= set(affordable_steps(option, AT_100, 3200, work, methods=[method]))
    with work_limit(1.5 * work):  # binomial sums are charged by the tail, which a cost can only estimate
        assert convergence(option, AT_100, counts, methods=[method])[method].loc[25:].notna().all()


@pytest.mark.parametrize("method", OTHER_METHODS)
def test_a_profile_gives_each_spots_price_and_greeks_are_refused_by_name(method):
    option, spots = replace(AMERICAN_PUT, upper=115, rebate=1), [70, 95, 105, 120]
    expected = [price(option, replace(AT_100, spot=spot), method, 60) for spot in spots]
    assert spot_profile(option, AT_100, spots, method, 60, greeks=[])["price"].tolist() == pytest.approx(expected)
    with pytest.raises(PricingError, match=f"'{method}' gives prices but no Greeks"):
        greeks(option, AT_100, method)
