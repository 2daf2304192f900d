"""What the page says about a thinned sweep is compared with a sweep over every n."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import pricing
from benchmarks.visitor import visit
from components.inputs.presets import PRESETS
from components.results.comparison import compare, steps_in_full
from components.results.conclusions import relative_error
from components.views.methods.summary import winner
from pricing.explain import METHODS, fit_order, objection, unknown_steps
from tests.cases import roomy_cases
from tests.components.claims import PUT, number, scenario_of

DATED = "spot=100&strike=100&payoff=vanilla&upper=120&knock=in&rebate=2&monitoring=26&maturity=0.5&vol=0.25&rate=0.05"
COSTLY = {
    "dates": (f"{DATED}&steps=300", ("crr", "bil")),
    "american": (PRESETS["American up-and-out put"].replace("400", "240"), ("crr", "trinomial", "boyle-lau", "bil")),
    "many steps": (PRESETS["Both levels matter"].replace("400", "2000"), ("crr", "derman-kani", "boyle-lau", "bil")),
}


@cache
def every_price(scenario, method):
    steps = range(1, scenario.steps + 1)
    return pricing.convergence(scenario.option, scenario.market, steps, methods=[method])[method].dropna()


@pytest.mark.parametrize("work", [6e5, 2e6, 6e6])
@pytest.mark.parametrize("name", COSTLY)
def test_largest_errors_orders_and_winners_hold_at_every_n(name, work):
    query, methods = COSTLY[name]
    scenario = scenario_of(query)
    comparison = compare(scenario, methods, work)
    assert work > 1e6 or any(run.unknown.size for run in comparison.drawn)
    largest = {}
    for run in comparison.drawn:
        errors = every_price(scenario, run.method.name) - comparison.reference.price
        largest[run.method.title] = true = errors.loc[scenario.steps // 2 :].abs().max()
        said, order = comparison.at_equal_n(run).largest_text, comparison.sample(run).order()
        if said.startswith("at least"):
            assert number(said.split()[-1]) <= true
        elif said != "—" and not said.endswith("at the n priced"):
            assert number(said) == pytest.approx(true, rel=0.05)
        if order:
            assert order.power == pytest.approx(fit_order(errors).power, abs=0.05)
    sentence = winner(comparison, [], work)
    if found := re.match(r"At n = [\d,]+ to [\d,]+, (.*?) wins", sentence):
        assert found[1] == min(largest, key=largest.get)


def test_a_leader_that_skips_some_n_is_not_named_and_the_remedy_works():
    query = PRESETS["American up-and-out put"].replace("steps=400", "steps=1200")
    said = visit(f"/methods?{query}&boyle-lau=off").text("winner")
    assert said.startswith("No winner can be named")
    enough = re.search(r"steps to (\S+) or fewer", said)[1]
    assert re.match(r"At n = \d+ to \d+, ", visit(f"/methods?{query}&boyle-lau=off", {"steps": enough}).text("winner"))


def test_the_plain_american_put_has_a_winner_at_the_default_steps():
    assert " wins: " in visit(f"/methods?{PUT}&exercise=american").text("winner")


def test_the_main_view_bounds_crr_from_below_but_knows_every_mesh():
    page, scenario = visit(f"/?{DATED}&steps=900"), scenario_of(f"{DATED}&steps=900")
    limit = pricing.price(scenario.option, scenario.market)
    crr, bil = ((every_price(scenario, method).loc[225:] - limit).abs().max() for method in ("crr", "bil"))
    said = page.text("convergence-summary")
    assert number(re.search(r"CRR's largest error is at least (\S+)", said)[1]) <= crr
    assert number(re.search(r"BIL stays within ([\d.]+)", said)[1]) == pytest.approx(bil, rel=0.05)
    assert "for CRR from" not in page.text("order-summary")
    enough = re.search(r"CRR skips some n.*? steps to (\S+) or fewer", page.text("order-summary"))[1]
    assert "skip" not in visit(f"/?{DATED}", {"steps": enough}).text("order-summary")


def test_the_steps_in_full_are_the_most_at_which_every_n_is_priced():
    scenario = scenario_of(f"{DATED}&steps=1600")
    steps = steps_in_full(scenario, ["crr", "bil"], 1e7)
    for tried, is_thinned in ((steps, False), (steps + 10, True)):
        runs = compare(replace(scenario, steps=tried), ["crr", "bil"], 1e7).runs
        assert any(run.prices.size < tried for run in runs) == is_thinned


def test_a_method_with_three_times_the_error_is_not_called_close():
    comparison = compare(scenario_of(f"{PUT.replace('0.045', '0.04')}&lower=4900"), ["boyle-lau", "bil"])
    boyle_lau, bil = comparison.runs
    ratio = np.divide(*(comparison.errors(run).loc[200:].abs().max() for run in comparison.runs))
    assert ratio > 2
    assert relative_error(comparison, boyle_lau, bil) == f"{ratio:.1f} times Adjusted BIL's"
    assert relative_error(comparison, bil, bil) == "about the same as Adjusted BIL's"


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_the_fitted_order_is_that_of_a_known_error(power):
    n = np.arange(1, 401)
    for shape in (1, np.sin(n)):
        order = fit_order(pd.Series(shape / n**power, n))
        assert order.is_steady
        assert order.power == pytest.approx(power, abs=0.04)


@pytest.mark.parametrize("seed", range(8))
def test_an_n_that_counts_as_known_has_the_price_of_one_that_was_priced(seed):
    option, market = roomy_cases(8)[seed]
    if seed % 3 == 0 and (option.lower or option.upper):
        option = replace(option, monitoring=3)
    priced = list(range(1, 61, 7))
    for name, method in METHODS.items():
        if method.aligns and name != "extrapolated" and not objection(option, market, name):
            prices = pricing.convergence(option, market, range(1, 61), methods=[name])[name]
            known = prices.drop(unknown_steps(option, market, name, priced, 60, "martingale"))
            assert set(known.dropna()) == set(prices[priced].dropna()), name
