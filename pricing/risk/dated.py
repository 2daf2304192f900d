"""Greeks by finite differences, for barriers watched on dates.

Until the first date no barrier acts. So today's value is that of a contract with no barrier that matures on that date:
it is smooth across the barriers, and it obeys the Black-Scholes equation, which gives theta with the dates held still.
"""

from dataclasses import replace

from ..contract import MAX_AMOUNT
from ..core.numerics import Array
from ..methods.record import Pricer
from ..methods.table import choose
from .differences import Differences, theta_from_equation


def dated_greeks(differences: Differences, price: Array, names: list[str]) -> dict[str, Array]:
    """The named Greeks at spots where the contract is held, and has these prices."""
    found: dict[str, Array] = {}
    if {"delta", "gamma", "theta"} & set(names):
        delta, gamma = _until_first_date(differences).in_spot()
        theta = theta_from_equation(differences.market, differences.spots, price, delta, gamma)
        found |= {"delta": delta, "gamma": gamma, "theta": theta}
    if "vega" in names:
        # The dates tie the spacing to vol. A tree's price jumps as its layers cross a level, and a mesh's does not.
        smooth = _mesh(differences, 1) if differences.pricer.rooted else differences.pricer
        found["vega"] = replace(differences, pricer=replace(smooth, spacing=None)).vega()
    if "rho" in names:
        found["rho"] = differences.rho()
    return found


def _mesh(differences: Differences, least_steps: int) -> Pricer:
    steps = max(differences.pricer.steps or 0, least_steps)
    option, market = differences.option, differences.market
    return choose("bil", option, market).pricer(option, market, differences.spots, steps, differences.probability)


def _until_first_date(differences: Differences) -> Differences:
    """The same values, with the stencils that suit a contract that has no barrier and ends on the first date."""
    option, pricer = differences.option, differences.pricer
    maturity = max(option.maturity / (option.monitoring or 1), 1 / MAX_AMOUNT)
    return replace(
        differences,
        option=replace(option, maturity=maturity, lower=None, upper=None, monitoring=None),
        pricer=replace(pricer, values=lambda _option, market, spots: pricer.values(option, market, spots)),
    )
