"""One implicit time step with early exercise: a tridiagonal linear complementarity problem.

The unknown is the premium over the payoff, which is 0 where the holder exercises. Those nodes form one interval, or on
dates a few, so an elimination from each side finds the edges (Brennan and Schwartz 1977). Policy iteration then
confirms them.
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
        self.exercised = self._intervals(known)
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
                break  # with no yield, waiting and exercise tie, and rounding would swap them forever
        return premium

    def reconsider(self, candidates: Array) -> None:
        """Seek the next step's exercise among these nodes."""
        self.exercised = candidates & self._allowed

    def held(self, known: Array) -> Array:
        """The solution that is 0 on the exercised nodes, for each row of `known`."""
        held = ~self.exercised
        linked = -1.0 * (held[1:] & held[:-1])
        solution = dgtsv(self._below[1:] * linked, self._diagonal, self._above[:-1] * linked, (known * held).T)[3]
        return np.asarray(solution.T)

    def _intervals(self, known: Array) -> Array:
        """More time seldom makes exercise better, so the edges are sought among the nodes exercised a step ago."""
        intervals, before = np.zeros(known.shape, dtype=bool), np.flatnonzero(self.exercised)
        if not before.size:
            return intervals
        runs = [(before[0], before[-1])]
        if before[-1] - before[0] >= before.size:
            breaks = np.flatnonzero(np.diff(before) > 1)
            runs = list(zip(before[np.append(0, breaks + 1)], before[np.append(breaks, -1)], strict=True))
        starts, stops = [0, *(last + 1 for _, last in runs[:-1])], [*(first for first, _ in runs[1:]), known.size]
        for (first, last), start, stop in zip(runs, starts, stops, strict=True):
            diagonal, coupling, part = self._diagonal[start:stop], self._coupling[start : stop - 1], known[start:stop]
            left = _edge(diagonal, coupling, self._below[start:stop], part, first - start, last - start)
            flipped = diagonal[::-1], coupling[::-1], self._above[start:stop][::-1], part[::-1]
            intervals[start + left : stop - _edge(*flipped, stop - 1 - last, stop - 1 - first)] = True
        return intervals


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
