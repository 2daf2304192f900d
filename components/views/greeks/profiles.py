"""The price and one Greek by each method, as the spot, the volatility or the maturity moves."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from components.charts.base import Range
from components.inputs.scenario import Scenario
from components.results import compute
from pricing import Market, Option, PricingError, spot_profile, work_limit
from pricing.explain import (
    MAX_MATURITY,
    MAX_VOL,
    METHODS,
    MIN_VOL,
    OverBudgetError,
    exercise_boundary,
    objection,
    require,
)

from .chart import spot_grid, spot_grid_in_python

Axis = Literal["spot", "vol", "maturity"]
PLURALS = {"spot": "spots", "vol": "volatilities", "maturity": "maturities"}

# One lattice serves many spots. Each count is nested in the one before, so that thinned curves can be compared.
SPOTS = (385, 97, 25)
POINTS = 49  # of volatility or maturity: each needs lattices of its own, and a few milliseconds however small they are
CURVE_WORK = compute.PAGE_SWEEP_WORK
POINT_WORK = CURVE_WORK / 12  # for one method at one point
USUAL_VOLS = (0.05, 1.0)
_ROUND = np.array([float(f"{digit}e{power}") for power in range(-12, 4) for digit in (1, 2, 5)])


@dataclass(frozen=True)
class Profile:
    """The curves of one chart."""

    frames: dict[str, pd.DataFrame]  # by method: the price and the Greek along the axis, NaN where refused
    remarks: list[str]  # on whatever is thinned or missing
    code: str  # Python that prints the frames
    is_thinned: bool


def title(method: str) -> str:
    return METHODS[method].title


def reference_method(option: Option, market: Market) -> str | None:
    """The method with no lattice that covers this contract, if there is one."""
    return next((method for method in ("exact", "integral") if objection(option, market, method) is None), None)


def profile(scenario: Scenario, axis: Axis, greek: str, steps: int, marked: Iterable[float] = ()) -> Profile:
    """`marked` are volatilities that the axis must reach."""
    if axis == "spot":
        return _over_spots(scenario, greek, steps)
    if axis == "vol":
        grid = np.geomspace(*_vol_window([scenario.market.vol, *marked]), POINTS)
    else:  # prices move as √T
        top = min(_round_up(1.5 * (scenario.option.maturity or 0.5)), MAX_MATURITY)
        grid = top * np.linspace(0.1, 1, POINTS) ** 2
    places = tuple(float(f"{place:.4g}") for place in grid)
    # The curve does not depend on where the scenario lies along it, so dragging that input finds it in the cache.
    option, market = _moved(scenario, axis, places[-1])
    return _point_by_point(replace(scenario, option=option, market=market), axis, places, greek, steps)


def _vol_window(vols: list[float]) -> Range:
    """Round ends, so that the axis holds still while a volatility moves."""
    low = _ROUND[np.searchsorted(_ROUND, min(USUAL_VOLS[0], min(vols) / 1.1), "right") - 1]
    return max(float(low), MIN_VOL), min(_round_up(max(USUAL_VOLS[1], 1.1 * max(vols))), MAX_VOL)


def _round_up(value: float) -> float:
    return float(_ROUND[np.searchsorted(_ROUND, value)])


def _moved(scenario: Scenario, axis: Axis, place: float) -> tuple[Option, Market]:
    if axis == "vol":
        return scenario.option, replace(scenario.market, vol=place)
    return replace(scenario.option, maturity=place), scenario.market


def _methods(scenario: Scenario) -> list[str]:
    """In the order of drawing."""
    reference = reference_method(scenario.option, scenario.market)
    if reference == "integral" and exercise_boundary(scenario.option, scenario.market) is None:
        reference = None  # the equation does not converge here, so the curve would not be its own
    return ["bil", "crr", reference] if reference else ["bil", "crr"]


def _over_spots(scenario: Scenario, greek: str, steps: int) -> Profile:
    frames, remarks, calls, refusals = {}, [], [], {}
    for method in _methods(scenario):
        try:
            frames[method], count = _thinned_if_need_be(scenario, method, greek, steps)
        except PricingError as error:
            refusals[method] = error
            continue
        calls.append(f'    "{method}": {spot_grid_in_python(scenario, count)},')
        if count < SPOTS[0]:
            remarks.append(f"To save time, {title(method)} is drawn at only {len(frames[method])} spots.")
    code = f"""import numpy as np

