import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing import Market, Option, PricingError, affordable_steps, convergence, paper, price, quote, work_limit
from tests.cases import AT_100, BENCHMARKS, PAPER, TABLE_1, TABLE_2, formula_cases, has_formula, payout, random_case
from tests.oracles import finite_differences

AMERICAN_PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")


@pytest.mark.parametrize("table", paper.TABLES)
def test_the_papers_tables_come_out(table):
    prices = convergence(table.option, PAPER, paper.STEPS, "log-drift")
    assert prices["crr"].tolist() == pytest.approx(table.crr, abs=5e-7)
    for n, ours, printed in zip(paper.STEPS, prices["bil"], table.bil, strict=True):
        assert ours == pytest.approx(printed, abs=2.5e-6 if (table.option, n) == (TABLE_2, 400) else 5e-7)


@pytest.mark.parametrize(
    ("option", "market"),
    [
        *((option, market) for option, market, _ in BENCHMARKS),
        (Option(maturity=1, strike=90, lower=90), AT_100),
        (Option(maturity=1, strike=90.01, lower=90), AT_100),
        (Option(maturity=1, strike=105, lower=99.9), AT_100),
        (Option(maturity=1, strike=100), Market(spot=100, rate=0.04, vol=0.28)),
        (Option(maturity=1, strike=112, upper=120, right="put", knock="in"), AT_100),
    ],
)
def test_the_error_is_of_order_one_over_n_and_falls_monotonically(option, market):
    prices = convergence(option, market, range(400, 12_801, 7))
    error = (prices["bil"] - prices["exact"]).abs()
    assert (np.diff(error) <= 0).all()
    scaled = error * error.index
    assert scaled.iloc[-1] < 1.1 * scaled.loc[6400:].iloc[0] < 0.5  # order 1/√n would grow by √2
    assert (prices["crr"] - prices["exact"]).abs().iloc[-400:].max() > 20 * error.iloc[-1]


def test_random_contracts_are_within_three_in_ten_thousand_at_3200_steps():
    errors = [abs(price(*case, "bil", 3200) - price(*case)) / payout(*case) for case in formula_cases(500)]
    assert max(errors) < 3e-4


AMERICANS = [case for case in (random_case(seed, exercise="american") for seed in range(50)) if not has_formula(*case)]
AMERICANS += [
    (
        Option(maturity=2, strike=100, right="put", lower=95.8, rebate=1.3, exercise="american"),
        replace(AT_100, vol=0.17),
    ),
    (Option(maturity=1, strike=104, lower=85, upper=106, exercise="american"), replace(AT_100, rate=-0.05)),
    (Option(maturity=1, strike=95, payoff="asset", upper=140, exercise="american"), replace(AT_100, dividend=-0.08)),
]


@pytest.mark.parametrize(("option", "market"), AMERICANS)
def test_americans_with_no_formula_agree_with_finite_differences(option, market):
    expected = finite_differences(option, market, 700, 150)
    assert price(option, market, "bil", 3200) == pytest.approx(expected, abs=3e-4 * payout(option, market))


@given(st.integers(0, 10**6), st.integers(1, 60))
def test_even_a_coarse_mesh_keeps_to_the_no_arbitrage_bounds(seed, n):
    option, market = random_case(seed, payoff="cash", rate=0.01, rebate=0)
    assert 0 <= price(option, replace(market, dividend=0), "bil", n) <= 1


@pytest.mark.parametrize(
    "seed", [seed for seed in range(30) if seed not in (13, 28)]
)  # those two need very fine meshes
def test_a_sweep_gives_the_same_prices_as_single_calls(seed):
    option, market = random_case(seed)
    prices = convergence(option, market, iter([90, 31, 31, 60]))
    assert (prices.index.name, prices.index.tolist(), list(prices)) == ("n", [90, 31, 31, 60], ["crr", "bil", "exact"])
    assert prices["exact"].notna().all() == has_formula(option, market)
    for method in ("crr", "bil"):
        singles = [price(option, market, method, n) for n in prices.index]
        assert prices[method].tolist() == pytest.approx(singles, abs=1e-12 * payout(option, market))


def test_an_empty_sweep_is_an_empty_table():
    assert convergence(TABLE_1, PAPER, []).shape == (0, 3)


def test_a_quote_tells_the_steps_really_taken():
    # k = ⌈ln(100/60) / (2 · 0.25 / 20)⌉ + ½ = 21.5, so T/Δt = (2k · 0.25 / ln(100/60))² = 442.9
    assert quote(TABLE_1, PAPER, "bil", 400).steps == 442 + 2


def test_only_costly_sweeps_are_thinned_and_they_keep_odd_and_even_n():
    assert affordable_steps(TABLE_2, PAPER, 10_000, 1e8) == list(range(1, 10_001))
    steps = affordable_steps(AMERICAN_PUT, AT_100, 3200, 1e8)
    assert 50 < len(steps) < 400
    assert {1, 100, 1600, 3199, 3200} <= set(steps)
    assert 0.4 < np.mean(np.array(steps) % 2) < 0.6
    with work_limit(1e8):
        assert convergence(AMERICAN_PUT, AT_100, steps)["crr"].notna().all()


def test_a_mesh_over_budget_is_refused_before_it_is_allocated():
    option = replace(AMERICAN_PUT, lower=99.95, upper=100.05, knock="in")
    tracemalloc.start()
    for call in (lambda: price(option, AT_100, "bil"), lambda: convergence(option, AT_100, [9])):
        with pytest.raises(PricingError, match="further apart"):
            call()
    assert tracemalloc.get_traced_memory()[1] < 1e6
    tracemalloc.stop()


def test_a_narrow_american_knock_out_is_priced_without_its_millions_of_steps():
    option = replace(AMERICAN_PUT, strike=110, lower=99.95, upper=100.05)
    assert price(option, AT_100, "bil") == pytest.approx(10, abs=1e-9)  # waiting only loses interest on the strike
