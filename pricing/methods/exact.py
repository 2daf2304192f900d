"""The Black-Scholes price: a formula, or with dates a chain of integrals."""

import numpy as np

from ..analytic.formulas import exact_values
from ..analytic.quadrature import quadrature_values
from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.numerics import Array
from ..core.rules import has_formula
from .record import Method, Pricer


def _objection(option: Option, market: Market) -> str | None:
    if has_formula(option, market):
        return None
    if option.monitoring:
        contract = "an American contract whose barriers are watched on dates"
    elif option.payoff != "cash":
        contract = f"an American {option.payoff} payoff"
    elif market.rate < 0:
        contract = "an American digital when the rate is negative"
    else:
        contract = "an American digital when the rebate exceeds the cash"
    return f"There is no exact formula for {contract}."


def _values(option: Option, market: Market, spots: Array) -> Array:
    return quadrature_values(option, market, spots) if option.monitoring else exact_values(option, market, spots)


def _sweep(option: Option, market: Market, counts: Array, _probability: Probability) -> Array:
    return np.full(counts.shape, finite(_values(option, market, np.array([market.spot])))[0])


METHOD = Method(
    name="exact",
    title="Black-Scholes",
    aligns=None,
    pricer=lambda *_: Pricer("exact", _values),
    sweep=_sweep,
    cost=lambda *_: 0.0,
    objection=_objection,
)
