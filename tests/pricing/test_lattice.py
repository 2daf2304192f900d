import math
from dataclasses import replace

import numpy as np
import pytest

from pricing import Option, lattice, price
from tests.cases import AT_100, BENCHMARKS, PAPER, TABLE_1, payout, random_case
from tests.dated_cases import DIGITAL, MARKET, PUT, dated_case


@pytest.mark.parametrize("method", ["crr", "bil"])
@pytest.mark.parametrize(
    "case", [case[:2] for case in BENCHMARKS] + [random_case(s, ["", "l", "u"]) for s in range(40)]
)
def test_the_drawn_nodes_give_the_price(case, method):
    nodes = lattice(*case, method, 60).nodes
    assert nodes["weight"].count() == {"crr": 1, "bil": 8}[method]
    assert (nodes["weight"] * nodes["value"]).sum() == pytest.approx(price(*case, method, 60), abs=1e-4 * payout(*case))


@pytest.mark.parametrize("n", range(1, 61))
def test_the_mesh_stays_locked_while_the_tree_slides(n):
    tree, mesh = (lattice(TABLE_1, PAPER, method, n, spots=(50, 200)) for method in ("crr", "bil"))
    assert (mesh.lower, mesh.strike) == pytest.approx((60, 100), rel=1e-12)
    assert 60 * math.exp(-tree.spacing) < tree.lower <= 60
    assert abs(math.log(tree.strike / 100)) <= tree.spacing
    before, after = sorted(mesh.nodes.dropna()["time"].unique())
    assert before < 0 <= after or n < 3
    assert np.isclose(mesh.nodes.query("time == 1")["spot"], 60).any()


def test_each_node_is_in_the_right_state():
    option = Option(maturity=1, strike=100, right="put", payoff="vanilla", upper=115, exercise="american", rebate=2)
    states = dict(list(lattice(option, AT_100, "crr", 20).nodes.groupby("state")))
    assert (states["touched"]["spot"] >= 115).all()
    assert (states["touched"]["value"] == 2).all()
    assert (states["paying"]["time"] == 1).all()
    assert np.allclose(states["exercise"]["value"], 100 - states["exercise"]["spot"])
    assert (states["live"]["value"] >= 100 - states["live"]["spot"]).all()


@pytest.mark.parametrize("method", ["crr", "bil"])
@pytest.mark.parametrize("seed", range(20))
def test_the_drawn_nodes_give_the_price_on_dates(seed, method):
    case = dated_case(seed)
    nodes = lattice(*case, method, 60).nodes
    assert nodes["weight"].count() == {"crr": 1, "bil": 8}[method]
    assert (nodes["weight"] * nodes["value"]).sum() == pytest.approx(price(*case, method, 60), abs=1e-4 * payout(*case))


@pytest.mark.parametrize(("method", "times"), [("crr", [0.3, 0.5, 0.8, 1]), ("bil", [0.25, 0.5, 0.75, 1])])
def test_nodes_are_touched_on_the_dates_alone(method, times):
    drawn = lattice(replace(DIGITAL, lower=95, rebate=0.2, monitoring=4), MARKET, method, 10)
    past = drawn.nodes[drawn.nodes["spot"] <= 95]
    on_a_date = past["time"].round(9).isin(times)
    assert past["time"][on_a_date].nunique() == 4
    assert (past["state"][on_a_date] == "touched").all()
    assert np.allclose(past["value"][on_a_date & (past["time"] < 1)], 0.2)  # at expiry the strike is blended in
    assert set(past["state"][~on_a_date]) == {"live"}


@pytest.mark.parametrize("option", [DIGITAL, PUT])
def test_on_dates_the_mesh_puts_the_barrier_midway_between_two_nodes(option):
    mesh, barrier = lattice(option, MARKET, "bil", 40), option.lower or option.upper
    gaps = np.log(mesh.nodes.query("time == 1")["spot"] / barrier).abs()
    assert gaps.nsmallest(2).tolist() == pytest.approx([mesh.spacing] * 2)
    assert (mesh.lower or mesh.upper, mesh.steps, mesh.interpolated) == (barrier, 48, "strike")
