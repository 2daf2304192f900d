"""Greeks, at one spot or at many."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from .budget import price_work
from .contract import Market, Method, Option, Probability, check_steps, refusal
from .differences import Differences
from .guard import checked, computing, finite, several
from .methods import pricer
from .numerics import Array
from .rules import decided_value, intrinsic, is_american_digital, is_exercised, is_touched

BOUNDARY_STEPS = 8000


@dataclass(frozen=True)
class Greeks:
    """Theta is per year of calendar time; vega and rho are per unit (1.0 = 100%)."""

    delta: float
    gamma: float
    theta: float
    vega: float
    rho: float


NAMES = tuple(field.name for field in fields(Greeks))


def greeks(option: Option, market: Market, method: Method = "auto", steps: int = 400) -> Greeks:
    """The price's sensitivities to spot, time, volatility and rate."""
    checked(option, market)
    row = spot_profile(option, market, [market.spot], method, steps).iloc[0]
    return Greeks(*(float(row[name]) for name in NAMES))


def spot_profile(
    option: Option,
    market: Market,
    spots: Iterable[float],
    method: Method = "auto",
    steps: int = 400,
    greeks: Iterable[str] = NAMES,
    probability: Probability = "martingale",
) -> pd.DataFrame:
    """The price and the chosen Greeks at each of `spots`, indexed by spot. Far cheaper than a call for each."""
    checked(option, market, method, probability)
    steps, names = check_steps(steps), several("greeks", greeks, "['delta']")
    if unknown := [name for name in names if name not in NAMES]:
        raise refusal("greeks", f"must be among {', '.join(NAMES)}, not {unknown[0]!r}.")
    prices = np.array([replace(market, spot=spot).spot for spot in several("spots", spots, "[90, 100]")])
    table = np.zeros((prices.size, 1 + len(names)))
    with computing(8 * price_work(steps)):
        region = _regions(option, prices)
        for rows in (region == label for label in np.unique(region)):
            here = replace(market, spot=float(prices[rows][0]))
            found = _profile(checked(option, here), here, prices[rows], method, steps, probability, names)
            table[rows] = np.transpose([found[name] for name in ("price", *names)])
    return pd.DataFrame(finite(table) + 0.0, index=pd.Index(prices, name="spot"), columns=["price", *names])


def _regions(option: Option, spots: Array) -> Array:
    """Spots with one label have no kink in the value between them."""
    side = np.where(spots <= (option.lower or 0), 0, np.where(spots >= (option.upper or np.inf), 2, 1))
    return np.asarray(2 * side + (is_american_digital(option) & (spots >= (option.strike or 0))))


def _profile(
    option: Option, market: Market, spots: Array, method: Method, steps: int, probability: Probability, names: list[str]
) -> dict[str, Array]:
    at_once = _paid_at_once(option, spots)
    if decided_value(option, market.spot) is not None:
        return at_once
    chosen = pricer(option, market, spots, method, steps, probability)
    price = chosen.values(option, market, spots) if chosen.known is None else chosen.known
    differences, found = Differences(chosen, option, market, spots, probability), {"price": price}
    if names and chosen.known is not None and differences.near_exercise_boundary():
        # Extrapolation would magnify the boundary's jitter between layers. A finer plain mesh does better.
        finer = pricer(option, market, spots, "bil", max(chosen.steps or 0, BOUNDARY_STEPS), probability)
        differences = replace(differences, pricer=finer)
        found["price"] = price = finer.values(option, market, spots)
    if "delta" in names or "gamma" in names:
        found["delta"], found["gamma"] = differences.in_spot()
    found |= {name: getattr(differences, name)() for name in names if name not in found}
    return {name: np.where(is_exercised(price, option, spots), at_once[name], value) for name, value in found.items()}


def _paid_at_once(option: Option, spots: Array) -> dict[str, Array]:
    """For a contract that ends now. Only a payoff that moves with the spot has a Greek."""
    found = dict.fromkeys(NAMES, np.zeros(spots.shape)) | {"price": np.full(spots.shape, option.rebate)}
    if option.knock == "out" and not is_touched(option, spots[0]):
        found["price"] = intrinsic(option, spots)
        if option.payoff != "cash":
            slope = -1 if option.payoff == "vanilla" and option.right == "put" else 1
            found["delta"] = slope * intrinsic(replace(option, payoff="cash", cash=1), spots)
    return found
