"""The two values that barrier prices are made of, for either law.

`survival` pays at expiry if no barrier was touched, and `arrival` pays when one is.

Each has two series. Images (the reflection principle; Ikeda and Kunitomo 1992 for two barriers) converge fast in a
wide corridor, and sine modes (Hui 1996) in a narrow one. Both are summed until the rest is below rounding.
All arrays are flat and of one length. A missing barrier is infinitely far in every entry.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.budget import spend
from ..core.numerics import Array
from .laws import Law

NARROW = 0.3  # standard deviations per corridor width at which both series need about ten terms
MAX_CANCELLATION = 7.0  # a mode may be e^7 times larger than the sum of all, which loses three digits
NEGLIGIBLE = 45.0  # a series stops once its terms are below e^-45
FEW_IMAGES = 16  # a series this short costs little more than setting it up
TERM_WORK = 150  # setting up one term of a series, in node updates


def survival(law: Law, lower: Array, upper: Array, start: Array, end: Array) -> Array:
    """The value of 1 paid at expiry if the process ends between `start` and `end` and has touched neither barrier."""
    start = np.maximum(start, lower + law.half)
    end = np.maximum(start, np.minimum(end, upper - law.half))
    narrow = _is_narrow(law, upper - lower)
    return _by_series(narrow, _survival_modes, _survival_images, law, lower, upper, start, end)


def arrival(law: Law, target: Array, other: Array, onward: Array) -> Array:
    """The value of 1 paid as soon as the process, having touched `target` before `other`, has moved `onward` more.

    `target` is at or above 0 and `other` at or below; `onward` has either sign. Nothing is paid after expiry.
    """
    if np.isinf(target).all():
        return np.zeros(target.shape)
    width = target - other
    # A strongly negative rate makes the perpetual claim behind the mode series infinite.
    narrow = _is_narrow(law, width) & (onward == 0) & (np.abs(law.hit_tilt()[0].imag) * width < np.pi / 2)
    if not onward.any() or np.isinf(width).all():
        return _by_series(narrow, _arrival_modes, _arrival_images, law, target, other, onward)
    # With a move `onward` there is no series of modes, and a narrow corridor takes hundreds of images.
    # So the entries are summed in groups that need about equally many.
    values, group = np.zeros(width.shape), np.ceil(np.log(image_count(law, width) / FEW_IMAGES) / np.log(4)).clip(0)
    for rows in (group == each for each in np.unique(group)):
        levels = target[rows], other[rows], onward[rows]
        values[rows] = _by_series(narrow[rows], _arrival_modes, _arrival_images, law[rows], *levels)
    return values


def image_count(law: Law, width: Array) -> Array:
    """How many reflections in a corridor of this width can matter."""
    return np.asarray(np.ceil(np.sqrt(1 + 2 * NEGLIGIBLE * law.clock / width**2)))


def _is_narrow(law: Law, width: Array) -> Array:
    """Whether sine modes converge faster than images, and can be summed without losing too many digits."""
    log_cancellation = np.abs(law.tilt) * width + law.log_decay(0.0)
    return np.asarray((law.clock > (NARROW * width) ** 2) & (log_cancellation < MAX_CANCELLATION))


def _by_series(
    narrow: Array, modes: Callable[..., Array], images: Callable[..., Array], law: Law, *levels: Array
) -> Array:
    """Sums the series `modes` where the corridor is narrow, and the series `images` elsewhere."""
    values = np.zeros(narrow.shape)
    for rows, series in ((narrow, modes), (~narrow, images)):
        if rows.any():
            values[rows] = series(law[rows], *(level[rows] for level in levels)).real.sum(axis=0)
    return values


def _terms(count: float, law: Law) -> Array:
    """1 … count as a column, so that a series has one term to a row."""
    spend(TERM_WORK * count * law.clock.size)
    return np.arange(1, count + 1)[:, None]


def _between(law: Law, start: Array, end: Array, log_weight: Array) -> Array:
    """A weighted probability as the difference of the two smaller tails, which cannot overflow or cancel."""
    flip = start + end < 2 * law.mean()
    near, far = np.where(flip, -end, start), np.where(flip, -start, end)
    empty = start >= end
    law = replace(law, tilt=np.where(flip, -law.tilt, law.tilt))
    return law.above(np.where(empty, np.inf, near), log_weight) - law.above(np.where(empty, np.inf, far), log_weight)


def _survival_images(law: Law, lower: Array, upper: Array, start: Array, end: Array) -> Array:
    """All paths, less those from the start's mirror image in each barrier, plus those reflected twice, and so on."""
    width = upper - lower
    images = [2 * barrier[None] for barrier in (lower, upper) if np.isfinite(barrier).all()]
    signs = [np.full((1, 1), -1.0)] * len(images)
    if len(images) == 2:
        order = _terms(image_count(law, width).max(), law)
        odd = order % 2
        images = [(order - odd) * width + odd * 2 * upper, (odd - order) * width + odd * 2 * lower]
        signs = [1.0 - 2 * odd] * 2
    shift, sign = np.vstack([np.zeros(lower.shape), *images]), np.vstack([np.ones(1), *signs])
    return np.asarray(sign * _between(law, start - shift, end - shift, law.tilt * shift - law.rate * law.clock))


