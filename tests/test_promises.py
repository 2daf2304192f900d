"""What worked at a release, commit 76eafeb or d0099ec, still works. tests/released holds what those commits gave."""

import io
import json
import pickle
from dataclasses import replace

import pandas as pd
import pytest

import pricing
from components.views.registry import VIEWS
from tests.released import program, program_1_1

RELEASED = json.loads((program.HERE / "output.json").read_text(encoding="utf-8"))
RELEASED_1_1 = json.loads((program.HERE / "output_1_1.json").read_text(encoding="utf-8"))
RELEASES = pytest.mark.parametrize(
    ("script", "then"), [(program, RELEASED), (program_1_1, RELEASED_1_1)], ids=["1.0", "1.1"]
)


def assert_keeps(now, then, rel=1e-9, where=""):
    """Everything released is still there, in its order. New fields and columns may follow."""
    if isinstance(then, dict):
        assert list(now)[: len(then)] == list(then), where
        for key in then:
            assert_keeps(now[key], then[key], rel, f"{where}/{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), where
        for place, pair in enumerate(zip(now, then, strict=True)):
            assert_keeps(*pair, rel, f"{where}/{place}")
    else:
        assert now == (pytest.approx(then, rel=rel, abs=1e-12) if isinstance(then, float) else then), where


def unpickled(name):
    return pickle.loads((program.HERE / f"{name}.pickle").read_bytes())


def test_every_public_name_remains():
    released = {*RELEASED["names"], *RELEASED_1_1["names"]}
    assert released <= {name for name in pricing.__all__ if hasattr(pricing, name)}


@RELEASES
def test_a_program_gets_the_same_answers(script, then):
    assert_keeps(program.plain(script.exact_answers()), then["exact"])


@RELEASES
def test_a_program_gets_nearly_the_same_estimates(script, then):
    assert_keeps(program.plain(script.estimates()), then["estimates"], rel=1e-3)


@pytest.mark.parametrize(("route", "parameters"), program_1_1.PARAMETERS.items())
def test_a_route_reads_its_parameters(route, parameters):
    assert program_1_1.download(f"/{route}").status_code == 200
    assert set(parameters) <= {field.name for field in VIEWS[route].fields}


@pytest.mark.parametrize("link", RELEASED_1_1["csv"])
def test_each_views_csv_keeps_its_columns_and_values(link):
    response = program_1_1.download(link)
    assert (response.status_code, response.mimetype) == (200, "text/csv")
    then = pd.read_csv(io.StringIO("\n".join(RELEASED_1_1["csv"][link])))
    now = pd.read_csv(io.StringIO(response.text), nrows=len(then))
    assert_keeps(program.plain(now), program.plain(then), rel=1e-7)


def test_a_pickled_contract_keeps_its_dates():
    assert unpickled("option_1_1") == program_1_1.MONTHLY


@pytest.mark.parametrize("link", RELEASED["links"])
def test_a_link_keeps_its_meaning(link):
    assert_keeps(program.meaning(link), RELEASED["links"][link])


@pytest.mark.parametrize("link", RELEASED["csv"])
def test_the_csv_keeps_its_columns_and_values(link):
    response = program.download(link)
    assert (response.status_code, response.mimetype) == (200, "text/csv")
    now, then = (pd.read_csv(io.StringIO(text)) for text in (response.text, "\n".join(RELEASED["csv"][link])))
    assert_keeps(program.plain(now), program.plain(then))


@pytest.mark.parametrize("link", program.BAD_LINKS)
def test_a_bad_link_gets_no_csv(link):
    assert program.download(link).status_code == 400


@pytest.mark.parametrize("name", ["option", "market", "greeks"])
def test_a_pickled_record_equals_a_new_one(name):
    old, new = unpickled(name), program.records()[name]
    assert (old, hash(old), repr(old), replace(old)) == (new, hash(new), repr(new), new)


def test_a_pickled_contract_is_priced():
    value = pricing.price(unpickled("option"), unpickled("market"))
    assert value == pytest.approx(RELEASED["exact"]["prices"]["every field"][0], rel=1e-9)


@pytest.mark.parametrize("name", ["quote", "lattice"])
def test_a_pickled_result_is_read(name):
    if name == "lattice" and pd.__version__.startswith("2."):
        pytest.skip("its table was pickled by pandas 3")
    old, new = unpickled(name), program.records()[name]
    assert type(old) is type(new)
    assert_keeps(program.plain(old), program.plain(new))
