import math
import re
from dataclasses import replace
from urllib.parse import quote as quoted

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import pricing
from benchmarks.american_speed import quantlib_price
from benchmarks.visitor import visit
from components.inputs.presets import BOTH_LEVELS, PRESETS
from components.views.greeks.implied import implied
from tests.components.claims import csv_of, number, printed, queries, scenario_of

NAMES = {"CRR": "crr", "Adjusted BIL": "bil", "Black-Scholes": "exact", "Integral equation": "integral"}
AXES, GREEKS = ("spot", "vol", "maturity"), ("delta", "gamma", "theta", "vega", "rho")
LINKS = {
    name: f"/greeks?{query}&axis={AXES[k % 7 if k % 7 < 3 else 0]}&greek={GREEKS[k % 5]}"
    for k, (name, query) in enumerate(queries(6).items())
}
AMERICAN = PRESETS["American up-and-out put"]
PLAIN_PUT = "payoff=vanilla&right=put&exercise=american&strike=100&maturity=1&spot=90&vol=0.25&rate=0.1"
HUMP = "strike=130&maturity=1&spot=100&vol=0.25&rate=0.02"  # a digital whose price rises with volatility, then falls


def curves(page, panel="y"):
    traces = (one for one in page.figures["profile"]["data"] if one["name"] in NAMES and one["yaxis"] == panel)
    return {one["name"]: pd.Series(one["y"], one["x"], dtype=float).dropna() for one in traces}


def trace(page, name, chart="profile"):
    return next((one for one in page.figures[chart]["data"] if one["name"] == name), None)


def check_curves(link):
    page, greek = visit(link), link.rpartition("=")[2]
    assert page.is_current, page.text("notice")
    table, summary, from_python = csv_of(page), page.text("profile-summary"), printed(page)
    table = table.set_index(table.columns[0])
    for panel, column in (("y", "price"), ("y2", greek)):
        drawn = curves(page, panel)
        for name, values in drawn.items():
            assert table[f"{NAMES[name]}_{column}"].dropna().to_dict() == values.to_dict()
            assert set(values) <= from_python
        for name in {"CRR", "Adjusted BIL"} - set(drawn):
            assert re.search(rf"{name} [a-zA-Z ]+ here\.", summary)
        if told := re.search(r"the (\d+) \w+ drawn, (.*?) differs from (?:the )?(.*?) (by up .*?)\.(?: |$)", summary):
            best = drawn[next(name for name in drawn if name.lower() == told[3].lower())]
            assert int(told[1]) >= max(len(best), 49)
            for name, amounts in (clause.split(" by up to ") for clause in f"{told[2]} {told[4]}".split(", and ")):
                gap = number(re.search(rf"(\S+) in {column}", amounts)[1])
                assert gap == pytest.approx((drawn[name] - best).abs().max(), rel=0.05, abs=0)
        assert bool(told) == (len(drawn) > 1 and "drawn at only" not in summary)
    return page


@pytest.mark.parametrize("name", LINKS)
def test_the_summary_the_csv_and_the_python_are_those_of_the_curves(name):
    page = check_curves(LINKS[name])
    assert name not in PRESETS or {"CRR", "Adjusted BIL"} <= set(curves(page))


@pytest.mark.parametrize("axis", AXES)
def test_a_plain_calls_curves_are_blacks_formula_along_each_axis(axis):
    page = visit(f"/greeks?payoff=vanilla&strike=100&maturity=1&spot=95&vol=0.25&rate=0.1&axis={axis}&greek=vega")
    prices, vegas = (curves(page, panel)["Black-Scholes"] for panel in ("y", "y2"))
    for place in prices.index[::8]:
        spot, vol, years = ({"spot": 95, "vol": 0.25, "maturity": 1} | {axis: place}).values()
        growth, payoff = math.exp(0.1 * years), ql.PlainVanillaPayoff(ql.Option.Call, 100)
        black = ql.BlackCalculator(payoff, spot * growth, vol * math.sqrt(years), 1 / growth)
        assert (prices[place], vegas[place]) == pytest.approx((black.value(), black.vega(years)), abs=1e-5)


