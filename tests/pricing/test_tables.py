"""Tables as people write them. Each is compared with the contract that its writer meant."""

import io
import re
import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing import Market, Option, PricingError, price, price_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MARKET = {"spot": 100, "rate": 0.04, "vol": 0.3, "dividend": 0.01}
ROW = MARKET | {"maturity": 0.5, "strike": 105, "payoff": "vanilla"}


def meant(**terms):
    terms = ROW | terms
    market = Market(**{field: terms.pop(field) for field in MARKET})
    return pytest.approx(price(Option(**terms), market), rel=1e-11)


def table(cells, without=""):
    """The usual row without some of its fields, and with these cells. A list gives several rows."""
    columns = {field: value for field, value in ROW.items() if field not in without.split()} | cells
    size = max((len(value) for value in cells.values() if isinstance(value, list)), default=1)
    return pd.DataFrame(columns, index=range(size))


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def only(result, column="price"):
    (value,) = result[column]
    return value


@pytest.mark.parametrize(
    ("field", "cell", "value", "headers"),
    [
        ("spot", 98, 98, "S, S0, S_0, Spot Price, spotPrice, SPOT_PX, Underlying, Stock price ($), Spot (S), Ｓｐｏｔ"),
        ("strike", 98, 98, "K, X, Strike Price, STRIKEPRICE, strike-px, Exercise price, Strike (USD), ï»¿strike"),
        ("strike", 98, 98, "Strike (K), Strike (% of spot), Strike:, Strike\nPrice"),
        ("rate", 0.03, 0.03, "r, rf, Risk-free rate, riskFreeRate, Interest Rate, Domestic rate, Rate (continuous)"),
        ("rate", 3, 0.03, "Rate (%), rate_pct, r %, Interest rate (% p.a.), Rate in percent"),
        ("rate", 300, 0.03, "Rate (bp), rate_bps"),
        ("dividend", 0.03, 0.03, "q, Div, Dividend Yield, div_yld, Yield, Foreign rate, Dividend yield (q)"),
        ("vol", 0.2, 0.2, "σ, Sigma, IV, Implied Vol, impliedVolatility, Volatility (annualized), Volatility (σ)"),
        ("vol", 20, 0.2, "Volatility (%), Vol%, % Vol, VOLPCT, IV [%]"),
        ("vol", "20%", 0.2, "Volatility (%), Volatility"),
        ("maturity", 2, 2, "T, tau, TTM, Expiry, Tenor, Time to maturity, Years, Maturity (Y), years_to_expiry, Term"),
        ("maturity", 73, 0.2, "Days, DTE, Days to expiry, Maturity (days), T_days, MATURITYDAYS, Tenor in days"),
        ("maturity", 9, 0.75, "Months, Tenor (months), Maturity (m), MonthsToExpiry"),
        ("maturity", 63, 0.25, "Maturity (trading days)"),
        ("maturity", "9m", 0.75, "Days, Expiry date"),
        ("lower", 90, 90, "Barrier, H, B, L, Barrier Level, Lower Barrier, Down barrier, KO level, Knock-out, KO"),
        ("upper", 130, 130, "Barrier, H, U, Upper barrier, barrier_up, Up-and-out barrier, Barrier (% of spot)"),
        ("right", "P", "put", "right, Type, Call/Put, put_call, CP, cp_flag, flag, Option Type, Side, Type (C/P)"),
        ("right", -1, "put", "Call/Put, phi"),
        ("right", False, "put", "is_call, Call"),
        ("right", "Yes", "put", "IsPut"),
        ("exercise", "American", "american", "Style, Type, Exercise Style, exerciseType, Option style"),
        ("exercise", "A", "american", "exercise, Style, Exercise type"),
        ("exercise", 1, "american", "American, is_american, Early exercise"),
        ("payoff", "Digital", "cash", "payoff, Payoff Type, Product, Payout, Instrument type"),
        ("payoff", "Asset-or-nothing", "asset", "payoff, Payoff Type, Product"),
    ],
)
def test_the_usual_headers_are_read(field, cell, value, headers):
    expected = meant(**{field: value})
    for header in headers.split(", "):
        result = price_table(table({header: cell}, without=field))
        assert only(result) == expected, header
        assert field in result.attrs["columns"][header]


