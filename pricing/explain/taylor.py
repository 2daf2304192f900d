"""Arithmetic on Taylor polynomials of the second degree, which differentiates a formula exactly as it is evaluated."""

from dataclasses import dataclass

import numpy as np

from ..core.numerics import Array


@dataclass(frozen=True)
class Taylor:
    """value + Σ first[i]·x[i] + Σ second[i, j]·x[i]·x[j], in some small quantities x. Higher powers are dropped.

    The last two axes of each array are j's and i's, and have length 1 where they are not used. An axis before them
    holds several polynomials at once, such as the terms of a series.
    """

    value: Array
    first: Array
    second: Array

    __array_ufunc__ = None  # so that an array on the left of an operator defers to the methods below

    @classmethod
    def variables(cls, count: int) -> list["Taylor"]:
        return [cls(np.zeros((1, 1)), row[None], np.zeros((count, count))) for row in np.eye(count)]

    def __add__(self, other: "Taylor | Array | complex") -> "Taylor":
        if isinstance(other, Taylor):
            return Taylor(self.value + other.value, self.first + other.first, self.second + other.second)
        return Taylor(self.value + other, self.first, self.second)

    def __mul__(self, other: "Taylor | Array | complex") -> "Taylor":
        if not isinstance(other, Taylor):
            return Taylor(self.value * other, self.first * other, self.second * other)
        return Taylor(
            self.value * other.value,
            self.value * other.first + self.first * other.value,
            self.value * other.second + self.first.swapaxes(-1, -2) * other.first + self.second * other.value,
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Taylor":
        return self * -1

    def __sub__(self, other: "Taylor | Array | complex") -> "Taylor":
        return self + -other

    def apply(self, value: Array, slope: Array, curvature: Array) -> "Taylor":
        """f(self), given f and its first two derivatives at `self.value`."""
        square = self.first.swapaxes(-1, -2) * self.first
        return Taylor(value, slope * self.first, slope * self.second + curvature / 2 * square)

    def exp(self) -> "Taylor":
        power = np.exp(self.value)
        return self.apply(power, power, power)

    def expm1(self) -> "Taylor":
        power = np.exp(self.value)
        return self.apply(np.expm1(self.value), power, power)

    def sqrt(self) -> "Taylor":
        """Imaginary where the value is negative."""
        root = np.emath.sqrt(self.value)
        return self.apply(root, 0.5 / root, -0.25 / root**3)

    def reciprocal(self) -> "Taylor":
        return self.apply(1 / self.value, -1 / self.value**2, 2 / self.value**3)

    def real(self) -> "Taylor":
        return Taylor(self.value.real, self.first.real, self.second.real)

    def imag(self) -> "Taylor":
        return Taylor(self.value.imag, self.first.imag, self.second.imag)

    def sum(self) -> "Taylor":
        """Adds up the terms of a series."""
        shape = np.broadcast_shapes(self.value.shape, self.first.shape, self.second.shape)
        parts = (self.value, self.first, self.second)
        return Taylor(*(np.broadcast_to(part, (shape[0], *part.shape[-2:])).sum(axis=0) for part in parts))
