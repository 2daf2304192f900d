"""Valid input gives a price or a refusal, a refusal's advice works, and limits are checked before the work."""

import itertools
import math
import random
import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from pricing import (
    Market,
    Option,
    PricingError,
    affordable_steps,
    convergence,
    error_terms,
    greeks,
    lattice,
    node_offsets,
    price,
    quote,
    spot_profile,
    work_limit,
)
from pricing.methods.table import METHODS
from tests.cases import AT_100, PAPER, TABLE_1, random_case

PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")


def extreme_case(seed):
    """A contract whose inputs are often at the very limits of their range."""
    rng, (option, _) = random.Random(seed), random_case(seed)
    maturity, spot = rng.choice([1e-100, 1e-30, 1e-8, 1, 1, 100]), rng.choice([1e-100, 1, 100, 1e100])
    rate, dividend = (max(rng.choice([0, 1e-12, 0.05, 0.5, 100, -0.05, -100]), -199 / maturity) for _ in range(2))

    def level(power):
        factor = rng.choice([1 + 2e-16, 1 + 1e-6, 1.01, 1.2, 1e10, 1e200])
        return min(max(spot * factor**power, 1e-100), 1e100)

    terms = {
        "lower": option.lower and level(-1),
        "upper": option.upper and level(1),
        "strike": option.strike and level(rng.choice([-1, 0, 1])),
        "rebate": rng.choice([0, 0, 1, 1e100]),
        "monitoring": rng.choice([None, None, None, 1, 12]),
    }
    market = Market(spot=spot, rate=rate, dividend=dividend, vol=rng.choice([1e-6, 0.01, 0.2, 5]))
    return replace(option, maturity=maturity, **terms), market


@pytest.mark.parametrize("method", METHODS)
def test_any_valid_input_gives_a_price_within_its_bounds_or_a_refusal(method):
    priced = 0
    for seed in range(60):
        option, market = extreme_case(seed)
        try:
            with work_limit(5e6):
                value = price(option, market, method, 1 + seed)
        except PricingError:
            continue
        priced += 1
        growth = math.exp(max(-market.rate, -market.dividend, 0) * option.maturity)
        assert 0 <= value <= 1.01 * growth * (market.spot + (option.strike or 0) + option.cash + option.rebate), seed
    assert priced >= 5


def test_a_put_on_an_almost_certain_path_is_held_to_maturity():
    found = quote(replace(PUT, strike=120), Market(spot=100, rate=0.01, dividend=0.5, vol=1e-6))
    assert found.price == pytest.approx(120 * math.exp(-0.01) - 100 * math.exp(-0.5), abs=1e-7)


@pytest.mark.parametrize("maturity", [1e-100, 1e-30])
@pytest.mark.parametrize("method", ["auto", "bil"])
def test_with_almost_no_time_left_a_far_strike_gives_the_payoff(method, maturity):
    option = replace(PUT, maturity=maturity, strike=120, upper=200)
    assert price(option, AT_100, method) == pytest.approx(20, abs=1e-9)
    assert lattice(option, AT_100, "bil", 4).nodes["value"].to_numpy() == pytest.approx(20, abs=1e-9)


def following(remedy, option, market, method, steps):
    """The arguments of `price` for someone who takes this advice."""
    if least := re.fullmatch(r"use at least (\d+) steps", remedy):
        return option, market, method, int(least[1])
    if remedy.endswith(" and watch on fewer dates"):
        remedy, option = remedy.partition(" and ")[0], replace(option, monitoring=4)
    return {
        "use fewer steps": lambda: (option, market, method, 100),
        "use method 'auto'": lambda: (option, market, "auto", steps),
        "raise vol": lambda: (option, replace(market, vol=0.2), method, steps),
        "shorten the maturity": lambda: (replace(option, maturity=1e-7), market, method, steps),
        "move the barriers and the strike further apart": lambda: (
            replace(option, lower=90, upper=110),
            market,
            method,
        ),
        "move the barrier away from the spot": lambda: (replace(option, lower=90), market, method, steps),
    }[remedy]()


CALM = Market(spot=100, rate=0.05, vol=1e-4)


