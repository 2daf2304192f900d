from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from benchmarks import peer
from pricing import Market, Option, PricingError, price, quote
from tests.cases import BENCHMARKS, formula_cases, payout, random_case
from tests.oracles import finite_differences

PUT = Option(maturity=1, strike=100, right="put", payoff="vanilla", exercise="american")
MARKET = Market(spot=100, rate=0.05, vol=0.3)


@pytest.mark.parametrize(("option", "market", "expected"), BENCHMARKS)
def test_benchmarks_to_one_in_a_million_at_400_steps(option, market, expected):
    assert price(option, market, "extrapolated", 400) == pytest.approx(expected, abs=1e-6)


@pytest.fixture(scope="module", params=[400, 3200])
def trial(request):
    """Per unit of payout: the error, its estimate and plain BIL's error; and whether it fell back."""
    rows = []
    for option, market in formula_cases(150):
        exact, result = price(option, market), quote(option, market, "extrapolated", request.param)
        plain = price(option, market, "bil", request.param)
        assert result.method == "extrapolated" or (result.method, result.price) == ("bil", plain)
        sizes = np.abs([result.price - exact, result.error, plain - exact]) / payout(option, market)
        rows.append([*sizes, result.method == "bil"])
    return request.param, *np.transpose(rows)


def test_random_contracts_are_accurate(trial):
    steps, error, *_ = trial
    assert np.median(error) < {400: 1e-8, 3200: 1e-9}[steps]
    assert error.max() < 1e-5


def test_it_is_never_worse_than_plain_bil_and_says_when_it_falls_back(trial):
    _, error, _, plain, fell_back = trial
    assert (error <= plain + 1e-13).all()
    assert 0 < fell_back.mean() < 0.3


def test_the_error_estimate_is_honest_and_not_far_too_large(trial):
    _, error, estimate, plain, _ = trial
    assert np.mean(error <= estimate) >= 0.99
    assert (error <= 3 * estimate).all()
    assert np.median(estimate) < np.median(plain) / 100


def test_the_estimate_is_honest_with_an_exercise_boundary():
    cases = [
        random_case(seed, [""], payoff="vanilla", exercise="american", rate=0.02 + seed / 500) for seed in range(40)
    ]
    ratios = []
    for option, market in cases:
        option = replace(option, maturity=round(option.maturity * peer.DAYS) / peer.DAYS)
        engine = ql.QdFpAmericanEngine(peer.process(market), ql.QdFpAmericanEngine.highPrecisionScheme())
        result = quote(option, market, "extrapolated")
        ratios.append(abs(result.price - peer.value(option, engine)) / result.error)
    assert max(ratios) <= 1


def test_over_the_whole_range_the_estimate_is_honest_or_the_price_refused():
    ratios = []
    for option, market in (random_case(seed, wide=True, exercise="european") for seed in range(150)):
        with suppress(PricingError):
            result = quote(option, market, "extrapolated")
            ratios.append(abs(result.price - price(option, market)) / result.error)
    assert len(ratios) > 130
    assert max(ratios) <= 1


@pytest.mark.parametrize(("rate", "published"), [(0.05, 9.5694453), (0.075, 8.58493583)])
def test_american_puts_of_andersen_lake_and_offengenden(rate, published):
    assert price(PUT, Market(spot=100, rate=rate, vol=0.25, dividend=0.05), steps=3200) == pytest.approx(
        published, abs=1e-5
    )


@pytest.mark.parametrize(
    "terms", [{"lower": 90, "knock": "in"}, {"upper": 110}, {"lower": 95}, {"lower": 80, "rebate": 25}]
)
def test_american_barrier_puts_at_the_default_steps(terms):
    option = replace(PUT, **terms)
    assert price(option, MARKET) == pytest.approx(finite_differences(option, MARKET, 2500, 400), abs=2e-4)


@pytest.mark.parametrize(("spot", "expected"), [(90, 10), (101, 0)])
def test_an_american_put_on_an_almost_certain_path(spot, expected):
    assert price(PUT, Market(spot=spot, rate=0.05, vol=0.001)) == pytest.approx(expected, abs=1e-9)
