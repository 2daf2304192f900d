"""The callback that computes a drag's frames ahead."""

import math
from dataclasses import replace

import pytest

from components.callbacks import frames, parts
from components.callbacks.request import Request
from components.inputs.presets import PRESETS
from components.inputs.scenario import texts_from_query
from components.results import compute
from pricing import price
from tests.cases import PAPER, TABLE_1


@pytest.fixture
def no_hurry(monkeypatch):
    monkeypatch.setattr(frames, "BATCH_SECONDS", math.inf)


def batch(field, positions, query="steps=30"):
    request = {"texts": texts_from_query(query), "part": "convergence", "field": field, "positions": positions}
    return frames.answer(Request(request))["frames"]


def last_prices(frame):
    return {trace["name"]: trace["y"][-1] for trace in frame["props"]["convergence"]["figure"]["data"]}


def test_each_frame_has_the_prices_of_its_own_position_and_a_batch_has_a_limit(no_hurry):
    positions = list(range(60, 20, -1))
    found = batch("vol", positions)
    assert [frame["position"] for frame in found] == positions[: frames.MOST_FRAMES]
    for frame in found:
        market = replace(PAPER, vol=frame["position"] / 100)
        expected = {"CRR": price(TABLE_1, market, "crr", 30), "Adjusted BIL": price(TABLE_1, market, "bil", 30)}
        assert last_prices(frame) == pytest.approx(expected | {"Black-Scholes": price(TABLE_1, market)}, rel=1e-9)


def test_a_position_that_is_no_valid_input_marks_the_chart_as_out_of_date(no_hurry):
    bad, good = batch("upper", [50, 200])
    assert "stale" in bad["props"]["page"]["className"]
    assert "convergence" not in bad["props"]
    assert last_prices(good)["Black-Scholes"] == pytest.approx(price(replace(TABLE_1, upper=200), PAPER))


def test_a_batch_that_is_out_of_time_still_has_the_first_frame(monkeypatch):
    monkeypatch.setattr(frames, "BATCH_SECONDS", -1)
    assert [frame["position"] for frame in batch("vol", [30, 31, 32])] == [30]


def test_every_frame_has_the_work_budget_of_a_request(monkeypatch):
    monkeypatch.setattr("components.drawing.REQUEST_WORK", 1000)
    compute.sweep.cache_clear()
    (frame,) = batch("vol", [30], PRESETS["American up-and-out put"])
    assert frame["reply"]["failed"]
    assert "work budget" in str(frame["reply"]["messages"])


def test_a_reply_says_whether_its_part_is_costly(monkeypatch):
    for limit, costly in ((math.inf, False), (-1, True)):
        monkeypatch.setattr(parts, "COSTLY_SECONDS", limit)
        assert batch("vol", [30])[0]["reply"]["costly"] is costly
