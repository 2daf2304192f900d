"""What stands around every view: the contract's name, what it pays, Present mode, and inputs that have no effect."""

from dataclasses import replace

import pytest

from benchmarks.visitor import visit
from components.inputs.no_effect import inputs_without_effect
from components.inputs.scenario import Scenario
from components.results.wording import contract_name, describe
from pricing import Market, Option, price
from tests.cases import random_case

MARKET = "maturity=1&spot=100&vol=0.25&rate=0.05&steps=4"


@pytest.mark.parametrize(
    ("terms", "name", "payment"),
    [
        (
            {"strike": 100, "lower": 60},
            "European down-and-out cash-or-nothing call, strike 100, barrier 60",
            "Pays 1 in 1 year if the asset ends at or above 100 and has never touched 60.",
        ),
        (
            {"payoff": "vanilla", "right": "put", "strike": 100, "lower": 85, "knock": "in", "exercise": "american"},
            "American down-and-in put, strike 100, barrier 85",
            "Pays 100 minus the asset's price when the holder chooses, within 1 year, "
            "if the asset is then below 100 and has touched 85.",
        ),
        (
            {"payoff": "vanilla", "strike": 9, "upper": 12, "rebate": 0.5},
            "European up-and-out call, strike 9, barrier 12",
            "Pays the asset's price minus 9 in 1 year if the asset ends above 9 and has never touched 12. "
            "If it is knocked out, it pays 0.5 at once.",
        ),
        (
            {"payoff": "asset", "lower": 8, "upper": 12, "knock": "in", "rebate": 2},
            "European double knock-in asset-or-nothing option, barriers 8 and 12",
            "Pays the asset's price in 1 year if the asset has touched 8 or 12. "
            "If it is never knocked in, it pays 2 at expiry.",
        ),
        (
            {"upper": 125, "cash": 0, "rebate": 1, "strike": 90},
            "One-touch, barrier 125",
            "Pays 1 the moment the asset touches 125, if that happens within 1 year.",
        ),
        (
            {"upper": 125, "knock": "in"},
            "One-touch paid at expiry, barrier 125",
            "Pays 1 in 1 year if the asset has touched 125.",
        ),
        (
            {"lower": 75, "upper": 140},
            "Double no-touch, barriers 75 and 140",
            "Pays 1 in 1 year if the asset has never touched 75 or 140.",
        ),
        ({"knock": "in", "rebate": 3}, "Zero-coupon bond", "Pays 1 in 1 year, whatever happens."),
    ],
)
def test_the_contract_in_words(terms, name, payment):
    option = Option(maturity=1, **terms)
    assert (contract_name(option), describe(option)) == (f"{name}, 1 year", payment)


def test_the_heading_names_the_contract_before_it_says_what_it_pays():
    heading = visit(f"/?payoff=vanilla&strike=90&lower=80&{MARKET}").text("contract")
    assert heading.startswith("European down-and-out call, strike 90, barrier 80, 1 year.")
    assert "Pays" in heading
    assert "volatility" not in heading


def test_present_mode_shows_the_market():
    heading = visit(f"/?strike=90&dividend=0.02&{MARKET}&present=on").text("contract")
    assert "Spot 100, volatility 25%, interest rate 5%, dividend yield 2%." in heading


def test_present_mode_shows_no_volatility_where_none_is_used():
    heading = visit("/tree?strike=21&spot=20&maturity=0.25&rate=0.12&n=1&up=1.1&down=0.9&present=on").text("contract")
    assert "Spot 20, interest rate 12%" in heading


@pytest.mark.parametrize(("asked", "kept"), [("", "spot"), ("vol", "vol"), ("rebate", "spot")])
def test_present_mode_keeps_one_slider_that_applies(asked, kept):
    page = visit(f"/?strike=90&{MARKET}&present=on&slider={asked}")
    assert [name for name, props in page.props.items() if "kept" in props.get("className", "")] == [f"{kept}-row"]


def test_the_advanced_inputs_unfold_when_a_link_uses_them():
    assert "advanced" not in visit(f"/?{MARKET}").props
    assert visit(f"/?{MARKET}&probability=log-drift").props["advanced"] == {"open": True}


def test_an_input_with_no_effect_says_so():
    assert "No effect" in visit(f"/?strike=60&lower=80&{MARKET}").text("strike-message")
    assert visit(f"/?strike=90&lower=80&{MARKET}").text("strike-message") == ""


def test_an_input_that_is_said_to_have_no_effect_has_none():
    cases = [random_case(seed) for seed in range(600)]
    cases += [random_case(seed, payoff="cash", cash=0) for seed in range(10)]
    cases += [(replace(option, monitoring=3), market) for option, market in cases[:100] if option.lower]
    put = Option(maturity=1, strike=99, right="put", payoff="vanilla", exercise="american")
    cases.append((put, Market(spot=100, rate=-0.01, vol=0.2)))
    seen = set()
    for option, market in cases:
        names = inputs_without_effect(Scenario(option, market, 50, "martingale"))
        for name in names:
            without = replace(option, **{name: "european" if name == "exercise" else None}, monitoring=None)
            if without.lower or without.upper:
                without = replace(without, monitoring=option.monitoring)
            # A tree is the only price that every contract has quickly, and these reasons hold on it path by path.
            assert price(without, market, "crr", 60) == pytest.approx(price(option, market, "crr", 60), abs=1e-10)
        seen |= set(names)
    assert seen == {"strike", "exercise", "lower", "upper"}


@pytest.mark.parametrize(("text", "offered"), [(".08", True), ("0.08%", False), ("0.25", False), ("0", False)])
def test_a_rate_typed_as_a_decimal_is_offered_in_per_cent(text, offered):
    assert ("Use 8" in visit(f"/?{MARKET}", {"rate": text}).text("rate-message")) == offered
