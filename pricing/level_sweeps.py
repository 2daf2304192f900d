"""A contract's price as its strike or one of its barriers moves. The page draws it beside the lattices."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .contract import Market, Option, PricingError, Probability
from .core.budget import work_limit
from .core.numerics import Array
from .prices import quote

POINTS = 41  # at which a line without jumps is priced
POINT_WORK = 4e6  # for one price; three lines of them fit in one of the page's requests


@dataclass(frozen=True)
class LevelSweep:
    """The result of `sweep_level`.

    Attributes
    ----------
    field : str
        The level that moves: "strike", "lower" or "upper".
    prices : dict of pandas.Series
        For "crr", "bil" and "exact", the price indexed by the level. It is NaN where the method refuses, and a method
        with fewer than two prices is left out.
    layers : numpy.ndarray
        The asset prices of the tree's layers within the range.
    mesh_steps : list of int
        The steps that Adjusted BIL took for each of its prices.
    """

    field: str
    prices: dict[str, "pd.Series[float]"]
    layers: Array
    mesh_steps: list[int]


def sweep_level(
    option: Option, market: Market, field: str, low: float, high: float, steps: int, probability: Probability
) -> LevelSweep:
    """Price a contract with one of its levels at many places from `low` to `high`.

    The tree's price changes only when a barrier or a digital's strike crosses a layer of nodes, so it is priced once
    between each two layers and is given at both ends of that interval.

    Parameters
    ----------
    option, market, steps, probability
        As for `price`.
    field : {"strike", "lower", "upper"}
    low, high : float

    Returns
    -------
    LevelSweep

    Examples
    --------
    >>> option = Option(payoff="cash", strike=105, lower=85, maturity=1)
    >>> found = sweep_level(option, Market(spot=100, vol=0.25, rate=0.1), "lower", 80, 99, 16, "martingale")
    >>> found.layers.round(1).tolist(), found.prices["crr"].nunique()
    ([82.9, 88.2, 93.9], 4)
    """

    def priced(method: str, levels: Array) -> tuple["pd.Series[float]", list[int]]:
        prices, taken = np.full(levels.shape, np.nan), []
        for index, level in enumerate(levels.tolist()):
            change: dict[str, Any] = {field: level}
            with suppress(PricingError), work_limit(POINT_WORK):
                found = quote(replace(option, **change), market, method, steps, probability)
                prices[index] = found.price
                if found.steps:
                    taken.append(found.steps)
        return pd.Series(prices, levels), taken

    layers = market.spot * np.exp(market.vol * np.sqrt(option.maturity / steps) * np.arange(-steps, steps + 1))
    layers = layers[(low < layers) & (layers < high)]
    starts, ends = np.r_[low, layers], np.r_[layers, high]
    middles = (starts + ends) / 2
    if field == "strike" and option.payoff == "vanilla":  # the price bends at each layer, and does not jump
        tree, _ = priced("crr", np.sort(np.r_[starts, middles, high]))
    else:
        inset = 1e-4 * (ends - starts)
        tree = pd.Series(priced("crr", middles)[0].to_numpy().repeat(2), np.c_[starts + inset, ends - inset].ravel())
    levels = np.geomspace(low, high, POINTS)
    mesh, mesh_steps = priced("bil", levels)
    prices = {"crr": tree, "bil": mesh, "exact": priced("exact", levels)[0]}
    return LevelSweep(field, {name: line for name, line in prices.items() if line.count() > 1}, layers, mesh_steps)
