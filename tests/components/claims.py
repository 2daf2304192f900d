"""Links to try a view's sentences on, and the ways to take its numbers away."""

import contextlib
import io
import re
from dataclasses import asdict
from urllib.parse import urlencode

import pandas as pd

import app
from components.inputs.presets import PRESETS
from components.inputs.scenario import read, texts_from_query
from tests.cases import roomy_cases

VANILLA = "payoff=vanilla&strike=100&lower=90&spot=95&vol=0.25&rate=0.1&maturity=1"
PUT = "payoff=vanilla&right=put&strike=5600&spot=5800&vol=0.18&rate=0.045&dividend=0.013&maturity=0.5"


def queries(random):
    """The presets, two vanillas, and so many seeded contracts."""
    terms = (asdict(option) | asdict(market) for option, market in roomy_cases(random))
    seeded = (urlencode({name: value for name, value in one.items() if value is not None}) for one in terms)
    return PRESETS | {"vanilla": VANILLA, "put": PUT} | {f"seed {k}": query for k, query in enumerate(seeded)}


def scenario_of(query):
    return read(texts_from_query(query, ())).scenario


def csv_of(page, link="download-csv"):
    response = app.server.test_client().get(page.props[link]["href"])
    return pd.read_csv(io.BytesIO(response.data), float_precision="round_trip")


def run_python(page):
    """The names that Copy Python's script leaves behind."""
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(page.shell["python"], names)
    return names


def axis_titles(figure):
    return {name: axis["title"]["text"] for name, axis in figure["layout"].items() if name[1:5] == "axis"}


def printed(page):
    """Every number that Copy Python's script prints."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(page.shell["python"], {})
    return {float(text) for text in re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", output.getvalue())}


def number(text):
    return float(text.replace("−", "-").replace(",", ""))
