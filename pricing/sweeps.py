"""Prices over many step counts at once."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .bil import reading
from .budget import SWEEP_WORK, price_work, require, work_limit
from .contract import Market, Option, Probability, check_steps
from .crr import crr_values, crr_work
from .formulas import exact_values
from .guard import checked, computing, finite, step_counts
from .mesh import mesh_family
from .numerics import Array
from .rules import decided_value, has_formula, within_bounds
from .validity import are_valid

DOUBLINGS = 25 * 2 ** np.arange(12)  # the rows of the paper's tables, which no thinning drops


def convergence(
    option: Option, market: Market, steps: Iterable[int], probability: Probability = "martingale"
) -> pd.DataFrame:
    """CRR, Adjusted BIL and exact prices, indexed by n.

    `exact` is NaN where no formula exists; a lattice price is NaN where its up-probability is outside [0, 1].
    """
    option, counts = checked(option, market, probability=probability), step_counts(steps)
    decided, spot = decided_value(option, market.spot), np.array([market.spot])
    crr, bil, exact = np.full((3, counts.size), np.nan if decided is None else decided)
    if decided is None:
        with computing(SWEEP_WORK):
            family = mesh_family(option, market, spot)
            if (valid := are_valid(option, market, counts, probability, family)).any():
                meshes, which = np.unique(family.layers_for(option, market, counts[valid]), return_inverse=True)
                with work_limit(price_work(counts.max())):  # a mesh too fine for one price is too fine for a sweep
                    require(reading(option, market, family, meshes[-1:], spot, probability).work(option, market))
                prices = reading(option, market, family, meshes, spot, probability).values(option, market)
                bil[valid] = within_bounds(finite(prices), option, market, spot)[which]
            if (valid := are_valid(option, market, counts, probability)).any():
                crr[valid] = finite(crr_values(option, market, counts[valid], spot, probability))
            if has_formula(option, market):
                exact[:] = finite(exact_values(option, market, spot))
    return pd.DataFrame({"crr": crr, "bil": bil, "exact": exact}, index=pd.Index(counts, name="n"))


def affordable_steps(
    option: Option, market: Market, steps: int, work: float, probability: Probability = "martingale"
) -> list[int]:
    """Every n from 1 to `steps` if `convergence` can do them in about `work` node updates; else a thinned list.

    Thinning keeps neighbouring pairs, so that odd and even n both show, and the first few n, which cost little.
    """
    option, steps = checked(option, market, probability=probability), check_steps(steps)
    counts = every = np.arange(1, steps + 1)
    pairs = steps / 2
    with computing(SWEEP_WORK):
        while decided_value(option, market.spot) is None and pairs > 4:
            excess = _sweep_work(option, market, counts, probability) / max(work, 1)
            if excess <= 1:
                break
            pairs = max(4, pairs / max(excess, 1.25))
            firsts = np.round(np.linspace(1, steps - 1, int(pairs)))
            counts = every[np.isin(every, np.concatenate([firsts, firsts + 1, every[: int(pairs) // 4], DOUBLINGS]))]
    return [int(count) for count in counts]


def _sweep_work(option: Option, market: Market, counts: Array, probability: Probability) -> float:
    spot, work = np.array([market.spot]), 0.0
    family = mesh_family(option, market, spot)
    if (valid := counts[are_valid(option, market, counts, probability, family)]).size:
        meshes = np.unique(family.layers_for(option, market, valid))
        work += reading(option, market, family, meshes, spot, probability).work(option, market)
    if (valid := counts[are_valid(option, market, counts, probability)]).size:
        work += crr_work(option, market, valid, spot, probability)
    return work
