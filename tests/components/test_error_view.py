import math
import re
from urllib.parse import urlencode

import numpy as np
import pytest

from benchmarks.visitor import visit
from components.inputs.presets import BOTH_LEVELS, PRESETS
from pricing import Market, Option, error_terms, price
from tests.components.claims import PUT, axis_titles, csv_of, number, printed, queries, run_python, scenario_of
from tests.oracles import tree

QUERIES = queries(20) | {
    "jumps that stop": "exercise=american&right=put&strike=100&lower=95.8356&rebate=1.2964&maturity=1.9314"
    "&spot=100&rate=0.1091&vol=0.1699",
    "jumps that fade": "payoff=asset&right=put&strike=100.9367&lower=99.5292&upper=107.0462&maturity=0.1665"
    "&spot=100&rate=0.0704&vol=0.4052&dividend=0.0341",
}
MARKET = "spot=100&vol=0.25&rate=0.1&maturity=1"


def traces(page, chart="error"):
    return {trace["name"]: trace for trace in page.figures[chart]["data"]}


def by_n(trace):
    return dict(sorted((n, y) for n, y in zip(trace["x"], trace["y"], strict=True) if n is not None))


def figure_after(words, text):
    return number(re.search(rf"{words} (\S+?)\.( |$)", text)[1])


def crossings(scenario, n):
    """By level, the places in `n`, all odd or all even, after which a node has passed it."""
    option, market = scenario.option, scenario.market
    found = {}
    for field in ("lower", "upper", "strike"):
        if level := getattr(option, field):
            layers = math.log(level / market.spot) / (market.vol * np.sqrt(option.maturity / n))
            at_any_step = field != "strike" or (option.exercise == "american" and option.payoff != "vanilla")
            found[field] = np.flatnonzero(np.diff(np.floor(layers if at_any_step else (layers + n % 2) / 2)))
    return found


def jump_sizes(scenario, n, error):
    """By level, how far the error's move at a crossing lies outside the moves just before and after it."""
    sizes = {}
    for odd in (0, 1):
        moves, crossed = np.diff(error[n % 2 == odd]), crossings(scenario, n[n % 2 == odd])
        every = np.concatenate([[], *crossed.values()])
        for field, places in crossed.items():
            for k in places:
                if 0 < k < moves.size - 1 and np.count_nonzero(np.abs(every - k) <= 1) == 1:
                    least, most = sorted(moves[[k - 1, k + 1]])
                    sizes[field] = max(sizes.get(field, 0), moves[k] - most, least - moves[k])
    return sizes


@pytest.mark.parametrize("name", QUERIES)
def test_the_summary_is_true_of_the_dots(name):
    page, scenario = visit(f"/error?{QUERIES[name]}"), scenario_of(QUERIES[name])
    summary, drawn, option = page.text("error-summary"), traces(page), scenario.option
    n, error = np.array(drawn["Measured error"]["x"]), np.array(drawn["Measured error"]["y"])
    worst = np.abs(error).max()
    assert all(axis_titles(page.figures["error"]).values())
    if option.exercise == "european" and not option.monitoring:
        assert "Predicted error" in drawn
    if "no error" in summary:
        assert worst < 1e-10
        return
    if "Predicted error" not in drawn:
        assert "The prediction of the error" in summary
        assert "jumps" not in summary
        return
    miss = np.abs(error - list(by_n(drawn["Predicted error"]).values())).max()
    assert figure_after("over this range is", summary) == pytest.approx(worst, rel=0.05)
    assert figure_after("by at most", summary) == pytest.approx(miss, rel=0.05, abs=1e-13)
    assert ("needs more steps" in summary) == (miss > worst / 4)
    if name in PRESETS and option.exercise == "european":
        assert miss < worst / 30
    said = "".join(re.findall(r"jumps when [^.]*", summary))
    for field, jump in jump_sizes(scenario, n, error).items():
        words = field if field == "strike" or (option.lower and option.upper) else "barrier"
        assert jump > worst / 100 if words in said else jump < worst / 5


def test_the_page_leads_with_the_moved_levels_and_three_prices():
    page, scenario = visit(f"/error?{BOTH_LEVELS}"), scenario_of(BOTH_LEVELS)
    assert page.text("moves") == (
        "With 150 steps the tree moves the barrier from 85 to 84.93, and the strike from 105 to 106.32."
    )
    layer = 0.25 / math.sqrt(150)
    moved = Option(maturity=1, lower=100 * math.exp(-8 * layer), strike=100 * math.exp(3 * layer))
    expected = [
        tree(scenario.option, scenario.market, 150),
        *(price(one, scenario.market) for one in (moved, scenario.option)),
    ]
    assert re.findall(r"0\.\d{6}", page.text("three-prices")) == [f"{one:.6f}" for one in expected]
    assert all(np.isclose(list(printed(page)), one, rtol=1e-12).any() for one in expected)
    assert traces(page)["Chosen n"]["x"] == [150]


@pytest.mark.parametrize(
    ("query", "sentence"),
    [
        ("strike=100&n=1", "With 1 step the tree leaves the strike at 100."),
        ("strike=100&upper=120&n=9", "moves the barrier from 120 to 128.4, and leaves the strike at 100."),
        ("strike=60&lower=85&n=4", "With 4 steps the tree moves the barrier from 85 to 77.88."),
        ("lower=83.8&n=8", "from 83.8 to 83.797."),
        ("exercise=american&right=put&strike=100&n=4", "moves the strike from 100 to 88.25."),
        ("payoff=asset", "no strike or barrier"),
        ("lower=101", "already decided"),
        ("lower=90&monitoring=12", "only at its own steps"),
    ],
)
def test_each_kind_of_move_gets_its_own_words(query, sentence):
    assert sentence in visit(f"/error?{query}&{MARKET}&steps=8").text("moves")


