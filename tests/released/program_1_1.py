"""What release 1.1, commit d0099ec, added for programs and links. Add to this file, but change nothing in it.

output_1_1.json and option_1_1.pickle are its output at that commit. To write them again, with it checked out in OLD:

    PYTHONPATH=OLD python tests/released/program_1_1.py
"""

import json
import pickle
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pandas as pd

import app
import pricing
from pricing import Market, Option

HERE = Path(__file__).parent
MARKET = Market(spot=100, rate=0.05, vol=0.3, dividend=0.02)
DIGITAL = Option(maturity=0.75, strike=105, lower=85)
MONTHLY = Option(maturity=1, strike=100, upper=130, payoff="vanilla", rebate=1, monitoring=12)
AMERICAN_PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
METHODS = ["boyle-lau", "derman-kani", "trinomial", "leisen-reimer", "crank-nicolson"]
BOOK = pd.DataFrame(
    {
        "Spot": [100, 100, 100, 100],
        "rate": ["5%", 0.05, 0.05, 0.05],
        "VOL": [0.3, "25%", 0.2, 30],
        "maturity": [1, "90 days", 0.5, 1],
        "strike": [100, 95, None, 100],
        "right": [" Put ", None, None, None],
        "payoff": ["vanilla", None, "asset", None],
        "lower": [80, None, 70, None],
        "upper": [None, 130, 140, None],
        "monitoring": [None, 3.0, None, None],
        "trader": ["a", "b", "c", "d"],
    },
    index=pd.Index(["put", "digital", "corridor", "typo"], name="id"),
)

_DIGITAL = "strike=105&lower=85&maturity=1&spot=100&vol=0.25&rate=0.1"
_PUT = "payoff=vanilla&right=put&exercise=american&strike=52&maturity=2&spot=50&rate=0.05"
CSV_LINKS = [
    f"/sweep.csv?{_DIGITAL}&monitoring=monthly&steps=5",
    "/sweep.csv?strike=5.8k&lower=5000&maturity=6m&spot=5900&vol=18%25&rate=0.04&steps=3",
    f"/dates.csv?{_DIGITAL}&monitoring=4",
    f"/error.csv?{_DIGITAL}&steps=6&strike_part=off",
    f"/tree.csv?{_DIGITAL}",
    f"/tree.csv?{_PUT}&n=2&up=1.2&down=0.8&node=ud&column=1",
    f"/tree.csv?{_PUT}&n=2&up=1.25",
    f"/lattice.csv?{_DIGITAL}&n=3&level=lower",
    f"/methods.csv?{_DIGITAL}&steps=6&against=work&" + "&".join(f"{name}=on" for name in METHODS),
    f"/greeks.csv?{_DIGITAL}&greek=gamma&tree=20&axis=spot",
    f"/greeks.csv?{_DIGITAL}&greek=vega&tree=20&axis=vol&price=0.3",
    "/paper.csv?tables=martingale",
    *(f"/lessons.csv?{_DIGITAL}&steps=40&lesson={number}" for number in range(1, 11)),
]
# Each route, with the parameters that it reads beside the scenario's.
PARAMETERS = {
    "": ["zoom", "extrapolated", "pin", "present"],
    "error": ["strike_part", "barrier_part", "second_order", "pin", "present"],
    "tree": ["n", "up", "down", "node", "column", "present"],
    "lattice": ["n", "level", "present"],
    "methods": [*METHODS, "against", "pin", "present"],
    "greeks": ["greek", "tree", "axis", "price", "pin", "present"],
    "paper": ["tables", "present"],
    "lessons": ["lesson", "n", "pin", "tried", "column", "answers", "present"],
}


def exact_answers():
    """Formulas, trees and meshes are fully defined, so only rounding may change them."""
    table = pricing.price_table(frame=BOOK, method="auto", steps=400)
    return {
        "methods": {name: pricing.quote(DIGITAL, MARKET, name, 60) for name in METHODS},
        "dates": [pricing.price(MONTHLY, MARKET, name, 120) for name in ("auto", "exact", "crr", "bil")],
        "American on dates": pricing.price(replace(MONTHLY, exercise="american"), MARKET, "crr", 60),
        "duration and letter case": pricing.price(Option(maturity=timedelta(days=73), strike=99, right="Put"), MARKET),
        "convergence": pricing.convergence(DIGITAL, MARKET, [30, 31], "martingale", methods=METHODS),
        "affordable_steps": pricing.affordable_steps(DIGITAL, MARKET, 4, 1e9, "martingale", methods=["trinomial"]),
        "lattice": pricing.lattice(replace(MONTHLY, monitoring=2), MARKET, "crr", 4),
        "price_table": table.assign(problem=table["problem"].notna()),
        "price_table by CRR": pricing.price_table(BOOK, "crr", 30)["price"].tolist(),
    }


def estimates():
    """Extrapolations, Greeks, American limits and what is implied from them may become more accurate."""
    return {
        "implied_vols": [
            pricing.implied_vols(replace(MONTHLY, monitoring=None, rebate=0), MARKET, 2.5),
            pricing.implied_vols(option=AMERICAN_PUT, market=MARKET, price=9.0),
        ],
        "American": [pricing.price(AMERICAN_PUT, MARKET), pricing.price(AMERICAN_PUT, MARKET, "extrapolated")],
        "dates": [pricing.price(MONTHLY, MARKET, "extrapolated"), pricing.greeks(MONTHLY, MARKET)],
    }


def download(link):
    return app.server.test_client().get(link)


if __name__ == "__main__":
    from program import plain

    assert all(download(link).status_code == 200 for link in CSV_LINKS)
    output = {
        "names": pricing.__all__,
        "exact": plain(exact_answers()),
        "estimates": plain(estimates()),
        "csv": {link: download(link).text.splitlines()[:7] for link in CSV_LINKS},  # the header and the first rows
    }
    (HERE / "output_1_1.json").write_text(json.dumps(output, indent=1) + "\n", encoding="utf-8")
    (HERE / "option_1_1.pickle").write_bytes(pickle.dumps(MONTHLY))
