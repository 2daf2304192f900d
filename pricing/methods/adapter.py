"""The base class that turns a lattice method's own rules into the `Method` record that the library calls.

To add a lattice method, subclass `LatticeMethod`, write `has_lattice`, `values` and `work`, and list the class's
`record()` in `table.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self, TypeVar

import numpy as np

from ..contract import Market, Option, Probability
from ..core.arguments import finite
from ..core.budget import OverBudgetError, contract_work
from ..core.numerics import Array, log_ratio
from ..trees.steps import DRIFT_TOO_STRONG, require_enough
from .record import Aligns, Method, Pricer

Result = TypeVar("Result")
OverCounts = Callable[[Option, Market, Array, Probability], Result]


@dataclass(frozen=True)
class LatticeMethod(ABC):
    """A method applied to one contract.

    `counts` are the values of n that the caller asked for. Each n leads to a lattice of some *size*, which for most
    methods is its number of steps. Several n may share one lattice, which is then priced once.
    """

    option: Option
    market: Market
    spots: Array
    probability: Probability

    name: ClassVar[str]
    title: ClassVar[str]
    aligns: ClassVar[Aligns]
    covers_two_barriers: ClassVar[bool] = False
    has_greeks: ClassVar[bool] = False

    # What each method defines

    @abstractmethod
    def has_lattice(self, counts: Array) -> Array:
        """Whether each n gives a valid lattice: false up to some n, and true from there on."""

    @abstractmethod
    def values(self, sizes: Array) -> Array:
        """The price at the market's spot on the lattice of each of these sizes, which ascend."""

    @abstractmethod
    def work(self, sizes: Array) -> float:
        """About what `values` costs, in node updates."""

    # What a method may redefine

    def steps(self, counts: Array) -> Array:
        """The steps really taken for each n."""
        return counts

    def sizes(self, counts: Array) -> Array:
        return self.steps(counts)

    def updates(self, steps: Array) -> Array:
        """The node updates that the method makes in its textbook form, with none of this library's shortcuts."""
        return np.asarray(steps * (steps + 1) / 2)

    def require_lattice(self, count: int) -> None:
        require_enough(count, self.has_lattice_at, DRIFT_TOO_STRONG, self.is_affordable)

    def pricer(self, count: int) -> Pricer:
        """By default each spot gets a lattice of its own."""

        def values(option: Option, market: Market, spots: Array) -> Array:
            return np.concatenate([self._at_spot(option, market, spot)._price(count) for spot in spots.tolist()])

        self.require_lattice(count)
        return Pricer(self.name, values, steps=int(self.steps(np.array([count]))[0]), rooted=True)

    def sweep(self, counts: Array) -> Array:
        prices = np.full(counts.shape, np.nan)
        if (valid := self.has_lattice(counts)).any():
            sizes, which = np.unique(self.sizes(counts[valid]), return_inverse=True)
            prices[valid] = finite(self.values(sizes))[which]
        return prices

    # What all methods share

    @property
    def barrier(self) -> float | None:
        """The one barrier, in log distance from the spot."""
        level = self.option.lower or self.option.upper
        return None if level is None else float(log_ratio(level, self.market.spot))

    def has_lattice_at(self, count: int) -> bool:
        return bool(self.has_lattice(np.array([count]))[0])

    def cost(self, counts: Array) -> float:
        sizes = np.unique(self.sizes(counts[self.has_lattice(counts)]))
        return self.work(sizes) if sizes.size else 0.0

    def is_affordable(self, count: int) -> bool:
        try:
            return self.cost(np.array([count])) <= contract_work(self.option, count)
        except OverBudgetError:
            return False

    def _at_spot(self, option: Option, market: Market, spot: float) -> Self:
        return replace(self, option=option, market=replace(market, spot=spot), spots=np.array([spot]))

    def _price(self, count: int) -> Array:
        self.require_lattice(count)
        return self.values(self.sizes(np.array([count])))

    @classmethod
    def record(cls, on_dates: Method | None = None) -> Method:
        def objection(option: Option, _market: Market) -> str | None:
            if option.lower and option.upper and not cls.covers_two_barriers:
                return f"{cls.title} covers one barrier, not two."
            return None

        def over_counts(ask: Callable[[LatticeMethod, Array], Result]) -> OverCounts[Result]:
            return lambda option, market, counts, p: ask(cls(option, market, np.array([market.spot]), p), counts)

        return Method(
            name=cls.name,
            title=cls.title,
            aligns=cls.aligns,
            pricer=lambda option, market, spots, count, p: cls(option, market, spots, p).pricer(count),
            sweep=over_counts(cls.sweep),
            cost=over_counts(cls.cost),
            updates=over_counts(lambda method, counts: method.updates(method.steps(counts))),
            taken=over_counts(
                lambda method, counts: np.where(method.has_lattice(counts), method.steps(counts), np.nan)
            ),
            objection=objection,
            has_greeks=cls.has_greeks,
            on_dates=on_dates,
        )
