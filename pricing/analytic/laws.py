"""The log price as Brownian motion and as a binomial walk, behind one interface.

Each is a symmetric process reweighted by e^(tilt · x), which is all that the reflection principle needs.
So the Black-Scholes formulas and the binomial sums are the same code, run on one law or the other.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import expit, log_ndtr

from ..contract import Market, Probability
from ..core.numerics import Array
from .binomial import weighted_tail

MAX_ODDS = 1e16  # an up-probability of exactly 0 or 1 is moved by one rounding error, to keep the tilt finite


@dataclass(frozen=True)
class Law(ABC):
    """The probability law of the log price, for many processes at once that each start at 0. The arrays broadcast."""

    tilt: Array  # gives the drift: each path of the symmetric process is weighted by e^(tilt · its end)
    clock: Array  # variance of the symmetric process at expiry: vol² · T, or the number of steps
    rate: Array  # interest per unit of the clock
    unit: Array  # log price per unit of distance

    half: ClassVar[float]  # how far inside a barrier the live region begins

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(self.tilt[rows], self.clock[rows], self.rate[rows], self.unit[rows])

    def mirrored(self) -> Self:
        """The law of the same process with its sign reversed."""
        return replace(self, tilt=-self.tilt)

    @abstractmethod
    def mean(self) -> Array:
        """Where the process ends on average."""

    @abstractmethod
    def above(self, level: Array, log_weight: Array) -> Array:
        """e^log_weight · P(the process ends above level)."""

    @abstractmethod
    def share_measure(self) -> Self:
        """The law under which a payment of the asset, per unit of today's spot, is priced like cash."""

    @abstractmethod
    def hit_tilt(self) -> tuple[Array, Array]:
        """The tilt that absorbs discounting up to a hitting time, and its excess over |tilt|. May be imaginary."""

    @abstractmethod
    def log_decay(self, frequency: Array | float) -> Array:
        """The log of the factor by which a sine mode between two barriers has shrunk at expiry."""

    @abstractmethod
    def antiderivative(self, exponent: Array, edge: Array) -> tuple[Array, Array]:
        """(x, divisor) such that e^(exponent · x) / divisor sums e^(exponent · y) over the ends y below `edge`."""

    @abstractmethod
    def exit_weight(self, frequency: Array, hit_tilt: Array, target: Array) -> Array:
        """A sine mode's share in the value of a perpetual claim paid on leaving the corridor at `target`."""


class Diffusion(Law):
    """Brownian motion with drift, as in Black-Scholes. Distances are in log price and the clock counts variance."""

    half = 0.0

    @classmethod
    def of(cls, market: Market, maturity: float) -> Self:
        return cls.of_numbers(market.rate, market.dividend, market.vol, maturity)

    @classmethod
    def of_numbers(
        cls, rate: Array | float, dividend: Array | float, vol: Array | float, maturity: Array | float
    ) -> Self:
        variance = vol * vol
        tilt = (rate - dividend) / variance - 0.5
        return cls(*map(np.asarray, (tilt, variance * maturity, rate / variance, 1.0)))

    def mean(self) -> Array:
        return np.asarray(self.tilt * self.clock)

    def above(self, level: Array, log_weight: Array) -> Array:
        return np.asarray(np.exp(log_weight + log_ndtr((self.mean() - level) / np.sqrt(self.clock))))

    def share_measure(self) -> Self:
        return replace(self, tilt=self.tilt + 1, rate=self.rate - self.tilt - 0.5)

    def hit_tilt(self) -> tuple[Array, Array]:
        root = np.emath.sqrt(self.tilt**2 + 2 * self.rate)
        return root, np.where(self.rate == 0, 0.0, 2 * self.rate / (root + np.abs(self.tilt)))

    def log_decay(self, frequency: Array | float) -> Array:
        return np.asarray(-self.clock * (frequency**2 + self.tilt**2) / 2)

    def antiderivative(self, exponent: Array, edge: Array) -> tuple[Array, Array]:
        return edge, exponent

    def exit_weight(self, frequency: Array, hit_tilt: Array, target: Array) -> Array:
        return np.asarray(frequency / (hit_tilt**2 + frequency**2))


class Walk(Law):
    """The binomial walk. Distances are in layers and the clock counts steps. The up-probability is expit(2 · tilt)."""

    half = 0.5

    @classmethod
    def of(cls, market: Market, spacing: Array, steps: Array, probability: Probability) -> Self:
        """The walk with this distance between layers. Meaningful only where `is_valid_spacing`."""
        drift = _drift_per_step(market, spacing, probability)
        if probability == "martingale":
            up, down, shift = np.expm1(spacing + drift), np.expm1(spacing - drift), spacing + drift
        else:
            up, down, shift = spacing + drift, spacing - drift, np.zeros_like(spacing)
        odds = np.maximum(up, down / MAX_ODDS) / np.maximum(down, up / MAX_ODDS)
        return cls((np.log(odds) - shift) / 2, steps, market.rate * (spacing / market.vol) ** 2, spacing)

    def probabilities(self) -> tuple[Array, Array]:
        return expit(2 * self.tilt), expit(-2 * self.tilt)

    def mean(self) -> Array:
        return np.asarray(self.clock * np.tanh(self.tilt))

    def above(self, level: Array, log_weight: Array) -> Array:
        return weighted_tail(*np.broadcast_arrays(self._least_ups(level), self.clock, 2 * self.tilt, log_weight))

    def share_measure(self) -> Self:
        up, down = self.probabilities()
        growth = np.log1p(up * np.expm1(self.unit) + down * np.expm1(-self.unit))
        return replace(self, tilt=self.tilt + self.unit, rate=self.rate - growth)

    def hit_tilt(self) -> tuple[Array, Array]:
        # Solves cosh(root) = cosh(tilt) · e^rate in a form that keeps its digits when both are near 1.
        root = np.arcsinh(np.emath.sqrt(np.sinh(self.tilt) ** 2 + np.cosh(self.tilt) ** 2 * np.expm1(2 * self.rate)))
        return root, root - np.abs(self.tilt)

    def log_decay(self, frequency: Array | float) -> Array:
        # Frequencies past π/2 repeat the lower ones on the terminal nodes, so they count as gone.
        log_cos = np.where(frequency < np.pi / 2, np.log1p(-2 * np.sin(frequency / 2) ** 2), -np.inf)
        return np.asarray(self.clock * (log_cos - np.log1p(2 * np.sinh(self.tilt / 2) ** 2)))

    def antiderivative(self, exponent: Array, edge: Array) -> tuple[Array, Array]:
        return 2 * self._least_ups(edge) - self.clock - 1, np.sinh(exponent)

    def exit_weight(self, frequency: Array, hit_tilt: Array, target: Array) -> Array:
        parity = np.where((self.clock + target) % 2 == 0, np.cos(frequency), np.cosh(hit_tilt))
        return np.asarray(parity * np.sin(frequency) / (np.sinh(hit_tilt) ** 2 + np.sin(frequency) ** 2))

    def _least_ups(self, level: Array) -> Array:
        return np.asarray(np.floor((level + self.clock) / 2) + 1)


def _drift_per_step(market: Market, spacing: Array, probability: Probability) -> Array:
    drift = market.rate - market.dividend
    if probability == "log-drift":
        drift -= market.vol**2 / 2
    return drift * (spacing / market.vol) ** 2


def is_valid_spacing(market: Market, spacing: Array, probability: Probability) -> Array:
    """Whether the up-probability lies in [0, 1], give or take rounding."""
    return np.asarray(np.abs(_drift_per_step(market, spacing, probability)) <= spacing * (1 + 1e-14))
