"""The views, by the last part of their path, in the order of the menu."""

import pandas as pd

from . import convergence, error, greeks, lattice, lessons, methods, paper, tree
from .view import View

VIEWS = {
    view.path: view
    for view in (
        convergence.VIEW,
        error.VIEW,
        tree.VIEW,
        lattice.VIEW,
        methods.VIEW,
        greeks.VIEW,
        paper.VIEW,
        lessons.VIEW,
    )
}
NO_VIEW = View("nowhere", "Not found", list, (), lambda *_: pd.DataFrame(), uses_scenario=False)
