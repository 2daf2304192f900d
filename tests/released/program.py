"""A user's program, links and pickles, as they were at commit 76eafeb. Add to this file, but change nothing in it.

The other files here are its output at that commit. To write them again, with that commit checked out in OLD:

    PYTHONPATH=OLD python tests/released/program.py
"""

import json
import pickle
from dataclasses import asdict, astuple, is_dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import app
import pricing
from components.inputs import scenario
from pricing import Market, Option, PricingError, paper

HERE = Path(__file__).parent
MARKET = Market(spot=100, rate=0.05, vol=0.3, dividend=0.02)
DIGITAL = Option(maturity=0.75, strike=105, lower=85)
EVERY_FIELD = Option(
    maturity=2,
    strike=95,
    right="put",
    payoff="cash",
    lower=70,
    upper=140,
    knock="in",
    exercise="american",
    cash=10,
    rebate=1.5,
)
WITH_FORMULA = {
    "digital": DIGITAL,
    "every field": EVERY_FIELD,
    "asset": Option(maturity=1, strike=110, right="put", payoff="asset", upper=125, rebate=2),
    "vanilla": Option(maturity=0.5, strike=98, payoff="vanilla", lower=90, knock="in"),
    "double no-touch": Option(maturity=0.25, lower=80, upper=120),
    "one-touch": Option(maturity=1, upper=130, cash=0, rebate=1),
    "knocked out": Option(maturity=1, lower=100, rebate=0.25),
    "expired": Option(maturity=0, strike=90, payoff="vanilla"),
}
AMERICAN_PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", upper=120, exercise="american")

LINKS = [
    "",
    "?steps=7&utm_source=mail",
    "?spot=150&strike=60&lower=100&rate=0.1&vol=0.25&maturity=1&steps=8",
    "?payoff=vanilla&exercise=european&right=put&knock=in&strike=95&lower=70&upper=140&maturity=2&cash=10&rebate=1.5"
    "&spot=100&vol=0.3&rate=-0.01&dividend=0.02&steps=6&probability=log-drift",
    "?payoff=ASSET&strike=&upper=1.2e2&maturity=0,5&spot=%24100&vol=25%25&rate=5e-2&steps=5",
    "?exercise=american&strike=120&lower=80&maturity=1&spot=100&vol=0.25&rate=0.1&steps=6",
    "?strike=100&maturity=1&spot=100&vol=0.04&rate=0.1&steps=9",  # the first trees have no valid up-probability
    "?steps=4&zoom=close&extrapolated=on&strike_part=off&barrier_part=off&second_order=off&n=33&tree=75&greek=vega"
    "&tables=martingale&lesson=5&present=on",
]
BAD_LINKS = ["?spot=100", "?steps=0", "?strike=100&maturity=1&spot=100&vol=-0.2&rate=0.1"]
SETTINGS = ["zoom", "extrapolated", "strike_part", "barrier_part", "second_order", "n", "tree", "greek", "tables"]
SETTINGS += ["lesson", "present"]