@pytest.mark.parametrize(
    ("query", "said", "unsaid"),
    [
        (PUT, "prediction misses", "jumps"),
        (f"lower=99.5&{MARKET}", "largest error", "jumps"),
        (f"lower=101&{MARKET}", "already decided", "jumps"),
        (f"{BOTH_LEVELS}&n=20", "n = 20 is off the chart", "leaves out"),
        (f"{BOTH_LEVELS}&second_order=off", "some parts switched off", "at most"),
        (PRESETS["Strike at spot"], "alternates", "crosses the strike"),
        (PRESETS["American digital"], "a layer of nodes crosses the barrier or the strike", "expiry"),
        (PRESETS["Double no-touch"], "the lower barrier or the upper barrier", "strike"),
        (PRESETS["Watched monthly"], "watched on dates", "jumps"),
        (PRESETS["American up-and-out put"].replace("steps=400", "steps=3200"), "range is at least", "jumps"),
    ],
)
def test_each_kind_of_contract_gets_its_own_summary(query, said, unsaid):
    summary = visit(f"/error?{query}").text("error-summary")
    assert said in summary
    assert unsaid not in summary


def test_an_american_digitals_strike_is_placed_against_a_layer_and_not_midway():
    chart = visit(f"/error?{PRESETS['American digital']}").figures["error-parts"]
    assert "on the layer: 0" in chart["layout"]["yaxis"]["ticktext"]
    for n, offset in by_n(chart["data"][0]).items():
        layers = math.log(1.2) / 0.25 * math.sqrt(n)
        assert offset == pytest.approx(layers - math.ceil(layers))


def test_an_n_with_no_tree_is_marked_and_the_chart_stays():
    page = visit("/error?strike=110&spot=100&vol=0.007&rate=0.1&maturity=1")
    assert "at least 205 steps" in page.text("n-message")
    assert traces(page)["Measured error"]["x"][0] == 205


def test_the_guide_speaks_only_of_what_the_contract_has_and_says_whose_formula_it_is():
    put, corridor, table = (
        visit(f"/error?{query}").text("error-guide") for query in (PUT, PRESETS["Double no-touch"], BOTH_LEVELS)
    )
    assert "barrier" not in put
    assert "strike" not in corridor
    assert "our own derivation, checked by computation and not proved" in corridor
    assert "Theorems 1 and 2" in table


@pytest.mark.parametrize("name", ["Watched monthly", "American up-and-out put"])
def test_the_offered_contract_has_a_prediction(name):
    button = visit(f"/error?{QUERIES[name]}").props["error-offer"]["children"][1]
    assert any(traces(visit(f"/error{button['props']['data-go']}"))["Predicted error"]["y"])


@pytest.mark.parametrize("name", ["Corridor digital", "American digital", "Watched monthly", "American up-and-out put"])
def test_the_csv_and_the_python_give_the_dots(name):
    page = visit(f"/error?{QUERIES[name]}&strike_part=off".replace("steps=400", "steps=80"))
    drawn = traces(page) | traces(page, "error-parts")
    for table in (csv_of(page).set_index("n"), run_python(page)["table"]):
        for trace, column in (("Measured error", "error"), ("Predicted error", "predicted"), ("Residual", "residual")):
            if trace in drawn:
                assert table[column].to_dict() == pytest.approx(by_n(drawn[trace]), abs=1e-12)


def test_the_csv_of_a_contract_outside_the_paper_has_its_prediction_after_the_released_columns():
    columns = csv_of(visit(f"/error?{PRESETS['Corridor digital']}")).columns.tolist()
    assert columns[:6] == ["n", "strike_offset", "lower_offset", "upper_offset", "error", "maturity"]
    assert {"shifted", "predicted", "delta_h"} <= set(columns[columns.index("probability") :])


def test_a_pinned_error_is_drawn_under_another_contracts():
    before = traces(visit(f"/error?{BOTH_LEVELS}"))["Measured error"]
    after = traces(visit(f"/error?{PRESETS['Corridor digital']}&{urlencode({'pin': BOTH_LEVELS})}"))
    assert after["Measured error, pinned"]["y"] == before["y"]


def test_the_open_case_is_worked_with_the_trees_own_numbers_and_claims_no_proof():
    page, market = visit("/paper"), Market(spot=100, rate=0.1, vol=0.25)
    text, corridor = page.text("open-case"), Option(maturity=1, strike=105, lower=80, upper=130)
    assert "checked by computation and not proved" in text
    assert f"CRR gives {tree(corridor, market, 150):.6f}" in text
    assert f"moved levels is {error_terms(corridor, market, [150])['shifted'].item():.6f}" in text
    assert "$c$ = 0.013027 and $c_H$ = −0.257022, and $c_L$ = 0 " in text
    scaled = traces(page, "open-residual")
    both, first = scaled["Both orders"]["y"], scaled["First order"]["y"]
    assert max(both[-10:]) < 2 * max(both[:10]) < 5 * max(first[:10]) < max(first[-10:])
