"""The tree of Cox, Ross and Rubinstein (1979), with no correction."""

import numpy as np

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.numerics import Array
from ..trees.crr import crr_values, crr_work, tree_spacing
from ..trees.steps import are_valid, require_valid
from . import dated
from .record import Method, Pricer


def _pricer(option: Option, market: Market, _spots: Array, steps: int, probability: Probability) -> Pricer:
    require_valid(option, market, steps, probability)
    spacing = float(tree_spacing(option, market, steps))

    def values(option: Option, market: Market, spots: Array) -> Array:
        count = round(option.maturity * (market.vol / spacing) ** 2)
        return crr_values(option, market, np.array([count]), spots, probability)

    return Pricer("crr", values, spacing, steps, rooted=True)


def _sweep(option: Option, market: Market, counts: Array, probability: Probability) -> Array:
    prices = np.full(counts.shape, np.nan)
    if (valid := are_valid(option, market, counts, probability)).any():
        prices[valid] = finite(crr_values(option, market, counts[valid], np.array([market.spot]), probability))
    return prices


def _cost(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    valid = counts[are_valid(option, market, counts, probability)]
    return crr_work(option, market, valid, np.array([market.spot]), probability) if valid.size else 0.0


METHOD = Method(
    name="crr",
    title="CRR",
    aligns="neither",
    pricer=_pricer,
    sweep=_sweep,
    cost=_cost,
    updates=lambda _option, _market, counts, _probability: counts * (counts + 1) / 2,
    on_dates=dated.CRR,
)
