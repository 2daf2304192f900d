"""Where a grid of nodes sees each level of a contract whose barriers are always watched."""

import math
from dataclasses import dataclass, replace

from pricing import Option, lattice
from pricing.explain import is_american_digital

from ..inputs.scenario import Scenario
from ..results.levels import level_names, strike_matters

TIE = 1e-7  # of a layer: any nearer, and a level is in its place but for rounding


@dataclass(frozen=True)
class Grid:
    """Evenly spaced layers in log price. Every other one has a node at expiry."""

    node: float  # the price at one such node
    spacing: float
    steps: int

    def layer(self, price: float) -> float:
        return math.log(price / self.node) / self.spacing

    def price(self, layer: float) -> float:
        return self.node * math.exp(layer * self.spacing)

    def seen(self, option: Option, field: str) -> float:
        """The aligned place that the grid cannot tell from this level."""
        at = self.layer(getattr(option, field))
        if is_midway(option, field):
            return self.price(2 * math.ceil(at / 2 - TIE) - 1)
        return self.price(math.floor(at + TIE) if is_seen_below(option, field) else math.ceil(at - TIE))

    def aligns(self, option: Option, field: str) -> bool:
        return abs(self.layer(self.seen(option, field)) - self.layer(getattr(option, field))) <= 2 * TIE

    def slid_to(self, option: Option, field: str) -> "Grid":
        """The grid with the same spacing that aligns this level."""
        return replace(self, node=getattr(option, field) * math.exp(self.spacing * is_midway(option, field)))


def is_midway(option: Option, field: str) -> bool:
    """Whether a level belongs midway between two nodes at expiry, or else on a layer."""
    return field == "strike" and not is_american_digital(option)


def is_seen_below(option: Option, field: str) -> bool:
    """Whether a level that belongs on a layer acts at the layer below it, or else at the one above."""
    return field == "lower" or (field == "strike" and option.right == "put")


def tree_grid(scenario: Scenario, n: int) -> Grid:
    """The layers of the CRR tree of n steps."""
    spacing = scenario.market.vol * math.sqrt(scenario.option.maturity / n)
    return Grid(scenario.market.spot * math.exp(n % 2 * spacing), spacing, n)


@dataclass(frozen=True)
class Mesh:
    """Adjusted BIL's grid, and what it does about each level."""

    grid: Grid
    aligned: list[str]  # fields, barriers first
    interpolated: str | None  # the level that is priced at several aligned places


def mesh_of(scenario: Scenario, n: int) -> Mesh:
    """The mesh that Adjusted BIL builds when asked for n steps."""
    option, spot = scenario.option, scenario.market.spot
    laid = lattice(option, scenario.market, "bil", n, scenario.probability, (spot, spot))
    grid = Grid(float(laid.nodes["spot"].iloc[0]), laid.spacing, laid.steps)  # the nodes start at expiry
    fields = [field for field in level_names(option) if field != "strike" or strike_matters(option)]
    return Mesh(
        grid, [one for one in fields if one != laid.interpolated and grid.aligns(option, one)], laid.interpolated
    )
