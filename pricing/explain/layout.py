"""A lattice laid open node by node, for drawing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..contract import Market, Option, Probability
from ..core.arguments import finite, several
from ..core.budget import OverBudgetError
from ..core.numerics import Array
from ..core.rules import payout_scale
from ..trees.crr import tree_spacing, trees
from ..trees.induction import LatticeBatch, induct
from ..trees.interpolation import interpolation
from ..trees.mesh import mesh_family, mesh_steps
from ..trees.steps import require_valid

MAX_NODES = 100_000


# The nodes, the steps, the spacing, the lower barrier, upper barrier and strike as applied, and the loose level.
Layout = tuple[pd.DataFrame, int, float, float | None, float | None, float | None, str | None]


def lay_out(
    option: Option,
    market: Market,
    aligned: bool,
    steps: int,
    probability: Probability,
    spots: tuple[float, float] | None,
) -> Layout:
    """The Adjusted BIL mesh if `aligned`, else the CRR tree."""
    spot = np.array([market.spot])
    family = mesh_family(option, market, spot) if aligned else None
    require_valid(option, market, steps, probability, family)
    if family:
        layers = family.layers_for(option, market, steps)
        read = interpolation(option, market, family, layers, spot, probability)
        placements = [(float(share[0]), lattices) for share, lattices in read.placements]
        used_steps, used_layers, weights = read.steps[0], read.layers[0], read.weights[0]
    else:
        placements = [(1.0, trees(option, market, np.array([steps]), spot, probability))]
        used_steps, used_layers, weights = np.array([steps]), np.zeros(1), np.ones((1, 1))
    drawn = max(placements, key=lambda placement: placement[0])[1]
    spacing, last = float(drawn.walk.unit[0]), int(used_steps.max())

    low, high = shown_layers(option, market, spots, drawn.origin, spacing, used_layers)
    step, layer = grid(last, low, high, drawn.parity, rooted=not aligned)
    row = np.zeros(step.shape, dtype=int)
    values = [induct(option, lattices, row, step, layer) for _, lattices in placements]
    own = next(value for value, (_, lattices) in zip(values, placements, strict=True) if lattices is drawn)
    touched = (layer <= drawn.lower) | (layer >= drawn.upper)
    columns = {
        "time": option.maturity * (1 - step / mesh_steps(option, market, np.asarray(spacing))),
        "spot": drawn.spots(row, layer),
        "value": finite(np.array([share for share, _ in placements]) @ np.array(values)),
        "state": states(option, market, step, touched, drawn.exercise_payoff(option, row, layer), own),
        "weight": node_weights(step, layer, used_steps, used_layers, weights),
    }
    edges = np.array([drawn.lower[0], drawn.upper[0], _jump(option, drawn)])
    lower, upper, strike = (float(x) if 0 < x < np.inf else None for x in drawn.spots(row[:1], edges))
    return pd.DataFrame(columns), last, spacing, lower, upper, strike, family.loose if family else None


def _jump(option: Option, lattices: LatticeBatch) -> float:
    """The first layer that an American digital pays on; for a European one, midway between two terminal nodes."""
    cuts, blend = lattices.cuts[0], lattices.blend[0]
    if option.payoff == "vanilla":
        return np.inf
    if option.exercise == "american":
        return float(cuts[0] + (0.5 if option.right == "call" else -0.5))
    return float(blend @ (2 * np.floor((cuts - lattices.parity) / 2) + lattices.parity + 1))


def shown_layers(
    option: Option, market: Market, spots: tuple[float, float] | None, origin: Array, spacing: float, used: Array
) -> tuple[float, float]:
    """The lowest and highest layer to lay out, which take in those that give the price."""
    edges = market.spot * np.exp(np.array([-3, 3]) * tree_spacing(option, market, 1))
    if spots is not None:
        edges = np.array([replace(market, spot=edge).spot for edge in several("spots", spots, "(80, 120)")])
    low, high = np.log(np.array([edges.min(), edges.max()]) / origin) / spacing
    return min(np.floor(low), used[0]), max(np.ceil(high), used[-1])


def grid(steps: int, low: float, high: float, parity: Array, rooted: bool) -> tuple[Array, Array]:
    """The step and layer of each node, from maturity back."""
    if (steps + 1) * (high - low + 1) > 2 * MAX_NODES:
        raise OverBudgetError(f"This lattice has {steps:,} steps and too many nodes to lay out.")
    step, layer = np.meshgrid(np.arange(steps + 1.0), np.arange(low, high + 1), indexing="ij")
    exists = (step + layer + parity) % 2 == 0
    if rooted:  # a tree fans out from its root
        exists &= np.abs(layer) <= steps - step
    return step[exists], layer[exists]


def node_weights(step: Array, layer: Array, used_steps: Array, used_layers: Array, weights: Array) -> Array:
    weight = np.einsum("nt,ts,ns->n", step[:, None] == used_steps, weights, layer[:, None] == used_layers)
    return np.where(np.isin(step, used_steps) & np.isin(layer, used_layers), weight, np.nan)


def states(option: Option, market: Market, step: Array, touched: Array, payoff: Array, values: Array) -> Array:
    active = touched if option.knock == "in" else ~touched
    pays = active & (payoff > (option.cash / 2 if option.payoff == "cash" else 0))
    early = np.zeros(step.shape, dtype=bool)
    if option.exercise == "american":
        early = pays & (values <= payoff + 1e-13 * payout_scale(option, market))
    return np.select([pays & (step == 0), early, touched], ["paying", "exercise", "touched"], "live")
