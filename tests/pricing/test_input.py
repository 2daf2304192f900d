import math
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import pricing
from pricing import Market, Option, PricingError, convergence, error_terms, greeks, lattice, price, quote, spot_profile
from tests.cases import AT_100, PAPER, TABLE_1


@pytest.mark.parametrize(
    ("duration", "years"),
    [
        (np.timedelta64(6, "M"), 0.5),
        (np.timedelta64(2, "Y"), 2),
        (np.timedelta64(2, "W"), 14 / 365),
        (np.timedelta64(90, "D"), 90 / 365),
        (np.timedelta64(12, "h"), 0.5 / 365),
        (np.timedelta64(73, "D").astype("m8[ns]"), 0.2),
        (np.datetime64("2025-07") - np.datetime64("2025-04"), 0.25),
        (np.timedelta64(10**18, "as"), 1 / 86400 / 365),
        (timedelta(days=73), 0.2),
        (date(2026, 1, 1) - date(2025, 1, 1), 1),
        (pd.Timedelta("36h"), 1.5 / 365),
        (pd.DateOffset(years=1, months=6, days=73), 1.7),
        (3 * pd.DateOffset(months=1), 0.25),
        (pd.offsets.Day(73), 0.2),
        (pd.offsets.Week(2), 14 / 365),
    ],
)
def test_a_duration_is_read_in_years(duration, years):
    assert Option(maturity=duration).maturity == pytest.approx(years, rel=1e-14)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        *(
            ({"maturity": day}, "Subtract today's date")
            for day in (date(2027, 1, 1), datetime(2027, 1, 1), np.datetime64("2027"), pd.Timestamp("2027"))
        ),
        ({"maturity": np.timedelta64("NaT", "D")}, "finite"),
        ({"maturity": pd.NaT}, "duration such as"),
        ({"maturity": math.nan}, "Fill in the missing value"),
        ({"maturity": 180}, "divide it by 365"),
        ({"strike": "1,000"}, "`thousands` or `decimal`"),
        ({"upper": 1e300}, "use None"),
        *(({"monitoring": bad}, "count of evenly spaced dates") for bad in ("daily", [0.5, 1], timedelta(days=1))),
        ({"maturity": timedelta(days=-1)}, "from 0 to"),
        ({"maturity": pd.DateOffset(month=6)}, "duration such as"),
        ({"maturity": pd.offsets.BDay(5)}, "duration such as"),
        ({"cash": np.timedelta64(6, "M")}, "must be a number"),
        *(({level: bad}, "use None") for level in ("strike", "lower", "upper") for bad in (0, math.nan, math.inf)),
        *(({"monitoring": bad}, "1 to 10,000.*None") for bad in (0, 2.5, 10_001)),
        *(({"strike": many}, "price_table") for many in ([90, 100], np.array([90.0]), pd.Series([1, 2]))),
        ({"right": np.array(["call", "put"])}, "price_table"),
    ],
)
def test_a_refusal_says_what_to_write_instead(terms, words):
    with pytest.raises(PricingError, match=words):
        replace(TABLE_1, **terms)


def test_work_must_be_a_number():
    with pytest.raises(PricingError, match="work must be a number"):
        pricing.affordable_steps(TABLE_1, PAPER, 100, "1e8")
    with pytest.raises(PricingError, match="nodes must be a number"), pricing.work_limit(None):
        price(TABLE_1, PAPER)


def test_words_are_read_in_any_letter_case():
    loud = Option(maturity=1, strike=100, lower=80, right="Put", exercise="American", payoff="CASH", knock=" In")
    assert loud == Option(maturity=1, strike=100, lower=80, right="put", exercise="american", knock="in")
    assert quote(loud, AT_100, "CRR", 9, "Log-Drift") == quote(loud, AT_100, "crr", 9, "log-drift")
    assert greeks(loud, AT_100, "BIL") == greeks(loud, AT_100, "bil")
    assert lattice(loud, AT_100, "BIL", 9).steps == lattice(loud, AT_100, "bil", 9).steps
    assert list(spot_profile(loud, AT_100, [99], greeks=["Delta"])) == ["price", "delta"]
    assert list(convergence(loud, AT_100, [9], methods=["BIL", "Exact", "bil"])) == ["bil", "exact"]
    assert error_terms(TABLE_1, PAPER, [9], "Martingale").equals(error_terms(TABLE_1, PAPER, [9]))


@pytest.mark.parametrize("method", ["crr", "bil", "extrapolated"])
def test_a_dividend_given_as_an_amount_is_told_that_it_is_a_yield(method):
    option = Option(maturity=30, strike=100, payoff="vanilla", right="put", exercise="american")
    with pytest.raises(PricingError, match="dividend is a yield") as refusal:
        price(option, Market(spot=100, rate=0.05, vol=0.05, dividend=50), method)
    assert "barrier" not in str(refusal.value)
