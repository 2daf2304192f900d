"""One implicit time step with early exercise: a tridiagonal linear complementarity problem.

The unknown is the premium over the payoff, which is 0 where the holder exercises. Those nodes form one interval, so an
elimination from each end finds its edges (Brennan and Schwartz 1977). Policy iteration then confirms them.
"""

import numpy as np
from scipy.linalg.blas import dtbsv
from scipy.linalg.lapack import dgtsv, dpttrf

from ..core.numerics import Array
from .stencils import Stencil

MAX_ROUNDS = 50  # of policy iteration, as a backstop: one or two are usual
TIE = 1e-12  # of the largest premium. One elimination has been seen to lose 1.4e-13, so a smaller gain is no gain


class ImplicitStep:
    """Solves (shift − generator)·premium = known on the inner nodes, and remembers where the holder exercises."""

    def __init__(self, generator: Stencil, allowed: Array) -> None:
        self.exercised = self._allowed = allowed
        self._below, self._above = generator.below, generator.above
        self._outflow = self._diagonal = generator.below + generator.above
        self._coupling = np.sqrt(self._below[1:] * self._above[:-1])
        self._ever_exercised = bool(allowed.any())

    def premium(self, shift: float, known: Array) -> Array:
        self._diagonal = self._outflow + shift
        if not self._ever_exercised:
            return self.held(known)
        self.exercised = self._interval(known)
        premium = self.held(known)
        for _ in range(MAX_ROUNDS):
            waiting = known.copy()  # has the sign of the premium that a node would have if it alone were held
            waiting[1:] += self._below[1:] * premium[:-1]
            waiting[:-1] += self._above[:-1] * premium[1:]
            better = (waiting < 0) & self._allowed
            if np.array_equal(better, self.exercised):
                break
            self.exercised, before = better, premium
            premium = self.held(known)
            if np.abs(premium - before).max() <= TIE * premium.max():
                break  # with no yield, waiting and exercise tie, and rounding would swap them for ever
        return premium

    def held(self, known: Array) -> Array:
        """The solution that is 0 on the exercised nodes, for each row of `known`."""
        held = ~self.exercised
        linked = -1.0 * (held[1:] & held[:-1])
        solution = dgtsv(self._below[1:] * linked, self._diagonal, self._above[:-1] * linked, (known * held).T)[3]
        return np.asarray(solution.T)

    def _interval(self, known: Array) -> Array:
        """More time never makes exercise better, so the edges are sought among the nodes exercised a step ago."""
        interval, before = np.zeros(known.shape, dtype=bool), np.flatnonzero(self.exercised)
        if before.size:
            first = _edge(self._diagonal, self._coupling, self._below, known, before[0], before[-1])
            flipped = (array[::-1] for array in (self._diagonal, self._coupling, self._above, known))
            diagonal, coupling, behind, known = flipped
            end = known.size - 1
            last = end - _edge(diagonal, coupling, behind, known, end - before[-1], end - before[0])
            interval[first : last + 1] = True
        return interval & self._allowed


def _edge(diagonal: Array, coupling: Array, behind: Array, known: Array, first: int, last: int) -> int:
    """The first node from `first` to `last` that is exercised, if all before it are held; else the one after."""
    if first == 0 and known[0] < 0:
        return 0
    size = max(last + 1, 2)
    pivots = dpttrf(diagonal[:size], coupling[: size - 1])[0]
    band = np.zeros((2, size), order="F")
    band[1, :-1] = -behind[1:size] / pivots[:-1]
    loses = dtbsv(1, band, known[:size], lower=1, diag=1)[first : last + 1] < 0
    return first + int(loses.argmax()) if loses.any() else last + 1
