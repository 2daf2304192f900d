"""CRR's error, term by term: Theorems 1 and 2 of Appolloni and Ligori, with the corrections in docs/method.md.

An up-barrier is a down-barrier in the mirrored log price, and a put is the no-touch less the call. So one expansion,
of a down-and-out call, serves every European cash digital with at most one barrier.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from ..analytic.formulas import exact_values, log_levels
from ..contract import Market, Option, PricingError, Probability
from ..core.arguments import checked, computing, finite, probability_name, step_counts
from ..core.budget import SWEEP_WORK
from ..core.numerics import Array
from ..core.rules import decided_value
from ..trees.crr import crr_values, in_layers, tree_spacing
from ..trees.steps import are_valid, require_valid

# The error is the sum of coefficient · monomial, over √n for the first two and over n for the rest.
TERMS = ("k", "l", "one", "kk", "kl", "ll", "parity")


def _always_watched(option: Option, market: Market) -> Option:
    option = checked(option, market)
    if option.monitoring:
        raise PricingError(
            "The error expansion covers barriers that are always watched, not those watched on dates. "
            "Set monitoring to None, or measure the error with convergence().",
            "monitoring",
        )
    return option


def node_offsets(option: Option, market: Market, steps: Iterable[int]) -> pd.DataFrame:
    """Where the strike and each barrier fall among CRR's nodes, indexed by n. A level that is absent has no column.

    `strike` is Δᴷ in (−1, 1]: 0 halfway between two terminal nodes, 1 on a node.
    `lower` and `upper` are Δᴸ in [0, 1): how many layers beyond the barrier the tree first knocks.
    """
    option, counts = _always_watched(option, market), step_counts(steps)
    columns: dict[str, Array] = {}
    if decided_value(option, market.spot) is None:
        with computing(option, market, SWEEP_WORK):
            spacing = tree_spacing(option, market, counts)
            lower, upper, strike = (in_layers(level, spacing) for level in log_levels(option, market.spot))
            offsets = {"strike": 1 - (-strike - counts) % 2, "lower": lower % 1, "upper": -upper % 1}
        columns = {name: offset for name, offset in offsets.items() if getattr(option, name) is not None}
    return pd.DataFrame(columns, index=pd.Index(counts, name="n"))


def error_coefficients(option: Option, market: Market, probability: Probability = "martingale") -> dict[str, float]:
    """The constants in CRR − exact = (k·Δᴷ + l·Δᴸ)/√n + (one + kk·Δᴷ² + kl·ΔᴷΔᴸ + ll·Δᴸ² + parity·ε)/n + O(n^-1.5)."""
    option, probability = _always_watched(option, market), probability_name(probability)
    if option.exercise != "european" or option.payoff != "cash" or option.rebate or (option.lower and option.upper):
        raise PricingError(
            "The error expansion covers European cash digitals with at most one barrier and no rebate. "
            "For other contracts, measure the error with convergence()."
        )
    if decided_value(option, market.spot) is not None:
        return dict.fromkeys(TERMS, 0.0)
    with computing(option, market, SWEEP_WORK):
        terms = option.cash * math.exp(-market.rate * option.maturity) * _undiscounted(option, market, probability)
    return dict(zip(TERMS, (finite(terms) + 0.0).tolist(), strict=True))


def error_terms(
    option: Option, market: Market, steps: Iterable[int], probability: Probability = "martingale"
) -> pd.DataFrame:
    """CRR's measured error and its expansion, in units of price, indexed by n.

    error = first_order + second_order + residual, and first_order = strike_part + barrier_part.
    `error` and `residual` are NaN where n admits no valid tree.
    """
    c, probability = error_coefficients(option, market, probability), probability_name(probability)
    option, frame = checked(option, market), node_offsets(option, market, steps)
    n, spot = frame.index.to_numpy(), np.array([market.spot])
    side = "upper" if option.upper else "lower"
    dk, dl = (frame[name].to_numpy() if name in frame else np.zeros(n.shape) for name in ("strike", side))
    error, epsilon = np.zeros(n.shape), np.zeros(n.shape)
    if decided_value(option, market.spot) is None and n.size:
        with computing(option, market, SWEEP_WORK):
            require_valid(option, market, int(n.max()), probability)
            valid = are_valid(option, market, n, probability)
            error[~valid] = np.nan
            error[valid] = finite(
                crr_values(option, market, n[valid], spot, probability) - exact_values(option, market, spot)
            )
            if side in frame:
                distance = np.abs(log_levels(option, market.spot)[side == "upper"])
                epsilon = 1 - (np.ceil(in_layers(distance, tree_spacing(option, market, n))) + n) % 2
    strike_part, barrier_part = c["k"] * dk / np.sqrt(n), c["l"] * dl / np.sqrt(n)
    second = (c["one"] + c["kk"] * dk**2 + c["kl"] * dk * dl + c["ll"] * dl**2 + c["parity"] * epsilon) / n
    columns = {
        "delta_k": dk,
        "delta_l": dl,
        "epsilon": epsilon,
        "error": error,
        "first_order": strike_part + barrier_part,
        "second_order": second,
        "strike_part": strike_part,
        "barrier_part": barrier_part,
        "residual": error - strike_part - barrier_part - second,
    }
    return pd.DataFrame(columns, index=frame.index)


@dataclass(frozen=True)
class Frame:
    """The paper's α and β, for the log price or for its mirror image. Distances are in units of σ√T."""

    drift: float  # α√T
    skew: float  # β·T^1.5

    @classmethod
    def of(cls, market: Market, maturity: float, probability: Probability, sign: int = 1) -> "Frame":
        carry, vol = market.rate - market.dividend, market.vol
        alpha = (carry - vol**2 / 2) / (2 * vol)
        beta = (vol**4 - 4 * vol**2 * carry + 12 * carry**2) / (48 * vol) if probability == "martingale" else 0.0
        return cls(sign * alpha * math.sqrt(maturity), sign * beta * maturity**1.5)

    def g(self, d: float) -> float:
        return 2 * (self.drift**2 * d + self.skew) + (2 * self.drift / 3 - d / 12) * (1 - d * d)

    def tail(self, level: float, k: float, l: float, e: float, log_weight: float = 0.0) -> Array:  # noqa: E741
        """The expansion of P(end above level), when the level is k·Δᴷ + l·Δᴸ + e·ε layers off a midpoint.

        ε's terms of order 1/√n, and its product with Δᴸ, cancel against the image's, and are left out.
        """
        d = 2 * self.drift - level
        density = np.exp(log_weight - d * d / 2) / math.sqrt(2 * math.pi)
        return np.asarray(density * np.array([k, l, self.g(d), *(-d / 2 * np.array([k * k, 2 * k * l, l * l, e * e]))]))

    def down_and_out(self, barrier: float, strike: float) -> Array:
        """Pays above the strike. Either level may be −∞."""
        if barrier == -math.inf:
            return self.tail(strike, 1, 0, 0) if strike > barrier else np.zeros(len(TERMS))
        if strike > barrier:  # Theorem 1
            return self.tail(strike, 1, 0, 0) - self._image(barrier, strike, 1, -2, 0)
        return self.tail(barrier, 0, 1, -1) - self._image(barrier, barrier, 0, -1, -1)  # Theorem 2

    def _image(self, barrier: float, level: float, k: float, l: float, e: float) -> Array:  # noqa: E741
        a, log_weight = 4 * self.drift, 4 * self.drift * barrier
        terms = self.tail(level - 2 * barrier, k, l, e, log_weight)
        mass = np.exp(log_weight + log_ndtr(2 * self.drift - level + 2 * barrier))
        i = -(4 * self.skew + 16 * self.drift**3 / 3) * barrier
        extra = [0, -a * mass, -i * mass, 0, -a * terms[0], a * a / 2 * mass - a * terms[1], 0]
        return np.asarray(terms + np.array(extra))


def _undiscounted(option: Option, market: Market, probability: Probability) -> Array:
    sign = -1 if option.upper else 1
    frame = Frame.of(market, option.maturity, probability, sign)
    lower, upper, strike = (float(x / tree_spacing(option, market, 1)) for x in log_levels(option, market.spot))
    if option.strike is not None:
        strike *= sign
    pays_above = option.strike is None or (option.right == "call") == (sign == 1)

    def knock_out(barrier: float) -> Array:
        above = frame.down_and_out(barrier, strike)
        return above if pays_above else frame.down_and_out(barrier, -math.inf) - above

    terms = knock_out(-upper if option.upper else lower)
    if option.knock == "in":
        terms = knock_out(-math.inf) - terms
    return np.asarray(terms * np.array([sign, 1, 1, 1, sign, 1, 1]))  # mirroring reverses Δᴷ
