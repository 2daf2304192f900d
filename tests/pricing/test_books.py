import io
import math
from dataclasses import asdict, fields
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.books_speed import american_book, quantlib_american_loop, quantlib_loop, single_barrier_book
from pricing import Market, Option, PricingError, books, price, price_table, quote, work_limit
from tests.cases import formula_cases, random_case
from tests.dated_cases import dated_case

pytestmark = pytest.mark.filterwarnings("ignore:.*above 100%")

MARKET_FIELDS = {field.name for field in fields(Market)}
ROW = {"spot": 100, "rate": 0.05, "vol": 0.25, "maturity": 1, "strike": 105, "lower": 85}
CSV = """id,spot,strike,lower,upper,rate,vol,maturity,right,payoff,knock,rebate
a,100,105,85,,0.05,0.25,1,call,vanilla,,0
b,1500.5,1400,,1800,0.03,0.3,0.2,put,,in,0.5
c,100,,80,130,-0.01,0.2,2,,cash,out,
"""


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def contract(row):
    option = Option(**{name: value for name, value in row.items() if name not in MARKET_FIELDS})
    return option, Market(**{name: value for name, value in row.items() if name in MARKET_FIELDS})


def rows_of(cases):
    return [asdict(option) | asdict(market) for option, market in cases]


def assert_as_one_by_one(rows, method="auto", steps=400, dtype=None):
    table = price_table(pd.DataFrame(rows, dtype=dtype), method, steps)
    for row, found in zip(rows, table.itertuples(), strict=True):
        try:
            option, market = contract(row)
            expected, problem = quote(option, market, method, steps), None
        except PricingError as error:
            problem = str(error)
        assert found.problem == problem
        if problem:
            assert np.isnan([found.price, found.error]).all()
            assert found.method is None
            continue
        largest = max(option.rebate, option.cash if option.payoff == "cash" else max(market.spot, option.strike or 0))
        assert found.price == pytest.approx(expected.price, rel=1e-11, abs=1e-14 * largest)
        assert found.price >= 0
        assert found.method == expected.method
        error = math.nan if expected.error is None else expected.error
        assert found.error == pytest.approx(error, abs=1e-14 * largest, nan_ok=True)  # it is a difference of prices
    return table


def test_a_book_agrees_with_quantlib():
    book = single_barrier_book(3000)
    assert price_table(book)["price"].tolist() == pytest.approx(quantlib_loop(book), abs=1e-10)


def test_every_kind_of_formula_is_priced_together_as_it_is_alone(monkeypatch):
    monkeypatch.setattr(books, "quote", None)  # a row priced alone would fail
    monkeypatch.setattr(books, "BATCH_ROWS", 3)
    rows = rows_of(formula_cases(900))
    rows += [row | {"spot": row["lower"] or row["upper"] or 90} for row in rows[:150] if row["rate"] > 0]
    rows += [row | {"cash": cash} for row in rows[:100] for cash in (0, 7)]
    assert assert_as_one_by_one(rows)["problem"].isna().all()


@pytest.mark.parametrize("method", ["auto", "Exact", "crr", "bil"])
def test_a_mixed_book_is_priced_by_the_method_asked_for(method):
    rows = rows_of(map(random_case, range(16)))
    assert_as_one_by_one([*rows, ROW | {"maturity": 0}, ROW | {"spot": 80, "rebate": 2}], method, 60)


def test_an_american_row_with_no_formula_does_not_borrow_its_neighbours():
    cases = (random_case(seed, ["", "l"], exercise="american") for seed in range(400))
    assert 0 < assert_as_one_by_one(rows_of(cases), "exact")["problem"].count() < 400


def test_barriers_watched_on_dates_are_not_priced_as_if_always_watched():
    changes = [{}, {"monitoring": 12}, {"monitoring": 4}, {"monitoring": 4, "spot": 84}, {"spot": 84}]
    table = assert_as_one_by_one([ROW | change for change in [*changes, {"monitoring": 4, "lower": None}]])
    assert table["price"].nunique() == 6


