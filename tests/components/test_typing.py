"""What the page makes of texts as people type them, and what it says beside them."""

import json
from urllib.parse import parse_qs

import pytest

from benchmarks.visitor import visit
from components.inputs.controls import sidebar
from pricing import Market, Option, price

LINK = "/?strike=100&lower=80&maturity=1&spot=100&vol=0.25&rate=0.1&steps=20"


def linked(page, name):
    return parse_qs(page.shell["link"].partition("?")[2]).get(name, [None])[0]


@pytest.mark.parametrize(
    ("text", "years"),
    [
        *((text, 0.5) for text in ("6m", "6 months", "6M", " 6 Months ", "1/2", "0,5 yr")),
        ("90d", 90 / 365),
        ("2w", 14 / 365),
        ("2 yr", 2),
        ("5/12", 5 / 12),
        ("1y 6m", 1.5),
        ("1 1/2", 1.5),
    ],
)
def test_a_maturity_is_read_repeated_back_and_linked_in_plain_years(text, years):
    page = visit(LINK, {"maturity": text})
    assert float(linked(page, "maturity")) == years
    assert f"Read as {years:.6g} year" in page.text("maturity-message")
    shown = page.figures["convergence"]["data"][2]["y"][0]
    assert shown == price(Option(maturity=years, strike=100, lower=80), Market(spot=100, rate=0.1, vol=0.25))


@pytest.mark.parametrize("text", ["6x", "3m-6m", "5/0", "m", "2026-12-18", "6m!", "1/2/3"])
def test_what_is_no_maturity_is_refused_with_examples(text):
    page = visit(LINK, {"maturity": text})
    assert not page.is_current
    assert "6m, 90d or 5/12" in page.text("maturity-message")


@pytest.mark.parametrize(
    ("text", "amount"), [("250k", "250,000"), ("1m", "1,000,000"), ("$1.5M", "1,500,000"), ("2,5 k", "2,500")]
)
def test_an_amount_is_read_and_repeated_back(text, amount):
    page = visit(LINK, {"cash": text})
    assert linked(page, "cash") == amount.replace(",", "")
    assert page.text("cash-message").strip() == f"Read as {amount}."
    assert f"Pays {amount} in" in page.text("contract")


def test_a_point_is_a_decimal_mark_and_the_thousands_are_offered():
    page = visit(LINK, {"spot": "5.800"})
    assert linked(page, "spot") == "5.8"
    assert page.text("spot-message").split() == ["Read", "as", "5.8.", "Use", "5800"]
    assert visit(LINK, {"spot": "105.5"}).text("spot-message") == ""


def test_a_volatility_typed_as_a_decimal_gets_its_hint_beside_the_volatility():
    page = visit(LINK, {"vol": "0.25"})
    assert "in per cent" in page.text("vol-message")
    assert page.text("vol-message").endswith("Use 25")
    assert "per cent" not in page.text("steps-message")
    assert visit(LINK, {"vol": "0.25%"}).text("vol-message") == ""


@pytest.mark.parametrize(("text", "rate", "note"), [("1/8", "0.125", "12.5%"), ("350bp", "0.035", "3.5%")])
def test_a_rate_in_another_form_is_repeated_back_in_per_cent(text, rate, note):
    page = visit(LINK, {"rate": text})
    assert linked(page, "rate") == rate
    assert page.text("rate-message").strip() == f"Read as {note}."


def test_a_large_price_has_cents_and_no_more():
    page = visit(LINK, {"cash": "1m"})
    worth = price(Option(maturity=1, strike=100, lower=80, cash=1e6), Market(spot=100, rate=0.1, vol=0.25))
    assert f"{worth:,.2f}" in page.text("cards").split()


@pytest.mark.parametrize(
    ("text", "maturity", "dates", "words"),
    [
        ("monthly", "1", "12", "watched monthly (12 dates)"),
        ("Weekly", "6m", "26", "watched weekly (26 dates)"),
        ("daily", "1", "252", "watched daily (252 dates)"),
        ("7", "1", "7", "watched on 7 evenly spaced dates"),
        ("always", "1", None, "never touched 80"),
    ],
)
def test_the_dates_watched_are_in_the_sentence_and_the_link(text, maturity, dates, words):
    page = visit(LINK, {"monitoring": text, "maturity": maturity})
    assert linked(page, "monitoring") == dates
    assert words in page.text("contract")
    assert page.props["dates-panel"]["hidden"] == (dates is None)


def test_dates_are_offered_only_with_a_barrier():
    assert not visit(LINK).props["monitoring-row"]["hidden"]
    page = visit(LINK, {"lower": "", "monitoring": "12"})
    assert (page.is_current, page.props["monitoring-row"]["hidden"]) == (True, True)
    assert '"alert"' not in json.dumps(page.props)


@pytest.mark.parametrize("name", ["rate", "dividend", "maturity"])
def test_a_phone_offers_the_keys_that_a_box_needs(name):
    assert sidebar()[name].inputMode == "text"


@pytest.mark.parametrize(("spot", "offered"), [("1.08", False), ("1.081", True), ("1080", True)])
def test_thousands_are_not_offered_for_a_level_that_fits_a_plain_one(spot, offered):
    page = visit(f"/?strike=1.085&spot={spot}&vol=0.1&rate=0&maturity=1&steps=4")
    assert ("Use 1085" in page.text("strike-message")) == offered


def test_a_link_may_hold_an_exponent_with_an_unescaped_plus():
    assert "Pays 1,000,000 " in visit("/?cash=1e+06&spot=100&vol=0.1&rate=0&maturity=1&steps=4").text("contract")