@pytest.mark.parametrize(
    ("texts", "terms"),
    [
        ("Down & In Put, down-and-in put, DownAndInPut, DOWNINPUT, DIP, PDI, D&I Put", {"right": "put", "knock": "in"}),
        ("Put (KI), knock-in put, Put KnockIn, European down/in put option", {"right": "put", "knock": "in"}),
        ("Down-and-out, DO, D/O, DOC, knock out, KO, Barrier call, Long call", {}),
    ],
)
def test_one_cell_may_give_several_fields(texts, terms):
    texts = texts.split(", ")
    for header in ("Type", "Product", "Barrier Type"):
        result = price_table(table({header: texts, "Barrier": 90}))
        assert result["price"].tolist() == [meant(lower=90, **terms)] * len(texts)


@pytest.mark.parametrize(
    ("cells", "without", "terms"),
    [
        ({"spot": "$100", "strike": "USD 1,050.00", "maturity": "5/12"}, "", {"strike": 1050, "maturity": 5 / 12}),
        ({"vol": "0,25", "rate": "350bp", "maturity": "1y 6m"}, "", {"vol": 0.25, "rate": 0.035, "maturity": 1.5}),
        ({"lower": "-", "upper": "None", "rebate": "n/a", "knock": "—", "monitoring": " "}, "", {}),
        ({"lower": 90, "monitoring": "Monthly"}, "", {"lower": 90, "monitoring": 6}),
        ({"lower": 90, "Frequency": "quarterly"}, "", {"lower": 90, "monitoring": 2}),
        ({"lower": 90, "Observations per year": 12}, "", {"lower": 90, "monitoring": 6}),
        ({"lower": 90, "Monitoring": "continuous"}, "", {"lower": 90}),
        ({"Barrier": 130, "Barrier style": "European"}, "", {"upper": 130, "monitoring": 1}),
        ({"Barrier": 130, "Barrier style": "American"}, "", {"upper": 130}),
        ({"Barrier": 110, "Barrier Type": "Down-and-out", "Rebate Amount": 2}, "", {"lower": 110, "rebate": 2}),
        ({"Barrier": 95, "knock": "Up-and-in"}, "", {"upper": 95, "knock": "in"}),
        ({"Barrier": 110, "Direction": "Down", "In/Out": "In"}, "", {"lower": 110, "knock": "in"}),
        ({"Barrier": "Up & In", "Level": 120}, "", {"upper": 120, "knock": "in"}),
        ({"KI level": 90, "KO level": None}, "", {"lower": 90, "knock": "in"}),
        ({"Barrier": 90, "Knock-in": "yes"}, "", {"lower": 90, "knock": "in"}),
        ({"Barrier": "no", "Barrier Type": "Vanilla"}, "", {}),
        ({"L": 80, "U": 130, "Type": "Double knock-in"}, "", {"lower": 80, "upper": 130, "knock": "in"}),
        ({"Product": "No-touch", "H": 90}, "payoff strike", {"payoff": "cash", "strike": None, "lower": 90}),
        ({"Type": "Binary put", "Payout": "$10"}, "payoff", {"payoff": "cash", "right": "put", "cash": 10}),
        ({"rd": 0.05, "rf": 0.02}, "rate dividend", {"rate": 0.05, "dividend": 0.02}),
        ({"Expiry": date(2031, 3, 15), "T": 0.5}, "maturity", {}),
        ({"Expiry": "2031-03-15", "Valuation date": "1 Jan 2031"}, "maturity", {"maturity": 0.2}),
        ({"Expiry date": "15/03/2031", "As of": pd.Timestamp("2031-01-01")}, "maturity", {"maturity": 0.2}),
        ({"Strike Price": 105, "K": 105, "Time": "09:30", "Underlying": "ACME", "Volume": 7, "Side": "Buy"}, "", {}),
        ({"Type": "house", "Style": "growth", "flag": True, "Notes": "call back", "Price": 3, 0: 1, None: 2}, "", {}),
        ({"Valuation date": "03/04/2031", "Today": "2031-01-01", "Year": 2031, "Days": 180}, "", {}),
        ({"payoff": "Put"}, "", {"right": "put"}),
        ({"Name": "call 7", "Strategy": "in house", "Category": "A-1", "knock": "out", "Level": 3}, "", {}),
        ({"lower": 90, "Barrier": "yes", "Product": "Barrier option", "Strike currency": "USD"}, "", {"lower": 90}),
    ],
)
def test_a_row_is_priced_as_it_was_meant_without_a_warning(cells, without, terms):
    assert only(price_table(table(cells, without))) == meant(**terms)


