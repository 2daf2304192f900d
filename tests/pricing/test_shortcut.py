from dataclasses import replace

import pytest

from pricing import Market, Option, PricingError, price
from pricing.explain.shortcut import shortcut_table
from tests.cases import payout
from tests.dated_cases import DIGITAL, MARKET, PUT, dated_case


def test_the_shortcut_fails_near_the_barrier_and_recovers_with_more_dates():
    """The two figures for five dates are those of Broadie, Glasserman and Kou."""
    option = Option(maturity=0.2, strike=100, payoff="vanilla", lower=99, monitoring=5)
    table = shortcut_table(option, Market(spot=100, rate=0.1, vol=0.3))
    assert table.loc[5, ["dated", "shortcut"]].tolist() == pytest.approx([4.489, 4.050], abs=5e-4)
    assert table.loc[500, "shortcut"] == pytest.approx(table.loc[500, "dated"], abs=1e-3)
    assert table["dated"].is_monotonic_decreasing
    assert (table["error"] == 0).all()


def test_both_barriers_move_outward():
    last = shortcut_table(replace(DIGITAL, upper=130), MARKET).iloc[-1]
    assert abs(last["shortcut"] - last["dated"]) < abs(last["continuous"] - last["dated"]) / 50


@pytest.mark.parametrize("seed", range(8))
def test_the_table_holds_the_contracts_own_price_and_its_limit(seed):
    option, market = dated_case(seed)
    row = shortcut_table(option, market).loc[option.monitoring]
    expected = [price(option, market), price(replace(option, monitoring=None), market)]
    assert [row["dated"], row["continuous"]] == pytest.approx(
        expected, abs=row["error"] + 1e-12 * payout(option, market)
    )


def test_dates_that_cost_too_much_are_left_out():
    assert shortcut_table(replace(PUT, monitoring=10_000), MARKET).index.tolist() == [1, 2, 4, 12, 52]


def test_a_contract_with_no_barrier_is_refused():
    with pytest.raises(PricingError, match="no barrier"):
        shortcut_table(replace(DIGITAL, lower=None), MARKET)
