"""Scenarios worth a look, as links."""

from .scenario import FIRST_EXAMPLE

_AT_100 = "maturity=1&spot=100&vol=0.25&rate=0.1&steps=400"
BOTH_LEVELS = f"strike=105&lower=85&{_AT_100}"

PRESETS = {
    "Paper: Table 1": FIRST_EXAMPLE,
    "Paper: Table 2": "strike=60&lower=100&maturity=1&spot=150&vol=0.25&rate=0.1&steps=400",
    "Both levels matter": BOTH_LEVELS,
    "Barrier close to spot": f"strike=110&lower=95&{_AT_100}",
    "Strike at spot": f"strike=100&lower=60&{_AT_100}",
    "Corridor digital": f"strike=105&lower=80&upper=130&{_AT_100}",
    "Double no-touch": f"lower=75&upper=140&{_AT_100}",
    "One-touch, paid at the hit": "upper=125&maturity=1&cash=0&rebate=1&spot=100&vol=0.25&rate=0.1&steps=400",
    "American digital": f"exercise=american&strike=120&lower=80&{_AT_100}",
    "Down-and-out call": "payoff=vanilla&strike=100&lower=90&maturity=1&spot=95&vol=0.25&rate=0.1&steps=400",
    "Double-barrier call": f"payoff=vanilla&strike=100&lower=70&upper=150&{_AT_100}",
    "American up-and-out put": f"payoff=vanilla&exercise=american&right=put&strike=100&upper=115&{_AT_100}",
    "Watched monthly": f"strike=105&lower=95&monitoring=12&{_AT_100}",
}
