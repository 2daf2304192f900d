"""`/tree`: a small tree with its numbers."""

import pandas as pd

from .view import View

VIEW = View("tree", "Tree", list, (), lambda *_: pd.DataFrame())
