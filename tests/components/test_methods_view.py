import re
from urllib.parse import quote as quoted

import numpy as np
import pandas as pd
import pytest

import pricing
from benchmarks.visitor import visit
from components.inputs.presets import BOTH_LEVELS, PRESETS
from components.views.methods.view import SWITCHES
from pricing.methods.table import METHODS
from tests.components.claims import csv_of, number, printed, queries, scenario_of

LATTICES = {name: method.title for name, method in METHODS.items() if name not in ("exact", "extrapolated", "integral")}
EVERY = "&".join(f"{name}=on" for name in SWITCHES)
TITLE = "|".join(sorted(LATTICES.values(), key=len, reverse=True))
QUERIES = {
    name: query if name in PRESETS else f"{query}&steps=60{'&monitoring=4' * (k % 5 == 0)}"
    for k, (name, query) in enumerate(queries(10).items())
}


def lines(page, chart="method-prices"):
    return {one["name"]: pd.Series(one["y"], one["x"], dtype=float) for one in page.figures[chart]["data"]}


def rows(page):
    head, body = page.props["scores"]["children"][0]["props"]["children"]["props"]["children"]
    heads, *cells = (
        [cell["props"]["children"] for cell in row["props"]["children"]]
        for row in [head["props"]["children"], *body["props"]["children"]]
    )
    return {row[0]: dict(zip(heads, row, strict=False)) for row in cells}


def covers(scenario, method):
    try:
        pricing.price(scenario.option, scenario.market, method, scenario.steps)
    except pricing.PricingError:
        return False
    return True


def check_cell(text, error):
    text = text.removesuffix(" at the n priced")
    if text.startswith("under"):
        assert error < number(text.split()[1])
    elif text.startswith("at least"):
        assert 0.8 * error < number(text.split()[-1]) <= error
    elif text == "rounding":
        assert error < 1e-9
    else:
        assert np.isnan(error) if text == "—" else number(text) == pytest.approx(error, rel=0.05, abs=0)


def check_leaders(clause, errors):
    """Those named have the least errors, and a lone winner is ahead by a tenth."""
    named = re.findall(TITLE, re.split(r" (?:wins|tie)", clause)[0])
    ranked = errors.dropna().sort_values()
    assert errors[named].max() <= ranked.drop(named).min(skipna=True) or len(named) == len(ranked)
    assert len(named) > 1 or ranked.iloc[1] > 1.1 * ranked.iloc[0]


def check_comparison(query):
    page, scenario = visit(f"/methods?{query}&{EVERY}"), scenario_of(query)
    assert page.is_current, page.text("notice")
    drawn, scores, data = lines(page), rows(page), csv_of(page).set_index("n")
    reference = list(drawn.values())[-1].iloc[0]
    assert reference == pytest.approx(pricing.price(scenario.option, scenario.market), abs=3e-3)
    least, most = map(number, re.search(r"lattices of (\S+) to (\S+) node", page.text("scores")).groups())
    at_n, at_work = pd.Series(dtype=float), pd.Series(dtype=float)
    for name, title in LATTICES.items():
        assert scores[title]["Aligns"] == METHODS[name].aligns
        assert (title in drawn) == covers(scenario, name), title
        if title not in drawn:
            assert scores[title]["Largest error"].startswith(title)
            assert title in page.text("method-prices-summary")
            continue
        assert data[name].dropna().to_dict() == drawn[title].to_dict()
        errors = (drawn[title] - reference).abs()
        at_n[title] = errors[errors.index >= scenario.steps / 2].max()
        at_work[title] = errors[data[f"{name}_work"][errors.index].between(least - 0.5, most + 0.5)].max()
        check_cell(scores[title]["Largest error"], at_n[title])
        check_cell(scores[title]["At equal work"], at_work[title])
        if (errors.index.diff() > 1).any():
            assert re.search(rf"the page prices .*{title} at", page.text("method-prices-summary"))
    said = page.text("winner")
    if clauses := re.match(r"At n = [\d,]+ to [\d,]+, (?:which .*? here, )?(.*?)\. (.*?)\.\s", said + " "):
        check_leaders(clauses[1], at_n)
        for error, title in re.findall(rf"((?:at least )?\S+) for ({TITLE})", clauses[1]):
            check_cell(error, at_n[title])
        if "cannot be compared" not in clauses[2]:
            check_leaders(clauses[1] if "work too" in clauses[2] else clauses[2], at_work)
    elif said.startswith("No winner can be named"):
        assert (drawn[at_n.idxmin()].index.diff() > 1).any()
    elif said.startswith("Only"):
        assert at_n.count() == 1
    else:
        assert "no winner" in said
        assert not at_n.max() > (1e-9 if "Black-Scholes" in drawn else 3e-3)
    return page


