"""Binomial tail probabilities times weights that may be far too large for a double."""

import numpy as np
from scipy.special import betainc, betaln, expit, log_expit

from ..core.budget import TAIL_WORK, spend
from ..core.numerics import Array

NEGLIGIBLE = -45.0  # e^-45 = 3e-20 of the payout
UNDERFLOW = 1e-100  # far above 1e-240, where the powers inside betainc turn subnormal and it starts to lose digits


def weighted_tail(least: Array, trials: Array, log_odds: Array, log_weight: Array) -> Array:
    """e^log_weight · P(Binomial(trials, p) ≥ least), where log_odds = ln(p / (1 − p)). All of one shape."""
    p = expit(log_odds)
    excess = least - trials * p
    hoeffding = -2 * excess**2 / trials  # bounds the log of the tail on the far side of the mean
    is_certain = (least <= 0) | ((excess < 0) & (hoeffding < NEGLIGIBLE))
    needed = ~is_certain & (least <= trials) & ((excess < 0) | (log_weight + hoeffding > NEGLIGIBLE))
    spend(TAIL_WORK * int(needed.sum()))

    log_tail = np.where(is_certain, 0.0, -np.inf)
    log_tail[needed] = np.log(betainc(least[needed], trials[needed] - least[needed] + 1, p[needed]))
    deep = needed & (log_tail < np.log(UNDERFLOW))
    if deep.any():
        log_tail[deep] = _log_deep_tail(least[deep], trials[deep] - least[deep] + 1, log_odds[deep])
    return np.asarray(np.exp(log_weight + log_tail))


def _log_deep_tail(a: Array, b: Array, log_odds: Array) -> Array:
    """ln I_p(a, b) by the continued fraction of DLMF 8.17.22. In so deep a tail 12 terms are ample."""
    p = expit(log_odds)
    fraction = np.ones_like(p)
    for m in range(12, -1, -1):
        fraction = 1 - (a + m) * (a + b + m) * p / ((a + 2 * m) * (a + 2 * m + 1)) / fraction
        if m:
            fraction = 1 + m * (b - m) * p / ((a + 2 * m - 1) * (a + 2 * m)) / fraction
    return np.asarray(a * log_expit(log_odds) + b * log_expit(-log_odds) - np.log(a * fraction) - betaln(a, b))
