"""Every node of a CRR tree or an Adjusted BIL mesh, as a table to draw from."""

import numpy as np
import pandas as pd

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.budget import OverBudgetError
from ..core.numerics import Array
from ..core.rules import payout_scale
from ..methods.bil import AdjustedBil
from ..trees.crr import trees
from ..trees.dated.mesh import DatedMeshes
from ..trees.induction import induct
from ..trees.interpolation import Interpolation
from ..trees.lattices import LatticeBatch, date_steps
from ..trees.mesh import mesh_steps
from ..trees.steps import require_valid

MAX_NODES = 100_000

# The fields of a `Lattice`: nodes, steps, spacing, lower, upper, strike and interpolated.
Layout = tuple[pd.DataFrame, int, float, float | None, float | None, float | None, str | None]


def lay_out(
    option: Option, market: Market, is_mesh: bool, steps: int, probability: Probability, edges: Array
) -> Layout:
    """The nodes between the two prices in `edges`, and any beyond them that the price is read from."""
    read = (_mesh if is_mesh else _tree)(option, market, steps, probability)
    weights = np.array([weight[0] for weight, _ in read.placements])
    drawn = read.placements[weights.argmax()][1]  # of an unaligned level's several places, the one that counts most
    spacing, last = float(drawn.walk.unit[0]), int(read.steps.max())

    low, high = np.log(edges / drawn.origin) / spacing
    low, high = min(np.floor(low), read.layers.min()), max(np.ceil(high), read.layers.max())
    step, layer = _nodes(last, low, high, drawn.parity, is_mesh)
    row = np.zeros(step.shape, dtype=int)
    values = np.array([induct(option, lattices, row, step, layer) for _, lattices in read.placements])
    touched = (layer <= drawn.lower) | (layer >= drawn.upper)
    if option.monitoring:
        touched &= np.isin(step, date_steps(last, option.monitoring))
    payoff = drawn.exercise_payoff(option, row, layer)
    columns = {
        "time": option.maturity * (1 - step / mesh_steps(option, market, np.asarray(spacing))),
        "spot": drawn.spots(row, layer),
        "value": finite(weights @ values),
        "state": _states(option, market, step, touched, payoff, values[weights.argmax()]),
        "weight": _node_weights(step, layer, read),
    }
    levels = drawn.spots(row[:1], np.array([drawn.lower[0], drawn.upper[0], _payoff_jump(option, drawn)]))
    lower, upper, strike = (float(level) if 0 < level < np.inf else None for level in levels)
    return pd.DataFrame(columns), last, spacing, lower, upper, strike, read.unaligned


def _mesh(option: Option, market: Market, steps: int, probability: Probability) -> Interpolation:
    spot = np.array([market.spot])
    bil = AdjustedBil.applied_to(option, market, spot, probability)
    bil.require_lattice(steps)
    return bil.interpolation(option, market, bil.sizes(np.array([steps])), spot)


def _tree(option: Option, market: Market, steps: int, probability: Probability) -> Interpolation:
    """A tree's price is its root's value: an interpolation from one node."""
    require_valid(option, market, steps, probability)
    spot = np.array([market.spot])
    tree = trees(option, market, np.array([steps]), spot, probability)
    root = np.array([[steps]]), np.zeros((1, 1))
    return Interpolation([(np.ones(1), tree)], np.zeros(1, dtype=int), spot, *root, weights=np.ones((1, 1, 1)))


def _payoff_jump(option: Option, lattices: LatticeBatch) -> float:
    """The first layer that an American digital pays on. For a European one, midway between two nodes at maturity."""
    cuts, blend = lattices.cuts[0], lattices.blend[0]
    if option.payoff == "vanilla":
        return np.inf
    if isinstance(lattices, DatedMeshes):  # it leaves the strike where it is
        return float(lattices.strike[0])
    if option.exercise == "american":
        return float(cuts[0] + (0.5 if option.right == "call" else -0.5))
    return float(blend @ (2 * np.floor((cuts - lattices.parity) / 2) + lattices.parity + 1))


def _nodes(steps: int, low: float, high: float, parity: Array, is_mesh: bool) -> tuple[Array, Array]:
    """The step and layer of each node, from maturity back."""
    if (steps + 1) * (high - low + 1) > 2 * MAX_NODES:
        raise OverBudgetError(f"This lattice has {steps:,} steps and over {MAX_NODES:,} nodes, too many to lay out.")
    step, layer = np.meshgrid(np.arange(steps + 1.0), np.arange(low, high + 1), indexing="ij")
    exists = (step + layer + parity) % 2 == 0
    if not is_mesh:  # a tree fans out from its root
        exists &= np.abs(layer) <= steps - step
    return step[exists], layer[exists]


def _node_weights(step: Array, layer: Array, read: Interpolation) -> Array:
    """Each node's weight in the price, and NaN for a node that the price is not read from."""
    on_step, on_layer = step[:, None] == read.steps, layer[:, None] == read.layers
    weight = np.einsum("nt,ts,ns->n", on_step, read.weights[0], on_layer)
    return np.where(on_step.any(axis=1) & on_layer.any(axis=1), weight, np.nan)


def _states(option: Option, market: Market, step: Array, touched: Array, payoff: Array, values: Array) -> Array:
    active = touched if option.knock == "in" else ~touched
    pays = active & (payoff > (option.cash / 2 if option.payoff == "cash" else 0))
    early = np.zeros(step.shape, dtype=bool)
    if option.exercise == "american":
        early = pays & (values <= payoff + 1e-13 * payout_scale(option, market))
    return np.select([pays & (step == 0), early, touched], ["paying", "exercise", "touched"], "live")