@pytest.mark.parametrize(("dates", "how"), [(4, "numerical"), (252, "rough")])
def test_an_american_greek_on_dates_is_sure_or_is_called_rough(dates, how):
    contract = "payoff=vanilla&exercise=american&right=put&strike=113.4&upper=121.97&maturity=3.241"
    page = visit(f"/greeks?{contract}&spot=100&rate=0.0368&vol=0.183&monitoring={dates}&tree=4")
    assert page.text("greek-cards").count(f", {how} ") == 5
    assert how == "rough" or "−0.453 per year" in page.text("greek-cards")  # −0.45252 by a separate solver
    assert page.figures["region"]["data"]


def test_the_cards_give_desk_units_in_sizes_that_suit_a_million():
    page = visit("/greeks?strike=100&maturity=1&spot=100&vol=0.25&rate=0.1&cash=1000000")
    growth = math.exp(0.1)
    black = ql.BlackCalculator(ql.CashOrNothingPayoff(ql.Option.Call, 100, 1e6), 100 * growth, 0.25, 1 / growth)
    shown = re.findall(r"(\S+) per (?:day|1%)", page.text("greek-cards"))
    expected = [black.theta(100, 1) / 365, black.vega(1) / 100, black.rho(1) / 100]
    assert list(map(number, shown)) == pytest.approx(expected, rel=1e-4)
    assert not re.search(r"\de|\d{4}\.\d\d", page.text("greek-cards"))


def test_a_market_price_marks_every_volatility_that_gives_it():
    page = visit(f"/greeks?{HUMP}&axis=vol&price=0.2")
    # N(d2) is known, so d2 = m/vol - vol/2 is a quadratic in vol.
    d2, moneyness = ql.InverseCumulativeNormal()(0.2 * math.exp(0.02)), math.log(100 / 130) + 0.02
    vols = sorted(np.roots([0.5, d2, -moneyness]))
    assert trace(page, "Implied volatility")["x"] == pytest.approx(vols, rel=1e-6)
    assert f"2 volatilities give a price of 0.2: {100 * vols[0]:.4g}% and {100 * vols[1]:.4g}%." in page.text(
        "profile-summary"
    )
    assert 10 ** page.figures["profile"]["layout"]["xaxis"]["range"][1] > vols[1] > 1
    marked = trace(page, "Implied volatility")["x"]
    assert csv_of(page).loc[0, ["implied_vol_1", "implied_vol_2"]].tolist() == marked
    assert set(marked) <= printed(page)


@pytest.mark.parametrize("query", [AMERICAN, f"{AMERICAN}&knock=in"])
def test_an_american_price_gives_its_volatility_back_within_the_budget(query):
    scenario = scenario_of(query)
    price = pricing.price(scenario.option, replace(scenario.market, vol=0.4))
    assert trace(visit(f"/greeks?{query}&axis=vol&price={price}"), "Implied volatility")["x"] == pytest.approx(
        [0.4], rel=1e-5
    )


def test_two_solutions_either_side_of_a_turn_are_found():
    query = "exercise=american&payoff=asset&strike=112&upper=129&spot=100&vol=0.12&rate=0.07&maturity=3"
    assert implied(scenario_of(query), 87.883).vols == pytest.approx([0.104475, 0.120040], rel=1e-4)


def test_a_search_that_costs_too_much_gives_the_meshs_solutions_and_says_so():
    scenario = scenario_of(f"{AMERICAN}&monitoring=504")
    found = implied(scenario, 5.5)
    assert "a price of 5.5 by Adjusted BIL with 600 steps:" in found.sentence
    market = replace(scenario.market, vol=found.vols[0])
    assert pricing.price(scenario.option, market, "bil", 600) == pytest.approx(5.5, rel=1e-6)


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        (f"{HUMP}&price=0.9", "A price of 0.9 cannot be reached: volatilities from 0.1% to 500% give prices from 0 to"),
        (f"{AMERICAN}&price=90", "A price of 90 cannot be reached"),
        (f"{PLAIN_PUT}&price=10", "because every volatility from 0.1% to "),
        ("maturity=1&spot=100&vol=0.25&rate=0&price=1", "does not depend on volatility"),
        (f"{HUMP}&lower=100&price=0.1", "has been knocked out"),
    ],
)
def test_a_price_with_no_solution_gets_the_reason_and_keeps_the_curves(query, reason):
    page = visit(f"/greeks?{query}&axis=vol")
    assert page.is_current
    assert reason in page.text("price-message")
    assert curves(page)
    assert not (trace(page, "Implied volatility") or {}).get("x")