grids = {{
{chr(10).join(calls)}
}}
for method, spots in grids.items():
    curves = pricing.spot_profile(option, market, spots, method, {steps}, ["{greek}"], probability)
    print(curves.add_prefix(f"{{method}}_").to_string(float_format=str))"""
    return _finished(frames, remarks, code, refusals, "spot")


def _thinned_if_need_be(scenario: Scenario, method: str, greek: str, steps: int) -> tuple[pd.DataFrame, int]:
    def attempt(count: int) -> tuple[pd.DataFrame, int]:
        option, market, spots = scenario.option, scenario.market, spot_grid(scenario, count)
        with work_limit(CURVE_WORK):
            return spot_profile(option, market, spots, method, steps, [greek], scenario.probability), count

    for count in SPOTS[:-1]:
        try:
            return attempt(count)
        except OverBudgetError:
            continue
    return attempt(SPOTS[-1])


@lru_cache(maxsize=16)
def _point_by_point(scenario: Scenario, axis: Axis, places: tuple[float, ...], greek: str, steps: int) -> Profile:
    """Coarse to fine, until the work runs out."""
    require(CURVE_WORK)  # so that what is cached does not depend on what else the request has done
    rows: dict[str, dict[float, Iterable[float]]] = {method: {} for method in _methods(scenario)}
    refusals, done = {}, []
    with work_limit(CURVE_WORK):
        for _, place in sorted(enumerate(places), key=lambda pair: -np.gcd(pair[0], len(places) - 1)):
            try:
                require(len(rows) * POINT_WORK)
            except OverBudgetError:
                break
            done.append(place)
            option, market = _moved(scenario, axis, place)
            for method, found in rows.items():
                try:
                    with work_limit(POINT_WORK):
                        row = spot_profile(option, market, [market.spot], method, steps, [greek], scenario.probability)
                    found[place] = row.to_numpy()[0]
                except PricingError as error:
                    refusals[method] = error
    index = pd.Index(sorted(done), name=axis)
    frames = {
        method: pd.DataFrame.from_dict(found, "index", columns=["price", greek]).reindex(index)
        for method, found in rows.items()
        if found
    }
    remarks = []
    if len(done) < len(places):
        remarks.append(f"To save time, the curves are drawn at only {len(done)} {PLURALS[axis]}.")
    inputs = "option, replace(market, vol=vol)" if axis == "vol" else "replace(option, maturity=maturity), market"
    code = f"""from dataclasses import replace

for method in {list(frames)}:
    print("{axis}", f"{{method}}_price", f"{{method}}_{greek}")
    for {axis} in {sorted(done)}:
        try:
            row = pricing.spot_profile({inputs}, [market.spot], method, {steps}, ["{greek}"], probability)
            print({axis}, *row.iloc[0])
        except pricing.PricingError as refusal:
            print({axis}, refusal)"""
    return _finished(frames, remarks, code, refusals, axis)


def _finished(
    frames: dict[str, pd.DataFrame], thinning: list[str], code: str, refusals: dict[str, PricingError], axis: Axis
) -> Profile:
    if not frames:
        error = next(iter(refusals.values()))
        if error.field == "steps":  # this view's steps have a control of their own
            raise PricingError(
                "This contract has no formula, and the trees need more steps or a higher volatility.", "tree"
            )
        raise error
    remarks = list(thinning)
    for method, error in refusals.items():
        cause = "cannot be computed"
        if error.field == "steps":
            cause = "needs more steps"
        elif isinstance(error, OverBudgetError):
            cause = "takes more work than the page allows"
        where = f"at some {PLURALS[axis]}" if method in frames else "here"
        remarks.append(f"{title(method)} {cause} {where}.")
    return Profile(frames, remarks, code, is_thinned=bool(thinning))
