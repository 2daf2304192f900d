"""Which step counts give a lattice whose up-probability lies in [0, 1]."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from ..analytic.laws import is_valid_spacing
from ..contract import MAX_STEPS, Market, Option, Probability, refusal
from ..core.budget import OutOfReachError
from ..core.numerics import Array
from .crr import tree_spacing

DRIFT_TOO_STRONG = "the drift outruns the lattice, so the up-probability is outside [0, 1]"


def are_valid(option: Option, market: Market, steps: Array | int, probability: Probability) -> Array:
    """Whether the CRR tree of each number of steps has an up-probability in [0, 1]."""
    return is_valid_spacing(market, tree_spacing(option, market, steps), probability)


def require_valid(option: Option, market: Market, steps: int, probability: Probability) -> None:
    require_enough(steps, lambda count: bool(are_valid(option, market, count, probability)), DRIFT_TOO_STRONG)


def require_enough(
    steps: int,
    is_enough: Callable[[int], bool],
    cause: str,
    is_affordable: Callable[[int], bool] = lambda _count: True,
    remedies: Sequence[str] = (),
) -> None:
    """Refuse too few steps, and name the least that would do. `remedies` apply if that many would be refused too."""
    if is_enough(steps):
        return
    counts = range(1000 * MAX_STEPS)
    least = bisect_left(counts, True, lo=steps + 1, key=is_enough)
    if least <= MAX_STEPS and is_affordable(least):
        raise refusal("steps", f"is too small: {cause}. Use at least {least} steps.")
    needed = f"{least:,}" if least < len(counts) else f"over {len(counts):,}"
    limit = f"the limit of {MAX_STEPS:,}" if least > MAX_STEPS else "the work budget allows"
    raise OutOfReachError(
        f"steps is too small: {cause}. It takes {needed} steps, more than {limit}.", "steps", remedies
    )