def _modes(law: Law, width: Array) -> Array:
    """The numbers of the sine modes that have not died away by expiry."""
    return _terms(np.ceil(np.sqrt(2 * (NEGLIGIBLE + MAX_CANCELLATION) * (width**2 / law.clock).max()) / np.pi) + 1, law)


def _survival_modes(law: Law, lower: Array, upper: Array, start: Array, end: Array) -> Array:
    width = upper - lower
    frequency = _modes(law, width) * np.pi / width
    exponent, log_size = law.tilt + 1j * frequency, law.log_decay(frequency) - law.rate * law.clock

    def up_to(edge: Array) -> Array:
        x, divisor = law.antiderivative(exponent, np.minimum(edge, upper - law.half))
        return np.asarray((np.exp(log_size + law.tilt * x + 1j * frequency * (x - lower)) / divisor).imag)

    return np.asarray(2 / width * np.sin(-frequency * lower) * (up_to(end) - up_to(start)))


def _arrival_images(law: Law, target: Array, other: Array, onward: Array) -> Array:
    """Each image is a payment at the first touch of a single level, which is `distance` away."""
    distance, sign = (target + np.abs(onward))[None], np.ones((1, 1))
    if np.isfinite(other).all():
        width = target - other
        order = _terms(image_count(law, width).max() + 1, law) - 1
        odd = order % 2
        distance, sign = distance + (order - odd) * width - odd * 2 * other, 1.0 - 2 * odd
    root, excess = law.hit_tilt()
    moved = law.tilt * (target + onward)
    towards = replace(law, tilt=root).above(
        distance - law.half, moved - np.abs(law.tilt) * distance - excess * distance
    )
    away = replace(law, tilt=-root).above(distance + law.half, moved + root * distance)
    return np.asarray(sign * (towards + away))


def _arrival_modes(law: Law, target: Array, other: Array, _onward: Array) -> Array:
    """The perpetual claim, less what it would still be worth at expiry."""
    width, root = target - other, law.hit_tilt()[0]
    root = np.where(root == 0, 1e-100, root)  # the ratio below tends to -other / width
    perpetual = np.exp((law.tilt - root) * target) * np.expm1(2 * root * other) / np.expm1(-2 * root * width)
    frequency = _modes(law, width) * np.pi / width
    size = np.exp(law.tilt * target + law.log_decay(frequency) - law.rate * law.clock)
    at_expiry = 2 / width * np.sin(frequency * target) * law.exit_weight(frequency, root, target) * size
    return np.vstack([perpetual, np.where(size > 0, -at_expiry, 0.0)])
