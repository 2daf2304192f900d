"""The page stays an ordinary Dash app."""

import re

import app
from benchmarks.serving import ROOT
from components.inputs.fields import SCENARIO
from components.views.registry import VIEWS

SCRIPT = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "assets").rglob("*.js"))


def test_the_scripts_use_nothing_private():
    assert "set_props" in SCRIPT
    assert re.findall(r"\bfetch\b|_dash-|\._[a-z]\w*|\bstore\.", SCRIPT) == []


def test_every_box_is_an_input_and_every_chart_an_output():
    wiring = app.server.test_client().get("/_dash-dependencies").get_json()
    inputs = {one["id"] for callback in wiring for one in callback["inputs"]}
    served = " ".join(callback["output"] for callback in wiring if not callback["clientside_function"])
    assert {field.name for field in SCENARIO if field.has_box} <= inputs
    charts = [chart for view in VIEWS.values() for part in view.parts for chart in part.charts]
    assert [chart for chart in charts if f".{chart}.figure" not in served] == []