def plain(value):
    """A result in JSON's types. A table is its columns by name, the index first."""
    if isinstance(value, pd.DataFrame):
        return plain(value.reset_index().to_dict("list"))
    if is_dataclass(value):
        return plain(asdict(value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    return None if pd.isna(value) else value


def refused(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except PricingError as error:
        return {"field": error.field, "is a ValueError": isinstance(error, ValueError)}
    return "not refused"


def over_budget():
    with pricing.work_limit(nodes=1000):
        pricing.price(AMERICAN_PUT, MARKET, "crr")


def exact_answers():
    """Formulas, trees and meshes are fully defined, so only rounding may change them."""
    tree = {"option": DIGITAL, "market": MARKET, "probability": "log-drift"}
    return {
        "prices": {
            name: [
                pricing.price(option, MARKET),
                pricing.price(option, MARKET, "exact"),
                pricing.price(option, MARKET, "crr"),
                pricing.price(option, MARKET, "bil", 101, "martingale"),
                pricing.price(option=option, market=MARKET, method="crr", steps=50, probability="log-drift"),
            ]
            for name, option in WITH_FORMULA.items()
        },
        "American tree": pricing.price(AMERICAN_PUT, MARKET, "crr", 100),
        "quotes": [
            pricing.quote(DIGITAL, MARKET),
            pricing.quote(DIGITAL, MARKET, "crr", 30, "log-drift"),
            pricing.quote(method="bil", steps=30, **tree),
        ],
        "convergence": [
            pricing.convergence(EVERY_FIELD, MARKET, range(20, 23), "martingale"),
            pricing.convergence(steps=[40, 10], **tree),
        ],
        "affordable_steps": [
            pricing.affordable_steps(DIGITAL, MARKET, 5, 1e9, "martingale"),
            pricing.affordable_steps(steps=6, work=1e9, **tree),
        ],
        "error_terms": [
            pricing.error_terms(DIGITAL, MARKET, [50], "martingale"),
            pricing.error_terms(steps=[51], **tree),
        ],
        "error_coefficients": [
            pricing.error_coefficients(DIGITAL, MARKET, "martingale"),
            pricing.error_coefficients(**tree),
        ],
        "node_offsets": [
            pricing.node_offsets(DIGITAL, MARKET, [10]),
            pricing.node_offsets(option=EVERY_FIELD, market=MARKET, steps=[10, 11]),
        ],
        "lattice": [
            pricing.lattice(DIGITAL, MARKET, "crr", 3, "martingale", None),
            pricing.lattice(method="bil", steps=4, spots=(80, 120), **tree),
        ],
        "paper": {
            "MARKET": paper.MARKET,
            "STEPS": paper.STEPS,
            "TABLES": paper.TABLES,
            "Table": paper.Table(option=DIGITAL, crr=(1.0,), bil=(2.0,), exact=3.0),
            "printed_expansion": paper.printed_expansion(table=paper.TABLES[1], steps=[100, 200]),
            "printed_proposition": paper.printed_proposition(),
        },
        "records": [
            pricing.Quote(1.5, "crr", 10, None),
            pricing.Quote(price=1.5, method="exact"),
            astuple(pricing.Greeks(delta=1, gamma=2, theta=3, vega=4, rho=5)),
            pricing.Lattice(pd.DataFrame({"time": [0.0]}), 1, 0.1, 80.0, 120.0, 100.0, "strike"),
            PricingError(message="why", field="spot").field,
        ],
        "refusals": [
            refused(Option, maturity=-1),
            refused(Option, maturity=1, lower=120, upper=80),
            refused(Option, maturity=1, payoff="vanilla"),
            refused(replace, MARKET, vol=25),
            refused(pricing.price, DIGITAL, MARKET, "crr", 0),
            refused(pricing.price, AMERICAN_PUT, MARKET, "exact"),
            refused(over_budget),
        ],
    }


def estimates():
    """Extrapolations, Greeks and American limits may become more accurate."""
    return {
        "extrapolated": pricing.price(DIGITAL, MARKET, "extrapolated", 200),
        "American": pricing.price(AMERICAN_PUT, MARKET),
        "greeks": [
            pricing.greeks(DIGITAL, MARKET),
            pricing.greeks(option=DIGITAL, market=MARKET, method="extrapolated", steps=400),
        ],
        "spot_profile": [
            pricing.spot_profile(DIGITAL, MARKET, [80, 100]),
            pricing.spot_profile(DIGITAL, MARKET, [95], "crr", 100, [], "log-drift"),
            pricing.spot_profile(
                option=DIGITAL, market=MARKET, spots=[95], method="bil", steps=400, greeks=["delta"],
                probability="martingale",
            ),
        ],
    }  # fmt: skip


def meaning(link):
    read = scenario.read(scenario.texts_from_query(link), SETTINGS)
    return plain({"scenario": read.scenario, "settings": {name: read.values[name] for name in SETTINGS}})


def download(link):
    return app.server.test_client().get(f"/sweep.csv{link}")


def records():
    """What is pickled, by the name of its file."""
    return {
        "option": EVERY_FIELD,
        "market": MARKET,
        "quote": pricing.quote(DIGITAL, MARKET, "bil", 30),
        "greeks": pricing.Greeks(0.5, 0.02, -4.0, 30.0, 45.0),
        "lattice": pricing.lattice(DIGITAL, MARKET, "crr", 3),
    }


if __name__ == "__main__":
    output = {
        "names": pricing.__all__,
        "exact": plain(exact_answers()),
        "estimates": plain(estimates()),
        "links": {link: meaning(link) for link in LINKS},
        "csv": {link: download(link).text.splitlines() for link in LINKS[1:]},
    }
    (HERE / "output.json").write_text(json.dumps(output, indent=1) + "\n", encoding="utf-8")
    for name, record in records().items():
        (HERE / f"{name}.pickle").write_bytes(pickle.dumps(record))
