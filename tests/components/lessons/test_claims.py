"""What each lesson says, against its own figure and against computations that share no code with it."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import pricing
from components.inputs.presets import PRESETS
from pricing.explain import path_outcomes, sample_paths, simplest
from tests import dated_oracles, oracles
from tests.components.claims import number

from .course import BASE, INDEX_PUT, changed, lesson, opened, said, taught

TWO_DIGITS = 0.05
STYLES = ("american", "european")


def tree_price(option, market, n):
    return dated_oracles.tree(option, market, n) if option.monitoring else oracles.tree(option, market, n)


def is_past(option, spot):
    return spot <= (option.lower or 0) or spot >= (option.upper or math.inf)


def test_no_lesson_speaks_of_a_term_that_the_contract_lacks():
    for screen in (screen for k in (1, 2, 3, 4, 5, 6, 7, 9, 11, 13) for screen in taught(k)):
        words, option = f"{screen.title} {screen.idea} {screen.summary}".lower(), screen.option
        assert option.strike or "the strike" not in words, words
        assert option.lower or option.upper or "the barrier" not in words, words
        assert option.payoff != "vanilla" or "digital" not in words, words
        assert option.rebate or "the rebate" not in words, words


def test_each_path_ends_as_the_contract_says():
    for screen in taught(1):
        option, paying = screen.option, 0
        paths = [trace for trace in screen.figure["data"] if trace["mode"] == "lines" and None in trace["y"]]
        for trace in paths:
            points = np.array([trace["x"], trace["y"]], dtype=float).T
            for path in np.split(points, 1 + np.flatnonzero(np.isnan(points[:, 0])))[:-1]:
                time, spots = path[:-1].T
                dates = time / option.maturity * (option.monitoring or 0)
                watched = np.isclose(dates, dates.round()) & ((time > 0) | (option.monitoring is None))
                hits = [seen and is_past(option, spot) for spot, seen in zip(spots, watched, strict=True)]
                payoff, name = oracles.pays(option, spots[-1]), trace["name"]
                paying += name in ("Pays at expiry", "Exercised early", "Pays the rebate")
                assert option.knock == "in" or not any(hits[:-1])
                if name == "Exercised early":
                    assert (option.exercise, payoff > 0) == ("american", True)
                    assert option.knock == "out" or any(hits) or not (option.lower or option.upper)
                elif name in ("Pays at expiry", "Pays nothing"):
                    assert (time[-1], payoff > 0) == (pytest.approx(option.maturity), name == "Pays at expiry")
                    assert any(hits) == (option.knock == "in" and bool(option.lower or option.upper))
                else:
                    assert any(hits) == (option.knock == "out")
                    assert (name == "Pays the rebate") == (option.rebate > 0)
        assert said("payment on # of these #", screen.summary) == [paying, 40]
        assert not paying or said("is the price, #", screen.summary)[0] > 0


@pytest.mark.parametrize(
    "terms",
    [
        {"payoff": "vanilla", "right": "put", "strike": 100, "upper": 115},
        {"payoff": "vanilla", "right": "put", "strike": 100, "lower": 90, "knock": "in"},
        {"payoff": "vanilla", "strike": 90, "upper": 130},
    ],
)
def test_many_paths_exercised_by_the_lessons_rule_average_to_the_american_price(terms, monkeypatch):
    monkeypatch.setattr("pricing.explain.paths.PATHS", 2000)
    option = pricing.Option(maturity=1, exercise="american", **terms)
    market = pricing.Market(spot=100, rate=0.1, vol=0.25)
    assert sample_paths(option, market).shape[1] == 2000
    payments = path_outcomes(option, market)["discounted"]
    mean, american = payments.mean(), oracles.tree(option, market, 240)
    assert abs(mean - american) < 3 * payments.sem() + 0.02 * american
    assert mean > pricing.price(replace(option, exercise="european"), market) + 3 * payments.sem()


def test_the_tree_lessons_average_adds_up_to_the_trees_price():
    for screen in taught(2):
        price = tree_price(screen.option, screen.market, 4)
        assert number(screen.traces("Value")[0]["text"][0]) == pytest.approx(price, abs=0.0051)
        discount, p, up, q, down, result = said(r"# × \(# × # \+ # × #\) = #", screen.summary)
        assert discount * (p * up + q * down) == pytest.approx(result, abs=0.0051)
        assert (discount, p + q) == pytest.approx((math.exp(-screen.market.rate * screen.option.maturity / 4), 1), 1e-5)
        assert screen.option.exercise == "american" or result == pytest.approx(price, abs=0.0051)


def test_the_tree_is_filled_in_from_expiry_a_column_at_a_time():
    screen, unknown = opened("?lesson=2"), []
    for _ in range(5):
        screen = screen.press("lesson-tool")
        unknown.append(screen.traces("Value")[0]["text"].count("?"))
        assert ("true price" in screen.summary) == (unknown[-1] == 0)
    assert unknown == [10, 6, 3, 1, 0]


def test_the_gain_and_the_rate_are_those_of_every_n():
    for screen in taught(3):
        n, prices = screen.curve("CRR")
        if "skips some n" in screen.idea:
            assert "at least" in screen.summary
            continue
        errors = np.abs(prices - screen.figure["data"][-1]["y"][0])
        early, a, b, late, c, d = said("# for n = # to # and # for n = # to #", screen.summary)
        assert {*range(int(a), int(b) + 1), *range(int(c), int(d) + 1)} <= set(n)
        worst = [errors[(n >= low) & (n <= high)].max() for low, high in ((a, b), (c, d))]
        assert ([early, late], d) == (pytest.approx(worst, rel=TWO_DIGITS), 4 * b)
        gain = worst[0] / worst[1]
        assert gain < 1.05 or said("is # times smaller", screen.idea) == [pytest.approx(gain, rel=TWO_DIGITS)]
        assert "very slowly" not in screen.title or gain < 2.8
        assert "takes 10 times" not in screen.idea or gain > 2.9


DATED = "spot=100&strike=100&payoff=vanilla&upper=120&knock=in&rebate=2&monitoring=26&maturity=0.5&vol=0.25&rate=0.05"


def test_a_sweep_that_skips_some_n_gives_the_true_gain_or_none():
    """Over every n up to 1,600 the largest error falls by 1.8. The n of a thinned sweep can make that 1.3."""
    screen = opened(f"?{DATED}&lesson=3&steps=1600")
    if "times smaller" in screen.idea:
        assert said("is # times smaller", screen.idea) == [1.8]
    else:
        assert ("cannot show a rate" in screen.idea, "at least" in screen.summary) == (True, True)
        assert screen.button("lesson-tool")["children"].startswith("Price every n")
    tried = opened(f"?{DATED}&lesson=3").press("try")
    assert tried.curve("CRR")[0].tolist() == list(range(1, tried.scenario.steps + 1))


def test_a_sweep_that_skips_some_n_names_no_winner():
    link = f"?{changed(PRESETS['American up-and-out put'], 'steps=5000')}"
    methods, recap = opened(f"{link}&lesson=8"), opened(f"{link}&lesson=10")
    assert (methods.title, "times" in methods.summary) == ("11. Other methods", False)
    assert re.search(r"at least [\d.]+ for CRR", recap.summary)


def test_a_vanillas_error_shrinks_at_a_faster_rate_than_a_digitals():
    assert "rate 1/n" in lesson(3, "put").idea
    assert "rate 1/√n" in lesson(3, "Both levels matter").idea


def test_a_level_marked_aligned_is_where_the_words_put_it():
    for screen in taught(7):
        mesh = pricing.lattice(screen.option, screen.market, "bil", 4, spots=(screen.market.spot,) * 2)
        assert said("mesh takes #", screen.summary) == [mesh.steps]
        ends = np.log(screen.curve("Nodes at expiry", xaxis="x3")[1])
        assert np.diff(ends) == pytest.approx(2 * mesh.spacing)
        places = re.findall(r"the (\w* ?barrier|strike) is (on a layer|midway)", screen.idea)
        assert len(places) == 1 + ("squeeze" in screen.idea)
        for name, place in places:
            option = screen.option
            level = (option.lower or option.upper) if name == "barrier" else getattr(option, name.split()[0])
            layers = (math.log(level) - ends[0]) / mesh.spacing
            assert layers == pytest.approx(round(layers), abs=1e-6)
            assert place == "on a layer" or round(layers) % 2 == 1
            assert [level] in [trace["y"] for trace in screen.traces("Aligned", xaxis="x3")]


def test_the_tree_cannot_tell_a_level_from_where_it_is_said_to_see_it():
    for screen in taught(7):
        option = screen.option
        for name, seen in re.findall(r"the (\w* ?barrier|strike) at ([\d.,]+\d)", screen.summary):
            field = ("lower" if option.lower else "upper") if name == "barrier" else name.split()[0]
            level = getattr(option, field)
            halfway = replace(option, **{field: (level + number(seen)) / 2})
            assert oracles.tree(halfway, screen.market, 4) == pytest.approx(oracles.tree(option, screen.market, 4))


def test_the_staircase_is_called_monotone_only_where_it_is():
    for screen in taught(5):
        errors = screen.curve("Adjusted BIL")[1]
        stairs = errors[np.append(True, np.diff(errors) != 0)]
        assert said("uses # mesh", screen.summary) == [stairs.size]
        assert said("ends at #", screen.summary) == [pytest.approx(errors[-1], rel=TWO_DIGITS)]
        sides, shrinks = set(np.sign(errors)), (np.diff(np.abs(stairs)) < 0).all()
        if "is monotone" in screen.summary:
            assert (shrinks, sides) == (True, {1 if "too high" in screen.summary else -1})
        assert "not monotone" not in screen.summary or not shrinks
        assert "changes sign" not in screen.summary or len(sides) > 1
    assert "steadily" in lesson(5, "Both levels matter").title
    assert "steadily" not in lesson(5, "vanilla").title


def test_the_other_methods_are_ranked_by_their_largest_errors():
    for screen in taught(8):
        first = said("n = # to", screen.summary)[0]
        curves = {name: screen.curve(name) for name in ("Boyle-Lau", "Leisen-Reimer", "Adjusted BIL")}
        *others, bil = (np.abs(errors[n >= first]).max() for n, errors in curves.values())
        for name, error in zip(curves, others, strict=False):
            if ratio := re.search(rf"{name}'s is \S+ which is (\S+) times", screen.summary):
                assert number(ratio[1]) == pytest.approx(error / bil, rel=TWO_DIGITS)
        if "not enough" in screen.title or "behind" in screen.title:
            assert min(others) > 5 * bil
        if "is enough" in screen.title and "under" not in screen.summary:
            assert min(others) < 1.2 * bil
    assert "is enough" in lesson(8, "put").title
    assert "not enough" in lesson(8, "Both levels matter").title
    assert "no strike to align" in lesson(8, "Both levels matter").press("try").idea
    three_times = opened(f"?{INDEX_PUT}&lesson=8")
    assert "enough" not in three_times.title
    assert 2 < said("Boyle-Lau's is \\S+ which is # times", three_times.summary)[0] < 5


def test_early_exercise_is_worth_the_gap_between_the_curves():
    for screen in taught(6):
        (spots, american), (_, european) = screen.curve("American"), screen.curve("European")
        today, option = spots == screen.market.spot, screen.option
        prices = [american[today][0], european[today][0]]
        if "exactly nothing" in screen.summary:
            assert said("both worth #", screen.summary) * 2 == pytest.approx(prices, rel=1e-3, abs=1e-12)
        else:
            assert said("is worth # and the European one #", screen.summary) == pytest.approx(
                prices, abs=prices[0] / 200
            )
            gap = said("adds (?:less than )?#", screen.summary)[0]
            assert prices[0] - prices[1] < gap + prices[0] / 200
            assert "less than" in screen.summary or gap == pytest.approx(prices[0] - prices[1], abs=prices[0] / 200)
        assert (american >= european - 1e-4 * american.max()).all()
        payoffs = np.array([oracles.pays(option, spot) for spot in spots])
        for band in screen.traces("Exercise now"):
            marked = ~np.isnan(np.array(band["y"], dtype=float))
            assert american[marked] == pytest.approx(payoffs[marked])
        if "exercised as soon" in screen.idea and not option.monitoring:
            live = np.array([is_past(option, spot) for spot in spots]) == (option.knock == "in")
            assert american[live & (payoffs > 0)] == pytest.approx(payoffs[live & (payoffs > 0)], rel=1e-4)
        assert "run together" not in screen.idea or np.allclose(american, european, atol=0.02)
        assert ("once it has knocked in" in screen.idea) == (simplest(option, screen.market).knock == "in")
    assert "exercised as soon" not in lesson(6, "negative rate").idea


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("payoff=vanilla&lower=", "With no dividend"),
        ("payoff=vanilla", "With no dividend"),
        ("payoff=vanilla&knock=in&dividend=-0.02", "has a cost"),
        ("payoff=vanilla&right=put&lower=&rate=0", "no interest"),
        ("payoff=asset&strike=&knock=in", "no dividend to earn"),
        ("payoff=vanilla&right=put&strike=80", "knocked out before it can pay"),
        ("payoff=vanilla&upper=130", ""),
        ("payoff=vanilla&strike=70", ""),
        ("payoff=vanilla&lower=&rate=-0.05", ""),
    ],
)
def test_early_exercise_adds_exactly_nothing_where_a_tree_agrees(change, reason):
    screen = opened(f"?{changed(BASE, change)}&lesson=6")
    american, european = (oracles.tree(replace(screen.option, exercise=style), screen.market, 30) for style in STYLES)
    assert ("exactly nothing" in screen.summary) == bool(reason) == (american == pytest.approx(european, rel=1e-12))
    assert reason in screen.idea


def test_the_curves_reach_their_labels_on_an_axis_that_the_pin_holds():
    after = lesson(6, "American digital").press("try")
    assert after.curve("American")[0][-1] == pytest.approx(after.figure["layout"]["xaxis"]["range"][1])


def test_fewer_dates_move_the_price_the_way_that_is_said():
    for screen in taught(9):
        added = screen.curve("On dates")[1] - screen.curve("Always")[1]
        sign = {"raises": 1, "lowers": -1, "changes": 0}[re.search(r"that (\w+) the price", screen.idea)[1]]
        assert (sign * added >= -0.01 * np.abs(added).max()).all()
        assert sign or added.min() < 0 < added.max()
    assert "lowers" in lesson(9, "One-touch, paid at the hit").idea
