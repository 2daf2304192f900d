"""Which step counts give a lattice whose up-probability lies in [0, 1]."""

from bisect import bisect_left

from ..analytic.laws import is_valid_spacing
from ..contract import MAX_STEPS, Market, Option, Probability, refusal
from ..core.numerics import Array
from .crr import tree_spacing
from .mesh import MeshFamily


def are_valid(
    option: Option, market: Market, steps: Array | int, probability: Probability, family: MeshFamily | None = None
) -> Array:
    """For CRR trees, or for the meshes of `family` at CRR's own spacing if one is given."""
    spacing = tree_spacing(option, market, steps)
    return is_valid_spacing(market, family.span / family.layers(spacing) if family else spacing, probability)


def require_valid(
    option: Option, market: Market, steps: int, probability: Probability, family: MeshFamily | None = None
) -> None:
    if are_valid(option, market, steps, probability, family):
        return
    counts = range(1000 * MAX_STEPS)
    least = bisect_left(counts, True, lo=1, key=lambda n: bool(are_valid(option, market, n, probability, family)))
    remedy = f"Use at least {least} steps."
    if least > MAX_STEPS:
        needed = f"at least {least}" if least < len(counts) else f"over {len(counts)}"
        remedy = f"It takes {needed} steps, more than the limit of {MAX_STEPS:,}. Raise vol, or use method 'auto'."
    raise refusal(
        "steps", f"is too small: the drift outruns the lattice, so the up-probability is outside [0, 1]. {remedy}"
    )
