"""The barrier types: the payoffs drawn, and when in + out = plain is said to hold."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pricing import price
from tests import oracles

from .course import BASE, opened, said, taught


def test_the_sum_adds_up_and_fails_only_for_a_reason_that_the_contract_has():
    for screen in taught(12):
        option, (knock_out, knock_in, total) = screen.option, said(r"# \+ # = #", screen.summary)
        assert knock_out + knock_in == pytest.approx(total, abs=1e-12)
        if option.exercise == "american":
            assert "exercise the knock-out early" in screen.summary
            continue
        plain = price(replace(option, lower=None, upper=None), screen.market)
        if option.rebate:
            assert said("more than the plain #, because .* rebate", screen.summary) == [
                pytest.approx(plain, abs=total / 200)
            ]
            assert total > plain
        else:
            assert ("so out + in = plain" in screen.summary, total) == (True, pytest.approx(plain, rel=0.005))
        assert knock_out == pytest.approx(price(replace(option, knock="out"), screen.market), abs=total / 200)


def test_each_panel_draws_what_its_option_pays():
    for screen in taught(12):
        option = screen.option
        for name, alive in (
            ("Knock-out", ["never touched"]),
            ("Knock-in", ["touched"]),
            ("Plain", ["never touched", "touched"]),
        ):
            for row in ("never touched", "touched"):
                spots, drawn = screen.curve(f"{name}, {row}")
                assert drawn == pytest.approx(
                    [oracles.pays(option, spot) if row in alive else option.rebate for spot in spots]
                )
                assert row == "touched" or np.all((spots > (option.lower or 0)) & (spots < (option.upper or math.inf)))


def test_the_buttons_show_the_other_types_and_both_failures_and_are_undone_on_leaving():
    screen = opened(f"?{BASE}&payoff=vanilla&lesson=12")
    above = screen.press("lesson-tool")
    assert (above.option.lower, above.option.upper > above.market.spot) == (None, True)
    assert "Up-and-in" in str(above.figure["layout"]["annotations"])
    assert "fails" in screen.press("lesson-tool-1").summary
    assert "to the digits shown" in screen.press("lesson-tool-2").summary  # this call is never exercised early
    both = above.press("lesson-tool-2")
    american = [
        oracles.tree(replace(both.option, **terms), both.market, 40) for terms in ({}, {"knock": "in"}, {"upper": None})
    ]
    assert ("fails" in both.summary, american[0] + american[1] > american[2]) == (True, True)
    assert both.press("lesson-forward").scenario == screen.scenario


def test_moving_the_barrier_changes_in_and_out_but_not_the_plain_price():
    reported = opened("?lesson=12").press("try").page.text("lesson-try")
    assert ("Knock-out" in reported, "Knock-in" in reported, "Plain" in reported) == (True, True, False)
