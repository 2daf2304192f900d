import math
import re
import subprocess
import sys
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from pricing import Market, Option, PricingError, convergence, greeks, lattice, price, spot_profile, work_limit
from tests.cases import AT_100, PAPER, TABLE_1

METHODS = ["auto", "exact", "crr", "bil", "extrapolated"]


@pytest.mark.parametrize(
    ("record", "field", "value"),
    [
        *((PAPER, "spot", bad) for bad in (0, -1, math.nan, math.inf, "100", None, True, 1e300)),
        *((PAPER, "vol", bad) for bad in (0, -0.2, 5.01, 1e-200, math.nan)),
        (PAPER, "rate", math.inf),
        (PAPER, "dividend", 1e10),
        *((TABLE_1, "maturity", bad) for bad in (-1, 100.5, 5e-324, 10**400)),
        *((TABLE_1, field, bad) for field in ("strike", "lower", "upper") for bad in (0, math.nan)),
        *((TABLE_1, field, -1) for field in ("cash", "rebate")),
        *((TABLE_1, field, "other") for field in ("right", "payoff", "knock", "exercise")),
    ],
)
def test_a_bad_input_is_refused_by_name(record, field, value):
    with pytest.raises(PricingError, match=field) as refusal:
        replace(record, **{field: value})
    assert refusal.value.field == field
    assert isinstance(refusal.value, ValueError)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: replace(PAPER, vol=25), "25% is 0.25"),
        (lambda: replace(TABLE_1, upper=60), "lower must be below upper"),
        (lambda: Option(maturity=1, payoff="vanilla"), "strike is needed"),
        *((lambda n=n: price(TABLE_1, PAPER, steps=n), "steps") for n in (0, 100_001, 2.5, "9", True)),
        (lambda: price(TABLE_1, PAPER, "tree"), "method"),
        (lambda: price(TABLE_1, PAPER, probability="even"), "probability"),
        (lambda: price(PAPER, TABLE_1), "Option and then a Market"),
        (lambda: price(replace(TABLE_1, maturity=100), replace(PAPER, rate=-9)), "rate times maturity"),
        (lambda: convergence(TABLE_1, PAPER, 400), "several"),
        (lambda: convergence(TABLE_1, PAPER, np.array(5)), "several"),
        (lambda: convergence(TABLE_1, PAPER, [1, 0]), "steps"),
        (lambda: spot_profile(TABLE_1, PAPER, [100], greeks="delta"), "several"),
        (lambda: lattice(TABLE_1, PAPER, "crr", 5, spots=(-1, 200)), "spot"),
        (lambda: greeks(replace(TABLE_1, maturity=1e-28), PAPER), "Raise maturity"),
    ],
)
def test_a_bad_call_names_its_remedy(call, words):
    with pytest.raises(PricingError, match=words):
        call()


def test_records_are_frozen_and_take_numpy_numbers():
    market = Market(spot=np.int64(150), rate=np.float64(0.1), vol=0.25)
    assert price(TABLE_1, market, "crr", np.int32(50)) == price(TABLE_1, PAPER, "crr", 50)
    with pytest.raises(FrozenInstanceError):
        market.spot = 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("barrier", [{"lower": 100}, {"lower": 110}, {"upper": 100}, {"lower": 50, "upper": 90}])
def test_a_spot_at_or_past_a_barrier_has_already_knocked(method, barrier):
    plain = Option(maturity=1, strike=95)
    assert price(replace(plain, rebate=0.25, **barrier), AT_100, method) == 0.25
    assert price(replace(plain, rebate=0.25, knock="in", **barrier), AT_100, method) == price(plain, AT_100, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("terms", "payoff"),
    [
        ({"strike": 100}, 1),
        ({"strike": 100, "right": "put"}, 0),
        ({"strike": 110, "right": "put", "payoff": "vanilla", "exercise": "american"}, 10),
        ({"payoff": "asset", "lower": 90}, 100),
        ({"lower": 90, "knock": "in", "rebate": 0.3}, 0.3),
    ],
)
def test_maturity_zero_gives_the_payoff(method, terms, payoff):
    assert price(Option(maturity=0, **terms), AT_100, method) == payoff


@pytest.mark.parametrize("method", METHODS)
def test_without_a_barrier_knock_and_rebate_do_nothing(method):
    plain = Option(maturity=1, strike=95)
    assert price(replace(plain, knock="in", rebate=5), AT_100, method) == price(plain, AT_100, method)


@pytest.mark.parametrize("method", ["crr", "bil"])
@pytest.mark.parametrize("probability", ["martingale", "log-drift"])
@pytest.mark.parametrize("rate", [0.1, -0.07])
def test_an_impossible_up_probability_names_the_least_steps_that_work(method, probability, rate):
    option, market = Option(maturity=1, strike=101, lower=99), Market(spot=100, rate=rate, vol=0.007)
    with pytest.raises(PricingError, match="up-probability") as refusal:
        price(option, market, method, 5, probability)
    least = int(re.search(r"at least (\d+)", str(refusal.value))[1])
    column = convergence(option, market, range(1, least + 20), probability)[method]
    assert column.first_valid_index() == least
    assert column.loc[least:].notna().all()
    assert column[least] == pytest.approx(price(option, market, method, least, probability), abs=1e-14)


def test_a_work_limit_is_shared_by_everything_inside_it():
    option = replace(TABLE_1, payoff="vanilla", exercise="american")
    with work_limit(1.5e6):
        price(option, PAPER, "crr", 400)
        with pytest.raises(PricingError, match="budget"):
            price(option, PAPER, "crr", 400)
    assert price(option, PAPER, "crr", 400) > 50


def test_the_library_imports_neither_dash_nor_plotly():
    check = "import sys, pricing; sys.exit(bool({'dash', 'plotly', 'flask'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
