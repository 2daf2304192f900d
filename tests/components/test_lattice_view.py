import math
import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.visitor import visit
from components.inputs.presets import BOTH_LEVELS, PRESETS
from pricing import PricingError, price
from tests.components.claims import PUT, axis_titles, csv_of, number, queries, run_python, scenario_of

QUERIES = {name: f"{query}&n=16" for name, query in queries(0).items()}
for k, query in enumerate(list(queries(21).values())[len(QUERIES) :]):
    level, dates = ("auto", "strike", "upper")[k % 3], ("", "", "5", "")[k % 4]
    QUERIES[f"seed {k}"] = f"{query}&n={3 + k}&level={level}&monitoring={dates}"
QUERIES["knocked in"] = f"{BOTH_LEVELS.replace('85', '102')}&knock=in&n=9"
QUERIES["past a dated barrier"] = f"{BOTH_LEVELS.replace('85', '102')}&monitoring=3&n=9"
NUMBER = r"\d[\d,]*(?:\.\d+)?(?:e−?\d+)?"
KEYS = {
    "Alive": "other node",
    "Pays": "pays",
    "Knocked out": "knocked out",
    "Knocked in": "knocked in",
    "Exercised early": "exercised early",
    "Interpolation node": "used to interpolate",
    "Today": "today's price",
    "CRR now": "CRR",
    "Adjusted BIL now": "Adjusted BIL",
    "Dates watched": "date watched",
}


def panel(page, axis):
    return {trace["name"]: trace for trace in page.figures["nodes"]["data"] if trace["xaxis"] == axis and trace["x"]}


def notes(page):
    return " ".join(note["text"] for note in page.figures["nodes"]["layout"]["annotations"])


def nodes(page, axis):
    """Time and log price of every node drawn."""
    kinds = [trace for name, trace in panel(page, axis).items() if "customdata" in trace and name != "Today"]
    times, spots = ([value for trace in kinds for value in trace[letter]] for letter in "xy")
    return np.array(times), np.log(spots)


def named(option, words):
    """The levels that these words speak of."""
    barriers = [one for one in ("lower", "upper") if re.search(f"(the|each|{one}) barrier", words)]
    return [level for one in barriers + ["strike"] * ("strike" in words) if (level := getattr(option, one))]


def check_tree(scenario, n, summary):
    """Each place named is on a layer, and the first at or past its barrier, or the nearest that suits the strike."""
    option, market = scenario.option, scenario.market
    spacing, said = market.vol * math.sqrt(option.maturity / n), re.search(r"the tree moves .*?\.( |$)", summary)
    assert said or "lies within the tree" in summary or "no lattice is needed" in summary
    for role, places in re.findall(rf"the (barrier|strike)s? to ({NUMBER}(?: and {NUMBER})?)", said[0] if said else ""):
        for place in places.split(" and "):
            layer = math.log(number(place) / market.spot) / spacing
            assert layer == pytest.approx(round(layer), abs=0.06)
            given = {
                field: math.log(level / market.spot) / spacing
                for field in ("lower", "upper", "strike")
                if (level := getattr(option, field))
            }
            if role == "barrier":
                assert round(layer) in (np.floor(given.get("lower", np.nan)), np.ceil(given.get("upper", np.nan)))
            else:
                assert abs(round(layer) - given["strike"]) <= 1
                assert option.exercise == "american" or (round(layer) + n) % 2 == 1


def check_mesh(page, scenario, summary):
    if not panel(page, "x2"):
        assert "too many nodes" in summary
        return
    times, heights = nodes(page, "x2")
    terminal = np.unique(heights[times == times.max()])
    spacing = (terminal[1] - terminal[0]) / 2
    kept = re.search(r"The mesh keeps (.*?)(, and interpolates|\.)", summary)
    for words, place in re.findall(r"(.*?) (on a layer|midway)", kept[1] if kept else ""):
        assert named(scenario.option, words)
        for level in named(scenario.option, words):
            layer = (math.log(level) - terminal[0]) / spacing
            assert layer == pytest.approx(round(layer), abs=1e-5)
            assert place != "midway" or round(layer) % 2 == 1


