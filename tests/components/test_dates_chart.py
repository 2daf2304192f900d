import io
import re
from dataclasses import asdict, replace
from urllib.parse import urlencode

import numpy as np
import pandas as pd
import pytest

from benchmarks.visitor import visit
from components.theme import Theme
from components.views.convergence.dates_chart import NAMES, dates_chart, dates_code
from pricing import price
from tests import dated_oracles
from tests.cases import payout
from tests.components.claims import csv_of, scenario_of
from tests.dated_cases import DIGITAL, MARKET, PUT, dated_case

NUMBER = r"([\d,.]*\d(?:e−?\d+)?)"


def query(option, market):
    return urlencode({name: value for name, value in (asdict(option) | asdict(market)).items() if value is not None})


def drawn(option, market):
    """The chart's lines, each as a dict by m, and its summary."""
    figure, summary = dates_chart(Theme(), scenario_of(query(option, market)))
    return {line["name"]: dict(zip(line["x"], line["y"], strict=True)) for line in figure["data"]}, summary


def said(pattern, summary):
    found = re.search(pattern.replace("#", NUMBER), summary)
    return [float(number.replace(",", "").replace("−", "-")) for number in found.groups()] if found else []


def shortcut(option, market, dates):
    factor = np.exp(0.5825971579390107 * market.vol * np.sqrt(option.maturity / dates))
    lower, upper = option.lower and option.lower / factor, option.upper and option.upper * factor
    return price(replace(option, lower=lower, upper=upper, monitoring=None), market)


@pytest.mark.parametrize("seed", range(100, 116))
def test_the_summary_is_true(seed):
    option, market = dated_case(seed)
    (lines, summary), own, european = drawn(option, market), option.monitoring, option.exercise == "european"
    dated = dated_oracles.integral(option, market) if european else price(option, market)
    true = [own, dated, price(replace(option, monitoring=None), market), shortcut(option, market, own)]
    within = 1.5 * sum(said("good to about #", summary)) + 1e-6 * payout(option, market)
    sentence = r"on # dates? \(ringed\) the option is worth #, and watched all the time #; the shortcut gives #"
    assert said(sentence, summary) == pytest.approx(true, abs=within)
    assert lines["This contract"] == pytest.approx({own: dated}, abs=within)
    assert ("the barriers" in summary) == bool(option.lower and option.upper)

    misses = {dates: abs(lines["Shortcut"][dates] - value) for dates, value in lines["On dates"].items()}
    if "cannot be told" in summary:
        assert max(misses.values()) < (1e-10 if european else 1e-3) * payout(option, market)
    else:
        dates, miss = said("error is largest at # dates?: #", summary)
        assert misses[dates] == max(misses.values())
        true_miss = abs(shortcut(option, market, dates) - price(replace(option, monitoring=int(dates)), market))
        assert miss == pytest.approx(true_miss, rel=0.05, abs=0 if european else 3e-4 * payout(option, market))


def test_rounding_is_not_called_a_miss():
    assert "cannot be told" in drawn(replace(DIGITAL, knock="in", strike=None, lower=11), MARKET)[1]


def test_dates_too_costly_to_draw_are_named():
    lines, summary = drawn(replace(PUT, monitoring=10_000), MARKET)
    assert "This contract" not in lines
    assert summary.startswith("This contract's 10,000 dates could not be priced")


def test_an_american_contract_on_a_thousand_dates_fits_the_page():
    page = visit(f"/?{query(replace(PUT, knock='in', monitoring=1000), MARKET)}")
    assert page.is_current
    assert page.figures["dates"]["data"][0]["x"] == [1, 2, 4, 12, 52, 1000]


def test_the_python_prints_the_lines(capsys):
    option = replace(DIGITAL, upper=130, rebate=0.2)
    names = {"option": option, "market": MARKET}
    exec(f"import pricing\nfrom pricing import Option\n{dates_code(scenario_of(query(option, MARKET)))}", names)
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), sep=r"\s+")
    lines, _ = drawn(option, MARKET)
    for column, name in NAMES.items():
        assert printed[column].to_dict() == pytest.approx(lines[name])


def test_the_charts_own_csv_gives_its_lines_and_the_scenario():
    page = visit("/?strike=105&lower=95&monitoring=5&maturity=1&spot=100&vol=0.25&rate=0.1&steps=20")
    table, lines = csv_of(page, "dates-csv"), {line["name"]: line for line in page.figures["dates"]["data"]}
    for column, name in NAMES.items():
        assert (table["m"].tolist(), table[column].tolist()) == (lines[name]["x"], lines[name]["y"])
    assert table[["lower", "monitoring"]].drop_duplicates().to_numpy().tolist() == [[95, 5]]
