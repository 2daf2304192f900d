"""One step and no arbitrage: the sums in the boxes, the trade, and a price that ignores the real chance."""

import math
import re

import pytest

from benchmarks.visitor import visit
from tests import oracles
from tests.components.claims import csv_of

from .course import BASE, changed, opened, said, taught


def boxes(screen):
    texts = (re.sub("<.*?>", " ", note["text"]) for note in screen.figure["layout"]["annotations"])
    return [" ".join(text.split()) for text in texts if ": asset" in text]


def test_the_copy_pays_what_the_option_pays_and_costs_the_price():
    for screen in taught(11):
        option, market, (today, *outcomes) = screen.option, screen.market, boxes(screen)
        cost = said("costs #", today)[0]
        assert cost == pytest.approx(csv_of(screen.page)["option"][0], rel=1e-3)
        shares = said("(?:Buy|Sell) #", today)[0] * (1 if "Buy" in today else -1) if "shares" in today else 0
        bond = said("(?:Borrow|Deposit) #", today)[0] * (-1 if "Borrow" in today else 1)
        rounding = 0.003 * max(abs(bond), abs(shares) * market.spot)
        assert shares * market.spot + bond == pytest.approx(cost, abs=rounding)
        rise, fall, high, low = said(
            r"shares = \(# − #\) / \(# − #\)", screen.figure["layout"]["annotations"][-1]["text"]
        )
        grown = shares * math.exp(market.dividend * option.maturity)
        assert (rise - fall) / (high - low) == pytest.approx(grown, rel=0.01)
        for box in outcomes:
            asset, paid = said("asset # The option pays #", box)
            years = option.maturity
            if not (option.lower or option.upper):
                assert paid == pytest.approx(oracles.pays(option, asset), rel=0.01)
            worth = shares * math.exp(market.dividend * years) * asset + bond * math.exp(market.rate * years)
            assert worth == pytest.approx(paid, abs=2 * rounding)


def test_the_trade_is_the_right_way_round_and_p_is_where_the_lines_cross():
    for screen in taught(11):
        price, (low, high) = screen.curve("Price")[1][0], screen.curve("Average payoff")[1]
        p = screen.curve("Risk-neutral p")[0][0] / 100
        assert low + p * (high - low) == pytest.approx(price)
        forward, down, up = said(r"p = \(# − #\) / \(#", screen.figure["layout"]["annotations"][-1]["text"])
        assert (forward - down) / (up - down) == pytest.approx(p, abs=0.002)
        average = low + 0.85 * (high - low)
        if "no arbitrage" in screen.summary:
            assert average == pytest.approx(price, rel=1e-3)
            continue
        received, spent, profit = said("keep # − # = #", screen.summary)
        assert [received, spent] == pytest.approx(sorted([average, price], reverse=True), abs=received / 200)
        assert received - spent == pytest.approx(profit, abs=1e-9)
        assert ("sell the option" in screen.summary) == (average > price)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("chance=0.2", "buy the option and sell the copy: you keep 0.5845 − 0.1810 = 0.4035"),
        ("chance=0.2&quote=0.7", "sell the option and buy the copy: you keep 0.7000 − 0.5845 = 0.1155"),
        ("quote=0.5845", "no arbitrage"),
        ("probability=log-drift", "0.5845"),
    ],
)
def test_the_price_stays_put(setting, words):
    screen = opened(f"?{BASE}&lesson=11&{setting}")
    assert words in screen.summary
    assert csv_of(screen.page)["option"][0] == pytest.approx(oracles.tree(screen.option, screen.market, 1), rel=1e-12)


@pytest.mark.parametrize("setting", ["chance=0", "chance=1.5", "quote=-1"])
def test_an_impossible_setting_is_explained_beside_its_control(setting):
    page = visit(f"/lessons?lesson=11&{setting}")
    assert "must be" in page.text(f"{setting.partition('=')[0]}-message")


def test_where_both_of_crrs_moves_would_beat_the_bond_the_moves_lie_around_the_forward_price():
    screen = opened(f"?{changed(BASE, 'vol=0.05&strike=110')}&lesson=11")
    assert csv_of(screen.page)["asset"].tolist() == pytest.approx([100, 100 * math.exp(0.15), 100 * math.exp(0.05)])
    assert 0 < screen.curve("Risk-neutral p")[0][0] < 100
