import math
import re
from urllib.parse import urlencode

import numpy as np
import pytest

from benchmarks.visitor import visit
from components.inputs.presets import PRESETS
from tests.components.claims import PUT, axis_titles, csv_of, queries, run_python, scenario_of

QUERIES = queries(30) | {
    "teeth that stop": "exercise=american&right=put&strike=100&lower=95.8356&rebate=1.2964&maturity=1.9314"
    "&spot=100&rate=0.1091&vol=0.1699",
    "teeth that fade": "payoff=asset&right=put&strike=100.9367&lower=99.5292&upper=107.0462&maturity=0.1665"
    "&spot=100&rate=0.0704&vol=0.4052&dividend=0.0341",
}


def traces(page):
    return {trace["name"]: trace for trace in page.figures["teeth"]["data"]}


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
    summary, measured = page.text("teeth-summary"), traces(page)["Measured error"]
    n, error = np.array(measured["x"]), np.array(measured["y"])
    worst, option = np.abs(error).max(), scenario.option
    assert all(axis_titles(page.figures["teeth"]).values())
    assert ("no prediction" in summary) != ("Predicted error" in traces(page))
    if "no error" in summary:
        assert worst < 1e-10
        return
    assert float(re.search(r"shown is (\S+?)[;,.]( |$)", summary)[1].replace("−", "-")) == pytest.approx(
        worst, rel=0.05
    )
    if option.monitoring or "thinned" in summary:
        assert not (option.monitoring and "jump" in summary)
        return
    said = "".join(re.findall(r"jumps when [^.]*", summary))
    for field, jump in jump_sizes(scenario, n, error).items():
        words = field if field == "strike" or (option.lower and option.upper) else "barrier"
        assert jump > worst / 100 if words in said else jump < worst / 5
    if still := re.search(r"At these n no [^.]*", summary):
        for odd in (0, 1):
            for field, places in crossings(scenario, n[n % 2 == odd]).items():
                words = field if field == "strike" or (option.lower and option.upper) else "barrier"
                assert words not in still[0] or not places.size


@pytest.mark.parametrize(
    ("query", "said", "unsaid"),
    [
        (PUT, "has a kink, and no jump", "jumps"),
        ("payoff=asset&probability=log-drift&spot=100&vol=0.25&rate=0.1&maturity=1", "no strike or barrier", "jump"),
        ("lower=99.5&spot=100&vol=0.25&rate=0.1&maturity=1", "no layer of nodes crosses the barrier", "jump"),
        ("lower=101&spot=100&vol=0.25&rate=0.1&maturity=1", "already decided", "jump"),
        (PRESETS["American digital"], "a layer of nodes crosses the barrier or the strike", "terminal"),
        (PRESETS["Double no-touch"], "two barriers", "strike"),
        (PRESETS["Watched monthly"], "watched dates", "jump"),
    ],
)
def test_each_kind_of_contract_gets_its_own_words(query, said, unsaid):
    summary = visit(f"/error?{query}").text("teeth-summary")
    assert said in summary
    assert unsaid not in summary


def test_the_guide_speaks_only_of_what_the_contract_has():
    assert not re.search("barrier|prediction", visit(f"/error?{PUT}").text("error-guide"))
    assert "strike" not in visit(f"/error?{PRESETS['Double no-touch']}").text("error-guide")


@pytest.mark.parametrize("name", ["Watched monthly", "One-touch, paid at the hit", "Double-barrier call", "seed 0"])
def test_the_offered_contract_has_a_prediction(name):
    button = visit(f"/error?{QUERIES[name]}").props["formula"]["children"]["props"]["children"][1]
    assert any(traces(visit(f"/error{button['props']['data-go']}"))["Predicted error"]["y"])


@pytest.mark.parametrize("name", ["Both levels matter", "Watched monthly", "American up-and-out put"])
def test_the_csv_and_the_python_give_the_dots(name):
    page = visit(f"/error?{QUERIES[name]}&strike_part=off".replace("steps=400", "steps=80"))
    for table in (csv_of(page).set_index("n"), run_python(page)["table"]):
        for trace, column in (("Measured error", "error"), ("Residual", "residual")):
            if shown := traces(page).get(trace):
                assert table.index.tolist() == shown["x"]
                assert table[column].tolist() == pytest.approx(shown["y"], abs=1e-12)


def test_a_pinned_error_stays_when_the_panels_below_it_change():
    before = traces(visit(f"/error?{PRESETS['Both levels matter']}"))["Measured error"]
    after = traces(visit(f"/error?{PRESETS['Corridor digital']}&{urlencode({'pin': PRESETS['Both levels matter']})}"))
    assert after["Measured error, pinned"]["y"] == before["y"]