@pytest.mark.parametrize(
    ("option", "market", "method", "steps", "first"),
    [
        (PUT, replace(CALM, vol=0.002), "crr", 50, "use at least 625 steps"),
        (PUT, CALM, "bil", 50, "raise vol"),
        (PUT, replace(CALM, vol=3e-4), "crank-nicolson", 50, "raise vol"),  # enough steps would cost too much
        (PUT, AT_100, "crank-nicolson", 20_000, "use fewer steps"),
        (replace(PUT, lower=99.95, upper=100.05, knock="in"), AT_100, "bil", 400, "move the barriers"),
        (replace(PUT, lower=99.99), AT_100, "trinomial", 400, "move the barrier away"),
        (replace(PUT, lower=99.99), AT_100, "boyle-lau", 400, "move the barrier away"),
        (replace(PUT, upper=110, monitoring=252), replace(CALM, vol=1e-6), "auto", 400, "raise vol and watch"),
        (replace(PUT, strike=95.123, payoff="cash"), Market(spot=100, rate=-0.05, vol=1e-5), "auto", 400, "raise vol"),
    ],
)
def test_every_remedy_in_a_refusal_works(option, market, method, steps, first):
    with pytest.raises(PricingError) as refusal:
        price(option, market, method, steps)
    remedies = str(refusal.value).lower().removesuffix(".").rpartition(". ")[2].split(", or ")
    assert remedies[0].startswith(first)
    for remedy in remedies:
        price(*following(remedy, option, market, method, steps))


@pytest.mark.parametrize(
    ("terms", "method"),
    [({}, "crr"), ({"exercise": "european", "lower": 80}, "crr"), ({"lower": 80, "monitoring": 4}, "bil")],
)
def test_the_steps_advised_for_greeks_are_enough_for_the_nudged_markets_too(terms, method):
    option, market = replace(PUT, right="call", maturity=2, **terms), replace(CALM, vol=0.02)
    with pytest.raises(PricingError, match="steps is too small") as refusal:
        greeks(option, market, method, 1)
    advised = int(re.search(r"(\d+) steps", str(refusal.value))[1])
    assert greeks(option, market, method, advised).delta == pytest.approx(1, abs=0.01)


def test_a_callers_own_limit_is_named_and_fewer_steps_are_advised_only_if_they_fit():
    for limit, advice in ((1e3, "Raise the limit"), (1e6, "Use fewer steps, or .*raise the limit")):
        with pytest.raises(PricingError, match=rf"updates\. {advice} given to work_limit"), work_limit(limit):
            price(PUT, AT_100, "crr", 10_000)


@pytest.mark.parametrize("many", [range(1, 10**8), range(1, 10**30), itertools.repeat(5), np.broadcast_to(5, 10**10)])
def test_too_many_values_are_refused_before_they_are_listed(many, monkeypatch):
    monkeypatch.setattr("pricing.core.arguments.MAX_VALUES", 1000)
    calls = [
        lambda: convergence(TABLE_1, PAPER, many),
        lambda: convergence(TABLE_1, PAPER, [5], methods=many),
        lambda: affordable_steps(TABLE_1, PAPER, 5, 1e6, methods=many),
        lambda: error_terms(TABLE_1, PAPER, many),
        lambda: node_offsets(TABLE_1, PAPER, many),
        lambda: spot_profile(TABLE_1, PAPER, many),
        lambda: spot_profile(TABLE_1, PAPER, [100], greeks=many),
        lambda: lattice(TABLE_1, PAPER, "crr", 5, spots=many),
    ]
    for call in calls:
        with pytest.raises(PricingError, match="at most 1,000 values"):
            call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: convergence(PUT, AT_100, range(98_001, 100_001)),
        lambda: convergence(replace(PUT, upper=120, monitoring=10_000), AT_100, range(98_001, 100_001)),
        lambda: lattice(PUT, AT_100, "crr", 100_000),
        lambda: greeks(replace(PUT, lower=99.99, upper=100.01, knock="in"), AT_100, "bil"),
    ],
)
def test_too_much_work_is_refused_before_its_arrays_are_built(call):
    tracemalloc.start()
    try:
        with pytest.raises(PricingError, match=r"work budget|too many to lay out"):
            call()
        assert tracemalloc.get_traced_memory()[1] < 2e7
    finally:
        tracemalloc.stop()


def test_a_sweep_may_have_a_million_step_counts():
    with pytest.raises(PricingError, match="steps must have at most 1,000,000 values"):
        convergence(TABLE_1, PAPER, range(1, 10**8))


def test_a_lattice_needs_a_range_of_spots():
    with pytest.raises(PricingError, match="lowest and the highest"):
        lattice(PUT, AT_100, "crr", 5, spots=())
