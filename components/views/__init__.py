"""The views, by the last part of their path."""

from . import convergence, error, greeks, lattice, lessons, paper

VIEWS = {
    "": convergence.VIEW,
    "error": error.VIEW,
    "lattice": lattice.VIEW,
    "greeks": greeks.VIEW,
    "paper": paper.VIEW,
    "lessons": lessons.VIEW,
}