def check_curve(page, scenario, n, summary):
    option, lines = scenario.option, panel(page, "x3")
    name = re.search(r"Price by (\w+)", notes(page))[1]
    field = name if name != "barrier" else "lower" if option.lower else "upper"
    levels, prices = (np.array(lines["CRR"][letter]) for letter in "yx")

    def tree(level):
        return price(replace(option, **{field: level}), scenario.market, "crr", n)

    for index in (0, len(levels) // 2, -1):
        assert prices[index] == pytest.approx(tree(levels[index]), abs=1e-10)
    assert lines["CRR now"]["x"] + lines["CRR now"]["y"] == [tree(getattr(option, field)), getattr(option, field)]
    if jump := re.search(f"jumps by up to ({NUMBER})", summary):
        at = np.abs(np.diff(prices)).argmax()
        assert levels[at + 1] == pytest.approx(levels[at], rel=1e-3)
        assert abs(tree(levels[at + 1]) - tree(levels[at])) == pytest.approx(number(jump[1]), rel=0.05)
        assert tree(levels[at]) == pytest.approx(tree(levels[at - 1]), abs=1e-10)
    elif "no jumps" in summary:
        assert np.all(np.abs(np.diff(prices)) <= 1.2 * np.diff(levels))
    else:
        assert re.search("stays the same|no difference", summary)
        assert np.ptp(prices) < 1e-10
    mesh = np.array(lines["Adjusted BIL"]["x"], dtype=float)
    if within := re.search(f"within ({NUMBER}) of Black", summary):
        exact = np.array(lines["Black-Scholes"]["x"], dtype=float)
        assert np.nanmax(np.abs(mesh - exact)) == pytest.approx(number(within[1]), rel=0.05)
    if "moves smoothly" in summary:
        smooth = (
            np.array(lines["Black-Scholes"]["x"], dtype=float) if within else np.convolve(mesh, [0.5, 0, 0.5], "same")
        )
        assert np.nanmax(np.abs(np.diff(mesh - smooth))[1:-1]) < number(jump[1]) / 3


def check_steps_and_prices(page, scenario, n):
    for axis, method, name in (("x", "crr", "CRR"), ("x2", "bil", "Adjusted BIL")):
        said = re.search(rf"{name} ({NUMBER}) in ({NUMBER}) step", page.text("lattice-prices-summary"))
        assert not panel(page, axis) or re.search(rf"{name} \w+</b>  {said[2]} step", notes(page))
        worth = price(scenario.option, scenario.market, method, n)
        assert number(said[1]) == pytest.approx(worth, rel=1e-4, abs=1e-6)
        if today := panel(page, axis).get("Today"):
            assert today["customdata"] == [worth]
            assert np.unique(nodes(page, axis)[0]).size == number(said[2]) + 1


@pytest.mark.parametrize("name", QUERIES)
def test_every_sentence_is_true_of_the_picture(name):
    page, scenario = visit(f"/lattice?{QUERIES[name]}"), scenario_of(QUERIES[name])
    summary, n = page.text("nodes-summary"), int(page.texts["n"])
    check_tree(scenario, n, summary)
    check_mesh(page, scenario, summary)
    check_steps_and_prices(page, scenario, n)
    if panel(page, "x3"):
        check_curve(page, scenario, n, summary)
    assert all(axis_titles(page.figures["nodes"]).values())
    for trace in page.figures["nodes"]["data"]:
        if trace["x"] and (trace["mode"] == "markers" or trace["name"] in KEYS):
            assert f"</span> {KEYS[trace['name']]}" in notes(page)


@pytest.mark.parametrize(
    ("query", "said", "unsaid"),
    [
        (BOTH_LEVELS, "As the barrier moves, CRR's price stays flat and then jumps.*moves smoothly", "kinks"),
        (PRESETS["Paper: Table 1"], "As the strike moves.*moves smoothly", "kinks"),
        (PRESETS["Paper: Table 2"], "keeps the barrier on a layer\\.", "strike"),
        (PUT, "has kinks but no jumps", "stays flat"),
        (PRESETS["Corridor digital"], "each barrier on a layer, and interpolates for the strike", "midway"),
        (PRESETS["Watched monthly"], "the barrier midway between nodes on each date", "on a layer"),
        (f"{BOTH_LEVELS}&monitoring=252", "a date to every step.*Only its last 40 steps", "too many"),
        (BOTH_LEVELS.replace("85", "101") + "&level=strike", "knocked out.*the strike makes no difference", "jump"),
        ("spot=100&vol=0.25&rate=0.1&maturity=1", "no level to align", "As the"),
    ],
)
def test_each_kind_of_contract_gets_its_own_words(query, said, unsaid):
    summary = visit(f"/lattice?{query}").text("nodes-summary")
    assert re.search(said, summary)
    assert unsaid not in summary


def test_table_2s_mesh_takes_fewer_steps_than_the_tree():
    caption = visit(f"/lattice?{PRESETS['Paper: Table 2']}&n=50").text("lattice-prices-summary")
    tree, mesh = map(int, re.findall(r"in (\d+) steps", caption))
    assert mesh < tree == 50


def test_a_reference_out_of_reach_leaves_the_lattices_on_show(monkeypatch):
    def refuse(_scenario):
        raise PricingError("steps must be larger.", "steps")

    monkeypatch.setattr("components.results.compute.sweep", refuse)
    page = visit(f"/lattice?{BOTH_LEVELS}")
    assert page.is_current
    assert "raise the volatility" in page.text("lattice-prices-summary")
    assert set(csv_of(page)["shows"]) == {"price by lower", "crr nodes", "bil nodes"}


def test_the_dates_are_marked_and_the_mesh_knocks_on_them_alone():
    page, dates = visit(f"/lattice?{PRESETS['Watched monthly']}"), pytest.approx(np.arange(1, 13) / 12)
    for axis, name in (("x", "Dates watched"), ("x2", "Dates watched"), ("x2", "Knocked out")):
        assert np.unique(panel(page, axis)[name]["x"]) == dates


def test_a_drag_keeps_the_axis_and_the_curve():
    before = visit(f"/lattice?{BOTH_LEVELS}")
    window = [float(before.props["handles"][end]) for end in ("data-low", "data-high")]
    during = visit(f"/lattice?{BOTH_LEVELS}", {"lower": "73"}, window=window)
    assert during.figures["nodes"]["layout"]["yaxis"] == before.figures["nodes"]["layout"]["yaxis"]
    assert panel(during, "x3")["CRR"] == panel(before, "x3")["CRR"]
    assert panel(during, "x3")["CRR now"]["y"] == [73]


@pytest.mark.parametrize("name", ["Both levels matter", "Watched monthly", "put"])
def test_the_csv_and_the_python_give_what_is_drawn(name):
    page = visit(f"/lattice?{QUERIES[name]}")
    table, names, by_n_traces = csv_of(page), run_python(page), page.figures["lattice-prices"]["data"]
    by_level = table.dropna(subset="level")
    for method, label in (("crr", "CRR"), ("bil", "Adjusted BIL"), ("exact", "Black-Scholes")):
        line = panel(page, "x3")[label]
        drawn = pytest.approx(dict(zip(line["y"], line["x"], strict=True)), abs=1e-11)
        assert names["by_level"][method] == drawn
        assert by_level.set_index("level")[method].dropna().to_dict() == drawn
        by_n = next(trace for trace in by_n_traces if trace["name"] == label)
        by_n = pytest.approx(np.interp(range(1, 61), by_n["x"], by_n["y"]), rel=1e-9)  # ten digits are drawn
        assert names["by_n"][method].tolist() == by_n
        assert table[table["shows"] == "price by n"][method].tolist() == by_n
    for method, axis in (("crr", "x"), ("bil", "x2")):
        alive = pytest.approx(panel(page, axis)["Alive"]["customdata"], abs=1e-12)
        for rows in (names["lattices"][method].nodes, table[table["shows"] == f"{method} nodes"]):
            assert rows[rows["state"] == "live"]["value"].tolist() == alive