def test_watched_dates_are_marked_on_each_axis_of_time():
    page, months = visit(f"/greeks?{AMERICAN}&monitoring=12&axis=maturity"), np.arange(1, 13) / 12
    assert trace(page, "Watched dates")["x"] == pytest.approx(months)
    ticks = trace(page, "Watched dates", "region")
    assert (ticks["x"], ticks["y"]) == (pytest.approx(months), [115] * 12)


def test_a_barrier_on_dates_leaves_value_beyond_it():
    exact = curves(visit(f"/greeks?{PRESETS['Watched monthly']}"))["Black-Scholes"]
    assert exact[exact.index < 95].max() > 0.1 > 100 * exact.iloc[0]


def test_the_holder_exercises_where_the_summary_says_and_not_beyond():
    scenario, summary = scenario_of(AMERICAN), visit(f"/greeks?{AMERICAN}").text("region-summary")
    edge = number(re.search(r"Today it lies at spots roughly from the chart's bottom to ([\d.]+)\.$", summary)[1])
    inside, outside = (
        pricing.price(scenario.option, replace(scenario.market, spot=spot)) - (100 - spot)
        for spot in (0.98 * edge, 1.02 * edge)
    )
    assert inside < 1e-9 < 1e-3 < outside


@pytest.mark.parametrize(("terms", "side"), [("right=put", -1), ("right=call&dividend=0.12&lower=70&knock=in", 1)])
def test_the_boundary_of_a_plain_option_is_where_quantlibs_price_leaves_the_payoff(terms, side):
    query = f"payoff=vanilla&exercise=american&strike=100&maturity=1&spot=100&vol=0.25&rate=0.1&{terms}"
    page, scenario = visit(f"/greeks?{query}&tree=5"), scenario_of(query)
    boundary = trace(page, "Exercise boundary", "region")
    today = re.search(r"By the integral equation, that is (\S+) today", page.text("region-summary"))[1]
    assert number(today) == pytest.approx(boundary["y"][0], rel=1e-3)
    assert set(boundary["y"]) <= printed(page)
    for place in (0, 20, 50):
        days = round(360 * (1 - boundary["x"][place]))
        spot = np.interp(1 - days / 360, boundary["x"], boundary["y"])
        plain = replace(scenario.option, maturity=days / 360, lower=None, knock="out")
        inside, outside = (
            quantlib_price(plain, replace(scenario.market, spot=moved)) - side * (moved - 100)
            for moved in (spot * (1 + side * 0.002), spot * (1 - side * 0.002))
        )
        assert inside < 1e-5 < 1e-4 < outside


def test_a_plain_american_put_has_the_integral_equation_as_its_reference_curve():
    page, scenario = check_curves(f"/greeks?{PLAIN_PUT}&tree=5&greek=gamma"), scenario_of(PLAIN_PUT)
    for spot, value in curves(page)["Integral equation"].iloc[::100].items():
        assert value == pytest.approx(quantlib_price(scenario.option, replace(scenario.market, spot=spot)), abs=1e-5)
    assert list(csv_of(page))[-2:] == ["integral_price", "integral_gamma"]


def test_a_call_with_no_dividend_is_told_why_it_is_never_exercised():
    summary = visit(f"/greeks?{PLAIN_PUT.replace('put', 'call')}&tree=5").text("region-summary")
    assert summary.startswith("Exercising this call early never pays, because the asset pays no dividend")


def test_exercise_just_before_a_knock_out_is_told_where_it_beats_the_rebate():
    corridor = f"/greeks?{AMERICAN.replace('upper=115', 'upper=101')}&lower=99"
    assert visit(corridor).text("region-summary").startswith("Just before a knock-out at 99, the holder exercises.")
    assert "knock-out" not in visit(f"{corridor}&rebate=1.5").text("region-summary")


def test_a_search_that_uses_up_its_work_leaves_enough_for_the_curves():
    page = visit(f"/greeks?{BOTH_LEVELS}&monitoring=10000&axis=vol&price=0.3")
    assert page.is_current
    assert "Copy Python runs it in full" in page.text("price-message")


@pytest.mark.parametrize("axis", AXES[:2])
def test_pin_keeps_the_earlier_curves(axis):
    before = visit(f"/greeks?{BOTH_LEVELS}&axis={axis}")
    page = visit(f"/greeks?{BOTH_LEVELS}&axis={axis}&pin={quoted(BOTH_LEVELS)}", {"lower": "90"})
    assert trace(page, "CRR, pinned")["y"] == trace(before, "CRR")["y"] != trace(page, "CRR")["y"]
