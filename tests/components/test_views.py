import contextlib
import io
import json
import re
from dataclasses import asdict
from urllib.parse import parse_qs, urlencode

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from benchmarks.visitor import visit
from components.charts.convergence import price_summary
from components.inputs.presets import PRESETS
from components.lessons import COURSE
from components.results.compute import Sweep
from components.views.registry import VIEWS
from pricing import Quote, price
from tests.cases import payout, roomy_cases
from tests.components.claims import PUT, printed, scenario_of

BASE = "strike=100&lower=80&maturity=1&spot=100&vol=0.25&rate=0.1"
PAGES = [(view, "") for view in VIEWS if view != "lessons"] + [
    ("lessons", f"&lesson={lesson.number}") for lesson in COURSE
]


def reply(view, query, **screen):
    return visit(f"/{view}?{query}", **screen)


@pytest.mark.parametrize(("view", "setting"), PAGES)
@pytest.mark.parametrize("preset", ["Paper: Table 2", "American up-and-out put"])
def test_every_figure_is_valid_plotly_and_has_a_summary(view, setting, preset):
    answer = reply(view, f"{PRESETS[preset]}{setting}&extrapolated=on", narrow=preset.startswith("A"), dark=True)
    assert answer.figures
    for name, figure in answer.figures.items():
        assert {trace.type for trace in go.Figure(figure).data} <= {"scatter"}  # the only type that the page loads
        assert len(answer.props[f"{name}-summary"]["children"]) > 20


def last_point(page, chart, trace):
    return next(one for one in page.figures[chart]["data"] if one["name"] == trace)["y"][-1]


@pytest.mark.parametrize(("case", "lesson"), list(zip(roomy_cases(len(COURSE)), COURSE, strict=True)))
def test_every_kind_of_contract_draws_in_every_view(case, lesson):
    option, market = case
    query = urlencode({name: value for name, value in (asdict(option) | asdict(market)).items() if value is not None})
    pages = {view: reply(view, f"{query}&steps=80&lesson={lesson.number}") for view in VIEWS}
    for view, page in pages.items():
        assert page.is_current, (view, page.text("notice"))
        assert view == "lessons" or next(iter(page.figures.values()))["data"], view  # a lesson may not apply
    for view, chart, trace, method, steps in [
        ("", "convergence", "CRR", "crr", 80),
        ("", "convergence", "Adjusted BIL", "bil", 80),
        ("methods", "method-prices", "Adjusted BIL", "bil", 80),
        ("lattice", "lattice-prices", "CRR now", "crr", 16),
    ]:
        expected = price(option, market, method, steps)
        assert last_point(pages[view], chart, trace) == pytest.approx(expected, abs=1e-9 * payout(option, market))


EDGES = {  # each with the views that refuse it, and the remedy that they must name
    "maturity=0": {},
    "spot=80": {},
    "spot=1&knock=in": {},
    "vol=0.001": {"error": "at least 10,?000 steps", "tree": "up-probability is outside"},
    "vol=5&maturity=100": {},
    "steps=1": {},
    "cash=0": {},
    "lower=99.9999&upper=100.0001": {"": "further apart", "error": "further apart"},
}


@pytest.mark.parametrize("change", EDGES)
@pytest.mark.parametrize(("view", "setting"), [page for page in PAGES if page[0] != "paper"])  # it takes no contract
def test_an_edge_case_draws_or_names_its_remedy(view, setting, change, caplog):
    query = urlencode(dict(pair.split("=") for pair in f"{BASE}&{change}{setting}".split("&")))
    page, remedy = reply(view, query), EDGES[change].get(view)
    assert not caplog.records
    assert page.is_current == (remedy is None), page.text("notice")
    if remedy:
        messages = [page.text(name) for name in page.props if name.endswith(("notice", "-message"))]
        assert re.search(remedy, " ".join(messages))
    assert not re.search(r"\b(nan|inf)\b", json.dumps(page.props), re.IGNORECASE)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("greek", ["gamma", "vega"])
def test_every_preset_shows_both_lattices_against_the_spot(preset, greek):
    traces = reply("greeks", f"{PRESETS[preset]}&greek={greek}").figures["profile"]["data"]
    assert {"CRR", "Adjusted BIL"} <= {trace["name"] for trace in traces}


