"""The methods for barriers watched on dates."""

from .record import Method

EXACT: Method | None = None
CRR: Method | None = None
BIL: Method | None = None
EXTRAPOLATED: Method | None = None