@pytest.mark.parametrize(
    ("column", "good", "bad", "words"),
    [
        *(("strike", 105, bad, "cannot be read") for bad in ("1_0", "10²", "nan", "90%", "90/120", "1.2.3")),
        *(("Barrier", None, bad, "spreadsheet's error") for bad in ("#REF!", "#N/A", "#DIV/0!", "#NAME?", "#####")),
        ("Barrier", None, "yes", "cannot be read"),
        ("strike", 105, "1,050", 'thousands=","'),
        ("dividend", 0.01, "$2", "such as 0.05 or 5%"),
        *(("maturity", 0.5, bad, "Valuation date") for bad in ("2031-03-15", "15-Mar-31", date(2031, 3, 15))),
        *(("maturity", 0.5, bad, "whole date") for bad in ("6/2031", "6/31", "Mar 31")),
        ("maturity", 0.5, "03/04/2031", "dayfirst"),
        ("maturity", 0.5, 47_922, "looks like a date"),
        ("payoff", "vanilla", "European", "Write 'cash' or 'asset' or 'vanilla'"),
        ("Type", "Call", "Putt", "Write words such as"),
        ("Type", "C", "#VALUE!", "spreadsheet's error"),
        ("Product", None, "Lookback", "no method here"),
        ("Type", "Call", "Short put", "cannot be read"),
        ("Type", "Call", "Call/Put", "cannot be read"),
        ("Type", "Call", "Asian call", "no method here"),
        ("Type", "Call", "One-touch", "pays at the hit"),
        ("Style", "European", "Bermudan", "no method here"),
        ("Type", "Call", "Down-and-out call", "needs a lower barrier"),
        ("Barrier Type", "-", "Knock-in", "needs a barrier's level"),
        ("Call/Put", "C", 0, "Write 'call' or 'put'"),
        ("Frequency", "monthly", "sometimes", "daily, weekly"),
    ],
)
def test_a_cell_that_cannot_be_read_is_the_problem_of_its_row_alone(column, good, bad, words):
    result = price_table(table({column: [good, bad, good]}))
    assert result["price"][[0, 2]].tolist() == [meant()] * 2
    assert np.isnan(result["price"][1])
    assert words in result["problem"][1]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Type": "Put", "Call/Put": "C"}, "disagree about right"),
        ({"lower": 90, "Barrier Type": "Up-and-out"}, "needs an upper barrier"),
        ({"Barrier": 90, "Barrier Type": "Double knock-out"}, "needs two barriers"),
        ({"Barrier": 90, "Barrier Type": "No barrier"}, "left empty"),
        ({"Barrier": 90, "Barrier Type": "European KO"}, "cannot be read"),
        ({"Barrier": 90, "Barrier Type": 2}, "cannot be read"),
        ({"Barrier": 90, "payoff": "No-touch"}, "has no strike"),
        ({"maturity": "2031-03-15", "Valuation date": "03/01/2031"}, "dayfirst"),
        ({"Barrier": 100, "monitoring": 4}, "lower or an upper"),
        ({"strike": "4.500", "vol": "0,3"}, 'thousands="."'),
    ],
)
def test_a_row_that_contradicts_itself_is_not_priced(cells, words):
    assert words in only(price_table(table(cells)), "problem")


