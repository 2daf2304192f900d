"""`/methods`: the other cures beside CRR and Adjusted BIL."""

import pandas as pd

from .view import View

VIEW = View("methods", "Methods", list, (), lambda *_: pd.DataFrame())