def test_a_book_mixes_any_contracts_on_dates_with_those_always_watched():
    rows = rows_of(map(dated_case, range(12)))
    assert assert_as_one_by_one(rows + rows_of(formula_cases(12)), steps=100)["problem"].isna().all()


def test_plain_american_rows_are_solved_together_as_they_are_alone(monkeypatch):
    monkeypatch.setattr(books, "quote", None)  # a row priced alone would fail
    monkeypatch.setattr(books, "BATCH_ROWS", 7)
    rows = american_book(40).to_dict("records")
    rows += [row | {"knock": "in", "lower": 130, "rebate": 1} for row in rows[:4]]  # already knocked in
    rows += [row | {"dividend": 0, "right": "call"} for row in rows[:4]]  # never exercised
    assert set(assert_as_one_by_one(rows)["method"]) == {"integral"}


@pytest.mark.parametrize("method", ["auto", "integral"])
def test_an_american_row_that_the_integral_equation_cannot_solve_is_priced_as_it_is_alone(method):
    put = {"spot": 100, "strike": 100, "maturity": 1, "vol": 0.2, "right": "put", "payoff": "vanilla"}
    markets = [{"rate": -0.01, "dividend": -0.03}, {"rate": -0.01, "dividend": 0.01}, {"rate": 0.9, "vol": 0.005}]
    table = assert_as_one_by_one([put | {"exercise": "american"} | market for market in markets], method)
    assert [name == "integral" for name in table["method"]] == [False, True, False]


def test_a_book_of_american_options_agrees_with_quantlib():
    book = american_book(200)
    assert price_table(book)["price"].tolist() == pytest.approx(quantlib_american_loop(book), abs=1e-3)


def test_an_unexpected_fault_costs_only_its_own_row(monkeypatch):
    def faulty_quote(option, market, *arguments):
        return quote(option, market, *arguments) if market.spot == 100 else 1 / 0

    monkeypatch.setattr(books, "closed_form", None)
    monkeypatch.setattr(books, "quote", faulty_quote)
    table = price_table(pd.DataFrame([ROW | {"spot": 99}, ROW]))
    assert "ZeroDivisionError" in table["problem"][0]
    assert table["price"][1] == price(*contract(ROW))


def sizes(least, most):
    return st.floats(math.log10(least), math.log10(most)).map(lambda power: 10**power)


LEVELS = st.one_of(st.floats(50, 200), st.just(100.0), sizes(1e-101, 1e101))
RATES = st.one_of(st.floats(-0.1, 0.2), st.floats(-101, 101))
NUMBERS = st.fixed_dictionaries(
    {
        **dict.fromkeys(("spot", "strike", "lower", "upper"), LEVELS),
        **dict.fromkeys(("cash", "rebate"), st.one_of(st.floats(0, 2), LEVELS)),
        **dict.fromkeys(("rate", "dividend"), RATES),
        "vol": st.one_of(st.floats(0.05, 1), sizes(9e-7, 5.1)),
        "maturity": st.one_of(st.floats(0, 101), sizes(1e-101, 1)),
    }
)


@given(st.integers(0, 10**6), st.lists(NUMBERS, min_size=3, max_size=8))
def test_rows_anywhere_in_the_range_and_beyond_are_as_one_by_one(seed, numbers):
    (kind,) = rows_of([random_case(seed)])
    rows = [kind | {name: value for name, value in each.items() if kind[name] is not None} for each in numbers]
    assert_as_one_by_one([kind, *rows], "exact")


BAD_CELLS = [
    *({name: value} for name in ("spot", "strike", "lower", "vol", "cash", "maturity") for value in (-1, math.inf)),
    *({"spot": value} for value in (0, math.nan, True, [1, 2], 1j, 10**400, timedelta(1))),
    *({"monitoring": value} for value in (0, 2.5, 10_001)),
    {"monitoring": 2.5, "lower": None},
    {"vol": 25},
    {"upper": 85},
    {"payoff": "vanilla", "strike": None},
    {"rate": -50, "maturity": 5},
]


def test_a_bad_row_gets_its_own_message_and_loses_no_other():
    rows = [row for bad in BAD_CELLS for row in (ROW | bad, ROW | {"right": "call"})]
    table = assert_as_one_by_one(rows, dtype=object)
    assert table["problem"].notna().tolist() == [True, False] * len(BAD_CELLS)


