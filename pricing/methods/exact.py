"""The Black-Scholes formulas."""

import numpy as np

from ..analytic.formulas import exact_values
from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.numerics import Array
from ..core.rules import has_formula
from . import dated
from .record import Method, Pricer


def _objection(option: Option, market: Market) -> str | None:
    if has_formula(option, market):
        return None
    why = f"an American {option.payoff} payoff"
    if option.payoff == "cash":
        why = f"an American digital when {'the rate is negative' if market.rate < 0 else 'the rebate exceeds the cash'}"
    return f"There is no exact formula for {why}."


def _sweep(option: Option, market: Market, counts: Array, _probability: Probability) -> Array:
    return np.full(counts.shape, finite(exact_values(option, market, np.array([market.spot])))[0])


METHOD = Method(
    name="exact",
    title="Black-Scholes",
    aligns=None,
    pricer=lambda *_: Pricer("exact", exact_values),
    sweep=_sweep,
    cost=lambda *_: 0.0,
    objection=_objection,
    on_dates=dated.EXACT,
)
