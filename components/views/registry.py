"""The views, by the last part of their path, in the order of the menu."""

import pandas as pd

from .convergence import view as convergence
from .error import view as error
from .greeks import view as greeks
from .lattice import view as lattice
from .lessons import view as lessons
from .methods import view as methods
from .paper import view as paper
from .tree import view as tree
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