@pytest.mark.parametrize(
    ("cells", "without", "terms", "words"),
    [
        *(
            ({header: cell}, "dividend", {"dividend": 0}, re.escape(f"ignored: '{header}'"))
            for header, cell in {
                "Divdend": 0.03,
                "Dividend amount": 2,
                "Dividend ($)": 2,
                "Cost of carry": 0.02,
                "b": 0.02,
                "Barrier 2": 130,
                "Barier": 90,
                "Implied vol": 0.2,
                "Type": "SPX Dec puts",
                "Option Type": "Verkaufsoption",
                "Product": "Call spread",
                "Sens": "P",
                "Art": "Put",
                "Frequency": "now and then",
            }.items()
        ),
        ({"right": "call", "Type": "Put"}, "", {}, "ignored: 'Type'"),
        ({"lower": 90, "Barrier": 130}, "", {"lower": 90}, "ignored: 'Barrier'"),
        ({"Expiry": "2031-03-15", "As of": "2031-01-01"}, "", {}, "ignored: 'Expiry'"),
        ({"lower": 90, "Sampling": "Weekly"}, "", {"lower": 90}, "ignored: 'Sampling'"),
        ({"rate": 5}, "", {"rate": 5}, "In row 0, rate is above 100%"),
        ({"Vol (%)": 0.3}, "vol", {"vol": 0.003}, "vol is below 1%"),
        ({"Expiry": 30}, "maturity", {"maturity": 30}, "over 10 years"),
        ({"Barrier (%)": 90, "spot": 110}, "", {"spot": 110, "lower": 99}, "per cent of the spot"),
        ({"lower": 90, "Frequency": 12}, "", {"lower": 90, "monitoring": 12}, "dates up to expiry"),
        ({"Type": "Put"}, "payoff", {"right": "put", "payoff": "cash"}, "digital that pays 1"),
        ({"Type": "Digital put", "Basis": 105}, "payoff strike", {"payoff": "cash", "strike": None}, "has no strike"),
        ({"spot": 4.5, "vol": "0,3"}, "", {"spot": 4.5}, 'thousands="."'),
    ],
)
def test_what_may_have_been_meant_otherwise_is_priced_with_a_warning(cells, without, terms, words):
    with pytest.warns(UserWarning, match=words):
        assert only(price_table(table(cells, without))) == meant(**terms)


def test_everyday_words_in_a_column_about_something_else_change_nothing():
    frame = table({"Category": ["Equity", "Cash"], "Type": ["cash", "margin"], "Status": ["in", "out"]})
    assert price_table(frame)["price"].tolist() == [meant()] * 2


def test_a_repeated_header_that_gives_nothing_is_no_fault():
    frame = table({"right": "put", "exercise": "european", "Type": "Put", "Type.1": "European"})
    assert only(price_table(frame)) == meant(right="put")


def test_a_table_with_other_headers_may_have_no_rows():
    assert price_table(read("Underlying,K,Days,r,Vol (%),Type,B")).empty


def test_a_row_of_totals_is_not_priced():
    result = price_table(table({"Id": ["a", "b", "Total"]}))
    assert result["problem"].notna().tolist() == [False, False, True]


def test_one_warning_names_every_doubt_and_points_at_the_caller():
    frame = table({"rate": [0.05, 5, "500%", 4], "Rebate due": 1, "Repo": 0.01}, "dividend").set_axis(list("abcd"))
    with pytest.warns(UserWarning, match="'Rebate due', 'Repo'.* rows 'b', 'd', rate") as caught:
        price_table(frame)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_result_says_how_each_column_was_read():
    frame = table({"Id": 7, "Type": ["Down-and-in put", "Up-and-out call"], "Barrier": [90, 130], "K": 105}, "strike")
    assert price_table(frame).attrs["columns"] == {
        **{field: [field] for field in ROW if field != "strike"},
        **{"Id": [], "Type": ["right", "knock"], "Barrier": ["lower", "upper"], "K": ["strike"]},
    }


