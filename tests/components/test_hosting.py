import gzip
import hashlib
import io
import mimetypes
import os
import re

import pandas as pd
import pytest

from app import server
from benchmarks.visitor import CALLBACK, bodies, callback_body
from components.callbacks import pictures
from components.inputs.scenario import texts_from_query
from components.server import assets, plotly_script
from components.views.registry import VIEWS
from pricing import convergence
from tests.cases import PAPER, TABLE_2


@pytest.fixture
def client():
    return server.test_client()


@pytest.mark.parametrize("path", [f"/{path}" for path in (*VIEWS, "healthz")])
def test_routes_answer_with_headers_that_allow_embedding(client, path):
    response = client.get(path)
    assert response.status_code == 200
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]
    assert "frame" not in str(response.headers).lower()
    assert "Set-Cookie" not in response.headers


@pytest.mark.parametrize(
    "path", ["/nowhere", "/assets/none.css", "/_dash-component-suites/dash/none.js", "/_dash-component-suites/os/x.js"]
)
def test_unknown_paths_are_not_found(client, path):
    assert client.get(path).status_code == 404


@pytest.mark.parametrize("path", ["/_scripts/plotly-scatter-7.1.0.js", "/assets/gate.js?v=0123456789ab", "/old.js"])
def test_an_outdated_script_address_is_not_found(client, path):
    response = client.get(path)
    assert (response.status_code, response.mimetype, response.cache_control.max_age) == (404, "text/plain", None)


def test_static_files_are_compressed_and_cacheable(client):
    links = re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css)[^"]*)"', client.get("/").text)
    assert len(links) > 8
    for link in links:
        plain, packed = client.get(link), client.get(link, headers={"Accept-Encoding": "gzip"})
        assert packed.cache_control.max_age == 365 * 24 * 3600, link
        assert len(plain.data) <= 1000 or gzip.decompress(packed.data) == plain.data


def test_scripts_keep_their_type_where_the_system_calls_them_plain_text(client, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    for link, ending in re.findall(r'(?:src|href)="(/[^"]+\.(js|css)[^"]*)"', client.get("/").text):
        assert client.get(link).mimetype == {"js": "text/javascript", "css": "text/css"}[ending], link


def test_an_asset_is_cached_only_under_the_stamp_of_its_content(client, monkeypatch, tmp_path):
    assert client.get("/assets/scripts/main.js?m=315532800.0").cache_control.no_store
    assert not {"ETag", "Last-Modified"} & set(client.get("/assets/scripts/main.js").headers.keys())
    monkeypatch.setattr(assets, "FOLDER", tmp_path)
    stamps = []
    for text in ("one", "two"):
        (tmp_path / "a.js").write_text(text, encoding="utf-8")
        os.utime(tmp_path / "a.js", (315532800, 315532800))
        stamps.append(assets.stamps.__wrapped__()["a.js"])
    assert stamps[0] != stamps[1]


def test_compressed_and_plain_bodies_share_no_strong_etag(client):
    link = "/_dash-component-suites/dash/dcc/async-graph.js"
    plain, packed = client.get(link), client.get(link, headers={"Accept-Encoding": "gzip"})
    assert packed.content_encoding == "gzip"
    assert (plain.get_etag()[1], packed.get_etag()[1]) == (False, True)


def test_plotly_is_served_without_its_other_chart_types(client):
    response = client.get(f"/{plotly_script.PATH}")
    assert ".register([])" in response.text
    assert hashlib.sha256(response.data).hexdigest()[:12] in plotly_script.PATH


@pytest.mark.parametrize("answer", [lambda _: {"picture": {"data": object()}}, lambda _: 1 / 0])
def test_a_callback_that_fails_or_whose_result_cannot_be_sent_is_logged(client, monkeypatch, caplog, answer):
    monkeypatch.setattr(pictures, "answer", answer)
    response = client.post(CALLBACK, json=callback_body("picture", {}))
    assert (response.status_code, response.text.count("\n")) == (500, 1)
    assert [(record.levelname, bool(record.exc_info)) for record in caplog.records] == [("ERROR", True)]


def test_an_oversized_body_is_refused(client):
    response = client.post(CALLBACK, json=callback_body("shell", {"address": "x" * 50_000}))
    assert (response.status_code, "too large" in response.text) == (413, True)


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "[]",
        "{}",
        "[" * 9000,
        '{"output": "reply.data", "outputs": {"id": "reply", "property": "data"}, "inputs": [3]}',
    ],
)
def test_a_malformed_body_gets_one_plain_line(client, body):
    response = client.post(CALLBACK, data=body, content_type="application/json")
    assert (response.status_code, response.mimetype, response.text.count("\n")) == (400, "text/plain", 1)


@pytest.mark.parametrize("to", bodies())
def test_a_hand_made_request_gets_an_answer(client, to, caplog):
    texts = texts_from_query("")
    for request in (
        [],
        "x",
        {"address": "http://[", "opening": True, "texts": {"spot": [1], "vol": "\ud800"}, "chart": 3},
        {"texts": texts, "replies": {"order": 3}, "window": [1, "x"], "zooms": {to: {"yaxis.range[0]": None}}},
        {"texts": texts, "part": "convergence", "field": ["vol"], "positions": [None, {}, "x"]},
        {"address": "/lessons", "texts": texts | {"pin": "x"}, "settings_by_view": {"tree": {"n": []}, "lattice": 3}},
    ):
        assert client.post(CALLBACK, json=callback_body(to, request)).json["response"]["reply"]
    assert not caplog.records


def test_a_part_that_nobody_has_asked_for_stays_as_it_is(client):
    assert not client.post(CALLBACK, json=callback_body("convergence", None)).json["response"]


def test_a_hand_made_body_meets_the_same_limits(client):
    response = client.post(CALLBACK, json=callback_body("convergence", {"texts": texts_from_query("steps=100000000")}))
    assert "from 1 to 10,000" in response.text


def test_the_csv_holds_the_scenario_and_every_digit(client):
    response = client.get("/sweep.csv?spot=150&strike=60&lower=100&rate=0.1&vol=0.25&maturity=1&steps=300")
    table = pd.read_csv(io.BytesIO(response.data), index_col="n", float_precision="round_trip")
    pd.testing.assert_frame_equal(
        table[["crr", "bil", "exact"]], convergence(TABLE_2, PAPER, range(1, 301)), check_exact=True
    )
    assert list(table)[3:] == [
        *("maturity", "strike", "right", "payoff", "lower", "upper", "knock", "exercise", "cash", "rebate"),
        *("spot", "rate", "vol", "dividend", "probability"),
    ]
    assert table.loc[300, ["strike", "lower", "vol", "knock"]].tolist() == [60, 100, 0.25, "out"]


def test_a_bad_csv_link_is_explained_in_plain_text(client):
    response = client.get("/sweep.csv?spot=<b>")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert "Spot: “<b>” is not a number" in response.text
