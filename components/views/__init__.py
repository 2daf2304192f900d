"""The views, by the last part of their path."""

from pricing import PricingError

from . import convergence, error, greeks, lattice, lessons, paper
from .view import Drawing, View

VIEWS = {
    "": convergence.VIEW,
    "error": error.VIEW,
    "lattice": lattice.VIEW,
    "greeks": greeks.VIEW,
    "paper": paper.VIEW,
    "lessons": lessons.VIEW,
}


def _no_such_view(*_: object) -> Drawing:
    raise PricingError("There is no view at this address. Choose one from the menu above.")


NO_VIEW = View("Not found", list, _no_such_view, uses_scenario=False)
