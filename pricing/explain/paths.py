"""A few simulated futures of the asset, and what the contract pays on each. An illustration, never a price."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from ..contract import Market, Option
from ..core.arguments import checked, computing
from ..core.budget import price_work
from ..core.numerics import Array
from ..core.rules import exercises_at_first_touch, intrinsic
from .layout import lay_out

PATHS = 40
MOVES = 240  # quarters and months fall on moves; other dates are watched at the nearest one
JUST_INSIDE = 1e-12  # the relative shift that puts a price on one side of a level
SEED = 1401  # fixed, so that the paths change smoothly as an input is dragged


def sample_paths(option: Option, market: Market) -> pd.DataFrame:
    """Simulate the asset's price up to expiry, with risk-neutral probabilities and a fixed seed.

    Parameters
    ----------
    option : Option
        Only its maturity is used.
    market : Market

    Returns
    -------
    pandas.DataFrame
        Indexed by time, with a column for each path.

    Examples
    --------
    >>> sample_paths(Option(maturity=1), Market(spot=100, rate=0.1, vol=0.25)).shape
    (241, 40)
    """
    time = np.linspace(0, option.maturity, MOVES + 1)
    shocks = np.random.default_rng(SEED).standard_normal((PATHS, MOVES + 1)) * np.sqrt(np.diff(time, prepend=0))
    drift = (market.rate - market.dividend - market.vol**2 / 2) * time
    paths = market.spot * np.exp(np.clip(drift + market.vol * shocks.cumsum(axis=1), -50, 50))
    return pd.DataFrame(paths.T, pd.Index(time, name="time"))


def watched_moves(option: Option) -> Array:
    """The rows of `sample_paths` at which the option's barriers are watched.

    Examples
    --------
    >>> watched_moves(Option(lower=90, maturity=1, monitoring=4)).tolist()
    [60, 120, 180, 240]
    """
    if option.monitoring is None:
        return np.arange(MOVES + 1)
    nearest = np.round(MOVES * np.arange(1, option.monitoring + 1) / option.monitoring).astype(int)
    return np.unique(np.maximum(nearest, 1))


def path_outcomes(option: Option, market: Market) -> pd.DataFrame:
    """Follow the contract along each of `sample_paths`.

    Parameters
    ----------
    option : Option
    market : Market

    Returns
    -------
    pandas.DataFrame
        By path: its `fate`, the `time` and `asset` price at which that is settled, what is `paid`, the time at which
        a barrier was `touched`, and the payment `discounted` to today. A fate is "pays" (at expiry), "exercised"
        (before it), "knocked out", "never knocked in" or "worthless".

    Examples
    --------
    >>> outcomes = path_outcomes(Option(strike=105, lower=85, maturity=1), Market(spot=100, rate=0.1, vol=0.25))
    >>> outcomes["fate"].value_counts().to_dict()
    {'pays': 19, 'knocked out': 18, 'worthless': 3}
    """
    option, paths = checked(option, market), sample_paths(option, market)
    time, spots = paths.index.to_numpy(), paths.to_numpy().T
    lower, upper = option.lower or 0.0, option.upper or math.inf
    hits = ((spots <= lower) | (spots >= upper)) & np.isin(np.arange(MOVES + 1), watched_moves(option))
    early = _worth_exercising(option, market, spots)
    rows = []
    for path, hit, exercise in zip(spots, _first_true(hits).tolist(), early, strict=True):
        fate, move, asset, paid = _settled(option, market, path, hit, exercise)
        rows.append((fate, time[move], asset, paid, time[hit] if hit <= move else np.nan))
    table = pd.DataFrame(rows, pd.RangeIndex(PATHS, name="path"), ["fate", "time", "asset", "paid", "touched"])
    return table.assign(discounted=table["paid"] * np.exp(-market.rate * table["time"]))


def _first_true(flags: Array) -> Array:
    """The index along the last axis, or one past the end where there is none."""
    return np.where(flags.any(axis=-1), flags.argmax(axis=-1), MOVES + 1)


def _settled(option: Option, market: Market, path: Array, hit: int, exercise: Array) -> tuple[str, int, float, float]:
    """The fate of one path, the move that settles it, the asset's price then, and the payment.

    A real path cannot jump, so one that is found past a level is taken to have met it.
    """

    def exercised(move: int, asset: float) -> tuple[str, int, float, float]:
        return "exercised", move, asset, float(intrinsic(option, np.asarray(asset)))

    payoffs, moves = intrinsic(option, path), np.arange(MOVES + 1)
    alive = moves >= hit if option.knock == "in" else moves < hit
    if (move := int(_first_true(exercise & alive & (payoffs > 0)))) < MOVES:
        if option.strike and move and alive[move - 1] and exercises_at_first_touch(option, market):
            return exercised(move, option.strike * (1 - JUST_INSIDE * (option.right == "put")))
        return exercised(move, float(path[move]))
    if alive[-1]:
        return "pays" if payoffs[-1] > 0 else "worthless", MOVES, float(path[-1]), float(payoffs[-1])
    if option.knock == "in":
        return "never knocked in", MOVES, float(path[-1]), option.rebate
    lower, upper = (0.0, math.inf) if option.monitoring else (option.lower or 0.0, option.upper or math.inf)
    just_before = exercised(hit, float(np.clip(path[hit], lower * (1 + JUST_INSIDE), upper * (1 - JUST_INSIDE))))
    if option.exercise == "american" and just_before[-1] > option.rebate:
        return just_before
    return "knocked out", hit, float(np.clip(path[hit], lower, upper)), option.rebate


def _worth_exercising(option: Option, market: Market, spots: Array) -> Array:
    """Where on each path the holder of a live option exercises.

    Some digitals are exercised as soon as they pay. Any other option follows the nearest live node of a CRR tree.
    """
    if option.exercise == "european" or exercises_at_first_touch(option, market):
        return np.full(spots.shape, option.exercise == "american")
    live = replace(option, lower=None, upper=None, knock="out", monitoring=None) if option.knock == "in" else option
    live, span = checked(live, market), np.array([spots.min(), spots.max()])
    with computing(live, market, price_work(MOVES)):
        nodes = lay_out(live, market, False, MOVES, "martingale", span)[0]
    nodes = nodes[nodes["state"] != "touched"]
    flags = np.zeros(spots.shape, dtype=bool)
    moves = np.round(nodes["time"].to_numpy() / option.maturity * MOVES).astype(int)
    places, exercised = np.log(nodes["spot"].to_numpy()), (nodes["state"] == "exercise").to_numpy()
    for move in np.unique(moves):
        here = moves == move
        flags[:, move] = exercised[here][np.abs(np.log(spots[:, [move]]) - places[here]).argmin(axis=1)]
    return flags
