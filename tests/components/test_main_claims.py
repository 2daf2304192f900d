"""Each sentence of `/` is read back and held to the curves beside it."""

import re

import numpy as np
import pytest

from benchmarks.visitor import visit
from components.inputs.presets import PRESETS
from tests.components.claims import VANILLA, number, queries

QUERIES = queries(30)


def curves(chart):
    return {one["name"]: (np.array(one["x"]), np.array(one["y"], dtype=float)) for one in chart["data"]}


@pytest.mark.parametrize("name", QUERIES)
def test_the_summary_and_the_notice_are_true_of_the_curves(name):
    page = visit(f"/?{QUERIES[name]}", {"steps": "160"})
    lines, said = curves(page.figures["convergence"]), page.text("convergence-summary")
    limit = list(lines.values())[2][1][0]
    errors = {}
    for method in ("CRR", "Adjusted BIL"):
        n, prices = lines[method]
        errors[method] = prices[(n >= 40) & np.isfinite(prices)] - limit
    assert said.startswith("From n = 40 to 160")
    if "every lattice drawn gives" in said:
        assert np.abs(np.concatenate(list(errors.values()))).max() <= 1e-12 * limit
    for method, words in (("CRR", "up to"), ("Adjusted BIL", "within")):
        if found := re.search(rf"{method} [^;]*?{words} ([^ ,;]+(?:,\d+)*)", said):
            assert number(found[1]) == pytest.approx(np.abs(errors[method]).max(), rel=0.051)
    if "converges monotonically" in said:
        assert (np.diff(np.abs(errors["Adjusted BIL"])) <= 1e-13 * limit).all()
        assert len(set(np.sign(errors["Adjusted BIL"].round(14))) - {0}) == 1
    if "the price is 0" in page.text("notice") or "worth nothing" in page.text("notice"):
        assert limit == 0


@pytest.mark.parametrize("name", [*PRESETS, "vanilla", "put"])
def test_a_fitted_slope_is_that_of_the_drawn_error(name):
    page = visit(f"/?{QUERIES[name]}")
    lines, said = curves(page.figures["order"]), page.text("order-summary")
    assert "CRR" in said
    assert "Adjusted BIL" in said
    for slope, method, start in re.findall(r"(\S+) for (CRR|Adjusted BIL) from n = (\d+)", said):
        n, sizes = lines[f"{method} error"]
        early, late = (n >= int(start)) & (n < np.sqrt(int(start) * 400)), n >= np.sqrt(int(start) * 400)
        rise = np.log(np.mean(sizes[late] ** 2) / np.mean(sizes[early] ** 2)) / 2
        assert number(slope) == pytest.approx(rise / (np.log(n[late]).mean() - np.log(n[early]).mean()), abs=0.3)


@pytest.mark.parametrize("steps", [400, 3200])
def test_no_slope_is_fitted_across_a_change_of_sign(steps):
    page = visit(f"/?{VANILLA}&steps={steps}")
    slope = re.search(r"(\S+) for Adjusted BIL", page.text("order-summary"))
    assert "No single slope" in page.text("order-summary") if slope is None else number(slope[1]) < -0.7


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ("strike=120&upper=110", True),
        ("payoff=vanilla&right=put&strike=80&lower=90&exercise=american", True),
        ("strike=120&upper=110&monitoring=4", True),
        ("strike=120&upper=110&knock=in", False),
        ("strike=120&upper=110&monitoring=4&exercise=american", False),
    ],
)
def test_a_price_of_zero_is_explained(terms, said):
    page = visit(f"/?{terms}&maturity=1&spot=100&vol=0.25&rate=0.1&steps=40")
    assert ("beyond the barrier" in page.text("notice")) == said
    assert (page.figures["convergence"]["data"][2]["y"][0] == 0) == said


def test_a_pin_keeps_the_old_curves_on_held_axes_and_names_the_change():
    before = visit("/")
    page = visit("/", {"pin": before.shell["scenario"], "vol": "25.2"})
    chart, old = page.figures["convergence"], before.figures["convergence"]
    assert curves(chart)["CRR, pinned"][1].tolist() == curves(old)["CRR"][1].tolist()
    assert chart["layout"]["yaxis"]["range"][1] == old["layout"]["yaxis"]["range"][1]
    assert "volatility 25% → 25.2%" in chart["layout"]["annotations"][-1]["text"]
    assert visit(page.shell["link"]).figures["convergence"] == chart


def test_labels_follow_their_lines_into_a_zoom():
    window = {"xaxis.range[0]": 100, "xaxis.range[1]": 150, "yaxis.range[0]": 0.85, "yaxis.range[1]": 0.8785}
    chart = visit("/", zooms={"convergence": window}).figures["convergence"]
    assert [label["text"] for label in chart["layout"]["annotations"]] == ["<b>CRR</b>"]  # the others lie above it
    leaves_at = np.interp(curves(chart)["CRR"][1][149], [0.85, 0.8785], [0, 1])
    assert chart["layout"]["annotations"][0]["y"] == pytest.approx(leaves_at, abs=0.03)


def test_labels_follow_the_current_lines_and_not_the_pinned_ones():
    scenario = "strike=105&maturity=1&spot=100&vol=0.25&rate=0.1&steps=40&lower="
    zoom = {"convergence": {"xaxis.range[0]": 20, "xaxis.range[1]": 30}}
    chart = visit(f"/?{scenario}95", {"pin": f"{scenario}60"}, zooms=zoom).figures["convergence"]
    heights = {label["text"]: label["y"] for label in chart["layout"]["annotations"]}
    for name in ("CRR", "Adjusted BIL", "Black-Scholes"):
        leaves_at = np.interp(np.interp(30, *curves(chart)[name]), chart["layout"]["yaxis"]["range"], [0, 1])
        assert heights[f"<b>{name}</b>"] == pytest.approx(leaves_at, abs=0.1)


def test_a_zoom_frees_the_ticks_of_a_logarithmic_axis():
    layout = visit("/", zooms={"order": {"xaxis.range[0]": 2.05, "xaxis.range[1]": 2.25}}).figures["order"]["layout"]
    assert "dtick" not in layout["xaxis"]
    assert "dtick" in layout["yaxis"]
