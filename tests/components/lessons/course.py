"""The contracts on which the lessons are tried, and a student who reads the page."""

import re
from functools import cache
from urllib.parse import parse_qsl, urlencode

import numpy as np

from benchmarks.visitor import visit
from tests.components.claims import number, queries, scenario_of

BASE = "strike=105&lower=85&maturity=1&spot=100&vol=0.25&rate=0.1"
INDEX_PUT = "payoff=vanilla&right=put&spot=5800&strike=5600&lower=4900&maturity=0.5&vol=0.18&rate=0.04&dividend=0.013"
SEEDS = 5
SHORT = "steps=96"  # a sweep that is quick to test


def changed(query, change):
    return urlencode(dict(parse_qsl(f"{query}&{change}", keep_blank_values=True)))


ODD = {
    "dated knock-in": "knock=in&monitoring=4&rebate=0.3",
    "dated, past the barrier": "spot=84&monitoring=12",
    "knocked in": "knock=in&spot=80",
    "knocked out": "spot=80",
    "no level": "strike=&lower=&payoff=asset&knock=in&monitoring=12",
    "negative rate": "exercise=american&rate=-0.05",
}
ORDINARY = {"index put": INDEX_PUT}
CONTRACTS = {
    name: query if "steps" in query else changed(query, SHORT)
    for name, query in (queries(SEEDS) | ORDINARY | {name: changed(BASE, one) for name, one in ODD.items()}).items()
}


class Screen:
    def __init__(self, link, **screen):
        self.page = page = visit(f"/lessons{link}", **screen)
        assert page.is_current, page.text("notice")
        self.scenario = scenario_of(link)
        self.option, self.market = self.scenario.option, self.scenario.market
        self.applies = not page.text("lesson-offer")
        self.title, self.idea = page.text("lesson-title"), page.text("lesson-idea")
        self.summary, self.figure = page.text("lesson-figure-summary"), page.figures["lesson-figure"]

    def traces(self, name, **keys):
        return [one for one in self.figure["data"] if one["name"] == name and keys.items() <= one.items()]

    def curve(self, name, **keys):
        (trace,) = self.traces(name, **keys)
        return np.array(trace["x"], dtype=float), np.array(trace["y"], dtype=float)

    def button(self, name):
        def search(node):
            if isinstance(node, dict) and node.get("id") == name:
                yield node
            for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
                yield from search(child)

        return next(search({key: props.get("children") for key, props in self.page.props.items()}))

    def press(self, name):
        return opened(self.button(name)["data-go"])


@cache
def opened(link):
    return Screen(link)


def lesson(number, name):
    return opened(f"?{CONTRACTS[name]}&lesson={number}")


def taught(number):
    """The screens of this lesson on every contract that it applies to, which must be a good share of them."""
    screens = [screen for name in CONTRACTS if (screen := lesson(number, name)).applies]
    assert len(screens) > len(CONTRACTS) / 4
    return screens


NUMBER = r"(−?\d[\d,]*(?:\.\d+)?(?:e−?\d+)?)"


def said(pattern, text):
    """The numbers that stand for each # in the pattern."""
    found = re.search(pattern.replace("#", NUMBER), text)
    assert found, (pattern, text)
    return [number(group) for group in found.groups()]