def test_one_very_narrow_corridor_does_not_multiply_the_work_of_its_neighbours():
    row = ROW | {"upper": 120, "knock": "in", "exercise": "american"}
    rows = [row] * 2000 + [row | {"lower": 99.999, "upper": 100.001}]
    with work_limit(2e8):
        prices = price_table(pd.DataFrame(rows))["price"]
    assert prices.iloc[[0, -1]].tolist() == pytest.approx([price(*contract(rows[at])) for at in (0, -1)], rel=1e-11)


def test_a_work_limit_costs_only_the_rows_beyond_it():
    with work_limit(1e4):
        table = price_table(pd.DataFrame([ROW, ROW | {"payoff": "vanilla", "right": "put", "exercise": "american"}]))
    assert table["price"][0] == price(*contract(ROW))
    assert "work budget" in table["problem"][1]


@pytest.mark.parametrize(
    "frame",
    [
        read(CSV.upper()),
        read(CSV.replace(",", " , ")),
        read(CSV.replace("1500.5", "１５００．５").replace("-0.01", "−1 %").replace("0.25", "25%")),
        read(CSV.replace("0.2,put", "73 days,put")),
        read(CSV.replace(",", ";").replace(".", ","), sep=";", decimal=","),
        read(CSV).rename(columns={"spot": "\ufeffSpot\xa0", "id": 0}),
        read(CSV, dtype=str),
        read(CSV, dtype=object, keep_default_na=False),
        read(CSV, dtype="category"),
        read(CSV, dtype_backend="numpy_nullable"),
        read(CSV).iloc[:, ::-1],
        read(CSV).assign(exercise=np.nan, monitoring=None, dividend=pd.NA, price="n/a", method=3),
        read(CSV).assign(maturity=pd.to_timedelta([365, 73, 730], unit="D")),
        read(read(CSV).assign(maturity=pd.to_timedelta([365, 73, 730], unit="D")).to_csv()),
        read(CSV).assign(maturity=[pd.DateOffset(months=12), timedelta(days=73), Decimal(2)]),
        pd.concat([read(CSV), read(CSV)[["id", "spot"]]], axis=1),
        read(CSV).set_axis([7, 7, 3]),
        read(CSV).set_index(["id", "right"], drop=False),
    ],
)
def test_a_file_is_read_however_it_was_saved_and_is_left_unchanged(frame):
    before = frame.copy(deep=True)
    table = price_table(frame)
    expected = [
        price(Option(maturity=1, strike=105, lower=85, payoff="vanilla"), Market(spot=100, rate=0.05, vol=0.25)),
        price(
            Option(maturity=0.2, strike=1400, upper=1800, right="put", knock="in", rebate=0.5),
            Market(spot=1500.5, rate=0.03, vol=0.3),
        ),
        price(Option(maturity=2, lower=80, upper=130), Market(spot=100, rate=-0.01, vol=0.2)),
    ]
    assert table["price"].tolist() == pytest.approx(expected, rel=1e-13)
    pd.testing.assert_index_equal(table.index, frame.index)
    pd.testing.assert_frame_equal(frame, before)


def test_a_table_with_no_rows_has_no_prices():
    table = price_table(read(CSV.splitlines()[0]))
    assert (list(table), len(table)) == (["price", "method", "error", "problem"], 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *(((read(CSV).drop(columns=name),), f"no column '{name}'") for name in ("spot", "rate", "vol", "maturity")),
        ((read(CSV).drop(columns=["rate", "vol"]),), "'rate' or 'vol'"),
        ((read(CSV).assign(Spot=1),), "twice, in the columns 'spot' and 'Spot'"),
        (("book.csv",), "must be a pandas DataFrame"),
        ((read(CSV), "best"), "method must be"),
        ((read(CSV), "crr", 0), "steps must be"),
    ],
)
def test_a_fault_of_the_whole_table_is_raised(arguments, words):
    with pytest.raises(PricingError, match=words):
        price_table(*arguments)
