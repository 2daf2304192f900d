"""What the page needs from the library beyond its public functions. This package is internal, so it may change.

The page imports only `pricing`, `pricing.paper` and the names listed here.
"""

from ..comparison import least_steps, objection, plain_updates, steps_taken, steps_within
from ..contract import MAX_DATES, MAX_MATURITY, MAX_STEPS, MAX_VOL, MIN_VOL, Probability
from ..core.budget import OverBudgetError, require
from ..core.numerics import Array
from ..core.parsing import MAX_LENGTH, SCHEDULES, UnreadableError, as_thousands, dates_in, is_abbreviated, read_number
from ..core.rules import (
    decided_value,
    exercises_at_first_touch,
    has_barrier,
    intrinsic,
    is_american_digital,
    payout_scale,
    simplest,
)
from ..level_sweeps import LevelSweep, sweep_level
from ..methods.record import Method
from ..methods.table import METHODS
from ..risk.implied import Solutions
from ..risk.vol_curves import search_vols
from ..textbook import Node, slope, spot_change
from ..thinning import longest_full_sweep, unknown_steps
from ..trees.factors import StepCountError
from .boundary import exercise_boundary
from .counting import barrier_layer, count_paths, reflected_pairs
from .expansion import level_snaps, shifted_levels, why_no_expansion
from .order import FIT_SPAN, FittedOrder, fit_order
from .paths import PATHS, path_outcomes, sample_paths, watched_moves
from .shortcut import BETA, STEPS, shortcut_table

__all__ = [
    "BETA",
    "FIT_SPAN",
    "MAX_DATES",
    "MAX_LENGTH",
    "MAX_MATURITY",
    "MAX_STEPS",
    "MAX_VOL",
    "METHODS",
    "MIN_VOL",
    "PATHS",
    "SCHEDULES",
    "STEPS",
    "Array",
    "FittedOrder",
    "LevelSweep",
    "Method",
    "Node",
    "OverBudgetError",
    "Probability",
    "Solutions",
    "StepCountError",
    "UnreadableError",
    "as_thousands",
    "barrier_layer",
    "count_paths",
    "dates_in",
    "decided_value",
    "exercise_boundary",
    "exercises_at_first_touch",
    "fit_order",
    "has_barrier",
    "intrinsic",
    "is_abbreviated",
    "is_american_digital",
    "least_steps",
    "level_snaps",
    "longest_full_sweep",
    "objection",
    "path_outcomes",
    "payout_scale",
    "plain_updates",
    "read_number",
    "reflected_pairs",
    "require",
    "sample_paths",
    "search_vols",
    "shifted_levels",
    "shortcut_table",
    "simplest",
    "slope",
    "spot_change",
    "steps_taken",
    "steps_within",
    "sweep_level",
    "unknown_steps",
    "watched_moves",
    "why_no_expansion",
]