def test_the_paths_of_a_one_touch_pay_when_they_touch():
    chart = reply("lessons", PRESETS["One-touch, paid at the hit"]).figures["lesson-figure"]
    ends = {trace["name"]: trace["y"] for trace in chart["data"] if trace["mode"] == "markers"}
    assert set(ends) == {"Pays the rebate", "Pays nothing"}
    assert max(ends["Pays nothing"]) < 125 <= min(ends["Pays the rebate"])


def test_a_lessons_experiment_survives_an_exponent():
    button = reply("lessons", "spot=5e6&vol=0.25&rate=0.1&maturity=1").props["lesson-try"]["children"][1]
    assert float(parse_qs(button["props"]["data-go"][1:])["lower"][0]) == 4.7e6


def test_a_spot_past_the_barrier_is_announced():
    assert "already knocked out" in reply("", BASE.replace("spot=100", "spot=70")).text("notice")


def test_too_few_steps_still_shows_the_exact_price_and_names_the_remedy():
    answer = reply("", BASE.replace("0.25", "0.001"))
    assert "at least 10000 steps" in answer.text("steps-message")
    assert "0.904837" in answer.text("cards")


def test_without_a_formula_the_chart_says_what_it_draws_instead():
    answer = reply("", PRESETS["American up-and-out put"].replace("steps=400", "steps=3200"))
    chart = answer.figures["convergence"]
    assert [trace["name"] for trace in chart["data"]] == ["CRR", "Adjusted BIL", "Extrapolated", "European"]
    assert "values of n are priced" in json.dumps(chart["layout"]["annotations"])


def test_a_plain_american_option_is_measured_against_the_integral_equation():
    query = f"{PUT}&exercise=american&steps=60"
    scenario, pages = scenario_of(query), {view: reply(view, query) for view in ("", "methods", "lattice")}
    expected = price(scenario.option, scenario.market, "integral")
    for view, chart in (("", "convergence"), ("methods", "method-prices"), ("lattice", "lattice-prices")):
        page = pages[view]
        assert last_point(page, chart, "Integral equation") == expected
        assert "integral equation" in page.text(f"{chart}-summary").lower()
        assert not re.search("extrapolated (price|reference)|Reference: extra", " ".join(map(page.text, page.props)))
        assert expected in printed(page)
    assert "Reference: integral equation" in pages[""].text("cards")


def test_work_past_the_pages_budget_is_refused_with_a_remedy():
    answer = reply(
        "", "payoff=vanilla&exercise=american&knock=in&lower=99.9&upper=100.1&" + BASE.replace("lower=80&", "")
    )
    assert not answer.is_current
    assert "further apart" in answer.text("notice")


@pytest.mark.parametrize(("view", "setting"), PAGES)
def test_the_python_snippet_runs_in_every_view(view, setting):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(reply(view, BASE + setting).shell["python"], {})
    assert re.search(r"\d\.\d", output.getvalue())


@pytest.mark.parametrize("preset", ["Paper: Table 2", "American up-and-out put"])
def test_the_snippet_reproduces_every_price_on_the_cards_and_in_the_table(preset):
    answer = reply("", PRESETS[preset] + "&probability=log-drift")
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(answer.shell["python"], {})
    computed = {f"{float(number):.6f}" for number in re.findall(r"\d+\.\d+", output.getvalue())}
    shown = set(re.findall(r"(?<![+−\d])(\d+\.\d{6})(?!\d)", answer.text("cards") + " " + answer.text("doublings")))
    assert len(shown) >= 10
    assert shown <= computed


@pytest.mark.parametrize(("wobble", "claim"), [(0, "converges monotonically"), (0.2, "but not monotonically")])
def test_the_summary_claims_monotone_only_where_it_is(wobble, claim):
    n = np.arange(1, 401)
    prices = pd.DataFrame({"crr": 1 + np.sin(n) / n**0.5, "bil": 1 + (1 + wobble * np.sin(n)) / n}, index=n)
    sweep = Sweep(scenario_of(BASE), Quote(1, "exact"), 400, prices)
    assert claim in price_summary(sweep)
