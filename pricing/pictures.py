"""A lattice laid open node by node, for drawing."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from .bil import reading
from .budget import OverBudgetError, price_work
from .contract import Market, Option, PricingError, Probability, check_choice, check_steps
from .crr import tree_spacing, trees
from .guard import checked, computing, finite, several
from .induction import Lattices, induct
from .mesh import mesh_family, mesh_steps
from .numerics import Array
from .rules import decided_value, payout_scale
from .validity import require_valid

Kind = Literal["crr", "bil"]
MAX_NODES = 100_000


@dataclass(frozen=True)
class Lattice:
    """`nodes` has the columns time, spot, value, state and weight.

    A state is "live", "touched" (at or past a barrier), "paying" (at maturity) or "exercise" (early).
    Weight is NaN except on the nodes that give the price. It is the sum of weight times value (one node of a
    tree, eight of a mesh), held to its no-arbitrage bounds.
    """

    nodes: pd.DataFrame
    steps: int
    spacing: float  # between layers, in log price
    lower: float | None  # the barriers as the lattice applies them
    upper: float | None
    strike: float | None  # where a digital's payoff jumps as the lattice sees it
    interpolated: str | None  # the level that the mesh could not align, and prices at several aligned places


def lattice(
    option: Option,
    market: Market,
    method: Kind,
    steps: int,
    probability: Probability = "martingale",
    spots: tuple[float, float] | None = None,
) -> Lattice:
    """The nodes that price the contract, between `spots` (by default three standard deviations around the spot)."""
    option, steps = checked(option, market, probability=probability), check_steps(steps)
    check_choice("method", method, Kind)
    if decided_value(option, market.spot) is not None:
        raise PricingError("The contract has expired or been knocked out, so no lattice is needed to price it.")
    spot = np.array([market.spot])
    with computing(price_work(steps)):
        family = mesh_family(option, market, spot) if method == "bil" else None
        require_valid(option, market, steps, probability, family)
        if family:
            layers = family.layers_for(option, market, steps)
            read = reading(option, market, family, layers, spot, probability)
            placements = [(float(share[0]), lattices) for share, lattices in read.placements]
            used_steps, used_layers, weights = read.steps[0], read.layers[0], read.weights[0]
        else:
            placements = [(1.0, trees(option, market, np.array([steps]), spot, probability))]
            used_steps, used_layers, weights = np.array([steps]), np.zeros(1), np.ones((1, 1))
        drawn = max(placements, key=lambda placement: placement[0])[1]
        spacing, last = float(drawn.walk.unit[0]), int(used_steps.max())

        edges = market.spot * np.exp(np.array([-3, 3]) * tree_spacing(option, market, 1))
        if spots is not None:
            edges = np.array([replace(market, spot=edge).spot for edge in several("spots", spots, "(80, 120)")])
        low, high = np.log(np.array([edges.min(), edges.max()]) / drawn.origin) / spacing
        step, layer = _grid(drawn, last, min(np.floor(low), used_layers[0]), max(np.ceil(high), used_layers[-1]))
        row = np.zeros(step.shape, dtype=int)
        values = [induct(option, lattices, row, step, layer) for _, lattices in placements]
        own = next(value for value, (_, lattices) in zip(values, placements, strict=True) if lattices is drawn)
        weight = np.einsum("nt,ts,ns->n", step[:, None] == used_steps, weights, layer[:, None] == used_layers)
        columns = {
            "time": option.maturity * (1 - step / mesh_steps(option, market, np.asarray(spacing))),
            "spot": drawn.spots(row, layer),
            "value": finite(np.array([share for share, _ in placements]) @ np.array(values)),
            "state": _states(option, market, drawn, step, layer, own),
            "weight": np.where(np.isin(step, used_steps) & np.isin(layer, used_layers), weight, np.nan),
        }
        edges = np.array([drawn.lower[0], drawn.upper[0], _jump(option, drawn)])
        lower, upper, strike = (float(x) if 0 < x < np.inf else None for x in drawn.spots(row[:1], edges))
    return Lattice(pd.DataFrame(columns), last, spacing, lower, upper, strike, family.loose if family else None)


def _jump(option: Option, lattices: Lattices) -> float:
    """The first layer that an American digital pays on; for a European one, midway between two terminal nodes."""
    cuts, blend = lattices.cuts[0], lattices.blend[0]
    if option.payoff == "vanilla":
        return np.inf
    if option.exercise == "american":
        return float(cuts[0] + (0.5 if option.right == "call" else -0.5))
    return float(blend @ (2 * np.floor((cuts - lattices.parity) / 2) + lattices.parity + 1))


def _grid(lattices: Lattices, steps: int, low: float, high: float) -> tuple[Array, Array]:
    if (steps + 1) * (high - low + 1) > 2 * MAX_NODES:
        raise OverBudgetError(
            f"This lattice has {steps:,} steps and too many nodes to lay out. "
            "Move the barriers and strike further apart, raise vol, or use fewer steps."
        )
    step, layer = np.meshgrid(np.arange(steps + 1.0), np.arange(low, high + 1), indexing="ij")
    exists = (step + layer + lattices.parity) % 2 == 0
    if not lattices.continuous:  # a tree fans out from its root
        exists &= np.abs(layer) <= steps - step
    return step[exists], layer[exists]


def _states(option: Option, market: Market, lattices: Lattices, step: Array, layer: Array, values: Array) -> Array:
    row = np.zeros(step.shape, dtype=int)
    touched = (layer <= lattices.lower) | (layer >= lattices.upper)
    active = touched if option.knock == "in" else ~touched
    payoff = lattices.exercise_payoff(option, row, layer)
    pays = active & (payoff > (option.cash / 2 if option.payoff == "cash" else 0))
    early = np.zeros(step.shape, dtype=bool)
    if option.exercise == "american":
        early = pays & (values <= payoff + 1e-13 * payout_scale(option, market))
    return np.select([pays & (step == 0), early, touched], ["paying", "exercise", "touched"], "live")
