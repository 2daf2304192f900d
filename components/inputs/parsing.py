"""The schedules of watched dates, for callbacks/frame.py."""

from pricing.explain import SCHEDULES, dates_in

__all__ = ["SCHEDULES", "dates_in"]
