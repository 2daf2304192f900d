"""Richardson extrapolation, as the meshes and the finite-difference grid share it. Each has its own error model."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .budget import OverBudgetError
from .numerics import Array, lagrange

ALL = slice(None)


@dataclass(frozen=True)
class Approximations:
    """Prices on finer and finer lattices, whose error is a power series in the square of the spacing."""

    squared_spacings: Array  # in any unit, the coarsest first
    prices: Array  # a row for each lattice and a column for each spot

    def limit(self, lattices: slice = ALL) -> Array:
        """The polynomial through the chosen lattices' prices, at a spacing of zero."""
        return np.asarray(lagrange(self.squared_spacings[lattices], 0.0) @ self.prices[lattices])

    def disagreement(self, *subsets: slice) -> Array:
        """The most that the limit moves when it is taken from one of these subsets of the lattices."""
        limit = self.limit()
        return np.asarray(np.max([np.abs(self.limit(subset) - limit) for subset in subsets], axis=0))


@dataclass(frozen=True)
class Estimate:
    """Values with their estimated errors. The last axis of both is the spots."""

    values: Array
    errors: Array
    steps: Array  # of each lattice that was extrapolated, the finest last

    def __getitem__(self, spots: Array) -> "Estimate":
        return Estimate(self.values[..., spots], self.errors[..., spots], self.steps)

    def replaced_at(self, spots: Array, better: "Estimate") -> "Estimate":
        values, errors = self.values.copy(), self.errors.copy()
        values[..., spots], errors[..., spots] = better.values, better.errors
        return Estimate(values, errors, better.steps)


def refine(estimates: Iterator[Estimate], tolerance: Callable[[Array], Array]) -> Estimate:
    """Take ever finer estimates until every error is within `tolerance(values)`, or no more can be afforded.

    Each spot keeps the first estimate that is good enough, so that its value does not depend on the other spots.
    """
    best = next(estimates)
    with suppress(StopIteration, OverBudgetError):  # the errors then show how far the refinement got
        while (too_large := best.errors > tolerance(best.values)).any():
            unsure = np.asarray(np.atleast_2d(too_large).any(axis=0))
            best = best.replaced_at(unsure, next(estimates)[unsure])
    return best