def test_a_field_in_the_index_or_under_two_rows_of_headers_is_read():
    frame = table({"Id": "a", "Type": "Put", "K": 98}, "strike")
    result = price_table(frame.set_index(["Id", "Type", "K", "spot"]))
    assert only(result) == meant(right="put", strike=98)
    assert result.attrs["columns"]["K"] == ["strike"]
    text = (
        "Market,Market,Vol,Maturity,Strike,Payoff,Dividend\nSpot,Rate,%,days,,,yield\n100,0.04,30,73,105,vanilla,0.01"
    )
    assert only(price_table(read(text, header=[0, 1]))) == meant(maturity=0.2)


CSV = "spot,strike,rate,vol,maturity,payoff,dividend\n100,105,0.04,0.3,0.5,vanilla,0.01\n"
EUROPEAN_CSV = CSV.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CSV.replace(",", ";"), {"sep": ";"}),
        (CSV.replace(",", "|"), {"sep": "|"}),
        (EUROPEAN_CSV, {"sep": ";", "decimal": ","}),
        ("My book\n" + CSV, {"skiprows": 1}),
        ("My book,,,,,,\n,,,,,,\n" + CSV, {"skiprows": 2}),
        ("sep=;\n" + CSV.replace(",", ";"), {"skiprows": 1, "sep": ";"}),
    ],
)
def test_a_misread_file_is_told_the_arguments_that_read_it(text, options):
    with pytest.raises(PricingError, match="misread") as refusal:
        price_table(read(text))
    for name, value in options.items():
        assert f"{name}={value!r}".replace("'", '"') in str(refusal.value)
    assert only(price_table(read(text, **options))) == meant()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CSV.replace(".", ","), 'sep=";" with decimal=","'),
        ("spot,strike,rate,vol,maturity,lower\n100,105,0.04,0.3,0.5,90,\n", "index_col=False"),
        (CSV.replace("\n", "\n$,$,%,%,days,,%\n", 1), r"header=\[0, 1\]"),
    ],
)
def test_cells_under_the_wrong_headers_or_units_are_warned_of(text, words):
    with pytest.warns(UserWarning, match=words):
        price_table(read(text))


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (read(CSV.replace("dividend", "strike")), "twice, in the columns 'strike' and 'strike.1'"),
        (table({"Barrier": 90, "Barrier.1": 130}), "twice"),
        (table({"K": 100, "Strike Price": 105}, "strike"), "twice"),
        (table({"Vol (daily)": 0.01}, "vol"), r"no column 'vol'. If 'Vol \(daily\)' holds it"),
        (read(CSV, header=None), "header=0"),
        (read(CSV).T, "frame.T"),
        (pd.DataFrame(), "no column 'maturity' or 'spot'"),
    ],
)
def test_a_table_that_is_unclear_as_a_whole_is_refused(frame, words):
    with pytest.raises(PricingError, match=words):
        price_table(frame)


HEADERS = [*ROW, "right", "knock", "monitoring", "Type", "Barrier", "B", "Is call", "Valuation date", "Days", "Notes"]
CELLS = st.one_of(
    st.sampled_from([None, pd.NaT, pd.NA, True, 1j, b"put", [1], {}, (), np.array([1, 2]), 10**400, date.max, -1, 90]),
    st.sampled_from(["put", "KO", "#N/A", "1e999", "9" * 20 + " days 00:00:00", "1/0", "monthly", "2031-02-30", "-1"]),
    st.sampled_from([pd.Period("2031-03"), np.datetime64("30000"), pd.Timedelta.max, pd.Timestamp(0, tz="UTC")]),
    st.floats(),
    st.text(max_size=5),
)


@given(st.dictionaries(st.sampled_from(HEADERS), CELLS, min_size=1, max_size=3))
def test_no_cell_stops_the_book(cells):
    frame = pd.DataFrame([ROW, ROW | cells], dtype=object)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = price_table(frame, "exact")
    assert result["price"][0] == meant()
    assert np.isnan(result["price"][1]) == isinstance(result["problem"][1], str)