@pytest.mark.parametrize("name", QUERIES)
def test_each_method_draws_or_says_why_not_and_the_words_follow_the_lines(name):
    check_comparison(QUERIES[name])


def test_every_lattice_in_the_librarys_table_has_a_switch_and_three_lines_open():
    assert {*SWITCHES, "bil"} == set(LATTICES)
    assert list(lines(visit("/methods"))) == ["Boyle-Lau", "Trinomial", "Adjusted BIL", "Black-Scholes"]


def example(index):
    return visit("/methods" + visit("/methods").props["outcomes"]["children"][index]["props"]["data-go"])


def test_on_the_digital_example_the_methods_that_align_the_barrier_still_oscillate():
    page = example(0)
    drawn = lines(page)
    for title in ("Boyle-Lau", "Derman-Kani", "Trinomial"):
        errors = (drawn[title] - drawn["Black-Scholes"]).loc[100:]
        assert np.count_nonzero(np.diff(np.sign(errors))) >= 2
        assert errors.abs().max() > 10 * (drawn["Adjusted BIL"] - drawn["Black-Scholes"]).loc[100:].abs().max()
    assert "Adjusted BIL wins" in page.text("winner")


def test_on_the_vanilla_example_the_trinomial_tree_beats_bil():
    assert re.search(r"Trinomial wins: .* for Adjusted BIL\.", example(1).text("winner"))


def test_on_the_near_barrier_example_other_methods_need_thousands_of_steps():
    summary, first = example(2).text("method-prices-summary"), (0.25 / np.log(100 / 99.5)) ** 2  # σ²T/d²
    assert f"Trinomial has no lattice below n = {np.ceil(first):,.0f}." in summary
    assert f"Boyle-Lau really takes {np.floor(4 * first):,.0f} steps at n = 3,200." in summary


def test_the_measured_orders_are_those_of_the_theory():
    scores = rows(visit(f"/methods?{PRESETS['Paper: Table 1']}&{EVERY}"))
    theory = [0.5, 1, 0.5, 0.5, 0.5, 2, 2]  # the barrier is idle, so only a method that aligns the strike gains
    assert [number(scores[title]["Order"]) for title in LATTICES.values()] == pytest.approx(theory, abs=0.11)


def test_an_uneven_error_has_its_order_with_a_margin():
    order, margin = map(number, rows(example(1))["Trinomial"]["Order"].split(" ± "))
    assert abs(order - 1) <= margin < 1


@pytest.mark.parametrize(("against", "reach"), [("n", 2), ("work", 4)])
def test_an_errors_line_is_its_largest_over_a_doubling(against, reach):
    page = visit(f"/methods?{BOTH_LEVELS}&against={against}")
    drawn, data = lines(page, "method-errors"), csv_of(page)
    assert "Extrapolated BIL" in drawn
    for name in ("boyle-lau", "trinomial", "bil"):
        places = data["n" if against == "n" else f"{name}_work"]
        for place, height in drawn[LATTICES[name]].iloc[::7].items():
            assert height == data[f"{name}_error"][places.between(place / reach, place)].abs().max()
    assert data["trinomial_work"].iloc[-1] == 400**2  # 1 + 3 + … + (2n - 1) nodes


@pytest.mark.parametrize("preset", ["Both levels matter", "Watched monthly"])
def test_python_prints_every_price_drawn(preset):
    page = visit(f"/methods?{PRESETS[preset].replace('steps=400', 'steps=100')}&{EVERY}&probability=log-drift")
    assert set(pd.concat(lines(page).values())) <= printed(page)


def test_on_dates_the_page_says_why_other_methods_are_missing_and_offers_one_that_is_not():
    page = visit(f"/methods?{PRESETS['Watched monthly']}")
    assert "Trinomial does not cover barriers watched on dates" in page.text("method-prices-summary")
    assert "switch on CRR" in page.text("winner")


def test_a_method_that_stops_short_is_not_said_to_lose():
    page = visit(f"/methods?{PRESETS['American digital'].replace('steps=400', 'steps=10000')}&crr=on")
    assert f"Trinomial stops at n = {lines(page)['Trinomial'].index[-1]:,}" in page.text("method-prices-summary")
    assert "which Trinomial cannot reach here" in page.text("winner")


def test_pin_keeps_the_earlier_lines_on_both_charts():
    before, page = (
        visit(f"/methods?{BOTH_LEVELS}"),
        visit(f"/methods?{BOTH_LEVELS}&pin={quoted(BOTH_LEVELS)}", {"lower": "90"}),
    )
    for chart in ("method-prices", "method-errors"):
        assert lines(page, chart)["Trinomial, pinned"].equals(lines(before, chart)["Trinomial"])
        assert not lines(page, chart)["Trinomial"].equals(lines(before, chart)["Trinomial"])
