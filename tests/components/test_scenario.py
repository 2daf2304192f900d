from dataclasses import asdict, replace
from urllib.parse import urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.visitor import visit
from components.inputs.fields import FIELDS
from components.inputs.scenario import Scenario, query_from_texts, read, texts_from_query
from pricing import Option
from tests.cases import PAPER, TABLE_1, TABLE_2, random_case

LINK = "spot=150&strike=60&lower=100&rate=0.1&vol=0.25&maturity=1&steps=800"


def opened(query):
    return read(texts_from_query(query))


@pytest.mark.parametrize("query", ["", "?", "?utm_source=mail"])
def test_a_bare_link_is_the_papers_first_example(query):
    assert opened(query).scenario == Scenario(TABLE_1, PAPER, 400, "martingale")


def test_a_field_left_out_takes_the_apis_default():
    assert opened(f"?{LINK}&utm_source=x").scenario == Scenario(TABLE_2, PAPER, 800, "martingale")
    assert opened("spot=150&rate=0.1&vol=0.25&maturity=1").scenario == Scenario(
        Option(maturity=1), PAPER, 400, "martingale"
    )


def test_a_released_link_with_every_parameter_keeps_its_meaning():
    query = (
        "payoff=asset&exercise=american&right=put&knock=in&strike=60&lower=100&upper=200&maturity=2&cash=3&rebate=4"
        "&spot=150&vol=0.25&rate=0.1&dividend=0.01&steps=800&probability=log-drift&zoom=close&extrapolated=on"
        "&strike_part=off&barrier_part=off&second_order=off&n=9&tree=70&greek=vega&tables=martingale&lesson=4&present=on"
    )
    texts = texts_from_query(query)
    settings = list(FIELDS)[list(FIELDS).index("zoom") :]
    assert query_from_texts(texts, settings) == query
    assert not read(texts, settings).errors
    assert read(texts).scenario.market == replace(PAPER, dividend=0.01)


@given(st.integers(0, 10**6))
def test_a_link_survives_the_controls_to_the_last_bit(seed):
    option, market = random_case(seed)
    query = urlencode({name: value for name, value in (asdict(option) | asdict(market)).items() if value is not None})
    assert opened(query_from_texts(texts_from_query(query))).scenario == Scenario(option, market, 400, "martingale")


@given(st.sampled_from(list(FIELDS)), st.text(max_size=12) | st.from_regex(r"-?[0-9.,e %]{1,9}", fullmatch=True))
def test_whatever_is_typed_reads_the_same_after_a_reload(name, text):
    texts = texts_from_query(LINK) | {name: text.lower()}
    before, after = read(texts), opened(query_from_texts(texts))
    assert (after.scenario, after.errors.keys()) == (before.scenario, before.errors.keys())


def test_links_hold_decimals_and_controls_hold_per_cent():
    assert texts_from_query("spot=1&vol=0.07&rate=5%25")["vol"] == "7"
    assert "vol=0.0025&rate=0.05" in query_from_texts(texts_from_query(LINK) | {"vol": "0,25", "rate": "5 %"})


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ("vol=25", "vol", "25% is 0.25"),
        ("vol=", "vol", "needed"),
        ("spot=1e999", "spot", "finite"),
        ("spot=1&spot=2", "spot", "not a number"),
        ("right=straddle", "right", "call, put"),
        ("steps=10001", "steps", "1 to 10,000"),
        ("steps=2.5", "steps", "whole number"),
        ("upper=90", "lower", "below upper"),
    ],
)
def test_a_bad_value_gets_a_message_and_never_a_default(change, field, words):
    kept = [pair for pair in LINK.split("&") if pair.split("=")[0] != change.split("=")[0]]
    reading = opened("&".join([*kept, change]))
    assert (reading.scenario, list(reading.errors)) == (None, [field])
    assert words in reading.errors[field]


def test_a_long_link_is_read_to_its_end():
    assert visit(f"/?{LINK}&note={'x' * 9000}&right=put").texts["right"] == "put"


def test_every_bad_value_is_reported_at_once():
    assert set(opened("spot=-1&vol=9&strike=x").errors) == {"spot", "vol", "strike", "rate", "maturity"}
