"""A tree or mesh whose barriers are watched on dates, laid open node by node."""

import numpy as np
import pandas as pd

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.numerics import Array
from ..trees.dated.induction import node_values
from ..trees.dated.lattices import (
    DatedBatch,
    dated_trees,
    mesh_steps_for,
    needs_strike_on_a_node,
    require_valid_mesh,
)
from ..trees.dated.reading import Reading
from ..trees.steps import require_valid
from .layout import Layout, grid, node_weights, shown_layers, states


def lay_out_dated(
    option: Option,
    market: Market,
    aligned: bool,
    steps: int,
    probability: Probability,
    spots: tuple[float, float] | None,
) -> Layout:
    """The Adjusted BIL mesh if `aligned`, else the CRR tree."""
    spot = np.array([market.spot])
    if aligned:
        require_valid_mesh(option, market, steps, probability)
        steps = int(mesh_steps_for(option, steps))
        reading = Reading.of(option, market, np.array([float(steps)]), spot, probability)
        drawn, used, weights = reading.meshes, reading.layers[0, 0], reading.weights[0]
    else:
        require_valid(option, market, steps, probability)
        drawn = dated_trees(option, market, np.array([steps]), spot, probability)
        used, weights = np.zeros(1), np.ones((1, 1))
    spacing = float(drawn.walk.unit[0])
    low, high = shown_layers(option, market, spots, drawn.origin, spacing, used)
    step, layer = grid(steps, low, high, drawn.parity, rooted=not aligned)
    values = finite(node_values(option, drawn, step, layer))
    touched = drawn.is_date(step.astype(int)) & ((layer <= drawn.lower) | (layer >= drawn.upper))
    columns = {
        "time": option.maturity * (1 - step / steps),
        "spot": drawn.spots(layer[None])[0],
        "value": values,
        "state": states(option, market, step, touched, drawn.exercise_payoff(option, layer[None])[0], values),
        "weight": node_weights(step, layer, np.array([steps]), used, weights),
    }
    lower, upper, strike = (float(x) if 0 < x < np.inf else None for x in drawn.spots(_applied(option, drawn))[0])
    return pd.DataFrame(columns), steps, spacing, lower, upper, strike, _loose(option, drawn) if aligned else None


def _applied(option: Option, lattices: DatedBatch) -> Array:
    """The layers of the barriers and of a digital's jump. A mesh keeps them where they are, and a tree moves them."""
    lower, upper, strike = lattices.lower, lattices.upper, lattices.strike
    if not lattices.continuous:
        lower, upper = lower - 0.5, upper + 0.5
        if option.exercise == "american":
            strike = strike + (0.5 if option.right == "call" else -0.5)
        else:
            strike = 2 * np.floor((strike - lattices.parity) / 2) + lattices.parity + 1
    return np.stack([lower, upper, strike + (np.inf if option.payoff == "vanilla" else 0)], axis=1)


def _loose(option: Option, mesh: DatedBatch) -> str | None:
    """The first level that is not in place: a barrier belongs midway between two nodes."""
    levels = {"lower": mesh.lower, "upper": mesh.upper, "strike": mesh.strike}
    placeable = ("strike",) if needs_strike_on_a_node(option) else tuple(levels)
    placed = [name for name in placeable if levels[name][0] == 0]
    return next((name for name in levels if getattr(option, name) and name not in placed), None)
